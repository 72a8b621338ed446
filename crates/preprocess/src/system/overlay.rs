//! A view of the file system in which some files have other contents.
//!
//! Compilers read neither UTF-16 nor Shift-JIS beside the system's headers. The view is a temporary
//! folder of links to the real files, so that every `#include` finds what it would have found.

use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

pub(super) struct Overlay(tempfile::TempDir);

impl Overlay {
    pub(super) fn new() -> io::Result<Self> {
        let overlay = Self(tempfile::Builder::new().prefix("secateur-").tempdir()?);
        link_entries(Path::new("/"), overlay.0.path())?;
        overlay.open(&std::env::current_dir()?)?;
        Ok(overlay)
    }

    /// The same place in the view. A relative path starts from the view of the current folder.
    pub(super) fn path(&self, path: &Path) -> PathBuf {
        path.strip_prefix("/").map_or(path.to_owned(), |inner| self.0.path().join(inner))
    }

    /// Gives a file other contents in the view.
    pub(super) fn replace(&self, file: &Path, text: &[u8]) -> io::Result<()> {
        let file = std::path::absolute(file)?;
        let (folder, name) = file.parent().zip(file.file_name()).ok_or(io::ErrorKind::IsADirectory)?;
        let link = self.open(folder)?.join(name);
        fs::remove_file(&link)
            .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })?;
        fs::File::create_new(link)?.write_all(text)
    }

    /// Makes each link on the way to an absolute folder a folder of links, and gives the last.
    /// Since that path then holds no link, nothing written to it can reach a real file.
    fn open(&self, folder: &Path) -> io::Result<PathBuf> {
        let mut inner = PathBuf::new();
        for component in folder.components() {
            match component {
                Component::Normal(name) => inner.push(name),
                Component::ParentDir => _ = inner.pop(),
                _ => {}
            }
            let view = self.0.path().join(&inner);
            if view.is_symlink() {
                fs::remove_file(&view)?;
            }
            if !view.exists() {
                fs::create_dir(&view)?;
                link_entries(&Path::new("/").join(&inner), &view)?;
            }
        }
        Ok(self.0.path().join(inner))
    }

    /// Takes the view's own name out of the preprocessor's output.
    pub(super) fn restore(&self, output: Vec<u8>) -> Vec<u8> {
        let prefix = self.0.path().as_os_str().as_encoded_bytes();
        let (mut restored, mut from) = (Vec::with_capacity(output.len()), 0);
        for at in memchr::memmem::find_iter(&output, prefix) {
            restored.extend_from_slice(&output[from..at]);
            from = at + prefix.len();
        }
        restored.extend_from_slice(&output[from..]);
        restored
    }
}

/// A folder that cannot be listed stays empty in the view, but for the paths that lead through it.
#[cfg(unix)]
fn link_entries(real: &Path, view: &Path) -> io::Result<()> {
    let mut entries = fs::read_dir(real).into_iter().flatten().flatten();
    entries.try_for_each(|entry| std::os::unix::fs::symlink(entry.path(), view.join(entry.file_name())))
}

#[cfg(not(unix))]
fn link_entries(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::Error::other("that needs symbolic links; save the file as UTF-8"))
}
