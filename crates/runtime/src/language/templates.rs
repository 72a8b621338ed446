//! Templates: text of the object language with holes, parsed when the grammar is compiled.

use super::storage::{Table, Text};
use crate::ids::TerminalId;

/// How a name is made fresh, so that it is still the same kind of token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suffix {
    /// With underscores and digits.
    Digits,
    /// With small letters.
    Letters,
}

impl Suffix {
    /// `stem` with `numbers`, which are digits and underscores, in this form.
    pub fn add(self, stem: &str, numbers: &str) -> String {
        let letter = |digit: char| digit.to_digit(10).map_or('z', |digit| char::from(b'a' + digit as u8));
        stem.chars()
            .chain(numbers.chars().map(|digit| if self == Self::Digits { digit } else { letter(digit) }))
            .collect()
    }
}

/// What stands at a token of a template. A hole holds the number of its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filling {
    /// The text as it is.
    Fixed,
    /// A name that the template introduces.
    Fresh(Suffix),
    /// A hole for a tree.
    Tree(usize),
    /// A hole for a token.
    Token(usize),
    /// A hole for a name, which is not renamed.
    Name(usize),
    /// A hole for a whole number.
    Int(usize),
}

/// A token of a template.
#[derive(Clone, Debug)]
pub struct Piece {
    /// Its kind.
    pub kind: TerminalId,
    /// Its text, unless it is a hole.
    pub text: Text,
    /// What stands there.
    pub filling: Filling,
}

/// A template.
#[derive(Clone, Debug)]
pub struct Template {
    /// Its tokens, the first of which has the id 1.
    pub pieces: Table<Piece>,
    /// Its forest, as [`crate::forest::Nodes::extract`] gives it.
    pub forest: Table<u32>,
}
