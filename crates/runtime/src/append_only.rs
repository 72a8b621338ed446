//! A vector that one thread appends to while others read the part that is done.
//!
//! Invariant: an item that has been lent is never written, moved or freed while a [`Prefix`] refers to it. The writer
//! only appends within its capacity. A buffer that is too small, or that the writer is done with, is handed to a list
//! that every prefix keeps alive.

#![allow(unsafe_code, reason = "the parser reads plain slices of tokens while more are added")]

use crate::threads::lock;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, PoisonError};

type Buffers<T> = Arc<Mutex<Vec<Vec<T>>>>;

/// The writer's end.
#[derive(Debug)]
pub(crate) struct AppendOnly<T> {
    items: Vec<T>,
    retired: Buffers<T>,
}

/// The items that a vector had at some moment.
#[derive(Clone)]
pub struct Prefix<T> {
    items: NonNull<[T]>,
    buffers: Buffers<T>,
}

// SAFETY: a prefix only reads its items, which never change, and the last owner of a buffer frees it.
unsafe impl<T: Send + Sync> Send for Prefix<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Send + Sync> Sync for Prefix<T> {}

impl<T: Copy> AppendOnly<T> {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Self { items: Vec::with_capacity(capacity), retired: Buffers::default() }
    }

    pub(crate) fn items(&self) -> &Vec<T> {
        &self.items
    }

    #[inline]
    pub(crate) fn extend(&mut self, more: &[T]) {
        self.prepare(more.len());
        self.items.extend_from_slice(more);
    }

    /// Appends what `map` makes of each of some items.
    #[inline]
    pub(crate) fn extend_mapped(&mut self, more: &[T], map: impl Fn(T) -> T) {
        self.prepare(more.len());
        self.items.extend(more.iter().map(|&item| map(item)));
    }

    /// Makes sure that `count` more items move none that has been lent.
    #[inline]
    fn prepare(&mut self, count: usize) {
        if self.items.capacity() - self.items.len() < count && Arc::strong_count(&self.retired) > 1 {
            let mut larger = Vec::with_capacity(2 * self.items.capacity() + count);
            larger.extend_from_slice(&self.items);
            lock(&self.retired).push(std::mem::replace(&mut self.items, larger));
        }
        // If a prefix was dropped on another thread, its reads come before a reallocation here.
        std::sync::atomic::fence(std::sync::atomic::Ordering::Acquire);
    }

    pub(crate) fn prefix(&self) -> Prefix<T> {
        Prefix { items: NonNull::from(&self.items[..]), buffers: self.retired.clone() }
    }
}

impl<T> Drop for AppendOnly<T> {
    fn drop(&mut self) {
        lock(&self.retired).push(std::mem::take(&mut self.items));
    }
}

impl<T> Prefix<T> {
    /// Gives back the memory that holds no item, if the writer and all other prefixes are gone.
    pub fn shrink(&mut self) {
        let Some(buffers) = Arc::get_mut(&mut self.buffers) else { return };
        if let Some(mut items) = buffers.get_mut().unwrap_or_else(PoisonError::into_inner).pop() {
            items.truncate(self.items.len());
            items.shrink_to_fit();
            *self = items.into();
        }
    }
}

impl<T: Copy> Prefix<T> {
    /// The items, which are copied only if the writer or another prefix is left.
    pub fn into_vec(mut self) -> Vec<T> {
        let buffers = Arc::get_mut(&mut self.buffers).map(|own| own.get_mut().unwrap_or_else(PoisonError::into_inner));
        let Some(mut items) = buffers.and_then(Vec::pop) else { return self.to_vec() };
        items.truncate(self.items.len());
        items
    }
}

impl<T> From<Vec<T>> for Prefix<T> {
    fn from(items: Vec<T>) -> Self {
        Self { items: NonNull::from(&items[..]), buffers: Arc::new(Mutex::new(vec![items])) }
    }
}

impl<T> std::ops::Deref for Prefix<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: by the invariant above, the buffer is the writer's or is in `buffers`, and these items do not change.
        unsafe { self.items.as_ref() }
    }
}

impl<T> std::fmt::Debug for Prefix<T> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Prefix({} items)", self.items.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_prefix_outlives_growth_and_the_writer() {
        let mut writer = AppendOnly::with_capacity(1);
        let add = |number: usize| {
            writer.extend(&[number]);
            writer.prefix()
        };
        let mut prefixes: Vec<_> = (0..100).map(add).collect();
        drop(writer);
        prefixes[7].shrink();
        assert!(prefixes.iter().enumerate().all(|(last, prefix)| prefix.iter().copied().eq(0..=last)));
        let mut only = prefixes.swap_remove(40);
        drop(prefixes);
        only.shrink();
        assert!(only.iter().copied().eq(0..=40));
    }
}
