//! Rust for a grammar: its tables as static data, and its plan as functions.
//!
//! The code uses one type for all values and takes no identifier from the grammar but those of its constants,
//! so nothing in a grammar that passed the checks can make it fail to compile.

mod data;
mod functions;
mod names;
mod visits;

use crate::modules::{File, Shipped};
use crate::{Compiled, Options};
use quote::quote;
use secateur_runtime::language::Goal;
use std::io;
use std::path::{Path, PathBuf};

/// Writes the file `output`, and the large tables beside it. The file defines `LANGUAGE`, the evaluator
/// `Generated` and the modules `kinds` and `labels`, and needs the crate `secateur_runtime`.
pub fn write(compiled: &Compiled, output: &Path) -> io::Result<()> {
    let mut tables = data::Binaries::new(&output.file_stem().unwrap_or_default().to_string_lossy());
    let language = data::language(&compiled.language, &mut tables);
    let functions = functions::functions(&compiled.grammar.functions);
    let [pruning, complete] = [Goal::Prune, Goal::All].map(|goal| visits::visits(compiled, goal));
    let file = quote! {
        use secateur_runtime::evaluation::{Context, Evaluator};
        use secateur_runtime::forest::Ref;
        use secateur_runtime::ids::*;
        use secateur_runtime::language::*;
        use secateur_runtime::value::{Object, Store, Value};
        use std::borrow::Cow::Borrowed;

        /// The tables of the grammar.
        pub static LANGUAGE: Language = #language;

        /// The rules of the grammar.
        pub struct Generated;

        impl Evaluator for Generated {
            fn visit<'a>(&self, cx: &mut Context<'a>, symbol: SymbolId, node: Ref, inherited: &[Value<'a>], synthesized: &mut [Value<'a>]) -> Ref {
                match cx.goal {
                    Goal::Prune => pruning::visit(cx, symbol, node, inherited, synthesized),
                    Goal::All => complete::visit(cx, symbol, node, inherited, synthesized),
                }
            }

            fn call<'a>(&self, store: &mut Store<'a>, function: FunctionId, arguments: &[Value<'a>]) -> Value<'a> {
                call(store, function, arguments)
            }
        }

        #functions
        mod pruning { use super::*; #pruning }
        mod complete { use super::*; #complete }
    };
    let names = names::modules(&compiled.language);
    let file = syn::parse2(quote! {
        #[allow(unused, clippy::all)]
        mod generated { use super::*; #file }
        pub use generated::{Generated, LANGUAGE};
        #names
    });
    let (text, folder) = (prettyplease::unparse(&file.map_err(io::Error::other)?), output.parent().unwrap_or(output));
    let files = tables.into_files().map(|(name, bytes)| (folder.join(name), bytes));
    replace_all(&files.chain([(output.to_owned(), text.into_bytes())]).collect::<Vec<_>>())
}

/// Puts the files in their places only when all of them are written.
fn replace_all(files: &[(PathBuf, Vec<u8>)]) -> io::Result<()> {
    let draft = |path: &Path| PathBuf::from([path.as_os_str(), "partial".as_ref()].join(".".as_ref()));
    let written = files.iter().try_for_each(|(path, bytes)| std::fs::write(draft(path), bytes));
    let result = written.and_then(|()| files.iter().rev().try_for_each(|(path, _)| std::fs::rename(draft(path), path)));
    result.inspect_err(|_| files.iter().for_each(|(path, _)| _ = std::fs::remove_file(draft(path))))
}

/// For a build script: compiles the grammar at `path`, and writes it to `OUT_DIR` under the stem of
/// that path. Errors in the grammar are shown and end the build.
pub fn build(path: impl AsRef<Path>, options: Options<'_>) -> Compiled {
    let path = path.as_ref();
    or_exit(|| {
        let root = File::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let result = crate::compile(vec![root], options);
        let files = result.as_ref().map_or_else(|rejected| &rejected.files, |compiled| &compiled.files);
        files
            .0
            .iter()
            .flat_map(|file| &file.path)
            .for_each(|path| println!("cargo::rerun-if-changed={}", path.display()));
        let compiled = result?;
        write(&compiled, &output_folder()?.join(path.file_name().unwrap_or_default()).with_extension("rs"))?;
        Ok(compiled)
    })
}

/// For a build script: writes `OUT_DIR/modules.rs`, the [`Shipped`] list of all modules in the crate's
/// folder, as the package `package`. If the crate has `links = "secateur-PACKAGE"`, the build scripts
/// of the crates that depend on it get these modules from [`shipped`].
pub fn ship(package: &str) {
    or_exit(|| {
        println!("cargo::metadata=modules={}", std::env::current_dir()?.display());
        let entries = module_paths(Path::new("."))?.into_iter().map(|path| {
            println!("cargo::rerun-if-changed={path}");
            let (name, shown) = names(package, &path);
            quote!((#name, #shown, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", #path))))
        });
        Ok(std::fs::write(output_folder()?.join("modules.rs"), quote!(&[#(#entries),*]).to_string())?)
    })
}

/// For a build script: the modules that a dependency of the crate [ships](ship) as `package`.
///
/// A build dependency on that crate would give them too, but its evaluator would be compiled twice.
pub fn shipped(package: &str) -> Vec<Shipped> {
    or_exit(|| {
        let folder = std::env::var_os(format!("DEP_SECATEUR_{}_MODULES", package.to_uppercase().replace('-', "_")));
        let folder = PathBuf::from(folder.ok_or_else(|| format!("no dependency ships the package `{package}`"))?);
        let read = |path: String| {
            let (name, shown) = names(package, &path);
            Ok((&*name.leak(), &*shown.leak(), &*File::read(&folder.join(path))?.text.leak()))
        };
        module_paths(&folder)?.into_iter().map(read).collect()
    })
}

/// The paths of all modules under `root`, from there and in order.
fn module_paths(root: &Path) -> io::Result<Vec<String>> {
    let (mut folders, mut modules) = (vec![PathBuf::new()], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in std::fs::read_dir(root.join(&folder))? {
            let path = folder.join(entry?.file_name());
            if root.join(&path).is_dir() && path != Path::new("target") {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "ag") {
                modules.push(path.to_string_lossy().replace('\\', "/"));
            }
        }
    }
    modules.sort();
    Ok(modules)
}

/// The name of the module at `path` in a package, and the path to show for it.
fn names(package: &str, path: &str) -> (String, String) {
    let inner = path.trim_end_matches(".ag").replace('/', ".");
    (if inner == package { inner } else { format!("{package}.{inner}") }, format!("{package}/{path}"))
}

fn output_folder() -> Result<PathBuf, &'static str> {
    std::env::var_os("OUT_DIR").map(PathBuf::from).ok_or("OUT_DIR is not set: this is for build scripts")
}

fn or_exit<T>(work: impl FnOnce() -> Result<T, Box<dyn std::error::Error>>) -> T {
    work().unwrap_or_else(|error| {
        eprintln!("{error}");
        std::process::exit(1)
    })
}
