//! `#pragma` and `_Pragma` (C23 6.10.8, 6.10.11). Those that bear on preprocessing are carried out, and all others
//! are handed on.

use super::state::Engine;
use crate::macros::Form;
use crate::token::{Kind, Place, Token};

impl Engine<'_> {
    pub(super) fn pragma_directive(&mut self, hash: Token) {
        let mut tokens = vec![self.next_written()];
        // OpenMP and OpenACC ask for their macros to be replaced.
        let is_on = |name| self.profile.numbers.contains_key(name);
        let expands =
            self.bytes(tokens[0]) == b"omp" && is_on("_OPENMP") || self.bytes(tokens[0]) == b"acc" && is_on("_OPENACC");
        while tokens.pop_if(|last| last.is_end()).is_none() && tokens.len() < crate::limits::TOKENS_OF_CALL {
            tokens.push(if expands { self.next_expanded() } else { self.next_written() });
        }
        self.pragma(hash.place, &tokens);
    }

    /// `_Pragma("...")`, or Microsoft's `__pragma(...)`.
    pub(super) fn pragma_operator(&mut self, name: Token, is_microsoft: bool) {
        self.expander.nesting += 1;
        let operand = self.next_expanded().is(b'(').then(|| self.operand(name, true)).flatten();
        self.expander.nesting -= 1;
        match operand.as_deref() {
            Some(tokens) if is_microsoft => self.pragma(name.place, tokens),
            Some(&[text]) if self.kind(text) == Kind::String => {
                let tokens = self.tokens_of(&self.destringize(text), name.place);
                self.pragma(name.place, &tokens);
            }
            _ => self.error(name.place, format!("a string in parentheses must follow {}", self.describe(name))),
        }
    }

    fn destringize(&self, string: Token) -> Vec<u8> {
        let (bytes, mut text) = (self.bytes(string), Vec::new());
        let mut rest = &bytes[bytes.iter().position(|&byte| byte == b'"').map_or(0, |quote| quote + 1)..];
        loop {
            let (byte, after) = match rest {
                [] | [b'"', ..] => return text,
                [b'\\', byte @ (b'\\' | b'"'), after @ ..] | [byte, after @ ..] => (*byte, after),
            };
            text.push(byte);
            rest = after;
        }
    }

    fn pragma(&mut self, place: Place, tokens: &[Token]) {
        let word = |index: usize| tokens.get(index).map_or(&[][..], |&token| self.bytes(token));
        let string = tokens.iter().copied().find(|&token| self.kind(token) == Kind::String);
        match (word(0), word(1)) {
            (b"once", _) => self.includes.read_only_once(),
            (b"GCC" | b"clang", b"system_header") => self.become_system_header(),
            (b"GCC" | b"clang", b"poison") => tokens[2..].iter().for_each(|&name| self.poison(name)),
            (b"GCC" | b"clang", b"dependency") => {}
            (b"GCC", severity @ (b"warning" | b"error")) => {
                let (is_error, text) =
                    (severity == b"error", string.map(|text| self.destringize(text)).unwrap_or_default());
                self.quietly(|own| {
                    own.report(Some(place), is_error, String::from_utf8_lossy(&text).into_owned()).is_some()
                });
            }
            (action @ (b"push_macro" | b"pop_macro"), _) => match string.filter(|_| word(1) == b"(" && word(3) == b")")
            {
                Some(name) => self.push_or_pop(action == b"push_macro", name),
                None => self.error(place, "this pragma takes the name of a macro as a string in parentheses"),
            },
            _ => return self.pass_on(place, "#pragma", tokens),
        }
        self.spoil_recording();
    }

    fn push_or_pop(&mut self, is_push: bool, string: Token) {
        let tokens = self.tokens_of(&self.destringize(string), string.place);
        let Some(name) = tokens.first().filter(|&&name| self.kind(name) == Kind::Name).map(|name| name.spelling())
        else {
            return;
        };
        let saved = self.macros.pushed.entry(name).or_default();
        if is_push {
            saved.push(self.spellings.entry(name).definition);
        } else if let Some(definition) = saved.pop() {
            self.set_definition(name, definition);
        }
    }

    fn poison(&mut self, name: Token) {
        if self.kind(name) == Kind::Name {
            self.bind_special(name.spelling(), Form::Poisoned);
        } else {
            self.error(name.place, format!("expected a name to poison, found {}", self.describe(name)));
        }
    }

    /// A macro that was defined earlier may still use the name.
    pub(super) fn report_poisoned(&mut self, name: Token) {
        if !name.place.is_in_macro() {
            self.error(name.place, format!("{} is forbidden by `#pragma GCC poison`", self.describe(name)));
        }
    }

    /// Writes a directive for the compiler proper, on a line of its own.
    pub(super) fn pass_on(&mut self, place: Place, directive: &str, tokens: &[Token]) {
        let place = self.map.in_file(place);
        let line = if self.lexer.in_directive { self.lexer.line_of(place) } else { self.output.line };
        let mut text = self.spell(tokens);
        text.iter_mut().filter(|byte| **byte == b'\n').for_each(|byte| *byte = b' ');
        if !self.output.reach(line) {
            self.mark_line(line, "");
        }
        self.output.anchor(place);
        self.output.directive(&[directive.as_bytes(), if text.is_empty() { b"" } else { b" " }, &text]);
        self.expander.count_copies(text.len());
        if self.output.text.len() > secateur_runtime::source::MAX_SOURCE_BYTES {
            self.stop(place, secateur_runtime::source::too_long("the text after expansion"));
        } else if !self.lexer.in_directive {
            self.mark_line(line, "");
        }
    }
}
