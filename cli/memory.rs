//! Running out of memory as an error with a message, where Rust's default is to abort.

use std::alloc::{GlobalAlloc, Layout};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

/// An allocator that ends the process in good order when the one inside it fails.
#[derive(Debug)]
pub(crate) struct OrExit<A>(pub(crate) A);

#[inline]
fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { exit() } else { memory }
}

pub(crate) const MESSAGE: &str = "out of memory: the input is too large for the memory limit";
/// The exit status by which a child process tells its parent that.
pub(crate) const EXHAUSTED: i32 = 71;

static IS_CHILD: AtomicBool = AtomicBool::new(false);

/// For a child process, whose parent knows which file it was reading.
pub(crate) fn leave_message_to_parent() {
    IS_CHILD.store(true, Ordering::Relaxed);
}

#[cold]
fn exit() -> ! {
    #[cfg(unix)]
    if IS_CHILD.load(Ordering::Relaxed) {
        // SAFETY: this takes no pointer. It does not flush what the parent had buffered.
        #[allow(unsafe_code, reason = "the standard library cannot end a process at once")]
        unsafe {
            libc::_exit(EXHAUSTED)
        }
    }
    ["secateur: error: ", MESSAGE, "\n"].into_iter().for_each(|part| _ = std::io::stderr().write_all(part.as_bytes()));
    std::process::exit(crate::status::Status::Trouble as i32)
}

// SAFETY: each method hands its arguments to `A` and its result back unchanged, and none unwinds.
#[allow(unsafe_code, reason = "stable Rust has no other hook for a failed allocation")]
unsafe impl<A: GlobalAlloc> GlobalAlloc for OrExit<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { self.0.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { self.0.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { self.0.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { self.0.dealloc(memory, layout) }
    }
}
