//! What must hold of a grammar before it can run.

mod attribute_set;
mod cycles;
mod definedness;
mod dependencies;
mod derivations;
mod forwarding;
mod samples;
mod uniqueness;
mod usage;

pub use attribute_set::AttributeSet;
pub use cycles::non_circular;
pub use definedness::well_defined;
pub use dependencies::{Dependencies, ProductionGraph};
pub use derivations::{Derivations, closing_brackets};
pub use forwarding::forwards;
pub(crate) use samples::Samples;
pub use uniqueness::unique_constituents;
pub use usage::unused_attributes;
