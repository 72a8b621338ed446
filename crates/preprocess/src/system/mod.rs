//! Running the system's preprocessor, for `--cpp system`.

mod messages;
mod overlay;

pub use messages::Reported;

use crate::dialect::{Language, Lexis};
use crate::engine::Job;
use crate::file::{File, path_from, read_up_to, tidy};
use crate::flags::Flag;
use crate::profile::{Compiler, as_stream, dialect_flag};
use overlay::Overlay;
use secateur_runtime::source::{MAX_SOURCE_BYTES, read_marker, too_long};
use std::collections::BTreeSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// How much of the preprocessor's messages is kept.
const MOST_MESSAGE_BYTES: u64 = 1 << 20;

/// Why there is no output.
#[derive(Debug)]
pub enum SystemError {
    /// The preprocessor finds errors in the source.
    Source(Vec<Reported>),
    /// Its output passes the limit.
    Limit(String),
    /// It cannot be run, or has failed for another reason.
    Failure(String),
}

/// What the preprocessor reads.
enum Operand {
    Named(PathBuf),
    /// Text for its standard input, and the folder that it is from.
    Stream(Vec<u8>, Option<PathBuf>),
}

struct Output {
    succeeded: bool,
    text: Vec<u8>,
    messages: String,
}

/// `$CC -E`, for one file.
struct Run<'r> {
    job: &'r Job<'r>,
    compiler: &'r Compiler,
    dialect: &'r str,
    overlay: Option<Overlay>,
}

/// The output of `compiler -E`, and the user's headers in it. The layout of the job counts only for `-P` and `-dM`.
pub fn run_system_preprocessor(
    job: &Job<'_>,
    compiler: &Compiler,
    dialect: &str,
) -> Result<(Vec<u8>, Vec<PathBuf>), SystemError> {
    let mut run = Run { job, compiler, dialect, overlay: None };
    let (operand, mut headers) = (run.operand()?, BTreeSet::new());
    loop {
        let (output, mut is_stale) = (run.once(&operand)?, false);
        for header in user_headers(&output).filter(|header| header.is_file() && headers.insert(header.clone())) {
            let unreadable = |error| SystemError::Failure(format!("cannot read {}: {error}", header.display()));
            is_stale |= run.recode(&header, &std::fs::read(&header).map_err(unreadable)?)?;
        }
        if is_stale {
            continue;
        } else if output.succeeded {
            return Ok((output.text, headers.into_iter().collect()));
        }
        return Err(match messages::errors(&output.messages) {
            errors if errors.is_empty() => {
                SystemError::Failure(messages::failure(&compiler.name, &job.name, &output.messages))
            }
            errors => SystemError::Source(errors),
        });
    }
}

/// The text of a file that a compiler would misread.
fn as_utf8(bytes: &[u8]) -> Option<Vec<u8>> {
    Some(File::decode(String::new(), bytes.to_vec(), Lexis::default()).text().to_vec()).filter(|text| text != bytes)
}

impl Run<'_> {
    /// A path of the flags, from the process's own directory.
    fn resolved(&self, path: &Path) -> PathBuf {
        let directory = &self.job.flags.directory;
        if directory.as_os_str().is_empty() { path.to_owned() } else { tidy(&directory.join(path)) }
    }

    /// A pipe cannot be read twice, and gcc would take a base name with `@` for a response file.
    fn operand(&mut self) -> Result<Operand, SystemError> {
        let (Job { name, bytes, .. }, file) = (self.job, self.job.path.as_deref().map(|path| self.resolved(path)));
        let is_plain = |file: &&PathBuf| {
            file.is_file() && file.file_name().is_some_and(|base| !base.as_encoded_bytes().starts_with(b"@"))
        };
        if let Some(file) = file.as_ref().filter(is_plain) {
            self.recode(file, bytes)?;
            return Ok(Operand::Named(file.clone()));
        }
        let folder = file.as_deref().and_then(Path::parent).filter(|folder| !folder.as_os_str().is_empty());
        let quoted = name.replace('\\', "\\\\").replace('"', "\\\"").replace(['\n', '\r'], " ");
        let text = [format!("#line 1 \"{quoted}\"\n").as_bytes(), as_utf8(bytes).as_deref().unwrap_or(bytes)].concat();
        Ok(Operand::Stream(text, folder.map(Path::to_owned)))
    }

    /// Lets the preprocessor see a file as UTF-8, and says whether that changes it.
    fn recode(&mut self, file: &Path, bytes: &[u8]) -> Result<bool, SystemError> {
        let Some(text) = as_utf8(bytes) else { return Ok(false) };
        let mut replace = || {
            let overlay = self.overlay.take().map_or_else(Overlay::new, Ok)?;
            self.overlay.insert(overlay).replace(file, &text)
        };
        let refusal = |error| format!("cannot make a UTF-8 copy of {} for the preprocessor: {error}", file.display());
        replace().map(|()| true).map_err(|error| SystemError::Failure(refusal(error)))
    }

    fn command(&self, operand: &Operand) -> io::Result<Command> {
        let mut command = self.compiler.preprocessor(Language::of_dialect(self.dialect));
        let seen = |path: &Path| self.overlay.iter().fold(as_operand(path), |path, overlay| overlay.path(&path));
        command.arg(dialect_flag(self.dialect)).args(self.job.layout.is_plain.then_some("-P"));
        command.args(self.job.layout.lists_macros.then_some("-dM"));
        match operand {
            Operand::Named(file) => command.arg(seen(file)).stdin(Stdio::null()),
            Operand::Stream(text, folder) => command
                .args(folder.iter().flat_map(|folder| ["-iquote".into(), seen(folder)]))
                .arg("-")
                .stdin(as_stream(text)?),
        };
        for flag in &self.job.flags.list {
            // A forced header that is not in the directory is looked for like any other.
            let is_searched = matches!(flag, Flag::Include(path) | Flag::Macros(path) if !self.resolved(path).exists());
            let words = match flag {
                Flag::Compiler(own) if own == "-ftrigraphs" => vec!["-trigraphs".into()],
                _ => flag.words(&|path| seen(&if is_searched { path.to_owned() } else { self.resolved(path) })),
            };
            command.args(Some(words).filter(|words| !self.job.profile.refuses(words)).unwrap_or_default());
        }
        if let Some(overlay) = &self.overlay {
            command.current_dir(overlay.path(&std::env::current_dir()?));
        }
        Ok(command)
    }

    fn once(&self, operand: &Operand) -> Result<Output, SystemError> {
        let name = &self.compiler.name;
        let cannot_run = |error| {
            SystemError::Failure(format!("cannot run the preprocessor `{name}`: {error}; set CC, or pass --no-cpp"))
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
            let text = read_up_to(stdout, MAX_SOURCE_BYTES + 1, 1 << 16).map_err(cannot_run);
            let fits = |text: Vec<u8>| Some(text).filter(|text| text.len() <= MAX_SOURCE_BYTES);
            text.and_then(|text| fits(text).ok_or(SystemError::Limit(too_long(&self.job.name))))
                .inspect_err(|_| _ = child.kill())
        });
        let succeeded = child.wait().map_err(cannot_run)?.success();
        let restore = |bytes| self.overlay.iter().fold(bytes, |bytes, overlay| overlay.restore(bytes));
        Ok(Output {
            succeeded,
            text: restore(text?),
            messages: String::from_utf8_lossy(&restore(messages)).into_owned(),
        })
    }
}

/// The files that the output enters, less the system's; and one that clang has refused as UTF-16.
fn user_headers(output: &Output) -> impl Iterator<Item = PathBuf> {
    let lines = memchr::memmem::find_iter(&output.text, b"\n# ").map(|at| &output.text[at + 1..]);
    let markers = lines.map(|rest| rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())].trim_ascii_end());
    let entered = markers.filter(|marker| marker.ends_with(b"\" 1")).filter_map(|marker| read_marker(marker).1);
    let refused = output.messages.lines().filter_map(|line| line.split_once("mark detected in '")?.1.rsplit_once('\''));
    entered.map(|name| path_from(&name)).chain(refused.map(|(name, _)| name.into()))
}

/// A path that a compiler cannot take for a flag or a response file.
fn as_operand(path: &Path) -> PathBuf {
    let is_special = matches!(path.as_os_str().as_encoded_bytes().first(), Some(b'-' | b'@'));
    if is_special { Path::new(".").join(path) } else { path.to_owned() }
}
