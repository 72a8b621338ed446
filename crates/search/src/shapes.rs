//! From the forest of a pattern to its shapes, which have only what matching looks at.

use crate::conventions::Conventions;
use crate::holes::Hole;
use secateur_formats::ParsedForest;
use secateur_runtime::forest::{Nodes, Ref};
use secateur_runtime::ids::{ProductionId, TokenId};
use secateur_runtime::language::Form;
use secateur_runtime::parser::Input;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

/// Shapes in a row. Readings share the rows that their forest shares.
pub(crate) type Row = Arc<[Shape]>;

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    /// A node of one token, whatever it is read as.
    Token(Box<[u8]>),
    Hole(Hole),
    /// A hole for one or more nodes: in a [phrase](Conventions::phrases), or as a [clause](Conventions::before_clause).
    Words(Hole),
    /// A separator of the pattern, which matches no node.
    Separator,
    Node(Box<str>, Row),
    /// Brackets that the text need not have.
    Group(Row),
    /// Any one of some rows.
    Either(Vec<Row>),
}

/// What a token is compared by: its text, or the first spelling of a keyword or a punctuator.
pub fn spelling(input: Input<'_>, token: TokenId) -> &[u8] {
    let (terminal, text) = (input.language.lexicon.shown(input.tokens.kind(token)), input.bytes(token));
    if terminal.literal && !text.is_empty() { terminal.name.as_bytes() } else { text }
}

pub(crate) struct Builder<'b> {
    input: Input<'b>,
    forest: &'b ParsedForest<'b>,
    conventions: &'b Conventions,
    /// The terminators that were put in after holes.
    added: &'b [TokenId],
    /// Where nodes of the kind [`Conventions::group_rival`] begin.
    rivals: HashSet<TokenId>,
    rows: HashMap<Ref, Row>,
}

impl<'b> Builder<'b> {
    pub(crate) fn new(
        input: Input<'b>,
        forest: &'b ParsedForest<'b>,
        conventions: &'b Conventions,
        added: &'b [TokenId],
    ) -> Self {
        Self { input, forest, conventions, added, rivals: HashSet::new(), rows: HashMap::new() }
    }

    fn nodes(&self) -> Nodes<'b> {
        self.forest.nodes()
    }

    fn extent(&self, node: Ref) -> Range<u32> {
        self.nodes().first_token(node).0..self.nodes().end_token(node).0
    }

    fn children(&self, node: Ref) -> Vec<Ref> {
        if node.as_token().is_some() {
            return Vec::new();
        }
        let is_there =
            |child: &Ref| ![ProductionId::ABSENT, ProductionId::POSITION].contains(&self.nodes().production(*child));
        self.nodes().children(node).filter(is_there).map(|child| self.forest.body(child)).collect()
    }

    fn kind(&self, node: Ref) -> &'b str {
        &self.input.language.syntax.productions[self.nodes().production(node)].kind
    }

    /// The readings of some tokens.
    pub(crate) fn readings(&mut self, tokens: Range<u32>) -> Vec<Row> {
        let (mut found, mut seen, mut work) = (Vec::new(), HashSet::new(), vec![(self.forest.root(), false)]);
        while let Some((node, is_inside)) = work.pop() {
            let is_whole = !is_inside && self.extent(node) == tokens;
            if seen.insert((node, is_inside)) {
                found.extend(is_whole.then_some(node));
                if self.kind(node) == self.conventions.group_rival {
                    self.rivals.insert(self.nodes().first_token(node));
                }
                work.extend(self.children(node).into_iter().map(|child| (child, is_inside || is_whole)));
            }
        }
        found.into_iter().map(|node| self.row(node)).collect()
    }

    /// Whether a node of one token has it as the item of a list with separators.
    fn is_separated(&self, node: Ref) -> bool {
        let productions = &self.input.language.syntax.productions;
        let own = &productions[self.nodes().production(node)];
        let has_separator =
            || productions.iter().any(|other| other.symbol == own.symbol && !other.separator.is_empty());
        own.form == Form::First && has_separator()
            || self.children(node).into_iter().any(|child| self.is_separated(child))
    }

    fn is_clause(&self, hole: TokenId) -> bool {
        let is = |by: i32, text: &str| {
            let token = hole.0.checked_add_signed(by).filter(|own| self.input.tokens.all().contains(own));
            token.is_some_and(|own| self.input.bytes(TokenId(own)) == text.as_bytes())
        };
        let [first, second] = self.conventions.before_clause;
        is(-2, first) && is(-1, second) && is(1, self.conventions.terminator)
    }

    fn row(&mut self, node: Ref) -> Row {
        if let Some(known) = self.rows.get(&node) {
            return known.clone();
        }
        let row: Row = self.shapes(node).into();
        self.rows.insert(node, row.clone());
        row
    }

    fn shapes(&mut self, node: Ref) -> Vec<Shape> {
        let (extent, id) = (self.extent(node), self.nodes().production(node));
        let (first, production) = (TokenId(extent.start), &self.input.language.syntax.productions[id]);
        let is_lone = extent.len() == 1 || extent.len() == 2 && self.added.contains(&TokenId(first.0 + 1));
        match Hole::of(self.input.bytes(first)).filter(|_| is_lone) {
            Some(hole) if !hole.is_many && extent.len() == 1 && self.is_clause(first) => {
                return vec![Shape::Words(hole)];
            }
            // One hole stands for one parameter, and not for the node that holds the list of them.
            Some(hole) if hole.is_many || extent.len() == 2 || !self.is_separated(node) => {
                return vec![Shape::Hole(hole)];
            }
            None if extent.len() == 1 && self.added.contains(&first) => return vec![Shape::Either(Vec::new())],
            None if extent.len() == 1 && self.input.bytes(first) == self.conventions.separator.as_bytes() => {
                return vec![Shape::Separator];
            }
            None if extent.len() == 1 => return vec![Shape::Token(spelling(self.input, first).into())],
            _ => {}
        }
        let rows: Vec<Row> = self.children(node).into_iter().map(|child| self.row(child)).collect();
        if id == ProductionId::AMBIGUITY {
            return vec![Shape::Either(rows)];
        }
        let kind = self.conventions.kind(&production.kind);
        match &rows[..] {
            [_, inner, _] if kind == self.conventions.group && !self.rivals.contains(&first) => {
                vec![Shape::Group(inner.clone())]
            }
            _ if production.form != Form::Node || self.conventions.spliced.contains(&kind) => rows.concat(),
            _ if self.conventions.phrases.contains(&kind) => {
                let word = |shape| match shape {
                    Shape::Hole(hole) if !hole.is_many => Shape::Words(hole),
                    other => other,
                };
                vec![Shape::Node(kind.into(), rows.concat().into_iter().map(word).collect())]
            }
            _ => vec![Shape::Node(kind.into(), rows.concat().into())],
        }
    }
}
