//! Binary resource inclusion (C23 6.10.4).

use super::definitions::parenthesized;
use super::includes::HeaderName;
use super::state::Engine;
use crate::dependencies::Dependency;
use crate::file::Found;
use crate::limits;
use crate::token::{Kind, Spelling, Token};
use std::path::PathBuf;

#[derive(Default)]
struct Parameters<'t> {
    limit: Option<u64>,
    offset: u64,
    prefix: &'t [Token],
    suffix: &'t [Token],
    if_empty: &'t [Token],
    /// The first that is not known.
    unknown: Option<Token>,
}

impl Parameters<'_> {
    /// How many bytes are taken of a resource.
    fn count(&self, found: &Found) -> u64 {
        found.size().saturating_sub(self.offset).min(self.limit.unwrap_or(u64::MAX))
    }
}

impl Engine<'_> {
    pub(super) fn embed(&mut self, hash: Token) {
        let name = self.header_name();
        let rest = std::iter::repeat_with(|| self.next_expanded()).take_while(|token| !token.is_end());
        let rest: Vec<Token> = rest.take(limits::TOKENS_OF_CALL).collect();
        self.end_directive();
        let Some((name, parameters)) = name.zip(self.embed_parameters(&rest)) else { return };
        if let Some(unknown) = parameters.unknown {
            return self.error(unknown.place, format!("{} is no parameter of `#embed`", self.describe(unknown)));
        }
        let Some(bytes) = self.resource_bytes(&name, &parameters) else { return };
        let (place, start) = (self.map.in_file(name.place), self.expander.tokens.len());
        let numbers: Vec<Spelling> =
            (0..256).map(|byte| self.spellings.intern(byte.to_string().as_bytes(), Kind::Number)).collect();
        let list = bytes.iter().flat_map(|&byte| [Spelling(b','.into()), numbers[usize::from(byte)]]).skip(1);
        let [before, after] =
            if bytes.is_empty() { [parameters.if_empty, &[]] } else { [parameters.prefix, parameters.suffix] };
        let list = before.iter().copied().chain(list.map(|own| Token::new(own, 0, place))).chain(after.iter().copied());
        if self.expander.is_collecting() {
            self.expander.tokens.extend(list);
            return self.push_frame(hash, start, place);
        }
        self.go_to_line(self.lexer.line_of(hash.place));
        list.for_each(|token| self.output.token(token, self.spellings.entry(token.spelling()), &self.spellings));
    }

    /// The value of `__has_embed`: 0 if it is not found, 1 if it is, and 2 if it is empty.
    pub(super) fn has_embed(&mut self, name: &HeaderName, rest: &[Token]) -> Option<u8> {
        let parameters = self.embed_parameters(rest)?;
        let found =
            self.find_resource(name).filter(|(_, found)| parameters.unknown.is_none() && found.identity().is_some());
        Some(found.map_or(0, |(_, found)| if parameters.count(&found) == 0 { 2 } else { 1 }))
    }

    fn resource_folders(&self, name: &HeaderName) -> Vec<PathBuf> {
        let beside = self.folder_beside().filter(|_| !name.is_angled);
        let folders = beside.into_iter().chain(self.search.embed_folders.iter().cloned());
        folders.chain(name.path.is_absolute().then(PathBuf::new)).collect()
    }

    fn find_resource(&mut self, name: &HeaderName) -> Option<(PathBuf, Found)> {
        self.spoil_recording();
        self.resource_folders(name).into_iter().find_map(|folder| {
            let path = self.flags.directory.join(&folder).join(&name.path);
            let found = self.files.find(&path);
            let kind = if found.is_some() { Dependency::User } else { Dependency::Absent };
            self.includes.resources.push((folder.join(&name.path), kind));
            Some((path, found?))
        })
    }

    fn resource_bytes(&mut self, name: &HeaderName, parameters: &Parameters<'_>) -> Option<Vec<u8>> {
        let Some((path, found)) = self.find_resource(name) else {
            let message = format!("cannot find `{}` to embed; give its folder with --embed-dir", name.path.display());
            self.stop_at_missing(Some(name.place), message, &name.path, self.resource_folders(name));
            return None;
        };
        let (count, offset) = (parameters.count(&found), parameters.offset.min(found.size()));
        self.includes.embedded_bytes += count + offset / 64;
        let bytes = match self.includes.embedded_bytes <= limits::EMBEDDED_BYTES as u64 {
            true => found.read(&path, (offset + count) as usize).map_err(|error| error.to_string()),
            false => Err(format!("that passes the limit of {} MiB of embedded bytes", limits::EMBEDDED_BYTES >> 20)),
        };
        let mut bytes =
            bytes.map_err(|why| self.stop(name.place, format!("cannot embed {}: {why}", path.display()))).ok()?;
        bytes.drain(..bytes.len().min(offset as usize));
        Some(bytes)
    }

    fn embed_parameters<'t>(&mut self, mut rest: &'t [Token]) -> Option<Parameters<'t>> {
        let (mut own, mut seen) = (Parameters::default(), Vec::new());
        while let Some(&first) = rest.first() {
            let colons = rest[1..].iter().take_while(|&&token| self.bytes(token).starts_with(b":")).count();
            let words = rest.split_off(..rest.len().min(if colons > 0 { colons + 2 } else { 1 })).unwrap_or_default();
            let name: Vec<u8> =
                words.iter().flat_map(|&word| self.bytes(word)).copied().filter(|&byte| byte != b'_').collect();
            let operand = parenthesized(&mut rest);
            let mut number = |operand| {
                let number = self.evaluate(Some(operand), first)?;
                let is_negative = !number.is_unsigned && (number.bits as i64) < 0;
                is_negative
                    .then(|| self.error(first.place, "this cannot be negative"))
                    .map_or(Some(number.bits), |()| None)
            };
            match (&name[..], operand) {
                _ if seen.contains(&name) => {
                    self.error(first.place, format!("{} is given twice", self.describe(first)));
                    return None;
                }
                (b"limit", Some(operand)) => own.limit = Some(number(operand)?),
                (b"gnu::offset" | b"clang::offset", Some(operand)) => own.offset = number(operand)?,
                (b"prefix", Some(operand)) => own.prefix = operand,
                (b"suffix", Some(operand)) => own.suffix = operand,
                (b"ifempty", Some(operand)) => own.if_empty = operand,
                _ => {
                    own.unknown.get_or_insert(first);
                    continue;
                }
            }
            seen.push(name);
        }
        Some(own)
    }
}
