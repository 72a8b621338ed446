//! Attributes and their types, and what a visit to each symbol takes and gives.

use super::storage::{Table, Text};
use crate::ids::{AttributeId, FunctionId, TypeId};

/// A field of a record or of a variant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// Its name.
    pub name: Text,
    /// Its type.
    pub ty: TypeId,
}

/// A record, or one variant of an enum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    /// Its name.
    pub name: Text,
    /// Its fields.
    pub fields: Table<Field>,
}

/// A type, as far as showing a value needs it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// True or false.
    Bool,
    /// A whole number.
    Int,
    /// A floating-point number.
    Float,
    /// Text.
    String,
    /// An interned spelling.
    Name,
    /// A token of the input.
    Token,
    /// A list of one type.
    List(TypeId),
    /// A map from one type to another.
    Map(TypeId, TypeId),
    /// A record.
    Record(Variant),
    /// An enum.
    Enum(Table<Variant>),
    /// A set of flags, with their names by bit.
    Flags(Table<Text>),
    /// A tree.
    Tree,
    /// A production.
    Production,
}

/// A declared attribute.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Its name.
    pub name: Text,
    /// Its type.
    pub ty: TypeId,
    /// Whether it goes both into a node and out of it.
    pub threaded: bool,
    /// Whether it is a list that only goes up, and that a list of children gives by joining theirs.
    pub is_joined: bool,
    /// Gives the value that the root inherits, and that a part with an error synthesizes.
    pub initial: Option<FunctionId>,
    /// Says whether a value is one that it may have.
    pub invariant: Option<FunctionId>,
    /// What needs its value on some symbol.
    pub needed_by: Demand,
}

/// A set of reasons to work out a value: attributes that are asked for, by bit, and [`Demand::PRUNING`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Demand(pub u64);

impl Demand {
    /// Some `require` or computed child depends on the value. This reason is always there.
    pub const PRUNING: Self = Self(1 << 63);
    /// Every attribute.
    pub const ALL: Self = Self(u64::MAX);

    /// Asks for these attributes, on every node that has them.
    pub fn of(attributes: impl IntoIterator<Item = AttributeId>) -> Self {
        Self(attributes.into_iter().fold(0, |bits, attribute| bits | 1 << attribute.0))
    }

    /// Whether the two have a reason in common.
    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Demand {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// An argument or a result of a visit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Port {
    /// The attribute.
    pub attribute: AttributeId,
    /// Whether it is passed as a cell, to be worked out after the visit.
    pub lazy: bool,
    /// Whether some `require` depends on it.
    pub decisive: bool,
}

/// The arguments and results of a visit to a symbol.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The arguments.
    pub inherited: Table<Port>,
    /// The results.
    pub synthesized: Table<Port>,
}

/// How much to evaluate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Goal {
    /// What it takes to prune the forest.
    #[default]
    Prune,
    /// Any attribute: those that the request's [`Demand`] asks for, and what they depend on.
    All,
}

/// The attributes of a language.
#[derive(Clone, Debug)]
pub struct Semantics {
    /// The types.
    pub types: Table<Type>,
    /// The attributes.
    pub attributes: Table<Attribute>,
    /// Whether rules can find out where in the input a token is, and not just which of two comes first.
    pub is_positional: bool,
    /// Whether some rule is a `cost`, so that the cheapest reading of every ambiguity is kept.
    pub has_costs: bool,
    /// Each symbol's signature under [`Goal::Prune`].
    pub pruning: Table<Signature>,
    /// Each symbol's signature under [`Goal::All`].
    pub complete: Table<Signature>,
}

impl Semantics {
    /// Each symbol's signature under a goal.
    pub fn signatures(&self, goal: Goal) -> &[Signature] {
        match goal {
            Goal::Prune => &self.pruning,
            Goal::All => &self.complete,
        }
    }

    /// The attribute called `name`.
    pub fn attribute(&self, name: &str) -> Option<AttributeId> {
        self.attributes.iter().position(|attribute| attribute.name == name).map(AttributeId::new)
    }
}
