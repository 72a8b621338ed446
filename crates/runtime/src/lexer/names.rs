//! Interned spellings: one table for the text, and a cache in front of it for each thread.
//!
//! Ids depend on the order in which threads meet the names, so nothing may sort by them.

use crate::ids::NameId;
use crate::language::Word;
use crate::threads::lock;
use lasso::{Capacity, Key, Rodeo, Spur};
use std::sync::Mutex;

/// The spellings of a text's names.
#[derive(Debug)]
pub struct Names {
    rodeo: Rodeo<Spur, hashbrown::DefaultHashBuilder>,
    lengths: Vec<u32>,
    /// The spellings that only templates have, which are numbered after the others.
    introduced: boxcar::Vec<Box<str>>,
    numbers: Mutex<hashbrown::HashMap<String, usize>>,
}

impl Names {
    pub(super) fn new(words: &[Word], text_bytes: usize) -> Self {
        let expected = words.len() + (text_bytes / 60).min(1 << 12) + text_bytes / 200;
        let rodeo = Rodeo::with_capacity_and_hasher(Capacity::for_strings(expected), Default::default());
        let (introduced, numbers) = Default::default();
        let mut names = Self { rodeo, lengths: Vec::with_capacity(expected), introduced, numbers };
        for word in words {
            names.intern(word.text.as_bytes());
        }
        names
    }

    fn intern(&mut self, bytes: &[u8]) -> NameId {
        let key = match std::str::from_utf8(bytes) {
            Ok(text) => self.rodeo.get_or_intern(text),
            Err(_) => self.rodeo.get_or_intern(bytes.escape_ascii().to_string() + "\u{fffd}"),
        };
        if key.into_usize() == self.lengths.len() {
            self.lengths.push(bytes.len() as u32);
        }
        NameId::new(key.into_usize())
    }

    /// The spelling of a name. Bytes that are not UTF-8 are shown as escapes.
    pub fn text(&self, name: NameId) -> &str {
        match name.index().checked_sub(self.count()) {
            None => Spur::try_from_usize(name.index()).and_then(|key| self.rodeo.try_resolve(&key)),
            Some(index) => self.introduced.get(index).map(|text| &**text),
        }
        .unwrap_or_default()
    }

    pub(super) fn is_in_text(&self, spelling: &str) -> bool {
        self.rodeo.contains(spelling)
    }

    /// The name for a spelling in a template.
    pub(crate) fn introduce(&self, spelling: &str) -> NameId {
        let add = || *lock(&self.numbers).entry_ref(spelling).or_insert_with(|| self.introduced.push(spelling.into()));
        NameId::new(self.rodeo.get(spelling).map_or_else(|| self.count() + add(), Key::into_usize))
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
    pub(super) fn add(&mut self, rest: &[u8], length: usize, names: &mut Names) -> NameId {
        self.find(rest, length).unwrap_or_else(|| {
            let name = names.intern(&rest[..length]);
            if let Some((key, index)) = self.key(rest, length) {
                self.slots[index] = Slot { key, length: length as u32, name };
            }
            name
        })
    }
}
