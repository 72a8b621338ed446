//! Resolving a source, and what comes of it.

use crate::facts::{self, Fact, Facts};
use crate::{Datum, Diagnostic, Error, Grammar, Location, Node, Source};
use secateur_runtime::diagnostic::{self, Span};
use secateur_runtime::evaluation::{self, Request, Resolution};
use secateur_runtime::ids::AttributeId;
use secateur_runtime::language::{Features, Goal, Language};
use secateur_runtime::lexer::Tokens;
use secateur_runtime::parser::{Input, ParserOptions};
use secateur_runtime::source::LineMap;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// What to work out beside the tree, and in which dialect.
#[derive(Clone, Debug, Default)]
pub struct Options {
    dialect: Option<String>,
    facts: bool,
    keep: Vec<String>,
    results: Vec<String>,
    pub(crate) parser_options: ParserOptions,
    pub(crate) check_invariants: bool,
}

impl Options {
    /// The tree alone, in the grammar's default dialect.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the dialect, as `--std` does.
    pub fn dialect(self, name: impl Into<String>) -> Self {
        Self { dialect: Some(name.into()), ..self }
    }

    /// Whether to work out [`Unit::facts`].
    pub fn facts(self, facts: bool) -> Self {
        Self { facts, ..self }
    }

    /// Keeps an attribute on every node that has it, for [`Node::attribute`].
    pub fn keep(mut self, attribute: impl Into<String>) -> Self {
        self.keep.push(attribute.into());
        self
    }

    /// Works out an attribute of the whole source, for [`Unit::result`].
    pub fn result(mut self, attribute: impl Into<String>) -> Self {
        self.results.push(attribute.into());
        self
    }

    pub(crate) fn features(&self, language: &Language) -> Result<Features, Error> {
        let lexicon = &language.lexicon;
        let Some(name) = &self.dialect else { return Ok(lexicon.default_features) };
        lexicon
            .dialect(name)
            .ok_or_else(|| Error::unknown("dialect", name, lexicon.dialects.iter().map(|dialect| &*dialect.name)))
    }
}

fn attribute(language: &Language, name: &str) -> Result<AttributeId, Error> {
    let semantics = &language.semantics;
    semantics
        .attribute(name)
        .ok_or_else(|| Error::unknown("attribute", name, semantics.attributes.iter().map(|attribute| &*attribute.name)))
}

/// An attribute that the start symbol synthesizes.
pub(crate) fn root_attribute(language: &Language, name: &str) -> Result<AttributeId, Error> {
    let semantics = &language.semantics;
    let ports = || {
        semantics.complete[language.syntax.start]
            .synthesized
            .iter()
            .map(|port| (port.attribute, &*semantics.attributes[port.attribute].name))
    };
    let found = ports().find(|port| port.1 == name).map(|port| port.0);
    found.ok_or_else(|| Error::unknown("attribute at its root called", name, ports().map(|port| port.1)))
}

/// A source with its tokens.
#[derive(Debug)]
pub(crate) struct Lexed<'g> {
    pub(crate) language: &'g Language,
    pub(crate) source: Source,
    pub(crate) tokens: Tokens,
    pub(crate) time: Duration,
    lines: OnceLock<LineMap>,
}

impl<'g> Lexed<'g> {
    pub(crate) fn new(language: &'g Language, features: Features, mut source: Source) -> Self {
        let began = Instant::now();
        let tokens = source.lex(language, features);
        Self { language, source, tokens, time: began.elapsed(), lines: OnceLock::new() }
    }

    pub(crate) fn input(&self) -> Input<'_> {
        Input { language: self.language, text: self.source.text(), tokens: &self.tokens, saved: self.source.forests() }
    }

    pub(crate) fn lines(&self) -> &LineMap {
        self.lines.get_or_init(|| self.source.lines(&self.tokens))
    }

    pub(crate) fn locate(&self, span: Span) -> Location {
        Location::new(self.lines(), self.source.text(), span)
    }

    pub(crate) fn report(&self, errors: &[diagnostic::Diagnostic]) -> Vec<Diagnostic> {
        Diagnostic::in_source(self, errors)
    }
}

/// A resolved source: its one tree, or its errors and the tree of the rest.
#[derive(Debug)]
pub struct Unit<'g> {
    pub(crate) lexed: Lexed<'g>,
    pub(crate) resolution: Resolution,
    pub(crate) facts: Facts<'g>,
    results: Vec<(AttributeId, Datum)>,
}

impl Grammar {
    /// Parses a source and prunes its forest. Large sources use the current rayon pool.
    pub fn resolve(&self, source: Source, options: &Options) -> Result<Unit<'_>, Error> {
        let language = self.language();
        let features = options.features(language)?;
        let keep = options.keep.iter().map(|name| attribute(language, name)).collect::<Result<Vec<_>, _>>()?;
        let wanted =
            options.results.iter().map(|name| root_attribute(language, name)).collect::<Result<Vec<_>, _>>()?;
        let schema = options.facts.then(|| facts::Schema::new(language)).transpose()?;
        let goal = if options.facts || options.check_invariants || !keep.is_empty() || !wanted.is_empty() {
            Goal::All
        } else {
            Goal::Prune
        };
        let mut lexed = Lexed::new(language, features, source);
        let (resolution, (facts, results)) = crate::mending::resolve(&mut lexed, |lexed| {
            let input = lexed.input();
            let request = Request {
                input,
                evaluator: self.evaluator(),
                features,
                goal,
                keep: &keep,
                check_invariants: options.check_invariants,
                parser_options: options.parser_options,
            };
            evaluation::resolve(request, |root| {
                let results = root.iter().filter(|(attribute, _)| wanted.contains(attribute));
                let results = results.map(|&(attribute, value)| {
                    (attribute, Datum::new(input, language.semantics.attributes[attribute].ty, value))
                });
                (schema.map(|schema| schema.collect(root, input.tokens)).unwrap_or_default(), results.collect())
            })
        });
        Ok(Unit { lexed, resolution, facts, results })
    }
}

impl Unit<'_> {
    /// The source.
    pub fn source(&self) -> &Source {
        &self.lexed.source
    }

    /// The errors, in the order of the text. With none, the tree is the only reading.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.lexed.report(&self.resolution.errors)
    }

    /// The root of the tree. Text with an error is a node of the kind `error`.
    pub fn root(&self) -> Node<'_> {
        Node::root(self)
    }

    /// The facts in the order of the text, if [`Options::facts`] asked for them.
    pub fn facts(&self) -> impl ExactSizeIterator<Item = Fact<'_>> + DoubleEndedIterator {
        self.facts.iter(&self.lexed)
    }

    /// An attribute that [`Options::result`] asked for.
    pub fn result(&self, attribute: &str) -> Option<&Datum> {
        let id = self.lexed.language.semantics.attribute(attribute)?;
        self.results.iter().find(|result| result.0 == id).map(|result| &result.1)
    }
}
