//! Work on many files, in which a file that ends the process costs only that file.
//!
//! The threads run in a child process, which tells its parent when it begins each file and what came of it. If the child
//! dies, each file that it had begun is done again alone, in a process of its own. One that dies there too has failed.
//! A new child then goes on with the rest. Where there is no `fork`, the threads run in this process.
//!
//! Invariant: the parent starts no thread, so that a child holds no lock that another thread has taken.

use serde_json::Value;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};

/// What is done with the files.
pub(super) struct Work<'w> {
    /// Runs once in each process that does some, with their number.
    pub(super) prepare: &'w dyn Fn(usize),
    /// Does the one with an index.
    pub(super) run: &'w (dyn Fn(usize) -> Value + Sync),
}

/// Takes the result for an index, or why there is none.
pub(super) type Take<'t> = &'t mut (dyn FnMut(usize, Result<Value, String>) -> io::Result<()> + 't);

/// One loop for each thread, so that no more files are open than there are threads.
fn on_threads(indexes: &[usize], run: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let work =
        || std::iter::from_fn(|| indexes.get(next.fetch_add(1, Ordering::Relaxed))).for_each(|&index| run(index));
    rayon::in_place_scope(|scope| {
        (1..rayon::current_num_threads().min(indexes.len())).for_each(|_| scope.spawn(|_| work()));
        work();
    });
}

/// Does the files with some indexes, in about that order.
#[cfg(not(unix))]
pub(super) fn run(indexes: Vec<usize>, work: &Work<'_>, take: Take<'_>) -> io::Result<()> {
    (work.prepare)(indexes.len());
    let (run, results) = (work.run, std::sync::Mutex::new(Vec::new()));
    for some in indexes.chunks(16 * rayon::current_num_threads()) {
        on_threads(some, &|index| {
            let result = run(index);
            results.lock().into_iter().for_each(|mut own| own.push((index, result.clone())));
        });
        results.lock().into_iter().try_for_each(|mut own| own.drain(..).try_for_each(|own| take(own.0, Ok(own.1))))?;
    }
    Ok(())
}

#[cfg(unix)]
pub(super) use processes::run;

#[cfg(unix)]
#[allow(unsafe_code, reason = "the standard library cannot fork")]
mod processes {
    use super::{Take, Work, on_threads};
    use serde_json::{Value, json};
    use std::collections::BTreeSet;
    use std::io::{self, BufRead, BufReader, PipeWriter, Write};
    use std::os::unix::process::ExitStatusExt;
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::process::ExitStatus;
    use std::sync::{Mutex, PoisonError};

    /// Does the files with some indexes, in about that order.
    pub(crate) fn run(indexes: Vec<usize>, work: &Work<'_>, take: Take<'_>) -> io::Result<()> {
        let mut waiting = BTreeSet::from_iter(indexes);
        while !waiting.is_empty() {
            let (begun, ending) = in_child(&mut waiting, work, take)?;
            if begun.is_empty() && !waiting.is_empty() {
                return Err(io::Error::other(format!("the work could not begin: {}", reason(ending))));
            }
            for index in begun {
                let mut alone = BTreeSet::from([index]);
                let (unfinished, ending) = in_child(&mut alone, work, take)?;
                if !unfinished.is_empty() || !alone.is_empty() {
                    take(index, Err(reason(ending)))?;
                }
            }
        }
        Ok(())
    }

    fn reason(ending: ExitStatus) -> String {
        match ending.signal() {
            None if ending.code() == Some(crate::memory::EXHAUSTED) => crate::memory::MESSAGE.to_owned(),
            Some(libc::SIGKILL) => "the process was killed, perhaps for its use of memory".to_owned(),
            _ => format!("the process has crashed ({ending}); that is a fault of Secateur"),
        }
    }

    /// Takes each index out of `waiting` as a child begins it. Gives those that it has not finished, and how it ended.
    fn in_child(
        waiting: &mut BTreeSet<usize>,
        work: &Work<'_>,
        take: Take<'_>,
    ) -> io::Result<(BTreeSet<usize>, ExitStatus)> {
        let (reader, writer) = io::pipe()?;
        let parent = std::process::id();
        // SAFETY: this process has one thread.
        let child = match unsafe { libc::fork() } {
            -1 => return Err(io::Error::last_os_error()),
            0 => {
                drop(reader);
                serve(parent, &Vec::from_iter(waiting.iter().copied()), work, writer)
            }
            child => child,
        };
        drop(writer);
        let mut begun = BTreeSet::new();
        // A line that is cut short is the last of a child that has died.
        let mut lines =
            BufReader::new(reader).lines().map_while(|line| serde_json::from_str::<(usize, Value)>(&line.ok()?).ok());
        let taken = lines.try_for_each(|(index, result)| {
            if waiting.remove(&index) {
                begun.insert(index);
                return Ok(());
            }
            begun.remove(&index);
            take(index, Ok(result))
        });
        drop(lines);
        let mut status = 0;
        // SAFETY: the id is that of a child that has not been waited for.
        unsafe {
            if taken.is_err() {
                libc::kill(child, libc::SIGKILL);
            }
            while libc::waitpid(child, &mut status, 0) == -1
                && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
            {}
        }
        taken.map(|()| (begun, ExitStatus::from_raw(status)))
    }

    /// The child. It ends with its parent, and never flushes what that has buffered.
    fn serve(parent: u32, indexes: &[usize], work: &Work<'_>, writer: PipeWriter) -> ! {
        // SAFETY: these calls take no pointer.
        let exit = |code: i32| -> ! { unsafe { libc::_exit(code) } };
        #[cfg(target_os = "linux")]
        unsafe {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)
        };
        if std::os::unix::process::parent_id() != parent {
            exit(0);
        }
        crate::memory::leave_message_to_parent();
        let (run, writer) = (work.run, Mutex::new(writer));
        let send = |index: usize, result: Value| {
            let line = format!("{}\n", json!([index, result]));
            writer
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .write_all(line.as_bytes())
                .unwrap_or_else(|_| exit(0));
        };
        let or_abort = |work: &dyn Fn()| catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| std::process::abort());
        or_abort(&|| {
            (work.prepare)(indexes.len());
            on_threads(indexes, &|index| {
                send(index, Value::Null);
                or_abort(&|| send(index, run(index)));
            });
        });
        exit(0)
    }
}
