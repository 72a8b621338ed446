//! Prints which function of a C file calls which, as a Graphviz graph.
//!
//! `cargo run --example call_graph -- FILE [COMPILER FLAGS] | dot -Tsvg > calls.svg`

use secateur::{Error, Fact, Grammar, Node, Options, Source};
use std::collections::{BTreeMap, BTreeSet};
use std::process::ExitCode;

/// The facts by their offsets.
type Facts<'u> = BTreeMap<usize, Fact<'u>>;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let Some((file, flags)) = arguments.split_first() else {
        eprintln!("usage: call_graph FILE [COMPILER FLAGS]");
        return ExitCode::from(2);
    };
    let grammar = Grammar::c();
    let graph = Source::preprocess(file, &grammar, flags).and_then(|source| print_graph(&grammar, source));
    graph.unwrap_or_else(|error| {
        eprintln!("{error}");
        ExitCode::FAILURE
    })
}

fn print_graph(grammar: &Grammar, source: Source) -> Result<ExitCode, Error> {
    let unit = grammar.resolve(source, &Options::new().facts(true))?;
    let facts: Facts<'_> = unit.facts().map(|fact| (fact.offset(), fact)).collect();
    println!("digraph calls {{");
    for definition in unit.root().descendants().filter(|node| node.kind().ends_with("-definition")) {
        let Some((caller, body)) = defined(definition, &facts).zip(definition.child("body")) else { continue };
        // Headers have inline functions of their own.
        if caller.location().file == unit.source().name() {
            let caller = caller.name().unwrap_or_default();
            let callees: BTreeSet<&str> = body.descendants().filter_map(|node| called(node, &facts)).collect();
            println!("    \"{caller}\"");
            callees.iter().for_each(|callee| println!("    \"{caller}\" -> \"{callee}\""));
        }
    }
    println!("}}");
    let errors = unit.diagnostics();
    errors.iter().for_each(|error| eprintln!("{error}"));
    Ok(if errors.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The name that a function's definition declares.
fn defined<'u>(definition: Node<'u>, facts: &Facts<'u>) -> Option<Fact<'u>> {
    let mut inside = facts.range(definition.child("declarator")?.span()?).map(|(_, &fact)| fact);
    inside.find(|fact| fact.kind() == "declares-function")
}

/// The function that a node calls by name. A call through a pointer has none.
fn called<'u>(node: Node<'u>, facts: &Facts<'u>) -> Option<&'u str> {
    let mut function = node.child("function").filter(|_| node.kind() == "call")?;
    while function.kind() == "group" {
        function = function.child("inner")?;
    }
    let name = facts.get(&function.child("name")?.span()?.start)?;
    let declaration = name.target().and_then(|target| facts.get(&target));
    name.name().filter(|_| declaration.is_none_or(|declaration| declaration.kind() == "declares-function"))
}
