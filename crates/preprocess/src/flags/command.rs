//! From a compiler's command line to its words: quoting, response files, and the flags of Microsoft's `cl`.

use crate::file::path_from;
use std::path::{Path, PathBuf};

type Word = Vec<u8>;

/// How many response files one command may read, and how long each may be.
const MOST_RESPONSE_FILES: usize = 64;
const MOST_RESPONSE_BYTES: u64 = 1 << 24;

/// Programs that only start the compiler which is their first argument.
const LAUNCHERS: [&str; 6] = ["ccache", "sccache", "distcc", "icecc", "buildcache", "gomacc"];

/// The flags of `cl` that have a value, and gcc's for them; then those that have none.
const CL_VALUED: &[(&str, &str)] = &[
    ("external:I", "-isystem"),
    ("imsvc", "-imsvc"),
    ("I", "-I"),
    ("D", "-D"),
    ("U", "-U"),
    ("FI", "-include"),
    ("std:", "-std="),
];
const CL_ALONE: &[(&str, &str)] =
    &[("TP", "-xc++"), ("TC", "-xc"), ("X", "-nostdinc"), ("J", "-funsigned-char"), ("Zc:trigraphs", "-trigraphs")];

/// How a command is quoted, and whose flags it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Posix,
    /// gcc's flags, quoted as on Windows.
    Windows,
    Cl,
}

#[derive(Debug)]
pub(crate) struct Command {
    pub(crate) driver: PathBuf,
    /// Whether the compiler's name makes it read C as C++.
    pub(crate) is_for_cxx: bool,
    pub(crate) style: Style,
    pub(crate) flags: Vec<Word>,
}

fn program_name(word: &[u8]) -> String {
    let name = word.rsplit(|byte| b"/\\".contains(byte)).next().unwrap_or_default();
    String::from_utf8_lossy(name).to_lowercase().trim_end_matches(".exe").to_owned()
}

impl Command {
    /// Only the program says whether a command is one of Windows: any other word can end in `.exe` anywhere.
    pub(crate) fn from_line(line: &[u8]) -> Self {
        Some(Self::from_words(split_for_windows(line)))
            .filter(|command| command.style != Style::Posix)
            .unwrap_or_else(|| Self::from_words(split_for_posix(line)))
    }

    pub(crate) fn from_words(mut words: Vec<Word>) -> Self {
        let launchers = words.iter().take_while(|word| LAUNCHERS.contains(&&*program_name(word))).count();
        let has_driver = words.get(launchers).is_some_and(|word| !word.starts_with(b"-") && !word.starts_with(b"@"));
        let flags = words.split_off(launchers + usize::from(has_driver));
        let driver = words.pop().unwrap_or_default();
        let name = program_name(&driver);
        let is_cl =
            name == "cl" || name.starts_with("clang-cl") || flags.iter().any(|flag| flag == b"--driver-mode=cl");
        let is_windows =
            driver.to_ascii_lowercase().ends_with(b".exe") || matches!(driver[..], [_, b':', b'\\' | b'/', ..]);
        Self {
            driver: path_from(&driver),
            is_for_cxx: name.contains("++") || flags.iter().any(|flag| flag == b"--driver-mode=g++"),
            style: if is_cl {
                Style::Cl
            } else if is_windows {
                Style::Windows
            } else {
                Style::Posix
            },
            flags,
        }
    }
}

/// The words before a quote that is never closed are still right.
fn split_for_posix(line: &[u8]) -> Vec<Word> {
    shlex::bytes::Shlex::new(line).collect()
}

/// As Microsoft's C library does it: backslashes count only before a quote.
fn split_for_windows(mut line: &[u8]) -> Vec<Word> {
    let (mut words, mut word, mut is_quoted) = (Vec::new(), None::<Word>, false);
    while let Some(&byte) = line.first() {
        let backslashes = line.iter().take_while(|&&byte| byte == b'\\').count();
        let mut taken = backslashes.max(1);
        if line.get(backslashes) == Some(&b'"') {
            let is_doubled = is_quoted && line.get(backslashes + 1) == Some(&b'"') && backslashes % 2 == 0;
            let is_text = backslashes % 2 == 1 || is_doubled;
            word.get_or_insert_default().extend(line[..backslashes / 2].iter().chain(is_text.then_some(&b'"')));
            is_quoted ^= !is_text;
            taken = backslashes + 1 + usize::from(is_doubled);
        } else if byte.is_ascii_whitespace() && !is_quoted {
            words.extend(word.take());
        } else {
            word.get_or_insert_default().extend_from_slice(&line[..taken]);
        }
        line = &line[taken..];
    }
    words.extend(word);
    words
}

/// The words as gcc spells them, with response files read, and with no flags that only pass others on.
pub(crate) fn expand(words: Vec<Word>, directory: &Path, style: Style) -> Result<Vec<Word>, String> {
    let (mut waiting, mut done, mut read) = (words.into_iter().rev().collect::<Vec<_>>(), Vec::new(), 0);
    while let Some(word) = waiting.pop() {
        if let Some(name) = word.strip_prefix(b"@") {
            let path = directory.join(path_from(name));
            read += 1;
            if read > MOST_RESPONSE_FILES {
                return Err(format!("the response file {} names itself, or too many others", path.display()));
            }
            let text = response_file(&path)
                .map_err(|why| format!("cannot read the response file {}: {why}", path.display()))?;
            waiting.extend(
                if style == Style::Posix { split_for_posix(&text) } else { split_for_windows(&text) }.into_iter().rev(),
            );
        } else if let Some(flags) = word.strip_prefix(b"-Wp,") {
            let mut flags = flags.split(|&byte| byte == b',').map(<[u8]>::to_vec);
            while let Some(flag) = flags.next() {
                // For the preprocessor itself, these two take the name of a file.
                if flag == b"-MD" || flag == b"-MMD" { _ = flags.next() } else { done.push(flag) }
            }
        } else if style == Style::Cl {
            done.extend(from_cl(&word, &mut waiting));
        } else if word != b"-Xclang" && word != b"-Xpreprocessor" {
            done.push(word);
        }
    }
    Ok(done)
}

fn response_file(path: &Path) -> std::io::Result<Vec<u8>> {
    let metadata = path.metadata()?;
    if !metadata.is_file() || metadata.len() > MOST_RESPONSE_BYTES {
        return Err(std::io::Error::other("it is not a regular file of at most 16 MiB"));
    }
    let text = secateur_runtime::source::decode(&std::fs::read(path)?).into_owned();
    Ok(text.into_iter().map(|byte| if byte == b'\r' { b'\n' } else { byte }).collect())
}

/// gcc's words for one of `cl`. Its other flags are dropped, since `-Fo` and `-MT` mean other things to gcc.
fn from_cl(word: &[u8], waiting: &mut Vec<Word>) -> Vec<Word> {
    let Some(rest) = word.strip_prefix(b"/").or(word.strip_prefix(b"-")) else { return Vec::new() };
    if let Some((flag, value)) =
        CL_VALUED.iter().find_map(|(own, flag)| Some((flag, rest.strip_prefix(own.as_bytes())?)))
    {
        let mut value = if value.is_empty() { waiting.pop().unwrap_or_default() } else { value.to_vec() };
        if cfg!(not(windows)) && *flag != "-D" {
            value.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
        }
        return vec![[flag.as_bytes(), &value].concat()];
    }
    match (CL_ALONE.iter().find(|own| own.0.as_bytes() == rest), rest.strip_prefix(b"clang:")) {
        (Some((_, flag)), _) => vec![flag.as_bytes().to_vec()],
        (_, Some(flag)) => vec![flag.to_vec()],
        _ if word == b"-Xclang" => waiting.pop().into_iter().collect(),
        _ if word == b"-target" => vec![word.to_vec(), waiting.pop().unwrap_or_default()],
        _ if [&b"--"[..], b"-f", b"-m"].iter().any(|prefix| word.starts_with(prefix)) => vec![word.to_vec()],
        _ => Vec::new(),
    }
}
