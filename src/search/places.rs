//! From nodes to the bytes of the files that they are written in.

use super::conventions::{enclose, wrap};
use super::matches::{Capture, Match, Text};
use super::patterns::Seen;
use crate::{Node, Unit};
use secateur_preprocess::{File, Place};
use secateur_runtime::ids::TokenId;
use secateur_search::Found;
use std::ops::Range;
use std::sync::Arc;

/// The file that some nodes are written in, and their bytes there.
pub(super) fn written<'u>(first: Node<'u>, last: Node<'u>) -> Option<(&'u File, Range<usize>)> {
    let (lexed, span) = (&first.unit.lexed, first.extent()?.to(last.extent()?));
    let map = lexed.source.map()?;
    let (file, bytes) = map.bytes(map.widen(lexed.hull(map, span)));
    Some((file, bytes.start as usize..bytes.end as usize))
}

fn place_of(unit: &Unit<'_>, token: TokenId) -> Option<Place> {
    Some(
        unit.source()
            .map()
            .filter(|_| unit.lexed.tokens.all().contains(&token.0))?
            .place(unit.lexed.tokens.start(token)),
    )
}

/// Where a token is written; for one of a macro's body, where the call is.
pub(super) fn token_at<'u>(unit: &'u Unit<'_>, token: TokenId) -> Option<(&'u File, usize)> {
    let map = unit.source().map()?;
    let (file, offset) = map.file(map.in_file(place_of(unit, token)?));
    Some((file, offset as usize))
}

/// Whether a token comes from a macro's body.
pub(super) fn is_from_macro(unit: &Unit<'_>, token: TokenId) -> bool {
    place_of(unit, token).is_some_and(Place::is_in_macro)
}

/// The token before some nodes, and the one after them.
fn neighbours(nodes: &[Node<'_>]) -> Option<[TokenId; 2]> {
    Some([TokenId(nodes.first()?.tokens()?.0.0 - 1), TokenId(nodes.last()?.tokens()?.1.0 + 1)])
}

/// Whether the text of some nodes also gives a token beside them.
fn is_split(nodes: &[Node<'_>], file: &File, bytes: &Range<usize>) -> bool {
    let is_inside =
        |token| token_at(nodes[0].unit, token).is_some_and(|own| std::ptr::eq(own.0, file) && bytes.contains(&own.1));
    neighbours(nodes)
        .is_some_and(|both| both.into_iter().any(|own| is_from_macro(nodes[0].unit, own) && is_inside(own)))
}

/// A match at its bytes, if `text_of` wants its file.
pub(super) fn placed(found: &Found<'_, Seen<'_>>, text_of: impl Fn(&File) -> Option<Arc<Text>>) -> Option<Match> {
    let nodes: Vec<Node<'_>> = found.nodes.iter().map(|own| own.node).collect();
    let (file, bytes) = written(*nodes.first()?, *nodes.last()?)?;
    let (text, unit) = (text_of(file)?, nodes[0].unit);
    let mut is_in_macro = is_split(&nodes, file, &bytes);
    let mut captures = Vec::new();
    for own in &found.captures {
        let inner: Vec<Node<'_>> = own.nodes.iter().map(|own| own.node).collect();
        let place = inner.first().zip(inner.last()).and_then(|(first, last)| written(*first, *last));
        let own_bytes = place.clone().filter(|own| std::ptr::eq(own.0, file)).map(|own| own.1);
        is_in_macro |= place.is_some() && own_bytes.as_ref().is_none_or(|own| is_split(&inner, file, own));
        let wrap = wrap(&inner).filter(|_| !own.hole.is_many);
        captures.push(Capture {
            name: own.hole.name.clone()?,
            bytes: own_bytes.unwrap_or(bytes.start..bytes.start),
            wrap,
        });
    }
    let [before, after] = neighbours(&nodes)?;
    let is_beside_macro = is_from_macro(unit, before) || is_from_macro(unit, after);
    let is_exposed = is_beside_macro && !enclose(unit.lexed.input().bytes(before), unit.lexed.input().bytes(after));
    // A callee is a function or a type, and a pattern has both readings.
    let doubts = &unit.resolution.assumed;
    let mut doubts = doubts[doubts.partition_point(|&own| own <= before)..].iter().take_while(|&&own| own < after);
    let is_assumed = doubts.any(|&own| is_doubtful(unit, own));
    Some(Match { text, bytes, captures, wrap: wrap(&nodes), is_assumed, is_in_macro, is_exposed })
}

/// Whether a token whose reading is assumed is a name that could change what a pattern matches. A callee or a qualifier is
/// the same to a pattern, whatever it names.
pub(super) fn is_doubtful(unit: &Unit<'_>, token: TokenId) -> bool {
    !matches!(unit.lexed.input().bytes(TokenId(token.0 + 1)), b"(" | b"::") && is_sighted(unit, token)
}

/// Whether a token is a name that is not declared.
pub(super) fn is_sighted(unit: &Unit<'_>, token: TokenId) -> bool {
    unit.lexed.sightings.binary_search_by_key(&token, |own| own.name).is_ok()
}
