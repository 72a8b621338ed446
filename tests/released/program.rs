//! A program written against version 0.1.0, with every item of its interface but `include_grammar!`, whose generated
//! code fits only one version and which `tests/outside` uses. It must never be brought up to date.

use secateur::{Datum, Diagnostic, Error, Fact, Grammar, Location, Node, Note, Options, Source, Unit};
use std::borrow::Cow;
use std::ops::Range;

/// Types that keep a unit beside its grammar, as they had to.
struct Resolved<'g> {
    grammar: &'g Grammar,
    unit: Unit<'g>,
}

fn resolve<'g>(grammar: &'g Grammar, source: Source, options: &Options) -> Result<Resolved<'g>, Error> {
    let resolve: for<'a> fn(&'a Grammar, Source, &Options) -> Result<Unit<'a>, Error> = Grammar::resolve;
    Ok(Resolved { grammar, unit: resolve(grammar, source, options)? })
}

fn is_shareable<T: Send + Sync + Unpin + std::fmt::Debug>() {}
fn is_copied<T: Copy>() {}
fn is_value<T: Clone + PartialEq>() {}

/// What the program prints, when it runs in the root of the checkout.
pub fn report() -> Result<String, Error> {
    is_shareable::<(Grammar, Source, Options, Unit<'_>, Node<'_>, Fact<'_>, Diagnostic, Error, Datum)>();
    is_copied::<(Node<'_>, Fact<'_>)>();
    is_value::<(Diagnostic, Note, Location, Datum)>();
    let _: fn(&str, &[&'static str]) = secateur::build_grammar;
    Ok([ledger()?, c()?, errors()?].concat().iter().map(|line| format!("{line}\n")).collect())
}

fn outline(node: Node<'_>, depth: usize, lines: &mut Vec<String>) {
    let (kind, label, span): (&str, Option<&str>, Option<Range<usize>>) = (node.kind(), node.label(), node.span());
    let text: Cow<'_, str> = if node.is_token() { node.text() } else { "".into() };
    let value = node.attribute("value").map_or(String::new(), |value| format!(" = {value}"));
    lines.push(format!("{:depth$}{label:?} {kind} {span:?} {text:?}{value}", ""));
    node.children().for_each(|child| outline(child, depth + 1, lines));
}

fn datum(value: &Datum) -> String {
    match value {
        Datum::Bool(value) => format!("bool {value}"),
        Datum::Int(value) => format!("int {value}"),
        Datum::Float(value) => format!("float {value}"),
        Datum::Text(text) => format!("text {text}"),
        Datum::Token(span, text) => format!("token {text} {}..{}", span.start, span.end),
        Datum::Nowhere => "nowhere".to_owned(),
        Datum::List(items) => format!("list {:?}", items.iter().map(datum).collect::<Vec<_>>()),
        Datum::Map(entries) => {
            entries.iter().map(|(key, value)| format!("({} => {})", datum(key), datum(value))).collect()
        }
        Datum::Record(name, fields) => {
            fields.iter().fold(name.clone(), |all, (name, value)| format!("{all} {name}: {}", datum(value)))
        }
        Datum::Elided => format!("deeper than {}", Datum::MAX_DEPTH),
        _ => "unknown".to_owned(),
    }
}

fn diagnostic(diagnostic: &Diagnostic) -> String {
    let Diagnostic { location: Location { file, line, column, span, .. }, is_error, message, notes, .. } = diagnostic;
    let note = |Note { location, message, .. }: &Note| (location.as_ref().map(Location::to_string), message.clone());
    format!(
        "{diagnostic} | {file} {line} {column} {span:?} {is_error} {message} {:?}",
        notes.iter().map(note).collect::<Vec<_>>()
    )
}

fn ledger() -> Result<Vec<String>, Error> {
    let loaded = Grammar::load(&["tests/released/ledger.ag"])?;
    let results = ["report", "share", "is-busy", "deepest", "idle", "flags", "balances", "accounts"];
    let options = results.into_iter().fold(Options::default().dialect("audited").facts(true), Options::result);
    let options = options.clone().keep("value").keep(String::from("steps"));
    let Resolved { grammar, unit } = resolve(&loaded, Source::read("tests/released/home.ledger")?, &options)?;
    let mut lines =
        vec![format!("{grammar:?} {} {} {:?}", unit.source().name(), unit.source().text().len(), unit.diagnostics())];
    outline(unit.root(), 0, &mut lines);
    lines.extend(results.map(|name| format!("{name}: {:?}", unit.result(name).map(datum))));
    let last = unit.root().child("items").and_then(|items| items.children().next_back());
    lines.extend(last.map(|node| format!("{node:?} {:?} {:?}", node.attribute("steps"), node.attribute("out.steps"))));
    let facts = unit
        .facts()
        .rev()
        .map(|fact| format!("{fact:?} {} {:?} {} {:?}", fact.offset(), fact.name(), fact.location(), fact.target()));
    lines.push(format!("{} facts, {} nodes", facts.len(), unit.root().descendants().count()));
    lines.extend(facts);
    let wrong = grammar.resolve(Source::read("tests/released/wrong.ledger")?, &Options::new())?;
    lines.extend(wrong.diagnostics().iter().map(diagnostic));
    Ok(lines)
}

/// Offsets in a preprocessed text depend on the preprocessor, so none is shown.
fn c() -> Result<Vec<String>, Error> {
    let grammar = Grammar::c();
    let source = Source::preprocess("tests/released/cells.c", &grammar, &["-DKIND=long", "-std=c99"])?;
    let unit: Unit<'_> = grammar.resolve(source, &Options::new().dialect("c99").facts(true))?;
    let mut lines: Vec<String> = unit.diagnostics().iter().map(diagnostic).collect();
    for fact in unit.facts().filter(|fact| fact.location().file.ends_with(".c")) {
        let target = unit.facts().find(|other| Some(other.offset()) == fact.target());
        let target = target.map(|target| (target.kind(), target.location().line));
        lines.push(format!("{} {} {:?} {target:?}", fact.location(), fact.kind(), fact.name()));
    }
    for cast in unit.root().descendants().filter(|node| node.kind() == "cast-expression") {
        lines.extend(cast.location().zip(cast.child("type")).map(|(place, ty)| format!("{place}: to {}", ty.text())));
    }
    Ok(lines)
}

#[cfg(feature = "cxx")]
pub fn cxx_facts() -> Result<Vec<String>, Error> {
    let grammar = Grammar::cxx();
    let unit = grammar.resolve(Source::new("a.ii", "int n; bool b = n < 2;")?, &Options::new().facts(true))?;
    Ok(unit.facts().map(|fact| format!("{fact:?}")).collect())
}

fn errors() -> Result<Vec<String>, Error> {
    let (grammar, text) = (Grammar::c(), || Source::new(String::from("a.i"), b"int n;".to_vec()));
    let errors = [
        Source::read("tests/released/missing").err(),
        Grammar::load(&["tests/released/home.ledger"]).err(),
        Source::preprocess("tests/released/refused.c", &grammar, &[""; 0]).err(),
        grammar.resolve(text()?, &Options::new().dialect("c3000")).err(),
        grammar.resolve(text()?, &Options::new().keep("colour")).err(),
    ];
    let describe = |error: Option<Error>| match error {
        Some(Error::Read(name, why)) => format!("read {name} {:?}", why.kind()),
        Some(Error::Grammar(errors)) => format!("grammar {}", errors[0].location.file),
        Some(Error::Preprocessor(errors)) => format!("preprocessor {}", errors[0].location.line),
        Some(Error::Limit(message) | Error::Forest(message)) => message,
        Some(error @ Error::Usage(_)) => (&error as &dyn std::error::Error).to_string().split(';').take(1).collect(),
        _ => "no known error".to_owned(),
    };
    Ok(errors.map(describe).to_vec())
}
