//! Telling the directives apart (C23 6.10), and the short ones: `#line`, `#error`, `#warning` and `#ident`.

use super::state::Engine;
use crate::reuse::Barrier;
use crate::token::{Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Test {
    Expression,
    Defined,
    Undefined,
}

/// The directives, but for line markers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Directive {
    If(Test),
    Elif(Test),
    Else,
    Endif,
    Define,
    Undef,
    Include,
    IncludeNext,
    Import,
    Embed,
    Line,
    Error,
    Warning,
    Pragma,
    Ident,
}

impl Engine<'_> {
    pub(super) fn directive_named(&self, name: Token) -> Option<Directive> {
        let has_elifdef = !self.standard.is_strict || self.profile.is_clang || self.standard.since(2023, 2023);
        Some(match self.bytes(name) {
            b"define" => Directive::Define,
            b"if" => Directive::If(Test::Expression),
            b"ifdef" => Directive::If(Test::Defined),
            b"ifndef" => Directive::If(Test::Undefined),
            b"elif" => Directive::Elif(Test::Expression),
            b"elifdef" if has_elifdef => Directive::Elif(Test::Defined),
            b"elifndef" if has_elifdef => Directive::Elif(Test::Undefined),
            b"else" => Directive::Else,
            b"endif" => Directive::Endif,
            b"undef" => Directive::Undef,
            b"include" => Directive::Include,
            b"include_next" => Directive::IncludeNext,
            b"import" => Directive::Import,
            b"embed" => Directive::Embed,
            b"line" => Directive::Line,
            b"error" => Directive::Error,
            b"warning" => Directive::Warning,
            b"pragma" => Directive::Pragma,
            b"ident" | b"sccs" => Directive::Ident,
            _ => return None,
        })
    }

    /// Carries out the directive that begins with `hash`. The lexer is left at the end of its last line.
    pub(super) fn directive(&mut self, hash: Token) {
        if let Some([hash, name]) = self.directive_or_barrier(hash) {
            self.spoil_recording();
            self.carry_out(hash, name, self.directive_named(name));
        }
    }

    /// The same, but a directive that is a barrier is only read up to its name.
    #[inline(never)]
    pub(super) fn directive_or_barrier(&mut self, hash: Token) -> Option<Barrier> {
        use Directive::{Embed, Import, Include, IncludeNext, Line, Pragma};
        self.lexer.in_directive = true;
        let name = self.next_written();
        match self.directive_named(name) {
            Some(Include | IncludeNext | Import | Embed | Line | Pragma) => return Some([hash, name]),
            None if self.kind(name) == Kind::Number => return Some([hash, name]),
            other => self.carry_out(hash, name, other),
        }
        None
    }

    pub(super) fn carry_out(&mut self, hash: Token, name: Token, directive: Option<Directive>) {
        match directive {
            Some(Directive::If(test)) => self.open_conditional(hash, test),
            Some(own @ (Directive::Elif(_) | Directive::Else | Directive::Endif)) => self.end_group(name, own),
            Some(Directive::Define) => self.define(),
            Some(Directive::Undef) => self.undefine(),
            Some(Directive::Include) => return self.include(hash, false, false),
            Some(Directive::IncludeNext) => return self.include(hash, true, false),
            Some(Directive::Import) => return self.include(hash, false, true),
            Some(Directive::Embed) => return self.embed(hash),
            Some(Directive::Line) => {
                let number = self.next_expanded();
                return self.line(number);
            }
            Some(own @ (Directive::Error | Directive::Warning)) => {
                let tokens = self.rest_of_line();
                let text = format!("#{} {}", name_of(own), String::from_utf8_lossy(&self.spell(&tokens)));
                let (is_error, text) = (own == Directive::Error, text.trim_end().to_owned());
                self.quietly(|engine| engine.report(Some(name.place), is_error, text).is_some());
            }
            Some(Directive::Pragma) => self.pragma_directive(hash),
            Some(Directive::Ident) => match self.next_expanded() {
                text if self.kind(text) == Kind::String => self.pass_on(hash.place, "#ident", &[text]),
                other => self.error(other.place, format!("expected a string, found {}", self.describe(other))),
            },
            None if self.kind(name) == Kind::Number => return self.line(name),
            None if name.is_end() => {}
            None => self.error(name.place, format!("{} is not a directive", self.describe(name))),
        }
        self.end_directive();
    }

    /// Passes over what is left of the line. Compilers only warn of that.
    pub(super) fn end_directive(&mut self) {
        self.drop_frames();
        self.lexer.skip_line();
        self.lexer.in_directive = false;
    }

    /// The next token of the file itself.
    pub(super) fn next_written(&mut self) -> Token {
        let token = self.lexer.next_token(&mut self.spellings);
        self.note(token.spelling());
        token
    }

    pub(super) fn rest_of_line(&mut self) -> Vec<Token> {
        std::iter::repeat_with(|| self.next_written()).take_while(|token| !token.is_end()).collect()
    }

    /// `#line` (C23 6.10.6), or a line marker, from its number on.
    fn line(&mut self, number: Token) {
        let digits: Vec<u8> = self.bytes(number).iter().copied().filter(|&byte| byte != b'\'').collect();
        let is_number = self.kind(number) == Kind::Number && digits.iter().all(u8::is_ascii_digit);
        let line = digits.iter().fold(0u32, |line, digit| line.wrapping_mul(10).wrapping_add(u32::from(digit & 0xf)));
        let name = self.next_expanded();
        self.end_directive();
        if !is_number {
            self.error(number.place, format!("expected the number of a line, found {}", self.describe(number)));
        } else if name.is_end() || self.kind(name) == Kind::String && self.bytes(name).starts_with(b"\"") {
            self.renumber(line, secateur_runtime::source::read_marker(self.bytes(name)).1);
        } else {
            self.error(name.place, format!("expected the name of a file in quotes, found {}", self.describe(name)));
        }
    }
}

fn name_of(directive: Directive) -> &'static str {
    if directive == Directive::Error { "error" } else { "warning" }
}
