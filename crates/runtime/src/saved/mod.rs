//! Saved forests. `docs/forest-format.md` defines the format.

mod bytes;
mod code;
mod envelope;
mod error;
mod load;
mod names;
mod nodes;
mod save;

pub use envelope::{Envelope, Header, MAGIC, seal};
pub use error::Error;
pub use load::{Loaded, load};
pub use nodes::SavedForests;
pub use save::save;
