//! Reading a `compile_commands.json`, one entry at a time.
//!
//! Its strings are read as bytes, since build tools copy paths into it that need not be UTF-8.

use crate::file::{path_from, tidy};
use crate::flags::Flags;
use crate::flags::command::Command;
use secateur_runtime::source::decode;
use serde::de::{self, Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::fmt;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

/// How a database says that one file of C or C++ is compiled.
#[derive(Debug)]
pub struct Compilation {
    /// The file, from the root.
    pub path: PathBuf,
    /// The file as the command spells it, which is what `__FILE__` gives.
    pub spelled: PathBuf,
    /// The flags, or why they cannot be had.
    pub flags: Result<Flags, String>,
}

/// Why a database cannot be used.
#[derive(Debug)]
pub enum DatabaseError {
    /// The file cannot be read.
    Unreadable(io::Error),
    /// What is wrong in it.
    Malformed(String),
}

type Add<'a> = &'a mut dyn FnMut(Compilation);

/// Gives `add` each entry for C or C++.
pub fn read_database(path: &Path, add: Add<'_>) -> Result<(), DatabaseError> {
    let folder = std::path::absolute(path).map_err(DatabaseError::Unreadable)?.with_file_name("");
    let mut json = serde_json::Deserializer::from_reader(open(path).map_err(DatabaseError::Unreadable)?);
    let result = json.deserialize_seq(Entries { folder: &folder, add }).and_then(|()| json.end());
    result.map_err(|error| {
        let is_escape = error.to_string().starts_with("invalid escape");
        let advice = if is_escape { "; double each backslash, or if it is Shift-JIS, save it as UTF-8" } else { "" };
        DatabaseError::Malformed(format!("{} is not a compilation database: {error}{advice}", path.display()))
    })
}

/// The text of a file. Only one that is not plain UTF-8 is held whole.
fn open(path: &Path) -> io::Result<BufReader<Box<dyn Read>>> {
    let mut file = BufReader::new(std::fs::File::open(path)?);
    let start = file.fill_buf()?;
    if decode(start).len() == start.len() {
        return Ok(BufReader::new(Box::new(Blanked(file))));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(BufReader::new(Box::new(Blanked(io::Cursor::new(decode(&bytes).into_owned())))))
}

/// Reads form feeds and Ctrl-Z, which JSON has no place for, as spaces.
struct Blanked<R>(R);

impl<R: Read> Read for Blanked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        buffer[..length].iter_mut().filter(|byte| b"\x0c\x1a".contains(byte)).for_each(|byte| *byte = b' ');
        Ok(length)
    }
}

struct Entries<'e> {
    /// Where the database is.
    folder: &'e Path,
    add: Add<'e>,
}

impl<'de> Visitor<'de> for Entries<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list of commands")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while let Some(Entry { directory, file, command, arguments }) = entries.next_element()? {
            let folder = tidy(&self.folder.join(path_from(&directory.0)));
            let file =
                Some(path_from(&file.0)).filter(|_| !file.0.is_empty()).ok_or(de::Error::missing_field("file"))?;
            let path = tidy(&folder.join(&file));
            let command = match arguments {
                Some(words) => Command::from_words(words.into_iter().map(|word| word.0).collect()),
                None if command.0.is_empty() => return Err(de::Error::missing_field("command")),
                None => Command::from_line(&command.0),
            };
            let is_file = |word: &PathBuf| word.file_name() == path.file_name() && tidy(&folder.join(word)) == path;
            let spelled = command.flags.iter().map(|word| path_from(word)).rfind(is_file).unwrap_or(file);
            if let Some(flags) = Flags::of_command(command, &folder, &path) {
                (self.add)(Compilation { path, spelled, flags });
            }
        }
        Ok(())
    }
}

#[derive(Default)]
struct Entry {
    directory: Bytes,
    file: Bytes,
    command: Bytes,
    arguments: Option<Vec<Bytes>>,
}

impl<'de> Deserialize<'de> for Entry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Entry {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object with `directory`, `file`, and `command` or `arguments`")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<Self, A::Error> {
        while let Some(key) = fields.next_key::<String>()? {
            match key.as_str() {
                "directory" => self.directory = fields.next_value()?,
                "file" => self.file = fields.next_value()?,
                "command" => self.command = fields.next_value()?,
                "arguments" => self.arguments = fields.next_value()?,
                _ => _ = fields.next_value::<IgnoredAny>()?,
            }
        }
        Ok(self)
    }
}

#[derive(Default)]
struct Bytes(Vec<u8>);

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_bytes(Self::default())
    }
}

impl Visitor<'_> for Bytes {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a string")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Self, E> {
        Ok(Self(bytes.to_vec()))
    }
}
