//! The values that pass from item to item, taken apart into their maps and the rest.
//!
//! Maps are large and a stretch touches little of them, so they are compared and changed entry by entry. All else is
//! compared and replaced as a whole. A map counts if it is an attribute's value, or a field of a record in one.

use super::calls::CallKeeper;
use super::keeping::Keeper;
use crate::value::{Object, Store, Value};
use hashbrown::HashSet;
use smallvec::SmallVec;

/// How deep in records a map is looked for.
const MOST_DEPTH: u32 = 3;

pub(super) type Maps<'a> = SmallVec<[Value<'a>; 4]>;

/// A value in terms of the maps that a stretch starts from.
#[derive(Debug)]
pub(super) enum Shape {
    Whole(Value<'static>),
    /// The map with this index, and the entries that are put into it, in order.
    Map(usize, Box<[(Value<'static>, Entry)]>),
    Record(u32, Box<[Shape]>),
}

/// What a key is bound to.
#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Value(Value<'static>),
    /// The value of the call with this index.
    Updated(u32),
}

/// The maps in some values. An empty one is a number, and so is none of them.
pub(crate) fn maps_in<'a>(values: &[Value<'a>]) -> Maps<'a> {
    let mut maps = Maps::new();
    values.iter().for_each(|&value| collect(value, MOST_DEPTH, &mut maps));
    maps
}

fn collect<'a>(value: Value<'a>, depth: u32, maps: &mut Maps<'a>) {
    match value.as_object() {
        Some(Object::Binding(_)) => maps.push(value),
        _ if depth > 0 => value.fields().iter().for_each(|&field| collect(field, depth - 1, maps)),
        _ => {}
    }
}

impl Shape {
    /// The shape of a value whose maps may have been made from `maps`.
    pub(super) fn new<'a>(
        value: Value<'a>,
        maps: &[Value<'a>],
        keeper: &mut Keeper<'a>,
        calls: &mut CallKeeper<'_, 'a>,
    ) -> Option<Self> {
        Self::at_depth(value, MOST_DEPTH, maps, keeper, calls)
    }

    fn at_depth<'a>(
        value: Value<'a>,
        depth: u32,
        maps: &[Value<'a>],
        keeper: &mut Keeper<'a>,
        calls: &mut CallKeeper<'_, 'a>,
    ) -> Option<Self> {
        let mut inside = Maps::new();
        collect(value, depth, &mut inside);
        if let [only] = inside[..]
            && only.is(value)
        {
            let related = (0..maps.len()).filter(|&index| maps[index].family() == value.family());
            let mut bases = related.filter_map(|index| Some((index, value.bindings_since(maps[index])?)));
            let Some((index, count)) = bases.next() else { return keeper.keep(value).map(Self::Whole) };
            // It is not known from which of two versions of one map the rules have made it.
            bases.next().is_none().then_some(())?;
            let mut seen = HashSet::with_capacity(count);
            let added = value.chain().take(count).filter(|own| seen.insert(own.key.bits())).map(|own| {
                let entry = match calls.keep_update(own, keeper)? {
                    Some(index) => Entry::Updated(index),
                    None => Entry::Value(keeper.keep(own.value)?),
                };
                Some((keeper.keep(own.key)?, entry))
            });
            let mut added: Box<[_]> = added.collect::<Option<_>>()?;
            added.reverse();
            Some(Self::Map(index, added))
        } else if inside.is_empty() {
            keeper.keep(value).map(Self::Whole)
        } else {
            let fields = value.fields().iter().map(|&field| Self::at_depth(field, depth - 1, maps, keeper, calls));
            Some(Self::Record(value.tag(), fields.collect::<Option<_>>()?))
        }
    }

    /// Whether a value has this shape, whatever its maps hold.
    pub(super) fn fits(&self, value: Value<'_>) -> bool {
        match self {
            Self::Whole(own) => value.equals(*own),
            Self::Map(..) => value.family().is_some(),
            Self::Record(tag, fields) => {
                value.tag() == *tag && fields.iter().enumerate().all(|(index, field)| field.fits(value.field(index)))
            }
        }
    }

    /// The value that it stands for, with the values of the calls.
    pub(super) fn build<'a>(&'a self, maps: &[Value<'a>], called: &[Value<'a>], store: &mut Store<'a>) -> Value<'a> {
        match self {
            Self::Whole(own) => *own,
            Self::Map(index, added) => added.iter().fold(maps[*index], |map, &(key, entry)| match entry {
                Entry::Value(own) => store.insert(map, key, own),
                Entry::Updated(call) => store.insert(map, key, called[call as usize]),
            }),
            Self::Record(tag, fields) => {
                let fields: Maps<'a> = fields.iter().map(|field| field.build(maps, called, store)).collect();
                store.construct(*tag, &fields)
            }
        }
    }

    /// Calls `see` on each value in it.
    pub(super) fn for_each(&self, see: &mut impl FnMut(Value<'static>)) {
        match self {
            Self::Whole(own) => see(*own),
            Self::Map(_, added) => added.iter().for_each(|&(key, entry)| {
                see(key);
                if let Entry::Value(own) = entry {
                    see(own);
                }
            }),
            Self::Record(_, fields) => fields.iter().for_each(|field| field.for_each(see)),
        }
    }
}
