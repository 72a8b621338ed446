//! What a rule looked up in maps, and which rule put it there.
//!
//! The rule is run once more, on a copy of the grammar's functions in which `get` and `has` keep a log.

use super::keys::{Key, Slot};
use super::nodes::ROOT;
use super::provenance::Origin;
use super::state::Trace;
use hashbrown::HashSet;
use secateur_compiler::expression::{Expression, call};
use secateur_compiler::grammar::Body;
use secateur_compiler::types::Type;
use secateur_runtime::value::{Store, Value};

/// How many parts of a value are searched for maps.
const MAX_PARTS: usize = 200;

/// Adds to the log, which lies under the interpreter's frames.
fn log<'a>(store: &mut Store<'a>, map: Value<'a>, key: Value<'a>) {
    let entry = store.construct(0, &[map, key]);
    store.frames[0] = store.push(store.frames[0], entry);
}

mod logging {
    use secateur_runtime::value::natives as plain;

    secateur_runtime::natives! {
        total fn get(store, map, key, otherwise) {
            super::log(store, map, key);
            plain::get(store, map, key, otherwise)
        }
        total fn has(store, map, key) {
            super::log(store, map, key);
            plain::has(store, map, key)
        }
    }
}

fn add_logging(expression: &mut Expression) {
    expression.rewrite(&mut |part| {
        if let Expression::Native(native, _) = part {
            *native = logging::NATIVES.iter().find(|own| native.is_builtin(own.name())).unwrap_or(native);
        }
    });
}

/// A search in a map that a rule has read.
#[derive(Clone, Copy)]
pub(crate) struct Lookup<'a> {
    /// The operand that holds the map.
    pub(crate) within: Slot,
    pub(crate) key: (&'a Type, Value<'a>),
    pub(crate) found: Option<(&'a Type, Value<'a>)>,
}

impl<'a> Trace<'a> {
    /// The maps and keys that a slot's rule looks up.
    pub(crate) fn searches(&mut self, slot: Slot) -> Vec<(Value<'a>, Value<'a>)> {
        let Origin::Rule(node, rule) = self.origin(slot) else { return Vec::new() };
        let (Body::Call(function), Ok(arguments)) = (rule.body, self.arguments(node, rule)) else { return Vec::new() };
        if self.lookups.functions.is_empty() {
            self.lookups.functions.clone_from(&self.grammar.functions);
            self.lookups.functions.iter_mut().for_each(|function| add_logging(&mut function.body));
        }
        self.cx.store.frames.push(Value::ZERO);
        self.cx.with_more_stack(|cx| call(&self.lookups.functions, &mut cx.store, function, &arguments));
        self.cx.store.take_fault();
        let entries = self.cx.store.frames.pop().unwrap_or_default().items();
        entries.into_iter().map(|entry| (entry.field(0), entry.field(1))).collect()
    }

    /// The searches of a slot's rule and of the local values that it reads, each once.
    pub(crate) fn lookups(&mut self, slot: Slot) -> Vec<Lookup<'a>> {
        let (mut lookups, mut work) = (Vec::<Lookup<'a>>::new(), vec![slot]);
        while let Some(slot) = work.pop() {
            let mut maps = Vec::new();
            for input in self.inputs(slot) {
                let Ok(value) = self.value(input) else { continue };
                work.extend(Some(input).filter(|input| matches!(input.key, Key::Local(_))));
                maps.extend(self.maps_in(self.type_of(input), value).into_iter().map(|map| (input, map)));
            }
            for (map, key) in self.searches(slot) {
                let Some(&(within, (_, keys, values))) = maps.iter().find(|(_, known)| known.0.is(map)) else {
                    continue;
                };
                let found = self.cx.store.lookup(map, key).map(|value| (values, value));
                if !lookups.iter().any(|known| {
                    known.key.1.equals(key) && known.key.0 == keys && known.found.is_some() == found.is_some()
                }) {
                    lookups.push(Lookup { within, key: (keys, key), found });
                }
            }
        }
        lookups
    }

    /// The maps in a value, through records and variants, with the types of their keys and values.
    fn maps_in(&self, ty: &'a Type, value: Value<'a>) -> Vec<(Value<'a>, &'a Type, &'a Type)> {
        let (mut parts, mut maps) = (vec![(ty, value)], Vec::new());
        for next in 0..MAX_PARTS {
            match parts.get(next) {
                Some(&(Type::Map(keys, values), map)) => maps.push((map, &**keys, &**values)),
                Some(&(&Type::Data(data), value)) if value.is_true() => {
                    let variant = self.grammar.data[data].variants.get(value.tag() as usize);
                    let fields = variant.into_iter().flat_map(|variant| variant.fields.iter().enumerate());
                    parts.extend(fields.map(|(index, (_, ty))| (ty, value.field(index))));
                }
                Some(_) => {}
                None => break,
            }
        }
        maps
    }

    /// The slot whose rule made the entry that a lookup found.
    pub(crate) fn binder(&mut self, lookup: Lookup<'a>) -> Option<Slot> {
        let found = lookup.found?.1;
        let entry = (lookup.key.1.bits(), found.bits());
        let binder = self.lookups.binders.get(&entry).copied().unwrap_or_else(|| self.follow_entry(lookup));
        self.lookups.binders.extend(found.as_object().map(|_| (entry, binder)));
        self.lookups.reached_root |= binder.is_some_and(|binder| binder.node == ROOT);
        binder
    }

    /// Whether some entry has been followed back to what the root inherits.
    pub(super) fn has_followed_to_root(&self) -> bool {
        self.lookups.reached_root
    }

    fn follow_entry(&mut self, lookup: Lookup<'a>) -> Option<Slot> {
        let ((key_type, key), (value_type, found)) = (lookup.key, lookup.found?);
        let (mut slot, mut seen) = (self.maker(lookup.within).0, HashSet::new());
        // A circular attribute can lead round and round.
        while seen.insert(slot) {
            let earlier = self.inputs(slot).into_iter().find(|&input| {
                let maps = self.value(input).map(|value| self.maps_in(self.type_of(input), value)).unwrap_or_default();
                let mut maps = maps.into_iter().filter(|map| (map.1, map.2) == (key_type, value_type));
                maps.any(|map| self.cx.store.lookup(map.0, key).is_some_and(|value| value.is(found)))
            });
            let Some(earlier) = earlier else { return Some(slot) };
            slot = self.maker(earlier).0;
        }
        None
    }
}
