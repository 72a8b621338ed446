//! The codes of the nodes. Those from `PRODUCTIONS` on are entries of the file's table of productions.

pub(super) const ABSENT: usize = 0;
pub(super) const TOKEN: usize = 1;
pub(super) const AMBIGUITY: usize = 2;
pub(super) const DEFERRED: usize = 3;
pub(super) const AGAIN: usize = 4;
pub(super) const PRODUCTIONS: usize = 5;
