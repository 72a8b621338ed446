//! Circular attributes. The runtime solves them in cells, after the visit. So the slots that one needs are given
//! to it as cells, and their values are read back.

use super::failures::Failure;
use super::keys::{Key, Slot};
use super::provenance::Origin;
use super::state::Trace;
use hashbrown::HashMap;
use secateur_compiler::grammar::Body;
use secateur_runtime::forest::Ref;
use secateur_runtime::ids::AttributeId;
use secateur_runtime::value::Value;

/// The slots that have been given a cell.
#[derive(Default)]
struct Cells<'a> {
    in_order: Vec<Slot>,
    of: HashMap<Slot, Value<'a>>,
}

impl<'a> Trace<'a> {
    pub(super) fn circular(&self, slot: Slot) -> Option<AttributeId> {
        let (Key::Inherited(attribute) | Key::Synthesized(attribute)) = slot.key else { return None };
        self.grammar.attributes[attribute].circular.then_some(attribute)
    }

    /// Gives a value or a failure to a slot and to all that it needs, those that wait for it included.
    pub(super) fn solve(&mut self, target: Slot) {
        let (mut cells, mut next) = (Cells::default(), 0);
        self.cell_of(target, &mut cells);
        while let Some(&slot) = cells.in_order.get(next) {
            let source = self.source_cell(slot, &mut cells);
            match self.circular(slot) {
                Some(attribute) => self.cx.tie(Ref::ABSENT, attribute, cells.of[&slot], source),
                None => self.cx.fill(cells.of[&slot], source),
            }
            next += 1;
        }
        self.recorder.0.borrow_mut().is_unsettled = false;
        for &slot in &cells.in_order {
            let value = self.cx.with_more_stack(|cx| cx.force(cells.of[&slot]));
            self.set(slot, Ok(value));
        }
        self.recorder.0.borrow_mut().has_faults |= self.cx.store.take_fault().is_some();
        if self.recording().is_unsettled {
            let failure = self.fail(Failure::Fault(target, "a circular attribute does not settle"));
            cells.in_order.iter().for_each(|&slot| self.set(slot, Err(failure)));
        } else if self.recording().has_faults {
            self.spread_failures(cells.in_order);
        }
    }

    fn cell_of(&mut self, slot: Slot, cells: &mut Cells<'a>) -> Value<'a> {
        if slot.key == Key::Ok || !self.has(slot) || self.is_known(slot) {
            let outcome = self.get(slot);
            return self.cx.ready(self.or_zero(outcome));
        }
        *cells.of.entry(slot).or_insert_with(|| {
            cells.in_order.push(slot);
            self.cx.reserve()
        })
    }

    /// A cell for what defines a slot.
    fn source_cell(&mut self, slot: Slot, cells: &mut Cells<'a>) -> Value<'a> {
        let (node, rule) = match self.origin(slot) {
            Origin::Passed(from) => return self.cell_of(from, cells),
            Origin::Rule(node, rule) if self.recorded(node, rule).is_none() => (node, rule),
            _ => {
                let outcome = self.look_up(slot);
                return self.cx.ready(self.or_zero(outcome));
            }
        };
        let mut arguments = Vec::new();
        for &operand in &rule.operands {
            arguments.push(match self.operand_slot(node, operand) {
                Some(input) => self.cell_of(input, cells),
                None => self.operand(node, operand).map(|value| self.cx.ready(value)).unwrap_or_default(),
            });
        }
        let mut suspend = |function, cells: &[Value<'a>]| self.cx.suspend(Ref::ABSENT, function, u64::MAX, cells);
        match rule.body {
            Body::Copy => arguments[0],
            Body::Call(function) => suspend(function, &arguments),
            Body::Combine(function) => {
                arguments[1..].iter().fold(arguments[0], |front, &back| suspend(function, &[front, back]))
            }
        }
    }

    /// Takes the value from each slot whose rule has no result, or that rests on such a slot.
    fn spread_failures(&mut self, mut with_value: Vec<Slot>) {
        with_value.reverse();
        let mut count = usize::MAX;
        while with_value.len() < count {
            count = with_value.len();
            with_value.retain(|&slot| self.look_up(slot).map_err(|failure| self.set(slot, Err(failure))).is_ok());
        }
    }
}
