//! The error for an ambiguity that remains. Each reading is shown as its text, with brackets around
//! the nodes that set it apart from the others.

use super::context::Context;
use crate::diagnostic::{Diagnostic, Span};
use crate::forest::{Nodes, Ref};
use crate::ids::{ProductionId, TokenId};
use crate::language::Form;
use hashbrown::HashMap;

const MAX_READINGS: usize = 8;
/// How many tokens and brackets of a reading are looked at, and how many characters are shown.
const MAX_PIECES: usize = 4000;
const MAX_CHARACTERS: usize = 400;

/// A node's production, and its first and last token.
type Extent = (ProductionId, Option<TokenId>, Option<TokenId>);

enum Piece {
    Token(TokenId),
    /// The start or the end of the node with this index among the extents.
    Open(usize),
    Close(usize),
}

#[derive(Default)]
struct Outline {
    pieces: Vec<Piece>,
    extents: Vec<Extent>,
}

impl Context<'_> {
    pub(super) fn show_readings(&self, readings: Ref, fallback: Span) -> Diagnostic {
        let nodes = Nodes(&self.tree);
        let outlines: Vec<Outline> =
            nodes.children(readings).take(MAX_READINGS).map(|tree| self.outline(tree)).collect();
        let mut shared: HashMap<Extent, usize> = HashMap::new();
        for (count, outline) in outlines.iter().enumerate() {
            for &extent in &outline.extents {
                let seen = shared.entry(extent).or_default();
                *seen += usize::from(*seen == count);
            }
        }
        let mut tokens = outlines[0]
            .pieces
            .iter()
            .filter_map(|piece| if let &Piece::Token(token) = piece { Some(token) } else { None });
        let span =
            tokens.next().map_or(fallback, |first| self.span(first).to(self.span(tokens.next_back().unwrap_or(first))));
        let message =
            format!("this text has {} readings, and no rule chooses between them", nodes.words(readings).len());
        outlines.iter().enumerate().fold(Diagnostic::error(span, message), |error, (index, outline)| {
            let marked = |node: usize| node == 0 || shared[&outline.extents[node]] < outlines.len();
            error.note(format!("reading {}: {}", index + 1, self.render(outline, marked)))
        })
    }

    fn outline(&self, tree: Ref) -> Outline {
        let nodes = Nodes(&self.tree);
        let mut outline = Outline::default();
        let mut work = vec![Ok(tree)];
        let mut open: Vec<usize> = Vec::new();
        while let Some(step) = work.pop().filter(|_| outline.pieces.len() < MAX_PIECES) {
            match step.map(|node| (node, node.as_token(), nodes.production(node))) {
                Err(index) => {
                    open.pop();
                    outline.pieces.push(Piece::Close(index));
                }
                Ok((_, Some(token), _)) => {
                    for &index in &open {
                        let extent = &mut outline.extents[index];
                        (extent.1, extent.2) = (extent.1.or(Some(token)), Some(token));
                    }
                    outline.pieces.push(Piece::Token(token));
                }
                Ok((_, _, ProductionId::ABSENT | ProductionId::LINK)) => {}
                Ok((node, _, ProductionId::AMBIGUITY)) => work.push(Ok(nodes.child(node, 0))),
                Ok((node, _, production)) => {
                    let index = outline.extents.len();
                    outline.extents.push((production, None, None));
                    outline.pieces.push(Piece::Open(index));
                    open.push(index);
                    work.push(Err(index));
                    work.extend(nodes.children(node).take(MAX_PIECES).rev().map(Ok));
                }
            }
        }
        outline
    }

    fn render(&self, outline: &Outline, marked: impl Fn(usize) -> bool) -> String {
        let production = |node: usize| &self.input.language.syntax.productions[outline.extents[node].0];
        let shown = |node: usize| marked(node) && (node == 0 || production(node).form == Form::Node);
        let mut text = String::new();
        let mut next = None;
        let introduced = |token| self.input.tokens.is_introduced(TokenId(token));
        for piece in &outline.pieces {
            let space = if text.is_empty() || text.ends_with('\u{2039}') { "" } else { " " };
            match *piece {
                Piece::Open(node) if shown(node) => text += &format!("{space}{}\u{2039}", production(node).kind),
                Piece::Close(node) if shown(node) => text.push('\u{203a}'),
                Piece::Token(token) => {
                    // Separators are not in the tree.
                    let words = (next
                        .filter(|&next| next < token.0 && !introduced(next) && !introduced(token.0))
                        .unwrap_or(token.0)..=token.0)
                        .map(|token| String::from_utf8_lossy(self.input.bytes(TokenId(token))));
                    text += space;
                    text += &words.take(MAX_CHARACTERS).collect::<Vec<_>>().join(" ");
                    next = Some(token.0 + 1);
                }
                _ => {}
            }
        }
        match text.char_indices().nth(MAX_CHARACTERS) {
            Some((end, _)) => format!("{} ...", &text[..end]),
            None => text,
        }
    }
}
