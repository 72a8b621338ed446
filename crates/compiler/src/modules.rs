//! Finding and reading the modules of a grammar.

use crate::errors::Errors;
use crate::optional_imports::{Import, kept_modules, reachable};
use crate::syntax;
use crate::syntax::ast::{Declaration, Item, Word};
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::FileId;
use secateur_runtime::source::decode;
use std::io::Read;
use std::path::{Path, PathBuf};

/// A module that needs no file: its name, the path to show for it, and its text.
pub type Shipped = (&'static str, &'static str, &'static str);

/// The largest module.
const MAX_BYTES: usize = 1 << 22;

/// The text of a module.
#[derive(Clone, Debug)]
pub struct File {
    /// The path to show.
    pub name: String,
    /// Where it was read from, unless it is shipped.
    pub path: Option<PathBuf>,
    /// Its text.
    pub text: String,
}

impl File {
    /// Reads a module.
    pub fn read(path: &Path) -> std::io::Result<Self> {
        let mut bytes = Vec::new();
        // Even in UTF-32, this much is past the limit.
        std::fs::File::open(path)?.take(5 * MAX_BYTES as u64).read_to_end(&mut bytes)?;
        let text = String::from_utf8_lossy(&decode(&bytes)).replace("\r\n", "\n").replace('\r', "\n");
        Ok(Self { name: path.display().to_string(), path: Some(path.to_owned()), text })
    }

    /// A module that is shipped.
    pub fn shipped((_, name, text): Shipped) -> Self {
        Self { name: name.to_owned(), path: None, text: text.to_owned() }
    }
}

/// The texts that a grammar's spans point into.
#[derive(Clone, Debug, Default)]
pub struct Files(pub Vec<File>);

impl Files {
    /// The text at a span.
    pub fn text(&self, span: Span) -> &str {
        self.0[span.file].text.get(span.range()).unwrap_or_default()
    }

    /// The file and the line of a span, as `file:line`.
    pub fn place(&self, span: Span) -> String {
        let file = &self.0[span.file];
        let before = &file.text.as_bytes()[..span.start as usize];
        format!("{}:{}", file.name, before.iter().filter(|&&byte| byte == b'\n').count() + 1)
    }
}

/// The declarations of all modules. A module comes after those that it imports.
#[derive(Debug, Default)]
pub struct Modules {
    /// The declarations.
    pub declarations: Vec<Declaration>,
    /// The modules in the packages of the roots. Only these get warnings.
    pub own: Vec<FileId>,
    /// The modules that come from no file, and all that they import, such as a user's copy of one. In order.
    pub shipped: Vec<FileId>,
}

impl Modules {
    /// The items of the declarations.
    pub fn items(&self) -> impl DoubleEndedIterator<Item = &Item> {
        self.declarations.iter().map(|declaration| &declaration.item)
    }
}

struct Module {
    name: String,
    file: FileId,
    /// Taken when the module gets its turn.
    declarations: Option<Vec<Declaration>>,
}

struct Loader<'l> {
    files: &'l mut Files,
    shipped: &'l [Shipped],
    /// In the order of their files.
    known: Vec<Module>,
    imports: Vec<Import>,
    modules: Modules,
    errors: Errors,
}

/// Reads the prelude, the roots and all that they import. A root hides any other module of its name.
pub fn load(roots: Vec<File>, shipped: &[Shipped], files: &mut Files) -> Result<Modules, Errors> {
    let mut loader = Loader {
        files,
        shipped,
        known: Vec::new(),
        imports: Vec::new(),
        modules: Modules::default(),
        errors: Vec::new(),
    };
    let prelude = File::shipped(("prelude", "prelude.ag", include_str!("prelude.ag")));
    for file in std::iter::once(prelude).chain(roots) {
        if !loader.files.0.iter().any(|known| known.text == file.text) {
            loader.read(file, None);
        }
    }
    let roots = loader.known.len();
    (0..roots).for_each(|root| loader.take(root));
    let kept = kept_modules(roots, &loader.imports, &loader.modules.declarations);
    loader.modules.declarations.retain(|declaration| kept.contains(&declaration.span.file.index()));
    let package = |module: &Module| module.name.split('.').next().map(str::to_owned);
    let is_own = |module: &&Module| loader.known[1..roots].iter().any(|root| package(root) == package(module));
    loader.modules.own = loader.known.iter().filter(is_own).map(|module| module.file).collect();
    let built_in = (0..loader.known.len()).filter(|&index| loader.files.0[index].path.is_none());
    loader.modules.shipped = reachable(built_in, &loader.imports).into_iter().map(FileId::new).collect();
    loader.modules.shipped.sort_unstable();
    crate::errors::unless_any(loader.errors, loader.modules)
}

impl Loader<'_> {
    fn read(&mut self, file: File, wanted: Option<&Word>) -> usize {
        let id = FileId::new(self.files.0.len());
        let top = Span { file: id, start: 0, end: 0 };
        let parsed = match file.text.len() {
            ..=MAX_BYTES => syntax::parse(id, &file.text),
            _ => Err(Diagnostic::error(top, "a module can be at most 4 MiB long")),
        };
        let declarations = parsed.map_err(|error| self.errors.push(error)).unwrap_or_default();
        let declared = declarations.iter().find_map(|declaration| match &declaration.item {
            Item::Module(name) => Some(name),
            _ => None,
        });
        if let Some((declared, wanted)) = declared.zip(wanted).filter(|(declared, wanted)| declared.text != wanted.text)
        {
            let message = format!("this module is imported as `{}`", wanted.text);
            self.errors.push(Diagnostic::error(declared.span, message).note_at(wanted.span, "it is imported here"));
        }
        let stem = || Path::new(&file.name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let name = wanted.or(declared).map_or_else(stem, |name| name.text.clone());
        self.known.push(Module { name, file: id, declarations: Some(declarations) });
        self.files.0.push(file);
        self.known.len() - 1
    }

    fn take(&mut self, index: usize) {
        let Some(declarations) = self.known[index].declarations.take() else { return };
        for declaration in &declarations {
            let &Item::Import { ref names, is_optional } = &declaration.item else { continue };
            for name in names {
                match self.find(index, name) {
                    Ok(imported) => {
                        self.imports.push(Import { importer: index, imported, is_optional });
                        self.take(imported);
                    }
                    Err(error) => self.errors.push(error),
                }
            }
        }
        self.modules.declarations.extend(declarations);
    }

    fn find(&mut self, importer: usize, name: &Word) -> Result<usize, Diagnostic> {
        if let Some(known) = self.known.iter().position(|module| module.name == name.text) {
            return Ok(known);
        }
        let importer = &self.known[importer];
        let paths = self.files.0[importer.file]
            .path
            .as_deref()
            .map_or(Vec::new(), |path| candidates(path, &importer.name, &name.text));
        let file = if let Some(path) = paths.iter().find(|path| path.is_file()) {
            File::read(path)
                .map_err(|error| Diagnostic::error(name.span, format!("cannot read {}: {error}", path.display())))?
        } else if let Some(&module) = self.shipped.iter().find(|module| module.0 == name.text) {
            File::shipped(module)
        } else {
            let error = crate::errors::unknown("module", name, self.shipped.iter().map(|module| module.0));
            return Err(paths
                .iter()
                .fold(error, |error, path| error.note(format!("there is no file {}", path.display()))));
        };
        Ok(self.read(file, Some(name)))
    }
}

/// Where the module `wanted` can be, for the module `importer` at `path`.
///
/// The first part of a name is its package. The package `p` is a folder of any name, in which `p`
/// is `p.ag` and `p.a.b` is `a/b.ag`. Another package is a folder beside the importer or its package.
fn candidates(path: &Path, importer: &str, wanted: &str) -> Vec<PathBuf> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let up = |folder: PathBuf| {
        if folder.file_name().is_some() {
            folder.parent().map(Path::to_owned).unwrap_or_default()
        } else {
            folder.join("..")
        }
    };
    let own = (2..importer.split('.').count()).fold(folder.to_owned(), |folder, _| up(folder));
    let (package, rest) = wanted.split_once('.').unwrap_or((wanted, wanted));
    let file = format!("{}.ag", rest.replace('.', "/"));
    if importer.split('.').next() == Some(package) {
        return vec![own.join(file)];
    }
    let beside = (package == wanted).then(|| folder.join(&file));
    beside.into_iter().chain([folder.join(package).join(&file), up(own).join(package).join(&file)]).collect()
}
