//! Random context-free grammars, and all their parses by brute force.

use fastrand::Rng;
use secateur_compiler::modules::File;
use secateur_compiler::{Compiled, Optimizations, Options, Rejected};
use std::collections::HashMap;
use std::rc::Rc;

pub const SYMBOLS: usize = 4;
/// Inputs with more trees than this are left out.
const MOST_TREES: usize = 300;

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Token(char),
    Symbol(usize),
}

pub struct Production {
    pub left: usize,
    pub right: Vec<Part>,
}

pub struct Grammar(pub Vec<Production>);

/// A production, and the trees of its nonterminals.
pub struct Tree(pub usize, pub Vec<Rc<Tree>>);

impl std::fmt::Display for Tree {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "p{}({})", self.0, self.1.iter().map(ToString::to_string).collect::<String>())
    }
}

type Chart = HashMap<(usize, usize, usize), Vec<Rc<Tree>>>;

pub fn compile(text: &str, optimizations: Optimizations) -> Result<Compiled, Rejected> {
    let file = File { name: "random.ag".to_owned(), path: None, text: text.to_owned() };
    secateur_compiler::compile(vec![file], Options { optimizations, ..Options::default() })
}

/// Every text of `a` and `b` up to a length.
pub fn inputs(longest: usize) -> impl Iterator<Item = String> {
    let spell = |length, bits: u32| (0..length).map(|at| if bits >> at & 1 == 0 { 'a' } else { 'b' }).collect();
    (0..=longest).flat_map(move |length| (0..1 << length).map(move |bits| spell(length, bits)))
}

impl Production {
    /// The places of its nonterminals, whose labels are `c0`, `c1` and so on by place.
    pub fn places(&self) -> Vec<usize> {
        (0..self.right.len()).filter(|&place| matches!(self.right[place], Part::Symbol(_))).collect()
    }
}

impl Grammar {
    pub fn new(rng: &mut Rng) -> Self {
        let mut productions = Vec::new();
        for left in 0..SYMBOLS {
            for _ in 0..rng.usize(2..=3) {
                let length = [0, 1, 1, 2, 2, 3, 3][rng.usize(..7)];
                let part =
                    |_| if rng.bool() { Part::Token(rng.char('a'..='b')) } else { Part::Symbol(rng.usize(..SYMBOLS)) };
                productions.push(Production { left, right: (0..length).map(part).collect() });
            }
        }
        Self(productions)
    }

    /// The grammar as a module, with `rules` on each production.
    pub fn text(&self, header: &str, mut rules: impl FnMut(usize) -> String) -> String {
        let mut text = format!("start s0\nkeyword \"a\" \"b\"\n{header}\n");
        for (index, Production { left, right }) in self.0.iter().enumerate() {
            let sign = if index > 0 && self.0[index - 1].left == *left { "|=" } else { "=" };
            let part = |(place, part): (usize, &Part)| match part {
                Part::Token(letter) => format!(" \"{letter}\""),
                Part::Symbol(symbol) => format!(" c{place}:s{symbol}"),
            };
            let right: String = right.iter().enumerate().map(part).collect();
            text += &format!("s{left} {sign} [p{index}]{right} {{ {} }}\n", rules(index));
        }
        text
    }

    /// Whether a symbol is left recursive behind one that can be empty.
    pub fn has_hidden_left_recursion(&self) -> bool {
        let is_empty =
            |symbol| self.0.iter().any(|production| production.left == symbol && production.right.is_empty());
        let hides = |production: &Production| matches!(production.right[..], [Part::Symbol(first), Part::Symbol(second), ..] if is_empty(first) && second == production.left);
        self.0.iter().any(hides)
    }

    /// All trees of the start symbol, unless there are too many. No symbol may derive itself.
    pub fn parses(&self, input: &str) -> Option<Vec<Rc<Tree>>> {
        let mut chart = Chart::new();
        for (start, end) in
            (0..=input.len()).flat_map(|length| (0..=input.len() - length).map(move |at| (at, at + length)))
        {
            // Trees of one span build on each other, at most once for each symbol.
            for symbol in (0..SYMBOLS).cycle().take(SYMBOLS * SYMBOLS) {
                let mut trees = Vec::new();
                for (index, production) in self.0.iter().enumerate().filter(|(_, production)| production.left == symbol)
                {
                    let rows = sequences(&chart, &production.right, input, start, end);
                    trees.extend(rows.into_iter().map(|children| Rc::new(Tree(index, children))));
                }
                if trees.len() > MOST_TREES {
                    return None;
                }
                chart.insert((symbol, start, end), trees);
            }
        }
        chart.remove(&(0, 0, input.len()))
    }
}

fn sequences(chart: &Chart, parts: &[Part], input: &str, start: usize, end: usize) -> Vec<Vec<Rc<Tree>>> {
    match parts {
        [] if start == end => vec![Vec::new()],
        [Part::Token(letter), rest @ ..] if input[start..end].starts_with(*letter) => {
            sequences(chart, rest, input, start + 1, end)
        }
        [Part::Symbol(symbol), rest @ ..] => {
            let mut rows = Vec::new();
            for (middle, firsts) in
                (start..=end).filter_map(|middle| Some((middle, chart.get(&(*symbol, start, middle))?)))
            {
                for row in sequences(chart, rest, input, middle, end) {
                    rows.extend(
                        firsts.iter().take(MOST_TREES + 1).map(|first| [std::slice::from_ref(first), &row].concat()),
                    );
                    rows.truncate(MOST_TREES + 1);
                }
            }
            rows
        }
        _ => Vec::new(),
    }
}
