//! Translation phase 4: directives and macro replacement.
//!
//! `state` has the [`Engine`](state::Engine), whose larger parts are in `crate::macros`, `frames`, `headers` and `output`.
//! `translation` runs it, and the other files each add one job to it. An error does not unwind: it is noted, and the
//! work goes on. After a fatal one every source of tokens gives the end, so all loops run out.

mod branches;
mod branches_state;
mod builtins;
mod conditions;
mod counter;
mod definitions;
mod directives;
mod embed;
mod expansion;
mod expression;
mod frames;
mod headers;
mod includes;
mod job;
mod outlining;
mod output;
mod pragmas;
mod recording;
mod recording_state;
mod replay;
mod state;
mod substitution;
mod translation;
mod tree_search;

pub use job::{Job, Outcome, Problem};
pub use output::{Chunk, Layout};
pub use translation::preprocess;
