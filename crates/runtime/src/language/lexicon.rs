//! The tokens of a language.

use super::storage::{Table, Text};
use crate::ids::TerminalId;

/// The features that a dialect turns on, one bit each.
pub type Features = u64;

/// In which dialects something holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Condition {
    /// One of these features must be on, unless there are none.
    pub any: Features,
    /// All of these must be off.
    pub none: Features,
}

impl Condition {
    /// Whether it holds in a dialect.
    pub fn holds(self, features: Features) -> bool {
        (self.any == 0 || self.any & features != 0) && self.none & features == 0
    }
}

/// A value of `--std`.
#[derive(Clone, Debug)]
pub struct Dialect {
    /// Its name.
    pub name: Text,
    /// What it turns on.
    pub features: Features,
}

/// What becomes of text that a pattern matches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// A token for the parser.
    Token(TerminalId),
    /// The opening of a token that goes on to the matching end of its fence.
    Fenced(TerminalId, Fence),
    /// Nothing: white space and comments.
    Skip,
    /// A line that may stand between any two tokens, and is kept beside the tree under this kind.
    Extra(Text),
    /// A line marker.
    Marker,
    /// An error with this message.
    Reject(Text),
}

/// The marks around a tag that a token's author chooses, and that stands at both of its ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fence {
    /// In the opening, the tag begins after the first of these.
    pub open_before: Text,
    /// What ends the opening.
    pub open_after: Text,
    /// What stands before the tag at the end.
    pub close_before: Text,
    /// What ends the token.
    pub close_after: Text,
}

impl Fence {
    /// The text that ends a token with this opening.
    pub fn closing(&self, opening: &[u8]) -> Vec<u8> {
        let opening = opening.strip_suffix(self.open_after.as_bytes()).unwrap_or(opening);
        let start = memchr::memmem::find(opening, self.open_before.as_bytes()).map(|at| at + self.open_before.len());
        [self.close_before.as_bytes(), &opening[start.unwrap_or(0)..], self.close_after.as_bytes()].concat()
    }
}

/// One regular expression or literal of the automaton.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// What a match is.
    pub role: Role,
    /// When the pattern counts.
    pub when: Condition,
}

/// A spelling that has its id before any text is read.
#[derive(Clone, Debug)]
pub struct Word {
    /// The spelling.
    pub text: Text,
    /// The keyword that it is, or [`TerminalId::END`] for a name that rules mention.
    pub terminal: TerminalId,
    /// When it is that keyword.
    pub when: Condition,
}

/// A kind of token.
#[derive(Clone, Debug, Default)]
pub struct Terminal {
    /// The declared name, or the text of a literal.
    pub name: Text,
    /// Whether the grammar writes it in quotes.
    pub literal: bool,
    /// Whether its spellings are interned.
    pub named: bool,
    /// For a contextual keyword, the kind of token that it is too.
    pub also: Option<TerminalId>,
    /// Whether it is printed with no space before it.
    pub tight_before: bool,
    /// Whether it is printed with no space after it.
    pub tight_after: bool,
}

impl Terminal {
    /// How a message mentions it.
    pub fn describe(&self) -> String {
        if self.literal { format!("`{}`", self.name) } else { self.name.replace('-', " ") }
    }
}

/// The token automaton and what its matches mean.
#[derive(Clone, Debug)]
pub struct Lexicon {
    /// 256 entries for each state, the first being the start. An entry is the next state times 256,
    /// plus flags. Where a lexeme cannot go on, the entry already begins the next one.
    pub transitions: Table<u32>,
    /// For each state, the patterns that match there, by priority.
    pub matches: Table<Table<u16>>,
    /// The patterns.
    pub patterns: Table<Pattern>,
    /// Keywords and the names in rules, by [`crate::ids::NameId`].
    pub words: Table<Word>,
    /// The kinds of token.
    pub terminals: Table<Terminal>,
    /// The names of the features, by bit.
    pub features: Table<Text>,
    /// The dialects.
    pub dialects: Table<Dialect>,
    /// The features of the default dialect.
    pub default_features: Features,
    /// The name that the grammar gives after `preprocessor`, or the empty text.
    pub preprocessor: Text,
}

impl Lexicon {
    /// Flag of a transition: the lexeme that ends before this byte may be more than white space.
    pub const EMITS: u32 = 1;
    /// Flag of a transition: this byte begins a lexeme.
    pub const BEGINS: u32 = 2;

    /// What a tree calls a kind of token. A contextual keyword goes by what it is elsewhere.
    pub fn shown(&self, kind: TerminalId) -> &Terminal {
        &self.terminals[self.terminals[kind].also.unwrap_or(kind)]
    }

    /// The features of the dialect `name`.
    pub fn dialect(&self, name: &str) -> Option<Features> {
        self.dialects.iter().find(|dialect| dialect.name == name).map(|dialect| dialect.features)
    }

    /// The bit of the feature `name`.
    pub fn feature(&self, name: &str) -> Option<Features> {
        self.features.iter().position(|feature| feature == name).map(|bit| 1 << bit)
    }

    /// Whether `next`, written directly after the token `text`, could run into it.
    pub fn runs_on(&self, text: &[u8], next: u8) -> bool {
        let step = |entry: u32, &byte: &u8| self.transitions[(entry & !0xff) as usize + byte as usize];
        step(text.iter().fold(0, step), &next) & Self::BEGINS == 0
    }
}
