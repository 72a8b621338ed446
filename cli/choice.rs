//! From the flags, a database and a file's name to the modules, the dialect and the compiler's flags for that file.

use crate::arguments::Reading;
use crate::threads::read_file;
use secateur::Error;
use secateur::unstable::forests::{self, Header};
use secateur::unstable::grammars;
use secateur::unstable::sources::{Database, Entry, FileKind, Flags, Language, language_of, shipped_for};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// How a file is read.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) modules: Vec<PathBuf>,
    pub(super) dialect: Option<String>,
    /// Those of the database, and then those of the command line.
    pub(super) flags: Flags,
    /// The file's path from the directory of the flags, if a database gives one.
    pub(super) spelled: Option<PathBuf>,
    /// Whether nothing says which language it is.
    pub(super) is_open: bool,
}

/// The database of `-p`. It is read once.
pub(super) fn database(reading: &Reading) -> Result<Option<Arc<Database>>, Error> {
    static KNOWN: Mutex<Option<Arc<Database>>> = Mutex::new(None);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(path) = reading.preprocessing.database.as_ref().filter(|_| known.is_none()) {
        *known = Some(Arc::new(Database::read(path)?));
    }
    Ok(known.clone())
}

impl Choice {
    pub(super) fn new(reading: &Reading, path: &Path) -> Result<Self, Error> {
        let database = database(reading)?.filter(|_| !is_named_as_forest(path));
        Self::with(reading, path, database.as_ref().map(|own| own.entry(path)).transpose()?, reading.std.as_deref())
    }

    pub(super) fn with(
        reading: &Reading,
        path: &Path,
        entry: Option<&Entry>,
        std: Option<&str>,
    ) -> Result<Self, Error> {
        let (own, spelled) = (&reading.preprocessing.flags, entry.map(|entry| entry.spelled.clone()));
        let listed = entry.map(|entry| entry.flags.clone().map_err(Error::Usage)).transpose()?;
        let flags = listed.map_or_else(|| own.clone(), |listed| listed.followed_by(own));
        let given = Some(reading.grammar.clone()).filter(|given| !given.is_empty());
        if let Some(Header { modules, dialect: saved, .. }) = saved_header(reading, path)? {
            let modules: Vec<PathBuf> = modules.iter().map(PathBuf::from).collect();
            if given.is_none() && !matches!(&modules[..], [only] if grammars::shipped(only).is_some()) {
                let flags: String = modules.iter().map(|module| format!(" --grammar {}", module.display())).collect();
                return Err(Error::Usage(format!("{} was saved with{flags}; give that again", path.display())));
            }
            let dialect = std.map(str::to_owned).or(saved);
            return Ok(Self { modules: given.unwrap_or(modules), dialect, flags, spelled, is_open: false });
        }
        let (named, is_partial) = (language_of(path, &flags, std), reading.preprocessing.is_partial);
        let (language, is_open) = (named.unwrap_or_default(), named.is_none() && given.is_none());
        let modules = match given {
            Some(given) if is_partial => with_root(given.clone(), partial_module(&given)?),
            Some(given) if reading.has_types && partial_module(&given).is_ok_and(|own| own == "c.partial") => {
                with_root(given, "c.types")
            }
            Some(given) => given,
            None if reading.has_types && !is_partial && language == Language::C => vec!["c.types".into()],
            None => vec![shipped_for(language, is_partial, path)?.into()],
        };
        Ok(Self { modules, dialect: std.or(flags.dialect(Some(language))).map(str::to_owned), flags, spelled, is_open })
    }
}

/// The module that reads the language of the modules of `--grammar` in part. It is found once.
fn partial_module(modules: &[PathBuf]) -> Result<&'static str, Error> {
    static KNOWN: Mutex<Option<&str>> = Mutex::new(None);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    let partial = known.map_or_else(|| grammars::partial_module(modules), Ok)?;
    Ok(known.insert(partial))
}

/// Some modules, and a shipped one. That imports its language, and alone it is generated code.
fn with_root(mut modules: Vec<PathBuf>, root: &str) -> Vec<PathBuf> {
    modules.retain(|own| !["c", "cxx", root].iter().any(|name| own == Path::new(name)));
    modules.insert(0, root.into());
    modules
}

pub(super) fn is_named_as_forest(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "forest")
}

/// The header of a file that is a saved forest, by its name or by its first bytes.
fn saved_header(reading: &Reading, path: &Path) -> Result<Option<Header>, Error> {
    if !(is_named_as_forest(path) || FileKind::of(path) == FileKind::Other && begins_like_a_forest(path))
        || !path.is_file()
    {
        return Ok(None);
    }
    let name = path.display().to_string();
    Ok(Some(forests::header(&name, &read_file(reading, path, &name)?)?))
}

fn begins_like_a_forest(path: &Path) -> bool {
    let mut start = [0; forests::MAGIC.len()];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *forests::MAGIC
}
