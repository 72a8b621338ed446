//! The LR automaton, laid out for the parser's inner loop.

use super::storage::Table;
use crate::ids::{ProductionId, RowId, StateId, SymbolId, TerminalId};

/// What a reduction builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Build {
    /// A node with at most [`Reduction::SHORT`] children, each of them popped or absent.
    Short,
    /// A node that is longer, or that has an empty child.
    Sparse,
    /// No node: the one popped value stands for the symbol.
    Pass,
}

/// A production with one choice of its optional children. It always pops at least one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reduction {
    /// The production.
    pub production: ProductionId,
    /// The column of the goto table.
    pub column: u16,
    /// How many values it pops.
    pub length: u8,
    /// How many children its node has.
    pub children: u8,
    /// For a short node, the word that each popped value goes to; then one past the longest node.
    pub places: [u8; Self::SHORT],
    /// What it builds.
    pub build: Build,
    /// A bit for each child that is on the stack. The others are absent or empty.
    pub present: u32,
}

impl Reduction {
    /// The most children of a [`Build::Short`] node.
    pub const SHORT: usize = 7;
}

/// An action that is neither a shift nor a reduction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Special {
    /// The lookahead cannot follow.
    Error,
    /// The input is complete.
    Accept,
    /// The lookahead opens a deferred child: go past the matching `close`, to `row`.
    Defer {
        /// The row after the child.
        row: RowId,
        /// The closing bracket.
        close: TerminalId,
    },
    /// Several actions.
    Conflict(Table<u16>),
}

/// An action, decoded.
#[derive(Clone, Copy, Debug)]
pub enum Action<'t> {
    /// Take the lookahead and go to a row.
    Shift(RowId),
    /// Reduce.
    Reduce(&'t Reduction),
    /// Anything else.
    Special(&'t Special),
}

/// Where the parser starts for a symbol.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The start symbol or a deferred one.
    pub symbol: SymbolId,
    /// The state.
    pub state: StateId,
}

/// A symbol that can stand in for text with a syntax error.
#[derive(Clone, Debug)]
pub struct Recovery {
    /// Its column in the goto table.
    pub column: u16,
    /// The tokens that can end it.
    pub terminators: Table<TerminalId>,
}

/// Two tokens that pair up.
#[derive(Clone, Copy, Debug)]
pub struct Brackets {
    /// The first.
    pub open: TerminalId,
    /// The second.
    pub close: TerminalId,
}

/// How to count brackets whose tokens can be operators too. Each list of states or of tokens ascends.
#[derive(Clone, Debug)]
pub struct Nesting {
    /// The tokens.
    pub pair: Brackets,
    /// The states that come after such an opening bracket.
    pub opening: Table<StateId>,
    /// The states that come after a plain one.
    pub enclosing: Table<StateId>,
    /// The other uses of the closing token.
    pub unpaired: Table<Unpaired>,
}

/// A place where some closing tokens in a row close nothing.
#[derive(Clone, Debug)]
pub struct Unpaired {
    /// How many they are.
    pub length: usize,
    /// The tokens that can stand before them.
    pub before: Table<TerminalId>,
    /// The tokens that can stand after them.
    pub after: Table<TerminalId>,
}

/// The tables.
#[derive(Clone, Debug)]
pub struct ParseTables {
    /// How many terminals there are.
    pub width: usize,
    /// How many rows there are. The first ones are the states themselves.
    pub rows: u16,
    /// For a lookahead and a row: the state that unit productions lead to in the high half, and
    /// that state's action in the low half. Actions number the rows, the reductions, the specials.
    /// The cells of one lookahead lie together, so those of rare tokens are never loaded.
    pub cells: Table<u32>,
    /// How many states there are.
    pub states: usize,
    /// The rows that reductions lead to. The columns are sparse, and are laid over each other.
    pub gotos: Table<u16>,
    /// For each column, where its entry for the first state would be.
    pub goto_offsets: Table<u32>,
    /// For each entry, its column.
    pub goto_owners: Table<u16>,
    /// The reductions.
    pub reductions: Table<Reduction>,
    /// The other actions.
    pub specials: Table<Special>,
    /// For each state, the rank of the symbol that leads to it. A symbol outranks any that it can
    /// derive alone.
    pub ranks: Table<u16>,
    /// For each state, the symbol that must come next, plus one; or 0.
    pub awaited: Table<u16>,
    /// The start states.
    pub entries: Table<Entry>,
    /// The symbols to recover at.
    pub recoveries: Table<Recovery>,
    /// The brackets that recovery keeps balanced.
    pub brackets: Table<Brackets>,
    /// The ambiguous brackets, if there are any.
    pub nesting: Option<Nesting>,
}

/// The tables of the inner loop as plain slices, which it can keep in registers.
#[derive(Clone, Copy)]
pub(crate) struct View<'t> {
    rows: u16,
    cells: &'t [u32],
    goto_offsets: &'t [u32],
    gotos: &'t [u16],
    reductions: &'t [Reduction],
    specials: &'t [Special],
}

impl<'t> View<'t> {
    #[inline]
    pub(crate) fn cell(&self, row: RowId, lookahead: TerminalId) -> (StateId, u16) {
        let cell = self.cells[lookahead.index() * usize::from(self.rows) + row.index()];
        (StateId((cell >> 16) as u16), cell as u16)
    }

    #[inline]
    pub(crate) fn action(&self, action: u16) -> Action<'t> {
        let Some(index) = action.checked_sub(self.rows).map(usize::from) else { return Action::Shift(RowId(action)) };
        match self.reductions.get(index) {
            Some(reduction) => Action::Reduce(reduction),
            None => Action::Special(&self.specials[self.special_index(action)]),
        }
    }

    #[inline]
    pub(crate) fn special_index(&self, action: u16) -> usize {
        usize::from(action - self.rows) - self.reductions.len()
    }

    #[inline]
    pub(crate) fn goto(&self, state: StateId, column: u16) -> RowId {
        RowId(self.gotos[self.goto_offsets[usize::from(column)] as usize + state.index()])
    }
}

impl ParseTables {
    #[inline]
    pub(crate) fn view(&self) -> View<'_> {
        let Self { cells, gotos, goto_offsets, reductions, specials, .. } = self;
        View { rows: self.rows, cells, gotos, goto_offsets, reductions, specials }
    }

    /// The state and the encoded action for a row and a lookahead.
    #[inline]
    pub fn cell(&self, row: RowId, lookahead: TerminalId) -> (StateId, u16) {
        self.view().cell(row, lookahead)
    }

    /// Decodes an action.
    #[inline]
    pub fn action(&self, action: u16) -> Action<'_> {
        self.view().action(action)
    }

    /// Whether the symbol of `column` can come in `state`.
    pub fn has_goto(&self, state: StateId, column: u16) -> bool {
        self.goto_owners[self.goto_offsets[usize::from(column)] as usize + state.index()] == column
    }

    /// Where a reduction to `column` leads from `state`, which has such a goto.
    #[inline]
    pub fn goto(&self, state: StateId, column: u16) -> RowId {
        self.view().goto(state, column)
    }
}
