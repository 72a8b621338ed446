//! Readings in plain words, which are those of the grammar's own names.

use crate::trace::{Kind, NodeId, Trace};
use hashbrown::HashSet;
use secateur_compiler::grammar::Shape;
use secateur_runtime::diagnostic::enumerate;
use secateur_runtime::ids::ProductionId;
use secateur_runtime::language::Form;
use std::collections::VecDeque;

/// How many nodes of a reading are looked at, and how many are named.
const MAX_SEEN: usize = 2000;
const MAX_NAMED: usize = 3;
const QUOTE_CHARACTERS: usize = 40;

/// `pointer-declarator` is "a pointer declarator".
pub(crate) fn in_words(name: &str) -> String {
    let words = name.replace(['-', '_'], " ").trim().to_owned();
    let sounds_open = words.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O'])
        || words.starts_with("un") && !words.starts_with("una") && !words.starts_with("uni");
    match words.strip_suffix('+') {
        Some(item) => format!("a list of {}s", item.trim_end_matches('s')),
        None if words.strip_suffix('s').is_some_and(|stem| !stem.ends_with(['s', 'u', 'i', 'a'])) => words,
        None => format!("{} {words}", if sounds_open { "an" } else { "a" }),
    }
}

/// A production at some tokens.
type Extent = (ProductionId, u32, u32);

impl Trace<'_> {
    /// Whether a node only stands for its one child.
    pub(crate) fn is_wrapper(&self, node: NodeId) -> bool {
        matches!(self.node(node).kind, Kind::Boundary { .. } | Kind::Graft | Kind::UnitChain(_))
            || self.form(node) == Some(Form::Unit)
    }

    /// What a node is called: after the first production under it that has a node in the tree; or,
    /// for a single token, after the last symbol that it is.
    pub(crate) fn title(&mut self, mut node: NodeId) -> String {
        let mut symbol = self.node(node).symbol;
        loop {
            let inner = match self.node(node).kind {
                Kind::Ambiguity => self.surviving_readings(node).first().copied(),
                Kind::Boundary { deferred: true } if node != crate::trace::ROOT => None,
                _ if self.is_wrapper(node) => self.children(node).next(),
                Kind::Production(id) => return self.grammar.productions[id].kind.clone(),
                _ => None,
            };
            if self.node(node).kind != Kind::Token && self.grammar.symbols[self.node(node).symbol].shape == Shape::Named
            {
                symbol = self.node(node).symbol;
            }
            let Some(inner) = inner else { return self.grammar.symbols[symbol].name.clone() };
            node = inner;
        }
    }

    /// The named nodes of a reading, the highest first.
    fn named_nodes(&mut self, reading: NodeId) -> Vec<(Extent, NodeId)> {
        let (mut found, mut work) = (Vec::new(), VecDeque::from([reading]));
        while let Some(node) = work.pop_front().filter(|_| found.len() < MAX_SEEN) {
            let tokens = self.node(node).tokens();
            match self.node(node).kind {
                Kind::Boundary { deferred: true } | Kind::Graft if node != reading => {}
                Kind::Ambiguity => {
                    self.surviving_readings(node).first().into_iter().for_each(|&inner| work.push_front(inner))
                }
                _ if self.is_wrapper(node) => self.children(node).for_each(|inner| work.push_front(inner)),
                Kind::Production(id) if !tokens.is_empty() => {
                    let production = &self.grammar.productions[id];
                    if self.grammar.symbols[production.symbol].shape == Shape::Named {
                        found.push(((id, tokens.start, tokens.end), node));
                    }
                    work.extend(self.children(node));
                }
                _ => {}
            }
        }
        found
    }

    /// Each reading as a phrase, with the parts that set it apart from the others.
    pub(crate) fn phrases(&mut self, readings: &[NodeId]) -> Vec<String> {
        let nodes: Vec<_> = readings.iter().map(|&reading| self.named_nodes(reading)).collect();
        let sets: Vec<HashSet<Extent>> = nodes.iter().map(|each| each.iter().map(|node| node.0).collect()).collect();
        let is_distinctive = |extent: &Extent| sets.len() == 1 || !sets.iter().all(|set| set.contains(extent));
        let mut phrase = |reading: NodeId, nodes: &[(Extent, NodeId)], with_places: bool| {
            let (title, whole) = (self.title(reading), self.node(reading).tokens());
            let mut parts: Vec<(Extent, NodeId)> = Vec::new();
            for &(extent, node) in nodes.iter().filter(|each| is_distinctive(&each.0)) {
                let is_title = (extent.1..extent.2) == whole && self.grammar.productions[extent.0].kind == title;
                let is_sign = extent.2 - extent.1 == 1
                    && !self.quote(node, 8).starts_with(|each: char| each.is_alphanumeric() || each == '_');
                // Of several nodes with one text, the lowest says most.
                match parts.iter().position(|known| (known.0.1, known.0.2) == (extent.1, extent.2)) {
                    Some(index) => parts[index] = (extent, node),
                    None if parts.len() < MAX_NAMED && !is_title && !is_sign => parts.push((extent, node)),
                    None => {}
                }
            }
            parts.sort_by_key(|part| (part.0.1, std::cmp::Reverse(part.0.2)));
            let parts = self.name_parts(&parts, with_places);
            format!("{}{}{parts}", in_words(&title), if parts.is_empty() { "" } else { ", with " })
        };
        let mut all =
            |with_places| readings.iter().zip(&nodes).map(|(&each, nodes)| phrase(each, nodes, with_places)).collect();
        let plain: Vec<String> = all(false);
        if plain.iter().collect::<HashSet<_>>().len() == plain.len() { plain } else { all(true) }
    }

    /// Neighbours of one kind are named together.
    fn name_parts(&self, parts: &[(Extent, NodeId)], with_places: bool) -> String {
        let kind = |part: &(Extent, NodeId)| &self.grammar.productions[part.0.0].kind;
        let groups = parts.chunk_by(|a, b| kind(a) == kind(b)).map(|group| {
            let texts = group.iter().map(|part| {
                let place = with_places.then(|| self.subject.place(self.span(part.1)));
                let place = place.map(|place| format!(" from column {}", place.rsplit(':').next().unwrap_or_default()));
                format!("`{}`{}", self.quote(part.1, QUOTE_CHARACTERS), place.unwrap_or_default())
            });
            let texts: Vec<_> = texts.collect();
            let each = if group.len() > 1 { " each" } else { "" };
            format!("{}{each} as {}", enumerate(&texts, "and"), in_words(kind(&group[0])))
        });
        let groups: Vec<_> = groups.collect();
        if groups.len() < parts.len() { groups.join(", ") } else { enumerate(&groups, "and") }
    }

    /// The readings of an ambiguity, with those of an ambiguity that is directly one of them in its place.
    pub(crate) fn readings(&mut self, ambiguity: NodeId) -> Vec<NodeId> {
        let (mut readings, mut work) = (Vec::new(), vec![ambiguity]);
        while let Some(node) = work.pop() {
            if self.node(node).kind == Kind::Ambiguity {
                work.extend(self.children(node).rev())
            } else {
                readings.push(node)
            }
        }
        readings
    }
}
