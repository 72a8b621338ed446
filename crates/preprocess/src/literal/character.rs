//! Character constants, whose values depend on the profile.

use super::integer::{Number, Value};
use crate::profile::Profile;

pub(crate) fn character(spelled: &[u8], profile: &Profile) -> Value {
    let quote = spelled.iter().position(|&byte| byte == b'\'').unwrap_or(0);
    let mut rest = spelled[quote + 1..].strip_suffix(b"'").ok_or("has a suffix")?;
    let number = |name| profile.numbers.get(name).copied();
    let (width, is_unsigned) = match &spelled[..quote] {
        b"" => (8, number("__CHAR_UNSIGNED__").is_some()),
        b"u8" => (8, !profile.standard.is_cxx() || number("__cpp_char8_t").is_some()),
        b"u" => (16, true),
        b"U" => (32, true),
        _ => {
            let width = 8 * number("__SIZEOF_WCHAR_T__").unwrap_or(4).clamp(1, 4) as u32;
            (width, number("__WCHAR_MAX__") == Some((1 << width) - 1))
        }
    };
    let mut units = Vec::new();
    while !rest.is_empty() {
        match next_character(&mut rest)? {
            (code, true) if width == 8 => {
                let letter = char::from_u32(code).ok_or("names no character")?;
                units.extend(letter.encode_utf8(&mut [0; 4]).bytes().map(u64::from));
            }
            (code, _) => units.push(u64::from(code) & !(u64::MAX << width)),
        }
    }
    let (bits, width, is_unsigned) = match units[..] {
        [] => return Err("is empty"),
        [_, _, ..] if quote == 0 => (units.iter().fold(0, |bits, unit| bits << 8 | unit) & 0xffff_ffff, 32, false),
        [_, _, ..] if spelled[0] != b'L' => return Err("has too many characters"),
        [.., last] => (last, width, is_unsigned),
    };
    let extended = ((bits << (64 - width)) as i64 >> (64 - width)) as u64;
    Ok(Number { bits: if is_unsigned { bits } else { extended }, is_unsigned })
}

/// Takes a character or an escape sequence. Gives its code, and whether that is a code point and no code unit.
fn next_character(rest: &mut &[u8]) -> Result<(u32, bool), &'static str> {
    let (code, length) = match **rest {
        [b'\\', b'0'..=b'7', ..] => return digits(rest, 1, 8, 1..=3).map(|code| (code, false)),
        [b'\\', b'x' | b'o', ..] => {
            return digits(rest, 2, if rest[1] == b'x' { 16 } else { 8 }, 1..=usize::MAX).map(|code| (code, false));
        }
        [b'\\', b'u', ..] => return digits(rest, 2, 16, 4..=4).map(|code| (code, true)),
        [b'\\', b'U', ..] => return digits(rest, 2, 16, 8..=8).map(|code| (code, true)),
        [b'\\', letter, ..] => {
            let index = b"abefnrtvE".iter().position(|&known| known == letter);
            ((index.map_or(letter, |index| b"\x07\x08\x1b\x0c\n\r\t\x0b\x1b"[index]).into(), false), 2)
        }
        _ => match rest.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
            Some(letter) => ((letter.into(), true), letter.len_utf8()),
            None => ((rest[0].into(), false), 1),
        },
    };
    *rest = &rest[length..];
    Ok(code)
}

/// Takes an escape sequence whose digits begin at `start`. In braces it can have any number of them.
fn digits(
    rest: &mut &[u8],
    start: usize,
    base: u32,
    counts: std::ops::RangeInclusive<usize>,
) -> Result<u32, &'static str> {
    let braces = usize::from(rest.get(start) == Some(&b'{'));
    let counts = if braces == 1 { 1..=usize::MAX } else { counts };
    let values = rest[start + braces..].iter().map_while(|&digit| char::from(digit).to_digit(base)).take(*counts.end());
    let (code, count) = values.fold((0u32, 0), |(code, count), digit| (code.wrapping_mul(base) | digit, count + 1));
    *rest = rest
        .get(start + count + 2 * braces..)
        .filter(|_| counts.contains(&count))
        .ok_or("has an escape with too few digits")?;
    Ok(code)
}
