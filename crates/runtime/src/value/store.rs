//! What a rule can reach: an arena for its results, the tokens and the dialect. Never the forest.

use super::labels::{Labels, StandIns};
use super::map_index::Indexes;
use super::trace::Trace;
use super::word::{Object, Value};
use crate::ids::FunctionId;
use crate::language::Features;
use crate::lexer::Tokens;
use bumpalo::Bump;

/// The stack that is left to the frames between two checks.
const RED_ZONE: usize = 128 << 10;
/// The size of each further piece of stack.
const STACK_SEGMENT: usize = 16 << 20;
/// The most stack that the visits of one thread may take.
const MAX_STACK: usize = 256 << 20;
/// How deep functions of the rule language may call themselves.
const MAX_CALL_DEPTH: u32 = 100_000;

/// Each ASCII character as a string. Most tokens that rules look at are one.
static ASCII_TEXTS: [Object<'static>; 128] = {
    const BYTES: [[u8; 1]; 128] = {
        let (mut all, mut byte) = ([[0]; 128], 0);
        while byte < 128 {
            all[byte] = [byte as u8];
            byte += 1;
        }
        all
    };
    let (mut all, bytes, mut byte) = ([const { Object::Text("") }; 128], &BYTES, 0);
    while byte < 128 {
        if let Ok(text) = str::from_utf8(&bytes[byte]) {
            all[byte] = Object::Text(text);
        }
        byte += 1;
    }
    all
};

/// The functions of a grammar, by their ids.
pub(crate) trait Functions: Sync {
    fn call<'a>(&self, store: &mut Store<'a>, function: FunctionId, arguments: &[Value<'a>]) -> Value<'a>;
}

/// One thread's state for running rules.
pub struct Store<'a> {
    pub(crate) arena: &'a Bump,
    /// The text and its tokens. There are none while the compiler works out constant rules.
    pub(crate) source: Option<(&'a [u8], &'a Tokens)>,
    pub(crate) indexes: Indexes<'a>,
    pub(crate) labels: Labels,
    /// These two are set while an input is read a stretch at a time.
    pub(crate) functions: Option<&'a dyn Functions>,
    pub(crate) stand_ins: Option<&'a StandIns>,
    /// Set while a stretch is being recorded.
    pub(crate) trace: Option<Box<Trace<'a>>>,
    /// The frames of an interpreter.
    pub frames: Vec<Value<'a>>,
    /// Whether the current reading rests on something that its rules could not prove.
    pub unproven: bool,
    /// What the current reading has cost so far.
    pub(crate) cost: i64,
    /// Whether a reading of an ambiguity is being visited. Elsewhere a cost decides nothing.
    pub counts_costs: bool,
    /// The sum of what rules have given to `spend`.
    pub(crate) spent: i64,
    features: Features,
    fault: Option<&'static str>,
    call_depth: u32,
    stack_limit: usize,
    /// How much stack has been granted so far.
    stack_granted: usize,
}

#[inline(always)]
fn stack_position() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    std::ptr::from_ref(&marker).addr()
}

/// Runs `work` with the stack extended if it is low.
pub(crate) fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(RED_ZONE, STACK_SEGMENT, work)
}

impl<'a> Store<'a> {
    /// A store for the calling thread.
    pub fn new(arena: &'a Bump, source: Option<(&'a [u8], &'a Tokens)>, features: Features) -> Self {
        // Asking for the real size of the main thread's stack is slow, so shallow inputs never do.
        let stack_limit = stack_position().saturating_sub(RED_ZONE / 2);
        let indexes = Indexes::new(source.map_or(0, |(_, tokens)| tokens.names().count()));
        Self {
            arena,
            source,
            indexes,
            labels: Labels::default(),
            functions: None,
            stand_ins: None,
            trace: None,
            frames: Vec::new(),
            unproven: false,
            cost: 0,
            counts_costs: false,
            spent: 0,
            features,
            fault: None,
            call_depth: 0,
            stack_limit,
            stack_granted: 0,
        }
    }

    /// Takes a text that begins with the one it had.
    pub(crate) fn extend_source(&mut self, text: &'a [u8], tokens: &'a Tokens) {
        self.source = Some((text, tokens));
        self.indexes.make_room(tokens.names().count());
    }

    /// Moves an object to the arena.
    #[inline]
    pub fn alloc(&self, object: Object<'a>) -> Value<'a> {
        Value::object(self.arena.alloc(object))
    }

    /// A string.
    pub fn text(&self, text: &str) -> Value<'a> {
        self.alloc(Object::Text(self.arena.alloc_str(text)))
    }

    /// The string of some bytes of the source. It is not copied.
    pub(super) fn source_text(&self, bytes: &'a [u8]) -> Value<'a> {
        if let [byte @ ..128] = *bytes {
            return Value::object(&ASCII_TEXTS[usize::from(byte)]);
        }
        str::from_utf8(bytes)
            .map_or_else(|_| self.text(&String::from_utf8_lossy(bytes)), |text| self.alloc(Object::Text(text)))
    }

    /// A record, or a variant that has fields.
    #[inline]
    pub fn construct(&self, tag: u32, fields: &[Value<'a>]) -> Value<'a> {
        self.alloc(if fields.len() <= 3 {
            Object::Small { tag, fields: std::array::from_fn(|index| fields.get(index).copied().unwrap_or_default()) }
        } else {
            Object::Large { tag, fields: self.arena.alloc_slice_copy(fields) }
        })
    }

    /// Whether the dialect has one of `features`.
    #[inline]
    pub fn has_feature(&self, features: Features) -> Value<'a> {
        Value::bool(self.features & features != 0)
    }

    #[inline]
    pub(crate) fn add_cost(&mut self, cost: i64) {
        self.cost = self.cost.saturating_add(cost.max(0));
    }

    /// Notes that a rule has no result, and gives the zero with which it runs to its end.
    #[cold]
    pub fn fault(&mut self, why: &'static str) -> Value<'a> {
        self.fault.get_or_insert(why);
        Value::ZERO
    }

    /// Whether a rule has had no result since the last [`Store::take_fault`].
    #[inline]
    pub fn has_fault(&self) -> bool {
        self.fault.is_some()
    }

    /// Why a rule had no result, if one had none.
    pub fn take_fault(&mut self) -> Option<&'static str> {
        self.fault.take()
    }

    /// Runs the body of a function that can call itself.
    pub fn recurse(&mut self, body: impl FnOnce(&mut Self) -> Value<'a>) -> Value<'a> {
        if self.has_fault() || self.call_depth >= MAX_CALL_DEPTH {
            return self.fault("a function calls itself without end");
        }
        self.call_depth += 1;
        let result = if self.stack_is_low() { Self::with_more_stack(self, |store| store, body) } else { body(self) };
        self.call_depth -= 1;
        result
    }

    /// Whether recursion must go through [`Store::with_more_stack`].
    #[inline(always)]
    pub fn stack_is_low(&self) -> bool {
        stack_position() < self.stack_limit
    }

    pub(crate) fn stack_is_spent(&self) -> bool {
        self.stack_granted >= MAX_STACK
    }

    /// Runs `work` on `owner`, which holds a store, with the stack extended if it has to be.
    #[cold]
    pub fn with_more_stack<T, R>(owner: &mut T, store: fn(&mut T) -> &mut Self, work: impl FnOnce(&mut T) -> R) -> R {
        let saved = (store(owner).stack_limit, store(owner).stack_granted);
        let result = stacker::maybe_grow(2 * RED_ZONE, STACK_SEGMENT, || {
            let room =
                stacker::remaining_stack().unwrap_or(0).saturating_sub(RED_ZONE).clamp(RED_ZONE / 2, STACK_SEGMENT);
            store(owner).stack_granted += room;
            store(owner).stack_limit = stack_position().saturating_sub(room);
            work(owner)
        });
        (store(owner).stack_limit, store(owner).stack_granted) = saved;
        result
    }
}
