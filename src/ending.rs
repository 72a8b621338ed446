//! What the name of a file says about its language.

use std::path::Path;

/// The shipped languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    /// C.
    C,
    /// C++.
    Cxx,
}

/// What the ending of a file's name says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// A translation unit.
    Source(Family),
    /// A preprocessor's output.
    Preprocessed(Family),
    /// A header that only C++ has.
    CxxHeader,
    /// A saved forest.
    Forest,
    /// Any other, `.h` among them.
    Open,
}

impl Ending {
    /// That of a path.
    pub fn of(path: &Path) -> Self {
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

    /// The language, if the ending says it.
    pub fn family(self) -> Option<Family> {
        match self {
            Self::Source(family) | Self::Preprocessed(family) => Some(family),
            Self::CxxHeader => Some(Family::Cxx),
            Self::Forest | Self::Open => None,
        }
    }
}

impl Family {
    /// The language that has a dialect.
    pub fn of_dialect(dialect: &str) -> Self {
        if dialect.contains("++") { Self::Cxx } else { Self::C }
    }
}
