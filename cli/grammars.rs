//! The commands for grammar writers.

use crate::arguments::{GrammarAction, GrammarCommand};
use crate::messages::Messages;
use crate::statistics::write_figures;
use crate::status::{Outcome, Status};
use secateur::unstable::grammars::{Counts, Tuning, compile, generate, warnings};
use serde_json::json;
use std::io::Write;

pub(super) fn run(command: &GrammarCommand, messages: Messages, out: &mut dyn Write) -> Outcome {
    let GrammarCommand { action, modules, start } = command;
    let tuning = Tuning { start: start.as_deref(), ..Tuning::default() };
    match action {
        GrammarAction::Check => _ = messages.show(&warnings(&compile(modules, tuning)?)),
        GrammarAction::Build { output } => drop(generate(modules, tuning, output)?),
        &GrammarAction::Stats { json } => {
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
        GrammarAction::Expand => {
            let mut text = String::new();
            compile(modules, tuning)?.expand(&mut text).map_err(std::io::Error::other)?;
            out.write_all(text.as_bytes())?;
        }
    }
    Ok(Status::Success)
}
