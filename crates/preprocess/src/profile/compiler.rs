//! Finding a compiler, and asking it for its profile.

use super::description::Description;
use crate::dialect::Language;
use crate::file::{absolute, path_from};
use secateur_runtime::source::read_marker;
use std::ffi::OsString;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// The operators whose values only the compiler knows.
pub(crate) const QUERIES: [&str; 17] = [
    "__has_attribute",
    "__has_builtin",
    "__has_c_attribute",
    "__has_constexpr_builtin",
    "__has_cpp_attribute",
    "__has_declspec_attribute",
    "__has_extension",
    "__has_feature",
    "__has_warning",
    "__is_identifier",
    "__is_target_arch",
    "__is_target_environment",
    "__is_target_os",
    "__is_target_variant_environment",
    "__is_target_variant_os",
    "__is_target_vendor",
    "__building_module",
];

/// The search path takes these from the environment itself.
const PATH_VARIABLES: [&str; 4] = ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "OBJC_INCLUDE_PATH"];
/// With these set, gcc writes a file.
const OUTPUT_VARIABLES: [&str; 2] = ["DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"];
/// What marks an answer in the compiler's output.
const MARK: &str = "secateur_answer ";

/// A program, and the flags that come with it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Compiler {
    /// As the user knows it.
    pub(crate) name: String,
    program: PathBuf,
    flags: Vec<OsString>,
}

/// The file that a shell in `directory` would run for a word.
fn locate(word: &Path, directory: &Path) -> Option<PathBuf> {
    let with_suffix = |path: PathBuf| [path.clone(), path.with_extension(std::env::consts::EXE_EXTENSION)];
    let candidates: Vec<PathBuf> = match word.components().count() {
        1 => std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join(word)).collect(),
        _ => vec![directory.join(word)],
    };
    candidates.into_iter().flat_map(with_suffix).find(|path| path.is_file()).map(|path| absolute(&path))
}

impl Compiler {
    /// The value of `CC`, if it has one.
    pub(crate) fn variable() -> Option<String> {
        std::env::var("CC").ok().filter(|compiler| !compiler.trim().is_empty())
    }

    /// `$CC`, or else the first of `cc`, `gcc` and `clang` that there is.
    pub fn of_user() -> Option<Self> {
        let Some(name) = Self::variable() else { return ["cc", "gcc", "clang"].into_iter().find_map(Self::named) };
        Self::named(&name)
    }

    /// As in make, the name can hold flags too; but a path with spaces is still a path.
    fn named(name: &str) -> Option<Self> {
        let is_path = name.contains('/') && Path::new(name).is_file();
        let words: Vec<&str> = if is_path { vec![name] } else { name.split_whitespace().collect() };
        let flags = words[1..].iter().map(OsString::from).collect();
        Some(Self { name: name.to_owned(), program: locate(words[0].as_ref(), Path::new(""))?, flags })
    }

    /// The compiler that a database names, if its whole path matches one of the patterns that the user has allowed.
    pub fn allowed(driver: &Path, directory: &Path, patterns: &[String]) -> Option<Self> {
        let program = locate(driver, directory).filter(|_| !patterns.is_empty())?;
        let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
        let matches =
            |pattern: &String| glob::Pattern::new(pattern).is_ok_and(|own| own.matches_path_with(&program, options));
        let is_tidy = !program.components().any(|component| component == std::path::Component::ParentDir);
        let name = program.display().to_string();
        (is_tidy && patterns.iter().any(matches)).then_some(Self { name, program, flags: Vec::new() })
    }

    /// What changes when the compiler is replaced: its words, and the sizes and times of the files that they name.
    pub(super) fn identity(&self) -> String {
        let files = self.flags.iter().filter_map(|word| {
            let word = Path::new(word);
            Some(absolute(word)).filter(|path| path.is_file()).or_else(|| locate(word, Path::new("")))
        });
        let stamp = |path: PathBuf| (path.metadata().ok().map(|own| (own.len(), own.modified().ok())), path);
        let stamps: Vec<_> = std::iter::once(self.program.clone()).chain(files).map(stamp).collect();
        let environment = ["SDKROOT", "DEVELOPER_DIR", "GCC_EXEC_PREFIX", "COMPILER_PATH", "NIX_CFLAGS_COMPILE"]
            .map(std::env::var_os);
        format!("{:?}", (&self.flags, stamps, environment))
    }

    /// The command that preprocesses a file of a language. It writes no file, and its messages are in English.
    pub(crate) fn preprocessor(&self, language: Language) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.flags).args(["-E", "-w", "-x", language.name()]).env("LC_ALL", "C");
        OUTPUT_VARIABLES.iter().for_each(|variable| _ = command.env_remove(variable));
        command
    }

    fn run(&self, language: Language, flags: &[OsString], input: &str) -> io::Result<Output> {
        let mut command = self.preprocessor(language);
        PATH_VARIABLES.iter().for_each(|variable| _ = command.env_remove(variable));
        command.args(flags).arg("-").stdin(as_stream(input.as_bytes())?).output()
    }

    /// Whether it takes these flags.
    pub(super) fn accepts(&self, language: Language, flags: &[OsString]) -> bool {
        self.run(language, flags, "").is_ok_and(|output| output.status.success())
    }

    /// What it brings under some flags, or why it has failed.
    pub(super) fn describe(&self, language: Language, flags: &[OsString]) -> Result<Description, String> {
        let operators = QUERIES.iter().chain(&["__has_embed"]);
        let input: String = operators.map(|name| format!("#ifdef {name}\n{MARK}\"{name}\"\n#endif\n")).collect();
        let output = self
            .run(language, &[flags, &["-dD".into(), "-v".into()]].concat(), &input)
            .map_err(|error| error.to_string())?;
        if !output.status.success() {
            let messages = String::from_utf8_lossy(&output.stderr);
            return Err(messages.lines().find(|line| line.contains("error")).unwrap_or("it gave no reason").to_owned());
        }
        let mut own = Description::default();
        read_definitions(&output.stdout, &mut own);
        read_folders(&output.stderr, &mut own);
        if own.definitions.is_empty() { Err("it does not list its macros under -dD".to_owned()) } else { Ok(own) }
    }

    /// The values of some queries, such as `__has_builtin(x)`, unless it refuses one of them.
    pub(super) fn answers(&self, language: Language, flags: &[OsString], queries: &[String]) -> Option<Vec<String>> {
        let input: String = queries.iter().map(|query| format!("{MARK}{query}\n")).collect();
        let output =
            self.run(language, &[flags, &["-P".into()]].concat(), &input).ok().filter(|own| own.status.success())?;
        let text = String::from_utf8_lossy(&output.stdout);
        let answers: Vec<String> = text.split(MARK.trim_end()).skip(1).map(|answer| answer.trim().to_owned()).collect();
        let is_number = |answer: &String| crate::literal::integer(answer.as_bytes()).is_ok();
        (answers.len() == queries.len() && answers.iter().all(is_number)).then_some(answers)
    }
}

/// A text for the standard input of a process.
pub(crate) fn as_stream(text: &[u8]) -> io::Result<std::process::Stdio> {
    // A pipe holds this much anywhere, and needs no folder that can be written.
    if text.len() <= 4096 {
        let (reader, mut writer) = io::pipe()?;
        writer.write_all(text)?;
        return Ok(reader.into());
    }
    let mut file = tempfile::tempfile()?;
    file.write_all(text)?;
    file.rewind()?;
    Ok(file.into())
}

/// Takes the macros that come from no file. The headers that the compiler reads by itself are read again for each
/// translation unit, since flags can hide them.
fn read_definitions(output: &[u8], own: &mut Description) {
    let mut depth = 0usize;
    for line in output.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end) {
        if line.starts_with(b"# ") {
            let (name, flags) =
                (read_marker(line).1.unwrap_or_default(), line.rsplit(|&byte| byte == b'"').next().unwrap_or_default());
            if flags.starts_with(b" 1") && !name.starts_with(b"<") {
                let (path, predefined) = (path_from(&name), Path::new("stdc-predef.h"));
                own.implicit_headers.extend(
                    (depth == 0).then(|| if path.ends_with(predefined) { predefined.into() } else { absolute(&path) }),
                );
                depth += 1;
            } else if flags.starts_with(b" 2") {
                depth = depth.saturating_sub(1);
            }
        } else if depth == 0 && (line.starts_with(b"#define ") || line.starts_with(b"#undef ")) {
            own.definitions.extend([line, b"\n"].concat());
        } else if let Some(name) = line.strip_prefix(MARK.as_bytes()) {
            own.operators.push(String::from_utf8_lossy(name).replace('"', ""));
        }
    }
}

fn read_folders(messages: &[u8], own: &mut Description) {
    let mut is_listing = false;
    for line in messages.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end) {
        let absent = line.strip_prefix(b"ignoring nonexistent directory \"").and_then(|rest| rest.strip_suffix(b"\""));
        own.absent_folders.extend(absent.map(path_from));
        match line.strip_prefix(b" ").filter(|_| is_listing) {
            Some(folder) => {
                let frameworks = folder.strip_suffix(b" (framework directory)");
                let path = path_from(frameworks.unwrap_or(folder));
                own.folders.push((std::path::absolute(&path).unwrap_or(path), frameworks.is_some()));
            }
            None => is_listing = line.ends_with(b"search starts here:"),
        }
    }
}
