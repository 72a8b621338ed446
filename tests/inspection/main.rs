//! `explain`, `view` and `debug`, and the trace under them. tools/viewer.py tests the page in a browser.

#[path = "../engine/random.rs"]
#[allow(dead_code, reason = "the tests of the engine use the rest")]
mod random;
#[path = "../support/mod.rs"]
mod support;

mod agreement;
mod debug;
mod explain;
mod extensions;
mod planted;
mod view;

use secateur_compiler::modules::File;
use secateur_compiler::{Compiled, Optimizations, Options};
use secateur_inspect::{Interpreter, Rules, Subject};
use secateur_runtime::evaluation::{Request, resolve};
use secateur_runtime::language::Goal;
use secateur_runtime::parser::Input;
use secateur_runtime::value::Datum;
use std::path::{Path, PathBuf};

/// A folder for the files of one test.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Writes a file, and gives its path.
    fn file(&self, name: &str, text: &str) -> String {
        let path = self.0.path().join(name);
        std::fs::write(&path, text).unwrap();
        path.to_str().unwrap().to_owned()
    }
}

/// The C grammar, with some modules in place of its own.
fn c_with(modules: Vec<File>, optimizations: Optimizations) -> Option<Compiled> {
    let root = File::shipped(*secateur_c::MODULES.iter().find(|module| module.0 == "c").unwrap());
    let options = Options { shipped: secateur_c::MODULES, optimizations, ..Options::default() };
    secateur_compiler::compile([vec![root], modules].concat(), options).ok()
}

/// The test files of the C grammar, each with its dialect.
fn c_files() -> Vec<(PathBuf, &'static str)> {
    let folder = |name| std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/c").join(name)).unwrap();
    let folders = [("accept", "gnu17"), ("c23", "gnu23"), ("reject", "gnu17")].into_iter();
    let mut files: Vec<_> =
        folders.flat_map(|(name, dialect)| folder(name).map(move |file| (file.unwrap().path(), dialect))).collect();
    files.sort();
    files
}

fn subject<'s>(interpreter: &'s Interpreter, dialect: &str, text: &'s [u8]) -> Subject<'s> {
    let language = &interpreter.compiled().language;
    let features = language.lexicon.dialect(dialect).unwrap_or(language.lexicon.default_features);
    Subject::new(Rules::new(interpreter, features), "input", text)
}

/// The offsets of the errors and the attributes of the root, by a run with no observer.
fn planned(interpreter: &Interpreter, dialect: &str, text: &[u8]) -> (Vec<u32>, Vec<Datum>) {
    let language = &interpreter.compiled().language;
    let features = language.lexicon.dialect(dialect).unwrap_or(language.lexicon.default_features);
    let tokens = secateur_runtime::lexer::lex(&language.lexicon, features, text);
    let input = Input { language, text, tokens: &tokens, saved: None };
    let request = Request { goal: Goal::All, features, ..Request::new(input, interpreter) };
    let (resolution, values) = resolve(request, |root| {
        root.iter()
            .map(|&(attribute, value)| Datum::new(input, language.semantics.attributes[attribute].ty, value))
            .collect()
    });
    (resolution.errors.iter().map(|error| error.span.start).collect(), values)
}
