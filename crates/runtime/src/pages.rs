//! Prefaulting: mapping memory before it is written. Page faults are a third of a short run. One call for many
//! pages costs three fifths of their faults, and can be left to a thread that has time.

use bumpalo::Bump;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

const PAGE: usize = 4096;

static IS_ON: AtomicBool = AtomicBool::new(true);

/// For a process whose heap keeps what each of many inputs frees. Its pages are mapped already, and to ask only costs.
pub fn stop_prefaulting() {
    IS_ON.store(false, Ordering::Relaxed);
}

/// Addresses that are about to be written.
#[derive(Debug, Default)]
#[must_use]
pub struct Pages(Range<usize>);

impl Pages {
    /// Those of the next `count` items of a vector, as far as it has room.
    pub fn after<T>(vector: &Vec<T>, count: usize) -> Self {
        let start = vector.as_ptr_range().end.addr();
        Self(start..start + count.min(vector.capacity() - vector.len()) * size_of::<T>())
    }

    /// Those of a slice.
    pub fn of<T>(items: &[T]) -> Self {
        Self(items.as_ptr_range().start.addr()..items.as_ptr_range().end.addr())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.len() < 2 * PAGE
    }

    /// Has them mapped now, where the system can.
    pub fn prefault(self) {
        #[cfg(target_os = "linux")]
        #[allow(unsafe_code, reason = "the advice has no safe interface")]
        if !self.is_empty() && IS_ON.load(Ordering::Relaxed) {
            let start = self.0.start.next_multiple_of(PAGE);
            let address = std::ptr::without_provenance_mut(start);
            // SAFETY: this advice changes no byte, and fails with no effect where nothing is allocated any more.
            unsafe { libc::madvise(address, self.0.end - start, libc::MADV_POPULATE_WRITE) };
        }
    }
}

/// The addresses that were prefaulted last, in a vector or an arena that grows.
#[derive(Debug, Default)]
pub(crate) struct Prefaulted(Range<usize>);

impl Prefaulted {
    /// Unless `needed` more items have their pages: those that `wanted` more items lack.
    pub(crate) fn in_vector<T>(&mut self, vector: &Vec<T>, needed: usize, wanted: usize) -> Pages {
        let (Pages(needed), Pages(wanted)) = (Pages::after(vector, needed), Pages::after(vector, wanted));
        let known = if self.0.contains(&needed.start) { self.0.end } else { needed.start };
        if needed.end <= known {
            return Pages::default();
        }
        self.0 = wanted;
        Pages(known..self.0.end)
    }

    /// The same for an arena, which fills downwards, and an eighth of what it holds.
    pub(crate) fn in_arena(&mut self, arena: &Bump) -> Pages {
        let position = std::ptr::from_ref(arena.alloc(0u8)).addr();
        let (room, wanted) = (arena.chunk_capacity(), (arena.allocated_bytes() / 8).min(1 << 20));
        let known = if self.0.contains(&position) { self.0.start } else { position };
        if position - known >= room.min(wanted / 2) {
            return Pages::default();
        }
        self.0 = position - room.min(wanted)..position;
        Pages(self.0.start..known)
    }
}
