//! What the targets under `fuzz/` run, and what `tests/project/fuzzing.rs` runs on their finds.

use crate::outline::{Format, walk_tree};
use crate::saved::{self, Envelope, Header};
use crate::unit::Lexed;
use crate::{Diagnostic, Grammar, Options, Source};
use secateur_compiler::modules::{File, Files};

/// Everything that the commands would show of a source.
fn show(grammar: &Grammar, source: Source) -> (Vec<Diagnostic>, Vec<u8>) {
    let has_facts = crate::facts::Schema::new(grammar.language()).is_ok();
    let mut options = Options::new().facts(has_facts);
    // Short inputs must be streamed too. A saved forest never is.
    options.parser_options.chunk_tokens = 1 + source.text().len() % 16;
    let (unit, mut out) = (grammar.resolve(source, &options).expect("the options fit"), Vec::new());
    unit.facts.write(&unit.lexed, &mut out).expect("a vector takes any bytes");
    walk_tree(&unit, Format::Json, &mut out).expect("a vector takes any bytes");
    secateur_runtime::tree::print(unit.lexed.input(), &unit.resolution.tree, &["explicit"], false, &mut out)
        .expect("a vector takes any bytes");
    let errors = unit.diagnostics();
    crate::cli::render(&errors, &mut out).expect("a vector takes any bytes");
    let is_whole = unit.root().descendants().all(|node| node.is_token() || node.kind() != "error");
    assert!(is_whole || !errors.is_empty(), "an error node has no error");
    (errors, out)
}

fn load(grammar: &Grammar, file: &[u8]) -> Result<Source, crate::Error> {
    let language = grammar.language();
    saved::load(&Envelope::open("x.forest", file)?, language, language.lexicon.default_features, false)
}

fn save(grammar: &Grammar, text: &[u8]) -> Vec<u8> {
    let (language, source) = (grammar.language(), Source::new("x", text).expect("the text is short"));
    let header = Header { name: "x".to_owned(), ..Header::default() };
    saved::save(&Lexed::new(language, language.lexicon.default_features, source), &header).expect("the text is short").0
}

/// Resolves a text, and holds the result against that of its saved forest.
pub fn source(grammar: &Grammar, text: &[u8]) {
    let direct = show(grammar, Source::new("x", text).expect("the text is short"));
    let later = show(grammar, load(grammar, &save(grammar, text)).expect("a forest that was just saved opens"));
    assert_eq!(direct.0, later.0);
    assert!(direct.1 == later.1, "a saved forest gives another result");
}

/// Compiles a module. What follows a zero byte is a text for it.
pub fn module(bytes: &[u8]) {
    let (module, text) = bytes.split_at(memchr::memchr(0, bytes).unwrap_or(bytes.len()));
    let file = File { name: "x.ag".to_owned(), path: None, text: String::from_utf8_lossy(module).into_owned() };
    let render = |files: &Files, errors| crate::cli::render(&Diagnostic::in_grammar(files, errors), &mut Vec::new());
    match secateur_compiler::compile(vec![file], Default::default()) {
        Ok(compiled) => source(&Grammar::interpreted(compiled), text.get(1..).unwrap_or_default()),
        Err(rejected) => render(&rejected.files, &rejected.errors).expect("a vector takes any bytes"),
    }
}

/// Opens bytes as a saved forest of C; and as the body of one, which gets them past the checksum.
pub fn forest(bytes: &[u8]) {
    let (grammar, sealed) = (Grammar::c(), saved::seal(&Header::default(), bytes).expect("the body is short"));
    for source in [bytes, &sealed].into_iter().flat_map(|file| load(&grammar, file)) {
        show(&grammar, source);
    }
}
