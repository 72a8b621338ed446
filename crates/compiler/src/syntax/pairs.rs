//! The tree that pest makes of a module, with spans and a limit on depth.

use super::ast::Word;
pub(super) use parser::{AgParser, Rule};
use pest::iterators::{Pair, Pairs};
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::FileId;

mod parser {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/ag.pest"]
    pub struct AgParser;
}

pub(super) type Parsed<T> = Result<T, Diagnostic>;

/// How deeply brackets, types and expressions may nest, so that later stages can recurse.
const MAX_DEPTH: usize = 200;

/// A node of pest's tree.
pub(super) struct Node<'t> {
    pub(super) pair: Pair<'t, Rule>,
    pub(super) file: FileId,
    pub(super) depth: usize,
}

/// The children of a node, to be taken from the front.
pub(super) struct Children<'t> {
    pub(super) pairs: Pairs<'t, Rule>,
    pub(super) file: FileId,
    pub(super) depth: usize,
}

impl<'t> Node<'t> {
    pub(super) fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    pub(super) fn text(&self) -> &'t str {
        self.pair.as_str()
    }

    /// The node's text, less the white space and comments that pest passes before an optional part.
    pub(super) fn span(&self) -> Span {
        let span = self.pair.as_span();
        let last = self.pair.clone().into_inner().next_back().filter(|_| self.depth < MAX_DEPTH);
        let inner_end = last.as_ref().map_or(span.start(), |last| last.as_span().end());
        let mut tail = &self.text()[inner_end - span.start()..];
        if last.is_some() {
            let code = |line: &'t str| line.split("//").next().unwrap_or_default().trim_end();
            let lines = tail
                .split_inclusive('\n')
                .scan(0, |at, line| Some((std::mem::replace(at, *at + line.len()), code(line))));
            tail = &tail[..lines.filter(|(_, code)| !code.is_empty()).last().map_or(0, |(at, code)| at + code.len())];
        }
        let end = match last {
            Some(pair) if tail.is_empty() => Node { pair, file: self.file, depth: self.depth + 1 }.span().end,
            _ => (inner_end + tail.len()) as u32,
        };
        Span { file: self.file, start: span.start() as u32, end }
    }

    pub(super) fn mentions(&self) -> Vec<String> {
        let names = self.pair.clone().into_inner().flatten().filter_map(|pair| match pair.as_rule() {
            Rule::type_name => Some(pair),
            Rule::production_value => pair.into_inner().flatten().last(),
            _ => None,
        });
        names.map(|pair| pair.as_str().to_owned()).collect()
    }

    pub(super) fn children(self) -> Children<'t> {
        Children { pairs: self.pair.into_inner(), file: self.file, depth: self.depth + 1 }
    }

    pub(super) fn within_limit(self) -> Parsed<Self> {
        if self.depth < MAX_DEPTH { Ok(self) } else { Err(Diagnostic::error(self.span(), "this is nested too deeply")) }
    }

    /// A name as it is, and a literal or a regular expression without its delimiters.
    pub(super) fn word(self) -> Word {
        let inner = || &self.text()[1..self.text().len() - 1];
        let text = match self.rule() {
            Rule::literal => unescape(inner()),
            Rule::regex | Rule::quoted_name => inner().to_owned(),
            _ => self.text().to_owned(),
        };
        Word { text, span: self.span() }
    }
}

impl<'t> Iterator for Children<'t> {
    type Item = Node<'t>;

    fn next(&mut self) -> Option<Node<'t>> {
        self.pairs.next().map(|pair| Node { pair, file: self.file, depth: self.depth })
    }
}

impl<'t> Children<'t> {
    /// The next child, which the grammar guarantees.
    pub(super) fn one(&mut self) -> Node<'t> {
        self.next().expect("`ag.pest` has a child here")
    }

    pub(super) fn take_if(&mut self, rule: Rule) -> Option<Node<'t>> {
        self.pairs.peek().filter(|pair| pair.as_rule() == rule).and_then(|_| self.next())
    }

    pub(super) fn has(&mut self, rule: Rule) -> bool {
        self.take_if(rule).is_some()
    }

    /// Passes a word of the language.
    pub(super) fn after_word(mut self) -> Self {
        self.next();
        self
    }

    pub(super) fn word(&mut self) -> Word {
        self.one().word()
    }

    pub(super) fn words(&mut self, rule: Rule) -> Vec<Word> {
        std::iter::from_fn(|| self.take_if(rule)).map(Node::word).collect()
    }
}

pub(super) fn unescape(text: &str) -> String {
    let mut characters = text.chars();
    let mut result = String::new();
    while let Some(character) = characters.next() {
        result.push(match character {
            '\\' => match characters.next() {
                Some('n') => '\n',
                Some('t') => '\t',
                other => other.unwrap_or('\\'),
            },
            plain => plain,
        });
    }
    result
}
