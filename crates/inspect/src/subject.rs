//! What is inspected: a text and a grammar, and the ways to point into the text.

use secateur_compiler::grammar::Grammar;
use secateur_compiler::modules::Files;
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::TokenId;
use secateur_runtime::language::{Features, Language};
use secateur_runtime::lexer::{self, Tokens};
use secateur_runtime::parser::Input;
use secateur_runtime::source::{Cursor, LineMap, Position};
use std::cell::OnceCell;
use std::ops::{Range, RangeInclusive};
use std::path::{Component, Path};

/// How much of a long line is shown on each side of a place.
const CONTEXT_BYTES: usize = 60;

/// A grammar with its rules as data, and the dialect to run them in.
#[derive(Clone, Copy, Debug)]
pub struct Rules<'r> {
    /// Its modules.
    pub files: &'r Files,
    /// Its productions and rules.
    pub grammar: &'r Grammar,
    /// Its tables.
    pub language: &'r Language,
    /// The dialect.
    pub features: Features,
}

/// A text, lexed for a grammar.
#[derive(Debug)]
pub struct Subject<'s> {
    pub(crate) rules: Rules<'s>,
    pub(crate) name: &'s str,
    pub(crate) text: &'s [u8],
    pub(crate) tokens: Tokens,
    lines: OnceCell<LineMap>,
}

/// A line, or a part of a long one, in three pieces: before a place, the place, and after it.
pub(crate) type Excerpt = [String; 3];

impl<'s> Subject<'s> {
    /// Lexes a text.
    pub fn new(rules: Rules<'s>, name: &'s str, text: &'s [u8]) -> Self {
        let tokens = lexer::lex(&rules.language.lexicon, rules.features, text);
        Self { rules, name, text, tokens, lines: OnceCell::new() }
    }

    pub(crate) fn input(&self) -> Input<'_> {
        Input { language: self.rules.language, text: self.text, tokens: &self.tokens, saved: None }
    }

    pub(crate) fn lines(&self) -> &LineMap {
        self.lines.get_or_init(|| LineMap::new(self.name, self.text, self.tokens.markers()))
    }

    pub(crate) fn position(&self, token: u32) -> Position<'_> {
        self.lines().position(self.tokens.start(TokenId(token)))
    }

    /// `FILE:LINE:COLUMN`
    pub(crate) fn place(&self, offset: u32) -> String {
        let Position { file, line, column } = self.lines().position(offset);
        format!("{}:{line}:{column}", harmless(file))
    }

    /// The bytes of some tokens.
    pub(crate) fn span(&self, tokens: Range<u32>) -> Span {
        let start = self.tokens.start(TokenId(tokens.start));
        Span::new(start, if tokens.is_empty() { start } else { self.tokens.span(TokenId(tokens.end - 1)).end })
    }

    /// The file that the user wrote: the one that a preprocessor's output names first.
    pub(crate) fn own_file(&self) -> &str {
        match self.tokens.markers().first() {
            Some(marker) if marker.start == 0 && (marker.end as usize) < self.text.len() => {
                self.lines().position(self.lines().line(marker.end - 1).end as u32).file
            }
            _ => self.name,
        }
    }

    /// The runs of tokens that come from some lines of `file`.
    pub(crate) fn tokens_of(&self, file: &str, lines: &RangeInclusive<u32>) -> Vec<Range<u32>> {
        self.runs(self.lines(), file, lines)
    }

    fn runs(&self, map: &LineMap, file: &str, lines: &RangeInclusive<u32>) -> Vec<Range<u32>> {
        let (mut runs, mut cursor) = (Vec::<Range<u32>>::new(), Cursor::default());
        for token in self.tokens.all() {
            let position = map.advance(&mut cursor, self.tokens.start(TokenId(token)));
            if lines.contains(&position.line) && same_file(position.file, file) {
                match runs.last_mut() {
                    Some(run) if run.end == token => run.end += 1,
                    _ => runs.push(token..token + 1),
                }
            }
        }
        runs
    }

    /// The tokens on a line of the file that was named, or the one at a column. In a saved output of
    /// a preprocessor, that is the line as an editor counts it.
    pub(crate) fn tokens_at(&self, line: u32, column: Option<u32>) -> Result<Range<u32>, String> {
        let lines = line..=line;
        let runs = match same_file(self.own_file(), self.name) {
            true => self.tokens_of(self.name, &lines),
            false => self.runs(&LineMap::new(self.name, self.text, &[]), self.name, &lines),
        };
        let run = runs.into_iter().next().ok_or_else(|| format!("there is no code on line {line} of {}", self.name))?;
        let Some(column) = column else { return Ok(run) };
        let token = run.clone().take_while(|&token| self.position(token).column <= column).last().unwrap_or(run.start);
        Ok(token..token + 1)
    }

    /// Some tokens on one line, with the middle left out if they are more than `limit` characters.
    pub(crate) fn quote(&self, tokens: Range<u32>, limit: usize) -> String {
        let near = u32::try_from(limit).unwrap_or(u32::MAX).saturating_add(1);
        let front = tokens.start..tokens.end.min(tokens.start.saturating_add(near));
        let back = front.end.max(tokens.end.saturating_sub(near))..tokens.end;
        let (mut text, mut last) = (String::new(), None);
        for span in front.chain(back).map(|token| self.tokens.span(TokenId(token))) {
            text.extend(last.is_some_and(|end| end != span.start).then_some(' '));
            text += &harmless(&String::from_utf8_lossy(&self.text[span.range()]));
            last = Some(span.end);
        }
        shortened(text, limit)
    }

    /// The first line of a span.
    pub(crate) fn excerpt(&self, span: Span) -> Excerpt {
        let (line, start) = (self.lines().line(span.start), span.start as usize);
        let line_end = (line.start + self.text[line.clone()].trim_ascii_end().len()).max(start);
        let end = (span.end as usize).clamp(start, line_end).min(start + 2 * CONTEXT_BYTES);
        let (from, to) = (line.start.max(start.saturating_sub(CONTEXT_BYTES)), line_end.min(end + CONTEXT_BYTES));
        let piece = |range: Range<usize>| harmless(&String::from_utf8_lossy(&self.text[range]).replace('\t', " "));
        let dots = |cut: bool| if cut { "…" } else { "" };
        [
            format!("{}{}", dots(from > line.start), piece(from..start).trim_start()),
            piece(start..end),
            piece(end..to) + dots(to < line_end),
        ]
    }
}

fn same_file(a: &str, b: &str) -> bool {
    let parts = |path| Path::new(path).components().filter(|part| *part != Component::CurDir);
    a == b || parts(a).eq(parts(b))
}

/// Text with no character that a terminal would act on.
pub(crate) fn harmless(text: &str) -> String {
    text.chars().fold(String::new(), |mut shown, each| {
        if each.is_control() {
            shown.extend(each.escape_default())
        } else {
            shown.push(each)
        }
        shown
    })
}

/// Text with its middle left out, if it has more than `limit` characters.
pub(crate) fn shortened(text: String, limit: usize) -> String {
    let count = text.chars().count();
    if count <= limit {
        return text;
    }
    let (front, back) = (text.chars().take(limit * 2 / 3), text.chars().skip(count - limit / 4));
    format!("{} … {}", front.collect::<String>().trim_end(), back.collect::<String>().trim_start())
}
