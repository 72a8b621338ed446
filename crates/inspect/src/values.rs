//! Values for people: abridged, or as what changed from another. And fingerprints, by which values
//! of two versions of a grammar can be compared.

use crate::subject::{escape_controls, shortened};
use crate::trace::{Failure, Trace, with_stack};
use hashbrown::HashMap;
use secateur_compiler::types::{Type, Variant};
use secateur_runtime::ids::TokenId;
use secateur_runtime::value::Value;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

/// A map with no more entries than this is shown whole.
const FEW_ENTRIES: usize = 4;
/// With less room than this, a value's parts are not shown.
const LEAST: usize = 14;
/// How many levels of a value are shown.
const MAX_DEPTH: usize = 40;

/// How much of a value to show.
#[derive(Clone, Copy)]
pub(crate) struct Detail<'d, 'a> {
    /// About how many characters.
    pub(crate) limit: usize,
    /// The keys whose entries matter in a large map. Without them, its newest entries are shown.
    pub(crate) keys: Option<&'d [Value<'a>]>,
    depth: usize,
}

impl<'d, 'a> Detail<'d, 'a> {
    pub(crate) fn new(limit: usize, keys: Option<&'d [Value<'a>]>) -> Self {
        Self { limit, keys, depth: 0 }
    }

    fn inner(self, used: usize) -> Self {
        Self { limit: self.limit.saturating_sub(used).max(24), depth: self.depth + 1, ..self }
    }
}

/// Joins `count` parts, as many as fit.
fn listed<'d, 'a>(
    count: usize,
    detail: Detail<'d, 'a>,
    mut part: impl FnMut(usize, Detail<'d, 'a>) -> String,
) -> String {
    let mut text = String::new();
    for index in 0..count {
        text += if index == 0 { "" } else { ", " };
        if text.len() > detail.limit {
            return text + &format!("… {} more", count - index);
        }
        text += &part(index, detail.inner(text.len()));
    }
    text
}

fn hashed(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl<'a> Trace<'a> {
    fn variant(&self, ty: &Type, value: Value<'a>) -> Option<&'a Variant> {
        let &Type::Data(data) = ty else { return None };
        self.grammar.data[data].variants.get(value.tag() as usize)
    }

    /// A value on one line, much as the rule language writes it. A token is its text and its line.
    pub(crate) fn show(&mut self, ty: &Type, value: Value<'a>, detail: Detail<'_, 'a>) -> String {
        match (ty, self.variant(ty, value)) {
            _ if detail.depth > MAX_DEPTH => "…".to_owned(),
            (_, Some(variant)) if detail.limit < LEAST && !variant.fields.is_empty() => format!("{}(…)", variant.name),
            (Type::List(_) | Type::Map(..), _) if detail.limit < LEAST && value.is_true() => "…".to_owned(),
            (Type::Bool, _) => value.is_true().to_string(),
            (Type::Int, _) => value.as_int().to_string(),
            (&Type::Flags(data), _) => value.flags_text(self.grammar.data[data].names()),
            (Type::Empty, _) => "{}".to_owned(),
            (Type::Float, _) => format!("{:?}", value.as_float()),
            (Type::String, _) => shortened(format!("{:?}", value.as_text()), detail.limit.max(2 * LEAST)),
            (Type::Name, _) => format!("'{}'", escape_controls(self.subject.tokens.names().text(value.as_name()))),
            (Type::Token, _) => self.show_token(value.as_token().0),
            (Type::Tree(_), _) => format!("`{}`", shortened(self.spell_tree(value), detail.limit)),
            (Type::Production(..), _) => format!("production `{}`", self.production_text(value)),
            (Type::List(item), _) => format!("[{}]", self.show_items(item, value, 0..value.length(), detail)),
            (Type::Map(keys, values), _) => self.show_map(keys, values, value, detail),
            (_, Some(variant)) if variant.fields.is_empty() => variant.name.clone(),
            (_, Some(Variant { name, fields })) => {
                // Each field gets its share of what is left, so that a large one hides no other.
                let mut text = String::new();
                for (index, (field, ty)) in fields.iter().enumerate() {
                    let limit = detail.limit.saturating_sub(text.len()).max(detail.limit / 2) / (fields.len() - index);
                    let value = self.show(ty, value.field(index), Detail { limit, ..detail.inner(0) });
                    text += &format!("{}{field}: {value}", if index == 0 { "" } else { ", " });
                }
                format!("{name}({text})")
            }
            _ => format!("<{}>", ty.show(&self.grammar.data)),
        }
    }

    fn production_text(&self, production: Value<'a>) -> String {
        escape_controls(&production.production_text(&self.subject.rules.language.syntax.templates))
    }

    fn show_token(&self, token: u32) -> String {
        if token == 0 || token == self.subject.tokens.all().end {
            return if token == 0 { "nowhere" } else { "the end" }.to_owned();
        }
        let position = self.subject.position(token);
        let file = Path::new(position.file).file_name().filter(|_| position.file != self.subject.own_file());
        let file = file.map_or(String::new(), |file| escape_controls(&file.to_string_lossy()) + ":");
        format!("{}@{file}{}", shortened(self.subject.spelling(TokenId(token)), 40), position.line)
    }

    fn show_items(
        &mut self,
        ty: &Type,
        list: Value<'a>,
        range: std::ops::Range<usize>,
        detail: Detail<'_, 'a>,
    ) -> String {
        // One item of a rope can take as long to find as all of them.
        let all = if range.len() < detail.limit { list.items() } else { Vec::new() };
        listed(range.len(), detail, |index, detail| {
            let item = all.get(range.start + index).copied().or_else(|| list.item(range.start + index));
            self.show(ty, item.unwrap_or_default(), detail)
        })
    }

    fn show_entries(
        &mut self,
        keys: &Type,
        values: &Type,
        entries: &[(Value<'a>, Value<'a>)],
        detail: Detail<'_, 'a>,
    ) -> String {
        listed(entries.len(), detail, |index, detail| {
            format!("{}: {}", self.show(keys, entries[index].0, detail), self.show(values, entries[index].1, detail))
        })
    }

    fn show_map(&mut self, keys: &Type, values: &Type, map: Value<'a>, detail: Detail<'_, 'a>) -> String {
        if map.bindings().nth(FEW_ENTRIES).is_none() {
            return format!("{{{}}}", self.show_entries(keys, values, &map.entries(), detail));
        }
        let mut entries: Vec<(Value<'a>, Value<'a>)> = Vec::new();
        match detail.keys {
            Some(wanted) => {
                entries.extend(wanted.iter().filter_map(|&key| Some((key, self.cx.store.lookup(map, key)?))))
            }
            None => {
                for (key, value) in map.bindings().take((detail.limit / 50).clamp(1, 100)) {
                    if !entries.iter().any(|known| known.0.equals(key)) {
                        entries.insert(0, (key, value));
                    }
                }
            }
        }
        let shown = self.show_entries(keys, values, &entries, detail);
        format!("{{…{}{shown}}}", if shown.is_empty() { "" } else { ", " })
    }

    /// A value as what was done to `old`, which is called `name`; if it is made from that.
    pub(crate) fn show_change(
        &mut self,
        name: &str,
        ty: &Type,
        [old, new]: [Value<'a>; 2],
        detail: Detail<'_, 'a>,
    ) -> Option<String> {
        if old.is(new) {
            return Some(format!("{name}, unchanged"));
        }
        match ty {
            _ if detail.depth > MAX_DEPTH => None,
            Type::Map(keys, values) => self.map_change(name, keys, values, [old, new], detail),
            Type::List(item) => {
                let (before, after) = (old.items(), new.items());
                let at = if before.is_empty() { None } else { find(&after, &before, |a, b| a.equals(*b)) }?;
                let mut part = |range: std::ops::Range<usize>| {
                    (!range.is_empty()).then(|| format!("[{}]", self.show_items(item, new, range, detail)))
                };
                let parts = [part(0..at), Some(name.to_owned()), part(at + before.len()..after.len())];
                Some(parts.into_iter().flatten().collect::<Vec<_>>().join(" ++ "))
            }
            Type::String => {
                let (front, back) = new.as_text().split_once(old.as_text()).filter(|_| !old.as_text().is_empty())?;
                let part = |text: &str| (!text.is_empty()).then(|| shortened(format!("{text:?}"), detail.limit));
                Some(
                    [part(front), Some(name.to_owned()), part(back)]
                        .into_iter()
                        .flatten()
                        .collect::<Vec<_>>()
                        .join(" ++ "),
                )
            }
            _ => {
                let fields = self.variant(ty, new).filter(|_| old.tag() == new.tag())?.fields.iter().enumerate();
                let changed =
                    fields.filter(|&(index, _)| !old.field(index).is(new.field(index))).map(|(index, (field, ty))| {
                        let (pair, detail) = ([old.field(index), new.field(index)], detail.inner(0));
                        let change = self.show_change(&format!("{name}.{field}"), ty, pair, detail);
                        format!("{field}: {}", change.unwrap_or_else(|| self.show(ty, pair[1], detail)))
                    });
                let changed = changed.collect::<Vec<_>>().join(", ");
                Some(if changed.is_empty() { format!("{name}, unchanged") } else { format!("{name} with ({changed})") })
            }
        }
    }

    fn map_change(
        &mut self,
        name: &str,
        keys: &Type,
        values: &Type,
        [old, new]: [Value<'a>; 2],
        detail: Detail<'_, 'a>,
    ) -> Option<String> {
        let (added, lost): (Vec<_>, Vec<_>) = match new.bindings_since(old) {
            Some(count) => (new.bindings().take(count).collect::<Vec<_>>().into_iter().rev().collect(), Vec::new()),
            None => {
                let (before, mut after) = (old.entries(), new.entries());
                let lost: Vec<_> =
                    before.iter().copied().filter(|entry| self.cx.store.lookup(new, entry.0).is_none()).collect();
                after.retain(|&(key, value)| !self.cx.store.lookup(old, key).is_some_and(|known| known.equals(value)));
                (lost.len() * 2 < before.len()).then_some((after, lost))?
            }
        };
        let mut part = |word, entries: &[_]| match entries {
            [] => String::new(),
            _ => format!(" {word} {{{}}}", self.show_entries(keys, values, entries, detail)),
        };
        let change = part("plus", &added) + &part("less", &lost);
        Some(format!("{name}{}", if change.is_empty() { ", unchanged" } else { &change }))
    }

    /// What stands for a value that is not there.
    pub(crate) fn show_failure(&self, failure: Failure) -> String {
        match failure {
            Failure::Cut(..) => "no value, since no reading is ok".to_owned(),
            Failure::Fault(_, why) => format!("no value: {why}"),
            Failure::Cycle(_) => "no value, since it depends on a cycle".to_owned(),
            Failure::Undecided(_) => "no value, since several readings remain".to_owned(),
        }
    }

    /// A number that stands for a value by its names and places, not by how a grammar numbers them.
    /// `known` has those of the objects that were met before.
    pub(crate) fn fingerprint(&self, ty: &Type, value: Value<'a>, known: &mut HashMap<usize, u64>) -> u64 {
        if let Some(&print) = value.as_object().and_then(|_| known.get(&value.bits())) {
            return print;
        }
        let mut of = |ty, value| with_stack(|| self.fingerprint(ty, value, known));
        let print = match (ty, self.variant(ty, value)) {
            (Type::Float, _) => hashed((value.as_float() + 0.0).to_bits()),
            (&Type::Flags(data), _) => {
                value.flags(self.grammar.data[data].names()).map(hashed).fold(0, u64::wrapping_add)
            }
            (Type::String, _) => hashed(value.as_text()),
            (Type::Name, _) => hashed(self.subject.tokens.names().text(value.as_name())),
            (Type::Token, _) => {
                hashed(value.is_true().then(|| {
                    (self.subject.tokens.start(value.as_token()), self.subject.input().bytes(value.as_token()))
                }))
            }
            (Type::Tree(_), _) => hashed(self.spell_tree(value)),
            (Type::Production(..), _) => hashed(self.production_text(value)),
            (Type::List(item), _) => value.items().into_iter().fold(0, |print, each| hashed((print, of(item, each)))),
            (Type::Map(keys, values), _) => {
                let entries =
                    value.entries().into_iter().map(|(key, value)| hashed((of(keys, key), of(values, value))));
                entries.fold(0, u64::wrapping_add)
            }
            // The zero of a type that holds itself has no end.
            (_, Some(variant)) if value.as_object().is_none() => hashed(&variant.name),
            (_, Some(variant)) => {
                let fields = variant.fields.iter().enumerate();
                fields
                    .fold(hashed(&variant.name), |print, (index, (_, ty))| hashed((print, of(ty, value.field(index)))))
            }
            _ if value.as_object().is_some() => 0,
            _ => hashed(value.as_int()),
        };
        known.extend(value.as_object().map(|_| (value.bits(), print)));
        print
    }
}

/// Where `part` lies in `whole`: at its start or at its end.
fn find<T>(whole: &[T], part: &[T], same: impl Fn(&T, &T) -> bool) -> Option<usize> {
    let last = whole.len().checked_sub(part.len())?;
    [0, last].into_iter().find(|&at| whole[at..].iter().zip(part).all(|(a, b)| same(a, b)))
}
