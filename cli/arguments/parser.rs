//! Checking the words of a command line against the table.

use super::compiler;
use super::schema::{Command, Flag, Takes};
use super::table::{COMPILER, EXPLAIN, HELP, PROGRAM, VERSION};
use lexopt::{Arg, Parser};
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

/// How alike two words must be, from 0 to 1, for one to be suggested in place of the other.
const LEAST_LIKENESS: f64 = 0.75;

/// What the words ask for.
#[derive(Debug, PartialEq)]
pub(super) enum Purpose {
    Run,
    Help {
        is_summary: bool,
    },
    Version,
    /// They stop before naming a command that can be run.
    Unfinished,
}

/// The words that have been read. Each value fits what its flag or operand takes.
pub(super) struct Given {
    /// The program, and each command that has been named.
    pub(super) path: Vec<&'static Command>,
    /// In the order of the words. A flag with no value has an empty one.
    flags: Vec<(&'static Flag, OsString)>,
    pub(super) operands: Vec<OsString>,
    pub(super) compiler_flags: Vec<OsString>,
}

impl Given {
    pub(super) fn new() -> Self {
        Self { path: vec![&PROGRAM], flags: Vec::new(), operands: Vec::new(), compiler_flags: Vec::new() }
    }

    pub(super) fn command(&self) -> &'static Command {
        self.path[self.path.len() - 1]
    }

    pub(super) fn is(&self, command: &Command) -> bool {
        std::ptr::eq(self.command(), command)
    }

    pub(super) fn values(&self, flag: &'static Flag) -> impl Iterator<Item = &OsStr> {
        self.flags.iter().filter(move |given| std::ptr::eq(given.0, flag)).map(|given| &*given.1)
    }

    pub(super) fn has(&self, flag: &'static Flag) -> bool {
        self.values(flag).next().is_some()
    }

    pub(super) fn file(&self, flag: &'static Flag) -> Option<PathBuf> {
        self.values(flag).last().map(PathBuf::from)
    }

    pub(super) fn texts(&self, flag: &'static Flag) -> impl Iterator<Item = &str> {
        self.values(flag).filter_map(OsStr::to_str)
    }

    pub(super) fn text(&self, flag: &'static Flag) -> Option<&str> {
        self.texts(flag).last()
    }

    pub(super) fn string(&self, flag: &'static Flag) -> Option<String> {
        self.text(flag).map(str::to_owned)
    }

    pub(super) fn parsed<T, E: std::fmt::Display>(
        &self,
        flag: &'static Flag,
        parse: fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>, String> {
        let parse = |text| parse(text).map_err(|why| format!("`{}` cannot be `{text}`: {why}", flag.name()));
        self.text(flag).map(parse).transpose()
    }

    /// Reads the words that follow the program's name.
    pub(super) fn read(&mut self, words: impl Iterator<Item = OsString>) -> Result<Purpose, String> {
        let (mut parser, mut is_past_flags, mut wants_help) = (Parser::from_args(words), false, false);
        loop {
            if let Some(mut words) = parser.try_raw_args().filter(|_| !is_past_flags) {
                is_past_flags = words.peek().is_some_and(|word| word == "--");
                if self.take_raw(&mut words)? {
                    continue;
                }
            }
            let has_subcommands = !self.command().subcommands.is_empty();
            let name = match parser.next().map_err(|error| error.to_string())? {
                None if wants_help => return Ok(Purpose::Help { is_summary: false }),
                None if has_subcommands => return Ok(Purpose::Unfinished),
                None => return self.check_whole().map(|()| Purpose::Run),
                Some(Arg::Value(word)) if has_subcommands && word == "help" => {
                    wants_help = true;
                    continue;
                }
                Some(Arg::Value(word)) => {
                    self.add_word(word)?;
                    continue;
                }
                // `-:12` is a line of standard input, but it looks like a flag with a value.
                Some(Arg::Short(':')) if self.is(&EXPLAIN) => {
                    let line = parser.value().map_err(|_| "`-:` needs a line, as in -:12")?;
                    self.add_word([OsStr::new("-:"), &line].join(OsStr::new("")))?;
                    continue;
                }
                Some(Arg::Short(letter)) => format!("-{letter}"),
                Some(Arg::Long(word)) => format!("--{word}"),
            };
            match self.find_flag(&name, &mut parser)? {
                flag if *flag == HELP => return Ok(Purpose::Help { is_summary: name == "-h" }),
                flag if *flag == VERSION => return Ok(Purpose::Version),
                flag => self.add_flag(flag, take_value(flag, &name, &mut parser)?)?,
            }
        }
    }

    /// Takes the next word if `lexopt` would misread it: a compiler's flag, or a long flag with one dash.
    fn take_raw(&mut self, words: &mut lexopt::RawArgs<'_>) -> Result<bool, String> {
        let command = self.command();
        if command.groups.contains(&COMPILER) && compiler::take(command, words, &mut self.compiler_flags)? {
            return Ok(true);
        }
        for flag in command.flags().filter(|flag| !COMPILER.contains(flag)) {
            let mut names = flag.names.iter().filter(|name| name.len() > 2 && !name.starts_with("--"));
            if flag.takes == Takes::Nothing {
                if names.any(|name| words.next_if(|word| word == *name).is_some()) {
                    return self.add_flag(flag, OsString::new()).map(|()| true);
                }
            } else if let Some(value) = names.find_map(|name| compiler::take_value(words, name)) {
                return self.add_flag(flag, value?).map(|()| true);
            }
        }
        Ok(false)
    }

    fn find_flag(&self, name: &str, parser: &mut Parser) -> Result<&'static Flag, String> {
        let command = self.command();
        command.flags().find(|flag| flag.names.contains(&name)).ok_or_else(|| {
            // To `lexopt`, `-grammar` is the flag `-g` with more letters after it.
            let rest = parser.optional_value().filter(|_| !name.starts_with("--")).unwrap_or_default();
            let word = format!("{name}{}", rest.display());
            let known =
                command.flags().flat_map(|flag| flag.names).copied().filter(|name| name.len().min(word.len()) > 2);
            format!("`{}` has no flag `{word}`{}", command.name, suggestion(&word, known))
        })
    }

    fn add_flag(&mut self, flag: &'static Flag, value: OsString) -> Result<(), String> {
        if self.has(flag) && !flag.repeats {
            return Err(format!("`{}` can be given only once", flag.name()));
        }
        check_value(flag.takes, &value, &format!("`{}`", flag.name()))?;
        self.flags.push((flag, value));
        Ok(())
    }

    /// Adds a subcommand or an operand.
    fn add_word(&mut self, word: OsString) -> Result<(), String> {
        let command = self.command();
        let Some(operand) = command.operand else {
            let (word, names) = (word.to_string_lossy(), command.subcommands.iter().map(|each| each.name));
            let found = command.subcommands.iter().find(|each| each.name == word);
            let unknown =
                || format!("`{}` has no command `{word}`{}", command.name, suggestion(&word, names.chain(["help"])));
            self.path.push(found.ok_or_else(unknown)?);
            return Ok(());
        };
        if !operand.repeats && !self.operands.is_empty() {
            return Err(format!(
                "`{}` takes one {}, and `{}` is a second",
                command.name,
                operand.takes.name(),
                word.display()
            ));
        }
        check_value(operand.takes, &word, operand.takes.name())?;
        self.operands.push(word);
        Ok(())
    }

    /// Checks what can be known only after the last word.
    fn check_whole(&self) -> Result<(), String> {
        let command = self.command();
        if let Some(operand) = command.operand.filter(|_| self.operands.is_empty()) {
            return Err(format!("`{}` needs {}", command.name, operand.takes.name()));
        }
        if let Some(flag) = command.flags().find(|flag| flag.is_required && !self.has(flag)) {
            return Err(format!("`{}` needs `{}{}`", command.name, flag.name(), flag.placeholder()));
        }
        for (flag, _) in &self.flags {
            if let Some(other) = flag.needs.filter(|other| !self.has(other)) {
                return Err(format!("`{}` needs `{}{}`", flag.name(), other.name(), other.placeholder()));
            }
            if let Some(other) = flag.excludes.filter(|other| self.has(other)) {
                return Err(format!("`{}` cannot be given with `{}`", flag.name(), other.name()));
            }
        }
        Ok(())
    }
}

/// The value of the flag that `parser` has just given as `name`.
fn take_value(flag: &Flag, name: &str, parser: &mut Parser) -> Result<OsString, String> {
    match flag.takes {
        // A value after `=` is then refused by the parser's next step.
        Takes::Nothing => Ok(OsString::new()),
        Takes::OptionalChoice(_, choices) => Ok(parser.optional_value().unwrap_or(choices[0].0.into())),
        takes => parser
            .optional_value()
            .or_else(|| parser.try_raw_args()?.next_if(|word| !compiler::is_flag(word) || is_code(takes, word)))
            .ok_or_else(|| format!("`{name}` needs a value, as in `{name} {}`", takes.name())),
    }
}

/// Whether a value begins with a dash and is still like no flag, as the template `-$X` is.
fn is_code(takes: Takes, word: &OsStr) -> bool {
    let first = word.as_encoded_bytes().iter().find(|&&byte| byte != b'-');
    matches!(takes, Takes::Text(_)) && first.is_some_and(|byte| !byte.is_ascii_alphabetic())
}

fn check_value(takes: Takes, value: &OsStr, owner: &str) -> Result<(), String> {
    let names = || takes.choices().iter().map(|choice| choice.0);
    match takes {
        Takes::Path(_) if value.is_empty() => Err(format!("{owner} cannot be an empty path")),
        Takes::Text(_) if value.to_str().is_none() => {
            Err(format!("{owner} must be UTF-8, and `{}` is not", value.display()))
        }
        Takes::Choice(..) | Takes::OptionalChoice(..) if !names().any(|name| name == value) => {
            let (value, all) = (value.to_string_lossy(), names().collect::<Vec<_>>().join(", "));
            Err(format!("{owner} is one of {all}, and not `{value}`{}", suggestion(&value, names())))
        }
        _ => Ok(()),
    }
}

/// The end of a message, which names the known word that is most like `word`, if any is like it.
fn suggestion<'k>(word: &str, known: impl Iterator<Item = &'k str>) -> String {
    let likeness = |other: &str| strsim::jaro(word.trim_start_matches('-'), other.trim_start_matches('-'));
    let best = known.map(|other| (likeness(other), other)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|best| best.0 >= LEAST_LIKENESS).map_or(String::new(), |best| format!("; did you mean `{}`?", best.1))
}
