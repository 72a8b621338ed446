//! Facts: the root's attribute `facts` as a sorted table, with those about macros.
//!
//! That attribute is a list of variants whose fields are tokens. The variant is the kind and its
//! first field the place; a first field called `name` is also spelled out. A second field is the target.
//! With types, the attribute `references` has more facts of the same form.

use crate::lexed::Lexed;
use crate::options::root_attribute;
use crate::places::{location_in, reaches};
use crate::{Error, Location, Options};
use secateur_preprocess::{MacroName, Place, SourceMap};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::{AttributeId, TokenId, TypeId};
use secateur_runtime::language::{Language, Type, Variant};
use secateur_runtime::lexer::Tokens;
use secateur_runtime::source::Position;
use secateur_runtime::value::{Labels, Value};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    /// For a fact about a macro, the first token that does not come before it.
    at: TokenId,
    target: TokenId,
    /// The variant; or with [`ABOUT_MACRO`] added, the index among the macros' names.
    variant: u32,
}

const ABOUT_MACRO: u32 = 1 << 31;
/// Added to the variant of a fact that comes from `references`.
const REFERENCE: u32 = 1 << 30;

/// The facts of a unit. Invariant: the rows are in the order of their tokens, and a token's own comes last.
#[derive(Debug, Default)]
pub(crate) struct Facts {
    /// The enums whose variants are the kinds, if facts were asked for: that of `facts`, and that of `references`.
    kinds: Option<[TypeId; 2]>,
    /// All that rules have given, in which a use finds its declaration.
    all: Vec<Row>,
    /// Those that were asked for, unless they are the same.
    chosen: Option<Vec<Row>>,
    macros: Vec<MacroName>,
}

/// What a grammar says about its facts.
#[derive(Clone, Copy)]
pub(crate) struct Schema {
    /// The attribute and the enum of `facts`, and those of `references`.
    lists: [Option<(AttributeId, TypeId)>; 2],
}

impl Schema {
    pub(crate) fn new(language: &Language, has_references: bool) -> Result<Self, Error> {
        let references = has_references.then(|| Self::list(language, "references")).transpose()?;
        Ok(Self { lists: [Some(Self::list(language, "facts")?), references] })
    }

    fn list(language: &Language, name: &str) -> Result<(AttributeId, TypeId), Error> {
        let (attribute, types) = (root_attribute(language, name)?, &language.semantics.types);
        let fits = |variant: &Variant| {
            (1..=2).contains(&variant.fields.len()) && variant.fields.iter().all(|field| types[field.ty] == Type::Token)
        };
        if let Type::List(item) = types[language.semantics.attributes[attribute].ty]
            && let Type::Enum(variants) = &types[item]
            && variants.iter().all(fits)
        {
            return Ok((attribute, item));
        }
        Err(Error::Usage(format!(
            "the attribute `{name}` must be a list of an enum whose variants have one or two tokens"
        )))
    }

    pub(crate) fn attributes(&self) -> impl Iterator<Item = AttributeId> {
        self.lists.iter().flatten().map(|own| own.0)
    }

    /// The facts as the rules give them. [`Facts::arrange`] must follow.
    pub(crate) fn collect(self, root: &[(AttributeId, Value<'_>)], tokens: &Tokens) -> Facts {
        let mut rows = Vec::new();
        for (attribute, more) in self.attributes().zip([0, REFERENCE]) {
            let (list, start) =
                (root.iter().find(|own| own.0 == attribute).map_or(Value::ZERO, |own| own.1), rows.len());
            rows.reserve(list.length().min(tokens.all().len()));
            list.for_each_reversed(|fact| {
                rows.push(Row {
                    at: fact.field(0).as_token(),
                    target: fact.field(1).as_token(),
                    variant: fact.tag() + more,
                });
            });
            rows[start..].reverse();
        }
        let kinds = self.lists[0].map(|own| [own.1, self.lists[1].unwrap_or(own).1]);
        Facts { kinds, all: rows, ..Facts::default() }
    }
}

/// What a name or a parenthesis was decided to be.
#[derive(Clone, Copy)]
pub struct Fact<'u> {
    lexed: &'u Lexed,
    subject: Subject<'u>,
}

#[derive(Clone, Copy)]
enum Subject<'u> {
    Token(&'u Variant, Row),
    Macro(&'u SourceMap, &'u MacroName),
}

impl<'u> Fact<'u> {
    /// Its kind, such as `declares-function` or `cast`.
    pub fn kind(self) -> &'u str {
        match self.subject {
            Subject::Token(variant, _) => &variant.name,
            Subject::Macro(_, own) if own.is_definition => "declares-macro",
            Subject::Macro(..) => "uses-macro",
        }
    }

    /// Its first byte in the source. The name of a macro is not in that text, and has the offset at which it would be.
    pub fn offset(self) -> usize {
        match self.subject {
            Subject::Token(_, row) => self.lexed.tokens.start(row.at) as usize,
            Subject::Macro(_, own) => own.offset as usize,
        }
    }

    /// Where it is written. For a macro's argument that is the argument, and for a token of its body, the call.
    pub fn location(self) -> Location {
        match self.subject {
            Subject::Token(_, row) => self.lexed.locate_token(self.lexed.tokens.span(row.at)),
            Subject::Macro(map, own) => macro_location(map, (own.place, own.offset)),
        }
    }

    /// If it comes from the body of a macro, the name of the macro that is called at its location.
    pub fn macro_name(self) -> Option<&'u str> {
        let Subject::Token(_, row) = self.subject else { return None };
        self.lexed.macro_at(self.lexed.tokens.start(row.at))
    }

    /// The name, for a fact about one.
    pub fn name(self) -> Option<&'u str> {
        let tokens = &self.lexed.tokens;
        match self.subject {
            Subject::Token(variant, row) => {
                (variant.fields[0].name == "name").then(|| tokens.names().text(tokens.name(row.at)))
            }
            Subject::Macro(map, own) => Some(map.name_of(own.number)),
        }
    }

    /// For a use, the offset of the name in the declaration that it refers to, if there is one.
    pub fn target(self) -> Option<usize> {
        match self.subject {
            Subject::Token(_, row) => (row.target != TokenId(0)).then(|| self.lexed.tokens.start(row.target) as usize),
            Subject::Macro(_, own) => own.definition.map(|(_, offset)| offset as usize),
        }
    }

    /// Where that name is written.
    pub fn declared(self) -> Option<Location> {
        match self.subject {
            Subject::Token(_, row) => {
                self.target().map(|_| self.lexed.locate_token(self.lexed.tokens.span(row.target)))
            }
            Subject::Macro(map, own) => own.definition.map(|definition| macro_location(map, definition)),
        }
    }

    /// With [`Options::types`], its type with no typedef left, as clang spells it; unless that is not known.
    pub fn type_name(self) -> Option<&'u str> {
        let Subject::Token(_, row) = self.subject else { return None };
        self.lexed.types.at(row.at)
    }

    /// Whether a partial reading has gone by a preference here, or by a guess at a macro.
    pub fn is_assumed(self) -> bool {
        matches!(self.subject, Subject::Token(_, row) if self.lexed.is_assumed(row.at))
    }

    /// The start of [`Fact::location`], which takes no allocation.
    pub(crate) fn position(self) -> Position<'u> {
        match self.subject {
            Subject::Token(..) => self.lexed.position(self.offset() as u32),
            Subject::Macro(map, own) => map.position(own.place),
        }
    }

    /// The start of [`Fact::declared`].
    pub(crate) fn declared_position(self) -> Option<Position<'u>> {
        match self.subject {
            Subject::Token(..) => self.target().map(|target| self.lexed.position(target as u32)),
            Subject::Macro(map, own) => own.definition.map(|(place, _)| map.position(place)),
        }
    }

    pub(crate) fn is_about_macro(self) -> bool {
        matches!(self.subject, Subject::Macro(..))
    }
}

fn macro_location(map: &SourceMap, (place, offset): (Place, u32)) -> Location {
    location_in(map, map.token_at(place), Span::new(offset, offset))
}

impl std::fmt::Debug for Fact<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}@{}", self.kind(), self.offset())
    }
}

impl Facts {
    /// Puts tokens for the labels, and leaves one fact for each token of the text, in order.
    pub(crate) fn arrange(&mut self, labels: &Labels, tokens: &Tokens) {
        self.all.retain_mut(|row| {
            (row.at, row.target) = (labels.token(row.at), labels.token(row.target));
            tokens.all().contains(&row.at.0)
        });
        self.all.sort_by_key(|row| row.at);
        self.all.dedup_by_key(|row| row.at);
    }

    /// Adds the facts about macros, and leaves out those of other files, as far as `options` ask for that.
    pub(crate) fn choose(&mut self, lexed: &Lexed, options: &Options) {
        let (tokens, map) = (&lexed.tokens, options.macros.then(|| lexed.source.map()).flatten());
        let Some(_) = self.kinds else { return };
        let repeats =
            lexed.grammar.is_partial().then(|| lexed.source.map()).flatten().filter(|own| !own.repeats().is_empty());
        if map.is_none() && options.only.is_none() && repeats.is_none() {
            return;
        }
        let mut rows = Vec::new();
        if let Some(map) = map {
            self.macros = map.macro_names();
            self.macros.retain(|own| options.only.is_none_or(|only| map.origin(own.place) <= only.origin()));
            let after = |offset: u32| TokenId(offset.checked_sub(1).map_or(0, |before| tokens.at(before).0) + 1);
            let row = |(index, own): (u32, &MacroName)| Row {
                at: after(own.offset),
                target: TokenId(0),
                variant: ABOUT_MACRO + index,
            };
            rows.extend((0..).zip(&self.macros).map(row));
        }
        let regions = lexed.regions();
        let is_wanted =
            |row: &&Row| options.only.is_none_or(|only| reaches(&regions, tokens.span(row.at), only.origin()));
        // Of a declaration that is read several times, each place has each kind of fact once.
        let mut seen = hashbrown::HashSet::new();
        let is_new = |row: &&Row| {
            let offset = tokens.start(row.at);
            let is_repeated = |map: &&SourceMap| {
                map.repeats()
                    .get(map.repeats().partition_point(|own| own.end <= offset))
                    .is_some_and(|own| own.start <= offset)
            };
            let key = |map: &SourceMap| (map.in_file(map.place(offset)), row.variant, tokens.name(row.at));
            repeats.filter(is_repeated).is_none_or(|map| seen.insert(key(map)))
        };
        rows.extend(self.all.iter().filter(is_wanted).filter(is_new));
        rows.sort_by_key(|row| row.at);
        self.chosen = Some(rows);
    }

    pub(crate) fn rows(&self) -> &[Row] {
        self.chosen.as_ref().unwrap_or(&self.all)
    }

    pub(crate) fn fact<'u>(&'u self, lexed: &'u Lexed, row: Row) -> Fact<'u> {
        let kinds = self.kinds.map(|kinds| kinds[usize::from(row.variant & REFERENCE != 0)]);
        let kinds = kinds.map(|kinds| &lexed.language().semantics.types[kinds]);
        let subject = match (row.variant.checked_sub(ABOUT_MACRO), lexed.source.map(), kinds) {
            (Some(index), Some(map), _) => Subject::Macro(map, &self.macros[index as usize]),
            (None, _, Some(Type::Enum(variants))) => {
                Subject::Token(&variants[(row.variant & !REFERENCE) as usize], row)
            }
            _ => unreachable!("a row comes from the source map or from the grammar's enum"),
        };
        Fact { lexed, subject }
    }

    /// The fact about a token.
    pub(crate) fn at<'u>(&'u self, lexed: &'u Lexed, token: TokenId) -> Option<Fact<'u>> {
        Some(self.fact(lexed, self.all[self.all.binary_search_by_key(&token, |row| row.at).ok()?]))
    }
}
