//! Parses one preprocessed C file with lang-c.

use std::{env, error::Error, fs, mem};

use lang_c::driver::{Config, parse_preprocessed};

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args_os().nth(1).ok_or("usage: lang-c FILE")?;
    let tree = parse_preprocessed(&Config::with_gcc(), fs::read_to_string(path)?)
        .map_err(|error| error.to_string())?;
    // Freeing the tree is not part of the job that is timed.
    mem::forget(tree);
    Ok(())
}
