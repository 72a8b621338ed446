//! The commands and their flags.

use super::messages::MessageFormat;
use crate::outline::Format;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// An exact, fast and extensible C front end
#[derive(Debug, Parser)]
#[command(name = "secateur", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
    /// How to write errors, which all go to standard error
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    pub(super) message_format: MessageFormat,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Resolve files to one tree each, and print only errors
    Check(Check),
    /// Print the tree, or the forest before it is pruned
    Parse(Parse),
    /// Print what each name and parenthesis was decided to be, as JSON Lines
    Facts(One),
    /// Print source text from the tree
    Print(Print),
    /// Print an attribute of the root
    Eval(Eval),
    /// Tools for grammar writers
    #[command(subcommand)]
    Grammar(GrammarCommand),
}

/// One of the ideas that make Secateur fast.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Idea {
    /// Copies take no slot, and unit productions no node (implies --interpret)
    Aliasing,
    /// Requirements are compiled into the parser's tables (implies --interpret)
    EarlyCuts,
    /// Conflicts are settled by looking further ahead (implies --interpret)
    Lookahead,
    /// Plain LR while there is one stack
    Hybrid,
}

#[derive(Debug, Args)]
pub(super) struct Reading {
    /// `c`, or the path of a module; repeat it to combine modules [default: by the file's ending]
    #[arg(long, value_name = "G")]
    pub(super) grammar: Vec<PathBuf>,
    /// The dialect, spelled as in gcc [default: gnu17]
    #[arg(long, value_name = "DIALECT")]
    pub(super) std: Option<String>,
    /// Read the input as this symbol (implies --interpret)
    #[arg(long, value_name = "SYMBOL")]
    pub(super) start: Option<String>,
    /// Use the interpreter for a shipped grammar
    #[arg(long)]
    pub(super) interpret: bool,
    /// Turn an optimization off, to see what it buys; the result is the same
    #[arg(long, value_enum, value_name = "IDEA", hide_short_help = true)]
    pub(super) without: Vec<Idea>,
    /// How many threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub(super) jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub(super) preprocessing: Preprocessing,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Preprocessing (with `$CC -E`, or `cc -E`)")]
pub(super) struct Preprocessing {
    /// Read files as they are, as for the endings .i and .ii
    #[arg(long)]
    pub(super) no_cpp: bool,
    /// Look for headers here
    #[arg(short = 'I', value_name = "FOLDER")]
    pub(super) folders: Vec<OsString>,
    /// Look for system headers here; also spelled -isystem
    #[arg(long, value_name = "FOLDER")]
    pub(super) isystem: Vec<OsString>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub(super) define: Vec<OsString>,
    /// Undefine a macro, after all -D
    #[arg(short = 'U', value_name = "NAME")]
    pub(super) undefine: Vec<OsString>,
    /// Read this header first; also spelled -include
    #[arg(long, value_name = "FILE")]
    pub(super) include: Vec<OsString>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum StatisticsFormat {
    Table,
    Json,
}

#[derive(Debug, Args)]
pub(super) struct Check {
    /// The files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// Print counts and times, summed over the files
    #[arg(long, value_enum, num_args = 0..=1, require_equals = true, default_missing_value = "table", value_name = "FORMAT")]
    pub(super) stats: Option<StatisticsFormat>,
    #[command(flatten)]
    pub(super) reading: Reading,
}

#[derive(Debug, Args)]
pub(super) struct One {
    /// The file; `-` is standard input
    pub(super) file: PathBuf,
    #[command(flatten)]
    pub(super) reading: Reading,
}

#[derive(Debug, Args)]
pub(super) struct Parse {
    /// How to show it
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: Format,
    /// Stop before pruning, and show every reading
    #[arg(long)]
    pub(super) forest: bool,
    /// Show these attributes on the nodes that have them
    #[arg(long, value_delimiter = ',', value_name = "A,B", conflicts_with = "forest")]
    pub(super) keep: Vec<String>,
    #[command(flatten)]
    pub(super) one: One,
}

#[derive(Debug, Args)]
pub(super) struct Print {
    /// Parenthesise operands and brace bodies, to show how the text was read
    #[arg(long)]
    pub(super) explicit: bool,
    #[command(flatten)]
    pub(super) one: One,
}

#[derive(Debug, Args)]
pub(super) struct Eval {
    /// The attribute
    #[arg(long, value_name = "A")]
    pub(super) attribute: String,
    #[command(flatten)]
    pub(super) one: One,
}

#[derive(Debug, Subcommand)]
pub(super) enum GrammarCommand {
    /// Report what is wrong with a grammar
    Check(Modules),
    /// Count its productions and rules
    Stats {
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        modules: Modules,
    },
    /// Print it with all its rules, the generated and aliased ones marked
    Expand(Modules),
}

#[derive(Debug, Args)]
pub(super) struct Modules {
    /// `c`, or the path of a module; several are combined
    #[arg(required = true, value_name = "G")]
    pub(super) modules: Vec<PathBuf>,
    /// Take this as the start symbol
    #[arg(long, value_name = "SYMBOL")]
    pub(super) start: Option<String>,
}

/// Gives a second dash to the long flags that compilers write with one.
pub(super) fn in_long_form(arguments: impl Iterator<Item = OsString>) -> impl Iterator<Item = OsString> {
    arguments.scan(false, |past_flags, argument| {
        *past_flags |= argument == "--";
        let rewritten = argument.to_str().filter(|_| !*past_flags).and_then(|text| {
            let (flag, rest) =
                ["-isystem", "-include", "-std"].into_iter().find_map(|flag| Some((flag, text.strip_prefix(flag)?)))?;
            Some(format!("-{flag}{}{rest}", if rest.is_empty() || rest.starts_with('=') { "" } else { "=" }))
        });
        Some(rewritten.map_or(argument, OsString::from))
    })
}
