//! Running several threads on one text. The waits are short, and a thread that sleeps through one can take
//! a millisecond to wake, so it first spins for a while, yielding the processor each time round.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Below this size a second thread costs more than it saves.
const PARALLEL_BYTES: usize = 48 << 10;
/// How often a thread that waits yields before it sleeps.
pub(crate) const SPINS_BEFORE_SLEEP: usize = 2000;

/// Whether a text is long enough for several threads.
pub fn is_worth_sharing(text: &[u8]) -> bool {
    text.len() >= PARALLEL_BYTES
}

/// How many threads may help with a text. A short one never asks for the pool, which would start it.
pub(crate) fn max_helpers(text: &[u8]) -> usize {
    if is_worth_sharing(text) { (rayon::current_num_threads() - 1).min(text.len() / PARALLEL_BYTES) } else { 0 }
}

/// Runs `main` on this thread, and `help` for each of `helpers` in rayon's pool. A helper may start only
/// after `main` has returned, so `main` must never wait for one to start.
pub(crate) fn run_with_helpers<T: Send, R>(
    helpers: impl ExactSizeIterator<Item = T>,
    help: impl Fn(T) + Sync,
    main: impl FnOnce() -> R,
) -> R {
    if helpers.len() == 0 {
        return main();
    }
    let busy = AtomicUsize::new(1);
    let finish = || {
        busy.fetch_sub(1, Ordering::Relaxed);
        (0..SPINS_BEFORE_SLEEP).take_while(|_| busy.load(Ordering::Relaxed) > 0).for_each(|_| std::thread::yield_now());
    };
    let help = &|helper| {
        busy.fetch_add(1, Ordering::Relaxed);
        help(helper);
        finish();
    };
    rayon::in_place_scope(|scope| {
        helpers.for_each(|helper| scope.spawn(move |_| help(helper)));
        let result = main();
        finish();
        result
    })
}

/// Takes a lock that is only ever held briefly. One whose holder panicked is still usable: rayon passes
/// the panic on in any case.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    let attempt = |_| mutex.try_lock().inspect_err(|_| std::thread::yield_now()).ok();
    (0..SPINS_BEFORE_SLEEP).find_map(attempt).unwrap_or_else(|| mutex.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Keeps a value that threads write to off the cache lines of its neighbours.
#[repr(align(128))]
pub(crate) struct CachePadded<T>(pub(crate) T);
