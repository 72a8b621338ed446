//! Matching a pattern against a tree, by backtracking.
//!
//! Each step is given what must match after it, as a function of the nodes that are left. So when a later hole does
//! not fit, an earlier one takes more nodes, or an earlier part takes another reading.

use crate::conventions::Conventions;
use crate::holes::Hole;
use crate::pattern::Pattern;
use crate::shapes::Shape;

/// How many steps one node may take. Only several `$$$` in one long list come near.
const MOST_STEPS: usize = 20_000_000;

/// A node of a tree that is searched.
pub trait Subject: Copy {
    /// The name of its production.
    fn kind(&self) -> &str;
    /// Whether its children are the items of a list.
    fn is_list(&self) -> bool;
    /// Its children, in order.
    fn children(&self) -> impl Iterator<Item = Self>;
    /// If it is one token, the [`spelling`](crate::spelling) of that.
    fn token(&self) -> Option<&[u8]>;
    /// Whether its first token may be taken for one of the pattern's.
    fn is_written(&self) -> bool;
}

/// What a hole with a name has matched.
#[derive(Clone, Debug)]
pub struct Capture<'p, N> {
    /// The hole.
    pub hole: &'p Hole,
    /// Its nodes.
    pub nodes: Vec<N>,
}

/// A match.
#[derive(Clone, Debug)]
pub struct Found<'p, N> {
    /// One node, or a run of items.
    pub nodes: Vec<N>,
    /// One for each time that a name stands in the pattern.
    pub captures: Vec<Capture<'p, N>>,
}

/// A pattern could match a node in too many ways to try them all.
#[derive(Clone, Copy, Debug)]
pub struct TooManyWays;

struct Matcher<'p, N> {
    conventions: &'p Conventions,
    captures: Vec<Capture<'p, N>>,
    /// The hole that was bound last, unless a token or a separator of the pattern has come since.
    last_hole: Option<&'p Hole>,
    steps: usize,
}

type Then<'t, 'p, N> = &'t mut dyn FnMut(&mut Matcher<'p, N>, &[N]) -> bool;

impl Pattern {
    /// Adds the match at a node; or for a run, those among the items of a list.
    pub fn find<'p, N: Subject>(&'p self, node: N, found: &mut Vec<Found<'p, N>>) -> Result<(), TooManyWays> {
        let mut matcher = Matcher { conventions: self.conventions, captures: Vec::new(), last_hole: None, steps: 0 };
        let nodes = if self.is_run { matcher.elements(node) } else { vec![node] };
        let mut start = 0;
        while start < nodes.len() {
            let mut end = start;
            let mut take = |_: &mut Matcher<'p, N>, rest: &[N]| {
                end = nodes.len() - rest.len();
                end > start
            };
            if self.readings.iter().any(|row| matcher.row(row, &nodes[start..], &mut take)) {
                found
                    .push(Found { nodes: nodes[start..end].to_vec(), captures: std::mem::take(&mut matcher.captures) });
            }
            start = end.max(start + 1);
        }
        if matcher.steps > MOST_STEPS { Err(TooManyWays) } else { Ok(()) }
    }
}

impl<'p, N: Subject> Matcher<'p, N> {
    /// The children of a node, with the items of lists among them and no separator.
    fn elements(&self, node: N) -> Vec<N> {
        let mut all = Vec::new();
        self.add_elements(node, &mut all);
        all
    }

    fn add_elements(&self, node: N, all: &mut Vec<N>) {
        for child in node.children() {
            if child.is_list() || self.conventions.spliced.contains(&child.kind()) {
                self.add_elements(child, all);
            } else if child.token() != Some(self.conventions.separator.as_bytes()) {
                all.push(child);
            }
        }
    }

    fn inside_group(&self, node: N) -> Option<N> {
        (node.kind() == self.conventions.group && node.is_written()).then(|| node.children().nth(1))?
    }

    fn ungrouped(&self, node: N) -> N {
        std::iter::successors(Some(node), |&own| self.inside_group(own)).last().unwrap_or(node)
    }

    /// Matches shapes against the first of some nodes. If it fails, the captures are as they were.
    fn row(&mut self, shapes: &'p [Shape], nodes: &[N], then: Then<'_, 'p, N>) -> bool {
        self.steps += 1;
        let Some((shape, shapes)) = shapes.split_first() else { return then(self, nodes) };
        let next = &mut |own: &mut Self, nodes: &[N]| own.row(shapes, nodes, then);
        match (shape, nodes) {
            _ if self.steps > MOST_STEPS => false,
            (Shape::Either(rows), _) => rows.iter().any(|row| self.row(row, nodes, next)),
            (Shape::Hole(hole), _) if hole.is_many => {
                (0..=nodes.len()).any(|count| self.bind(hole, nodes, count, next))
            }
            (Shape::Words(hole), _) => (1..=nodes.len()).any(|count| self.bind(hole, nodes, count, next)),
            (Shape::Separator, _) => self.after(None, nodes, next),
            (_, []) => false,
            (Shape::Hole(hole), [node, ..]) => node.token() != Some(b"") && self.bind(hole, nodes, 1, next),
            (Shape::Token(text), [node, rest @ ..]) => {
                let node = self.ungrouped(*node);
                node.token() == Some(text) && node.is_written() && self.after(None, rest, next)
            }
            (Shape::Group(row), [node, rest @ ..]) => {
                self.whole(row, &[self.inside_group(*node).unwrap_or(*node)], rest, next)
            }
            (Shape::Node(kind, row), [node, rest @ ..]) => {
                let node = if **kind == *self.conventions.group { *node } else { self.ungrouped(*node) };
                match self.conventions.kind(node.kind()) {
                    own if own == &**kind => self.whole(row, &self.elements(node), rest, next),
                    own => own == self.conventions.prefixed && self.past_prefix(shape, node, rest, next),
                }
            }
        }
    }

    fn after(&mut self, hole: Option<&'p Hole>, nodes: &[N], then: Then<'_, 'p, N>) -> bool {
        let before = std::mem::replace(&mut self.last_hole, hole);
        let holds = then(self, nodes);
        self.last_hole = before;
        holds
    }

    /// Matches a shape against the last child of a [prefixed](Conventions::prefixed) node. The others go to the hole
    /// just before it, unless that has already been found equal to an earlier one.
    fn past_prefix(&mut self, shape: &'p Shape, node: N, rest: &[N], then: Then<'_, 'p, N>) -> bool {
        let Some(hole) = self.last_hole else { return false };
        let (children, count) = (self.elements(node), self.captures.len());
        let (prefix, subject) = children.split_at(children.len().saturating_sub(1));
        match self.captures.iter().position(|own| own.hole.name == hole.name) {
            None => self.whole(std::slice::from_ref(shape), subject, rest, then),
            Some(index) if index + 1 == count => {
                let length = self.captures[index].nodes.len();
                self.captures[index].nodes.extend(prefix);
                let holds = self.whole(std::slice::from_ref(shape), subject, rest, then);
                if !holds {
                    self.captures[index].nodes.truncate(length);
                }
                holds
            }
            Some(_) => false,
        }
    }

    /// Matches shapes against all of some nodes, and goes on with `rest`.
    fn whole(&mut self, shapes: &'p [Shape], nodes: &[N], rest: &[N], then: Then<'_, 'p, N>) -> bool {
        self.row(shapes, nodes, &mut |own, left| left.is_empty() && then(own, rest))
    }

    fn bind(&mut self, hole: &'p Hole, nodes: &[N], count: usize, then: Then<'_, 'p, N>) -> bool {
        let (taken, rest) = nodes.split_at(count);
        if hole.name.is_none() {
            return self.after(Some(hole), rest, then);
        }
        let earlier = self.captures.iter().find(|own| own.hole.name == hole.name);
        if self.steps > MOST_STEPS || earlier.is_some_and(|earlier| !self.are_equal(&earlier.nodes, taken)) {
            return false;
        }
        self.steps += count / 16;
        self.captures.push(Capture { hole, nodes: taken.to_vec() });
        let holds = self.after(Some(hole), rest, then);
        self.captures.truncate(self.captures.len() - usize::from(!holds));
        holds
    }

    /// Whether two runs of nodes are the same code, but for groups. The same tokens can be nodes of other kinds in
    /// another place.
    fn are_equal(&self, first: &[N], second: &[N]) -> bool {
        let mut work = vec![(first.to_vec(), second.to_vec())];
        while let Some((first, second)) = work.pop() {
            if first.len() != second.len() {
                if !have_same_tokens(&first, &second) {
                    return false;
                }
                continue;
            }
            for (one, other) in first.into_iter().zip(second).map(|own| (self.ungrouped(own.0), self.ungrouped(own.1)))
            {
                match (one.token(), other.token()) {
                    (None, None) if self.conventions.kind(one.kind()) == self.conventions.kind(other.kind()) => {
                        work.push((self.elements(one), self.elements(other)));
                    }
                    (Some(one), Some(other)) if one == other => {}
                    (None, None) if have_same_tokens(&[one], &[other]) => {}
                    _ => return false,
                }
            }
        }
        true
    }
}

fn have_same_tokens<N: Subject>(first: &[N], second: &[N]) -> bool {
    let [mut first, mut second] = [first, second].map(|nodes| Vec::from_iter(nodes.iter().copied()));
    loop {
        match (last_token(&mut first), last_token(&mut second)) {
            (Some(one), Some(other)) if one.token() == other.token() => {}
            (one, other) => return one.is_none() && other.is_none(),
        }
    }
}

/// Takes the last token out of a run of nodes.
fn last_token<N: Subject>(nodes: &mut Vec<N>) -> Option<N> {
    loop {
        let node = nodes.pop()?;
        if node.token().is_some() {
            return Some(node);
        }
        nodes.extend(node.children());
    }
}
