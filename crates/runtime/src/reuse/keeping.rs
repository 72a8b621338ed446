//! Copying values out of the arena of one input, so that they last as long as a store.
//!
//! Invariant: a `Value<'static>` made here points only into the arenas of its store, and into the constants of the
//! grammar. It never leaves this crate's `reuse` module but with the lifetime of a borrow of that store.

#![allow(unsafe_code, reason = "a store owns both its values and their arenas")]

use crate::threads::lock;
use crate::value::{Binding, Object, Value, with_stack};
use bumpalo::Bump;
use hashbrown::HashMap;
use std::ops::Range;
use std::sync::Mutex;

/// Copies the values of an input that one thread evaluates.
pub(crate) struct Keeper<'a> {
    /// The only arena that the input's rules allocate in. Nothing in it is freed or reused while this lives.
    source: &'a Bump,
    /// What it has allocated: since the stretch before was kept, and until then.
    allocated: [Vec<Range<usize>>; 2],
    /// Its chunks never move, and it is handed to `arenas` on drop.
    arena: Bump,
    arenas: &'a Mutex<Vec<Bump>>,
    /// By the addresses of their originals: the copies of new objects, and those of earlier ones. A replay takes the
    /// place of the former, so their table starts empty in each stretch, and stays small enough for the cache.
    copies: [HashMap<usize, Value<'static>>; 2],
    /// The families of the maps whose reads are traced. A value that holds one depends on all of it.
    traced: Vec<u32>,
    bytes: usize,
}

impl<'a> Keeper<'a> {
    pub(super) fn new(source: &'a Bump, arenas: &'a Mutex<Vec<Bump>>) -> Self {
        let (allocated, arena, copies, traced) = Default::default();
        Self { source, allocated, arena, arenas, copies, traced, bytes: 0 }
    }

    /// Must come between the evaluation of some values and their copying.
    pub(super) fn begin(&mut self, traced: impl Iterator<Item = u32>) {
        // SAFETY: nothing is allocated in the arena while the iterator lives, and no chunk is read.
        let chunks = unsafe { self.source.iter_allocated_chunks_raw() };
        let [new, earlier] = &mut self.allocated;
        for part in new.drain(..) {
            // A chunk fills downwards.
            match earlier.iter_mut().find(|own| own.start == part.end) {
                Some(own) => own.start = part.start,
                None => earlier.push(part),
            }
        }
        new.extend(chunks.filter_map(|(start, length)| {
            let (start, end) = (start.addr(), start.addr() + length);
            let known = earlier.iter().find(|own| own.start < end && end <= own.end);
            Some(start..known.map_or(end, |own| own.start.max(start))).filter(|own| !own.is_empty())
        }));
        self.copies[0].clear();
        self.traced = traced.collect();
    }

    /// How many bytes have been copied since this was last asked.
    pub(super) fn take_bytes(&mut self) -> usize {
        std::mem::take(&mut self.bytes)
    }

    /// A lasting copy, unless the value holds a tree or a traced map.
    pub(super) fn keep(&mut self, value: Value<'a>) -> Option<Value<'static>> {
        self.copy(value, 1)
    }

    fn copy(&mut self, value: Value<'a>, depth: u32) -> Option<Value<'static>> {
        let Some(object) = value.as_object() else { return Some(Value::int(value.as_int())) };
        if matches!(object, Object::Binding(binding) if self.traced.contains(&binding.family)) {
            return None;
        }
        let Some(age) = self.allocated.iter().position(|all| all.iter().any(|own| own.contains(&value.bits()))) else {
            // SAFETY: what is not in the input's arena is in one of the store's, or is a constant of the grammar.
            return Some(unsafe { std::mem::transmute::<Value<'a>, Value<'static>>(value) });
        };
        if let Some(&copy) = self.copies[age].get(&value.bits()) {
            return Some(copy);
        }
        let copy = match depth.is_multiple_of(32) {
            true => with_stack(|| self.copy_object(object, depth + 1)),
            false => self.copy_object(object, depth + 1),
        }?;
        self.bytes += size_of::<Object<'_>>();
        let copy = Value::object(self.lasting(self.arena.alloc(copy)));
        self.copies[age].insert(value.bits(), copy);
        Some(copy)
    }

    fn copy_object(&mut self, object: &'a Object<'a>, depth: u32) -> Option<Object<'static>> {
        let mut copy = |value| self.copy(value, depth);
        Some(match *object {
            Object::Float(number) => Object::Float(number),
            Object::Text(text) => {
                self.bytes += text.len();
                Object::Text(self.lasting(self.arena.alloc_str(text)))
            }
            Object::Small { tag, fields: [a, b, c] } => Object::Small { tag, fields: [copy(a)?, copy(b)?, copy(c)?] },
            Object::Large { tag, fields } => {
                let fields: smallvec::SmallVec<[_; 8]> = fields.iter().copied().map(copy).collect::<Option<_>>()?;
                self.bytes += size_of_val(&*fields);
                Object::Large { tag, fields: self.lasting(self.arena.alloc_slice_copy(&fields)) }
            }
            Object::Push { front, item, length } => Object::Push { front: copy(front)?, item: copy(item)?, length },
            Object::Join { front, back, length } => Object::Join { front: copy(front)?, back: copy(back)?, length },
            Object::Binding(ref newest) => {
                let mut older: Vec<&Binding<'a>> = std::iter::successors(newest.rest, |own| own.rest).collect();
                let mut rest = None;
                while let Some(&Binding { key, value, depth: count, family, .. }) = older.pop() {
                    let (key, value) = (self.copy(key, depth)?, self.copy(value, depth)?);
                    self.bytes += size_of::<Binding<'_>>();
                    rest = Some(self.lasting(self.arena.alloc(Binding { key, value, rest, depth: count, family })));
                }
                let (key, value) = (self.copy(newest.key, depth)?, self.copy(newest.value, depth)?);
                Object::Binding(Binding { key, value, rest, depth: newest.depth, family: newest.family })
            }
            Object::Forest(_) => return None,
        })
    }

    /// `own` must be in `self.arena`.
    fn lasting<T: ?Sized>(&self, own: &T) -> &'static T {
        // SAFETY: the arena is never reset, and the store frees it only when it is dropped itself.
        unsafe { &*std::ptr::from_ref(own) }
    }
}

impl Drop for Keeper<'_> {
    fn drop(&mut self) {
        if self.arena.allocated_bytes() > 0 {
            lock(self.arenas).push(std::mem::take(&mut self.arena));
        }
    }
}
