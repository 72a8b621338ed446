//! Generated evaluators for users' own grammars.

use crate::grammar::{Tuning, compile};
use crate::{Diagnostic, Error};
use std::path::{Path, PathBuf};

/// Compiles modules to Rust in the file `output`, with its large tables in files beside it. Gives
/// the paths of the modules that were read.
pub fn generate(modules: &[impl AsRef<Path>], tuning: Tuning<'_>, output: &Path) -> Result<Vec<PathBuf>, Error> {
    let compiled = compile(modules, tuning)?;
    secateur_compiler::emit::write(&compiled, output)
        .map_err(|error| Error::Usage(format!("cannot write {}: {error}", output.display())))?;
    Ok(compiled.files.0.into_iter().filter_map(|file| file.path).collect())
}

/// For a build script: compiles modules, as [`Grammar::load`](crate::Grammar::load) does, to the Rust
/// that [`include_grammar!`](crate::include_grammar) takes under `name`. A mistake in them ends the build.
pub fn build_grammar(name: &str, modules: &[impl AsRef<Path>]) {
    let folder =
        std::env::var_os("OUT_DIR").ok_or(Error::Usage("OUT_DIR is not set: this is for build scripts".to_owned()));
    let error = |text: &dyn ToString| text.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    match folder.and_then(|folder| generate(modules, Tuning::default(), &Path::new(&folder).join(format!("{name}.rs"))))
    {
        Ok(read) => read.iter().for_each(|path| println!("cargo::rerun-if-changed={}", path.display())),
        Err(Error::Grammar(errors)) => errors.iter().for_each(|each: &Diagnostic| error(each)),
        Err(other) => error(&other),
    }
}

/// The [`Grammar`](crate::Grammar) that [`build_grammar`] compiled under a name; or with `file`, the one
/// that `secateur grammar build` wrote to a path.
///
/// `include_grammar!(pub mod plotter = "plotter")` is instead a module, with a function `grammar()`
/// and the constants `kinds::*` and `labels::*`.
#[macro_export]
macro_rules! include_grammar {
    ($visibility:vis mod $module:ident = $name:literal) => {
        $crate::include_grammar!($visibility mod $module = file concat!(env!("OUT_DIR"), "/", $name, ".rs"));
    };
    ($visibility:vis mod $module:ident = file $path:expr) => {
        /// A generated grammar.
        $visibility mod $module {
            use $crate::__runtime as secateur_runtime;
            include!($path);

            /// The grammar.
            pub fn grammar() -> $crate::Grammar {
                $crate::Grammar::__generated(&LANGUAGE, &Generated)
            }
        }
    };
    ($name:literal) => {
        $crate::include_grammar!(file concat!(env!("OUT_DIR"), "/", $name, ".rs"))
    };
    (file $path:expr) => {{
        mod grammar {
            use $crate::__runtime as secateur_runtime;
            include!($path);
        }
        $crate::Grammar::__generated(&grammar::LANGUAGE, &grammar::Generated)
    }};
}
