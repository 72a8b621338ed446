//! Source text from a tree, laid out as the productions say.

use super::filter::Filter;
use super::segments::{Address, Tree};
use crate::forest::Ref;
use crate::ids::{ProductionId, TokenId};
use crate::language::{Form, Gap, Wrap};
use crate::lexer::Extra;
use crate::parser::Input;
use std::io::{self, Write};

const INDENT: usize = 4;
/// Deeper levels are not indented further, so that the text stays linear in the tree.
const MAX_LEVEL: usize = 32;
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone, Copy)]
enum Step<'a> {
    Node(Gap, Address),
    Gap(Gap),
    /// What goes between two items of this list.
    Separator(ProductionId),
    Open(Gap, &'a Wrap),
    Close(&'a Wrap),
}

struct Printer<'a> {
    input: Input<'a>,
    extras: &'a [Extra],
    filter: Filter<'a>,
    buffer: Vec<u8>,
    /// The last token, unless a line has begun since.
    last: &'a [u8],
    gap: Gap,
    level: usize,
}

/// For each production, a bit for each of the style's wraps.
struct Style<'a> {
    wraps: Vec<&'a Wrap>,
    around: Vec<u64>,
    within: Vec<u64>,
    /// Whether to print what nodes forward to.
    lower: bool,
    filter: Filter<'a>,
}

impl<'a> Style<'a> {
    fn new(input: Input<'a>, names: &[&str], lower: bool, filter: Filter<'a>) -> Self {
        let syntax = &input.language.syntax;
        let wraps: Vec<_> = syntax.wraps.iter().filter(|wrap| names.contains(&&*wrap.style)).take(64).collect();
        let (mut around, mut within) = (vec![0; syntax.productions.len()], vec![0; syntax.productions.len()]);
        for (bit, wrap) in wraps.iter().enumerate() {
            wrap.around.iter().for_each(|&production| around[production] |= 1 << bit);
            wrap.within.iter().for_each(|&production| within[production] |= 1 << bit);
        }
        Self { wraps, around, within, lower, filter }
    }

    #[inline]
    fn shown(&self, input: Input<'a>, tree: &Tree, address: Address) -> Address {
        if self.lower { tree.lowered(&input.language.syntax, address) } else { address }
    }
}

/// Prints a tree, with the brackets that `styles` add, and with `lower` as what its nodes forward to.
/// Text with an error is printed as it was.
pub fn print(
    input: Input<'_>,
    tree: &Tree,
    styles: &[&str],
    lower: bool,
    filter: Filter<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let style = Style::new(input, styles, lower, filter);
    let productions = &input.language.syntax.productions;
    let buffer = Vec::with_capacity(2 * BUFFER_BYTES);
    let mut printer =
        Printer { input, extras: input.tokens.extras(), filter, buffer, last: &[], gap: Gap::Tight, level: 0 };
    let mut steps = vec![Step::Node(Gap::Space, tree.root())];
    while let Some(step) = steps.pop() {
        match step {
            Step::Node(gap, address) => {
                let address = style.shown(input, tree, address);
                printer.widen(gap);
                match address.node.as_token() {
                    Some(token) => printer.token(token, token),
                    None if tree.production(address) == ProductionId::ERROR => printer.verbatim(tree.extent(address)),
                    None => expand(input, tree, &style, address, &mut steps),
                }
            }
            Step::Gap(gap) => printer.widen(gap),
            Step::Separator(list) => {
                let production = &productions[list];
                if !production.separator.is_empty() {
                    printer.widen(production.children[1].gap);
                    printer.word(production.separator.as_bytes());
                }
                printer.widen(production.gap);
            }
            Step::Open(gap, wrap) => {
                printer.widen(gap);
                printer.word(wrap.open.as_bytes());
                printer.widen(wrap.after_open);
            }
            Step::Close(wrap) => {
                printer.widen(wrap.before_close);
                printer.word(wrap.close.as_bytes());
            }
        }
        if printer.buffer.len() >= BUFFER_BYTES {
            out.write_all(&printer.buffer)?;
            printer.buffer.clear();
        }
    }
    printer.extras_before(u32::MAX);
    if !printer.last.is_empty() {
        printer.buffer.push(b'\n');
    }
    out.write_all(&printer.buffer)
}

/// Pushes the steps for a node's children, the last one first.
#[inline]
fn expand<'a>(input: Input<'a>, tree: &Tree, style: &Style<'a>, address: Address, steps: &mut Vec<Step<'a>>) {
    let id = tree.production(address);
    let production = &input.language.syntax.productions[id];
    if production.form != Form::Node {
        let append = ProductionId(id.0 + u16::from(production.form == Form::First));
        let before = steps.len();
        for (index, item) in tree.places(address).enumerate().rev() {
            // The first child of a list that was built in several segments is the list before it.
            if index == 0 && production.form == Form::Append || style.filter.shows_item(tree, input.tokens, item) {
                steps.extend([Step::Node(Gap::Space, item), Step::Separator(append)]);
            }
        }
        steps.truncate(before.max(steps.len().saturating_sub(1)));
        return;
    }
    if production.gap != Gap::Space {
        steps.push(Step::Gap(production.gap));
    }
    for (child, place) in tree.places(address).zip(production.children.iter()).rev() {
        if child.node == Ref::ABSENT {
            if matches!(place.gap, Gap::Indent | Gap::Outdent) {
                steps.push(Step::Gap(place.gap));
            }
        } else if let wraps @ 1.. = style.within[id]
            && let wraps @ 1.. = wraps & style.around[tree.production(style.shown(input, tree, child))]
        {
            let wrap = style.wraps[wraps.trailing_zeros() as usize];
            steps.extend([Step::Close(wrap), Step::Node(Gap::Space, child), Step::Open(place.gap, wrap)]);
        } else {
            steps.push(Step::Node(place.gap, child));
        }
    }
}

impl<'a> Printer<'a> {
    /// Asks for a gap before the next word. A new line outweighs no space, and that a space.
    #[inline]
    fn widen(&mut self, gap: Gap) {
        match gap {
            Gap::Space => {}
            Gap::Tight if self.gap == Gap::Line => {}
            Gap::Tight | Gap::Line => self.gap = gap,
            Gap::Indent => (self.gap, self.level) = (Gap::Line, self.level + 1),
            Gap::Outdent => (self.gap, self.level) = (Gap::Line, self.level.saturating_sub(1)),
        }
    }

    #[inline]
    fn word(&mut self, text: &'a [u8]) {
        let Some(&first) = text.first() else { return };
        if self.gap == Gap::Line || self.last.is_empty() {
            self.end_line();
            self.buffer.resize(self.buffer.len() + self.level.min(MAX_LEVEL) * INDENT, b' ');
        } else if self.gap == Gap::Space || self.would_join(text, first) {
            self.buffer.push(b' ');
        }
        self.buffer.extend_from_slice(text);
        (self.last, self.gap) = (text, Gap::Space);
    }

    /// Whether `text` could run into the last token. One that touches it in the source does not.
    #[inline]
    fn would_join(&self, text: &[u8], first: u8) -> bool {
        self.last.as_ptr_range().end != text.as_ptr() && self.input.language.lexicon.runs_on(self.last, first)
    }

    fn end_line(&mut self) {
        if !std::mem::take(&mut self.last).is_empty() {
            self.buffer.push(b'\n');
        }
    }

    #[inline]
    fn extras_before(&mut self, offset: u32) {
        while let Some((extra, rest)) = self.extras.split_first().filter(|(extra, _)| extra.span.start < offset) {
            if self.filter.shows(extra.span) {
                self.end_line();
                self.buffer.extend_from_slice(&self.input.text[extra.span.range()]);
                self.buffer.push(b'\n');
            }
            self.extras = rest;
        }
    }

    /// Prints the text from one token to another as it is.
    #[inline]
    fn token(&mut self, first: TokenId, last: TokenId) {
        let Input { language, tokens, text, .. } = self.input;
        let terminal = |token: TokenId| &language.lexicon.terminals[tokens.kind(token)];
        self.extras_before(tokens.start(first));
        if terminal(first).tight_before {
            self.widen(Gap::Tight);
        }
        self.word(if first == last {
            self.input.bytes(first)
        } else {
            &text[tokens.span(first).to(tokens.span(last)).range()]
        });
        if terminal(last).tight_after {
            self.gap = Gap::Tight;
        }
    }

    fn verbatim(&mut self, extent: Option<(TokenId, TokenId)>) {
        let Some((first, last)) = extent else { return };
        self.token(first, last);
        let end = self.input.tokens.start(last);
        self.extras = &self.extras[self.extras.partition_point(|extra| extra.span.start < end)..];
        self.widen(Gap::Line);
    }
}
