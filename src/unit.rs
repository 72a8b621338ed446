//! Resolving a source, and what comes of it.

use crate::facts::{self, Fact, Facts};
use crate::lexed::Lexed;
use crate::options::{attribute, root_attribute};
use crate::sightings::{self, Sighting};
use crate::source::Configuration;
use crate::token_places::TokenPlaces;
use crate::types::{self, Types};
use crate::{Datum, Diagnostic, Error, Grammar, Options, Source, partial, report};
use secateur_preprocess::is_plainly_spelled;
use secateur_runtime::evaluation::{self, KeptForests, Request, Resolution};
use secateur_runtime::ids::AttributeId;
use secateur_runtime::language::{Demand, Features, Goal};
use secateur_runtime::lexer::{Feed, Feeder, Snapshot, lex_into};
use secateur_runtime::parser::Input;
use secateur_runtime::threads::is_worth_sharing;
use secateur_runtime::tree::Index;
use secateur_runtime::value::Value;
use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::OnceLock;
use std::time::Instant;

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
    /// The same text with the type of each node, resolved when the first is asked for.
    pub(crate) typed: OnceLock<Option<Box<Unit<'static>>>>,
    lifetime: PhantomData<&'g ()>,
}

/// What to work out for a source, with every name looked up in the grammar.
pub(crate) struct Plan<'p> {
    grammar: &'p Grammar,
    options: &'p Options,
    pub(crate) features: Features,
    keep: Vec<AttributeId>,
    wanted: Vec<AttributeId>,
    schema: Option<facts::Schema>,
    types: Option<types::Schema>,
    /// Set for a partial reading.
    sightings: Option<sightings::Schema>,
    /// For the further passes of a partial reading.
    forests: KeptForests,
}

/// What is taken out of the root's attributes.
pub(crate) struct Findings {
    facts: Facts,
    types: Types,
    results: Vec<(AttributeId, Datum)>,
    sightings: Vec<Sighting>,
}

/// What one evaluation gives.
pub(crate) type Evaluated = (Resolution, Findings);

impl Grammar {
    /// Parses a source and prunes its forest. Large sources use the current rayon pool.
    pub fn resolve(&self, mut source: Source, options: &Options) -> Result<Unit<'static>, Error> {
        if options.types && !self.with_types().is(self) {
            source.saved_forests = None;
            return self.with_types().resolve(source, options);
        }
        let plan = Plan::new(self, &source.configuration, options)?;
        let is_plain = || !self.is_preprocessed() || is_plainly_spelled(source.text());
        // With more threads than two, it is faster to lex on all of them first.
        if source.tokens.is_some()
            || !is_worth_sharing(source.text())
            || rayon::current_num_threads() != 2
            || !is_plain()
        {
            return Ok(plan.finish(source, None));
        }
        let (lexing, whole, early) = plan.resolve_while(|feeder, start_reader| {
            let (began, settings) = (Instant::now(), source.configuration.settings(self));
            start_reader();
            lex_into(&self.language().lexicon, plan.features, source.text.clone(), settings, feeder);
            began.elapsed()
        });
        source.tokens = whole.map(|whole| (whole.tokens, self.clone(), plan.features));
        let mut unit = plan.finish(source, early);
        unit.lexed.time += lexing;
        Ok(unit)
    }
}

impl<'p> Plan<'p> {
    pub(crate) fn new(
        grammar: &'p Grammar,
        configuration: &Configuration,
        options: &'p Options,
    ) -> Result<Self, Error> {
        let language = grammar.language();
        Ok(Self {
            grammar,
            options,
            features: configuration.features(language, options)?,
            keep: options.keep.iter().map(|name| attribute(language, name)).collect::<Result<_, _>>()?,
            wanted: options.results.iter().map(|name| root_attribute(language, name)).collect::<Result<_, _>>()?,
            types: (options.facts && options.types).then(|| types::Schema::new(language)).transpose()?,
            schema: options.facts.then(|| facts::Schema::new(language, options.types)).transpose()?,
            sightings: sightings::Schema::new(language),
            forests: KeptForests::default(),
        })
    }

    fn request<'r>(&'r self, input: Input<'r>, feed: Option<&'r Feed>) -> Request<'r> {
        let Options { facts, check_invariants, lists_disputes, parser_options, .. } = *self.options;
        let is_all = facts || check_invariants || !self.keep.is_empty() || !self.wanted.is_empty();
        let lists =
            self.schema.iter().flat_map(facts::Schema::attributes).chain(self.sightings.map(|own| own.attribute));
        let lists = lists.chain(self.types.iter().flat_map(|own| own.attributes));
        Request {
            feed,
            features: self.features,
            goal: if is_all || self.sightings.is_some() { Goal::All } else { Goal::Prune },
            demand: Demand::of(self.wanted.iter().copied().chain(lists)),
            keep: &self.keep,
            check_invariants,
            lists_disputes,
            body_filter: self.options.body_filter.as_ref(),
            kept_forests: self.sightings.map(|_| &self.forests),
            parser_options,
            ..Request::new(input, self.grammar.evaluator())
        }
    }

    /// Takes what was asked for out of the root's attributes.
    fn read<'a>(&self, input: Input<'a>, root: &[(AttributeId, Value<'a>)]) -> Findings {
        let results = root.iter().filter(|(attribute, _)| self.wanted.contains(attribute));
        let attributes = &input.language.semantics.attributes;
        let results =
            results.map(|&(attribute, value)| (attribute, Datum::new(input, attributes[attribute].ty, value)));
        let facts = || self.schema.map(|schema| schema.collect(root, input.tokens)).unwrap_or_default();
        let (facts, types) = match self.types {
            Some(schema) if is_worth_sharing(input.text) => rayon::join(facts, || schema.collect(root)),
            schema => (facts(), schema.map(|schema| schema.collect(root)).unwrap_or_default()),
        };
        Findings {
            facts,
            types,
            results: results.collect(),
            sightings: self.sightings.map(|schema| schema.collect(root)).unwrap_or_default(),
        }
    }

    /// Runs `produce` on this thread, which feeds a text. Once that calls its second argument, the text is also
    /// evaluated: by another thread of the pool as it comes, or if none is free, by this one afterwards.
    pub(crate) fn resolve_while<T>(
        &self,
        produce: impl FnOnce(Feeder<'_>, &mut dyn FnMut()) -> T,
    ) -> (T, Option<Snapshot>, Option<Evaluated>) {
        let (feed, mut evaluated) = (Feed::default(), None);
        let evaluate = || {
            let Snapshot { text, tokens } = feed.wait_for_first()?;
            let request =
                self.request(Input { language: self.grammar.language(), text, tokens, saved: None }, Some(&feed));
            evaluation::resolve_from_feed(request, |root| self.read(request.latest_input(), root))
        };
        let mut slot = Some(&mut evaluated);
        let produced = rayon::in_place_scope(|scope| {
            let mut start = || slot.take().into_iter().for_each(|slot| scope.spawn(|_| *slot = evaluate()));
            produce(Feeder(&feed), &mut start)
        });
        (produced, feed.into_whole(), evaluated)
    }

    /// The unit of a source. `early` is its first evaluation, if that has been done.
    pub(crate) fn finish(&self, mut source: Source, early: Option<Evaluated>) -> Unit<'static> {
        let stores = source
            .stores
            .take()
            .filter(|own| own.serve(self.grammar, self.features) && self.wanted.is_empty() && self.types.is_none());
        let reuse = stores.as_ref().filter(|_| source.tokens.is_some()).map(|own| &own.stretches);
        let mut lexed = Lexed::new(self.grammar, self.features, source);
        let regions = self.sightings.map(|_| lexed.regions());
        let tidy = |(mut resolution, mut found): Evaluated| {
            regions.iter().for_each(|regions| partial::keep_own_errors(regions, &mut resolution));
            sightings::arrange(&mut found.sightings, &resolution.labels);
            (resolution, found)
        };
        let token_count = Cell::new(lexed.tokens.all().len());
        let evaluate = |input: Input<'_>| {
            // Tokens are only ever put in.
            if token_count.replace(input.tokens.all().len()) != input.tokens.all().len() {
                self.forests.clear();
            }
            tidy(evaluation::resolve(Request { reuse, ..self.request(input, None) }, |root| self.read(input, root)))
        };
        let mut early = early.map(tidy);
        for pass in (1..partial::MOST_PASSES).filter(|_| self.sightings.is_some()) {
            let (resolution, found) = early.get_or_insert_with(|| evaluate(lexed.input()));
            if !partial::prepare_next_pass(&mut lexed, resolution, &found.sightings, pass == 1) {
                break;
            }
            early = None;
        }
        let early = Cell::new(early);
        let (resolution, Findings { mut facts, types, results, sightings }) =
            lexed.resolve_with_recovery(|input| early.take().unwrap_or_else(|| evaluate(input)));
        partial::conclude(&mut lexed, &resolution, sightings);
        lexed.types = types.arranged(&resolution.labels);
        facts.arrange(&resolution.labels, &lexed.tokens);
        facts.choose(&lexed, self.options);
        let (index, token_places, typed) = Default::default();
        Unit { lexed, resolution, facts, results, index, token_places, typed, lifetime: PhantomData }
    }
}

impl Unit<'_> {
    /// The source.
    pub fn source(&self) -> &Source {
        &self.lexed.source
    }

    /// The errors, in the order of the text. With none, the tree is the only reading.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.diagnostics_up_to(report::MOST_ERRORS)
    }

    pub(crate) fn diagnostics_up_to(&self, most: usize) -> Vec<Diagnostic> {
        let of_source = report::without_repeats(&self.lexed, self.lexed.source.errors.iter().cloned());
        of_source.chain(report::diagnostics(&self.lexed, &self.resolution.errors, most)).collect()
    }

    /// The facts in the order of the text, if [`Options::facts`] asked for them.
    pub fn facts(&self) -> impl ExactSizeIterator<Item = Fact<'_>> + DoubleEndedIterator {
        self.facts.rows().iter().map(|&row| self.facts.fact(&self.lexed, row))
    }

    /// An attribute that [`Options::result`] asked for.
    pub fn result(&self, attribute: &str) -> Option<&Datum> {
        let id = self.lexed.language().semantics.attribute(attribute)?;
        self.results.iter().find(|result| result.0 == id).map(|result| &result.1)
    }
}
