//! Parsing a pattern in each place where it could stand.

use crate::conventions::{Context, Conventions};
use crate::holes::Hole;
use crate::shapes::{Builder, Row, Shape};
use secateur_formats::ParsedForest;
use secateur_runtime::ids::{NameId, TokenId};
use secateur_runtime::language::{Features, Language};
use secateur_runtime::lexer::{Tokens, lex};
use secateur_runtime::parser::Input;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// Building and matching recurse on a pattern, so its length is bounded.
const MOST_TOKENS: usize = 400;
/// With more holes that could be whole items than this, they are taken to be so all together or not at all.
const MOST_CHOICES: usize = 6;

/// Why a text is no pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The bytes of the pattern that it is about.
    pub bytes: Range<usize>,
    /// What is wrong.
    pub message: String,
}

/// The readings of a pattern.
#[derive(Debug)]
pub struct Pattern {
    /// Each is one shape, unless `is_run`.
    pub(crate) readings: Vec<Row>,
    /// Whether it is several items of a list.
    pub(crate) is_run: bool,
    /// Whether its last terminator was left out.
    pub lacks_terminator: bool,
    /// The kinds of all its nodes.
    pub kinds: HashSet<Box<str>>,
    pub(crate) conventions: &'static Conventions,
    /// Its holes, in order.
    pub holes: Vec<Hole>,
    /// The names that a text must have to match.
    pub names: Vec<Vec<u8>>,
    /// The tokens that a text must have to match: those that are no holes, parentheses or separators.
    pub tokens: Vec<Vec<u8>>,
}

struct Reader<'r> {
    language: &'r Language,
    features: Features,
    conventions: &'static Conventions,
    text: &'r str,
    /// The fault that is furthest on.
    fault: Option<Fault>,
}

impl Pattern {
    /// Parses a text.
    pub fn new(
        text: &str,
        language: &Language,
        features: Features,
        conventions: &'static Conventions,
    ) -> Result<Self, Fault> {
        let tokens = lex(&language.lexicon, features, text.as_bytes());
        let whole = |message: String| Fault { bytes: 0..text.len(), message };
        match (tokens.errors().first(), tokens.all().len()) {
            (Some(error), _) => return Err(Fault { bytes: error.span.range(), message: error.message.clone() }),
            (_, 0) => return Err(whole("it has no token".to_owned())),
            (_, count) if count > MOST_TOKENS => return Err(whole(format!("it has more than {MOST_TOKENS} tokens"))),
            _ => {}
        }
        let word = |token: TokenId| tokens.bytes(text.as_bytes(), token);
        let plain = || tokens.all().map(TokenId).filter(|&token| Hole::of(word(token)).is_none());
        let is_name =
            |token: &TokenId| tokens.name(*token) != NameId(0) && !language.lexicon.shown(tokens.kind(*token)).literal;
        let mut reader = Reader { language, features, conventions, text, fault: None };
        let (rows, lacks_terminator) = reader
            .readings(&tokens)
            .ok_or_else(|| reader.fault.unwrap_or_else(|| whole("it is no whole node".to_owned())))?;
        let mut readings = Vec::new();
        rows.iter().for_each(|row| add_roots(row, conventions, &mut readings));
        let is_run = readings.iter().all(|row| row.len() != 1);
        readings.retain(|row| is_run || row.len() == 1);
        Ok(Self {
            kinds: kinds_in(&readings),
            readings,
            is_run,
            lacks_terminator,
            conventions,
            holes: tokens.all().filter_map(|token| Hole::of(word(TokenId(token)))).collect(),
            names: plain().filter(is_name).map(|token| word(token).to_vec()).collect(),
            tokens: plain()
                .map(word)
                .filter(|own| ![b"(", b")", conventions.separator.as_bytes()].contains(own))
                .map(Vec::from)
                .collect(),
        })
    }

    /// Whether it is one hole and nothing else.
    pub fn is_hole(&self) -> bool {
        self.readings.iter().all(|row| matches!(row[..], [Shape::Hole(_)]))
    }

    /// Whether it is one token that is no hole.
    pub fn is_token(&self) -> bool {
        self.readings.iter().all(|row| matches!(row[..], [Shape::Token(_)]))
    }

    /// Whether a node of a kind can match. If the pattern [is a run](Self::is_run), it is matched against lists instead.
    pub fn may_match(&self, kind: &str) -> bool {
        self.readings
            .iter()
            .any(|row| matches!(&row[..], [Shape::Node(own, _)] if **own == *self.conventions.kind(kind)))
    }

    /// Whether a node of a kind could decide if it matches.
    pub fn depends_on(&self, kind: &str) -> bool {
        self.is_run || self.is_hole() || self.is_token() || self.kinds.contains(self.conventions.kind(kind))
    }

    /// Whether it is several items of a list.
    pub fn is_run(&self) -> bool {
        self.is_run
    }
}

fn kinds_in(readings: &[Row]) -> HashSet<Box<str>> {
    let (mut kinds, mut seen, mut work) = (HashSet::new(), HashSet::new(), Vec::from_iter(readings));
    while let Some(row) = work.pop() {
        for shape in row.iter().filter(|own| seen.insert(std::ptr::from_ref(*own))) {
            match shape {
                Shape::Node(kind, inner) => {
                    kinds.insert(kind.clone());
                    work.push(inner);
                }
                Shape::Group(inner) => work.push(inner),
                Shape::Either(rows) => work.extend(rows),
                Shape::Token(_) | Shape::Hole(_) | Shape::Words(_) | Shape::Separator => {}
            }
        }
    }
    kinds
}

/// Adds the readings of a row. Each is the innermost node that has all its tokens.
fn add_roots(row: &Row, conventions: &Conventions, roots: &mut Vec<Row>) {
    match &row[..] {
        [Shape::Either(rows)] => rows.iter().for_each(|row| add_roots(row, conventions, roots)),
        [Shape::Group(inner)] => add_roots(inner, conventions, roots),
        [Shape::Node(kind, inner)]
            if matches!(inner[..], [Shape::Node(..) | Shape::Either(_)]) || conventions.phrases.contains(&&**kind) =>
        {
            add_roots(inner, conventions, roots);
        }
        _ => roots.push(row.clone()),
    }
}

impl Reader<'_> {
    /// The readings in the first group of contexts that has any; or else those with a terminator at the end, and `true`.
    fn readings(&mut self, tokens: &Tokens) -> Option<(Vec<Row>, bool)> {
        let Conventions { contexts, bare_contexts, terminator, .. } = self.conventions;
        if let Some(rows) = contexts.iter().find_map(|group| self.in_contexts(group, tokens, "")) {
            return Some((rows, false));
        }
        let mut rows = contexts.iter().find_map(|group| self.in_contexts(group, tokens, terminator))?;
        rows.extend(self.in_contexts(bare_contexts, tokens, "").into_iter().flatten());
        Some((rows, true))
    }

    fn in_contexts(&mut self, contexts: &[Context], tokens: &Tokens, ending: &str) -> Option<Vec<Row>> {
        let (choices, end) = (self.choices(tokens), tokens.span(TokenId(tokens.all().end - 1)).end as usize);
        let mut rows = Vec::new();
        for (context, added) in contexts.iter().flat_map(|context| choices.iter().map(move |added| (context, added))) {
            rows.extend(self.parse(context, end, added, ending));
        }
        let mut known = HashMap::new();
        let possible =
            Vec::from_iter(rows.iter().filter(|row| !row.is_empty() && is_possible(row, &mut known)).cloned());
        (!possible.is_empty()).then_some(possible)
    }

    /// The sets of offsets after which a terminator is tried: the ends of holes that could be whole items.
    fn choices(&self, tokens: &Tokens) -> Vec<Vec<usize>> {
        let all = tokens.all();
        let word = |token: u32| if all.contains(&token) { &self.text[tokens.span(TokenId(token)).range()] } else { "" };
        let is_hole = |token: u32| Hole::of(word(token).as_bytes()).is_some();
        let could_be_item = |&token: &u32| {
            let is_after_item =
                token == all.start || is_hole(token - 1) || self.conventions.before_items.contains(&word(token - 1));
            is_hole(token) && is_after_item && !self.conventions.never_after_items.contains(&word(token + 1))
        };
        let ends: Vec<usize> =
            all.clone().filter(could_be_item).map(|token| tokens.span(TokenId(token)).end as usize).collect();
        if ends.len() > MOST_CHOICES {
            return vec![Vec::new(), ends];
        }
        let subset =
            |bits: usize| ends.iter().enumerate().filter(|own| bits >> own.0 & 1 == 1).map(|own| *own.1).collect();
        (0..1 << ends.len()).map(subset).collect()
    }

    /// The readings of the text up to `end` in one context.
    fn parse(&mut self, [before, after]: &Context, end: usize, added: &[usize], ending: &str) -> Vec<Row> {
        let (mut text, mut starts, mut done) = (String::from(*before), Vec::new(), 0);
        for &at in added {
            text += &self.text[std::mem::replace(&mut done, at)..at];
            starts.push(text.len() as u32);
            text += self.conventions.terminator;
        }
        text.extend([&self.text[done..end], ending]);
        let own = before.len() as u32..text.len() as u32;
        text.extend(["\n", after]);
        let (tokens, arena) = (lex(&self.language.lexicon, self.features, text.as_bytes()), bumpalo::Bump::new());
        let input = Input { language: self.language, text: text.as_bytes(), tokens: &tokens, saved: None };
        let forest = ParsedForest::new(input, &arena);
        if let Some(error) = forest.errors.first() {
            if added.is_empty() && ending.is_empty() {
                let bytes =
                    [error.span.start, error.span.end].map(|at| (at.clamp(own.start, own.end) - own.start) as usize);
                let message = if bytes[0] == end { "it ends too early".to_owned() } else { error.message.clone() };
                if self.fault.as_ref().is_none_or(|known| known.bytes.start < bytes[0]) {
                    self.fault = Some(Fault { bytes: bytes[0]..bytes[1], message });
                }
            }
            return Vec::new();
        }
        let first = tokens.all().find(|&token| tokens.start(TokenId(token)) >= own.start).unwrap_or_default();
        let added: Vec<TokenId> = starts.iter().map(|&start| tokens.at(start)).collect();
        Builder::new(input, &forest, self.conventions, &added).readings(first..tokens.at(own.end - 1).0 + 1)
    }
}

/// Whether a row has a reading in which each terminator that was put in went with its hole. Rows are shared, so what is
/// `known` of each is kept.
fn is_possible(row: &Row, known: &mut HashMap<*const Shape, bool>) -> bool {
    if let Some(&answer) = known.get(&row.as_ptr()) {
        return answer;
    }
    let answer = row.iter().all(|shape| match shape {
        Shape::Either(rows) => rows.iter().any(|row| is_possible(row, known)),
        Shape::Node(_, inner) | Shape::Group(inner) => is_possible(inner, known),
        Shape::Token(_) | Shape::Hole(_) | Shape::Words(_) | Shape::Separator => true,
    });
    known.insert(row.as_ptr(), answer);
    answer
}
