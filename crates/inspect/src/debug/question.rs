//! A call, as a person is asked about it.

use super::computation::{CallId, Calls};
use crate::trace::{Failure, Fate, Key, Kind, NodeId, Slot, Trace};
use crate::values::Detail;
use hashbrown::HashSet;
use secateur_runtime::value::Value;
use std::hash::{DefaultHasher, Hash, Hasher};

/// About how many characters of a text or a value are shown, and how many on request.
const BRIEF: usize = 200;
const WHOLE: usize = 1 << 20;
/// A value that takes more characters than this is shown as a change, if it is one.
const LARGE: usize = 40;

/// What can be said of a question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// For these inputs, the result is right.
    Right,
    /// For these inputs, the result is wrong.
    Wrong,
    /// The input with this index is wrong already; with none, some input is.
    WrongInput(Option<usize>),
    /// No answer.
    Unknown,
}

/// Whether one attribute of one piece of text is right.
#[derive(Clone, Debug)]
pub struct Question {
    /// Its number, from 1.
    pub number: usize,
    /// How many rules are still suspect.
    pub suspects: usize,
    /// Where the text is, as `FILE:LINE:COLUMN`.
    pub place: String,
    /// The text.
    pub text: String,
    /// What it is read as.
    pub symbol: String,
    /// The inherited attributes that were used, with their values. A large map has only the entries
    /// that were looked up.
    pub inputs: Vec<(String, String)>,
    /// The attribute, or `ok`, or at an ambiguity `reading`.
    pub attribute: String,
    /// Its value.
    pub value: String,
    /// The same for questions that differ only in their place.
    pub(super) identity: u64,
}

impl Question {
    pub(super) fn new(
        trace: &mut Trace<'_>,
        calls: &Calls,
        call: CallId,
        number: usize,
        suspects: usize,
        whole: bool,
    ) -> Self {
        let keys = keys_of(trace, calls.under(call).flat_map(|call| &call.rules).copied());
        let slot = calls.all[call].slot;
        let inputs: Vec<_> =
            calls.all[call].input_slots().map(|input| (trace.name_of(input).to_owned(), input)).collect();
        let mut parts = |limit| {
            let given = inputs
                .iter()
                .map(|(name, input)| (name.clone(), result(trace, *input, &[], Detail::new(limit, Some(&keys)))));
            let given: Vec<_> = given.collect();
            (trace.quote(slot.node, limit), given, result(trace, slot, &inputs, Detail::new(limit, None)))
        };
        let (all, brief) = (parts(WHOLE), parts(BRIEF));
        let is_choice = trace.node(slot.node).kind == Kind::Ambiguity;
        let symbol = if is_choice {
            trace.grammar.symbols[trace.node(slot.node).symbol].name.clone()
        } else {
            trace.title(slot.node)
        };
        let attribute = if is_choice { "reading" } else { trace.name_of(slot) }.to_owned();
        let mut hasher = DefaultHasher::new();
        (&symbol, &attribute, &all).hash(&mut hasher);
        let (text, inputs, value) = if whole { all } else { brief };
        let place = trace.subject.place(trace.span(slot.node));
        Self { number, suspects, place, text, symbol, inputs, attribute, value, identity: hasher.finish() }
    }
}

/// The keys that some rules look up.
pub(super) fn keys_of<'a>(trace: &mut Trace<'a>, slots: impl IntoIterator<Item = Slot>) -> Vec<Value<'a>> {
    let mut seen = HashSet::new();
    let keys = slots.into_iter().flat_map(|slot| trace.searches(slot)).map(|search| search.1);
    let mut keys: Vec<_> = keys.filter(|key| seen.insert(key.bits())).collect();
    let mut objects: Vec<Value<'a>> = Vec::new();
    keys.retain(|&key| {
        let is_new = key.as_object().is_none() || !objects.iter().take(1000).any(|known| known.equals(key));
        objects.extend(key.as_object().filter(|_| is_new).map(|_| key));
        is_new
    });
    keys
}

/// The value of a slot. A large one is shown as what changed from one of `inputs`.
pub(super) fn result<'a>(
    trace: &mut Trace<'a>,
    slot: Slot,
    inputs: &[(String, Slot)],
    detail: Detail<'_, 'a>,
) -> String {
    let value = match (slot.key, trace.value(slot)) {
        (Key::Ok, _) if trace.node(slot.node).kind == Kind::Ambiguity => return choice(trace, slot.node),
        (Key::Ok, Err(failure @ Failure::Cut(..))) => return format!("false: {}", trace.why_failed(failure).message),
        (_, Err(failure)) => return trace.show_failure(failure),
        (_, Ok(value)) => value,
    };
    let ty = trace.type_of(slot);
    let plain = trace.show(ty, value, detail);
    let is_large = plain.len() > LARGE || plain.contains('…');
    let changes = inputs.iter().filter_map(|(name, input)| {
        let old = trace.value(*input).ok().filter(|_| is_large && trace.type_of(*input) == ty)?;
        trace.show_change(name, ty, [old, value], detail)
    });
    changes.min_by_key(String::len).unwrap_or(plain)
}

fn choice(trace: &mut Trace<'_>, ambiguity: NodeId) -> String {
    let readings = trace.readings(ambiguity);
    let phrases = trace.phrases(&readings);
    let left = readings
        .iter()
        .zip(phrases)
        .filter(|(each, _)| matches!(trace.final_fate(**each).0, Fate::Kept | Fate::Undecided));
    let left: Vec<String> = left.map(|each| each.1).collect();
    match (left.len(), trace.check(ambiguity)) {
        (0, Err(failure)) => format!("none: {}", trace.why_failed(failure).message),
        (1, _) => left.concat(),
        _ => format!("undecided: {}", left.join("; or ")),
    }
}
