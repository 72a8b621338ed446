//! From the text of a module to its declarations.

#[allow(missing_docs, reason = "the types mirror `ag.pest`")]
pub mod ast;
mod declarations;
mod expressions;

use ast::{Declaration, Word};
use parser::{AgParser, Rule};
use pest::Parser;
use pest::error::{Error, ErrorVariant, InputLocation};
use pest::iterators::{Pair, Pairs};
use secateur_runtime::diagnostic::{Diagnostic, Span, enumerate};
use secateur_runtime::ids::FileId;

mod parser {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/ag.pest"]
    pub struct AgParser;
}

type Parsed<T> = Result<T, Diagnostic>;

/// How deeply brackets, types and expressions may nest, so that later stages can recurse.
const MAX_DEPTH: usize = 200;

/// Parses a module.
pub fn parse(file: FileId, text: &str) -> Parsed<Vec<Declaration>> {
    let pairs = AgParser::parse(Rule::module, text).map_err(|error| explain(file, text, &error))?;
    let mut doc = String::new();
    let mut declarations = Vec::new();
    for pair in pairs {
        let node = Node { pair, file, depth: 0 };
        match node.rule() {
            Rule::EOI => {}
            Rule::doc => {
                doc = node.text().lines().map(|line| line.trim_start_matches('/').trim()).collect::<Vec<_>>().join("\n")
            }
            _ => declarations.push(Declaration {
                doc: std::mem::take(&mut doc),
                span: node.span(),
                mentions: node.mentions(),
                item: declarations::item(node)?,
            }),
        }
    }
    Ok(declarations)
}

fn explain(file: FileId, text: &str, error: &Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(mut at) | InputLocation::Span((mut at, _))) = error.location;
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return Diagnostic::error(Span { file, start: at as u32, end: at as u32 }, "this is nested too deeply");
    };
    let mut expected: Vec<String> = positives.iter().filter_map(|&rule| describe(rule)).collect();
    // pest notes the punctuation that it tried only on request, which slows it down.
    pest::set_error_detail(true);
    let attempts = AgParser::parse(Rule::module, text).err().and_then(|error| error.parse_attempts());
    pest::set_error_detail(false);
    if let Some(attempts) = attempts {
        let closers = attempts.expected_tokens().into_iter().map(|token| token.to_string());
        let closers: Vec<_> =
            closers.filter(|token| [")", "]", "}", "\"", ":", "=", "=>", "->", ","].contains(&&**token)).collect();
        if attempts.max_position > at && !closers.is_empty() {
            (at, expected) = (attempts.max_position, Vec::new());
        }
        if attempts.max_position == at && !expected.iter().any(|word| word == "an expression") {
            expected.extend(closers.iter().map(|token| format!("`{token}`")));
        }
    }
    expected.sort();
    expected.dedup();
    let message = if expected.is_empty() {
        "this cannot stand here".to_owned()
    } else {
        format!("expected {}", enumerate(&expected, "or"))
    };
    let error = Diagnostic::error(Span { file, start: at as u32, end: at as u32 }, message);
    match text.get(at..).is_some_and(|rest| rest.starts_with(['\n', '\r'])) {
        true => error.note(
            "a line that begins in the first column begins a new declaration: indent the lines that go on with one",
        ),
        false => error,
    }
}

fn describe(rule: Rule) -> Option<String> {
    let words = match rule {
        Rule::name | Rule::path | Rule::dialect | Rule::selector | Rule::variant | Rule::parameter | Rule::generic => {
            "a name"
        }
        Rule::literal => "a quoted token",
        Rule::regex => "a regular expression",
        Rule::operand | Rule::expression | Rule::prefix | Rule::lambda => "an expression",
        Rule::part | Rule::sequence => "a symbol",
        Rule::list_type | Rule::map_type | Rule::type_name => "a type",
        Rule::parameters => "`(`",
        Rule::rules => "`{`",
        Rule::adds => "`|=`",
        Rule::object_text | Rule::sigil => "a backquote",
        Rule::FROM
        | Rule::ELSE
        | Rule::THEN
        | Rule::IN
        | Rule::OVER
        | Rule::AROUND
        | Rule::WITHIN
        | Rule::AFTER
        | Rule::BEFORE => {
            return Some(format!("`{}`", format!("{rule:?}").to_lowercase()));
        }
        _ => return None,
    };
    Some(words.to_owned())
}

/// A node of pest's tree.
struct Node<'t> {
    pair: Pair<'t, Rule>,
    file: FileId,
    depth: usize,
}

/// The children of a node, to be taken from the front.
struct Children<'t> {
    pairs: Pairs<'t, Rule>,
    file: FileId,
    depth: usize,
}

impl<'t> Node<'t> {
    fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    fn text(&self) -> &'t str {
        self.pair.as_str()
    }

    /// The node's text, less the white space and comments that pest passes before an optional part.
    fn span(&self) -> Span {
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

    fn mentions(&self) -> Vec<String> {
        let names = self.pair.clone().into_inner().flatten().filter_map(|pair| match pair.as_rule() {
            Rule::type_name => Some(pair),
            Rule::production_value => pair.into_inner().flatten().last(),
            _ => None,
        });
        names.map(|pair| pair.as_str().to_owned()).collect()
    }

    fn children(self) -> Children<'t> {
        Children { pairs: self.pair.into_inner(), file: self.file, depth: self.depth + 1 }
    }

    fn within_limit(self) -> Parsed<Self> {
        if self.depth < MAX_DEPTH { Ok(self) } else { Err(Diagnostic::error(self.span(), "this is nested too deeply")) }
    }

    /// A name as it is, and a literal or a regular expression without its delimiters.
    fn word(self) -> Word {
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
    fn one(&mut self) -> Node<'t> {
        self.next().expect("`ag.pest` has a child here")
    }

    fn take_if(&mut self, rule: Rule) -> Option<Node<'t>> {
        self.pairs.peek().filter(|pair| pair.as_rule() == rule).and_then(|_| self.next())
    }

    fn has(&mut self, rule: Rule) -> bool {
        self.take_if(rule).is_some()
    }

    /// Passes a word of the language.
    fn after_word(mut self) -> Self {
        self.next();
        self
    }

    fn word(&mut self) -> Word {
        self.one().word()
    }

    fn words(&mut self, rule: Rule) -> Vec<Word> {
        std::iter::from_fn(|| self.take_if(rule)).map(Node::word).collect()
    }
}

fn unescape(text: &str) -> String {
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
