//! Where a search begins.

use super::question;
use super::reference::Reference;
use crate::trace::{Failure, Key, Kind, NodeId, ROOT, Slot, Trace};
use crate::values::Detail;
use secateur_runtime::ids::AttributeId;
use std::ops::Range;

/// What the user says is wrong. With no attribute it is an error, or the choice of a reading.
#[derive(Clone, Copy, Debug, Default)]
pub struct Start<'s> {
    /// The attribute.
    pub attribute: Option<&'s str>,
    /// The line and the column at which its node begins, unless that is the root.
    pub at: Option<(u32, Option<u32>)>,
    /// The symbol or the production of that node, where several begin there.
    pub symbol: Option<&'s str>,
}

fn attribute(trace: &Trace<'_>, start: Start<'_>) -> Result<Option<AttributeId>, String> {
    let Some(name) = start.attribute.filter(|&name| name != "ok") else { return Ok(None) };
    let all = AttributeId::all(trace.grammar.attributes.len());
    let known = all.filter(|&id| start.at.is_some() || trace.has(ROOT.slot(Key::Synthesized(id))));
    let name_of = |id: AttributeId| &*trace.grammar.attributes[id].name;
    known.clone().find(|&id| name_of(id) == name).map(Some).ok_or_else(|| {
        let known = Some(known.map(name_of).collect::<Vec<_>>().join(", ")).filter(|known| !known.is_empty());
        let (what, advice) = if start.at.is_some() {
            ("attribute", "")
        } else {
            ("attribute at its root called", "; --at names an inner node")
        };
        format!("this grammar has no {what} `{name}`; it has: {}{advice}", known.as_deref().unwrap_or("none"))
    })
}

fn results(trace: &Trace<'_>) -> Vec<Slot> {
    trace.grammar.symbols[trace.grammar.start].synthesized.iter().map(|&id| ROOT.slot(Key::Synthesized(id))).collect()
}

/// Where the failure of a slot begins, if it has one. After a cut any reading may be the one that should be ok.
fn cause(trace: &mut Trace<'_>, slot: Slot) -> Option<Slot> {
    match trace.value(slot).err()? {
        Failure::Cut(..) => Some(slot),
        failure => Some(failure.slot()),
    }
}

/// The choices and the checks at some tokens that show in the result, in the order of the text, until `take` takes one.
fn find_decision<'a>(
    trace: &mut Trace<'a>,
    place: &Range<u32>,
    mut take: impl FnMut(&mut Trace<'a>, Slot, Kind) -> bool,
) -> Option<Slot> {
    let mut found = None;
    trace.walk(ROOT, |trace, node| {
        if found.is_some() || node != ROOT && !trace.overlaps(node, place) {
            return false;
        }
        let (kind, slot) = match trace.node(node).kind {
            kind @ Kind::Boundary { .. } => (kind, trace.child(node, 0).slot(Key::Ok)),
            Kind::Ambiguity => (Kind::Ambiguity, node.slot(Key::Ok)),
            _ => return true,
        };
        found = take(trace, slot, kind).then_some(slot);
        true
    });
    found
}

fn first_error(trace: &mut Trace<'_>, place: &Range<u32>) -> Option<Slot> {
    let slot = find_decision(trace, place, |trace, slot, kind| kind != Kind::Ambiguity && trace.value(slot).is_err())?;
    cause(trace, slot)
}

/// The highest node that begins at a place and ends on its line, or else the lowest that begins there.
fn inner(
    trace: &mut Trace<'_>,
    start: Start<'_>,
    (line, column): (u32, Option<u32>),
    keys: &[Key],
) -> Result<Slot, String> {
    let (place, whole_line) = (trace.subject.tokens_at(line, column)?, trace.subject.tokens_at(line, None)?);
    let (mut found, mut settled) = (None::<Slot>, false);
    let is_called = |trace: &Trace<'_>, node: NodeId, name: &str| {
        trace.grammar.symbols[trace.node(node).symbol].name == name
            || trace.production(node).is_some_and(|each| each.kind == name)
    };
    trace.walk(ROOT, |trace, node| {
        let tokens = trace.node(node).tokens();
        let is_same_start = found.is_none_or(|known| trace.node(known.node).tokens().start == tokens.start);
        let fits = !settled
            && is_same_start
            && place.contains(&tokens.start)
            && trace.production(node).is_some()
            && !trace.node(node).made;
        let slot = keys.iter().map(|&key| node.slot(key)).find(|&slot| fits && trace.has(slot));
        if slot.is_some() && !tokens.is_empty() && start.symbol.is_none_or(|name| is_called(trace, node, name)) {
            (found, settled) = (slot, start.symbol.is_some() || tokens.end <= whole_line.end);
        }
        !settled && trace.overlaps(node, &place)
    });
    let slot = found.ok_or_else(|| {
        let what = start.symbol.map_or("node".to_owned(), |symbol| format!("`{symbol}`"));
        format!("no {what} that begins there has the attribute `{}`", start.attribute.unwrap_or("ok"))
    })?;
    Ok(cause(trace, slot).unwrap_or(slot))
}

pub(super) fn named(trace: &mut Trace<'_>, start: Start<'_>) -> Result<Slot, String> {
    let attribute = attribute(trace, start)?;
    let Some(at) = start.at else {
        let wanted = attribute.map_or_else(|| results(trace), |id| vec![ROOT.slot(Key::Synthesized(id))]);
        let failed = first_error(trace, &trace.subject.tokens.all())
            .or_else(|| wanted.iter().find_map(|&slot| cause(trace, slot)));
        if let Some(error) = trace.syntax_errors().min().filter(|_| failed.is_none()) {
            return Err(format!(
                "{}: {}; no rule has a part in a syntax error",
                trace.subject.place(error.span),
                error.message
            ));
        }
        let advice =
            "there is no error to start from; name a wrong value with --attribute, or a wrong reading with --at";
        return failed.or(attribute.map(|_| wanted[0])).ok_or_else(|| advice.to_owned());
    };
    if let Some(id) = attribute {
        return inner(trace, start, at, &[Key::Synthesized(id), Key::Inherited(id)]);
    }
    let place = trace.subject.tokens_at(at.0, at.1)?;
    let begins_here = |trace: &mut Trace<'_>, slot: Slot, kind| {
        kind == Kind::Ambiguity && (at.1.is_some() || place.contains(&trace.node(slot.node).tokens().start))
    };
    let decision = start
        .symbol
        .is_none()
        .then(|| first_error(trace, &place).or_else(|| find_decision(trace, &place, begins_here)));
    decision.flatten().map_or_else(|| inner(trace, start, at, &[Key::Ok]), Ok)
}

/// The attribute that is named, if it differs; or else the first decision that does.
pub(super) fn differing(
    trace: &mut Trace<'_>,
    reference: &mut Reference<'_, '_>,
    start: Start<'_>,
) -> Result<Option<Slot>, String> {
    let attribute = attribute(trace, start)?;
    let mut differs = |trace: &mut Trace<'_>, slot| reference.agrees(trace, slot) == Some(false);
    if start.at.is_some() {
        return Ok(Some(named(trace, start)?).filter(|&slot| differs(trace, slot)));
    }
    let named = attribute.map(|id| ROOT.slot(Key::Synthesized(id))).filter(|&slot| differs(trace, slot));
    let decision =
        named.or_else(|| find_decision(trace, &trace.subject.tokens.all(), |trace, slot, _| differs(trace, slot)));
    Ok(decision.or_else(|| results(trace).into_iter().find(|&slot| attribute.is_none() && differs(trace, slot))))
}

pub(super) fn describe(trace: &mut Trace<'_>, slot: Slot) -> String {
    let (text, name) = (trace.quote(slot.node, 60), trace.name_of(slot));
    if let Err(failure) = trace.value(slot) {
        return format!("{}: {}", trace.subject.place(trace.blamed(failure)), trace.why_failed(failure).message);
    }
    let value = question::result(trace, slot, &[], Detail::new(100, None));
    let what = match (slot.key, trace.node(slot.node).kind) {
        (Key::Ok, Kind::Ambiguity) => format!("`{text}` is read as {value}"),
        (Key::Ok, _) => format!("`{text}` is accepted"),
        _ => format!("`{name}` of `{text}` is {value}"),
    };
    format!("{}: {what}", trace.subject.place(trace.span(slot.node)))
}
