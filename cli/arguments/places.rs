//! Lines and places, as users write them.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

pub(crate) type LineAndColumn = (u32, Option<u32>);

fn number(text: &str) -> Result<u32, String> {
    text.parse().ok().filter(|&number| number > 0).ok_or_else(|| format!("`{text}` is no number from 1 up"))
}

pub(super) fn line_and_column(text: &str) -> Result<LineAndColumn, String> {
    let (line, column) = text.split_once(':').map_or((text, None), |(line, column)| (line, Some(column)));
    Ok((number(line)?, column.map(number).transpose()?))
}

/// A file's name can hold colons, and a place that is copied from a message ends with one.
pub(super) fn place(text: &str) -> Result<(PathBuf, LineAndColumn), String> {
    let text = text.strip_suffix(':').unwrap_or(text);
    let (rest, last) = text.rsplit_once(':').ok_or("it needs a line, as in main.c:12")?;
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    match rest.rsplit_once(':').filter(|&(_, line)| is_number(line) && !Path::new(rest).exists()) {
        Some((file, line)) => Ok((file.into(), (number(line)?, Some(number(last)?)))),
        None => Ok((rest.into(), (number(last)?, None))),
    }
}

pub(super) fn lines(text: &str) -> Result<RangeInclusive<u32>, String> {
    let (first, last) = ["-", "..", ":", ","].iter().find_map(|sign| text.split_once(sign)).unwrap_or((text, text));
    let range = number(first)?..=if last.is_empty() { u32::MAX } else { number(last)? };
    if range.is_empty() { Err("the last line comes before the first".to_owned()) } else { Ok(range) }
}
