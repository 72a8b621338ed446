//! Values that own their parts, and so outlive the evaluation.

use super::word::Value;
use crate::diagnostic::Span;
use crate::ids::{TokenId, TypeId};
use crate::language::{Type, Variant};
use crate::parser::Input;
use std::fmt;

/// The value of an attribute.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    /// True or false.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// A floating-point number.
    Float(f64),
    /// A string, a name, or the text of a tree or a production.
    Text(String),
    /// A token, with its text.
    Token(Span, String),
    /// The token that is not there.
    Nowhere,
    /// A list; or a set of flags, each of them a [`Datum::Record`] with no fields.
    List(Vec<Datum>),
    /// A map, in the order in which its keys were last bound.
    Map(Vec<(Datum, Datum)>),
    /// A record or a variant: its name, and its fields with theirs.
    Record(String, Vec<(String, Datum)>),
    /// What lies deeper than [`Datum::MAX_DEPTH`].
    Elided,
}

impl Datum {
    /// How many levels of a value are kept.
    pub const MAX_DEPTH: u32 = 200;

    /// Copies a value of the type `ty`.
    pub fn new<'a>(input: Input<'a>, ty: TypeId, value: Value<'a>) -> Self {
        Self::at_depth(input, ty, value, 0)
    }

    fn at_depth<'a>(input: Input<'a>, ty: TypeId, value: Value<'a>, depth: u32) -> Self {
        let part = |ty, value| Self::at_depth(input, ty, value, depth + 1);
        let record = |variant: &Variant| {
            let fields = variant.fields.iter().enumerate();
            let fields = fields.map(|(index, field)| (field.name.to_string(), part(field.ty, value.field(index))));
            Self::Record(variant.name.to_string(), fields.collect())
        };
        match &input.language.semantics.types[ty] {
            _ if depth >= Self::MAX_DEPTH => Self::Elided,
            Type::Bool => Self::Bool(value.is_true()),
            Type::Int => Self::Int(value.as_int()),
            Type::Float => Self::Float(value.as_float()),
            Type::String => Self::Text(value.as_text().to_owned()),
            Type::Name => Self::Text(input.tokens.names().text(value.as_name()).to_owned()),
            Type::Token => match value.as_token() {
                TokenId(0) => Self::Nowhere,
                token => {
                    Self::Token(input.tokens.span(token), String::from_utf8_lossy(input.bytes(token)).into_owned())
                }
            },
            &Type::List(item) => Self::List(value.items().into_iter().map(|value| part(item, value)).collect()),
            &Type::Map(keys, values) => Self::Map(
                value.entries().into_iter().map(|(key, value)| (part(keys, key), part(values, value))).collect(),
            ),
            Type::Flags(names) => {
                Self::List(value.flags(names.iter()).map(|name| Self::Record(name.to_string(), Vec::new())).collect())
            }
            Type::Tree => Self::Text(value.tree_text(input)),
            Type::Production => Self::Text(value.production_text(&input.language.syntax.templates)),
            Type::Record(variant) => record(variant),
            Type::Enum(variants) => variants.get(value.tag() as usize).map_or(Self::Elided, record),
        }
    }
}

fn joined<T>(
    out: &mut fmt::Formatter<'_>,
    parts: &[T],
    show: impl Fn(&mut fmt::Formatter<'_>, &T) -> fmt::Result,
) -> fmt::Result {
    parts.iter().enumerate().try_for_each(|(index, part)| {
        out.write_str(if index == 0 { "" } else { ", " })?;
        show(out, part)
    })
}

/// Shows the value on one line, much as the rule language writes it.
impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => write!(out, "{value}"),
            Self::Int(value) => write!(out, "{value}"),
            Self::Float(value) => write!(out, "{value}"),
            Self::Text(text) => write!(out, "{text:?}"),
            Self::Token(span, text) => write!(out, "{text:?}@{}", span.start),
            Self::Nowhere => out.write_str("nowhere"),
            Self::Elided => out.write_str("..."),
            Self::List(items) => {
                out.write_str("[")?;
                joined(out, items, |out, item| write!(out, "{item}"))?;
                out.write_str("]")
            }
            Self::Map(entries) => {
                out.write_str("{")?;
                joined(out, entries, |out, (key, value)| write!(out, "{key}: {value}"))?;
                out.write_str("}")
            }
            Self::Record(name, fields) if fields.is_empty() => out.write_str(name),
            Self::Record(name, fields) => {
                write!(out, "{name}(")?;
                joined(out, fields, |out, (name, value)| write!(out, "{name}: {value}"))?;
                out.write_str(")")
            }
        }
    }
}
