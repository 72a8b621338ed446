//! `debug`: the dialogue, and the suspects.

use crate::arguments::{Debug, DebugFormat as Format, One, Reading};
use crate::choice::Choice;
use crate::inspection::{rules, wants_colour};
use crate::session::Session;
use crate::status::{Outcome, Status};
use secateur::Error;
use secateur::unstable::grammars::{Optimizations, Tuning, compile, interpreted};
use secateur::unstable::inspection::debug::{
    Answer, Debugger, Diagnosis, Question, Reply, Shrunk, Start, Suspect, shrink,
};
use secateur::unstable::inspection::trace::{Arena, Trace};
use secateur::unstable::inspection::{Citation, Subject, with_subject};
use serde_json::json;
use std::io::{self, BufRead, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::Path;

/// How many generated copies are listed.
const MOST_COPIES: usize = 5;
const PROMPT: &str = "[r]ight, [w]rong, [i]nput is already wrong, [d]on't know, [u]ndo, [m]ore, [q]uit";

/// With early cuts, a wrong rule could take readings out of the forest and leave no trace.
fn load(reading: &Reading, choice: Choice) -> Result<Session<'_>, Error> {
    let optimizations = Optimizations { early_cuts: false, ..Optimizations::default() };
    let compiled =
        compile(&choice.modules, Tuning { start: reading.start.as_deref(), optimizations, despite_cycles: true })?;
    Session::with_grammar(reading, choice, interpreted(compiled))
}

pub(super) fn debug(mut debug: Debug, out: &mut dyn Write) -> Outcome {
    // On one thread, two versions of a grammar give a name the same number.
    debug.one.reading.jobs = Some(NonZeroUsize::MIN);
    let One { file, reading } = &debug.one;
    let session = load(reading, Choice::new(reading, file)?)?;
    let choice = Choice { modules: debug.reference.clone(), ..session.choice.clone() };
    let reference = (!debug.reference.is_empty()).then(|| load(reading, choice)).transpose()?;
    let reference = reference.as_ref().map(rules).transpose()?;
    let rules = rules(&session)?;
    let lexed = session.lex_for_rules(session.read(file)?)?;
    let start = Start { attribute: debug.attribute.as_deref(), at: debug.at, symbol: debug.symbol.as_deref() };
    let mut screen = Screen { out, format: debug.format, colour: wants_colour(), trouble: None };
    with_subject(rules, &lexed, |whole| {
        let shrunk = debug.shrink.then(|| shrink(whole, reference, start)).transpose().map_err(Error::Usage)?.flatten();
        let (name, text) =
            (lexed.source().name(), shrunk.as_ref().map_or(lexed.source().text(), |shrunk| &shrunk.text));
        let (part, arena) = (shrunk.as_ref().map(|_| Subject::new(rules, name, text)), Arena::default());
        if let Some(Shrunk { tokens: [before, after], summary, .. }) = &shrunk {
            screen.say(&format!("Shrunk from {before} tokens to {after}:\n  {summary}\n"));
        }
        let mut trace = Trace::new(part.as_ref().unwrap_or(whole), &arena);
        let diagnosis = match reference {
            Some(rules) => consult(&mut trace, &Subject::new(rules, name, text), start, &mut screen)?,
            None => ask(&mut trace, start, file, &mut screen)?,
        };
        screen.conclude(&diagnosis, shrunk.as_ref().map(|shrunk| &*shrunk.summary));
        Ok::<(), Error>(())
    })?;
    screen.trouble.map_or(Ok(Status::Success), |error| Err(error.into()))
}

fn consult(
    trace: &mut Trace<'_>,
    subject: &Subject<'_>,
    start: Start<'_>,
    screen: &mut Screen<'_>,
) -> Result<Diagnosis, Error> {
    let arena = Arena::default();
    let mut reference = Trace::new(subject, &arena);
    let Some(mut debugger) = Debugger::against(trace, &mut reference, start).map_err(Error::Usage)? else {
        screen.say("The reference gives the same result.");
        return Ok(Diagnosis::default());
    };
    screen.say(&format!("{}\nThe reference differs.\n", debugger.symptom()));
    Ok(debugger.consult(&mut reference, |question, answer| {
        let answer = match answer {
            Answer::Right => "right".to_owned(),
            Answer::Wrong => "wrong".to_owned(),
            Answer::WrongInput(which) => format!("`{}` is already wrong", question.inputs[which.unwrap_or(0)].0),
            Answer::Unknown => "don't know".to_owned(),
        };
        let Question { number, place, attribute, text, .. } = question;
        let text: String = text.chars().take(30).chain(text.chars().nth(30).map(|_| '…')).collect();
        screen.say(&format!("{number:>3}. {place}: `{attribute}` of `{text}`: {answer}"));
    }))
}

fn ask(trace: &mut Trace<'_>, start: Start<'_>, file: &Path, screen: &mut Screen<'_>) -> Result<Diagnosis, Error> {
    let mut debugger = Debugger::new(trace, start).map_err(Error::Usage)?;
    let (mut keyboard, is_echoed): (Box<dyn BufRead>, _) = if file == Path::new("-") {
        let problem =
            |_| Error::Usage("the source is on standard input, and there is no terminal for the answers".to_owned());
        (Box::new(io::BufReader::new(std::fs::File::open("/dev/tty").map_err(problem)?)), true)
    } else {
        (Box::new(io::stdin().lock()), io::stdin().is_terminal())
    };
    screen.say(&debugger.symptom());
    Ok(debugger.ask(|question| {
        screen.question(question);
        loop {
            screen.prompt();
            let mut line = Vec::new();
            if screen.trouble.is_some() || !keyboard.read_until(b'\n', &mut line).is_ok_and(|read| read > 0) {
                screen.say("");
                return Reply::Stop;
            }
            let reply = understand(&String::from_utf8_lossy(&line), question);
            if !is_echoed {
                screen.say(&String::from_utf8_lossy(line.trim_ascii()).escape_debug().to_string());
            }
            match reply {
                Ok(reply) => return reply,
                Err(advice) => _ = writeln!(io::stderr(), "{advice}"),
            }
        }
    }))
}

fn understand(line: &str, question: &Question) -> Result<Reply, String> {
    let (word, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
    Ok(Reply::Answer(match &*word.to_lowercase() {
        "r" | "right" | "y" | "yes" => Answer::Right,
        "w" | "wrong" | "n" | "no" => Answer::Wrong,
        "i" | "input" if question.inputs.is_empty() => return Err("This question has no input.".to_owned()),
        "i" | "input" => Answer::WrongInput(question.inputs.iter().position(|input| input.0 == rest.trim())),
        "d" | "don't" | "dont" | "?" => Answer::Unknown,
        "u" | "undo" if question.number == 1 => return Err("There is no answer to take back.".to_owned()),
        "u" | "undo" => return Ok(Reply::Undo),
        "m" | "more" => return Ok(Reply::More),
        "q" | "quit" => return Ok(Reply::Stop),
        _ => return Err("Type r, w, i, d, u, m or q. `i NAME` says which input is wrong.".to_owned()),
    }))
}

struct Screen<'o> {
    out: &'o mut dyn Write,
    format: Format,
    colour: bool,
    /// The first error in writing.
    trouble: Option<io::Error>,
}

impl Screen<'_> {
    fn write(&mut self, format: Format, text: &str) {
        if self.format == format && self.trouble.is_none() {
            self.trouble = self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush()).err();
        }
    }

    fn say(&mut self, line: &str) {
        self.write(Format::Text, &format!("{line}\n"));
    }

    fn bold(&self, text: &str) -> String {
        if self.colour { format!("\x1b[1m{text}\x1b[0m") } else { text.to_owned() }
    }

    fn prompt(&mut self) {
        self.write(Format::Text, &format!("{PROMPT}: "));
    }

    fn question(&mut self, question: &Question) {
        let Question { number, suspects, place, text, symbol, inputs, attribute, value, .. } = question;
        self.say(&format!("\n{} ({suspects} rules are suspect) at {place}", self.bold(&format!("Question {number}"))));
        self.say(&format!(
            "  text   {}\n  as     {symbol}",
            if text.is_empty() { "(none)".to_owned() } else { self.bold(text) }
        ));
        inputs.iter().for_each(|(name, value)| self.say(&format!("  given  {name} = {value}")));
        self.say(&format!("  gives  {}", self.bold(&format!("{attribute} = {value}"))));
        let inputs: serde_json::Map<_, _> = inputs.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
        let object = json!({
            "question": number, "place": place, "text": text, "symbol": symbol, "inputs": inputs, "attribute": attribute, "value": value,
        });
        self.write(Format::Json, &format!("{object}\n"));
    }

    fn suspect(&mut self, Suspect { rule, example, reference }: &Suspect) {
        self.say(&format!("  {rule}: {}", self.bold(&rule.text)));
        let details = [
            rule.generated_for.as_ref().map(|production| format!("generated for {production}")),
            example.clone(),
            reference.as_ref().map(|own| format!("the reference has, at {own}: {}", own.text)),
        ];
        details.iter().flatten().for_each(|detail| self.say(&format!("      {detail}")));
    }

    fn conclude(&mut self, diagnosis: &Diagnosis, shrunk: Option<&str>) {
        let Diagnosis { questions, suspects, functions, copies } = diagnosis;
        let count = |count: usize, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        self.say(&format!(
            "\n{} after {}{}",
            count(suspects.len(), "suspect"),
            count(*questions, "question"),
            if suspects.is_empty() { "." } else { ":" }
        ));
        suspects.iter().for_each(|suspect| self.suspect(suspect));
        if !functions.is_empty() {
            self.say("The fault can also be in a function that is called there:");
            functions.iter().for_each(|(name, function)| self.say(&format!("  {function}: {name}")));
        }
        if !copies.is_empty() {
            self.say("If all that is right, a rule is missing where a copy was generated:");
            copies.iter().take(MOST_COPIES).for_each(|copy| self.say(&format!("  {copy}: {}", copy.text)));
        }
        if copies.len() > MOST_COPIES {
            self.say(&format!("  and {} more", copies.len() - MOST_COPIES));
        }
        let cite = |rule: &Citation| json!({ "file": rule.file, "line": rule.line, "rule": rule.text, "generated": rule.generated_for.is_some() });
        let mut object = json!({ "questions": questions, "suspects": suspects.iter().map(|suspect| cite(&suspect.rule)).collect::<Vec<_>>() });
        if let Some(shrunk) = shrunk {
            object["shrunk"] = json!(shrunk);
        }
        self.write(Format::Json, &format!("{object}\n"));
    }
}
