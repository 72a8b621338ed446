//! Lists the variables and functions that each function of a C file uses, and where each is declared.

use secateur::c::{kinds, labels};
use secateur::{Grammar, Node, Options, Source};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let file = arguments.next().ok_or("usage: uses FILE [COMPILER FLAGS]")?;
    let grammar = Grammar::c();
    let source = Source::preprocess(file, &grammar, &arguments.collect::<Vec<_>>())?;
    let unit = grammar.resolve(source, &Options::new().facts(true))?;
    for error in unit.diagnostics() {
        eprintln!("{error}");
    }
    for function in unit.root().descendants().filter(|node| node.kind() == kinds::FUNCTION_DEFINITION) {
        println!("{}", function.child(labels::DECLARATOR).map(Node::text).unwrap_or_default());
        let mut seen = std::collections::HashSet::new();
        let names = function.descendants().filter(|node| node.kind() == kinds::IDENTIFIER_EXPRESSION);
        for declared in names.filter_map(Node::declaration).filter(|&declared| seen.insert(declared)) {
            if let Some(place) = declared.location() {
                println!("    {} from {}:{}", declared.text(), place.file, place.line);
            }
        }
    }
    Ok(())
}
