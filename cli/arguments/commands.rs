//! Each command with its arguments as typed values. `table` says what they mean.

use super::parser::{Given, Purpose};
use super::places::{self, LineAndColumn};
use super::schema::Flag;
use super::{completions, help, table};
use secateur::Only;
use secateur::unstable::messages::Harmless;
use secateur::unstable::sources::Flags;
use secateur::unstable::units::Format;
use std::ffi::{OsStr, OsString};
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

#[derive(Debug)]
pub(crate) struct Arguments {
    pub(crate) command: Command,
    pub(crate) message_format: MessageFormat,
}

#[derive(Debug)]
pub(crate) enum Command {
    Check(Check),
    Parse(Parse),
    Facts(Facts),
    Print(Print),
    Preprocess(Preprocess),
    Eval(Eval),
    Forest(Save),
    Batch(Batch),
    Explain(Explain),
    View(View),
    Debug(Debug),
    Grammar(GrammarCommand),
    /// Prints a text: a help, the version, or a script of completions.
    Show(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MessageFormat {
    Human,
    Short,
    Json,
}

/// One of the ideas that make Secateur fast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Idea {
    Aliasing,
    EarlyCuts,
    Lookahead,
    Hybrid,
    Streaming,
    Reuse,
}

/// How sources are read.
#[derive(Debug)]
pub(crate) struct Reading {
    pub(crate) grammar: Vec<PathBuf>,
    pub(crate) std: Option<String>,
    pub(crate) start: Option<String>,
    pub(crate) interpret: bool,
    pub(crate) check_invariants: bool,
    pub(crate) without: Vec<Idea>,
    pub(crate) jobs: Option<NonZeroUsize>,
    /// In bytes.
    pub(crate) reuse_limit: Option<usize>,
    pub(crate) preprocessing: Preprocessing,
}

#[derive(Debug)]
pub(crate) struct Preprocessing {
    pub(crate) no_cpp: bool,
    pub(crate) is_partial: bool,
    /// The compiler's flags, in the order in which they were given.
    pub(crate) flags: Flags,
    pub(crate) database: Option<PathBuf>,
    pub(crate) allowed_drivers: Vec<String>,
    pub(crate) uses_system: bool,
}

/// The one file of a command.
#[derive(Debug)]
pub(crate) struct One {
    pub(crate) file: PathBuf,
    pub(crate) reading: Reading,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StatisticsFormat {
    Table,
    Json,
}

#[derive(Debug)]
pub(crate) struct Check {
    pub(crate) files: Vec<PathBuf>,
    pub(crate) stats: Option<StatisticsFormat>,
    pub(crate) reading: Reading,
}

#[derive(Debug)]
pub(crate) struct Parse {
    pub(crate) format: Format,
    pub(crate) forest: bool,
    pub(crate) keep: Vec<String>,
    pub(crate) only: Option<Only>,
    pub(crate) one: One,
}

#[derive(Debug)]
pub(crate) struct Facts {
    pub(crate) macros: bool,
    pub(crate) only: Option<Only>,
    pub(crate) one: One,
}

#[derive(Debug)]
pub(crate) struct Preprocess {
    pub(crate) is_plain: bool,
    pub(crate) definitions: bool,
    pub(crate) output: PathBuf,
    pub(crate) one: One,
}

#[derive(Debug)]
pub(crate) struct Print {
    pub(crate) explicit: bool,
    pub(crate) lower: bool,
    pub(crate) only: Option<Only>,
    pub(crate) one: One,
}

#[derive(Debug)]
pub(crate) struct Eval {
    pub(crate) attribute: String,
    pub(crate) one: One,
}

#[derive(Debug)]
pub(crate) struct Save {
    pub(crate) output: PathBuf,
    pub(crate) one: One,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Emit {
    Facts,
    Tree,
    Forest,
}

#[derive(Debug)]
pub(crate) struct Batch {
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) out: Option<PathBuf>,
    pub(crate) emit: Option<Emit>,
    pub(crate) format: Format,
    pub(crate) only: Option<Only>,
    pub(crate) macros: bool,
    pub(crate) shard: Option<Shard>,
    pub(crate) stats: Option<StatisticsFormat>,
    pub(crate) reading: Reading,
}

/// One of `count` parts of a batch. Part 0 is another name for the last.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    /// Whether it has the input with this index, from 0.
    pub(crate) fn has(self, index: usize) -> bool {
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

#[derive(Debug)]
pub(crate) struct Explain {
    pub(crate) place: LineAndColumn,
    pub(crate) one: One,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ViewFormat {
    Html,
    Dot,
}

#[derive(Debug)]
pub(crate) struct View {
    pub(crate) output: PathBuf,
    pub(crate) format: ViewFormat,
    pub(crate) function: Option<String>,
    pub(crate) lines: Option<RangeInclusive<u32>>,
    pub(crate) one: One,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DebugFormat {
    Text,
    Json,
}

#[derive(Debug)]
pub(crate) struct Debug {
    pub(crate) attribute: Option<String>,
    pub(crate) at: Option<LineAndColumn>,
    pub(crate) symbol: Option<String>,
    pub(crate) reference: Vec<PathBuf>,
    pub(crate) shrink: bool,
    pub(crate) format: DebugFormat,
    pub(crate) one: One,
}

#[derive(Debug)]
pub(crate) struct GrammarCommand {
    pub(crate) action: GrammarAction,
    pub(crate) modules: Vec<PathBuf>,
    pub(crate) start: Option<String>,
}

#[derive(Debug)]
pub(crate) enum GrammarAction {
    Check,
    Stats { json: bool },
    Expand,
    Build { output: PathBuf },
}

impl Arguments {
    /// Reads the words that follow the program's name. The error is a whole text for standard error.
    pub(crate) fn parse(words: impl Iterator<Item = OsString>) -> Result<Self, String> {
        let mut given = Given::new();
        let command = match given.read(words) {
            Ok(Purpose::Run) => command(&given),
            Ok(Purpose::Help { is_summary }) => Ok(Command::Show(help::help(&given.path, is_summary))),
            Ok(Purpose::Version) => Ok(Command::Show(format!("secateur {}\n", env!("CARGO_PKG_VERSION")))),
            Ok(Purpose::Unfinished) => return Err(help::help(&given.path, true)),
            Err(mistake) => Err(mistake),
        };
        let command = command.map_err(|mistake| {
            let (usage, call) = (help::usage(&given.path), help::call(&given.path));
            format!("secateur: error: {}\n\n{usage}\n`{call} --help` says more.\n", Harmless(&mistake))
        })?;
        let message_format = match text(&given, &table::MESSAGE_FORMAT) {
            Some("short") => MessageFormat::Short,
            Some("json") => MessageFormat::Json,
            _ => MessageFormat::Human,
        };
        Ok(Self { command, message_format })
    }
}

/// The command of words that fit the table, so that it has its operand and its required flags.
fn command(given: &Given) -> Result<Command, String> {
    let one = || Ok::<_, String>(One { file: given.operands[0].clone().into(), reading: reading(given)? });
    Ok(match given.path[1].name {
        "check" => Command::Check(Check { files: operands(given), stats: stats(given), reading: reading(given)? }),
        "parse" => Command::Parse(Parse {
            format: tree_format(given, &table::FORMAT),
            forest: given.has(&table::UNPRUNED),
            keep: texts(given, &table::KEEP).flat_map(|list| list.split(',')).map(str::to_owned).collect(),
            only: only(given),
            one: one()?,
        }),
        "facts" => Command::Facts(Facts { macros: given.has(&table::MACROS), only: only(given), one: one()? }),
        "preprocess" => Command::Preprocess(Preprocess {
            is_plain: given.has(&table::PLAIN),
            definitions: given.has(&table::DEFINITIONS),
            output: path(given, &table::TEXT_OUTPUT).unwrap_or("-".into()),
            one: one()?,
        }),
        "print" => Command::Print(Print {
            explicit: given.has(&table::EXPLICIT),
            lower: given.has(&table::LOWER),
            only: only(given),
            one: one()?,
        }),
        "eval" => Command::Eval(Eval { attribute: string(given, &table::ATTRIBUTE).unwrap_or_default(), one: one()? }),
        "forest" => {
            Command::Forest(Save { output: path(given, &table::FOREST_OUTPUT).unwrap_or_default(), one: one()? })
        }
        "batch" => Command::Batch(batch(given)?),
        "explain" => {
            let word = given.operands[0].to_string_lossy();
            let (file, place) = places::place(&word).map_err(|why| format!("`{word}` is no place: {why}"))?;
            Command::Explain(Explain { place, one: One { file, reading: reading(given)? } })
        }
        "view" => Command::View(view(given, one()?)?),
        "debug" => Command::Debug(debug(given, one()?)?),
        "grammar" => Command::Grammar(grammar(given)),
        "completions" => Command::Show(completions::script(&given.operands[0].to_string_lossy())),
        other => unreachable!("the table has no command `{other}`"),
    })
}

fn reading(given: &Given) -> Result<Reading, String> {
    let idea = |name| match name {
        "aliasing" => Idea::Aliasing,
        "early-cuts" => Idea::EarlyCuts,
        "lookahead" => Idea::Lookahead,
        "hybrid" => Idea::Hybrid,
        "streaming" => Idea::Streaming,
        "reuse" => Idea::Reuse,
        other => unreachable!("the table has no idea `{other}`"),
    };
    Ok(Reading {
        grammar: given.values(&table::GRAMMAR).map(PathBuf::from).collect(),
        std: string(given, &table::STD),
        start: string(given, &table::START),
        interpret: given.has(&table::INTERPRET),
        check_invariants: given.has(&table::CHECK_INVARIANTS),
        without: texts(given, &table::WITHOUT).map(idea).collect(),
        jobs: parsed(given, &table::JOBS, |text| text.parse().map_err(|_| "it must be a number from 1 up"))?,
        reuse_limit: parsed(given, &table::REUSE_LIMIT, |text| {
            text.parse::<usize>().map(|count| count.saturating_mul(1 << 20)).map_err(|_| "it must be a whole number")
        })?,
        preprocessing: Preprocessing {
            is_partial: given.has(&table::PARTIAL),
            no_cpp: given.has(&table::NO_CPP),
            flags: Flags::parse(&given.compiler_flags)?,
            database: path(given, &table::DATABASE),
            allowed_drivers: texts(given, &table::QUERY_DRIVER)
                .flat_map(|list| list.split(','))
                .map(str::to_owned)
                .collect(),
            uses_system: text(given, &table::CPP) == Some("system"),
        },
    })
}

fn stats(given: &Given) -> Option<StatisticsFormat> {
    text(given, &table::STATS).map(|name| if name == "json" { StatisticsFormat::Json } else { StatisticsFormat::Table })
}

fn only(given: &Given) -> Option<Only> {
    text(given, &table::ONLY).map(|name| if name == "main" { Only::Main } else { Only::User })
}

fn batch(given: &Given) -> Result<Batch, String> {
    let emit = |name| match name {
        "facts" => Emit::Facts,
        "tree" => Emit::Tree,
        "forest" => Emit::Forest,
        other => unreachable!("the table has no result `{other}`"),
    };
    Ok(Batch {
        inputs: operands(given),
        out: path(given, &table::OUT),
        emit: text(given, &table::EMIT).map(emit),
        format: tree_format(given, &table::EMIT_FORMAT),
        only: only(given),
        macros: given.has(&table::MACROS),
        shard: parsed(given, &table::SHARD, str::parse)?,
        stats: stats(given),
        reading: reading(given)?,
    })
}

fn view(given: &Given, one: One) -> Result<View, String> {
    Ok(View {
        output: path(given, &table::VIEW_OUTPUT).unwrap_or("-".into()),
        format: if text(given, &table::VIEW_FORMAT) == Some("dot") { ViewFormat::Dot } else { ViewFormat::Html },
        function: string(given, &table::FUNCTION),
        lines: parsed(given, &table::LINES, places::lines)?,
        one,
    })
}

fn debug(given: &Given, one: One) -> Result<Debug, String> {
    Ok(Debug {
        attribute: string(given, &table::WRONG_ATTRIBUTE),
        at: parsed(given, &table::AT, places::line_and_column)?,
        symbol: string(given, &table::SYMBOL),
        reference: given.values(&table::REFERENCE).map(PathBuf::from).collect(),
        shrink: given.has(&table::SHRINK),
        format: if text(given, &table::DEBUG_FORMAT) == Some("json") { DebugFormat::Json } else { DebugFormat::Text },
        one,
    })
}

fn grammar(given: &Given) -> GrammarCommand {
    let action = match given.command().name {
        "check" => GrammarAction::Check,
        "stats" => GrammarAction::Stats { json: given.has(&table::JSON) },
        "expand" => GrammarAction::Expand,
        "build" => GrammarAction::Build { output: path(given, &table::RUST_OUTPUT).unwrap_or_default() },
        other => unreachable!("the table has no command `grammar {other}`"),
    };
    GrammarCommand { action, modules: operands(given), start: string(given, &table::GRAMMAR_START) }
}

fn tree_format(given: &Given, flag: &'static Flag) -> Format {
    match text(given, flag) {
        Some("json") => Format::Json,
        Some("dot") => Format::Dot,
        _ => Format::Tree,
    }
}

fn operands(given: &Given) -> Vec<PathBuf> {
    given.operands.iter().map(PathBuf::from).collect()
}

fn path(given: &Given, flag: &'static Flag) -> Option<PathBuf> {
    given.values(flag).last().map(PathBuf::from)
}

fn texts<'g>(given: &'g Given, flag: &'static Flag) -> impl Iterator<Item = &'g str> {
    given.values(flag).filter_map(OsStr::to_str)
}

fn text<'g>(given: &'g Given, flag: &'static Flag) -> Option<&'g str> {
    texts(given, flag).last()
}

fn string(given: &Given, flag: &'static Flag) -> Option<String> {
    text(given, flag).map(str::to_owned)
}

fn parsed<T, E: std::fmt::Display>(
    given: &Given,
    flag: &'static Flag,
    parse: fn(&str) -> Result<T, E>,
) -> Result<Option<T>, String> {
    let parse = |text| parse(text).map_err(|why| format!("`{}` cannot be `{text}`: {why}", flag.name()));
    text(given, flag).map(parse).transpose()
}
