//! The source map: the ranges of places, and the way from a place to its file, line and macros.

use super::trivia::{Piece, Trivia, pieces};
use crate::file::File;
use crate::token::Place;
use secateur_runtime::source::Position;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Whose text something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// The file that was asked for.
    Main,
    /// A header that is not the system's.
    User,
    /// A system header, or the compiler's own definitions.
    System,
}

/// One time that a file was entered.
#[derive(Clone, Debug)]
pub(crate) struct Inclusion {
    pub(crate) base: Place,
    pub(crate) file: u32,
    /// The directive that entered it. Invariant: it lies in an earlier inclusion.
    pub(crate) directive: Option<Range<Place>>,
    pub(crate) origin: Origin,
}

/// From the place `from` on to the end of its inclusion, lines are counted from `line` in the file `name`.
#[derive(Clone, Debug)]
pub(crate) struct Renumbering {
    pub(crate) from: Place,
    pub(crate) line: u32,
    pub(crate) name: String,
}

/// One `#define`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Macro {
    /// Its name in `SourceMap::names`.
    pub(crate) name: Range<u32>,
    /// Where its name is written. The places of an expansion count the bytes from here.
    pub(crate) place: Place,
    /// The length of the text after expansion when it was defined.
    pub(crate) offset: u32,
}

/// One call of a macro. Invariant: `name` and `last` are below `base`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expansion {
    pub(crate) base: Place,
    pub(crate) definition: u32,
    pub(crate) name: Place,
    /// The `)` of the call, or else its name.
    pub(crate) last: Place,
}

/// The name of a macro, written in a file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mention {
    pub(crate) name: Place,
    /// The `)` of its call, or else the name.
    pub(crate) last: Place,
    pub(crate) definition: u32,
    pub(crate) offset: u32,
}

/// The bytes of the text after expansion have, from `offset` on, the places from `place` on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    pub(crate) offset: u32,
    pub(crate) place: Place,
}

/// A condition under which some of the text after expansion stands.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub(crate) offsets: Range<u32>,
    pub(crate) text: String,
    /// The index of the one around it. Invariant: that is less than its own.
    pub(crate) outer: Option<u32>,
}

/// A macro's name where it is defined or used.
#[derive(Clone, Copy, Debug)]
pub struct MacroName {
    /// The macro, for [`SourceMap::name_of`].
    pub number: u32,
    /// Where it is written.
    pub place: Place,
    /// Where in the text after expansion that is, or would be.
    pub offset: u32,
    /// For a use, the place and the offset of the definition, unless the macro is built in.
    pub definition: Option<(Place, u32)>,
    /// Whether this is the definition.
    pub is_definition: bool,
}

/// Where the tokens of one translation unit are written.
#[derive(Debug, Default)]
pub struct SourceMap {
    pub(crate) files: Vec<Arc<File>>,
    /// Invariant: there is one, and these and the next three are in the order of their places or offsets.
    pub(crate) inclusions: Vec<Inclusion>,
    pub(crate) renumberings: Vec<Renumbering>,
    pub(crate) expansions: Vec<Expansion>,
    pub(crate) anchors: Vec<Anchor>,
    /// From each of these offsets on, the text after expansion is of that origin.
    pub(crate) regions: Vec<(u32, Origin)>,
    /// The first stands for no macro.
    pub(crate) macros: Vec<Macro>,
    pub(crate) names: String,
    pub(crate) mentions: Vec<Mention>,
    /// Only a partial reading has these two. Both are in the order of their starts.
    pub(crate) conditions: Vec<Condition>,
    pub(crate) repeats: Vec<Range<u32>>,
    pub(super) calls: OnceLock<Vec<Call>>,
    /// For each expansion, the text in a file that gave it, once that has been asked for.
    pub(super) call_texts: OnceLock<Vec<OnceLock<Range<Place>>>>,
    pub(super) trivia: OnceLock<Vec<OnceLock<Vec<Piece>>>>,
}

/// A call with arguments that is written in one piece in a file.
#[derive(Debug)]
pub(super) struct Call {
    places: Range<Place>,
    /// The index of the call in whose arguments it stands.
    outer: Option<usize>,
}

/// The last of some items in order whose key is at most `wanted`.
pub(crate) fn last_up_to<T, K: Ord>(items: &[T], wanted: K, key: impl Fn(&T) -> K) -> Option<usize> {
    items.partition_point(|item| key(item) <= wanted).checked_sub(1)
}

impl SourceMap {
    /// The map of a text that needed no preprocessing: each byte is its own place.
    pub fn of_text(name: &str, text: &[u8]) -> Self {
        let mut text = text.to_vec();
        for at in 0..text.len() {
            if text[at] == b'\r' && text.get(at + 1) != Some(&b'\n') {
                text[at] = b'\n';
            }
        }
        Self {
            files: vec![Arc::new(File::new(name.to_owned(), text, Default::default()))],
            inclusions: vec![Inclusion { base: Place(0), file: 0, directive: None, origin: Origin::Main }],
            ..Self::default()
        }
    }

    /// The place of a byte of a token in the text after expansion.
    pub fn place(&self, offset: u32) -> Place {
        let anchor = last_up_to(&self.anchors, offset, |anchor| anchor.offset).map(|index| self.anchors[index]);
        anchor.map_or(Place(offset), |anchor| anchor.place.plus((offset - anchor.offset) as usize))
    }

    /// From each of these offsets on, the text after expansion is of that origin.
    pub fn regions(&self) -> &[(u32, Origin)] {
        &self.regions
    }

    pub(crate) fn expansion(&self, place: Place) -> Option<&Expansion> {
        let index = place.is_in_macro().then(|| last_up_to(&self.expansions, place, |expansion| expansion.base))??;
        Some(&self.expansions[index])
    }

    /// The expansions that led to a token, from the one whose body has it to the one that is called in a file.
    fn expansions_of(&self, place: Place) -> impl Iterator<Item = &Expansion> {
        std::iter::successors(self.expansion(place), |expansion| self.expansion(expansion.name))
    }

    /// The place in a file that stands for a token: its own, or for a token of a macro's body, that of the call.
    pub fn in_file(&self, place: Place) -> Place {
        self.expansions_of(place).last().map_or(place, |call| call.name)
    }

    /// The last token in a file that a token of a macro's body hangs on, such as the `)` of the call.
    pub(crate) fn last_in_file(&self, mut place: Place) -> Place {
        while let Some(expansion) = self.expansion(place) {
            place = expansion.last;
        }
        place
    }

    /// The name of a macro.
    pub fn name_of(&self, definition: u32) -> &str {
        let name = self.macros.get(definition as usize).map_or(0..0, |own| own.name.clone());
        self.names.get(name.start as usize..name.end as usize).unwrap_or_default()
    }

    /// For a token of a macro's body, the name of the macro that is called in the file.
    pub fn macro_of(&self, place: Place) -> Option<&str> {
        self.expansions_of(place).last().map(|call| self.name_of(call.definition))
    }

    /// The macros that led to a token, the outermost first. Each has the place in its definition that leads on,
    /// unless it is built in.
    pub fn macros_of(&self, mut place: Place) -> Vec<(&str, Option<Place>)> {
        let expansions = self.expansions_of(place);
        let step = |expansion: &Expansion| {
            let inside = std::mem::replace(&mut place, expansion.name).0 - expansion.base.0;
            let own = self.macros.get(expansion.definition as usize).filter(|own| own.place != Place(0));
            (self.name_of(expansion.definition), own.map(|own| own.place.plus(inside as usize)))
        };
        let mut steps: Vec<_> = expansions.map(step).collect();
        steps.reverse();
        steps
    }

    fn inclusion_index(&self, place: Place) -> usize {
        last_up_to(&self.inclusions, place, |inclusion| inclusion.base).unwrap_or(0)
    }

    fn inclusion(&self, place: Place) -> &Inclusion {
        &self.inclusions[self.inclusion_index(place)]
    }

    /// The `#include`s that led to a place in a file, the innermost first.
    pub fn includes_of(&self, place: Place) -> impl Iterator<Item = Range<Place>> {
        let directive = |place| self.inclusion(place).directive.clone();
        std::iter::successors(directive(place), move |inner| directive(inner.start))
    }

    /// Whose file a place in a file is in.
    pub fn origin(&self, place: Place) -> Origin {
        self.inclusion(place).origin
    }

    /// The file that a place is in, and its offset there.
    pub fn file(&self, place: Place) -> (&File, u32) {
        let inclusion = self.inclusion(place);
        let file = &self.files[inclusion.file as usize];
        (file, place.0.saturating_sub(inclusion.base.0).min(file.text().len() as u32))
    }

    /// Each file whose text is of `most` or of a nearer origin, and whether it is the main file. One can come twice.
    pub fn files(&self, most: Origin) -> impl Iterator<Item = (&Arc<File>, bool)> {
        let inclusions = self.inclusions.iter().filter(move |own| own.origin <= most);
        inclusions.map(|own| (&self.files[own.file as usize], own.origin == Origin::Main))
    }

    /// Each use of a macro that is written in a file, from its name to its end.
    pub fn uses(&self) -> impl Iterator<Item = Range<Place>> {
        self.mentions.iter().map(|own| {
            let is_call = own.last > own.name && self.inclusion_index(own.name) == self.inclusion_index(own.last);
            if is_call && !own.last.is_in_macro() { own.name..own.last.plus(1) } else { self.token_at(own.name) }
        })
    }

    /// The file that some places are in, and their bytes there.
    pub fn bytes(&self, places: Range<Place>) -> (&File, Range<u32>) {
        let (file, start) = self.file(places.start);
        (file, start..start.saturating_add(places.end.0.saturating_sub(places.start.0)).min(file.text().len() as u32))
    }

    /// The file, line and column of a place in a file. `#line` is obeyed.
    pub fn position(&self, place: Place) -> Position<'_> {
        let (file, offset) = self.file(place);
        let own = file.lines().position(offset);
        let last = last_up_to(&self.renumberings, place, |each| each.from).map(|index| &self.renumberings[index]);
        match last.filter(|last| last.from >= self.inclusion(place).base) {
            Some(Renumbering { from, line, name }) => {
                let lines = own.line - file.lines().position(self.file(*from).1).line;
                Position { file: name, line: line.saturating_add(lines), ..own }
            }
            None => own,
        }
    }

    /// The token that begins at a place in a file.
    pub fn token_at(&self, place: Place) -> Range<Place> {
        let (file, offset) = self.file(place);
        place..place.plus(file.logical().lexemes(offset as usize).next().map_or(0, |(_, bytes)| bytes.len()))
    }

    /// The same, or with `is_header`, the name of a header in angle brackets that begins there.
    pub fn header_or_token_at(&self, place: Place, is_header: bool) -> Range<Place> {
        let rest = Some(self.rest_of_line(place)).filter(|rest| is_header && rest.starts_with(b"<"));
        rest.and_then(|rest| memchr::memchr(b'>', rest))
            .map_or_else(|| self.token_at(place), |close| place..place.plus(close + 1))
    }

    /// The `#pragma` line or the `_Pragma` call that begins at a place in a file.
    pub fn directive_at(&self, place: Place) -> Range<Place> {
        let (place, rest) = (self.in_file(place), self.rest_of_line(self.in_file(place)).trim_ascii_end());
        let call = self.calls().get(last_up_to(self.calls(), place, |call| call.places.start).unwrap_or(usize::MAX));
        match call.filter(|call| call.places.start == place) {
            Some(call) => call.places.clone(),
            None if rest.first().is_some_and(|first| b"#%?".contains(first)) => place..place.plus(rest.len()),
            None => self.token_at(place),
        }
    }

    fn rest_of_line(&self, place: Place) -> &[u8] {
        let (file, offset) = self.file(place);
        &file.text()[offset as usize..file.logical().line_end(offset as usize).min(file.text().len())]
    }

    /// The empty stretch at the start of the main file.
    pub fn start_of_main(&self) -> Range<Place> {
        let main = self.inclusions.iter().find(|own| own.origin == Origin::Main).map_or(Place(0), |own| own.base);
        main..main
    }

    /// The text in a file that gave a token with this spelling: the token itself, or the whole call of a macro.
    pub fn written(&self, place: Place, spelled: &[u8]) -> Range<Place> {
        if !place.is_in_macro() {
            let (file, offset) = self.file(place);
            let is_as_spelled = file.text()[offset as usize..].starts_with(spelled);
            return if is_as_spelled { place..place.plus(spelled.len()) } else { self.token_at(place) };
        }
        let call_texts = self.call_texts.get_or_init(|| vec![OnceLock::new(); self.expansions.len()]);
        match last_up_to(&self.expansions, place, |expansion| expansion.base) {
            Some(index) => call_texts[index].get_or_init(|| self.whole_call(place)).clone(),
            None => self.whole_call(place),
        }
    }

    /// The call in a file that gave a token of a macro's body. All tokens of one expansion have the same.
    fn whole_call(&self, place: Place) -> Range<Place> {
        let name = self.in_file(place);
        let last = self.expansions_of(place).map(|expansion| self.last_in_file(expansion.last));
        let last = last.filter(|&last| self.inclusion_index(last) == self.inclusion_index(name)).max();
        name..self.token_at(last.unwrap_or(name).max(name)).end
    }

    /// The least stretch of one file that holds two others. Text of a header counts as its `#include`.
    pub fn join(&self, mut first: Range<Place>, mut second: Range<Place>) -> Range<Place> {
        loop {
            let (one, other) = (self.inclusion_index(first.start), self.inclusion_index(second.start));
            let inner = if one > other { &mut first } else { &mut second };
            match &self.inclusions[one.max(other)].directive {
                _ if one == other => return first.start.min(second.start)..first.end.max(second.end),
                Some(directive) => inner.clone_from(directive),
                None => return if self.inclusions[one].origin == Origin::Main { first } else { second },
            }
        }
    }

    fn calls(&self) -> &[Call] {
        self.calls.get_or_init(|| {
            let whole = |mention: &&Mention| {
                let is_call = mention.last > mention.name && !mention.last.is_in_macro();
                is_call && self.inclusion_index(mention.name) == self.inclusion_index(mention.last)
            };
            let call = |mention: &Mention| Call { places: mention.name..mention.last.plus(1), outer: None };
            let mut calls: Vec<Call> = self.mentions.iter().filter(whole).map(call).collect();
            calls.sort_by_key(|call| call.places.start);
            calls.dedup_by_key(|call| call.places.start);
            for index in 1..calls.len() {
                let before = std::iter::successors(Some(index - 1), |&other| calls[other].outer);
                calls[index].outer = { before }.find(|&other| calls[other].places.end > calls[index].places.start);
            }
            calls
        })
    }

    /// The calls that have a place in a file between their name and their end, the innermost first.
    pub fn calls_around(&self, place: Place) -> impl Iterator<Item = Range<Place>> {
        let calls = self.calls();
        let chain =
            std::iter::successors(last_up_to(calls, place, |call| call.places.start), |&index| calls[index].outer);
        chain.map(|index| calls[index].places.clone()).filter(move |call| call.start < place && place < call.end)
    }

    /// Extends a stretch of a file over each call that it holds only a part of, so that `ID(a) + b` is not `a) + b`.
    pub fn widen(&self, places: Range<Place>) -> Range<Place> {
        let start = self.calls_around(places.start).take_while(|call| call.end <= places.end).last();
        let end = self.calls_around(places.end).take_while(|call| call.start >= places.start).last();
        start.map_or(places.start, |call| call.start)..end.map_or(places.end, |call| call.end)
    }

    /// Each definition and each use of a macro that is written in a file, in the order in which they were read.
    pub fn macro_names(&self) -> Vec<MacroName> {
        let defined = |definition: u32| self.macros.get(definition as usize).filter(|own| own.place != Place(0));
        let name = |definition, place, offset, is_definition: bool| MacroName {
            number: definition,
            place,
            offset,
            definition: defined(definition).filter(|_| !is_definition).map(|own| (own.place, own.offset)),
            is_definition,
        };
        let definitions = (0..).zip(&self.macros).map(|(number, own)| name(number, own.place, own.offset, true));
        let uses = self.mentions.iter().map(|own| name(own.definition, own.name, own.offset, false));
        // The first inclusion holds the compiler's definitions and those of `-D`, which are in no file.
        let mut names: Vec<_> = definitions.chain(uses).filter(|own| self.inclusion_index(own.place) > 0).collect();
        names.sort_by_key(|own| own.place);
        names.dedup_by_key(|own| own.place);
        let path = |place| self.includes_of(place).map(|directive| directive.start).collect::<Vec<_>>();
        names.sort_by_cached_key(|own| {
            (own.offset, path(own.place).into_iter().rev().chain([own.place]).collect::<Vec<_>>())
        });
        names
    }
}

impl SourceMap {
    fn pieces(&self, file: u32) -> &[Piece] {
        let all = self.trivia.get_or_init(|| self.files.iter().map(|_| Default::default()).collect());
        all[file as usize].get_or_init(|| pieces(&self.files[file as usize]))
    }

    /// Those of one kind in each file that was read, skipped branches included. The main file comes first.
    pub fn trivia(&self, kind: Trivia) -> impl Iterator<Item = Range<Place>> {
        let mut inclusions: Vec<_> = self.inclusions.iter().skip(usize::from(self.inclusions.len() > 1)).collect();
        inclusions.sort_by_key(|inclusion| (inclusion.origin != Origin::Main, inclusion.file));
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
