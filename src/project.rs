//! Files that are read alike: with some flags, from a compilation database, or from memory.

use crate::preprocessor::{Input, Preprocessor, language_of};
use crate::reuse::{DEFAULT_REUSE_LIMIT, Reuse};
use crate::source::{Configuration, read_file};
use crate::{Error, Grammar, Match, Options, Rewrite, Search, Searched, Source, Unit};
use secateur_preprocess::{DatabaseError, FileKind, Flags, Language, absolute, read_database};
use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How a database says that one file is compiled.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The file, from the root.
    pub path: PathBuf,
    /// The file as the command spells it.
    pub spelled: PathBuf,
    /// Its flags, which most files of a project share; or why they cannot be had.
    pub flags: Result<Arc<Flags>, String>,
}

/// The entries for C and C++ of a `compile_commands.json`.
#[derive(Debug, Default)]
pub struct Database {
    name: String,
    /// In the order of the file.
    pub entries: Vec<Entry>,
    /// The first entry for each path.
    firsts: HashMap<PathBuf, usize>,
}

impl Database {
    /// Reads the file at `path`, or the `compile_commands.json` in that folder.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let path = if path.is_dir() { &path.join("compile_commands.json") } else { path };
        let (mut own, mut known) =
            (Self { name: path.display().to_string(), ..Self::default() }, hashbrown::HashSet::new());
        let result = read_database(path, &mut |secateur_preprocess::Compilation { path, spelled, flags }| {
            let flags = flags.map(|flags| Arc::clone(known.get_or_insert(Arc::new(flags))));
            own.firsts.entry(path.clone()).or_insert(own.entries.len());
            own.entries.push(Entry { path, spelled, flags });
        });
        match result {
            Ok(()) => Ok(own),
            Err(DatabaseError::Unreadable(error)) => Err(Error::Read(own.name, error)),
            Err(DatabaseError::Malformed(message)) => Err(Error::Usage(message)),
        }
    }

    /// The first entry for a file. A relative path is from the current folder, or else from that of an entry.
    pub fn entry(&self, path: &Path) -> Result<&Entry, Error> {
        let by_link = || {
            let real = path.canonicalize().ok()?;
            let namesakes = self.entries.iter().filter(|entry| entry.path.file_name() == real.file_name());
            { namesakes }.find(|entry| entry.path.canonicalize().is_ok_and(|own| own == real))
        };
        let by_spelling = || self.entries.iter().find(|entry| entry.spelled == path && !path.exists());
        let found =
            self.firsts.get(&absolute(path)).map(|&index| &self.entries[index]).or_else(by_link).or_else(by_spelling);
        found.ok_or_else(|| Error::Usage(format!("{} has no entry of C or C++ for {}", self.name, path.display())))
    }
}

/// Reads C and C++ files as their authors wrote them.
///
/// A project holds a compiler's flags, perhaps a compilation database, and texts that stand in for files. It asks the
/// compiler for its macros and folders at most once for each set of flags, and can serve many threads at once.
///
/// It works each header once for all files and threads, so reading another file, or an edited one again, costs about
/// that file's own text. Each call sees the headers as they are then.
///
/// ```
/// use secateur::{Options, Project};
///
/// let mut project = Project::new().flags(&["-std=c99", "-Iinclude"])?;
/// project.overlay("include/cell.h", "typedef int cell;");
/// project.overlay("main.c", "#include <cell.h>\nvoid f(void) { cell * first; }");
/// let unit = project.resolve("main.c", &Options::new().facts(true))?;
/// let used = unit.facts().find(|fact| fact.kind() == "uses-type").unwrap();
/// assert_eq!(used.location().to_string(), "main.c:2:16");
/// assert_eq!(used.declared().unwrap().to_string(), "include/cell.h:1:13");
/// # Ok::<(), secateur::Error>(())
/// ```
#[derive(Debug)]
pub struct Project {
    flags: Flags,
    database: Option<Database>,
    grammar: Option<Grammar>,
    pub(crate) is_partial: bool,
    pub(crate) preprocessor: Preprocessor,
}

impl Default for Project {
    fn default() -> Self {
        let (flags, database, grammar, is_partial, preprocessor) = Default::default();
        Self { flags, database, grammar, is_partial, preprocessor }.reuse_limit(DEFAULT_REUSE_LIMIT)
    }
}

impl Project {
    /// A project with no flags.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a compiler's flags for every file, after those of a database. `-std=` is the dialect.
    pub fn flags(self, flags: &[impl AsRef<OsStr>]) -> Result<Self, Error> {
        Ok(Self { flags: self.flags.followed_by(&Flags::parse(flags).map_err(Error::Usage)?), ..self })
    }

    /// Takes each file's flags from a `compile_commands.json`, or from the one in a folder. A file that it does not
    /// list is an error.
    pub fn database(self, path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self { database: Some(Database::read(path.as_ref())?), ..self })
    }

    /// Allows running the compilers that the database names, if their paths match a pattern such as
    /// `/opt/*/bin/*-gcc`. Without that, every entry is read as `$CC` would read it.
    pub fn query_driver(mut self, pattern: impl Into<String>) -> Self {
        self.preprocessor.allowed_drivers.push(pattern.into());
        self
    }

    /// Limits the memory in which files share the work on their headers; the default is 512 MiB. At the limit all of
    /// it is dropped, and it fills again. With 0 each file is read by itself, which is faster for just one.
    pub fn reuse_limit(mut self, bytes: usize) -> Self {
        self.preprocessor.reuse = Some(Reuse::new(bytes, true));
        self
    }

    /// Whether files are read as under `--partial`: with [`Grammar::partial_c`] or its like for C++.
    pub fn partial(self, is_partial: bool) -> Self {
        Self { is_partial, ..self }
    }

    /// Reads every file with this grammar, and not with C or C++ by its flags and name.
    pub fn grammar(self, grammar: Grammar) -> Self {
        Self { grammar: Some(grammar), ..self }
    }

    /// Lets the file at `path` hold `text` from now on, whether or not there is such a file.
    pub fn overlay(&mut self, path: impl AsRef<Path>, text: impl Into<Vec<u8>>) {
        self.preprocessor.files.overlay(path.as_ref(), text.into().into());
    }

    /// The files of the database, each once and in its order.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.database.iter().flat_map(|own| {
            let firsts = own.entries.iter().enumerate().filter(|(index, entry)| own.firsts[&entry.path] == *index);
            firsts.map(|(_, entry)| &*entry.path)
        })
    }

    /// Preprocesses a file and resolves it. A file that ends in `.i` or `.ii` is read as it is.
    pub fn resolve(&self, path: impl AsRef<Path>, options: &Options) -> Result<Unit<'static>, Error> {
        let file = self.file(path.as_ref(), options)?;
        let grammar = if options.types { file.grammar.with_types() } else { file.grammar.clone() };
        in_either_language(&grammar, file.path, file.is_open, |grammar| {
            let input = self.input(&file, grammar, options)?;
            if !matches!(FileKind::of(file.path), FileKind::Preprocessed(_)) && grammar.is_preprocessed() {
                return self.preprocessor.resolve(grammar, input, options);
            }
            let configuration = Configuration::as_it_is(input.flags, input.dialect);
            grammar.resolve(Source { configuration, ..Source::new(input.name, input.bytes)? }, options)
        })
    }

    /// Searches a file; and unless the reading is partial, the headers of the project that it includes.
    ///
    /// ```
    /// # use secateur::{Project, Search};
    /// let mut project = Project::new().partial(true);
    /// project.overlay("a.c", "int f(int n) { return ~twice(n + 1); }");
    /// let search = Search::new("twice($X)")?;
    /// let matches = project.search("a.c", &search)?.matches;
    /// assert_eq!(matches[0].capture("X").unwrap(), "n + 1");
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn search(&self, path: impl AsRef<Path>, search: &Search) -> Result<Searched, Error> {
        let options = &Options::new();
        let file = self.file(path.as_ref(), options)?;
        search.in_file(&self.preprocessor, &file.grammar, self.input(&file, &file.grammar, options)?, file.is_open)
    }

    /// Works out what a search's matches become, with each file as the project has it now.
    pub fn rewrite(&self, search: &Search, matches: &[Match]) -> Result<Vec<Rewrite>, Error> {
        let errors = |path: &Path, bytes| {
            let options = &Options::new();
            let file = self.file(path, options).ok()?;
            let input = Input { bytes, ..self.input(&file, &file.grammar, options).ok()? };
            Some(crate::search::count_errors(&self.preprocessor, &file.grammar, input))
        };
        search.rewrite_all(matches, &|path| self.bytes(path), &errors)
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, Error> {
        let overlaid = self.preprocessor.files.overlaid(path);
        overlaid.map_or_else(|| read_file(path, &path.display().to_string()), |text| Ok(text.to_vec()))
    }

    fn file<'f>(&'f self, mut path: &'f Path, options: &Options) -> Result<File<'f>, Error> {
        let (flags, spelled) = match self.database.as_ref().map(|database| database.entry(path)).transpose()? {
            Some(entry) => {
                path =
                    if path.exists() || self.preprocessor.files.overlaid(path).is_some() { path } else { &entry.path };
                (entry.flags.clone().map_err(Error::Usage)?.followed_by(&self.flags), &*entry.spelled)
            }
            None => (self.flags.clone(), path),
        };
        let language = language_of(path, &flags, options.dialect.as_deref());
        let shipped = || Grammar::for_language(language.unwrap_or_default(), self.is_partial, path);
        let grammar = self.grammar.clone().map_or_else(shipped, Ok)?;
        Ok(File { path, spelled, flags, grammar, is_open: language.is_none() && self.grammar.is_none() })
    }

    fn input<'i>(&self, file: &'i File<'_>, grammar: &Grammar, options: &'i Options) -> Result<Input<'i>, Error> {
        let File { path, spelled, flags, .. } = file;
        let language = language_of(path, flags, options.dialect.as_deref()).unwrap_or_default();
        let dialect =
            options.dialect.as_deref().or(flags.dialect(Some(grammar.declared_language().unwrap_or(language))));
        dialect.map(|name| crate::options::dialect(grammar.language(), name)).transpose()?;
        let name = path.display().to_string();
        Ok(Input { name, path: Some(spelled.into()), bytes: self.bytes(path)?, flags, dialect })
    }
}

/// How a project reads one file.
struct File<'f> {
    path: &'f Path,
    /// Its path from the directory of the flags.
    spelled: &'f Path,
    flags: Flags,
    grammar: Grammar,
    /// Whether nothing says which language it is.
    is_open: bool,
}

/// Resolves a file with `grammar`. If that is the partial one of C and finds errors in a `.h` file whose language
/// `is_open`, that of C++ is tried too, and the unit with fewer errors is the result.
pub fn in_either_language<E>(
    grammar: &Grammar,
    path: &Path,
    is_open: bool,
    resolve: impl Fn(&Grammar) -> Result<Unit<'static>, E>,
) -> Result<Unit<'static>, E> {
    let unit = resolve(grammar)?;
    let is_open = is_open && path.extension().is_some_and(|own| own == "h") && grammar.is(&Grammar::partial_c());
    let other =
        Grammar::for_language(Language::Cxx, true, path).ok().filter(|_| is_open && !unit.resolution.errors.is_empty());
    let other = other.and_then(|grammar| resolve(&grammar).ok());
    Ok(other.filter(|own| own.resolution.errors.len() < unit.resolution.errors.len()).unwrap_or(unit))
}
