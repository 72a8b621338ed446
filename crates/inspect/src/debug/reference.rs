//! Another version of the grammar, as the one who answers.
//!
//! It traces the same text. Nodes of the two traces are paired by their symbols and places, and
//! values are compared by the names in them, so the versions may differ in more than one rule.

use super::computation::Call;
use super::question::Answer;
use super::suspect::{Suspect, suspect};
use crate::citation::Citation;
use crate::trace::{Failure, Key, Kind, NodeId, ROOT, Slot, Trace};
use hashbrown::{HashMap, HashSet};
use secateur_compiler::grammar::Target;
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::AttributeId;
use secateur_runtime::language::Form;
use std::collections::VecDeque;

pub(super) struct Reference<'r, 'b> {
    trace: &'r mut Trace<'b>,
    pairs: HashMap<NodeId, Option<NodeId>>,
    /// The fingerprints of objects, in the other trace and in this one.
    fingerprints: [HashMap<usize, u64>; 2],
}

fn symbol<'a>(trace: &Trace<'a>, node: NodeId) -> &'a str {
    &trace.grammar.symbols[trace.node(node).symbol].name
}

/// What tells a reading from the others: the symbols down to its first node, and that node's parts.
fn outline<'a>(trace: &mut Trace<'a>, mut node: NodeId) -> Vec<(&'a str, Span)> {
    let mut outline = Vec::new();
    loop {
        let children = trace.production(node).map(|_| trace.children(node)).into_iter().flatten();
        outline.extend(children.clone().map(|child| {
            (if trace.node(child).kind == Kind::Token { "" } else { symbol(trace, child) }, trace.span(child))
        }));
        match children.last() {
            Some(child) if trace.form(node) == Some(Form::Unit) => node = child,
            _ => return outline,
        }
    }
}

/// The rules or locals of a node that are like one, each with its text or name.
fn peers(trace: &Trace<'_>, slot: Slot) -> Vec<(Key, String)> {
    let Some(production) = trace.production(slot.node) else { return Vec::new() };
    if let Key::Local(_) = slot.key {
        let alike = (0..).zip(&production.locals).filter(|local| local.1 == trace.name_of(slot));
        return alike.map(|(index, _)| (Key::Local(index), String::new())).collect();
    }
    let requires = (0..).zip(&production.rules).filter(|(_, rule)| matches!(rule.target, Target::Require { .. }));
    requires
        .map(|(index, rule)| {
            (Key::Require(index), trace.subject.rules.files.text(rule.span.unwrap_or_default()).to_owned())
        })
        .collect()
}

/// A slot's value, or how it fails, in terms that do not depend on the version.
fn comparable(trace: &mut Trace<'_>, slot: Slot, fingerprints: &mut HashMap<usize, u64>) -> Result<u64, (String, u32)> {
    match trace.value(slot) {
        Ok(value) => Ok(trace.fingerprint(trace.type_of(slot), value, fingerprints)),
        Err(failure @ Failure::Cut(rule, _)) if matches!(slot.key, Key::Ok | Key::Require(_)) => {
            Err((format!("{:?}", trace.require_message(rule)), trace.blamed(failure).start))
        }
        Err(failure) => Err((trace.show_failure(failure), 0)),
    }
}

/// All that can make a slot differ, the likeliest first. A choice also rests on those inside its readings.
fn causes(trace: &mut Trace<'_>, slot: Slot) -> Vec<Slot> {
    let mut causes: Vec<Slot> = trace.inputs(slot).into_iter().chain(trace.possible_inputs(slot)).collect();
    if (slot.key, trace.node(slot.node).kind) == (Key::Ok, Kind::Ambiguity) {
        for reading in trace.children(slot.node) {
            trace.walk(reading, |trace, node| {
                causes.extend((trace.node(node).kind == Kind::Ambiguity).then_some(node.slot(Key::Ok)));
                !matches!(trace.node(node).kind, Kind::Boundary { .. }) && trace.check(node).is_ok()
            });
        }
    }
    causes
}

impl<'r, 'b> Reference<'r, 'b> {
    pub(super) fn new(trace: &'r mut Trace<'b>) -> Self {
        Self { trace, pairs: HashMap::from([(ROOT, Some(ROOT))]), fingerprints: Default::default() }
    }

    /// The reference's node for one of the other trace.
    fn paired_node(&mut self, other: &mut Trace<'_>, node: NodeId) -> Option<NodeId> {
        let path = std::iter::once(node).chain(other.ancestors(node));
        let unpaired: Vec<NodeId> = path.take_while(|each| !self.pairs.contains_key(each)).collect();
        for &each in unpaired.iter().rev() {
            let above = other.ancestors(each).find_map(|above| self.pairs[&above]).unwrap_or(ROOT);
            let paired = self.find_alike(other, each, above);
            self.pairs.insert(each, paired);
        }
        self.pairs[&node]
    }

    /// The highest node under `above` that is like `node`. Among equals, the one at the same place.
    fn find_alike(&mut self, other: &mut Trace<'_>, node: NodeId, above: NodeId) -> Option<NodeId> {
        let (span, own) = (other.span(node), other.node(node).clone());
        let wanted = other.production(node).map(|_| outline(other, node));
        let mut work = VecDeque::from([above]);
        while let Some(parent) = work.pop_front() {
            let mut children: Vec<NodeId> = self.trace.children(parent).collect();
            children
                .retain(|&child| self.trace.span(child).start <= span.start && span.end <= self.trace.span(child).end);
            children.sort_by_key(|&child| self.trace.node(child).place != own.place);
            for &child in &children {
                let is_reading = [other.node(own.parent).kind, self.trace.node(parent).kind].contains(&Kind::Ambiguity);
                let is_alike = self.trace.span(child) == span
                    && symbol(self.trace, child) == symbol(other, node)
                    && std::mem::discriminant(&self.trace.node(child).kind) == std::mem::discriminant(&own.kind);
                if is_alike && wanted.as_ref().is_none_or(|wanted| !is_reading || *wanted == outline(self.trace, child))
                {
                    return Some(child);
                }
            }
            work.extend(children);
        }
        None
    }

    fn paired_slot(&mut self, other: &mut Trace<'_>, slot: Slot) -> Option<Slot> {
        let node = self.paired_node(other, slot.node)?;
        let attribute = || {
            self.trace.grammar.attributes.iter().position(|each| each.name == other.name_of(slot)).map(AttributeId::new)
        };
        let key = match slot.key {
            Key::Ok => Key::Ok,
            Key::Inherited(_) => Key::Inherited(attribute()?),
            Key::Synthesized(_) => Key::Synthesized(attribute()?),
            Key::Local(_) | Key::Require(_) => {
                let first = match slot.key {
                    Key::Local(_) => Key::Local(
                        self.trace.production(node)?.locals.iter().position(|name| name == other.name_of(slot))? as u16,
                    ),
                    key => key,
                };
                let (own, theirs) = (peers(other, slot), peers(self.trace, node.slot(first)));
                let index = own.iter().position(|peer| peer.0 == slot.key)?;
                let same_text = theirs.iter().find(|peer| !peer.1.is_empty() && peer.1 == own[index].1);
                return Some(node.slot(same_text.or(theirs.get(index).filter(|_| own.len() == theirs.len()))?.0));
            }
        };
        Some(node.slot(key)).filter(|&slot| self.trace.has(slot))
    }

    /// Whether the reference has the same value, if it has that slot.
    pub(super) fn agrees(&mut self, other: &mut Trace<'_>, slot: Slot) -> Option<bool> {
        let paired = self.paired_slot(other, slot)?;
        let [theirs, own] = &mut self.fingerprints;
        if comparable(other, slot, theirs) != comparable(self.trace, paired, own) {
            return Some(false);
        }
        if (slot.key, other.node(slot.node).kind) != (Key::Ok, Kind::Ambiguity) {
            return Some(true);
        }
        let kept: Option<Vec<NodeId>> =
            other.surviving_readings(slot.node).into_iter().map(|each| self.paired_node(other, each)).collect();
        let own = self.trace.surviving_readings(paired.node);
        Some(kept.is_some_and(|kept| kept.len() == own.len() && kept.iter().all(|each| own.contains(each))))
    }

    /// The answer about a call, and the slot that it shows to be wrong.
    pub(super) fn answer(&mut self, other: &mut Trace<'_>, call: &Call) -> (Answer, Option<Slot>) {
        match self.agrees(other, call.slot) {
            None => (Answer::Unknown, None),
            Some(true) => (Answer::Right, None),
            Some(false) => {
                match call.input_slots().enumerate().find(|&(_, input)| self.agrees(other, input) == Some(false)) {
                    Some((index, input)) => (Answer::WrongInput(Some(index)), Some(input)),
                    None => (Answer::Wrong, Some(call.slot)),
                }
            }
        }
    }

    /// From a wrong value back to one whose inputs are right, with the slots before that which the
    /// reference cannot judge. If every way goes round a cycle, all the wrong values on them.
    fn first_wrong(&mut self, other: &mut Trace<'_>, wrong: Slot) -> Vec<Slot> {
        let (mut work, mut all, mut met) = (vec![wrong], Vec::new(), HashSet::<Slot>::from([wrong]));
        while let Some(slot) = work.pop() {
            let (mut found, mut seen, mut earlier, mut next) = (vec![slot], HashSet::<Slot>::new(), Vec::new(), 0);
            while let Some(&slot) = found.get(next).filter(|_| earlier.is_empty()) {
                next += 1;
                for input in causes(other, slot).into_iter().filter(|&input| seen.insert(input)) {
                    match self.agrees(other, input) {
                        Some(false) => earlier.push(input),
                        Some(true) => {}
                        None => found.push(input),
                    }
                }
            }
            if earlier.is_empty() {
                return found;
            }
            all.push(slot);
            work.extend(earlier.into_iter().rev().filter(|&input| met.insert(input)));
        }
        all
    }

    /// The rules among which the questions have left the cause of a wrong value, less those whose
    /// values are right or come from a wrong input; and what they name that has changed.
    pub(super) fn suspects(&mut self, other: &mut Trace<'_>, wrong: Slot) -> Vec<Suspect> {
        let mut slots = self.first_wrong(other, wrong);
        // In a computed tree that is wrong itself, no node can be judged.
        let grafts: Vec<NodeId> =
            other.ancestors(slots[0].node).filter(|&above| other.node(above).kind == Kind::Graft).collect();
        let trees: Vec<Slot> = grafts.into_iter().rev().filter_map(|graft| other.tree_of(graft)).collect();
        if let Some(tree) = trees.into_iter().find(|&tree| self.agrees(other, tree) == Some(false)) {
            slots = self.first_wrong(other, tree);
        }
        let (mut suspects, mut seen) = (Vec::new(), HashSet::new());
        for slot in slots
            .into_iter()
            .filter(|&slot| {
                seen.insert((other.node(other.defining_node(slot)).kind, other.node(slot.node).place, slot.key))
            })
            .collect::<Vec<_>>()
        {
            let Some(suspect) = suspect(other, slot) else { continue };
            let reference = self.counterpart(other, slot);
            let is_old =
                reference.as_ref().map_or_else(|| self.has_text(&suspect.rule), |own| own.text == suspect.rule.text);
            suspects.push((is_old, Suspect { reference: reference.filter(|_| !is_old), ..suspect }));
        }
        let any_new = suspects.iter().any(|each| !each.0);
        let mut suspects: Vec<_> =
            suspects.into_iter().filter(|each| !(any_new && each.0)).map(|each| each.1).collect();
        let texts: Vec<_> = suspects.iter().map(|suspect| suspect.rule.text.clone()).collect();
        let before = self.trace.subject.rules.cite_named(&texts, true);
        for (name, rule) in other.subject.rules.cite_named(&texts, true) {
            let reference = before.iter().find(|each| each.0 == name).map(|each| each.1.clone());
            if reference.as_ref().is_some_and(|own| own.text != rule.text) {
                suspects.push(Suspect { rule, example: None, reference });
            }
        }
        suspects.dedup_by(|a, b| a.rule == b.rule);
        suspects
    }

    /// The reference's rule for a slot. For `ok`, the `require` that fails there.
    fn counterpart(&mut self, other: &mut Trace<'_>, slot: Slot) -> Option<Citation> {
        let paired = self.paired_slot(other, slot)?;
        match self.trace.value(paired) {
            Err(Failure::Cut(rule, _)) if paired.key == Key::Ok && rule.node == paired.node => self.trace.cite(rule),
            _ => self.trace.cite(paired),
        }
    }

    /// Whether the reference has a rule or a production that is written the same.
    fn has_text(&self, citation: &Citation) -> bool {
        let rules = self.trace.subject.rules;
        citation.generated_for.is_some()
            || rules.grammar.own_productions().iter().any(|production| {
                let mut written = production.rules.iter().filter_map(|rule| rule.span);
                rules.cite_production(production).text == citation.text
                    || written.any(|span| rules.cite(span).text == citation.text)
            })
    }
}
