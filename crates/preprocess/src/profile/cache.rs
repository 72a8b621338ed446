//! Profiles in the user's cache folder, one file each. A line is a word, a space and a value. The file is written
//! whole, and answers are appended later, each in one write. The cache is only ever an aid: a failure to read or
//! write it costs one more run of the compiler.

use super::description::Description;
use crate::file::path_from;
use std::io::Write;
use std::path::{Path, PathBuf};

/// It is a part of each file's name, so that no release reads what another has laid out differently.
const FORMAT: u64 = 1;
const LAST_LINE: &[u8] = b"end of description";

/// The file for a profile with this key, if there is a cache folder.
pub(super) fn path(key: &str) -> Option<PathBuf> {
    let folder = |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache =
        folder("XDG_CACHE_HOME").or_else(|| folder("LOCALAPPDATA")).or_else(|| Some(folder("HOME")?.join(".cache")))?;
    Some(cache.join(format!("secateur/{:032x}.profile", xxhash_rust::xxh3::xxh3_128_with_seed(key.as_bytes(), FORMAT))))
}

/// The description in a file, unless it is cut short, or a folder of the compiler has appeared or gone since.
pub(super) fn load(path: &Path) -> Option<Description> {
    let (bytes, mut own, mut is_whole) = (std::fs::read(path).ok()?, Description::default(), false);
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        let Some(content) = line.strip_suffix(b"\n") else { break };
        let (word, value) = content.split_at(content.iter().position(|&byte| byte == b' ')? + 1);
        let text = || String::from_utf8_lossy(value).into_owned();
        match word {
            b"#define " | b"#undef " => own.definitions.extend_from_slice(line),
            b"folder " | b"frameworks " => own.folders.push((path_from(value), word == b"frameworks ")),
            b"absent " => own.absent_folders.push(path_from(value)),
            b"implicit " => own.implicit_headers.push(path_from(value)),
            b"operator " => own.operators.push(text()),
            b"refused " => own.refused.push(text()),
            b"answer " => {
                own.answers.extend(text().split_once(' ').map(|(answer, query)| (query.to_owned(), answer.to_owned())))
            }
            _ if content == LAST_LINE => is_whole = true,
            _ => return None,
        }
    }
    let is_current =
        own.folders.iter().all(|folder| folder.0.is_dir()) && !own.absent_folders.iter().any(|path| path.is_dir());
    (is_whole && is_current).then_some(own)
}

pub(super) fn store(path: &Path, own: &Description) -> std::io::Result<()> {
    let mut bytes = own.definitions.clone();
    let mut line = |word: &str, value: &std::ffi::OsStr| {
        bytes.extend([word.as_bytes(), b" ", value.as_encoded_bytes(), b"\n"].concat())
    };
    own.folders
        .iter()
        .for_each(|(path, has_frameworks)| line(if *has_frameworks { "frameworks" } else { "folder" }, path.as_ref()));
    own.absent_folders.iter().for_each(|path| line("absent", path.as_ref()));
    own.implicit_headers.iter().for_each(|path| line("implicit", path.as_ref()));
    own.operators.iter().for_each(|name| line("operator", name.as_ref()));
    own.refused.iter().for_each(|flag| line("refused", flag.as_ref()));
    let folder = path.parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(&[&bytes, LAST_LINE, b"\n"].concat())?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}

pub(super) fn append(path: &Path, answers: &[(String, String)]) -> std::io::Result<()> {
    let lines: String = answers.iter().map(|(query, answer)| format!("answer {answer} {query}\n")).collect();
    std::fs::File::options().append(true).open(path)?.write_all(lines.as_bytes())
}
