//! Huge pages for the heap. A run touches each page of its memory once, so with small pages the
//! kernel's work for the faults is a quarter of the whole time.

/// Prepares the heap for a process that resolves one text of about this size, and then ends.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub(super) fn prepare(text_bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    // Clearing one huge page costs more than a smaller text saves, and a larger text needs its
    // buffers to grow in place.
    if !(20_000..=32 << 20).contains(&text_bytes) {
        return;
    }
    let room = ((64 << 20) + 32 * text_bytes).min(512 << 20);
    // SAFETY: these calls only tune the allocator and advise the kernel. The one block that is
    // allocated is never touched, and is shrunk to the padding before the first whole huge page.
    unsafe {
        libc::mallopt(libc::M_MMAP_MAX, 0);
        libc::mallopt(libc::M_ARENA_MAX, 1);
        libc::mallopt(libc::M_TRIM_THRESHOLD, libc::c_int::MAX);
        let block = libc::malloc(room);
        if !block.is_null() {
            let padding = block.align_offset(HUGE_PAGE);
            libc::madvise(
                block.add(padding),
                (room - padding) / HUGE_PAGE * HUGE_PAGE - HUGE_PAGE,
                libc::MADV_HUGEPAGE,
            );
            std::hint::black_box(libc::realloc(block, padding.max(1)));
        }
    }
}

/// Does nothing: only the GNU C library on Linux can be asked.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn prepare(_text_bytes: usize) {}
