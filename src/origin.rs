//! From a place in a preprocessor's output to the column and the text of the user's own line.
//!
//! A line marker gives only the line. Its tokens are matched with those of the line in the user's
//! file, by their longest common subsequence; a token with no match comes from a macro.

use crate::lexed::Lexed;
use crate::{Location, Source};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::{NameId, TerminalId, TokenId};
use std::collections::HashMap;
use std::path::Path;

/// How many tokens are matched on each side of a place.
const MOST_TOKENS: usize = 150;

/// The user's files, read as they are needed.
pub(crate) struct Origins<'o> {
    output: &'o Lexed,
    files: HashMap<String, Option<Lexed>>,
}

impl<'o> Origins<'o> {
    pub(crate) fn new(output: &'o Lexed) -> Self {
        Self { output, files: HashMap::new() }
    }

    /// The place of a span, and the macro that it comes from, if any.
    pub(crate) fn locate(&mut self, span: Span) -> (Location, Option<String>) {
        let (output, plain) = (self.output, self.output.locate(span));
        if !output.source.is_output {
            return (plain, None);
        }
        let read = || {
            let path = Some(Path::new(&plain.file)).filter(|path| path.is_file())?;
            let features = output.language().lexicon.default_features;
            let file = Lexed::new(&output.grammar, features, Source::read(path).ok()?);
            // With `#line`, the numbers are not those of the file.
            file.tokens.markers().is_empty().then_some(file)
        };
        let Some(file) = self.files.entry(plain.file.clone()).or_insert_with(read) else { return (plain, None) };
        match find(output, file, span) {
            Some((own, name)) => (Location { file: plain.file, span: plain.span, ..file.locate(own) }, name),
            None => (plain, None),
        }
    }
}

/// The span in `file` that stands for one in `output`. An empty span stands after a token.
fn find(output: &Lexed, file: &Lexed, span: Span) -> Option<(Span, Option<String>)> {
    let is_after = span.start == span.end;
    let token = output.tokens.at(span.start.checked_sub(u32::from(is_after))?);
    let (given, own) = lines(output, file, token);
    let (index, matches) = (given.iter().position(|&each| each == token)?, align(output, &given, file, &own));
    let end = |token: TokenId| Span::new(file.tokens.span(token).end, file.tokens.span(token).end);
    if let Some(found) = matches[index] {
        return Some((if is_after { end(own[found]) } else { file.tokens.span(own[found]) }, None));
    }
    let before = matches[..index].iter().rev().flatten().next().map_or(0, |found| found + 1);
    let after = matches[index..].iter().flatten().next().map_or(own.len(), |&found| found);
    let is_macro = |&at: &usize| file.tokens.name(own[at]) != NameId(0) && !matches.contains(&Some(at));
    let name = own[(before..after).chain((0..before).rev()).find(is_macro)?];
    let text = String::from_utf8_lossy(file.input().bytes(name)).into_owned();
    Some(if is_after { (end(own[after.checked_sub(1)?]), None) } else { (file.tokens.span(name), Some(text)) })
}

/// The tokens of the output on the line of `token`; and those of the file from that line up to the
/// one on which the output goes on, since the arguments of a macro can take several.
fn lines(output: &Lexed, file: &Lexed, token: TokenId) -> (Vec<TokenId>, Vec<TokenId>) {
    let place = |token: TokenId| {
        let position = output.lines().position(output.tokens.start(token));
        (position.file, position.line)
    };
    let (here, all) = (place(token), output.tokens.all());
    let same = |other: &TokenId| place(*other) == here;
    let first = (all.start..token.0).rev().map(TokenId).take(MOST_TOKENS).take_while(same).last().unwrap_or(token);
    let last = (token.0..all.end).map(TokenId).take(MOST_TOKENS).take_while(same).last().unwrap_or(token);
    let next = Some(place(TokenId(last.0 + 1))).filter(|next| next.0 == here.0 && last.0 + 1 < all.end);
    let end = next.map_or(u32::MAX, |next| next.1).max(here.1.saturating_add(1));
    let line = |token: TokenId| file.lines().position(file.tokens.start(token)).line;
    let from = file.lines().start(here.1).map_or(file.tokens.all().end, |start| file.tokens.at(start).0.max(1));
    let own = (from..file.tokens.all().end).map(TokenId).skip_while(|&token| line(token) < here.1);
    let belongs = |&token: &TokenId| {
        line(token) == here.1 || line(token) < end && file.tokens.kinds()[token] != TerminalId::INVALID
    };
    let given = (first.0..=last.0).map(TokenId).filter(|&token| !output.input().bytes(token).is_empty());
    (given.collect(), own.take_while(belongs).take(2 * MOST_TOKENS).collect())
}

/// For each of the `given` tokens, its index in `own`.
fn align(output: &Lexed, given: &[TokenId], file: &Lexed, own: &[TokenId]) -> Vec<Option<usize>> {
    let same = |i: usize, j: usize| output.input().bytes(given[i]) == file.input().bytes(own[j]);
    let mut longest = vec![vec![0u16; own.len() + 1]; given.len() + 1];
    for i in (0..given.len()).rev() {
        for j in (0..own.len()).rev() {
            longest[i][j] =
                if same(i, j) { longest[i + 1][j + 1] + 1 } else { longest[i + 1][j].max(longest[i][j + 1]) };
        }
    }
    let (mut matches, mut i, mut j) = (vec![None; given.len()], 0, 0);
    while i < given.len() && j < own.len() {
        if same(i, j) {
            matches[i] = Some(j);
            (i, j) = (i + 1, j + 1);
        } else if longest[i + 1][j] >= longest[i][j + 1] {
            i += 1;
        } else {
            j += 1;
        }
    }
    matches
}
