//! Facts as JSON Lines.

use crate::facts::{Fact, Facts, Row};
use crate::lexed::Lexed;
use rayon::prelude::*;
use secateur_runtime::source::Position;
use secateur_runtime::threads::is_worth_sharing;
use std::io::{self, Write};

/// How many facts one task writes out.
const CHUNK: usize = 2048;
/// How many places of declarations a task remembers. Most uses refer to one that was used shortly before.
const REMEMBERED: usize = 256;

/// Writes one JSON object for each fact.
pub(crate) fn write(facts: &Facts, lexed: &Lexed, out: &mut dyn Write) -> io::Result<()> {
    let format = |(rows, buffer): (&[Row], &mut Vec<u8>)| {
        let mut lines = Lines { out: buffer, files: Default::default(), declared: vec![None; REMEMBERED] };
        lines.out.clear();
        rows.iter().for_each(|&row| lines.fact(facts.fact(lexed, row)));
    };
    let parallel = facts.rows().len() > CHUNK && is_worth_sharing(lexed.source.text());
    let mut buffers = vec![Vec::new(); if parallel { 4 * rayon::current_num_threads() } else { 1 }];
    for batch in facts.rows().chunks(CHUNK * buffers.len()) {
        if parallel {
            batch.par_chunks(CHUNK).zip(&mut buffers).for_each(format);
        } else {
            format((batch, &mut buffers[0]));
        }
        buffers[..batch.len().div_ceil(CHUNK)].iter().try_for_each(|buffer| out.write_all(buffer))?;
    }
    Ok(())
}

struct Lines<'l, 'u> {
    out: &'l mut Vec<u8>,
    /// The last file of a fact and that of a declaration, each with its name in quotes.
    files: [(&'u str, Vec<u8>); 2],
    /// Targets and their places.
    declared: Vec<Option<(usize, Position<'u>)>>,
}

impl<'u> Lines<'_, 'u> {
    fn fact(&mut self, fact: Fact<'u>) {
        self.out.extend_from_slice(b"{\"kind\":\"");
        self.out.extend_from_slice(fact.kind().as_bytes());
        self.number(b"\",\"offset\":", fact.offset() as u32);
        self.position(b",\"file\":", 0, fact.position());
        if let Some(name) = fact.name() {
            self.out.extend_from_slice(b",\"name\":");
            quote(name, self.out);
        }
        if let Some(target) = fact.target() {
            self.number(b",\"target\":", target as u32);
            let slot = &mut self.declared[target % REMEMBERED];
            let known = slot.filter(|known| known.0 == target && !fact.is_about_macro()).map(|known| known.1);
            let position = known.or_else(|| fact.declared_position());
            *slot = position.filter(|_| !fact.is_about_macro()).map(|position| (target, position));
            position.into_iter().for_each(|position| self.position(b",\"declared\":{\"file\":", 1, position));
            self.out.push(b'}');
        }
        if let Some(name) = fact.macro_name() {
            self.out.extend_from_slice(b",\"macro\":");
            quote(name, self.out);
        }
        if let Some(name) = fact.type_name() {
            self.out.extend_from_slice(b",\"type\":");
            quote(name, self.out);
        }
        if fact.is_assumed() {
            self.out.extend_from_slice(b",\"assumed\":true");
        }
        self.out.extend_from_slice(b"}\n");
    }

    fn number(&mut self, key: &[u8], value: u32) {
        self.out.extend_from_slice(key);
        self.out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    }

    fn position(&mut self, key: &[u8], slot: usize, position: Position<'u>) {
        let (file, quoted) = &mut self.files[slot];
        if quoted.is_empty() || !std::ptr::eq(*file, position.file) {
            *file = position.file;
            quoted.clear();
            quote(file, quoted);
        }
        self.out.extend_from_slice(key);
        self.out.extend_from_slice(quoted);
        self.number(b",\"line\":", position.line);
        self.number(b",\"column\":", position.column);
    }
}

fn quote(text: &str, out: &mut Vec<u8>) {
    if text.bytes().fold(true, |so_far, byte| so_far & (byte >= b' ') & (byte != b'"') & (byte != b'\\')) {
        out.push(b'"');
        out.extend_from_slice(text.as_bytes());
        return out.push(b'"');
    }
    serde_json::to_writer(out, text).expect("a vector takes any bytes");
}
