//! Visiting an input that is one list a stretch at a time, with the recordings of a [`StretchStore`].
//!
//! This is a stream, but it goes on after most syntax errors, and each stretch is finished before the next
//! begins: its deferred children have run, its values are no cells, and its nodes are one segment of the tree.
//!
//! Invariants:
//! - One thread does all the work, in one arena.
//! - A stretch with an error is not recorded, so errors always come from rules that have run on this input.
//! - A list that the items only add to starts empty in each stretch, and is joined here. So it is never read.
//! - In a positional grammar a value can depend on all tokens before it. There a recording is used only right after
//!   the one that it was made after, back to the start of the input, and labels are the numbers of tokens.

use super::context::{Context, Evaluator};
use super::statistics::Statistics;
use super::stream_state::SharedForests;
use super::visit::Values;
use crate::forest::{Nodes, Ref, header};
use crate::ids::{FunctionId, ProductionId, SymbolId, TokenId};
use crate::language::{Form, Goal};
use crate::parser::{Chunk, ChunkLinks, ChunkParser};
use crate::reuse::{
    Keeper, ParseId, Pruned, Pruning, PruningId, PruningKey, Regions, RelativeForest, StretchStore, maps_in,
};
use crate::tree::Segment;
use crate::value::{Functions, Store, Trace, Value};
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::atomic::Ordering;
use std::time::Instant;

/// The list, as far as it has been visited.
struct List<'a> {
    store: &'a StretchStore,
    keeper: Keeper<'a>,
    symbol: SymbolId,
    /// The start symbol's.
    root_production: ProductionId,
    inherited: Values<'a>,
    setting: Option<usize>,
    /// The synthesized values that the next stretch sees. There are none before the first.
    state: Values<'a>,
    /// Those that it does not see.
    joined: Values<'a>,
    items: Vec<Ref>,
    production: ProductionId,
    /// In a positional grammar: the last recording, if all stretches so far have one; and a hash of their tokens.
    previous: Result<Option<PruningId>, ()>,
    beginning: u64,
}

/// A stretch that has been parsed.
struct Stretch {
    tokens: Range<u32>,
    recorded: Option<ParseId>,
    /// Absent if its labels are the numbers of its tokens.
    first_label: Option<u32>,
    /// Its node in the context's forest, unless that has yet to be restored.
    node: Option<Ref>,
}

impl Functions for &dyn Evaluator {
    fn call<'a>(&self, store: &mut Store<'a>, function: FunctionId, arguments: &[Value<'a>]) -> Value<'a> {
        Evaluator::call(*self, store, function, arguments)
    }
}

impl<'a> Context<'a> {
    /// Visits the whole list. Fails if the stream is given up.
    pub(super) fn visit_stretches(
        &mut self,
        store: &'a StretchStore,
        root_production: ProductionId,
        symbol: SymbolId,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Option<Ref> {
        let mut keeper = store.keeper(self.store.arena);
        self.store.functions = Some(self.store.arena.alloc(self.evaluator));
        self.store.stand_ins = Some(&store.stand_ins).filter(|_| !self.input.language.semantics.is_positional);
        let mut list = List {
            setting: store.setting((self.goal, self.demand), inherited, &mut keeper),
            store,
            keeper,
            symbol,
            root_production,
            inherited: Values::from_slice(inherited),
            state: Values::new(),
            joined: Values::from_elem(Value::ZERO, synthesized.len()),
            items: Vec::new(),
            production: ProductionId::ABSENT,
            previous: Ok(None),
            beginning: 0,
        };
        let mut regions = Regions::new(self.input, &store.hasher);
        let (mut parser, mut at) = (ChunkParser::new(self.input, root_production, self.parser.options), 1);
        let mut now = Instant::now();
        while at < self.input.tokens.all().end {
            let stretch = self.parse_stretch(store, &mut regions, &mut parser, at)?;
            let parsed = Instant::now();
            self.statistics.parse += parsed - now;
            // The tasks of deferred children add their own times.
            let in_tasks = self.statistics.parse + self.statistics.evaluate;
            self.prune_or_replay(&mut list, &stretch)?;
            (at, now) = (stretch.tokens.end, Instant::now());
            let in_tasks = self.statistics.parse + self.statistics.evaluate - in_tasks;
            self.statistics.evaluate += (now - parsed).saturating_sub(in_tasks);
        }
        self.store.labels.leave();
        for (index, port) in self.signatures[symbol].synthesized.iter().enumerate() {
            let value = if self.is_joined(symbol, index) { list.joined[index] } else { list.state[index] };
            synthesized[index] = if port.lazy { self.ready(value) } else { value };
        }
        Some(self.build_from(list.production, &list.items))
    }

    fn is_joined(&self, symbol: SymbolId, port: usize) -> bool {
        self.input.language.semantics.attributes[self.signatures[symbol].synthesized[port].attribute].is_joined
    }

    /// Finds the stretch that begins at a token, and moves the parser past it.
    fn parse_stretch(
        &mut self,
        store: &'a StretchStore,
        regions: &mut Regions,
        parser: &mut ChunkParser,
        at: u32,
    ) -> Option<Stretch> {
        let (input, region_end) = (self.input, regions.advance(at));
        let is_positional = input.language.semantics.is_positional;
        let is_shared = if is_positional { regions.is_before_last_header() } else { regions.is_in_header() };
        let (site, kinds) = (is_shared.then(|| regions.site(input, at, &store.hasher)), input.tokens.kinds());
        let mut stretch = |tokens: Range<u32>, recorded: Option<ParseId>, node| {
            let labelled = site.filter(|_| recorded.is_some() && !is_positional);
            let first_label = labelled.and_then(|site| regions.first_label(input, tokens.clone(), site, store));
            Stretch { tokens, recorded, first_label, node }
        };
        if let Some((id, followers)) = site.and_then(|site| store.find_parse(site, at == 1, &kinds[at as usize..])) {
            let (own, end) = (store.parse(id), at + store.parse(id).kinds.len() as u32);
            parser.move_to(input, end as usize, own.row, end as usize + followers.saturating_sub(1));
            self.statistics.reused_parsing += own.kinds.len();
            return Some(stretch(at..end, Some(id), None));
        }
        let length = self.parser.options.chunk_tokens.min((region_end - at) as usize);
        let (chunk, site) = match parser.next_of_length(input, true, &mut self.forest, length)? {
            Chunk::SyntaxError => (parser.recover(input, &mut self.forest, length, &mut self.errors), None),
            chunk => (chunk, site),
        };
        match chunk {
            Chunk::More(node) => {
                let (end, row, seen) = parser.pause();
                parser.move_to(input, end, row, seen);
                let recorded = site.filter(|_| store.has_room()).and_then(|site| {
                    let forest = RelativeForest::new(&self.forest, ChunkLinks::WORDS, node, at)?;
                    let kinds = [&kinds[at as usize..end], &kinds[end..kinds.len().min(seen + 1)]];
                    Some(store.add_parse(site, at == 1, kinds, forest, row))
                });
                Some(stretch(at..end as u32, recorded, Some(node)))
            }
            Chunk::Last(node) => Some(stretch(at..input.tokens.all().end, None, Some(node))),
            Chunk::SyntaxError => None,
        }
    }

    fn prune_or_replay(&mut self, list: &mut List<'a>, stretch: &Stretch) -> Option<()> {
        let (store, input, tokens) = (list.store, self.input, stretch.tokens.clone());
        let names = &input.tokens.values()[tokens.start as usize..tokens.end as usize];
        let is_positional = input.language.semantics.is_positional;
        match stretch.first_label {
            Some(first) => self.store.labels.enter(tokens.clone(), first),
            None => self.store.labels.leave(),
        }
        let previous = if is_positional { std::mem::replace(&mut list.previous, Err(())) } else { Ok(None) };
        let key = (|| {
            let first_label = if is_positional { tokens.start } else { stretch.first_label? };
            Some(PruningKey { parse: stretch.recorded?, first_label, setting: list.setting?, previous: previous.ok()? })
        })();
        let is_likely_again = !is_positional || {
            list.beginning = store.hasher.hash_one((list.beginning, names));
            stretch.recorded.is_some() && store.expects_beginning(list.beginning)
        };
        let mut replay = |id: PruningId| {
            let own = store.pruning(id);
            own.holds(input, tokens.clone(), &list.state, &mut self.store).then_some(())?;
            Some((id, own.replay(&list.state, &mut self.store)?))
        };
        let known = key.and_then(|key| store.find_prunings(key).into_iter().rev().find_map(&mut replay));
        if let Some((id, after)) = known {
            let own = &store.pruning(id).pruned;
            self.statistics.reused_pruning += tokens.len();
            self.statistics.ambiguities += own.ambiguities;
            self.statistics.deferred += own.deferred;
            list.previous = Ok(Some(id));
            self.add_stretch(list, tokens.start, own, after);
            return Some(());
        }
        let claim = key.filter(|_| is_likely_again && store.has_room()).and_then(|key| store.claim(key));
        self.prune_and_record(list, stretch, key.filter(|_| claim.is_some()))
    }

    /// Prunes a stretch, and records that if there is a key.
    fn prune_and_record(&mut self, list: &mut List<'a>, stretch: &Stretch, key: Option<PruningKey>) -> Option<()> {
        let (store, tokens, errors) = (list.store, stretch.tokens.clone(), self.errors.len());
        let names = &self.input.tokens.values()[tokens.start as usize..tokens.end as usize];
        let maps = (!self.input.language.semantics.is_positional).then(|| maps_in(&list.state));
        self.store.trace = key.map(|_| Box::new(Trace::new(maps.as_deref(), self.goal == Goal::Prune)));
        let Statistics { ambiguities, deferred, .. } = self.statistics;
        let mut result = self.prune_stretch(list, stretch);
        let mut trace = self.store.trace.take();
        if result.is_some() && trace.take_if(|own| own.has_omitted_places && self.errors.len() > errors).is_some() {
            self.errors.truncate(errors);
            (self.statistics.ambiguities, self.statistics.deferred) = (ambiguities, deferred);
            // The deferred children have taken the place of its forest.
            result = self.prune_stretch(list, &Stretch { tokens: tokens.clone(), node: None, ..*stretch });
        }
        let (pruned, after) = result?;
        let recording = match trace.zip(key).filter(|_| self.errors.len() == errors) {
            Some((trace, key)) => {
                Pruning::new(pruned, names, [&list.state, &after], *trace, &mut self.store, &mut list.keeper)
                    .map(|(pruning, bytes)| store.add_pruning(key, pruning, bytes))
            }
            None => Err(pruned),
        };
        match recording {
            Ok(id) => {
                // A new recording is replayed too, so that later ones refer to its values and not to copies of them.
                let replayed = store.pruning(id).replay(&list.state, &mut self.store);
                list.previous = Ok(Some(id));
                self.add_stretch(list, tokens.start, &store.pruning(id).pruned, replayed.unwrap_or(after));
            }
            Err(pruned) => self.add_stretch(list, tokens.start, &pruned, after),
        }
        Some(())
    }

    /// Runs the rules on a stretch and on its deferred children, and works out its values.
    fn prune_stretch(&mut self, list: &List<'a>, stretch: &Stretch) -> Option<(Pruned, Values<'a>)> {
        let (start, parse) = (stretch.tokens.start, stretch.recorded.map(|id| list.store.parse(id)));
        let node = stretch.node.or_else(|| {
            ChunkLinks::new(self.input, list.root_production, start as usize, &mut self.forest);
            Some(parse?.forest.restore(&mut self.forest, start))
        })?;
        let known = parse.and_then(|own| own.deferred.get());
        let fresh = (parse.is_some() && known.is_none() && list.store.has_room()).then(Default::default);
        self.shared_forests = parse.map(|_| SharedForests { start, known, fresh });
        let mut tree = Vec::with_capacity(super::job::WORDS_PER_TOKEN * stretch.tokens.len());
        tree.push(header(ProductionId::ABSENT, 0));
        let outer = (std::mem::replace(&mut self.tree, tree), std::mem::replace(&mut self.segment, Segment::OWN));
        let (cells, counts, assumed) = (self.cells.count(), self.statistics, self.assumed.len());
        let result = self.visit_stretch(list, node);
        self.cells.truncate(cells);
        let mut tree = std::mem::replace(&mut self.tree, outer.0);
        self.segment = outer.1;
        let fresh = self.shared_forests.take().and_then(|own| own.fresh);
        stretch.recorded.zip(fresh).into_iter().for_each(|(id, forests)| list.store.add_deferred(id, forests));
        let (node, values) = result?;
        let (production, mut items) = (Nodes(&tree).production(node), Nodes(&tree).children(node));
        let production = match self.input.language.syntax.productions[production].form {
            Form::First => production,
            Form::Append if items.next() == Some(Ref::ABSENT) => ProductionId(production.0 - 1),
            _ => return None,
        };
        let (items, assumed) = (items.collect(), self.assumed.drain(assumed..).collect());
        tree.shrink_to_fit();
        let (ambiguities, deferred) =
            (self.statistics.ambiguities - counts.ambiguities, self.statistics.deferred - counts.deferred);
        Some((Pruned { segment: tree.into(), start, items, assumed, production, ambiguities, deferred }, values))
    }

    fn visit_stretch(&mut self, list: &List<'a>, node: Ref) -> Option<(Ref, Values<'a>)> {
        let (ports, effects) = (&self.signatures[list.symbol].synthesized, self.effects.len());
        let before = ports.iter().zip(&list.state).map(|(port, &own)| if port.lazy { self.ready(own) } else { own });
        let before = (Ref::ABSENT, before.collect());
        self.stream.as_mut()?.before = before;
        self.grafts.begin(self.forest.words.len());
        let mut values = Values::from_elem(Value::ZERO, ports.len());
        let tree = self.evaluator.visit(self, list.symbol, node, &list.inherited, &mut values);
        (tree != Ref::FAILED).then_some(())?;
        let effects = self.effects.split_off(effects);
        self.apply_effects(&effects, None);
        ports.iter().zip(&mut values).filter(|(port, _)| port.lazy).for_each(|(_, own)| *own = self.force(*own));
        // Whether that is an error depends on whether anything needs the value.
        self.store.take_fault().is_none().then_some((tree, values))
    }

    /// Adds the items and the values of a stretch that begins at the token `start` to the list.
    fn add_stretch(&mut self, list: &mut List<'a>, start: u32, pruned: &Pruned, mut values: Values<'a>) {
        for index in (0..values.len()).filter(|&index| self.is_joined(list.symbol, index)) {
            list.joined[index] = self.store.join(list.joined[index], std::mem::take(&mut values[index]));
        }
        (list.state, list.production) = (values, pruned.production);
        let segments = &self.stream.as_ref().expect("stretches are those of a stream").worker.segments;
        let (number, shift) = (segments.fetch_add(1, Ordering::Relaxed), start.wrapping_sub(pruned.start));
        self.segments.push((number, pruned.segment.shifted(shift)));
        self.assumed.extend(pruned.assumed.iter().map(|token| TokenId(token.0.wrapping_add(shift))));
        for &item in &pruned.items {
            list.items.push(self.build(ProductionId::LINK, [Ref(number), pruned.segment.target(item)]));
        }
    }
}
