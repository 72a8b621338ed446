//! What follows for each function from the functions that it calls.

use crate::expression::{Expression, Function};
use petgraph::graph::{DiGraph, NodeIndex};

/// Works out which functions are recursive, fallible or depend on the dialect or a setting.
pub(super) fn infer(functions: &mut [Function]) {
    let mut calls = DiGraph::<(), ()>::new();
    functions.iter().for_each(|_| _ = calls.add_node(()));
    for (caller, Function { body, repeat, fallible, needs_source, .. }) in functions.iter_mut().enumerate() {
        *fallible = repeat.is_some();
        body.walk(&mut |part| match part {
            Expression::Call(callee, _) => {
                _ = calls.update_edge(NodeIndex::new(caller), NodeIndex::new(callee.index()), ())
            }
            Expression::Native(native, _) => {
                *fallible |= native.fallible;
                *needs_source |=
                    ["setting", "learned", "add_cost", "stand_in"].iter().any(|name| native.is_builtin(name));
            }
            Expression::Feature(_) => *needs_source = true,
            _ => {}
        });
    }
    for group in petgraph::algo::kosaraju_scc(&calls) {
        let recursive = group.len() > 1 || calls.contains_edge(group[0], group[0]);
        let reached = || {
            group
                .iter()
                .flat_map(|&member| calls.neighbors(member).chain([member]))
                .map(|node| &functions[node.index()])
        };
        let (fallible, needs_source) =
            (recursive || reached().any(|each| each.fallible), reached().any(|each| each.needs_source));
        for member in group {
            let function = &mut functions[member.index()];
            (function.recursive, function.fallible, function.needs_source) = (recursive, fallible, needs_source);
        }
    }
}
