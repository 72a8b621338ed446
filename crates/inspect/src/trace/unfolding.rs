//! From the packed forest to nodes, a level at a time.

use super::nodes::{Kind, Node, NodeId, ROOT};
use super::recording::Visit;
use super::route_table::Target;
use super::state::Trace;
use secateur_compiler::grammar::{Item, Production, Role, Shape};
use secateur_runtime::forest::Ref;
use secateur_runtime::ids::{ProductionId, SymbolId, TokenId};
use smallvec::SmallVec;
use std::ops::Range;

impl Trace<'_> {
    pub(super) fn set_root(&mut self, symbol: SymbolId, Range { start, end }: Range<u32>) {
        self.nodes.clear();
        self.visits.clear();
        let kind = Kind::Boundary { deferred: true };
        let forest = Ref::ABSENT;
        self.add(Node {
            kind,
            symbol,
            parent: ROOT,
            place: 0,
            start,
            end,
            speculative: false,
            made: false,
            forest,
            children: ROOT,
            states: 0,
        });
    }

    pub(super) fn add(&mut self, mut node: Node) {
        node.states = self.new_states(&node);
        self.nodes.push(node);
        self.visits.push(None);
    }

    /// The children of a node: for a production, one for each place of its right side.
    pub(crate) fn children(&mut self, node: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        let count = match self.nodes[node].kind {
            Kind::Production(id) => self.grammar.productions[id].children.len(),
            Kind::Ambiguity => self.cx.nodes().children(self.nodes[node].forest).len(),
            Kind::Boundary { .. } | Kind::Graft | Kind::UnitChain(_) => 1,
            Kind::Link | Kind::Error | Kind::Token => 0,
        };
        let first = if count == 0 { 0 } else { self.child(node, 0).0 };
        (first..first + count as u32).map(NodeId)
    }

    #[inline]
    pub(crate) fn child(&mut self, node: NodeId, index: usize) -> NodeId {
        if self.nodes[node].children == ROOT {
            self.unfold(node);
        }
        NodeId::new(self.nodes[node].children.index() + index)
    }

    fn unfold(&mut self, id: NodeId) {
        // This may start a visit, and so unfold other nodes.
        let (built, in_place) = match self.visit_under(id) {
            Some(Visit::Built { root, .. }) => (Some(root), None),
            Some(Visit::Reused) => (None, self.child_in_place(id)),
            _ => (None, None),
        };
        self.nodes[id].children = NodeId::new(self.nodes.len());
        let same = Node { parent: id, place: 0, children: ROOT, ..self.nodes[id].clone() };
        if let Some(target) = in_place {
            let Node { start, end, made, forest, .. } = self.nodes[target];
            return self.add_link(Node { start, end, made, forest, ..same }, target);
        }
        match same.kind {
            Kind::Production(production) => self.unfold_production(production, &same, built),
            Kind::Ambiguity => {
                let readings: Vec<Ref> = self.cx.nodes().children(same.forest).collect();
                for (place, forest) in (0..).zip(readings) {
                    self.add_plain(Node { place, forest, speculative: true, ..same.clone() });
                }
            }
            Kind::Boundary { deferred: false } => self.add_plain(same),
            Kind::Boundary { deferred: true } => {
                let forest = if id == ROOT { self.parse(same.symbol, same.tokens()) } else { same.forest };
                self.add_plain(Node { forest, speculative: false, ..same });
            }
            Kind::UnitChain(route) => {
                let last = *self.routes.all[route].path.last().expect("a route has a production");
                self.add(Node { kind: Kind::Production(last), symbol: self.grammar.productions[last].symbol, ..same });
            }
            Kind::Graft => match built {
                Some(forest) => self.add_with_boundary(Node { forest, ..same }),
                None => self.add(Node { kind: Kind::Error, ..same }),
            },
            Kind::Link | Kind::Error | Kind::Token => {}
        }
    }

    fn parse(&mut self, symbol: SymbolId, tokens: Range<u32>) -> Ref {
        *self.parsed.entry((symbol, tokens.start, tokens.end)).or_insert_with(|| self.cx.parse(symbol, tokens))
    }

    /// For a hole, `parsed` is the forest that the runtime has parsed its deferred child to.
    fn unfold_production(&mut self, id: ProductionId, same: &Node, parsed: Option<Ref>) {
        let production = &self.grammar.productions[id];
        let parts = self.parts(id, production, same);
        for ((place, child), (forest, tokens)) in (0..).zip(&production.children).zip(parts) {
            let (symbol, forest) = (child.symbol().unwrap_or_default(), parsed.unwrap_or(forest));
            let made = same.made && self.is_made(forest);
            let node = Node { place, forest, symbol, made, start: tokens.start, end: tokens.end, ..same.clone() };
            match child.item {
                Item::Terminal(_) => self.add(Node { kind: Kind::Token, ..node }),
                _ if child.role == Role::Shared => self.add(Node { kind: Kind::Link, ..node }),
                _ if child.deferred => self.add(Node { kind: Kind::Boundary { deferred: true }, ..node }),
                _ => self.add_with_boundary(node),
            }
        }
        for (place, child) in (0..).zip(&production.children).skip(production.parsed().len()) {
            self.add(Node {
                kind: Kind::Graft,
                place,
                symbol: child.symbol().unwrap_or_default(),
                made: true,
                ..same.clone()
            });
        }
    }

    /// The forest and the tokens of each child. Each ends where the next begins, which saves going
    /// down the whole length of a list for every item.
    fn parts(&self, id: ProductionId, production: &Production, node: &Node) -> SmallVec<[(Ref, Range<u32>); 8]> {
        if self.is_transparent(id) {
            return smallvec::smallvec![(node.forest, node.tokens())];
        }
        let nodes = self.cx.nodes();
        let children: SmallVec<[Ref; 8]> = nodes.children(node.forest).take(production.parsed().len()).collect();
        if node.made {
            let tokens = |child| match child {
                Ref::ABSENT => node.start..node.start,
                _ if self.is_made(child) => node.tokens(),
                _ => nodes.first_token(child).0..nodes.end_token(child).0,
            };
            return children.into_iter().map(|child| (child, tokens(child))).collect();
        }
        let first = children.iter().position(|&child| child != Ref::ABSENT);
        let mut end = node.end;
        let part = |(index, &child): (usize, &Ref)| {
            let start = match child {
                Ref::ABSENT => end,
                _ if Some(index) == first => node.start,
                _ => nodes.first_token(child).0,
            };
            (child, start..std::mem::replace(&mut end, start))
        };
        let mut parts: SmallVec<_> = children.iter().enumerate().rev().map(part).collect();
        parts.reverse();
        parts
    }

    fn add_with_boundary(&mut self, node: Node) {
        match !node.speculative && self.grammar.symbols[node.symbol].recovery.is_some() {
            true => self.add(Node { kind: Kind::Boundary { deferred: false }, ..node }),
            false => self.add_plain(node),
        }
    }

    fn add_plain(&mut self, mut node: Node) {
        if self.cx.nodes().production(node.forest) == ProductionId::DEFERRED {
            let nodes = self.cx.nodes();
            node.forest = self.parse(node.symbol, nodes.first_token(node.forest).0..nodes.end_token(node.forest).0);
        }
        let symbol = &self.grammar.symbols[node.symbol];
        let kind = match (symbol.shape, self.cx.nodes().production(node.forest)) {
            (Shape::Optional(_), found) if symbol.hole != Some(found) => {
                Kind::Production(symbol.productions[usize::from(found != ProductionId::ABSENT)])
            }
            (_, ProductionId::AMBIGUITY) => Kind::Ambiguity,
            (_, ProductionId::TOKEN) => {
                let terminal = self.subject.tokens.kind(node.forest.as_token().unwrap_or_default());
                let plain = self.grammar.tokens.contextual.iter().filter(|pair| pair.0 == terminal).map(|pair| pair.1);
                let mut terminals = std::iter::once(terminal).chain(plain);
                terminals.find_map(|each| self.step(node.symbol, Target::Terminal(each))).unwrap_or(Kind::Error)
            }
            (_, found) => self.step(node.symbol, Target::Production(found)).unwrap_or(Kind::Error),
        };
        self.add(Node { kind, ..node });
    }

    fn step(&mut self, symbol: SymbolId, target: Target) -> Option<Kind> {
        let route = self.route(symbol, target)?;
        Some(match self.routes.all[route].path[..] {
            [_, _, ..] if self.joins_unit_chains => Kind::UnitChain(route),
            ref path => Kind::Production(path[0]),
        })
    }

    /// The first token of a node, as rules see it.
    pub(super) fn first_token(&self, node: NodeId) -> TokenId {
        let node = &self.nodes[node];
        if node.made || node.forest == Ref::ABSENT {
            self.cx.nodes().first_token(node.forest)
        } else {
            TokenId(node.start)
        }
    }
}
