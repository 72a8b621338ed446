//! The computation tree. Calls are shared, so it is in truth a graph with no cycles.

use crate::trace::{Key, Kind, NodeId, Origin, ROOT, Slot, Trace, with_stack};
use hashbrown::{HashMap, HashSet};
use secateur_compiler::grammar::Body;
use secateur_runtime::ids::AttributeId;
use smallvec::SmallVec;

/// The most nodes that a search unfolds.
const MAX_NODES: usize = 40_000_000;

const FEW_SLOTS: usize = 32;

secateur_runtime::index_types! {
    /// A call.
    CallId(u32);
}

/// The work that went into one value, as far as it was done on one node.
pub(super) struct Call {
    pub(super) slot: Slot,
    /// The rules that may be wrong: all but the generated copies.
    pub(super) rules: Vec<Slot>,
    /// The generated copies, except on unit productions and lists.
    pub(super) copies: Vec<Slot>,
    pub(super) calls: SmallVec<[CallId; 2]>,
    /// The node's inherited attributes that were used.
    pub(super) inputs: SmallVec<[AttributeId; 4]>,
    /// Whether a rule of its own does more than copy.
    computes: bool,
    /// Whether any rule in or under it may be wrong.
    has_rules: bool,
    /// Whether it is more than a copy of an input, or of one call under it.
    pub(super) askable: bool,
}

impl Call {
    fn new(slot: Slot) -> Self {
        let (calls, inputs) = Default::default();
        Self {
            slot,
            rules: Vec::new(),
            copies: Vec::new(),
            calls,
            inputs,
            computes: false,
            has_rules: false,
            askable: false,
        }
    }

    pub(super) fn input_slots(&self) -> impl Iterator<Item = Slot> {
        self.inputs.iter().map(|&attribute| self.slot.node.slot(Key::Inherited(attribute)))
    }
}

/// The trace has grown too large to go on.
#[derive(Debug)]
pub(super) struct TooLarge;

#[derive(Default)]
pub(super) struct Calls {
    pub(super) all: Vec<Call>,
    known: HashMap<Slot, CallId>,
}

impl Calls {
    fn add(&mut self, call: Call) -> CallId {
        self.all.push(call);
        CallId::new(self.all.len() - 1)
    }

    /// All that went into some values of one node, up to the root.
    pub(super) fn history(&mut self, trace: &mut Trace<'_>, slots: &[Slot]) -> Result<CallId, TooLarge> {
        let (mut whole, mut node, mut wanted) = (Call::new(slots[0]), slots[0].node, slots.to_vec());
        if let [only @ Slot { key: Key::Ok | Key::Synthesized(_), .. }] = *slots {
            let own = self.call(trace, only)?;
            whole.calls.push(own);
            wanted = self.all[own].inputs.iter().map(|&attribute| node.slot(Key::Inherited(attribute))).collect();
        }
        while !wanted.is_empty() || trace.node(node).made || trace.is_shared(node) {
            self.explore(trace, node, std::mem::take(&mut wanted), &mut whole)?;
            wanted.extend(whole.inputs.drain(..).map(|attribute| node.slot(Key::Inherited(attribute))));
            if node == ROOT {
                whole.rules.append(&mut wanted);
            }
            wanted.extend(trace.tree_of(node));
            node = trace.node(node).parent;
        }
        Ok(self.add(whole))
    }

    fn call(&mut self, trace: &mut Trace<'_>, slot: Slot) -> Result<CallId, TooLarge> {
        if let Some(&known) = self.known.get(&slot) {
            return Ok(known);
        }
        if let Some(target) = (trace.node(slot.node).kind == Kind::Link).then(|| trace.linked(slot.node)).flatten() {
            return self.call(trace, target.slot(slot.key));
        }
        if trace.size() > MAX_NODES {
            return Err(TooLarge);
        }
        let mut call = Call::new(slot);
        with_stack(|| self.explore(trace, slot.node, vec![slot], &mut call))?;
        let has_rules = call.calls.iter().filter(|&&inner| self.all[inner].has_rules).count();
        call.has_rules = has_rules > 0 || !call.rules.is_empty();
        call.askable = match trace.node(slot.node).kind {
            Kind::Production(_) => call.computes || has_rules > 1,
            kind => (kind, slot.key) == (Kind::Ambiguity, Key::Ok),
        };
        let id = match call.calls[..] {
            [only]
                if call.rules.is_empty()
                    && call.copies.is_empty()
                    && !call.askable
                    && self.all[only].inputs == call.inputs =>
            {
                only
            }
            _ => self.add(call),
        };
        self.known.insert(slot, id);
        Ok(id)
    }

    /// Follows some slots back through the rules of one node.
    fn explore(
        &mut self,
        trace: &mut Trace<'_>,
        node: NodeId,
        mut slots: Vec<Slot>,
        call: &mut Call,
    ) -> Result<(), TooLarge> {
        let (mut next, mut seen) = (0, HashSet::<Slot>::new());
        while let Some(&slot) = slots.get(next) {
            next += 1;
            // What makes a computed tree, and what that gives a shared child, is the work of the node above.
            let is_inline = trace.node(slot.node).kind == Kind::Graft || trace.is_shared(slot.node);
            let more = match slot.key {
                Key::Inherited(attribute) if slot.node == node => {
                    call.inputs.push(attribute);
                    continue;
                }
                Key::Ok | Key::Synthesized(_)
                    if !is_inline && (slot.node != node || slot.key == Key::Ok && slot != call.slot) =>
                {
                    let inner = self.call(trace, slot)?;
                    call.calls.push(inner);
                    self.all[inner].inputs.iter().map(|&attribute| slot.node.slot(Key::Inherited(attribute))).collect()
                }
                _ => {
                    note_rule(trace, slot, call);
                    trace.inputs(slot)
                }
            };
            for input in more {
                // Most calls have a few slots, and need no table.
                if !slots.iter().take(FEW_SLOTS).any(|&known| known == input)
                    && (slots.len() < FEW_SLOTS || seen.insert(input))
                {
                    slots.push(input);
                }
            }
        }
        call.inputs.sort();
        Ok(())
    }

    /// Each call under one, itself included, once and in no order.
    pub(super) fn under(&self, top: CallId) -> impl Iterator<Item = &Call> {
        let (mut seen, mut work) = (vec![false; self.all.len()], vec![top]);
        std::iter::from_fn(move || {
            let call = &self.all[work.pop()?];
            work.extend(call.calls.iter().filter(|&&inner| !std::mem::replace(&mut seen[inner], true)));
            Some(call)
        })
    }
}

fn note_rule(trace: &mut Trace<'_>, slot: Slot, call: &mut Call) {
    match trace.origin(slot) {
        Origin::Rule(node, rule) if rule.span.is_none() && rule.body == Body::Copy => {
            call.copies.extend((trace.form(node) == Some(secateur_runtime::language::Form::Node)).then_some(slot));
        }
        Origin::Rule(_, rule) => {
            call.rules.push(slot);
            // A generated rule that reads nothing only hands on the attribute's first value.
            call.computes |= rule.body != Body::Copy && (rule.span.is_some() || !rule.operands.is_empty());
        }
        Origin::Checks if trace.node(slot.node).kind == Kind::Ambiguity && trace.cite(slot).is_some() => {
            call.rules.push(slot)
        }
        _ => {}
    }
}
