//! From declarations to a grammar: names are resolved, and groups, options and lists become symbols.
//! The rules are left to the type checker.

mod builder;
mod productions;
mod selection;
mod tokens;

use crate::errors::Errors;
use crate::grammar::{Grammar, Item, Production, Shape};
use crate::modules::Modules;
use crate::syntax::ast::{self};
use builder::{Builder, start_of_grammar};
use hashbrown::{HashMap, HashSet};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{ProductionId, SymbolId};
use tokens::TokenTable;

/// A grammar with no rules, and the rules as they are written.
pub struct Desugared<'m> {
    /// The grammar.
    pub grammar: Grammar,
    /// The rules for each production.
    pub rules: Vec<Vec<&'m ast::Rule>>,
    /// The declared symbols, with `None` for those that the start symbol cannot reach.
    pub symbols: HashMap<&'m str, Option<SymbolId>>,
}

/// The most symbols, and the most productions.
const MAX_COUNT: usize = 30_000;
const WILDCARD: &str = "any-token";

/// Builds the grammar. `start` overrides the start symbol that the modules declare.
pub fn desugar<'m>(modules: &'m Modules, start: Option<&str>) -> Result<Desugared<'m>, Errors> {
    let mut builder = Builder {
        tokens: TokenTable::new(modules)?,
        symbols: Vec::new(),
        productions: (0..ProductionId::RESERVED).map(|_| Production::default()).collect(),
        rules: vec![Vec::new(); ProductionId::RESERVED],
        named: HashMap::new(),
        optionals: HashMap::new(),
        lists: HashMap::new(),
        only_before: Vec::new(),
        errors: Vec::new(),
    };
    let wildcard = builder.add_symbol(WILDCARD.to_owned(), start_of_grammar(), Shape::Wildcard);
    builder.each(modules, Builder::declare);
    builder.named.entry(WILDCARD).or_insert(wildcard);
    builder.each(modules, Builder::define);
    if builder.symbols.len().max(builder.productions.len()) > MAX_COUNT {
        return Err(vec![Diagnostic::error(
            start_of_grammar(),
            format!("a grammar can have at most {MAX_COUNT} symbols and as many productions"),
        )]);
    }
    if !builder.errors.is_empty() {
        return Err(builder.errors);
    }
    let start = builder.start(modules, start).map_err(|error| vec![error])?;
    let mut wraps = Vec::new();
    builder.each(modules, |builder, item| builder.annotate(item, &mut wraps));
    builder.close_preferences();
    let tokens = std::mem::take(&mut builder.tokens).finish(modules);
    let tokens = crate::errors::unless_any(std::mem::take(&mut builder.errors), ()).and(tokens)?;
    builder.fill_wildcard(wildcard, &tokens);
    builder.ban_other_followers(&tokens);
    let Builder { symbols, productions, rules, named, .. } = builder;
    let grammar = Grammar { tokens, symbols, productions, start, wraps, ..Grammar::default() };
    let roots = roots(&grammar, modules);
    Ok(keep_reachable(grammar, roots, rules, named))
}

/// The start symbol, and the symbols of the trees that rules make.
fn roots(grammar: &Grammar, modules: &Modules) -> Vec<SymbolId> {
    let mentions: HashSet<&String> =
        modules.declarations.iter().flat_map(|declaration| &declaration.mentions).collect();
    let is_mentioned = |production: &&Production| {
        mentions.contains(&production.kind) || mentions.contains(&grammar.symbols[production.symbol].name)
    };
    grammar
        .own_productions()
        .iter()
        .filter(is_mentioned)
        .map(|production| production.symbol)
        .chain([grammar.start])
        .collect()
}

/// Drops the symbols that `roots` cannot reach, and numbers the rest anew.
fn keep_reachable<'m>(
    mut grammar: Grammar,
    mut roots: Vec<SymbolId>,
    rules: Vec<Vec<&'m ast::Rule>>,
    named: HashMap<&'m str, SymbolId>,
) -> Desugared<'m> {
    let mut reached = vec![false; grammar.symbols.len()];
    while let Some(symbol) = roots.pop() {
        if !std::mem::replace(&mut reached[symbol], true) {
            let productions = grammar.symbols[symbol].productions.iter();
            roots.extend(productions.flat_map(|&id| grammar.productions[id].symbols()).map(|(_, child)| child));
        }
    }
    for (symbol, _) in
        grammar.symbols.iter().zip(&reached).filter(|(symbol, reached)| symbol.shape == Shape::Named && !**reached)
    {
        let message = format!("the start symbol cannot reach `{}`", symbol.name);
        grammar.warnings.push(Diagnostic::warning(symbol.span, message));
    }
    let is_kept =
        |(index, production): (usize, &Production)| index < ProductionId::RESERVED || reached[production.symbol];
    let kept: Vec<bool> = grammar.productions.iter().enumerate().map(is_kept).collect();
    let (symbol_numbers, production_numbers) = (numbers(&reached), numbers(&kept));
    let symbol = |old: SymbolId| SymbolId::new(symbol_numbers[old]);
    let productions = |old: &[ProductionId]| {
        old.iter().filter(|&&id| kept[id]).map(|&id| ProductionId::new(production_numbers[id])).collect::<Vec<_>>()
    };
    grammar.symbols = select(grammar.symbols, &reached);
    grammar.productions = select(grammar.productions, &kept);
    grammar.start = symbol(grammar.start);
    for each in &mut grammar.symbols {
        each.productions = productions(&each.productions);
        if let Shape::Optional(inner) = &mut each.shape {
            *inner = symbol(*inner);
        }
    }
    for production in &mut grammar.productions[ProductionId::RESERVED..] {
        (production.symbol, production.beats) = (symbol(production.symbol), productions(&production.beats));
        for child in &mut production.children {
            child.item = child.symbol().map_or(child.item, |old| Item::Symbol(symbol(old)));
        }
    }
    for wrap in &mut grammar.wraps {
        (wrap.around, wrap.within) = (productions(&wrap.around).into(), productions(&wrap.within).into());
    }
    let symbols = named.into_iter().map(|(name, old)| (name, reached[old].then(|| symbol(old)))).collect();
    Desugared { grammar, rules: select(rules, &kept), symbols }
}

/// For each item, how many of those before it are kept.
fn numbers(kept: &[bool]) -> Vec<usize> {
    kept.iter().scan(0, |count, &kept| Some(std::mem::replace(count, *count + usize::from(kept)))).collect()
}

fn select<T>(items: Vec<T>, kept: &[bool]) -> Vec<T> {
    items.into_iter().zip(kept).filter_map(|(item, &kept)| kept.then_some(item)).collect()
}
