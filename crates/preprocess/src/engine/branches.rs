//! Reading every live group of the main file, as its outline says.
//!
//! Each group begins with the macros that its conditional began with. After the `#endif`, the macros are as the group
//! that a compiler would take has left them.

use super::branches_state::{OpenBranching, OpenRegion};
use super::state::Engine;
use crate::outline::regions;
use crate::places::Condition;
use crate::token::{Place, Spelling};

impl Engine<'_> {
    /// Gets ready for the main file, which has just been entered.
    pub(super) fn plan_branches(&mut self) {
        let outline = self.outline();
        if let Some(own) = &mut self.partial {
            (own.regions, own.outline) = (regions(&outline), outline);
            own.regions.reverse();
        }
    }

    /// Runs `work`. In a partial reading, its problems are passed over.
    pub(super) fn quietly<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let was = self.partial.as_mut().map(|own| std::mem::replace(&mut own.is_quiet, true));
        let result = work(self);
        self.partial.iter_mut().zip(was).for_each(|(own, was)| own.is_quiet = was);
        result
    }

    /// After the `#if` at `hash` has been opened: says whether its first group is read.
    pub(super) fn open_branching(&mut self, hash: Place, is_default: bool) -> bool {
        let (offset, depth) = (self.lexer.offset(hash), self.conditions.len());
        let Some(own) = self.partial.as_mut().filter(|_| self.includes.depth() == 1) else { return is_default };
        let Ok(index) = own.outline.branchings.binary_search_by_key(&offset, |own| own.bytes.start) else {
            return is_default;
        };
        let (logged, changes, conditions) = (own.log.len(), Default::default(), [own.conditions.len(); 2]);
        own.open.push(OpenBranching { index, depth, group: 0, is_default, logged, changes, conditions });
        self.enter_group()
    }

    fn innermost(&mut self) -> Option<&mut OpenBranching> {
        self.partial.as_mut()?.open.last_mut().filter(|own| own.depth == self.conditions.len())
    }

    /// After an `#elif` or an `#else` of the innermost conditional: says whether its group is read.
    pub(super) fn next_group(&mut self, is_default: bool) -> bool {
        let Some(open) = self.innermost() else { return is_default };
        (open.group, open.is_default) = (open.group + 1, is_default);
        self.enter_group()
    }

    fn enter_group(&mut self) -> bool {
        let Some((own, open)) = self.partial.as_ref().and_then(|own| Some((own, own.open.last()?))) else {
            return false;
        };
        let (groups, number) = (&own.outline.branchings[open.index].groups, open.group);
        let Some(group) = groups.get(number) else { return false };
        let reading = own.region.as_ref().zip(own.regions.last()).map(|(open, region)| &region.readings[open.reading]);
        let chosen = reading.and_then(|reading| reading.get(&open.index));
        let is_read = group.is_live && (group.tokens.is_empty() || chosen.is_none_or(|&own| own == Some(number)));
        // The guard of a header is no condition that its text depends on.
        let is_guard = own.outline.elements.len() == 1 && self.conditions.last().is_some_and(|own| own.guard.is_some());
        let failed = number.checked_sub(1).and_then(|before| Some(groups[before].condition.as_ref()?.written(false)));
        let holds = group.condition.as_ref().filter(|_| is_read && !is_guard).map(|own| own.written(true));
        // A group that is read only where some macros are not defined must not see them.
        let premises = groups[..=number].iter().enumerate().filter_map(|(index, own)| {
            own.condition.as_ref().filter(|own| own.is_negated == (index == number))?.tested
        });
        let undefined: Vec<Spelling> = premises.filter(|_| is_read && !open.is_default).collect();
        undefined.into_iter().for_each(|name| self.set_definition(name, 0));
        failed.into_iter().for_each(|text| self.open_condition(text));
        let count = self.partial.as_ref().map_or(0, |own| own.conditions.len());
        self.innermost().into_iter().for_each(|open| open.conditions[1] = count);
        holds.into_iter().for_each(|text| self.open_condition(text));
        is_read
    }

    /// At an `#elif`, `#else` or `#endif` of the innermost conditional: takes back what its group has done to macros.
    pub(super) fn leave_group(&mut self) {
        let Some(count) = self.innermost().map(|open| open.conditions[1]) else { return };
        self.close_conditions(count);
        let Some((log, Some(open))) = self.partial.as_mut().map(|own| (&mut own.log, own.open.last_mut())) else {
            return;
        };
        if open.is_default {
            let now = |&(name, _): &(Spelling, u32)| (name, self.spellings.entry(name).definition);
            open.changes = (open.group, log[open.logged..].iter().map(now).collect());
        }
        log.drain(open.logged..).rev().for_each(|(name, old)| self.spellings.entry_mut(name).definition = old);
    }

    /// After that, at the `#endif`. A macro that stands in for a name which another group has in its text is left out,
    /// since later text may mean either.
    pub(super) fn close_branching(&mut self) {
        let Some(count) = self.innermost().map(|open| open.conditions[0]) else { return };
        self.close_conditions(count);
        let Some((own, open)) = self.partial.as_mut().and_then(|own| own.open.pop().map(|open| (own, open))) else {
            return;
        };
        let (default, mut changes) = open.changes;
        let others = own.outline.branchings[open.index].groups.iter().enumerate().filter(|own| own.0 != default);
        if !changes.is_empty() {
            let tokens = others.flat_map(|(_, group)| &own.outline.tokens[group.tokens.clone()]);
            let names: hashbrown::HashSet<Spelling> = tokens.map(|token| token.1).collect();
            changes.retain(|(name, _)| !names.contains(name));
        }
        changes.into_iter().for_each(|(name, definition)| self.set_definition(name, definition));
    }

    fn open_condition(&mut self, text: String) {
        let (offset, Some(own)) = (self.output.offset(), &mut self.partial) else { return };
        let outer = own.conditions.last().copied();
        own.conditions.push(self.map.conditions.len() as u32);
        self.map.conditions.push(Condition { offsets: offset..u32::MAX, text, outer });
    }

    /// Ends all but the outermost `count` of the map's conditions.
    fn close_conditions(&mut self, count: usize) {
        for index in self.partial.iter_mut().flat_map(|own| own.conditions.drain(count.min(own.conditions.len())..)) {
            self.map.conditions[index as usize].offsets.end = self.output.offset();
        }
    }

    /// The offset in the current file before whose token or directive [`Engine::pass_stop`] must run.
    pub(super) fn next_stop(&self) -> Option<usize> {
        let own = self.partial.as_ref().filter(|_| self.includes.depth() == 1 && !self.has_stopped)?;
        let region = own.regions.last()?;
        Some(if own.region.is_some() { region.bytes.end } else { region.bytes.start })
    }

    /// Begins the next region; or at the end of one, its next reading.
    pub(super) fn pass_stop(&mut self) {
        let (start, offset) = (self.lexer.position, self.output.offset());
        let Some(own) = &mut self.partial else { return };
        let open = match own.region.take() {
            Some(open) => OpenRegion { reading: open.reading + 1, ..open },
            None => OpenRegion { reading: 0, start, offset, conditions: own.conditions.len() },
        };
        self.close_conditions(open.conditions);
        let Some(own) = &mut self.partial else { return };
        let Some(reading) = own.regions.last().and_then(|region| region.readings.get(open.reading)) else {
            self.map.repeats.extend((open.reading > 1).then_some(open.offset..offset));
            own.regions.pop();
            return;
        };
        let mut choices: Vec<_> = reading.iter().collect();
        choices.sort();
        let mut texts = Vec::new();
        for (&index, &chosen) in choices {
            let groups =
                own.outline.branchings[index].groups.iter().enumerate().take(chosen.map_or(usize::MAX, |own| own + 1));
            texts.extend(
                groups.filter_map(|(number, own)| Some(own.condition.as_ref()?.written(Some(number) == chosen))),
            );
        }
        self.lexer.position = open.start;
        own.region = Some(open);
        texts.into_iter().for_each(|text| self.open_condition(text));
    }
}
