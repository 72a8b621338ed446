//! Taking page faults on another thread. While the whole input is visited, its values fill memory
//! that no one has touched yet, and the other threads have little to do.

use bumpalo::Bump;

/// How much one task maps, and how far ahead of the arena it is asked to.
const STEP: usize = 1 << 20;
const LEAD: usize = 2 * STEP;
const PAGE: usize = 4096;

/// The part of an arena's chunk that is mapped, or has been asked for. An arena fills downwards.
#[derive(Default)]
pub(super) struct Warming {
    bottom: usize,
    asked: usize,
}

impl Warming {
    pub(super) fn keep_ahead_of(&mut self, arena: &Bump) {
        let position = std::ptr::from_ref(arena.alloc(0u8)).addr();
        let bottom = (position - arena.chunk_capacity()).next_multiple_of(PAGE);
        if bottom != self.bottom {
            *self = Self { bottom, asked: position };
        }
        self.asked = self.asked.min(position) / PAGE * PAGE;
        while self.asked >= bottom + STEP && position - self.asked < LEAD {
            self.asked -= STEP;
            let start = self.asked;
            rayon::spawn(move || map(start));
        }
    }
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "the advice has no safe interface")]
fn map(start: usize) {
    // SAFETY: this advice changes no byte, and fails with no effect where nothing is mapped any more.
    unsafe { libc::madvise(std::ptr::without_provenance_mut(start), STEP, libc::MADV_POPULATE_WRITE) };
}

#[cfg(not(target_os = "linux"))]
fn map(_start: usize) {}
