//! Everything that the runtime knows about a grammar, as plain data. For a shipped grammar it is
//! one `static`; for an interpreted one the compiler has just built it.

mod lexicon;
mod semantics;
mod storage;
mod syntax;
mod tables;
mod templates;

pub use lexicon::*;
pub use semantics::*;
pub use storage::*;
pub use syntax::*;
pub use tables::*;
pub use templates::*;

/// A compiled grammar, less its rules.
#[derive(Clone, Debug)]
pub struct Language {
    /// The tokens.
    pub lexicon: Lexicon,
    /// The LR automaton.
    pub tables: ParseTables,
    /// The symbols and productions.
    pub syntax: Syntax,
    /// The attributes.
    pub semantics: Semantics,
}

/// A `&'static` array of integers, from a file that holds them in little-endian order.
#[macro_export]
macro_rules! include_table {
    ($file:literal, $integer:ty, $length:literal) => {{
        #[cfg(target_endian = "big")]
        compile_error!("generated tables need a little-endian target");
        static TABLE: [$integer; $length] = $crate::language::must_cast(*include_bytes!($file));
        &TABLE
    }};
}

#[doc(hidden)]
pub use bytemuck::must_cast;
