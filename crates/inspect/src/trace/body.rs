//! Tracing one deferred child alone. The grammar's own evaluator goes through the whole text at its own
//! speed, and is watched for the moment at which it visits that child with its inherited values.

use super::Arena;
use super::keys::Key;
use super::nodes::ROOT;
use super::state::Trace;
use crate::subject::Subject;
use hashbrown::HashSet;
use secateur_runtime::evaluation::{Context, Evaluator, Request, resolve};
use secateur_runtime::forest::Ref;
use secateur_runtime::ids::{FunctionId, ProductionId, SymbolId};
use secateur_runtime::language::Goal;
use secateur_runtime::value::{Store, Value};
use std::ops::Range;
use std::sync::OnceLock;

struct Watcher<'w, R> {
    evaluator: &'w dyn Evaluator,
    subject: &'w Subject<'w>,
    body: Range<u32>,
    work: &'w (dyn Fn(&mut Trace<'_>) -> R + Sync),
    result: OnceLock<Option<R>>,
}

impl<R: Send + Sync> Evaluator for Watcher<'_, R> {
    fn visit<'a>(
        &self,
        cx: &mut Context<'a>,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        let language = self.subject.rules.language;
        let is_body = language.tables.entries.iter().any(|entry| entry.symbol == symbol)
            && (cx.nodes().first_token(node).0..cx.nodes().end_token(node).0) == self.body;
        if is_body {
            self.result.get_or_init(|| {
                let arena = Arena::default();
                let mut trace = Trace::with_goal(self.subject, &arena, Goal::Prune).with_shortcuts();
                trace.set_root(symbol, self.body.clone());
                for (port, &value) in language.semantics.pruning[symbol].inherited.iter().zip(inherited) {
                    let value = if port.lazy { cx.force(value) } else { value };
                    trace.set(ROOT.slot(Key::Inherited(port.attribute)), Ok(value));
                }
                Some((self.work)(&mut trace)).filter(|_| !trace.has_followed_to_root())
            });
        }
        self.evaluator.visit(cx, symbol, node, inherited, synthesized)
    }

    fn call<'a>(&self, store: &mut Store<'a>, function: FunctionId, arguments: &[Value<'a>]) -> Value<'a> {
        self.evaluator.call(store, function, arguments)
    }
}

impl Trace<'_> {
    /// The tokens of the outermost deferred child that has a place inside it.
    fn body_around(&mut self, place: &Range<u32>) -> Option<Range<u32>> {
        let top = self.child(ROOT, 0);
        let (nodes, mut work, mut seen) = (self.cx.nodes(), vec![self.nodes[top].forest], HashSet::new());
        while let Some(node) = work.pop() {
            if nodes.production(node) == ProductionId::DEFERRED {
                let body = nodes.first_token(node).0..nodes.end_token(node).0;
                return Some(body).filter(|body| body.start < place.start && place.end <= body.end);
            }
            let is_ambiguity = nodes.production(node) == ProductionId::AMBIGUITY;
            let holders =
                nodes.children(node).filter(|&child| child != Ref::ABSENT && nodes.end_token(child).0 > place.start);
            let holders = holders.take(if is_ambiguity { usize::MAX } else { 1 });
            work.extend(holders.filter(|&child| child.as_token().is_none() && seen.insert(child)));
        }
        None
    }

    /// Runs `work` on a trace of the deferred child around a place, with what pruning needs from
    /// outside. Gives nothing if there is no such child, or if `work` needs more than that.
    pub(crate) fn within_body<R: Send + Sync>(
        &mut self,
        evaluator: &dyn Evaluator,
        place: &Range<u32>,
        work: impl Fn(&mut Trace<'_>) -> R + Sync,
    ) -> Option<R> {
        let (subject, body) = (self.subject, self.body_around(place)?);
        let watcher = Watcher { evaluator, subject, body, work: &work, result: OnceLock::new() };
        resolve(Request { features: subject.rules.features, ..Request::new(subject.input(), &watcher) }, |_| {});
        watcher.result.into_inner()?
    }
}
