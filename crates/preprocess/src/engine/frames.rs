//! The stacks of macro replacement: the frames that are being rescanned, and the arguments of calls.

use crate::token::{Place, Spelling, Token};
use std::ops::Range;

/// Some tokens of `State::tokens`. Invariant: they lie after those of the frames under it.
pub(super) struct Frame {
    pub(super) start: usize,
    pub(super) next: usize,
    pub(super) end: usize,
    /// The macro that it keeps active. An argument's frame has `END`, and nothing is read past its end.
    pub(super) name: Spelling,
    /// A place in its expansion.
    pub(super) place: Place,
    /// [`Token::SPACED`] if it ends with white space, before an operand that gave no token.
    pub(super) last_space: u32,
}

/// One argument of a call, in `State::argument_tokens`.
#[derive(Clone)]
pub(super) struct Argument {
    pub(super) written: Range<usize>,
    /// Its tokens after its own macros are replaced, once that is known.
    pub(super) expanded: Option<Range<usize>>,
}

/// The frames and the arguments are stacks: what a call adds to them is gone when it is done.
#[derive(Default)]
pub(super) struct State {
    pub(super) frames: Vec<Frame>,
    pub(super) tokens: Vec<Token>,
    pub(super) arguments: Vec<Argument>,
    pub(super) argument_tokens: Vec<Token>,
    /// A buffer for `##`.
    pub(super) pasted: Vec<u8>,
    /// [`Token::SPACED`] if white space stood before something that gave no token.
    pub(super) pending_space: u32,
    /// How many arguments are being expanded, one inside another.
    pub(super) nesting: u32,
    /// How many calls are reading their arguments.
    pub(super) collecting: u32,
    /// The name of the call in the file that is being expanded, and whether its macro has parameters.
    pub(super) outermost: (Place, bool),
    /// How many bytes of places the expansions have taken.
    pub(super) used_places: u32,
    /// Set once a problem may refer to an expansion, so that none is dropped.
    pub(super) pins_expansions: bool,
    /// What has been spent of the limits.
    pub(super) first_expansion: usize,
    pub(super) expansions: usize,
    pub(super) given_tokens: usize,
    pub(super) copied_tokens: u64,
}

impl State {
    pub(super) fn is_collecting(&self) -> bool {
        self.collecting > 0
    }

    /// Counts the making of a token of this length as work.
    pub(super) fn count_copies(&mut self, bytes: usize) {
        self.copied_tokens += bytes as u64;
    }

    /// Whether the next token comes from the file.
    pub(super) fn is_idle(&self) -> bool {
        self.frames.iter().all(|frame| frame.next == frame.end && frame.name != Spelling::END)
    }

    /// A place in the expansion of the lowest macro on the stack.
    pub(super) fn lowest_expansion(&self) -> Option<Place> {
        self.frames.iter().find(|frame| frame.name != Spelling::END).map(|frame| frame.place)
    }

    /// Drops the tokens that have not been read.
    pub(super) fn abandon(&mut self) {
        self.frames.iter_mut().for_each(|frame| frame.next = frame.end);
    }
}
