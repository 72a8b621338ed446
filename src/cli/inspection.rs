//! `explain` and `view`.

use super::arguments::{One, Reading};
use super::messages::Messages;
use super::output::write_whole;
use super::session::Session;
use super::{Outcome, Status};
use crate::grammar::{Tuning, compile_with};
use crate::origin::Origins;
use crate::unit::Lexed;
use crate::{Error, Location, facts};
use clap::{Args, ValueEnum};
use secateur_inspect::trace::{Arena, Trace};
use secateur_inspect::view::Narrowing;
use secateur_inspect::{Original, Rules, Subject};
use std::io::{self, IsTerminal, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

#[derive(Debug, Args)]
pub(super) struct Explain {
    /// The place; the file `-` is standard input
    #[arg(value_name = "FILE:LINE[:COLUMN]", value_parser = place, required_unless_present = "on_standard_input")]
    place: Option<(PathBuf, LineAndColumn)>,
    // `-:12` looks like a flag with a value.
    #[arg(short = ':', hide = true, value_parser = line_and_column, conflicts_with = "place")]
    on_standard_input: Option<LineAndColumn>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ViewFormat {
    /// One page that needs no other file
    Html,
    /// A graph for Graphviz
    Dot,
}

#[derive(Debug, Args)]
pub(super) struct View {
    /// The file to write; `-` is standard output
    #[arg(short, long, value_name = "PAGE.html", default_value = "-")]
    output: PathBuf,
    /// What to write
    #[arg(long, value_enum, default_value = "html")]
    format: ViewFormat,
    /// Show only the functions with this name
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Show only these lines
    #[arg(long, value_name = "FIRST[-LAST]", value_parser = lines)]
    lines: Option<RangeInclusive<u32>>,
    #[command(flatten)]
    one: One,
}

pub(super) type LineAndColumn = (u32, Option<u32>);

fn number(text: &str) -> Result<u32, String> {
    text.parse().ok().filter(|&number| number > 0).ok_or_else(|| format!("`{text}` is no number from 1 up"))
}

pub(super) fn line_and_column(text: &str) -> Result<LineAndColumn, String> {
    let (line, column) = text.split_once(':').map_or((text, None), |(line, column)| (line, Some(column)));
    Ok((number(line)?, column.map(number).transpose()?))
}

/// A file's name can hold colons, and a place that is copied from a message ends with one.
fn place(text: &str) -> Result<(PathBuf, LineAndColumn), String> {
    let text = text.strip_suffix(':').unwrap_or(text);
    let (rest, last) = text.rsplit_once(':').ok_or("it needs a line, as in main.c:12")?;
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    match rest.rsplit_once(':').filter(|&(_, line)| is_number(line) && !Path::new(rest).exists()) {
        Some((file, line)) => Ok((file.into(), (number(line)?, Some(number(last)?)))),
        None => Ok((rest.into(), (number(last)?, None))),
    }
}

fn lines(text: &str) -> Result<RangeInclusive<u32>, String> {
    let (first, last) = ["-", "..", ":", ","].iter().find_map(|sign| text.split_once(sign)).unwrap_or((text, text));
    let range = number(first)?..=if last.is_empty() { u32::MAX } else { number(last)? };
    if range.is_empty() { Err("the last line comes before the first".to_owned()) } else { Ok(range) }
}

pub(super) fn wants_colour() -> bool {
    io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// The rules of a session's grammar, as data. They last as long as the process.
pub(super) fn rules(session: &Session<'_>) -> Result<Rules<'static>, Error> {
    let (files, grammar) = match session.grammar.compiled() {
        Some(compiled) => (&compiled.files, &compiled.grammar),
        // A shipped grammar has its tables at hand, and they take most of the time to compile.
        None => {
            let both = compile_with(secateur_compiler::compile_rules, &session.choice.modules, Tuning::default())?;
            let (files, grammar) = Box::leak(Box::new(both));
            (&*files, &*grammar)
        }
    };
    let language = session.grammar.language();
    Ok(Rules { files, grammar, language, features: session.options.features(language)? })
}

/// Runs `work` on a text whose places are given as diagnostics give them.
pub(super) fn with_subject<R>(rules: Rules<'_>, lexed: &Lexed<'_>, work: impl FnOnce(&Subject<'_>) -> R) -> R {
    let origins = Mutex::new(Origins::new(lexed));
    let locate = |span| {
        let Location { line, column, excerpt: (text, marked), .. } =
            origins.lock().unwrap_or_else(PoisonError::into_inner).locate(span).0;
        Original { line, column, text, marked }
    };
    work(&Subject::lexed(rules, lexed.source.name(), lexed.input(), lexed.lines(), &locate))
}

pub(super) fn explain(explain: &Explain, out: &mut dyn Write) -> Outcome {
    let Explain { place, on_standard_input, reading } = explain;
    let (file, place) = &place.clone().unwrap_or(("-".into(), on_standard_input.unwrap_or_default()));
    let session = Session::new(reading, file)?;
    let rules = rules(&session)?;
    let lexed = Lexed::new(rules.language, rules.features, session.read(file)?);
    let explanation = with_subject(rules, &lexed, |subject| {
        secateur_inspect::explain::explain(subject, session.grammar.evaluator(), *place, wants_colour())
    });
    let explanation = explanation.map_err(Error::Usage)?;
    out.write_all(explanation.text.as_bytes())?;
    Ok(if explanation.resolved { Status::Success } else { Status::Rejected })
}

pub(super) fn view(view: &View, messages: Messages) -> Outcome {
    let One { file, reading } = &view.one;
    if view.output.canonicalize().is_ok_and(|output| file.canonicalize().is_ok_and(|file| file == output)) {
        return Err(Error::Usage("the output would replace the input".to_owned()).into());
    }
    let session = Session::new(reading, file)?;
    let rules = rules(&session)?;
    let with_facts = view.function.is_some() && facts::Schema::new(rules.language).is_ok();
    let unit = session.resolve_last(file, &session.options.clone().facts(with_facts))?;
    let declared = unit.facts().filter(|fact| fact.kind() == "declares-function").map(|fact| fact.offset());
    let declared = with_facts.then(|| declared.collect());
    let narrowing = Narrowing { lines: view.lines.clone(), function: view.function.as_deref(), declared };
    let status = messages.show(&unit.diagnostics());
    let text = with_subject(rules, &unit.lexed, |subject| {
        let arena = Arena::default();
        let mut trace = Trace::new(subject, &arena).with_shortcuts();
        let mut shown = secateur_inspect::view::View::new(&mut trace, &narrowing)?;
        if let Some(shortfall) = shown.shortfall() {
            _ = writeln!(io::stderr(), "secateur: note: {shortfall}");
        }
        Ok(match view.format {
            ViewFormat::Html => shown.page(),
            ViewFormat::Dot => shown.dot(),
        })
    });
    let text = text.map_err(Error::Usage)?;
    write_whole(&view.output, |out| out.write_all(text.as_bytes()))?;
    Ok(status)
}
