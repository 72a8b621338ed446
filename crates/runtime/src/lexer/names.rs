//! Interned spellings: one table for the text, and a cache in front of it for each thread.
//!
//! Ids depend on the order in which threads meet the names, so nothing may sort by them.

use crate::append_only::{AppendOnly, Prefix};
use crate::ids::NameId;
use crate::language::Word;
use crate::threads::lock;
use hashbrown::{DefaultHashBuilder, HashTable};
use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::{Mutex, OnceLock};

/// The ids of spellings, by their hashes.
#[derive(Debug, Default)]
struct Table {
    ids: HashTable<NameId>,
    hasher: DefaultHashBuilder,
}

/// The spelling of a name, among all spellings and the offset at which each begins and the last ends.
fn spelling<'s>(bytes: &'s [u8], bounds: &[u32], name: NameId) -> &'s [u8] {
    &bytes[bounds[name] as usize..bounds[name.index() + 1] as usize]
}

impl Table {
    fn find(&self, bytes: &[u8], bounds: &[u32], wanted: &[u8]) -> Option<NameId> {
        self.ids.find(self.hasher.hash_one(wanted), |&name| spelling(bytes, bounds, name) == wanted).copied()
    }

    fn insert(&mut self, bytes: &[u8], bounds: &[u32], name: NameId) {
        let hash = |&name: &NameId| self.hasher.hash_one(spelling(bytes, bounds, name));
        self.ids.insert_unique(hash(&name), name, hash);
    }
}

/// The names of a text that is being lexed.
#[derive(Debug)]
pub(super) struct Interner {
    /// Invariant: each spelling in it is UTF-8.
    bytes: AppendOnly<u8>,
    bounds: AppendOnly<u32>,
    lengths: AppendOnly<u32>,
    table: Table,
}

impl Interner {
    /// With room for `expected` names besides the words.
    pub(super) fn new(words: &[Word], expected: usize) -> Self {
        let count = words.len() + expected;
        let mut own = Self {
            bytes: AppendOnly::with_capacity(16 * count),
            bounds: AppendOnly::with_capacity(count + 1),
            lengths: AppendOnly::with_capacity(count),
            table: Table { ids: HashTable::with_capacity(count.min(words.len() + (1 << 12))), ..Table::default() },
        };
        own.bounds.extend(&[0]);
        words.iter().for_each(|word| _ = own.intern(word.text.as_bytes()));
        own
    }

    pub(super) fn intern(&mut self, bytes: &[u8]) -> NameId {
        let text = match bytes.is_ascii() || str::from_utf8(bytes).is_ok() {
            true => Cow::Borrowed(bytes),
            false => Cow::Owned(format!("{}\u{fffd}", bytes.escape_ascii()).into_bytes()),
        };
        self.table.find(self.bytes.items(), self.bounds.items(), &text).unwrap_or_else(|| {
            let name = NameId::new(self.lengths.items().len());
            self.bytes.extend(&text);
            self.bounds.extend(&[self.bytes.items().len() as u32]);
            self.lengths.extend(&[bytes.len() as u32]);
            self.table.insert(self.bytes.items(), self.bounds.items(), name);
            name
        })
    }

    pub(super) fn so_far(&self) -> Names {
        let (table, introduced, numbers) = Default::default();
        let (bytes, bounds, lengths) = (self.bytes.prefix(), self.bounds.prefix(), self.lengths.prefix());
        Names { bytes, bounds, lengths, table, introduced, numbers }
    }
}

/// The spellings of a text's names.
#[derive(Debug)]
pub struct Names {
    bytes: Prefix<u8>,
    bounds: Prefix<u32>,
    lengths: Prefix<u32>,
    /// Only templates look a spelling up.
    table: OnceLock<Table>,
    /// The spellings that only templates have, which are numbered after the others.
    introduced: OnceLock<Box<boxcar::Vec<Box<str>>>>,
    numbers: Mutex<hashbrown::HashMap<String, usize>>,
}

impl Names {
    pub(super) fn shrink(&mut self) {
        _ = (self.bytes.shrink(), self.bounds.shrink(), self.lengths.shrink());
    }

    /// The spelling of a name. Bytes that are not UTF-8 are shown as escapes.
    pub fn text(&self, name: NameId) -> &str {
        match name.index().checked_sub(self.count()) {
            None => str::from_utf8(spelling(&self.bytes, &self.bounds, name)).ok(),
            Some(index) => self.introduced.get().and_then(|all| all.get(index)).map(|text| &**text),
        }
        .unwrap_or_default()
    }

    fn find(&self, wanted: &str) -> Option<NameId> {
        let table = self.table.get_or_init(|| {
            let mut table = Table::default();
            NameId::all(self.count()).for_each(|name| table.insert(&self.bytes, &self.bounds, name));
            table
        });
        table.find(&self.bytes, &self.bounds, wanted.as_bytes())
    }

    pub(super) fn is_in_text(&self, spelling: &str) -> bool {
        self.find(spelling).is_some()
    }

    /// The name for a spelling in a template.
    pub(crate) fn introduce(&self, spelling: &str) -> NameId {
        let push = || self.introduced.get_or_init(Box::default).push(spelling.into());
        let add = || NameId::new(self.count() + *lock(&self.numbers).entry_ref(spelling).or_insert_with(push));
        self.find(spelling).unwrap_or_else(add)
    }

    /// The length of a name in the text.
    #[inline]
    pub fn length(&self, name: NameId) -> u32 {
        self.lengths[name]
    }

    /// How many names the text has.
    pub fn count(&self) -> usize {
        self.lengths.len()
    }
}

/// The longest name that a slot holds.
const SLOT_BYTES: usize = 24;

/// A spelling padded with zeros, its length and its id.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Slot {
    key: [u64; 3],
    length: u32,
    name: NameId,
}

/// For each length, the mask that keeps that many bytes of a key.
static MASKS: [[u64; 3]; SLOT_BYTES + 1] = {
    let mut masks = [[0; 3]; SLOT_BYTES + 1];
    let mut length = 1;
    while length <= SLOT_BYTES {
        masks[length] = masks[length - 1];
        masks[length][(length - 1) / 8] |= 0xff << ((length - 1) % 8 * 8);
        length += 1;
    }
    masks
};

/// Recent names by their hash. A hit takes no lock and no branch on the length.
pub(super) struct Cache {
    slots: Vec<Slot>,
}

impl Cache {
    pub(super) fn new(text_bytes: usize) -> Self {
        Self { slots: vec![Slot::default(); (text_bytes / 128).clamp(16, 1 << 13).next_power_of_two()] }
    }

    /// The key of the name that takes `length` bytes at the start of `rest`, and the index of its slot.
    #[inline(always)]
    fn key(&self, rest: &[u8], length: usize) -> Option<([u64; 3], usize)> {
        let (words, mask) = (rest.first_chunk::<SLOT_BYTES>()?.as_chunks::<8>().0, MASKS.get(length)?);
        let key: [u64; 3] = std::array::from_fn(|i| u64::from_le_bytes(words[i]) & mask[i]);
        let mixed = key[0] ^ key[1].rotate_left(23) ^ key[2].rotate_left(47);
        Some((key, (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize & (self.slots.len() - 1)))
    }

    /// The name that takes `length` bytes at the start of `rest`, if it is here.
    #[inline(always)]
    pub(super) fn find(&self, rest: &[u8], length: usize) -> Option<NameId> {
        let (key, index) = self.key(rest, length)?;
        let slot = &self.slots[index];
        let differs = (slot.key[0] ^ key[0]) | (slot.key[1] ^ key[1]) | (slot.key[2] ^ key[2]);
        (differs | u64::from(slot.length ^ length as u32) == 0).then_some(slot.name)
    }

    /// The same name, which is here afterwards if it fits.
    pub(super) fn add(&mut self, rest: &[u8], length: usize, names: &mut Interner) -> NameId {
        self.find(rest, length).unwrap_or_else(|| {
            let name = names.intern(&rest[..length]);
            if let Some((key, index)) = self.key(rest, length) {
                self.slots[index] = Slot { key, length: length as u32, name };
            }
            name
        })
    }
}
