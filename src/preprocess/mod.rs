//! Running the system's preprocessor.

mod complaints;
pub mod flags;
mod mirror;

pub use flags::{Flag, Settings};

use crate::source::{read_all, read_file};
use crate::spelling::from_shift_jis;
use crate::{Error, Grammar, Source};
use mirror::Mirror;
use secateur_runtime::source::{decode, read_marker};
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// How much of the preprocessor's messages is kept.
const MOST_MESSAGE_BYTES: u64 = 1 << 20;

impl Source {
    /// Runs a file through `$CC -E`, or `cc -E`, as the language of `grammar`. Of the compiler's
    /// `flags` it takes those that bear on preprocessing, such as `-I`, `-D` and `-std=`.
    pub fn preprocess(path: impl AsRef<Path>, grammar: &Grammar, flags: &[impl AsRef<OsStr>]) -> Result<Self, Error> {
        let (path, language) = (path.as_ref(), grammar.language());
        let words = flags.iter().map(|flag| flag.as_ref().as_encoded_bytes().to_vec());
        let own = if language.lexicon.dialect("c++17").is_some() { "-xc++" } else { "-xc" };
        let words = std::iter::once("cc".into()).chain(words).chain([own.into()]).collect();
        let Settings { dialect, flags, .. } = flags::settings(words, Path::new(""), path).unwrap_or_default();
        let name = path.display().to_string();
        let bytes = read_file(path, &name)?;
        Ok(Preprocessor::new(grammar, dialect.as_deref(), flags).preprocess(Some(path), name, &bytes)?.0)
    }
}

/// `$CC -E`, for one file.
pub struct Preprocessor<'p> {
    grammar: &'p Grammar,
    compiler: String,
    dialect: Option<&'p str>,
    flags: Vec<Flag>,
    mirror: Option<Mirror>,
}

/// What the preprocessor reads.
enum Operand<'o> {
    Named(&'o Path),
    /// Text for its standard input.
    Stream(Vec<u8>),
}

struct Output {
    succeeded: bool,
    text: Vec<u8>,
    messages: String,
}

impl<'p> Preprocessor<'p> {
    /// One for the language of `grammar`.
    pub fn new(grammar: &'p Grammar, dialect: Option<&'p str>, flags: Vec<Flag>) -> Self {
        let language = grammar.language();
        let compiler = std::env::var("CC").ok().filter(|compiler| !compiler.trim().is_empty());
        // The compiler's own default may be another, and the system's headers depend on it.
        let is_default = |name: &&str| language.lexicon.dialect(name) == Some(language.lexicon.default_features);
        let dialect = dialect.or(["gnu++17", "gnu17"].into_iter().find(is_default));
        Self { grammar, compiler: compiler.unwrap_or("cc".to_owned()), dialect, flags, mirror: None }
    }

    /// The output for a file that holds `bytes`, or for standard input; and the user's headers in it.
    pub fn preprocess(
        mut self,
        file: Option<&Path>,
        name: String,
        bytes: &[u8],
    ) -> Result<(Source, Vec<PathBuf>), Error> {
        let operand = self.operand(file, &name, bytes)?;
        let (mut headers, mut is_tuned) =
            (BTreeSet::new(), self.flags.iter().any(|flag| matches!(flag, Flag::Tuning(_))));
        loop {
            let output = self.run(&operand, &name)?;
            let mut is_stale = false;
            for header in user_headers(&output).filter(|header| header.is_file() && headers.insert(header.clone())) {
                is_stale |= self.recode(&header, &read_file(&header, &header.display().to_string())?)?;
            }
            if is_stale {
                continue;
            }
            if output.succeeded {
                let source = Source::decoded(name, output.text)?;
                return Ok((Source { is_output: true, ..source }, headers.into_iter().collect()));
            }
            let errors = complaints::errors(&output.messages, self.grammar, self.is_cxx());
            if !errors.is_empty() {
                return Err(Error::Preprocessor(errors));
            }
            if !std::mem::take(&mut is_tuned) {
                return Err(complaints::failure(&self.compiler, &name, &output.messages));
            }
            self.flags.retain(|flag| !matches!(flag, Flag::Tuning(_)));
        }
    }

    fn is_cxx(&self) -> bool {
        self.dialect
            .map_or(self.grammar.language().lexicon.dialect("c++17").is_some(), |dialect| dialect.contains("++"))
    }

    /// A pipe cannot be read twice, and gcc would take a base name with `@` for a response file.
    fn operand<'o>(&mut self, file: Option<&'o Path>, name: &str, bytes: &[u8]) -> Result<Operand<'o>, Error> {
        let is_plain = |file: &&Path| {
            file.is_file() && file.file_name().is_some_and(|base| !base.as_encoded_bytes().starts_with(b"@"))
        };
        if let Some(file) = file.filter(is_plain) {
            self.recode(file, bytes)?;
            return Ok(Operand::Named(file));
        }
        let folder = file.and_then(Path::parent).filter(|folder| !folder.as_os_str().is_empty());
        self.flags.splice(..0, folder.map(|folder| Flag::Path("-iquote", folder.to_owned())));
        let quoted = name.replace('\\', "\\\\").replace('"', "\\\"").replace(['\n', '\r'], " ");
        let text = self.as_utf8(bytes);
        Ok(Operand::Stream([format!("#line 1 \"{quoted}\"\n").as_bytes(), text.as_deref().unwrap_or(bytes)].concat()))
    }

    /// The text of a file that a compiler would misread.
    fn as_utf8(&self, bytes: &[u8]) -> Option<Vec<u8>> {
        let (text, lexicon) = (decode(bytes), &self.grammar.language().lexicon);
        let lex = |text: &[u8]| secateur_runtime::lexer::lex(lexicon, lexicon.default_features, text);
        from_shift_jis(&text, &lex).or_else(|| (*text != *bytes).then(|| text.into_owned()))
    }

    /// Lets the preprocessor see a file as UTF-8, and says whether that changes it.
    fn recode(&mut self, file: &Path, bytes: &[u8]) -> Result<bool, Error> {
        let Some(text) = self.as_utf8(bytes) else { return Ok(false) };
        let mut replace = || {
            let mirror = self.mirror.take().map_or_else(Mirror::new, Ok)?;
            self.mirror.insert(mirror).replace(file, &text)
        };
        let refusal = |error| format!("cannot make a UTF-8 copy of {} for the preprocessor: {error}", file.display());
        replace().map(|()| true).map_err(|error| Error::Usage(refusal(error)))
    }

    fn command(&self, operand: &Operand<'_>) -> io::Result<Command> {
        // As in make, `CC` can hold flags too; but a path with spaces is still a path.
        let is_path = Path::new(&self.compiler).is_file();
        let words: Vec<&str> = if is_path { vec![&self.compiler] } else { self.compiler.split_whitespace().collect() };
        let program = if words[0].contains('/') { std::path::absolute(words[0])? } else { words[0].into() };
        let mut command = Command::new(program);
        command.args(&words[1..]).args(["-E", "-w", "-x", if self.is_cxx() { "c++" } else { "c" }]).env("LC_ALL", "C");
        command.args(self.dialect.map(|dialect| format!("-std={}", older_spelling(dialect))));
        let path = |path: &Path| self.mirror.iter().fold(as_operand(path), |path, mirror| mirror.path(&path));
        for flag in &self.flags {
            match flag {
                Flag::Path(flag, value) => command.arg(flag).arg(path(value)),
                Flag::Macro(flag) => command.arg(flag),
                Flag::Tuning(flag) => command.arg(flag),
            };
        }
        match operand {
            Operand::Named(file) => command.arg(path(file)).stdin(Stdio::null()),
            Operand::Stream(text) => command.arg("-").stdin(stream(text)?),
        };
        if let Some(mirror) = &self.mirror {
            command.current_dir(mirror.path(&std::env::current_dir()?));
        }
        Ok(command)
    }

    fn run(&self, operand: &Operand<'_>, name: &str) -> Result<Output, Error> {
        let cannot_run = |error| {
            Error::Usage(format!("cannot run the preprocessor `{}`: {error}; set CC, or pass --no-cpp", self.compiler))
        };
        let mut command = self.command(operand).map_err(cannot_run)?;
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(cannot_run)?;
        let (stdout, mut stderr) = child.stdout.take().zip(child.stderr.take()).expect("both are pipes");
        let mut messages = Vec::new();
        let text = std::thread::scope(|scope| {
            scope.spawn(|| {
                _ = stderr.by_ref().take(MOST_MESSAGE_BYTES).read_to_end(&mut messages);
                _ = io::copy(&mut stderr, &mut io::sink());
            });
            read_all(stdout, name, 1 << 16).inspect_err(|_| _ = child.kill())
        });
        let succeeded = child.wait().map_err(cannot_run)?.success();
        let restore = |bytes| self.mirror.iter().fold(bytes, |bytes, mirror| mirror.restore(bytes));
        Ok(Output {
            succeeded,
            text: restore(text?),
            messages: String::from_utf8_lossy(&restore(messages)).into_owned(),
        })
    }
}

fn stream(text: &[u8]) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    file.write_all(text)?;
    file.rewind()?;
    Ok(file)
}

/// The files that the output enters, less the system's; and one that clang has refused as UTF-16.
fn user_headers(output: &Output) -> impl Iterator<Item = PathBuf> {
    let lines = memchr::memmem::find_iter(&output.text, b"\n# ").map(|at| &output.text[at + 1..]);
    let markers = lines.map(|rest| rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())].trim_ascii_end());
    let entered = markers.filter(|marker| marker.ends_with(b"\" 1")).filter_map(|marker| read_marker(marker).1);
    let refused = output.messages.lines().filter_map(|line| line.split_once("mark detected in '")?.1.rsplit_once('\''));
    entered.map(|name| flags::os_string(name).into()).chain(refused.map(|(name, _)| name.into()))
}

/// A path that a compiler cannot take for a flag or a response file.
fn as_operand(path: &Path) -> PathBuf {
    let is_special = matches!(path.as_os_str().as_encoded_bytes().first(), Some(b'-' | b'@'));
    if is_special { Path::new(".").join(path) } else { path.to_owned() }
}

/// The name of a dialect that compilers from before its standard know too.
fn older_spelling(dialect: &str) -> String {
    let older = [("iso9899:2024", "c2x"), ("++20", "++2a"), ("++23", "++2b"), ("23", "2x")];
    older.iter().fold(dialect.to_owned(), |dialect, (new, old)| dialect.replace(new, old))
}
