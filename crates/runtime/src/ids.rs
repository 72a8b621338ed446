//! One type for each kind of index.

/// Declares index types, each of which can index a slice or a vector.
#[macro_export]
macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident($integer:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $integer);

        impl $name {
            /// The id of the item at `index`, which the caller has kept within the type's range.
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as $integer)
            }

            /// The position of the item in its table.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// The first `count` ids.
            pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
                (0..count).map(Self::new)
            }
        }

        impl<T> std::ops::Index<$name> for [T] {
            type Output = T;
            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;
            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    )*};
}

index_types! {
    /// A kind of token.
    TerminalId(u16);
    /// A nonterminal.
    SymbolId(u16);
    /// A production, or one of the kinds of node that the engine itself makes.
    ProductionId(u16);
    /// A declared attribute.
    AttributeId(u16);
    /// A type of the rule language.
    TypeId(u16);
    /// A function of the rule language. The right side of a rule is one too.
    FunctionId(u32);
    /// A state of the LR automaton.
    StateId(u16);
    /// A row of the action table: a state, or a shortcut through unit productions.
    RowId(u16);
    /// A token of the input. The first is a placeholder that stands for no token.
    TokenId(u32);
    /// An interned spelling. The first is the empty one.
    NameId(u32);
    /// One of the texts that a diagnostic can point into.
    FileId(u32);
}

impl TerminalId {
    /// The end of the input.
    pub const END: Self = Self(0);
    /// Text that is no token. The lexer has reported it.
    pub const INVALID: Self = Self(1);
}

impl ProductionId {
    /// An optional child that is not there.
    pub const ABSENT: Self = Self(0);
    /// A token, where a node could stand.
    pub const TOKEN: Self = Self(1);
    /// Several readings of one text. The children are the alternatives.
    pub const AMBIGUITY: Self = Self(2);
    /// Text that has an error. The children are its first and last token.
    pub const ERROR: Self = Self(3);
    /// A deferred child, not parsed yet. The children are its brackets.
    pub const DEFERRED: Self = Self(4);
    /// In a forest, where an empty node stands. The child is the next token.
    pub const POSITION: Self = Self(5);
    /// In a tree, a deferred child that is stored elsewhere: a segment, and a reference into it.
    /// In the forest of a stretch, items that are not in it. The children are their first and last token.
    pub const LINK: Self = Self(6);
    /// How many ids the engine keeps for itself.
    pub const RESERVED: usize = 7;
}
