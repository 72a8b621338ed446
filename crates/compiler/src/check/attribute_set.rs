//! Sets of attributes, one word each.

use secateur_runtime::ids::AttributeId;
use std::ops::{BitAnd, BitOr, BitOrAssign};

/// A set of attributes, which can also hold [`AttributeSet::DEFERRED`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AttributeSet(u64);

impl AttributeSet {
    /// Stands for all that is known only after the tree is pruned, such as the results of deferred children.
    pub const DEFERRED: Self = Self(1 << 63);

    /// The set of one attribute.
    pub fn of(attribute: AttributeId) -> Self {
        Self(1 << attribute.0)
    }

    /// Whether the two have a member in common.
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether it holds an attribute.
    pub fn contains(self, attribute: AttributeId) -> bool {
        self.meets(Self::of(attribute))
    }

    /// Adds the members of `other`, and says whether any was new.
    pub fn grow(&mut self, other: Self) -> bool {
        let before = *self;
        *self |= other;
        *self != before
    }

    /// The attributes, in order.
    pub fn iter(self) -> impl Iterator<Item = AttributeId> {
        let rests = std::iter::successors(Some(self.0 & !Self::DEFERRED.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| AttributeId(rest.trailing_zeros() as u16))
    }
}

impl BitOr for AttributeSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for AttributeSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for AttributeSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl FromIterator<AttributeId> for AttributeSet {
    fn from_iter<I: IntoIterator<Item = AttributeId>>(attributes: I) -> Self {
        attributes.into_iter().fold(Self(0), |set, attribute| set | Self::of(attribute))
    }
}
