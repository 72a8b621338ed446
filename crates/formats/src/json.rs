//! One JSON object, with the nodes nested in it.

use crate::places::Places;
use crate::sink::{Branch, Leaf, Sink};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::value::Datum;
use serde_json::{Value, json};
use std::io::{self, Write};
use std::ops::Range;

pub(crate) struct Json<'o> {
    out: &'o mut dyn Write,
    places: &'o dyn Places,
    /// The text of each open node so far, and where that is written.
    open: Vec<Option<(Span, Range<u32>)>>,
    /// Where the last text ended, which is where an empty node stands.
    reached: u32,
    first: bool,
}

/// A value as JSON. A variant with no fields is its name; any other is an object with a `kind`.
fn datum(value: &Datum) -> Value {
    match value {
        Datum::Bool(value) => json!(value),
        Datum::Int(value) => json!(value),
        Datum::Float(value) => json!(value),
        Datum::Text(text) => json!(text),
        Datum::Token(span, text) => json!({ "text": text, "offset": span.start }),
        Datum::List(items) => items.iter().map(datum).collect(),
        Datum::Map(entries) => entries.iter().map(|(key, value)| json!([datum(key), datum(value)])).collect(),
        Datum::Record(name, fields) if fields.is_empty() => json!(name),
        Datum::Record(name, fields) => {
            let fields: serde_json::Map<_, _> =
                fields.iter().map(|(name, value)| (name.clone(), datum(value))).collect();
            json!({ "kind": name, "fields": fields })
        }
        _ => Value::Null,
    }
}

impl<'o> Json<'o> {
    pub(crate) fn new(places: &'o dyn Places, out: &'o mut dyn Write) -> Self {
        Self { out, places, open: Vec::new(), reached: 0, first: true }
    }

    fn string(&mut self, before: &str, text: &str) -> io::Result<()> {
        self.out.write_all(before.as_bytes())?;
        Ok(serde_json::to_writer(&mut self.out, text)?)
    }

    fn begin(&mut self, kind: &str, label: &str) -> io::Result<()> {
        self.string(if self.first { "{\"kind\":" } else { ",{\"kind\":" }, kind)?;
        if label.is_empty() { Ok(()) } else { self.string(",\"label\":", label) }
    }

    fn placed(&self, span: Option<Span>) -> Option<(Span, Range<u32>)> {
        span.map(|span| (span, self.places.of(span)))
    }

    fn number(&mut self, before: &str, number: u32) -> io::Result<()> {
        self.out.write_all(before.as_bytes())?;
        Ok(serde_json::to_writer(&mut self.out, &number)?)
    }

    fn end(&mut self, text: Option<(Span, Range<u32>)>) -> io::Result<()> {
        let all = self.places;
        self.first = false;
        if let Some((span, places)) = text.clone() {
            self.number(",\"start\":", span.start)?;
            self.number(",\"end\":", span.end)?;
            self.reached = span.end;
            if let Some(parent) = self.open.last_mut() {
                let joined = parent.take().map(|before| (before.0.to(span), all.join(before.1, places.clone())));
                *parent = joined.or(Some((span, places)));
            }
        }
        let [start, end] =
            all.positions(text.map_or_else(|| all.of(Span::new(self.reached, self.reached)), |own| own.1));
        self.string(",\"file\":", start.file)?;
        self.number(",\"line\":", start.line)?;
        self.number(",\"column\":", start.column)?;
        self.number(",\"end_line\":", end.line)?;
        self.number(",\"end_column\":", end.column)?;
        self.out.write_all(b"}")
    }
}

impl Sink for Json<'_> {
    fn enter(&mut self, branch: &Branch<'_>) -> io::Result<()> {
        self.begin(branch.kind, branch.label)?;
        if let Some(number) = branch.shared {
            write!(self.out, ",\"id\":{number}")?;
        }
        if branch.marks.is_assumed {
            self.out.write_all(b",\"assumed\":true")?;
        }
        branch.marks.condition.into_iter().try_for_each(|text| self.string(",\"condition\":", text))?;
        if !branch.attributes.is_empty() {
            let attributes: serde_json::Map<_, _> =
                branch.attributes.iter().map(|(name, value)| (name.clone(), datum(value))).collect();
            write!(self.out, ",\"attributes\":{}", Value::Object(attributes))?;
        }
        self.open.push(None);
        self.first = true;
        self.out.write_all(b",\"children\":[")
    }

    fn leaf(&mut self, leaf: &Leaf<'_>) -> io::Result<()> {
        self.begin(if leaf.kind.is_empty() { "token" } else { leaf.kind }, leaf.label)?;
        self.string(",\"text\":", leaf.text)?;
        let span = Some(leaf.span).filter(|span| span.start < span.end);
        if let Some(name) = span.and_then(|span| self.places.macro_at(span.start)) {
            self.string(",\"macro\":", name)?;
        }
        self.end(self.placed(span))
    }

    fn again(&mut self, label: &str, shared: usize, span: Option<Span>) -> io::Result<()> {
        self.begin("shared", label)?;
        write!(self.out, ",\"see\":{shared}")?;
        self.end(self.placed(span))
    }

    fn leave(&mut self) -> io::Result<()> {
        self.out.write_all(b"]")?;
        let text = self.open.pop().flatten();
        self.end(text)
    }

    fn finish(&mut self) -> io::Result<()> {
        writeln!(self.out)
    }
}
