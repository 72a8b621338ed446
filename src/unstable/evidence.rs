//! What a partial reading knows of the names that are not declared, in words.

use crate::Unit;
use crate::places::reaches;
use crate::sightings::{Schema, Sighting};
use secateur_preprocess::Origin;
use secateur_runtime::diagnostic::Harmless;
use secateur_runtime::ids::TokenId;

/// For each undeclared name on a line of the main file, or at a column of it, a sentence on what decides it.
pub fn evidence(unit: &Unit<'_>, (line, column): (u32, Option<u32>)) -> Vec<String> {
    let (lexed, regions) = (&unit.lexed, unit.lexed.regions());
    let Some(schema) = Schema::new(lexed.language()) else { return Vec::new() };
    let place = |own: &Sighting| lexed.locate_token(lexed.tokens.span(own.name));
    let is_asked = |own: &&Sighting| {
        let at = lexed.position(lexed.tokens.start(own.name));
        let is_at =
            |column| (at.column..at.column + lexed.tokens.span(own.name).range().len() as u32).contains(&column);
        at.line == line && column.is_none_or(is_at) && reaches(&regions, lexed.tokens.span(own.name), Origin::Main)
    };
    let is_forced = |own: &Sighting| own.roles != 0 && unit.resolution.assumed.binary_search(&own.name).is_err();
    let sentence = |own: &Sighting| {
        let name = lexed.tokens.name(own.name);
        let others =
            lexed.sightings.iter().filter(|other| other.name != own.name && lexed.tokens.name(other.name) == name);
        let witness =
            others.filter(|other| is_forced(other)).min_by_key(|other| (other.roles & own.roles == 0, other.name));
        let roles = |own: &Sighting| schema.describe(lexed.language(), own.roles);
        let why = match witness {
            _ if own.last != TokenId(0) => "It is taken for a macro, since plain syntax does not fit.".to_owned(),
            Some(other) => format!("It can only be {} at {}.", roles(other), Harmless(&place(other).to_string())),
            None if lexed.is_assumed(own.name) => {
                "No other use settles what it is, so its reading is assumed.".to_owned()
            }
            None => "Its place leaves one reading.".to_owned(),
        };
        format!("`{}` is not declared. {why}", Harmless(lexed.tokens.names().text(name)))
    };
    let mut all: Vec<String> = lexed.sightings.iter().filter(is_asked).map(sentence).collect();
    all.dedup();
    all
}
