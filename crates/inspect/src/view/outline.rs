//! The nodes that a view draws. Lists are flat, and a unit production is drawn only if it does more
//! than copy.

use super::region::Region;
use crate::trace::{Failure, Fate, Kind, NodeId, ROOT, Trace};
use hashbrown::HashMap;
use secateur_compiler::grammar::Shape;
use secateur_runtime::language::Form;

/// Readings that are cut can multiply without end. These are the most nodes that are drawn in them:
/// in all, under one outermost ambiguity, and there before a cut inside a cut is left out.
const MAX_CUT_NODES: usize = 200_000;
const MAX_CUT_NEARBY: usize = 5000;
const MAX_CUT_TWICE: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    /// It is in the tree.
    Kept,
    /// It is in a reading that lost.
    Cut,
    /// A `require` of its own does not hold, or it has an error, or no reading.
    Failed,
    /// It is in one of several readings that remain.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Node,
    Ambiguity,
    Token,
    List,
    Error,
    /// A reading whose inside is left out, or a child that is drawn elsewhere.
    Stub,
}

pub(super) struct Entry<'a> {
    pub(super) node: NodeId,
    /// The root is its own parent.
    pub(super) parent: usize,
    pub(super) class: Class,
    pub(super) status: Status,
    pub(super) title: String,
    /// The label of its place in its parent.
    pub(super) label: &'a str,
    /// If it is a reading, the child of the ambiguity.
    pub(super) reading: Option<NodeId>,
}

pub(super) struct Outline<'a> {
    /// Each before its children.
    pub(super) entries: Vec<Entry<'a>>,
    /// The entry of each node that is drawn, and of each beginning of a list.
    pub(super) index: HashMap<NodeId, usize>,
}

#[derive(Clone, Copy)]
struct Pending<'a> {
    node: NodeId,
    parent: usize,
    label: &'a str,
    /// What the readings around it make of it, and how many of them are cut.
    status: Status,
    cuts: u32,
}

/// The first node at or under one that is drawn.
fn drawn(trace: &mut Trace<'_>, mut node: NodeId) -> Option<NodeId> {
    loop {
        let is_skipped = match trace.node(node).kind {
            Kind::Boundary { .. } | Kind::Graft | Kind::UnitChain(_) => true,
            Kind::Production(id) if trace.grammar.productions[id].hole => true,
            Kind::Production(id) => {
                trace.is_transparent(id)
                    || matches!(trace.grammar.symbols[trace.node(node).symbol].shape, Shape::Optional(_))
            }
            Kind::Token if trace.node(node).tokens().is_empty() => return None,
            _ => false,
        };
        if !is_skipped {
            return Some(node);
        }
        node = trace.children(node).next()?;
    }
}

/// Whether a node is itself the cause of a failure.
pub(super) fn own_failure(trace: &mut Trace<'_>, node: NodeId) -> Option<Failure> {
    let failure = trace.check(node).err()?;
    let is_own = match failure {
        Failure::Undecided(_) => false,
        _ => trace.node(node).kind == Kind::Ambiguity || trace.defining_node(failure.slot()) == node,
    };
    is_own.then_some(failure)
}

impl<'a> Outline<'a> {
    pub(super) fn new(trace: &mut Trace<'a>, region: &Region) -> Self {
        let mut outline = Self { entries: Vec::new(), index: HashMap::new() };
        let mut work = vec![Pending { node: ROOT, parent: 0, label: "", status: Status::Kept, cuts: 0 }];
        let (mut cut_nodes, mut nearby) = (0, 0);
        while let Some(mut pending) = work.pop() {
            let is_reading = outline.entries.get(pending.parent).is_some_and(|parent| parent.class == Class::Ambiguity);
            match is_reading.then(|| trace.final_fate(pending.node).0) {
                Some(Fate::Cut(_) | Fate::Beaten(_)) => {
                    (pending.status, pending.cuts) = (Status::Cut, pending.cuts + 1)
                }
                Some(Fate::Undecided) if pending.status == Status::Kept => pending.status = Status::Open,
                _ => {}
            }
            let Some(node) = drawn(trace, pending.node).or(outline.entries.is_empty().then_some(ROOT)) else {
                continue;
            };
            let is_outermost = trace.node(node).kind == Kind::Ambiguity && !trace.node(node).speculative;
            (cut_nodes, nearby) = (cut_nodes + usize::from(pending.cuts > 0), nearby + usize::from(pending.cuts > 0));
            nearby = if is_outermost && pending.cuts == 0 { 0 } else { nearby };
            let room = if pending.cuts > 1 { MAX_CUT_TWICE } else { MAX_CUT_NEARBY };
            let is_stub = is_reading && pending.cuts > 0 && (nearby > room || cut_nodes > MAX_CUT_NODES);
            let entry = Entry { reading: is_reading.then_some(pending.node), ..entry(trace, node, pending, is_stub) };
            let inner = Pending { parent: outline.entries.len(), label: "", ..pending };
            outline.index.insert(node, inner.parent);
            let children = outline.children(trace, node, entry.class, inner);
            work.extend(children.into_iter().rev().filter(|child| region.meets(&trace.node(child.node).tokens())));
            outline.entries.push(entry);
        }
        outline
    }

    fn children(
        &mut self,
        trace: &mut Trace<'a>,
        mut node: NodeId,
        class: Class,
        inner: Pending<'a>,
    ) -> Vec<Pending<'a>> {
        let mut children = Vec::new();
        match class {
            Class::Ambiguity => children.extend(trace.readings(node).into_iter().map(|node| Pending { node, ..inner })),
            Class::List => {
                while let Some(form @ (Form::First | Form::Append)) = trace.form(node) {
                    self.index.insert(node, inner.parent);
                    children.extend(trace.children(node).next_back().map(|node| Pending { node, ..inner }));
                    if form == Form::First {
                        break;
                    }
                    node = trace.child(node, 0);
                }
                children.extend((trace.form(node) != Some(Form::First)).then_some(Pending { node, ..inner }));
                children.reverse();
            }
            Class::Node => {
                let labels = trace.production(node).into_iter().flat_map(|production| &production.children);
                let labels = labels.map(|child| child.label.as_deref().unwrap_or_default());
                children.extend(trace.children(node).zip(labels).map(|(node, label)| Pending { node, label, ..inner }));
            }
            Class::Token | Class::Error | Class::Stub => {}
        }
        children
    }
}

fn entry<'a>(trace: &mut Trace<'a>, node: NodeId, pending: Pending<'a>, is_stub: bool) -> Entry<'a> {
    let symbol = trace.grammar.symbols[trace.node(node).symbol].name.clone();
    let (class, title) = match (trace.node(node).kind, trace.production(node)) {
        (Kind::Token, _) => (Class::Token, trace.quote(node, 40)),
        (Kind::Ambiguity, _) => (Class::Ambiguity, symbol),
        (Kind::Link, _) => (Class::Stub, symbol),
        (Kind::Error, _) if trace.node(node).made => (Class::Error, "no tree".to_owned()),
        (Kind::Error, _) => (Class::Error, "syntax error".to_owned()),
        (_, Some(production)) if is_stub => (Class::Stub, production.kind.clone()),
        (_, Some(production)) if matches!(production.form, Form::First | Form::Append) => (Class::List, symbol),
        (_, production) => (Class::Node, production.map_or(symbol, |production| production.kind.clone())),
    };
    let status = match class {
        Class::Token => pending.status,
        Class::Error => Status::Failed,
        Class::Ambiguity if pending.status == Status::Kept && trace.surviving_readings(node).len() > 1 => Status::Open,
        _ => own_failure(trace, node).map_or(pending.status, |_| Status::Failed),
    };
    Entry { node, parent: pending.parent, class, status, title, label: pending.label, reading: None }
}
