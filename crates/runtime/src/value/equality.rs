//! Comparing and hashing values by their parts.

use super::maps;
use super::store::with_stack;
use super::word::{Object, Value};
use std::hash::{Hash, Hasher};

impl<'a> Value<'a> {
    /// Whether two values of one type are equal in every part.
    #[inline]
    pub fn equals(self, other: Self) -> bool {
        self.is(other)
            || match self.as_object().or(other.as_object()) {
                None => false,
                Some(Object::Text(_)) => self.as_text() == other.as_text(),
                Some(object) => self.has_equal_parts(other, object),
            }
    }

    /// `object` is that of either value.
    fn has_equal_parts(self, other: Self, object: &Object<'a>) -> bool {
        let all = |a: &[Self], b: &[Self]| a.len() == b.len() && a.iter().zip(b).all(|(a, &b)| a.equals(b));
        with_stack(|| match object {
            Object::Float(_) => self.as_float() == other.as_float(),
            Object::Text(_) => self.as_text() == other.as_text(),
            Object::Small { .. } | Object::Large { .. } => {
                let count = self.fields().len().max(other.fields().len());
                self.tag() == other.tag() && (0..count).all(|index| self.field(index).equals(other.field(index)))
            }
            Object::Push { .. } | Object::Join { .. } => {
                self.length() == other.length() && all(&self.items(), &other.items())
            }
            Object::Binding(_) => maps::equal(self, other),
            Object::Forest(_) => {
                matches!((self.as_object(), other.as_object()), (Some(Object::Forest(a)), Some(Object::Forest(b))) if a == b)
            }
        })
    }

    /// Feeds `state` the same for values that are equal. Only the top levels of a value count.
    pub(super) fn digest(self, state: &mut impl Hasher, levels: u32) {
        match self.as_object() {
            None if self.is_true() => self.as_int().hash(state),
            Some(Object::Text(text)) if !text.is_empty() => text.hash(state),
            Some(Object::Small { .. } | Object::Large { .. }) if levels > 0 => {
                Self::int(self.tag().into()).digest(state, 0);
                self.fields().iter().for_each(|field| field.digest(state, levels - 1));
            }
            _ => {}
        }
    }
}
