//! `explain`: the readings at a place, and why each was kept or cut.

use crate::readings::in_words;
use crate::reasons::Reason;
use crate::subject::Subject;
use crate::trace::{Arena, Failure, Fate, Kind, NodeId, ROOT, Trace};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::evaluation::Evaluator;
use secateur_runtime::language::{Form, Goal};
use std::ops::Range;

const MAX_AMBIGUITIES: usize = 12;
const MAX_READINGS: usize = 8;
const QUOTE_CHARACTERS: usize = 60;
/// Text under a reading is indented this far, and broken to end at `WIDTH`.
const INDENT: usize = 8;
const WIDTH: usize = 100;

/// What [`explain`] has to say.
#[derive(Debug)]
pub struct Explanation {
    /// The text.
    pub text: String,
    /// Whether the place has one reading and no error.
    pub resolved: bool,
}

/// Explains a line, or the token at a column of it. `evaluator` is the grammar's fast one. With
/// `colour`, the text is for a terminal.
pub fn explain(
    subject: &Subject<'_>,
    evaluator: &dyn Evaluator,
    (line, column): (u32, Option<u32>),
    colour: bool,
) -> Result<Explanation, String> {
    let (place, arena) = (subject.tokens_at(line, column)?, Arena::default());
    let mut whole = Trace::with_goal(subject, &arena, Goal::Prune).with_shortcuts();
    let work = |trace: &mut Trace<'_>| write(trace, &place, column.is_some(), colour);
    Ok(whole.within_body(evaluator, &place, work).unwrap_or_else(|| work(&mut whole)))
}

fn write(trace: &mut Trace<'_>, place: &Range<u32>, is_one_token: bool, colour: bool) -> Explanation {
    let Findings { mut ambiguities, failures, broken } = look_at(trace, place);
    if is_one_token {
        // They lie one inside the other, and the innermost is the one that is meant.
        ambiguities.reverse();
    }
    let mut writer = Writer { trace, text: String::new(), colour, explained: Vec::new() };
    ambiguities.iter().take(MAX_AMBIGUITIES).for_each(|&node| writer.ambiguity(node));
    if ambiguities.len() > MAX_AMBIGUITIES {
        let more = ambiguities.len() - MAX_AMBIGUITIES;
        writer.text +=
            &format!("There are {more} more ambiguities here. Give a column to see those around one token.\n\n");
    }
    if ambiguities.is_empty() && broken.is_empty() {
        writer.sole_reading(place);
    }
    failures.iter().for_each(|&failure| writer.failure(failure));
    broken.iter().for_each(|&node| writer.syntax_error(node));
    Explanation { text: writer.text.trim_end().to_owned() + "\n", resolved: failures.is_empty() && broken.is_empty() }
}

#[derive(Default)]
struct Findings {
    ambiguities: Vec<NodeId>,
    failures: Vec<Failure>,
    /// The nodes with a syntax error.
    broken: Vec<NodeId>,
}

fn look_at(trace: &mut Trace<'_>, place: &Range<u32>) -> Findings {
    let mut found = Findings::default();
    trace.walk(ROOT, |trace, node| {
        if !trace.overlaps(node, place) {
            return false;
        }
        let (tokens, parent) = (trace.node(node).tokens(), trace.node(node).parent);
        match trace.node(node).kind {
            Kind::Ambiguity if trace.node(parent).kind != Kind::Ambiguity => {
                // A forward can hold a child once more, and has ambiguities of its own that the text does not show.
                let is_same = |&known: &NodeId| {
                    trace.node(known).tokens() == tokens && trace.node(known).symbol == trace.node(node).symbol
                };
                let is_new = if trace.node(node).made {
                    trace.check(node).is_err()
                } else {
                    !found.ambiguities.iter().any(is_same)
                };
                found.ambiguities.extend(is_new.then_some(node));
            }
            Kind::Error if !trace.node(node).made => found.broken.push(node),
            Kind::Boundary { deferred } => {
                // How the text around a body is read has no bearing on a place inside it.
                if deferred && !trace.node(node).made && tokens.start < place.start && place.end <= tokens.end {
                    found.ambiguities.clear();
                }
                found.failures.extend(trace.caught_failure(node));
            }
            _ => {}
        }
        true
    });
    found
}

/// A `require` up to the `else` that belongs to no `if`; any other rule as it is.
fn without_message(rule: &str) -> &str {
    let mut open = 0;
    let words = rule.match_indices(' ').map(|(at, _)| (at, rule[at + 1..].split(' ').next().unwrap_or_default()));
    for (at, word) in words.filter(|_| rule.starts_with("require ")) {
        match word {
            "else" if open == 0 => return &rule[..at],
            "else" => open -= 1,
            "then" => open += 1,
            _ => {}
        }
    }
    rule
}

#[derive(Clone, Copy)]
enum Style {
    Bold = 1,
    Red = 31,
    Green = 32,
    Yellow = 33,
    Blue = 34,
}

struct Writer<'w, 'a> {
    trace: &'w mut Trace<'a>,
    text: String,
    colour: bool,
    /// Where the failures are that have been explained.
    explained: Vec<Span>,
}

impl Writer<'_, '_> {
    fn styled(&self, style: Style, text: &str) -> String {
        if self.colour { format!("\x1b[1;{}m{text}\x1b[0m", style as u8) } else { text.to_owned() }
    }

    fn heading(&mut self, span: Span, what: &str) {
        self.text += &format!("{}\n", self.styled(Style::Bold, &format!("{}: {what}", self.trace.subject.place(span))));
        self.excerpt(span, 2);
        self.text.push('\n');
    }

    fn excerpt(&mut self, span: Span, indent: usize) {
        let (number, [before, marked, after]) = self.trace.subject.excerpt(span);
        let number = number.to_string();
        let margin = |number: &str| self.styled(Style::Blue, &format!("{:indent$}{number} |", ""));
        let marks = self.styled(Style::Yellow, &"^".repeat(marked.chars().count().max(1)));
        let (blank, gap) = (" ".repeat(number.len()), " ".repeat(before.chars().count()));
        self.text += &format!("{} {before}{marked}{after}\n{} {gap}{marks}\n", margin(&number), margin(&blank));
    }

    /// Writes text after a label, broken at spaces that are not in quoted code.
    fn paragraph(&mut self, label: Option<(Style, &str)>, text: &str) {
        let label = label.map_or(" ".repeat(INDENT - 2), |(style, label)| self.styled(style, &format!("{label:<6}")));
        let (mut used, mut quoted) = (INDENT, false);
        self.text += &format!("  {label}");
        for piece in text.split_inclusive(|each| {
            quoted ^= each == '`';
            each == ' ' && !quoted
        }) {
            let length = piece.chars().count();
            if used > INDENT && used + length > WIDTH {
                self.text.truncate(self.text.trim_end().len());
                self.text += &format!("\n{:INDENT$}", "");
                used = INDENT;
            }
            self.text += piece;
            used += length;
        }
        self.text.push('\n');
    }

    fn ambiguity(&mut self, node: NodeId) {
        let readings = self.trace.readings(node);
        let what = format!("`{}` has {} readings", self.trace.quote(node, QUOTE_CHARACTERS), readings.len());
        self.heading(self.trace.span(node), &what);
        let phrases = self.trace.phrases(&readings);
        let mut all: Vec<_> =
            readings.iter().zip(phrases).map(|(&each, phrase)| (self.trace.final_fate(each).0, each, phrase)).collect();
        all.sort_by_key(|each| (!matches!(each.0, Fate::Kept | Fate::Undecided), matches!(each.0, Fate::Cut(_))));
        for (fate, reading, phrase) in all.iter().take(MAX_READINGS) {
            let label = match fate {
                Fate::Kept => (Style::Green, "kept"),
                Fate::Undecided => (Style::Yellow, "open"),
                Fate::Beaten(_) | Fate::Cut(_) => (Style::Red, "cut"),
            };
            self.paragraph(Some(label), phrase);
            if let Some(reason) = self.trace.why_lost(*reading) {
                self.reason("because ", reason);
            }
            self.explained.extend(if let &Fate::Cut(failure) = fate { Some(self.trace.blamed(failure)) } else { None });
            self.text.push('\n');
        }
        if all.len() > MAX_READINGS {
            self.text += &format!("  and {} more, which `view` shows\n\n", all.len() - MAX_READINGS);
        }
        match all.first().map(|best| best.0) {
            Some(Fate::Undecided) => self.text += "  No rule chooses between the readings that are open.\n\n",
            Some(Fate::Cut(_)) => self.text += "  No reading is left, so this is an error.\n\n",
            _ => {}
        }
        self.explained.push(self.trace.span(node));
    }

    fn reason(&mut self, lead: &str, reason: Reason) {
        self.paragraph(None, &format!("{lead}{}", reason.message));
        if let Some(rule) = reason.rule {
            self.text += &format!("{:INDENT$}{rule}: {}\n", "", without_message(&rule.text));
        }
        for (note, span) in reason.notes {
            let place = span.map_or(String::new(), |span| self.trace.subject.place(span) + ": ");
            self.text += &format!("{:INDENT$}{place}{note}\n", "");
            span.into_iter().for_each(|span| self.excerpt(span, INDENT));
        }
    }

    /// Describes the highest node that lies within the line, or else the lowest around the place.
    fn sole_reading(&mut self, place: &Range<u32>) {
        let mut node = ROOT;
        self.trace.walk(ROOT, |trace, each| {
            let tokens = trace.node(each).tokens();
            let is_named = trace.form(each) == Some(Form::Node);
            let settled = node != ROOT
                && trace.node(node).tokens().start >= place.start
                && trace.node(node).tokens().end <= place.end;
            let near = !settled && tokens.contains(&place.start);
            if near
                && is_named
                && !trace.node(each).made
                && (place.end <= tokens.end || tokens.start == place.start && tokens.len() > 1)
            {
                node = each;
            }
            near
        });
        let what = format!("`{}` has one reading", self.trace.quote(node, QUOTE_CHARACTERS));
        self.heading(self.trace.span(node), &what);
        let label = if self.trace.check(node).is_ok() { (Style::Green, "kept") } else { (Style::Red, "fails") };
        let phrase = self.trace.phrases(&[node]).concat();
        self.paragraph(Some(label), &phrase);
        self.text.push('\n');
    }

    fn failure(&mut self, failure: Failure) {
        if self.explained.contains(&self.trace.blamed(failure)) {
            return;
        }
        self.explained.push(self.trace.blamed(failure));
        let (reason, home) = (self.trace.why_failed(failure), self.trace.defining_node(failure.slot()));
        let what = format!(
            "`{}` has an error as {}",
            self.trace.quote(home, QUOTE_CHARACTERS),
            in_words(&self.trace.title(home))
        );
        self.heading(self.trace.blamed(failure), &what);
        self.reason("", reason);
        self.text.push('\n');
    }

    fn syntax_error(&mut self, node: NodeId) {
        let (message, span) = self.trace.syntax_error(node);
        self.heading(span, &format!("`{}` has no reading", self.trace.quote(node, QUOTE_CHARACTERS)));
        self.paragraph(Some((Style::Red, "error")), &message);
        self.text.push('\n');
    }
}
