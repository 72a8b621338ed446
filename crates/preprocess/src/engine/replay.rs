//! Checking the recordings of a run, and doing what one of them did.

use super::includes::HeaderName;
use super::output::Chunk;
use super::state::Engine;
use crate::limits;
use crate::places::{Insertion, Macro, Shift};
use crate::reuse::{Barrier, Conditional, OwnMacro, Run, RunStore, SharedFile};
use crate::token::Spelling;
use secateur_runtime::source::MAX_SOURCE_BYTES;

impl<'e> Engine<'e> {
    /// The store and the current file in it, if the run that begins here is worth sharing.
    pub(super) fn shared_file(&self) -> Option<(&'e RunStore, &'e SharedFile)> {
        let (store, file) = (self.store?, self.includes.open.last()?.shared?);
        let is_empty = self.lexer.text.bytes[self.lexer.position.at..].starts_with(b"\n#include");
        (!is_empty && !self.has_stopped && !self.includes.discards_text).then_some((store, file))
    }

    /// Replays the run that begins here, if a recording of it holds. Gives the barrier that ends it.
    pub(super) fn replay_run(&mut self, store: &'e RunStore, file: &SharedFile) -> Option<Option<Barrier>> {
        let mut variants = std::mem::take(&mut self.variants);
        store.runs(file, self.lexer.position.at, &mut variants);
        let numbers = self.insertions.numbers.len();
        let found = variants.iter().find_map(|&run| {
            self.insertions.numbers.truncate(numbers);
            Some((run, self.holds_here(run).then(|| self.recounted(run))??))
        });
        self.variants = variants;
        let (run, recounted) = found?;
        Some(self.replay(run, numbers, &recounted))
    }

    /// Leaves the numbers of the macros that the run reads among those of the insertions.
    fn holds_here(&mut self, run: &Run) -> bool {
        if run.start != self.run_start() || self.is_near_a_limit(run) {
            return false;
        }
        self.spellings.catch_up(run.spellings);
        let (spellings, definitions, numbers) =
            (&self.spellings, &self.macros.definitions, &mut self.insertions.numbers);
        let is_same = |&(name, identity): &(Spelling, u64)| {
            numbers.push(spellings.entry(name).definition);
            definitions[spellings.entry(name).definition as usize].identity == identity
        };
        run.defined.iter().all(is_same)
            && run.absent.iter().all(|&name| spellings.entry(name).definition == 0)
            && self.own_conditions().eq(run.conditions[0].iter().copied())
            && run.searches.iter().all(|own| {
                let name = HeaderName { place: self.lexer.base, path: own.path.clone(), is_angled: own.is_angled };
                self.find_header(&name, own.is_next).is_some() == own.is_found
            })
    }

    /// Near a limit a run is read, so that an error comes where it would with no store.
    fn is_near_a_limit(&self, run: &Run) -> bool {
        let (now, more) = (self.spent(), run.spent);
        now.places.saturating_add(more.places) > 1 << 30
            || now.expansions + more.expansions > limits::EXPANSIONS / 2
            || now.given_tokens + more.given_tokens > limits::TOKENS_FROM_MACROS / 2
            || now.copied_tokens + more.copied_tokens > limits::COPIED_TOKENS / 2
            || self.output.offset() as usize + run.text.len() > MAX_SOURCE_BYTES / 2
    }

    fn replay(&mut self, run: &Run, numbers: usize, recounted: &[Spelling]) -> Option<Barrier> {
        let shift = Shift { in_file: self.lexer.base.0, in_macros: self.spent().places, offset: self.output.offset() };
        let (at, first_macro) = (self.entry_counts(), self.macros.definitions.len() as u32);
        let numbers = (numbers, run.defined.len() as u32);
        self.insertions.all.extend(run.places.clone().map(|places| Insertion {
            places,
            at,
            shift,
            numbers,
            first_macro,
        }));
        self.define_all(run, shift);
        if !run.text.is_empty() {
            self.flush();
            let respelled = self.respell(run, recounted);
            let text = if self.output.text.is_empty() { &run.text } else { &self.output.text[..] };
            (self.sink)(Chunk { text, pieces: &run.pieces, lexed: Some(&run.lexed), respelled: &respelled });
            self.output.flushed += run.text.len();
            self.output.text.clear();
        }
        self.reused_tokens += run.tokens;
        self.builtins.counter += run.counter.count;
        self.expander.used_places += run.spent.places;
        self.expander.expansions += run.spent.expansions;
        self.expander.given_tokens += run.spent.given_tokens;
        self.expander.copied_tokens += run.spent.copied_tokens;
        self.conditions.truncate(self.conditions.len() - run.conditions[0].len());
        self.conditions
            .extend(run.conditions[1].iter().map(|own| Conditional { place: shift.place(own.place), ..*own }));
        run.end.guard.into_iter().for_each(|guard| self.includes.set_guard(guard));
        (self.lexer.position, self.output.line) = (run.end.position, run.end.output_line);
        run.end.barrier.map(|tokens| tokens.map(|token| token.at(shift.place(token.place))))
    }

    fn define_all(&mut self, run: &Run, shift: Shift) {
        let (names, parameters) = (self.map.names.len() as u32, self.macros.parameters.len() as u32);
        self.map.names += &run.names;
        self.macros.parameters.extend_from_slice(&run.parameters);
        for OwnMacro { definition, written } in &run.macros {
            self.set_definition(definition.name, self.macros.definitions.len() as u32);
            let own = definition.parameters.start + parameters..definition.parameters.end + parameters;
            self.macros.definitions.push(crate::macros::Definition { parameters: own, ..definition.clone() });
            let (name, offset) = (written.name.start + names..written.name.end + names, written.offset + shift.offset);
            self.map.macros.push(Macro { name, place: shift.place(written.place), offset });
        }
        run.undefined.iter().for_each(|&name| self.set_definition(name, 0));
    }
}
