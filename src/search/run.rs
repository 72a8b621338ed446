//! Searching one file: which of its two readings are needed, and which matches meet the conditions.

use super::conditions::Meanings;
use super::matches::{Match, Searched, holds};
use super::own_text::{OwnText, Setting, known_in};
use super::patterns::{Patterns, has_names, partial_grammar};
use super::query::Search;
use super::units::Parts;
use crate::binary::is_binary;
use crate::preprocessor::{Input, Preprocessor};
use crate::{Error, Grammar, Options, Unit};
use secateur_preprocess::{File, Flags, Language, Origin};
use secateur_runtime::source::decode;
use secateur_search::Pattern;
use std::path::Path;

/// The matches in one file: of the pattern, and then of each pattern that is around it or not.
type Matches = Vec<Vec<Match>>;

/// Whether a match in an own text rests on a `(T)MACRO` that is one of the unit's compound `literals`.
fn takes_literal_for_cast(found: &Match, literals: &[Match]) -> bool {
    literals.iter().any(|literal| {
        let (text, start) = (&literal.text.file.text()[literal.bytes.clone()], literal.bytes.start);
        let is_own = found.bytes.contains(&start) && !found.captures.iter().any(|own| own.bytes.contains(&start));
        is_own && text.starts_with(b"(") && !text.ends_with(b"}")
    })
}

impl Unit<'_> {
    /// Searches the unit's main file; and unless the reading is partial, the headers that are not the system's.
    pub fn search(&self, search: &Search) -> Result<Searched, Error> {
        if self.source().map().is_some() {
            return search.in_unit(self, None, &Flags::default());
        }
        // A text that was not preprocessed has no places in a file yet.
        let (source, flags) = (self.source(), &Flags::default());
        let dialect = source.configuration.dialect.as_deref();
        let input = Input { name: source.name.clone(), path: None, bytes: source.text().to_vec(), flags, dialect };
        search.in_file(&Preprocessor::for_own_text(), &self.lexed.grammar, input, false)
    }
}

impl Search {
    pub(super) fn patterns(&self) -> impl Iterator<Item = &Patterns> {
        std::iter::once(&self.pattern).chain(self.around.iter().map(|own| &own.0))
    }

    /// Whether a text has the names that a match must have.
    fn may_match(&self, pattern: &Pattern, text: &[u8]) -> bool {
        let has = |name: &(String, bool)| has_names(text, &[name.0.clone().into_bytes()]);
        has_names(text, &pattern.names)
            && self.declared.iter().all(|own| own.names.is_empty() || own.names.iter().any(has))
    }

    pub(crate) fn in_file(
        &self,
        preprocessor: &Preprocessor,
        grammar: &Grammar,
        input: Input<'_>,
        is_open: bool,
    ) -> Result<Searched, Error> {
        let (mut grammar, flags, mut own) = (grammar.clone(), input.flags, None);
        let language = grammar.declared_language().unwrap_or_default();
        let other = partial_grammar(Language::Cxx).filter(|_| is_open && grammar.is(&Grammar::partial_c()));
        let Some(pattern) = self.pattern.get(&grammar).or_else(|| self.pattern.get(other.as_ref()?)) else {
            return Ok(Searched::default());
        };
        if partial_grammar(language).is_some_and(|own| own.is(&grammar)) {
            if !self.is_expanded && !self.may_match(&pattern, &decode(&input.bytes)) || is_binary(&input.bytes) {
                return Ok(Searched::default());
            } else if let Some(result) = self.by_shortcut(&pattern, &input, language, other.is_some())? {
                return Ok(result);
            }
            let read = |language| {
                let setting = Setting { language, dialect: input.dialect, flags, known: &[] };
                self.reader.read(Path::new(&input.name), input.bytes.clone(), setting, &Options::new())
            };
            let mut text = read(language)?;
            if let Some(other) = other.filter(|_| !text.unit.resolution.errors.is_empty()) {
                let again = read(Language::Cxx)
                    .ok()
                    .filter(|own| own.unit.resolution.errors.len() < text.unit.resolution.errors.len());
                (grammar, text) = again.map_or((grammar, text), |again| (other, again));
            }
            let (matches, errors) = (self.in_own_text(&text)?, text.errors(&pattern));
            let needs_more = !matches[0].is_empty() && (self.needs_meanings() || self.template.is_some());
            if !(needs_more || self.is_expanded || !errors.is_empty()) {
                if self.doubts(&text).is_empty() {
                    return Ok(Searched { matches: self.by_text(matches), errors });
                } else if !self.needs_meanings() && self.template.is_none() {
                    let (name, bytes, dialect) = (input.name.clone(), input.bytes.clone(), input.dialect);
                    let unit = grammar.resolve(preprocessor.source(&grammar, input)?, &Options::new().facts(true))?;
                    let setting = Setting { language: text.text.language, dialect, flags, known: &known_in(&unit) };
                    let text = self.reader.read(Path::new(&name), bytes, setting, &Options::new())?;
                    return Ok(Searched { matches: self.by_text(self.in_own_text(&text)?), errors });
                }
            }
            own = Some(text);
        }
        let source = preprocessor.source(&grammar, input)?;
        let map = source.map().ok_or_else(|| Error::Usage("a search needs the built-in preprocessor".to_owned()))?;
        let is_wanted = |file: &File| self.may_match(&pattern, file.text());
        if !(self.is_expanded && self.may_match(&pattern, source.text())
            || map.files(Origin::User).any(|own| is_wanted(own.0)))
        {
            return Ok(Searched::default());
        }
        self.in_unit(&grammar.resolve(source, &Options::new().facts(true))?, own, flags)
    }

    pub(super) fn doubts<'t>(&self, text: &'t OwnText) -> Vec<Vec<&'t str>> {
        self.patterns().filter_map(|own| own.get(&text.unit.lexed.grammar)).flat_map(|own| text.doubts(&own)).collect()
    }

    pub(super) fn in_own_text(&self, text: &OwnText) -> Result<Matches, Error> {
        let grammar = &text.unit.lexed.grammar;
        self.patterns().map(|own| own.get(grammar).map_or(Ok(Vec::new()), |own| text.matches(&own))).collect()
    }

    /// `main` is the own text of the main file, if that has been read.
    fn in_unit(&self, unit: &Unit<'_>, mut main: Option<OwnText>, flags: &Flags) -> Result<Searched, Error> {
        let (grammar, is_exact) = (&unit.lexed.grammar, !unit.lexed.grammar.is_partial());
        let Some(pattern) = self.pattern.get(grammar) else { return Ok(Searched::default()) };
        let is_wanted = |file: &File| self.is_expanded || self.may_match(&pattern, file.text());
        let parts = Parts::new(unit, if is_exact { Origin::User } else { Origin::Main }, is_wanted);
        let in_parts = |own: &Patterns| {
            own.get(grammar).map_or(Ok(vec![Vec::new(); parts.all.len()]), |own| parts.matches(&own, self.is_expanded))
        };
        let mut expanded = self.patterns().map(in_parts).collect::<Result<Vec<_>, _>>()?;
        let has_cast = |own: &Patterns| own.get(grammar).is_some_and(|own| own.kinds.contains("cast-expression"));
        let literals = (is_exact && self.patterns().any(has_cast)).then(|| self.literals.get(grammar)).flatten();
        let literals = literals.map(|own| parts.matches(&own, true)).transpose()?;
        let (mut found, mut errors) = (Vec::new(), unit.diagnostics());
        for (index, part) in parts.all.iter().enumerate() {
            let mut own = vec![Vec::new(); expanded.len()];
            if part.uses_macros() && self.may_match(&pattern, part.text.file.text()) {
                let read = |known: &[(&str, &str)]| {
                    let setting =
                        Setting { language: part.text.language, dialect: part.text.dialect.as_deref(), flags, known };
                    self.reader.read(&part.text.path, part.text.file.text().to_vec(), setting, &Options::new())
                };
                let text = main.take().map_or_else(|| read(&[]), Ok)?;
                let text = if self.doubts(&text).is_empty() { text } else { read(&known_in(unit))? };
                own = self.in_own_text(&text)?;
                for (matches, _) in own.iter_mut().zip(self.patterns()).filter(|own| has_cast(own.1)) {
                    literals.iter().for_each(|all| matches.retain(|own| !takes_literal_for_cast(own, &all[index])));
                }
                if !is_exact && text.errors(&pattern).is_empty() {
                    errors.clear();
                }
            }
            let merged = expanded
                .iter_mut()
                .zip(&own)
                .map(|(all, own)| part.merge(std::mem::take(&mut all[index]), own, is_exact));
            found.push(self.by_text(merged.collect()));
        }
        if self.needs_meanings() && found.iter().any(|own| !own.is_empty()) {
            self.by_meanings(&parts, &mut found);
        }
        Ok(Searched { matches: found.concat(), errors })
    }

    /// The matches that meet the conditions on text.
    pub(super) fn by_text(&self, mut all: Matches) -> Vec<Match> {
        let mut matches = all.remove(0);
        for (outer, (_, is_inside)) in all.iter().zip(&self.around) {
            let is_in = |own: &Match| {
                let before = &outer[..outer.partition_point(|other| other.order() < own.order())];
                before.iter().rev().any(|other| holds(&other.bytes, &own.bytes))
            };
            matches.retain(|own| is_in(own) == *is_inside);
        }
        for (hole, expression) in &self.expressions {
            matches.retain(|own| {
                own.captured(hole).is_some_and(|hole| expression.is_match(&own.text.file.text()[hole.bytes.clone()]))
            });
        }
        matches
    }

    /// Keeps those of each file that meet the conditions on types and declarations.
    fn by_meanings(&self, parts: &Parts<'_>, found: &mut [Vec<Match>]) {
        let meanings = Meanings::new(parts, &self.types);
        for (index, (hole, _)) in self.types.iter().enumerate() {
            let spellings = meanings.spellings(index);
            for (part, matches) in found.iter_mut().enumerate() {
                matches.retain(|own| {
                    own.captured(hole).is_some_and(|hole| meanings.has_type(part, &hole.bytes, &spellings))
                });
            }
        }
        for place in &self.declared {
            let declared = meanings.declared(place);
            for (part, matches) in found.iter_mut().enumerate() {
                matches.retain(|own| meanings.refers(part, own, place, &declared, self.is_expanded));
            }
        }
    }
}
