//! Prints which function of a C file calls which, as a Graphviz graph.
//!
//! `cargo run --example call_graph -- FILE [COMPILER FLAGS] | dot -Tsvg > calls.svg`

use secateur::c::{kinds, labels};
use secateur::{Error, Fact, Grammar, Node, Options, Source};
use std::collections::BTreeSet;
use std::process::ExitCode;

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
    println!("digraph calls {{");
    let is_definition =
        |node: &Node<'_>| matches!(node.kind(), kinds::FUNCTION_DEFINITION | kinds::OLD_STYLE_DEFINITION);
    for definition in unit.root().descendants().filter(is_definition) {
        let Some((caller, body)) = defined(definition).zip(definition.child(labels::BODY)) else { continue };
        // Headers have inline functions of their own.
        if caller.location().file == unit.source().name() {
            let caller = caller.name().unwrap_or_default();
            let callees: BTreeSet<&str> = body.descendants().filter_map(called).collect();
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
fn defined(definition: Node<'_>) -> Option<Fact<'_>> {
    let mut inside = definition.child(labels::DECLARATOR)?.descendants().filter_map(Node::fact);
    inside.find(|fact| fact.kind() == "declares-function")
}

/// The function that a node calls by name. A call through a pointer has none.
fn called(node: Node<'_>) -> Option<&str> {
    let mut function = node.child(labels::FUNCTION).filter(|_| node.kind() == kinds::CALL)?;
    while function.kind() == kinds::GROUP {
        function = function.child(labels::INNER)?;
    }
    // A function can be called with no declaration.
    let declared = function.declaration().and_then(Node::fact);
    function.fact()?.name().filter(|_| declared.is_none_or(|fact| fact.kind() == "declares-function"))
}
