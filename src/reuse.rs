//! The stores in which the files of a project share the work on their headers.
//!
//! Recordings refer to each other's spellings, names and values, so they are evicted together: once the stores have
//! spent their budget, the next file begins new ones. The old ones are freed when their last file is done.

use crate::Grammar;
use secateur_preprocess::{Flags, Profile, RunStore};
use secateur_runtime::language::Features;
use secateur_runtime::reuse::{Budget, StretchStore};
use secateur_runtime::threads::lock;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// How many bytes the stores of a project take at most, unless the user says otherwise.
pub const DEFAULT_REUSE_LIMIT: usize = 512 << 20;

/// After this many files with no header the stores are not used, until one has a header again. They only cost time there.
const MOST_IDLE: usize = 8;

/// The stores for the files of one grammar, dialect and profile.
#[derive(Debug)]
pub(crate) struct Stores {
    pub(crate) runs: RunStore,
    pub(crate) stretches: StretchStore,
    /// It outlives the stretches, whose values can be its constants.
    grammar: Grammar,
    features: Features,
    profile: Arc<Profile>,
    flags: Flags,
}

// A recording is added only when it is whole, so a panic leaves none half done.
impl UnwindSafe for Stores {}
impl RefUnwindSafe for Stores {}

impl Stores {
    pub(crate) fn serve(&self, grammar: &Grammar, features: Features) -> bool {
        self.grammar.is(grammar) && self.features == features
    }
}

/// All stores of a project.
#[derive(Debug)]
pub(crate) struct Reuse {
    limit: usize,
    expects_repeats: bool,
    /// How many files in a row have had no header.
    idle: AtomicUsize,
    current: Mutex<(Arc<Budget>, Vec<Arc<Stores>>)>,
}

impl Reuse {
    /// `expects_repeats` says that one file is likely to be read again.
    pub(crate) fn new(limit: usize, expects_repeats: bool) -> Self {
        Self { limit, expects_repeats, idle: 0.into(), current: Mutex::new((Arc::new(Budget::new(limit)), Vec::new())) }
    }

    /// It does not serve a grammar with templates, whose fresh names depend on all names of a text and on no others.
    pub(crate) fn serves(&self, grammar: &Grammar) -> bool {
        self.limit > 0
            && grammar.language().syntax.templates.is_empty()
            && self.idle.load(Ordering::Relaxed) < MOST_IDLE
    }

    /// Counts a file that has been read.
    pub(crate) fn count(&self, has_header: bool) {
        _ = self
            .idle
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |own| Some(if has_header { 0 } else { own + 1 }));
    }

    /// The stores for a file.
    pub(crate) fn stores(
        &self,
        grammar: &Grammar,
        features: Features,
        profile: &Arc<Profile>,
        flags: &Flags,
    ) -> Option<Arc<Stores>> {
        let ((budget, all), flags) = (&mut *lock(&self.current), flags.reuse_key());
        if !budget.has_room() {
            (*budget, *all) = (Arc::new(Budget::new(self.limit)), Vec::new());
        }
        let fits = |own: &&Arc<Stores>| {
            own.serve(grammar, features) && Arc::ptr_eq(&own.profile, profile) && own.flags == flags
        };
        all.iter().find(fits).cloned().or_else(|| {
            let runs = RunStore::new(budget.clone());
            let stretches = StretchStore::new(&grammar.language().lexicon, budget.clone(), self.expects_repeats);
            let (grammar, profile) = (grammar.clone(), profile.clone());
            all.push(Arc::new(Stores { runs, stretches, grammar, features, profile, flags }));
            all.last().cloned()
        })
    }

    /// How many bytes the current stores take.
    pub(crate) fn bytes(&self) -> usize {
        lock(&self.current).0.spent().min(self.limit)
    }
}
