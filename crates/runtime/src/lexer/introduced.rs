//! The tokens that templates introduce. They are numbered after the end of the text, and each has
//! the place of its site: the user's token at the node whose rule used the template.

use crate::ids::{NameId, TerminalId, TokenId};
use hashbrown::HashMap;
use std::sync::Mutex;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Token {
    pub(super) kind: TerminalId,
    pub(super) name: NameId,
    /// The site, which may be an introduced token itself.
    pub(super) site: TokenId,
    /// The token of the text that the chain of sites ends in.
    pub(super) root: TokenId,
    /// Its place in its template.
    pub(super) place: usize,
}

#[derive(Debug, Default)]
pub(super) struct Introduced {
    pub(super) tokens: boxcar::Vec<Token>,
    pub(super) numbers: Mutex<HashMap<Token, usize>>,
}
