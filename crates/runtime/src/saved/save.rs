//! Parsing a text, and writing it with its forests.

use super::bytes::Writer;
use super::envelope::{Header, seal};
use super::error::Error;
use super::{code, names};
use crate::forest::{Forest, Nodes, Ref};
use crate::ids::{ProductionId, SymbolId, TerminalId, TokenId};
use crate::language::Syntax;
use crate::parser::{Input, Parser};
use hashbrown::{HashMap, HashSet};
use std::ops::Range;

/// The whole text or a deferred child.
type Piece = (SymbolId, Range<u32>);

struct Saver<'s> {
    syntax: &'s Syntax,
    /// The productions in the order of their first use, and the place of each in that list.
    used: Vec<ProductionId>,
    entries: HashMap<ProductionId, usize>,
    waiting: Vec<Piece>,
}

/// The bytes of the file, and whether no piece has been left out for a syntax error.
/// `joins` are the offsets at which a line begins with no line end before it.
pub fn save(input: Input<'_>, joins: &[u32], source_map: &[u8], header: &Header) -> Result<(Vec<u8>, bool), Error> {
    let (syntax, arena) = (&input.language.syntax, bumpalo::Bump::new());
    let waiting = vec![(syntax.start, input.tokens.all())];
    let mut saver = Saver { syntax, used: Vec::new(), entries: HashMap::new(), waiting };
    let (mut parser, mut forest) = (Parser::default(), Forest::new(&arena));
    let (mut seen, mut pieces, mut is_whole) = (HashSet::new(), Vec::new(), true);
    while let Some((symbol, range)) = saver.waiting.pop() {
        if seen.insert((symbol, range.clone())) {
            let mut errors = Vec::new();
            forest.reset(range.len());
            let root = parser.parse(input, symbol, range.clone(), &mut forest, &mut errors);
            let nodes = saver.nodes(forest.nodes(), root, symbol).filter(|_| errors.is_empty());
            is_whole &= nodes.is_some();
            pieces.extend(nodes.map(|nodes| (symbol, range, nodes)));
        }
    }
    let (mut body, names) = (Writer::default(), names::productions(input.language));
    body.bytes(input.text);
    body.list(joins, |body, &join| body.number(join as usize));
    let mut settings: Vec<_> = input.tokens.settings.iter().flat_map(|settings| settings.iter()).collect();
    settings.sort();
    body.list(settings, |body, (name, value)| {
        body.bytes(name.as_bytes());
        body.bytes(value.to_string().as_bytes());
    });
    body.bytes(source_map);
    write_tokens(input, &mut body);
    body.list(&saver.used, |body, &id| {
        body.bytes(names[id].as_bytes());
        body.number(syntax.productions[id].children.len());
    });
    body.list(pieces, |body, (symbol, range, nodes)| {
        body.bytes(syntax.symbols[symbol].name.as_bytes());
        body.number(range.start as usize - 1);
        body.number(range.len());
        body.bytes(&nodes.0);
    });
    Ok((seal(header, &body.0)?, is_whole))
}

fn write_tokens(input: Input<'_>, body: &mut Writer) {
    let (tokens, all) = (input.tokens, input.tokens.all().map(TokenId));
    let mut is_used = vec![false; input.language.lexicon.terminals.len()];
    all.clone().for_each(|token| is_used[tokens.kinds()[token]] = true);
    let used: Vec<TerminalId> = TerminalId::all(is_used.len()).filter(|&kind| is_used[kind]).collect();
    body.list(&used, |body, &kind| body.bytes(names::terminal(input.language, kind).as_bytes()));
    let mut end = 0;
    body.list(all, |body, token| {
        let span = tokens.span(token).range();
        body.number(used.partition_point(|&kind| kind < tokens.kinds()[token]));
        body.number(span.start - std::mem::replace(&mut end, span.end));
        body.number(span.len());
    });
}

impl Saver<'_> {
    /// The codes of a forest, parents first, unless it has an error node.
    fn nodes(&mut self, nodes: Nodes<'_>, root: Ref, symbol: SymbolId) -> Option<Writer> {
        let (mut out, mut numbers, mut work) = (Writer::default(), HashMap::new(), vec![(root, symbol)]);
        while let Some((node, symbol)) = work.pop() {
            match nodes.production(node) {
                ProductionId::ABSENT => out.number(code::ABSENT),
                ProductionId::TOKEN => out.number(code::TOKEN),
                ProductionId::ERROR => return None,
                ProductionId::DEFERRED => {
                    let range = nodes.first_token(node).0..nodes.end_token(node).0;
                    out.number(code::DEFERRED);
                    out.number(range.len());
                    self.waiting.push((symbol, range));
                }
                _ if numbers.contains_key(&node) => {
                    out.number(code::AGAIN);
                    out.number(numbers.len() - numbers[&node]);
                }
                id => {
                    numbers.insert(node, numbers.len());
                    let children = nodes.children(node);
                    if id == ProductionId::AMBIGUITY {
                        out.number(code::AMBIGUITY);
                        out.number(children.len());
                        work.extend(children.rev().map(|child| (child, symbol)));
                    } else {
                        out.number(code::PRODUCTIONS + self.entry(id));
                        let places = children.zip(self.syntax.productions[id].children.iter());
                        work.extend(places.rev().map(|(child, place)| (child, place.symbol.unwrap_or(symbol))));
                    }
                }
            }
        }
        Some(out)
    }

    fn entry(&mut self, id: ProductionId) -> usize {
        *self.entries.entry(id).or_insert_with(|| {
            self.used.push(id);
            self.used.len() - 1
        })
    }
}
