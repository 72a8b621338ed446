//! Reading a file by itself, with no header and no macro replaced.

use super::matches::{Match, Text};
use super::patterns::{find, partial_grammar};
use super::places::{is_doubtful, is_sighted, placed};
use crate::preprocessor::{Input, Preprocessor};
use crate::unit::Plan;
use crate::{Diagnostic, Error, Node, Options, Unit};
use secateur_preprocess::{Flags, Language, Origin};
use secateur_runtime::ids::TokenId;
use secateur_search::Pattern;
use std::path::Path;
use std::sync::Arc;

/// A file's own text, resolved.
pub(super) struct OwnText {
    pub(super) unit: Unit<'static>,
    pub(super) text: Arc<Text>,
}

/// How own texts are read.
#[derive(Debug)]
pub(super) struct Reader(Preprocessor);

/// What a file is read with.
#[derive(Clone, Copy)]
pub(super) struct Setting<'s> {
    pub(super) language: Language,
    pub(super) dialect: Option<&'s str>,
    pub(super) flags: &'s Flags,
    /// What the names are that the file does not declare: each with the kind of a fact about it.
    pub(super) known: &'s [(&'s str, &'s str)],
}

/// The declarations of a unit with facts, for [`Setting::known`].
pub(super) fn known_in<'u>(unit: &'u Unit<'_>) -> Vec<(&'u str, &'u str)> {
    let declarations = unit.facts().filter(|own| own.kind().starts_with("declares-"));
    declarations.filter_map(|own| Some((own.name()?, own.kind()))).collect()
}

impl Default for Reader {
    fn default() -> Self {
        Self(Preprocessor::for_own_text())
    }
}

impl Reader {
    pub(super) fn read(
        &self,
        path: &Path,
        bytes: Vec<u8>,
        setting: Setting<'_>,
        options: &Options,
    ) -> Result<OwnText, Error> {
        let Setting { language, dialect, flags, known } = setting;
        let grammar = partial_grammar(language).ok_or_else(|| Error::Usage("this build cannot read C++".to_owned()))?;
        let (name, flags) = (path.display().to_string(), &flags.for_own_text());
        let mut source = self.0.source(&grammar, Input { name, path: None, bytes, flags, dialect })?;
        if let Some((tokens, ..)) = source.tokens.as_mut().filter(|_| !known.is_empty()) {
            let roles = crate::sightings::roles_in(grammar.language(), known.iter().copied());
            let names = tokens.all().map(|own| tokens.name(TokenId(own)));
            tokens.learned = names.filter_map(|own| Some((own, *roles.get(tokens.names().text(own))?))).collect();
        }
        let unit = Plan::new(&grammar, &source.configuration, &Options { lists_disputes: true, ..options.clone() })?
            .finish(source, None);
        let file =
            unit.source().map().and_then(|map| map.files(Origin::Main).next()).expect("there is a main file").0.clone();
        let text = Arc::new(Text { path: path.to_owned(), file, language, dialect: dialect.map(str::to_owned) });
        Ok(OwnText { unit, text })
    }
}

fn is_item(kind: &str) -> bool {
    ["statement", "declaration", "definition"].iter().any(|end| kind.ends_with(end))
}

impl OwnText {
    /// The matches, each once and in order.
    pub(super) fn matches(&self, pattern: &Pattern) -> Result<Vec<Match>, Error> {
        let found = find(pattern, &self.unit, true, |_| true)?;
        let mut all: Vec<Match> = found.iter().filter_map(|own| placed(own, |_| Some(self.text.clone()))).collect();
        all.sort_by_key(Match::order);
        all.dedup_by_key(|own| own.order());
        Ok(all)
    }

    /// The items in which declarations could change the matches, each as its names whose reading is assumed. Such an
    /// item has all the tokens of a pattern, and a node that the pattern looks at and that the readings dispute.
    pub(super) fn doubts(&self, pattern: &Pattern) -> Vec<Vec<&str>> {
        let (unit, productions) = (&self.unit, &self.unit.lexed.language().syntax.productions);
        let disputed = unit.resolution.disputed.iter().filter(|own| pattern.depends_on(&productions[own.1].kind));
        let mut starts = Vec::from_iter(disputed.map(|own| own.0));
        starts.dedup();
        // A pattern of statements can match an item around the innermost.
        let is_wide = pattern.is_run() || pattern.kinds.iter().any(|own| is_item(own));
        let names_around = |token: TokenId| {
            let around = unit.node_around(token, token).into_iter().flat_map(Node::ancestors);
            let mut items = around.filter(|own| is_item(own.kind())).filter_map(Node::tokens);
            let Some((first, last)) = items.next() else { return Some(Vec::new()) };
            let (assumed, tokens) = (&unit.resolution.assumed, &unit.lexed.tokens);
            // What comes after the name of a call cannot make it something else.
            let is_call = unit.lexed.input().bytes(TokenId(token.0 + 1)) == b"(" && is_sighted(unit, token);
            let last_cause = if is_call { token } else { last };
            let inside =
                assumed[assumed.partition_point(|&own| own < first)..].iter().take_while(|&&own| own <= last_cause);
            let doubtful = inside.filter(|&&own| is_doubtful(unit, own));
            let mut names = Vec::from_iter(doubtful.map(|&own| tokens.names().text(tokens.name(own))));
            names.sort_unstable();
            names.dedup();
            let (start, end) = items.filter(|_| is_wide).last().unwrap_or((first, last));
            let has = |wanted: &Vec<u8>| (start.0..=end.0).any(|own| unit.lexed.input().bytes(TokenId(own)) == wanted);
            (!names.is_empty() && pattern.tokens.iter().all(has)).then_some(names)
        };
        starts.into_iter().filter_map(names_around).collect()
    }

    /// Its errors, if the text that they cost may have a match.
    pub(super) fn errors(&self, pattern: &Pattern) -> Vec<Diagnostic> {
        let may_match = |own: Node<'_>| {
            let text = own.text();
            pattern.tokens.iter().all(|token| memchr::memmem::find(text.as_bytes(), token).is_some())
        };
        let is_error = |own: &Node<'_>| !own.is_token() && own.kind() == "error";
        let matters =
            !self.unit.resolution.errors.is_empty() && self.unit.root().descendants().filter(is_error).any(may_match);
        if matters { self.unit.diagnostics() } else { Vec::new() }
    }
}
