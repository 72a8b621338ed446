//! Source file inclusion (C23 6.10.3): finding a header, and entering and leaving files.

use super::headers::{Header, Hit, Open, State};
use super::output::quoted;
use super::state::Engine;
use crate::dependencies::{Dependencies, Dependency};
use crate::file::{File, Found, absolute, path_from, shown};
use crate::lexer::Lexer;
use crate::limits;
use crate::places::{Inclusion, Origin, Renumbering};
use crate::search::joined;
use crate::token::{Kind, Place, Token};
use secateur_runtime::source::{MAX_SOURCE_BYTES, too_long};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The name after `#include`.
pub(super) struct HeaderName {
    pub(super) place: Place,
    pub(super) path: PathBuf,
    pub(super) is_angled: bool,
}

impl<'e> Engine<'e> {
    pub(super) fn read_preamble(&mut self, preamble: File) {
        let text = self.texts.push(preamble.into());
        self.enter(text, PathBuf::new(), None, None, Origin::System);
        self.read_file();
    }

    pub(super) fn enter_main(&mut self, main: File, path: Option<PathBuf>) {
        let text = self.texts.push(main.into());
        let hit = path.as_deref().and_then(|path| self.try_path(path)).map(|header| Hit { header, folder: None });
        hit.into_iter().for_each(|hit| self.includes.headers[hit.header].text = Some(text));
        if let Some(own) = &mut self.partial {
            own.nearest.folder = absolute(&self.flags.directory.join(path.as_deref().unwrap_or(Path::new("-"))));
            own.nearest.folder.pop();
        }
        self.enter(text, path.unwrap_or("<stdin>".into()), hit, None, Origin::Main);
        self.mark_origin();
        self.mark_line(1, "");
    }

    /// Reads a header before the main file. That of a flag is looked for in the working directory first.
    pub(super) fn include_first(&mut self, path: &Path, is_given: bool) {
        let name = HeaderName { place: self.lexer.base, path: path.to_owned(), is_angled: !is_given };
        let (beside, depth) = (is_given.then_some(Path::new(".")), self.includes.depth());
        match self.find_from(&name, beside, if is_given { 0 } else { self.search.first_angled }) {
            Some(hit) => self.enter_header(hit, name.place, None),
            None if is_given => self.report_missing(&name, None),
            None => {}
        }
        if self.includes.depth() > depth {
            self.read_file();
        }
    }

    /// `#include`, `#include_next`, or with `once`, `#import`.
    pub(super) fn include(&mut self, hash: Token, is_next: bool, once: bool) {
        let name = self.quietly(Self::header_name);
        let end = self.lexer.place();
        self.end_directive();
        let Some(name) = name else { return };
        if self.expander.is_collecting() {
            let message = "an `#include` cannot stand in the arguments of a macro".to_owned();
            return if self.partial.is_some() {
                self.error(hash.place, message)
            } else {
                self.stop(hash.place, message)
            };
        }
        let hit = self.find_header(&name, is_next);
        let hit = if self.partial.is_some() && !is_next { self.with_source_tree(&name, hit) } else { hit };
        let Some(hit) = hit else { return self.report_missing(&name, Some(name.place)) };
        let header = &self.includes.headers[hit.header];
        let identity = header.found.identity().filter(|_| once).cloned();
        if !(once && header.text.is_some()) {
            self.enter_header(hit, name.place, Some(hash.place..end));
        }
        self.includes.once.extend(identity);
    }

    /// Reads the name of a header: as it is written, or as macros give it.
    pub(super) fn header_name(&mut self) -> Option<HeaderName> {
        let written = if self.expander.is_idle() { self.lexer.header_name(&mut self.spellings) } else { None };
        let (place, name) = written.or_else(|| {
            let mut tokens = vec![self.next_expanded()];
            while tokens[0].is(b'<') && tokens.last().is_some_and(|last| !last.is(b'>') && !last.is_end()) {
                tokens.push(self.next_expanded());
            }
            let is_string = self.kind(tokens[0]) == Kind::String && self.bytes(tokens[0]).starts_with(b"\"");
            if !is_string && (tokens.len() == 1 || tokens[tokens.len() - 1].is_end()) {
                self.error(tokens[0].place, format!("expected \"name\" or <name>, found {}", self.describe(tokens[0])));
                return None;
            }
            Some((tokens[0].place, self.spell(&tokens)))
        })?;
        if name.len() == 2 {
            self.error(place, "the name of this header is empty");
            return None;
        }
        Some(HeaderName { place, path: path_from(&name[1..name.len() - 1]), is_angled: name[0] == b'<' })
    }

    pub(super) fn try_path(&mut self, path: &Path) -> Option<usize> {
        let State { headers, tried, .. } = &mut self.includes;
        *tried.entry_ref(path.as_os_str().as_encoded_bytes()).or_insert_with(|| {
            let found = crate::search::find(self.files, &self.flags.directory, path)?;
            headers.push(Header {
                path: path.to_owned(),
                found,
                text: None,
                shared: None,
                guard: None,
                is_users: false,
            });
            Some(headers.len() - 1)
        })
    }

    /// The folder in which `"name"` is looked for first.
    pub(super) fn folder_beside(&self) -> Option<PathBuf> {
        let folder = self.includes.open.last()?.path.parent().filter(|_| self.search.searches_beside)?;
        Some(if folder.as_os_str().is_empty() && self.profile.is_clang { Path::new(".") } else { folder }.to_owned())
    }

    pub(super) fn find_header(&mut self, name: &HeaderName, is_next: bool) -> Option<Hit> {
        let own = self.includes.open.last().and_then(|open| open.hit).filter(|_| is_next && self.includes.depth() > 1);
        match own.map(|hit| hit.folder) {
            Some(Some(folder)) => self.find_from(name, None, folder + 1),
            Some(None) if !self.profile.is_clang => self.find_from(name, None, 0),
            _ if name.is_angled => self.find_from(name, None, self.search.first_angled),
            _ => self.find_from(name, self.folder_beside().as_deref(), 0),
        }
    }

    fn find_from(&mut self, name: &HeaderName, beside: Option<&Path>, first: usize) -> Option<Hit> {
        let near = if name.path.is_absolute() { Some(Path::new("")) } else { beside };
        if let Some(header) = near.and_then(|folder| self.try_path(&joined(folder, &name.path))) {
            return Some(Hit { header, folder: None });
        }
        let key = name.path.as_os_str().as_encoded_bytes();
        if let Some(&hit) = self.includes.searched.get(&first).and_then(|own| own.get(key)) {
            return hit;
        }
        let hit = (first..self.search.folders.len()).find_map(|folder| {
            let header = self.try_path(&self.search.folders[folder].path_of(&name.path)?)?;
            Some(Hit { header, folder: Some(folder) })
        });
        self.includes.searched.entry(first).or_default().insert(key.to_vec(), hit);
        hit
    }

    fn report_missing(&mut self, name: &HeaderName, place: Option<Place>) {
        let beside = if place.is_some() { self.folder_beside() } else { Some(PathBuf::new()) };
        let rest = &self.search.folders[if name.is_angled { self.search.first_angled } else { 0 }..];
        let folders = beside.filter(|_| !name.is_angled).into_iter().chain(rest.iter().map(|own| own.path.clone()));
        let flag = if place.is_some() { "" } else { " of -include" };
        let name_shown = name.path.display();
        let message = format!(
            "cannot find the header `{name_shown}`{flag}; give its folder with -I, or do without it under --partial"
        );
        self.stop_at_missing(place, message, &name.path, folders.collect());
    }

    pub(super) fn stop_at_missing(
        &mut self,
        place: Option<Place>,
        message: String,
        name: &Path,
        folders: Vec<PathBuf>,
    ) {
        if self.tolerate_missing(name) {
            return;
        }
        let shown = |folder: &PathBuf| {
            Some(shown(&self.flags.directory, folder)).filter(|name| !name.is_empty()).unwrap_or(".".to_owned())
        };
        let note = match folders.iter().map(shown).collect::<Vec<_>>() {
            _ if name.is_absolute() => None,
            folders if folders.is_empty() => Some("the search path has no folder".to_owned()),
            folders => Some(format!("it was looked for in {}", folders.join(", "))),
        };
        if let Some(problem) = self.report(place, true, message) {
            (problem.note, problem.missing) = (note, Some(name.display().to_string()));
        }
        self.halt();
    }

    fn enter_header(&mut self, hit: Hit, place: Place, directive: Option<Range<Place>>) {
        let header = &self.includes.headers[hit.header];
        let is_guarded = header.guard.is_some_and(|guard| self.is_defined(guard));
        if is_guarded || header.found.identity().is_some_and(|identity| self.includes.once.contains(identity)) {
            return;
        }
        let (path, known) = (header.path.clone(), header.text);
        let text = match known.map_or_else(|| self.load(hit.header), Ok).and_then(|text| self.check_room(text)) {
            Ok(text) => text,
            // A header that cannot be read is as good as missing. So is one that lacks its guard's configuration.
            Err(_) if self.map.inclusions.len() <= limits::INCLUSIONS && self.tolerate_missing(&path) => return,
            Err(message) => {
                self.add_problem(directive.map(|_| place), true, message);
                return self.halt();
            }
        };
        let is_system =
            self.origin() == Origin::System || hit.folder.is_some_and(|own| self.search.folders[own].is_system);
        let header = &mut self.includes.headers[hit.header];
        (header.text, header.is_users) = (Some(text), header.is_users || !is_system);
        self.go_to_line(self.lexer.position.line);
        self.enter(text, path, Some(hit), directive, if is_system { Origin::System } else { Origin::User });
        self.mark_origin();
        self.mark_line(1, " 1");
    }

    fn load(&mut self, header: usize) -> Result<usize, String> {
        let Header { path, found, .. } = &self.includes.headers[header];
        let Some(store) = self.store else { return Ok(self.texts.push(self.read_header(path, found)?.into())) };
        let shared = store.file(&self.flags.directory, path, found, || self.read_header(path, found))?;
        self.includes.headers[header].shared = Some(shared);
        Ok(self.texts.push(shared.file.clone()))
    }

    fn read_header(&self, path: &Path, found: &Found) -> Result<File, String> {
        let name = shown(&self.flags.directory, path);
        let fits = |size: u64| if size <= MAX_SOURCE_BYTES as u64 { Ok(()) } else { Err(too_long(&name)) };
        fits(found.size())?;
        let bytes = found.read(&self.flags.directory.join(path), MAX_SOURCE_BYTES + 1);
        let bytes = bytes.map_err(|error| format!("cannot include {name}: {error}"))?;
        fits(bytes.len() as u64)?;
        Ok(File::decode(name, bytes, self.lexis))
    }

    fn check_room(&self, text: usize) -> Result<usize, String> {
        let file = &self.texts[text];
        if self.includes.depth() >= limits::INCLUDE_DEPTH {
            let is_cycle = self.includes.open.iter().any(|open| open.name == file.name);
            let cause =
                if is_cycle { format!(": {} includes itself, and has no guard", file.name) } else { String::new() };
            Err(format!("includes are nested deeper than the limit of {}{cause}", limits::INCLUDE_DEPTH))
        } else if self.map.inclusions.len() > limits::INCLUSIONS {
            Err(format!("files are included more often than the limit of {} times", limits::INCLUSIONS))
        } else if self.includes.next_base.0 as usize + file.padded.len() > limits::INCLUDED_BYTES {
            Err(format!(
                "the included files are together longer than the limit of {} MiB",
                limits::INCLUDED_BYTES >> 20
            ))
        } else {
            Ok(text)
        }
    }

    fn enter(&mut self, text: usize, path: PathBuf, hit: Option<Hit>, directive: Option<Range<Place>>, origin: Origin) {
        let (file, base) = (&self.texts[text], self.includes.next_base);
        self.includes.next_base = base.plus(file.text().len() + 1);
        self.map.inclusions.push(Inclusion { base, file: text as u32, directive, origin });
        let outer = std::mem::replace(&mut self.lexer, Lexer::new(&file.padded, file.lexis, base));
        self.includes.open.push(Open {
            outer,
            hit,
            shared: hit.and_then(|hit| self.includes.headers[hit.header].shared),
            presumed: path.as_os_str().as_encoded_bytes().to_vec(),
            path,
            name: file.name.clone(),
            marked: quoted(file.name.as_bytes()),
            origin,
            conditions: self.conditions.len(),
            first_token: self.lexer.peek(&mut self.spellings).place,
        });
        if self.has_stopped {
            self.halt();
        }
    }

    pub(super) fn leave_file(&mut self) {
        std::mem::take(&mut self.lexer.faults).into_iter().for_each(|(place, why)| self.error(place, why));
        let Some(open) = self.includes.open.pop() else { return };
        self.close_conditionals(open.conditions);
        self.lexer = open.outer;
        if self.has_stopped {
            self.halt();
        } else if self.includes.depth() > 0 {
            self.mark_origin();
            // The lexer stands at the end of the line of the `#include`, or before the main file.
            self.mark_line(self.lexer.position.line.wrapping_add(u32::from(self.lexer.position.at > 0)), " 2");
        }
    }

    /// Writes a line marker for the current file.
    pub(super) fn mark_line(&mut self, line: u32, flag: &str) {
        let Some(open) = self.includes.open.last() else { return };
        self.output.marker(line, &open.marked, [flag, if open.origin == Origin::System { " 3" } else { "" }]);
    }

    fn mark_origin(&mut self) {
        self.output.end_line();
        if !self.includes.discards_text && self.map.regions.last().is_none_or(|last| last.1 != self.origin()) {
            self.map.regions.push((self.output.offset(), self.origin()));
        }
    }

    /// `#pragma GCC system_header`, which does nothing in the main file.
    pub(super) fn become_system_header(&mut self) {
        let Some(open) = self.includes.open.last_mut().filter(|open| open.origin == Origin::User) else { return };
        open.origin = Origin::System;
        let own = self.map.inclusions.iter_mut().rfind(|inclusion| inclusion.base == self.lexer.base);
        own.into_iter().for_each(|inclusion| inclusion.origin = Origin::System);
        self.mark_origin();
        self.mark_line(self.lexer.position.line, "");
    }

    /// `#line`: from the end of this line on, lines are counted from `line`, and the file is called `name`.
    pub(super) fn renumber(&mut self, line: u32, name: Option<Vec<u8>>) {
        let Some(open) = self.includes.open.last_mut() else { return };
        open.shared = None;
        if let Some(name) = name {
            (open.name, open.marked) = (String::from_utf8_lossy(&name).into_owned(), quoted(&name));
            open.presumed = name;
        }
        let from = self.lexer.base.plus((self.lexer.position.at + 1).min(self.lexer.text.end()));
        self.map.renumberings.push(Renumbering { from, line, name: open.name.clone() });
        self.lexer.position.line = line.wrapping_sub(1);
        self.mark_line(line, "");
    }

    pub(super) fn take_dependencies(&mut self) -> Dependencies {
        let State { headers, tried, resources, .. } = &mut self.includes;
        // The texts begin with the preamble and the main file.
        let kind = |header: Option<usize>| match header.map(|header| &headers[header]) {
            Some(header) if header.is_users => Some(Dependency::User),
            Some(header) => (header.text != Some(1)).then_some(Dependency::Other),
            None => Some(Dependency::Absent),
        };
        let tried = tried.drain().filter_map(|(path, header)| Some((path, kind(header)?)));
        let resources = resources.drain(..).map(|(path, kind)| (path.into_os_string().into_encoded_bytes(), kind));
        Dependencies { directory: self.flags.directory.clone(), paths: tried.chain(resources).collect() }
    }
}
