//! Starting the threads, of which the calling one is the first.

use crate::arguments::Reading;
use rayon::{ThreadBuilder, ThreadPoolBuilder};
use secateur::Error;
use secateur::unstable::sources;
use std::io;
use std::path::Path;
use std::sync::Once;

const MAX_THREADS: usize = 512;

/// Starts them for many files.
pub(super) fn start(reading: &Reading) {
    start_once(reading, spawn);
}

/// Starts them for one text that has been read, unless they are running.
pub(super) fn start_for_one(reading: &Reading) {
    start_once(reading, if reading.pins_threads { spawn_apart } else { spawn });
}

/// Reads a file. For a long one the threads are started first, or else the library would start a pool of its own.
pub(super) fn read_file(reading: &Reading, path: &Path, name: &str) -> Result<Vec<u8>, Error> {
    if path.metadata().is_ok_and(|metadata| sources::is_read_in_parallel(metadata.len())) {
        start_for_one(reading);
    }
    sources::read_file(path, name)
}

/// The pool is not the global one, since building that waits until each thread has begun. If the
/// system refuses a thread, the calling one still belongs to the pool, and does the work that no other takes.
fn start_once(reading: &Reading, spawn: fn(ThreadBuilder) -> io::Result<()>) {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let pool = |threads| ThreadPoolBuilder::new().num_threads(threads).use_current_thread().spawn_handler(spawn);
        let threads = reading.jobs.map_or(0, |jobs| jobs.get().min(MAX_THREADS));
        std::mem::forget(pool(threads).build());
    });
}

fn spawn(thread: ThreadBuilder) -> io::Result<()> {
    std::thread::Builder::new().spawn(|| thread.run()).map(drop)
}

/// Keeps a thread on any processor but that of the calling one. In a virtual machine, Linux otherwise
/// mostly starts it there, and moves one of the two to an idle processor only after milliseconds.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the standard library cannot say where a thread starts")]
fn spawn_apart(thread: ThreadBuilder) -> io::Result<()> {
    extern "C" fn run(thread: *mut libc::c_void) -> *mut libc::c_void {
        // SAFETY: the pointer is the box below, which is this thread's alone once it has started.
        unsafe { Box::from_raw(thread.cast::<ThreadBuilder>()) }.run();
        std::ptr::null_mut()
    }
    let (thread, size) = (Box::into_raw(Box::new(thread)), size_of::<libc::cpu_set_t>());
    // SAFETY: zeros are valid for the three C types, each call gets the set's size, and the box is taken
    // back only if no thread has it.
    unsafe {
        let (mut others, mut attributes, mut id) = std::mem::zeroed();
        libc::pthread_attr_init(&mut attributes);
        libc::pthread_attr_setstacksize(&mut attributes, 2 << 20);
        let own = usize::try_from(libc::sched_getcpu()).ok().filter(|&own| own < 8 * size);
        let has_started = own.is_some_and(|own| {
            libc::sched_getaffinity(0, size, &mut others);
            libc::CPU_CLR(own, &mut others);
            libc::CPU_COUNT(&others) > 0
                && libc::pthread_attr_setaffinity_np(&mut attributes, size, &others) == 0
                && libc::pthread_create(&mut id, &attributes, run, thread.cast()) == 0
        });
        libc::pthread_attr_destroy(&mut attributes);
        if has_started { Ok(()) } else { spawn(*Box::from_raw(thread)) }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
use spawn as spawn_apart;
