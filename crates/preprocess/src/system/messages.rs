//! Reading the messages of the system's preprocessor, so that every format shows them like any other error.

use crate::file::File;
use crate::lexer::logical::Lexeme;

/// An error that another program has reported.
#[derive(Debug)]
pub struct Reported {
    /// Its file.
    pub file: String,
    /// Its line, from 1.
    pub line: u32,
    /// Its column, from 1.
    pub column: u32,
    /// What is wrong.
    pub message: String,
    /// The header, if one is missing.
    pub missing: Option<String>,
}

/// The errors that have a place: the lines `FILE:LINE[:COLUMN]: [fatal ]error: TEXT`.
pub(super) fn errors(messages: &str) -> Vec<Reported> {
    let error = |line: &str| {
        let (place, message) = split(line)?;
        let (front, last) = number_off(place)?;
        let (file, line, column) = number_off(front).map_or((front, last, 1), |(file, line)| (file, line, last));
        let (line, column) = open_call(file, message).unwrap_or((line, column));
        let missing = missing_header(message).map(str::to_owned);
        let own = missing.as_ref().map(|header| format!("cannot find the header `{header}`; give its folder with -I"));
        Some(Reported { file: file.to_owned(), line, column, message: own.unwrap_or(message.to_owned()), missing })
    };
    messages
        .lines()
        .filter_map(error)
        .filter(|error| !error.file.starts_with("<built-in"))
        .take(crate::limits::DIAGNOSTICS)
        .collect()
}

/// For a run that failed with no error in any file.
pub(super) fn failure(compiler: &str, name: &str, messages: &str) -> String {
    let errors = messages.lines().filter_map(split).map(|(_, message)| message);
    let why = errors.chain(messages.lines()).next().unwrap_or("it gave no reason");
    match missing_header(why) {
        Some(header) => format!("cannot find the header `{header}` of -include; give its folder with -I"),
        None => format!("the preprocessor `{compiler}` failed on {name}: {why}; set CC, or pass --no-cpp"),
    }
}

/// gcc reports a macro's arguments that never end at the end of the file. This finds their start.
fn open_call(file: &str, message: &str) -> Option<(u32, u32)> {
    let name = message.strip_prefix("unterminated argument list invoking macro ")?.trim_matches(['"', '\'']);
    let bytes = std::fs::read(Some(std::path::Path::new(file)).filter(|path| path.is_file())?).ok()?;
    let (file, mut open, mut last) = (File::decode(String::new(), bytes, Default::default()), Vec::new(), 0..0);
    for (_, bytes) in file.logical().lexemes(0).filter(|(lexeme, _)| matches!(lexeme, Lexeme::Token(_))) {
        match &file.text()[bytes.clone()] {
            b"(" => open.push(last),
            b")" => _ = open.pop(),
            _ => {}
        }
        last = bytes;
    }
    let call = open.iter().find(|&bytes| file.text()[bytes.clone()] == *name.as_bytes()).or(open.first())?;
    Some(file.lines().position(call.start as u32)).map(|position| (position.line, position.column))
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
