//! Follows a grammar's plan step by step. Each visit has a frame on the store's stack of values;
//! it finds its arguments on top of that stack, and leaves its results in their place.
//!
//! It is compiled twice: as it is, and with an event for each visit and rule, for a context that has an observer.

use secateur_compiler::Compiled;
use secateur_compiler::expression::call;
use secateur_compiler::grammar::{MAX_CHILDREN, Place, Production};
use secateur_compiler::plan::{Callee, Dispatch, OnFault, Plan, Procedure, ResultTree, Slot, Step};
use secateur_runtime::evaluation::{Context, Evaluator, Event, Failure, ListVisit, RuleResult, Values};
use secateur_runtime::forest::Ref;
use secateur_runtime::ids::{FunctionId, ProductionId, SymbolId};
use secateur_runtime::language::{Form, Goal};
use secateur_runtime::value::{Store, Value};
use std::ops::Range;

/// A grammar, ready to be interpreted.
#[derive(Debug)]
pub struct Interpreter {
    compiled: Compiled,
    /// For each goal, symbol and production, the index of the route; past the last, there is none.
    routes: [Vec<Vec<u16>>; 2],
}

impl Interpreter {
    /// Prepares a grammar.
    pub fn new(compiled: Compiled) -> Self {
        let index = |goal| {
            let table = |routes: &Vec<secateur_compiler::plan::Route>| {
                let otherwise = routes.iter().position(|route| route.productions.is_empty()).unwrap_or(routes.len());
                let mut table = vec![otherwise as u16; compiled.grammar.productions.len()];
                (0..).zip(routes).for_each(|(index, route)| route.productions.iter().for_each(|&id| table[id] = index));
                table
            };
            compiled.plans.get(goal).routes.iter().map(table).collect()
        };
        Self { routes: [Goal::Prune, Goal::All].map(index), compiled }
    }

    /// The grammar.
    pub fn compiled(&self) -> &Compiled {
        &self.compiled
    }
}

impl Evaluator for Interpreter {
    fn visit<'a>(
        &self,
        cx: &mut Context<'a>,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        let (compiled, routes) = (&self.compiled, &self.routes[cx.goal as usize]);
        let plan = compiled.plans.get(cx.goal);
        let base = cx.store.frames.len();
        cx.store.frames.extend_from_slice(inherited);
        let tree = match cx.is_observed() {
            true => Run::<true> { compiled, plan, routes }.symbol(cx, symbol, node, base),
            false => Run::<false> { compiled, plan, routes }.symbol(cx, symbol, node, base),
        };
        if tree != Ref::FAILED {
            synthesized.copy_from_slice(&cx.store.frames[base..]);
        }
        cx.store.frames.truncate(base);
        tree
    }

    fn call<'a>(&self, store: &mut Store<'a>, function: FunctionId, arguments: &[Value<'a>]) -> Value<'a> {
        call(&self.compiled.grammar.functions, store, function, arguments)
    }
}

struct Run<'r, const OBSERVED: bool> {
    compiled: &'r Compiled,
    plan: &'r Plan,
    routes: &'r [Vec<u16>],
}

/// One visit.
struct Frame {
    node: Ref,
    /// Where its slots begin.
    base: usize,
    /// The tree of each child, and last that of the node itself.
    trees: [Ref; MAX_CHILDREN + 1],
}

impl Frame {
    fn child(&self, cx: &Context<'_>, index: usize) -> Ref {
        cx.nodes().child(self.node, index)
    }

    /// Takes a child's tree and results from a call to the context, and says whether it is ok.
    fn visit<'a>(
        &mut self,
        cx: &mut Context<'a>,
        child: usize,
        results: &Range<Slot>,
        call: impl FnOnce(&mut Context<'a>, &mut [Value<'a>]) -> Ref,
    ) -> bool {
        let mut values = Values::from_elem(Value::ZERO, results.len());
        self.trees[child] = call(cx, &mut values);
        cx.store.frames[self.base..][results.clone()].copy_from_slice(&values);
        self.trees[child] != Ref::FAILED
    }

    #[inline]
    fn at(&self, cx: &Context<'_>, place: Place) -> (Ref, usize) {
        match place {
            Place::Parent => (self.node, MAX_CHILDREN),
            Place::Child(index) => (cx.nodes().child(self.node, index), index),
        }
    }

    #[inline]
    fn values<'a>(&self, cx: &Context<'a>, slots: &[Slot]) -> Values<'a> {
        let mut values = Values::new();
        slots.iter().for_each(|slot| values.push(cx.store.frames[self.base + slot]));
        values
    }
}

/// Replaces the arguments from `base` on with the results of `visit`.
fn through_slices<'a>(
    cx: &mut Context<'a>,
    base: usize,
    results: usize,
    visit: impl FnOnce(&mut Context<'a>, &mut [Value<'a>]) -> Ref,
) -> Ref {
    let mut synthesized = Values::from_elem(Value::ZERO, results);
    cx.store.frames.truncate(base);
    let tree = visit(cx, &mut synthesized);
    cx.store.frames.extend_from_slice(&synthesized);
    tree
}

impl<const OBSERVED: bool> Run<'_, OBSERVED> {
    /// Each of these takes its arguments from `base` on. If it fails, it leaves any values there.
    fn symbol<'a>(&self, cx: &mut Context<'a>, symbol: SymbolId, node: Ref, base: usize) -> Ref {
        if cx.store.stack_is_low() {
            if cx.is_too_deep(node) {
                return Ref::FAILED;
            }
            return cx.with_more_stack(|cx| self.symbol(cx, symbol, node, base));
        }
        if self.compiled.grammar.symbols[symbol].recovery.is_none() {
            return self.route(cx, symbol, node, base);
        }
        let (mark, inherited) = (cx.mark(), Values::from_slice(&cx.store.frames[base..]));
        match self.route(cx, symbol, node, base) {
            Ref::FAILED => through_slices(cx, base, self.results(symbol), |cx, results| {
                cx.recover(mark, symbol, node, &inherited, results)
            }),
            tree => tree,
        }
    }

    fn results(&self, symbol: SymbolId) -> usize {
        self.plan.signatures[symbol].synthesized.len()
    }

    #[inline]
    fn route(&self, cx: &mut Context<'_>, symbol: SymbolId, node: Ref, base: usize) -> Ref {
        let index = self.routes[symbol][cx.nodes().production(node)];
        match self.plan.routes[symbol].get(usize::from(index)).map(|route| &route.dispatch) {
            Some(&Dispatch::Direct(callee)) => self.callee(cx, callee, node, base),
            Some(Dispatch::Adapted(procedure)) => self.procedure(cx, procedure, None, node, base),
            Some(&Dispatch::List(first)) => self.list(cx, symbol, first, node, base),
            None => {
                let inherited = Values::from_slice(&cx.store.frames[base..]);
                through_slices(cx, base, self.results(symbol), |cx, results| {
                    cx.visit_special(symbol, node, &inherited, results)
                })
            }
        }
    }

    #[inline]
    fn callee(&self, cx: &mut Context<'_>, callee: Callee, node: Ref, base: usize) -> Ref {
        match callee {
            Callee::Symbol(symbol) => self.symbol(cx, symbol, node, base),
            Callee::Production(id) => self.procedure(cx, &self.plan.procedures[id], Some(id), node, base),
        }
    }

    fn list(&self, cx: &mut Context<'_>, symbol: SymbolId, first: ProductionId, node: Ref, base: usize) -> Ref {
        let (inherited, mut list) = (Values::from_slice(&cx.store.frames[base..]), cx.open_list(node, first));
        let with_procedure = |id: ProductionId| (id, &self.plan.procedures[id]);
        let (mut next, append) = (with_procedure(first), with_procedure(ProductionId(first.0 + 1)));
        let mut started = list.prefix.is_some();
        if let Some(prefix) = &mut list.prefix {
            (*prefix, next) = (self.symbol(cx, symbol, *prefix, base), append);
            if *prefix == Ref::FAILED {
                return self.abandon(cx, list);
            }
        }
        while let Some(item) = cx.next_item(&mut list) {
            if std::mem::replace(&mut started, true) {
                cx.store.frames.extend_from_slice(&inherited);
                cx.store.frames[base..].rotate_right(inherited.len());
            }
            let (id, procedure) = std::mem::replace(&mut next, append);
            match self.procedure(cx, procedure, Some(id), item, base) {
                Ref::FAILED => return self.abandon(cx, list),
                tree => cx.finish_item(&list, tree),
            }
        }
        cx.close_list(list, first)
    }

    /// Ends the visit to a list. Each item that is left belongs to a node which fails at its first child.
    fn abandon(&self, cx: &mut Context<'_>, mut list: ListVisit) -> Ref {
        while OBSERVED && cx.next_item(&mut list).is_some() {
            let failed = cx.visit_result(Ref::FAILED);
            [Event::Enter, Event::Child(0, failed), Event::Leave(failed)]
                .into_iter()
                .for_each(|event| cx.notify(event));
        }
        cx.abandon_list(list)
    }

    /// Runs the procedure of the production `id`; or with none, that of a route, of which an observer is not told.
    fn procedure(
        &self,
        cx: &mut Context<'_>,
        procedure: &Procedure,
        id: Option<ProductionId>,
        node: Ref,
        base: usize,
    ) -> Ref {
        let observed = id.filter(|_| OBSERVED).map(|id| &self.compiled.grammar.productions[id]);
        if let Some(production) = observed {
            cx.notify(Event::Enter);
            if production.form == Form::Append && procedure.tree == ResultTree::Same {
                cx.notify(Event::Child(0, Ok(Ref::ABSENT)));
            }
        }
        let mut frame = Frame { node, base, trees: [node; MAX_CHILDREN + 1] };
        if procedure.children > 0 {
            frame.trees[..procedure.children]
                .iter_mut()
                .zip(cx.nodes().children(node))
                .for_each(|(tree, child)| *tree = child);
        }
        cx.store.frames.resize(base + procedure.slots, Value::ZERO);
        for (index, (step, &needed_by)) in procedure.steps.iter().zip(&procedure.needed_by).enumerate() {
            if !cx.needs(needed_by) {
                continue;
            }
            let goes_on = self.step(cx, step, &mut frame);
            if let Some(production) = observed {
                notify_step(cx, production, procedure, index, &frame, goes_on);
            }
            if !goes_on {
                return Ref::FAILED;
            }
        }
        let results = frame.values(cx, &procedure.results);
        let tree = match procedure.tree {
            ResultTree::Same => frame.trees[MAX_CHILDREN],
            ResultTree::Child => frame.trees[0],
            ResultTree::Items(list) if procedure.children == 1 => cx.build(list, [frame.trees[0]]),
            ResultTree::Items(list) => cx.build(list, [frame.trees[0], frame.trees[procedure.children - 1]]),
            ResultTree::Node(production) => {
                let tree = cx.build_from(production, &frame.trees[..procedure.children]);
                if let Some(child) = procedure.forward {
                    cx.attach_forward(frame.trees[child]);
                }
                if cx.is_keeping() {
                    let inherited = Values::from_slice(&cx.store.frames[base..][..procedure.arguments]);
                    cx.keep(self.compiled.grammar.productions[production].symbol, tree, &inherited, &results);
                }
                tree
            }
        };
        cx.store.frames.truncate(base);
        results.iter().for_each(|&result| cx.store.frames.push(result));
        if observed.is_some() {
            cx.notify(Event::Leave(Ok(tree)));
        }
        tree
    }

    /// Takes a step, and says whether the visit goes on.
    #[inline]
    fn step<'a>(&self, cx: &mut Context<'a>, step: &Step, frame: &mut Frame) -> bool {
        let (functions, base) = (&self.compiled.grammar.functions, frame.base);
        let read = |cx: &Context<'a>, slot: Slot| cx.store.frames[base + slot];
        let (slot, value, fault) = match *step {
            Step::Token { slot, place } => (slot, cx.token(frame.at(cx, place).0), OnFault::Never),
            Step::Copy { slot, from } => (slot, read(cx, from), OnFault::Never),
            Step::Ready { slot, value } => (slot, cx.ready(read(cx, value)), OnFault::Never),
            Step::Reserve { slot } => (slot, cx.reserve(), OnFault::Never),
            Step::Force { slot, cell, fault } => (slot, cx.force(read(cx, cell)), fault),
            Step::Call { slot, function, ref arguments, fault } => {
                let arguments = frame.values(cx, arguments);
                (slot, call(functions, &mut cx.store, function, &arguments), fault)
            }
            Step::Suspend { slot, function, lazy, ref arguments, fault } => {
                let site = if fault == OnFault::Never { Ref::ABSENT } else { frame.node };
                (slot, cx.suspend(site, function, lazy, &frame.values(cx, arguments)), OnFault::Never)
            }
            Step::Subtree { slot, child, hole, ref visit } => {
                let values = visit.as_ref().map(|slots| frame.values(cx, slots));
                let visit = values.as_ref().map(|values| (frame.trees[child], &values[..]));
                (slot, cx.subtree(frame.child(cx, child), hole, visit), OnFault::Never)
            }
            Step::CopySubtree { slot, child, hole } => {
                (slot, cx.copy_subtree(frame.child(cx, child), hole), OnFault::Never)
            }
            Step::FillCircular { reserved, cell, attribute } => {
                cx.tie(frame.node, attribute, read(cx, reserved), read(cx, cell));
                return true;
            }
            Step::CheckInvariant { attribute, value, lazy, ref rule } => {
                cx.claim(frame.node, attribute, read(cx, value), lazy, rule);
                return true;
            }
            Step::Graft { child, symbol, tree, ref arguments, ref results } => {
                let (node, tree, arguments) = (frame.node, read(cx, tree), frame.values(cx, arguments));
                return frame
                    .visit(cx, child, results, |cx, out| cx.visit_computed(symbol, node, tree, &arguments, out));
            }
            Step::Share { child, symbol, ref results } => {
                let node = frame.child(cx, child);
                return frame.visit(cx, child, results, |cx, out| cx.take_shared(symbol, node, out));
            }
            Step::Hole { symbol, ref arguments, ref results } => {
                let (node, arguments) = (frame.node, frame.values(cx, arguments));
                return frame.visit(cx, 0, results, |cx, out| cx.visit_hole(symbol, node, &arguments, out));
            }
            Step::Fill { reserved, cell } => {
                cx.fill(read(cx, reserved), read(cx, cell));
                return true;
            }
            Step::Require { condition, blame, message, ref arguments, fault } => {
                let arguments = frame.values(cx, arguments);
                let holds = call(functions, &mut cx.store, condition, &arguments).is_true();
                if !passes(cx, frame.node, fault) {
                    return false;
                }
                if !holds {
                    let at = blame.map_or(Value::ZERO, |blame| call(functions, &mut cx.store, blame, &arguments));
                    cx.cut(frame.node, at, message, &arguments);
                }
                return holds;
            }
            Step::Visit { place, callee, ref arguments, ref results } => {
                let ((node, index), top) = (frame.at(cx, place), cx.store.frames.len());
                for &argument in arguments {
                    let value = read(cx, argument);
                    cx.store.frames.push(value);
                }
                frame.trees[index] = self.callee(cx, callee, node, top);
                if frame.trees[index] == Ref::FAILED {
                    return false;
                }
                results
                    .clone()
                    .rev()
                    .for_each(|slot| cx.store.frames[base + slot] = cx.store.frames.pop().unwrap_or_default());
                return true;
            }
            Step::Defer { child, symbol, lazy, ref arguments, ref results } => {
                let (node, arguments) = (frame.child(cx, child), frame.values(cx, arguments));
                return frame.visit(cx, child, results, |cx, out| cx.defer(symbol, node, lazy, &arguments, out));
            }
        };
        cx.store.frames[base + slot] = value;
        passes(cx, frame.node, fault)
    }
}

/// Tells the observer what the step at `index` has done, and if the visit does not go on, that it is over.
fn notify_step(
    cx: &Context<'_>,
    production: &Production,
    procedure: &Procedure,
    index: usize,
    frame: &Frame,
    goes_on: bool,
) {
    let read = |slot: Slot| cx.store.frames[frame.base + slot];
    let child = |place: usize, tree: usize| Some(Event::Child(place, cx.visit_result(frame.trees[tree])));
    let rule = |result| procedure.rules.iter().find(|rule| rule.0 == index).map(|rule| Event::Rule(rule.1, result));
    let stop = (!goes_on).then(|| cx.visit_result(Ref::FAILED));
    let event = match (&procedure.steps[index], stop) {
        (&Step::Call { slot, .. }, _) => rule(RuleResult::Value(read(slot))),
        (&Step::Suspend { slot, .. }, _) => rule(RuleResult::Cell(read(slot))),
        (Step::Require { .. }, Some(Err(Failure::Cut { at, .. }))) => rule(RuleResult::Cut(at)),
        (Step::Require { .. }, _) => rule(RuleResult::Value(Value::bool(goes_on))),
        (Step::Force { .. }, _) => Some(Event::Forced),
        (Step::Visit { place: Place::Parent, .. }, _) => child(production.children.len() - 1, MAX_CHILDREN),
        (Step::Hole { .. }, _) => child(0, 0),
        (
            &(Step::Visit { place: Place::Child(place), .. }
            | Step::Graft { child: place, .. }
            | Step::Defer { child: place, .. }),
            _,
        ) => child(place, place),
        _ => None,
    };
    event.into_iter().chain(stop.map(Event::Leave)).for_each(|event| cx.notify(event));
}

/// Deals with a fault, if there is one, and says whether the visit goes on.
#[inline]
fn passes(cx: &mut Context<'_>, node: Ref, fault: OnFault) -> bool {
    fault == OnFault::Never || !cx.store.has_fault() || !cx.fault(node, fault == OnFault::Fail)
}
