//! One thread's table of cells. `cells.rs` makes and forces them.
//!
//! Invariants:
//! - A reserved cell is filled before the visit that reserved it returns, unless that visit fails.
//! - A cell is computed once, after its inputs. Only `circular.rs` changes a cell that is ready.
//! - Forcing does not recurse, since a chain of cells can be as long as the input. The cells on `path` are
//!   exactly those that are `InProgress`; forcing that has to wait puts back what they held.

use crate::forest::Ref;
use crate::ids::{AttributeId, FunctionId, TokenId};
use crate::value::Value;

#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub(super) function: FunctionId,
    pub(super) arguments: &'a [Value<'a>],
    /// A bit for each argument that is a cell.
    pub(super) lazy: u64,
    pub(super) at: TokenId,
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
    pub(super) cells: Vec<Cell<'a>>,
    /// The entered cells, with what they held.
    pub(super) path: Vec<(usize, Cell<'a>)>,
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
    pub(super) fn add(&mut self, cell: Cell<'a>) -> Value<'a> {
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

    pub(super) fn unwind_path(&mut self) {
        self.path.drain(..).for_each(|(cell, held)| self.cells[cell] = held);
    }
}

pub(super) fn index(cell: Value<'_>) -> usize {
    cell.as_int() as usize
}
