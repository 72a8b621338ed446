//! What a visit gives: the values of its ports, or why it failed.

use crate::forest::Ref;
use crate::ids::{FunctionId, TokenId};
use crate::value::Value;

/// The values of the ports on one side of a signature.
pub type Values<'a> = smallvec::SmallVec<[Value<'a>; 6]>;

/// Why a visit failed.
#[derive(Clone, Copy)]
pub enum Failure<'a> {
    /// A `require` does not hold. Most such reasons are never shown, so the message is not made yet.
    Cut {
        /// Gives the message.
        message: FunctionId,
        /// What the `require` read.
        arguments: &'a [Value<'a>],
        /// The token to blame.
        at: TokenId,
    },
    /// A rule on which some `require` depends has no result. That decides nothing, so it cuts nothing.
    Fault(&'static str, TokenId),
    /// Several readings remain: the children of this node of the tree.
    Undecided(Ref),
}
