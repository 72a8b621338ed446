//! Interned spellings. The entry of a name also says which macro it stands for, so looking a macro up is
//! one load.

use crate::limits;
use crate::token::{Kind, Spelling};
use hashbrown::HashTable;
use secateur_runtime::reuse::Budget;
use secateur_runtime::threads::lock;
use std::sync::{Arc, Mutex};

/// How many bytes of a spelling stand in its entry.
pub(crate) const HEAD: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct Entry {
    /// The first bytes, padded with zeros.
    pub(crate) head: [u8; HEAD],
    /// Where a spelling that is longer than its head begins in `Spellings::long`.
    start: u32,
    pub(crate) length: u32,
    /// The number of the macro that it names, or 0.
    pub(crate) definition: u32,
    pub(crate) kind: Kind,
    /// Whether that macro is being expanded.
    pub(crate) is_active: bool,
    pub(crate) last_byte: u8,
    /// Whether the run that is being recorded has looked at it.
    pub(crate) is_noted: bool,
}

pub(crate) struct Spellings {
    entries: Vec<Entry>,
    long: Vec<u8>,
    table: HashTable<u32>,
    /// Random, so that no input is slow on every run.
    seed: u64,
    /// Invariant: the entries here, but for their macros, are the first of those.
    shared: Option<Arc<SharedSpellings>>,
}

/// The spellings of many translation units. Each thread looks them up in a copy of its own, and comes here only for
/// one that the copy lacks.
pub(crate) struct SharedSpellings {
    /// The entries, and the bytes of the long ones.
    all: Mutex<(Vec<Entry>, Vec<u8>)>,
    budget: Arc<Budget>,
}

/// About what a spelling takes in a copy, and in the lexer that reads that copy's tokens.
const BYTES_OF_SPELLING: usize = 2 * size_of::<Entry>();

impl SharedSpellings {
    pub(crate) fn new(budget: Arc<Budget>) -> Self {
        Self { all: Mutex::new((Spellings::new(0).entries, Vec::new())), budget }
    }
}

/// For each length, the bits of that many first bytes.
static MASKS: [u128; HEAD + 1] = {
    let (mut masks, mut length) = ([0; HEAD + 1], 1);
    while length <= HEAD {
        masks[length] = u128::MAX >> (8 * (HEAD - length));
        length += 1;
    }
    masks
};

#[inline(always)]
fn hash_head(seed: u64, head: u128) -> u64 {
    let product = u128::from(head as u64 ^ seed) * u128::from((head >> 64) as u64 ^ seed.rotate_left(29));
    product as u64 ^ (product >> 64) as u64
}

fn head_of(bytes: &[u8]) -> [u8; HEAD] {
    let (mut head, length) = ([0; HEAD], bytes.len().min(HEAD));
    head[..length].copy_from_slice(&bytes[..length]);
    head
}

fn bytes_of<'s>(entry: &'s Entry, long: &'s [u8]) -> &'s [u8] {
    let length = entry.length as usize;
    entry.head.get(..length).unwrap_or_else(|| &long[entry.start as usize..][..length])
}

fn hash(seed: u64, bytes: &[u8]) -> u64 {
    match bytes.len() {
        ..=HEAD => hash_head(seed, u128::from_le_bytes(head_of(bytes))),
        _ => xxhash_rust::xxh3::xxh3_64_with_seed(bytes, seed),
    }
}

impl Spellings {
    pub(crate) fn new(expected: usize) -> Self {
        let mut entries = Vec::with_capacity(expected + 128);
        entries.extend((0..128u8).map(|byte| Entry {
            head: head_of(&[byte]),
            length: u32::from(byte != 0),
            last_byte: byte,
            kind: match byte {
                b'0'..=b'9' => Kind::Number,
                b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' => Kind::Name,
                b'"' | b'\'' => Kind::Unclosed,
                b'@' | b'`' | b'\\' | ..=b' ' | 0x7f => Kind::Other,
                _ => Kind::Punctuator,
            },
            ..Entry::default()
        }));
        let seed = std::hash::BuildHasher::hash_one(&hashbrown::DefaultHashBuilder::default(), 0) | 1 << 63 | 1 << 34;
        let mut table = HashTable::with_capacity(expected);
        let rehash = |&id: &u32| hash(seed, bytes_of(&entries[id as usize], &[]));
        (1..128).for_each(|id| _ = table.insert_unique(rehash(&id), id, rehash));
        Self { entries, long: Vec::new(), table, seed, shared: None }
    }

    pub(crate) fn copy_of(shared: Arc<SharedSpellings>) -> Self {
        Self { shared: Some(shared), ..Self::new(1 << 14) }
    }

    pub(crate) fn count(&self) -> usize {
        self.entries.len()
    }

    /// Makes a copy have at least `count` spellings, which the shared ones do.
    #[inline]
    pub(crate) fn catch_up(&mut self, count: usize) {
        if let Some(shared) = self.shared.as_ref().filter(|_| self.entries.len() < count).cloned() {
            self.copy_from(&lock(&shared.all), &shared.budget);
        }
    }

    fn copy_from(&mut self, (entries, long): &(Vec<Entry>, Vec<u8>), budget: &Budget) {
        let mut spent = 0;
        for entry in &entries[self.entries.len()..] {
            let bytes = bytes_of(entry, long);
            spent += BYTES_OF_SPELLING + bytes.len();
            self.push(hash(self.seed, bytes), bytes, entry.kind);
        }
        if spent > 0 {
            budget.spend(spent);
        }
    }

    #[inline(always)]
    pub(crate) fn entry(&self, spelling: Spelling) -> &Entry {
        &self.entries[spelling.0 as usize]
    }

    #[inline(always)]
    pub(crate) fn entry_mut(&mut self, spelling: Spelling) -> &mut Entry {
        &mut self.entries[spelling.0 as usize]
    }

    #[inline]
    pub(crate) fn bytes(&self, spelling: Spelling) -> &[u8] {
        bytes_of(self.entry(spelling), &self.long)
    }

    /// The spellings that name a macro.
    pub(crate) fn macros(&self) -> impl Iterator<Item = u32> {
        self.entries.iter().map(|entry| entry.definition).filter(|&definition| definition != 0)
    }

    pub(crate) fn is_full(&self) -> bool {
        self.entries.len() > limits::SPELLINGS || self.long.len() > limits::SPELLING_BYTES
    }

    /// Interns the first `length` bytes of `window`: at least one, and at most all.
    #[inline(always)]
    pub(crate) fn intern_short(&mut self, window: [u8; HEAD], length: usize, kind: Kind) -> Spelling {
        let head = u128::from_le_bytes(window) & MASKS[length];
        let (hash, entries) = (hash_head(self.seed, head), &self.entries[..]);
        let is_same = |&id: &u32| {
            let entry = &entries[id as usize];
            u128::from_le_bytes(entry.head) == head && entry.length as usize == length
        };
        match self.table.find(hash, is_same) {
            Some(&id) => Spelling(id),
            None => self.add(hash, &window[..length], kind),
        }
    }

    pub(crate) fn intern(&mut self, bytes: &[u8], kind: Kind) -> Spelling {
        let hash = hash(self.seed, bytes);
        match self.table.find(hash, |&id| self.bytes(Spelling(id)) == bytes) {
            Some(&id) => Spelling(id),
            None => self.add(hash, bytes, kind),
        }
    }

    #[inline(never)]
    fn add(&mut self, own: u64, bytes: &[u8], kind: Kind) -> Spelling {
        let Some(shared) = self.shared.clone() else { return self.push(own, bytes, kind) };
        let all = &mut *lock(&shared.all);
        self.copy_from(all, &shared.budget);
        if let Some(&id) = self.table.find(own, |&id| self.bytes(Spelling(id)) == bytes) {
            return Spelling(id);
        }
        let spelling = self.push(own, bytes, kind);
        all.0.push(*self.entry(spelling));
        all.1.extend_from_slice(&self.long[all.1.len()..]);
        shared.budget.spend(2 * (BYTES_OF_SPELLING + bytes.len()));
        // The limits are for one translation unit, so the next must start with far fewer.
        if self.entries.len() > limits::SPELLINGS / 4 || self.long.len() > limits::SPELLING_BYTES / 4 {
            shared.budget.exhaust();
        }
        spelling
    }

    #[inline]
    fn push(&mut self, own: u64, bytes: &[u8], kind: Kind) -> Spelling {
        let Self { entries, long, table, seed, .. } = self;
        let (id, start, length) = (entries.len() as u32, long.len() as u32, bytes.len() as u32);
        if bytes.len() > HEAD {
            long.extend_from_slice(bytes);
        }
        let last_byte = bytes.last().copied().unwrap_or_default();
        entries.push(Entry { head: head_of(bytes), start, length, kind, last_byte, ..Entry::default() });
        table.insert_unique(own, id, |&id| hash(*seed, bytes_of(&entries[id as usize], long)));
        Spelling(id)
    }
}
