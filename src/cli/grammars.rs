//! The commands for grammar writers.

use super::arguments::{GrammarCommand, Modules};
use super::messages::Messages;
use super::statistics::write_figures;
use super::{Outcome, Status};
use crate::grammar::{Tuning, compile};
use secateur_compiler::report::Counts;
use serde_json::json;
use std::io::Write;

pub(super) fn run(command: &GrammarCommand, _messages: Messages, out: &mut dyn Write) -> Outcome {
    let (GrammarCommand::Check(modules) | GrammarCommand::Stats { modules, .. } | GrammarCommand::Expand(modules)) =
        command;
    let Modules { modules, start } = modules;
    let compiled = compile(modules, Tuning { start: start.as_deref(), ..Tuning::default() })?;
    match command {
        GrammarCommand::Check(_) => {}
        &GrammarCommand::Stats { json, .. } => {
            let Counts { lines, symbols, productions, transparent, written, generated, aliased, states, conflicts } =
                compiled.counts();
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
            compiled.expand(&mut text).map_err(std::io::Error::other)?;
            out.write_all(text.as_bytes())?;
        }
    }
    Ok(Status::Success)
}
