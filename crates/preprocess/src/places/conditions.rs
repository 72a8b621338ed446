//! Under which conditions a text stands, where every group of a main file has been read.

use super::source_map::{Condition, SourceMap, last_up_to};
use std::ops::Range;

impl SourceMap {
    /// Whether any text has a condition.
    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    fn conditions_from(&self, index: Option<usize>) -> impl Iterator<Item = (usize, &Condition)> {
        let indexes = std::iter::successors(index, |&own| self.conditions[own].outer.map(|outer| outer as usize));
        indexes.map(|index| (index, &self.conditions[index]))
    }

    /// A number for the innermost condition around some bytes of the text after expansion.
    pub fn condition_around(&self, bytes: Range<u32>) -> Option<usize> {
        let last = last_up_to(&self.conditions, bytes.start, |own| own.offsets.start);
        self.conditions_from(last).find(|(_, own)| own.offsets.end >= bytes.end).map(|(index, _)| index)
    }

    /// That condition with all those around it, as an expression for `#if`.
    pub fn condition(&self, number: usize) -> String {
        let mut texts: Vec<&str> = self.conditions_from(Some(number)).map(|(_, own)| &*own.text).collect();
        texts.reverse();
        let mut seen = hashbrown::HashSet::new();
        texts.retain(|text| seen.insert(*text));
        texts.join(" && ")
    }

    /// The stretches of the text after expansion that each hold several readings of one declaration, in order.
    pub fn repeats(&self) -> &[Range<u32>] {
        &self.repeats
    }
}
