//! Computed children: a tree that a rule gives is grafted onto the forest and visited there.
//!
//! A child of the node that stands in such a tree is not copied: it hangs under a hole. If it has
//! been visited in place with the same inherited values, the hole gives those results. If it is
//! shared, it is visited only under the hole, and its own parent takes the results from there.

use super::context::Context;
use super::effects::{Effect, HoleVisit};
use super::observer::Event;
use super::visit::Failure;
use crate::forest::{Forest, Ref};
use crate::ids::{ProductionId, SymbolId, TokenId};
use crate::language::{Filling, Piece};
use crate::parser::Input;
use crate::value::{Object, TreeValue, Value};

/// How many computed trees may enclose each other with none of the user's own nodes between them.
const MAX_DEPTH: u32 = 1000;
const MAX_FOREST_WORDS: usize = 1 << 26;
const ENDLESS: &str = "this forwards without end: each tree that it stands for holds another";

impl<'a> Context<'a> {
    /// A child as a value for a computed child of the same node. If it has been visited, `visit` is
    /// its tree, and its inherited and synthesized values.
    pub fn subtree(&mut self, child: Ref, hole: ProductionId, visit: Option<(Ref, &[Value<'a>])>) -> Value<'a> {
        let visit = visit.map(|(tree, values)| [&[Value::int(tree.0.into())], values].concat());
        self.store.subtree(child, hole, &visit.unwrap_or_default())
    }

    /// A child as a value that can go anywhere.
    pub fn copy_subtree(&mut self, child: Ref, hole: ProductionId) -> Value<'a> {
        self.store.copy_subtree(&mut self.forest, child, hole)
    }

    /// Visits `tree` as a child of `node`.
    pub fn visit_computed(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        tree: Value<'a>,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        let nodes = self.nodes();
        let site = nodes.children(node).find_map(Ref::as_token).unwrap_or_else(|| nodes.first_token(node));
        let (start, mark) = (self.forest.words.len(), self.effects.len());
        self.grafts.endless |= self.grafts.depth >= MAX_DEPTH;
        let grafted = if self.grafts.endless { Err(ENDLESS) } else { self.graft(tree, site) };
        let computed = start..self.forest.words.len();
        self.grafts.depth += 1;
        let tree = match grafted {
            Ok(root) => self.evaluator.visit(self, symbol, root, inherited, synthesized),
            Err(why) => {
                self.failure = Failure::Fault(why, site);
                Ref::FAILED
            }
        };
        if let Ok(root) = grafted
            && self.is_observed()
        {
            self.notify(Event::Built { root, computed, result: self.visit_result(tree) });
        }
        let state = &mut self.grafts;
        state.depth -= 1;
        state.was_endless |= state.endless;
        state.endless &= state.depth > 0;
        state.holes.clear();
        let is_own = |effect: &mut Effect<'a>| matches!(effect, Effect::HoleVisit(own) if own.hole.offset() >= start);
        for effect in self.effects.extract_if(mark.., is_own) {
            state.holes.extend(if let Effect::HoleVisit(visited) = effect { Some(*visited) } else { None });
        }
        tree
    }

    /// The results of a child that the last computed child holds.
    pub fn take_shared(&mut self, symbol: SymbolId, child: Ref, synthesized: &mut [Value<'a>]) -> Ref {
        let fits = |visited: &&HoleVisit<'a>| visited.child == child && visited.synthesized.len() == synthesized.len();
        let Some(visited) = self.grafts.holes.iter().find(fits) else {
            // An error node has taken the place of the hole.
            return self.error_node(symbol, child, &[], synthesized);
        };
        synthesized.copy_from_slice(visited.synthesized);
        visited.tree
    }

    /// Visits the child under a hole.
    pub fn visit_hole(
        &mut self,
        symbol: SymbolId,
        hole: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        let (child, depth) = (self.nodes().child(hole, 0), self.grafts.depth);
        if !self.grafts.is_grafted(child) {
            self.grafts.depth = 0;
        }
        let tree = match self.grafts.in_place.get(&hole).and_then(|visit| visit.split_first()) {
            Some((tree, values)) if self.are_same(symbol, inherited, values) => {
                synthesized.iter_mut().zip(&values[inherited.len()..]).for_each(|(result, &value)| *result = value);
                if self.is_observed() {
                    self.notify(Event::Reused);
                }
                Ref(tree.as_int() as u32)
            }
            _ if self.nodes().production(child) == ProductionId::DEFERRED => {
                self.visit_unparsed(symbol, child, inherited, synthesized)
            }
            // The alternatives of a template share the visit, as they would that of an ambiguity.
            _ if self.alternatives.depth > 0 => self.choose(symbol, hole, inherited, synthesized),
            _ => self.evaluator.visit(self, symbol, child, inherited, synthesized),
        };
        self.grafts.depth = depth;
        if tree != Ref::FAILED {
            let synthesized = self.store.arena.alloc_slice_copy(synthesized);
            self.effects.push(Effect::HoleVisit(self.store.arena.alloc(HoleVisit { hole, child, tree, synthesized })));
        }
        tree
    }

    /// Comparing two maps takes time for their size, so they count as the same only if they are one.
    fn are_same(&self, symbol: SymbolId, inherited: &[Value<'a>], known: &[Value<'a>]) -> bool {
        let same = |a: Value<'a>, b| a.is(b) || !matches!(a.as_object(), Some(Object::Binding(_))) && a.equals(b);
        self.signatures[symbol].inherited.iter().zip(inherited).zip(known).all(|((port, &a), &b)| match port.lazy {
            false => same(a, b),
            true => a.is(b) || self.cells.peek(a).zip(self.cells.peek(b)).is_some_and(|(a, b)| same(a, b)),
        })
    }

    fn graft(&mut self, tree: Value<'a>, site: TokenId) -> Result<Ref, &'static str> {
        let (limit, state) = (self.grafts.parsed + MAX_FOREST_WORDS, &mut self.grafts);
        // A small record is padded with zeros, and no visit gives an absent tree.
        let mut note_hole = |hole, visit: &'a [Value<'a>]| {
            state.in_place.extend(visit.first().filter(|tree| tree.is_true()).map(|_| (hole, visit)));
        };
        let root = self.forest.graft(self.input, tree, site, limit, &mut note_hole);
        self.grafts.endless |= root.is_err() && self.forest.words.len() > limit;
        root
    }

    /// Visits a deferred child that has come to stand where none is deferred.
    fn visit_unparsed(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        let tokens = self.nodes().first_token(node).0..self.nodes().end_token(node).0;
        let root = self.parse(symbol, tokens);
        let tree = self.evaluator.visit(self, symbol, root, inherited, synthesized);
        self.notify(Event::Built { root, computed: 0..0, result: self.visit_result(tree) });
        tree
    }

    /// Visits a deferred child that a template made. It has no text to be parsed from later.
    pub(super) fn visit_at_once(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        lazy: u64,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        let (signature, mark, mut arguments) = (&self.signatures[symbol], self.mark(), super::Values::new());
        for (place, (port, &value)) in signature.inherited.iter().zip(inherited).enumerate() {
            arguments.push(match (lazy >> place & 1 == 1, port.lazy) {
                (false, true) => self.ready(value),
                (true, false) => self.cells.peek(value).unwrap_or_else(|| {
                    let why = "a template holds a deferred child that needs values which are not known yet";
                    self.effects.push(Effect::Fault(why, self.nodes().first_token(node)));
                    Value::ZERO
                }),
                _ => value,
            });
        }
        let mut tree = self.evaluator.visit(self, symbol, node, &arguments, synthesized);
        if tree == Ref::FAILED {
            self.effects.truncate(mark.0);
            self.effects.push(Effect::Failed(self.store.arena.alloc((self.failure, self.nodes().first_token(node)))));
            tree = self.error_node(symbol, node, &arguments, synthesized);
        }
        for (_, value) in signature.synthesized.iter().zip(synthesized).filter(|(port, _)| !port.lazy) {
            *value = self.ready(*value);
        }
        tree
    }

    /// Notes the tree that the last node of the tree stands for. It follows that node's children.
    pub fn attach_forward(&mut self, forward: Ref) {
        self.tree.push(forward.0);
    }
}

impl Forest<'_> {
    /// Adds the nodes of a tree, as long as the forest stays within `limit` words. The tokens that it
    /// introduces are put down to `site`. `note_hole` sees each hole with what `Store::subtree` was given.
    fn graft<'a>(
        &mut self,
        input: Input<'a>,
        tree: Value<'a>,
        site: TokenId,
        limit: usize,
        note_hole: &mut dyn FnMut(Ref, &'a [Value<'a>]),
    ) -> Result<Ref, &'static str> {
        if self.words.len() > limit {
            return Err("the trees that this stands for are too large");
        }
        match tree.as_tree(&input.language.syntax.templates) {
            TreeValue::Missing => Err("a rule gave no tree for this"),
            TreeValue::Copy(words) => Ok(self.insert(words, |_, token| Ref::token(token))),
            TreeValue::Subtree(child, production, visit) => {
                let hole = self.push(production, &[child]);
                note_hole(hole, visit);
                Ok(hole)
            }
            TreeValue::Template(template, holes) => {
                let hole = |index: usize| holes.get(index).copied().unwrap_or_default();
                let pieces = template.pieces.iter().enumerate().map(|(place, piece)| match piece.filling {
                    Filling::Tree(index) => stacker::maybe_grow(256 << 10, 16 << 20, || {
                        self.graft(input, hole(index), site, limit, note_hole)
                    }),
                    _ => token_for(input, piece, place, hole, site).map(Ref::token),
                });
                let pieces = pieces.collect::<Result<Vec<Ref>, _>>()?;
                Ok(self.insert(&template.forest, |parent, token| match pieces.get(token.index() - 1) {
                    Some(&piece) if parent != ProductionId::POSITION => piece,
                    _ => Ref::token(site),
                }))
            }
        }
    }
}

fn token_for<'a>(
    input: Input<'a>,
    piece: &Piece,
    place: usize,
    hole: impl Fn(usize) -> Value<'a>,
    site: TokenId,
) -> Result<TokenId, &'static str> {
    let tokens = input.tokens;
    let name = match piece.filling {
        Filling::Token(index) if hole(index).is_true() => return Ok(hole(index).as_token()),
        Filling::Name(index) if hole(index).is_true() => hole(index).as_name(),
        Filling::Int(index) if hole(index).as_int() >= 0 => tokens.names().introduce(&hole(index).as_int().to_string()),
        Filling::Fixed => tokens.names().introduce(&piece.text),
        Filling::Fresh(suffix) => tokens.fresh_name(&piece.text, suffix, site),
        _ => return Err("a rule gave no token, no name or a negative number for a hole in what this stands for"),
    };
    Ok(tokens.introduce(piece.kind, name, site, place))
}
