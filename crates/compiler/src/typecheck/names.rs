//! A table of declared names, in which a user's modules can hide those of the shipped ones.
//!
//! Invariant: a shipped module sees only shipped declarations. So a release can add a function or a type to them, and a
//! user's grammar that has one of that name still means what it did.

use crate::syntax::ast::Word;
use hashbrown::HashMap;
use secateur_runtime::ids::FileId;

pub(super) struct Names<'m, T> {
    shipped_files: &'m [FileId],
    shipped: HashMap<&'m str, T>,
    users: HashMap<&'m str, T>,
}

impl<T> Default for Names<'_, T> {
    fn default() -> Self {
        Self::new(&[])
    }
}

impl<'m, T> Names<'m, T> {
    pub(super) fn new(shipped_files: &'m [FileId]) -> Self {
        Self { shipped_files, shipped: HashMap::new(), users: HashMap::new() }
    }

    fn is_shipped(&self, name: &Word) -> bool {
        self.shipped_files.binary_search(&name.span.file).is_ok()
    }

    /// What a name means where it is written.
    pub(super) fn get(&self, name: &Word) -> Option<&T> {
        self.users.get(&*name.text).filter(|_| !self.is_shipped(name)).or_else(|| self.shipped.get(&*name.text))
    }

    /// The same, to change it for all that see it.
    pub(super) fn get_mut(&mut self, name: &Word) -> Option<&mut T> {
        let is_users = !self.is_shipped(name) && self.users.contains_key(&*name.text);
        if is_users { self.users.get_mut(&*name.text) } else { self.shipped.get_mut(&*name.text) }
    }

    /// The names that are declared beside `place`: in the shipped modules, or in the user's.
    pub(super) fn beside(&mut self, place: &Word) -> &mut HashMap<&'m str, T> {
        if self.is_shipped(place) { &mut self.shipped } else { &mut self.users }
    }

    /// Declares a name, and gives what that has replaced.
    pub(super) fn insert(&mut self, name: &'m Word, value: T) -> Option<T> {
        self.beside(name).insert(&name.text, value)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&'m str, &T)> {
        self.users.iter().chain(&self.shipped).map(|(&name, value)| (name, value))
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &'m str> {
        self.iter().map(|own| own.0)
    }
}
