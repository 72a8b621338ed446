//! The generated file, put together from its parts.

use super::{data, functions, names, visits};
use crate::pipeline::Compiled;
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
    let complete = visits::visits(compiled, Goal::All);
    let pruning = match compiled.language.semantics.has_costs {
        true => {
            let parent = quote!(super);
            quote!(pub(super) use #parent::complete::visit;)
        }
        false => visits::visits(compiled, Goal::Prune),
    };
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
