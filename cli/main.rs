//! The `secateur` program: its arguments, its messages and its threads. The library does the rest.

mod arguments;
mod batch;
mod choice;
mod debugging;
mod folders;
mod forest;
mod grammars;
mod heap;
mod inspection;
mod memory;
mod messages;
mod missing;
mod output;
mod session;
mod sources;
mod statistics;
mod status;
mod threads;

use arguments::{Arguments, Command};
use messages::{Messages, conclude};
use status::{Status, Stop};
use std::io::{self, Write};
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: memory::OrExit<std::alloc::System> = memory::OrExit(std::alloc::System);

fn main() -> ExitCode {
    let Arguments { command, message_format } = match Arguments::parse(std::env::args_os().skip(1)) {
        Ok(arguments) => arguments,
        Err(text) => {
            _ = io::stderr().write_all(text.as_bytes());
            return ExitCode::from(Status::Trouble as u8);
        }
    };
    let messages = Messages(message_format);
    let mut out = io::BufWriter::new(io::stdout());
    let outcome = match command {
        Command::Check(check) => sources::check(&check, messages, &mut out),
        Command::Parse(parse) => sources::parse(&parse, messages, &mut out),
        Command::Facts(facts) => sources::facts(&facts, messages, &mut out),
        Command::Print(print) => sources::print(&print, messages, &mut out),
        Command::Preprocess(preprocess) => sources::preprocess(&preprocess, messages),
        Command::Eval(eval) => sources::eval(&eval, messages, &mut out),
        Command::Forest(save) => forest::run(&save, messages),
        Command::Batch(batch) => batch::run(&batch, messages, &mut out),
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
    ExitCode::from(if failed_to_write { status } else { status.max(conclude(flushed, messages)) } as u8)
}
