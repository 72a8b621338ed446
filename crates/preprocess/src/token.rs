//! Preprocessing tokens. One is two words: an interned spelling with flags, and a place.

use std::ops::Range;

/// Where a token is written, in one word: a byte of an inclusion of a file, or of an expansion of a
/// macro. The [`SourceMap`](crate::SourceMap) of the translation unit says which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(pub(crate) u32);

impl Place {
    /// The places of files lie below this one, and those of expansions from it on.
    pub(crate) const FIRST_OF_MACROS: Self = Self(1 << 31);

    /// Whether a macro's body gave the token.
    #[inline]
    pub fn is_in_macro(self) -> bool {
        self >= Self::FIRST_OF_MACROS
    }

    /// Some places as numbers, for a caller that only hands them back.
    pub fn numbers(places: Range<Self>) -> Range<u32> {
        places.start.0..places.end.0
    }

    /// The places that gave these [numbers](Place::numbers).
    pub fn numbered(numbers: Range<u32>) -> Range<Self> {
        Self(numbers.start)..Self(numbers.end)
    }

    #[inline]
    pub(crate) fn plus(self, bytes: usize) -> Self {
        Self(self.0.wrapping_add(bytes as u32))
    }
}

/// The number of a spelling in a translation unit. An ASCII character by itself has its own code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Spelling(pub(crate) u32);

impl Spelling {
    /// The end of a file, of a directive or of a macro's argument.
    pub(crate) const END: Self = Self(0);
}

/// The categories of C23 6.4, as far as preprocessing tells them apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Number,
    Character,
    String,
    /// A raw string, the only token that can hold a line end.
    RawString,
    Punctuator,
    /// A quote that is never closed, with the rest of its line.
    Unclosed,
    #[default]
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    /// The spelling, above the flags.
    bits: u32,
    pub(crate) place: Place,
}

impl Token {
    /// White space stands before it.
    pub(crate) const SPACED: u32 = 1;
    /// It is the first on its line.
    pub(crate) const BEGINS_LINE: u32 = 2;
    /// It named a macro while that was being expanded, and so is never replaced (C23 6.10.5.4).
    pub(crate) const UNAVAILABLE: u32 = 4;
    /// While a run is recorded: its spelling has a value of `__COUNTER__` in it.
    pub(crate) const COUNTED: u32 = 8;
    const FLAG_BITS: u32 = 4;

    #[inline]
    pub(crate) fn new(spelling: Spelling, flags: u32, place: Place) -> Self {
        Self { bits: spelling.0 << Self::FLAG_BITS | flags, place }
    }

    #[inline]
    pub(crate) fn spelling(self) -> Spelling {
        Spelling(self.bits >> Self::FLAG_BITS)
    }

    /// Whether it is this ASCII character.
    #[inline]
    pub(crate) fn is(self, character: u8) -> bool {
        self.spelling().0 == u32::from(character)
    }

    #[inline]
    pub(crate) fn is_end(self) -> bool {
        self.spelling() == Spelling::END
    }

    #[inline]
    pub(crate) fn has(self, flag: u32) -> bool {
        self.bits & flag != 0
    }

    #[inline]
    pub(crate) fn with(self, flags: u32) -> Self {
        Self { bits: self.bits | flags, ..self }
    }

    /// [`Token::SPACED`], if it has that.
    #[inline]
    pub(crate) fn space(self) -> u32 {
        self.bits & Self::SPACED
    }

    /// The token with `space` in place of its own.
    #[inline]
    pub(crate) fn with_space(self, space: u32) -> Self {
        Self { bits: self.bits & !Self::SPACED | space, ..self }
    }

    #[inline]
    pub(crate) fn at(self, place: Place) -> Self {
        Self { place, ..self }
    }
}
