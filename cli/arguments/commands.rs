//! Each command with its arguments as typed values. `table` says what they mean.

use super::parser::{Given, Purpose};
use super::places::{self, LineAndColumn};
use super::reading::{Reading, reading};
use super::schema::Flag;
use super::search::{Query, query};
use super::{completions, help, table};
use secateur::Only;
use secateur::unstable::messages::Harmless;
use secateur::unstable::units::Format;
use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;

const DEFAULT_ERROR_LIMIT: usize = 100;

#[derive(Debug)]
pub(crate) struct Arguments {
    pub(crate) command: Command,
    pub(crate) message_format: MessageFormat,
    /// How many errors of one file are shown.
    pub(crate) error_limit: usize,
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
    Search(Box<Query>),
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
    pub(crate) sarif: Option<PathBuf>,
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
    pub(crate) sarif: Option<PathBuf>,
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
        let limit = given.parsed(&table::ERROR_LIMIT, |text| text.parse().map_err(|_| "it must be a whole number"));
        let (command, limit) = command.and_then(|command| Ok((command, limit?))).map_err(|mistake| {
            let (usage, call) = (help::usage(&given.path), help::call(&given.path));
            format!("secateur: error: {}\n\n{usage}\n`{call} --help` says more.\n", Harmless(&mistake))
        })?;
        let message_format = match given.text(&table::MESSAGE_FORMAT) {
            Some("short") => MessageFormat::Short,
            Some("json") => MessageFormat::Json,
            _ => MessageFormat::Human,
        };
        let error_limit = Some(limit.unwrap_or(DEFAULT_ERROR_LIMIT)).filter(|&own| own > 0).unwrap_or(usize::MAX);
        Ok(Self { command, message_format, error_limit })
    }
}

/// The command of words that fit the table, so that it has its operand and its required flags.
fn command(given: &Given) -> Result<Command, String> {
    let one = || Ok::<_, String>(One { file: given.operands[0].clone().into(), reading: reading(given)? });
    Ok(match given.path[1].name {
        "check" => Command::Check(Check {
            files: operands(given),
            sarif: given.file(&table::SARIF),
            stats: stats(given),
            reading: reading(given)?,
        }),
        "parse" => Command::Parse(Parse {
            format: tree_format(given, &table::FORMAT),
            forest: given.has(&table::UNPRUNED),
            keep: given.texts(&table::KEEP).flat_map(|list| list.split(',')).map(str::to_owned).collect(),
            only: only(given),
            one: one()?,
        }),
        "facts" => Command::Facts(Facts { macros: given.has(&table::MACROS), only: only(given), one: one()? }),
        "preprocess" => Command::Preprocess(Preprocess {
            is_plain: given.has(&table::PLAIN),
            definitions: given.has(&table::DEFINITIONS),
            output: given.file(&table::TEXT_OUTPUT).unwrap_or("-".into()),
            one: one()?,
        }),
        "print" => Command::Print(Print {
            explicit: given.has(&table::EXPLICIT),
            lower: given.has(&table::LOWER),
            only: only(given),
            one: one()?,
        }),
        "eval" => Command::Eval(Eval { attribute: given.string(&table::ATTRIBUTE).unwrap_or_default(), one: one()? }),
        "forest" => {
            Command::Forest(Save { output: given.file(&table::FOREST_OUTPUT).unwrap_or_default(), one: one()? })
        }
        "batch" => Command::Batch(batch(given)?),
        "search" => Command::Search(Box::new(query(given, reading(given)?, given.file(&table::SARIF))?)),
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

fn stats(given: &Given) -> Option<StatisticsFormat> {
    given.text(&table::STATS).map(|name| if name == "json" { StatisticsFormat::Json } else { StatisticsFormat::Table })
}

fn only(given: &Given) -> Option<Only> {
    given.text(&table::ONLY).map(|name| if name == "main" { Only::Main } else { Only::User })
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
        sarif: given.file(&table::SARIF),
        out: given.file(&table::OUT),
        emit: given.text(&table::EMIT).map(emit),
        format: tree_format(given, &table::EMIT_FORMAT),
        only: only(given),
        macros: given.has(&table::MACROS),
        shard: given.parsed(&table::SHARD, str::parse)?,
        stats: stats(given),
        reading: reading(given)?,
    })
}

fn view(given: &Given, one: One) -> Result<View, String> {
    Ok(View {
        output: given.file(&table::VIEW_OUTPUT).unwrap_or("-".into()),
        format: if given.text(&table::VIEW_FORMAT) == Some("dot") { ViewFormat::Dot } else { ViewFormat::Html },
        function: given.string(&table::FUNCTION),
        lines: given.parsed(&table::LINES, places::lines)?,
        one,
    })
}

fn debug(given: &Given, one: One) -> Result<Debug, String> {
    Ok(Debug {
        attribute: given.string(&table::WRONG_ATTRIBUTE),
        at: given.parsed(&table::AT, places::line_and_column)?,
        symbol: given.string(&table::SYMBOL),
        reference: given.values(&table::REFERENCE).map(PathBuf::from).collect(),
        shrink: given.has(&table::SHRINK),
        format: if given.text(&table::DEBUG_FORMAT) == Some("json") { DebugFormat::Json } else { DebugFormat::Text },
        one,
    })
}

fn grammar(given: &Given) -> GrammarCommand {
    let action = match given.command().name {
        "check" => GrammarAction::Check,
        "stats" => GrammarAction::Stats { json: given.has(&table::JSON) },
        "expand" => GrammarAction::Expand,
        "build" => GrammarAction::Build { output: given.file(&table::RUST_OUTPUT).unwrap_or_default() },
        other => unreachable!("the table has no command `grammar {other}`"),
    };
    GrammarCommand { action, modules: operands(given), start: given.string(&table::GRAMMAR_START) }
}

fn tree_format(given: &Given, flag: &'static Flag) -> Format {
    match given.text(flag) {
        Some("json") => Format::Json,
        Some("dot") => Format::Dot,
        _ => Format::Tree,
    }
}

fn operands(given: &Given) -> Vec<PathBuf> {
    given.operands.iter().map(PathBuf::from).collect()
}
