//! Translation phase 4: the state of one translation unit, and the loop over its files.
//!
//! The other files here each add one job to [`Engine`]. An error does not unwind: it is noted, and the work goes
//! on. After a fatal one every source of tokens gives the end, so all loops run out.

mod builtins;
mod conditions;
mod definitions;
mod directives;
mod embed;
mod expansion;
mod expression;
mod includes;
mod output;
mod pragmas;
mod substitution;

pub use output::{Chunk, Layout};

use crate::dialect::{Lexis, Standard};
use crate::file::{File, Files};
use crate::flags::{Flag, Flags};
use crate::lexer::Lexer;
use crate::lexer::logical::PADDING;
use crate::limits;
use crate::places::{Macro, Origin, SourceMap};
use crate::profile::Profile;
use crate::search::SearchPath;
use crate::spellings::Spellings;
use crate::token::{Kind, Place, Spelling, Token};
use secateur_runtime::source::{MAX_SOURCE_BYTES, too_long};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// How long a chunk is at least, so that it is made and read within a core's own cache.
const CHUNK_BYTES: usize = 1 << 14;

/// An error or a warning of the preprocessor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The token that it is about. One that a flag causes has none.
    pub place: Option<Place>,
    /// Whether it is an error.
    pub is_error: bool,
    /// What is wrong.
    pub message: String,
    /// More about it.
    pub note: Option<String>,
    /// The header, if one is missing.
    pub missing: Option<String>,
}

/// A translation unit to preprocess.
#[derive(Debug)]
pub struct Job<'j> {
    /// The name of the main file in places.
    pub name: String,
    /// Its path as the compiler would be given it, from the directory of the flags. Standard input has none.
    pub path: Option<PathBuf>,
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// The flags.
    pub flags: &'j Flags,
    /// The compiler to imitate.
    pub profile: &'j Profile,
    /// Where headers come from.
    pub files: &'j Files,
    /// How to lay the text out.
    pub layout: Layout,
}

/// What preprocessing leaves besides the text.
#[derive(Debug)]
pub struct Outcome {
    /// Where each token is written.
    pub map: SourceMap,
    /// The errors and warnings, in the order in which they were met.
    pub problems: Vec<Problem>,
    /// The paths of the headers that were read, less the system's.
    pub headers: Vec<PathBuf>,
    /// Under [`Layout::lists_macros`], a `#define` line for each macro that is defined at the end.
    pub definitions: Vec<u8>,
    /// How long it took, with the time of the sink.
    pub time: Duration,
}

/// Spellings that are tested for at every token or definition.
struct Known {
    digraph_hash: Spelling,
    variadic_arguments: Spelling,
    variadic_option: Spelling,
    defined: Spelling,
}

struct Engine<'e> {
    flags: &'e Flags,
    profile: &'e Profile,
    files: &'e Files,
    /// The texts that have been read. They stay where they are while lexers borrow them.
    texts: &'e boxcar::Vec<File>,
    sink: &'e mut dyn FnMut(Chunk<'_>),
    standard: Standard,
    lexis: Lexis,
    search: SearchPath,
    spellings: Spellings,
    known: Known,
    /// That of the innermost open file.
    lexer: Lexer<'e>,
    includes: includes::State<'e>,
    conditions: Vec<conditions::Conditional>,
    macros: definitions::State,
    expander: expansion::State,
    builtins: builtins::State,
    output: output::Output,
    /// All but its files and anchors, which are moved in at the end.
    map: SourceMap,
    problems: Vec<Problem>,
    /// Set by a fatal error.
    has_stopped: bool,
}

/// Preprocesses a translation unit, and gives `sink` the text a chunk at a time.
pub fn preprocess(mut job: Job<'_>, sink: &mut dyn FnMut(Chunk<'_>)) -> Outcome {
    let began = Instant::now();
    let (texts, standard) = (boxcar::Vec::new(), job.profile.standard);
    let mut lexis = Lexis::of(standard, job.profile.is_clang);
    lexis.trigraphs = job.flags.switch("trigraphs").unwrap_or(lexis.trigraphs);
    let mut spellings = Spellings::new(3000 + job.bytes.len() / 400);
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
        has_stopped: false,
    };
    let main = File::decode(std::mem::take(&mut job.name), std::mem::take(&mut job.bytes), lexis);
    engine.translate(main, job.path);
    let definitions = if job.layout.lists_macros { engine.definition_lines() } else { Vec::new() };
    let headers = engine.user_headers();
    let Engine { mut map, problems, output, .. } = engine;
    (map.files, map.anchors) = (texts.into_iter().collect(), output.anchors);
    map.renumberings.sort_by_key(|renumbering| renumbering.from);
    Outcome { map, problems, headers, definitions, time: began.elapsed() }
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
    fn read_file(&mut self) {
        let depth = self.includes.depth();
        while self.includes.depth() >= depth {
            let token = self.lexer.next(&mut self.spellings);
            if token.is_end() {
                self.leave_file();
            } else if self.begins_directive(token) {
                self.directive(token);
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

    #[inline(always)]
    fn begins_directive(&self, token: Token) -> bool {
        token.has(Token::BEGINS_LINE) & (token.is(b'#') | (token.spelling() == self.known.digraph_hash))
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
        let blanks = bytes[..start].iter().rev().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
        self.output.text.extend_from_slice(&bytes[start - blanks..start]);
    }

    #[inline]
    fn go_to_line(&mut self, line: u32) {
        if !self.output.reach(line) {
            self.mark_line(line, "");
        }
        if self.output.text.len() >= CHUNK_BYTES {
            self.flush();
        }
    }

    /// Hands on the text so far, which ends with a whole line.
    fn flush(&mut self) {
        if self.output.flushed + self.output.text.len() > MAX_SOURCE_BYTES || self.spellings.is_full() {
            self.stop(self.lexer.place(), too_long("the text after expansion"));
        }
        if self.output.layout.is_final {
            self.output.anchors.clear();
            if !self.profile.is_clang && !self.output.text.is_ascii() {
                self.output.escape_names(&self.spellings);
            }
        }
        if !self.has_stopped && !self.includes.discards_text {
            (self.sink)(Chunk { text: &self.output.text, pieces: &self.output.pieces });
        }
        self.output.flushed += self.output.text.len();
        self.output.text.clear();
        self.output.pieces.clear();
    }

    fn bytes(&self, token: Token) -> &[u8] {
        self.spellings.bytes(token.spelling())
    }

    fn kind(&self, token: Token) -> Kind {
        self.spellings.entry(token.spelling()).kind
    }

    /// How a message mentions a token.
    fn describe(&self, token: Token) -> String {
        match self.bytes(token) {
            [] => "the end of the line".to_owned(),
            bytes => format!("`{}`", String::from_utf8_lossy(&bytes[..bytes.len().min(60)])),
        }
    }

    /// Tokens with one space wherever they have white space between them.
    fn spell(&self, tokens: &[Token]) -> Vec<u8> {
        let mut text = Vec::new();
        for &token in tokens {
            text.extend((token.has(Token::SPACED) && !text.is_empty()).then_some(b' '));
            text.extend_from_slice(self.bytes(token));
        }
        text
    }

    /// The tokens of a text that is in no file, all with one place.
    fn tokens_of(&mut self, text: &[u8], place: Place) -> Vec<Token> {
        let file = File::new(String::new(), text.to_vec(), Lexis { trigraphs: false, ..self.lexis });
        let mut lexer = Lexer::new(&file.padded, file.lexis, Place(0));
        let tokens = std::iter::repeat_with(|| lexer.next_token(&mut self.spellings).at(place));
        tokens.take_while(|token| !token.is_end()).collect()
    }

    /// The problem that was added, unless there are too many.
    #[cold]
    fn report(&mut self, place: Option<Place>, is_error: bool, message: String) -> Option<&mut Problem> {
        let count = self.problems.iter().filter(|problem| problem.is_error == is_error).count();
        if self.has_stopped || count == limits::DIAGNOSTICS {
            return None;
        }
        // What the compiler and `-D` define is in no file.
        let place = place.filter(|&place| self.map.inclusions.get(1).is_some_and(|main| place >= main.base));
        self.problems.push(Problem { place, is_error, message, note: None, missing: None });
        self.expander.pins_expansions = true;
        if is_error && count + 1 == limits::DIAGNOSTICS {
            self.halt();
        }
        self.problems.last_mut()
    }

    fn error(&mut self, place: Place, message: impl Into<String>) {
        self.report(Some(place), true, message.into());
    }

    /// Reports an error after which nothing more is read.
    fn stop(&mut self, place: Place, message: String) {
        self.error(place, message);
        self.halt();
    }

    fn halt(&mut self) {
        self.has_stopped = true;
        self.lexer.position.at = self.lexer.text.end();
        self.expander.abandon();
    }

    fn origin(&self) -> Origin {
        self.includes.origin()
    }
}
