//! The tokens of a unit, sorted by their places in the user's own files.
//!
//! Places do not rise with offsets. A header can be read twice, a macro can reorder or repeat its arguments, and all
//! the tokens of its body have the place of its call.

use crate::lexed::Lexed;
use secateur_runtime::ids::TokenId;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// A line and a column.
type Place = (u32, u32);

/// For each file, its tokens with their starts and ends. Of the tokens that share a place, only the first is kept.
#[derive(Debug)]
pub(crate) struct TokenPlaces(HashMap<PathBuf, Vec<(Place, TokenId, Place)>>);

impl TokenPlaces {
    /// Locates each token as [`Node::location`](crate::Node::location) does, so that the two always agree.
    pub(crate) fn new(lexed: &Lexed) -> Self {
        let mut files: HashMap<PathBuf, Vec<_>> = HashMap::new();
        // A token that error recovery has put in is written nowhere.
        for token in lexed.tokens.all().map(TokenId).filter(|&token| !lexed.input().bytes(token).is_empty()) {
            let location = lexed.locate(lexed.tokens.span(token));
            let (start, end) = ((location.line, location.column), (location.end_line, location.end_column));
            files.entry(location.file.into()).or_default().push((start, token, end));
        }
        for tokens in files.values_mut() {
            tokens.sort_unstable();
            tokens.dedup_by_key(|&mut (place, ..)| place);
        }
        Self(files)
    }

    /// The token that is written at a place, twice; or else the two that the place lies between, in the order of
    /// their offsets.
    pub(crate) fn around(&self, file: &Path, place: Place) -> Option<(TokenId, TokenId)> {
        let tokens = self.0.get(file)?;
        let (before, after) = tokens.split_at(tokens.partition_point(|&(start, ..)| start <= place));
        let &(_, token, end) = before.last()?;
        if place < end {
            return Some((token, token));
        }
        after.first().map(|&(_, next, _)| (token.min(next), token.max(next)))
    }
}
