//! Parsing ahead. The whole input is parsed and visited by one thread, and a deferred child cannot be
//! visited before that. But it can be parsed, so the other threads do that while they would wait.

use crate::forest::{Forest, Ref};
use crate::ids::SymbolId;
use crate::lexer::lock;
use crate::parser::{Forests, Input, Parser, Tactics};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

/// How many tokens make one task.
const BATCH_TOKENS: usize = 8192;
/// How many words of forest may wait for their visit.
const MOST_WORDS: usize = 1 << 20;

type Child = (SymbolId, Range<u32>);

/// The forests of some children, in the order of the text.
#[derive(Debug, Default)]
struct Batch {
    /// The words, and how many forests have not been taken. After the last, the tree can use the memory.
    words: Mutex<(Vec<u32>, usize)>,
    /// Each child, with its words and its root.
    forests: Vec<(Child, Range<usize>, Ref)>,
    time: Duration,
}

/// The forests that were parsed ahead.
#[derive(Debug, Default)]
pub(super) struct Ahead {
    stopped: AtomicBool,
    words: AtomicUsize,
    growing: Mutex<Vec<Batch>>,
    finished: OnceLock<Vec<Batch>>,
}

impl Ahead {
    /// Runs `work`, and parses the children that it tells of until it is done.
    pub(super) fn beside<R>(
        &self,
        input: Input<'_>,
        tactics: Tactics,
        work: impl FnOnce(&mut dyn FnMut(SymbolId, Range<u32>)) -> R,
    ) -> R {
        let result = rayon::in_place_scope(|scope| {
            let (mut children, mut tokens) = (Vec::new(), 0);
            let result = work(&mut |symbol, range| {
                tokens += range.len();
                children.push((symbol, range));
                if tokens >= BATCH_TOKENS {
                    let batch = std::mem::take(&mut children);
                    scope.spawn(move |_| self.parse(input, tactics, batch));
                    tokens = 0;
                }
            });
            self.stopped.store(true, Ordering::Relaxed);
            result
        });
        let mut batches = std::mem::take(&mut *lock(&self.growing));
        batches.sort_by_key(Batch::start);
        _ = self.finished.set(batches);
        result
    }

    /// The time that the other threads spent.
    pub(super) fn time(&self) -> Duration {
        self.finished.get().into_iter().flatten().map(|batch| batch.time).sum()
    }

    fn parse(&self, input: Input<'_>, tactics: Tactics, children: Vec<Child>) {
        let goes_on = || !self.stopped.load(Ordering::Relaxed) && self.words.load(Ordering::Relaxed) < MOST_WORDS;
        if !goes_on() {
            return;
        }
        let (began, arena) = (Instant::now(), bumpalo::Bump::new());
        let (mut parser, mut forest, mut errors) = (Parser::new(tactics), Forest::new(&arena), Vec::new());
        let (mut words, mut forests) = (Vec::with_capacity(4 * BATCH_TOKENS), Vec::with_capacity(children.len()));
        // A huge child would keep the first thread waiting for this one.
        let children = children.into_iter().filter(|child| child.1.len() <= 2 * BATCH_TOKENS);
        for (symbol, range) in children.take_while(|_| goes_on()) {
            forest.reset(BATCH_TOKENS);
            let root = parser.parse(input, symbol, range.clone(), &mut forest, &mut errors);
            if std::mem::take(&mut errors).is_empty() {
                let start = words.len();
                words.extend_from_slice(&forest.words[1..]);
                forests.push(((symbol, range), start..words.len(), root));
            }
        }
        words.shrink_to_fit();
        self.words.fetch_add(words.len(), Ordering::Relaxed);
        let batch = Batch { words: Mutex::new((words, forests.len())), forests, time: began.elapsed() };
        lock(&self.growing).push(batch);
    }
}

impl Batch {
    fn start(&self) -> u32 {
        self.forests.first().map_or(0, |((_, range), ..)| range.start)
    }
}

impl Forests for Ahead {
    fn build(&self, _: Input<'_>, symbol: SymbolId, range: Range<u32>, forest: &mut Forest<'_>) -> Option<Ref> {
        let batches = self.finished.get().filter(|_| forest.words.len() == 1)?;
        let batch = &batches[batches.partition_point(|batch| batch.start() <= range.start).checked_sub(1)?];
        let rest = &batch.forests[batch.forests.partition_point(|((_, own), ..)| own.start < range.start)..];
        let (_, words, root) = rest.iter().take(2).find(|(child, ..)| child.0 == symbol && child.1 == range)?;
        let (all, left) = &mut *lock(&batch.words);
        forest.words.extend_from_slice_copy(all.get(words.clone())?);
        *left = left.saturating_sub(1);
        if *left == 0 {
            *all = Vec::new();
        }
        Some(*root)
    }
}
