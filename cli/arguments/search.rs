//! The arguments of `search`, as typed values.

use super::parser::Given;
use super::places::{self, LineAndColumn};
use super::schema::Flag;
use super::search_flags::{
    AFTER, BEFORE, COLOUR, CONTEXT, COUNT, EXPANDED, FILES, INSIDE, JSON, NO_IGNORE, NOT_INSIDE, REFERS_TO, REGEX,
    REWRITE, TYPE, WRITE,
};
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Listing {
    Lines,
    Json,
    Counts,
    Files,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colour {
    Auto,
    Always,
    Never,
}

#[derive(Debug)]
pub(crate) struct Query {
    pub(crate) pattern: String,
    pub(crate) inputs: Vec<PathBuf>,
    /// These two have the name of a hole, and a text.
    pub(crate) types: Vec<(String, String)>,
    pub(crate) expressions: Vec<(String, String)>,
    pub(crate) inside: Vec<String>,
    pub(crate) not_inside: Vec<String>,
    pub(crate) declarations: Vec<(Option<String>, PathBuf, LineAndColumn)>,
    pub(crate) is_expanded: bool,
    pub(crate) template: Option<String>,
    pub(crate) writes: bool,
    pub(crate) listing: Listing,
    /// How many lines are shown before a match, and how many after it.
    pub(crate) context: Option<[u32; 2]>,
    pub(crate) colour: Colour,
    pub(crate) ignores_nothing: bool,
    pub(crate) sarif: Option<PathBuf>,
    pub(crate) reading: super::reading::Reading,
}

/// The name of a hole and what follows it, if a text begins with one and `=`.
fn with_hole(text: &str) -> Option<(String, String)> {
    let is_name = |name: &str| !name.is_empty() && name.chars().all(|own| own.is_alphanumeric() || "_$".contains(own));
    text.split_once('=')
        .map(|(name, rest)| (name.trim(), rest))
        .filter(|own| is_name(own.0))
        .map(|own| (own.0.to_owned(), own.1.to_owned()))
}

pub(super) fn query(
    given: &Given,
    mut reading: super::reading::Reading,
    sarif: Option<PathBuf>,
) -> Result<Query, String> {
    let pattern = given.operands[0].to_str().ok_or("the pattern must be UTF-8")?.to_owned();
    let mut inputs: Vec<PathBuf> = given.operands[1..].iter().map(PathBuf::from).collect();
    inputs.extend(inputs.is_empty().then(|| ".".into()));
    let own = &mut reading.preprocessing;
    let has_database = own.database.is_some() || inputs.iter().any(|own| is_named_as_database(own));
    own.is_partial |= !has_database && !own.flags.has_set_up();
    if own.uses_system {
        return Err("a search needs the built-in preprocessor; leave out `--cpp system`".to_owned());
    }
    let all = |flag| given.texts(flag).map(str::to_owned).collect();
    let pairs = |flag: &'static Flag| {
        let refusal = |text| format!("`{}` cannot be `{text}`: write it like {}", flag.name(), flag.takes.name());
        given.texts(flag).map(|text| with_hole(text).ok_or_else(|| refusal(text))).collect::<Result<_, _>>()
    };
    let declaration = |text: &str| {
        let (hole, place) = with_hole(text).map_or((None, text.to_owned()), |own| (Some(own.0), own.1));
        places::place(&place).map(|(path, at)| (hole, path, at)).map_err(|why| format!("`{text}` is no place: {why}"))
    };
    let count = |flag| given.parsed(flag, |text| text.parse::<u32>().map_err(|_| "it must be a whole number"));
    let sides = [count(&BEFORE)?.or(count(&CONTEXT)?), count(&AFTER)?.or(count(&CONTEXT)?)];
    let listings = [(&JSON, Listing::Json), (&COUNT, Listing::Counts), (&FILES, Listing::Files)];
    Ok(Query {
        pattern,
        inputs,
        types: pairs(&TYPE)?,
        expressions: pairs(&REGEX)?,
        inside: all(&INSIDE),
        not_inside: all(&NOT_INSIDE),
        declarations: given.texts(&REFERS_TO).map(declaration).collect::<Result<_, _>>()?,
        is_expanded: given.has(&EXPANDED),
        template: given.string(&REWRITE),
        writes: given.has(&WRITE),
        listing: listings.into_iter().find(|own| given.has(own.0)).map_or(Listing::Lines, |own| own.1),
        context: sides.iter().any(Option::is_some).then(|| sides.map(Option::unwrap_or_default)),
        colour: match given.text(&COLOUR) {
            Some("always") => Colour::Always,
            Some("never") => Colour::Never,
            _ => Colour::Auto,
        },
        ignores_nothing: given.has(&NO_IGNORE),
        sarif,
        reading,
    })
}

/// Whether an input is taken for a compilation database.
pub(crate) fn is_named_as_database(path: &std::path::Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}
