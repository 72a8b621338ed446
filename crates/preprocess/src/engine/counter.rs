//! Replaying a run that uses `__COUNTER__` from another value.
//!
//! The counter differs with each order of includes, and mostly only makes names unique. So a recording follows its
//! values through `##` and `#`, and a replay writes other digits in their places. Any other use makes the run exact.

use super::state::Engine;
use crate::reuse::Run;
use crate::token::{Spelling, Token};

impl Engine<'_> {
    /// Says that the run that is being recorded holds only for these values of the counter.
    pub(super) fn pin_counter(&mut self) {
        self.recording.iter_mut().for_each(|own| own.counter.is_exact = true);
    }

    /// The offsets and the values of the counter in a token that stands at `offset` in a longer one.
    pub(super) fn counts_in(&self, token: Token, offset: usize) -> impl Iterator<Item = (u32, u32)> {
        let own = self.recording.as_ref().filter(|_| token.has(Token::COUNTED));
        let counts = own.and_then(|own| Some(&own.counter.spellings[*own.counted.get(&token.spelling())?].1));
        counts.into_iter().flatten().map(move |&(inside, value)| (inside + offset as u32, value))
    }

    /// Marks a token that has just been made with these values of the counter in it.
    pub(super) fn counted(&mut self, token: Token, counts: Vec<(u32, u32)>) -> Token {
        let Some(own) = self.recording.as_mut().filter(|_| !counts.is_empty()) else { return token };
        let all = &mut own.counter.spellings;
        match own.counted.try_insert(token.spelling(), all.len()) {
            Ok(_) => all.push((token.spelling(), counts)),
            Err(known) => own.counter.is_exact |= all[*known.entry.get()].1 != counts,
        }
        token.with(Token::COUNTED)
    }

    /// Notes that the last piece of the text is such a token.
    #[cold]
    pub(super) fn note_counted_piece(&mut self, token: Token) {
        if let Some(own) = &mut self.recording {
            own.counter
                .pieces
                .extend(own.counted.get(&token.spelling()).map(|&index| (self.output.pieces.len() - 1, index)));
        }
    }

    /// What the counted spellings of a run are from the counter's value now, if it can be replayed from that. There
    /// are none if they stay the same.
    pub(super) fn recounted(&mut self, run: &Run) -> Option<Vec<Spelling>> {
        let (own, now) = (&run.counter, self.builtins.counter);
        now.checked_add(own.count)?;
        if own.count == 0 || own.first == now {
            return Some(Vec::new());
        }
        let (mut bytes, mut digits) = (Vec::new(), itoa::Buffer::new());
        let mut recount = |(spelling, counts): &crate::reuse::Counted| {
            bytes.clear();
            bytes.extend_from_slice(self.spellings.bytes(*spelling));
            for &(offset, value) in counts {
                let (length, new) = (digits.format(value).len(), digits.format(value - own.first + now));
                // With the same length, every offset in the run stays as it is.
                (new.len() == length).then(|| bytes[offset as usize..][..length].copy_from_slice(new.as_bytes()))?;
            }
            Some(self.spellings.intern(&bytes, self.spellings.entry(*spelling).kind))
        };
        let all: Vec<Spelling> =
            (!own.is_exact).then(|| own.spellings.iter().map(&mut recount).collect::<Option<_>>())??;
        let mut sorted = all.clone();
        sorted.sort_unstable_by_key(|own| own.0);
        let is_defined_in_run =
            run.macros.iter().any(|own| sorted.binary_search_by_key(&own.definition.name.0, |own| own.0).is_ok());
        (!is_defined_in_run && all.iter().all(|&name| self.spellings.entry(name).definition == 0)).then_some(all)
    }

    /// The index and the spelling of each counted piece of a run. If they are [`Engine::recounted`], the output's chunk,
    /// which is empty, gets the run's text with those.
    pub(super) fn respell(&mut self, run: &Run, recounted: &[Spelling]) -> Vec<(usize, u32)> {
        if recounted.is_empty() {
            return run.counter.pieces.iter().map(|&(piece, _)| (piece, run.pieces[piece].spelling)).collect();
        }
        self.output.text.extend_from_slice(&run.text);
        let write = |&(piece, index): &(usize, usize)| {
            let bytes = self.spellings.bytes(recounted[index]);
            self.output.text[run.pieces[piece].start as usize..][..bytes.len()].copy_from_slice(bytes);
            (piece, recounted[index].0)
        };
        run.counter.pieces.iter().map(write).collect()
    }
}
