//! One thread's [`Context`], with the steps of a visit that an [`Evaluator`] takes on it.

use super::cell_table::Cells;
use super::effects::Effect;
use super::observer::Observer;
use super::statistics::Statistics;
use super::stream_state::{SharedForests, Stream};
use super::visit::Failure;
use super::{alternatives, graft_state};
use crate::diagnostic::Diagnostic;
use crate::forest::{Forest, Nodes, Ref, encode, header};
use crate::ids::{AttributeId, FunctionId, ProductionId, SymbolId, TokenId};
use crate::language::{Demand, Goal, Signature};
use crate::parser::{Input, Parser};
use crate::reuse::StretchStore;
use crate::tree::{Kept, Segment};
use crate::value::{Store, Value};
use std::rc::Rc;

/// The rules of a grammar, ready to run.
pub trait Evaluator: Sync {
    /// Visits `node` as `symbol`, whose signature for the context's goal orders the two slices.
    fn visit<'a>(
        &self,
        cx: &mut Context<'a>,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref;

    /// Calls a function.
    fn call<'a>(&self, store: &mut Store<'a>, function: FunctionId, arguments: &[Value<'a>]) -> Value<'a>;
}

/// One thread's state.
pub struct Context<'a> {
    /// What rules can reach.
    pub store: Store<'a>,
    /// How much is being evaluated.
    pub goal: Goal,
    /// What is asked for. It always holds [`Demand::PRUNING`].
    pub(super) demand: Demand,
    pub(super) input: Input<'a>,
    pub(super) feed: Option<&'a crate::lexer::Feed>,
    pub(super) evaluator: &'a dyn Evaluator,
    pub(super) signatures: &'a [Signature],
    pub(super) keep: &'a [AttributeId],
    pub(super) check_invariants: bool,
    pub(super) body_filter: Option<&'a super::body_filter::BodyFilter>,
    pub(super) kept_forests: Option<&'a super::kept_forests::KeptForests>,
    pub(super) parser: Parser,
    pub(super) forest: Forest<'a>,
    /// The segment of the tree that is being built, its number, and those that are full.
    pub(super) tree: Vec<u32>,
    pub(super) segment: u32,
    pub(super) segments: Vec<(u32, Segment)>,
    /// The items of the lists that are being visited: those still to do, and the finished ones.
    pub(super) items: Vec<Ref>,
    pub(super) effects: Vec<Effect<'a>>,
    /// Why the last visit failed.
    pub(super) failure: Failure<'a>,
    pub(super) alternatives: alternatives::State<'a>,
    pub(super) cells: Cells<'a>,
    pub(super) grafts: graft_state::State<'a>,
    /// Set while the main thread visits a chunk.
    pub(super) stream: Option<Box<Stream<'a>>>,
    pub(super) reuse: Option<&'a StretchStore>,
    /// Set while a stretch with a recorded parse is visited.
    pub(super) shared_forests: Option<SharedForests<'a>>,
    pub(super) observer: Option<Rc<dyn Observer<'a> + 'a>>,
    pub(super) kept: Vec<Kept>,
    pub(super) assumed: Vec<TokenId>,
    /// Absent unless they are asked for.
    pub(super) disputed: Option<Vec<(TokenId, ProductionId)>>,
    pub(super) errors: Vec<Diagnostic>,
    pub(super) statistics: Statistics,
}

/// A list that is being visited. Its items are replaced one by one with their trees.
pub struct ListVisit {
    base: usize,
    next: usize,
    /// An ambiguous beginning, to be visited as a list before the items.
    pub prefix: Option<Ref>,
}

impl<'a> Context<'a> {
    /// The nodes of the forest.
    #[inline]
    pub fn nodes(&self) -> Nodes<'_> {
        self.forest.nodes()
    }

    /// The first `N` children of a node of the forest.
    #[inline]
    pub fn children<const N: usize>(&self, node: Ref) -> [Ref; N] {
        let words = &self.forest.words[node.offset() + 1..][..N];
        std::array::from_fn(|index| Ref(words[index]))
    }

    /// The first token of a node, as a value.
    #[inline]
    pub fn token(&self, node: Ref) -> Value<'a> {
        self.store.labels.value(self.nodes().first_token(node))
    }

    /// Adds a node to the tree.
    #[inline]
    pub fn build<const N: usize>(&mut self, production: ProductionId, children: [Ref; N]) -> Ref {
        let node = Ref::node(self.tree.len());
        self.tree.extend(std::iter::once(header(production, N)).chain(children.map(|child| child.0)));
        node
    }

    /// Adds a node with any number of children to the tree.
    pub fn build_from(&mut self, production: ProductionId, children: &[Ref]) -> Ref {
        let node = Ref::node(self.tree.len());
        self.tree.extend(encode(production, children));
        node
    }

    /// Begins a visit to a list, whose two productions are `first` and the one after it.
    #[inline]
    pub fn open_list(&mut self, mut node: Ref, first: ProductionId) -> ListVisit {
        let (nodes, base) = (self.forest.nodes(), self.items.len());
        let prefix = loop {
            let production = nodes.production(node);
            if production != first && production.0 != first.0 + 1 {
                break Some(node);
            }
            let children = nodes.words(node);
            self.items.push(Ref(children[children.len() - 1]));
            if production == first {
                break None;
            }
            node = Ref(children[0]);
        };
        ListVisit { base, next: self.items.len(), prefix }
    }

    /// The next item to visit.
    #[inline]
    pub fn next_item(&mut self, list: &mut ListVisit) -> Option<Ref> {
        (list.next > list.base).then(|| {
            list.next -= 1;
            self.items[list.next]
        })
    }

    /// Takes the tree of the last item that [`Context::next_item`] gave.
    #[inline]
    pub fn finish_item(&mut self, list: &ListVisit, tree: Ref) {
        self.items[list.next] = tree;
    }

    /// Ends the visit to a list, where `list.prefix` now is the tree of the prefix.
    #[inline]
    pub fn close_list(&mut self, list: ListVisit, first: ProductionId) -> Ref {
        self.items.extend(list.prefix);
        let items = &mut self.items[list.base..];
        items.reverse();
        let node = Ref::node(self.tree.len());
        self.tree.extend(encode(ProductionId(first.0 + u16::from(list.prefix.is_some())), items));
        self.items.truncate(list.base);
        node
    }

    /// Ends the visit to a list with an item that is not ok.
    pub fn abandon_list(&mut self, list: ListVisit) -> Ref {
        self.items.truncate(list.base);
        Ref::FAILED
    }

    /// Visits an ambiguity, a link or an error node.
    #[inline(never)]
    pub fn visit_special(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        match self.nodes().production(node) {
            ProductionId::AMBIGUITY => self.choose(symbol, node, inherited, synthesized),
            ProductionId::LINK => self.follow_link(symbol, node, inherited, synthesized),
            _ => self.error_node(symbol, node, inherited, synthesized),
        }
    }

    /// Runs `visit` with more stack, when [`Store::stack_is_low`].
    #[inline]
    pub fn with_more_stack<R>(&mut self, visit: impl FnOnce(&mut Self) -> R) -> R {
        Store::with_more_stack(self, |cx| &mut cx.store, visit)
    }

    /// Whether a value must be worked out, given what needs it.
    #[inline]
    pub fn needs(&self, needed_by: Demand) -> bool {
        self.demand.meets(needed_by)
    }

    /// Whether any attribute is to be kept in the tree.
    #[inline]
    pub fn is_keeping(&self) -> bool {
        !self.keep.is_empty()
    }

    /// Keeps the selected attributes of a node of the tree.
    #[cold]
    pub fn keep(&mut self, symbol: SymbolId, node: Ref, inherited: &[Value<'a>], synthesized: &[Value<'a>]) {
        let signature = &self.signatures[symbol];
        for (ports, values, inherited) in
            [(&signature.inherited, inherited, true), (&signature.synthesized, synthesized, false)]
        {
            for (port, &value) in ports.iter().zip(values).filter(|(port, _)| self.keep.contains(&port.attribute)) {
                self.effects.push(Effect::Keep { node, attribute: port.attribute, inherited, lazy: port.lazy, value });
            }
        }
    }

    pub(super) fn initial(&mut self, attribute: AttributeId) -> Value<'a> {
        let declared = &self.input.language.semantics.attributes[attribute];
        let initial = declared.initial.filter(|_| self.needs(declared.needed_by));
        initial.map_or(Value::ZERO, |function| self.evaluator.call(&mut self.store, function, &[]))
    }
}
