//! A pattern, parsed for each grammar that it is used with, and its matches in a tree.

use super::conventions::{C_FAMILY, is_list, is_operand};
use crate::{Diagnostic, Error, Grammar, Location, Node, Unit};
use secateur_preprocess::Language;
use secateur_runtime::diagnostic::Span;
use secateur_runtime::source::LineMap;
use secateur_runtime::threads::lock;
use secateur_search::{Fault, Found, Pattern, Subject, TooManyWays, spelling};
use std::sync::{Arc, Mutex};

/// A node, as matching sees it.
#[derive(Clone, Copy)]
pub(super) struct Seen<'u> {
    pub(super) node: Node<'u>,
    /// Whether a token of a macro's body can match one of the pattern.
    pub(super) is_expanded: bool,
}

impl Subject for Seen<'_> {
    fn kind(&self) -> &str {
        self.node.kind()
    }

    fn is_list(&self) -> bool {
        is_list(self.node)
    }

    fn children(&self) -> impl Iterator<Item = Self> {
        self.node.children().map(|node| Self { node, ..*self })
    }

    fn token(&self) -> Option<&[u8]> {
        self.node.tokens().filter(|own| own.0 == own.1).map(|own| spelling(self.node.unit.lexed.input(), own.0))
    }

    fn is_written(&self) -> bool {
        let (map, span) = (self.node.unit.source().map(), self.node.extent());
        self.is_expanded || map.zip(span).is_none_or(|(map, span)| !map.place(span.start).is_in_macro())
    }
}

type Parsed = Result<Arc<Pattern>, Fault>;

/// The text of a pattern, and what each grammar has made of it.
#[derive(Debug)]
pub(super) struct Patterns {
    /// What messages call it.
    name: &'static str,
    pub(super) text: String,
    known: Mutex<Vec<(Grammar, Parsed)>>,
}

/// The grammar in which the own text of a file of some language is read.
pub(super) fn partial_grammar(language: Language) -> Option<Grammar> {
    Grammar::for_language(language, true, "".as_ref()).ok()
}

/// Parses a text in the grammar's default dialect, or else in its last, which is the newest.
fn parse(text: &str, grammar: &Grammar) -> Parsed {
    let (language, lexicon) = (grammar.language(), &grammar.language().lexicon);
    let parse = |features| Pattern::new(text, language, features, &C_FAMILY).map(Arc::new);
    let newest = lexicon.dialects.iter().last().map(|own| own.features).filter(|&own| own != lexicon.default_features);
    parse(lexicon.default_features).or_else(|fault| newest.and_then(|own| parse(own).ok()).ok_or(fault))
}

impl Patterns {
    pub(super) fn new(name: &'static str, text: &str) -> Self {
        Self { name, text: text.to_owned(), known: Mutex::default() }
    }

    /// It as plain syntax if it can be that, and else with the shapes that macros take.
    fn parsed(&self, grammar: &Grammar) -> Parsed {
        let mut known = lock(&self.known);
        if let Some(own) = known.iter().find(|own| own.0.is(grammar)) {
            return own.1.clone();
        }
        let language = grammar.declared_language();
        let partial = language.and_then(partial_grammar);
        let plain = language.filter(|_| partial.as_ref().is_some_and(|own| own.is(grammar)));
        let plain =
            plain.and_then(|own| Grammar::for_language(own, false, "".as_ref()).ok()).unwrap_or(grammar.clone());
        let parsed = parse(&self.text, &plain)
            .or_else(|fault| partial.and_then(|own| parse(&self.text, &own).ok()).ok_or(fault));
        known.push((grammar.clone(), parsed.clone()));
        parsed
    }

    /// It in a grammar, unless it is no code there.
    pub(super) fn get(&self, grammar: &Grammar) -> Option<Arc<Pattern>> {
        self.parsed(grammar).ok()
    }

    /// It in the first of some grammars that has it; or else the error that is furthest on.
    pub(super) fn first(&self, grammars: &[Grammar]) -> Result<Arc<Pattern>, Error> {
        let mut furthest = Fault { bytes: 0..0, message: String::new() };
        for grammar in grammars {
            match self.parsed(grammar) {
                Ok(pattern) => return Ok(pattern),
                Err(fault) if furthest.message.is_empty() || fault.bytes.start > furthest.bytes.start => {
                    furthest = fault
                }
                Err(_) => {}
            }
        }
        Err(self.error(furthest.bytes, format!("this {} cannot be parsed: {}", self.name, furthest.message)))
    }

    pub(super) fn error(&self, bytes: std::ops::Range<usize>, message: String) -> Error {
        let (text, span) = (self.text.as_bytes(), Span::new(bytes.start as u32, bytes.end as u32));
        let location = Location::new(&LineMap::new(&format!("<{}>", self.name), text, &[]), text, span);
        Error::Pattern(Box::new(Diagnostic { location, is_error: true, message, notes: Vec::new() }))
    }
}

/// The matches in a unit, in preorder. Of its outermost items, only those that are wanted are looked into.
pub(super) fn find<'p, 'u>(
    pattern: &'p Pattern,
    unit: &'u Unit<'_>,
    is_expanded: bool,
    is_wanted: impl Fn(Node<'u>) -> bool,
) -> Result<Vec<Found<'p, Seen<'u>>>, Error> {
    let kinds: Vec<bool> =
        unit.lexed.language().syntax.productions.iter().map(|own| pattern.may_match(&own.kind)).collect();
    let (is_hole, is_token, mut found) = (pattern.is_hole(), pattern.is_token(), Vec::new());
    let is_candidate = |&node: &Node<'u>| match node.production() {
        _ if pattern.is_run() => is_list(node),
        _ if is_hole => is_operand(node) && (is_expanded || node.macro_name().is_none()),
        Some((id, _)) => kinds[id.index()],
        None => is_token,
    };
    let root = unit.root();
    let lists = root.children().flat_map(|list| {
        let is_split = is_list(list) && !pattern.is_run();
        list.children().filter(move |_| is_split).chain((!is_split).then_some(list))
    });
    for node in std::iter::once(root)
        .chain(lists.filter(|&item| is_wanted(item)).flat_map(Node::descendants))
        .filter(is_candidate)
    {
        pattern.find(Seen { node, is_expanded }, &mut found).map_err(|TooManyWays| {
            let place = node.location().map_or(String::new(), |own| own.to_string());
            Error::Limit(format!("at {place} the pattern could match in too many ways to try; give it fewer `$$$`"))
        })?;
    }
    Ok(found)
}

/// Whether a text may have each of some names. A line that is joined to the next could hide one.
pub(super) fn has_names(text: &[u8], names: &[Vec<u8>]) -> bool {
    let is_letter = |at: usize| text.get(at).is_some_and(|&own| own.is_ascii_alphanumeric() || own == b'_');
    let has = |name: &Vec<u8>| {
        memchr::memmem::find_iter(text, name).any(|at| !is_letter(at.wrapping_sub(1)) && !is_letter(at + name.len()))
    };
    let splits_name = |at: usize| {
        let width = [&b"\n"[..], b"\r\n"].iter().find(|end| text[at + 1..].starts_with(end)).map(|end| end.len());
        is_letter(at.wrapping_sub(1)) && width.is_some_and(|width| is_letter(at + 1 + width))
    };
    names.iter().all(has) || memchr::memchr_iter(b'\\', text).any(splits_name)
}
