//! The recordings of one grammar in one dialect, and their index.

use super::budget::Budget;
use super::forests::{DeferredForests, Parse, RelativeForest};
use super::keeping::Keeper;
use super::pruning::Pruning;
use crate::ids::{RowId, TerminalId};
use crate::language::{Demand, Goal, Lexicon};
use crate::lexer::Vocabulary;
use crate::value::{Labels, StandIns, Value};
use bumpalo::Bump;
use hashbrown::{DefaultHashBuilder, HashMap, HashSet};
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// How many recordings are tried for one stretch. A new one takes the place of the oldest.
const MOST_VARIANTS: usize = 32;

crate::index_types! {
    /// A parse in a store.
    ParseId(u32);
    /// A pruning in a store.
    PruningId(u32);
}

/// All that a pruning depends on and that is not in its trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PruningKey {
    pub(crate) parse: ParseId,
    /// The [label](Labels) of its first token.
    pub(crate) first_label: u32,
    /// What [`StretchStore::setting`] gave.
    pub(crate) setting: usize,
    /// In a positional grammar, the recording before it.
    pub(crate) previous: Option<PruningId>,
}

/// What has been parsed from one token of a header on, each with the kinds of the tokens after it that the parser
/// looked at.
type Site = Vec<(ParseId, Box<[TerminalId]>)>;

#[derive(Debug, Default)]
struct Index {
    sites: HashMap<u64, Site>,
    prunings: HashMap<PruningKey, SmallVec<[PruningId; 4]>>,
    /// Those that some thread is recording now.
    claimed: HashSet<PruningKey>,
    settings: Vec<(Goal, Demand, Box<[Value<'static>]>)>,
    /// Hashes of the beginnings of the inputs so far.
    beginnings: HashSet<u64>,
    /// For each key of a text, from the shortest on.
    labels: HashMap<u64, SmallVec<[Range<u32>; 1]>>,
    used_labels: u32,
}

/// What the inputs of one grammar, dialect and settings have in common. It only grows, and threads can share it.
///
/// The grammar must outlive it, since recorded values can be the grammar's constants.
#[derive(Debug)]
pub struct StretchStore {
    /// Every input must have been lexed with this.
    pub vocabulary: Vocabulary,
    pub(crate) hasher: DefaultHashBuilder,
    pub(crate) stand_ins: StandIns,
    expects_repeats: bool,
    budget: Arc<Budget>,
    parses: boxcar::Vec<Parse>,
    prunings: boxcar::Vec<Pruning>,
    index: RwLock<Index>,
    arenas: Mutex<Vec<Bump>>,
}

/// The right to record a pruning, until it is dropped.
pub(crate) struct Claim<'s> {
    store: &'s StretchStore,
    key: PruningKey,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.store.write().claimed.remove(&self.key);
    }
}

/// As `starts_with`, but a block at a time, which the compiler does with vector instructions.
fn begins_with(kinds: &[TerminalId], front: &[TerminalId]) -> bool {
    const BLOCK: usize = 128;
    let is_same =
        |(a, b): (&[TerminalId], &[TerminalId])| a.iter().zip(b).fold(0, |bits, (a, b)| bits | a.0 ^ b.0) == 0;
    front.len() <= kinds.len() && kinds.chunks(BLOCK).zip(front.chunks(BLOCK)).all(is_same)
}

impl StretchStore {
    /// An empty store. `expects_repeats` says that the same input is likely to come again.
    pub fn new(lexicon: &Lexicon, budget: Arc<Budget>, expects_repeats: bool) -> Self {
        let (hasher, stand_ins, parses, prunings, index, arenas) = Default::default();
        Self {
            vocabulary: Vocabulary::new(lexicon),
            hasher,
            stand_ins,
            expects_repeats,
            budget,
            parses,
            prunings,
            index,
            arenas,
        }
    }

    fn read(&self) -> RwLockReadGuard<'_, Index> {
        self.index.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Index> {
        self.index.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn has_room(&self) -> bool {
        self.budget.has_room()
    }

    pub(crate) fn keeper<'a>(&'a self, source: &'a Bump) -> Keeper<'a> {
        Keeper::new(source, &self.arenas)
    }

    /// A number for what is asked of an input, and for what its list inherits.
    pub(crate) fn setting<'a>(
        &self,
        (goal, demand): (Goal, Demand),
        inherited: &[Value<'a>],
        keeper: &mut Keeper<'a>,
    ) -> Option<usize> {
        let settings = &mut self.write().settings;
        let is_same = |own: &(Goal, Demand, Box<[Value<'_>]>)| {
            (own.0, own.1) == (goal, demand) && inherited.iter().zip(&own.2).all(|(a, &b)| a.equals(b))
        };
        settings.iter().position(is_same).or_else(|| {
            (settings.len() < MOST_VARIANTS).then_some(())?;
            keeper.begin(std::iter::empty());
            settings.push((goal, demand, inherited.iter().map(|&value| keeper.keep(value)).collect::<Option<_>>()?));
            Some(settings.len() - 1)
        })
    }

    /// Notes that an input begins with the tokens that have this hash. Says whether another is likely to.
    pub(crate) fn expects_beginning(&self, hash: u64) -> bool {
        self.expects_repeats || {
            self.budget.spend(2 * size_of::<u64>());
            !self.write().beginnings.insert(hash)
        }
    }

    pub(crate) fn parse(&self, id: ParseId) -> &Parse {
        &self.parses[id.index()]
    }

    /// The parse of the tokens that `kinds` begin with, and how many tokens after those it has looked at.
    pub(crate) fn find_parse(&self, site: u64, is_first: bool, kinds: &[TerminalId]) -> Option<(ParseId, usize)> {
        let fits = |(id, followers): &&(ParseId, Box<[TerminalId]>)| {
            let own = self.parse(*id);
            let is_followed = kinds.get(own.kinds.len()..).is_some_and(|rest| rest.starts_with(followers));
            own.is_first == is_first && is_followed && begins_with(kinds, &own.kinds)
        };
        self.read().sites.get(&site)?.iter().find(fits).map(|found| (found.0, found.1.len()))
    }

    /// Records a parse. One that differs from an earlier one only in its followers is that one.
    pub(crate) fn add_parse(
        &self,
        site: u64,
        is_first: bool,
        [kinds, followers]: [&[TerminalId]; 2],
        forest: RelativeForest,
        row: RowId,
    ) -> ParseId {
        let mut index = self.write();
        let site = index.sites.entry(site).or_default();
        let is_same = |id: &ParseId| {
            let own = self.parse(*id);
            (own.is_first, own.row, &*own.kinds, &own.forest) == (is_first, row, kinds, &forest)
        };
        let id = match site.iter().map(|own| own.0).find(is_same) {
            Some(id) => id,
            None => {
                self.budget.spend(size_of::<Parse>() + size_of_val(kinds) + forest.bytes());
                let (kinds, deferred) = (kinds.into(), Default::default());
                ParseId::new(self.parses.push(Parse { kinds, is_first, forest, row, deferred }))
            }
        };
        self.budget.spend(3 * size_of::<Site>());
        site.drain(..site.len().saturating_sub(MOST_VARIANTS - 1));
        site.push((id, followers.into()));
        id
    }

    /// The first of `count` labels for a text. All texts with its key share them, as far as they fit.
    pub(crate) fn labels(&self, key: u64, count: usize) -> Option<u32> {
        let known = |index: &Index| index.labels.get(&key)?.iter().find(|own| own.len() >= count).map(|own| own.start);
        if let Some(first) = known(&self.read()) {
            return Some(first);
        }
        let mut index = self.write();
        known(&index).or_else(|| {
            // Conditionals can make the text a little longer in another input.
            let Some(labels) = Labels::allot(&mut index.used_labels, count + count / 8) else {
                self.budget.exhaust();
                return None;
            };
            self.budget.spend(4 * size_of::<(u64, Range<u32>)>());
            index.labels.entry(key).or_default().push(labels.clone());
            Some(labels.start)
        })
    }

    pub(crate) fn add_deferred(&self, id: ParseId, forests: DeferredForests) {
        let bytes = forests.values().map(|forest| forest.bytes() + size_of::<RelativeForest>()).sum();
        if self.parse(id).deferred.set(forests).is_ok() {
            self.budget.spend(bytes);
        }
    }

    pub(crate) fn pruning(&self, id: PruningId) -> &Pruning {
        &self.prunings[id.index()]
    }

    pub(crate) fn find_prunings(&self, key: PruningKey) -> SmallVec<[PruningId; 4]> {
        self.read().prunings.get(&key).cloned().unwrap_or_default()
    }

    /// Lets this thread record a pruning, unless another is at it. Threads that begin together meet the same headers
    /// at the same time, and a second recording would only take time and room.
    pub(crate) fn claim(&self, key: PruningKey) -> Option<Claim<'_>> {
        let is_free = self.write().claimed.insert(key);
        is_free.then(|| Claim { store: self, key })
    }

    pub(crate) fn add_pruning(&self, key: PruningKey, pruning: Pruning, bytes: usize) -> PruningId {
        self.budget.spend(bytes);
        let (id, mut index) = (PruningId::new(self.prunings.push(pruning)), self.write());
        let variants = index.prunings.entry(key).or_default();
        variants.drain(..variants.len().saturating_sub(MOST_VARIANTS - 1));
        variants.push(id);
        id
    }
}
