//! Lists as ropes: joining two takes constant time, which bottom-up attributes do at every node.

use super::{Object, Store, Value};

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
