//! Evaluating the attributes of a forest, which prunes it to a tree.
//!
//! An [`Evaluator`] visits each node once for each set of inherited values: it takes those as
//! arguments, and gives back the node of the pruned tree and the synthesized values, or
//! [`Ref::FAILED`]. Nothing is stored on the forest. The [`Context`] does all that is the same for
//! generated code and the interpreter: ambiguities, cells, deferred children and errors. An [`Observer`]
//! can watch it.

mod ambiguity;
mod cells;
mod circular;
mod failure;
mod grafts;
mod invariants;
mod job;
mod observer;
mod readings;
mod request;
mod resolution;
mod stream;
mod tasks;
mod thread;
mod work_queue;
mod workers;

pub use observer::{Attempt, Enclosure, Event, MemoKey, Observer, Preference, RuleResult, VisitResult};
pub use request::{Request, Statistics};
pub use resolution::{Resolution, resolve, resolve_from_feed};
pub use thread::Arenas;

use crate::diagnostic::Diagnostic;
use crate::forest::{Forest, Nodes, Ref, encode, header};
use crate::ids::{AttributeId, FunctionId, ProductionId, SymbolId, TokenId};
use crate::language::{Demand, Goal, Signature};
use crate::parser::{Input, Parser};
use crate::tree::Kept;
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

/// The values of the ports on one side of a signature.
pub type Values<'a> = smallvec::SmallVec<[Value<'a>; 6]>;

/// Why a visit failed.
#[derive(Clone, Copy)]
pub enum Failure<'a> {
    /// A `require` does not hold. Most such reasons are never shown, so the message is not made yet.
    Cut {
        /// Gives the message.
        message: FunctionId,
        /// What the `require` read.
        arguments: &'a [Value<'a>],
        /// The token to blame.
        at: TokenId,
    },
    /// A rule on which some `require` depends has no result. That decides nothing, so it cuts nothing.
    Fault(&'static str, TokenId),
    /// Several readings remain: the children of this node of the tree.
    Undecided(Ref),
}

/// Something that a visit leaves behind, and that counts only if its alternative is kept.
#[derive(Clone, Copy)]
enum Effect<'a> {
    /// A deferred child to work on.
    Job(job::Job<'a>),
    /// A rule with no result, on which no `require` depends.
    Fault(&'static str, TokenId),
    /// An attribute to keep in the tree.
    Keep { node: Ref, attribute: AttributeId, inherited: bool, lazy: bool, value: Value<'a> },
    /// A value to hold to its invariant.
    InvariantCheck(&'a invariants::InvariantCheck<'a>),
    /// A hole was visited. The node that grafted it takes this away.
    HoleVisit(&'a grafts::HoleVisit<'a>),
    /// A failure that does not cut the alternative around it, and where it is.
    Failed(&'a (Failure<'a>, TokenId)),
}

/// How many effects there were at some moment.
#[derive(Clone, Copy)]
pub struct Mark(usize);

/// One thread's state.
pub struct Context<'a> {
    /// What rules can reach.
    pub store: Store<'a>,
    /// How much is being evaluated.
    pub goal: Goal,
    /// What is asked for. It always holds [`Demand::PRUNING`].
    demand: Demand,
    input: Input<'a>,
    feed: Option<&'a crate::lexer::Feed>,
    evaluator: &'a dyn Evaluator,
    signatures: &'a [Signature],
    keep: &'a [AttributeId],
    check_invariants: bool,
    parser: Parser,
    forest: Forest<'a>,
    /// The segment of the tree that is being built, its number, and those that are full.
    tree: Vec<u32>,
    segment: u32,
    segments: Vec<(u32, Vec<u32>)>,
    /// The items of the lists that are being visited: those still to do, and the finished ones.
    items: Vec<Ref>,
    effects: Vec<Effect<'a>>,
    /// Why the last visit failed.
    failure: Failure<'a>,
    alternatives: ambiguity::State<'a>,
    cells: cells::Cells<'a>,
    grafts: grafts::State<'a>,
    /// Set while the main thread visits a chunk.
    stream: Option<Box<stream::Stream<'a>>>,
    observer: Option<Rc<dyn Observer<'a> + 'a>>,
    kept: Vec<Kept>,
    errors: Vec<Diagnostic>,
    statistics: Statistics,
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
        Value::token(self.nodes().first_token(node))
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

    fn initial(&mut self, attribute: AttributeId) -> Value<'a> {
        let declared = &self.input.language.semantics.attributes[attribute];
        let initial = declared.initial.filter(|_| self.needs(declared.needed_by));
        initial.map_or(Value::ZERO, |function| self.evaluator.call(&mut self.store, function, &[]))
    }
}
