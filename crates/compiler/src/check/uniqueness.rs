//! `constituent` needs exactly one descendant, in every tree.

use super::samples::{Found, Property, Samples, search};
use crate::errors::Errors;
use crate::grammar::{Grammar, Unique};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::ProductionId;

/// Counts the descendants in each tree: none, one, or more.
struct Count<'c> {
    grammar: &'c Grammar,
    unique: &'c Unique,
}

impl Property for Count<'_> {
    type State = usize;
    type Witness = usize;

    fn step(&self, id: ProductionId, children: &[Option<&usize>]) -> Result<usize, usize> {
        let (production, Unique { child, attribute, .. }) = (&self.grammar.productions[id], self.unique);
        let count = |index: usize| children[index].copied().unwrap_or(0);
        let below: usize = production.contributors().map(|(index, _)| count(index)).sum();
        if let Some(seen @ (0 | 2..)) = (id == self.unique.production).then(|| child.map_or(below, count)) {
            return Err(seen);
        }
        Ok((below + production.additions.iter().filter(|added| added.0 == *attribute).count()).min(2))
    }

    fn covers(&self, known: &usize, new: &usize) -> bool {
        known == new
    }
}

/// Checks each `constituent`.
pub fn unique_constituents(grammar: &Grammar) -> Result<(), Errors> {
    let check = |unique: &Unique| {
        let (found, span) = (search(grammar, &Count { grammar, unique }), unique.span);
        let (tree, message) = match found {
            Found::Nothing => return None,
            Found::TooMany => {
                return Some(Diagnostic::error(span, "there are too many trees to tell whether this is unique"));
            }
            Found::Tree(tree, 0) => (tree, "this descendant can be missing"),
            Found::Tree(tree, _) => (tree, "there can be more than one such descendant"),
        };
        let samples = Samples::new(grammar);
        let error = samples.show(Diagnostic::error(span, message), &samples.around(tree));
        Some(error.note("`constituents` takes any number of them"))
    };
    crate::errors::unless_any(grammar.uniques.iter().filter_map(check).collect(), ())
}
