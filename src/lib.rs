//! Secateur reads C and C++ with the ambiguous grammars of their standards, and prunes the readings with an
//! attribute grammar until one tree stands.
//!
//! ```
//! use secateur::{Grammar, Options, Source};
//!
//! let source = Source::new("cells.i", "typedef int cell; void f(void) { cell * first; }")?;
//! let grammar = Grammar::c();
//! let unit = grammar.resolve(source, &Options::new().facts(true))?;
//! assert!(unit.diagnostics().is_empty());
//! let last = unit.facts().last().unwrap();
//! assert_eq!((last.kind(), last.name()), ("declares-variable", Some("first")));
//! # Ok::<(), secateur::Error>(())
//! ```
//!
//! A [`Project`] reads files as their authors wrote them, with macros and headers. [`Unit::root`] is the tree,
//! and [`Unit::diagnostics`] has the errors as values. Large sources are resolved on the current
//! rayon pool, so `pool.install(|| grammar.resolve(..))` keeps the work on a pool of your own.

mod binary;
mod diagnostic;
mod error;
mod fact_lines;
mod facts;
mod generate;
mod grammar;
mod lexed;
mod location;
mod node;
mod options;
mod partial;
mod places;
mod preprocessor;
mod project;
mod report;
mod reuse;
mod search;
mod sightings;
mod source;
mod token_places;
mod typed_copy;
mod types;
mod unit;
mod written;

#[doc(hidden)]
pub mod unstable;

pub use diagnostic::{Diagnostic, Note};
pub use error::Error;
pub use facts::Fact;
pub use generate::build_grammar;
pub use grammar::Grammar;
pub use location::Location;
pub use node::Node;
pub use options::{Only, Options};
pub use project::Project;
pub use search::{Match, Rewrite, Search, Searched};
#[doc(hidden)]
pub use secateur_runtime as __runtime;
pub use secateur_runtime::value::Datum;
pub use source::Source;
pub use unit::Unit;
pub use written::Written;

/// The names in a tree of C, as constants, so that a misspelt one does not compile.
pub mod c {
    pub use secateur_c::{kinds, labels};

    /// The same for a partial reading, which has more.
    pub mod partial {
        pub use secateur_c::partial::{kinds, labels};
    }
}

/// The names in a tree of C++, as constants, so that a misspelt one does not compile.
#[cfg(feature = "cxx")]
pub mod cxx {
    pub use secateur_cxx::{kinds, labels};

    /// The same for a partial reading, which has more.
    pub mod partial {
        pub use secateur_cxx::partial::{kinds, labels};
    }
}

/// Runs the example in the manual as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
