//! Pointing into a grammar.

use crate::subject::{Rules, escape_controls};
use secateur_compiler::grammar::{Body, Operand, Production, Rule, Shape, Target};
use secateur_compiler::syntax::{self, ast};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::{FileId, ProductionId, SymbolId};
use secateur_runtime::language::Form;
use std::fmt;

/// A rule, or another piece of a grammar.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Citation {
    /// The module's path.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The text, on one line.
    pub text: String,
    /// For a rule that the propagator made, the production that it is on. The place is that of the production.
    pub generated_for: Option<String>,
}

/// `FILE:LINE`
impl fmt::Display for Citation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", escape_controls(&self.file), self.line)
    }
}

fn one_line(text: &str) -> String {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    escape_controls(&lines.collect::<Vec<_>>().join(" ").replace('\t', " "))
}

impl Rules<'_> {
    pub(crate) fn cite(&self, span: Span) -> Citation {
        let file = &self.files.0[span.file];
        let line = file.text.as_bytes()[..span.start as usize].iter().filter(|&&byte| byte == b'\n').count() + 1;
        Citation { file: file.name.clone(), line, text: one_line(self.files.text(span)), generated_for: None }
    }

    /// A production with its left side.
    pub(crate) fn cite_production(&self, production: &Production) -> Citation {
        let symbol = &self.grammar.symbols[production.symbol];
        let right = match symbol.shape {
            Shape::Named if !production.hole => one_line(self.files.text(production.span)),
            _ => {
                production.children.iter().map(|child| self.grammar.item_name(child.item)).collect::<Vec<_>>().join(" ")
            }
        };
        Citation { text: format!("{} = {right}", symbol.name), ..self.cite(production.span) }
    }

    pub(crate) fn cite_rule(&self, production: &Production, rule: &Rule) -> Citation {
        if let Some(span) = rule.span {
            return self.cite(span);
        }
        let name = |&operand: &Operand| self.grammar.operand_name(production, operand);
        let operands = rule.operands.iter().map(name).collect::<Vec<_>>().join(", ");
        let value = match (rule.body, rule.target) {
            (Body::Copy, _) => operands,
            (Body::Call(_), Target::Value(Operand::Attribute(_, attribute, _)))
                if self.grammar.attributes[attribute].remote.as_ref().is_some_and(|own| own.listed) =>
            {
                "[]".to_owned()
            }
            (Body::Call(_), Target::Value(Operand::Attribute(_, attribute, _))) if operands.is_empty() => {
                one_line(self.files.text(self.grammar.attributes[attribute].initial_span))
            }
            _ => format!("combine({operands})"),
        };
        let target = if let Target::Value(target) = rule.target { name(&target) } else { "ok".to_owned() };
        let own = self.cite_production(production);
        Citation { text: format!("{target} = {value}"), generated_for: Some(own.text), ..own }
    }

    /// The declarations of the grammar's own modules, which the compiled grammar has no places for.
    fn declarations(&self) -> impl Iterator<Item = ast::Declaration> {
        let files = self.files.0.iter().enumerate().skip(1);
        files.flat_map(|(index, file)| syntax::parse(FileId::new(index), &file.text).unwrap_or_default())
    }

    /// The name of a module: the one that it declares, or else that of its file.
    pub(crate) fn module_name(&self, file: FileId) -> String {
        let file = &self.files.0[file];
        let declared = file.text.lines().find_map(|line| line.strip_prefix("module ")?.split_whitespace().next());
        declared.map_or_else(
            || std::path::Path::new(&file.name).file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            str::to_owned,
        )
    }

    /// The `prefer` that comes nearest to naming two productions.
    pub(crate) fn cite_preference(&self, winner: ProductionId, loser: ProductionId) -> Option<Citation> {
        let score = |selectors: &[ast::Selector], id: ProductionId| {
            let score = |selector: &ast::Selector| match selector.any {
                true => u8::from(self.stands_for(&selector.name.text, id)),
                false => 2 * u8::from(selector.name.text == self.grammar.productions[id].kind),
            };
            selectors.iter().map(score).max().unwrap_or(0)
        };
        let scored = self.declarations().filter_map(|declaration| match &declaration.item {
            ast::Item::Prefer { winners, losers } => {
                Some(((score(winners, winner), score(losers, loser)), declaration.span))
            }
            _ => None,
        });
        let best = scored.filter(|each| each.0.0 > 0).max_by_key(|&((winner, loser), _)| (loser > 0, winner + loser));
        best.map(|(_, span)| self.cite(span))
    }

    /// A symbol, and those that unit productions let stand for it.
    pub(crate) fn substitutes(&self, symbol: SymbolId) -> Vec<SymbolId> {
        let (mut symbols, mut next) = (vec![symbol], 0);
        while let Some(&symbol) = symbols.get(next) {
            let productions = self.grammar.symbols[symbol].productions.iter().map(|&id| &self.grammar.productions[id]);
            for (_, inner) in productions.filter(|each| each.form == Form::Unit).flat_map(Production::symbols) {
                if !symbols.contains(&inner) {
                    symbols.push(inner);
                }
            }
            next += 1;
        }
        symbols
    }

    fn stands_for(&self, name: &str, id: ProductionId) -> bool {
        let symbol = self.grammar.symbols.iter().position(|symbol| symbol.name == name).map(SymbolId::new);
        symbol.is_some_and(|symbol| self.substitutes(symbol).contains(&self.grammar.productions[id].symbol))
    }

    /// The functions that some pieces of the grammar name, directly or not, each with its name; and
    /// with `attributes`, the declarations of those too.
    pub(crate) fn cite_named(&self, pieces: &[String], attributes: bool) -> Vec<(String, Citation)> {
        let mut unnamed: Vec<(String, Citation)> = (self.declarations())
            .filter_map(|declaration| match declaration.item {
                ast::Item::Function(function) => Some((function.name.text, self.cite(declaration.span))),
                ast::Item::Attribute(attribute) if attributes => {
                    Some((attribute.name.text, self.cite(declaration.span)))
                }
                _ => None,
            })
            .collect();
        let (mut named, mut work) = (Vec::new(), pieces.to_vec());
        while let Some(text) = work.pop() {
            let words: Vec<&str> = text.split(|each: char| !each.is_alphanumeric() && !"_-".contains(each)).collect();
            for function in unnamed.extract_if(.., |function| words.contains(&&*function.0)) {
                work.push(function.1.text.clone());
                named.push(function);
            }
        }
        named
    }
}
