//! The headers that have been found, and the stack of open files.

use crate::dependencies::Dependency;
use crate::file::{Found, Identity};
use crate::lexer::Lexer;
use crate::places::Origin;
use crate::reuse::SharedFile;
use crate::token::{Place, Spelling};
use hashbrown::{HashMap, HashSet};
use std::path::PathBuf;

/// A path at which there is a file.
pub(super) struct Header<'e> {
    /// As the compiler spells it.
    pub(super) path: PathBuf,
    pub(super) found: Found,
    /// Its index among the texts, once it has been read.
    pub(super) text: Option<usize>,
    /// The same text in the store.
    pub(super) shared: Option<&'e SharedFile>,
    /// A macro that leaves nothing of the file if it is defined, so that the file need not be entered.
    pub(super) guard: Option<Spelling>,
    pub(super) is_users: bool,
}

/// A header that a search has found.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) header: usize,
    /// The folder of the search path that has it.
    pub(super) folder: Option<usize>,
}

pub(super) struct Open<'e> {
    /// The lexer of the file that includes it.
    pub(super) outer: Lexer<'e>,
    pub(super) hit: Option<Hit>,
    /// The file in the store, as long as its runs can be shared.
    pub(super) shared: Option<&'e SharedFile>,
    /// Its path as the compiler spells it.
    pub(super) path: PathBuf,
    /// The values of `__FILE__` and of the name in a line marker, which `#line` changes.
    pub(super) presumed: Vec<u8>,
    pub(super) name: String,
    pub(super) marked: Vec<u8>,
    pub(super) origin: Origin,
    /// How many conditionals were open when it was entered.
    pub(super) conditions: usize,
    /// Where its first token is.
    pub(super) first_token: Place,
}

#[derive(Default)]
pub(super) struct State<'e> {
    pub(super) open: Vec<Open<'e>>,
    pub(super) headers: Vec<Header<'e>>,
    /// For each path that has been tried, the header there.
    pub(super) tried: HashMap<Vec<u8>, Option<usize>>,
    /// The results of searches, by the first folder and the name.
    pub(super) searched: HashMap<usize, HashMap<Vec<u8>, Option<Hit>>>,
    pub(super) once: HashSet<Identity>,
    pub(super) next_base: Place,
    /// The paths at which `#embed` has looked.
    pub(super) resources: Vec<(PathBuf, Dependency)>,
    pub(super) embedded_bytes: u64,
    /// Set while a file of `-imacros` is read.
    pub(super) discards_text: bool,
}

impl<'e> State<'e> {
    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    pub(super) fn origin(&self) -> Origin {
        self.open.last().map_or(Origin::System, |open| open.origin)
    }

    fn current(&mut self) -> Option<&mut Header<'e>> {
        Some(&mut self.headers[self.open.last()?.hit?.header])
    }

    pub(super) fn set_guard(&mut self, guard: Spelling) {
        self.current().into_iter().for_each(|header| header.guard = Some(guard));
    }

    /// `#pragma once`
    pub(super) fn read_only_once(&mut self) {
        let identity = self.current().and_then(|header| header.found.identity().cloned());
        self.once.extend(identity);
    }
}
