//! The grammar as all later stages see it: one set of symbols, with no modules and no sugar.

mod attributes;
mod productions;
mod rules;
mod templates;
mod tokens;

pub use attributes::*;
pub use productions::*;
pub use rules::*;
pub use templates::*;
pub use tokens::*;

use crate::expression::Function;
use crate::types::Data;
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{ProductionId, SymbolId};
use secateur_runtime::language::Wrap;

/// A grammar. It holds only the symbols that its start symbol or a type of trees can reach.
#[derive(Debug, Default)]
pub struct Grammar {
    /// The tokens.
    pub tokens: Tokens,
    /// The nonterminals.
    pub symbols: Vec<Symbol>,
    /// The productions, after [`ProductionId::RESERVED`] blank ones.
    pub productions: Vec<Production>,
    /// The symbol of a whole input.
    pub start: SymbolId,
    /// The printing styles.
    pub wraps: Vec<Wrap>,
    /// The attributes.
    pub attributes: Vec<Attribute>,
    /// The records and enums.
    pub data: Vec<Data>,
    /// The declared functions, and one for the right side of each rule.
    pub functions: Vec<Function>,
    /// The templates in the rules.
    pub templates: Vec<Template>,
    /// The uses of `constituent`.
    pub uniques: Vec<Unique>,
    /// What is probably not meant.
    pub warnings: Vec<Diagnostic>,
}

impl Grammar {
    /// Whether it has a `cost` rule.
    pub fn has_costs(&self) -> bool {
        self.functions.iter().any(|function| function.body.calls("add_cost"))
    }

    /// The ids of the productions that a text can have.
    pub fn parsed_ids(&self) -> impl Iterator<Item = ProductionId> {
        self.production_ids().filter(|&id| !self.productions[id].hole)
    }

    /// For each symbol, the productions and places that give it its inherited attributes.
    pub fn attributed_uses(&self) -> Vec<Vec<(ProductionId, usize)>> {
        let mut uses = self.uses();
        uses.iter_mut()
            .for_each(|all| all.retain(|&(id, index)| self.productions[id].children[index].role != Role::Shared));
        uses
    }

    /// The ids of the grammar's own productions.
    pub fn production_ids(&self) -> impl DoubleEndedIterator<Item = ProductionId> + Clone + use<> {
        (ProductionId::RESERVED..self.productions.len()).map(ProductionId::new)
    }

    /// The grammar's own productions.
    pub fn own_productions(&self) -> &[Production] {
        &self.productions[ProductionId::RESERVED..]
    }

    /// For each symbol, the productions and places where it is a child.
    pub fn uses(&self) -> Vec<Vec<(ProductionId, usize)>> {
        let mut uses = vec![Vec::new(); self.symbols.len()];
        for id in self.production_ids() {
            self.productions[id].symbols().for_each(|(index, symbol)| uses[symbol].push((id, index)));
        }
        uses
    }

    /// What the parser finds at a child that is there.
    pub fn parsed(&self, child: &Child) -> Item {
        match child.symbol().map(|symbol| self.symbols[symbol].shape) {
            Some(Shape::Optional(inner)) => Item::Symbol(inner),
            _ => child.item,
        }
    }

    /// How a grammar writes an item.
    pub fn item_name(&self, item: Item) -> String {
        match item {
            Item::Symbol(symbol) => self.symbols[symbol].name.clone(),
            Item::Terminal(terminal) => match &self.tokens.terminals[terminal] {
                literal if literal.literal => format!("{:?}", literal.name),
                named => named.name.to_string(),
            },
        }
    }

    /// How a rule of `production` writes an operand.
    pub fn operand_name(&self, production: &Production, operand: Operand) -> String {
        let child = |index: usize| {
            let child = &production.children[index];
            child.label.clone().or(child.written.clone()).unwrap_or_else(|| self.item_name(child.item))
        };
        match operand {
            Operand::Local(index) => production.locals[index].clone(),
            Operand::Token(Place::Parent) => "here".to_owned(),
            Operand::Token(Place::Child(index)) | Operand::Tree { child: index, .. } => child(index),
            Operand::Attribute(place, attribute, side) => {
                let name = &self.attributes[attribute].name;
                match (place, side) {
                    (Place::Parent, Side::Inherited) => name.clone(),
                    (Place::Parent, Side::Synthesized) => format!("out.{name}"),
                    (Place::Child(index), _) => format!("{}.{name}", child(index)),
                }
            }
        }
    }
}
