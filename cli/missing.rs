//! The one line on the headers that a partial reading has not found, for all files of a run.

use crate::messages::Messages;
use secateur::Source;
use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// How many are named.
const MOST_NAMES: usize = 5;

static MISSING: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

pub(super) fn add(source: &Source) {
    add_names(source.missing_headers().iter().map(String::as_str));
}

pub(super) fn add_names<'n>(names: impl Iterator<Item = &'n str>) {
    MISSING.lock().unwrap_or_else(PoisonError::into_inner).extend(names.map(str::to_owned));
}

/// Gives those so far to the caller, for another process to report.
pub(super) fn take() -> BTreeSet<String> {
    std::mem::take(&mut MISSING.lock().unwrap_or_else(PoisonError::into_inner))
}

pub(super) fn report(messages: Messages) {
    let all = MISSING.lock().unwrap_or_else(PoisonError::into_inner);
    let names: Vec<&str> =
        all.iter().map(String::as_str).take(MOST_NAMES).chain((all.len() > MOST_NAMES).then_some("...")).collect();
    match all.len() {
        0 => {}
        1 => messages.note(&format!("1 header was not found: {}", names[0])),
        count => messages.note(&format!("{count} headers were not found: {}", names.join(", "))),
    }
}
