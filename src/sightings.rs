//! The root's attribute `sightings`, which a grammar for partial reading has.
//!
//! It lists the uses of names that are not declared. Each is a record of the name's token, a set of flags for what
//! that use takes it to be, and for a guess at a macro, the last token of that.

use crate::options::root_attribute;
use secateur_runtime::ids::{AttributeId, TokenId, TypeId};
use secateur_runtime::language::{Language, Type};
use secateur_runtime::value::{Labels, Value};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub(crate) name: TokenId,
    pub(crate) roles: i64,
    pub(crate) last: TokenId,
}

/// What a grammar says about its sightings.
#[derive(Clone, Copy)]
pub(crate) struct Schema {
    pub(crate) attribute: AttributeId,
    roles: TypeId,
}

impl Schema {
    pub(crate) fn new(language: &Language) -> Option<Self> {
        let semantics = Some(&language.semantics).filter(|own| own.has_costs)?;
        let (attribute, types) = (root_attribute(language, "sightings").ok()?, &semantics.types);
        let Type::List(item) = types[semantics.attributes[attribute].ty] else { return None };
        let Type::Record(record) = &types[item] else { return None };
        let [name, roles, last] = &record.fields[..] else { return None };
        matches!([name, roles, last].map(|own| &types[own.ty]), [Type::Token, Type::Flags(_), Type::Token])
            .then_some(Self { attribute, roles: roles.ty })
    }

    /// They hold labels until [`arrange`] has run.
    pub(crate) fn collect(self, root: &[(AttributeId, Value<'_>)]) -> Vec<Sighting> {
        let mut all = Vec::new();
        for (_, list) in root.iter().filter(|own| own.0 == self.attribute) {
            list.for_each_reversed(|own| {
                all.push(Sighting {
                    name: own.field(0).as_token(),
                    roles: own.field(1).as_int(),
                    last: own.field(2).as_token(),
                });
            });
        }
        all
    }

    /// Some roles in words: the flag `AS_TYPE` is "a type".
    pub(crate) fn describe(self, language: &Language, roles: i64) -> String {
        let Type::Flags(names) = &language.semantics.types[self.roles] else { return String::new() };
        let names = names.iter().enumerate().filter(|(bit, _)| roles >> bit & 1 == 1);
        let words =
            names.map(|(_, name)| format!("a {}", name.trim_start_matches("AS_").to_lowercase().replace('_', " ")));
        words.collect::<Vec<_>>().join(" or ")
    }
}

/// Puts tokens for the labels.
pub(crate) fn arrange(sightings: &mut [Sighting], labels: &Labels) {
    sightings.iter_mut().for_each(|own| (own.name, own.last) = (labels.token(own.name), labels.token(own.last)));
}

/// The roles that names have by some facts, each of which is a name and its kind. A name with several has none.
pub(crate) fn roles_in<'n>(
    language: &Language,
    facts: impl Iterator<Item = (&'n str, &'n str)>,
) -> hashbrown::HashMap<&'n str, i64> {
    let flag = |wanted: &str| match Schema::new(language).map(|own| &language.semantics.types[own.roles]) {
        Some(Type::Flags(names)) => names.iter().position(|own| own == wanted).map_or(0, |bit| 1 << bit),
        _ => 0,
    };
    let (as_type, as_value, mut all) = (flag("AS_TYPE"), flag("AS_VALUE"), hashbrown::HashMap::<&str, i64>::new());
    for (name, kind) in facts {
        match kind {
            "declares-type" => *all.entry(name).or_default() |= as_type,
            "declares-variable" | "declares-function" | "declares-enumerator" => {
                *all.entry(name).or_default() |= as_value
            }
            _ => {}
        }
    }
    all.retain(|_, roles| roles.count_ones() == 1);
    all
}
