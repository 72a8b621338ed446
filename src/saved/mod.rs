//! Saved forests. `docs/forest-format.md` defines the format; this file has its outer layer.

mod bytes;
mod load;
mod names;
mod nodes;
mod save;

pub(crate) use load::load;
pub(crate) use nodes::SavedForests;
pub(crate) use save::save;

use crate::Error;
use bytes::{Reader, Writer};

pub(crate) const MAGIC: &[u8; 8] = b"\x89SECFOR\n";
const VERSION: u32 = 1;
/// The most that the body may take once it is inflated.
const MAX_BODY_BYTES: usize = 1 << 30;

/// The codes of the nodes. Those from `PRODUCTIONS` on are entries of the file's table of productions.
mod code {
    pub(super) const ABSENT: usize = 0;
    pub(super) const TOKEN: usize = 1;
    pub(super) const AMBIGUITY: usize = 2;
    pub(super) const DEFERRED: usize = 3;
    pub(super) const AGAIN: usize = 4;
    pub(super) const PRODUCTIONS: usize = 5;
}

/// Why a file cannot be used.
#[derive(Debug)]
enum Fault {
    Damaged(&'static str),
    /// It is whole, but the grammar cannot have made it.
    Misfit(String),
}

/// How a forest was made.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    /// The name of the source.
    pub(crate) name: String,
    /// The modules of the grammar, as they were given.
    pub(crate) modules: Vec<String>,
    pub(crate) dialect: Option<String>,
}

/// A file whose checksum is right.
pub(crate) struct Envelope<'e> {
    pub(crate) header: Header,
    file: &'e str,
    length: usize,
    deflated: &'e [u8],
}

impl Fault {
    fn about(self, file: &str) -> Error {
        Error::Forest(match self {
            Self::Damaged(why) => format!("{file} is damaged: {why}"),
            Self::Misfit(why) => format!("{file} does not fit this grammar: {why}"),
        })
    }
}

impl<'e> Envelope<'e> {
    /// Checks the bytes of the file called `file`.
    pub(crate) fn open(file: &'e str, bytes: &'e [u8]) -> Result<Self, Error> {
        let Some(rest) = bytes.strip_prefix(MAGIC) else {
            return Err(Error::Forest(format!("{file} is not a saved forest; `secateur forest` writes them")));
        };
        let parts = rest.split_first_chunk().and_then(|(version, rest)| Some((version, rest.split_last_chunk()?)));
        let Some((&version, (rest, &checksum))) = parts else {
            return Err(Fault::Damaged("it is cut short").about(file));
        };
        if crc32fast::hash(&bytes[..bytes.len() - 4]) != u32::from_le_bytes(checksum) {
            return Err(Fault::Damaged("its checksum is wrong").about(file));
        }
        match u32::from_le_bytes(version) {
            VERSION => Self::read(file, Reader(rest)).map_err(|fault| fault.about(file)),
            other => Err(Error::Forest(format!(
                "{file} has version {other} of the format, and this Secateur reads up to version {VERSION}"
            ))),
        }
    }

    fn read(file: &'e str, mut reader: Reader<'e>) -> Result<Self, Fault> {
        let name = reader.text()?.to_owned();
        let modules = reader.list(|reader| Ok(reader.text()?.to_owned()))?;
        let dialect = Some(reader.text()?.to_owned()).filter(|dialect| !dialect.is_empty());
        Ok(Self { header: Header { name, modules, dialect }, file, length: reader.number()?, deflated: reader.0 })
    }

    fn inflate(&self) -> Result<Vec<u8>, Fault> {
        let body = miniz_oxide::inflate::decompress_to_vec_with_limit(self.deflated, self.length.min(MAX_BODY_BYTES));
        body.ok().filter(|body| body.len() == self.length).ok_or(Fault::Damaged("its body cannot be inflated"))
    }
}

/// The file for a body.
pub(crate) fn seal(header: &Header, body: &[u8]) -> Result<Vec<u8>, Error> {
    let mut file = Writer([&MAGIC[..], &VERSION.to_le_bytes()].concat());
    file.bytes(header.name.as_bytes());
    file.list(&header.modules, |file, module| file.bytes(module.as_bytes()));
    file.bytes(header.dialect.as_deref().unwrap_or_default().as_bytes());
    file.number(body.len());
    file.0.extend(miniz_oxide::deflate::compress_to_vec(body, 2));
    file.0.extend(crc32fast::hash(&file.0).to_le_bytes());
    if body.len() > MAX_BODY_BYTES || file.0.len() > secateur_runtime::source::MAX_SOURCE_BYTES {
        return Err(Error::Limit(format!("the forest of {} is too large to be saved", header.name)));
    }
    Ok(file.0)
}
