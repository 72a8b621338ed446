//! A whole number or a reference in one word, so that attributes travel in registers; and what it refers to.

#![allow(unsafe_code)]

use std::marker::PhantomData;

/// A value of the rule language.
///
/// Invariant: if the lowest bit is set, the word is a `&'a Object<'a>` moved up by one byte.
/// Otherwise it is a number shifted left by one, and is never dereferenced.
#[derive(Clone, Copy)]
pub struct Value<'a>(*const u8, PhantomData<&'a Object<'a>>);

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

/// The newest entry of a map.
#[derive(Debug)]
pub struct Binding<'a> {
    pub(crate) key: Value<'a>,
    pub(crate) value: Value<'a>,
    pub(crate) rest: Option<&'a Binding<'a>>,
    /// How many bindings the map has, hidden ones included.
    pub(crate) depth: u32,
    /// Mostly differs between maps that share no binding. It chooses the table to use, and the reads to trace.
    pub(crate) family: u32,
}

// SAFETY: a value is a number or a shared reference to an `Object`, which has no interior mutability.
unsafe impl Send for Value<'_> {}
// SAFETY: as for `Send`.
unsafe impl Sync for Value<'_> {}

impl<'a> Value<'a> {
    /// The value that every type has.
    pub const ZERO: Self = Self::int(0);
    /// The largest whole number.
    pub const MAX_INT: i64 = (isize::MAX >> 1) as i64;

    /// A whole number. Its highest bit is lost.
    #[inline]
    pub const fn int(number: i64) -> Self {
        Self(std::ptr::without_provenance((number << 1) as usize), PhantomData)
    }

    /// A reference to an object.
    #[inline]
    pub const fn object(object: &'a Object<'a>) -> Self {
        Self(std::ptr::from_ref(object).cast::<u8>().wrapping_add(1), PhantomData)
    }

    /// The whole number.
    #[inline]
    pub fn as_int(self) -> i64 {
        self.0.addr() as isize as i64 >> 1
    }

    /// The object, unless it is a number.
    #[inline]
    pub fn as_object(self) -> Option<&'a Object<'a>> {
        // SAFETY: objects are aligned to at least two bytes, so only `object` makes an odd word.
        (self.0.addr() & 1 == 1).then(|| unsafe { &*self.0.wrapping_sub(1).cast::<Object<'a>>() })
    }

    /// The identity of the value.
    #[inline]
    pub fn bits(self) -> usize {
        self.0.addr()
    }

    /// Whether the two are the same number or the same object.
    #[inline]
    pub fn is(self, other: Self) -> bool {
        self.bits() == other.bits()
    }
}

impl Default for Value<'_> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl std::fmt::Debug for Value<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Value({:#x})", self.bits())
    }
}
