//! What a match is to become.

use super::matches::{Match, holds};
use super::patterns::Patterns;
use crate::{Error, Grammar};
use secateur_runtime::ids::TokenId;
use secateur_runtime::lexer::lex;
use secateur_search::{Edit, Hole, Pattern, Piece};
use std::ops::Range;

#[derive(Debug)]
enum Part {
    Text(String),
    Hole(String),
}

#[derive(Debug)]
pub(super) struct Template {
    /// Texts and holes in turn, with a text at each end.
    parts: Vec<Part>,
    /// Whether the pattern has left its last `;` out, and whether the template surely has.
    pattern_is_open: bool,
    is_open: bool,
}

impl Template {
    /// A template may be empty, and else it must be code as a pattern is.
    pub(super) fn new(text: &str, pattern: &Pattern, grammars: &[Grammar]) -> Result<Self, Error> {
        let (patterns, lexicon) = (Patterns::new("template", text), &grammars[0].language().lexicon);
        let tokens = lex(lexicon, lexicon.default_features, text.as_bytes());
        let (mut parts, mut done) = (Vec::new(), 0);
        for bytes in tokens.all().map(|own| tokens.span(TokenId(own)).range()) {
            let Some(hole) = Hole::of(&text.as_bytes()[bytes.clone()]) else { continue };
            let Some(name) = hole.name.filter(|name| pattern.holes.iter().any(|own| own.name.as_ref() == Some(name)))
            else {
                return Err(patterns.error(bytes, "the pattern captures nothing under this name".to_owned()));
            };
            parts.extend([Part::Text(text[done..bytes.start].to_owned()), Part::Hole(name)]);
            done = bytes.end;
        }
        parts.push(Part::Text(text[done..].to_owned()));
        let is_empty = tokens.all().is_empty() && tokens.errors().is_empty();
        let is_open = !is_empty && patterns.first(grammars)?.lacks_terminator;
        Ok(Self { parts, pattern_is_open: pattern.lacks_terminator && !is_empty, is_open })
    }

    /// The bytes of a match that the template keeps.
    pub(super) fn kept<'m>(&self, found: &'m Match) -> Vec<&'m Range<usize>> {
        let holes =
            self.parts.iter().filter_map(|own| if let Part::Hole(name) = own { found.captured(name) } else { None });
        holes.map(|own| &own.bytes).collect()
    }

    /// The edit for a match. Those of the file's `comments` that it would drop come before the new code.
    pub(super) fn edit(&self, found: &Match, comments: &[Range<usize>]) -> Edit {
        let (text, kept) = (found.text.file.text(), self.kept(found));
        let line = &text[found.text.file.lines().line(found.bytes.start as u32)];
        let indentation = &line[..line.iter().take_while(|own| b" \t".contains(own)).count()];
        let is_crlf =
            if line.ends_with(b"\n") { line.ends_with(b"\r\n") } else { text.windows(2).any(|own| own == b"\r\n") };
        let new_line = [if is_crlf { &b"\r\n"[..] } else { b"\n" }, indentation].concat();
        let comments = comments[comments.partition_point(|own| own.start < found.bytes.start)..].iter();
        let dropped = comments
            .take_while(|own| own.end <= found.bytes.end)
            .filter(|own| !kept.iter().any(|kept| holds(kept, own)));
        let comment = |own: &Range<usize>| {
            let own = text[own.clone()].trim_ascii_end();
            Piece::Text([own, if own.starts_with(b"//") { &new_line } else { b" " }].concat())
        };
        let mut pieces: Vec<Piece> = dropped.map(comment).collect();
        let mut drops_comma = false;
        for part in &self.parts {
            match part {
                Part::Text(own) => {
                    let rest = own.trim_start().strip_prefix(',').filter(|_| drops_comma);
                    let lines = rest
                        .map_or(&**own, str::trim_start)
                        .split('\n')
                        .map(|own| own.trim_end_matches('\r').as_bytes());
                    pieces.push(Piece::Text(lines.collect::<Vec<_>>().join(&new_line[..])));
                    drops_comma = false;
                }
                Part::Hole(name) => match found.captured(name).filter(|own| !own.bytes.is_empty()) {
                    Some(own) => pieces.push(Piece::Kept(own.bytes.clone(), own.wrap)),
                    // An empty run takes one comma with it: that before it, or else that after it.
                    None => match pieces.last_mut() {
                        Some(Piece::Text(own)) if own.trim_ascii_end().ends_with(b",") => {
                            own.truncate(own.trim_ascii_end().len() - 1)
                        }
                        _ => drops_comma = true,
                    },
                },
            }
        }
        // A `;` that the pattern does not have is no part of what it replaces.
        let last_byte = pieces.iter().rev().find_map(|piece| match piece {
            Piece::Text(own) => own.trim_ascii_end().last(),
            Piece::Kept(bytes, _) => text[bytes.clone()].last(),
        });
        let is_ended = !self.is_open && matches!(last_byte, Some(b';' | b'}'));
        if self.pattern_is_open && text[found.bytes.clone()].ends_with(b";") && !is_ended {
            pieces.push(Piece::Text(b";".to_vec()));
        }
        Edit { bytes: found.bytes.clone(), pieces, wrap: found.wrap }
    }
}
