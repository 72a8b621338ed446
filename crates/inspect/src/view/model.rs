//! What the page is told, as JSON. `model.js` reads it, and names the fields of each array.
//!
//! Texts are numbers into one table. A value points to its maker: the rule that computed it, past
//! all copies. A maker points to the values that it read, so the page can follow any of them back.

use super::outline::{Class, Entry, Outline, own_failure};
use super::region::Region;
use crate::citation::Citation;
use crate::reasons::Reason;
use crate::subject::escape_controls;
use crate::trace::{Failure, Fate, Key, Kind, NodeId, Origin, ROOT, Slot, Trace};
use crate::values::Detail;
use hashbrown::HashMap;
use secateur_compiler::grammar::{Body, Operand, Place, Rule, Side, Target};
use secateur_compiler::types::Type;
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::{ProductionId, TokenId};
use serde_json::{Value as Json, json};
use std::collections::VecDeque;

/// About how many characters of a value are shown.
const VALUE_CHARACTERS: usize = 200;
/// How many steps a value can be followed back outside the part that is shown.
const STEPS_OUTSIDE: u32 = 3;
/// A result of a node that reaches this many tokens past what is shown is not worked out.
const TOKENS_OUTSIDE: usize = 200_000;
const NONE: i64 = -1;

/// Things numbered in the order in which they are first met.
struct Numbered<K> {
    numbers: HashMap<K, usize>,
    keys: Vec<K>,
}

impl<K: Clone + Eq + std::hash::Hash> Numbered<K> {
    fn new() -> Self {
        Self { numbers: HashMap::new(), keys: Vec::new() }
    }

    fn number(&mut self, key: K) -> i64 {
        let next = self.keys.len();
        *self.numbers.entry(key).or_insert_with_key(|key| {
            self.keys.push(key.clone());
            next
        }) as i64
    }
}

struct Builder<'b, 'a> {
    trace: &'b mut Trace<'a>,
    outline: &'b Outline<'a>,
    region: &'b Region,
    texts: Numbered<String>,
    productions: Numbered<ProductionId>,
    makers: Numbered<Slot>,
    /// For each maker that is not written yet, how many steps outside the view it lies.
    waiting: VecDeque<u32>,
    shown: HashMap<(&'a Type, usize), i64>,
}

pub(super) fn build<'a>(
    trace: &mut Trace<'a>,
    region: &Region,
    outline: &Outline<'a>,
    shortfall: Option<String>,
) -> Json {
    let (texts, productions, makers) = (Numbered::new(), Numbered::new(), Numbered::new());
    let (waiting, shown) = Default::default();
    let mut builder = Builder { trace, outline, region, texts, productions, makers, waiting, shown };
    let mut nodes = Vec::new();
    outline.entries.iter().for_each(|entry| builder.node(entry, &mut nodes));
    let notes: serde_json::Map<_, _> =
        (0..outline.entries.len()).filter_map(|index| Some((index.to_string(), builder.notes(index)?))).collect();
    let mut makers = Vec::new();
    while let Some(outside) = builder.waiting.pop_front() {
        makers.push(builder.maker(builder.makers.keys[makers.len()], outside));
    }
    let productions: Vec<_> = builder.productions.keys.iter().map(|&id| builder.production(id)).collect();
    let rules = builder.trace.subject.rules;
    let attributes = rules.grammar.attributes.iter().map(|attribute| {
        let module = rules.module_name(attribute.span.file);
        json!([attribute.name, module, attribute.ty.show(&rules.grammar.data), attribute.scheme.name(), attribute.doc])
    });
    json!({
        "file": escape_controls(builder.trace.subject.own_file()),
        "shortfall": shortfall,
        "lines": lines(builder.trace, region),
        "attributes": attributes.collect::<Vec<_>>(),
        "productions": productions,
        "nodes": nodes,
        "notes": notes,
        "makers": makers,
        "texts": builder.texts.keys,
    })
}

/// Each line as its number, its first token, and its text in pieces: a gap and a token in turn, and a last gap.
fn lines(trace: &Trace<'_>, region: &Region) -> Vec<Json> {
    let subject = trace.subject;
    let text = |bytes: std::ops::Range<usize>| {
        escape_controls(&String::from_utf8_lossy(&subject.text[bytes]).replace('\t', "    "))
    };
    let mut lines = Vec::new();
    for run in &region.runs {
        let mut token = run.start;
        while token < run.end {
            let (first, line) = (token, subject.lines().line(subject.tokens.start(TokenId(token))));
            let (mut pieces, mut done) =
                (Vec::new(), line.start.max(subject.tokens.span(TokenId(token - 1)).end as usize));
            while token < run.end && (subject.tokens.start(TokenId(token)) as usize) < line.end {
                let bytes = subject.tokens.span(TokenId(token)).range();
                pieces.extend([text(done..bytes.start), text(bytes.clone())]);
                (done, token) = (bytes.end, token + 1);
            }
            let end = line.end.min(subject.tokens.start(TokenId(token)) as usize).max(done);
            pieces.push(text(done..done + subject.text[done..end].trim_ascii_end().len()));
            lines.push(json!([subject.position(first).line, first, pieces]));
        }
    }
    lines
}

fn citation(citation: &Citation) -> Json {
    json!([citation.to_string(), citation.text])
}

impl<'a> Builder<'_, 'a> {
    fn text(&mut self, text: &str) -> i64 {
        self.texts.numbers.get(text).map(|&known| known as i64).unwrap_or_else(|| self.texts.number(text.to_owned()))
    }

    fn node(&mut self, entry: &Entry<'a>, numbers: &mut Vec<i64>) {
        let tokens = self.trace.node(entry.node).tokens();
        let production = if let Kind::Production(id) = self.trace.node(entry.node).kind {
            self.productions.number(id)
        } else {
            NONE
        };
        let slots = self.slots(entry);
        let (title, label) = (self.text(&entry.title), self.text(entry.label));
        numbers.extend([entry.parent as i64, entry.class as i64, entry.status as i64, title, label]);
        numbers.extend([
            tokens.start.into(),
            tokens.end.into(),
            production,
            self.trace.node(entry.node).made.into(),
            slots.len() as i64,
        ]);
        let shown: usize = self.region.runs.iter().map(|run| run.len()).sum();
        for slot in slots {
            let (role, index) = match slot.key {
                Key::Inherited(attribute) => (0, attribute.0),
                Key::Synthesized(attribute) => (1, attribute.0),
                Key::Local(index) => (2, index),
                Key::Require(index) => (3, index),
                Key::Ok => continue,
            };
            let is_costly = role > 0 && tokens.len() > shown + TOKENS_OUTSIDE && !self.trace.is_known(slot);
            numbers.extend([role, index.into()]);
            numbers.extend(if is_costly { [NONE, NONE, 0] } else { self.value(slot, 0) });
        }
    }

    fn slots(&self, entry: &Entry<'a>) -> Vec<Slot> {
        if matches!(entry.class, Class::Token | Class::Stub) {
            return Vec::new();
        }
        let symbol = &self.trace.grammar.symbols[self.trace.node(entry.node).symbol];
        let mut keys: Vec<Key> = symbol.inherited.iter().map(|&id| Key::Inherited(id)).collect();
        if let Some(production) = self.trace.production(entry.node) {
            let requires =
                (0..).zip(&production.rules).filter(|(_, rule)| matches!(rule.target, Target::Require { .. }));
            keys.extend(requires.map(|(index, _)| Key::Require(index)));
            keys.extend((0..production.locals.len() as u16).map(Key::Local));
        }
        keys.extend(symbol.synthesized.iter().map(|&id| Key::Synthesized(id)));
        keys.into_iter().map(|key| entry.node.slot(key)).collect()
    }

    /// The text of a value, its maker, and the number of copies between.
    fn value(&mut self, slot: Slot, outside: u32) -> [i64; 3] {
        let (ty, outcome) = (self.trace.type_of(slot), self.trace.value(slot));
        let text = match (slot.key, outcome) {
            (Key::Require(_), Ok(_)) => self.text("holds"),
            (Key::Require(_), Err(Failure::Cut(own, _))) if own == slot => self.text("fails"),
            (_, Err(failure)) => self.text(&self.trace.show_failure(failure)),
            (_, Ok(value)) => self.shown.get(&(ty, value.bits())).copied().unwrap_or_else(|| {
                let text = self.trace.show(ty, value, Detail::new(VALUE_CHARACTERS, None));
                *self.shown.entry((ty, value.bits())).or_insert(self.texts.number(text))
            }),
        };
        let (maker, copies) = outcome.map_or_else(|failure| (failure.slot(), 0), |_| self.trace.maker(slot));
        let copies = copies as i64;
        let outside = if self.entry_of(maker).is_some() { 0 } else { outside + 1 };
        if outside > STEPS_OUTSIDE && !self.makers.numbers.contains_key(&maker) {
            return [text, NONE, copies];
        }
        let known = self.makers.keys.len() as i64;
        let number = self.makers.number(maker);
        self.waiting.extend((number == known).then_some(outside));
        [text, number, copies]
    }

    /// The entry that stands for the node whose rules define a slot.
    fn entry_of(&self, slot: Slot) -> Option<usize> {
        let home = self.trace.defining_node(slot);
        let path = std::iter::once(home).chain(self.trace.ancestors(home));
        let is_shown = slot.node != ROOT && self.region.meets(&self.trace.node(home).tokens());
        path.take_while(|_| is_shown).find_map(|node| self.outline.index.get(&node).copied())
    }

    fn maker(&mut self, slot: Slot, outside: u32) -> Json {
        let entry = self.entry_of(slot);
        let Origin::Rule(node, rule) = self.trace.origin(slot) else {
            let rule = self.trace.cite(slot).as_ref().map(citation);
            return json!({ "entry": entry, "cited": rule });
        };
        let (Kind::Production(id), Some(production)) = (self.trace.node(node).kind, self.trace.production(node)) else {
            return Json::Null;
        };
        let (mut inputs, mut change, ty) = (Vec::new(), None, self.trace.type_of(slot));
        for &operand in &rule.operands {
            let Some(input) = self.trace.operand_slot(node, operand) else { continue };
            let name = self.trace.grammar.operand_name(production, operand);
            if let (Ok(old), Ok(new), Type::Map(..) | Type::Data(_)) =
                (self.trace.value(input), self.trace.value(slot), ty)
                && self.trace.type_of(input) == ty
                && old.as_object().is_some()
            {
                change = change
                    .or_else(|| self.trace.show_change(&name, ty, [old, new], Detail::new(VALUE_CHARACTERS, None)));
            }
            inputs.push(self.text(&name));
            inputs.extend(self.value(input, outside));
        }
        let index = production.rules.iter().position(|each| std::ptr::eq(each, rule));
        let mut fields = vec![
            json!(entry.map_or(NONE, |entry| entry as i64)),
            json!(self.productions.number(id)),
            json!(index),
            json!(inputs),
        ];
        let (lookups, place) = (self.lookups(slot), entry.is_none().then(|| self.place(self.trace.span(node))));
        if change.is_some() || !lookups.is_empty() || place.is_some() {
            fields.extend([json!(change.map_or(NONE, |change| self.text(&change))), json!(lookups), json!(place)]);
        }
        Json::Array(fields)
    }

    fn lookups(&mut self, slot: Slot) -> Vec<i64> {
        let (mut texts, detail) = (Vec::new(), Detail::new(VALUE_CHARACTERS, None));
        for lookup in self.trace.lookups(slot).into_iter().take(8) {
            let found = lookup.found.map_or("nothing".to_owned(), |(ty, value)| self.trace.show(ty, value, detail));
            let text = format!("{} → {found}", self.trace.show(lookup.key.0, lookup.key.1, detail));
            texts.push(self.text(&text));
        }
        texts
    }

    /// A place in the text, with its line, and its token if that is shown.
    fn place(&self, span: Span) -> Json {
        let subject = self.trace.subject;
        let token = subject.token_before(span.start + 1).filter(|&token| self.region.meets(&(token..token + 1)));
        json!([subject.place(span), subject.excerpt(span).1, token])
    }

    fn reason(&mut self, reason: Reason) -> Json {
        let notes: Vec<_> =
            reason.notes.iter().map(|(text, span)| json!([text, span.map(|span| self.place(span))])).collect();
        let rule = reason.rule.map(|rule| [self.text(&rule.to_string()), self.text(&rule.text)]);
        // Many readings are cut for the very same reason.
        json!(self.text(&json!({ "message": reason.message, "rule": rule, "notes": notes }).to_string()))
    }

    /// What there is to say of a reading, or of a node that has failed.
    fn notes(&mut self, index: usize) -> Option<Json> {
        let entry = &self.outline.entries[index];
        if let Some(reading) = entry.reading {
            let fate = match self.trace.final_fate(reading).0 {
                Fate::Kept => "kept",
                Fate::Undecided => "open",
                Fate::Beaten(_) | Fate::Cut(_) => "cut",
            };
            let reason = self.trace.why_lost(reading).map(|reason| self.reason(reason));
            return Some(json!({ "fate": fate, "reason": reason }));
        }
        match entry.class {
            Class::Ambiguity => {
                let readings = self.trace.readings(entry.node);
                let phrases = self.trace.phrases(&readings);
                Some(json!({ "phrases": phrases.iter().map(|phrase| self.text(phrase)).collect::<Vec<_>>() }))
            }
            Class::Error if self.trace.node(entry.node).made => {
                let failure = self.trace.check(self.trace.node(entry.node).parent).err()?;
                let reason = self.trace.why_failed(failure);
                Some(json!({ "reason": self.reason(reason) }))
            }
            Class::Error => Some(json!({ "reason": self.syntax_error(entry.node) })),
            _ => {
                let reason = own_failure(self.trace, entry.node).map(|failure| self.trace.why_failed(failure))?;
                Some(json!({ "reason": self.reason(reason) }))
            }
        }
    }

    fn syntax_error(&mut self, node: NodeId) -> Json {
        let (message, span) = self.trace.syntax_error(node);
        self.reason(Reason { message, rule: None, notes: vec![(String::new(), Some(span))] })
    }

    fn production(&self, id: ProductionId) -> Json {
        let rules = self.trace.subject.rules;
        let production = &rules.grammar.productions[id];
        let rule = |rule: &Rule| {
            let mut attributes = rule.operands.clone();
            if let Target::Value(target) = rule.target {
                let added = production.additions.iter().find(|addition| target == Operand::Local(addition.1));
                attributes.push(
                    added.map_or(target, |addition| Operand::Attribute(Place::Parent, addition.0, Side::Synthesized)),
                );
            }
            let attributes = attributes
                .iter()
                .filter_map(|operand| if let Operand::Attribute(_, id, _) = operand { Some(id.0) } else { None });
            let cited = rules.cite_rule(production, rule);
            json!([
                cited.to_string(),
                cited.text,
                rule.span.is_some(),
                rule.body == Body::Copy,
                attributes.collect::<Vec<_>>()
            ])
        };
        let cited = rules.cite_production(production);
        json!([
            cited.to_string(),
            cited.text,
            production.kind,
            production.locals,
            production.rules.iter().map(rule).collect::<Vec<_>>()
        ])
    }
}
