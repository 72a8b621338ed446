//! Tokens, keywords and dialects.

use crate::errors::{Errors, twice, unknown};
use crate::grammar::{MAX_TERMINALS, Pattern, Tokens};
use crate::modules::Modules;
use crate::syntax::ast::{self, Item, Word};
use crate::tables::Matcher;
use hashbrown::HashMap;
use regex_syntax::hir::Hir;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::TerminalId;
use secateur_runtime::language::{self, Brackets, Condition, Dialect, Features, Fence, Role, Terminal};

/// The longest regular expression, with its named patterns put in.
const MAX_REGEX_BYTES: usize = 1 << 16;

/// One way to write a literal terminal.
struct Spelling {
    text: Word,
    terminal: TerminalId,
    when: Condition,
}

#[derive(Default)]
pub(super) struct TokenTable {
    tokens: Tokens,
    named: HashMap<String, (TerminalId, Span)>,
    spellings: Vec<Spelling>,
    by_text: HashMap<String, usize>,
    fragments: HashMap<String, String>,
}

impl TokenTable {
    /// Reads the features and the regular expressions. The literals come with the productions.
    pub(super) fn new(modules: &Modules) -> Result<Self, Errors> {
        let mut table = Self::default();
        let own = |name: &'static str| Terminal { name: name.into(), ..Terminal::default() };
        table.tokens.terminals = vec![own("the end of the input"), own("an invalid token")];
        let steps = [Self::declare, Self::define];
        let results = steps.iter().flat_map(|step| modules.items().map(move |item| (step, item)));
        let errors = results.filter_map(|(step, item)| step(&mut table, item).err()).collect();
        crate::errors::unless_any(errors, table)
    }

    fn declare(&mut self, item: &Item) -> Result<(), Diagnostic> {
        match item {
            Item::Features(names) => {
                for name in names {
                    if self.tokens.features.len() == Features::BITS as usize {
                        return Err(Diagnostic::error(name.span, "a grammar can have at most 64 features"));
                    }
                    self.tokens.features.push(name.text.clone());
                }
            }
            Item::Preprocessor(name) => self.tokens.preprocessor.clone_from(&name.text),
            Item::Fragment { name, regex } => {
                let expanded = self.expand(regex)?;
                self.fragments.insert(name.text.clone(), expanded);
            }
            Item::Pattern { role: ast::Role::Token { name, raw, adds: false, .. }, .. } => {
                if let Some(&(_, known)) = self.named.get(&name.text) {
                    return Err(twice("token", name, known).note("`|=` adds a regular expression to a token"));
                }
                let id = self
                    .add(Terminal { name: name.text.clone().into(), named: !raw, ..Terminal::default() }, name.span)?;
                self.named.insert(name.text.clone(), (id, name.span));
            }
            _ => {}
        }
        Ok(())
    }

    fn define(&mut self, item: &Item) -> Result<(), Diagnostic> {
        match item {
            Item::Dialects { names, features } => {
                let features = self.features(features)?;
                let dialects = &mut self.tokens.dialects;
                dialects.retain(|dialect| names.iter().all(|name| name.text != dialect.name));
                dialects.extend(names.iter().map(|name| Dialect { name: name.text.clone().into(), features }));
            }
            Item::Pattern { role, regex, when } => {
                let role = match role {
                    ast::Role::Token { name, fence, .. } => {
                        let terminal = self.named(&name.text).ok_or_else(|| unknown("token", name, self.names()))?;
                        match fence.as_ref().map(|marks| marks.each_ref().map(|mark| mark.text.clone().into())) {
                            Some([open_before, open_after, close_before, close_after]) => {
                                Role::Fenced(terminal, Fence { open_before, open_after, close_before, close_after })
                            }
                            None => Role::Token(terminal),
                        }
                    }
                    ast::Role::Skip => Role::Skip,
                    ast::Role::Extra(kind) => Role::Extra(kind.text.clone().into()),
                    ast::Role::Marker => Role::Marker,
                    ast::Role::Reject(message) => Role::Reject(message.text.clone().into()),
                };
                self.tokens.patterns.push(Pattern {
                    regex: self.regex(regex)?,
                    role,
                    when: self.condition(when)?,
                    span: regex.span,
                });
            }
            Item::Spellings { of, spellings, when } => {
                let (terminal, when) = (self.literal(of)?, self.condition(when)?);
                for text in spellings {
                    if let Some(&known) = self.by_text.get(&text.text) {
                        return Err(twice("token", text, self.spellings[known].text.span));
                    }
                    self.spell(text, terminal, when)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add(&mut self, terminal: Terminal, span: Span) -> Result<TerminalId, Diagnostic> {
        if self.tokens.terminals.len() == MAX_TERMINALS {
            return Err(Diagnostic::error(span, format!("a grammar can have at most {MAX_TERMINALS} kinds of token")));
        }
        self.tokens.terminals.push(terminal);
        Ok(TerminalId::new(self.tokens.terminals.len() - 1))
    }

    fn spell(&mut self, text: &Word, terminal: TerminalId, when: Condition) -> Result<TerminalId, Diagnostic> {
        if text.text.is_empty() {
            return Err(Diagnostic::error(text.span, "a token cannot be empty"));
        }
        self.by_text.insert(text.text.clone(), self.spellings.len());
        self.spellings.push(Spelling { text: text.clone(), terminal, when });
        Ok(terminal)
    }

    pub(super) fn named(&self, name: &str) -> Option<TerminalId> {
        self.named.get(name).map(|known| known.0)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.named.keys().map(String::as_str)
    }

    pub(super) fn name(&self, terminal: TerminalId) -> &str {
        &self.tokens.terminals[terminal].name
    }

    pub(super) fn literal(&mut self, text: &Word) -> Result<TerminalId, Diagnostic> {
        if let Some(&known) = self.by_text.get(&text.text) {
            return Ok(self.spellings[known].terminal);
        }
        let terminal =
            self.add(Terminal { name: text.text.clone().into(), literal: true, ..Terminal::default() }, text.span)?;
        self.spell(text, terminal, Condition::default())
    }

    fn features(&self, names: &[Word]) -> Result<Features, Diagnostic> {
        names.iter().try_fold(0, |features, name| Ok(features | self.tokens.feature(name)?))
    }

    fn condition(&self, condition: &ast::Condition) -> Result<Condition, Diagnostic> {
        Ok(Condition { any: self.features(&condition.any)?, none: self.features(&condition.none)? })
    }

    /// Puts in the patterns that `{name}` stands for.
    fn expand(&self, regex: &Word) -> Result<String, Diagnostic> {
        let mut pieces = regex.text.split('{');
        let mut expanded = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let is_name = |name: &str| name.starts_with(|first: char| first.is_ascii_lowercase());
            // The braces may belong to an escape, as in `\{` or `\x{ff}`.
            let before = expanded.strip_suffix(['p', 'P', 'x', 'u']).unwrap_or(&expanded);
            let escaped = (before.len() - before.trim_end_matches('\\').len()) % 2 == 1;
            match piece.split_once('}').filter(|(name, _)| is_name(name) && !escaped) {
                Some((name, rest)) => {
                    let name = Word { text: name.to_owned(), span: regex.span };
                    let known = self.fragments.keys().map(String::as_str);
                    let fragment = self.fragments.get(&name.text).ok_or_else(|| unknown("pattern", &name, known))?;
                    expanded += &format!("(?:{fragment}){rest}");
                }
                None => expanded += &format!("{{{piece}"),
            }
            if expanded.len() > MAX_REGEX_BYTES {
                return Err(Diagnostic::error(regex.span, "this regular expression is too long"));
            }
        }
        Ok(expanded)
    }

    fn regex(&self, regex: &Word) -> Result<Hir, Diagnostic> {
        let mut parser = regex_syntax::ParserBuilder::new().unicode(false).utf8(false).build();
        let problem = match parser.parse(&self.expand(regex)?) {
            Ok(hir) if !hir.properties().look_set().is_empty() => {
                "a token cannot look at the text around it".to_owned()
            }
            Ok(hir) if hir.properties().minimum_len() == Some(0) => {
                "a token cannot be empty, and this matches the empty text".to_owned()
            }
            Ok(hir) => return Ok(hir),
            Err(regex_syntax::Error::Parse(error)) => format!("in this regular expression: {}", error.kind()),
            Err(regex_syntax::Error::Translate(error)) => format!("in this regular expression: {}", error.kind()),
            Err(error) => error.to_string(),
        };
        Err(Diagnostic::error(regex.span, problem))
    }

    fn annotate(&mut self, item: &Item) -> Result<(), Diagnostic> {
        match item {
            Item::Keywords { words, when } => {
                for word in words {
                    self.literal(word)?;
                    self.spellings[self.by_text[&word.text]].when = self.condition(when)?;
                }
            }
            Item::AmbiguousBrackets(open, close) => {
                self.tokens.ambiguous_brackets =
                    Some(Brackets { open: self.literal(open)?, close: self.literal(close)? });
            }
            Item::Brackets(open, close) => {
                let pair = Brackets { open: self.literal(open)?, close: self.literal(close)? };
                self.tokens.brackets.push(pair);
            }
            Item::Tight { before, literals } => {
                for literal in literals {
                    let id = self.literal(literal)?;
                    let terminal = &mut self.tokens.terminals[id];
                    *(if *before { &mut terminal.tight_before } else { &mut terminal.tight_after }) = true;
                }
            }
            Item::Contextual(words) => words.iter().try_for_each(|word| self.literal(word).map(drop))?,
            Item::DefaultDialect(name) => {
                let dialects = &self.tokens.dialects;
                let dialect = dialects.iter().find(|dialect| dialect.name == name.text);
                self.tokens.default_features = dialect
                    .ok_or_else(|| unknown("dialect", name, dialects.iter().map(|dialect| &*dialect.name)))?
                    .features;
            }
            _ => {}
        }
        Ok(())
    }

    /// Sorts the literals: one that an interned token matches is a keyword, and is found by its
    /// name; any other goes into the automaton, ahead of the regular expressions.
    pub(super) fn finish(mut self, modules: &Modules) -> Result<Tokens, Errors> {
        let mut errors: Errors = modules.items().filter_map(|item| self.annotate(item).err()).collect();
        let Self { mut tokens, spellings, by_text, .. } = self;
        // An extension's token wins over what its host rejects.
        tokens.patterns.sort_by_key(|pattern| matches!(pattern.role, Role::Reject(_)));
        let interned = |pattern: &Pattern| match pattern.role {
            Role::Token(terminal) if tokens.terminals[terminal].named => Some(terminal),
            _ => None,
        };
        let (patterns, classes): (Vec<&Pattern>, Vec<TerminalId>) =
            tokens.patterns.iter().filter_map(|pattern| Some((pattern, interned(pattern)?))).unzip();
        let matcher = Matcher::new(&patterns).map_err(|error| vec![error])?;
        let class =
            |spelling: &Spelling| matcher.first_match(spelling.text.text.as_bytes()).map(|index| classes[index]);
        for word in modules.items().flat_map(|item| if let Item::Contextual(words) = item { &words[..] } else { &[] }) {
            match by_text
                .get(&word.text)
                .and_then(|&index| Some((spellings[index].terminal, class(&spellings[index])?)))
            {
                Some((keyword, name)) => {
                    tokens.contextual.push((keyword, name));
                    tokens.terminals[keyword].also = Some(name);
                }
                None => {
                    errors.push(Diagnostic::error(word.span, "no token matches this text, so it cannot be contextual"))
                }
            }
        }
        // All the spellings of a terminal keep a name, or none does.
        let punctuators: Vec<TerminalId> =
            spellings.iter().filter(|spelling| class(spelling).is_none()).map(|spelling| spelling.terminal).collect();
        tokens.words.push(language::Word { text: "".into(), terminal: TerminalId::END, when: Condition::default() });
        let mut literals = Vec::new();
        for Spelling { text, terminal, when } in spellings {
            if punctuators.contains(&terminal) {
                literals.push(Pattern {
                    regex: Hir::literal(text.text.as_bytes()),
                    role: Role::Token(terminal),
                    when,
                    span: text.span,
                });
            } else {
                tokens.terminals[terminal].named = true;
                tokens.words.push(language::Word { text: text.text.into(), terminal, when });
            }
        }
        tokens.patterns.splice(..0, literals);
        crate::errors::unless_any(errors, tokens)
    }
}

impl Tokens {
    /// The bit of a feature.
    pub fn feature(&self, name: &Word) -> Result<Features, Diagnostic> {
        let bit = self.features.iter().position(|feature| *feature == name.text);
        bit.map(|bit| 1 << bit).ok_or_else(|| unknown("feature", name, self.features.iter().map(String::as_str)))
    }
}
