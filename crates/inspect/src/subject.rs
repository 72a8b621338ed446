//! What is inspected: a text and a grammar, and the ways to point into the text.

use crate::interpreter::Interpreter;
use secateur_compiler::Compiled;
use secateur_compiler::grammar::Grammar;
use secateur_compiler::modules::Files;
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::TokenId;
use secateur_runtime::language::{Features, Language};
use secateur_runtime::lexer::{self, Tokens};
use secateur_runtime::parser::Input;
use secateur_runtime::source::{Cursor, LineMap, Position};
use std::ops::{Deref, Range, RangeInclusive};
use std::path::{Component, Path};

/// How much of a long line is shown on each side of a place.
const CONTEXT_BYTES: usize = 120;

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
    pub(crate) interpreter: &'r Interpreter,
}

impl<'r> Rules<'r> {
    /// Those of an interpreter's grammar, in a dialect.
    pub fn new(interpreter: &'r Interpreter, features: Features) -> Self {
        let Compiled { files, grammar, language, .. } = interpreter.compiled();
        Self { files, grammar, language, features, interpreter }
    }
}

/// A place in the user's own file, before any preprocessor.
#[derive(Debug)]
pub struct Original {
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
    /// The text of the line, or a part of it.
    pub text: String,
    /// Where the place is in that.
    pub marked: Range<usize>,
}

/// Something of one's own, or lent.
pub(crate) enum MaybeOwned<'h, T> {
    Owned(T),
    Borrowed(&'h T),
}

impl<T> Deref for MaybeOwned<'_, T> {
    type Target = T;
    fn deref(&self) -> &T {
        match self {
            Self::Owned(own) => own,
            Self::Borrowed(lent) => lent,
        }
    }
}

/// A text, lexed for a grammar.
pub struct Subject<'s> {
    pub(crate) rules: Rules<'s>,
    pub(crate) name: &'s str,
    pub(crate) text: &'s [u8],
    pub(crate) tokens: MaybeOwned<'s, Tokens>,
    lines: MaybeOwned<'s, LineMap>,
    locate: Option<&'s (dyn Fn(Span) -> Original + Sync)>,
}

/// A line, or a part of a long one, in three pieces: before a place, the place, and after it.
pub(crate) type Excerpt = [String; 3];

impl<'s> Subject<'s> {
    /// Lexes a text.
    pub fn new(rules: Rules<'s>, name: &'s str, text: &'s [u8]) -> Self {
        let tokens = MaybeOwned::Owned(lexer::lex(&rules.language.lexicon, rules.features, text));
        let lines = MaybeOwned::Owned(LineMap::new(name, text, tokens.markers()));
        Self { rules, name, text, tokens, lines, locate: None }
    }

    /// Takes a text that is lexed already. `locate` finds a span of it in the user's own file.
    pub fn lexed(
        rules: Rules<'s>,
        name: &'s str,
        input: Input<'s>,
        lines: &'s LineMap,
        locate: &'s (dyn Fn(Span) -> Original + Sync),
    ) -> Self {
        Self {
            rules,
            name,
            text: input.text,
            tokens: MaybeOwned::Borrowed(input.tokens),
            lines: MaybeOwned::Borrowed(lines),
            locate: Some(locate),
        }
    }

    pub(crate) fn input(&self) -> Input<'_> {
        Input { language: self.rules.language, text: self.text, tokens: &self.tokens, saved: None }
    }

    pub(crate) fn lines(&self) -> &LineMap {
        &self.lines
    }

    /// Where a span begins, and the rest of it on that line.
    fn original(&self, span: Span) -> Original {
        let (bytes, start) = (self.lines().line(span.start), span.start as usize);
        let first = Span { end: span.end.min(bytes.end as u32), ..span };
        let Some(locate) = self.locate else {
            let Position { line, column, .. } = self.lines().position(span.start);
            let end = (first.end as usize).min(start + CONTEXT_BYTES);
            let parts = [
                bytes.start.max(start.saturating_sub(CONTEXT_BYTES))..start,
                start..end,
                end..bytes.end.min(end + CONTEXT_BYTES),
            ];
            let [before, marked, after] = parts.map(|part| String::from_utf8_lossy(&self.text[part]));
            return Original {
                line,
                column,
                text: format!("{before}{marked}{after}"),
                marked: before.len()..before.len() + marked.len(),
            };
        };
        // A preprocessor moves tokens within their line, so the first and the last are found apart.
        let (mut own, last) =
            (locate(first), self.token_before(first.end).map(|token| self.tokens.span(TokenId(token))));
        if let Some(last) = last.filter(|last| last.start > span.start).map(locate).filter(|last| last.line == own.line)
        {
            let end = own.marked.start + last.column.saturating_sub(own.column) as usize + last.marked.len();
            own.marked.end = (own.marked.start..=end.min(own.text.len()))
                .rfind(|&end| own.text.is_char_boundary(end))
                .unwrap_or(own.marked.end);
        }
        own
    }

    /// The last token that begins before an offset.
    pub(crate) fn token_before(&self, offset: u32) -> Option<u32> {
        let all = self.tokens.all();
        Some(first_where(all.clone(), |token| self.tokens.start(TokenId(token)) >= offset) - 1)
            .filter(|token| all.contains(token))
    }

    pub(crate) fn position(&self, token: u32) -> Position<'_> {
        self.lines().position(self.tokens.start(TokenId(token)))
    }

    /// `FILE:LINE:COLUMN`
    pub(crate) fn place(&self, span: Span) -> String {
        let Original { line, column, .. } = self.original(span);
        format!("{}:{line}:{column}", escape_controls(self.lines().position(span.start).file))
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
        // All tokens of a macro have the column of its name.
        let column_of = |token| self.original(self.tokens.span(TokenId(token))).column;
        let nearest = column_of(first_where(run.clone(), |token| column_of(token) > column).max(run.start + 1) - 1);
        let token = first_where(run.clone(), |token| column_of(token) >= nearest).min(run.end - 1);
        Ok(token..token + 1)
    }

    pub(crate) fn spelling(&self, token: TokenId) -> String {
        escape_controls(&String::from_utf8_lossy(self.input().bytes(token)))
    }

    /// Some tokens on one line, with the middle left out if they are more than `limit` characters.
    pub(crate) fn quote(&self, tokens: Range<u32>, limit: usize) -> String {
        let near = u32::try_from(limit).unwrap_or(u32::MAX).saturating_add(1);
        let front = tokens.start..tokens.end.min(tokens.start.saturating_add(near));
        let back = front.end.max(tokens.end.saturating_sub(near))..tokens.end;
        let (mut text, mut last) = (String::new(), None);
        for span in front.chain(back).map(|token| self.tokens.span(TokenId(token))) {
            text.extend(last.is_some_and(|end| end != span.start).then_some(' '));
            text += &escape_controls(&String::from_utf8_lossy(&self.text[span.range()]));
            last = Some(span.end);
        }
        shortened(text, limit)
    }

    /// The first line of a span, with its number.
    pub(crate) fn excerpt(&self, span: Span) -> (u32, Excerpt) {
        let Original { line, text, marked, .. } = self.original(span);
        let text = text.trim_end();
        let (start, end) = (marked.start.min(text.len()), marked.end.min(text.len()));
        (
            line,
            [text[..start].trim_start(), &text[start..end], &text[end..]]
                .map(|piece| escape_controls(&piece.replace('\t', " "))),
        )
    }
}

/// The first of some tokens that passes a test which all later ones pass too; or else their end.
fn first_where(Range { mut start, mut end }: Range<u32>, test: impl Fn(u32) -> bool) -> u32 {
    while start < end {
        let middle = start.midpoint(end);
        (start, end) = if test(middle) { (start, middle) } else { (middle + 1, end) };
    }
    start
}

fn same_file(a: &str, b: &str) -> bool {
    let parts = |path| Path::new(path).components().filter(|part| *part != Component::CurDir);
    a == b || parts(a).eq(parts(b))
}

/// Text with no character that a terminal would act on.
pub(crate) fn escape_controls(text: &str) -> String {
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
