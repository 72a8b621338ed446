//! A main file as its tokens and conditionals, before any macro is replaced.

use crate::token::Spelling;
use std::ops::Range;

/// What a token says about where items end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Word {
    /// One of `( ) [ ] { } ; , = : ? .`
    Mark(u8),
    /// `struct`, `union` or `class`
    ClassKey,
    Enum,
    Namespace,
    String,
    Return,
    /// `else` or `catch`, which go on with the statement before them.
    Continuation,
    /// `case`, `default`, or an access specifier.
    Label,
    Other,
}

impl Word {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        match bytes {
            &[mark @ (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b';' | b',' | b'=' | b':' | b'?' | b'.')] => {
                Self::Mark(mark)
            }
            b"struct" | b"union" | b"class" => Self::ClassKey,
            b"enum" => Self::Enum,
            b"namespace" => Self::Namespace,
            [b'"', ..] => Self::String,
            b"return" => Self::Return,
            b"else" | b"catch" => Self::Continuation,
            b"case" | b"default" | b"public" | b"protected" | b"private" => Self::Label,
            _ => Self::Other,
        }
    }
}

/// What a directive tests, spelled so that `#ifndef X` is the negation of `#if defined X`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Condition {
    /// An operand of `!` and of `&&`.
    pub(crate) text: String,
    pub(crate) is_negated: bool,
    /// The macro, if all that is tested is whether it is defined.
    pub(crate) tested: Option<Spelling>,
}

impl Condition {
    /// It as an expression; or with `holds` false, its negation.
    pub(crate) fn written(&self, holds: bool) -> String {
        format!("{}{}", if holds == self.is_negated { "!" } else { "" }, self.text)
    }
}

#[derive(Debug)]
pub(crate) enum Element {
    /// Indexes into [`Outline::tokens`].
    Tokens(Range<usize>),
    Branching(usize),
}

/// The text after an `#if`, an `#elif` or an `#else`.
#[derive(Debug)]
pub(crate) struct Group {
    /// An `#else` has none.
    pub(crate) condition: Option<Condition>,
    /// Whether it is read. One that is not has no tokens and no elements.
    pub(crate) is_live: bool,
    pub(crate) tokens: Range<usize>,
    pub(crate) elements: Vec<Element>,
}

/// An `#if` with all its groups.
#[derive(Debug)]
pub(crate) struct Branching {
    /// The offsets of the `#` of its `#if` and of its `#endif`.
    pub(crate) bytes: Range<usize>,
    pub(crate) groups: Vec<Group>,
}

#[derive(Debug, Default)]
pub(crate) struct Outline {
    /// Those of all live groups, each with its offset. A block with no conditional in or around it may be left empty.
    pub(crate) tokens: Vec<(Word, Spelling, u32)>,
    /// In the order of their `#if`s.
    pub(crate) branchings: Vec<Branching>,
    pub(crate) elements: Vec<Element>,
}

impl Outline {
    pub(crate) fn word(&self, index: usize) -> Option<Word> {
        self.tokens.get(index).map(|own| own.0)
    }
}
