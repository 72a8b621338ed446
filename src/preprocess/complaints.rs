//! The preprocessor's messages as diagnostics, so that every format shows them alike.

use crate::lexed::Lexed;
use crate::{Diagnostic, Error, Grammar, Location, Note, Source};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::TokenId;
use secateur_runtime::source::LineMap;
use std::path::Path;

/// The errors that have a place: the lines `FILE:LINE[:COLUMN]: [fatal ]error: TEXT`.
pub(super) fn errors(messages: &str, grammar: &Grammar, is_cxx: bool) -> Vec<Diagnostic> {
    let error = |line: &str| {
        let (place, message) = split(line)?;
        let (front, last) = number_off(place)?;
        let (file, line, column) = number_off(front).map_or((front, last, 1), |(file, line)| (file, line, last));
        let location = open_call(grammar, file, message).unwrap_or_else(|| in_file(file, line, column));
        Some(match missing_header(message) {
            Some(header) => {
                let needs_cxx = !is_cxx && (!header.contains('.') || header.ends_with(".hpp"));
                let message = format!("cannot find the header `{header}`; give its folder with -I");
                Diagnostic {
                    location,
                    is_error: true,
                    message,
                    notes: needs_cxx.then(Note::about_cxx).into_iter().collect(),
                }
            }
            None => Diagnostic { location, is_error: true, message: message.to_owned(), notes: Vec::new() },
        })
    };
    messages.lines().filter_map(error).filter(|error| !error.location.file.starts_with("<built-in")).take(100).collect()
}

/// For a run that failed with no error in any file.
pub(super) fn failure(compiler: &str, name: &str, messages: &str) -> Error {
    let errors = messages.lines().filter_map(split).map(|(_, message)| message);
    let why = errors.chain(messages.lines()).next().unwrap_or("it gave no reason");
    Error::Usage(match missing_header(why) {
        Some(header) => format!("cannot find the header `{header}` of -include; give its folder with -I"),
        None => format!("the preprocessor `{compiler}` failed on {name}: {why}; set CC, or pass --no-cpp"),
    })
}

/// gcc reports a macro's arguments that never end at the end of the file. This finds their start.
fn open_call(grammar: &Grammar, file: &str, message: &str) -> Option<Location> {
    let name = message.strip_prefix("unterminated argument list invoking macro ")?.trim_matches(['"', '\'']);
    let source = Source::read(Some(Path::new(file)).filter(|path| path.is_file())?).ok()?;
    let lexed = Lexed::new(grammar, grammar.language().lexicon.default_features, source);
    let mut open = Vec::new();
    for token in lexed.tokens.all() {
        match lexed.input().bytes(TokenId(token)) {
            b"(" => open.push(TokenId(token - 1)),
            b")" => _ = open.pop(),
            _ => {}
        }
    }
    let call = open.iter().find(|&&token| lexed.input().bytes(token) == name.as_bytes()).or(open.first())?;
    Some(Location { span: 0..0, ..lexed.locate(lexed.tokens.span(*call)) })
}

/// A place that another program has named, with its line if the file can be read.
fn in_file(file: &str, line: u32, column: u32) -> Location {
    let excerpt = || {
        let source = Source::read(Some(Path::new(file)).filter(|path| path.is_file())?).ok()?;
        let lines = LineMap::new(file, source.text(), &[]);
        let whole = lines.line(lines.start(line)?);
        let last = whole.start + source.text()[whole.clone()].trim_ascii_end().len();
        let at = (whole.start + column.saturating_sub(1) as usize).min(last) as u32;
        Some(Location::new(&lines, source.text(), Span::new(at, at)).excerpt)
    };
    Location { file: file.to_owned(), line, column, span: 0..0, excerpt: excerpt().unwrap_or_default() }
}

fn split(line: &str) -> Option<(&str, &str)> {
    // The source line that a compiler shows under its message is indented.
    let line = Some(line).filter(|line| !line.starts_with(' '))?;
    line.split_once(": fatal error: ").or_else(|| line.split_once(": error: "))
}

fn number_off(place: &str) -> Option<(&str, u32)> {
    place.rsplit_once(':').and_then(|(front, number)| Some((front, number.parse().ok()?)))
}

/// The header in the words of gcc, clang or tcc.
fn missing_header(message: &str) -> Option<&str> {
    let quoted = || {
        message.split('\'').nth(1).filter(|_| message.contains("' file not found") || message.ends_with("' not found"))
    };
    message.strip_suffix(": No such file or directory").filter(|header| !header.starts_with("cannot ")).or_else(quoted)
}
