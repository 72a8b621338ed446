//! From the automaton to the parser's tables.
//!
//! A shift or a goto leads to a row, not to a state. Where the state that it enters reduces a
//! transparent production, the state below is known, and so is where that reduction leads. The row
//! holds, for each lookahead, the state and the action at the end of that chain. A state that can do
//! nothing else reduces by default, and so needs no row of its own.
//!
//! Invariants:
//! - Row `n` is state `n`, for each state. The rows for chains come after those. Row 0 is never led to, so
//!   0 can mean that a row is not worked out yet.
//! - A chain's row is numbered after every row that it leads on to, so its cells can be copied from theirs.
//!   Chains end, since no symbol can consist of itself alone.
//! - A chain is followed only through cells with one move. A conflict always reaches the parser.
//! - An action is one 16-bit number: first the rows, to shift to; then the reductions; then the specials. So
//!   all rows and reductions are counted before the first special is numbered.
//! - Cells are built row by row, and stored terminal by terminal.

use super::automaton::{Automaton, State, too_large};
use super::overlay::Overlay;
use super::rules::{Column, Part, Rules};
use super::terminals::opening;
use crate::check::closing_brackets;
use crate::grammar::{Grammar, Item, Shape};
use hashbrown::HashMap;
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{RowId, StateId, SymbolId, TerminalId};
use secateur_runtime::language::{Build, Entry, ParseTables, Recovery, Reduction, Special};
use smallvec::SmallVec;
use std::hash::Hash;

/// An action, before the actions are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Move {
    Shift(StateId),
    Defer(SymbolId, StateId),
    Reduce(usize),
    Accept,
}

type Moves = SmallVec<[Move; 1]>;

/// Numbers distinct items in the order in which they come.
struct Numbering<T> {
    items: Vec<T>,
    numbers: HashMap<T, usize>,
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    fn new() -> Self {
        Self { items: Vec::new(), numbers: HashMap::new() }
    }

    fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}

/// A state, and the row that each of its transparent reductions leads to.
type ChainRow = (StateId, SmallVec<[(Column, usize); 2]>);

struct Layout<'l> {
    grammar: &'l Grammar,
    rules: &'l Rules,
    states: &'l [State],
    /// For each state and terminal.
    moves: Vec<Vec<Moves>>,
    /// For each state, the columns of the transparent reductions that are the only move in some cell.
    unit_columns: Vec<SmallVec<[Column; 2]>>,
    chain_rows: Numbering<ChainRow>,
}

/// The moves of a state for each terminal. A contextual keyword has those of its name too.
fn moves(grammar: &Grammar, rules: &Rules, state: &State) -> Vec<Moves> {
    let mut row = vec![Moves::new(); grammar.tokens.terminals.len()];
    for &(part, next) in &state.edges {
        match part {
            Part::Terminal(terminal) => row[terminal].push(Move::Shift(next)),
            Part::Deferred(symbol) => row[opening(grammar, symbol)].push(Move::Defer(symbol, next)),
            Part::Column(_) => {}
        }
    }
    for (item, lookaheads) in &state.kernel {
        match rules.rules.get(item.rule as usize) {
            Some(rule) if rule.right.len() == item.dot as usize => {
                let banned = &grammar.productions[rule.production].not_before;
                lookaheads
                    .iter()
                    .filter(|terminal| !banned.contains(terminal))
                    .for_each(|terminal| row[terminal].push(Move::Reduce(item.rule as usize)));
            }
            None if item.dot == 1 => row[TerminalId::END].push(Move::Accept),
            _ => {}
        }
    }
    for &(keyword, name) in &grammar.tokens.contextual {
        let more: Moves = row[name].iter().copied().filter(|each| !row[keyword].contains(each)).collect();
        row[keyword].extend(more);
    }
    row
}

pub(super) fn lay_out(
    grammar: &Grammar,
    rules: &Rules,
    automaton: &Automaton,
    ranks: &[u16],
) -> Result<ParseTables, Diagnostic> {
    let states = &automaton.states;
    let moves = states.iter().map(|state| moves(grammar, rules, state)).collect();
    let mut layout = Layout { grammar, rules, states, moves, unit_columns: Vec::new(), chain_rows: Numbering::new() };
    layout.unit_columns = layout.moves.iter().map(|row| layout.unit_columns_in(row)).collect();
    let targets: Vec<Vec<usize>> = states.iter().map(|state| layout.rows_after(state)).collect();
    let rows = states.len() + layout.chain_rows.items.len();
    let mut encoder = Encoder::new(&layout, rows);
    let cells = encoder.cells(&targets);
    if rows + encoder.reductions.items.len() + encoder.specials.items.len() > usize::from(u16::MAX) {
        return Err(too_large(grammar));
    }
    let mut columns = vec![Vec::new(); rules.symbols.len()];
    for (index, state) in states.iter().enumerate() {
        for (&(part, _), &row) in state.edges.iter().zip(&targets[index]) {
            if let Part::Column(column) = part {
                columns[column].push((index, row as u16));
            }
        }
    }
    let Overlay { offsets, values, owners } = Overlay::new(&columns, states.len());
    let recovery = |(column, symbol): (u16, &crate::grammar::Symbol)| {
        Some(Recovery { column, terminators: symbol.recovery.clone()?.into() })
    };
    let width = grammar.tokens.terminals.len();
    Ok(ParseTables {
        width,
        rows: rows as u16,
        cells: (0..width).flat_map(|terminal| cells[terminal..].iter().step_by(width).copied()).collect(),
        states: states.len(),
        gotos: values.into(),
        goto_offsets: offsets.into(),
        goto_owners: owners.into(),
        reductions: encoder.reductions.items.into(),
        specials: encoder.specials.items.into(),
        ranks: states
            .iter()
            .map(|state| if let Some(Part::Column(column)) = state.part { ranks[column] } else { 0 })
            .collect(),
        awaited: states.iter().map(|state| layout.awaited(state).map_or(0, |symbol| symbol.0 + 1)).collect(),
        entries: rules
            .entries
            .iter()
            .enumerate()
            .map(|(index, &symbol)| Entry { symbol, state: Automaton::entry(index) })
            .collect(),
        recoveries: (0..).zip(&grammar.symbols).filter_map(recovery).collect(),
        brackets: grammar.tokens.brackets.clone().into(),
        nesting: super::nesting::table(grammar, rules, states),
    })
}

impl Layout<'_> {
    /// The column of the transparent reduction that is the only move.
    fn unit_column(&self, moves: &[Move]) -> Option<Column> {
        let &[Move::Reduce(rule)] = moves else { return None };
        Some(&self.rules.rules[rule]).filter(|rule| rule.build == Build::Pass).map(|rule| rule.left)
    }

    fn unit_columns_in(&self, row: &[Moves]) -> SmallVec<[Column; 2]> {
        let mut columns: SmallVec<[Column; 2]> = row.iter().filter_map(|moves| self.unit_column(moves)).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// The row that each edge of a state leads to.
    fn rows_after(&mut self, state: &State) -> Vec<usize> {
        let mut rows = vec![0; state.edges.len()];
        (0..rows.len()).for_each(|edge| _ = self.row_after(state, edge, &mut rows));
        rows
    }

    /// `rows` remembers the results for the edges of `state`.
    fn row_after(&mut self, state: &State, edge: usize, rows: &mut [usize]) -> usize {
        let next = state.edges[edge].1;
        if rows[edge] == 0 {
            let unit_columns = self.unit_columns[next].clone();
            let onward = |column| Some((column, self.row_after(state, find_edge(state, Part::Column(column))?, rows)));
            let onward: SmallVec<_> = unit_columns.into_iter().filter_map(onward).collect();
            rows[edge] = match onward[..] {
                [] => next.index(),
                [(_, row)] if self.only_reduces_unit(next) => row,
                _ => self.states.len() + self.chain_rows.number((next, onward)),
            };
        }
        rows[edge]
    }

    /// Whether a state can do nothing but one transparent reduction, which no lookahead forbids.
    fn only_reduces_unit(&self, state: StateId) -> bool {
        let [(item, _)] = &self.states[state].kernel[..] else { return false };
        self.grammar.productions[self.rules.rules[item.rule as usize].production].not_before.is_empty()
    }

    /// The declared symbol to name when nothing that can come in this state does.
    fn awaited(&self, state: &State) -> Option<SymbolId> {
        let next = |rule: u32, dot: u32| self.rules.rules.get(rule as usize)?.right.get(dot as usize).copied();
        let parts = state.kernel.iter().map(|(item, _)| next(item.rule, item.dot)).collect::<Option<Vec<Part>>>()?;
        let column =
            parts.iter().rev().find_map(|part| if let &Part::Column(column) = part { Some(column) } else { None })?;
        let mut symbol = self.rules.symbols[column];
        while self.grammar.symbols[symbol].shape == Shape::List {
            let first = &self.grammar.productions[self.grammar.symbols[symbol].productions[0]];
            let Item::Symbol(item) = first.children[0].item else { return None };
            symbol = item;
        }
        (self.grammar.symbols[symbol].shape == Shape::Named).then_some(symbol)
    }
}

fn find_edge(state: &State, part: Part) -> Option<usize> {
    state.edges.binary_search_by_key(&part, |edge| edge.0).ok()
}

struct Encoder<'e> {
    layout: &'e Layout<'e>,
    rows: usize,
    reductions: Numbering<Reduction>,
    /// The number of each rule's reduction.
    of_rule: Vec<usize>,
    specials: Numbering<Special>,
}

impl<'e> Encoder<'e> {
    fn new(layout: &'e Layout<'e>, rows: usize) -> Self {
        let mut reductions = Numbering::new();
        let of_rule = layout.rules.rules.iter().map(|rule| {
            let (length, column) = (rule.right.len() as u8, rule.left.0);
            let mut places = (1..=Reduction::SHORT as u8).filter(|word| rule.present >> (word - 1) & 1 == 1);
            reductions.number(Reduction {
                production: rule.production,
                column,
                length,
                places: std::array::from_fn(|_| places.next().unwrap_or(Reduction::SHORT as u8 + 1)),
                children: layout.grammar.productions[rule.production].parsed().len() as u8,
                build: rule.build,
                present: rule.present,
            })
        });
        Self { layout, rows, of_rule: of_rule.collect(), reductions, specials: Numbering::new() }
    }

    fn special(&mut self, special: Special) -> u16 {
        (self.rows + self.reductions.items.len() + self.specials.number(special)) as u16
    }

    fn action(&mut self, state: &State, rows: &[usize], action: Move) -> u16 {
        let row = |next: StateId| {
            self.layout.states[next].part.and_then(|part| find_edge(state, part)).map_or(0, |edge| rows[edge]) as u16
        };
        match action {
            Move::Shift(next) => row(next),
            Move::Reduce(rule) => (self.rows + self.of_rule[rule]) as u16,
            Move::Accept => self.special(Special::Accept),
            Move::Defer(symbol, next) => {
                let close = closing_brackets(self.layout.grammar, symbol)
                    .map_or(TerminalId::INVALID, |brackets| brackets.close);
                self.special(Special::Defer { row: RowId(row(next)), close })
            }
        }
    }

    /// The cells, row by row. `targets` has the row that each edge of each state leads to.
    fn cells(&mut self, targets: &[Vec<usize>]) -> Vec<u32> {
        let layout = self.layout;
        let (width, error) = (layout.grammar.tokens.terminals.len(), self.special(Special::Error));
        let mut cells = Vec::with_capacity(self.rows * width);
        for (index, state) in layout.states.iter().enumerate() {
            for moves in &layout.moves[index] {
                let action = match moves[..] {
                    [] => error,
                    [only] => self.action(state, &targets[index], only),
                    _ => {
                        let actions = moves.iter().map(|&each| self.action(state, &targets[index], each)).collect();
                        self.special(Special::Conflict(actions))
                    }
                };
                cells.push((index as u32) << 16 | u32::from(action));
            }
        }
        for (state, onward) in &layout.chain_rows.items {
            for (terminal, moves) in layout.moves[*state].iter().enumerate() {
                let unit_column =
                    layout.unit_column(moves).and_then(|column| onward.iter().find(|known| known.0 == column));
                cells.push(cells[unit_column.map_or(state.index(), |known| known.1) * width + terminal]);
            }
        }
        cells
    }
}
