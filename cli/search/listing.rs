//! Matches as grep shows them, or as JSON Lines.

use crate::arguments::{Colour, Listing, Query};
use secateur::unstable::messages::Harmless;
use secateur::unstable::searches::lines;
use secateur::{Location, Match};
use serde_json::{Map, Value, json};
use std::io::{self, IsTerminal, Write};

const FILE: &str = "35";
const NUMBER: &str = "32";
const MATCH: &str = "1;31";

pub(super) struct Printer<'p> {
    query: &'p Query,
    out: &'p mut dyn Write,
    has_colour: bool,
    has_begun: bool,
}

/// A line's text, with each control character but the tab spelled out.
fn harmless(text: &[u8]) -> String {
    Vec::from_iter(String::from_utf8_lossy(text).split('\t').map(|own| Harmless(own).to_string())).join("\t")
}

impl<'p> Printer<'p> {
    pub(super) fn new(query: &'p Query, out: &'p mut dyn Write) -> Self {
        let is_wanted = || io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|own| own.is_empty());
        let has_colour = query.colour == Colour::Always || query.colour == Colour::Auto && is_wanted();
        Self { query, out, has_colour, has_begun: false }
    }

    fn painted(&self, code: &str, text: impl std::fmt::Display) -> String {
        if self.has_colour { format!("\x1b[{code}m{text}\x1b[0m") } else { text.to_string() }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    pub(super) fn diff(&mut self, diff: &[u8]) -> io::Result<()> {
        if !self.has_colour {
            return self.out.write_all(diff);
        }
        for line in diff.strip_suffix(b"\n").into_iter().flat_map(|own| own.split(|&byte| byte == b'\n')) {
            let code = [(b'-', "31"), (b'+', "32"), (b'@', "36")].into_iter().find(|own| line.first() == Some(&own.0));
            writeln!(self.out, "{}", self.painted(code.map_or("0", |own| own.1), harmless(line.trim_ascii_end())))?;
        }
        Ok(())
    }

    /// Shows the matches of one file, which are in order.
    pub(super) fn file(&mut self, matches: &[Match]) -> io::Result<()> {
        let Some(first) = matches.first() else { return Ok(()) };
        let name = self.painted(FILE, Harmless(&first.path().display().to_string()));
        match self.query.listing {
            Listing::Files => writeln!(self.out, "{name}"),
            Listing::Counts => writeln!(self.out, "{name}:{}", matches.len()),
            Listing::Json => matches.iter().try_for_each(|own| writeln!(self.out, "{}", to_json(own))),
            Listing::Lines => self.lines(&name, matches),
        }
    }

    /// Each match has the line on which it begins. Context is counted from its first line and from its last.
    fn lines(&mut self, name: &str, matches: &[Match]) -> io::Result<()> {
        let (places, mut done, mut owed) = (Vec::from_iter(matches.iter().map(Match::location)), 0, 0);
        for (index, (found, at)) in matches.iter().zip(&places).enumerate() {
            let [before, after] = self.query.context.unwrap_or_default();
            let first = at.line.saturating_sub(before).max(done + 1);
            if self.query.context.is_some()
                && std::mem::replace(&mut self.has_begun, true)
                && (index == 0 || first > done + 1)
            {
                writeln!(self.out, "--")?;
            }
            self.context(name, found, first..at.line)?;
            let text = lines(found, at.line).unwrap_or_default();
            let [start, end] = [at.column, if at.end_line == at.line { at.end_column } else { u32::MAX }]
                .map(|own| text.len().min(own as usize - 1));
            let [line, column] = [at.line, at.column].map(|own| self.painted(NUMBER, own));
            let [left, own, right] = [&text[..start], &text[start..end], &text[end..]].map(harmless);
            writeln!(self.out, "{name}:{line}:{column}:{left}{}{right}", self.painted(MATCH, own))?;
            owed = owed.max(if self.query.context.is_some() { at.end_line.saturating_add(after) } else { 0 });
            let last = owed.min(places.get(index + 1).map_or(u32::MAX, |next| next.line - 1));
            self.context(name, found, at.line + 1..last.saturating_add(1))?;
            done = last.max(at.line);
        }
        Ok(())
    }

    fn context(&mut self, name: &str, found: &Match, numbers: std::ops::Range<u32>) -> io::Result<()> {
        let mut all = numbers.map_while(|number| Some((number, lines(found, number)?)));
        all.try_for_each(|(number, text)| {
            writeln!(self.out, "{name}-{}-{}", self.painted(NUMBER, number), harmless(text))
        })
    }
}

fn to_json(found: &Match) -> Value {
    let Location { file, line, column, end_line, end_column, .. } = found.location();
    let captures: Map<String, Value> = found.captures().map(|(name, text)| (name.to_owned(), json!(text))).collect();
    let mut own = json!({
        "file": file, "line": line, "column": column, "end_line": end_line, "end_column": end_column,
        "text": found.text(), "captures": captures,
    });
    let marks = [("assumed", found.is_assumed()), ("in_macro", found.is_in_macro())];
    marks.into_iter().filter(|mark| mark.1).for_each(|mark| own[mark.0] = json!(true));
    own
}
