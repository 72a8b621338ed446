//! The progress bar, which is drawn only if standard error is a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// In characters. With the counts after it, the bar fits a narrow terminal.
const WIDTH: usize = 24;
/// The least time between two drawings.
const INTERVAL: Duration = Duration::from_millis(50);
/// Goes to the start of the line, and erases it.
const ERASE: &str = "\r\x1b[K";

pub(super) struct ProgressBar(Option<Mutex<State>>);

struct State {
    done: usize,
    total: usize,
    began: Instant,
    /// When the bar was last drawn, if it is on the screen.
    drawn: Option<Instant>,
}

impl ProgressBar {
    pub(super) fn new(total: usize) -> Self {
        let is_shown = io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb");
        Self(is_shown.then(|| Mutex::new(State { done: 0, total, began: Instant::now(), drawn: None })))
    }

    fn state(&self) -> Option<MutexGuard<'_, State>> {
        self.0.as_ref().map(|state| state.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Counts one more file as done.
    pub(super) fn advance(&self) {
        let Some(mut state) = self.state() else { return };
        state.done += 1;
        if state.drawn.is_none_or(|drawn| drawn.elapsed() >= INTERVAL) {
            let text = format!("{ERASE}{}", line(state.done, state.total, state.began.elapsed()));
            _ = io::stderr().write_all(text.as_bytes());
            state.drawn = Some(Instant::now());
        }
    }

    /// Takes the bar off the screen, and keeps it off while `write` runs. The next file that is done brings it back.
    pub(super) fn suspend<R>(&self, write: impl FnOnce() -> R) -> R {
        let mut state = self.state();
        if state.as_mut().and_then(|state| state.drawn.take()).is_some() {
            _ = io::stderr().write_all(ERASE.as_bytes());
        }
        write()
    }

    pub(super) fn finish(self) {
        self.suspend(|| ());
    }
}

/// The bar for `done` files of `total`, where `done` is from 1 to `total`.
fn line(done: usize, total: usize, elapsed: Duration) -> String {
    let left = match (elapsed.as_secs_f64() * (total - done) as f64 / done as f64).round() as u64 {
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ ..7200 => format!("{} min", seconds / 60),
        seconds => format!("{} h", seconds / 3600),
    };
    format!("{:\u{2591}<WIDTH$} {done}/{total} files, {left} left", "\u{2588}".repeat(WIDTH * done / total))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bar_shows_the_share_that_is_done_and_the_time_that_is_left() {
        let bar = format!("{}{}", "█".repeat(6), "░".repeat(18));
        assert_eq!(line(5, 20, Duration::from_secs(10)), format!("{bar} 5/20 files, 30 s left"));
        assert_eq!(line(5, 20, Duration::from_secs(100)), format!("{bar} 5/20 files, 5 min left"));
    }
}
