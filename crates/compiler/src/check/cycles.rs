//! The check for cycles. The quick test of [`Dependencies`] merges the dependencies of all trees of a
//! symbol. Only if that finds a cycle does Knuth's exact test run, which keeps them apart. Both count
//! the edges that `ok` adds.

use super::attribute_set::AttributeSet;
use super::dependencies::{Dependencies, Summary};
use super::samples::{Found, Property, Samples, search};
use crate::errors::Errors;
use crate::grammar::{Grammar, Operand, Side};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{ProductionId, SymbolId};

/// Works out the dependencies of a well-defined grammar, and checks that it has no cycle.
pub fn non_circular(grammar: &Grammar) -> Result<Dependencies, Errors> {
    let mut all = Dependencies::default();
    while let Err((id, cycle)) = all.summarize(grammar) {
        let suspected = all.graph(grammar, id).explain(&cycle);
        if all.cycle_cuts.is_empty() {
            no_tree_has_one(grammar, &all, suspected.clone()).map_err(|error| vec![error])?;
        }
        let cut = cycle.into_iter().find(|operand| matches!(operand, Operand::Attribute(_, _, Side::Inherited)));
        all.cycle_cuts.insert((id, cut.ok_or_else(|| vec![suspected])?));
    }
    if !SymbolId::all(grammar.symbols.len()).any(|symbol| all.of_ok(symbol).meets(AttributeSet::DEFERRED)) {
        return Ok(all);
    }
    let culprit = grammar.production_ids().find(|&id| all.graph(grammar, id).ok().meets(AttributeSet::DEFERRED));
    let span = culprit.map(|id| grammar.productions[id].span).unwrap_or_default();
    let message = "here a `require` or a computed child needs a value that is known only after the tree is pruned";
    let note = "those are what deferred children give, circular attributes, and values whose order depends on the tree";
    Err(vec![Diagnostic::error(span, message).note(note)])
}

struct Cycle<'c> {
    grammar: &'c Grammar,
    dependencies: &'c Dependencies,
}

impl Property for Cycle<'_> {
    type State = Summary;
    type Witness = Diagnostic;

    fn step(&self, production: ProductionId, children: &[Option<&Summary>]) -> Result<Summary, Diagnostic> {
        let mut graph = self.dependencies.graph(self.grammar, production).over(children);
        graph.summary().map_err(|cycle| graph.explain(&cycle))
    }

    fn covers(&self, known: &Summary, new: &Summary) -> bool {
        !known.clone().grow(new)
    }
}

/// Checks that no tree has a cycle. `suspected` is what the quick test says.
fn no_tree_has_one(grammar: &Grammar, dependencies: &Dependencies, suspected: Diagnostic) -> Result<(), Diagnostic> {
    match search(grammar, &Cycle { grammar, dependencies }) {
        Found::Nothing => Ok(()),
        Found::TooMany => {
            Err(suspected.note("there are too many kinds of tree to tell whether one has all these edges"))
        }
        Found::Tree(tree, error) => {
            let samples = Samples::new(grammar);
            Err(samples
                .show(error, &samples.around(tree))
                .note("an attribute that is meant to can be declared `circular`"))
        }
    }
}
