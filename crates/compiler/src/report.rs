//! A grammar as its writer sees it after propagation: counts, and every rule.

use crate::grammar::{Body, Child, Operand, Production, Rule, Shape, Symbol, Target};
use crate::pipeline::Compiled;
use secateur_runtime::ids::ProductionId;
use secateur_runtime::language::{Action, Special};
use std::fmt::{self, Write};

/// The size of a grammar. Options and lists count as neither symbols nor productions, and the
/// rules that carry attributes through them are not counted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// Lines in the modules, less the prelude.
    pub lines: usize,
    /// Nonterminals.
    pub symbols: usize,
    /// Productions.
    pub productions: usize,
    /// Productions that need no node.
    pub transparent: usize,
    /// Rules that are written, once for each production that they are on.
    pub written: usize,
    /// Rules that the propagator made.
    pub generated: usize,
    /// Rules of either kind that only copy.
    pub aliased: usize,
    /// States of the LR automaton.
    pub states: usize,
    /// Pairs of a state and a token with more than one action.
    pub conflicts: usize,
}

impl Compiled {
    fn written_symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.grammar.symbols.iter().filter(|symbol| matches!(symbol.shape, Shape::Named | Shape::Group))
    }

    fn written_productions(&self, symbol: &Symbol) -> impl Iterator<Item = ProductionId> {
        symbol.productions.iter().copied().filter(|&id| !self.grammar.productions[id].hole)
    }

    /// Counts the parts of the grammar.
    pub fn counts(&self) -> Counts {
        let ids = || self.written_symbols().flat_map(|symbol| self.written_productions(symbol));
        let rules = || ids().flat_map(|id| &self.grammar.productions[id].rules);
        let tables = &self.language.tables;
        let states = tables.states;
        let is_conflict = |cell: &&u32| matches!(tables.action(**cell as u16), Action::Special(Special::Conflict(_)));
        Counts {
            lines: self.files.0[1..].iter().map(|file| file.text.lines().count()).sum(),
            symbols: self.written_symbols().count(),
            productions: ids().count(),
            transparent: ids().filter(|&id| self.language.syntax.productions[id].transparent).count(),
            written: rules().filter(|rule| rule.span.is_some()).count(),
            generated: rules().filter(|rule| rule.span.is_none()).count(),
            aliased: rules().filter(|rule| rule.body == Body::Copy).count(),
            states,
            conflicts: tables
                .cells
                .chunks(tables.rows.into())
                .flat_map(|cells| &cells[..states])
                .filter(is_conflict)
                .count(),
        }
    }

    /// Writes the attributes, and each production with all its rules.
    pub fn expand(&self, out: &mut impl Write) -> fmt::Result {
        let grammar = &self.grammar;
        for attribute in grammar.attributes.iter().filter(|attribute| attribute.remote.is_none()) {
            attribute.doc.lines().try_for_each(|line| writeln!(out, "/// {line}"))?;
            writeln!(
                out,
                "attribute {}: {}, {}\n",
                attribute.name,
                attribute.ty.show(&grammar.data),
                attribute.scheme.name()
            )?;
        }
        for symbol in self.written_symbols() {
            writeln!(out, "{}  // {}", symbol.name, self.files.place(symbol.span))?;
            for (index, id) in self.written_productions(symbol).enumerate() {
                let production = &grammar.productions[id];
                let mark = if self.language.syntax.productions[id].transparent { "  // no node" } else { "" };
                let (sign, brace) =
                    (if index == 0 { '=' } else { '|' }, if production.rules.is_empty() { "" } else { " {" });
                writeln!(out, "  {sign} {}{brace}{mark}", self.production_text(production))?;
                for rule in &production.rules {
                    let marks =
                        [rule.span.is_none().then_some("generated"), (rule.body == Body::Copy).then_some("aliased")];
                    let marks = marks.into_iter().flatten().collect::<Vec<_>>().join(", ");
                    writeln!(
                        out,
                        "      {}{}{marks}",
                        self.rule_text(production, rule),
                        if marks.is_empty() { "" } else { "  // " }
                    )?;
                }
                out.write_str(if brace.is_empty() { "" } else { "    }\n" })?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    /// The right side of a production on one line.
    pub fn production_text(&self, production: &Production) -> String {
        if self.grammar.symbols[production.symbol].shape == Shape::Named {
            return one_line(self.files.text(production.span));
        }
        production.children.iter().map(|child: &Child| self.grammar.item_name(child.item)).collect::<Vec<_>>().join(" ")
    }

    /// A rule on one line, as it is written or could be.
    pub fn rule_text(&self, production: &Production, rule: &Rule) -> String {
        let (None, Target::Value(target @ Operand::Attribute(_, attribute, _))) = (rule.span, rule.target) else {
            return one_line(self.files.text(rule.span.unwrap_or_default()));
        };
        let name = |&operand: &Operand| self.grammar.operand_name(production, operand);
        let operands = rule.operands.iter().map(name).collect::<Vec<_>>().join(", ");
        let value = match rule.body {
            Body::Copy => operands,
            Body::Combine(_) => format!("combine({operands})"),
            Body::Call(_) if self.grammar.attributes[attribute].remote.as_ref().is_some_and(|own| own.listed) => {
                "[]".to_owned()
            }
            Body::Call(_) => one_line(self.files.text(self.grammar.attributes[attribute].initial_span)),
        };
        format!("{} = {value}", name(&target))
    }
}

fn one_line(text: &str) -> String {
    text.lines().map(str::trim).filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join(" ")
}
