//! The search path for headers, as gcc's manual describes it under "Options for Directory Search".

use crate::file::{Files, Found, Identity, absolute};
use crate::flags::{Flag, Flags, Group};
use crate::profile::Profile;
use crate::{Language, freestanding};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub(crate) struct Folder {
    /// As the compiler spells it in `__FILE__`.
    pub(crate) path: PathBuf,
    pub(crate) is_system: bool,
    /// Whether `<A/b.h>` is `A.framework/Headers/b.h` in it.
    pub(crate) has_frameworks: bool,
}

#[derive(Debug, Default)]
pub(crate) struct SearchPath {
    pub(crate) folders: Vec<Folder>,
    /// The first folder that is searched for `<name>` too.
    pub(crate) first_angled: usize,
    /// Whether `"name"` is first looked for beside the file that includes it. `-I-` turns that off.
    pub(crate) searches_beside: bool,
    pub(crate) embed_folders: Vec<PathBuf>,
}

impl Folder {
    pub(crate) fn path_of(&self, header: &Path) -> Option<PathBuf> {
        if !self.has_frameworks {
            return Some(joined(&self.path, header));
        }
        let (framework, inner) = header.to_str()?.split_once('/')?;
        Some(self.path.join(format!("{framework}.framework/Headers/{inner}")))
    }
}

/// What there is at a path, among the files and the built-in headers.
pub(crate) fn find(files: &Files, directory: &Path, path: &Path) -> Option<Found> {
    // Comparing bytes is far quicker than comparing components.
    let may_be_built_in = path.as_os_str().as_encoded_bytes().starts_with(freestanding::FOLDER.as_bytes());
    match may_be_built_in.then(|| path.strip_prefix(freestanding::FOLDER).ok()).flatten() {
        Some(name) => Some(Found::Text(freestanding::header(name)?.as_bytes().into(), Identity::Path(path.to_owned()))),
        None => files.find(&joined(directory, path)),
    }
}

/// As [`Path::join`], with one allocation.
pub(crate) fn joined(folder: &Path, path: &Path) -> PathBuf {
    let mut whole = PathBuf::with_capacity(folder.as_os_str().len() + 1 + path.as_os_str().len());
    whole.extend([folder, path]);
    whole
}

impl SearchPath {
    pub(crate) fn new(flags: &Flags, language: Language, profile: &Profile) -> Self {
        let sysroot = flags.sysroot().unwrap_or(Path::new(""));
        let under_sysroot =
            |rest: &[u8]| crate::file::path_from(&[sysroot.as_os_str().as_encoded_bytes(), rest].concat());
        let (mut given, mut searches_beside) = (Vec::new(), true);
        let mut prefix = profile.folders.first().and_then(|own| own.0.parent()).unwrap_or(Path::new("")).join("");
        for flag in &flags.list {
            match flag {
                Flag::Prefix(path) => prefix.clone_from(path),
                Flag::Split => {
                    searches_beside = false;
                    given.iter_mut().filter(|(group, _)| *group == Group::Angled).for_each(|own| own.0 = Group::Quoted);
                }
                Flag::Folder(group, path) => {
                    let bytes = path.as_os_str().as_encoded_bytes();
                    let prefixed = || crate::file::path_from(&[prefix.as_os_str().as_encoded_bytes(), bytes].concat());
                    given.push(match (group, bytes.strip_prefix(b"=").or(bytes.strip_prefix(b"$SYSROOT"))) {
                        (Group::PrefixedAngled, _) => (Group::Angled, prefixed()),
                        (Group::PrefixedAfter, _) => (Group::After, prefixed()),
                        (Group::UnderSysroot, _) => (Group::System, under_sysroot(bytes)),
                        (Group::CxxSystem, _) if language == Language::Cxx => (Group::System, path.clone()),
                        (_, rest) => (*group, rest.map_or_else(|| path.clone(), under_sysroot)),
                    });
                }
                _ => {}
            }
        }
        let own = if language == Language::Cxx { "CPLUS_INCLUDE_PATH" } else { "C_INCLUDE_PATH" };
        for (group, variable) in [(Group::Angled, "CPATH"), (Group::System, own)] {
            let paths = std::env::var_os(variable).filter(|paths| !paths.is_empty());
            given.extend(paths.iter().flat_map(std::env::split_paths).map(|path| (group, Path::new(".").join(path))));
        }
        let of = |groups: &'static [Group], is_system| {
            let chosen = given.iter().filter(move |(group, _)| groups.contains(group));
            chosen.map(move |(group, path)| Folder {
                path: path.clone(),
                is_system,
                has_frameworks: matches!(group, Group::Frameworks | Group::SystemFrameworks),
            })
        };
        let standard = profile.folders.iter().filter(|_| !flags.list.contains(&Flag::NoStandardFolders));
        let system = of(&[Group::System, Group::SystemFrameworks], true)
            .chain(standard.map(|(path, has_frameworks)| Folder {
                path: path.clone(),
                is_system: true,
                has_frameworks: *has_frameworks,
            }))
            .chain(of(&[Group::After], true));
        // A folder is searched once, and one that is the system's stays so wherever else it is named.
        let mut seen = Vec::new();
        let key = |folder: &Folder| (absolute(&flags.directory.join(&folder.path)), folder.has_frameworks);
        let mut is_new =
            |folder: &Folder| Some(key(folder)).filter(|key| !seen.contains(key)).map(|key| seen.push(key)).is_some();
        let system: Vec<Folder> = system.filter(&mut is_new).collect();
        let angled: Vec<Folder> = of(&[Group::Angled, Group::Frameworks], false).filter(is_new).collect();
        let mut folders: Vec<Folder> = of(&[Group::Quoted], false).collect();
        folders.retain(|folder| !system.iter().any(|other| key(other) == key(folder)));
        folders.pop_if(|last| angled.first().is_some_and(|first| key(first) == key(last)));
        let first_angled = folders.len();
        folders.extend(angled.into_iter().chain(system));
        let embed_folders = of(&[Group::Embed], false).map(|folder| folder.path).collect();
        Self { folders, first_angled, searches_beside, embed_folders }
    }
}
