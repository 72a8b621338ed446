//! Facts: the root's attribute `facts`, as a sorted table and as JSON Lines.
//!
//! That attribute is a list of variants whose fields are tokens. The variant is the kind and its
//! first field the place; a first field called `name` is also spelled out. Other fields are offsets.

use crate::lexed::Lexed;
use crate::options::root_attribute;
use crate::{Error, Location};
use rayon::prelude::*;
use secateur_runtime::ids::{AttributeId, TokenId, TypeId};
use secateur_runtime::language::{Language, Type, Variant};
use secateur_runtime::lexer::Tokens;
use secateur_runtime::threads::is_worth_sharing;
use secateur_runtime::value::Value;
use std::io::{self, Write};

/// How many facts one task writes out.
const CHUNK: usize = 2048;

#[derive(Clone, Copy, Debug)]
struct Row {
    at: TokenId,
    target: TokenId,
    variant: u32,
}

/// The facts of a unit, in order.
#[derive(Debug, Default)]
pub(crate) struct Facts {
    /// The enum whose variants are the kinds, if facts were asked for.
    kinds: Option<TypeId>,
    rows: Vec<Row>,
}

/// What a grammar says about its facts.
#[derive(Clone, Copy)]
pub(crate) struct Schema {
    pub(crate) attribute: AttributeId,
    kinds: TypeId,
}

impl Schema {
    pub(crate) fn new(language: &Language) -> Result<Self, Error> {
        let (attribute, types) = (root_attribute(language, "facts")?, &language.semantics.types);
        let fits = |variant: &Variant| {
            (1..=2).contains(&variant.fields.len()) && variant.fields.iter().all(|field| types[field.ty] == Type::Token)
        };
        if let Type::List(item) = types[language.semantics.attributes[attribute].ty]
            && let Type::Enum(variants) = &types[item]
            && variants.iter().all(fits)
        {
            return Ok(Self { attribute, kinds: item });
        }
        Err(Error::Usage(
            "the attribute `facts` must be a list of an enum whose variants have one or two tokens".to_owned(),
        ))
    }

    pub(crate) fn collect(self, root: &[(AttributeId, Value<'_>)], tokens: &Tokens) -> Facts {
        let list = root.iter().find(|(attribute, _)| *attribute == self.attribute).map_or(Value::ZERO, |found| found.1);
        let (mut rows, all) = (Vec::with_capacity(list.length().min(tokens.all().len())), tokens.all());
        list.for_each_reversed(|fact| {
            let row = Row { at: fact.field(0).as_token(), target: fact.field(1).as_token(), variant: fact.tag() };
            rows.extend(all.contains(&row.at.0).then_some(row));
        });
        rows.reverse();
        rows.sort_by_key(|row| row.at);
        rows.dedup_by_key(|row| row.at);
        Facts { kinds: Some(self.kinds), rows }
    }
}

/// What a name or a parenthesis was decided to be.
#[derive(Clone, Copy)]
pub struct Fact<'u> {
    lexed: &'u Lexed,
    variant: &'u Variant,
    row: Row,
}

fn has_name(variant: &Variant) -> bool {
    variant.fields[0].name == "name"
}

impl<'u> Fact<'u> {
    /// Its kind, such as `declares-function` or `cast`.
    pub fn kind(self) -> &'u str {
        &self.variant.name
    }

    /// Its first byte in the source.
    pub fn offset(self) -> usize {
        self.lexed.tokens.start(self.row.at) as usize
    }

    /// Its place in the user's own file.
    pub fn location(self) -> Location {
        self.lexed.locate(self.lexed.tokens.span(self.row.at))
    }

    /// The name, for a fact about one.
    pub fn name(self) -> Option<&'u str> {
        has_name(self.variant).then(|| self.lexed.tokens.names().text(self.lexed.tokens.name(self.row.at)))
    }

    /// For a use, the offset of the name in the declaration that it refers to, if there is one.
    pub fn target(self) -> Option<usize> {
        (self.row.target != TokenId(0)).then(|| self.lexed.tokens.start(self.row.target) as usize)
    }
}

impl std::fmt::Debug for Fact<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}@{}", self.kind(), self.offset())
    }
}

impl Facts {
    fn variants<'l>(&self, lexed: &'l Lexed) -> &'l [Variant] {
        match self.kinds.map(|kinds| &lexed.language().semantics.types[kinds]) {
            Some(Type::Enum(variants)) => variants,
            _ => &[],
        }
    }

    pub(crate) fn iter<'u>(
        &'u self,
        lexed: &'u Lexed,
    ) -> impl ExactSizeIterator<Item = Fact<'u>> + DoubleEndedIterator {
        let variants = self.variants(lexed);
        self.rows.iter().map(move |&row| Fact { lexed, variant: &variants[row.variant as usize], row })
    }

    /// The fact about a token.
    pub(crate) fn at<'u>(&self, lexed: &'u Lexed, token: TokenId) -> Option<Fact<'u>> {
        let row = self.rows[self.rows.binary_search_by_key(&token, |row| row.at).ok()?];
        Some(Fact { lexed, variant: &self.variants(lexed)[row.variant as usize], row })
    }

    /// Writes one JSON object for each fact.
    pub(crate) fn write(&self, lexed: &Lexed, out: &mut dyn Write) -> io::Result<()> {
        let format = |(rows, buffer): (&[Row], &mut Vec<u8>)| self.format(lexed, rows, buffer);
        let parallel = is_worth_sharing(lexed.source.text());
        let mut buffers = vec![Vec::new(); if parallel { 4 * rayon::current_num_threads() } else { 1 }];
        for batch in self.rows.chunks(CHUNK * buffers.len()) {
            if parallel {
                batch.par_chunks(CHUNK).zip(&mut buffers).for_each(format);
            } else {
                format((batch, &mut buffers[0]));
            }
            buffers[..batch.len().div_ceil(CHUNK)].iter().try_for_each(|buffer| out.write_all(buffer))?;
        }
        Ok(())
    }

    fn format(&self, lexed: &Lexed, rows: &[Row], out: &mut Vec<u8>) {
        let (lines, tokens, variants) = (lexed.lines(), &lexed.tokens, self.variants(lexed));
        let mut cursor = lines.cursor(tokens.start(rows[0].at));
        let (mut number, mut file, mut quoted_file) = (itoa::Buffer::new(), None, Vec::new());
        let mut field = |out: &mut Vec<u8>, key: &[u8], value: u32| {
            out.extend_from_slice(key);
            out.extend_from_slice(number.format(value).as_bytes());
        };
        out.clear();
        for row in rows {
            let (variant, offset) = (&variants[row.variant as usize], tokens.start(row.at));
            let position = lines.advance(&mut cursor, offset);
            if file.replace(position.file).is_none_or(|last| !std::ptr::eq(last, position.file)) {
                quoted_file.clear();
                quote(position.file, &mut quoted_file);
            }
            out.extend_from_slice(b"{\"kind\":\"");
            out.extend_from_slice(variant.name.as_bytes());
            field(out, b"\",\"offset\":", offset);
            out.extend_from_slice(b",\"file\":");
            out.extend_from_slice(&quoted_file);
            field(out, b",\"line\":", position.line);
            field(out, b",\"column\":", position.column);
            if has_name(variant) {
                out.extend_from_slice(b",\"name\":");
                quote(tokens.names().text(tokens.name(row.at)), out);
            }
            if row.target != TokenId(0) {
                field(out, b",\"target\":", tokens.start(row.target));
            }
            out.extend_from_slice(b"}\n");
        }
    }
}

fn quote(text: &str, out: &mut Vec<u8>) {
    serde_json::to_writer(out, text).expect("a vector takes any bytes");
}
