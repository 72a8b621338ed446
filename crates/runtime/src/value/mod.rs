//! The values of attributes: one word each, the same in generated code and in the interpreter.
//!
//! The word zero is a value of every type: false, 0, the empty string, list, map or set, no token, the
//! first variant, a record of zeros. So no accessor can fail.

mod datum;
mod lists;
mod maps;
pub mod natives;
mod store;
mod trees;
mod word;

pub use datum::Datum;
pub use maps::Binding;
pub use store::Store;
pub(crate) use trees::TreeValue;
pub use word::Value;

use crate::ids::{NameId, TokenId};
use std::hash::{Hash, Hasher};

/// A value that does not fit in a word. It lives in an arena or in static data, and never changes.
#[derive(Debug)]
pub enum Object<'a> {
    /// A floating-point number.
    Float(f64),
    /// A string.
    Text(&'a str),
    /// A record or a variant with up to three fields, in place.
    Small {
        /// Which variant.
        tag: u32,
        /// The fields, and zeros.
        fields: [Value<'a>; 3],
    },
    /// A record or a variant with more fields.
    Large {
        /// Which variant.
        tag: u32,
        /// The fields.
        fields: &'a [Value<'a>],
    },
    /// A list with one more item.
    Push {
        /// The items before it.
        front: Value<'a>,
        /// The item.
        item: Value<'a>,
        /// How many items there are in all.
        length: usize,
    },
    /// Two lists joined, neither of them empty.
    Join {
        /// The first.
        front: Value<'a>,
        /// The second.
        back: Value<'a>,
        /// How many items there are in all.
        length: usize,
    },
    /// A map with one more entry.
    Binding(Binding<'a>),
    /// A copy of a part of a forest.
    Forest(&'a [u32]),
}

impl<'a> Value<'a> {
    /// A truth value.
    #[inline]
    pub const fn bool(value: bool) -> Self {
        Self::int(value as i64)
    }

    /// Whether it is true.
    #[inline]
    pub fn is_true(self) -> bool {
        !self.is(Self::ZERO)
    }

    /// A token.
    #[inline]
    pub fn token(token: TokenId) -> Self {
        Self::int(token.0.into())
    }

    /// The token.
    #[inline]
    pub fn as_token(self) -> TokenId {
        TokenId(self.as_int() as u32)
    }

    /// The name.
    #[inline]
    pub fn as_name(self) -> NameId {
        NameId(self.as_int() as u32)
    }

    /// The floating-point number.
    pub fn as_float(self) -> f64 {
        if let Some(&Object::Float(number)) = self.as_object() { number } else { 0.0 }
    }

    /// The string.
    pub fn as_text(self) -> &'a str {
        if let Some(&Object::Text(text)) = self.as_object() { text } else { "" }
    }

    /// The flags of a set, out of all flags of its type in their order.
    pub fn flags<T>(self, all: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        let bits = self.as_int();
        all.into_iter().zip(0..i64::BITS).filter(move |(_, bit)| bits >> bit & 1 == 1).map(|(flag, _)| flag)
    }

    /// A set of flags as a rule writes it.
    pub fn flags_text<'n>(self, names: impl IntoIterator<Item = &'n str>) -> String {
        if self.is_true() { self.flags(names).collect::<Vec<_>>().join(" | ") } else { "{}".to_owned() }
    }

    /// Which variant of an enum it is.
    #[inline]
    pub fn tag(self) -> u32 {
        match self.as_object() {
            Some(&(Object::Small { tag, .. } | Object::Large { tag, .. })) => tag,
            _ => self.as_int() as u32,
        }
    }

    #[inline]
    fn fields(self) -> &'a [Value<'a>] {
        match self.as_object() {
            Some(Object::Small { fields, .. }) => fields,
            Some(Object::Large { fields, .. }) => fields,
            _ => &[],
        }
    }

    /// A field of a record or a variant.
    #[inline]
    pub fn field(self, index: usize) -> Self {
        self.fields().get(index).copied().unwrap_or(Self::ZERO)
    }

    /// Whether two values of one type are equal in every part.
    pub fn equals(self, other: Self) -> bool {
        if self.is(other) {
            return true;
        }
        let Some(object) = self.as_object().or(other.as_object()) else { return false };
        let all = |a: &[Self], b: &[Self]| a.len() == b.len() && a.iter().zip(b).all(|(a, &b)| a.equals(b));
        stacker::maybe_grow(store::RED_ZONE, store::STACK_SEGMENT, || match object {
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
    fn digest(self, state: &mut impl Hasher, levels: u32) {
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
