//! Files as the preprocessor reads them: from the disk, or from texts that are laid over it.

use crate::dialect::Lexis;
use crate::lexer::logical::{Lexeme, PADDING, Text, pad, trigraph};
use crate::respelling::from_shift_jis;
use crate::source_tree::SourceTree;
use crate::token::Kind;
use hashbrown::HashMap;
use secateur_runtime::pages::Pages;
use secateur_runtime::source::{LineMap, decode};
use std::borrow::Cow;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};
use std::time::{Duration, SystemTime};

/// A text, decoded, with the name that places in it have.
#[derive(Debug)]
pub struct File {
    pub(crate) name: String,
    /// Invariant: the text is padded, and each of its lines ends with LF or CRLF.
    pub(crate) padded: Vec<u8>,
    /// Those of the dialect, but with no trigraphs if the text has none.
    pub(crate) lexis: Lexis,
    lines: OnceLock<LineMap>,
}

impl File {
    /// From bytes in any of the encodings that sources can have.
    pub(crate) fn decode(name: String, mut bytes: Vec<u8>, lexis: Lexis) -> Self {
        match decode(&bytes) {
            Cow::Borrowed(same) if same.len() == bytes.len() => {}
            other => bytes = other.into_owned(),
        }
        let (mut has_trigraph, mut may_be_shift_jis, mut at) = (false, false, 0);
        while let Some(offset) = memchr::memchr3(b'\\', b'\r', if lexis.trigraphs { b'?' } else { b'\r' }, &bytes[at..])
        {
            at += offset;
            match bytes[at..] {
                [b'\\', ..] => may_be_shift_jis |= at > 0 && bytes[at - 1] > 0x80,
                [b'?', b'?', third, ..] => has_trigraph |= trigraph(third).is_some(),
                [b'\r', b'\n', ..] | [b'?', ..] => {}
                _ => bytes[at] = b'\n',
            }
            at += 1;
        }
        let lexis = Lexis { trigraphs: has_trigraph, ..lexis };
        let decoded =
            may_be_shift_jis.then(|| from_shift_jis(&bytes, &|text| unclosed_literals(text, lexis))).flatten();
        Self::new(name, decoded.unwrap_or(bytes), lexis)
    }

    /// From a text that needs no decoding.
    pub(crate) fn new(name: String, mut text: Vec<u8>, lexis: Lexis) -> Self {
        pad(&mut text);
        Self { name, padded: text, lexis, lines: OnceLock::new() }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its text.
    pub fn text(&self) -> &[u8] {
        &self.padded[..self.padded.len() - PADDING]
    }

    /// Its lines, with no regard to `#line`.
    pub fn lines(&self) -> &LineMap {
        self.lines.get_or_init(|| LineMap::new(&self.name, self.text(), &[]))
    }

    pub(crate) fn logical(&self) -> Text<'_> {
        Text { bytes: &self.padded, lexis: self.lexis }
    }
}

fn unclosed_literals(text: &[u8], lexis: Lexis) -> usize {
    let file = File::new(String::new(), text.to_vec(), lexis);
    file.logical().lexemes(0).filter(|(lexeme, _)| *lexeme == Lexeme::Token(Kind::Unclosed)).count()
}

/// What makes two paths one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    #[cfg(unix)]
    Inode(u64, u64),
    Path(PathBuf),
}

/// When a file was last changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Changed {
    times: [Option<SystemTime>; 2],
    /// Whether any later change will show in those. A file system's clock can take two seconds for a step.
    is_reliable: bool,
}

impl Changed {
    fn of(metadata: &std::fs::Metadata, is_frozen: bool) -> Self {
        // A program can set the time of modification back, but not this one.
        #[cfg(unix)]
        let status = {
            use std::os::unix::fs::MetadataExt;
            SystemTime::UNIX_EPOCH.checked_add(Duration::new(metadata.ctime() as u64, metadata.ctime_nsec() as u32))
        };
        #[cfg(not(unix))]
        let status = metadata.modified().ok();
        let is_old = || status.and_then(|time| time.elapsed().ok()).is_some_and(|age| age > Duration::from_secs(2));
        Self { times: [metadata.modified().ok(), status], is_reliable: is_frozen || is_old() }
    }
}

/// What there is at a path.
#[derive(Clone, Debug)]
pub(crate) enum Found {
    Text(Arc<[u8]>, Identity),
    Regular(u64, Identity, Changed),
    /// A device, a pipe or a socket. Reading it might never end.
    Special,
}

/// The file system, with some files replaced or added.
#[derive(Debug, Default)]
pub struct Files {
    overlays: HashMap<PathBuf, Arc<[u8]>>,
    hides_disk: bool,
    tree: SourceTree,
    /// What has been found at each path, if the disk is taken not to change.
    frozen: Option<RwLock<HashMap<std::ffi::OsString, Option<Found>>>>,
}

impl Files {
    /// With no file at all.
    pub fn isolated() -> Self {
        Self { hides_disk: true, ..Self::default() }
    }

    /// The disk as it is when each path is first looked at, for one pass over many files.
    pub fn frozen(self) -> Self {
        Self { frozen: Some(RwLock::default()), ..self }
    }

    /// Lets a folder count as the root of a source tree, where no repository has one.
    pub fn add_root(&mut self, folder: &Path) {
        self.tree.roots.push(absolute(folder));
    }

    /// The listings of folders, and whether they are taken not to change.
    pub(crate) fn source_tree(&self) -> Option<(&SourceTree, bool)> {
        (!self.hides_disk).then_some((&self.tree, self.frozen.is_some()))
    }

    /// Lets the file at `path` hold `text`, whether or not there is one.
    pub fn overlay(&mut self, path: &Path, text: Arc<[u8]>) {
        self.overlays.insert(absolute(path), text);
    }

    /// The text that is laid over `path`.
    pub fn overlaid(&self, path: &Path) -> Option<&Arc<[u8]>> {
        if self.overlays.is_empty() { None } else { self.overlays.get(&absolute(path)) }
    }

    /// Nothing for a folder, and for a path that leads nowhere.
    pub(crate) fn find(&self, path: &Path) -> Option<Found> {
        if let Some(text) = self.overlaid(path) {
            return Some(Found::Text(text.clone(), Identity::Path(absolute(path))));
        }
        let Some(frozen) = &self.frozen else { return self.find_on_disk(path) };
        if let Some(found) = frozen.read().unwrap_or_else(PoisonError::into_inner).get(path.as_os_str()) {
            return found.clone();
        }
        let found = self.find_on_disk(path);
        frozen.write().unwrap_or_else(PoisonError::into_inner).entry(path.into()).or_insert(found).clone()
    }

    fn find_on_disk(&self, path: &Path) -> Option<Found> {
        let metadata = (!self.hides_disk).then(|| path.metadata())?.ok().filter(|metadata| !metadata.is_dir())?;
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            Identity::Inode(metadata.dev(), metadata.ino())
        };
        #[cfg(not(unix))]
        let identity = Identity::Path(path.canonicalize().unwrap_or_else(|_| absolute(path)));
        Some(match metadata.is_file() {
            true => Found::Regular(metadata.len(), identity, Changed::of(&metadata, self.frozen.is_some())),
            // Builds name it where they need an empty header.
            false if path == Path::new("/dev/null") => Found::Text(Arc::default(), identity),
            false => Found::Special,
        })
    }
}

impl Found {
    pub(crate) fn identity(&self) -> Option<&Identity> {
        match self {
            Self::Text(_, identity) | Self::Regular(_, identity, _) => Some(identity),
            Self::Special => None,
        }
    }

    /// Whether it is sure to have the bytes that `earlier` had.
    pub(crate) fn is_unchanged_since(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Text(text, _), Self::Text(was, _)) => Arc::ptr_eq(text, was),
            (Self::Regular(size, identity, changed), Self::Regular(old_size, old_identity, was)) => {
                (size, identity, changed.times) == (old_size, old_identity, was.times) && was.is_reliable
            }
            _ => false,
        }
    }

    pub(crate) fn size(&self) -> u64 {
        match self {
            Self::Text(text, _) => text.len() as u64,
            Self::Regular(size, ..) => *size,
            Self::Special => 0,
        }
    }

    /// Its first `most` bytes.
    pub(crate) fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        match self {
            Self::Text(text, _) => read_up_to(&text[..], most, text.len()),
            &Self::Regular(size, ..) => read_up_to(std::fs::File::open(path)?, most, size as usize),
            Self::Special => Err(io::Error::other("it is a device or a pipe, not a regular file")),
        }
    }
}

/// The first `most` bytes of a stream that should have `expected`, with room for the lexer's padding.
pub fn read_up_to(reader: impl Read, most: usize, expected: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected.min(most) + PADDING);
    if expected > 1 << 16 {
        Pages::after(&bytes, expected).prefault();
    }
    reader.take(most as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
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

/// The name that places have for a path from `directory`. It leads to the file from the process's own directory.
pub(crate) fn shown(directory: &Path, path: &Path) -> String {
    if directory.as_os_str().is_empty() || path.starts_with(crate::freestanding::FOLDER) {
        return path.display().to_string();
    }
    tidy(&directory.join(path)).display().to_string()
}

/// A tidy path from the root.
pub fn absolute(path: &Path) -> PathBuf {
    tidy(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()))
}

/// A path from the bytes of a file.
pub fn path_from(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}
