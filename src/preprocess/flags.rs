//! What a compiler's command line says about preprocessing and the dialect.
//!
//! Only the flags that are listed here get through, each built anew from its value. So nothing that
//! a database names is ever run or loaded, and nothing is written.

use crate::ending::{Ending, Family};
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

/// A flag for the preprocessor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Flag {
    /// A flag with its path.
    Path(&'static str, PathBuf),
    /// `-D` or `-U`, joined to its value.
    Macro(OsString),
    /// One that only changes the predefined macros. It is left out if the compiler does not know it.
    Tuning(String),
}

impl Flag {
    /// `-D` or `-U` with a value that begins with a name, which no compiler can take for a response file.
    pub fn for_macro(flag: &str, value: &OsStr) -> Option<Self> {
        let begins_name = |byte: &&u8| byte.is_ascii_alphabetic() || b"_$".contains(byte) || !byte.is_ascii();
        value.as_encoded_bytes().first().filter(begins_name)?;
        Some(Self::Macro([flag.as_ref(), value].join(OsStr::new(""))))
    }
}

/// How a file is compiled.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Settings {
    /// The language.
    pub family: Option<Family>,
    /// The dialect.
    pub dialect: Option<String>,
    /// The flags for the preprocessor.
    pub flags: Vec<Flag>,
}

type Word = Vec<u8>;

/// How many response files one command may read, and how long each may be.
const MOST_RESPONSE_FILES: usize = 64;
const MOST_RESPONSE_BYTES: u64 = 1 << 24;

/// Each spelling of a flag that takes a path, and the flag that is passed on.
const PATHS: &[(&str, &str)] = &[
    ("-I", "-I"),
    ("--include-directory", "-I"),
    ("-isystem", "-isystem"),
    ("-iquote", "-iquote"),
    ("-idirafter", "-idirafter"),
    ("-isysroot", "-isysroot"),
    ("--sysroot", "-isysroot"),
    ("-include", "-include"),
    ("--include", "-include"),
    ("-imacros", "-imacros"),
];

/// The flags of `cl`, and gcc's for them.
const MICROSOFT: &[(&str, &str)] = &[
    ("external:I", "-isystem"),
    ("I", "-I"),
    ("D", "-D"),
    ("U", "-U"),
    ("FI", "-include"),
    ("TP", "-xc++"),
    ("TC", "-xc"),
    ("std:", "-std="),
];

/// Other flags that take the next word, which must not be read as a flag itself.
const WITH_VALUE: &str = "-o -MF -MT -MQ -MJ -B -L -l -T -u -z -Xlinker -Xassembler -mllvm -arch -target -wrapper -specs \
    -include-pch -load -plugin -add-plugin --param -framework -dumpbase -dumpdir -aux-info";

/// Flags that change the predefined macros or the system's folders; most have a form with `no-` too.
const TUNING: &str = "-pthread -nostdinc -nostdinc++ -undef -trigraphs -stdlib=libc++ -fPIC -fpic -fPIE -fpie -fopenmp \
    -fsigned-char -funsigned-char -fshort-wchar -ffreestanding -fhosted -fexceptions -frtti -ffast-math -fgnu89-inline \
    -fms-extensions -fchar8_t -fcoroutines -fconcepts -finline -fsized-deallocation -faligned-new";

/// A path or a flag from the bytes of a file.
pub fn os_string(bytes: Vec<u8>) -> OsString {
    #[cfg(unix)]
    return std::os::unix::ffi::OsStringExt::from_vec(bytes);
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&bytes).into_owned().into();
}

/// The words of a command, as a POSIX shell splits them; or as Windows does, for its compiler.
pub fn split(command: &[u8]) -> Vec<Word> {
    let first = command.split(|&byte| byte == b' ').find(|word| word.ends_with(b".exe") || word.ends_with(b".exe\""));
    let command = if first.is_some() { keep_backslashes(command) } else { command.to_vec() };
    // The words before a quote that is never closed are still right.
    shlex::bytes::Shlex::new(&command).collect()
}

fn keep_backslashes(command: &[u8]) -> Vec<u8> {
    let count = |at: usize| 1 + usize::from(command[at] == b'\\' && command.get(at + 1) != Some(&b'"'));
    (0..command.len()).flat_map(|at| std::iter::repeat_n(command[at], count(at))).collect()
}

/// A path with no `.`, and no `..` after a folder that is not a link.
pub fn tidy(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut path, component| {
        if !(component == Component::ParentDir && path.file_name().is_some() && !path.is_symlink() && path.pop()) {
            path.push(component);
        }
        path
    })
}

/// The settings for `file` in a command that is run in `folder`, unless it is neither C nor C++.
pub fn settings(words: Vec<Word>, folder: &Path, file: &Path) -> Option<Settings> {
    let programs = words.iter().take_while(|word| !word.starts_with(b"-") && !word.starts_with(b"@")).take(2);
    let programs: Vec<String> = programs.map(|word| program_name(word)).collect();
    let is_microsoft = programs.iter().any(|name| name == "cl" || name == "clang-cl");
    let mut words = expand(words, folder, is_microsoft).into_iter();
    let (mut settings, mut language, mut is_ansi) = (Settings::default(), None, false);
    while let Some(word) = words.next() {
        let mut value = |flag: &str| match word.strip_prefix(flag.as_bytes())? {
            [] => words.next(),
            [b'=', value @ ..] if flag.starts_with("--") || flag == "-std" => Some(value.to_vec()),
            _ if flag.starts_with("--") || flag == "-std" => None,
            value => Some(value.to_vec()),
        };
        let text = String::from_utf8_lossy(&word).into_owned();
        if WITH_VALUE.split(' ').any(|flag| flag == text) {
            words.next();
        } else if let Some((flag, path)) = PATHS.iter().find_map(|&(spelling, flag)| Some((flag, value(spelling)?))) {
            settings.flags.push(path_flag(flag, folder, os_string(path).into()));
        } else if let Some((flag, name)) = ["-D", "-U"].into_iter().find_map(|flag| Some((flag, value(flag)?))) {
            settings.flags.extend(Flag::for_macro(flag, &os_string(name)));
        } else if let Some(dialect) = value("-std").or_else(|| value("--std")) {
            settings.dialect = Some(String::from_utf8_lossy(&dialect).replace("c++latest", "c++23"));
        } else if let Some(name) = value("-x") {
            language = Some(name).filter(|name| name != b"none");
        } else if is_tuning(&text) {
            settings.flags.push(Flag::Tuning(text));
        } else {
            is_ansi |= text == "-ansi";
        }
    }
    let family = match language.as_deref() {
        Some(b"c" | b"c-header" | b"cpp-output") => Family::C,
        Some(b"c++" | b"c++-header" | b"c++-cpp-output") => Family::Cxx,
        Some(_) => return None,
        None => {
            by_name(file, programs.iter().any(|name| name.contains("++") && Ending::of(name.as_ref()) == Ending::Open))?
        }
    };
    // A compiler passes over the dialect of the other language.
    let dialect = settings.dialect.filter(|dialect| Family::of_dialect(dialect) == family);
    let ansi = is_ansi.then(|| if family == Family::C { "c89" } else { "c++98" }.to_owned());
    Some(Settings { family: Some(family), dialect: dialect.or(ansi), ..settings })
}

fn program_name(word: &[u8]) -> String {
    let name = word.rsplit(|byte| b"/\\".contains(byte)).next().unwrap_or_default();
    String::from_utf8_lossy(name).to_lowercase().trim_end_matches(".exe").to_owned()
}

fn by_name(file: &Path, has_cxx_driver: bool) -> Option<Family> {
    let family = Ending::of(file).family().or(file.extension().filter(|&ending| ending == "h").map(|_| Family::C))?;
    Some(if has_cxx_driver { Family::Cxx } else { family })
}

/// A forced header that is not in the folder is looked for like any other.
fn path_flag(flag: &'static str, folder: &Path, path: PathBuf) -> Flag {
    let whole = tidy(&folder.join(&path));
    Flag::Path(flag, if ["-include", "-imacros"].contains(&flag) && !whole.exists() { path } else { whole })
}

fn is_tuning(flag: &str) -> bool {
    let is_plain = |rest: &str| rest.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".=_+-".contains(&byte));
    let machine = flag.strip_prefix("-m").filter(|rest| !rest.starts_with("llvm") && !rest.starts_with("odule"));
    let positive = flag.replacen("-fno-", "-f", 1);
    machine.or(flag.strip_prefix("-O")).is_some_and(is_plain) || TUNING.split(' ').any(|known| known == positive)
}

/// The words after the program, with response files read, and with no flags that only pass others on.
fn expand(words: Vec<Word>, folder: &Path, is_microsoft: bool) -> Vec<Word> {
    let (mut waiting, mut done, mut files) = (words.into_iter().skip(1).rev().collect::<Vec<_>>(), Vec::new(), 0);
    while let Some(word) = waiting.pop() {
        if let Some(name) = word.strip_prefix(b"@").filter(|_| files < MOST_RESPONSE_FILES) {
            files += 1;
            let text = response_file(&folder.join(os_string(name.to_vec()))).unwrap_or_default();
            waiting.extend(split(&if is_microsoft { keep_backslashes(&text) } else { text }).into_iter().rev());
        } else if let Some(flags) = word.strip_prefix(b"-Wp,") {
            done.extend(flags.split(|&byte| byte == b',').map(<[u8]>::to_vec));
        } else if word != b"-Xclang" && word != b"-Xpreprocessor" {
            done.push(is_microsoft.then(|| from_microsoft(&word)).flatten().unwrap_or(word));
        }
    }
    done
}

fn response_file(path: &Path) -> Option<Vec<u8>> {
    path.metadata().ok().filter(|metadata| metadata.is_file() && metadata.len() <= MOST_RESPONSE_BYTES)?;
    let text = secateur_runtime::source::decode(&std::fs::read(path).ok()?).into_owned();
    Some(text.into_iter().map(|byte| if byte == b'\r' { b'\n' } else { byte }).collect())
}

fn from_microsoft(word: &[u8]) -> Option<Word> {
    let rest = word.strip_prefix(b"/").or(word.strip_prefix(b"-"))?;
    MICROSOFT.iter().find_map(|(own, flag)| Some([flag.as_bytes(), rest.strip_prefix(own.as_bytes())?].concat()))
}
