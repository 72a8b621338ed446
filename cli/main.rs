//! The `secateur` program: its arguments, its messages and its threads. The library does the rest.

pub(crate) mod arguments;
pub(crate) mod batch;
pub(crate) mod check;
pub(crate) mod choice;
pub(crate) mod debugging;
pub(crate) mod folders;
pub(crate) mod forest;
pub(crate) mod grammars;
pub(crate) mod heap;
pub(crate) mod inspection;
pub(crate) mod isolation;
pub(crate) mod jobs;
pub(crate) mod memory;
pub(crate) mod messages;
pub(crate) mod missing;
pub(crate) mod output;
pub(crate) mod sarif;
pub(crate) mod search;
pub(crate) mod session;
pub(crate) mod sources;
pub(crate) mod statistics;
pub(crate) mod status;
pub(crate) mod threads;
pub(crate) mod verdict;

use arguments::{Arguments, Command};
use messages::{Messages, conclude};
use status::{Status, Stop};
use std::io::{self, Write};
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: memory::OrExit<std::alloc::System> = memory::OrExit(std::alloc::System);

fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os().skip(1)))
}

/// Runs the words that follow the program's name, and gives the exit status. The Python package calls this too.
pub(crate) fn run(words: impl Iterator<Item = std::ffi::OsString>) -> u8 {
    let Arguments { command, message_format, error_limit } = match Arguments::parse(words) {
        Ok(arguments) => arguments,
        Err(text) => {
            _ = io::stderr().write_all(text.as_bytes());
            return Status::Trouble as u8;
        }
    };
    let messages = Messages { format: message_format, limit: error_limit };
    let mut out = io::BufWriter::new(io::stdout());
    let outcome = match command {
        Command::Check(check) => check::run(&check, messages, &mut out),
        Command::Parse(parse) => sources::parse(&parse, messages, &mut out),
        Command::Facts(facts) => sources::facts(&facts, messages, &mut out),
        Command::Print(print) => sources::print(&print, messages, &mut out),
        Command::Preprocess(preprocess) => sources::preprocess(&preprocess, messages),
        Command::Eval(eval) => sources::eval(&eval, messages, &mut out),
        Command::Forest(save) => forest::run(&save, messages),
        Command::Batch(batch) => batch::run(&batch, messages, &mut out),
        Command::Search(query) => search::run(&query, messages, &mut out),
        Command::Explain(explain) => inspection::explain(&explain, &mut out),
        Command::View(view) => inspection::view(&view, messages),
        Command::Debug(debug) => debugging::debug(debug, &mut out),
        Command::Show(text) => out.write_all(text.as_bytes()).map(|()| Status::Success).map_err(Stop::Output),
        Command::Grammar(command) => grammars::run(&command, messages, &mut out),
    };
    let flushed = out.flush().map(|()| Status::Success).map_err(Stop::Output);
    missing::report(messages);
    let failed_to_write = matches!(outcome, Err(Stop::Output(_)));
    let status = conclude(outcome, messages);
    (if failed_to_write { status } else { status.max(conclude(flushed, messages)) }) as u8
}
