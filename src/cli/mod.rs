//! The command line.

mod arguments;
mod batch;
mod debugging;
mod forest;
mod grammars;
mod heap;
mod inspection;
mod memory;
mod messages;
mod output;
mod session;
mod sources;
mod statistics;
mod threads;

pub use memory::OrExit;
pub(crate) use messages::render;

use crate::Error;
use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use messages::Messages;
use std::io::{self, Write};
use std::process::ExitCode;

/// How a command ended. The worst status of its files is the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// The input has errors, or stays ambiguous.
    Rejected = 1,
    /// A wrong call, or a file that cannot be read or written.
    Trouble = 2,
}

/// What stops a command, or the work on one file.
#[derive(Debug)]
enum Stop {
    Error(Error),
    Output(io::Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

type Outcome = Result<Status, Stop>;

/// Says what stopped the work.
fn conclude(outcome: Outcome, messages: Messages) -> Status {
    match outcome {
        Ok(status) => status,
        Err(Stop::Error(Error::Grammar(errors) | Error::Preprocessor(errors))) => messages.show(&errors),
        Err(Stop::Error(error)) => messages.trouble(&error.to_string()),
        Err(Stop::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::Success,
        Err(Stop::Output(error)) => messages.trouble(&format!("cannot write the output: {error}")),
    }
}

fn completions(shell: clap_complete::Shell, out: &mut dyn Write) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "secateur", &mut script);
    out.write_all(&script)?;
    Ok(Status::Success)
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let Arguments { command, message_format } = Arguments::parse_from(arguments::in_long_form(std::env::args_os()));
    let messages = Messages(message_format);
    let mut out = io::BufWriter::new(io::stdout());
    let outcome = match command {
        Command::Check(check) => sources::check(&check, messages, &mut out),
        Command::Parse(parse) => sources::parse(&parse, messages, &mut out),
        Command::Facts(one) => sources::facts(&one, messages, &mut out),
        Command::Print(print) => sources::print(&print, messages, &mut out),
        Command::Eval(eval) => sources::eval(&eval, messages, &mut out),
        Command::Forest(save) => forest::run(&save, messages),
        Command::Batch(batch) => batch::run(&batch, messages, &mut out),
        Command::Explain(explain) => inspection::explain(&explain, &mut out),
        Command::View(view) => inspection::view(&view, messages),
        Command::Debug(debug) => debugging::debug(debug, &mut out),
        Command::Completions { shell } => completions(shell, &mut out),
        Command::Grammar(command) => grammars::run(&command, messages, &mut out),
    };
    let flushed = out.flush().map(|()| Status::Success).map_err(Stop::Output);
    let failed_to_write = matches!(outcome, Err(Stop::Output(_)));
    let status = conclude(outcome, messages);
    ExitCode::from(if failed_to_write { status } else { status.max(conclude(flushed, messages)) } as u8)
}
