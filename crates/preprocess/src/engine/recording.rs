//! Recording a run while it is read.
//!
//! A name is *noted* with the macro that it stood for at the start of the run. That is done where tokens come from,
//! and not where they are looked up: the tokens of directives, of arguments and of the bodies that are called, those
//! that `##` makes, and at the end those of the text. A name is noted before it is defined or undefined.

use super::recording_state::Recording;
use super::state::Engine;
use crate::macros::Operand;
use crate::places::{Macro, RunPlaces, Shift};
use crate::reuse::{Barrier, Conditional, CounterUse, End, OwnMacro, Run, SharedFile, Spent, Start};
use crate::token::{Kind, Place, Spelling};
use hashbrown::HashMap;
use std::sync::Arc;

impl<'e> Engine<'e> {
    pub(super) fn run_start(&self) -> Start {
        Start {
            position: self.lexer.position,
            output_line: self.output.line,
            origin: self.origin(),
            pins_expansions: self.expander.pins_expansions,
        }
    }

    /// The open conditionals of the current file, with places that count from its start.
    pub(super) fn own_conditions(&self) -> impl Iterator<Item = Conditional> {
        let own = &self.conditions[self.includes.open.last().map_or(0, |open| open.conditions)..];
        own.iter().map(|own| Conditional { place: Place(self.lexer.offset(own.place) as u32), ..*own })
    }

    pub(super) fn entry_counts(&self) -> [usize; 3] {
        [self.output.anchors.len(), self.map.expansions.len(), self.map.mentions.len()]
    }

    pub(super) fn spent(&self) -> Spent {
        let super::frames::State { used_places, expansions, given_tokens, copied_tokens, .. } = self.expander;
        Spent { places: used_places, expansions, given_tokens, copied_tokens }
    }

    pub(super) fn begin_recording(&mut self, file: &'e SharedFile) {
        self.flush();
        self.macros.recordings += 1;
        self.recording = Some(Box::new(Recording {
            file,
            start: self.run_start(),
            conditions: self.own_conditions().collect(),
            entries: self.entry_counts(),
            macros: self.macros.definitions.len(),
            names: self.map.names.len(),
            parameters: self.macros.parameters.len(),
            problems: self.problems.len(),
            spent: self.spent(),
            noted: Vec::new(),
            searches: Vec::new(),
            counter: CounterUse { first: self.builtins.counter, ..CounterUse::default() },
            counted: HashMap::new(),
            guard: None,
            is_spoiled: false,
        }));
    }

    /// Says that the run does or reads something that a recording has no room for.
    pub(super) fn spoil_recording(&mut self) {
        self.recording.iter_mut().for_each(|own| own.is_spoiled = true);
    }

    #[inline(always)]
    pub(super) fn note(&mut self, name: Spelling) {
        if let Some(recording) = &mut self.recording {
            let entry = self.spellings.entry_mut(name);
            if entry.kind == Kind::Name && !std::mem::replace(&mut entry.is_noted, true) {
                recording.noted.push((name, entry.definition));
            }
        }
    }

    /// Notes the names in the body of a macro that is being called.
    #[inline(never)]
    pub(super) fn note_body(&mut self, number: u32, items: std::ops::Range<usize>) {
        let last = &mut self.macros.definitions[number as usize].last_noted;
        if std::mem::replace(last, self.macros.recordings) != self.macros.recordings {
            for index in items {
                if self.macros.items[index].operand == Operand::Itself {
                    self.note(self.macros.items[index].token.spelling());
                }
            }
        }
    }

    /// Stores the recording, if there is one and nothing has spoiled it.
    pub(super) fn end_recording(&mut self, barrier: Option<Barrier>) {
        if self.recording.is_none() {
            return;
        }
        (0..self.output.pieces.len()).for_each(|index| self.note(Spelling(self.output.pieces[index].spelling)));
        let Some((store, own)) = self.store.zip(self.recording.take()) else { return };
        own.noted.iter().for_each(|&(name, _)| self.spellings.entry_mut(name).is_noted = false);
        let is_clean = self.problems.len() == own.problems && self.lexer.faults.is_empty() && !self.has_stopped;
        let file = own.file;
        if let Some(run) = (is_clean && !own.is_spoiled).then(|| self.finished_run(*own, barrier)).flatten() {
            store.add_run(file, run);
        }
    }

    fn finished_run(&self, mut own: Recording<'e>, barrier: Option<Barrier>) -> Option<Run> {
        let (now, was) = (self.spent(), own.spent);
        let shift = Shift { in_file: self.lexer.base.0, in_macros: was.places, offset: self.output.flushed as u32 };
        let (shift, definitions) = (shift.reversed(), &self.macros.definitions);
        let defined = || own.noted.iter().filter(|noted| noted.1 != 0);
        let numbers: HashMap<u32, u32> = defined().map(|noted| noted.1).zip(0..).collect();
        let number = |number: u32| match (number as usize).checked_sub(own.macros) {
            Some(index) => Some((numbers.len() + index) as u32),
            None => numbers.get(&number).copied(),
        };
        let [anchors, expansions, mentions] = own.entries;
        let entries =
            (&self.output.anchors[anchors..], &self.map.expansions[expansions..], &self.map.mentions[mentions..]);
        let places = (self.entry_counts() != own.entries).then(|| RunPlaces::new(entries, shift, number).ok_or(()));
        let own_macro = |(definition, written): (&crate::macros::Definition, &Macro)| {
            let (mut definition, before) = (definition.clone(), own.names as u32);
            let parameters = &mut definition.parameters;
            *parameters = parameters.start - own.parameters as u32..parameters.end - own.parameters as u32;
            (definition.items, definition.last_noted) = (None, 0);
            let (name, offset) = (written.name.start - before..written.name.end - before, written.offset);
            let written = Macro { name, place: shift.place(written.place), offset: offset.wrapping_add(shift.offset) };
            OwnMacro { definition, written }
        };
        let own_definitions = &definitions[own.macros..];
        // A name that has the counter in it must be no macro, or its other spellings would not do the same.
        let mut macro_names = defined().map(|noted| noted.0).chain(own_definitions.iter().map(|own| own.name));
        own.counter.is_exact |= !own.counted.is_empty() && macro_names.any(|name| own.counted.contains_key(&name));
        own.counter.count = self.builtins.counter.checked_sub(own.counter.first)?;
        let was_defined = defined().map(|noted| noted.0).chain(own_definitions.iter().map(|own| own.name));
        Some(Run {
            start: own.start,
            spellings: self.spellings.count(),
            absent: own.noted.iter().filter(|noted| noted.1 == 0).map(|noted| noted.0).collect(),
            defined: defined().map(|&(name, number)| (name, definitions[number as usize].identity)).collect(),
            searches: own.searches,
            counter: own.counter,
            conditions: [own.conditions, self.own_conditions().collect()],
            macros: own_definitions.iter().zip(&self.map.macros[own.macros..]).map(own_macro).collect(),
            names: self.map.names[own.names..].into(),
            parameters: self.macros.parameters[own.parameters..].into(),
            undefined: was_defined.filter(|&name| self.spellings.entry(name).definition == 0).collect(),
            text: self.output.text[..].into(),
            pieces: self.output.pieces[..].into(),
            lexed: Default::default(),
            tokens: self.output.pieces.iter().filter(|piece| piece.spelling != Spelling::END.0).count(),
            places: places.transpose().ok()?.map(Arc::new),
            spent: Spent {
                places: now.places - was.places,
                expansions: now.expansions - was.expansions,
                given_tokens: now.given_tokens - was.given_tokens,
                copied_tokens: now.copied_tokens - was.copied_tokens,
            },
            end: End {
                position: self.lexer.position,
                output_line: self.output.line,
                barrier: barrier.map(|tokens| tokens.map(|token| token.at(shift.place(token.place)))),
                guard: own.guard,
            },
        })
    }
}
