//! Integer constants, and the numbers that conditions compute with.

/// An `intmax_t` or a `uintmax_t`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Number {
    pub(crate) bits: u64,
    pub(crate) is_unsigned: bool,
}

impl Number {
    pub(crate) fn truth(holds: bool) -> Self {
        Self { bits: holds.into(), is_unsigned: false }
    }
}

/// The value, or the rest of a sentence about the token.
pub(super) type Value = Result<Number, &'static str>;

pub(crate) fn integer(spelled: &[u8]) -> Value {
    let (base, rest) = match spelled {
        [b'0', b'x' | b'X', rest @ ..] => (16, rest),
        [b'0', b'b' | b'B', rest @ ..] => (2, rest),
        [b'0', ..] => (8, spelled),
        _ => (10, spelled),
    };
    let length = rest.iter().take_while(|&&byte| byte == b'\'' || char::from(byte).is_digit(base)).count();
    let (digits, suffix) = rest.split_at(length);
    let size = match suffix {
        [b'u' | b'U', size @ ..] | [size @ .., b'u' | b'U'] | size => size,
    };
    if digits.is_empty() || !matches!(size, b"" | b"l" | b"L" | b"ll" | b"LL" | b"z" | b"Z" | b"wb" | b"WB" | b"i64") {
        return Err("is not an integer");
    }
    // gcc keeps the low bits of a constant that is too large.
    let values = digits.iter().filter_map(|&digit| char::from(digit).to_digit(base));
    let bits = values.fold(0u64, |bits, digit| bits.wrapping_mul(base.into()).wrapping_add(digit.into()));
    Ok(Number { bits, is_unsigned: size.len() < suffix.len() || bits > i64::MAX as u64 })
}
