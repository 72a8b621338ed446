//! From the codes of a forest to the nodes that today's grammar has for it.
//!
//! Whether a unit production has a node depends on its rules, which a later module can change. So
//! each child is led from its own symbol to the one that its place wants, along unit productions.
//! That also checks it: the evaluator never sees a forest that the grammar could not have made.

use super::bytes::Reader;
use super::code;
use super::error::Fault;
use crate::forest::{Forest, Ref};
use crate::ids::{ProductionId, SymbolId, TerminalId, TokenId};
use crate::language::{Child, Form, Language};
use crate::lexer::Tokens;
use crate::parser::{Forests, Input};
use hashbrown::HashMap;
use std::ops::Range;

/// How deep ambiguities can stand directly in one another.
const MAX_NESTING: usize = 200;
const OUT_OF_STEP: Fault = Fault::Damaged("its nodes do not cover its tokens");

#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    Absent,
    Token(u32),
    Node(u32),
}

/// A forest as a list of nodes, children first.
#[derive(Debug, Default)]
pub(super) struct Recipe {
    /// Each production, with where its children end in `parts`.
    nodes: Vec<(ProductionId, u32)>,
    /// The last part is the root.
    parts: Vec<Part>,
}

/// The forests of a text and of its deferred children.
#[derive(Debug, Default)]
pub struct SavedForests(pub(super) HashMap<(SymbolId, Range<u32>), Recipe>);

impl Forests for SavedForests {
    fn build(&self, _: Input<'_>, symbol: SymbolId, range: Range<u32>, forest: &mut Forest<'_>) -> Option<Ref> {
        let Recipe { nodes, parts } = self.0.get(&(symbol, range))?;
        let (mut made, mut children, mut start) = (Vec::with_capacity(nodes.len()), Vec::new(), 0);
        let reference = |made: &[Ref], part: &Part| match *part {
            Part::Absent => Ref::ABSENT,
            Part::Token(token) => Ref::token(TokenId(token)),
            Part::Node(index) => made[index as usize],
        };
        for &(production, end) in nodes {
            children.clear();
            children.extend(parts[start..end as usize].iter().map(|part| reference(&made, part)));
            made.push(forest.push(production, &children));
            start = end as usize;
        }
        parts.last().map(|root| reference(&made, root))
    }
}

impl Recipe {
    fn push(&mut self, production: ProductionId, children: &[Part]) -> Part {
        self.parts.extend_from_slice(children);
        self.nodes.push((production, self.parts.len() as u32));
        Part::Node(self.nodes.len() as u32 - 1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Symbol(SymbolId),
    Terminal(TerminalId),
}

/// A child that has been read, and is not yet fitted to its place.
#[derive(Clone, Copy)]
enum Found {
    Plain(Item, Part),
    /// An index into the ambiguities.
    Ambiguity(usize),
    /// An absent or a deferred child, which fits as it is.
    Fitted(Part),
}

/// A node whose children are being read.
struct Open {
    production: ProductionId,
    count: usize,
    /// The symbol that its place wants.
    wanted: SymbolId,
    number: usize,
    start: u32,
    /// Where its children begin among those that have been read.
    base: usize,
}

/// The state of one forest.
#[derive(Default)]
struct Progress {
    recipe: Recipe,
    open: Vec<Open>,
    children: Vec<(Found, Range<u32>)>,
    /// By its number, each node that is complete.
    complete: Vec<Option<(Found, Range<u32>)>>,
    /// The alternatives of each ambiguity, and its nodes with their symbols and children.
    ambiguities: Vec<(Vec<Found>, Vec<Fitted>)>,
}

type Fitted = (SymbolId, Vec<Part>, Part);

pub(super) struct Decoder<'d> {
    language: &'d Language,
    tokens: &'d Tokens,
    /// For each entry of the file, the productions of that name.
    entries: Vec<&'d [ProductionId]>,
    /// For a symbol, what it can consist of alone, each with the unit production right above that.
    chains: Vec<Option<HashMap<Item, ProductionId>>>,
}

fn item(child: &Child) -> Option<Item> {
    child.symbol.map(Item::Symbol).or(child.terminal.map(Item::Terminal))
}

impl<'d> Decoder<'d> {
    pub(super) fn new(language: &'d Language, tokens: &'d Tokens, entries: Vec<&'d [ProductionId]>) -> Self {
        Self { language, tokens, entries, chains: vec![None; language.syntax.symbols.len()] }
    }

    pub(super) fn decode(
        &mut self,
        symbol: SymbolId,
        range: Range<u32>,
        mut codes: Reader<'_>,
    ) -> Result<Recipe, Fault> {
        let (mut state, mut at) = (Progress::default(), range.start);
        while !state.open.is_empty() || state.children.is_empty() {
            match state.open.pop_if(|open| state.children.len() == open.base + open.count) {
                Some(open) => self.close(&mut state, open, at)?,
                None => at = self.read(&mut state, symbol, at, range.end, &mut codes)?,
            }
        }
        if at != range.end || !codes.0.is_empty() {
            return Err(OUT_OF_STEP);
        }
        let (found, span) = state.children[0].clone();
        let root = self.fit(&mut state, found, Item::Symbol(symbol), &span, 0)?;
        state.recipe.parts.push(root);
        Ok(state.recipe)
    }

    /// Reads one code at the token `at`, and gives the token after what it covers.
    fn read(
        &mut self,
        state: &mut Progress,
        root: SymbolId,
        at: u32,
        end: u32,
        codes: &mut Reader<'_>,
    ) -> Result<u32, Fault> {
        let productions = &self.language.syntax.productions;
        let (place, wanted, start) = match state.open.last() {
            Some(open) if open.production == ProductionId::AMBIGUITY => (None, open.wanted, open.start),
            Some(open) => {
                let place = &productions[open.production].children[state.children.len() - open.base];
                (Some(place), place.symbol.unwrap_or(open.wanted), at)
            }
            None => (None, root, at),
        };
        let mut begin = |production, count| {
            let (number, base) = (state.complete.len(), state.children.len());
            state.open.push(Open { production, count, wanted, number, start, base });
            state.complete.push(None);
            Ok(start)
        };
        let (found, span) = match codes.number()? {
            code::ABSENT if place.is_some_and(|place| place.optional) => (Found::Fitted(Part::Absent), start..start),
            code::TOKEN if start < end => (
                Found::Plain(Item::Terminal(self.tokens.kinds()[TokenId(start)]), Part::Token(start)),
                start..start + 1,
            ),
            code::DEFERRED if place.is_some_and(|place| place.deferred) => {
                let after = Some(start + codes.number()? as u32).filter(|&after| start < after && after <= end);
                let brackets = [start, after.ok_or(OUT_OF_STEP)? - 1];
                (
                    Found::Fitted(state.recipe.push(ProductionId::DEFERRED, &brackets.map(Part::Token))),
                    start..brackets[1] + 1,
                )
            }
            code::ABSENT | code::DEFERRED => return Err(self.misfit(Item::Symbol(wanted))),
            code::TOKEN => return Err(OUT_OF_STEP),
            code::AGAIN => {
                let earlier = state.complete.len().checked_sub(codes.number()?);
                let earlier = earlier.and_then(|number| state.complete.get(number)?.clone());
                earlier.filter(|(_, span)| span.start == start).ok_or(OUT_OF_STEP)?
            }
            code::AMBIGUITY => {
                return begin(
                    ProductionId::AMBIGUITY,
                    Some(codes.number()?).filter(|&count| count > 1).ok_or(OUT_OF_STEP)?,
                );
            }
            code => {
                let production = self.production(code - code::PRODUCTIONS, wanted)?;
                return begin(production, productions[production].children.len());
            }
        };
        state.children.push((found, span.clone()));
        Ok(span.end)
    }

    /// The production of an entry that can stand where `wanted` does. Groups and lists share names.
    fn production(&mut self, entry: usize, wanted: SymbolId) -> Result<ProductionId, Fault> {
        let (productions, candidates) = (&self.language.syntax.productions, self.entries.get(entry).copied());
        let fits = |&id: &ProductionId| {
            productions[id].symbol == wanted || self.chains(wanted).contains_key(&Item::Symbol(productions[id].symbol))
        };
        let found = candidates.ok_or(Fault::Damaged("a node has no production"))?.iter().copied().find(fits);
        found.ok_or_else(|| self.misfit(Item::Symbol(wanted)))
    }

    fn close(&mut self, state: &mut Progress, open: Open, at: u32) -> Result<(), Fault> {
        let (children, span) = (state.children.split_off(open.base), open.start..at);
        let found = if open.production == ProductionId::AMBIGUITY {
            if children.iter().any(|child| child.1 != span) {
                return Err(OUT_OF_STEP);
            }
            state.ambiguities.push((children.into_iter().map(|child| child.0).collect(), Vec::new()));
            Found::Ambiguity(state.ambiguities.len() - 1)
        } else {
            let production = &self.language.syntax.productions[open.production];
            let places = children.iter().zip(production.children.iter().filter_map(item));
            let parts = places.map(|((found, span), wanted)| self.fit(state, *found, wanted, span, 0));
            let parts = parts.collect::<Result<_, _>>()?;
            Found::Plain(Item::Symbol(production.symbol), self.node(&mut state.recipe, open.production, parts, &span)?)
        };
        state.complete[open.number] = Some((found, span.clone()));
        state.children.push((found, span));
        Ok(())
    }

    /// Adds a node, as the parser would.
    fn node(
        &self,
        recipe: &mut Recipe,
        id: ProductionId,
        mut parts: Vec<Part>,
        span: &Range<u32>,
    ) -> Result<Part, Fault> {
        let production = &self.language.syntax.productions[id];
        if production.transparent {
            return parts.first().copied().ok_or(OUT_OF_STEP);
        }
        if span.is_empty() && !matches!(production.form, Form::First | Form::Append) {
            parts.push(recipe.push(ProductionId::POSITION, &[Part::Token(span.start)]));
        }
        Ok(recipe.push(id, &parts))
    }

    /// The child as its place wants it.
    fn fit(
        &mut self,
        state: &mut Progress,
        found: Found,
        wanted: Item,
        span: &Range<u32>,
        depth: usize,
    ) -> Result<Part, Fault> {
        let terminals = &self.language.lexicon.terminals;
        // A contextual keyword can stand for a name.
        let can_be = |kind: TerminalId, name: TerminalId| {
            terminals[kind].named && terminals[name].named && !terminals[name].literal
        };
        match (found, wanted) {
            (Found::Fitted(part), _) => Ok(part),
            (Found::Plain(item, part), _) if item == wanted => Ok(part),
            (Found::Plain(Item::Terminal(kind), part), Item::Terminal(name)) if can_be(kind, name) => Ok(part),
            (Found::Plain(mut item, mut part), Item::Symbol(symbol)) => {
                if let (Item::Terminal(kind), false) = (item, self.chains(symbol).contains_key(&item)) {
                    let names = TerminalId::all(terminals.len()).filter(|&name| can_be(kind, name)).map(Item::Terminal);
                    item = names.into_iter().find(|name| self.chains(symbol).contains_key(name)).unwrap_or(item);
                }
                while item != wanted {
                    let unit = self.chains(symbol).get(&item).copied().ok_or_else(|| self.misfit(wanted))?;
                    let production = &self.language.syntax.productions[unit];
                    if !production.transparent {
                        part = self.node(&mut state.recipe, unit, vec![part], span)?;
                    }
                    item = Item::Symbol(production.symbol);
                }
                Ok(part)
            }
            (Found::Ambiguity(index), Item::Symbol(symbol)) if depth < MAX_NESTING => {
                self.fit_ambiguity(state, index, symbol, span, depth)
            }
            _ => Err(self.misfit(wanted)),
        }
    }

    fn fit_ambiguity(
        &mut self,
        state: &mut Progress,
        index: usize,
        symbol: SymbolId,
        span: &Range<u32>,
        depth: usize,
    ) -> Result<Part, Fault> {
        let (alternatives, fitted) = &state.ambiguities[index];
        if let Some(known) = fitted.iter().find(|known| known.0 == symbol) {
            return Ok(known.2);
        }
        let parts =
            alternatives.clone().into_iter().map(|found| self.fit(state, found, Item::Symbol(symbol), span, depth + 1));
        let parts: Vec<Part> = parts.collect::<Result<_, _>>()?;
        let fitted = &mut state.ambiguities[index].1;
        let same = fitted.iter().find(|known| known.1 == parts).map(|known| known.2);
        let part = same.unwrap_or_else(|| state.recipe.push(ProductionId::AMBIGUITY, &parts));
        fitted.push((symbol, parts, part));
        Ok(part)
    }

    fn chains(&mut self, symbol: SymbolId) -> &HashMap<Item, ProductionId> {
        let productions = &self.language.syntax.productions;
        self.chains[symbol].get_or_insert_with(|| {
            let (mut above, mut level) = (HashMap::new(), vec![symbol]);
            while !level.is_empty() {
                let owners = std::mem::take(&mut level);
                let units = productions.iter().enumerate().filter(|(_, each)| each.form == Form::Unit);
                for (id, unit) in units.filter(|(_, unit)| owners.contains(&unit.symbol)) {
                    let inner = unit.children.first().and_then(item).filter(|inner| !above.contains_key(inner));
                    above.extend(inner.map(|inner| (inner, ProductionId::new(id))));
                    level.extend(inner.and(unit.children.first()).and_then(|child| child.symbol));
                }
            }
            above
        })
    }

    fn misfit(&self, wanted: Item) -> Fault {
        let name = match wanted {
            Item::Symbol(symbol) => &self.language.syntax.symbols[symbol].name,
            Item::Terminal(terminal) => &self.language.lexicon.terminals[terminal].name,
        };
        Fault::Misfit(format!("a node stands where `{name}` is wanted, and cannot be one"))
    }
}
