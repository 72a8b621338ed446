//! Making an input smaller while it still shows the fault.
//!
//! Every step follows the grammar, as in Sun and others' Perses: it drops an optional child or some
//! items of a list, or puts a node in the place of one above it that it can stand for. The largest
//! steps are tried first. Tokens are blanked, so what is left keeps its lines and columns.

use super::reference::Reference;
use super::symptom::{self, Start};
use crate::citation::Citation;
use crate::subject::{Rules, Subject};
use crate::trace::{Arena, Failure, Kind, NodeId, ROOT, Trace};
use hashbrown::HashMap;
use secateur_compiler::grammar::Shape;
use secateur_runtime::ids::TokenId;
use secateur_runtime::language::Form;
use std::ops::Range;

/// The most tokens that are traced in all, counting a few for each trial.
const MAX_WORK: usize = 20_000_000;

/// Some tokens in a row.
type Run = Range<u32>;

/// The tokens before and after those that stay.
type Step = [Run; 2];

/// What must stay as it is.
#[derive(PartialEq)]
struct Fault {
    /// With no reference: the rule that fails, and what it says and finds.
    failure: Option<(Option<Citation>, String, Vec<String>)>,
    /// Whether the text has errors of its own.
    is_invalid: bool,
}

#[derive(Clone, Copy)]
struct FaultTest<'j> {
    rules: Rules<'j>,
    reference: Option<Rules<'j>>,
    name: &'j str,
    start: Start<'j>,
}

/// What [`shrink`] leaves.
#[derive(Debug)]
pub struct Shrunk {
    /// The text, with its layout.
    pub text: Vec<u8>,
    /// The same on one line.
    pub summary: String,
    /// How many tokens there were before and after.
    pub tokens: [usize; 2],
}

impl FaultTest<'_> {
    /// The fault that a text shows, and the tokens that must be kept for it to mean the same.
    fn fault(self, text: &[u8]) -> Result<Option<(Fault, Vec<Run>)>, String> {
        let (subject, arena) = (Subject::new(self.rules, self.name, text), Arena::default());
        let mut trace = Trace::new(&subject, &arena);
        if let Some(rules) = self.reference {
            let (subject, arena) = (Subject::new(rules, self.name, text), Arena::default());
            let mut good = Trace::new(&subject, &arena);
            let is_invalid = !good.error_offsets().is_empty();
            let slot = symptom::differing(&mut trace, &mut Reference::new(&mut good), self.start)?;
            return Ok(slot.map(|_| (Fault { failure: None, is_invalid }, Vec::new())));
        }
        let slot = symptom::named(&mut trace, self.start)?;
        let Err(failure) = trace.value(slot) else {
            return Err("--shrink must tell whether a smaller input is still wrong: it needs an error or --reference"
                .to_owned());
        };
        let reason = trace.why_failed(failure);
        let notes = reason.notes.into_iter().map(|note| note.0).collect();
        let fault = Fault {
            failure: Some((reason.rule, reason.message, notes)),
            is_invalid: trace.syntax_errors().next().is_some(),
        };
        Ok(Some((fault, if let Failure::Cut(_, token) = failure { mentions(&mut trace, token) } else { Vec::new() })))
    }
}

/// The constructs that mention a token's word, up to that token. Without them its `require` may be right to fail.
fn mentions(trace: &mut Trace<'_>, blamed: TokenId) -> Vec<Range<u32>> {
    let (input, mut kept) = (trace.subject.input(), Vec::new());
    trace.walk(ROOT, |trace, node| {
        let tokens = trace.node(node).tokens();
        if trace.node(node).kind == Kind::Token
            && !tokens.is_empty()
            && input.bytes(TokenId(tokens.start)) == input.bytes(blamed)
        {
            let boundary =
                trace.ancestors(node).find(|&above| trace.node(above).kind == Kind::Boundary { deferred: false });
            kept.push(trace.node(boundary.unwrap_or(node)).tokens());
        }
        tokens.start <= blamed.0
    });
    kept
}

fn steps(trace: &mut Trace<'_>) -> Vec<Step> {
    let (mut steps, mut substitutes) = (Vec::new(), HashMap::new());
    // For each symbol, the nodes of it that are above the current one.
    let mut above: Vec<Vec<Range<u32>>> = vec![Vec::new(); trace.grammar.symbols.len()];
    trace.walk(ROOT, |trace, node: NodeId| {
        let (tokens, symbol) = (trace.node(node).tokens(), trace.node(node).symbol);
        if trace.production(node).is_none() || tokens.is_empty() || trace.node(node).made {
            return true;
        }
        let same = &mut above[symbol];
        while same.pop_if(|outer| tokens.start < outer.start || outer.end < tokens.end).is_some() {}
        // Distances that are powers of two halve a list or a chain, as delta debugging does.
        let distances = (0..)
            .map(|power| 1 << power)
            .take_while(|&distance| distance <= same.len() && same.len().is_multiple_of(distance));
        steps.extend(
            distances
                .map(|distance| &same[same.len() - distance])
                .map(|outer| [outer.start..tokens.start, tokens.end..outer.end]),
        );
        if trace.form(node) == Some(Form::Append)
            && let Some(item) = trace.children(node).next_back()
        {
            let is_second = {
                let front = trace.child(node, 0);
                trace.form(front) != Some(Form::Append)
            };
            steps.extend(
                (is_second || (same.len() + 1).is_power_of_two())
                    .then(|| [tokens.start..trace.node(item).tokens().start, 0..0]),
            );
        }
        same.push(tokens.clone());
        let substitutes = substitutes.entry(symbol).or_insert_with(|| trace.subject.rules.substitutes(symbol));
        let inner = trace
            .children(node)
            .map(|child| trace.node(child))
            .filter(|child| child.kind != Kind::Token && !child.made && substitutes.contains(&child.symbol));
        steps.extend(inner.map(|child| [tokens.start..child.tokens().start, child.tokens().end..tokens.end]));
        steps.extend(options(trace, node));
        true
    });
    steps.retain(|step| !step.iter().all(Range::is_empty));
    steps.sort_by_key(|[front, back]| (std::cmp::Reverse(front.len() + back.len()), front.start, back.start));
    steps.dedup();
    steps
}

/// The steps that drop a run of optional children.
fn options(trace: &mut Trace<'_>, node: NodeId) -> Vec<Step> {
    let children = trace.production(node).map_or(&[][..], |production| &production.children);
    let is_option = matches!(trace.grammar.symbols[trace.node(node).symbol].shape, Shape::Optional(_));
    let parts: Vec<Range<u32>> = trace.children(node).map(|child| trace.node(child).tokens()).collect();
    let runs = (0..children.len()).filter(|_| !is_option).flat_map(|first| {
        (first..children.len()).take_while(|&last| children[last].optional).map(move |last| (first, last))
    });
    runs.map(|(first, last)| [parts[first].start..parts[last].end, 0..0]).collect()
}

/// A text less some tokens. With `blank`, spaces stand for them.
fn without(subject: &Subject<'_>, dropped: &[bool], blank: bool) -> Vec<u8> {
    let (mut text, mut done) = (Vec::with_capacity(subject.text.len()), 0);
    for token in subject.tokens.all().filter(|&token| dropped[token as usize]) {
        let bytes = subject.tokens.span(TokenId(token)).range();
        text.extend_from_slice(&subject.text[done..bytes.start]);
        done = bytes.end;
        text.extend(subject.text[bytes].iter().filter(|_| blank).map(|&byte| if byte == b'\n' { byte } else { b' ' }));
    }
    text.extend_from_slice(&subject.text[done..]);
    text
}

/// Shrinks a text for as long as it differs under the reference, or with none, has the same error.
/// Gives nothing if it does not differ to begin with.
pub fn shrink(subject: &Subject<'_>, reference: Option<Rules<'_>>, start: Start<'_>) -> Result<Option<Shrunk>, String> {
    let test = FaultTest { rules: subject.rules, reference, name: subject.name, start };
    let space = Subject::new(subject.rules, "", b" ");
    let blank = space.tokens.all().is_empty() && space.tokens.errors().is_empty();
    let (mut text, mut work) = (subject.text.to_vec(), 0);
    loop {
        let Some((fault, kept)) = test.fault(&text)? else { return Ok(None) };
        let (current, arena) = (Subject::new(subject.rules, subject.name, &text), Arena::default());
        let all = current.tokens.all();
        let (mut dropped, mut left) = (vec![false; all.end as usize], all.len());
        for step in steps(&mut Trace::new(&current, &arena)) {
            let meets = |part: &Range<u32>| kept.iter().any(|kept| kept.start < part.end && part.start < kept.end);
            // A step inside text that is gone has nothing to drop, and one across it is for the next round.
            if work > MAX_WORK
                || step.iter().any(meets)
                || step.iter().cloned().flatten().any(|token| dropped[token as usize])
            {
                continue;
            }
            let (mut trial, count) = (dropped.clone(), step[0].len() + step[1].len());
            step.into_iter().flatten().for_each(|token| trial[token as usize] = true);
            work += left - count + 100 + text.len() / 100;
            let shown = test.fault(&without(&current, &trial, blank)).ok().flatten();
            if shown.is_some_and(|(shown, _)| shown.failure == fault.failure && shown.is_invalid <= fault.is_invalid) {
                (dropped, left) = (trial, left - count);
            }
        }
        if left == all.len() {
            let tokens = [subject.tokens.all().len(), left];
            return Ok(Some(Shrunk { summary: current.quote(all, 2000), tokens, text: current.text.to_vec() }));
        }
        text = without(&current, &dropped, blank);
    }
}
