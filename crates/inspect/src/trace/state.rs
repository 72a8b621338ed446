//! The state of a [`Trace`], and the questions about it that every job asks.

use super::Arena;
use super::caches::{LookupCache, SlotCache};
use super::failures::{Failure, FailureId};
use super::keys::{Key, Slot};
use super::nodes::{Kind, Node, NodeId, ROOT};
use super::recording::{DecisionId, Recorder, Recording, Visited};
use super::route_table::Routes;
use crate::citation::Citation;
use crate::subject::{Rules, Subject, escape_controls, shortened};
use hashbrown::HashMap;
use secateur_compiler::grammar::{Grammar, Production};
use secateur_compiler::plan::Plans;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::evaluation::{Context, Request};
use secateur_runtime::forest::Ref;
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId};
use secateur_runtime::language::{Form, Goal};
use secateur_runtime::value::{Datum, Value};
use std::ops::Range;
use std::rc::Rc;

/// The attributed forest of a text, as far as it has been looked at.
pub struct Trace<'a> {
    pub(crate) subject: &'a Subject<'a>,
    pub(crate) grammar: &'a Grammar,
    /// The interpreter's context, which has the forest and the values.
    pub(crate) cx: Context<'a>,
    pub(super) recorder: Rc<Recorder<'a>>,
    /// The `prefer` for each winner and loser that it was sought for.
    pub(crate) preferences: HashMap<(ProductionId, ProductionId), Option<Citation>>,
    pub(super) nodes: Vec<Node>,
    /// The visit to each node, once it has been asked for.
    pub(super) visits: Vec<Option<Result<Visited, FailureId>>>,
    /// The forest of each deferred child that has been parsed.
    pub(super) parsed: HashMap<(SymbolId, u32, u32), Ref>,
    pub(super) joins_unit_chains: bool,
    pub(super) routes: Routes,
    /// The maker of some slots, and the number of copies since.
    pub(super) makers: HashMap<Slot, (Slot, usize)>,
    /// Why no reading is left. All nodes that share a decision share this.
    pub(super) failed_decisions: HashMap<DecisionId, FailureId>,
    /// The node that each link stands for.
    pub(super) links: HashMap<NodeId, Option<NodeId>>,
    pub(super) slots: SlotCache<'a>,
    pub(super) lookups: LookupCache,
}

impl<'a> Trace<'a> {
    /// Begins a trace. Nothing is parsed yet.
    pub fn new(subject: &'a Subject<'a>, arena: &'a Arena) -> Self {
        // A rule that a partial plan leaves out spoils all that follows it, so such a plan runs as little as it can.
        let is_partial = subject.rules.interpreter.compiled().plans.is_partial;
        Self::with_goal(subject, arena, if is_partial { Goal::Prune } else { Goal::All })
    }

    /// A trace in which the interpreter evaluates what `goal` needs.
    pub(crate) fn with_goal(subject: &'a Subject<'a>, arena: &'a Arena, goal: Goal) -> Self {
        let (Rules { grammar, interpreter, features, .. }, recorder) = (subject.rules, Rc::new(Recorder::new()));
        let request = Request { goal, features, ..Request::new(subject.input(), interpreter) };
        let mut trace = Self {
            subject,
            grammar,
            cx: Context::observed(request, arena, recorder.clone()),
            recorder,
            preferences: HashMap::new(),
            nodes: Vec::new(),
            visits: Vec::new(),
            parsed: HashMap::new(),
            joins_unit_chains: false,
            routes: Routes::default(),
            makers: HashMap::new(),
            failed_decisions: HashMap::new(),
            links: HashMap::new(),
            slots: SlotCache::default(),
            lookups: LookupCache::default(),
        };
        trace.set_root(grammar.start, subject.tokens.all());
        trace
    }

    /// Leaves out the unit productions that only copy, which are most of the nodes. The debugger
    /// needs them, since the fault can be there.
    pub fn with_shortcuts(self) -> Self {
        Self { joins_unit_chains: true, ..self }
    }

    pub(super) fn recording(&self) -> std::cell::Ref<'_, Recording<'a>> {
        self.recorder.0.borrow()
    }

    pub(super) fn plans(&self) -> &'a Plans {
        &self.subject.rules.interpreter.compiled().plans
    }

    /// Those of the lexer, and of the parts that have been parsed.
    pub(crate) fn syntax_errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.subject.tokens.errors().iter().chain(self.cx.errors())
    }

    pub(crate) fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node]
    }

    /// How many nodes have been unfolded.
    pub(crate) fn size(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn production(&self, node: NodeId) -> Option<&'a Production> {
        if let Kind::Production(id) = self.nodes[node].kind { Some(&self.grammar.productions[id]) } else { None }
    }

    pub(crate) fn form(&self, node: NodeId) -> Option<Form> {
        self.production(node).map(|production| production.form)
    }

    pub(crate) fn span(&self, node: NodeId) -> Span {
        self.subject.span(self.nodes[node].tokens())
    }

    pub(crate) fn quote(&self, node: NodeId, limit: usize) -> String {
        let Node { made: true, forest, .. } = self.nodes[node] else {
            return self.subject.quote(self.nodes[node].tokens(), limit);
        };
        let words =
            self.cx.nodes().tokens(forest).take(limit.saturating_mul(4)).map(|token| self.subject.spelling(token));
        shortened(words.collect::<Vec<_>>().join(" "), limit)
    }

    /// A tree that is a value, as text.
    pub(crate) fn spell_tree(&self, tree: Value<'a>) -> String {
        escape_controls(&tree.spelling(self.subject.input(), Some(self.cx.nodes())))
    }

    pub(crate) fn overlaps(&self, node: NodeId, tokens: &Range<u32>) -> bool {
        self.nodes[node].start < tokens.end && tokens.start < self.nodes[node].end
    }

    /// The nodes above one, from its parent up.
    pub(crate) fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| (node != ROOT).then(|| self.nodes[node].parent)).skip(1)
    }

    /// Goes through the nodes from `top` down in the order of the text, and under those for which
    /// `enter` is true. At an ambiguity it takes the readings that count: see [`Trace::surviving_readings`].
    pub(crate) fn walk(&mut self, top: NodeId, mut enter: impl FnMut(&mut Self, NodeId) -> bool) {
        let mut work = vec![top];
        while let Some(node) = work.pop() {
            match (enter(self, node), self.nodes[node].kind) {
                (false, _) => {}
                (true, Kind::Ambiguity) => work.extend(self.surviving_readings(node).into_iter().rev()),
                (true, _) => work.extend(self.children(node).rev()),
            }
        }
    }

    /// The failures that become errors, in the order of the text.
    pub(crate) fn errors(&mut self, within: &Range<u32>) -> Vec<Failure> {
        let mut errors = Vec::new();
        self.walk(ROOT, |trace, node| {
            let near = node == ROOT || trace.overlaps(node, within);
            let failure = if near { trace.caught_failure(node) } else { None };
            errors.extend(failure);
            near && failure.is_none()
        });
        errors
    }

    /// The failure that a boundary has stopped.
    pub(crate) fn caught_failure(&mut self, node: NodeId) -> Option<Failure> {
        let Kind::Boundary { .. } = self.nodes[node].kind else { return None };
        let child = self.child(node, 0);
        self.check(child).err()
    }

    /// Where the errors of the whole text are, as offsets in order. For holding the trace to a run with no observer.
    pub fn error_offsets(&mut self) -> Vec<u32> {
        let failures = self.errors(&self.subject.tokens.all());
        let mut offsets: Vec<u32> = failures.into_iter().map(|failure| self.blamed(failure).start).collect();
        offsets.extend(self.syntax_errors().map(|error| error.span.start));
        offsets.sort();
        offsets.dedup();
        offsets
    }

    /// The attributes of the root, for the same use.
    pub fn results(&mut self) -> Vec<Datum> {
        let input = self.subject.input();
        let result = |&attribute: &AttributeId| {
            let value = self.value(ROOT.slot(Key::Synthesized(attribute))).unwrap_or_default();
            Datum::new(input, input.language.semantics.attributes[attribute].ty, value)
        };
        input.language.semantics.complete[input.language.syntax.start]
            .synthesized
            .iter()
            .map(|port| &port.attribute)
            .map(result)
            .collect()
    }

    /// The text that a failure is reported at.
    pub(crate) fn blamed(&self, failure: Failure) -> Span {
        match failure {
            Failure::Cut(_, token) => self.subject.tokens.span(token),
            _ => self.span(self.defining_node(failure.slot())),
        }
    }
}
