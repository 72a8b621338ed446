//! The limits that turn an endless or huge input into a quick error. `docs/input-and-errors.md` lists them.

/// How deep `#include`s may nest, as in gcc and clang.
pub(crate) const INCLUDE_DEPTH: usize = 200;
/// How many times files may be entered for one translation unit.
pub(crate) const INCLUSIONS: usize = 1 << 20;
/// How many bytes the files of one translation unit may have, each counted as often as it is entered.
pub(crate) const INCLUDED_BYTES: usize = 1 << 30;
/// How many macros one call in a file may expand, and how many a translation unit may.
pub(crate) const EXPANSIONS_OF_CALL: usize = 1 << 24;
pub(crate) const EXPANSIONS: usize = 1 << 28;
/// How many tokens one call in a file may give, or hold at any moment.
pub(crate) const TOKENS_OF_CALL: usize = 1 << 23;
/// How many tokens all calls together may give.
pub(crate) const TOKENS_FROM_MACROS: usize = 1 << 25;
/// How many tokens all calls together may copy on the way.
pub(crate) const COPIED_TOKENS: u64 = 1 << 31;
/// How deep calls may nest in the arguments of others, and operands in an `#if`.
pub(crate) const NESTING: u32 = 10_000;
/// How long `#` and `##` may make a token.
pub(crate) const TOKEN_BYTES: usize = 1 << 24;
/// How many different tokens a translation unit may have, and how many bytes they may take.
pub(crate) const SPELLINGS: usize = 1 << 24;
pub(crate) const SPELLING_BYTES: usize = 1 << 28;
/// How many bytes the `#embed`s of a translation unit may take.
pub(crate) const EMBEDDED_BYTES: usize = 1 << 23;
/// After how many errors preprocessing stops, and how many warnings are kept.
pub(crate) const DIAGNOSTICS: usize = 100;
