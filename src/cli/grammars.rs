//! The commands for grammar writers.

use super::arguments::{GrammarCommand, Modules};
use super::messages::Messages;
use super::statistics::write_figures;
use super::{Outcome, Status};
use crate::Diagnostic;
use crate::generate::generate;
use crate::grammar::{Tuning, compile};
use secateur_compiler::report::Counts;
use serde_json::json;
use std::io::Write;

pub(super) fn run(command: &GrammarCommand, messages: Messages, out: &mut dyn Write) -> Outcome {
    let (GrammarCommand::Check(modules)
    | GrammarCommand::Stats { modules, .. }
    | GrammarCommand::Expand(modules)
    | GrammarCommand::Build { modules, .. }) = command;
    let Modules { modules, start } = modules;
    let tuning = Tuning { start: start.as_deref(), ..Tuning::default() };
    match command {
        GrammarCommand::Check(_) => {
            let compiled = compile(modules, tuning)?;
            messages.show(&Diagnostic::in_grammar(&compiled.files, &compiled.grammar.warnings));
        }
        GrammarCommand::Build { output, .. } => drop(generate(modules, tuning, output)?),
        &GrammarCommand::Stats { json, .. } => {
            let Counts { lines, symbols, productions, transparent, written, generated, aliased, states, conflicts } =
                compile(modules, tuning)?.counts();
            let counts = [
                ("lines", lines),
                ("symbols", symbols),
                ("productions", productions),
                ("transparent", transparent),
                ("written", written),
                ("generated", generated),
                ("aliased", aliased),
                ("states", states),
                ("conflicts", conflicts),
            ];
            write_figures(counts.into_iter().map(|(name, count)| (name, json!(count))), json, out)?;
        }
        GrammarCommand::Expand(_) => {
            let mut text = String::new();
            compile(modules, tuning)?.expand(&mut text).map_err(std::io::Error::other)?;
            out.write_all(text.as_bytes())?;
        }
    }
    Ok(Status::Success)
}
