//! Cells, for the attributes that cannot be worked out within the one visit to their node: those
//! that need a later part of the tree, or a deferred child. A cell is a thunk; as a value, it is an index
//! into its thread's table. Nothing in the value says that it is a cell: the plan knows which values are.
//!
//! Invariants:
//! - A reserved cell is filled before the visit that reserved it returns, unless that visit fails.
//! - A cell is computed once, after its inputs. Only `circular.rs` changes a cell that is ready.
//! - Forcing does not recurse, since a chain of cells can be as long as the input. The cells on `path` are
//!   exactly those that are `InProgress`; forcing that has to wait puts back what they held.

use super::{Context, Values};
use crate::forest::Ref;
use crate::ids::{AttributeId, FunctionId, TokenId};
use crate::value::Value;

#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    function: FunctionId,
    arguments: &'a [Value<'a>],
    /// A bit for each argument that is a cell.
    lazy: u64,
    at: TokenId,
}

#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    /// To be filled in later in the visit.
    Reserved,
    /// A result of the deferred child whose link is this node of the tree.
    Awaited(Ref),
    Alias(usize),
    Suspended(Call<'a>),
    /// A circular attribute, which has the value of `source` once that has settled.
    Circular {
        source: usize,
        attribute: AttributeId,
        at: TokenId,
    },
    /// On the path of the cell that is being forced.
    InProgress,
    Ready(Value<'a>),
}

impl Cell<'_> {
    /// The cells that it is worked out from.
    pub(super) fn inputs(self) -> impl Iterator<Item = usize> {
        let (only, arguments, lazy) = match self {
            Self::Alias(source) | Self::Circular { source, .. } => (Some(source), &[][..], 0),
            Self::Suspended(call) => (None, call.arguments, call.lazy),
            _ => (None, &[][..], 0),
        };
        let cells = arguments.iter().enumerate().filter(move |(place, _)| lazy >> place & 1 == 1);
        only.into_iter().chain(cells.map(|(_, &cell)| index(cell)))
    }
}

pub(super) struct Cells<'a> {
    /// The first is ready and holds zero, so that the word zero stands for a value that is left out even as a cell.
    cells: Vec<Cell<'a>>,
    /// The entered cells, with what they held.
    path: Vec<(usize, Cell<'a>)>,
    /// Where the call was made that left the store's fault.
    pub(super) fault_site: Option<TokenId>,
    /// Whether a visit is under way that may still fill the reserved cells.
    pub(super) is_early: bool,
}

impl Default for Cells<'_> {
    fn default() -> Self {
        Self { cells: vec![Cell::Ready(Value::ZERO)], path: Vec::new(), fault_site: None, is_early: false }
    }
}

impl<'a> Cells<'a> {
    fn add(&mut self, cell: Cell<'a>) -> Value<'a> {
        self.cells.push(cell);
        Value::int(self.cells.len() as i64 - 1)
    }

    pub(super) fn count(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.cells.truncate(count);
    }

    pub(super) fn awaited(&mut self, link: Ref) -> Value<'a> {
        self.add(Cell::Awaited(link))
    }

    pub(super) fn deliver(&mut self, cell: usize, value: Value<'a>) {
        self.cells[cell] = Cell::Ready(value);
    }

    /// The value of a cell; zero if it lies on a cycle, which only an error node can make.
    pub(super) fn value(&self, cell: usize) -> Value<'a> {
        if let Cell::Ready(value) = self.cells[cell] { value } else { Value::ZERO }
    }

    pub(super) fn get(&self, cell: usize) -> Cell<'a> {
        self.cells[cell]
    }

    /// The value of a cell, if it is known already.
    pub(super) fn peek(&self, cell: Value<'a>) -> Option<Value<'a>> {
        if let Cell::Ready(value) = self.cells[index(cell)] { Some(value) } else { None }
    }

    pub(super) fn is_open(&self, cell: usize) -> bool {
        match self.cells[cell] {
            Cell::Reserved => self.is_early,
            Cell::InProgress | Cell::Ready(_) => false,
            _ => true,
        }
    }

    fn unwind_path(&mut self) {
        self.path.drain(..).for_each(|(cell, held)| self.cells[cell] = held);
    }
}

fn index(cell: Value<'_>) -> usize {
    cell.as_int() as usize
}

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
    /// fault is reported, and is absent for a function that has none.
    pub fn suspend(&mut self, node: Ref, function: FunctionId, lazy: u64, arguments: &[Value<'a>]) -> Value<'a> {
        let (arguments, at) = (self.store.arena.alloc_slice_copy(arguments), self.nodes().first_token(node));
        self.cells.add(Cell::Suspended(Call { function, arguments, lazy, at }))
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
