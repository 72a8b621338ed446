//! The flags that say how sources are read, as typed values.

use super::parser::Given;
use super::table;
use secateur::unstable::sources::Flags;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// One of the ideas that make Secateur fast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Idea {
    Aliasing,
    EarlyCuts,
    Lookahead,
    Hybrid,
    Streaming,
    Reuse,
}

/// How sources are read.
#[derive(Debug)]
pub(crate) struct Reading {
    pub(crate) grammar: Vec<PathBuf>,
    pub(crate) std: Option<String>,
    pub(crate) start: Option<String>,
    pub(crate) interpret: bool,
    pub(crate) check_invariants: bool,
    pub(crate) has_types: bool,
    pub(crate) pins_threads: bool,
    pub(crate) without: Vec<Idea>,
    pub(crate) jobs: Option<NonZeroUsize>,
    /// In bytes.
    pub(crate) reuse_limit: Option<usize>,
    pub(crate) preprocessing: Preprocessing,
}

#[derive(Debug)]
pub(crate) struct Preprocessing {
    pub(crate) no_cpp: bool,
    pub(crate) is_partial: bool,
    /// The compiler's flags, in the order in which they were given.
    pub(crate) flags: Flags,
    pub(crate) database: Option<PathBuf>,
    pub(crate) allowed_drivers: Vec<String>,
    pub(crate) uses_system: bool,
}

pub(super) fn reading(given: &Given) -> Result<Reading, String> {
    let idea = |name| match name {
        "aliasing" => Idea::Aliasing,
        "early-cuts" => Idea::EarlyCuts,
        "lookahead" => Idea::Lookahead,
        "hybrid" => Idea::Hybrid,
        "streaming" => Idea::Streaming,
        "reuse" => Idea::Reuse,
        other => unreachable!("the table has no idea `{other}`"),
    };
    Ok(Reading {
        grammar: given.values(&table::GRAMMAR).map(PathBuf::from).collect(),
        std: given.string(&table::STD),
        start: given.string(&table::START),
        interpret: given.has(&table::INTERPRET),
        check_invariants: given.has(&table::CHECK_INVARIANTS),
        has_types: given.has(&table::TYPES) && given.text(&table::EMIT).is_none_or(|own| own == "facts"),
        pins_threads: given.has(&table::PIN_THREADS),
        without: given.texts(&table::WITHOUT).map(idea).collect(),
        jobs: given.parsed(&table::JOBS, |text| text.parse().map_err(|_| "it must be a number from 1 up"))?,
        reuse_limit: given.parsed(&table::REUSE_LIMIT, |text| {
            text.parse::<usize>().map(|count| count.saturating_mul(1 << 20)).map_err(|_| "it must be a whole number")
        })?,
        preprocessing: Preprocessing {
            is_partial: given.has(&table::PARTIAL),
            no_cpp: given.has(&table::NO_CPP),
            flags: Flags::parse(&given.compiler_flags)?,
            database: given.file(&table::DATABASE),
            allowed_drivers: given
                .texts(&table::QUERY_DRIVER)
                .flat_map(|list| list.split(','))
                .map(str::to_owned)
                .collect(),
            uses_system: given.text(&table::CPP) == Some("system"),
        },
    })
}
