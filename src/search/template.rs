//! What a match is to become.

use super::matches::{Match, holds};
use super::patterns::Patterns;
use crate::{Error, Grammar};
use secateur_runtime::ids::TokenId;
use secateur_runtime::lexer::lex;
use secateur_search::{Edit, Hole, Piece};
use std::ops::Range;

#[derive(Debug)]
enum Part {
    Text(String),
    Hole(String),
}

/// Texts and holes in turn, with a text at each end.
#[derive(Debug)]
pub(super) struct Template(Vec<Part>);

impl Template {
    /// A template may be empty, and else it must be code as a pattern is.
    pub(super) fn new(text: &str, holes: &[Hole], grammars: &[Grammar]) -> Result<Self, Error> {
        let (patterns, lexicon) = (Patterns::new("template", text), &grammars[0].language().lexicon);
        let tokens = lex(lexicon, lexicon.default_features, text.as_bytes());
        let (mut parts, mut done) = (Vec::new(), 0);
        for bytes in tokens.all().map(|own| tokens.span(TokenId(own)).range()) {
            let Some(hole) = Hole::of(&text.as_bytes()[bytes.clone()]) else { continue };
            let Some(name) = hole.name.filter(|name| holes.iter().any(|own| own.name.as_ref() == Some(name))) else {
                return Err(patterns.error(bytes, "the pattern captures nothing under this name".to_owned()));
            };
            parts.extend([Part::Text(text[done..bytes.start].to_owned()), Part::Hole(name)]);
            done = bytes.end;
        }
        parts.push(Part::Text(text[done..].to_owned()));
        if !tokens.all().is_empty() || !tokens.errors().is_empty() {
            patterns.first(grammars)?;
        }
        Ok(Self(parts))
    }

    /// The bytes of a match that the template keeps.
    pub(super) fn kept<'m>(&self, found: &'m Match) -> Vec<&'m Range<usize>> {
        let holes =
            self.0.iter().filter_map(|own| if let Part::Hole(name) = own { found.captured(name) } else { None });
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
        for part in &self.0 {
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
        Edit { bytes: found.bytes.clone(), pieces, wrap: found.wrap }
    }
}
