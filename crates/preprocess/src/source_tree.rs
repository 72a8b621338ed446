//! Finding a header in the source tree by the end of its path, where no flag says where it is.
//!
//! The search begins under the folder of the main file, and goes on under each folder above that, up to the root of
//! the repository. Under one folder, the shortest path wins.

use hashbrown::HashMap;
use secateur_runtime::threads::lock;
use std::collections::VecDeque;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::SystemTime;

/// How many entries are listed under one folder, the shallowest first.
const MOST_ENTRIES: usize = 500_000;

/// The files under a folder, less those whose path has a name that begins with a dot.
#[derive(Debug, Default)]
struct Listing {
    /// Each folder, from the shallowest on, and when it was last changed.
    folders: Vec<(PathBuf, Option<SystemTime>)>,
    /// For each name of a file, the folders that have it.
    files: HashMap<OsString, Vec<u32>>,
}

fn changed(folder: &Path) -> Option<SystemTime> {
    folder.metadata().and_then(|own| own.modified()).ok()
}

impl Listing {
    fn new(top: &Path) -> Self {
        let (mut own, mut waiting, mut count) = (Self::default(), VecDeque::from([top.to_owned()]), 0);
        while let Some(folder) = waiting.pop_front().filter(|_| count < MOST_ENTRIES) {
            let (time, mut inner) = (changed(&folder), Vec::new());
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                count += 1;
                match entry.file_name() {
                    name if name.as_encoded_bytes().starts_with(b".") => {}
                    _ if entry.file_type().is_ok_and(|kind| kind.is_dir()) => inner.push(entry.path()),
                    name => own.files.entry(name).or_default().push(own.folders.len() as u32),
                }
            }
            inner.sort();
            waiting.extend(inner);
            own.folders.push((folder, time));
        }
        own
    }

    fn is_current(&self) -> bool {
        self.folders.iter().all(|(folder, time)| changed(folder) == *time)
    }

    /// The folders from which a relative path leads to a file, the shallowest first.
    fn bases<'l>(&'l self, name: &'l Path) -> impl Iterator<Item = &'l Path> {
        let folders = name.file_name().and_then(|own| self.files.get(own)).into_iter().flatten();
        let inner = name.parent().unwrap_or(Path::new(""));
        let folders = folders.map(|&index| &*self.folders[index as usize].0).filter(move |own| own.ends_with(inner));
        folders.filter_map(move |own| own.ancestors().nth(inner.components().count()))
    }
}

/// The listings that translation units share.
#[derive(Debug, Default)]
pub(crate) struct SourceTree {
    /// Folders that count as roots where there is no repository.
    pub(crate) roots: Vec<PathBuf>,
    listings: Mutex<HashMap<PathBuf, Arc<OnceLock<Listing>>>>,
}

impl SourceTree {
    fn listing(&self, folder: &Path, is_frozen: bool) -> Arc<OnceLock<Listing>> {
        let mut all = lock(&self.listings);
        let known = all.entry_ref(folder).or_default();
        if !is_frozen && known.get().is_some_and(|own| !own.is_current()) {
            *known = Arc::default();
        }
        known.clone()
    }

    /// The folder of a main file, and those above it up to the root.
    fn folders_above(&self, folder: &Path) -> Vec<PathBuf> {
        let above: Vec<&Path> = folder.ancestors().filter(|own| own.parent().is_some()).collect();
        let is_repository = |own: &&Path| [".git", ".hg", ".svn", ".jj"].iter().any(|name| own.join(name).exists());
        let current = std::env::current_dir().ok();
        let is_root = |own: &&Path| self.roots.iter().chain(&current).any(|root| root == own);
        let root = above.iter().position(is_repository).or(above.iter().rposition(is_root)).unwrap_or(0);
        above.into_iter().take(root + 1).map(Path::to_owned).collect()
    }
}

/// A folder on the way to the root, and its listing once that is needed.
type Level = (PathBuf, Option<Arc<OnceLock<Listing>>>);

/// The searches of one translation unit.
#[derive(Default)]
pub(crate) struct Nearest {
    /// The folder of its main file, from the root of the file system.
    pub(crate) folder: PathBuf,
    levels: Option<Vec<Level>>,
}

impl Nearest {
    /// The nearest folder from which `name` leads to a file, and that `suits`. That is told whether it is the root.
    pub(crate) fn base(
        &mut self,
        (tree, is_frozen): (&SourceTree, bool),
        name: &Path,
        mut suits: impl FnMut(&Path, bool) -> bool,
    ) -> Option<PathBuf> {
        let levels = || tree.folders_above(&self.folder).into_iter().map(|own| (own, None)).collect();
        let levels = self.levels.get_or_insert_with(levels);
        let root = levels.last()?.0.clone();
        levels.iter_mut().find_map(|(folder, listing)| {
            let listing =
                listing.get_or_insert_with(|| tree.listing(folder, is_frozen)).get_or_init(|| Listing::new(folder));
            listing.bases(name).find(|base| base.starts_with(&root) && suits(base, **base == *root)).map(Path::to_owned)
        })
    }
}

/// The end of a header's name, after the last `..` or `.` in it.
pub(crate) fn plain_end(name: &Path) -> PathBuf {
    let end = name.components().rev().take_while(|own| matches!(own, Component::Normal(_)));
    end.collect::<Vec<_>>().into_iter().rev().collect()
}
