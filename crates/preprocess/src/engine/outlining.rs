//! Making the [`Outline`] of a main file, which says which of its groups are live.
//!
//! A group is live unless its condition is false, or an earlier one true, by what is *settled*: numbers, the flags
//! `-D` and `-U`, and the macros that tell the languages apart. What a header or the compiler defines is only one
//! configuration among others, and settles nothing.

use super::directives::{Directive, Test};
use super::state::Engine;
use crate::flags::Flag;
use crate::outline::{Branching, Condition, Element, Group, Outline, Word};
use crate::token::{Kind, Spelling, Token};
use hashbrown::HashMap;

/// A file whose conditionals, or the parentheses of a condition, nest deeper than this has only one configuration.
const MOST_NESTING: usize = 200;

/// After this many blocks around one directive, the text up to it is not searched again. That keeps the time linear.
const MOST_FAILURES: usize = 8;

/// For each macro that is settled to be defined or not, its value, if that is settled too.
type Settled = HashMap<Spelling, Option<Vec<Token>>>;

/// A conditional whose `#endif` has not come yet.
struct Unclosed {
    index: usize,
    /// Whether one of its groups is settled to be taken.
    is_decided: bool,
}

#[derive(Default)]
struct Draft {
    outline: Outline,
    open: Vec<Unclosed>,
    /// How many conditionals are open inside a group that is not live.
    skipped: usize,
    /// The offset of what last kept a block from being skipped, and how many blocks it has kept.
    obstacle: (usize, usize),
}

impl Draft {
    fn group(&mut self) -> Option<&mut Group> {
        self.outline.branchings[self.open.last()?.index].groups.last_mut()
    }

    fn elements(&mut self) -> &mut Vec<Element> {
        match self.open.last().and_then(|own| self.outline.branchings[own.index].groups.last_mut()) {
            Some(group) => &mut group.elements,
            None => &mut self.outline.elements,
        }
    }

    fn is_live(&mut self) -> bool {
        self.group().is_none_or(|own| own.is_live)
    }

    fn end_group(&mut self) {
        let count = self.outline.tokens.len();
        self.group().into_iter().for_each(|own| own.tokens.end = count);
    }

    fn begin_group(&mut self, condition: Option<Condition>, truth: Option<bool>) {
        let (count, Some(open)) = (self.outline.tokens.len(), self.open.last_mut()) else { return };
        let is_live = !open.is_decided && truth != Some(false);
        open.is_decided |= truth == Some(true);
        let group = Group { condition, is_live, tokens: count..count, elements: Vec::new() };
        self.outline.branchings[open.index].groups.push(group);
    }

    fn close(&mut self, offset: usize) {
        self.end_group();
        self.open.pop().into_iter().for_each(|own| self.outline.branchings[own.index].bytes.end = offset);
    }
}

impl Engine<'_> {
    /// The outline of the file that has just been entered. It is empty if the file has no conditional.
    pub(super) fn outline(&mut self) -> Outline {
        let (position, faults) = (self.lexer.position, self.lexer.faults.len());
        // Only a fragment has a conditional with no `#endif`.
        let text = self.lexer.text.bytes;
        let has_conditional = memchr::memmem::find(text, b"endif").is_some()
            || memchr::memchr_iter(b'#', text).any(|at| text[at + 1..].trim_ascii_start().starts_with(b"el"));
        let outline = has_conditional.then(|| self.read_outline()).flatten();
        (self.lexer.position, self.lexer.in_directive) = (position, false);
        self.lexer.faults.truncate(faults);
        outline.unwrap_or_default()
    }

    fn read_outline(&mut self) -> Option<Outline> {
        let (mut draft, settled) = (Draft::default(), self.settled());
        loop {
            let token = if draft.is_live() { self.add_tokens(&mut draft) } else { self.skip_to_hash() };
            if token.is_end() {
                break;
            }
            self.lexer.in_directive = true;
            let (name, offset) = (self.next_written(), self.lexer.offset(token.place));
            match self.directive_named(name) {
                Some(Directive::If(_)) if !draft.is_live() => draft.skipped += 1,
                Some(Directive::Endif) if draft.skipped > 0 => draft.skipped -= 1,
                _ if draft.skipped > 0 => {}
                Some(own @ (Directive::If(test) | Directive::Elif(test))) => {
                    if own == Directive::If(test) {
                        let index = draft.outline.branchings.len();
                        draft.elements().push(Element::Branching(index));
                        draft.outline.branchings.push(Branching { bytes: offset..offset, groups: Vec::new() });
                        draft.open.push(Unclosed { index, is_decided: false });
                        (draft.open.len() <= MOST_NESTING).then_some(())?;
                    }
                    let tokens = self.test_as_expression(test);
                    draft.end_group();
                    draft.begin_group(Some(self.condition_of(&tokens)), self.truth(&tokens, &settled, 0));
                }
                Some(Directive::Else) => {
                    draft.end_group();
                    draft.begin_group(None, Some(true));
                }
                Some(Directive::Endif) => draft.close(offset),
                _ => {}
            }
            self.end_directive();
        }
        while !draft.open.is_empty() {
            draft.close(self.lexer.text.end());
        }
        Some(draft.outline)
    }

    /// Adds the tokens up to the next directive, and gives its `#`, or the end.
    fn add_tokens(&mut self, draft: &mut Draft) -> Token {
        let first = draft.outline.tokens.len();
        let last = loop {
            let token = self.lexer.next(&mut self.spellings);
            if token.is_end() || self.begins_directive(token) {
                break token;
            }
            let offset = self.lexer.offset(token.place) as u32;
            draft.outline.tokens.push((Word::of(self.bytes(token)), token.spelling(), offset));
            if token.is(b'{') && draft.open.is_empty() {
                self.skip_block(draft);
            }
        };
        let added = first..draft.outline.tokens.len();
        draft.elements().extend((!added.is_empty()).then_some(Element::Tokens(added)));
        last
    }

    /// After a `{`, leaves out what its block holds, if that has no directive.
    fn skip_block(&mut self, draft: &mut Draft) {
        let (obstacle, failures) = draft.obstacle;
        if (failures < MOST_FAILURES || self.lexer.position.at > obstacle)
            && let Err(at) = self.lexer.skip_to_closing_brace()
        {
            draft.obstacle = (at, if at == obstacle { failures + 1 } else { 1 });
        }
    }

    /// From the end of a directive, goes to the `#` of the next, or to the end.
    fn skip_to_hash(&mut self) -> Token {
        self.lexer.in_directive = true;
        while self.lexer.skip_to_directive() {
            let token = self.next_written();
            if self.begins_directive(token.with(Token::BEGINS_LINE)) {
                return token;
            }
            self.lexer.skip_line();
        }
        Token::new(Spelling::END, 0, self.lexer.place())
    }

    fn settled(&mut self) -> Settled {
        let mut settled = Settled::new();
        for name in [&b"__cplusplus"[..], b"__OBJC__", b"__ASSEMBLER__"] {
            let name = self.spellings.intern(name, Kind::Name);
            settled.insert(name, (!self.is_defined(name)).then(Vec::new));
        }
        for flag in &self.flags.list {
            let (Flag::Define(text) | Flag::Undefine(text)) = flag else { continue };
            let tokens = self.tokens_of(text, self.lexer.base);
            let value = match (flag, &tokens[..]) {
                (Flag::Undefine(_), _) => Some(Vec::new()),
                (_, [_]) => Some(self.tokens_of(b"1", self.lexer.base)),
                (_, [_, equals, value @ ..]) if equals.is(b'=') && !value.is_empty() => Some(value.to_vec()),
                _ => None,
            };
            settled.extend(tokens.first().map(|name| (name.spelling(), value)));
        }
        settled
    }

    /// The rest of a directive that tests something, as it would be written after `#if`.
    fn test_as_expression(&mut self, test: Test) -> Vec<Token> {
        let (rest, place) = (self.rest_of_line(), self.lexer.base);
        let [not, defined] = [Spelling(b'!'.into()), self.known.defined].map(|own| Token::new(own, 0, place));
        match test {
            Test::Expression => rest,
            Test::Defined => [defined].into_iter().chain(rest.first().copied()).collect(),
            Test::Undefined => [not, defined].into_iter().chain(rest.first().copied()).collect(),
        }
    }

    /// The macro of `defined X` or `defined(X)`.
    fn tested_macro(&self, tokens: &[Token]) -> Option<Token> {
        let (first, rest) = tokens.split_first()?;
        let [name] = *ungrouped(rest) else { return None };
        (first.spelling() == self.known.defined).then_some(name)
    }

    /// The operand of a `!` that applies to all the rest.
    fn negated<'t>(&self, tokens: &'t [Token]) -> Option<&'t [Token]> {
        let rest = tokens.split_first().filter(|(first, _)| first.is(b'!'))?.1;
        (rest.len() == 1 || ungrouped(rest).len() < rest.len() || self.tested_macro(rest).is_some()).then_some(rest)
    }

    fn condition_of(&self, tokens: &[Token]) -> Condition {
        let tokens = ungrouped(tokens);
        let (tokens, is_negated) = self.negated(tokens).map_or((tokens, false), |rest| (ungrouped(rest), true));
        let spell = |tokens: &[Token]| String::from_utf8_lossy(&self.spell(tokens)).into_owned();
        let text = match self.tested_macro(tokens) {
            Some(name) => format!("defined({})", spell(&[name])),
            None if tokens.len() == 1 => spell(tokens),
            None => format!("({})", spell(tokens)),
        };
        Condition { text, is_negated, tested: self.tested_macro(tokens).map(Token::spelling) }
    }

    /// The value of a condition, if that is settled.
    fn truth(&mut self, tokens: &[Token], settled: &Settled, depth: usize) -> Option<bool> {
        let tokens = Some(ungrouped(tokens)).filter(|_| depth < MOST_NESTING)?;
        let has_choice = tokens.iter().any(|token| token.is(b'?'));
        for (operator, decisive) in [(b"||", true), (b"&&", false)].into_iter().filter(|_| !has_choice) {
            let operands = operands(tokens, |token| self.bytes(token) == operator);
            if operands.len() > 1 {
                let truths: Vec<_> = operands.into_iter().map(|own| self.truth(own, settled, depth + 1)).collect();
                return if truths.contains(&Some(decisive)) {
                    Some(decisive)
                } else {
                    truths.iter().all(Option::is_some).then_some(!decisive)
                };
            }
        }
        if let Some(rest) = self.negated(tokens) {
            return self.truth(rest, settled, depth + 1).map(|own| !own);
        } else if let Some(name) = self.tested_macro(tokens) {
            return settled.contains_key(&name.spelling()).then(|| self.is_defined(name.spelling()));
        }
        self.value(tokens, settled)
    }

    /// The same for a condition with no logical operator at its top.
    fn value(&mut self, tokens: &[Token], settled: &Settled) -> Option<bool> {
        let mut replaced = Vec::new();
        for token in tokens {
            match (self.kind(*token), settled.get(&token.spelling())) {
                // The number of the standard is not settled, but it is not 0.
                (_, Some(None)) if tokens.len() == 1 && self.bytes(*token) == b"__cplusplus" => return Some(true),
                (_, Some(Some(value))) if value.iter().all(|&own| self.kind(own) != Kind::Name) => {
                    replaced.extend(if value.is_empty() { std::slice::from_ref(token) } else { value });
                }
                (Kind::Name, _) if !matches!(self.bytes(*token), b"true" | b"false") => return None,
                _ => replaced.push(*token),
            }
        }
        let end = Token::new(Spelling::END, 0, self.lexer.base);
        self.quietly(|engine| engine.evaluate(Some(&replaced), end)).map(|number| number.bits != 0)
    }
}

/// The parts of some tokens between the operators that are outside all parentheses.
fn operands(tokens: &[Token], is_operator: impl Fn(Token) -> bool) -> Vec<&[Token]> {
    let mut depth = 0;
    let ends_operand = |&token: &Token| {
        depth += i32::from(token.is(b'(')) - i32::from(token.is(b')'));
        depth == 0 && is_operator(token)
    };
    tokens.split(ends_operand).collect()
}

/// Some tokens with no parentheses around them all.
fn ungrouped(mut tokens: &[Token]) -> &[Token] {
    for _ in 0..MOST_NESTING {
        match tokens {
            [open, inner @ .., _]
                if open.is(b'(') && operands(tokens, |own| own.is(b')'))[0].len() == inner.len() + 1 =>
            {
                tokens = inner;
            }
            _ => break,
        }
    }
    tokens
}
