//! `explain` and `view`.

use crate::arguments::{Explain, One, View, ViewFormat};
use crate::messages::Messages;
use crate::output::{keep_input, write_whole};
use crate::session::Session;
use crate::status::{Outcome, Status};
use secateur::Error;
use secateur::unstable::evidence::evidence;
use secateur::unstable::inspection::trace::{Arena, Trace};
use secateur::unstable::inspection::view::Narrowing;
use secateur::unstable::inspection::{self, Rules, with_subject};
use secateur::unstable::sources::is_partial;
use secateur::unstable::{grammars, units};
use std::io::{self, IsTerminal, Write};

pub(super) fn wants_colour() -> bool {
    io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// The rules of a session's grammar, as data.
pub(super) fn rules<'s>(session: &'s Session<'_>) -> Result<Rules<'s>, Error> {
    inspection::rules(&session.grammar, &session.choice.modules, &session.choice.flags, &session.options)
}

pub(super) fn explain(explain: &Explain, out: &mut dyn Write) -> Outcome {
    let Explain { place, one: One { file, reading } } = explain;
    let session = Session::new(reading, file)?;
    let (rules, source) = (rules(&session)?, session.read(file)?);
    let (explanation, evidence) = if is_partial(&session.grammar) {
        let unit = session.grammar.resolve(source, &session.options)?;
        (inspection::explain(rules, units::lexed(&unit), *place, wants_colour())?, evidence(&unit, *place))
    } else {
        (inspection::explain(rules, &session.lex(source)?, *place, wants_colour())?, Vec::new())
    };
    out.write_all(explanation.text.as_bytes())?;
    if !evidence.is_empty() {
        writeln!(out, "\n{}", evidence.join("\n"))?;
    }
    Ok(if explanation.resolved { Status::Success } else { Status::Rejected })
}

pub(super) fn view(view: &View, messages: Messages) -> Outcome {
    let One { file, reading } = &view.one;
    keep_input(file, &view.output)?;
    let mut session = Session::new(reading, file)?;
    // The page is for one grammar.
    session.choice.is_open = false;
    let rules = rules(&session)?;
    let with_facts = view.function.is_some() && grammars::has_facts(&session.grammar);
    let unit = session.resolve_last(file, &session.options.clone().facts(with_facts))?;
    let declared = unit.facts().filter(|fact| fact.kind() == "declares-function").map(|fact| fact.offset());
    let declared = with_facts.then(|| declared.collect());
    let narrowing = Narrowing { lines: view.lines.clone(), function: view.function.as_deref(), declared };
    let status = messages.show(&messages.diagnostics(&unit));
    let text = with_subject(rules, units::lexed(&unit), |subject| {
        let arena = Arena::default();
        let mut trace = Trace::new(subject, &arena).with_shortcuts();
        let mut shown = inspection::view::View::new(&mut trace, &narrowing)?;
        if let Some(shortfall) = shown.shortfall() {
            _ = writeln!(io::stderr(), "secateur: note: {shortfall}");
        }
        Ok(match view.format {
            ViewFormat::Html => shown.page(),
            ViewFormat::Dot => shown.dot(),
        })
    });
    let text = text.map_err(Error::Usage)?;
    write_whole(&view.output, |out| out.write_all(text.as_bytes()))?;
    Ok(status)
}
