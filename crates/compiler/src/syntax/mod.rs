//! From the text of a module to its declarations.

#[allow(missing_docs, reason = "the types mirror `ag.pest`")]
pub mod ast;
mod declarations;
mod expressions;
mod pairs;

use ast::Declaration;
use pairs::{AgParser, Node, Rule};
use pest::Parser;
use pest::error::{Error, ErrorVariant, InputLocation};
use secateur_runtime::diagnostic::{Diagnostic, Span, enumerate};
use secateur_runtime::ids::FileId;

/// Parses a module.
pub fn parse(file: FileId, text: &str) -> Result<Vec<Declaration>, Diagnostic> {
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
