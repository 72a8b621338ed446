//! The algorithmic debugger, after Sassa and Ookubo, "Systematic debugging method for attribute
//! grammar description", with both of their extensions.
//!
//! A synthesized attribute of a node is a function of the node's text and of the inherited values
//! that it uses. These calls nest, and make the computation tree. Each question is about the call
//! that holds nearest to half of the rules that are still suspect.
//!
//! The departures: `ok` counts as a synthesized attribute, so a wrong tree can be debugged like a
//! wrong value; the search can begin at any value; and another version of the grammar can answer.

mod computation;
mod question;
mod reference;
mod search;
mod shrink;
mod suspect;
mod symptom;

pub use question::{Answer, Question};
pub use shrink::{Shrunk, shrink};
pub use suspect::Suspect;
pub use symptom::Start;

use crate::citation::Citation;
use crate::trace::{Slot, Trace};
use hashbrown::HashMap;
use reference::Reference;
use search::Search;
use suspect::suspects;

/// What a person can do at a question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    /// Answer it.
    Answer(Answer),
    /// Take back the last answer.
    Undo,
    /// Have it asked again, with nothing left out.
    More,
    /// End with the rules that are suspect so far.
    Stop,
}

/// The end of a search.
#[derive(Debug, Default)]
pub struct Diagnosis {
    /// How many questions were answered.
    pub questions: usize,
    /// The rules that may be wrong.
    pub suspects: Vec<Suspect>,
    /// The functions that they call, each with its name.
    pub functions: Vec<(String, Citation)>,
    /// Generated copies that had a part in the result. A rule may be missing in place of one.
    pub copies: Vec<Citation>,
}

/// A search for the cause of one wrong value.
pub struct Debugger<'d, 'a> {
    trace: &'d mut Trace<'a>,
    search: Search,
    symptom: Slot,
}

impl<'d, 'a> Debugger<'d, 'a> {
    /// Begins at what the user says is wrong.
    pub fn new(trace: &'d mut Trace<'a>, start: Start<'_>) -> Result<Self, String> {
        let symptom = symptom::named(trace, start)?;
        Self::at(trace, symptom)
    }

    /// Begins at the first thing that another version of the grammar does otherwise, if there is one.
    pub fn against(
        trace: &'d mut Trace<'a>,
        reference: &mut Trace<'_>,
        start: Start<'_>,
    ) -> Result<Option<Self>, String> {
        let symptom = symptom::differing(trace, &mut Reference::new(reference), start)?;
        symptom.map(|symptom| Self::at(trace, symptom)).transpose()
    }

    fn at(trace: &'d mut Trace<'a>, symptom: Slot) -> Result<Self, String> {
        Ok(Self { search: Search::new(trace, symptom)?, trace, symptom })
    }

    /// What is wrong, on one line.
    pub fn symptom(&mut self) -> String {
        symptom::describe(self.trace, self.symptom)
    }

    /// Asks a person, and never the same thing twice.
    pub fn ask(mut self, mut person: impl FnMut(&Question) -> Reply) -> Diagnosis {
        // For each answer that stands, its question, and how many answers the search had before it.
        let mut given: Vec<(u64, usize)> = Vec::new();
        let (mut known, mut whole) = (HashMap::new(), false);
        while let Some((call, suspects)) = self.search.next(self.trace) {
            let question = Question::new(
                self.trace,
                &self.search.calls,
                call,
                given.len() + 1,
                suspects,
                std::mem::take(&mut whole),
            );
            if let Some(&answer) = known.get(&question.identity) {
                self.search.answer(call, answer);
                continue;
            }
            match person(&question) {
                Reply::Answer(answer) => {
                    // An input that is wrong here can be right at another place.
                    known.insert(
                        question.identity,
                        if let Answer::WrongInput(_) = answer { Answer::Unknown } else { answer },
                    );
                    given.push((question.identity, self.search.answers()));
                    self.search.answer(call, answer);
                }
                Reply::Undo => {
                    if let Some((identity, before)) = given.pop() {
                        known.remove(&identity);
                        self.search.take_back(before);
                    }
                }
                Reply::More => whole = true,
                Reply::Stop => break,
            }
        }
        let (rules, copies) = self.search.suspects(self.trace);
        let suspects = suspects(self.trace, if rules.is_empty() { &copies } else { &rules });
        let mut copies: Vec<_> =
            copies.iter().filter(|_| !rules.is_empty()).filter_map(|&slot| self.trace.cite(slot)).collect();
        copies.sort();
        let texts: Vec<_> = suspects.iter().map(|suspect| suspect.rule.text.clone()).collect();
        Diagnosis {
            questions: given.len(),
            suspects,
            functions: self.trace.subject.rules.cite_named(&texts, false),
            copies,
        }
    }

    /// Takes the answers from another version of the grammar. `watch` sees each.
    pub fn consult(mut self, reference: &mut Trace<'_>, mut watch: impl FnMut(&Question, Answer)) -> Diagnosis {
        let (mut reference, mut wrong) = (Reference::new(reference), self.symptom);
        while let Some((call, suspects)) = self.search.next(self.trace) {
            let number = self.search.answers() + 1;
            let (answer, shown_wrong) = reference.answer(self.trace, &self.search.calls.all[call]);
            watch(&Question::new(self.trace, &self.search.calls, call, number, suspects, false), answer);
            self.search.answer(call, answer);
            wrong = shown_wrong.unwrap_or(wrong);
        }
        Diagnosis {
            questions: self.search.answers(),
            suspects: reference.suspects(self.trace, wrong),
            ..Diagnosis::default()
        }
    }
}
