//! Resolving a whole input, and joining what the threads have made of it.

use super::context::Context;
use super::request::Request;
use super::statistics::Statistics;
use super::thread::Arenas;
use super::visit::Values;
use super::worker_pool::WorkerPool;
use crate::diagnostic::Diagnostic;
use crate::forest::Ref;
use crate::ids::{AttributeId, ProductionId, TokenId};
use crate::tree::Tree;
use crate::value::{Labels, Value};

/// The result of [`resolve`].
#[derive(Debug)]
pub struct Resolution {
    /// The pruned tree.
    pub tree: Tree,
    /// All errors, those of the lexer included, in the order of the text.
    pub errors: Vec<Diagnostic>,
    /// The tokens whose reading rests on a small difference in cost, in order.
    pub assumed: Vec<TokenId>,
    /// If they were asked for: the nodes that only the kept reading has there, or only a rival. In the order of their first tokens.
    pub disputed: Vec<(TokenId, ProductionId)>,
    /// The tokens that values stand for.
    pub labels: Labels,
    /// Counts and times.
    pub statistics: Statistics,
}

/// Parses, evaluates and prunes. `read` sees the synthesized attributes of the root.
pub fn resolve<R>(
    request: Request<'_>,
    read: impl for<'a> FnOnce(&[(AttributeId, Value<'a>)]) -> R,
) -> (Resolution, R) {
    let Request { input, parser_options, .. } = request;
    let is_long = input.saved.is_none() && input.tokens.all().len() > parser_options.chunk_tokens;
    let sequence = input.language.syntax.sequence.filter(|_| is_long);
    let is_plain = request.keep.is_empty()
        && !request.check_invariants
        && !request.lists_disputes
        && request.body_filter.is_none()
        && input.language.syntax.templates.is_empty();
    attempt(Request { reuse: request.reuse.filter(|_| is_plain), ..request }, sequence, read)
        .or_else(|read| attempt(request, None, read))
        .unwrap_or_else(|_| unreachable!("only a stream is given up"))
}

/// Does the same while [`Request::feed`] is being fed. There is no result if that is abandoned.
///
/// Only a stream can begin before the end of the text is known. Nor can one whose grammar has templates, since the
/// tokens that those introduce are numbered after the text.
pub fn resolve_from_feed<R>(
    request: Request<'_>,
    read: impl for<'a> FnOnce(&[(AttributeId, Value<'a>)]) -> R,
) -> Option<(Resolution, R)> {
    let (feed, syntax) = (request.feed?, &request.input.language.syntax);
    let whole = || feed.wait_for(usize::MAX).map(|_| Request { input: request.latest_input(), feed: None, ..request });
    match syntax.sequence.filter(|_| syntax.templates.is_empty()) {
        Some(production) if !feed.wait_for(request.parser_options.chunk_tokens)? => {
            let begun = Request { input: request.latest_input(), ..request };
            attempt(begun, Some(production), read).map_or_else(|read| attempt(whole()?, None, read).ok(), Some)
        }
        _ => Some(resolve(whole()?, read)),
    }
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
            let count = match request {
                Request { feed: Some(_), .. } => usize::MAX,
                Request { reuse: Some(_), .. } => 0,
                _ => tokens.len(),
            };
            match pool.run(&mut cx, count, |cx, worker| cx.stream(worker, production, &inherited, &mut values)) {
                Ref::FAILED => return Err(read),
                tree => cx.finish_task(symbol, mark, tree, values, Some(&mut pool)),
            }
        }
    };
    let result = read(&signature.synthesized.iter().map(|port| port.attribute).zip(values).collect::<Vec<_>>());
    let (mut segments, mut kept, mut assumed, mut errors) =
        (Vec::new(), Vec::new(), Vec::new(), request.latest_input().tokens.errors().to_vec());
    let (Statistics { reused_parsing, reused_pruning, .. }, labels) =
        (cx.statistics, std::mem::take(&mut cx.store.labels));
    let mut disputed = Vec::new();
    let mut statistics =
        Statistics { streamed: sequence.is_some(), reused_parsing, reused_pruning, ..Statistics::default() };
    for thread in std::iter::once(cx.into_result()).chain(pool.thread_results) {
        segments.extend(thread.segments);
        kept.extend(thread.kept);
        assumed.extend(thread.assumed);
        disputed.extend(thread.disputed.into_iter().flatten());
        errors.extend(thread.errors);
        statistics.ambiguities += thread.statistics.ambiguities;
        statistics.remaining += thread.statistics.remaining;
        statistics.deferred += thread.statistics.deferred;
        statistics.parse += thread.statistics.parse;
        statistics.evaluate += thread.statistics.evaluate;
    }
    segments.sort_by_key(|segment| segment.0);
    let segments = segments.into_iter().map(|segment| segment.1).collect();
    assumed.sort_unstable();
    assumed.dedup();
    disputed.sort_unstable();
    errors.sort();
    errors.dedup_by_key(|error| error.span.start);
    Ok((Resolution { tree: Tree::new(segments, root, kept), errors, assumed, disputed, labels, statistics }, result))
}
