//! The recorded pruning of a stretch: making one, checking it against an input, and replaying it.

use super::calls::{CallKeeper, Calls};
use super::keeping::Keeper;
use super::renaming::UsedNames;
use super::shapes::{Shape, maps_in};
use crate::evaluation::Values;
use crate::forest::Ref;
use crate::ids::{ProductionId, TokenId};
use crate::parser::Input;
use crate::tree::Segment;
use crate::value::{Answer, Question, Store, Trace, Value};
use std::ops::Range;
use std::sync::OnceLock;

/// What the pruning of a stretch leaves besides its values.
#[derive(Debug)]
pub(crate) struct Pruned {
    /// All its nodes, those of its deferred children too.
    pub(crate) segment: Segment,
    /// The first token, as the segment has it.
    pub(crate) start: u32,
    pub(crate) items: Box<[Ref]>,
    pub(crate) assumed: Box<[TokenId]>,
    /// That of a whole list.
    pub(crate) production: ProductionId,
    pub(crate) ambiguities: usize,
    pub(crate) deferred: usize,
}

/// A key, and what a map bound it to.
type Read = (Value<'static>, Option<Value<'static>>);

/// One pruning of a stretch, with all that it depends on.
#[derive(Debug)]
pub(crate) struct Pruning {
    pub(crate) pruned: Pruned,
    /// The name of each token that has one, and the length of any other.
    names: Box<[u32]>,
    /// The values that it started from. There are none if it only ever follows one other recording.
    before: Box<[Shape]>,
    /// For each map in those.
    reads: Box<[Box<[Read]>]>,
    calls: Calls,
    answers: Box<[(Question, Answer)]>,
    after: Box<[Shape]>,
    /// Whether its tokens must have exactly its names.
    spells_names: bool,
    used_names: OnceLock<UsedNames>,
}

impl Pruning {
    /// Records a pruning that has made the values `after` of `before`, and counts its bytes. That fails if they hold
    /// something which cannot be traced.
    pub(crate) fn new<'a>(
        pruned: Pruned,
        names: &[u32],
        [before, after]: [&[Value<'a>]; 2],
        trace: Trace<'a>,
        store: &mut Store<'a>,
        keeper: &mut Keeper<'a>,
    ) -> Result<(Self, usize), Pruned> {
        if !trace.is_complete() {
            return Err(pruned);
        }
        let maps = maps_in(before);
        keeper.begin(maps.iter().filter_map(|map| map.family()));
        let Some(mut calls) = CallKeeper::new(&trace, keeper) else { return Err(pruned) };
        let mut shapes = |values: &[Value<'a>]| -> Option<Box<[Shape]>> {
            values.iter().map(|&value| Shape::new(value, &maps, keeper, &mut calls)).collect()
        };
        let shapes = shapes(if trace.has_maps() { before } else { &[] }).zip(shapes(after));
        let (Some((before, after)), calls) = (shapes, calls.finish()) else { return Err(pruned) };
        let mut read = |map: Value<'a>, key: Value<'a>| {
            Some((keeper.keep(key)?, store.lookup(map, key).map_or(Some(None), |own| keeper.keep(own).map(Some))?))
        };
        let reads = maps.iter().zip(trace.keys()).map(|(&map, keys)| keys.iter().map(|&key| read(map, key)).collect());
        let Some(reads) = reads.collect::<Option<Box<[Box<[Read]>]>>>() else { return Err(pruned) };
        let answers: Box<[_]> = trace.questions().map(|question| (question, store.answer(question))).collect();
        let mut bytes = keeper.take_bytes() + size_of::<Self>() + size_of_val(names) + size_of_val(&*answers);
        bytes += pruned.segment.bytes()
            + calls.bytes()
            + size_of_val(&*pruned.assumed)
            + reads.iter().map(|own| size_of_val(&**own)).sum::<usize>();
        after.iter().for_each(|shape| shape.for_each(&mut |value| bytes += size_of_val(&value)));
        let (names, spells_names, used_names) =
            (names.into(), trace.spells_names() || !calls.is_empty(), OnceLock::new());
        Ok((Self { pruned, names, before, reads, calls, answers, after, spells_names, used_names }, bytes))
    }

    /// Whether `tokens`, which have the kinds of its own, and the values `before` have all that it has read. If they
    /// have, and it can be replayed, then the rules would do the same.
    pub(crate) fn holds<'a>(
        &'a self,
        input: Input<'_>,
        tokens: Range<u32>,
        before: &[Value<'a>],
        store: &mut Store<'a>,
    ) -> bool {
        let Some(renaming) = self.renaming(input, tokens) else { return false };
        if !self.before.iter().zip(before).all(|(shape, &value)| shape.fits(value)) {
            return false;
        }
        let (maps, mut count) = (maps_in(before), 0);
        let same = |a: Option<Value<'a>>, b: Option<Value<'a>>| match (a, b) {
            (Some(a), Some(b)) => a.is(b) || a.equals(b),
            _ => a.is_none() && b.is_none(),
        };
        let reads_hold = maps.iter().zip(&self.reads).all(|(&map, reads)| {
            count += 1;
            let mut lookup = |key| store.lookup(map, key);
            reads.iter().all(|&(key, value)| same(lookup(key), value))
                && renaming
                    .iter()
                    .all(|&(old, new)| same(lookup(Value::int(old.into())), lookup(Value::int(new.into()))))
        });
        reads_hold
            && (self.before.is_empty() || count == maps.len() && count == self.reads.len())
            && self.answers.iter().all(|(question, answer)| store.answer(*question) == *answer)
    }

    /// The pairs of a recorded name and the one that `tokens` have in its place, if the rules cannot tell them apart.
    fn renaming(&self, input: Input<'_>, tokens: Range<u32>) -> Option<Vec<(u32, u32)>> {
        const BLOCK: usize = 16;
        let (names, mut pairs) = (&input.tokens.values()[tokens.start as usize..tokens.end as usize], Vec::new());
        if *self.names == *names {
            return Some(pairs);
        }
        let is_named = |index: usize| input.tokens.is_named(TokenId(tokens.start + index as u32));
        for (block, (old, new)) in
            self.names.chunks(BLOCK).zip(names.chunks(BLOCK)).enumerate().filter(|(_, b)| b.0 != b.1)
        {
            let differing = (0..old.len()).filter(|&index| old[index] != new[index] && is_named(block * BLOCK + index));
            pairs.extend(differing.map(|index| (old[index], new[index])));
        }
        let used = || {
            let names = self.names.iter().enumerate().filter(|own| is_named(own.0)).map(|own| *own.1);
            self.used_names.get_or_init(|| UsedNames::new(names, self.values()))
        };
        (pairs.is_empty() || !self.spells_names && used().allow(&mut pairs, input.language.lexicon.words.len()))
            .then_some(pairs)
    }

    /// All that it has read or written, but for the keys that are numbers.
    fn values(&self) -> Vec<Value<'static>> {
        let mut values = Vec::new();
        self.before.iter().chain(&self.after).for_each(|shape| shape.for_each(&mut |value| values.push(value)));
        for &(key, value) in self.reads.iter().flatten() {
            values.extend(key.as_object().map(|_| key).into_iter().chain(value));
        }
        for (question, answer) in &self.answers {
            values.push(Value::int(if let Question::Learned(name) = question { name.0.into() } else { answer.number }));
        }
        values
    }

    /// The values after the stretch, unless an inspection of an entry now gives another value.
    pub(crate) fn replay<'a>(&'a self, before: &[Value<'a>], store: &mut Store<'a>) -> Option<Values<'a>> {
        let maps = maps_in(before);
        let called = self.calls.repeat(&maps, store)?;
        Some(self.after.iter().map(|shape| shape.build(&maps, &called, store)).collect())
    }
}
