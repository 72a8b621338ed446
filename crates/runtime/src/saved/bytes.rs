//! Numbers, strings and lists as bytes.

use super::error::Fault;

#[derive(Default)]
pub(super) struct Writer(pub(super) Vec<u8>);

impl Writer {
    pub(super) fn number(&mut self, mut number: usize) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len());
        self.0.extend_from_slice(bytes);
    }

    pub(super) fn list<I>(&mut self, items: I, mut write: impl FnMut(&mut Self, I::Item))
    where
        I: IntoIterator<IntoIter: ExactSizeIterator>,
    {
        let items = items.into_iter();
        self.number(items.len());
        items.for_each(|item| write(self, item));
    }
}

/// The bytes that are left.
pub(super) struct Reader<'r>(pub(super) &'r [u8]);

const CUT_SHORT: Fault = Fault::Damaged("a part of it is cut short");

impl<'r> Reader<'r> {
    /// A number below 2^31, so that two can be added.
    pub(super) fn number(&mut self) -> Result<usize, Fault> {
        let mut number = 0u64;
        for shift in (0..35).step_by(7) {
            let &byte = self.0.split_off_first().ok_or(CUT_SHORT)?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 && number < 1 << 31 {
                return Ok(number as usize);
            }
        }
        Err(Fault::Damaged("a number is too large"))
    }

    pub(super) fn bytes(&mut self) -> Result<&'r [u8], Fault> {
        let length = self.number()?;
        self.0.split_off(..length).ok_or(CUT_SHORT)
    }

    pub(super) fn text(&mut self) -> Result<&'r str, Fault> {
        str::from_utf8(self.bytes()?).map_err(|_| Fault::Damaged("a name is not UTF-8"))
    }

    pub(super) fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        (0..self.number()?).map(|_| read(self)).collect()
    }
}
