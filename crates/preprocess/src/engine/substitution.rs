//! Putting the arguments into a macro's body, with `#`, `##` and `__VA_OPT__` (C23 6.10.5.1 to 6.10.5.3).

use super::expansion::Call;
use super::state::Engine;
use crate::lexer::logical::{Lexeme, Text, pad};
use crate::limits;
use crate::macros::{Item, Operand};
use crate::token::{Kind, Place, Token};
use std::ops::Range;

/// What the last operand has left for the next.
#[derive(Clone, Copy, Default)]
struct Left {
    /// Whether it gave no token, and so is a placemarker to `##`.
    is_placemarker: bool,
    /// [`Token::SPACED`] if white space stood before operands that gave no token.
    space: u32,
}

impl Engine<'_> {
    /// Adds the tokens that some items stand for to the stack. Gives the white space that is left for the next token.
    pub(super) fn substitute(&mut self, items: Range<usize>, call: &Call) -> u32 {
        let mut left = Left { is_placemarker: true, space: 0 };
        self.substitute_after(items, call, false, &mut left);
        left.space
    }

    fn substitute_after(&mut self, mut items: Range<usize>, call: &Call, mut is_first_pasted: bool, left: &mut Left) {
        while let Some(index) = items.next() {
            let Item { token, operand, is_pasted } = self.macros.items[index];
            let token = token.at(call.base.plus(token.place.0 as usize));
            let (is_pasted, start) = (is_pasted | std::mem::take(&mut is_first_pasted), self.expander.tokens.len());
            let argument = |this: &Self, own: u16| this.expander.arguments[call.arguments + usize::from(own)].clone();
            match operand {
                Operand::Itself => self.expander.tokens.push(token),
                Operand::Expanded(own) | Operand::Written(own) => {
                    let argument = argument(self, own);
                    let range =
                        argument.expanded.filter(|_| operand == Operand::Expanded(own)).unwrap_or(argument.written);
                    let state = &mut self.expander;
                    state.tokens.extend_from_slice(&state.argument_tokens[range]);
                    // In GNU C, `, ## __VA_ARGS__` pastes nothing, and drops the comma if there are no arguments.
                    let follows_comma = is_pasted && !left.is_placemarker && state.tokens[start - 1].is(b',');
                    if follows_comma && Some(own) == call.variadic && operand == Operand::Written(own) {
                        if call.omits_variadic {
                            state.tokens.pop();
                            left.is_placemarker = true;
                        }
                        continue;
                    }
                    if self.is_overfull(token.place) {
                        return;
                    }
                }
                Operand::String(own) => {
                    let tokens = self.expander.argument_tokens[argument(self, own).written].to_vec();
                    self.push_string(&tokens, token.place);
                }
                Operand::Option { length, is_string } => {
                    let inside = items.start..items.start + length as usize;
                    items.start = inside.end;
                    let variadic = call.variadic.and_then(|own| argument(self, own).expanded);
                    let inside = if variadic.is_some_and(|tokens| !tokens.is_empty()) { inside } else { 0..0 };
                    if is_string {
                        self.substitute(inside, call);
                        let tokens = self.expander.tokens.split_off(start);
                        self.push_string(&tokens, token.place);
                    } else if !inside.is_empty() {
                        left.space |= if is_pasted { 0 } else { token.space() };
                        self.substitute_after(inside, call, is_pasted, left);
                        continue;
                    }
                }
            }
            let space = left.space | if is_pasted { 0 } else { token.space() };
            match self.expander.tokens.get_mut(start) {
                None if is_pasted => {}
                None => *left = Left { is_placemarker: true, space },
                Some(_) if is_pasted && !left.is_placemarker => self.paste(start, token.place),
                Some(first) => (*first, *left) = (first.with_space(space), Left::default()),
            }
        }
    }

    fn push_string(&mut self, tokens: &[Token], place: Place) {
        let (mut text, mut counts) = (vec![b'"'], Vec::new());
        for (index, &token) in tokens.iter().enumerate() {
            text.extend((index > 0 && token.has(Token::SPACED)).then_some(b' '));
            let is_literal = matches!(self.kind(token), Kind::String | Kind::Character | Kind::RawString);
            if token.has(Token::COUNTED) && is_literal {
                self.pin_counter();
            }
            counts.extend(self.counts_in(token, text.len()));
            for &byte in self.bytes(token) {
                match byte {
                    b'"' | b'\\' if is_literal => text.extend([b'\\', byte]),
                    b'\n' => text.extend(b"\\n"),
                    _ => text.push(byte),
                }
            }
            if text.len() > limits::TOKEN_BYTES {
                break;
            }
        }
        // A last backslash would keep the string open. gcc and clang drop it.
        if text.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1 {
            text.pop();
        }
        text.push(b'"');
        let token = self.made_token(&text, Kind::String, place);
        let token = self.counted(token, counts);
        self.expander.tokens.push(token);
    }

    pub(super) fn made_token(&mut self, text: &[u8], kind: Kind, place: Place) -> Token {
        if text.len() > limits::TOKEN_BYTES || self.spellings.is_full() {
            self.stop(
                place,
                format!("this makes a token past the limit of {} MiB, or too many", limits::TOKEN_BYTES >> 20),
            );
            return Token::new(self.known.defined, 0, place);
        }
        self.expander.count_copies(text.len());
        let spelling = self.spellings.intern(text, kind);
        self.note(spelling);
        Token::new(spelling, 0, place)
    }

    /// Joins the token of the stack at `right` to the one before it.
    fn paste(&mut self, right: usize, place: Place) {
        let [first, second] = [right - 1, right].map(|index| self.expander.tokens[index]);
        let mut text = std::mem::take(&mut self.expander.pasted);
        text.clear();
        text.extend_from_slice(self.bytes(first));
        text.extend_from_slice(self.bytes(second));
        let kind = match (self.kind(first), self.kind(second)) {
            (own @ (Kind::Name | Kind::Number), Kind::Name) => Some(own),
            (own @ (Kind::Name | Kind::Number), Kind::Number)
                if self.bytes(second).iter().all(u8::is_ascii_alphanumeric) =>
            {
                Some(own)
            }
            (own @ (Kind::String | Kind::Character | Kind::RawString), Kind::Name) if self.lexis.cxx11 => Some(own),
            _ => self.only_token(&mut text),
        };
        if let Some(kind) = kind {
            let mut token = self.made_token(&text, kind, place).with(first.space());
            if first.has(Token::COUNTED) || second.has(Token::COUNTED) {
                // The value can decide whether anything else is one token, as in `u8"a"`.
                if ![first, second].iter().all(|&own| matches!(self.kind(own), Kind::Name | Kind::Number)) {
                    self.pin_counter();
                }
                let counts = self.counts_in(first, 0).chain(self.counts_in(second, self.bytes(first).len())).collect();
                token = self.counted(token, counts);
            }
            self.expander.tokens[right - 1] = token;
            self.expander.tokens.remove(right);
        } else if !self.flags.is_microsoft() {
            self.error(place, format!("pasting {} and {} gives no token", self.describe(first), self.describe(second)));
        }
        self.expander.pasted = text;
    }

    /// The kind of the one token that `text` is, which is left as its spelling.
    fn only_token(&self, text: &mut Vec<u8>) -> Option<Kind> {
        let mut padded = text.clone();
        pad(&mut padded);
        let logical = Text { bytes: &padded, lexis: crate::dialect::Lexis { trigraphs: false, ..self.lexis } };
        match logical.lexeme(0, text) {
            (Lexeme::Token(kind), end) if end == logical.end() && kind != Kind::Unclosed => Some(kind),
            _ => None,
        }
    }
}
