//! The values of integer and character constants in a condition (C23 6.4.4).

mod character;
mod integer;

pub(crate) use character::character;
pub(crate) use integer::{Number, integer};
