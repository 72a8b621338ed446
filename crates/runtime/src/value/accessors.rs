//! A value as each of the types that it can have.

use super::word::{Object, Value};
use crate::ids::{NameId, TokenId};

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

    /// The [label](super::Labels) of the token, which is its number unless the input is read with a store.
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
    #[inline]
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
    pub(crate) fn fields(self) -> &'a [Value<'a>] {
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
}
