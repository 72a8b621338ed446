//! Lists as ropes: joining two takes constant time, which bottom-up attributes do at every node.

use super::store::Store;
use super::word::{Object, Value};
use smallvec::SmallVec;

/// The most items that a rule can loop over. Joining can make a list of any length in a few steps.
const MAX_LOOP: usize = 1 << 24;

/// The items of a list from the first to the last, each in amortized constant time.
pub(super) struct Items<'a> {
    /// The nodes whose fronts have been entered and whose own item or back is still to come, the innermost last.
    pending: SmallVec<[&'a Object<'a>; 8]>,
}

impl<'a> Items<'a> {
    #[inline]
    pub(super) fn new(list: Value<'a>) -> Self {
        let mut items = Self { pending: SmallVec::new() };
        items.enter(list);
        items
    }

    #[inline]
    fn enter(&mut self, mut list: Value<'a>) {
        while let Some(node @ &(Object::Push { front, .. } | Object::Join { front, .. })) = list.as_object() {
            self.pending.push(node);
            list = front;
        }
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Value<'a>;

    #[inline]
    fn next(&mut self) -> Option<Value<'a>> {
        loop {
            match *self.pending.pop()? {
                Object::Push { item, .. } => return Some(item),
                Object::Join { back, .. } => self.enter(back),
                _ => {}
            }
        }
    }
}

impl<'a> Value<'a> {
    /// The number of items in a list.
    #[inline]
    pub fn length(self) -> usize {
        match self.as_object() {
            Some(&(Object::Push { length, .. } | Object::Join { length, .. })) => length,
            _ => 0,
        }
    }

    /// Calls `take` on each item of a list, from the last to the first.
    pub fn for_each_reversed(self, mut take: impl FnMut(Self)) {
        let mut waiting = Vec::new();
        let mut list = self;
        loop {
            list = match list.as_object() {
                Some(&Object::Push { front, item, .. }) => {
                    take(item);
                    front
                }
                Some(&Object::Join { front, back, .. }) => {
                    waiting.push(front);
                    back
                }
                _ => match waiting.pop() {
                    Some(front) => front,
                    None => return,
                },
            }
        }
    }

    /// The items of a list.
    pub fn items(self) -> Vec<Self> {
        let mut items = Vec::with_capacity(self.length());
        self.for_each_reversed(|item| items.push(item));
        items.reverse();
        items
    }

    /// An item of a list.
    pub fn item(self, mut index: usize) -> Option<Self> {
        let mut list = self;
        loop {
            list = match *list.as_object()? {
                Object::Push { item, length, .. } if index + 1 >= length => return (index < length).then_some(item),
                Object::Join { front, back, .. } if index >= front.length() => {
                    index -= front.length();
                    back
                }
                Object::Push { front, .. } | Object::Join { front, .. } => front,
                _ => return None,
            }
        }
    }
}

impl<'a> Store<'a> {
    /// The items of a list, for a loop in a rule. If they are too many, that is a fault and there are none.
    #[inline]
    pub fn loop_items(&mut self, list: Value<'a>) -> impl Iterator<Item = Value<'a>> + use<'a> {
        Items::new(if self.can_loop(list.length()) { list } else { Value::ZERO })
    }

    /// The whole numbers from `first` up to `end`, likewise.
    #[inline]
    pub fn loop_range(&mut self, first: Value<'a>, end: Value<'a>) -> impl Iterator<Item = Value<'a>> + use<'a> {
        // Whole numbers have 63 bits, so their difference fits.
        let (first, end) = (first.as_int(), end.as_int());
        (first..if self.can_loop((end - first).max(0) as usize) { end } else { first }).map(Value::int)
    }

    #[inline]
    fn can_loop(&mut self, count: usize) -> bool {
        if count > MAX_LOOP {
            self.fault("the list is too long to go through");
        }
        count <= MAX_LOOP
    }

    /// A list with one more item at its end.
    #[inline]
    pub fn push(&self, front: Value<'a>, item: Value<'a>) -> Value<'a> {
        self.alloc(Object::Push { front, item, length: front.length().saturating_add(1) })
    }

    /// A list.
    #[inline]
    pub fn list(&self, items: &[Value<'a>]) -> Value<'a> {
        items.iter().fold(Value::ZERO, |list, &item| self.push(list, item))
    }

    /// One list after another.
    #[inline]
    pub fn join(&self, front: Value<'a>, back: Value<'a>) -> Value<'a> {
        if !front.is_true() {
            back
        } else if !back.is_true() {
            front
        } else {
            self.alloc(Object::Join { front, back, length: front.length().saturating_add(back.length()) })
        }
    }
}
