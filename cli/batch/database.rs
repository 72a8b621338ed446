//! Reading a `compile_commands.json`, one entry at a time.
//!
//! Its strings are read as bytes, since build tools copy paths into it that need not be UTF-8.

use secateur::Error;
use secateur::unstable::sources::decode;
use secateur::unstable::sources::flags::{self, Settings, os_string};
use serde::de::{self, Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::fmt;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

type Add<'a> = &'a mut dyn FnMut(PathBuf, Settings);

/// Gives `add` each entry for C or C++.
pub(super) fn read(path: &Path, add: Add<'_>) -> Result<(), Error> {
    let unreadable = |error| Error::Read(path.display().to_string(), error);
    let folder = std::path::absolute(path).map_err(unreadable)?.with_file_name("");
    let mut json = serde_json::Deserializer::from_reader(open(path).map_err(unreadable)?);
    let result = json.deserialize_seq(Entries { folder: &folder, add }).and_then(|()| json.end());
    result.map_err(|error| {
        let is_escape = error.to_string().starts_with("invalid escape");
        let advice = if is_escape { "; double each backslash, or if it is Shift-JIS, save it as UTF-8" } else { "" };
        Error::Usage(format!("{} is not a compilation database: {error}{advice}", path.display()))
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
            let folder = self.folder.join(os_string(directory.0));
            let file = Some(file.0).filter(|file| !file.is_empty()).ok_or(de::Error::missing_field("file"))?;
            let path = flags::tidy(&folder.join(os_string(file)));
            let words = match arguments {
                Some(words) => words.into_iter().map(|word| word.0).collect(),
                None if command.0.is_empty() => return Err(de::Error::missing_field("command")),
                None => flags::split(&command.0),
            };
            if let Some(settings) = flags::settings(words, &folder, &path) {
                (self.add)(path, settings);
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
