//! The part of the table that has the flags of `search`.

use super::schema::Takes::{self, Nothing, Text};
use super::schema::{Choice, Flag};

pub(super) static FLAGS: &[&Flag] = &[
    &TYPE,
    &REGEX,
    &INSIDE,
    &NOT_INSIDE,
    &REFERS_TO,
    &EXPANDED,
    &REWRITE,
    &WRITE,
    &JSON,
    &COUNT,
    &FILES,
    &AFTER,
    &BEFORE,
    &CONTEXT,
    &COLOUR,
    &NO_IGNORE,
];
pub(super) static TYPE: Flag =
    Flag::new(&["--type"], Text("X=TYPE"), "In C, `$X` must have this type, through typedefs").repeated();
pub(super) static REGEX: Flag =
    Flag::new(&["--regex"], Text("X=REGEX"), "The text of `$X` must match this regular expression").repeated();
pub(super) static INSIDE: Flag =
    Flag::new(&["--inside"], Text("PATTERN"), "A match must be inside one of this pattern").repeated();
pub(super) static NOT_INSIDE: Flag =
    Flag::new(&["--not-inside"], Text("PATTERN"), "A match must be inside none of this pattern").repeated();
pub(super) static REFERS_TO: Flag = Flag::new(
    &["--refers-to"],
    Text("[X=]FILE:LINE[:COLUMN]"),
    "`$X`, or else a name of the pattern, must refer to the declaration there",
)
.repeated();
pub(super) static EXPANDED: Flag = Flag::new(&["--expanded"], Nothing, "Also match what macros expand to");
pub(super) static REWRITE: Flag =
    Flag::new(&["--rewrite"], Text("TEMPLATE"), "Print a diff in which each match has become this");
pub(super) static WRITE: Flag = Flag::new(&["--write"], Nothing, "Change the files instead").needs(&REWRITE);
pub(super) static JSON: Flag = Flag::new(&["--json"], Nothing, "Print one JSON object for each match").excludes(&COUNT);
pub(super) static COUNT: Flag =
    Flag::new(&["-c", "--count"], Nothing, "Print how many matches each file has").excludes(&FILES);
pub(super) static FILES: Flag =
    Flag::new(&["-l", "--files-with-matches"], Nothing, "Print only the names of files").excludes(&JSON);
pub(super) static AFTER: Flag =
    Flag::new(&["-A", "--after-context"], Text("N"), "Print this many lines after each match");
pub(super) static BEFORE: Flag =
    Flag::new(&["-B", "--before-context"], Text("N"), "Print this many lines before each match");
pub(super) static CONTEXT: Flag = Flag::new(&["-C", "--context"], Text("N"), "Print this many lines on both sides");
pub(super) static COLOUR: Flag =
    Flag::new(&["--colour", "--color"], Takes::Choice("WHEN", WHENS), "When to use colours [default: auto]");
const WHENS: &[Choice] = &[("auto", "On a terminal"), ("always", "In any output"), ("never", "In none")];
pub(super) static NO_IGNORE: Flag =
    Flag::new(&["--no-ignore"], Nothing, "Also search the files that .gitignore and .ignore name");
