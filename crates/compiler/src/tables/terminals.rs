//! Sets of terminals, and those that each nonterminal can begin or end with.

use super::rules::{Part, Rules};
use crate::check::closing_brackets;
use crate::grammar::{Grammar, MAX_TERMINALS};
use secateur_runtime::ids::{SymbolId, TerminalId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Terminals([u64; MAX_TERMINALS / 64]);

impl Terminals {
    pub(super) fn of(terminal: TerminalId) -> Self {
        let mut set = Self::default();
        set.0[terminal.index() / 64] = 1 << (terminal.0 % 64);
        set
    }

    pub(super) fn grow(&mut self, other: &Self) -> bool {
        let before = *self;
        self.0.iter_mut().zip(other.0).for_each(|(word, other)| *word |= other);
        *self != before
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).fold(0, |common, (word, other)| common | word & other) != 0
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = TerminalId> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)))
                .take_while(|&rest| rest != 0);
            rests.map(move |rest| TerminalId::new(index * 64 + rest.trailing_zeros() as usize))
        })
    }
}

/// The token that opens a deferred symbol, which the checks have made sure of.
pub(super) fn opening(grammar: &Grammar, symbol: SymbolId) -> TerminalId {
    closing_brackets(grammar, symbol).map_or(TerminalId::INVALID, |brackets| brackets.open)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    First,
    Last,
}

/// The terminals at one side of each column.
pub(super) struct Ends<'g> {
    grammar: &'g Grammar,
    side: Side,
    columns: Vec<Terminals>,
}

impl<'g> Ends<'g> {
    pub(super) fn new(grammar: &'g Grammar, rules: &Rules, side: Side) -> Self {
        let mut own = Self { grammar, side, columns: vec![Terminals::default(); rules.symbols.len()] };
        let mut grown = true;
        while std::mem::take(&mut grown) {
            for rule in &rules.rules {
                let more = own.of(rule.right[if side == Side::First { 0 } else { rule.right.len() - 1 }]);
                grown |= own.columns[rule.left].grow(&more);
            }
        }
        own
    }

    pub(super) fn of(&self, part: Part) -> Terminals {
        match part {
            Part::Terminal(terminal) => Terminals::of(terminal),
            Part::Column(column) => self.columns[column],
            Part::Deferred(symbol) if self.side == Side::First => Terminals::of(opening(self.grammar, symbol)),
            Part::Deferred(symbol) => {
                Terminals::of(closing_brackets(self.grammar, symbol).map_or(TerminalId::INVALID, |pair| pair.close))
            }
        }
    }
}
