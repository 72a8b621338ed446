//! The text that the benchmarks read.

use secateur_runtime::evaluation::{Request, Resolution, resolve};
use secateur_runtime::language::Goal;
use secateur_runtime::lexer::{self, Tokens};
use secateur_runtime::parser::Input;

/// The preprocessed C file that `SECATEUR_INPUT` names, or else SQLite from the corpus.
pub fn text() -> Vec<u8> {
    let sqlite = concat!(env!("CARGO_MANIFEST_DIR"), "/../corpus/clang/sqlite/sqlite3.i");
    let path = std::env::var("SECATEUR_INPUT").unwrap_or_else(|_| sqlite.to_owned());
    std::fs::read(&path)
        .unwrap_or_else(|error| panic!("cannot read {path}: {error}; `tools/corpus.py sqlite` makes SQLite"))
}

/// Its tokens.
pub fn lex(text: &[u8]) -> Tokens {
    let lexicon = &secateur_c::LANGUAGE.lexicon;
    lexer::lex(lexicon, lexicon.default_features, text)
}

/// The two together.
pub fn input<'a>(text: &'a [u8], tokens: &'a Tokens) -> Input<'a> {
    Input { language: &secateur_c::LANGUAGE, text, tokens, saved: None }
}

/// Its tree, which must be the only one.
pub fn resolved(input: Input<'_>, goal: Goal) -> Resolution {
    let (resolution, ()) = resolve(Request { goal, ..Request::new(input, &secateur_c::Generated) }, |_| ());
    assert_eq!(resolution.errors, []);
    resolution
}
