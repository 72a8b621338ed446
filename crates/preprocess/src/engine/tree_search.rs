//! In a partial reading: headers that the search path lacks, or has only as the system's.

use super::headers::Hit;
use super::includes::HeaderName;
use super::state::Engine;
use crate::flags::{Flag, Group};
use crate::places::Origin;
use crate::source_tree::plain_end;
use std::path::Path;

impl Engine<'_> {
    /// What to include, given what the search path has.
    ///
    /// With no `-I`, the tree comes before the system. But a tree often has its own `<time.h>` for some other platform,
    /// so a name in angle brackets that the system has must be under the root or under a folder `include`.
    pub(super) fn with_source_tree(&mut self, name: &HeaderName, hit: Option<Hit>) -> Option<Hit> {
        let has_folders = || self.flags.list.iter().any(|flag| matches!(flag, Flag::Folder(Group::Angled, _)));
        let is_systems = |hit: Hit| hit.folder.is_some_and(|own| self.search.folders[own].is_system);
        if self.origin() == Origin::System || hit.is_some_and(|hit| !is_systems(hit) || has_folders()) {
            return hit;
        }
        let Some(tree) = self.files.source_tree() else { return hit };
        let Some(mut nearest) = self.partial.as_mut().map(|own| std::mem::take(&mut own.nearest)) else { return hit };
        let (end, is_picky, mut found) = (plain_end(&name.path), hit.is_some() && name.is_angled, None);
        nearest.base(tree, &end, |base, is_root| {
            let header = (!is_picky || is_root || base.ends_with("include")).then(|| self.header_under(base, &end));
            found = header.flatten().map(|header| Hit { header, folder: None });
            found.is_some()
        });
        self.partial.iter_mut().for_each(|own| own.nearest = std::mem::take(&mut nearest));
        found.or(hit)
    }

    /// A header that is open is not the one that is meant, if that has its name.
    fn header_under(&mut self, base: &Path, name: &Path) -> Option<usize> {
        let (path, current) = (base.join(name), std::env::current_dir().ok());
        let from = current.filter(|_| self.flags.directory.as_os_str().is_empty());
        let header = self.try_path(from.and_then(|from| path.strip_prefix(from).ok()).unwrap_or(&path))?;
        let identity = |header: usize| self.includes.headers[header].found.identity();
        let own = self.includes.open.last().and_then(|open| open.hit);
        own.is_none_or(|own| identity(own.header) != identity(header)).then_some(header)
    }

    /// In a partial reading, notes that a header is missing. Says whether it is such a reading.
    pub(super) fn tolerate_missing(&mut self, name: &Path) -> bool {
        let (is_users, Some(own)) = (self.origin() != Origin::System, &mut self.partial) else { return false };
        own.missing.extend(is_users.then(|| name.display().to_string()));
        true
    }
}
