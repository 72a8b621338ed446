//! Resolving a whole input: what is asked for, and what the threads have made of it.

use super::failure::Failure;
use super::workers::{Arenas, WorkerPool};
use super::{Context, Evaluator, Values};
use crate::diagnostic::Diagnostic;
use crate::forest::{Forest, Ref};
use crate::ids::{AttributeId, ProductionId};
use crate::language::{Features, Goal};
use crate::parser::{Input, Parser, ParserOptions};
use crate::tree::{Kept, Tree};
use crate::value::{Store, Value};
use std::time::Duration;

/// What to resolve, and how.
#[derive(Clone, Copy)]
pub struct Request<'r> {
    /// The text.
    pub input: Input<'r>,
    /// The rules.
    pub evaluator: &'r dyn Evaluator,
    /// The dialect.
    pub features: Features,
    /// How much to evaluate.
    pub goal: Goal,
    /// The attributes to keep in the tree.
    pub keep: &'r [AttributeId],
    /// Whether to hold values to their invariants. It takes [`Goal::All`].
    pub check_invariants: bool,
    /// How to parse.
    pub parser_options: ParserOptions,
}

impl<'r> Request<'r> {
    /// Asks for the tree alone, in the default dialect.
    pub fn new(input: Input<'r>, evaluator: &'r dyn Evaluator) -> Self {
        let features = input.language.lexicon.default_features;
        Self {
            input,
            evaluator,
            features,
            goal: Goal::Prune,
            keep: &[],
            check_invariants: false,
            parser_options: ParserOptions::default(),
        }
    }
}

/// Counts and times. The times are summed over the threads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// Ambiguities whose alternatives were visited.
    pub ambiguities: usize,
    /// Those that were reported, since several readings remain.
    pub remaining: usize,
    /// Deferred children.
    pub deferred: usize,
    /// Whether the input was visited a chunk at a time.
    pub streamed: bool,
    /// Time spent parsing.
    pub parse: Duration,
    /// Time spent evaluating and pruning.
    pub evaluate: Duration,
}

/// The result of [`resolve`].
#[derive(Debug)]
pub struct Resolution {
    /// The pruned tree.
    pub tree: Tree,
    /// All errors, those of the lexer included, in the order of the text.
    pub errors: Vec<Diagnostic>,
    /// Counts and times.
    pub statistics: Statistics,
}

/// What one thread has produced.
pub(super) struct ThreadResult {
    segments: Vec<(u32, Vec<u32>)>,
    kept: Vec<Kept>,
    errors: Vec<Diagnostic>,
    statistics: Statistics,
}

/// Parses, evaluates and prunes. `read` sees the synthesized attributes of the root.
pub fn resolve<R>(
    request: Request<'_>,
    read: impl for<'a> FnOnce(&[(AttributeId, Value<'a>)]) -> R,
) -> (Resolution, R) {
    let Request { input, parser_options, .. } = request;
    let is_long = input.saved.is_none() && input.tokens.all().len() > parser_options.chunk_tokens;
    let sequence = input.language.syntax.sequence.filter(|_| is_long);
    attempt(request, sequence, read)
        .or_else(|read| attempt(request, None, read))
        .unwrap_or_else(|_| unreachable!("only a stream is given up"))
}

/// Streams if there is a `sequence`, and gives `read` back if that is given up.
fn attempt<R, F>(request: Request<'_>, sequence: Option<ProductionId>, read: F) -> Result<(Resolution, R), F>
where
    F: for<'a> FnOnce(&[(AttributeId, Value<'a>)]) -> R,
{
    let (input, own, mut arenas) = (request.input, Arenas::default(), Vec::new());
    let (mut cx, mut pool) = (Context::new(request, &own), WorkerPool::new(request, &mut arenas));
    let (symbol, tokens) = (input.language.syntax.start, input.tokens.all());
    let signature = &cx.signatures[symbol];
    let inherited: Values<'_> = signature.inherited.iter().map(|port| cx.initial(port.attribute)).collect();
    cx.report_fault();
    let (root, values) = match sequence {
        None => cx.run(symbol, tokens, &inherited, Some(&mut pool)),
        Some(production) => {
            let (mark, mut values) = (cx.mark(), Values::from_elem(Value::ZERO, signature.synthesized.len()));
            match pool.run(&mut cx, tokens.len(), |cx, worker| cx.stream(worker, production, &inherited, &mut values)) {
                Ref::FAILED => return Err(read),
                tree => cx.finish_task(symbol, mark, tree, values, Some(&mut pool)),
            }
        }
    };
    let result = read(&signature.synthesized.iter().map(|port| port.attribute).zip(values).collect::<Vec<_>>());
    let (mut segments, mut kept, mut errors) = (Vec::new(), Vec::new(), input.tokens.errors().to_vec());
    let mut statistics = Statistics { streamed: sequence.is_some(), ..Statistics::default() };
    for thread in std::iter::once(cx.into_result()).chain(pool.thread_results) {
        segments.extend(thread.segments);
        kept.extend(thread.kept);
        errors.extend(thread.errors);
        statistics.ambiguities += thread.statistics.ambiguities;
        statistics.remaining += thread.statistics.remaining;
        statistics.deferred += thread.statistics.deferred;
        statistics.parse += thread.statistics.parse;
        statistics.evaluate += thread.statistics.evaluate;
    }
    segments.sort_by_key(|segment| segment.0);
    let segments = segments.into_iter().map(|segment| segment.1).collect();
    errors.sort();
    errors.dedup_by_key(|error| error.span.start);
    Ok((Resolution { tree: Tree::new(segments, root, kept), errors, statistics }, result))
}

impl<'a> Context<'a> {
    pub(super) fn new(request: Request<'a>, arenas: &'a Arenas) -> Self {
        let Request { input, evaluator, features, goal, keep, check_invariants, parser_options } = request;
        Self {
            store: Store::new(&arenas.values, Some((input.text, input.tokens)), features),
            goal,
            input,
            evaluator,
            signatures: input.language.semantics.signatures(goal),
            keep,
            check_invariants,
            parser: Parser::new(parser_options),
            forest: Forest::new(&arenas.forest),
            tree: Vec::new(),
            segment: 0,
            segments: Vec::new(),
            items: Vec::new(),
            effects: Vec::new(),
            failure: Failure::Undecided(Ref::ABSENT),
            alternatives: Default::default(),
            cells: Default::default(),
            grafts: Default::default(),
            stream: None,
            kept: Vec::new(),
            errors: Vec::new(),
            statistics: Statistics::default(),
        }
    }

    pub(super) fn into_result(mut self) -> ThreadResult {
        self.close_segment();
        ThreadResult { segments: self.segments, kept: self.kept, errors: self.errors, statistics: self.statistics }
    }

    pub(super) fn close_segment(&mut self) {
        self.segments.extend(Some((self.segment, std::mem::take(&mut self.tree))).filter(|own| !own.1.is_empty()));
    }
}
