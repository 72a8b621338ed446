//! Tasks: the whole input, and each deferred child. A task parses its tokens into its thread's
//! forest, visits that, keeps the tree and drops the forest. Then it sees to the deferred children
//! that it met; those of the whole input are shared among the threads.
//!
//! Invariants:
//! - A job is an effect of its parent's visit, so it is dropped with an alternative that is cut.
//! - A job starts only after that visit is over: it reuses the thread's forest, and holds tokens, not nodes.
//! - A job starts only when none of its inherited values is a cell (`lazy` is 0), and a task forces its
//!   synthesized values before it returns. So no cell crosses between tasks, and a task's cells end with it.
//! - A task's result depends only on its tokens and its inherited values, whichever thread runs it.

use super::context::Context;
use super::effects::{Effect, Mark};
use super::job::{Job, TaskResult, WORDS_PER_TOKEN};
use super::kept_forests::KeptForests;
use super::stream_state::SharedForests;
use super::visit::Values;
use super::worker_pool::WorkerPool;
use crate::diagnostic::Diagnostic;
use crate::forest::{Ref, header};
use crate::ids::{ProductionId, SymbolId, TokenId};
use crate::reuse::RelativeForest;
use crate::tree::{Address, Kept};
use crate::value::{Datum, Value};
use std::ops::Range;
use std::time::Instant;

impl<'a> Context<'a> {
    /// Puts off the visit to a deferred child. `lazy` has a bit for each inherited value that is a
    /// cell. The synthesized values all become cells.
    pub fn defer(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        lazy: u64,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        if self.grafts.is_grafted(node) && self.nodes().production(node) != ProductionId::DEFERRED {
            return self.visit_at_once(symbol, node, lazy, inherited, synthesized);
        }
        let (first, last) = (self.nodes().first_token(node), TokenId(self.nodes().end_token(node).0 - 1));
        self.prefault_values();
        let link = self.build(ProductionId::LINK, [Ref::ABSENT; 2]);
        let (inherited, results) = (self.store.arena.alloc_slice_copy(inherited), self.cells.count());
        for (port, result) in self.signatures[symbol].synthesized.iter().zip(synthesized) {
            // Nothing must wait for a value that is left out.
            let is_needed = self.needs(self.input.language.semantics.attributes[port.attribute].needed_by);
            *result = Some(self.cells.awaited(link)).filter(|_| is_needed).unwrap_or_default();
        }
        self.effects.push(Effect::Job(Job { symbol, first, last, link, inherited, lazy, results }));
        link
    }

    pub(super) fn run(
        &mut self,
        symbol: SymbolId,
        tokens: Range<u32>,
        inherited: &[Value<'a>],
        pool: Option<&mut WorkerPool<'a>>,
    ) -> TaskResult<'a> {
        if self.store.stack_is_low() {
            return self.with_more_stack(|cx| cx.run(symbol, tokens, inherited, pool));
        }
        let (began, count, cells, mark) = (Instant::now(), tokens.len(), self.cells.count(), self.mark());
        self.forest.reset(count);
        let node = self.parse_or_restore(symbol, tokens);
        let parsed = Instant::now();
        if self.tree.is_empty() {
            self.tree.reserve(self.forest.words.len().min(WORDS_PER_TOKEN * count));
            self.tree.push(header(ProductionId::ABSENT, 0));
        }
        let mut synthesized = Values::from_elem(Value::ZERO, self.signatures[symbol].synthesized.len());
        let inherited = self.enter(symbol, inherited);
        let mut tree = self.evaluator.visit(self, symbol, node, &inherited, &mut synthesized);
        if tree == Ref::FAILED {
            tree = self.recover(mark, symbol, node, &inherited, &mut synthesized);
        }
        self.statistics.parse += parsed - began;
        self.statistics.evaluate += parsed.elapsed();
        let finished = self.finish_task(symbol, mark, tree, synthesized, pool);
        self.cells.truncate(cells);
        finished
    }

    /// Fills the empty forest: from the store if that has it, or else by parsing.
    fn parse_or_restore(&mut self, symbol: SymbolId, tokens: Range<u32>) -> Ref {
        let is_deferred = symbol != self.input.language.syntax.start;
        if self.body_filter.is_some_and(|own| is_deferred && own.passes_over(self.input, &tokens)) {
            let ends = [tokens.start, tokens.end - 1].map(|own| Ref::token(TokenId(own)));
            return self.forest.push(ProductionId::ERROR, &ends);
        }
        let Some(&SharedForests { start, known, .. }) = self.shared_forests.as_ref() else {
            return match self.kept_forests {
                Some(kept) => self.parse_once(kept, symbol, tokens),
                None => self.parse(symbol, tokens),
            };
        };
        let (key, errors) = ((symbol, tokens.start - start..tokens.end - start), self.errors.len());
        if let Some(forest) = known.and_then(|known| known.get(&key)) {
            return forest.restore(&mut self.forest, start);
        }
        let (from, node) = (self.forest.words.len(), self.parse(symbol, tokens));
        let fresh = self.shared_forests.as_mut().and_then(|own| own.fresh.as_mut());
        if let Some(fresh) = fresh.filter(|_| self.errors.len() == errors) {
            fresh.extend(RelativeForest::new(&self.forest, from, node, start).map(|forest| (key, forest)));
        }
        node
    }

    fn parse_once(&mut self, kept: &KeptForests, symbol: SymbolId, tokens: Range<u32>) -> Ref {
        let (key, from, errors) = ((symbol, tokens.clone()), self.forest.words.len(), self.errors.len());
        kept.restore(&key, &mut self.forest).unwrap_or_else(|| {
            let root = self.parse(symbol, tokens);
            if self.errors.len() == errors {
                kept.keep(key, &self.forest, from, root);
            }
            root
        })
    }

    /// Begins the visit to a new forest. Gives the inherited values, as cells where `symbol` takes those.
    pub(super) fn enter(&mut self, symbol: SymbolId, inherited: &[Value<'a>]) -> Values<'a> {
        self.grafts.begin(self.forest.words.len());
        let ports = &self.signatures[symbol].inherited;
        ports.iter().zip(inherited).map(|(port, &value)| if port.lazy { self.ready(value) } else { value }).collect()
    }

    /// Does what the visit of a task has left since `mark`, and works out its synthesized values.
    pub(super) fn finish_task(
        &mut self,
        symbol: SymbolId,
        mark: Mark,
        tree: Ref,
        mut synthesized: Values<'a>,
        pool: Option<&mut WorkerPool<'a>>,
    ) -> TaskResult<'a> {
        if self.effects.len() > mark.0 {
            let effects = self.effects.split_off(mark.0);
            self.apply_effects(&effects, pool);
        }
        let ports = &self.signatures[symbol].synthesized;
        for (_, value) in ports.iter().zip(&mut synthesized).filter(|(port, _)| port.lazy) {
            *value = self.force(*value);
        }
        self.report_fault();
        (Address { segment: self.segment, node: tree }, synthesized)
    }

    pub(super) fn report_fault(&mut self) {
        if let Some(why) = self.store.take_fault() {
            let at = self.cells.fault_site.take().unwrap_or_default();
            self.errors.push(Diagnostic::error(self.span(at), why));
        }
    }

    pub(super) fn apply_effects(&mut self, effects: &[Effect<'a>], pool: Option<&mut WorkerPool<'a>>) {
        let mut jobs: Vec<Job<'a>> =
            effects.iter().filter_map(|effect| if let &Effect::Job(job) = effect { Some(job) } else { None }).collect();
        self.statistics.deferred += jobs.len();
        self.force_all_arguments(&mut jobs);
        match pool {
            Some(pool) => pool.run(self, jobs.iter().skip(1).map(|job| job.tokens().len()).sum(), |cx, mut worker| {
                cx.submit_jobs(&jobs, &mut worker);
                (worker, ())
            }),
            None => jobs.iter().for_each(|job| self.run_here(job)),
        }
        for &effect in effects {
            match effect {
                Effect::Job(_) | Effect::HoleVisit(_) => {}
                Effect::Assumed(token) => self.assumed.push(token),
                Effect::Disputed(token, production) => {
                    self.disputed.iter_mut().for_each(|all| all.push((token, production)))
                }
                Effect::InvariantCheck(check) => self.check_invariant(check),
                Effect::Failed(&(failure, at)) => self.report(failure, at),
                Effect::Fault(why, at) => self.errors.push(Diagnostic::error(self.span(at), why)),
                Effect::Keep { node, attribute, inherited, lazy, value } => {
                    let value = if lazy { self.force(value) } else { value };
                    let value = Datum::new(self.input, self.input.language.semantics.attributes[attribute].ty, value);
                    self.kept.push(Kept {
                        address: Address { segment: self.segment, node },
                        attribute,
                        inherited,
                        value,
                    });
                }
            }
        }
    }

    /// Forces what each job inherits. A job whose results another one needs for that is run here
    /// and taken off the list.
    fn force_all_arguments(&mut self, jobs: &mut Vec<Job<'a>>) {
        if jobs.iter().all(|job| job.lazy == 0) {
            return;
        }
        jobs.sort_by_key(|job| job.link);
        let mut done = vec![false; jobs.len()];
        for first in 0..jobs.len() {
            let mut waiting = vec![first];
            while let Some(&index) = waiting.last() {
                let blocker = self.force_arguments(&mut jobs[index]).err();
                match blocker.and_then(|link| jobs.binary_search_by_key(&link, |job| job.link).ok()) {
                    // Only an error node or a circular attribute can close a cycle.
                    Some(other) if waiting.len() <= jobs.len() => waiting.push(other),
                    _ => {
                        waiting.pop();
                        if jobs[index].lazy != 0 {
                            if self.errors.is_empty() {
                                let message = "a circular attribute passes through this, which is deferred";
                                self.errors.push(Diagnostic::error(self.span(jobs[index].first), message));
                            }
                            let zeros = self.store.arena.alloc_slice_fill_default(jobs[index].inherited.len());
                            (jobs[index].inherited, jobs[index].lazy) = (zeros, 0);
                        }
                        if !waiting.is_empty() && !std::mem::replace(&mut done[index], true) {
                            self.run_here(&jobs[index]);
                        }
                    }
                }
            }
        }
        let mut done = done.into_iter();
        jobs.retain(|_| done.next() == Some(false));
    }

    fn force_arguments(&mut self, job: &mut Job<'a>) -> Result<(), Ref> {
        let force = |(place, &value)| if job.lazy >> place & 1 == 1 { self.try_force(value) } else { Ok(value) };
        let values = job.inherited.iter().enumerate().map(force).collect::<Result<Values<'a>, Ref>>()?;
        (job.inherited, job.lazy) = (self.store.arena.alloc_slice_copy(&values), 0);
        self.report_fault();
        Ok(())
    }

    /// The same before the visit is over. Says whether all that the job inherits is known already.
    pub(super) fn force_arguments_early(&mut self, job: &mut Job<'a>) -> bool {
        self.cells.is_early = true;
        let is_known = self.force_arguments(job).is_ok();
        self.cells.is_early = false;
        self.report_fault();
        is_known
    }

    fn run_here(&mut self, job: &Job<'a>) {
        let finished = self.run(job.symbol, job.tokens(), job.inherited, None);
        self.deliver(job, finished);
    }

    pub(super) fn deliver(&mut self, job: &Job<'a>, (address, values): TaskResult<'a>) {
        self.tree[job.link.offset() + 1..][..2].copy_from_slice(&[address.segment, address.node.0]);
        values.into_iter().enumerate().for_each(|(index, value)| self.cells.deliver(job.results + index, value));
    }
}
