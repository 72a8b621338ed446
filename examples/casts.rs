//! Lists the casts in C files, which only a front end that knows the types' names can tell from
//! other parentheses. The files share one pool of threads.
//!
//! `cargo run --example casts -- FILE... [-- COMPILER FLAGS]`

use rayon::prelude::*;
use secateur::c::{kinds, labels};
use secateur::{Grammar, Node, Options, Source};
use std::ffi::OsString;
use std::process::ExitCode;

fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    let files: Vec<OsString> = arguments.by_ref().take_while(|argument| argument != "--").collect();
    let (flags, grammar): (Vec<OsString>, _) = (arguments.collect(), Grammar::c());
    if files.is_empty() {
        eprintln!("usage: casts FILE... [-- COMPILER FLAGS]");
        return ExitCode::from(2);
    }
    let lists: Vec<_> = files.par_iter().map(|file| casts(&grammar, file, &flags)).collect();
    for list in &lists {
        match list {
            Ok(lines) => print!("{lines}"),
            Err(error) => eprintln!("{error}"),
        }
    }
    if lists.iter().all(Result::is_ok) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// A line for each cast in the file itself, or the first error.
fn casts(grammar: &Grammar, file: &OsString, flags: &[OsString]) -> Result<String, String> {
    let unit = Source::preprocess(file, grammar, flags).and_then(|source| grammar.resolve(source, &Options::new()));
    let unit = unit.map_err(|error| error.to_string())?;
    if let Some(error) = unit.diagnostics().first() {
        return Err(error.to_string());
    }
    let line = |cast: Node<'_>| {
        let place = cast.location().filter(|place| place.file == unit.source().name())?;
        let (operand, ty) = (words(cast.child(labels::OPERAND)?), words(cast.child(labels::TYPE)?));
        Some(format!("{}:{}: {operand} as {ty}\n", place.file, place.line))
    };
    Ok(unit.root().descendants().filter(|node| node.kind() == kinds::CAST_EXPRESSION).filter_map(line).collect())
}

/// The text of a node on one line, without the preprocessor's line markers.
fn words(node: Node<'_>) -> String {
    let text = node.text();
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}
