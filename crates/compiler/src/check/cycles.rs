//! Knuth's exact test for cycles, with the edges that `ok` adds. It keeps apart the dependencies of
//! different trees, and runs only where the quick test, which merges them, has found a cycle.

use super::dependencies::{Dependencies, Summary};
use super::samples::{Found, Question, Samples, search};
use crate::grammar::Grammar;
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::ProductionId;

struct Cycle<'c> {
    grammar: &'c Grammar,
    dependencies: &'c Dependencies,
}

impl Question for Cycle<'_> {
    type State = Summary;
    type Goal = Diagnostic;

    fn step(&self, production: ProductionId, children: &[Option<&Summary>]) -> Result<Summary, Diagnostic> {
        let mut reach = self.dependencies.reach(self.grammar, production).over(children);
        reach.summary().map_err(|cycle| reach.explain(&cycle))
    }

    fn covers(&self, known: &Summary, new: &Summary) -> bool {
        !known.clone().grow(new)
    }
}

/// Checks that no tree has a cycle. `suspected` is what the quick test says.
pub(super) fn no_tree_has_one(
    grammar: &Grammar,
    dependencies: &Dependencies,
    suspected: Diagnostic,
) -> Result<(), Diagnostic> {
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
