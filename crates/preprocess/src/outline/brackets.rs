//! Following brackets and semicolons, to tell where items begin and end.

use super::structure::Word;

/// What a bracket holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    /// The declarations of a namespace or of a linkage.
    Declarations,
    Members,
    Statements,
    /// Initializers or enumerators.
    List,
    /// All that stands in parentheses or in square brackets.
    Operands,
}

/// Where a declaration begins.
#[derive(Clone, Copy, Default)]
pub(super) struct Start {
    /// An offset that lies after the start of what comes before it, and not after its own.
    pub(super) offset: usize,
    /// How many brackets and how many conditionals are open there.
    pub(super) depth: usize,
    pub(super) level: usize,
}

/// What the item so far has had, outside its brackets.
#[derive(Clone, Copy, Default)]
struct Head {
    length: usize,
    is_label: bool,
    has_value: bool,
    /// The last word that says what a brace after it would hold.
    opens: Option<Word>,
}

#[derive(Clone, Copy)]
struct Bracket {
    holds: Holds,
    /// Those of the item that it is in.
    head: Head,
    start: Start,
}

/// A place in a text.
#[derive(Clone, Default)]
pub(super) struct Nesting {
    open: Vec<Bracket>,
    /// How many of the outermost brackets hold declarations or members.
    scopes: usize,
    head: Head,
    last: Option<Word>,
    /// That of the declaration that the place is in.
    pub(super) start: Start,
    /// The fewest brackets that have been open since this was last set.
    pub(super) least_depth: usize,
}

impl Nesting {
    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    /// Whether an item can begin here: a declaration, a statement, or an item of a list in braces.
    pub(super) fn is_between_items(&self) -> bool {
        self.head.length == 0 && self.open.last().is_none_or(|own| own.holds != Holds::Operands)
    }

    /// Whether a declaration can begin here, outside all functions.
    pub(super) fn is_between_declarations(&self) -> bool {
        self.head.length == 0 && self.scopes == self.depth()
    }

    /// The start of the declaration that is open at a depth.
    pub(super) fn start_at(&self, depth: usize) -> Start {
        self.open.get(depth).map_or(self.start, |own| own.start)
    }

    /// Says that an item has begun.
    pub(super) fn stay_in_item(&mut self) {
        self.head.length = self.head.length.max(1);
    }

    /// Puts `outer` in the place of each start that lies in more than `level` conditionals.
    pub(super) fn leave_level(&mut self, level: usize, outer: &Self) {
        let starts = self.open.iter_mut().map(|own| &mut own.start).chain([&mut self.start]);
        starts.filter(|start| start.level > level).for_each(|start| *start = outer.start_at(start.depth));
    }

    /// Passes a token. `next` is the one after it.
    pub(super) fn pass(&mut self, word: Word, next: Option<Word>) {
        let inside = self.open.last().map_or(Holds::Declarations, |own| own.holds);
        self.head.is_label |= self.head.length == 0 && (word == Word::Label || next == Some(Word::Mark(b':')));
        self.head.length += 1;
        let ends_item = match word {
            Word::Mark(b'(' | b'[') => self.enter(Holds::Operands),
            Word::Mark(b'{') => self.enter(self.after_brace(inside)),
            Word::Mark(b')' | b']' | b'}') => {
                let goes_on = matches!(next, Some(Word::Mark(b',' | b';' | b'{' | b')' | b'.') | Word::Continuation));
                self.leave();
                matches!(inside, Holds::Declarations | Holds::Statements) && !goes_on
            }
            Word::Mark(b';') => !matches!(next, Some(Word::Continuation)),
            Word::Mark(b',') => inside == Holds::List,
            Word::Mark(b':') => self.head.is_label,
            _ => {
                self.head.has_value |= matches!(word, Word::Mark(b'=') | Word::Return);
                let is_kept = self.head.opens == Some(Word::Enum)
                    || !matches!(word, Word::ClassKey | Word::Enum | Word::Namespace);
                self.head.opens = if is_kept { self.head.opens } else { Some(word) };
                false
            }
        };
        if ends_item {
            self.head = Head::default();
        }
        self.last = Some(word);
    }

    fn after_brace(&self, inside: Holds) -> Holds {
        match (self.last, self.head.opens) {
            (_, Some(Word::Namespace)) | (Some(Word::String), _) => Holds::Declarations,
            (Some(Word::Mark(b')')), _) if !self.head.has_value && inside != Holds::List => Holds::Statements,
            (Some(Word::Mark(b'(')), _) => Holds::Statements,
            (_, Some(Word::Enum)) => Holds::List,
            _ if self.head.has_value || matches!(inside, Holds::List | Holds::Operands) => Holds::List,
            (_, Some(_)) => Holds::Members,
            _ => Holds::Statements,
        }
    }

    fn enter(&mut self, holds: Holds) -> bool {
        self.scopes +=
            usize::from(self.scopes == self.depth() && matches!(holds, Holds::Declarations | Holds::Members));
        self.open.push(Bracket { holds, head: self.head, start: self.start });
        true
    }

    fn leave(&mut self) {
        if let Some(Bracket { head, start, .. }) = self.open.pop() {
            (self.head, self.start) = (head, start);
        }
        (self.scopes, self.least_depth) = (self.scopes.min(self.depth()), self.least_depth.min(self.depth()));
    }
}
