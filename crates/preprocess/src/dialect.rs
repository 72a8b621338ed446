//! What the language, the dialect and the imitated compiler change in preprocessing.

use std::path::Path;

/// C or C++.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Language {
    /// C.
    #[default]
    C,
    /// C++.
    Cxx,
}

impl Language {
    /// The language of a value of `-std`.
    pub fn of_dialect(dialect: &str) -> Self {
        if dialect.contains("++") { Self::Cxx } else { Self::C }
    }

    /// The language with a [name](Language::name).
    pub fn named(name: &str) -> Option<Self> {
        [Self::C, Self::Cxx].into_iter().find(|own| own.name() == name)
    }

    /// Its name after `-x`.
    pub fn name(self) -> &'static str {
        match self {
            Self::C => "c",
            Self::Cxx => "c++",
        }
    }

    /// The dialect of a file for which none is given.
    pub fn default_dialect(self) -> &'static str {
        match self {
            Self::C => "gnu17",
            Self::Cxx => "gnu++17",
        }
    }
}

/// What the extension of a file's name says about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// A translation unit as its author wrote it.
    Source(Language),
    /// The output of a preprocessor.
    Preprocessed(Language),
    /// A header that only C++ uses.
    CxxHeader,
    /// Any other file, `.h` among them.
    Other,
}

impl FileKind {
    /// The kind of the file at `path`.
    pub fn of(path: &Path) -> Self {
        match path.extension().and_then(|extension| extension.to_str()).unwrap_or_default() {
            "c" => Self::Source(Language::C),
            "cc" | "cpp" | "cxx" | "c++" | "cp" | "C" | "CPP" => Self::Source(Language::Cxx),
            "i" => Self::Preprocessed(Language::C),
            "ii" => Self::Preprocessed(Language::Cxx),
            "H" | "hh" | "hpp" | "hxx" | "h++" | "hp" | "HPP" | "tcc" | "ipp" | "inl" => Self::CxxHeader,
            _ => Self::Other,
        }
    }

    /// Its language, if the name tells.
    pub fn language(self) -> Option<Language> {
        match self {
            Self::Source(language) | Self::Preprocessed(language) => Some(language),
            Self::CxxHeader => Some(Language::Cxx),
            Self::Other => None,
        }
    }
}

/// An edition of a standard, with or without the GNU extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Standard {
    pub(crate) language: Language,
    pub(crate) year: u32,
    pub(crate) is_strict: bool,
}

impl Standard {
    /// The edition that a value of `-std` names. One that is not known counts as the latest.
    pub(crate) fn named(dialect: &str) -> Self {
        let language = Language::of_dialect(dialect);
        let edition = dialect.trim_start_matches("iso9899:").trim_start_matches(|each: char| !each.is_ascii_digit());
        let year = match (language, edition) {
            (Language::C, "89" | "90" | "1990") => 1989,
            (Language::C, "199409") => 1994,
            (Language::C, "99" | "9x" | "1999" | "199x") => 1999,
            (Language::Cxx, "98" | "03") => 1998,
            (_, "11" | "2011") | (Language::C, "1x") | (Language::Cxx, "0x") => 2011,
            (Language::Cxx, "14" | "1y") => 2014,
            (_, "17" | "18" | "2017" | "2018" | "1z") => 2017,
            (Language::Cxx, "20" | "2a") => 2020,
            _ => 2023,
        };
        Self { language, year, is_strict: !dialect.starts_with("gnu") }
    }

    pub(crate) fn is_cxx(self) -> bool {
        self.language == Language::Cxx
    }

    /// Whether this is C of the year `c` or later, or C++ of the year `cxx` or later.
    pub(crate) fn since(self, c: u32, cxx: u32) -> bool {
        self.year >= if self.is_cxx() { cxx } else { c }
    }
}

/// For [`Standard::since`]: a year that no edition reaches.
pub(crate) const NEVER: u32 = u32::MAX;

/// The lexical elements that not every dialect has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lexis {
    pub(crate) trigraphs: bool,
    pub(crate) digraphs: bool,
    pub(crate) line_comments: bool,
    pub(crate) raw_strings: bool,
    /// The prefixes `u`, `U`, and `u8` before a string.
    pub(crate) unicode_literals: bool,
    pub(crate) utf8_characters: bool,
    pub(crate) digit_separators: bool,
    /// A suffix after a string, and `<::` as `<` and `::`.
    pub(crate) cxx11: bool,
    /// `::`
    pub(crate) scope: bool,
    /// `.*` and `->*`
    pub(crate) member_pointers: bool,
    /// `<=>`
    pub(crate) three_way_comparison: bool,
}

impl Lexis {
    pub(crate) fn of(standard: Standard, is_clang: bool) -> Self {
        let (gnu, since) = (!standard.is_strict, |c, cxx| standard.since(c, cxx));
        Self {
            trigraphs: !gnu && !since(2023, 2017),
            digraphs: gnu || since(1994, 0),
            line_comments: gnu || is_clang || since(1999, 0),
            raw_strings: since(if gnu { 1999 } else { NEVER }, 2011),
            unicode_literals: since(if gnu && !is_clang { 1999 } else { 2011 }, 2011),
            utf8_characters: since(2023, 2017),
            digit_separators: since(2023, 2014),
            cxx11: since(NEVER, 2011),
            scope: gnu || is_clang || since(2023, 0),
            member_pointers: standard.is_cxx(),
            three_way_comparison: since(NEVER, 2020),
        }
    }
}

impl Default for Lexis {
    fn default() -> Self {
        Self::of(Standard::named(Language::C.default_dialect()), false)
    }
}
