//! Tuning the heap for a process that resolves one text and ends. Page faults are a quarter of its
//! time, so memory that one thread frees should serve the other, and none should go back to the kernel.
//!
//! Huge pages are not asked for. They save most of those faults, but in a virtual machine that hands
//! free memory back to its host, each costs milliseconds, and a run takes twice as long.

/// Makes one heap serve all threads and all but the largest buffers.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the allocator's parameters have no safe interface")]
pub(super) fn prepare() {
    let settings = [
        (libc::M_MMAP_THRESHOLD, 32 << 20),
        (libc::M_ARENA_MAX, 1),
        (libc::M_TOP_PAD, 16 << 20),
        (libc::M_TRIM_THRESHOLD, libc::c_int::MAX),
    ];
    for (setting, value) in settings {
        // SAFETY: this only sets a parameter of the allocator.
        unsafe { libc::mallopt(setting, value) };
    }
}

/// Does nothing: only the GNU C library can be asked.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn prepare() {}
