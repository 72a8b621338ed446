//! What the build script of a grammar's crate calls.

use super::file::write;
use crate::modules::{File, Shipped};
use crate::options::Options;
use crate::pipeline::{Compiled, compile};
use quote::quote;
use std::io;
use std::path::{Path, PathBuf};

/// For a build script: compiles the grammar at `path`, and writes it to `OUT_DIR` under the stem of
/// that path. Errors in the grammar are shown and end the build.
pub fn build(path: impl AsRef<Path>, options: Options<'_>) -> Compiled {
    let path = path.as_ref();
    or_exit(|| {
        let root = File::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let result = compile(vec![root], options);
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
