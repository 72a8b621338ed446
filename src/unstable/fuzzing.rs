//! What the targets under `fuzz/` run, and what `tests/project/fuzzing.rs` runs on their finds.

use super::forests::{self, Header};
use super::grammars::has_facts;
use super::messages::write_human;
use super::sources::lex;
use super::units::{Format, write_facts, write_source, write_tree};
use crate::{Diagnostic, Grammar, Options, Source};
use secateur_compiler::modules::File;
use secateur_runtime::saved;

fn write_errors(errors: &[Diagnostic], out: &mut Vec<u8>) {
    errors.iter().try_for_each(|error| write_human(error, false, out)).expect("a vector takes any bytes");
}

/// Everything that the commands would show of a source.
fn show(grammar: &Grammar, source: Source) -> (Vec<Diagnostic>, Vec<u8>) {
    let mut options = Options::new().facts(has_facts(grammar));
    // Short inputs must be streamed too. A saved forest never is.
    options.parser_options.chunk_tokens = 1 + source.text().len() % 16;
    let (unit, mut out) = (grammar.resolve(source, &options).expect("the options fit"), Vec::new());
    write_facts(&unit, &mut out).expect("a vector takes any bytes");
    write_tree(&unit, Format::Json, &mut out).expect("a vector takes any bytes");
    write_source(&unit, &["explicit"], false, &mut out).expect("a vector takes any bytes");
    let errors = unit.diagnostics();
    write_errors(&errors, &mut out);
    let is_whole = unit.root().descendants().all(|node| node.is_token() || node.kind() != "error");
    assert!(is_whole || !errors.is_empty(), "an error node has no error");
    (errors, out)
}

fn load(grammar: &Grammar, file: &[u8]) -> Result<Source, crate::Error> {
    forests::load("x.forest", file, grammar, &Options::new(), |_| false)
}

fn save(grammar: &Grammar, text: &[u8]) -> Vec<u8> {
    let source = Source::new("x", text).expect("the text is short");
    let lexed = lex(grammar, &Options::new(), source).expect("the options fit");
    let header = Header { name: "x".to_owned(), ..Header::default() };
    forests::save(&lexed, &header).expect("the text is short").0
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
    match secateur_compiler::compile(vec![file], Default::default()) {
        Ok(compiled) => source(&Grammar::interpreted(compiled), text.get(1..).unwrap_or_default()),
        Err(rejected) => write_errors(&Diagnostic::in_grammar(&rejected.files, &rejected.errors), &mut Vec::new()),
    }
}

/// Opens bytes as a saved forest of C; and as the body of one, which gets them past the checksum.
pub fn forest(bytes: &[u8]) {
    let (grammar, sealed) = (Grammar::c(), saved::seal(&Header::default(), bytes).expect("the body is short"));
    for source in [bytes, &sealed].into_iter().flat_map(|file| load(&grammar, file)) {
        show(&grammar, source);
    }
}
