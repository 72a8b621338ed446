//! The loop over the files of a translation unit, which hands on the text a chunk at a time.

use super::job::{Job, Outcome};
use super::output;
use super::output::{Chunk, Layout};
use super::state::{Engine, Known};
use crate::dialect::Lexis;
use crate::file::File;
use crate::flags::Flag;
use crate::lexer::logical::PADDING;
use crate::lexer::{Lexer, blanks_before};
use crate::places::{Macro, SourceMap};
use crate::reuse::{Barrier, RunStore};
use crate::search::SearchPath;
use crate::spellings::Spellings;
use crate::token::{Kind, Place, Token};
use secateur_runtime::source::{MAX_SOURCE_BYTES, too_long};
use std::path::PathBuf;
use std::time::Instant;

/// How long a chunk is at least, so that it is made and read within a core's own cache.
const CHUNK_BYTES: usize = 1 << 14;

/// Preprocesses a translation unit, and gives `sink` the text a chunk at a time.
pub fn preprocess(mut job: Job<'_>, sink: &mut dyn FnMut(Chunk<'_>)) -> Outcome {
    let began = Instant::now();
    let (texts, standard) = (boxcar::Vec::new(), job.profile.standard);
    let mut lexis = Lexis::of(standard, job.profile.is_clang);
    lexis.trigraphs = job.flags.switch("trigraphs").unwrap_or(lexis.trigraphs);
    let mut spellings =
        job.store.map_or_else(|| Spellings::new(3000 + job.bytes.len() / 400), RunStore::take_spellings);
    let known = Known {
        digraph_hash: spellings.intern(b"%:", Kind::Punctuator),
        variadic_arguments: spellings.intern(b"__VA_ARGS__", Kind::Name),
        variadic_option: spellings.intern(b"__VA_OPT__", Kind::Name),
        defined: spellings.intern(b"defined", Kind::Name),
    };
    let mut map = SourceMap::default();
    map.macros.push(Macro::default());
    let mut engine = Engine {
        flags: job.flags,
        profile: job.profile,
        files: job.files,
        texts: &texts,
        sink,
        standard,
        lexis,
        search: SearchPath::new(job.flags, standard.language, job.profile),
        spellings,
        known,
        lexer: Lexer::new(&[b'\n'; PADDING], lexis, Place(0)),
        includes: Default::default(),
        conditions: Vec::new(),
        macros: Default::default(),
        expander: Default::default(),
        builtins: Default::default(),
        output: output::Output::new(job.layout),
        map,
        problems: Vec::new(),
        store: job.store,
        recording: None,
        insertions: Default::default(),
        variants: Vec::new(),
        reused_tokens: 0,
        partial: job.is_partial.then(Box::default),
        has_stopped: false,
    };
    let main = File::decode(std::mem::take(&mut job.name), std::mem::take(&mut job.bytes), lexis);
    engine.translate(main, job.path);
    let definitions = if job.layout.lists_macros { engine.definition_lines() } else { Vec::new() };
    let dependencies = engine.take_dependencies();
    let mut missing: Vec<String> = engine.partial.take().into_iter().flat_map(|own| own.missing).collect();
    missing.sort();
    let Engine { mut map, problems, output, insertions, reused_tokens, mut spellings, macros, has_stopped, .. } =
        engine;
    if let Some(store) = job.store {
        for own in &macros.definitions {
            let entry = spellings.entry_mut(own.name);
            (entry.definition, entry.is_active) = (0, false);
        }
        store.return_spellings(spellings);
    }
    (map.files, map.anchors) = (texts.into_iter().collect(), output.anchors);
    map.renumberings.sort_by_key(|renumbering| renumbering.from);
    let (map, time) = (insertions.into_map(map), began.elapsed());
    Outcome { map, problems, has_stopped, missing, dependencies, reused_tokens, definitions, time }
}

impl Engine<'_> {
    /// Reads what a compiler reads before the main file, in gcc's order, and then that.
    fn translate(&mut self, main: File, path: Option<PathBuf>) {
        self.define_builtins();
        let mut preamble = self.profile.definitions.clone();
        for flag in &self.flags.list {
            preamble.extend(flag.directive().unwrap_or_default());
        }
        self.read_preamble(File::new("<command line>".to_owned(), preamble, Lexis { trigraphs: false, ..self.lexis }));
        self.enter_main(main, path);
        if self.partial.is_some() {
            self.plan_branches();
        }
        let flags = self.flags;
        for flag in &flags.list {
            if let Flag::Macros(path) = flag {
                let output = std::mem::replace(&mut self.output, output::Output::new(Layout::default()));
                self.includes.discards_text = true;
                self.include_first(path, true);
                (self.output, self.includes.discards_text) = (output, false);
            }
        }
        if !flags.list.contains(&Flag::NoStandardFolders) {
            self.profile.implicit_headers.iter().for_each(|path| self.include_first(path, false));
        }
        for flag in &flags.list {
            if let Flag::Include(path) = flag {
                self.include_first(path, true);
            }
        }
        self.read_file();
        self.output.end_line();
        self.flush();
    }

    /// Reads the innermost open file to its end, with all that it includes.
    pub(super) fn read_file(&mut self) {
        let depth = self.includes.depth();
        while self.includes.depth() >= depth {
            self.output.forget_place();
            let shared = self.shared_file();
            let barrier = shared.and_then(|(store, file)| self.replay_run(store, file)).unwrap_or_else(|| {
                shared
                    .filter(|(store, _)| store.has_room())
                    .into_iter()
                    .for_each(|(_, file)| self.begin_recording(file));
                let barrier =
                    if self.next_stop().is_some() { self.read_run::<true>() } else { self.read_run::<false>() };
                self.output.end_line();
                self.end_recording(barrier);
                barrier
            });
            match barrier {
                Some(barrier) => self.cross(barrier),
                None => self.leave_file(),
            }
        }
    }

    /// Reads on to the end of the file, or to a barrier.
    #[inline(never)]
    fn read_run<const HAS_STOPS: bool>(&mut self) -> Option<Barrier> {
        let mut stop = if HAS_STOPS { self.next_stop() } else { None };
        loop {
            let (before, token) = (self.lexer.position, self.lexer.next(&mut self.spellings));
            if HAS_STOPS && stop.is_some_and(|stop| token.is_end() || self.lexer.offset(token.place) >= stop) {
                self.lexer.position = before;
                self.pass_stop();
                stop = self.next_stop();
                continue;
            }
            if token.is_end() {
                return None;
            } else if self.begins_directive(token) {
                if let Some(barrier) = self.directive_or_barrier(token) {
                    return Some(barrier);
                }
            } else {
                if self.lexer.position.line != self.output.line {
                    self.begin_line(token);
                }
                let entry = self.spellings.entry(token.spelling());
                if entry.definition == 0 {
                    self.output.token(token, entry, &self.spellings);
                } else {
                    self.expand_in_file(token);
                }
            }
        }
    }

    /// Carries out a barrier. The output then stands at the next line, whether or not that has entered a file.
    fn cross(&mut self, [hash, name]: Barrier) {
        let depth = self.includes.depth();
        self.lexer.in_directive = true;
        self.carry_out(hash, name, self.directive_named(name));
        if self.includes.depth() == depth {
            self.go_to_line(self.lexer.position.line.wrapping_add(1));
        }
    }

    #[inline(always)]
    pub(super) fn begins_directive(&self, token: Token) -> bool {
        (token.is(b'#') || token.spelling() == self.known.digraph_hash) && token.has(Token::BEGINS_LINE)
    }

    /// Brings the output to the line of a token that has just been lexed, and indents it as the file does.
    #[inline]
    fn begin_line(&mut self, token: Token) {
        let (bytes, start) = (self.lexer.text.bytes, self.lexer.offset(token.place));
        let is_on_one_line = self.lexer.position.at - start == self.spellings.entry(token.spelling()).length as usize
            && self.spellings.entry(token.spelling()).kind != Kind::RawString;
        let line = if is_on_one_line { self.lexer.position.line } else { self.lexer.line_of(token.place) };
        if line == self.output.line {
            return;
        }
        self.go_to_line(line);
        let blanks = blanks_before(bytes, start);
        // Copying a fixed length takes no branch.
        match bytes[start - blanks..].first_chunk::<32>().filter(|_| blanks <= 32) {
            Some(window) => {
                self.output.text.extend_from_slice(window);
                self.output.text.truncate(self.output.text.len() - 32 + blanks);
            }
            None => self.output.text.extend_from_slice(&bytes[start - blanks..start]),
        }
    }

    #[inline]
    pub(super) fn go_to_line(&mut self, line: u32) {
        if !self.output.reach(line) {
            self.mark_line(line, "");
        }
        if self.output.text.len() >= CHUNK_BYTES && self.recording.is_none() {
            self.flush();
        }
    }

    /// Hands on the text so far, which ends with a whole line.
    pub(super) fn flush(&mut self) {
        if self.output.flushed + self.output.text.len() > MAX_SOURCE_BYTES || self.spellings.is_full() {
            self.stop(self.map.start_of_main().start, too_long("the text after expansion"));
        }
        if self.output.layout.is_final {
            self.output.anchors.clear();
            if !self.profile.is_clang && !self.output.text.is_ascii() {
                self.output.escape_names(&self.spellings);
            }
        }
        if !self.has_stopped && !self.includes.discards_text && !self.output.text.is_empty() {
            (self.sink)(Chunk { text: &self.output.text, pieces: &self.output.pieces, lexed: None, respelled: &[] });
        }
        self.output.flushed += self.output.text.len();
        self.output.text.clear();
        self.output.pieces.clear();
    }
}
