//! Names for terminals and productions that stay the same while a grammar grows.

use crate::ids::{ProductionId, TerminalId};
use crate::language::{Child, Language};

pub(super) fn terminal(language: &Language, id: TerminalId) -> String {
    let terminal = &language.lexicon.terminals[id];
    if terminal.literal { format!("\"{}\"", terminal.name) } else { terminal.name.to_string() }
}

/// The name of each production, such as `primary-expression = [group] "(" expression ")"`.
pub(super) fn productions(language: &Language) -> Vec<String> {
    let syntax = &language.syntax;
    let place = |child: &Child| {
        let symbol = child.symbol.map(|symbol| syntax.symbols[symbol].name.to_string());
        let name = symbol.or(child.terminal.map(|id| terminal(language, id))).unwrap_or_default();
        format!(" {name}{}", if child.optional { "?" } else { "" })
    };
    let mut counts = hashbrown::HashMap::new();
    let names = syntax.productions.iter().skip(ProductionId::RESERVED).map(|production| {
        let places: String = production.children.iter().map(place).collect();
        let name = format!("{} = [{}]{places}", syntax.symbols[production.symbol].name, production.kind);
        match *counts.entry((production.symbol, name.clone())).and_modify(|count| *count += 1).or_insert(1) {
            1 => name,
            count => format!("{name} #{count}"),
        }
    });
    std::iter::repeat_n(String::new(), ProductionId::RESERVED).chain(names).collect()
}
