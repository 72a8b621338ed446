//! Why a forest cannot be saved or loaded.

/// A message for the user.
#[derive(Debug)]
pub enum Error {
    /// The file is damaged, or was made with another grammar.
    Unusable(String),
    /// The text or its forest passes a limit.
    TooLarge(String),
}

/// What is wrong with a file, before its name is known.
#[derive(Debug)]
pub(super) enum Fault {
    Damaged(&'static str),
    /// It is whole, but the grammar cannot have made it.
    Misfit(String),
}

impl Fault {
    pub(super) fn about(self, file: &str) -> Error {
        Error::Unusable(match self {
            Self::Damaged(why) => format!("{file} is damaged: {why}"),
            Self::Misfit(why) => format!("{file} does not fit this grammar: {why}"),
        })
    }
}
