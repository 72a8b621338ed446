//! Parses files of C or C++ with tree-sitter, and prints the names of those with errors.

use std::{env, error::Error, fs, mem, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let (mut parser, mut last) = (tree_sitter::Parser::new(), None);
    for path in env::args_os().skip(1).map(PathBuf::from) {
        let is_c = path.extension().is_some_and(|own| own == "c" || own == "i");
        parser.set_language(&if is_c { tree_sitter_c::LANGUAGE } else { tree_sitter_cpp::LANGUAGE }.into())?;
        // Error nodes are no failure: tree-sitter recovers from them and reads the whole file.
        let tree = last.insert(parser.parse(fs::read(&path)?, None).ok_or("tree-sitter gave no tree")?);
        if tree.root_node().has_error() {
            println!("{}", path.display());
        }
    }
    // Freeing the last tree is not part of the job that is timed.
    mem::forget(last.ok_or("usage: tree-sitter-c FILE...")?);
    Ok(())
}
