//! Searching a file with no header, and with no body that lacks a name of the pattern. That is enough for most files.

use super::matches::{Match, Searched};
use super::own_text::{OwnText, Setting};
use super::query::Search;
use crate::preprocessor::Input;
use crate::{Error, Options};
use secateur_preprocess::Language;
use secateur_runtime::evaluation::BodyFilter;
use secateur_search::Pattern;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::Path;

/// With more names in doubt than this in one item, reading the headers costs less than trying what they could be.
const MOST_DOUBTS: u32 = 3;

/// A bit for each name in doubt, which differs from those of the other names in each of its items.
fn bits_of<'n>(doubts: &[Vec<&'n str>]) -> Option<HashMap<&'n str, u32>> {
    let (mut bits, mut items) = (HashMap::new(), BTreeMap::<&str, Vec<&[&str]>>::new());
    doubts.iter().for_each(|names| names.iter().for_each(|&name| items.entry(name).or_default().push(names)));
    for (name, items) in items {
        let taken = items.into_iter().flatten().filter_map(|own| bits.get(own)).fold(0u32, |taken, bit| taken | bit);
        bits.insert(name, Some(taken.trailing_ones()).filter(|&free| free < MOST_DOUBTS).map(|free| 1 << free)?);
    }
    Some(bits)
}

fn are_same(own: &[Match], others: &[Match]) -> bool {
    let bytes = |found: &Match| Vec::from_iter(found.captures.iter().map(|own| own.bytes.clone()));
    own.len() == others.len() && own.iter().zip(others).all(|(a, b)| a.bytes == b.bytes && bytes(a) == bytes(b))
}

impl Search {
    /// Which bodies are needed, unless a pattern could look into one that has no match itself, or compare two lambdas.
    fn body_filter(&self, pattern: &Pattern, language: Language) -> Option<BodyFilter> {
        let names = Vec::from_iter(pattern.holes.iter().filter_map(|own| own.name.as_ref()));
        let compares = language == Language::Cxx && HashSet::<_>::from_iter(&names).len() < names.len();
        let looks_inside = self.patterns().any(|own| own.text.contains('{') || own.text.contains("<%"));
        let is_safe = !(self.is_expanded || compares || looks_inside || pattern.names.is_empty());
        is_safe.then(|| BodyFilter { opening: "{", words: pattern.names.clone() })
    }

    /// The result, unless it could hang on more. With `is_open`, an error may mean that the language is another.
    pub(super) fn by_shortcut(
        &self,
        pattern: &Pattern,
        input: &Input<'_>,
        language: Language,
        is_open: bool,
    ) -> Result<Option<Searched>, Error> {
        let body_filter = self.body_filter(pattern, language);
        let Some(options) = body_filter.map(|own| Options { body_filter: Some(own), ..Options::new() }) else {
            return Ok(None);
        };
        let read = |known: &[(&str, &str)]| {
            let setting = Setting { language, dialect: input.dialect, flags: input.flags, known };
            self.reader.read(Path::new(&input.name), input.bytes.clone(), setting, &options)
        };
        let matches_of = |text: &OwnText| self.in_own_text(text).map(|own| self.by_text(own));
        let text = read(&[])?;
        let (mut matches, doubts) = (matches_of(&text)?, self.doubts(&text));
        let needs_more = !matches.is_empty() && (self.needs_meanings() || self.template.is_some());
        let has_errors = is_open && !text.unit.resolution.errors.is_empty() || !text.errors(pattern).is_empty();
        if needs_more || has_errors || doubts.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let doubts = Vec::from_iter(BTreeSet::from_iter(doubts));
        let Some(bits) = bits_of(&doubts) else { return Ok(None) };
        // If it makes no difference what the names of an item are, no header can make one.
        for types in 0..bits.values().max().map_or(0, |most| 2 * most) {
            let kind = |bit: u32| if types & bit == 0 { "declares-variable" } else { "declares-type" };
            let other = read(&Vec::from_iter(bits.iter().map(|(&name, &bit)| (name, kind(bit)))))?;
            if !self.doubts(&other).is_empty() || !are_same(&matches, &matches_of(&other)?) {
                return Ok(None);
            }
        }
        matches.iter_mut().for_each(|own| own.is_assumed = false);
        Ok(Some(Searched { matches, errors: Vec::new() }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_share_a_bit_only_if_they_share_no_item() {
        let bits = bits_of(&[vec!["a", "b"], vec!["b", "c"], vec!["a", "b", "d"], vec!["e"]]).unwrap();
        assert_eq!(["a", "b", "c", "d", "e"].map(|name| bits[name]), [1, 2, 1, 4, 1]);
        assert_eq!(bits_of(&[vec!["a", "b", "c", "d"]]), None);
    }
}
