//! The conditions that need types and declarations.

use super::conventions::declarations_of;
use super::matches::{Match, path_from_here, real_path};
use super::places::{is_from_macro, token_at, written};
use super::units::Parts;
use crate::{Fact, Unit};
use secateur_preprocess::File;
use secateur_runtime::ids::TokenId;
use std::collections::HashSet;
use std::ops::Range;
use std::path::PathBuf;

/// How the names begin under which the wanted types are declared.
const PREFIX: &str = "__secateur_type_";
/// How many uses of a macro's argument are looked at.
const MOST_TRIES: usize = 64;

/// The declarations at a place.
#[derive(Debug)]
pub(super) struct Declared {
    /// The hole that must refer to one of them, if the condition names one.
    pub(super) hole: Option<String>,
    /// With no link in it.
    pub(super) path: PathBuf,
    pub(super) line: u32,
    pub(super) column: Option<u32>,
    /// The names that the file's own text declares there, and whether each has external linkage.
    pub(super) names: Vec<(String, bool)>,
}

/// The facts that declare something at a line, or at a column of it. A function's parameters are left out.
pub(super) fn declarations<'u>(unit: &'u Unit<'_>, is_there: impl Fn(Fact<'u>) -> bool) -> Vec<Fact<'u>> {
    let mut all: Vec<Fact<'u>> =
        unit.facts().filter(|&own| own.kind().starts_with("declares-") && is_there(own)).collect();
    if all.iter().any(|own| own.kind() == "declares-function") {
        all.retain(|own| own.kind() == "declares-function");
    }
    all
}

impl Declared {
    /// Whether the name of a fact stands here, if it is in the right file at `offset`.
    pub(super) fn is_at(&self, fact: Fact<'_>, file: &File, offset: usize) -> bool {
        let at = file.lines().position(offset as u32);
        let columns = at.column..at.column + fact.name().map_or(1, str::len) as u32;
        at.line == self.line && self.column.is_none_or(|own| columns.contains(&own))
    }
}

/// The meanings of the text of a unit's files.
pub(super) struct Meanings<'m> {
    parts: &'m Parts<'m>,
    /// The unit with types. Without it, the unit's own facts count.
    typed: Option<Unit<'static>>,
    /// For each file, its tokens by their offsets there.
    tokens: Vec<Vec<(usize, TokenId)>>,
}

impl<'m> Meanings<'m> {
    pub(super) fn new(parts: &'m Parts<'m>, types: &[(String, String)]) -> Self {
        let (unit, mut tokens) = (parts.unit, vec![Vec::new(); parts.all.len()]);
        let mut last: Option<(&File, Option<usize>)> = None;
        for (token, (file, offset)) in
            unit.lexed.tokens.all().map(TokenId).filter_map(|own| Some((own, token_at(unit, own)?)))
        {
            last = last.filter(|own| std::ptr::eq(own.0, file)).or_else(|| Some((file, parts.index(file))));
            last.and_then(|own| own.1).into_iter().for_each(|index| tokens[index].push((offset, token)));
        }
        tokens.iter_mut().for_each(|own| own.sort_unstable());
        let more: String =
            types.iter().enumerate().map(|(index, own)| declarations_of(&format!("{PREFIX}{index}"), &own.1)).collect();
        Self { parts, typed: unit.typed_copy(&more), tokens }
    }

    fn with_facts(&self) -> &Unit<'_> {
        self.typed.as_ref().unwrap_or(self.parts.unit)
    }

    fn tokens_in(&self, part: usize, bytes: &Range<usize>) -> &[(usize, TokenId)] {
        let [start, end] = [bytes.start, bytes.end].map(|at| self.tokens[part].partition_point(|own| own.0 < at));
        &self.tokens[part][start..end]
    }

    /// The spellings that count as the wanted type with this index. A typedef name in it means what it does at the end of the unit.
    pub(super) fn spellings(&self, index: usize) -> Vec<&str> {
        let (Some(typed), prefix) = (&self.typed, format!("{PREFIX}{index}_")) else { return Vec::new() };
        let added = typed.facts().rev().take_while(|own| own.offset() >= self.parts.unit.source().text().len());
        let names = added.filter_map(|own| Some((own.offset(), own.name().filter(|name| name.starts_with(&prefix))?)));
        names.filter_map(|(offset, name)| typed.type_at(offset..offset + name.len())).collect()
    }

    /// Whether some bytes of a file are code of one of some types. A macro's argument can be code several times.
    pub(super) fn has_type(&self, part: usize, bytes: &Range<usize>, spellings: &[&str]) -> bool {
        let (unit, Some(typed)) = (self.parts.unit, &self.typed) else { return false };
        let mut tokens = Vec::from_iter(self.tokens_in(part, bytes).iter().map(|own| own.1));
        tokens.sort_unstable();
        tokens.chunk_by(|one, next| one.0 + 1 == next.0).take(MOST_TRIES).any(|run| {
            let node = unit.node_around(run[0], run[run.len() - 1]);
            let node = node.filter(|&own| written(own, own).is_some_and(|own| own.1 == *bytes));
            node.and_then(|own| typed.type_at(own.span()?)).is_some_and(|own| spellings.contains(&own))
        })
    }

    fn token_of(&self, offset: usize) -> TokenId {
        self.with_facts().lexed.tokens.at(offset as u32)
    }

    /// The first declarations of the things that are declared at a place.
    pub(super) fn declared(&self, place: &Declared) -> HashSet<TokenId> {
        let (unit, directory) = (self.parts.unit, &self.parts.unit.source().configuration.directory);
        let is_there = |fact: Fact<'_>| {
            let at = token_at(unit, unit.lexed.tokens.at(fact.offset() as u32))
                .filter(|own| place.is_at(fact, own.0, own.1));
            let path = |file: &File| {
                if file.name() == unit.source().name() {
                    file.name().into()
                } else {
                    path_from_here(&directory.join(file.name()))
                }
            };
            fact.offset() < unit.source().text().len() && at.is_some_and(|own| real_path(&path(own.0)) == place.path)
        };
        let types = &self.with_facts().lexed.types;
        declarations(self.with_facts(), is_there)
            .into_iter()
            .map(|own| types.first_declaration(self.token_of(own.offset())))
            .collect()
    }

    /// Whether a match has a name that refers to one of the `declared` things.
    pub(super) fn refers(
        &self,
        part: usize,
        found: &Match,
        place: &Declared,
        declared: &HashSet<TokenId>,
        is_expanded: bool,
    ) -> bool {
        let (unit, own) = (self.parts.unit, self.with_facts());
        let is_meant = |token: TokenId| {
            let Some(fact) = own.facts.at(&own.lexed, self.token_of(unit.lexed.tokens.start(token) as usize)) else {
                return false;
            };
            let target = fact.target().map(|offset| self.token_of(offset));
            // With no declaration in sight, a name can only be one of another translation unit.
            let is_external =
                fact.kind() == "uses-value" && target.is_none_or(|target| own.lexed.types.is_external(target));
            target.is_some_and(|target| declared.contains(&own.lexed.types.first_declaration(target)))
                || is_external && place.names.iter().any(|own| own.1 && Some(&*own.0) == fact.name())
        };
        let is_shown = |&&(_, token): &&(usize, TokenId)| is_expanded || !is_from_macro(unit, token);
        match place.hole.as_deref().and_then(|name| found.captured(name)).map(|own| &own.bytes) {
            Some(bytes) => {
                self.is_name(part, bytes)
                    && self.tokens_in(part, bytes).iter().filter(is_shown).any(|own| is_meant(own.1))
            }
            None => {
                let is_literal =
                    |own: &&(usize, TokenId)| !found.captures.iter().any(|capture| capture.bytes.contains(&own.0));
                self.tokens_in(part, &found.bytes).iter().filter(is_shown).filter(is_literal).any(|own| is_meant(own.1))
            }
        }
    }

    /// Whether all tokens of some bytes have one place.
    fn is_name(&self, part: usize, bytes: &Range<usize>) -> bool {
        self.tokens_in(part, bytes).iter().all(|own| own.0 == bytes.start)
    }
}
