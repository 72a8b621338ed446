//! Comments and directives. Preprocessing passes over them; they are found again in a file when they are asked for.

use super::SourceMap;
use crate::file::File;
use crate::lexer::logical::Lexeme;
use crate::token::Place;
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
    kind: Trivia,
    bytes: Range<usize>,
    /// Whether a token stands before it on its line.
    is_trailing: bool,
    /// Where the first token after it begins.
    next_token: usize,
}

/// The pieces of a file, in the order of their starts.
fn pieces(file: &File) -> Vec<Piece> {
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

impl SourceMap {
    fn pieces(&self, file: u32) -> &[Piece] {
        let all = self.trivia.get_or_init(|| self.files.iter().map(|_| Default::default()).collect());
        all[file as usize].get_or_init(|| pieces(&self.files[file as usize]))
    }

    /// Those of one kind in each file that was read, skipped branches included. The main file comes first.
    pub fn trivia(&self, kind: Trivia) -> impl Iterator<Item = Range<Place>> {
        let mut inclusions: Vec<_> = self.inclusions.iter().skip(usize::from(self.inclusions.len() > 1)).collect();
        inclusions.sort_by_key(|inclusion| (inclusion.origin != super::Origin::Main, inclusion.file));
        inclusions.dedup_by_key(|inclusion| inclusion.file);
        inclusions.into_iter().flat_map(move |inclusion| {
            let pieces = self.pieces(inclusion.file).iter().filter(move |piece| piece.kind == kind);
            pieces.map(|piece| inclusion.base.plus(piece.bytes.start)..inclusion.base.plus(piece.bytes.end))
        })
    }

    /// The comments between a token in a file and the token or directive before it, less one that only
    /// ends an earlier line of code.
    pub fn comments_before(&self, place: Place) -> Vec<Range<Place>> {
        let (inclusion, (file, offset)) = (self.inclusion(place), self.file(place));
        let (pieces, offset) = (self.pieces(inclusion.file), offset as usize);
        let before = &pieces[..pieces.partition_point(|piece| piece.bytes.start < offset)];
        let count = before.iter().rev().take_while(|piece| piece.next_token == offset).count();
        let is_own = |piece: &&Piece| !piece.is_trailing || !file.text()[piece.bytes.end..offset].contains(&b'\n');
        let own = before[before.len() - count..].iter().filter(is_own);
        own.map(|piece| inclusion.base.plus(piece.bytes.start)..inclusion.base.plus(piece.bytes.end)).collect()
    }
}
