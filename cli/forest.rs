//! `forest`

use crate::arguments::Save;
use crate::messages::Messages;
use crate::output::{keep_input, write_whole};
use crate::session::Session;
use crate::status::{Outcome, Stop};
use secateur::unstable::forests::{self, Header};
use secateur::{Diagnostic, Source};

/// A saved forest, with the number of its tokens and the errors of a text that does not parse.
pub(super) struct Saved {
    pub(super) bytes: Vec<u8>,
    pub(super) tokens: usize,
    pub(super) errors: Vec<Diagnostic>,
}

pub(super) fn run(save: &Save, messages: Messages) -> Outcome {
    let file = &save.one.file;
    keep_input(file, &save.output)?;
    let session = Session::new(&save.one.reading, file)?;
    let source = session.read(file)?;
    messages.show(source.warnings());
    let saved = of(&session, source)?;
    let status = messages.show(&saved.errors);
    write_whole(&save.output, |out| out.write_all(&saved.bytes))?;
    Ok(status)
}

pub(super) fn of(session: &Session<'_>, source: Source) -> Result<Saved, Stop> {
    let lexed = session.lex(source)?;
    let modules = session.choice.modules.iter().map(|module| module.display().to_string()).collect();
    let header = Header {
        name: lexed.source().name().to_owned(),
        modules,
        dialect: session.choice.dialect.clone(),
        ..Header::default()
    };
    let (bytes, is_whole) = forests::save(&lexed, &header)?;
    let tokens = lexed.token_count();
    // Whether a syntax error in a deferred child counts is known only once the forest is pruned.
    let errors = if is_whole {
        Vec::new()
    } else {
        session.grammar.resolve(lexed.into_source(), &session.options)?.diagnostics()
    };
    Ok(Saved { bytes, tokens, errors })
}
