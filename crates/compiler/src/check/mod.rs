//! What must hold of a grammar before it can run.

mod definedness;
mod dependencies;
mod derivations;

pub use definedness::well_defined;
pub use dependencies::{AttributeSet, Dependencies, Reach};
pub use derivations::{Derivations, closing_brackets};
