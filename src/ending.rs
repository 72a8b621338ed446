//! What the name of a file says about its language.

use std::path::Path;

/// The shipped languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Family {
    C,
    Cxx,
}

/// What the ending of a file's name says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Source(Family),
    Preprocessed(Family),
    CxxHeader,
    Forest,
    /// Any other, `.h` among them.
    Open,
}

impl Ending {
    pub(crate) fn of(path: &Path) -> Self {
        match path.extension().and_then(|ending| ending.to_str()).unwrap_or_default() {
            "c" => Self::Source(Family::C),
            "cc" | "cpp" | "cxx" | "c++" | "cp" | "C" | "CPP" => Self::Source(Family::Cxx),
            "i" => Self::Preprocessed(Family::C),
            "ii" => Self::Preprocessed(Family::Cxx),
            "H" | "hh" | "hpp" | "hxx" | "h++" | "hp" | "HPP" | "tcc" | "ipp" | "inl" => Self::CxxHeader,
            "forest" => Self::Forest,
            _ => Self::Open,
        }
    }

    pub(crate) fn family(self) -> Option<Family> {
        match self {
            Self::Source(family) | Self::Preprocessed(family) => Some(family),
            Self::CxxHeader => Some(Family::Cxx),
            Self::Forest | Self::Open => None,
        }
    }
}

impl Family {
    pub(crate) fn of_dialect(dialect: &str) -> Self {
        if dialect.contains("++") { Self::Cxx } else { Self::C }
    }
}
