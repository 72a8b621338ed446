//! Where a brace is missing, by the indentation. A parser notices only much later, if at all.

use crate::diagnostic::{Cause, Diagnostic, Span};
use crate::ids::{TerminalId, TokenId};
use crate::language::Brackets;
use crate::parser::Input;

/// With more braces than this out of step, the layout means nothing.
const MOST_DAMAGES: usize = 100;
/// How many tokens of a line or of a condition are looked at.
const NEAR: usize = 400;

/// A stretch of text whose braces do not pair up.
pub(super) struct Damage {
    pub(super) span: Span,
    pub(super) error: Diagnostic,
    pub(super) missing: Vec<(TokenId, TerminalId)>,
}

struct Layout<'l> {
    input: Input<'l>,
    kinds: &'l [TerminalId],
    /// The brackets that can end a construct.
    braces: Brackets,
    errors: &'l [Diagnostic],
}

/// The damaged stretches, in order.
pub(super) fn damages(input: Input<'_>, errors: &[Diagnostic]) -> Vec<Damage> {
    let Some(&braces) = input.language.tables.brackets.iter().find(|pair| ends(input, pair.close)) else {
        return Vec::new();
    };
    let layout = Layout { input, kinds: &input.tokens.kinds()[..input.tokens.all().end as usize], braces, errors };
    let (mut strays, mut depth, mut start, mut outermost) = (Vec::new(), 0, 1, 0);
    for (at, &kind) in layout.kinds.iter().enumerate().skip(1) {
        if depth == 0 && layout.begins_construct(at) == Some(0) {
            start = at;
        }
        if kind == braces.open {
            outermost = if depth == 0 { at } else { outermost };
            depth += 1;
        } else if kind == braces.close && depth > 0 {
            depth -= 1;
        } else if kind == braces.close {
            strays.push((start, at));
            start = at + 1;
        }
    }
    if strays.len() + depth > MOST_DAMAGES {
        return Vec::new();
    }
    let unclosed = if depth > 0 { layout.unclosed(outermost, depth) } else { Vec::new() };
    strays.into_iter().map(|(start, stray)| layout.unopened(start, stray)).chain(unclosed).collect()
}

fn ends(input: Input<'_>, kind: TerminalId) -> bool {
    input.language.tables.recoveries.iter().any(|recovery| recovery.terminators.contains(&kind))
}

impl Layout<'_> {
    fn span(&self, at: usize) -> Span {
        self.input.tokens.span(TokenId::new(at))
    }

    fn end_before(&self, at: usize) -> Span {
        Span::new(self.span(at - 1).end, self.span(at - 1).end)
    }

    fn is(&self, at: usize, text: &str) -> bool {
        self.input.bytes(TokenId::new(at)) == text.as_bytes()
    }

    /// For the first token of a line, its column from 0.
    fn indentation(&self, at: usize) -> Option<usize> {
        let gap = &self.input.text[self.span(at - 1).end as usize..self.span(at).start as usize];
        let line = gap.iter().rposition(|byte| b"\n\r".contains(byte)).map(|end| end + 1).or((at == 1).then_some(0))?;
        Some(gap[line..].iter().fold(0, |column, &byte| if byte == b'\t' { column / 8 * 8 + 8 } else { column + 1 }))
    }

    /// The first token of the next line.
    fn line_end(&self, at: usize) -> usize {
        let end = self.kinds.len().min(at + NEAR);
        (at + 1..end).find(|&at| self.indentation(at).is_some()).unwrap_or(end)
    }

    /// The indentation of a line that begins a construct. A label's says nothing.
    fn begins_construct(&self, at: usize) -> Option<usize> {
        let is_brace = [self.braces.open, self.braces.close].contains(&self.kinds[at]);
        let column = (ends(self.input, self.kinds[at - 1]) && !is_brace).then(|| self.indentation(at))??;
        (!(at..self.line_end(at)).any(|at| self.is(at, ":"))).then_some(column)
    }

    /// The indentation of the construct that a brace opens, whose condition can take several lines.
    fn level(&self, open: usize) -> usize {
        let mut depth = 0;
        let outside = (1..=open).rev().take(NEAR).filter(|&at| {
            depth += i32::from(self.is(at, ")")) - i32::from(self.is(at, "("));
            depth <= 0 && !self.is(at, "(")
        });
        outside.filter_map(|at| self.indentation(at)).next().unwrap_or(0)
    }

    /// The first error in a span, and the brace that it asks for.
    fn first_error(&self, span: Span, brace: TerminalId) -> Option<(Diagnostic, Option<usize>)> {
        let inside = |error: &&Diagnostic| (span.start..=span.end).contains(&error.span.start);
        let error = self.errors.iter().find(inside)?;
        let place = match error.cause {
            Cause::Missing(place, kind) if kind == brace => Some(place.index()),
            _ => None,
        };
        Some((error.clone(), place))
    }

    fn describe(&self, kind: TerminalId) -> String {
        self.input.language.lexicon.terminals[kind].describe()
    }

    /// The damage for a closing brace too many in the construct that begins at `start`.
    fn unopened(&self, start: usize, stray: usize) -> Damage {
        let Brackets { open, close } = self.braces;
        let span = self.span(start).to(self.span(self.line_end(stray) - 1));
        let closes_nothing =
            Diagnostic::error(self.span(stray), format!("this {} closes nothing", self.describe(close)));
        let first = self.first_error(span, open).filter(|first| first.1.is_some() || first.0.span != self.span(stray));
        let (mut error, asked) = first.unwrap_or((closes_nothing, None));
        let place = asked.or_else(|| self.place_to_open(start, stray));
        if let Some(place) = place.filter(|_| asked.is_none()) {
            // The parser has asked for another token at the very place where the layout has the brace.
            if matches!(error.cause, Cause::Missing(at, _) if at.index() == place) {
                error = Diagnostic::error(self.span(place), format!("expected {} before this", self.describe(open)));
            }
            error.notes.clear();
            error = error.note_at(self.end_before(place), format!("a {} may be missing here", self.describe(open)));
        }
        Damage { span, error, missing: place.map(|place| (TokenId::new(place), open)).into_iter().collect() }
    }

    /// The end of the line that is indented like the first closing brace that is deeper than its partner.
    fn place_to_open(&self, start: usize, stray: usize) -> Option<usize> {
        let mut open = Vec::new();
        let (close, column) = (start..=stray).find_map(|at| {
            open.extend((self.kinds[at] == self.braces.open).then_some(at));
            let partner = (self.kinds[at] == self.braces.close).then(|| open.pop())?;
            let column = self.indentation(at)?;
            partner.is_none_or(|partner| column > self.level(partner)).then_some((at, column))
        })?;
        let line = (start..close).rev().find(|&at| self.indentation(at) == Some(column))?;
        let mut depth = 0;
        let place = (line..close).find(|&at| {
            depth += i32::from(self.is(at, "(")) - i32::from(self.is(at, ")"));
            depth <= 0 && self.indentation(at + 1).is_some()
        })?;
        (!ends(self.input, self.kinds[place])).then_some(place + 1)
    }

    /// The damages for `count` braces that are never closed, the first being `outermost`.
    fn unclosed(&self, outermost: usize, count: usize) -> Vec<Damage> {
        // Each open brace, with its level if what it holds is indented.
        let (mut open, mut damages) = (Vec::<(usize, Option<usize>)>::new(), Vec::<Damage>::new());
        let mut left = count;
        for at in outermost..=self.kinds.len() {
            let kind = self.kinds.get(at).copied();
            let is_outside = |&mut (_, level): &mut (usize, Option<usize>)| match (kind, level) {
                (None, _) => true,
                (Some(kind), Some(level)) if kind == self.braces.close => {
                    self.indentation(at).is_some_and(|at| at < level)
                }
                (_, level) => level.zip(self.begins_construct(at)).is_some_and(|(level, column)| column <= level),
            };
            while let Some((brace, _)) = open.pop_if(|top| left > 0 && is_outside(top)) {
                left -= 1;
                match damages.last_mut().filter(|last| last.span.end >= self.span(brace).start) {
                    Some(last) => last.missing.push((TokenId::new(at), self.braces.close)),
                    None => damages.push(self.never_closed(brace, at)),
                }
            }
            if kind == Some(self.braces.open) {
                let inner = self.indentation(at + 1).map(|inner| (inner, self.level(at)));
                open.push((at, inner.filter(|(inner, level)| inner > level).map(|(_, level)| level)));
            } else if kind == Some(self.braces.close) {
                open.pop();
            }
        }
        damages
    }

    /// The damage for the brace at `open`, which should be closed before `place`. As in compilers, the
    /// error is where the text cannot go on.
    fn never_closed(&self, open: usize, place: usize) -> Damage {
        let (close, name) = (self.braces.close, self.describe(self.braces.close));
        let next = (place..self.kinds.len()).find(|&at| self.begins_construct(at) == Some(0));
        let last = self.span(next.unwrap_or(self.kinds.len()) - 1);
        // A name alone in the last line, as in `typedef struct { ... name;`, is what follows the brace.
        let lone = (place - 2 > open && self.begins_construct(place - 2).is_some()).then_some(place - 2);
        let lone = lone.filter(|&at| !self.input.language.lexicon.terminals[self.kinds[at]].literal);
        let own = match lone.or(next) {
            Some(next) => Diagnostic::error(self.span(next), format!("expected {name} before this")),
            None => Diagnostic::error(
                self.end_before(self.kinds.len()),
                format!("expected {name}, found the end of the input"),
            ),
        };
        let span = self.span(open).to(last);
        let (error, asked) = self.first_error(span, close).unwrap_or((own, None));
        let error = Diagnostic { notes: Vec::new(), ..error }.note_at(self.span(open), "this block is never closed");
        Damage { span, error, missing: vec![(TokenId::new(lone.or(asked).unwrap_or(place)), close)] }
    }
}
