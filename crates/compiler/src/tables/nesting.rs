//! What the parser needs to count ambiguous brackets: the states that open one, and where the closing token can be
//! something else. The runtime's `parser/nesting.rs` says how that is used.

use super::automaton::State;
use super::rules::{Part, Rule, Rules};
use super::terminals::{Ends, Side};
use crate::grammar::{Grammar, Shape};
use secateur_runtime::ids::{StateId, TerminalId};
use secateur_runtime::language::{Brackets, Nesting, Table, Unpaired};
use std::collections::BTreeSet;
use std::ops::Range;

struct Analysis<'a> {
    grammar: &'a Grammar,
    rules: &'a Rules,
    pair: Brackets,
    /// For each column, the tokens that it can begin with, and those that it can end with.
    ends: [Ends<'a>; 2],
    /// For each column, whether it is a list of `any-token` with no separator.
    is_free: Vec<bool>,
    found: BTreeSet<(usize, [Vec<TerminalId>; 2])>,
}

/// The table for the grammar's ambiguous brackets. There is none if a run of `any-token` could take a closing one
/// while an opening one is on the stack.
pub(super) fn table(grammar: &Grammar, rules: &Rules, states: &[State]) -> Option<Nesting> {
    let pair = grammar.tokens.ambiguous_brackets?;
    let ends = [Side::First, Side::Last].map(|side| Ends::new(grammar, rules, side));
    let mut own = Analysis { grammar, rules, pair, ends, is_free: free_lists(grammar, rules), found: BTreeSet::new() };
    own.encloses_free_lists().then_some(())?;
    for rule in &rules.rules {
        own.unpaired_runs(rule).into_iter().for_each(|run| own.add_places(rule, run.clone(), run.len()));
    }
    let states_where = |holds: &dyn Fn(&State) -> bool| -> Table<StateId> {
        StateId::all(states.len()).filter(|&id| holds(&states[id])).collect()
    };
    let unpaired = |(length, [before, after]): &(usize, [Vec<TerminalId>; 2])| Unpaired {
        length: *length,
        before: before.clone().into(),
        after: after.clone().into(),
    };
    Some(Nesting {
        pair,
        opening: states_where(&|state| own.opens(state)),
        enclosing: states_where(&|state| state.part.is_some_and(|part| own.is_plain_opening(part))),
        unpaired: own.found.iter().map(unpaired).collect(),
    })
}

fn free_lists(grammar: &Grammar, rules: &Rules) -> Vec<bool> {
    let is_wildcard = rules.symbols.iter().map(|&symbol| matches!(grammar.symbols[symbol].shape, Shape::Wildcard));
    let (mut can_be_any, mut is_free) = (Vec::from_iter(is_wildcard), vec![false; rules.symbols.len()]);
    let mut grown = true;
    while std::mem::take(&mut grown) {
        for rule in &rules.rules {
            match rule.right[..] {
                [Part::Column(only)] if can_be_any[only] => {
                    grown |= !std::mem::replace(&mut can_be_any[rule.left], true)
                }
                [Part::Column(list), Part::Column(item)] if list == rule.left && can_be_any[item] => {
                    is_free[list] = true
                }
                _ => {}
            }
        }
    }
    is_free
}

impl Analysis<'_> {
    fn is_plain_opening(&self, part: Part) -> bool {
        self.grammar.tokens.brackets.iter().any(|pair| part == Part::Terminal(pair.open))
    }

    /// Whether a state comes after an opening bracket that a rule may close.
    fn opens(&self, state: &State) -> bool {
        let closes = |rest: &[Part]| rest.contains(&Part::Terminal(self.pair.close));
        state.part == Some(Part::Terminal(self.pair.open))
            && state
                .kernel
                .iter()
                .any(|(item, _)| closes(&self.rules.rules[item.rule as usize].right[item.dot as usize..]))
    }

    /// Whether only other tokens can stand between a plain bracket and each free list inside it.
    fn encloses_free_lists(&self) -> bool {
        let mut is_open = self.is_free.clone();
        let mut grown = true;
        while std::mem::take(&mut grown) {
            for rule in &self.rules.rules {
                // Whether that holds so far, and whether the bracket is in this rule.
                let (mut is_plain, mut is_enclosed) = (true, false);
                for &part in &rule.right {
                    match part {
                        Part::Column(column) if is_open[column] && !is_plain => return false,
                        Part::Column(column) if is_open[column] => {
                            grown |= !is_enclosed && !std::mem::replace(&mut is_open[rule.left], true);
                        }
                        _ if self.is_plain_opening(part) => (is_plain, is_enclosed) = (true, true),
                        Part::Terminal(terminal) if terminal != self.pair.open => {}
                        _ => is_plain = false,
                    }
                }
            }
        }
        true
    }

    /// The runs of closing tokens in a rule that close no bracket of it.
    fn unpaired_runs(&self, rule: &Rule) -> Vec<Range<usize>> {
        let (mut runs, mut open) = (Vec::<Range<usize>>::new(), 0);
        for (index, &part) in rule.right.iter().enumerate() {
            if part == Part::Terminal(self.pair.open) {
                open += 1;
            } else if part == Part::Terminal(self.pair.close) && open > 0 {
                open -= 1;
            } else if part == Part::Terminal(self.pair.close) {
                let start = runs.pop_if(|last| last.end == index).map_or(index, |last| last.start);
                runs.push(start..index + 1);
            }
        }
        runs
    }

    /// Notes what can stand beside some parts of a rule, which are `length` closing tokens. If they are all of the rule,
    /// that is what can stand beside its symbol. No symbol consists of itself alone, so this ends.
    fn add_places(&mut self, rule: &Rule, parts: Range<usize>, length: usize) {
        if self.is_free[rule.left] {
            return;
        } else if parts.len() == rule.right.len() && !self.rules.entries.contains(&self.rules.symbols[rule.left]) {
            for user in &self.rules.rules {
                for index in (0..user.right.len()).filter(|&index| user.right[index] == Part::Column(rule.left)) {
                    self.add_places(user, index..index + 1, length);
                }
            }
            return;
        }
        let beside = [(parts.start.wrapping_sub(1), 1), (parts.end, 0)].map(|(index, side)| {
            let Some(&part) = rule.right.get(index) else {
                return TerminalId::all(self.grammar.tokens.terminals.len()).collect();
            };
            let mut all = BTreeSet::from_iter(self.ends[side].of(part).iter());
            let keywords = self.grammar.tokens.contextual.iter().filter(|own| all.contains(&own.1));
            all.extend(Vec::from_iter(keywords.map(|own| own.0)));
            Vec::from_iter(all)
        });
        self.found.insert((length, beside));
    }
}
