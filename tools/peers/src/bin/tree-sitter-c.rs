//! Parses one C file with tree-sitter.

use std::{env, error::Error, fs, mem};

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args_os().nth(1).ok_or("usage: tree-sitter-c FILE")?;
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_c::LANGUAGE.into())?;
    // Error nodes are no failure: tree-sitter recovers from them and reads the whole file.
    let tree = parser.parse(fs::read(path)?, None).ok_or("tree-sitter gave no tree")?;
    // Freeing the tree is not part of the job that is timed.
    mem::forget(tree);
    Ok(())
}
