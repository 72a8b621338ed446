//! From the text that was parsed to the user's own files.
//!
//! A text that the preprocessor has made has a source map. Any other is its own only file, in which line markers
//! name other files and lines; there a place is an offset.

use crate::Location;
use crate::lexed::Lexed;
use secateur_preprocess::{Origin, Place, SourceMap};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::TokenId;
use secateur_runtime::source::{Position, read_marker};
use std::ops::Range;

/// The location of some places in a file. `span` is what they gave in the text that was parsed.
pub(crate) fn location_in(map: &SourceMap, places: Range<Place>, span: Span) -> Location {
    let (file, bytes) = map.bytes(places.clone());
    let own = Location::new(file.lines(), file.text(), Span::new(bytes.start, bytes.end));
    Location { span: span.range(), ..own.between(map.position(places.start), map.position(places.end)) }
}

impl Lexed {
    /// Where the token at an offset is written; for one of a macro's body, where the call is.
    pub(crate) fn position(&self, offset: u32) -> Position<'_> {
        match self.source.map() {
            Some(map) => map.position(map.in_file(map.place(offset))),
            None => self.lines().position(offset),
        }
    }

    /// For a token of a macro's body, the macro that is called in the file.
    pub(crate) fn macro_at(&self, offset: u32) -> Option<&str> {
        self.source.map().and_then(|map| map.macro_of(map.place(offset)))
    }

    /// In a partial reading, the condition under which some tokens stand.
    pub(crate) fn condition(&self, span: Span) -> Option<String> {
        let map = self.source.map()?;
        map.condition_around(span.start..span.end).map(|number| map.condition(number))
    }

    /// The location of some tokens; or for an empty span, of the end of the token before it.
    pub(crate) fn locate(&self, span: Span) -> Location {
        match self.source.map() {
            Some(map) => location_in(map, map.widen(self.hull(map, span)), span),
            None => Location::new(self.lines(), self.source.text(), span),
        }
    }

    /// The location of the one token at an offset. For a token of a macro's body it is that of the macro's name.
    pub(crate) fn locate_token(&self, span: Span) -> Location {
        match self.source.map().map(|map| (map, map.place(span.start))) {
            Some((map, place)) if place.is_in_macro() && span.start < span.end => {
                location_in(map, map.token_at(map.in_file(place)), span)
            }
            _ => self.locate(span),
        }
    }

    fn written(&self, map: &SourceMap, token: TokenId) -> Range<Place> {
        let span = self.tokens.span(token);
        map.written(map.place(span.start), &self.source.text()[span.range()])
    }

    /// The least stretch of one file that holds all that gave the tokens of a span.
    pub(crate) fn hull(&self, map: &SourceMap, span: Span) -> Range<Place> {
        // A token that error recovery has put in has no text, and stands at the end of the one before it.
        let has_text = |token: &TokenId| !self.tokens.span(*token).range().is_empty();
        let last = (1..=self.tokens.at(span.end.saturating_sub(1)).0).rev().map(TokenId).find(has_text);
        let Some(last) = last.filter(|&last| self.tokens.span(last).end > span.start) else {
            return match last.filter(|_| span.start == span.end) {
                Some(last) => self.after(map, last),
                None if span.start == span.end => map.start_of_main(),
                // A line that is kept beside the tree.
                None => map.directive_at(map.place(span.start)),
            };
        };
        let first = self.tokens.at(span.start).clamp(TokenId(1), last);
        // Outside calls of macros, places rise with offsets, so the tokens further inside add nothing.
        let is_in_call = |token: &TokenId| {
            let place = map.place(self.tokens.start(*token));
            place.is_in_macro() || map.calls_around(place).next().is_some()
        };
        let front = (first.0..last.0).map(TokenId).take_while(is_in_call).last().unwrap_or(first);
        let back = (front.0 + 1..=last.0).rev().map(TokenId).take_while(is_in_call).last().unwrap_or(last);
        let ends = (first.0..=(front.0 + 1).min(last.0)).chain((back.0 - 1).max(first.0)..last.0).map(TokenId);
        ends.filter(has_text).fold(self.written(map, last), |hull, token| map.join(hull, self.written(map, token)))
    }

    /// The empty stretch after a token, and after each call in whose arguments it is the last.
    fn after(&self, map: &SourceMap, token: TokenId) -> Range<Place> {
        let (own, all) = (self.written(map, token), self.tokens.all());
        let next = (token.0 + 1..all.end).map(TokenId).find(|&next| !self.tokens.span(next).range().is_empty());
        let next = next.map(|next| map.in_file(map.place(self.tokens.start(next))));
        let left = map.calls_around(own.start).take_while(|call| next.is_none_or(|next| !call.contains(&next)));
        let end = left.last().map_or(own.end, |call| call.end);
        end..end
    }

    /// From each of these offsets on, the text that was parsed is of that origin.
    pub(crate) fn regions(&self) -> Vec<(u32, Origin)> {
        if let Some(map) = self.source.map() {
            return map.regions().to_vec();
        }
        // The first marker names the main file. gcc also flags a line as the system's where a system's macro is used
        // in it, so only the first marker of each file counts.
        let (mut origins, mut regions) = (hashbrown::HashMap::new(), Vec::new());
        for span in self.tokens.markers() {
            let marker = &self.source.text()[span.range()];
            let Some(name) = read_marker(marker).1 else { continue };
            let is_system = marker.rsplit(|&byte| byte == b'"').next().is_some_and(|flags| flags.contains(&b'3'));
            let is_main = origins.is_empty() && span.start <= self.tokens.start(TokenId(1));
            let origin = if is_main {
                Origin::Main
            } else if is_system {
                Origin::System
            } else {
                Origin::User
            };
            regions.push((span.start, *origins.entry(name).or_insert(origin)));
        }
        regions
    }
}

/// Whether some of a span is text of `most` or of a nearer origin.
pub(crate) fn reaches(regions: &[(u32, Origin)], span: Span, most: Origin) -> bool {
    let first = regions.partition_point(|region| region.0 <= span.start);
    let later = regions[first..].iter().take_while(|region| region.0 < span.end).map(|region| region.1);
    let own = first.checked_sub(1).map_or(Origin::Main, |index| regions[index].1);
    std::iter::once(own).chain(later).any(|origin| origin <= most)
}

impl secateur_formats::Places for Lexed {
    fn of(&self, span: Span) -> Range<u32> {
        self.source.map().map_or(span.start..span.end, |map| Place::numbers(self.hull(map, span)))
    }

    fn join(&self, first: Range<u32>, second: Range<u32>) -> Range<u32> {
        match self.source.map() {
            Some(map) => Place::numbers(map.join(Place::numbered(first), Place::numbered(second))),
            None => first.start.min(second.start)..first.end.max(second.end),
        }
    }

    fn positions(&self, places: Range<u32>) -> [Position<'_>; 2] {
        let Some(map) = self.source.map() else {
            return [places.start, places.end].map(|at| self.lines().position(at));
        };
        let places = map.widen(Place::numbered(places));
        [places.start, places.end].map(|place| map.position(place))
    }

    fn macro_at(&self, offset: u32) -> Option<&str> {
        self.macro_at(offset)
    }

    fn assumed(&self) -> &[TokenId] {
        &self.assumed
    }

    fn has_conditions(&self) -> bool {
        self.source.map().is_some_and(SourceMap::has_conditions)
    }

    fn condition(&self, span: Span) -> Option<String> {
        self.condition(span)
    }
}
