//! The integer constant expressions of `#if` (C23 6.10.2), by precedence climbing.

use super::definitions::alternative_token;
use super::state::Engine;
use crate::limits;
use crate::literal::{Number, character, integer};
use crate::token::{Kind, Token};

/// The operand that is being read has an error, which has been reported.
struct Malformed;

/// How tightly a binary operator binds, from 1 up.
fn precedence(operator: &[u8]) -> Option<u8> {
    Some(match operator {
        b"," => 1,
        b"?" => 2,
        b"||" => 3,
        b"&&" => 4,
        b"|" => 5,
        b"^" => 6,
        b"&" => 7,
        b"==" | b"!=" => 8,
        b"<" | b">" | b"<=" | b">=" => 9,
        b"<<" | b">>" => 10,
        b"+" | b"-" => 11,
        b"*" | b"/" | b"%" => 12,
        _ => return None,
    })
}

const UNARY: u8 = 13;

/// The result, unless it is a division by zero. As in gcc and clang, all else wraps around.
fn apply(operator: &[u8], left: Number, right: Number) -> Option<Number> {
    let (is_unsigned, a, b) = (left.is_unsigned || right.is_unsigned, left.bits, right.bits);
    let order = if is_unsigned { a.cmp(&b) } else { (a as i64).cmp(&(b as i64)) };
    let truth = match operator {
        b"," => return Some(right),
        b"<<" | b">>" => {
            let is_negative = !right.is_unsigned && (b as i64) < 0;
            let count = if is_negative { b.wrapping_neg() } else { b }.min(64) as u32;
            let bits = match ((operator == b"<<") != is_negative, left.is_unsigned) {
                (true, _) => a.unbounded_shl(count),
                (false, true) => a.unbounded_shr(count),
                (false, false) => (a as i64).unbounded_shr(count) as u64,
            };
            return Some(Number { bits, ..left });
        }
        b"||" => a != 0 || b != 0,
        b"&&" => a != 0 && b != 0,
        b"==" => order.is_eq(),
        b"!=" => order.is_ne(),
        b"<" => order.is_lt(),
        b">" => order.is_gt(),
        b"<=" => order.is_le(),
        b">=" => order.is_ge(),
        _ => {
            let bits = match operator {
                b"|" => a | b,
                b"^" => a ^ b,
                b"&" => a & b,
                b"+" => a.wrapping_add(b),
                b"-" => a.wrapping_sub(b),
                b"*" => a.wrapping_mul(b),
                _ if b == 0 => return None,
                b"/" if is_unsigned => a / b,
                b"/" => (a as i64).wrapping_div(b as i64) as u64,
                _ if is_unsigned => a % b,
                _ => (a as i64).wrapping_rem(b as i64) as u64,
            };
            return Some(Number { bits, is_unsigned });
        }
    };
    Some(Number::truth(truth))
}

/// An expression that is being read.
struct Reader<'r, 'e> {
    engine: &'r mut Engine<'e>,
    /// Tokens whose macros are replaced already; with none, the rest of the directive is read.
    given: Option<&'r [Token]>,
    /// The token after what has been read, and its spelling if it is a punctuator.
    next: Token,
    operator: ([u8; 4], usize),
    depth: u32,
}

impl Engine<'_> {
    /// Whether the expression that is the rest of the directive is not zero.
    pub(super) fn condition(&mut self) -> bool {
        let marks = self.begin_outermost();
        let number = self.evaluate(None, Token::new(self.known.defined, 0, self.lexer.place()));
        self.end_outermost(marks);
        number.is_some_and(|number| number.bits != 0)
    }

    /// The value of some tokens that end before `end`, or of the rest of the directive.
    pub(super) fn evaluate(&mut self, given: Option<&[Token]>, end: Token) -> Option<Number> {
        let mut reader = Reader { engine: self, given, next: end, operator: Default::default(), depth: 0 };
        reader.advance();
        let number = reader.expression(1, true).ok()?;
        if reader.next.is_end() { Some(number) } else { reader.expected("an operator").ok() }
    }
}

impl Reader<'_, '_> {
    fn take(&mut self, expands: bool) -> Token {
        match &mut self.given {
            Some(tokens) => {
                tokens.split_off_first().copied().unwrap_or(Token::new(crate::token::Spelling::END, 0, self.next.place))
            }
            None if expands => self.engine.next_expanded(),
            None => self.engine.next_unexpanded(),
        }
    }

    fn advance(&mut self) {
        self.next = self.take(true);
        let bytes = self.engine.bytes(self.next);
        let operator = match self.engine.kind(self.next) {
            Kind::Punctuator => bytes,
            Kind::Name => alternative_token(bytes).filter(|_| self.engine.has_alternative_tokens()).unwrap_or_default(),
            _ => &[],
        };
        self.operator = (std::array::from_fn(|index| operator.get(index).copied().unwrap_or(0)), operator.len());
    }

    fn fail<T>(&mut self, token: Token, message: String) -> Result<T, Malformed> {
        self.engine.error(token.place, message);
        Err(Malformed)
    }

    fn expected(&mut self, what: &str) -> Result<Number, Malformed> {
        self.fail(self.next, format!("expected {what} in this condition, found {}", self.engine.describe(self.next)))
    }

    fn expect(&mut self, character: u8) -> Result<(), Malformed> {
        if !self.next.is(character) {
            self.expected(&format!("`{}`", char::from(character)))?;
        }
        self.advance();
        Ok(())
    }

    /// Reads an operand, and the operators that bind at least as tightly as `least`. Where the value is not
    /// `needed`, a division by zero is no error.
    fn expression(&mut self, least: u8, needed: bool) -> Result<Number, Malformed> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return self.fail(self.next, format!("this is nested deeper than the limit of {}", limits::NESTING));
        }
        let mut left = match self.depth.is_multiple_of(32) {
            true => stacker::maybe_grow(256 << 10, 4 << 20, || self.operand(needed)),
            false => self.operand(needed),
        }?;
        loop {
            let (token, (spelled, length)) = (self.next, self.operator);
            let operator = &spelled[..length];
            let Some(own) = precedence(operator).filter(|&own| own >= least) else { break };
            self.advance();
            let holds = left.bits != 0;
            left = if operator == b"?" {
                let first = self.expression(1, needed && holds)?;
                self.expect(b':')?;
                let second = stacker::maybe_grow(256 << 10, 4 << 20, || self.expression(own, needed && !holds))?;
                Number { is_unsigned: first.is_unsigned || second.is_unsigned, ..if holds { first } else { second } }
            } else {
                let is_decided = operator == if holds { b"||" } else { b"&&" };
                let right = self.expression(own + 1, needed && !is_decided)?;
                match apply(operator, left, right) {
                    None if needed => return self.fail(token, "this divides by zero".to_owned()),
                    result => result.unwrap_or(Number { bits: 0, is_unsigned: left.is_unsigned || right.is_unsigned }),
                }
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self, needed: bool) -> Result<Number, Malformed> {
        let (token, (spelled, length)) = (self.next, self.operator);
        if let [operator @ (b'(' | b'+' | b'-' | b'~' | b'!')] = spelled[..length] {
            self.advance();
            let inner = self.expression(if operator == b'(' { 1 } else { UNARY }, needed)?;
            return Ok(match operator {
                b'(' => self.expect(b')').map(|()| inner)?,
                b'-' => Number { bits: inner.bits.wrapping_neg(), ..inner },
                b'~' => Number { bits: !inner.bits, ..inner },
                b'!' => Number::truth(inner.bits == 0),
                _ => inner,
            });
        }
        let (engine, bytes) = (&*self.engine, self.engine.bytes(token));
        let number = match engine.kind(token) {
            Kind::Number => integer(bytes),
            Kind::Character => character(bytes, engine.profile),
            Kind::Name if token.spelling() == engine.known.defined => Ok(self.defined()?),
            Kind::Name if length == 0 => Ok(Number::truth(bytes == b"true" && engine.standard.since(2023, 0))),
            _ => return self.expected("a value"),
        };
        let number = number.or_else(|why| self.fail(token, format!("{} {why}", self.engine.describe(token))))?;
        self.advance();
        Ok(number)
    }

    fn defined(&mut self) -> Result<Number, Malformed> {
        self.next = self.take(false);
        let is_parenthesized = self.next.is(b'(');
        if is_parenthesized {
            self.next = self.take(false);
        }
        if !self.engine.is_macro_name(self.next) {
            return Err(Malformed);
        }
        let is_defined = self.engine.test_definition(self.next);
        if is_parenthesized {
            self.next = self.take(false);
            if !self.next.is(b')') {
                return self.expected("`)`");
            }
        }
        Ok(Number::truth(is_defined))
    }
}
