//! The operators of the rule language and the `extern` functions of its prelude.

use super::entry_calls::EntryFunction;
use super::labels::StandIns;
use super::lists::Items;
use super::store::Store;
use super::trace::Question;
use super::word::{Object, Value};
use crate::ids::TokenId;
use crate::lexer::Tokens;
use std::cmp::Ordering;
use std::num::IntErrorKind;

/// A function in Rust that rules can call.
#[derive(Clone, Copy, Debug)]
pub struct Native {
    /// The path by which generated code calls it, with a store and each argument.
    pub path: &'static str,
    /// How many arguments it takes.
    pub arity: usize,
    /// Whether it can call [`Store::fault`].
    pub fallible: bool,
    /// How the interpreter calls it.
    pub call: for<'a> fn(&mut Store<'a>, &[Value<'a>]) -> Value<'a>,
}

impl PartialEq for Native {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl Native {
    /// The name in its `extern fn` declaration.
    pub fn name(&self) -> &'static str {
        self.path.rsplit(':').next().unwrap_or(self.path)
    }

    /// Whether it is this module's function `name`, and not one that a grammar brings.
    pub fn is_builtin(&self, name: &str) -> bool {
        self.path.strip_prefix(concat!(module_path!(), "::")) == Some(name)
    }
}

/// Defines functions for `extern fn` declarations, and a table of them named `NATIVES`.
/// Each is marked `total`, or `partial` if it can fault.
#[macro_export]
macro_rules! natives {
    (@fallible total) => { false };
    (@fallible partial) => { true };
    ($($(#[$doc:meta])* $totality:ident fn $name:ident($store:pat $(, $argument:ident)*) $body:block)*) => {
        $(
            $(#[$doc])*
            #[inline]
            pub fn $name<'a>(
                $store: &mut $crate::value::Store<'a> $(, $argument: $crate::value::Value<'a>)*
            ) -> $crate::value::Value<'a> $body
        )*

        /// The functions of this module.
        pub static NATIVES: &[$crate::value::natives::Native] = &[$($crate::value::natives::Native {
            path: concat!(module_path!(), "::", stringify!($name)),
            arity: <[&str]>::len(&[$(stringify!($argument)),*]),
            fallible: $crate::natives!(@fallible $totality),
            call: |store, arguments| match *arguments {
                [$($argument),*] => $name(store $(, $argument)*),
                _ => $crate::value::Value::ZERO,
            },
        }),*];
    };
}

/// The longest string or list that a rule can make by joining.
const MAX_LENGTH: usize = 1 << 30;

fn checked<'a>(store: &mut Store<'a>, number: Option<i64>) -> Value<'a> {
    match number {
        Some(number) if (!Value::MAX_INT..=Value::MAX_INT).contains(&number) => Value::int(number),
        _ => store.fault("the number is too large"),
    }
}

fn divided<'a>(store: &mut Store<'a>, a: Value<'a>, b: Value<'a>, by: fn(i64, i64) -> Option<i64>) -> Value<'a> {
    if b.is_true() { checked(store, by(a.as_int(), b.as_int())) } else { store.fault("division by zero") }
}

fn real<'a>(store: &Store<'a>, number: f64) -> Value<'a> {
    store.alloc(Object::Float(number))
}

fn order<'a>(ordering: Option<Ordering>) -> Value<'a> {
    Value::int(ordering.map_or(3, |ordering| ordering as i64 + 1))
}

fn shift(count: Value<'_>) -> Option<u32> {
    u32::try_from(count.as_int()).ok()
}

/// The source, and the token after `token` in it.
#[inline]
fn next_token<'a>(store: &mut Store<'a>, token: Value<'a>) -> Option<(&'a [u8], &'a Tokens, TokenId)> {
    let ((text, tokens), token) = (store.source?, store.asked(token, Question::Next));
    tokens.all().contains(&token.0).then_some((text, tokens, TokenId(token.0 + 1)))
}

fn closing_token(store: &Store<'_>, opening: TokenId, spellings: &str) -> Option<TokenId> {
    let (text, tokens) = store.source.filter(|source| source.1.all().contains(&opening.0))?;
    let is_spelled = |own| spellings.split(' ').any(|spelling| spelling.as_bytes() == tokens.bytes(text, own));
    let mut rest = (opening.0..tokens.all().end).map(TokenId);
    let (open, close) = (tokens.kind(opening), tokens.kind(rest.clone().find(|&own| is_spelled(own))?));
    let mut depth = 0;
    rest.find(|&own| {
        depth += i32::from(tokens.kind(own) == open) - i32::from(tokens.kind(own) == close);
        depth == 0
    })
}

natives! {
    /// `!a`
    total fn not(_, a) { Value::bool(!a.is_true()) }
    /// `a == b`, for values that fit in a word.
    total fn same(_, a, b) { Value::bool(a.is(b)) }
    /// `a == b`, for any values.
    total fn equal(_, a, b) { Value::bool(a.equals(b)) }
    /// `a < b`, for whole numbers.
    total fn less(_, a, b) { Value::bool(a.as_int() < b.as_int()) }
    /// `a < b`, for tokens.
    total fn precedes(store, a, b) {
        let both = store.labels.visited(a).zip(store.labels.visited(b));
        Value::bool(both.map_or_else(|| store.precedes_elsewhere(a, b), |(a, b)| a < b))
    }
    /// Compares floating-point numbers: 0 for less, 1 for equal, 2 for greater, 3 for no order.
    total fn float_order(_, a, b) { order(a.as_float().partial_cmp(&b.as_float())) }
    /// Compares strings likewise.
    total fn string_order(_, a, b) { order(a.as_text().partial_cmp(b.as_text())) }

    /// `a + b`
    partial fn add(store, a, b) { checked(store, a.as_int().checked_add(b.as_int())) }
    /// `a - b`
    partial fn subtract(store, a, b) { checked(store, a.as_int().checked_sub(b.as_int())) }
    /// `a * b`
    partial fn multiply(store, a, b) { checked(store, a.as_int().checked_mul(b.as_int())) }
    /// `a / b`, rounded towards zero.
    partial fn divide(store, a, b) { divided(store, a, b, i64::checked_div) }
    /// `a % b`
    partial fn remainder(store, a, b) { divided(store, a, b, i64::checked_rem) }
    /// The bits set in both.
    total fn bit_and(_, a, b) { Value::int(a.as_int() & b.as_int()) }
    /// The bits set in either.
    total fn bit_or(_, a, b) { Value::int(a.as_int() | b.as_int()) }
    /// The bits set in just one.
    total fn bit_xor(_, a, b) { Value::int(a.as_int() ^ b.as_int()) }
    /// `a` times two to the power of `b`.
    partial fn shift_left(store, a, b) { checked(store, shift(b).and_then(|b| a.as_int().checked_mul(2i64.checked_pow(b)?))) }
    /// `a` divided by two to the power of `b`, rounded down.
    partial fn shift_right(store, a, b) { checked(store, shift(b).map(|b| a.as_int() >> b.min(63))) }

    /// `a - b`, for sets of flags.
    total fn difference(_, a, b) { Value::int(a.as_int() & !b.as_int()) }
    /// Whether a set has any of `flags`.
    total fn meets(_, set, flags) { Value::bool(set.as_int() & flags.as_int() != 0) }
    /// Whether a set has all of `flags`.
    total fn includes(_, set, flags) { Value::bool(flags.as_int() & !set.as_int() == 0) }
    /// `flags` if the condition holds, and else the empty set.
    total fn only_if(_, flags, condition) { if condition.is_true() { flags } else { Value::ZERO } }
    /// The number of flags in a set.
    total fn flag_count(_, set) { Value::int(set.as_int().count_ones().into()) }
    /// A set as a rule writes it. `names` is the names of all flags of its type, with spaces between them.
    total fn flags_text(store, set, names) { store.text(&set.flags_text(names.as_text().split(' '))) }

    /// `a + b`
    total fn float_add(store, a, b) { real(store, a.as_float() + b.as_float()) }
    /// `a - b`
    total fn float_subtract(store, a, b) { real(store, a.as_float() - b.as_float()) }
    /// `a * b`
    total fn float_multiply(store, a, b) { real(store, a.as_float() * b.as_float()) }
    /// `a / b`
    total fn float_divide(store, a, b) { real(store, a.as_float() / b.as_float()) }
    /// `a` to the power of `b`.
    total fn power(store, a, b) { real(store, a.as_float().powf(b.as_float())) }
    /// A whole number as a floating-point one.
    total fn float(store, a) { real(store, a.as_int() as f64) }
    /// The greatest whole number that is not above `a`.
    partial fn floor(store, a) { checked(store, Some(a.as_float().floor()).filter(|a| !a.is_nan()).map(|a| a as i64)) }
    /// The whole number that a string spells in a base from 2 to 36.
    partial fn parse_int(store, text, base) {
        let base = u32::try_from(base.as_int()).ok().filter(|base| (2..=36).contains(base));
        match base.map(|base| i128::from_str_radix(text.as_text(), base)) {
            Some(Ok(number)) => checked(store, number.try_into().ok()),
            Some(Err(error)) if matches!(error.kind(), IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => checked(store, None),
            _ => store.fault("this is not a whole number"),
        }
    }
    /// The floating-point number that a string spells.
    partial fn parse_float(store, text) {
        match text.as_text().parse() {
            Ok(number) => real(store, number),
            Err(_) => store.fault("this is not a number"),
        }
    }

    /// `a ++ b`, for strings.
    partial fn string_join(store, a, b) {
        let parts = [a.as_text(), b.as_text()];
        if parts[0].len() + parts[1].len() > MAX_LENGTH { store.fault("the string is too long") } else { store.text(&parts.concat()) }
    }
    /// The characters of a string, each as a string.
    total fn characters(store, text) {
        let pieces = text.as_text().split_inclusive(|_| true);
        pieces.fold(Value::ZERO, |list, piece| store.push(list, store.alloc(Object::Text(piece))))
    }
    /// Whether a string begins with another.
    total fn starts_with(_, text, prefix) { Value::bool(text.as_text().starts_with(prefix.as_text())) }
    /// Whether a string ends with another.
    total fn ends_with(_, text, suffix) { Value::bool(text.as_text().ends_with(suffix.as_text())) }
    /// Whether a string has no lower-case letter.
    total fn is_upper_case(_, text) { Value::bool(!text.as_text().chars().any(char::is_lowercase)) }
    /// Whether a string begins with an upper-case letter.
    total fn is_capitalized(_, text) { Value::bool(text.as_text().starts_with(char::is_uppercase)) }
    /// How many bytes a string has in UTF-8.
    total fn byte_count(_, text) { Value::int(text.as_text().len() as i64) }
    /// The bytes of a string from `start` up to `end`; nothing if those are not the bounds of characters in it.
    total fn substring(store, text, start, end) {
        let part = text.as_text().get(start.as_int() as usize..end.as_int() as usize);
        store.alloc(Object::Text(part.unwrap_or_default()))
    }
    /// A string less those of some characters that it ends with.
    total fn trim_end(store, text, characters) {
        store.alloc(Object::Text(text.as_text().trim_end_matches(|own| characters.as_text().contains(own))))
    }
    /// Whether a string has any of some characters.
    total fn has_any(_, text, characters) { Value::bool(text.as_text().contains(|own| characters.as_text().contains(own))) }
    /// The whole number that a string spells in a base from 2 to 36; or `otherwise`, if it spells none that fits.
    total fn parse_int_or(_, text, base, otherwise) {
        let base = u32::try_from(base.as_int()).ok().filter(|base| (2..=36).contains(base));
        let number = base.and_then(|base| i64::from_str_radix(text.as_text(), base).ok());
        number.filter(|own| (!Value::MAX_INT..=Value::MAX_INT).contains(own)).map_or(otherwise, Value::int)
    }
    /// A string with every `old` replaced by `new`.
    total fn replace(store, text, old, new) { store.text(&text.as_text().replace(old.as_text(), new.as_text())) }
    /// A whole number in decimal.
    total fn int_text(store, a) { store.text(&a.as_int().to_string()) }
    /// A floating-point number in decimal.
    total fn float_text(store, a) { store.text(&a.as_float().to_string()) }
    /// The spelling of a name.
    total fn name_text(store, a) {
        store.spell_name();
        store.text(store.source.map_or("", |(_, tokens)| tokens.names().text(a.as_name())))
    }
    /// The text of a token.
    total fn text(store, token) {
        let token = store.asked(token, Question::Text);
        let bytes = store.source.map_or(&[][..], |(text, tokens)| tokens.bytes(text, token));
        store.source_text(bytes)
    }
    /// The name of a token.
    total fn name(store, token) {
        let Some(token) = store.labels.visited(token) else { return Value::int(store.name_elsewhere(token).0.into()) };
        Value::int(store.source.map_or(0, |(_, tokens)| tokens.name(token).0.into()))
    }
    /// Whether the token after `token` is spelled `wanted`.
    total fn followed_by(store, token, wanted) {
        let wanted = wanted.as_text().as_bytes();
        Value::bool(next_token(store, token).is_some_and(|(text, tokens, next)| {
            // The first byte mostly decides, and is quicker to find than the last.
            wanted.first().is_none_or(|first| text.get(tokens.start(next) as usize) == Some(first))
                && tokens.bytes(text, next) == wanted
        }))
    }
    /// Whether the token after `token` begins where that ends.
    total fn touches_next(store, token) {
        let Some((_, tokens, next)) = next_token(store, token) else { return Value::bool(false) };
        Value::bool(tokens.span(TokenId(next.0 - 1)).end == tokens.start(next))
    }
    /// Whether a token is the last on its line.
    total fn ends_line(store, token) {
        let token = store.asked(token, Question::Next);
        Value::bool(store.source.is_some_and(|(text, tokens)| tokens.ends_line(text, token)))
    }
    /// The text of the token that is `distance` further on; nothing if there is none.
    total fn text_beside(store, token, distance) {
        let by = i32::try_from(distance.as_int()).unwrap_or(i32::MAX);
        let token = store.asked(token, |own| Question::Beside(own, by));
        let source = store.source.filter(|(_, tokens)| tokens.all().contains(&token.0));
        let bytes = source.and_then(|(text, tokens)| Some(tokens.bytes(text, tokens.beside(token, by)?)));
        store.source_text(bytes.unwrap_or_default())
    }
    /// Whether an extra before a token has `word` in it.
    total fn follows_extra(store, token, word) {
        let token = store.asked(token, Question::Extras);
        Value::bool(store.source.is_some_and(|(text, tokens)| {
            let before = tokens.extras().iter().take_while(|own| tokens.all().contains(&token.0) && own.span.start < tokens.start(token));
            { before }.any(|own| String::from_utf8_lossy(&text[own.span.range()]).contains(word.as_text()))
        }))
    }
    /// The place of a token in the text, from 1; 0 for `nowhere`. A grammar that asks is positional.
    total fn token_number(_, token) { token }
    /// A number below 2^32 that no other token has; 0 for `nowhere`. It is for making keys: which one is not defined.
    total fn token_key(_, token) { token }
    /// The token that is `distance` further on, or `nowhere`. It must not be past the item that is being visited.
    total fn token_beside(store, token, distance) {
        let (from, by) = (store.counted(token).0, i32::try_from(distance.as_int()).unwrap_or(i32::MAX));
        if token.is_true() { store.reached(from.checked_add_signed(by).map(TokenId)) } else { token }
    }
    /// How much further on `other` is than `token`; 0 if either is `nowhere`.
    total fn distance_to(store, token, other) {
        let [from, to] = [token, other].map(|own| i64::from(store.counted(own).0));
        Value::int(if from == 0 || to == 0 { 0 } else { to - from })
    }
    /// The token that closes a bracket, or `nowhere`. A space is between the `spellings` of its kind.
    total fn closer(store, opening, spellings) {
        if !opening.is_true() {
            return opening;
        }
        let from = store.counted(opening);
        let found = store.reached(closing_token(store, from, spellings.as_text()));
        store.asked(found, Question::Text);
        found
    }
    /// `token`; or where inputs share their headers, one with `name` but no place or text, the same for one `number`.
    total fn stand_in(store, token, number, name) {
        store.spell_name();
        store.stand_ins.and_then(|all| all.get(number.as_int(), name.as_name())).map_or(token, Value::token)
    }
    /// `nowhere`; or while a run is recorded that gives only a tree, a token with no place. Rules may put that for any
    /// token that only attributes and messages need, since a run that has an error is done again.
    total fn any_place(store) {
        let trace = store.trace.as_mut().filter(|trace| trace.may_omit_places);
        trace.map_or(Value::ZERO, |trace| {
            trace.has_omitted_places = true;
            Value::token(StandIns::ANY)
        })
    }
    /// A number that no other name has. It is for making keys: which one a name gets is not defined.
    total fn name_number(store, name) {
        store.spell_name();
        name
    }
    /// The number that comes with the source under `name`, or else `otherwise`.
    partial fn setting(store, name, otherwise) {
        let found = store.source.and_then(|(_, tokens)| tokens.settings.as_ref()?.get(name.as_text()));
        found.map_or(otherwise, |&number| checked(store, Some(number)))
    }
    /// `holds`. The reading that asks gets the benefit of the doubt, and so wins by no preference.
    total fn unproven(store, holds) {
        store.unproven = true;
        holds
    }
    /// True. It adds to the cost of the reading that asks.
    total fn add_cost(store, cost) {
        store.add_cost(cost.as_int());
        Value::bool(true)
    }
    /// What an earlier pass has learned of a name, or else `otherwise`.
    total fn learned(store, name, otherwise) { store.learned(name.as_name()).map_or(otherwise, Value::int) }
    /// Adds to a count of work, and gives it. Only the difference between two results in one rule has a meaning.
    total fn spend(store, steps) {
        store.spent = store.spent.wrapping_add(steps.as_int()) & (Value::MAX_INT >> 1);
        Value::int(store.spent)
    }

    /// Whether the reads are being recorded for other inputs. It may only choose between two ways to one result.
    total fn is_recording(store) { Value::bool(store.trace.as_ref().is_some_and(|trace| trace.has_maps())) }

    /// `a ++ b`, for lists.
    total fn concat(store, a, b) { store.join(a, b) }
    /// A list with one more item at its end.
    total fn push(store, list, item) { store.push(list, item) }
    /// The number of items in a list.
    partial fn length(store, list) { checked(store, list.length().try_into().ok()) }
    /// The whole numbers from `first` up to `end`, which is not among them.
    partial fn range(store, first, end) { store.loop_range(first, end).fold(Value::ZERO, |list, number| store.push(list, number)) }
    /// `list[index]`
    partial fn item(store, list, index) {
        let found = usize::try_from(index.as_int()).ok().and_then(|index| list.item(index));
        found.unwrap_or_else(|| store.fault("the list has no item at this index"))
    }
    /// The item of a list that has one, unless there is an error in the text that it comes from.
    total fn only(_, list) { list.item(0).unwrap_or_default() }
    /// Whether a list has an item equal to `wanted`.
    total fn contains(_, list, wanted) { Value::bool(Items::new(list).any(|item| item.equals(wanted))) }

    /// A map with `key` bound to `value`.
    total fn insert(store, map, key, value) { store.insert(map, key, value) }
    /// What `key` is bound to, or else `otherwise`.
    total fn get(store, map, key, otherwise) { store.lookup(map, key).unwrap_or(otherwise) }
    /// `map.inspect(key, otherwise, entry => value)`, while [`is_recording`].
    total fn recorded_inspect(store, map, key, otherwise, function, captured) {
        store.call_on_entry(map, EntryFunction::new(key, otherwise, function, captured), false)
    }
    /// `map.update(key, otherwise, entry => value)`, likewise.
    total fn recorded_update(store, map, key, otherwise, function, captured) {
        store.call_on_entry(map, EntryFunction::new(key, otherwise, function, captured), true)
    }
    /// Whether `key` is bound.
    total fn has(store, map, key) { Value::bool(store.lookup(map, key).is_some()) }
    /// The keys of a map, in the order in which they were last bound.
    total fn keys(store, map) { store.entries(map).iter().fold(Value::ZERO, |list, entry| store.push(list, entry.0)) }
    /// A map without `key`.
    total fn remove(store, map, key) {
        if store.lookup(map, key).is_none() {
            return map;
        }
        let others = store.entries(map).into_iter().filter(|entry| !entry.0.equals(key));
        others.fold(Value::ZERO, |rest, (key, value)| store.insert(rest, key, value))
    }
    /// The first map with every entry of the second.
    total fn merge(store, a, b) {
        if !a.is_true() {
            return b;
        }
        store.entries(b).iter().fold(a, |map, &(key, value)| store.insert(map, key, value))
    }
}
