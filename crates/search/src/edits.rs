//! A text with some stretches replaced, where a replacement holds stretches of the old text that can have edits too.
//!
//! A replacement or a stretch in one may need brackets to stay one node in its new place. The parser says whether it
//! does. All begin with brackets; then, from the innermost outwards, those of one depth are taken away, and put back
//! where the text between them is no longer a node.

use std::collections::HashSet;
use std::ops::Range;

/// The brackets that keep some text together.
pub type Wrap = [&'static str; 2];

/// A part of a replacement.
#[derive(Clone, Debug)]
pub enum Piece {
    /// New text.
    Text(Vec<u8>),
    /// Bytes of the old text, and their brackets if they can have any.
    Kept(Range<usize>, Option<Wrap>),
}

/// One replacement.
#[derive(Clone, Debug)]
pub struct Edit {
    /// The bytes of the old text.
    pub bytes: Range<usize>,
    /// What stands for them.
    pub pieces: Vec<Piece>,
    /// Its brackets, if it can have any.
    pub wrap: Option<Wrap>,
}

/// A stretch of the new text that can have brackets.
#[derive(Clone, Debug)]
pub struct Slot {
    /// Its bytes, less the brackets.
    pub bytes: Range<usize>,
    /// Its brackets.
    pub wrap: Wrap,
    /// The index of its edit.
    pub edit: usize,
    /// Whether it is all of that replacement.
    pub is_whole: bool,
    /// How many others it is in.
    depth: usize,
}

/// The new text.
#[derive(Debug, Default)]
pub struct Draft {
    /// Its bytes.
    pub text: Vec<u8>,
    /// Invariant: they are in the same order whichever have their brackets.
    pub slots: Vec<Slot>,
    /// The edits that were made. One that is in text which another drops is not.
    pub made: HashSet<usize>,
}

struct Writer<'w> {
    old: &'w [u8],
    edits: &'w [Edit],
    has_brackets: &'w dyn Fn(usize) -> bool,
    runs_on: &'w dyn Fn(&[u8], u8) -> bool,
    draft: Draft,
}

impl Draft {
    /// How deep edits can nest. Those further inside are not made.
    const MOST_DEPTH: usize = 200;
    /// How long the text may get before further edits are left out. Nested ones can double it again and again.
    const MOST_BYTES: usize = 1 << 28;

    /// Makes edits, which are sorted by their starts, the longer first.
    ///
    /// `runs_on` says whether a byte would join the token that a text ends with. `needs_brackets` says for each slot of
    /// a draft whether its text is no node.
    pub fn new(
        old: &[u8],
        edits: &[Edit],
        runs_on: &dyn Fn(&[u8], u8) -> bool,
        mut needs_brackets: impl FnMut(&Self) -> Vec<bool>,
    ) -> Self {
        let write = |has_brackets: &dyn Fn(usize) -> bool| {
            let mut writer = Writer { old, edits, has_brackets, runs_on, draft: Self::default() };
            writer.stretch(0..old.len(), 0, 0);
            writer.draft
        };
        let bare = write(&|_| false);
        if !needs_brackets(&bare).contains(&true) {
            return bare;
        }
        let mut wrapped = vec![true; bare.slots.len()];
        for depth in (0..=bare.slots.iter().map(|own| own.depth).max().unwrap_or(0)).rev() {
            let is_open = |slot: usize| bare.slots.get(slot).is_none_or(|own| own.depth == depth);
            let needs = needs_brackets(&write(&|slot| !is_open(slot) && wrapped[slot]));
            wrapped
                .iter_mut()
                .zip(needs)
                .enumerate()
                .filter(|own| is_open(own.0))
                .for_each(|(_, (own, needs))| *own = needs);
        }
        write(&|slot| wrapped.get(slot) == Some(&true))
    }
}

impl Writer<'_> {
    /// Adds text, and gives where it begins. It stays apart from the token before it.
    fn add(&mut self, text: &[u8]) -> usize {
        if text.first().is_some_and(|&first| (self.runs_on)(&self.draft.text, first)) {
            self.draft.text.push(b' ');
        }
        self.draft.text.extend(text);
        self.draft.text.len() - text.len()
    }

    /// Writes some of the old text, with the edits in it from `first` on.
    fn stretch(&mut self, bytes: Range<usize>, first: usize, depth: usize) {
        let (mut done, edits) = (bytes.start, self.edits);
        let mut index = first + edits[first..].partition_point(|own| own.bytes.start < bytes.start);
        while let Some(edit) = edits.get(index).filter(|own| own.bytes.start < bytes.end && depth < Draft::MOST_DEPTH) {
            if edit.bytes.start >= done && edit.bytes.end <= bytes.end && self.draft.text.len() < Draft::MOST_BYTES {
                self.add(&self.old[done..edit.bytes.start]);
                self.draft.made.insert(index);
                self.slot(edit.wrap, index, true, depth, |own| own.pieces(index, depth + 1));
                done = edit.bytes.end;
            }
            index += 1;
        }
        self.add(&self.old[done..bytes.end]);
    }

    fn pieces(&mut self, index: usize, depth: usize) {
        for piece in &self.edits[index].pieces {
            match piece {
                Piece::Text(text) => _ = self.add(text),
                Piece::Kept(bytes, wrap) => {
                    self.slot(*wrap, index, false, depth, |own| own.stretch(bytes.clone(), index + 1, depth + 1));
                }
            }
        }
    }

    fn slot(&mut self, wrap: Option<Wrap>, edit: usize, is_whole: bool, depth: usize, write: impl FnOnce(&mut Self)) {
        let Some(wrap) = wrap else { return write(self) };
        let number = self.draft.slots.len();
        let [open, close] = if (self.has_brackets)(number) { wrap } else { ["", ""] };
        self.draft.slots.push(Slot { bytes: 0..0, wrap, edit, is_whole, depth });
        let start = self.add(open.as_bytes()) + open.len();
        write(self);
        let blanks = self.draft.text[start..].iter().take_while(|own| own.is_ascii_whitespace()).count();
        self.draft.slots[number].bytes = start + blanks..self.draft.text.trim_ascii_end().len().max(start + blanks);
        self.add(close.as_bytes());
    }
}
