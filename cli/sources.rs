//! The commands that read one source.

use crate::arguments::{Eval, Facts, One, Parse, Preprocess, Print};
use crate::messages::Messages;
use crate::output::{keep_input, write_whole};
use crate::session::{Session, preprocessor};
use crate::status::Outcome;
use secateur::unstable::forests::with_forest;
use secateur::unstable::units::{has_errors, write_facts, write_source, write_tree};
use secateur::{Datum, Options, Unit};
use std::io::{self, Write};

/// Resolves one file, shows its errors, and writes what there is of it.
fn with_unit(
    one: &One,
    messages: Messages,
    ask: impl FnOnce(Options) -> Options,
    write: impl FnOnce(&Unit<'_>) -> io::Result<()>,
) -> Outcome {
    let session = Session::new(&one.reading, &one.file)?;
    let unit = session.resolve_last(&one.file, &ask(session.options.clone()))?;
    let status = messages.show(&messages.diagnostics(&unit));
    match write(&unit) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(status),
    }
}

pub(super) fn parse(parse: &Parse, messages: Messages, out: &mut dyn Write) -> Outcome {
    if !parse.forest {
        let keep = |options| parse.keep.iter().fold(options, Options::keep);
        return with_unit(&parse.one, messages, keep, |unit| write_tree(unit, parse.format, parse.only, out));
    }
    let session = Session::new(&parse.one.reading, &parse.one.file)?;
    let lexed = session.lex_for_rules(session.read(&parse.one.file)?)?;
    messages.show(lexed.source().warnings());
    with_forest(&lexed, |forest, errors| {
        let status = messages.show(&errors);
        forest.write(&lexed, parse.format, out)?;
        Ok(status)
    })
}

pub(super) fn facts(facts: &Facts, messages: Messages, out: &mut dyn Write) -> Outcome {
    let ask = |options: Options| {
        facts
            .only
            .into_iter()
            .fold(options.facts(true).macros(facts.macros).types(facts.one.reading.has_types), Options::only)
    };
    with_unit(&facts.one, messages, ask, |unit| write_facts(unit, out))
}

pub(super) fn preprocess(preprocess: &Preprocess, messages: Messages) -> Outcome {
    let Preprocess { is_plain, definitions, output, one: One { file, reading } } = preprocess;
    keep_input(file, output)?;
    crate::heap::prepare();
    let (session, mut outcome) = (Session::for_preprocessing(reading, file)?, Ok(Vec::new()));
    let input = session.input(file)?;
    let written = write_whole(output, |out| {
        match preprocessor(reading).print(&session.grammar, input, *is_plain, *definitions, out) {
            Ok(warnings) => outcome = Ok(warnings?),
            Err(error) => outcome = Err(error),
        }
        // A file is not replaced by a part of the text.
        if outcome.is_ok() { Ok(()) } else { Err(io::ErrorKind::InvalidData.into()) }
    });
    let status = messages.show(&outcome?);
    written?;
    Ok(status)
}

pub(super) fn print(print: &Print, messages: Messages, out: &mut dyn Write) -> Outcome {
    let styles: &[&str] = if print.explicit { &["explicit"] } else { &[] };
    with_unit(
        &print.one,
        messages,
        |options| options,
        |unit| {
            // What an extension stands for is not known where it has an error.
            let lower = print.lower && !has_errors(unit);
            write_source(unit, styles, lower, print.only, out)
        },
    )
}

pub(super) fn eval(eval: &Eval, messages: Messages, out: &mut dyn Write) -> Outcome {
    let write = |unit: &Unit<'_>| match unit.result(&eval.attribute).filter(|_| !has_errors(unit)) {
        Some(Datum::Text(text)) => writeln!(out, "{}", text.strip_suffix('\n').unwrap_or(text)),
        Some(value) => writeln!(out, "{value}"),
        None => Ok(()),
    };
    with_unit(&eval.one, messages, |options| options.result(&eval.attribute), write)
}
