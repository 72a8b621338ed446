//! The macros and operators that the preprocessor works out itself: `__LINE__` and its like (C23 6.10.10), and the
//! `__has_*` family.

use super::output::quoted;
use super::state::Engine;
use crate::flags::Flag;
use crate::macros::{BuiltinId, Form};
use crate::profile::QUERIES;
use crate::reuse::Search;
use crate::token::{Kind, Place, Token};
use chrono::{DateTime, FixedOffset, Local};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Builtin {
    File,
    FileName,
    BaseFile,
    Line,
    Counter,
    IncludeLevel,
    Date,
    Time,
    Timestamp,
    Pragma,
    MicrosoftPragma,
    HasInclude,
    HasIncludeNext,
    HasEmbed,
    Constant(u32),
    /// One that the compiler answers.
    Query,
}

const BUILTINS: [(&str, Builtin); 17] = [
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__BASE_FILE__", Builtin::BaseFile),
    ("__LINE__", Builtin::Line),
    ("__COUNTER__", Builtin::Counter),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__DATE__", Builtin::Date),
    ("__TIME__", Builtin::Time),
    ("__TIMESTAMP__", Builtin::Timestamp),
    ("_Pragma", Builtin::Pragma),
    ("__pragma", Builtin::MicrosoftPragma),
    ("__has_include", Builtin::HasInclude),
    ("__has_include_next", Builtin::HasIncludeNext),
    ("__has_embed", Builtin::HasEmbed),
    ("__STDC_EMBED_NOT_FOUND__", Builtin::Constant(0)),
    ("__STDC_EMBED_FOUND__", Builtin::Constant(1)),
    ("__STDC_EMBED_EMPTY__", Builtin::Constant(2)),
];

/// The last second of the year 9999, as in gcc.
const LAST_EPOCH: i64 = 253_402_300_799;

impl Engine<'_> {
    pub(super) fn define_builtins(&mut self) {
        let has_embed = self.standard.since(2023, crate::dialect::NEVER) || self.profile.has("__has_embed");
        let queries = QUERIES.iter().map(|&name| (name, Builtin::Query));
        for (index, (name, builtin)) in BUILTINS.into_iter().chain(queries).enumerate() {
            let id = BuiltinId(index as u8);
            let form = match builtin {
                Builtin::HasEmbed | Builtin::Constant(_) if !has_embed => Form::Unannounced(id),
                Builtin::MicrosoftPragma if !self.flags.is_microsoft() => continue,
                Builtin::Query if !self.profile.has(name) => continue,
                _ => Form::Builtin(id),
            };
            let name = self.spellings.intern(name.as_bytes(), Kind::Name);
            self.bind_special(name, form);
        }
    }

    /// Replaces a builtin with one token, or none. Says whether it is replaced at all.
    #[inline(never)]
    pub(super) fn call_builtin(&mut self, name: Token, definition: u32, id: BuiltinId) -> bool {
        let number = |value: u32| Some((Kind::Number, value.to_string().into_bytes()));
        let string = |text: &[u8]| Some((Kind::String, quoted(text)));
        let builtin = BUILTINS.get(usize::from(id.0)).map_or(Builtin::Query, |own| own.1);
        match builtin {
            Builtin::BaseFile | Builtin::IncludeLevel | Builtin::Date | Builtin::Time | Builtin::Timestamp => {
                self.spoil_recording();
            }
            Builtin::Counter if self.lexer.in_directive => self.pin_counter(),
            _ => {}
        }
        let (main, current) = (self.includes.open.first(), self.includes.open.last());
        let presumed = current.map_or(&[][..], |open| &open.presumed);
        let made = match builtin {
            Builtin::File => string(&self.with_mapped_prefix(presumed)),
            Builtin::FileName => string(presumed.rsplit(|&byte| byte == b'/').next().unwrap_or_default()),
            Builtin::BaseFile => {
                string(&self.with_mapped_prefix(main.map_or(&[], |open| open.path.as_os_str().as_encoded_bytes())))
            }
            Builtin::Line => number(self.line_of(name.place)),
            Builtin::IncludeLevel => number(self.includes.depth() as u32 - 1),
            Builtin::Constant(value) => number(value),
            Builtin::Counter => {
                self.builtins.counter = self.builtins.counter.wrapping_add(1);
                number(self.builtins.counter.wrapping_sub(1))
            }
            Builtin::Date => string(self.now(name.place).format("%b %e %Y").to_string().as_bytes()),
            Builtin::Time => string(self.now(name.place).format("%T").to_string().as_bytes()),
            Builtin::Timestamp => string(self.timestamp(name.place).as_bytes()),
            // A pragma takes effect where it comes to stand, and not in an argument that is expanded first.
            Builtin::Pragma | Builtin::MicrosoftPragma if self.expander.nesting > 0 || self.lexer.in_directive => {
                return false;
            }
            Builtin::Pragma | Builtin::MicrosoftPragma => {
                self.pragma_operator(name, builtin == Builtin::MicrosoftPragma);
                None
            }
            Builtin::HasInclude | Builtin::HasIncludeNext | Builtin::HasEmbed | Builtin::Query => {
                Some((Kind::Number, self.operator(name, builtin).unwrap_or(b"0".to_vec())))
            }
        };
        let (base, start) = (self.begin_expansion(definition, name.place, name.place), self.expander.tokens.len());
        let token = made.map(|(kind, text)| self.made_token(&text, kind, base));
        let counts = Vec::from_iter((builtin == Builtin::Counter).then(|| (0, self.builtins.counter.wrapping_sub(1))));
        let token = token.map(|token| self.counted(token, counts));
        self.expander.tokens.extend(token);
        self.push_frame(name, start, base);
        true
    }

    fn with_mapped_prefix(&self, path: &[u8]) -> Vec<u8> {
        let mapped = self.flags.list.iter().rev().find_map(|flag| match flag {
            Flag::PrefixMap(old, new) => Some([&new[..], path.strip_prefix(&old[..])?].concat()),
            _ => None,
        });
        mapped.unwrap_or_else(|| path.to_vec())
    }

    /// In a call that takes several lines, gcc gives the line of its name, and clang that of its `)`.
    fn line_of(&self, own: Place) -> u32 {
        let (place, (outermost, has_parameters)) =
            (self.expander.lowest_expansion().unwrap_or(own), self.expander.outermost);
        self.lexer.line_of(match self.profile.is_clang {
            true => self.map.last_in_file(place),
            false if has_parameters || self.lexer.in_directive => self.map.in_file(place),
            false => outermost,
        })
    }

    fn now(&mut self, place: Place) -> DateTime<FixedOffset> {
        if self.builtins.now.is_none() {
            let epoch = std::env::var_os("SOURCE_DATE_EPOCH").map(|epoch| {
                let seconds = epoch.to_str()?.parse().ok().filter(|seconds| (0..=LAST_EPOCH).contains(seconds))?;
                DateTime::from_timestamp(seconds, 0)
            });
            if epoch == Some(None) {
                self.error(place, format!("SOURCE_DATE_EPOCH must be a number of seconds from 0 to {LAST_EPOCH}"));
            }
            self.builtins.now = Some(epoch.flatten().map_or_else(|| Local::now().fixed_offset(), Into::into));
        }
        self.builtins.now.unwrap_or_default()
    }

    /// When the current file was last changed. Only clang lets `SOURCE_DATE_EPOCH` stand in for that.
    fn timestamp(&mut self, place: Place) -> String {
        let time = if self.profile.is_clang && std::env::var_os("SOURCE_DATE_EPOCH").is_some() {
            Some(self.now(place))
        } else {
            let path = self.includes.open.last().map(|open| self.flags.directory.join(&open.path));
            path.and_then(|path| path.metadata().ok()?.modified().ok()).map(|time| DateTime::<Local>::from(time).into())
        };
        time.map_or("??? ??? ?? ??:??:?? ????".to_owned(), |time| time.format("%a %b %e %T %Y").to_string())
    }

    /// The value of an operator with an operand in parentheses. There is none after an error.
    fn operator(&mut self, name: Token, builtin: Builtin) -> Option<Vec<u8>> {
        if self.take_parenthesis().is_none() {
            self.error(name.place, format!("`(` must follow {}", self.describe(name)));
            return None;
        }
        // An operand can hold another operator, so this recursion is bounded as that of arguments is.
        self.expander.nesting += 1;
        let value = match builtin {
            _ if self.expander.nesting > crate::limits::NESTING => {
                self.stop(name.place, format!("this is nested deeper than the limit of {}", crate::limits::NESTING));
                None
            }
            Builtin::Query => stacker::maybe_grow(256 << 10, 4 << 20, || self.query(name)),
            _ => {
                stacker::maybe_grow(256 << 10, 4 << 20, || self.has_file(name, builtin)).map(|value| vec![b'0' + value])
            }
        };
        self.expander.nesting -= 1;
        value
    }

    fn has_file(&mut self, name: Token, builtin: Builtin) -> Option<u8> {
        let header = self.header_name()?;
        let rest = self.operand(name, true)?;
        if builtin == Builtin::HasEmbed {
            return self.has_embed(&header, &rest);
        }
        if let Some(&extra) = rest.first() {
            self.error(extra.place, format!("expected `)`, found {}", self.describe(extra)));
        }
        let is_next = builtin == Builtin::HasIncludeNext;
        let is_found = self.find_header(&header, is_next).is_some();
        if !self.lexer.in_directive {
            self.pin_counter();
        }
        let search = Search { path: header.path, is_angled: header.is_angled, is_next, is_found };
        self.recording.as_mut().into_iter().zip([search]).for_each(|(own, search)| own.searches.push(search));
        Some(is_found.into())
    }

    /// The tokens up to the `)` that closes the operand of `name`.
    pub(super) fn operand(&mut self, name: Token, expands: bool) -> Option<Vec<Token>> {
        let (mut tokens, mut depth) = (Vec::new(), 0);
        loop {
            let token = if expands { self.next_expanded() } else { self.next_unexpanded() };
            if token.has(Token::COUNTED) {
                self.pin_counter();
            }
            depth += i32::from(token.is(b'(')) - i32::from(token.is(b')'));
            if depth < 0 {
                return Some(tokens);
            } else if token.is_end() || tokens.len() > crate::limits::TOKENS_OF_CALL {
                self.error(name.place, format!("the operand of {} lacks its `)`", self.describe(name)));
                return None;
            }
            tokens.push(token);
        }
    }

    fn query(&mut self, name: Token) -> Option<Vec<u8>> {
        let expands = !self.profile.is_clang || self.bytes(name).ends_with(b"attribute");
        let tokens = self.operand(name, expands)?;
        let operand: Vec<u8> = tokens.iter().flat_map(|&token| self.bytes(token)).copied().collect();
        let is_one = tokens.len() == 1 || operand.contains(&b':');
        match self.profile.answer(self.bytes(name), &operand, self.lexer.text.bytes).filter(|_| is_one) {
            Some(answer) => return Some(answer.into_bytes()),
            None if self.bytes(name) == b"__is_identifier" && tokens.len() == 1 => {}
            None => self.error(name.place, format!("{} cannot have this operand", self.describe(name))),
        }
        None
    }
}
