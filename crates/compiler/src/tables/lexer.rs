//! The token automaton: one DFA for all patterns from regex-automata, made minimal, in which each
//! dead end leads straight into the next lexeme.

use crate::grammar::{Pattern, Tokens};
use hashbrown::HashMap;
use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::primitives::StateID;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::language::{self, Condition, Lexicon, Role};

/// The most memory that an automaton may take while it is built.
const MAX_BYTES: usize = 8 << 20;

/// Tells which patterns match a whole text.
pub struct Matcher {
    dfa: dense::DFA<Vec<u32>>,
    start: StateID,
}

impl Matcher {
    /// Builds the automaton.
    pub fn new(patterns: &[&Pattern]) -> Result<Self, Diagnostic> {
        Self::build(patterns).ok_or_else(|| {
            let culprit = patterns.iter().find(|pattern| Self::build(&[pattern]).is_none()).or(patterns.last());
            Diagnostic::error(
                culprit.map(|pattern| pattern.span).unwrap_or_default(),
                "with this, the automaton for the tokens grows too large",
            )
        })
    }

    fn build(patterns: &[&Pattern]) -> Option<Self> {
        let config =
            thompson::Config::new().utf8(false).which_captures(WhichCaptures::None).nfa_size_limit(Some(MAX_BYTES));
        let regexes: Vec<_> = patterns.iter().map(|pattern| &pattern.regex).collect();
        let nfa = thompson::Compiler::new().configure(config).build_many_from_hir(&regexes).ok()?;
        let config = dense::Config::new().match_kind(MatchKind::All).start_kind(StartKind::Anchored).accelerate(false);
        let config = config.dfa_size_limit(Some(MAX_BYTES)).determinize_size_limit(Some(MAX_BYTES));
        let dfa = dense::Builder::new().configure(config).build_from_nfa(&nfa).ok()?;
        let start = dfa.start_state(&start::Config::new().anchored(Anchored::Yes)).ok()?;
        Some(Self { dfa, start })
    }

    /// The patterns that match the text that leads to `state`, in order.
    fn matches(&self, state: StateID) -> Vec<u16> {
        let end = self.dfa.next_eoi_state(state);
        let count = if self.dfa.is_match_state(end) { self.dfa.match_len(end) } else { 0 };
        let mut patterns: Vec<u16> =
            (0..count).map(|index| self.dfa.match_pattern(end, index).as_usize() as u16).collect();
        patterns.sort_unstable();
        patterns
    }

    /// The first pattern that matches all of `text`.
    pub fn first_match(&self, text: &[u8]) -> Option<usize> {
        let state = text.iter().fold(self.start, |state, &byte| self.dfa.next_state(state, byte));
        self.matches(state).first().map(|&pattern| pattern.into())
    }
}

/// A state, with a successor for each class of bytes.
struct State {
    matches: Vec<u16>,
    next: Vec<usize>,
}

/// The start, and the state in which no lexeme can go on. A stray byte leads there too.
const START: usize = 0;
const DEAD: usize = 1;

fn explore(matcher: &Matcher, bytes: &[u8]) -> Vec<State> {
    let mut found = vec![matcher.start];
    let mut numbers = HashMap::new();
    let mut states = Vec::new();
    while let Some(&state) = found.get(states.len()) {
        if states.len() == START {
            found.push(StateID::ZERO);
            numbers.insert(StateID::ZERO, DEAD);
        }
        let mut number = |next| {
            *numbers.entry(next).or_insert_with(|| {
                found.push(next);
                found.len() - 1
            })
        };
        let next = bytes.iter().map(|&byte| number(matcher.dfa.next_state(state, byte))).collect();
        states.push(State { matches: matcher.matches(state), next });
    }
    states
}

/// Merges the states that no text tells apart, by Moore's refinement. The start stays on its own.
fn minimize(states: Vec<State>) -> Vec<State> {
    fn number<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> (Vec<usize>, usize) {
        let mut numbers = HashMap::new();
        let classes = keys.map(|key| {
            let fresh = numbers.len();
            *numbers.entry(key).or_insert(fresh)
        });
        (classes.collect(), numbers.len())
    }
    let (mut classes, mut count) =
        number(states.iter().enumerate().map(|(index, state)| (index == START, &state.matches)));
    loop {
        let key = |(state, &class): (&State, _)| {
            state.next.iter().map(|&next| classes[next]).chain([class]).collect::<Vec<_>>()
        };
        let (refined, refined_count) = number(states.iter().zip(&classes).map(key));
        if refined_count == count {
            break;
        }
        (classes, count) = (refined, refined_count);
    }
    let mut merged = Vec::new();
    for (state, &class) in states.into_iter().zip(&classes) {
        if class == merged.len() {
            merged.push(State { next: state.next.iter().map(|&next| classes[next]).collect(), ..state });
        }
    }
    merged
}

/// Builds the lexer's tables.
pub fn lexicon(tokens: &Tokens) -> Result<Lexicon, Diagnostic> {
    let matcher = Matcher::new(&tokens.patterns.iter().collect::<Vec<_>>())?;
    let classes = matcher.dfa.byte_classes();
    let bytes: Vec<u8> = classes.representatives(..).filter_map(|unit| unit.as_u8()).collect();
    let states = minimize(explore(&matcher, &bytes));
    let mut transitions = Vec::with_capacity(states.len() * 256);
    for state in &states {
        let first = state.matches.first().map(|&pattern| &tokens.patterns[usize::from(pattern)]);
        let skipped = first.is_some_and(|pattern| pattern.role == Role::Skip && pattern.when == Condition::default());
        let ends = Lexicon::BEGINS | if skipped { 0 } else { Lexicon::EMITS };
        transitions.extend((0..=255).map(|byte| usize::from(classes.get(byte))).map(|class| match state.next[class] {
            DEAD => (states[START].next[class] as u32) << 8 | ends,
            next => (next as u32) << 8,
        }));
    }
    Ok(Lexicon {
        transitions: transitions.into(),
        matches: states.into_iter().map(|state| state.matches.into()).collect(),
        patterns: tokens
            .patterns
            .iter()
            .map(|pattern| language::Pattern { role: pattern.role.clone(), when: pattern.when })
            .collect(),
        words: tokens.words.clone().into(),
        terminals: tokens.terminals.clone().into(),
        features: tokens.features.iter().map(|name| name.clone().into()).collect(),
        dialects: tokens.dialects.clone().into(),
        default_features: tokens.default_features,
        preprocessor: tokens.preprocessor.clone().into(),
    })
}
