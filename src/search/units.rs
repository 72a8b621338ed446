//! The matches in a unit, with those that only the own texts of its files have.

use super::matches::{Match, Text, holds, path_from_here};
use super::patterns::find;
use super::places::{placed, token_at};
use crate::{Error, Node, Unit};
use secateur_preprocess::{File, Origin};
use secateur_runtime::ids::TokenId;
use secateur_search::Pattern;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

/// A file of a unit that is searched.
pub(super) struct Part {
    pub(super) text: Arc<Text>,
    /// The uses of macros that the unit has read in it, sorted by their starts.
    uses: Vec<Range<usize>>,
    /// For each of those, the furthest end of one up to it.
    reach: Vec<usize>,
}

/// The files of a unit that are searched, by their names.
pub(super) struct Parts<'u> {
    pub(super) unit: &'u Unit<'u>,
    pub(super) all: Vec<Part>,
    indexes: HashMap<&'u str, usize>,
}

impl Part {
    pub(super) fn uses_macros(&self) -> bool {
        !self.uses.is_empty()
    }

    /// The uses of macros that begin in some bytes.
    fn uses_in(&self, bytes: &Range<usize>) -> &[Range<usize>] {
        let [start, end] = [bytes.start, bytes.end].map(|at| self.uses.partition_point(|own| own.start < at));
        &self.uses[start..end]
    }

    /// Whether some bytes hold a use of a macro, or are in the arguments of one.
    fn touches_macro(&self, bytes: &Range<usize>) -> bool {
        let before = self.uses.partition_point(|own| own.start < bytes.end).checked_sub(1);
        before.is_some_and(|last| self.reach[last] > bytes.start)
    }

    /// Joins the matches of the unit to those of the own text. With `is_exact`, the unit alone decides about text with no
    /// macro in it.
    pub(super) fn merge(&self, expanded: Vec<Match>, own: &[Match], is_exact: bool) -> Vec<Match> {
        let own = own.iter().filter(|own| !is_exact || self.touches_macro(&own.bytes));
        let mut all: HashMap<Range<usize>, Match> = own.map(|own| (own.bytes.clone(), own.clone())).collect();
        for found in expanded {
            let is_captured = |bytes: &Range<usize>| found.captures.iter().any(|own| holds(&own.bytes, bytes));
            let has_macro = !self.uses_in(&found.bytes).iter().all(is_captured);
            let known =
                all.entry(found.bytes.clone()).or_insert_with(|| Match { is_in_macro: has_macro, ..found.clone() });
            known.is_in_macro |= found.is_in_macro;
            known.is_exposed |= found.is_exposed;
            known.is_assumed &= found.is_assumed;
        }
        let mut all: Vec<Match> = all.into_values().collect();
        all.sort_by_key(Match::order);
        all
    }
}

impl<'u> Parts<'u> {
    /// The files of `most` or of a nearer origin that are `wanted`.
    pub(super) fn new(unit: &'u Unit<'u>, most: Origin, wanted: impl Fn(&File) -> bool) -> Self {
        let (mut own, source) = (Self { unit, all: Vec::new(), indexes: HashMap::new() }, unit.source());
        let Some(map) = source.map() else { return own };
        let (language, dialect) =
            (unit.lexed.grammar.declared_language().unwrap_or_default(), &source.configuration.dialect);
        let mut seen = std::collections::HashSet::new();
        for (file, is_main) in map.files(most).filter(|own| seen.insert(own.0.name()) && wanted(own.0)) {
            let path = if is_main {
                file.name().into()
            } else {
                path_from_here(&source.configuration.directory.join(file.name()))
            };
            own.indexes.insert(file.name(), own.all.len());
            let text = Arc::new(Text { path, file: file.clone(), language, dialect: dialect.clone() });
            own.all.push(Part { text, uses: Vec::new(), reach: Vec::new() });
        }
        for (file, bytes) in
            map.uses().filter(|_| !own.all.is_empty()).map(|places| map.bytes(places)).collect::<Vec<_>>()
        {
            own.index(file)
                .into_iter()
                .for_each(|index| own.all[index].uses.push(bytes.start as usize..bytes.end as usize));
        }
        for part in &mut own.all {
            part.uses.sort_by_key(|own| own.start);
            let furthest = |reach: &mut usize, own: &Range<usize>| {
                *reach = own.end.max(*reach);
                Some(*reach)
            };
            part.reach = part.uses.iter().scan(0, furthest).collect();
        }
        own
    }

    pub(super) fn index(&self, file: &File) -> Option<usize> {
        self.indexes.get(file.name()).copied()
    }

    /// Whether a line marker stands between two tokens, so that another file may.
    fn has_marker(&self, first: TokenId, last: TokenId) -> bool {
        let tokens = &self.unit.lexed.tokens;
        let after = &tokens.markers()[tokens.markers().partition_point(|own| own.start < tokens.start(first))..];
        after.first().is_some_and(|own| own.start < tokens.start(last))
    }

    /// The unit's matches in each file.
    pub(super) fn matches(&self, pattern: &Pattern, is_expanded: bool) -> Result<Vec<Vec<Match>>, Error> {
        let mut all = vec![Vec::new(); self.all.len()];
        let is_wanted = |item: Node<'_>| {
            let Some((first, last)) = item.tokens() else { return false };
            let ends = [first, last].map(|own| token_at(self.unit, own).map(|own| own.0));
            let is_searched = |file: Option<&File>| file.is_none_or(|own| self.index(own).is_some());
            ends.into_iter().any(is_searched) || self.has_marker(first, last)
        };
        for found in find(pattern, self.unit, is_expanded, is_wanted)? {
            let found = placed(&found, |file| self.index(file).map(|index| self.all[index].text.clone()));
            found.into_iter().for_each(|own| all[self.indexes[own.text.file.name()]].push(own));
        }
        Ok(all)
    }
}
