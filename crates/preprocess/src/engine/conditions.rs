//! Conditional inclusion (C23 6.10.2): the stack of open `#if`s, and passing over the groups that are not taken.

use super::directives::{Directive, Test};
use super::state::Engine;
use crate::reuse::Conditional;
use crate::token::{Spelling, Token};

impl Engine<'_> {
    pub(super) fn open_conditional(&mut self, hash: Token, test: Test) {
        let is_first = self.includes.open.last().is_some_and(|open| open.first_token == hash.place);
        let guard = is_first.then(|| self.guard(test)).flatten();
        let holds = self.holds(test);
        self.conditions.push(Conditional { place: hash.place, is_decided: holds, has_else: false, guard });
        if !self.open_branching(hash.place, holds) {
            self.skip_groups();
        }
    }

    /// The macro of `#ifndef X`, `#if !defined X` or `#if !defined(X)`. No token is taken.
    fn guard(&mut self, test: Test) -> Option<Spelling> {
        let position = self.lexer.position;
        let tokens = self.rest_of_line();
        self.lexer.position = position;
        let is_negation = |not: &Token, defined: &Token| not.is(b'!') && defined.spelling() == self.known.defined;
        match (test, &tokens[..]) {
            (Test::Undefined, [name, ..]) => Some(name.spelling()),
            (Test::Expression, [not, defined, name]) if is_negation(not, defined) => Some(name.spelling()),
            (Test::Expression, [not, defined, _, name, _]) if is_negation(not, defined) && tokens[2].is(b'(') => {
                Some(name.spelling())
            }
            _ => None,
        }
    }

    fn holds(&mut self, test: Test) -> bool {
        self.quietly(|engine| engine.carry_out_test(test))
    }

    fn carry_out_test(&mut self, test: Test) -> bool {
        if test == Test::Expression {
            let holds = self.condition();
            self.drop_frames();
            return holds;
        }
        let name = self.next_written();
        self.is_macro_name(name) && self.test_definition(name) == (test == Test::Defined)
    }

    /// `#elif`, `#else` or `#endif` after a group that was taken.
    pub(super) fn end_group(&mut self, name: Token, directive: Directive) {
        if self.includes.open.last().is_none_or(|open| open.conditions == self.conditions.len()) {
            return self
                .error(name.place, format!("this `#{}` has no `#if`", String::from_utf8_lossy(self.bytes(name))));
        }
        if !self.begin_group(name, directive) {
            self.skip_groups();
        }
    }

    /// Carries out `#elif`, `#else` or `#endif` for the innermost conditional. Says whether that takes what follows.
    fn begin_group(&mut self, name: Token, directive: Directive) -> bool {
        self.leave_group();
        if directive == Directive::Endif {
            self.close_branching();
        }
        let Some(mut own) = self.conditions.pop() else { return true };
        if directive == Directive::Endif {
            if let Some(guard) = own.guard {
                self.end_directive();
                if self.lexer.peek(&mut self.spellings).is_end() {
                    self.includes.set_guard(guard);
                    self.recording.iter_mut().for_each(|own| own.guard = Some(guard));
                }
            }
            return true;
        }
        if own.has_else {
            self.error(
                name.place,
                format!("this `#{}` comes after `#else`", String::from_utf8_lossy(self.bytes(name))),
            );
        }
        let is_taken = !own.is_decided && if let Directive::Elif(test) = directive { self.holds(test) } else { true };
        (own.is_decided, own.has_else, own.guard) = (own.is_decided || is_taken, directive == Directive::Else, None);
        self.conditions.push(own);
        self.next_group(is_taken)
    }

    /// Goes on to the directive after which text is taken again. Of the lines between, only the names of
    /// directives are looked at.
    fn skip_groups(&mut self) {
        let depth = self.conditions.len();
        loop {
            self.lexer.in_directive = true;
            self.lexer.skip_line();
            if !self.lexer.skip_to_directive() {
                return;
            }
            let faults = self.lexer.faults.len();
            let hash = self.next_written();
            let name = self.begins_directive(hash.with(Token::BEGINS_LINE)).then(|| self.next_written());
            if self.lexer.position.at < self.lexer.text.end() {
                self.lexer.faults.truncate(faults);
            }
            match name.and_then(|name| Some((name, self.directive_named(name)?))) {
                Some((_, Directive::If(_))) => {
                    self.conditions.push(Conditional {
                        place: hash.place,
                        is_decided: true,
                        has_else: false,
                        guard: None,
                    });
                }
                Some((name, own @ (Directive::Elif(_) | Directive::Else | Directive::Endif))) => {
                    let is_outermost = self.conditions.len() == depth;
                    if self.begin_group(name, own) && is_outermost {
                        return;
                    }
                }
                _ => {}
            }
        }
    }

    /// At the end of a file, reports the conditionals from the `count`th on.
    pub(super) fn close_conditionals(&mut self, count: usize) {
        for own in self.conditions.split_off(count.min(self.conditions.len())) {
            self.error(own.place, "this `#if` has no `#endif`");
        }
    }
}
