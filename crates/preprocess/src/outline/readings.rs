//! Finding the declarations that conditionals split, and choosing the groups for each reading of one.

use super::brackets::{Nesting, Start};
use super::structure::{Branching, Condition, Element, Group, Outline, Word};
use hashbrown::{HashMap, HashSet};
use std::ops::Range;

/// How often one declaration is read at most.
const MOST_READINGS: usize = 256;
/// With more brackets open than this, a conditional is not looked into.
const MOST_DEPTH: usize = 1000;

/// For each conditional that splits an item, the group that is read, if any is.
pub(crate) type Reading = HashMap<usize, Option<usize>>;

/// Some declarations that are read once for each of their readings.
#[derive(Debug)]
pub(crate) struct Region {
    /// Each end lies after the start of one token or directive, and not after that of the next. Invariant: both are
    /// in the same group.
    pub(crate) bytes: Range<usize>,
    pub(crate) readings: Vec<Reading>,
}

/// The regions of a file, in order.
pub(crate) fn regions(outline: &Outline) -> Vec<Region> {
    let mut finder = Finder { outline, splits: vec![false; outline.branchings.len()], regions: Vec::new() };
    let mut state = State::default();
    finder.walk(&outline.elements, &mut state, 0);
    state.pending.into_iter().for_each(|start| finder.add(start.offset..usize::MAX));
    let Finder { splits, regions, .. } = finder;
    let region = |bytes: Range<usize>| Region { readings: cover(outline, &splits, bytes.clone()), bytes };
    regions.into_iter().map(region).collect()
}

#[derive(Clone, Default)]
struct State<'o> {
    nesting: Nesting,
    /// The start of the region that has not ended yet.
    pending: Option<Start>,
    /// In this declaration, the conditions of the groups that split an item and have no other group beside them.
    taken: Vec<&'o Condition>,
}

impl State<'_> {
    fn begin_region(&mut self, start: Start) {
        self.pending = Some(self.pending.filter(|own| own.offset <= start.offset).unwrap_or(start));
    }
}

struct Finder<'o> {
    outline: &'o Outline,
    /// For each conditional, whether it splits an item.
    splits: Vec<bool>,
    regions: Vec<Range<usize>>,
}

fn has_text(group: &&Group) -> bool {
    !group.tokens.is_empty()
}

impl<'o> Finder<'o> {
    fn add(&mut self, bytes: Range<usize>) {
        while self.regions.pop_if(|inner| inner.end > bytes.start).is_some() {}
        self.regions.push(bytes);
    }

    fn walk(&mut self, elements: &'o [Element], state: &mut State<'o>, level: usize) {
        for element in elements {
            match element {
                Element::Tokens(indexes) => {
                    for index in indexes.clone() {
                        let (word, _, offset) = self.outline.tokens[index];
                        state.nesting.pass(word, self.outline.word(index + 1));
                        self.after(offset as usize, state, level);
                    }
                }
                &Element::Branching(index) if state.nesting.depth() <= MOST_DEPTH => {
                    self.branch(index, state, level);
                    self.after(self.outline.branchings[index].bytes.end, state, level);
                }
                Element::Branching(_) => {}
            }
        }
    }

    /// After the token or directive at an offset, ends the declaration and the region, if they end there.
    #[inline]
    fn after(&mut self, offset: usize, state: &mut State<'o>, level: usize) {
        let depth = state.nesting.depth();
        if state.pending.is_some_and(|own| own.depth > depth) {
            state.pending = Some(state.nesting.start);
        }
        if state.nesting.is_between_declarations() {
            state.nesting.start = Start { offset: offset + 1, depth, level };
            state.taken.clear();
            if let Some(start) = state.pending.take_if(|own| (own.depth, own.level) == (depth, level)) {
                self.add(start.offset..offset + 1);
            }
        }
    }

    fn branch(&mut self, index: usize, state: &mut State<'o>, level: usize) {
        let (outline, entry) = (self.outline, state.clone());
        let Branching { groups, bytes } = &outline.branchings[index];
        let goes_on = |token: usize| outline.word(token) == Some(Word::Continuation);
        let (mut is_whole, mut are_between, mut least) = (entry.nesting.is_between_items(), true, usize::MAX);
        let mut first: Option<State<'o>> = None;
        for group in groups.iter().filter(has_text) {
            let mut own = entry.clone();
            own.nesting.least_depth = own.nesting.depth();
            if own.nesting.is_between_declarations() {
                // No region that lies within the group may begin before it.
                let offset = group.elements.first().map_or(bytes.start, |first| self.offset_of(first));
                own.nesting.start = Start { offset, depth: own.nesting.depth(), level: level + 1 };
            }
            self.walk(&group.elements, &mut own, level + 1);
            own.nesting.leave_level(level, &entry.nesting);
            let depths = [own.nesting.depth(), own.nesting.least_depth];
            is_whole &= depths == [entry.nesting.depth(); 2] && !goes_on(group.tokens.start);
            are_between &= own.nesting.is_between_items();
            least = least.min(own.nesting.least_depth);
            let pending =
                own.pending.take().map(|own| if own.level > level { entry.nesting.start_at(own.depth) } else { own });
            let first = first.get_or_insert(own);
            pending.into_iter().for_each(|start| first.begin_region(start));
        }
        let Some(first) = first else { return };
        *state = first;
        state.nesting.least_depth = least.min(entry.nesting.least_depth);
        if !are_between {
            state.nesting.stay_in_item();
        }
        self.splits[index] = !(is_whole && are_between);
        if self.splits[index] && (groups.iter().filter(has_text).count() > 1 || contradicts(groups, state)) {
            state.begin_region(entry.nesting.start_at(least));
        }
    }

    /// The offset of an element, at which a region can begin: the lexer is past it only once the element has begun.
    fn offset_of(&self, element: &Element) -> usize {
        match element {
            Element::Tokens(indexes) => self.outline.tokens[indexes.start].2 as usize,
            &Element::Branching(index) => self.outline.branchings[index].bytes.start,
        }
    }
}

/// Notes the only group of a conditional that has text, and says whether an earlier one rules it out.
fn contradicts<'o>(groups: &'o [Group], state: &mut State<'o>) -> bool {
    let Some(own) = groups.first().filter(has_text).and_then(|own| own.condition.as_ref()) else { return false };
    let is_opposite = |other: &&Condition| other.text == own.text && other.is_negated != own.is_negated;
    let is_contradicted = state.taken.iter().any(is_opposite);
    if state.taken.len() < MOST_READINGS {
        state.taken.push(own);
    }
    is_contradicted
}

/// Readings that together have each group of the conditionals that begin in `bytes`.
fn cover(outline: &Outline, splits: &[bool], bytes: Range<usize>) -> Vec<Reading> {
    let index_at = |offset: usize| outline.branchings.partition_point(|own| own.bytes.start < offset);
    let (mut outermost, mut next) = (Vec::new(), index_at(bytes.start));
    while next < index_at(bytes.end) {
        outermost.push(Element::Branching(next));
        next = index_at(outline.branchings[next].bytes.end);
    }
    let mut cover = Cover { outline, splits, covered: HashSet::new(), truths: HashMap::new(), reading: Reading::new() };
    let mut readings = Vec::new();
    while readings.is_empty() || readings.len() < MOST_READINGS && cover.lacks_any(&outermost) {
        let count = cover.covered.len();
        cover.truths.clear();
        cover.choose(&outermost);
        if cover.covered.len() == count && !readings.is_empty() {
            break;
        }
        readings.push(std::mem::take(&mut cover.reading));
    }
    readings
}

struct Cover<'o> {
    outline: &'o Outline,
    splits: &'o [bool],
    /// The groups that some reading has, as the indexes of a conditional and of a group in it.
    covered: HashSet<(usize, usize)>,
    /// What the reading that is being made takes each condition to be.
    truths: HashMap<&'o str, bool>,
    reading: Reading,
}

impl<'o> Cover<'o> {
    fn lacks_any(&self, elements: &[Element]) -> bool {
        elements.iter().any(|element| match *element {
            Element::Branching(index) => {
                (0..self.outline.branchings[index].groups.len()).any(|own| self.lacks(index, own))
            }
            Element::Tokens(_) => false,
        })
    }

    fn lacks(&self, index: usize, number: usize) -> bool {
        let group = &self.outline.branchings[index].groups[number];
        has_text(&group) && (!self.covered.contains(&(index, number)) || self.lacks_any(&group.elements))
    }

    /// The truths under which a group is taken; or for a number past the last, under which none is.
    fn needs(&self, index: usize, number: usize) -> impl Iterator<Item = (&'o str, bool)> + use<'o> {
        let groups = self.outline.branchings[index].groups.iter().enumerate().take(number + 1);
        groups.filter_map(move |(own, group)| {
            group.condition.as_ref().map(|test| (&*test.text, (own == number) != test.is_negated))
        })
    }

    fn choose(&mut self, elements: &'o [Element]) {
        for element in elements {
            if let &Element::Branching(index) = element {
                self.choose_groups(index);
            }
        }
    }

    fn choose_groups(&mut self, index: usize) {
        let groups = &self.outline.branchings[index].groups;
        let mut chosen = 0..groups.len();
        if self.splits[index] {
            let fits = |&number: &usize| {
                let agrees = |(text, truth)| self.truths.get(text).is_none_or(|&known| known == truth);
                groups.get(number).is_none_or(|own| own.is_live) && self.needs(index, number).all(agrees)
            };
            let count = groups.len() + usize::from(groups.last().is_some_and(|last| last.condition.is_some()));
            let lacking = (0..groups.len()).filter(|&number| self.lacks(index, number));
            // A group that is only there to be taken would keep later conditionals from their other groups.
            let is_lone = groups.iter().filter(has_text).count() == 1;
            let others = (0..count).map(|number| if is_lone { count - 1 - number } else { number });
            let number = lacking.chain(others).find(fits).or(groups.iter().position(|own| has_text(&own))).unwrap_or(0);
            self.truths.extend(self.needs(index, number));
            self.reading.insert(index, (number < groups.len()).then_some(number));
            chosen = number..groups.len().min(number + 1);
        }
        for number in chosen {
            self.covered.insert((index, number));
            self.choose(&groups[number].elements);
        }
    }
}
