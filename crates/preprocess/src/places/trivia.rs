//! Comments and directives. Preprocessing passes over them; they are found again in a file when they are asked for.

use crate::file::File;
use crate::lexer::logical::Lexeme;
use std::ops::Range;

/// What is written in a file and gives no token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trivia {
    /// A comment.
    Comment,
    /// A directive, from its `#` to its last token.
    Directive,
}

#[derive(Debug)]
pub(super) struct Piece {
    pub(super) kind: Trivia,
    pub(super) bytes: Range<usize>,
    /// Whether a token stands before it on its line.
    pub(super) is_trailing: bool,
    /// Where the first token after it begins.
    pub(super) next_token: usize,
}

/// The pieces of a file, in the order of their starts.
pub(super) fn pieces(file: &File) -> Vec<Piece> {
    let (text, mut pieces) = (file.logical(), Vec::<Piece>::new());
    let (mut has_token, mut directive, mut waiting) = (false, None::<usize>, 0);
    for (lexeme, bytes) in text.lexemes(0) {
        let piece = |kind| Piece { kind, bytes: bytes.clone(), is_trailing: has_token, next_token: usize::MAX };
        match lexeme {
            Lexeme::Blank => {}
            Lexeme::LineEnd => (has_token, directive) = (false, None),
            Lexeme::Comment => pieces.push(piece(Trivia::Comment)),
            Lexeme::Token(_) | Lexeme::Malformed(_) => {
                pieces[waiting..].iter_mut().for_each(|piece| piece.next_token = bytes.start);
                if !has_token && matches!(&text.bytes[bytes.clone()], b"#" | b"%:" | b"??=") {
                    directive = Some(pieces.len());
                    pieces.push(piece(Trivia::Directive));
                }
                directive.into_iter().for_each(|index| pieces[index].bytes.end = bytes.end);
                (has_token, waiting) = (true, pieces.len());
            }
        }
    }
    // The CR of a line's end is no part of a comment.
    pieces.iter_mut().filter(|piece| text.bytes[piece.bytes.end - 1] == b'\r').for_each(|piece| piece.bytes.end -= 1);
    pieces
}
