//! The passes of a partial reading. The grammar's rules make every decision; between passes they are given two things:
//!
//! - What each undeclared name is where no other reading comes near, which they ask for with `learned`.
//! - The token `unparsed` after each `name(` whose arguments have an error, so that those can be any balanced tokens.

use crate::lexed::Lexed;
use crate::places::reaches;
use crate::sightings::Sighting;
use secateur_preprocess::Origin;
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::evaluation::Resolution;
use secateur_runtime::ids::{NameId, TerminalId, TokenId};
use secateur_runtime::parser::Input;

/// How often a text is read at most, before errors are recovered from.
pub(crate) const MOST_PASSES: usize = 4;
/// How many tokens before an error its bracket is looked for, and how many for all errors together.
const MOST_DISTANCE: usize = 20_000;
const MOST_STEPS: usize = 1 << 24;

/// Drops the errors in headers, which may only lack their configuration.
pub(crate) fn keep_own_errors(regions: &[(u32, Origin)], resolution: &mut Resolution) {
    resolution.errors.retain(|error| reaches(regions, error.span, Origin::Main));
}

/// Gives the tokens what a pass has found. Says whether another pass would differ.
pub(crate) fn prepare_next_pass(
    lexed: &mut Lexed,
    resolution: &Resolution,
    sightings: &[Sighting],
    may_learn: bool,
) -> bool {
    let is_assumed = |own: &&Sighting| resolution.assumed.binary_search(&own.name).is_ok();
    let mut learned = lexed.tokens.learned.clone();
    for own in sightings.iter().filter(|own| own.roles != 0 && !is_assumed(own)) {
        *learned.entry(lexed.tokens.name(own.name)).or_default() |= own.roles;
    }
    let is_news = |name: NameId| learned.get(&name) != lexed.tokens.learned.get(&name);
    let regions = lexed.regions();
    let is_own = |own: &&Sighting| reaches(&regions, lexed.tokens.span(own.name), Origin::Main);
    let has_news =
        may_learn && sightings.iter().filter(is_assumed).filter(is_own).any(|own| is_news(lexed.tokens.name(own.name)));
    let markers = markers(lexed.input(), &resolution.errors);
    if !markers.is_empty() {
        lexed.tokens.insert(&markers);
        lexed.source.saved_forests = None;
    } else if !has_news {
        return false;
    }
    lexed.tokens.learned = learned;
    true
}

/// Where the token `unparsed` is to be put in, in order.
fn markers(input: Input<'_>, errors: &[Diagnostic]) -> Vec<(TokenId, TerminalId)> {
    let terminals = &input.language.lexicon.terminals;
    let Some(marker) = terminals.iter().position(|own| !own.literal && own.name == "unparsed").map(TerminalId::new)
    else {
        return Vec::new();
    };
    let openings = errors
        .iter()
        .take(MOST_STEPS / MOST_DISTANCE)
        .filter_map(|own| opening(input, input.tokens.at(own.span.start), marker));
    let mut all: Vec<_> = openings.map(|own| (TokenId(own.0 + 1), marker)).collect();
    all.sort();
    all.dedup();
    all
}

/// The innermost `(` around a token that follows a name and has no marker yet. A block in between keeps its own errors,
/// unless it is an argument.
fn opening(input: Input<'_>, error: TokenId, marker: TerminalId) -> Option<TokenId> {
    let (tokens, mut depth) = (input.tokens, 0);
    let is_name = |token: TokenId| {
        tokens.name(token) != NameId(0) && !input.language.lexicon.terminals[tokens.kind(token)].literal
    };
    let end = error.0 + u32::from(input.bytes(error) == b"(");
    for [before, own] in (2..end).rev().take(MOST_DISTANCE).map(|own| [TokenId(own - 1), TokenId(own)]) {
        match input.bytes(own) {
            b")" | b"]" | b"}" => depth += 1,
            b"(" | b"[" | b"{" if depth > 0 => depth -= 1,
            b"(" if is_name(before) && tokens.kind(TokenId(own.0 + 1)) != marker => {
                return is_closed(input, own).then_some(own);
            }
            b"{" if !(matches!(input.bytes(before), b"," | b"=" | b"{")
                || input.bytes(before) == b"(" && is_name(TokenId(before.0 - 1))) =>
            {
                return None;
            }
            _ => {}
        }
    }
    None
}

/// Whether the brackets from an opening one on pair up.
fn is_closed(input: Input<'_>, opening: TokenId) -> bool {
    let mut expected: Vec<&[u8]> = Vec::new();
    for token in (opening.0..input.tokens.all().end).take(2 * MOST_DISTANCE) {
        match input.bytes(TokenId(token)) {
            b"(" => expected.push(b")"),
            b"[" => expected.push(b"]"),
            b"{" => expected.push(b"}"),
            close @ (b")" | b"]" | b"}") if expected.pop() != Some(close) => return false,
            _ if expected.is_empty() => return true,
            _ => {}
        }
    }
    false
}

/// Keeps the last pass's findings: the tokens that a rival reads differently are assumed, and so are guessed macros.
pub(crate) fn conclude(lexed: &mut Lexed, resolution: &Resolution, sightings: Vec<Sighting>) {
    let guessed = sightings.iter().flat_map(|own| own.name.0..=own.last.0).map(TokenId);
    lexed.assumed = resolution.assumed.iter().copied().chain(guessed).collect();
    lexed.assumed.sort_unstable();
    lexed.assumed.dedup();
    lexed.sightings = sightings;
    lexed.sightings.sort_by_key(|own| own.name);
}
