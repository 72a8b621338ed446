//! Tuning the heap. Page faults are a quarter of the time of one file, so freed memory should be used again, and
//! not go back to the kernel.
//!
//! Huge pages are not asked for. They save most of those faults, but in a virtual machine that hands
//! free memory back to its host, each costs milliseconds, and a run takes twice as long.

/// For a process that resolves one text and ends: makes one heap serve all threads.
pub(super) fn prepare() {
    tune(true);
}

/// From this many texts on, most find their pages mapped.
const MANY: usize = 8;

/// For `count` texts: lets each thread's heap keep what one text has freed for the next.
pub(super) fn prepare_for_many(count: usize) {
    tune(false);
    if count >= MANY {
        secateur::unstable::sources::stop_prefaulting();
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the allocator's parameters have no safe interface")]
fn tune(has_one_heap: bool) {
    let settings = [
        (libc::M_MMAP_THRESHOLD, 32 << 20),
        (libc::M_TOP_PAD, if has_one_heap { 16 << 20 } else { 64 << 20 }),
        (libc::M_TRIM_THRESHOLD, libc::c_int::MAX),
    ];
    for (setting, value) in settings.into_iter().chain(has_one_heap.then_some((libc::M_ARENA_MAX, 1))) {
        // SAFETY: this only sets a parameter of the allocator.
        unsafe { libc::mallopt(setting, value) };
    }
}

/// Does nothing: only the GNU C library can be asked.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn tune(_: bool) {}
