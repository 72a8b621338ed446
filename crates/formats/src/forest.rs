//! The walk over a forest that is not pruned.

use crate::format::{Format, sink};
use crate::places::Places;
use crate::sink::{Branch, send_text, send_token};
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::forest::{Forest, Nodes, Ref};
use secateur_runtime::ids::{ProductionId, TokenId};
use secateur_runtime::language::{Form, Syntax};
use secateur_runtime::parser::{Input, Parser};
use std::collections::HashMap;
use std::io::{self, Write};

/// The forest of a whole source, its deferred children included.
pub struct ParsedForest<'f> {
    input: Input<'f>,
    forest: Forest<'f>,
    root: Ref,
    /// The forest of each deferred child.
    bodies: HashMap<Ref, Ref>,
    /// How many parents each node has.
    parents: HashMap<Ref, usize>,
    /// The lexical and syntax errors, in the order of the text.
    pub errors: Vec<Diagnostic>,
}

impl<'f> ParsedForest<'f> {
    /// Parses an input.
    pub fn new(input: Input<'f>, arena: &'f bumpalo::Bump) -> Self {
        let syntax = &input.language.syntax;
        let (mut parser, mut forest, mut errors) =
            (Parser::default(), Forest::new(arena), input.tokens.errors().to_vec());
        let root = parser.parse(input, syntax.start, input.tokens.all(), &mut forest, &mut errors);
        let (mut bodies, mut parents) = (HashMap::new(), HashMap::new());
        let mut work = vec![(root, syntax.start)];
        while let Some((node, symbol)) = work.pop() {
            let production = forest.nodes().production(node);
            if production == ProductionId::TOKEN
                || *parents.entry(node).and_modify(|count| *count += 1).or_insert(1) > 1
            {
                continue;
            }
            if production == ProductionId::DEFERRED {
                let tokens = forest.nodes().first_token(node).0..forest.nodes().end_token(node).0;
                let body = parser.parse(input, symbol, tokens, &mut forest, &mut errors);
                bodies.insert(node, body);
                work.push((body, symbol));
            } else {
                let symbol_at =
                    |place: usize| syntax.productions[production].children.get(place).and_then(|child| child.symbol);
                work.extend(
                    forest
                        .nodes()
                        .children(node)
                        .enumerate()
                        .map(|(place, child)| (child, symbol_at(place).unwrap_or(symbol))),
                );
            }
        }
        errors.sort();
        errors.dedup();
        Self { input, forest, root, bodies, parents, errors }
    }

    /// Its nodes.
    pub fn nodes(&self) -> Nodes<'_> {
        self.forest.nodes()
    }

    /// The node of the whole input.
    pub fn root(&self) -> Ref {
        self.root
    }

    /// The forest of a deferred child; any other node stands for itself.
    pub fn body(&self, node: Ref) -> Ref {
        self.bodies.get(&node).copied().unwrap_or(node)
    }

    fn span(&self, node: Ref) -> Option<Span> {
        let (nodes, tokens) = (self.forest.nodes(), self.input.tokens);
        let (first, end) = (nodes.first_token(node), nodes.end_token(node));
        (first < end).then(|| tokens.span(first).to(tokens.span(TokenId(end.0 - 1))))
    }

    /// Writes the forest. A node with several parents is written once, and then referred to.
    pub fn write(&self, places: &dyn Places, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let (input, nodes, syntax, sink) =
            (self.input, self.forest.nodes(), &self.input.language.syntax, &mut *sink(format, places, out));
        let mut numbers = HashMap::new();
        let mut work = vec![Some(("", self.root))];
        while let Some(step) = work.pop() {
            let Some((label, written)) = step else {
                sink.leave()?;
                continue;
            };
            let node = self.body(written);
            let kind = &syntax.productions[nodes.production(node)].kind;
            if let Some(token) = node.as_token() {
                send_token(input, sink, label, token)?;
            } else if nodes.production(node) == ProductionId::ERROR {
                send_text(input, sink, label, kind, self.span(node).unwrap_or_default())?;
            } else if let Some(&number) = numbers.get(&written) {
                sink.again(label, number, self.span(node))?;
            } else {
                let shared = (self.parents[&written] > 1).then_some(numbers.len() + 1);
                numbers.extend(shared.map(|number| (written, number)));
                sink.enter(&Branch { label, kind, shared, attributes: &[], marks: Default::default() })?;
                work.push(None);
                self.push_children(syntax, nodes, node, &mut work);
            }
        }
        sink.finish()
    }

    /// Pushes the children of a node, the last one first. A list is flat as far as it is not shared.
    fn push_children(
        &self,
        syntax: &'f Syntax,
        nodes: Nodes<'_>,
        mut node: Ref,
        work: &mut Vec<Option<(&'f str, Ref)>>,
    ) {
        let form = |node| syntax.productions[nodes.production(node)].form;
        while form(node) == Form::Append {
            work.extend(nodes.children(node).next_back().map(|item| Some(("", item))));
            node = nodes.child(node, 0);
            if !matches!(form(node), Form::First | Form::Append) || self.parents[&node] > 1 {
                return work.push(Some(("", node)));
            }
        }
        let places = &syntax.productions[nodes.production(node)].children;
        let children = nodes
            .children(node)
            .enumerate()
            .filter(|&(_, child)| ![ProductionId::ABSENT, ProductionId::POSITION].contains(&nodes.production(child)));
        work.extend(
            children.rev().map(|(place, child)| Some((places.get(place).map_or("", |place| &place.label), child))),
        );
    }
}
