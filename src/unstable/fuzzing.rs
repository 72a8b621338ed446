//! What the targets under `fuzz/` run, and what `tests/project/fuzzing.rs` runs on their finds.

use super::forests::{self, Header};
use super::grammars::has_facts;
use super::messages::write_human;
use super::sources::{Flags, Input, Preprocessor, lex};
use super::units::{Format, write_facts, write_source, write_tree};
use crate::{Diagnostic, Grammar, Only, Options, Source};
use secateur_compiler::modules::File;
use secateur_runtime::ids::TokenId;
use secateur_runtime::lexer::Tokens;
use secateur_runtime::saved;

fn write_errors(errors: &[Diagnostic], out: &mut Vec<u8>) {
    errors.iter().try_for_each(|error| write_human(error, false, out)).expect("a vector takes any bytes");
}

/// Everything that the commands would show of a source.
fn show(grammar: &Grammar, source: Source) -> (Vec<Diagnostic>, Vec<u8>) {
    let mut options = Options::new().facts(has_facts(grammar)).macros(true);
    // Short inputs must be streamed too. A saved forest never is.
    options.parser_options.chunk_tokens = 1 + source.text().len() % 16;
    let (unit, mut out) = (grammar.resolve(source, &options).expect("the options fit"), Vec::new());
    write_facts(&unit, &mut out).expect("a vector takes any bytes");
    write_tree(&unit, Format::Json, None, &mut out).expect("a vector takes any bytes");
    write_source(&unit, &["explicit"], false, None, &mut out).expect("a vector takes any bytes");
    write_source(&unit, &[], false, Some(Only::Main), &mut out).expect("a vector takes any bytes");
    let written = unit.root().descendants().flat_map(|node| node.written().into_iter().chain(node.comments()));
    written.chain(unit.comments()).chain(unit.directives()).for_each(|own| out.extend(own.text.bytes()));
    let errors = unit.diagnostics();
    write_errors(&errors, &mut out);
    let is_whole = unit.root().descendants().all(|node| node.is_token() || node.kind() != "error");
    assert!(is_whole || !errors.is_empty(), "an error node has no error");
    (errors, out)
}

fn load(grammar: &Grammar, file: &[u8]) -> Result<Source, crate::Error> {
    forests::load("x.forest", file, grammar, &Options::new(), |_| false)
}

fn save(grammar: &Grammar, source: Source) -> Vec<u8> {
    let lexed = lex(grammar, &Options::new(), source).expect("the options fit");
    let header = Header { name: "x".to_owned(), ..Header::default() };
    forests::save(&lexed, &header).expect("the text is short").0
}

/// Resolves a text, and holds the result against that of its saved forest.
pub fn source(grammar: &Grammar, text: &[u8]) {
    with_saved_forest(grammar, || Source::new("x", text).expect("the text is short"));
}

/// Preprocesses a text; what follows a zero byte is the header `h`. The tokens must be those that the grammar finds
/// in the text after expansion, and the result that of the saved forest.
pub fn preprocessor(grammar: &Grammar, bytes: &[u8]) {
    let (text, header) = bytes.split_at(memchr::memchr(0, bytes).unwrap_or(bytes.len()));
    let mut preprocessor = Preprocessor::isolated();
    preprocessor.files.overlay("h".as_ref(), header.get(1..).unwrap_or_default().into());
    let flags = Flags::parse([["-I.", "-trigraphs"], ["-I.", "-fms-extensions"], ["-I.", "-O0"]][bytes.len() % 3])
        .expect("they are right");
    let input =
        || Input { name: "x".to_owned(), path: Some("x".into()), bytes: text.to_vec(), flags: &flags, dialect: None };
    let source = || preprocessor.source(grammar, input());
    match source() {
        Ok(own) if own.text().len() > 1 << 16 => {}
        Ok(own) => {
            let lexed = lex(grammar, &Options::new(), own).expect("the options fit");
            let features =
                lexed.source.configuration.features(grammar.language(), &Options::new()).expect("the options fit");
            let again = secateur_runtime::lexer::lex(&grammar.language().lexicon, features, lexed.source.text());
            let all = |tokens: &Tokens| {
                Vec::from_iter(tokens.all().map(TokenId).map(|own| (tokens.kind(own), tokens.span(own))))
            };
            assert_eq!((all(&lexed.tokens), lexed.tokens.extras()), (all(&again), again.extras()));
            with_saved_forest(grammar, || source().expect("it has no error"));
        }
        Err(crate::Error::Preprocessor(errors)) => write_errors(&errors, &mut Vec::new()),
        Err(other) => panic!("{other}"),
    }
}

fn with_saved_forest(grammar: &Grammar, source: impl Fn() -> Source) {
    let direct = show(grammar, source());
    let later = show(grammar, load(grammar, &save(grammar, source())).expect("a forest that was just saved opens"));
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

/// A project that runs no compiler and sees no file but `name`.
fn project_with(name: &str, text: &[u8], is_partial: bool) -> crate::Project {
    let mut project = crate::Project::new().partial(is_partial);
    project.preprocessor = Preprocessor::isolated();
    project.overlay(name, text);
    project
}

/// Reads a text in part, as C with types and as C++. Unless it is binary or passes a limit, it must give a tree.
pub fn partial(bytes: &[u8]) {
    for (name, has_types) in [("x.c", true), ("x.cc", false)].into_iter().take(1 + usize::from(cfg!(feature = "cxx"))) {
        match project_with(name, bytes, true).resolve(name, &Options::new().facts(true).types(has_types)) {
            Ok(unit) => {
                let mut out = Vec::new();
                write_facts(&unit, &mut out).expect("a vector takes any bytes");
                write_tree(&unit, Format::Json, None, &mut out).expect("a vector takes any bytes");
                write_errors(&unit.diagnostics(), &mut out);
                unit.root().descendants().for_each(|node| _ = (node.type_name(), node.condition(), node.written()));
            }
            Err(error) => assert!(["binary", "limit"].iter().any(|word| error.to_string().contains(word)), "{error}"),
        }
    }
}

/// Searches and rewrites. The bytes are a pattern, a template and a text, with a zero byte after each of the first two.
pub fn pattern(bytes: &[u8]) {
    let mut parts = bytes.splitn(3, |&byte| byte == 0);
    let [pattern, template, text] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let Ok(search) = crate::Search::new(&String::from_utf8_lossy(pattern)) else { return };
    let Ok(search) = search.expanded(bytes.len().is_multiple_of(5)).rewrite(&String::from_utf8_lossy(template)) else {
        return;
    };
    let name = if bytes.len().is_multiple_of(3) && cfg!(feature = "cxx") { "x.cc" } else { "x.c" };
    let project = project_with(name, text, bytes.len().is_multiple_of(2));
    let Ok(found) = project.search(name, &search) else { return };
    found.matches.iter().for_each(|own| _ = (own.location(), own.text(), own.captures().count()));
    for rewrite in project.rewrite(&search, &found.matches).into_iter().flatten() {
        write_errors(rewrite.diagnostics(), &mut Vec::new());
        assert_eq!(rewrite.diff().is_empty(), rewrite.bytes() == text, "the diff must show whether the file changes");
    }
}
