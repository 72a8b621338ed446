//! Trees as values. One is a template with the values for its holes, a node of the current forest,
//! or a copy of such a node, which can outlive the forest.

use super::store::Store;
use super::word::{Object, Value};
use crate::forest::{Forest, Nodes, Ref};
use crate::ids::{ProductionId, TokenId};
use crate::language::{Filling, Template};
use crate::parser::Input;

/// The tag of a node of the forest. A template has the tag 0, and first its number plus one.
const SUBTREE: u32 = 1;

/// A value of a tree type, decoded.
pub(crate) enum TreeValue<'a> {
    /// The zero of the type.
    Missing,
    Template(&'a Template, &'a [Value<'a>]),
    /// A node, the production for a hole that holds it, and what its visit in place took and gave.
    Subtree(Ref, ProductionId, &'a [Value<'a>]),
    Copy(&'a [u32]),
}

impl<'a> Store<'a> {
    /// A node of the forest as a value. `hole` is the production that will hold it; `visit` comes back at the graft.
    pub fn subtree(&self, node: Ref, hole: ProductionId, visit: &[Value<'a>]) -> Value<'a> {
        let head = [Value::int(node.0.into()), Value::int(hole.0.into())];
        self.construct(SUBTREE, &[&head, visit].concat())
    }

    /// A node of the forest as a value that can go anywhere.
    pub fn copy_subtree(&self, forest: &mut Forest<'_>, node: Ref, hole: ProductionId) -> Value<'a> {
        let root = forest.push(hole, &[node]);
        self.alloc(Object::Forest(self.arena.alloc_slice_copy(&forest.nodes().extract(root))))
    }
}

impl<'a> Value<'a> {
    pub(crate) fn as_tree(self, templates: &'a [Template]) -> TreeValue<'a> {
        match (self.as_object(), self.fields()) {
            (Some(Object::Forest(words)), _) => TreeValue::Copy(words),
            (_, [node, hole, visit @ ..]) if self.tag() == SUBTREE => {
                TreeValue::Subtree(Ref(node.as_int() as u32), ProductionId(hole.as_int() as u16), visit)
            }
            (_, [number, holes @ ..]) => (templates.get((number.as_int() as usize).wrapping_sub(1)))
                .map_or(TreeValue::Missing, |template| TreeValue::Template(template, holes)),
            _ => TreeValue::Missing,
        }
    }

    /// The right side of a production, which as a value is the number of its template plus one.
    pub fn production_text(self, templates: &[Template]) -> String {
        let pieces = templates.get((self.as_int() as usize).wrapping_sub(1)).map_or(&[][..], |found| &found.pieces);
        pieces.iter().map(|piece| if piece.text.is_empty() { "_" } else { &piece.text }).collect::<Vec<_>>().join(" ")
    }

    /// The first words of a tree, with `_` for what is not known without the forest.
    pub(super) fn tree_text(self, input: Input<'a>) -> String {
        self.spelling(input, None)
    }

    /// The first words of a tree, whose nodes may be in `forest`.
    pub fn spelling(self, input: Input<'a>, forest: Option<Nodes<'_>>) -> String {
        const MOST_WORDS: usize = 1000;
        let spell = |token| String::from_utf8_lossy(input.bytes(token)).into_owned();
        let (mut words, mut work) = (Vec::new(), vec![Ok(self)]);
        while let Some(next) = work.pop().filter(|_| words.len() < MOST_WORDS) {
            match next.map(|value: Self| value.as_tree(&input.language.syntax.templates)) {
                Err(word) => words.push(word),
                Ok(TreeValue::Subtree(node, ..)) if forest.is_some() => {
                    words.extend(forest.into_iter().flat_map(|nodes| nodes.tokens(node)).take(MOST_WORDS).map(spell))
                }
                Ok(TreeValue::Missing | TreeValue::Subtree(..)) => words.push("_".to_owned()),
                Ok(TreeValue::Copy(copy)) => words.extend(
                    copy.last().into_iter().flat_map(|&root| Nodes(copy).tokens(Ref(root))).take(MOST_WORDS).map(spell),
                ),
                Ok(TreeValue::Template(template, holes)) => work.extend(template.pieces.iter().rev().map(|piece| {
                    let hole = |index: usize| holes.get(index).copied().unwrap_or_default();
                    Err(match piece.filling {
                        Filling::Tree(index) => return Ok(hole(index)),
                        Filling::Fixed | Filling::Fresh(_) => piece.text.to_string(),
                        Filling::Token(index) => spell(hole(index).as_token()),
                        Filling::Name(index) => input.tokens.names().text(hole(index).as_name()).to_owned(),
                        Filling::Int(index) => hole(index).as_int().to_string(),
                    })
                })),
            }
        }
        words.join(" ")
    }
}

impl Nodes<'_> {
    /// The tokens under a node of a forest, which after a graft need not be a run.
    pub fn tokens(self, root: Ref) -> impl Iterator<Item = TokenId> {
        let (nodes, mut work) = (self, vec![root]);
        std::iter::from_fn(move || {
            loop {
                let node = work.pop()?;
                match nodes.production(node) {
                    ProductionId::TOKEN => return node.as_token(),
                    ProductionId::POSITION => {}
                    ProductionId::AMBIGUITY => work.push(nodes.child(node, 0)),
                    ProductionId::DEFERRED => work.extend(
                        (nodes.first_token(node).0..nodes.end_token(node).0)
                            .rev()
                            .map(|token| Ref::token(TokenId(token))),
                    ),
                    _ => work.extend(nodes.children(node).rev()),
                }
            }
        })
    }
}
