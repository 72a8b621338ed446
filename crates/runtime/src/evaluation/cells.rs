//! Cells, for the attributes that cannot be worked out within the one visit to their node: those
//! that need a later part of the tree, or a deferred child. A cell is a thunk; as a value, it is an index
//! into its thread's table. Nothing in the value says that it is a cell: the plan knows which values are.
//!
//! `cell_table.rs` has the table and its invariants.

use super::cell_table::{Call, Cell, index};
use super::context::Context;
use super::visit::Values;
use crate::forest::Ref;
use crate::ids::{AttributeId, FunctionId};
use crate::value::Value;

impl<'a> Context<'a> {
    /// A cell that holds `value`.
    pub fn ready(&mut self, value: Value<'a>) -> Value<'a> {
        self.cells.add(Cell::Ready(value))
    }

    /// A cell for [`Context::fill`].
    pub fn reserve(&mut self) -> Value<'a> {
        self.cells.add(Cell::Reserved)
    }

    /// Makes a reserved cell stand for another.
    pub fn fill(&mut self, reserved: Value<'a>, cell: Value<'a>) {
        self.cells.cells[index(reserved)] = Cell::Alias(index(cell));
    }

    /// Makes a reserved cell stand for another, as a circular attribute of `node`.
    pub fn tie(&mut self, node: Ref, attribute: AttributeId, reserved: Value<'a>, cell: Value<'a>) {
        let at = self.nodes().first_token(node);
        self.cells.cells[index(reserved)] = Cell::Circular { source: index(cell), attribute, at };
    }

    /// A cell for a call. `lazy` has a bit for each argument that is a cell. `node` is where a
    /// fault is reported, and is absent for a function that has none. Such a call is made at once if nothing keeps it waiting.
    pub fn suspend(&mut self, node: Ref, function: FunctionId, lazy: u64, arguments: &[Value<'a>]) -> Value<'a> {
        if node == Ref::ABSENT
            && !self.is_observed()
            && let Some(value) = self.call_if_ready(function, lazy, arguments)
        {
            return if value.is(Value::ZERO) { value } else { self.ready(value) };
        }
        let (arguments, at) = (self.store.arena.alloc_slice_copy(arguments), self.nodes().first_token(node));
        self.cells.add(Cell::Suspended(Call { function, arguments, lazy, at }))
    }

    fn call_if_ready(&mut self, function: FunctionId, lazy: u64, arguments: &[Value<'a>]) -> Option<Value<'a>> {
        let mut buffer = [Value::ZERO; 8];
        let values = buffer.get_mut(..arguments.len())?;
        for (place, (own, &given)) in values.iter_mut().zip(arguments).enumerate() {
            *own = if lazy >> place & 1 == 1 { self.cells.peek(given)? } else { given };
        }
        Some(self.evaluator.call(&mut self.store, function, values))
    }

    /// The value of a cell, if it has been worked out.
    pub fn peek(&self, cell: Value<'a>) -> Option<Value<'a>> {
        self.cells.peek(cell)
    }

    /// The value of a cell that waits for no deferred child.
    pub fn force(&mut self, cell: Value<'a>) -> Value<'a> {
        self.try_force(cell).unwrap_or_default()
    }

    /// The value of a cell, or the link of a deferred child that it waits for. Early on, it can
    /// also wait for the rest of the visit, which has no link.
    pub(super) fn try_force(&mut self, cell: Value<'a>) -> Result<Value<'a>, Ref> {
        let mut next = Some(index(cell)).filter(|&cell| self.cells.is_open(cell));
        loop {
            let cells = &mut self.cells;
            match next.map(|next| (next, cells.cells[next])) {
                Some((_, Cell::Awaited(link))) => {
                    cells.unwind_path();
                    return Err(link);
                }
                Some((_, Cell::Reserved | Cell::Circular { .. })) if cells.is_early => {
                    cells.unwind_path();
                    return Err(Ref::ABSENT);
                }
                Some((_, Cell::Circular { .. })) => {
                    cells.unwind_path();
                    return self.solve(index(cell)).map(|()| self.cells.value(index(cell)));
                }
                Some((next, held)) => {
                    cells.path.push((next, held));
                    cells.cells[next] = Cell::InProgress;
                }
                None => {}
            }
            let Some(&(top, held)) = cells.path.last() else { return Ok(cells.value(index(cell))) };
            next = held.inputs().find(|&input| cells.is_open(input));
            if next.is_none() {
                cells.path.pop();
                self.cells.cells[top] = Cell::Ready(self.compute(held));
            }
        }
    }

    pub(super) fn compute(&mut self, cell: Cell<'a>) -> Value<'a> {
        match cell {
            Cell::Alias(source) | Cell::Circular { source, .. } => self.cells.value(source),
            Cell::Suspended(call) => {
                let argument =
                    |(place, &value)| if call.lazy >> place & 1 == 1 { self.cells.value(index(value)) } else { value };
                let arguments: Values<'a> = call.arguments.iter().enumerate().map(argument).collect();
                let value = self.evaluator.call(&mut self.store, call.function, &arguments);
                if self.store.has_fault() {
                    self.cells.fault_site.get_or_insert(call.at);
                }
                value
            }
            _ => Value::ZERO,
        }
    }
}
