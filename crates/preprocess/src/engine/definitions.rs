//! `#define` and `#undef` (C23 6.10.5).
//!
//! Most macros of a translation unit are never used. So a body that cannot be wrong is only passed over, and is
//! made into tokens at its first use.

use super::state::Engine;
use crate::lexer::Lexer;
use crate::macros::{Definition, Form, Item, Operand};
use crate::places::{Macro, Mention};
use crate::token::{Kind, Place, Spelling, Token};
use std::ops::Range;

/// The operators of C++ that are spelled as words (C++23 5.5).
pub(super) fn alternative_token(word: &[u8]) -> Option<&'static [u8]> {
    Some(match word {
        b"and" => b"&&",
        b"or" => b"||",
        b"not" => b"!",
        b"not_eq" => b"!=",
        b"bitand" => b"&",
        b"bitor" => b"|",
        b"xor" => b"^",
        b"compl" => b"~",
        b"and_eq" => b"&=",
        b"or_eq" => b"|=",
        b"xor_eq" => b"^=",
        _ => return None,
    })
}

impl Engine<'_> {
    pub(super) fn form(&self, name: Spelling) -> Option<Form> {
        let definition = self.spellings.entry(name).definition;
        (definition != 0).then(|| self.macros.definitions[definition as usize].form)
    }

    pub(super) fn is_defined(&self, name: Spelling) -> bool {
        matches!(self.form(name), Some(Form::Object | Form::Function | Form::Builtin(_)))
    }

    /// Whether a macro is defined, for a directive that asks.
    pub(super) fn test_definition(&mut self, name: Token) -> bool {
        let is_defined = self.is_defined(name.spelling());
        if is_defined {
            self.mention(name.place, name.place, self.spellings.entry(name.spelling()).definition);
        }
        is_defined
    }

    /// Notes a use of a macro, if its name is written in a file.
    #[inline]
    pub(super) fn mention(&mut self, name: Place, last: Place, definition: u32) {
        if !name.is_in_macro() && !self.output.layout.is_final {
            let last = if last.is_in_macro() { name } else { last };
            self.map.mentions.push(Mention { name, last, definition, offset: self.output.offset() });
        }
    }

    pub(super) fn has_alternative_tokens(&self) -> bool {
        self.standard.is_cxx()
            && self.flags.switch("operator-names") != Some(false)
            && self.flags.switch("ms-compatibility") != Some(true)
    }

    /// Reports a token that cannot be the name of a macro.
    pub(super) fn is_macro_name(&mut self, name: Token) -> bool {
        if self.kind(name) != Kind::Name {
            self.error(name.place, format!("expected the name of a macro, found {}", self.describe(name)));
        } else if !self.bytes(name).is_ascii() && str::from_utf8(self.bytes(name)).is_err() {
            self.error(name.place, "this name is not UTF-8; save the file as that");
        } else if alternative_token(self.bytes(name)).is_some() && self.has_alternative_tokens() {
            self.error(name.place, format!("{} is an operator in C++, and cannot name a macro", self.describe(name)));
        } else if self.form(name.spelling()) == Some(Form::Poisoned) {
            self.report_poisoned(name);
        } else {
            return true;
        }
        false
    }

    fn name_to_change(&mut self) -> Option<Token> {
        let name = self.next_written();
        if name.spelling() == self.known.defined {
            self.error(name.place, "`defined` cannot name a macro");
            return None;
        }
        self.is_macro_name(name).then_some(name)
    }

    pub(super) fn undefine(&mut self) {
        if let Some(name) = self.name_to_change() {
            self.test_definition(name);
            self.set_definition(name.spelling(), 0);
        }
    }

    /// Makes `name` stand for a definition. One that it had stays as it is, for the calls that are under way.
    pub(super) fn bind(&mut self, name: Spelling, place: Place, definition: Definition) -> u32 {
        let (number, start) = (self.macros.definitions.len() as u32, self.map.names.len() as u32);
        let bytes = self.spellings.bytes(name);
        self.map.names += &str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Into::into);
        self.map.macros.push(Macro { name: start..self.map.names.len() as u32, place, offset: self.output.offset() });
        self.macros.definitions.push(Definition { name, ..definition });
        self.set_definition(name, number);
        number
    }

    pub(super) fn bind_special(&mut self, name: Spelling, form: Form) {
        let identity = if form == Form::Poisoned { 2 } else { 4 };
        self.bind(name, Place(0), Definition { form, identity, length: 1, items: Some(0..0), ..Definition::default() });
    }

    pub(super) fn define(&mut self) {
        let Some(name) = self.name_to_change() else { return };
        let (start, first) = (self.lexer.offset(name.place), self.macros.parameters.len() as u32);
        let mut own = Definition { parameters: first..first, ..Definition::default() };
        if self.lexer.text.character(self.lexer.position.at).0 == b'(' {
            self.next_written();
            let Some(is_variadic) = self.parameters() else { return };
            (own.form, own.is_variadic, own.parameters.end) =
                (Form::Function, is_variadic, self.macros.parameters.len() as u32);
        }
        let body = self.lexer.position.at;
        self.lexer.skip_line();
        (own.body, own.length) =
            (body.saturating_sub(start) as u32, self.lexer.position.at.saturating_sub(start) as u32 + 1);
        let text = self.lexer.text;
        if self.store.is_some() {
            own.identity = xxhash_rust::xxh3::xxh3_64(&text.bytes[start..self.lexer.position.at.max(start)]) | 1;
        }
        let may_have_hash =
            text.lexis.trigraphs || memchr::memchr2(b'#', b'%', &text.bytes[body..self.lexer.position.at]).is_some();
        let may_be_wrong = may_have_hash || own.is_variadic;
        let number = self.bind(name.spelling(), name.place, own);
        if may_be_wrong {
            self.compile(number);
        }
    }

    /// Reads the parameters after the `(`. Says whether the last takes all further arguments.
    fn parameters(&mut self) -> Option<bool> {
        let first = self.macros.parameters.len();
        loop {
            let mut token = self.next_written();
            let (is_named, own) = (self.kind(token) == Kind::Name, &self.macros.parameters[first..]);
            if token.is(b')') && own.is_empty() {
                return Some(false);
            } else if !is_named && self.bytes(token) != b"..." {
                self.error(token.place, format!("expected the name of a parameter, found {}", self.describe(token)));
                return None;
            } else if own.len() == 1 << 12 {
                self.error(token.place, "this macro has more parameters than the limit of 4096");
                return None;
            }
            let name = if is_named { token.spelling() } else { self.known.variadic_arguments };
            if own.contains(&name) {
                self.error(token.place, format!("there is another parameter called {}", self.describe(token)));
                return None;
            }
            self.macros.parameters.push(name);
            if is_named {
                token = self.next_written();
            }
            let is_variadic = self.bytes(token) == b"...";
            if is_variadic {
                token = self.next_written();
            }
            if token.is(b')') {
                return Some(is_variadic);
            } else if is_variadic || !token.is(b',') {
                let expected = if is_variadic { "`)`" } else { "`,` or `)`" };
                self.error(token.place, format!("expected {expected}, found {}", self.describe(token)));
                return None;
            }
        }
    }

    fn body_tokens(&mut self, number: u32) -> Vec<Token> {
        let place = self.map.macros[number as usize].place;
        let inclusions = &self.map.inclusions;
        let inclusion = &inclusions[crate::places::last_up_to(inclusions, place, |own| own.base).unwrap_or(0)];
        let file = &self.texts[inclusion.file as usize];
        let mut lexer = Lexer::new(&file.padded, file.lexis, inclusion.base);
        lexer.position.at = lexer.offset(place) + self.macros.definitions[number as usize].body as usize;
        lexer.in_directive = true;
        let tokens =
            std::iter::repeat_with(|| lexer.next_token(&mut self.spellings)).take_while(|token| !token.is_end());
        tokens.map(|token| Token::new(token.spelling(), token.space(), token.place)).collect()
    }

    /// Makes the items of a body.
    #[inline(never)]
    pub(super) fn compile(&mut self, number: u32) -> Range<u32> {
        let (tokens, start) = (self.body_tokens(number), self.macros.items.len());
        if let Err((token, why)) = self.push_items(&self.macros.definitions[number as usize].clone(), &tokens, false) {
            self.error(token.place, why);
            self.macros.items.truncate(start);
        }
        let (name, items) = (self.map.macros[number as usize].place, &mut self.macros.items[start..]);
        items.iter_mut().for_each(|item| item.token.place.0 -= name.0);
        let own = &mut self.macros.definitions[number as usize];
        own.is_plain = items.iter().all(|item| item.operand == Operand::Itself && !item.is_pasted);
        own.items.insert(start as u32..self.macros.items.len() as u32).clone()
    }

    fn push_items(
        &mut self,
        own: &Definition,
        mut tokens: &[Token],
        in_option: bool,
    ) -> Result<(), (Token, &'static str)> {
        let (first, mut is_pasted, mut previous) = (self.macros.items.len(), false, None::<usize>);
        let is_paste = |this: &Self, token: &Token| matches!(this.bytes(*token), b"##" | b"%:%:");
        while let Some(&token) = tokens.split_off_first() {
            if is_paste(self, &token) {
                let left =
                    previous.filter(|_| !tokens.is_empty()).ok_or((token, "`##` needs an operand on each side"))?;
                if let operand @ &mut Operand::Expanded(index) = &mut self.macros.items[left].operand {
                    *operand = Operand::Written(index);
                }
                is_pasted = true;
                continue;
            }
            let is_string =
                own.form == Form::Function && (token.is(b'#') || token.spelling() == self.known.digraph_hash);
            let name = if is_string { tokens.split_off_first().unwrap_or(&token) } else { &token }.spelling();
            let parameters = &self.macros.parameters[own.parameters.start as usize..own.parameters.end as usize];
            let operand = match parameters.iter().position(|&parameter| parameter == name) {
                Some(index) if is_string => Operand::String(index as u16),
                Some(index) if is_pasted => Operand::Written(index as u16),
                Some(index) => Operand::Expanded(index as u16),
                None if own.is_variadic && name == self.known.variadic_option => {
                    Operand::Option { length: 0, is_string }
                }
                None if is_string => return Err((token, "a parameter must follow `#`")),
                None => Operand::Itself,
            };
            let index = *previous.insert(self.macros.items.len());
            let token = if index == first { token.with_space(0) } else { token };
            self.macros.items.push(Item { token, operand, is_pasted: std::mem::take(&mut is_pasted) });
            if let Operand::Option { .. } = operand {
                let inside =
                    parenthesized(&mut tokens).ok_or((token, "tokens in parentheses must follow `__VA_OPT__`"))?;
                if in_option {
                    return Err((token, "`__VA_OPT__` cannot stand in another"));
                }
                self.push_items(own, inside, true)?;
                let length = (self.macros.items.len() - index - 1) as u32;
                self.macros.items[index].operand = Operand::Option { length, is_string };
            }
        }
        Ok(())
    }

    /// What `cc -dM` prints, in the order of the names.
    pub(super) fn definition_lines(&mut self) -> Vec<u8> {
        let mut numbers: Vec<u32> = self.spellings.macros().collect();
        numbers
            .retain(|&number| matches!(self.macros.definitions[number as usize].form, Form::Object | Form::Function));
        numbers.sort_by_key(|&number| self.map.name_of(number));
        let mut lines = Vec::new();
        for number in numbers {
            let (body, own) = (self.body_tokens(number), &self.macros.definitions[number as usize]);
            lines.extend([b"#define ", self.map.name_of(number).as_bytes()].concat());
            if own.form == Form::Function {
                let names = self.macros.parameters[own.parameters.start as usize..own.parameters.end as usize].iter();
                let names = names
                    .map(|&name| if name == self.known.variadic_arguments { &[] } else { self.spellings.bytes(name) });
                let end: &[u8] = if own.is_variadic { b"...)" } else { b")" };
                lines.extend([b"(", &names.collect::<Vec<_>>().join(&b',')[..], end].concat());
            }
            lines.extend([b" ", &self.spell(&body)[..], b"\n"].concat());
        }
        lines
    }
}

/// Takes tokens in parentheses off the front, and gives those inside.
pub(super) fn parenthesized<'t>(tokens: &mut &'t [Token]) -> Option<&'t [Token]> {
    let mut depth = 0;
    tokens.first().filter(|first| first.is(b'('))?;
    let close = tokens.iter().position(|token| {
        depth += i32::from(token.is(b'(')) - i32::from(token.is(b')'));
        depth == 0
    })?;
    tokens.split_off(..=close).map(|all| &all[1..close])
}
