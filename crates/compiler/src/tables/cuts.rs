//! Early cuts, compiled into the LR tables.
//!
//! Some `require`s depend only on the shape of the tree under them, through synthesized attributes
//! that have a few values each. A symbol with such attributes is split into one symbol for each
//! value, and its rules are run now, for each choice of the children's values. A choice that fails
//! a `require` gets no rule, so the parser never tries it, and most conflicts that it caused vanish.
//!
//! The `require` is still evaluated later, so a cut that is too costly here can just be left out.

use super::rules::{Column, Part, Rule, Rules};
use crate::check::Derivations;
use crate::expression::call;
use crate::grammar::{self, Body, Grammar, Operand, Place, Production, Role, Shape, Side};
use hashbrown::HashMap;
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId};
use secateur_runtime::language::Build;
use secateur_runtime::value::{Store, Value};
use std::collections::BTreeSet;

/// The most rules that splitting may add.
const MAX_NEW_RULES: usize = 5000;

/// The values of a symbol's tracked attributes.
type Values = Vec<i64>;
type Tracked = BTreeSet<(SymbolId, AttributeId)>;

fn result(place: Place, attribute: AttributeId) -> Operand {
    Operand::Attribute(place, attribute, Side::Synthesized)
}

/// Adds the children's attributes that a rule reads, directly or through other rules. Gives `None`
/// if it reads anything else.
fn reads(
    grammar: &Grammar,
    production: &Production,
    rule: &grammar::Rule,
    found: &mut Vec<(usize, AttributeId)>,
) -> Option<()> {
    if let Body::Call(function) | Body::Combine(function) = rule.body {
        let function = &grammar.functions[function];
        (!function.fallible && !function.needs_source).then_some(())?;
    }
    rule.operands.iter().try_for_each(|&operand| match (production.definition(operand), operand) {
        (Some(rule), _) if found.len() < MAX_NEW_RULES => reads(grammar, production, rule, found),
        (None, Operand::Attribute(Place::Child(index), attribute, Side::Synthesized))
            if !production.children[index].deferred && production.children[index].role == Role::Parsed =>
        {
            found.push((index, attribute));
            Some(())
        }
        _ => None,
    })
}

/// The attributes to track for a `require`, if it can be decided early.
fn to_track(
    grammar: &Grammar,
    derivations: &Derivations,
    production: &Production,
    rule: &grammar::Rule,
) -> Option<Tracked> {
    let (mut tracked, mut work) = (Tracked::new(), vec![(production, rule)]);
    while let Some((production, rule)) = work.pop() {
        let mut found = Vec::new();
        reads(grammar, production, rule, &mut found)?;
        for (index, attribute) in found {
            let symbol = production.children[index].symbol()?;
            if tracked.insert((symbol, attribute)) {
                let declared = &grammar.symbols[symbol];
                let never_empty = derivations.empty[symbol].is_empty() || matches!(declared.shape, Shape::Optional(_));
                (grammar.attributes[attribute].ty.is_finite(&grammar.data)
                    && !grammar.attributes[attribute].circular
                    && never_empty
                    && declared.recovery.is_none())
                .then_some(())?;
                for production in declared.productions.iter().map(|&id| &grammar.productions[id]) {
                    // A preference compares readings that splitting could keep apart.
                    production.beats.is_empty().then_some(())?;
                    work.push((production, production.definition(result(Place::Parent, attribute))?));
                }
            }
        }
    }
    Some(tracked)
}

struct Splitter<'s, 'a> {
    grammar: &'s Grammar,
    store: Store<'a>,
    /// For each symbol, its tracked attributes, and the values found so far with their columns.
    tracked: Vec<Vec<AttributeId>>,
    parts: Vec<Vec<(Values, Column)>>,
    early: HashMap<ProductionId, Vec<&'s grammar::Rule>>,
    symbols: Vec<SymbolId>,
}

/// Splits symbols and drops rules as the early `require`s allow.
pub(super) fn apply(grammar: &Grammar, derivations: &Derivations, rules: &mut Rules) {
    let (mut all, mut early) = (Tracked::new(), HashMap::<_, Vec<_>>::new());
    for id in grammar.production_ids() {
        let production = &grammar.productions[id];
        for rule in production.requirements().filter(|rule| !rule.operands.is_empty()) {
            if let Some(tracked) = to_track(grammar, derivations, production, rule) {
                all.extend(tracked);
                early.entry(id).or_default().push(rule);
            }
        }
    }
    let mut tracked = vec![Vec::new(); grammar.symbols.len()];
    all.into_iter().for_each(|(symbol, attribute)| tracked[symbol].push(attribute));
    let arena = bumpalo::Bump::new();
    let parts = vec![Vec::new(); grammar.symbols.len()];
    let mut splitter =
        Splitter { grammar, store: Store::new(&arena, None, 0), tracked, parts, early, symbols: rules.symbols.clone() };
    let is_touched =
        |rule: &Rule| !splitter.tracked[rule.left].is_empty() || splitter.early.contains_key(&rule.production);
    let (touched, plain): (Vec<Rule>, Vec<Rule>) = rules.rules.iter().cloned().partition(is_touched);
    if let Some(split) = splitter.split_all(&touched) {
        (rules.rules, rules.symbols) = ([plain, split].concat(), splitter.symbols);
    }
}

impl<'a> Splitter<'_, 'a> {
    fn split_all(&mut self, rules: &[Rule]) -> Option<Vec<Rule>> {
        loop {
            let (columns, mut split) = (self.symbols.len(), Vec::new());
            for rule in rules {
                self.split(rule, &mut split)?;
            }
            if self.symbols.len() == columns {
                for (whole, parts) in Column::all(self.parts.len()).zip(&self.parts) {
                    let join = |&(_, part)| Rule {
                        left: whole,
                        right: vec![Part::Column(part)],
                        production: ProductionId::ABSENT,
                        build: Build::Pass,
                        present: 1,
                    };
                    split.extend(parts.iter().map(join));
                }
                return Some(split);
            }
        }
    }

    /// Adds a rule for each choice of values that is known so far.
    fn split(&mut self, rule: &Rule, split: &mut Vec<Rule>) -> Option<()> {
        let (grammar, production) = (self.grammar, &self.grammar.productions[rule.production]);
        let early = self.early.get(&rule.production).cloned().unwrap_or_default();
        let own = self.tracked[production.symbol]
            .iter()
            .filter_map(|&attribute| production.definition(result(Place::Parent, attribute)));
        let mut read = Vec::new();
        own.chain(early.iter().copied()).try_for_each(|rule| reads(grammar, production, rule, &mut read))?;
        let mut choices = vec![(rule.right.clone(), HashMap::new())];
        for index in read.iter().map(|&(index, _)| index).collect::<BTreeSet<_>>() {
            let place =
                (rule.present >> index & 1 == 1).then(|| (rule.present & ((1 << index) - 1)).count_ones() as usize);
            let symbol = production.children[index].symbol()?;
            let options = self.options(symbol, place.is_some());
            if split.len() + choices.len() * options.len() > MAX_NEW_RULES {
                return None;
            }
            let extend = |(right, known): &(Vec<Part>, HashMap<Operand, i64>),
                          (values, column): &(Values, Option<Column>)| {
                let (mut right, mut known) = (right.clone(), known.clone());
                if let Some((place, column)) = place.zip(*column) {
                    right[place] = Part::Column(column);
                }
                known.extend(
                    self.tracked[symbol]
                        .iter()
                        .zip(values)
                        .map(|(&attribute, &value)| (result(Place::Child(index), attribute), value)),
                );
                (right, known)
            };
            choices =
                choices.iter().flat_map(|choice| options.iter().map(move |option| extend(choice, option))).collect();
        }
        for (right, known) in choices {
            if early.iter().all(|rule| self.run(production, rule, &known).is_true()) {
                let values = self.results(production, &known);
                split.push(Rule { left: self.column(production.symbol, values), right, ..rule.clone() });
            }
        }
        Some(())
    }

    /// The values that a child can have, each with the column to put in its place, if any.
    fn options(&mut self, symbol: SymbolId, present: bool) -> Vec<(Values, Option<Column>)> {
        let declared = &self.grammar.symbols[symbol];
        let Shape::Optional(inner) = declared.shape else {
            return self.parts[symbol].iter().map(|(values, column)| (values.clone(), Some(*column))).collect();
        };
        let production = &self.grammar.productions[declared.productions[usize::from(present)]];
        if !present || self.tracked[inner].is_empty() {
            return vec![(self.results(production, &HashMap::new()), None)];
        }
        let parts = self.parts[inner].clone();
        let option = |(values, column): (Values, Column)| {
            let known = self.tracked[inner]
                .iter()
                .zip(values)
                .map(|(&attribute, value)| (result(Place::Child(0), attribute), value))
                .collect();
            (self.results(production, &known), Some(column))
        };
        parts.into_iter().map(option).collect()
    }

    fn column(&mut self, symbol: SymbolId, values: Values) -> Column {
        if values.is_empty() {
            return Column(symbol.0);
        }
        if let Some(&(_, column)) = self.parts[symbol].iter().find(|(known, _)| *known == values) {
            return column;
        }
        let column = Column::new(self.symbols.len());
        self.symbols.push(symbol);
        self.parts[symbol].push((values, column));
        column
    }

    fn results(&mut self, production: &Production, known: &HashMap<Operand, i64>) -> Values {
        let attributes = self.tracked[production.symbol].clone();
        attributes
            .into_iter()
            .map(|attribute| self.value(production, result(Place::Parent, attribute), known).as_int())
            .collect()
    }

    fn value(&mut self, production: &Production, operand: Operand, known: &HashMap<Operand, i64>) -> Value<'a> {
        match production.definition(operand) {
            Some(rule) => self.run(production, rule, known),
            None => Value::int(known[&operand]),
        }
    }

    fn run(&mut self, production: &Production, rule: &grammar::Rule, known: &HashMap<Operand, i64>) -> Value<'a> {
        let arguments: Vec<Value<'a>> =
            rule.operands.iter().map(|&operand| self.value(production, operand, known)).collect();
        let functions = &self.grammar.functions;
        match rule.body {
            Body::Copy => arguments[0],
            Body::Call(function) => call(functions, &mut self.store, function, &arguments),
            Body::Combine(function) => arguments[1..]
                .iter()
                .fold(arguments[0], |front, &back| call(functions, &mut self.store, function, &[front, back])),
        }
    }
}
