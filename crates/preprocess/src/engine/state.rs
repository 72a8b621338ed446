//! The state of one translation unit, with what every job needs of it: the spellings of tokens, and errors.

use super::branches_state::Partial;
use super::job::Problem;
use super::output::Chunk;
use super::recording_state::Recording;
use super::{frames, headers, output};
use crate::dialect::{Lexis, Standard};
use crate::file::{File, Files};
use crate::flags::Flags;
use crate::lexer::Lexer;
use crate::limits;
use crate::macros;
use crate::places::{Insertions, Origin, SourceMap};
use crate::profile::Profile;
use crate::reuse::{Conditional, Run, RunStore};
use crate::search::SearchPath;
use crate::spellings::Spellings;
use crate::token::{Kind, Place, Spelling, Token};
use chrono::{DateTime, FixedOffset};
use std::sync::Arc;

/// Spellings that are tested for at every token or definition.
pub(super) struct Known {
    pub(super) digraph_hash: Spelling,
    pub(super) variadic_arguments: Spelling,
    pub(super) variadic_option: Spelling,
    pub(super) defined: Spelling,
}

/// What the builtin macros remember.
#[derive(Default)]
pub(super) struct BuiltinState {
    pub(super) counter: u32,
    /// The time of translation, from the first time that it is asked for.
    pub(super) now: Option<DateTime<FixedOffset>>,
}

pub(super) struct Engine<'e> {
    pub(super) flags: &'e Flags,
    pub(super) profile: &'e Profile,
    pub(super) files: &'e Files,
    /// The texts that have been read. They stay where they are while lexers borrow them.
    pub(super) texts: &'e boxcar::Vec<Arc<File>>,
    pub(super) sink: &'e mut dyn FnMut(Chunk<'_>),
    pub(super) standard: Standard,
    pub(super) lexis: Lexis,
    pub(super) search: SearchPath,
    pub(super) spellings: Spellings,
    pub(super) known: Known,
    /// That of the innermost open file.
    pub(super) lexer: Lexer<'e>,
    pub(super) includes: headers::State<'e>,
    pub(super) conditions: Vec<Conditional>,
    pub(super) macros: macros::State,
    pub(super) expander: frames::State,
    pub(super) builtins: BuiltinState,
    pub(super) output: output::Output,
    /// All but its files and anchors, which are moved in at the end.
    pub(super) map: SourceMap,
    pub(super) problems: Vec<Problem>,
    pub(super) store: Option<&'e RunStore>,
    pub(super) recording: Option<Box<Recording<'e>>>,
    /// What replayed runs add to the map.
    pub(super) insertions: Insertions,
    /// A buffer for the recordings of one run.
    pub(super) variants: Vec<&'e Run>,
    pub(super) reused_tokens: usize,
    /// Set in a partial reading.
    pub(super) partial: Option<Box<Partial>>,
    /// Set by a fatal error.
    pub(super) has_stopped: bool,
}

impl Engine<'_> {
    pub(super) fn bytes(&self, token: Token) -> &[u8] {
        self.spellings.bytes(token.spelling())
    }

    pub(super) fn kind(&self, token: Token) -> Kind {
        self.spellings.entry(token.spelling()).kind
    }

    /// How a message mentions a token.
    pub(super) fn describe(&self, token: Token) -> String {
        match self.bytes(token) {
            [] => "the end of the line".to_owned(),
            bytes => format!("`{}`", String::from_utf8_lossy(&bytes[..bytes.len().min(60)])),
        }
    }

    /// Tokens with one space wherever they have white space between them.
    pub(super) fn spell(&self, tokens: &[Token]) -> Vec<u8> {
        let mut text = Vec::new();
        for &token in tokens {
            text.extend((token.has(Token::SPACED) && !text.is_empty()).then_some(b' '));
            text.extend_from_slice(self.bytes(token));
        }
        text
    }

    /// The tokens of a text that is in no file, all with one place.
    pub(super) fn tokens_of(&mut self, text: &[u8], place: Place) -> Vec<Token> {
        let file = File::new(String::new(), text.to_vec(), Lexis { trigraphs: false, ..self.lexis });
        let mut lexer = Lexer::new(&file.padded, file.lexis, Place(0));
        let tokens = std::iter::repeat_with(|| lexer.next_token(&mut self.spellings).at(place));
        tokens.take_while(|token| !token.is_end()).collect()
    }

    /// Makes `name` stand for the definition with a number, or with 0, for none.
    #[inline]
    pub(super) fn set_definition(&mut self, name: Spelling, definition: u32) {
        let old = std::mem::replace(&mut self.spellings.entry_mut(name).definition, definition);
        if let Some(own) = self.partial.as_mut().filter(|own| !own.open.is_empty()) {
            own.log.push((name, old));
        }
    }

    /// The problem that was added, unless there are too many. A partial reading passes over those of headers, which
    /// may only lack their configuration.
    #[cold]
    pub(super) fn report(&mut self, place: Option<Place>, is_error: bool, message: String) -> Option<&mut Problem> {
        let is_full = self.problems.len() + 1 >= limits::DIAGNOSTICS;
        match &self.partial {
            Some(own) if own.is_quiet || self.includes.depth() > 1 || is_full => None,
            _ => self.add_problem(place, is_error, message),
        }
    }

    pub(super) fn add_problem(
        &mut self,
        place: Option<Place>,
        is_error: bool,
        message: String,
    ) -> Option<&mut Problem> {
        let count = self.problems.iter().filter(|problem| problem.is_error == is_error).count();
        if self.has_stopped || count == limits::DIAGNOSTICS {
            return None;
        }
        // What the compiler and `-D` define is in no file.
        let place = place.filter(|&place| self.map.inclusions.get(1).is_some_and(|main| place >= main.base));
        self.problems.push(Problem { place, is_error, message, note: None, missing: None });
        self.expander.pins_expansions = true;
        if is_error && count + 1 == limits::DIAGNOSTICS {
            self.halt();
        }
        self.problems.last_mut()
    }

    pub(super) fn error(&mut self, place: Place, message: impl Into<String>) {
        self.report(Some(place), true, message.into());
    }

    /// Reports an error after which nothing more is read.
    pub(super) fn stop(&mut self, place: Place, message: String) {
        self.add_problem(Some(place), true, message);
        self.halt();
    }

    pub(super) fn halt(&mut self) {
        self.has_stopped = true;
        self.lexer.position.at = self.lexer.text.end();
        self.expander.abandon();
    }

    pub(super) fn origin(&self) -> Origin {
        self.includes.origin()
    }
}
