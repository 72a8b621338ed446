//! What the rules of a stretch read of the world outside it: entries of maps, and facts about tokens.

use super::maps::enumerations;
use super::store::Store;
use super::word::{Binding, Value};
use crate::ids::{NameId, TokenId};
use hashbrown::HashSet;

/// Something that a rule can ask about a name, or about tokens, which are given by their labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    Name(TokenId),
    Text(TokenId),
    /// The text of the token after it, whether the two touch, and whether they are on one line.
    Next(TokenId),
    /// The text of the token that is this many further on.
    Beside(TokenId, i32),
    /// The extras before it.
    Extras(TokenId),
    Order(TokenId, TokenId),
    Learned(NameId),
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Answer {
    pub(crate) number: i64,
    text: smallvec::SmallVec<[u8; 16]>,
}

/// A map that a stretch starts from.
struct TracedMap<'a> {
    family: u32,
    depth: u32,
    keys: Vec<Value<'a>>,
    seen: HashSet<usize>,
}

/// The reads of one stretch. They may be more than its result depends on, but never fewer.
pub(crate) struct Trace<'a> {
    /// Absent if the maps are known to be right.
    maps: Option<Vec<TracedMap<'a>>>,
    questions: HashSet<Question>,
    spells_names: bool,
    /// This thread's count when it began.
    enumerations: u64,
}

impl<'a> Trace<'a> {
    pub(crate) fn new(maps: Option<&[Value<'a>]>) -> Self {
        let traced = |&map: &Value<'a>| {
            let Binding { family, depth, .. } = *super::map_index::as_map(map)?;
            Some(TracedMap { family, depth, keys: Vec::new(), seen: HashSet::new() })
        };
        let maps = maps.map(|maps| maps.iter().filter_map(traced).collect());
        Self { spells_names: maps.is_none(), maps, questions: HashSet::new(), enumerations: enumerations() }
    }

    #[cold]
    pub(super) fn note_lookup(&mut self, map: Value<'a>, key: Value<'a>, found: Option<&Binding<'a>>) {
        for traced in self.maps.iter_mut().flatten().filter(|traced| Some(traced.family) == map.family()) {
            if found.is_none_or(|found| found.depth <= traced.depth) && traced.seen.insert(key.bits()) {
                traced.keys.push(key);
            }
        }
    }

    pub(crate) fn has_maps(&self) -> bool {
        self.maps.is_some()
    }

    /// Whether it has all reads. It has not if some rule went through a whole map.
    pub(crate) fn is_complete(&self) -> bool {
        !self.has_maps() || self.enumerations == enumerations()
    }

    /// For each map, the keys that were looked up.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &[Value<'a>]> {
        self.maps.iter().flatten().map(|traced| &traced.keys[..])
    }

    pub(crate) fn questions(&self) -> impl Iterator<Item = Question> {
        self.questions.iter().copied()
    }

    /// Whether it may depend on more of a name than which other names it equals.
    pub(crate) fn spells_names(&self) -> bool {
        self.spells_names
    }
}

impl<'a> Store<'a> {
    /// The token that a value stands for, where that bears on no result but an error.
    #[inline]
    pub(crate) fn token(&self, value: Value<'a>) -> TokenId {
        self.labels.token(value.as_token())
    }

    /// The token that a rule asks a question about.
    #[inline]
    pub(super) fn asked(&mut self, value: Value<'a>, question: impl FnOnce(TokenId) -> Question) -> TokenId {
        if let Some(trace) = &mut self.trace {
            trace.questions.insert(question(value.as_token()));
        }
        self.token(value)
    }

    /// What an earlier pass over the text has learned of a name.
    pub(super) fn learned(&mut self, name: NameId) -> Option<i64> {
        if let Some(trace) = &mut self.trace {
            trace.questions.insert(Question::Learned(name));
        }
        self.source?.1.learned.get(&name).copied()
    }

    #[cold]
    pub(super) fn asked_for_name(&mut self, value: Value<'a>) -> TokenId {
        self.asked(value, Question::Name)
    }

    /// Whether one token comes before another, of which at least one is not being visited.
    #[cold]
    pub(super) fn precedes_elsewhere(&mut self, a: Value<'a>, b: Value<'a>) -> bool {
        // A stretch is given only tokens that come before all of its own.
        if self.labels.visited(a).or(self.labels.visited(b)).is_none() {
            self.asked(a, |a| Question::Order(a, b.as_token()));
        }
        self.token(a) < self.token(b)
    }

    /// Notes that a rule depends on the spelling or the number of a name.
    #[inline]
    pub(super) fn spell_name(&mut self) {
        if let Some(trace) = &mut self.trace {
            trace.spells_names = true;
        }
    }

    pub(crate) fn answer(&self, question: Question) -> Answer {
        let Some((text, tokens)) = self.source else { return Answer::default() };
        let token = |label| Some(self.labels.token(label)).filter(|own| tokens.all().contains(&own.0));
        let bytes = |token| tokens.bytes(text, token).into();
        let answer = match question {
            Question::Name(own) => token(own).map(|own| (tokens.name(own).0.into(), Default::default())),
            Question::Text(own) => token(own).map(|own| (0, bytes(own))),
            Question::Next(own) => token(own).map(|own| {
                let next = TokenId(own.0 + 1);
                let touches = tokens.span(own).end == tokens.start(next);
                (i64::from(touches) + 2 * i64::from(tokens.ends_line(text, own)), bytes(next))
            }),
            Question::Beside(own, by) => token(own).and_then(|own| tokens.beside(own, by)).map(|own| (0, bytes(own))),
            Question::Extras(own) => token(own).map(|own| {
                let before = tokens.extras().iter().take_while(|extra| extra.span.start < tokens.start(own));
                (0, before.flat_map(|extra| &text[extra.span.range()]).copied().collect())
            }),
            Question::Order(a, b) => Some((i64::from(token(a) < token(b)), Default::default())),
            Question::Learned(name) => tokens.learned.get(&name).map(|&set| (set + 1, Default::default())),
        };
        answer.map(|(number, text)| Answer { number, text }).unwrap_or_default()
    }
}
