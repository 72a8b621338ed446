//! The root's attributes `typings` and `linkages`, which a grammar with types has.
//!
//! A typing is a record of a token and the spelling of its type. A linkage is a record of a name that is declared, the
//! name in an earlier declaration of the same thing, and whether other translation units can mean that thing too.

use crate::Error;
use crate::options::root_attribute;
use secateur_runtime::ids::{AttributeId, TokenId};
use secateur_runtime::language::{Language, Type};
use secateur_runtime::value::{Labels, Value};

/// How many strings are remembered by their addresses.
const RECENT: usize = 1021;
const BLOCK: usize = 16;

#[derive(Clone, Copy, Debug)]
struct Linkage {
    name: TokenId,
    earlier: TokenId,
    is_external: bool,
}

/// Invariant: once they are arranged, the typings and the linkages are in the order of their tokens.
#[derive(Debug, Default)]
pub(crate) struct Types {
    /// Each has an index into `spellings`.
    typings: Vec<(TokenId, u32)>,
    /// For each [`BLOCK`] of tokens, the index of its first typing; and last, their number.
    blocks: Vec<u32>,
    spellings: Vec<Box<str>>,
    linkages: Vec<Linkage>,
}

/// What a grammar says about its types.
#[derive(Clone, Copy)]
pub(crate) struct Schema {
    pub(crate) attributes: [AttributeId; 2],
}

impl Schema {
    pub(crate) fn new(language: &Language) -> Result<Self, Error> {
        let types = &language.semantics.types;
        let list = |name, fields: &[Type]| {
            let attribute = root_attribute(language, name).ok()?;
            let Type::List(item) = types[language.semantics.attributes[attribute].ty] else { return None };
            let Type::Record(record) = &types[item] else { return None };
            record.fields.iter().map(|own| &types[own.ty]).eq(fields).then_some(attribute)
        };
        let both = list("typings", &[Type::Token, Type::String])
            .zip(list("linkages", &[Type::Token, Type::Token, Type::Bool]));
        let refusal =
            || Error::Usage("only C has types, and a grammar that extends it must import `c.types`".to_owned());
        both.map(|own| Self { attributes: own.into() }).ok_or_else(refusal)
    }

    /// They hold labels until they are arranged.
    pub(crate) fn collect(self, root: &[(AttributeId, Value<'_>)]) -> Types {
        let [typings, linkages] =
            self.attributes.map(|wanted| root.iter().find(|own| own.0 == wanted).map_or(Value::ZERO, |own| own.1));
        let (mut all, mut numbers) = (Types::default(), hashbrown::HashMap::new());
        // Most typings share their string with a recent one, and its bytes are seldom in the cache.
        let mut recent = vec![(0, 0); RECENT];
        all.typings.reserve(typings.length());
        typings.for_each_reversed(|own| {
            let (text, bits) = (own.field(1), own.field(1).bits());
            let slot = &mut recent[(bits >> 3) % RECENT];
            if slot.0 != bits || bits == 0 {
                let number = numbers.entry(text.as_text()).or_insert_with_key(|&text| {
                    all.spellings.push(text.into());
                    all.spellings.len() as u32 - 1
                });
                *slot = (bits, *number);
            }
            all.typings.push((own.field(0).as_token(), slot.1));
        });
        linkages.for_each_reversed(|own| {
            let [name, earlier] = [0, 1].map(|index| own.field(index).as_token());
            all.linkages.push(Linkage { name, earlier, is_external: own.field(2).is_true() });
        });
        all
    }
}

impl Types {
    /// Puts tokens for the labels, and sorts.
    pub(crate) fn arranged(mut self, labels: &Labels) -> Self {
        self.typings.reverse();
        self.typings.iter_mut().for_each(|own| own.0 = labels.token(own.0));
        self.typings.sort_by_key(|own| own.0);
        for (index, own) in self.typings.iter().enumerate() {
            self.blocks.resize(own.0.index() / BLOCK + 1, index as u32);
        }
        self.blocks.push(self.typings.len() as u32);
        self.linkages
            .iter_mut()
            .for_each(|own| (own.name, own.earlier) = (labels.token(own.name), labels.token(own.earlier)));
        self.linkages.sort_by_key(|own| own.name);
        self
    }

    /// The type of a name, of a constant, or of the cast or the group that a parenthesis opens.
    pub(crate) fn at(&self, token: TokenId) -> Option<&str> {
        let block = self.blocks.get(token.index() / BLOCK..)?.get(..2)?;
        let near = &self.typings[block[0] as usize..block[1] as usize];
        let index = block[0] as usize + near.binary_search_by_key(&token, |own| own.0).ok()?;
        Some(&*self.spellings[self.typings[index].1 as usize]).filter(|own| !own.is_empty())
    }

    fn linkage(&self, name: TokenId) -> Option<Linkage> {
        self.linkages.binary_search_by_key(&name, |own| own.name).ok().map(|index| self.linkages[index])
    }

    /// The name in the first declaration of the thing that a name declares.
    pub(crate) fn first_declaration(&self, name: TokenId) -> TokenId {
        let earlier = |&own: &TokenId| {
            self.linkage(own).map(|own| own.earlier).filter(|&earlier| earlier != TokenId(0) && earlier < own)
        };
        std::iter::successors(Some(name), earlier).last().unwrap_or(name)
    }

    /// Whether the thing that a name declares has external linkage.
    pub(crate) fn is_external(&self, name: TokenId) -> bool {
        self.linkage(self.first_declaration(name)).is_some_and(|own| own.is_external)
    }
}
