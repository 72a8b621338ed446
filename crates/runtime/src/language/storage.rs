//! Data that is static in a generated grammar, and owned in an interpreted one.

/// A table that is either static data or owned.
pub type Table<T> = std::borrow::Cow<'static, [T]>;
/// A string that is either static data or owned.
pub type Text = std::borrow::Cow<'static, str>;
