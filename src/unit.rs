//! Resolving a source, and what comes of it.

use crate::facts::{self, Fact, Facts};
use crate::lexed::Lexed;
use crate::options::{attribute, root_attribute};
use crate::token_places::TokenPlaces;
use crate::{Datum, Diagnostic, Error, Grammar, Options, Source, report};
use secateur_runtime::evaluation::{self, Request, Resolution};
use secateur_runtime::ids::AttributeId;
use secateur_runtime::language::{Demand, Goal};
use secateur_runtime::tree::Index;
use std::marker::PhantomData;
use std::sync::OnceLock;

/// A resolved source: its one tree, or its errors and the tree of the rest.
///
/// A unit borrows nothing. It can outlive its [`Grammar`], be stored as a `Unit<'static>`, and be sent to or shared
/// with other threads. Any other lifetime in its name means the same.
#[derive(Debug)]
pub struct Unit<'g> {
    pub(crate) lexed: Lexed,
    pub(crate) resolution: Resolution,
    pub(crate) facts: Facts,
    results: Vec<(AttributeId, Datum)>,
    /// Built when a node is first asked for.
    pub(crate) index: OnceLock<Index>,
    /// Built when a node is first looked for by its place.
    pub(crate) token_places: OnceLock<TokenPlaces>,
    lifetime: PhantomData<&'g ()>,
}

impl Grammar {
    /// Parses a source and prunes its forest. Large sources use the current rayon pool.
    pub fn resolve(&self, source: Source, options: &Options) -> Result<Unit<'static>, Error> {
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
        let mut lexed = Lexed::new(self, features, source);
        let (resolution, (facts, results)) = lexed.resolve_with_recovery(|input| {
            let request = Request {
                input,
                evaluator: self.evaluator(),
                features,
                goal,
                demand: Demand::of(wanted.iter().copied().chain(schema.map(|schema| schema.attribute))),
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
        Ok(Unit {
            lexed,
            resolution,
            facts,
            results,
            index: OnceLock::new(),
            token_places: OnceLock::new(),
            lifetime: PhantomData,
        })
    }
}

impl Unit<'_> {
    /// The source.
    pub fn source(&self) -> &Source {
        &self.lexed.source
    }

    /// The errors, in the order of the text. With none, the tree is the only reading.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        report::diagnostics(&self.lexed, &self.resolution.errors)
    }

    /// The facts in the order of the text, if [`Options::facts`] asked for them.
    pub fn facts(&self) -> impl ExactSizeIterator<Item = Fact<'_>> + DoubleEndedIterator {
        self.facts.iter(&self.lexed)
    }

    /// An attribute that [`Options::result`] asked for.
    pub fn result(&self, attribute: &str) -> Option<&Datum> {
        let id = self.lexed.language().semantics.attribute(attribute)?;
        self.results.iter().find(|result| result.0 == id).map(|result| &result.1)
    }
}
