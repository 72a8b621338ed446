//! Macro replacement (C23 6.10.5): calls, their arguments, and rescanning.
//!
//! What a call gives is pushed as a frame, and tokens are read from the top frame until there is none. A macro is
//! active while its frame is on the stack. A frame is popped only when the token after its last is asked for, so
//! the macro is still active when that last token is looked at.

use super::frames::{Argument, Frame};
use super::state::Engine;
use crate::limits;
use crate::macros::{Form, Operand};
use crate::places::{Expansion, last_up_to};
use crate::token::{Place, Spelling, Token};

/// A call in a file that leaves more expansions than this keeps only those that its tokens lead to.
const COMPACTED_EXPANSIONS: usize = 256;

/// A call whose arguments have been read.
pub(super) struct Call {
    /// The index of its first argument in `State::arguments`.
    pub(super) arguments: usize,
    /// The index of the variable ones, if the macro takes any.
    pub(super) variadic: Option<u16>,
    /// Whether those are left out, and not just empty.
    pub(super) omits_variadic: bool,
    pub(super) base: Place,
}

impl Engine<'_> {
    /// The next token of the frames: the end at that of an argument, and nothing if there is no frame.
    #[inline(always)]
    fn next_in_frames(&mut self) -> Option<Token> {
        loop {
            let state = &mut self.expander;
            let frame = state.frames.last_mut()?;
            if frame.next < frame.end {
                frame.next += 1;
                return Some(state.tokens[frame.next - 1].with(std::mem::take(&mut state.pending_space)));
            } else if frame.name == Spelling::END {
                return Some(Token::new(Spelling::END, 0, frame.place));
            }
            self.pop_frame();
        }
    }

    #[inline(always)]
    fn pop_frame(&mut self) {
        if let Some(frame) = self.expander.frames.pop() {
            self.spellings.entry_mut(frame.name).is_active = false;
            self.expander.tokens.truncate(frame.start);
            self.expander.pending_space |= frame.last_space;
        }
    }

    /// Ends the expansions of a directive. One is read only when there is no frame, so all are its own.
    pub(super) fn drop_frames(&mut self) {
        while !self.expander.frames.is_empty() {
            self.pop_frame();
        }
        self.expander.pending_space = 0;
    }

    /// The next token, with no macro replaced. A directive on the way is carried out, as gcc and clang do.
    #[inline(always)]
    pub(super) fn next_unexpanded(&mut self) -> Token {
        self.next_in_frames().unwrap_or_else(|| self.next_in_file())
    }

    #[inline(never)]
    fn next_in_file(&mut self) -> Token {
        loop {
            let token = self.lexer.next(&mut self.spellings);
            if !self.begins_directive(token) {
                self.note(token.spelling());
                return token.with(std::mem::take(&mut self.expander.pending_space));
            }
            self.expander.collecting += 1;
            self.directive(token);
            self.expander.collecting -= 1;
            if let Some(token) = self.next_in_frames() {
                return token;
            }
        }
    }

    /// The next token that is not replaced.
    #[inline]
    pub(super) fn next_expanded(&mut self) -> Token {
        loop {
            let token = self.next_unexpanded();
            if let Some(token) = self.replace(token) {
                return token;
            }
        }
    }

    /// Gives a token back, unless it begins a call. Then what that gives is on the stack.
    #[inline(always)]
    fn replace(&mut self, token: Token) -> Option<Token> {
        let entry = self.spellings.entry(token.spelling());
        if entry.definition == 0 || token.has(Token::UNAVAILABLE) {
            Some(token)
        } else if entry.is_active {
            Some(token.with(Token::UNAVAILABLE))
        } else {
            (!self.call(token, entry.definition)).then_some(token)
        }
    }

    /// Replaces a name that has just been lexed, and writes out all that comes of it.
    #[inline(never)]
    pub(super) fn expand_in_file(&mut self, name: Token) {
        if self.output.layout.keeps_calls && !matches!(self.bytes(name), b"_Pragma" | b"__pragma") {
            return self.output.token(name, self.spellings.entry(name.spelling()), &self.spellings);
        }
        let marks = self.begin_outermost();
        self.note(name.spelling());
        self.expander.outermost = (name.place, self.form(name.spelling()) == Some(Form::Function));
        if let Some(name) = self.replace(name) {
            return self.output.token(name, self.spellings.entry(name.spelling()), &self.spellings);
        }
        self.write_frames(name.place);
        self.end_outermost(marks);
    }

    /// Writes out what the frames give.
    pub(super) fn write_frames(&mut self, place: Place) {
        let most = limits::TOKENS_OF_CALL.min(limits::TOKENS_FROM_MACROS.saturating_sub(self.expander.given_tokens));
        let mut count = 0;
        while let Some(token) = self.next_in_frames() {
            let Some(token) = self.replace(token) else { continue };
            self.output.token(token, self.spellings.entry(token.spelling()), &self.spellings);
            if token.has(Token::COUNTED) {
                self.note_counted_piece(token);
            }
            count += 1;
            if count > most || self.output.text.len() > secateur_runtime::source::MAX_SOURCE_BYTES {
                self.stop_at_limit(place, "gives more tokens");
            }
        }
        self.expander.given_tokens += count;
        if std::mem::take(&mut self.expander.pending_space) != 0 {
            self.lexer.add_space();
        }
    }

    #[cold]
    fn stop_at_limit(&mut self, place: Place, what: &str) {
        let message =
            format!("expanding this {what} than the limit allows; does a macro double itself again and again?");
        self.stop(self.map.in_file(place), message);
    }

    /// Before a call in a file or a condition: the numbers of expansions and of anchors.
    pub(super) fn begin_outermost(&mut self) -> (usize, usize) {
        if !self.expander.is_collecting() {
            self.expander.first_expansion = self.expander.expansions;
        }
        (self.map.expansions.len(), self.output.anchors.len())
    }

    /// Drops the expansions since `marks` that no token of the text leads to.
    pub(super) fn end_outermost(&mut self, (first, anchors): (usize, usize)) {
        let (expansions, anchors) =
            (&mut self.map.expansions, self.output.anchors.get_mut(anchors..).unwrap_or_default());
        let Some(base) = expansions.get(first).map(|own| own.base).filter(|_| !self.expander.pins_expansions) else {
            return;
        };
        if anchors.is_empty() || self.output.layout.is_final {
            expansions.truncate(first);
            self.expander.used_places = base.0 - Place::FIRST_OF_MACROS.0;
        } else if expansions.len() - first > COMPACTED_EXPANSIONS {
            let (all, mut next) = (expansions.split_off(first), base);
            let index = |place: Place| last_up_to(&all, place, |own| own.base);
            let mut bases: Vec<Option<Place>> = vec![None; all.len()];
            anchors.iter().filter_map(|anchor| index(anchor.place)).for_each(|own| bases[own] = Some(base));
            for own in (0..all.len()).rev() {
                let sources = bases[own].into_iter().flat_map(|_| [all[own].name, all[own].last]);
                sources.filter_map(index).for_each(|source| bases[source] = Some(base));
            }
            let moved = |bases: &[Option<Place>], place: Place| {
                index(place)
                    .and_then(|own| Some(bases[own]?.plus((place.0 - all[own].base.0) as usize)))
                    .unwrap_or(place)
            };
            for (own, &Expansion { definition, name, last, .. }) in all.iter().enumerate() {
                if bases[own].is_some() {
                    bases[own] = Some(next);
                    expansions.push(Expansion {
                        base: next,
                        definition,
                        name: moved(&bases, name),
                        last: moved(&bases, last),
                    });
                    next = next.plus(self.macros.definitions[definition as usize].length as usize);
                }
            }
            anchors.iter_mut().for_each(|anchor| anchor.place = moved(&bases, anchor.place));
            self.expander.used_places = next.0 - Place::FIRST_OF_MACROS.0;
        }
    }

    /// Notes a call, and gives the first place of its expansion.
    #[inline]
    pub(super) fn begin_expansion(&mut self, definition: u32, name: Place, last: Place) -> Place {
        let (state, length) = (&mut self.expander, self.macros.definitions[definition as usize].length);
        let base = Place::FIRST_OF_MACROS.plus(state.used_places as usize);
        state.expansions += 1;
        let is_spent = state.expansions > limits::EXPANSIONS.min(state.first_expansion + limits::EXPANSIONS_OF_CALL);
        if is_spent || base.0.checked_add(length).is_none() || state.copied_tokens > limits::COPIED_TOKENS {
            self.stop_at_limit(name, "takes more steps");
            return name;
        }
        state.used_places += length;
        self.map.expansions.push(Expansion { base, definition, name, last });
        self.mention(name, last, definition);
        base
    }

    /// Makes a frame of the tokens from `start` on, which the macro `name` has given.
    #[inline]
    pub(super) fn push_frame(&mut self, name: Token, start: usize, place: Place) {
        let (end, state) = (self.expander.tokens.len(), &mut self.expander);
        state.copied_tokens += (end - start) as u64;
        match state.tokens.get_mut(start).filter(|_| !self.has_stopped) {
            Some(first) => *first = first.with(name.space()),
            None => {
                state.pending_space |= name.space();
                return state.tokens.truncate(start);
            }
        }
        state.frames.push(Frame { start, next: start, end, name: name.spelling(), place, last_space: 0 });
        self.spellings.entry_mut(name.spelling()).is_active = true;
    }

    /// Whether the stacks hold more than they may. That is reported.
    #[inline]
    pub(super) fn is_overfull(&mut self, place: Place) -> bool {
        if self.expander.tokens.len().max(self.expander.argument_tokens.len()) > limits::TOKENS_OF_CALL {
            self.stop_at_limit(place, "gives more tokens");
        }
        self.has_stopped
    }

    /// Replaces a call of the macro with this number, and says whether there is one.
    fn call(&mut self, name: Token, number: u32) -> bool {
        let own = &self.macros.definitions[number as usize];
        let (form, count, is_variadic) = (own.form, own.parameters.len(), own.is_variadic);
        let (arguments, argument_tokens) = (self.expander.arguments.len(), self.expander.argument_tokens.len());
        let (last, omits_variadic) = match form {
            Form::Object => (name.place, false),
            Form::Function => {
                let Some(opening) = self.take_parenthesis() else { return false };
                let Some(found) = self.read_arguments([name, opening], count, is_variadic) else {
                    self.expander.arguments.truncate(arguments);
                    self.expander.argument_tokens.truncate(argument_tokens);
                    return true;
                };
                found
            }
            Form::Builtin(builtin) => return self.call_builtin(name, number, builtin),
            Form::Unannounced(builtin) => return self.lexer.in_directive && self.call_builtin(name, number, builtin),
            Form::Poisoned => {
                self.report_poisoned(name);
                return false;
            }
        };
        let items = self.macros.definitions[number as usize].items.clone().unwrap_or_else(|| self.compile(number));
        let (items, base) = (items.start as usize..items.end as usize, self.begin_expansion(number, name.place, last));
        if self.recording.is_some() {
            self.note_body(number, items.clone());
        }
        let start;
        if self.macros.definitions[number as usize].is_plain {
            start = self.expander.tokens.len();
            let tokens =
                self.macros.items[items].iter().map(|item| item.token.at(base.plus(item.token.place.0 as usize)));
            self.expander.tokens.extend(tokens);
            self.push_frame(name, start, base);
        } else {
            let variadic = is_variadic.then(|| count as u16 - 1);
            for index in items.clone() {
                match self.macros.items[index].operand {
                    Operand::Expanded(own) => self.expand_argument(arguments + usize::from(own), name.place),
                    Operand::Option { .. } => self.expand_argument(arguments + count - 1, name.place),
                    _ => {}
                }
            }
            start = self.expander.tokens.len();
            let last_space = self.substitute(items, &Call { arguments, variadic, omits_variadic, base });
            let frames = self.expander.frames.len();
            self.push_frame(name, start, base);
            let state = &mut self.expander;
            *state.frames.get_mut(frames).map_or(&mut state.pending_space, |own| &mut own.last_space) |= last_space;
        }
        self.expander.arguments.truncate(arguments);
        self.expander.argument_tokens.truncate(argument_tokens);
        true
    }

    /// Takes the next token if it is `(`. A directive or the end of a file or an argument ends the search.
    pub(super) fn take_parenthesis(&mut self) -> Option<Token> {
        let is_next = loop {
            match self.expander.frames.last() {
                None => break self.lexer.is_before_parenthesis(&mut self.spellings),
                Some(frame) if frame.next < frame.end => break self.expander.tokens[frame.next].is(b'('),
                Some(frame) if frame.name == Spelling::END => break false,
                Some(_) => self.pop_frame(),
            }
        };
        is_next.then(|| self.next_unexpanded()).filter(|own| own.is(b'('))
    }

    /// Reads the arguments after the `(` onto the stack. Gives the place of the `)`, and whether the variable
    /// arguments are left out.
    fn read_arguments(
        &mut self,
        [name, opening]: [Token; 2],
        count: usize,
        is_variadic: bool,
    ) -> Option<(Place, bool)> {
        let mut separators = Vec::new();
        let (first, mut start) = (self.expander.arguments.len(), self.expander.argument_tokens.len());
        let (first_token, mut depth, mut has_macro) = (start, 0usize, false);
        let close = loop {
            let mut token = self.next_unexpanded();
            let state = &mut self.expander;
            let ends_argument = match token.spelling().0.try_into() {
                Ok(0) => {
                    self.error(name.place, format!("unterminated call of {}: its `)` is missing", self.describe(name)));
                    return None;
                }
                Ok(b'(') => {
                    depth += 1;
                    false
                }
                Ok(b')') if depth > 0 => {
                    depth -= 1;
                    false
                }
                Ok(b')') => true,
                Ok(b',') => depth == 0 && !(is_variadic && state.arguments.len() - first + 1 == count),
                _ => {
                    let entry = self.spellings.entry(token.spelling());
                    has_macro |= entry.definition != 0;
                    token = token.with(if entry.is_active { Token::UNAVAILABLE } else { 0 });
                    false
                }
            };
            if !ends_argument {
                state.argument_tokens.push(token);
                continue;
            }
            let written = std::mem::replace(&mut start, state.argument_tokens.len())..start;
            let expanded = (!std::mem::take(&mut has_macro)).then(|| written.clone());
            state.arguments.push(Argument { written, expanded });
            if self.partial.is_some() {
                separators.push(token);
            }
            if token.is(b')') {
                break token.place;
            }
        };
        let state = &mut self.expander;
        state.copied_tokens += (start - first_token) as u64;
        let (given, is_empty) = (state.arguments.len() - first, start == first_token);
        if is_variadic && given + 1 == count {
            state.arguments.push(Argument { written: start..start, expanded: Some(start..start) });
        } else if given != count && !(count == 0 && given == 1 && is_empty) {
            if self.partial.is_some() {
                self.put_back([name, opening], first, &separators);
                return None;
            }
            let (least, plural) =
                (count - usize::from(is_variadic), if count - usize::from(is_variadic) == 1 { "" } else { "s" });
            let at_least = if is_variadic { "at least " } else { "" };
            self.error(
                name.place,
                format!("{} takes {at_least}{least} argument{plural}, not {given}", self.describe(name)),
            );
            return None;
        }
        // With no other parameter, `f()` could be either. The strict dialects take it for an empty argument.
        let omits = given < count || count == 1 && is_empty && !self.standard.is_strict;
        (!self.is_overfull(name.place)).then_some((close, omits))
    }

    /// Leaves a call as it is written, from the argument `first` on. In a partial reading, a call that does not fit its
    /// macro may be meant for another configuration.
    #[cold]
    fn put_back(&mut self, [name, opening]: [Token; 2], first: usize, separators: &[Token]) {
        let state = &mut self.expander;
        let start = state.tokens.len();
        state.tokens.extend([name.with(Token::UNAVAILABLE), opening]);
        for (argument, &separator) in state.arguments[first..].iter().zip(separators) {
            state.tokens.extend(state.argument_tokens[argument.written.clone()].iter().copied().chain([separator]));
        }
        self.push_frame(name, start, name.place);
    }

    /// Replaces the macros of an argument, as if it were the rest of the file (C23 6.10.5.1).
    fn expand_argument(&mut self, index: usize, place: Place) {
        let state = &mut self.expander;
        let Argument { written, expanded: None } = state.arguments[index].clone() else { return };
        let (start, first) = (state.tokens.len(), state.argument_tokens.len());
        state.tokens.extend_from_slice(&state.argument_tokens[written]);
        state.frames.push(Frame {
            start,
            next: start,
            end: state.tokens.len(),
            name: Spelling::END,
            place,
            last_space: 0,
        });
        state.nesting += 1;
        if state.nesting > limits::NESTING || self.has_stopped {
            self.stop(place, format!("macros are nested in arguments deeper than the limit of {}", limits::NESTING));
        }
        let expand = |this: &mut Self| {
            while let token = this.next_expanded()
                && !token.is_end()
                && !this.is_overfull(place)
            {
                this.expander.argument_tokens.push(token);
            }
        };
        if self.expander.nesting.is_multiple_of(16) {
            stacker::maybe_grow(256 << 10, 4 << 20, || expand(self));
        } else {
            expand(self);
        }
        while self.expander.frames.last().is_some_and(|frame| frame.name != Spelling::END) {
            self.pop_frame();
        }
        self.pop_frame();
        let state = &mut self.expander;
        (state.nesting, state.pending_space) = (state.nesting - 1, 0);
        state.arguments[index].expanded = Some(first..state.argument_tokens.len());
    }
}
