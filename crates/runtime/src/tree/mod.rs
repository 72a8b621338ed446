//! The pruned tree: segments of words that threads have built, laid out as forests are.
//!
//! Unlike a forest it has no nodes for unit productions, its lists are flat and hold no separators,
//! and a deferred child is a link into some segment. A node that forwards has one more word after its
//! children: the tree that it stands for.

mod filter;
mod index;
mod printer;
mod segments;

pub use filter::Filter;
pub use index::{Children, Index, NodeId};
pub use printer::print;
pub use segments::{Address, Kept, Segment, Tree};
