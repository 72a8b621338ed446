//! The questions that rules ask about tokens and names, which a trace notes.

use super::store::Store;
use super::trace::{Answer, Question};
use super::word::Value;
use crate::ids::{NameId, TokenId};

impl<'a> Store<'a> {
    /// The token that a value stands for, where that bears on no result but an error.
    #[inline]
    pub(crate) fn token(&self, value: Value<'a>) -> TokenId {
        self.labels.token(value.as_token())
    }

    /// The token that a rule asks a question about.
    #[inline]
    pub(super) fn asked(&mut self, value: Value<'a>, question: impl FnOnce(TokenId) -> Question) -> TokenId {
        if let Some(trace) = &mut self.trace {
            trace.note_question(question(value.as_token()));
        }
        self.token(value)
    }

    /// What an earlier pass over the text has learned of a name.
    pub(super) fn learned(&mut self, name: NameId) -> Option<i64> {
        if let Some(trace) = &mut self.trace {
            trace.note_question(Question::Learned(name));
        }
        self.source?.1.learned.get(&name).copied()
    }

    /// The name of a token that is not being visited.
    #[cold]
    pub(super) fn name_elsewhere(&mut self, value: Value<'a>) -> NameId {
        self.stand_ins.and_then(|all| all.name(value.as_token())).unwrap_or_else(|| {
            let token = self.asked(value, Question::Name);
            self.source.map_or(NameId(0), |(_, tokens)| tokens.name(token))
        })
    }

    /// Whether one token comes before another, of which at least one is not being visited.
    #[cold]
    pub(super) fn precedes_elsewhere(&mut self, a: Value<'a>, b: Value<'a>) -> bool {
        // A stretch is given only tokens that come before all of its own.
        if self.labels.visited(a).or(self.labels.visited(b)).is_none() {
            self.asked(a, |a| Question::Order(a, b.as_token()));
        }
        self.token(a) < self.token(b)
    }

    /// The token of a value, for a rule that counts the tokens from or up to it. Only inside the stretch that is being
    /// visited are those the same in each input.
    #[inline]
    pub(super) fn counted(&mut self, value: Value<'a>) -> TokenId {
        self.labels.visited(value).unwrap_or_else(|| {
            if let Some(trace) = &mut self.trace {
                trace.has_gap |= value.is_true();
            }
            self.token(value)
        })
    }

    /// The value for a token that a rule has reached by counting, or for none.
    #[inline]
    pub(super) fn reached(&mut self, token: Option<TokenId>) -> Value<'a> {
        let token = token.filter(|own| self.source.is_some_and(|source| source.1.all().contains(&own.0)));
        token.and_then(|own| self.labels.shared_value(own)).unwrap_or_else(|| {
            if let Some(trace) = &mut self.trace {
                trace.has_gap = true;
            }
            token.map_or(Value::ZERO, |own| self.labels.value_of_any(own))
        })
    }

    /// Notes that a rule depends on the spelling or the number of a name.
    #[inline]
    pub(super) fn spell_name(&mut self) {
        if let Some(trace) = &mut self.trace {
            trace.spells_names = true;
        }
    }

    pub(crate) fn answer(&self, question: Question) -> Answer {
        let Some((text, tokens)) = self.source else { return Answer::default() };
        let token = |label| Some(self.labels.token(label)).filter(|own| tokens.all().contains(&own.0));
        let bytes = |token| tokens.bytes(text, token).into();
        let answer = match question {
            Question::Name(own) => token(own).map(|own| (tokens.name(own).0.into(), Default::default())),
            Question::Text(own) => token(own).map(|own| (0, bytes(own))),
            Question::Next(own) => token(own).map(|own| {
                let next = TokenId(own.0 + 1);
                let touches = tokens.span(own).end == tokens.start(next);
                (i64::from(touches) + 2 * i64::from(tokens.ends_line(text, own)), bytes(next))
            }),
            Question::Beside(own, by) => token(own).and_then(|own| tokens.beside(own, by)).map(|own| (0, bytes(own))),
            Question::Extras(own) => token(own).map(|own| {
                let before = tokens.extras().iter().take_while(|extra| extra.span.start < tokens.start(own));
                (0, before.flat_map(|extra| &text[extra.span.range()]).copied().collect())
            }),
            Question::Order(a, b) => Some((i64::from(token(a) < token(b)), Default::default())),
            Question::Learned(name) => tokens.learned.get(&name).map(|&set| (set + 1, Default::default())),
        };
        answer.map(|(number, text)| Answer { number, text }).unwrap_or_default()
    }
}
