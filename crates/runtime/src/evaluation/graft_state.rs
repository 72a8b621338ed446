//! What a thread knows of the computed trees that it has grafted.

use super::effects::HoleVisit;
use crate::forest::Ref;
use crate::value::Value;
use hashbrown::HashMap;

#[derive(Default)]
pub(super) struct State<'a> {
    /// How many words of the forest the parser made.
    pub(super) parsed: usize,
    pub(super) depth: u32,
    /// Set once the depth is passed, so that the trees around give up too.
    pub(super) endless: bool,
    /// Whether that has ever been so.
    pub(super) was_endless: bool,
    /// For a hole, the tree and the inherited and synthesized values of its child's visit in place.
    pub(super) in_place: HashMap<Ref, &'a [Value<'a>]>,
    /// The holes of the last computed child.
    pub(super) holes: Vec<HoleVisit<'a>>,
}

impl State<'_> {
    pub(super) fn begin(&mut self, parsed: usize) {
        self.parsed = parsed;
        self.in_place.clear();
    }

    /// Prepares for a visit that begins inside `depth` computed trees which earlier visits have grafted.
    pub(super) fn resume(&mut self, parsed: usize, depth: u32) {
        (self.parsed, self.depth, self.endless) = (parsed, depth, self.was_endless && depth > 0);
    }

    pub(super) fn is_grafted(&self, node: Ref) -> bool {
        node.as_token().is_none() && node.offset() >= self.parsed
    }
}
