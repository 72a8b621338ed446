//! The outer layer of a file: its version, its header, its compressed body and its checksum.

use super::bytes::{Reader, Writer};
use super::error::{Error, Fault};

/// The first bytes of every saved forest.
pub const MAGIC: &[u8; 8] = b"\x89SECFOR\n";
const VERSION: u32 = 2;
/// The most that the body may take once it is inflated.
const MAX_BODY_BYTES: usize = 1 << 30;

/// How a forest was made.
#[derive(Clone, Debug, Default)]
pub struct Header {
    /// The name of the source.
    pub name: String,
    /// The modules of the grammar, as they were given.
    pub modules: Vec<String>,
    /// The dialect, if one was given.
    pub dialect: Option<String>,
    /// The features that were turned on beside it.
    pub features: Vec<String>,
}

/// A file whose checksum is right.
#[derive(Debug)]
pub struct Envelope<'e> {
    /// Its header.
    pub header: Header,
    pub(super) version: u32,
    pub(super) file: &'e str,
    length: usize,
    deflated: &'e [u8],
}

impl<'e> Envelope<'e> {
    /// Checks the bytes of the file called `file`.
    pub fn open(file: &'e str, bytes: &'e [u8]) -> Result<Self, Error> {
        let Some(rest) = bytes.strip_prefix(MAGIC) else {
            return Err(Error::Unusable(format!("{file} is not a saved forest; `secateur forest` writes them")));
        };
        let parts = rest.split_first_chunk().and_then(|(version, rest)| Some((version, rest.split_last_chunk()?)));
        let Some((&version, (rest, &checksum))) = parts else {
            return Err(Fault::Damaged("it is cut short").about(file));
        };
        if crc32fast::hash(&bytes[..bytes.len() - 4]) != u32::from_le_bytes(checksum) {
            return Err(Fault::Damaged("its checksum is wrong").about(file));
        }
        match u32::from_le_bytes(version) {
            version @ 1..=VERSION => Self::read(file, version, Reader(rest)).map_err(|fault| fault.about(file)),
            other => Err(Error::Unusable(format!(
                "{file} has version {other} of the format, and this Secateur reads up to version {VERSION}"
            ))),
        }
    }

    fn read(file: &'e str, version: u32, mut reader: Reader<'e>) -> Result<Self, Fault> {
        let name = reader.text()?.to_owned();
        let modules = reader.list(|reader| Ok(reader.text()?.to_owned()))?;
        let dialect = Some(reader.text()?.to_owned()).filter(|dialect| !dialect.is_empty());
        let features = if version == 1 { Vec::new() } else { reader.list(|reader| Ok(reader.text()?.to_owned()))? };
        Ok(Self {
            header: Header { name, modules, dialect, features },
            version,
            file,
            length: reader.number()?,
            deflated: reader.0,
        })
    }

    pub(super) fn inflate(&self) -> Result<Vec<u8>, Fault> {
        let body = miniz_oxide::inflate::decompress_to_vec_with_limit(self.deflated, self.length.min(MAX_BODY_BYTES));
        body.ok().filter(|body| body.len() == self.length).ok_or(Fault::Damaged("its body cannot be inflated"))
    }
}

/// The file for a body.
pub fn seal(header: &Header, body: &[u8]) -> Result<Vec<u8>, Error> {
    let mut file = Writer([&MAGIC[..], &VERSION.to_le_bytes()].concat());
    file.bytes(header.name.as_bytes());
    file.list(&header.modules, |file, module| file.bytes(module.as_bytes()));
    file.bytes(header.dialect.as_deref().unwrap_or_default().as_bytes());
    file.list(&header.features, |file, feature| file.bytes(feature.as_bytes()));
    file.number(body.len());
    file.0.extend(miniz_oxide::deflate::compress_to_vec(body, 2));
    file.0.extend(crc32fast::hash(&file.0).to_le_bytes());
    if body.len() > MAX_BODY_BYTES || file.0.len() > crate::source::MAX_SOURCE_BYTES {
        return Err(Error::TooLarge(format!("the forest of {} is too large to be saved", header.name)));
    }
    Ok(file.0)
}
