//! What is searched for.

use super::conditions::{Declared, declarations};
use super::matches::real_path;
use super::own_text::{Reader, Setting};
use super::patterns::Patterns;
use super::places::token_at;
use super::template::Template;
use crate::preprocessor::language_of;
use crate::source::read_file;
use crate::{Error, Fact, Grammar, Options};
use secateur_preprocess::{Flags, Language};
use secateur_search::Hole;
use std::path::Path;

/// A pattern, the conditions on its matches, and perhaps what they are to become.
///
/// A pattern is code of C or C++. In it, `$X` is any one node, `$_` one that is not captured, and `$$$` or `$$$XS` any
/// number of them. A name that is used twice means equal code. [`Project::search`](crate::Project::search) and
/// [`Unit::search`](crate::Unit::search) find the matches.
///
/// ```
/// use secateur::{Project, Search};
///
/// let mut project = Project::new();
/// project.overlay("a.c", "int twice(int); int f(int n, long m) { return ~twice(n + 1) + twice(m); }");
/// let search = Search::new("twice($X)")?.of_type("X", "int")?.rewrite("$X * 2")?;
/// let matches = project.search("a.c", &search)?.matches;
/// let rewritten = project.rewrite(&search, &matches)?;
/// assert!(rewritten[0].bytes().ends_with(b"return ~((n + 1) * 2) + twice(m); }"));
/// # Ok::<(), secateur::Error>(())
/// ```
#[derive(Debug)]
pub struct Search {
    /// Those in one of which each pattern must be code.
    grammars: Vec<Grammar>,
    pub(super) pattern: Patterns,
    /// For compound literals, which look like casts where a macro has their braces.
    pub(super) literals: Patterns,
    holes: Vec<Hole>,
    /// The name of the hole, if the pattern is nothing else.
    only_hole: Option<String>,
    pub(super) types: Vec<(String, String)>,
    pub(super) expressions: Vec<(String, regex::bytes::Regex)>,
    /// Each with whether a match must be inside one of it, or must not.
    pub(super) around: Vec<(Patterns, bool)>,
    pub(super) declared: Vec<Declared>,
    pub(super) is_expanded: bool,
    pub(super) template: Option<Template>,
    pub(super) reader: Reader,
}

impl Search {
    /// A search for a pattern of C or C++. It finds nothing in a language in which the pattern is no code.
    pub fn new(pattern: &str) -> Result<Self, Error> {
        let shipped = [Language::C, Language::Cxx].map(|own| Grammar::for_language(own, false, "".as_ref()));
        Self::in_any(shipped.into_iter().flatten().collect(), pattern)
    }

    /// The same for a grammar that extends one of them.
    pub fn in_grammar(grammar: &Grammar, pattern: &str) -> Result<Self, Error> {
        grammar
            .declared_language()
            .ok_or_else(|| Error::Usage("only C and C++ can be searched, and this grammar is neither".to_owned()))?;
        Self::in_any(vec![grammar.clone()], pattern)
    }

    fn in_any(grammars: Vec<Grammar>, text: &str) -> Result<Self, Error> {
        let pattern = Patterns::new("pattern", text);
        let parsed = pattern.first(&grammars)?;
        let only_hole = parsed.holes.first().filter(|_| parsed.is_hole()).and_then(|own| own.name.clone());
        let (types, expressions, around, declared, reader) = Default::default();
        let holes = parsed.holes.clone();
        Ok(Self {
            grammars,
            pattern,
            literals: Patterns::new("pattern", "($_){$$$}"),
            holes,
            only_hole,
            types,
            expressions,
            around,
            declared,
            is_expanded: false,
            template: None,
            reader,
        })
    }

    fn hole(&self, name: &str) -> Result<String, Error> {
        let name = name.trim_start_matches('$');
        let known = self.holes.iter().find_map(|own| own.name.clone().filter(|own| own == name));
        known.ok_or_else(|| Error::Usage(format!("the pattern has no hole `${name}`")))
    }

    /// In C, keeps the matches in which a hole has a type, through typedefs and whatever its own qualifiers.
    pub fn of_type(mut self, hole: &str, name: &str) -> Result<Self, Error> {
        let text = Patterns::new("type", name);
        text.first(&[Grammar::c()])?;
        let declaration = format!("void _(void) {{ __builtin_types_compatible_p({name}\n, int); }}");
        let unit = Grammar::partial_c().resolve(crate::Source::new("", declaration)?, &Options::new())?;
        if !unit.resolution.errors.is_empty() {
            return Err(text.error(0..name.len(), "this is no type of C".to_owned()));
        }
        self.types.push((self.hole(hole)?, name.to_owned()));
        Ok(self)
    }

    /// Keeps the matches in which a regular expression is found in the text of a hole. It has the syntax of the crate `regex`.
    pub fn matching(mut self, hole: &str, expression: &str) -> Result<Self, Error> {
        let refusal = |error: regex::Error| {
            let (text, why) = (Patterns::new("regular expression", expression), error.to_string());
            text.error(0..expression.len(), why.rsplit("error: ").next().unwrap_or_default().to_owned())
        };
        self.expressions.push((self.hole(hole)?, regex::bytes::Regex::new(expression).map_err(refusal)?));
        Ok(self)
    }

    /// Keeps the matches that are inside a match of another pattern. Its holes are its own.
    pub fn inside(self, pattern: &str) -> Result<Self, Error> {
        self.with_around(pattern, true)
    }

    /// Keeps the matches that are inside no match of another pattern.
    pub fn not_inside(self, pattern: &str) -> Result<Self, Error> {
        self.with_around(pattern, false)
    }

    fn with_around(mut self, text: &str, is_inside: bool) -> Result<Self, Error> {
        let pattern = Patterns::new("pattern", text);
        pattern.first(&self.grammars)?;
        self.around.push((pattern, is_inside));
        Ok(self)
    }

    /// Keeps the matches in which a hole, or else a name of the pattern, refers to what is declared at a line of a file.
    /// Where a line declares several things, a column chooses one. With the pattern `$X`, this finds all references.
    pub fn refers_to(
        mut self,
        hole: Option<&str>,
        path: impl AsRef<Path>,
        line: u32,
        column: Option<u32>,
    ) -> Result<Self, Error> {
        let (path, flags) = (path.as_ref(), &Flags::default());
        let hole = hole.map(|own| self.hole(own)).transpose()?.or(self.only_hole.clone());
        let mut place = Declared { hole, path: real_path(path), line, column, names: Vec::new() };
        let language = language_of(path, flags, None).unwrap_or_default();
        let (setting, options) = (Setting { language, dialect: None, flags, known: &[] }, Options::new().facts(true));
        let bytes = read_file(path, &path.display().to_string())?;
        let unit = self.reader.read(path, bytes, setting, &options.types(language == Language::C))?.unit;
        let token = |fact: Fact<'_>| unit.lexed.tokens.at(fact.offset() as u32);
        let is_there = |fact: Fact<'_>| token_at(&unit, token(fact)).is_some_and(|own| place.is_at(fact, own.0, own.1));
        let declared = declarations(&unit, is_there);
        // A macro can declare a name, and a header can be of the other language.
        if declared.is_empty()
            && unit.resolution.errors.is_empty()
            && !unit.facts().any(|own| is_there(own) && own.is_assumed())
        {
            return Err(Error::Usage(format!("nothing is declared at {}:{line}", path.display())));
        }
        let name = |own: Fact<'_>| {
            Some((own.name().filter(|_| !own.is_assumed())?.to_owned(), unit.lexed.types.is_external(token(own))))
        };
        place.names = declared.into_iter().map(name).collect::<Option<_>>().unwrap_or_default();
        self.declared.push(place);
        Ok(self)
    }

    /// Whether the tokens that macros expand to can match those of the pattern too.
    pub fn expanded(self, is_expanded: bool) -> Self {
        Self { is_expanded, ..self }
    }

    /// Says what each match is to become, for [`Project::rewrite`](crate::Project::rewrite). In the template, a hole
    /// stands for its text.
    pub fn rewrite(self, template: &str) -> Result<Self, Error> {
        Ok(Self {
            template: Some(Template::new(template, &*self.pattern.first(&self.grammars)?, &self.grammars)?),
            ..self
        })
    }

    /// Whether a match can be told only with the declarations in sight.
    pub(super) fn needs_meanings(&self) -> bool {
        !self.types.is_empty() || !self.declared.is_empty()
    }
}
