//! What a caller asks for, and looking its names up in a grammar.

use crate::Error;
use secateur_preprocess::Origin;
use secateur_runtime::evaluation::BodyFilter;
use secateur_runtime::ids::AttributeId;
use secateur_runtime::language::{Features, Language};
use secateur_runtime::parser::ParserOptions;

/// What to work out beside the tree, and in which dialect.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) dialect: Option<String>,
    pub(crate) facts: bool,
    pub(crate) macros: bool,
    pub(crate) types: bool,
    pub(crate) only: Option<Only>,
    pub(crate) keep: Vec<String>,
    pub(crate) results: Vec<String>,
    pub(crate) parser_options: ParserOptions,
    pub(crate) check_invariants: bool,
    pub(crate) lists_disputes: bool,
    pub(crate) body_filter: Option<BodyFilter>,
}

impl Options {
    /// The tree alone, in the grammar's default dialect.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the dialect, as `--std` does. A source that was preprocessed with `-std=` needs none.
    pub fn dialect(self, name: impl Into<String>) -> Self {
        Self { dialect: Some(name.into()), ..self }
    }

    /// Whether to work out [`Unit::facts`](crate::Unit::facts).
    pub fn facts(self, facts: bool) -> Self {
        Self { facts, ..self }
    }

    /// Keeps an attribute on every node that has it, for [`Node::attribute`](crate::Node::attribute).
    pub fn keep(mut self, attribute: impl Into<String>) -> Self {
        self.keep.push(attribute.into());
        self
    }

    /// Works out an attribute of the whole source, for [`Unit::result`](crate::Unit::result).
    pub fn result(mut self, attribute: impl Into<String>) -> Self {
        self.results.push(attribute.into());
        self
    }

    /// Whether the facts also have the definitions and the uses of macros, as under `--macros`.
    pub fn macros(self, macros: bool) -> Self {
        Self { macros, ..self }
    }

    /// Whether the facts of C also have types, and those about members, tags and labels, as under `--types`.
    pub fn types(self, types: bool) -> Self {
        Self { types, ..self }
    }

    /// Leaves the facts of some headers out, as `--only` does.
    pub fn only(self, only: Only) -> Self {
        Self { only: Some(only), ..self }
    }
}

/// Whose text is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Only {
    /// That of the file itself, and of no header.
    Main,
    /// All but that of the system's headers.
    User,
}

impl Only {
    /// The furthest origin that is wanted.
    pub(crate) fn origin(self) -> Origin {
        if self == Self::Main { Origin::Main } else { Origin::User }
    }
}

pub(crate) fn dialect(language: &Language, name: &str) -> Result<Features, Error> {
    let known = || language.lexicon.dialects.iter().map(|dialect| &*dialect.name);
    language.lexicon.dialect(name).ok_or_else(|| Error::unknown("dialect", name, known()))
}

pub(crate) fn attribute(language: &Language, name: &str) -> Result<AttributeId, Error> {
    let semantics = &language.semantics;
    semantics
        .attribute(name)
        .ok_or_else(|| Error::unknown("attribute", name, semantics.attributes.iter().map(|attribute| &*attribute.name)))
}

/// An attribute that the start symbol synthesizes.
pub(crate) fn root_attribute(language: &Language, name: &str) -> Result<AttributeId, Error> {
    let semantics = &language.semantics;
    let ports = || {
        semantics.complete[language.syntax.start]
            .synthesized
            .iter()
            .map(|port| (port.attribute, &*semantics.attributes[port.attribute].name))
    };
    let found = ports().find(|port| port.1 == name).map(|port| port.0);
    found.ok_or_else(|| Error::unknown("attribute at its root called", name, ports().map(|port| port.1)))
}
