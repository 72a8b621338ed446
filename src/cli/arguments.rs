//! The commands and their flags.

use super::messages::MessageFormat;
use crate::Error;
use crate::outline::Format;
use crate::preprocess::Flag;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  secateur check -I include src/*.c
  secateur parse --format json main.c
  secateur facts --std=c++14 shapes.cpp
  secateur batch build/compile_commands.json --out results --emit facts

Exit status: 0, one tree for each file; 1, errors in the input; 2, a wrong call, or a file that cannot be read or written.
NO_COLOR turns colours off.";

/// An exact, fast and extensible front end for C and C++
#[derive(Debug, Parser)]
#[command(name = "secateur", version, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
    /// How to write errors, which all go to standard error
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    pub(super) message_format: MessageFormat,
}

// Deferred, so that a run builds the flags of its own command alone.
#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub(super) enum Command {
    /// Resolve files to one tree each, and print only errors
    #[command(
        after_help = "Examples:\n  secateur check -I include -DNDEBUG src/*.c\n  cc -E main.c | secateur check --no-cpp -"
    )]
    Check(Check),
    /// Print the tree, or the forest before it is pruned
    #[command(
        after_help = "Examples:\n  secateur parse --format json main.c\n  secateur parse --forest --format dot main.c | dot -Tsvg > forest.svg"
    )]
    Parse(Parse),
    /// Print what each name and parenthesis was decided to be, as JSON Lines
    #[command(after_help = "Examples:\n  secateur facts main.c | grep declares-function")]
    Facts(One),
    /// Print source text from the tree
    #[command(after_help = "Examples:\n  secateur print --explicit main.c")]
    Print(Print),
    /// Print an attribute of the root
    #[command(
        after_help = "Examples:\n  echo '6 * 7' | secateur eval --grammar desk-calculator.ag --attribute value -"
    )]
    Eval(Eval),
    /// Save the forest before it is pruned; every command takes such a file
    #[command(after_help = "Examples:\n  secateur forest main.c -o main.forest\n  secateur facts main.forest")]
    Forest(Save),
    /// Resolve folders, files, saved forests or a compile_commands.json
    #[command(
        after_help = "Examples:\n  secateur batch -I include src\n  secateur batch build/compile_commands.json --out results --emit facts"
    )]
    Batch(Batch),
    /// Show the readings at a place, and the rule that cut each
    #[command(after_help = "Examples:\n  secateur explain main.c:12\n  secateur explain main.c:12:9")]
    Explain(super::inspection::Explain),
    /// Write a page on which to explore the forest, its rules and its values
    #[command(
        after_help = "Examples:\n  secateur view main.c -o page.html\n  secateur view main.c --function main --format dot"
    )]
    View(super::inspection::View),
    /// Find a wrong rule by answering questions, or by comparing with another version of the grammar
    #[command(
        after_help = "Examples:\n  secateur debug --grammar mine.ag --attribute value input\n  secateur debug --grammar mine/c.ag --reference c --shrink main.c"
    )]
    Debug(super::debugging::Debug),
    /// Tools for grammar writers
    #[command(subcommand)]
    Grammar(GrammarCommand),
    /// Print the script that completes these commands in a shell
    #[command(
        after_help = "Examples:\n  secateur completions bash > ~/.local/share/bash-completion/completions/secateur"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// One of the ideas that make Secateur fast.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Idea {
    /// Copies take no slot, and unit productions no node (implies --interpret)
    Aliasing,
    /// Requirements are compiled into the parser's tables (implies --interpret)
    EarlyCuts,
    /// Conflicts are settled by looking further ahead
    Lookahead,
    /// Plain LR while there is one stack
    Hybrid,
    /// A file is visited while it is parsed
    Streaming,
}

#[derive(Debug, Args)]
pub(super) struct Reading {
    /// `c`, `cxx` or the path of a module; repeat it to combine modules [default: by the file's ending]
    #[arg(long, value_name = "G")]
    pub(super) grammar: Vec<PathBuf>,
    /// The dialect, spelled as in gcc [default: gnu17, or gnu++17]
    #[arg(long, value_name = "DIALECT")]
    pub(super) std: Option<String>,
    /// Read the input as this symbol (implies --interpret)
    #[arg(long, value_name = "SYMBOL")]
    pub(super) start: Option<String>,
    /// Use the interpreter for a shipped grammar
    #[arg(long)]
    pub(super) interpret: bool,
    /// Hold every attribute to the invariant that it is declared with
    #[arg(long, hide_short_help = true)]
    pub(super) check_invariants: bool,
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

impl Preprocessing {
    pub(super) fn flags(&self) -> Result<Vec<Flag>, Error> {
        let mut flags = Vec::new();
        for (flag, paths) in [("-I", &self.folders), ("-isystem", &self.isystem), ("-include", &self.include)] {
            flags.extend(paths.iter().map(|path| Flag::Path(flag, path.into())));
        }
        for (flag, values) in [("-D", &self.define), ("-U", &self.undefine)] {
            for value in values {
                let refusal = || Error::Usage(format!("{flag} needs the name of a macro, not `{}`", value.display()));
                flags.push(Flag::for_macro(flag, value).ok_or_else(refusal)?);
            }
        }
        Ok(flags)
    }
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
    /// Replace each extension with what it stands for
    #[arg(long)]
    pub(super) lower: bool,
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

#[derive(Debug, Args)]
pub(super) struct Save {
    /// Where to save it; `-` is standard output
    #[arg(short, long, value_name = "X.forest")]
    pub(super) output: PathBuf,
    #[command(flatten)]
    pub(super) one: One,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Emit {
    /// What `facts` prints
    Facts,
    /// What `parse` prints
    Tree,
    /// What `forest` saves
    Forest,
}

#[derive(Debug, Args)]
pub(super) struct Batch {
    /// Folders, files, saved forests and compilation databases
    #[arg(required = true, value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
    /// Write report.jsonl and the results here; what is there already is not done again
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,
    /// Write this for each input
    #[arg(long, value_enum, requires = "out")]
    pub(super) emit: Option<Emit>,
    /// How to write a tree
    #[arg(long, value_enum, default_value_t, requires = "emit")]
    pub(super) format: Format,
    /// Do only one of N parts; count them from 1 or from 0
    #[arg(long, value_name = "I/N")]
    pub(super) shard: Option<Shard>,
    #[command(flatten)]
    pub(super) reading: Reading,
}

/// One of `count` parts of a batch. Part 0 is another name for the last.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    /// Whether it has the input with this index, from 0.
    pub(super) fn has(self, index: usize) -> bool {
        index % self.count + 1 == self.number
    }
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once('/').map(|(number, count)| (number.parse(), count.parse())) {
            Some((Ok(0), Ok(count @ 1..))) => Ok(Self { number: count, count }),
            Some((Ok(number @ 1..), Ok(count))) if number <= count => Ok(Self { number, count }),
            _ => Err("write it like 2/8, with the first number at most the second"),
        }
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}-of-{}", self.number, self.count)
    }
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
    /// Write its evaluator as Rust, for `secateur::include_grammar!`
    Build {
        /// The file to write; the large tables go into files beside it
        #[arg(short, long, value_name = "FILE.rs")]
        output: PathBuf,
        #[command(flatten)]
        modules: Modules,
    },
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
