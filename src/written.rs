//! Text as it is written: that of a node, and the comments and directives that give no token.

use crate::places::location_in;
use crate::{Location, Node, Unit};
use secateur_preprocess::{Place, SourceMap, Trivia};
use secateur_runtime::diagnostic::Span;
use std::borrow::Cow;
use std::ops::Range;

/// A stretch of a file, before any macro in it is replaced.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written<'u> {
    /// Its text, with anything that is not UTF-8 replaced.
    pub text: Cow<'u, str>,
    /// Where it is. For a comment or a directive that the preprocessor took out, `span` is empty.
    pub location: Location,
}

impl Unit<'_> {
    /// The map in which comments and directives are found. Only C and C++ have them.
    fn trivia_map(&self) -> Option<&SourceMap> {
        let source = &self.lexed.source;
        let own = || self.lexed.own_map.get_or_init(|| SourceMap::of_text(&source.name, source.text()));
        source.map().or_else(|| self.lexed.grammar.is_preprocessed().then(own))
    }

    fn written<'u>(&'u self, map: &'u SourceMap, places: Range<Place>, span: Span) -> Written<'u> {
        let (file, bytes) = map.bytes(places.clone());
        let own = Span::new(bytes.start, bytes.end);
        let location =
            if self.lexed.source.map.is_some() { location_in(map, places, span) } else { self.lexed.locate(own) };
        Written { text: String::from_utf8_lossy(&file.text()[own.range()]), location }
    }

    fn trivia(&self, kind: Trivia) -> impl Iterator<Item = Written<'_>> {
        let all = move |map| SourceMap::trivia(map, kind).map(move |places| self.written(map, places, Span::default()));
        self.trivia_map().into_iter().flat_map(all)
    }

    /// The comments of the main file, and then those of each header. Branches that were skipped have theirs too.
    pub fn comments(&self) -> impl Iterator<Item = Written<'_>> {
        self.trivia(Trivia::Comment)
    }

    /// The directives, in the same order as [`Unit::comments`].
    pub fn directives(&self) -> impl Iterator<Item = Written<'_>> {
        self.trivia(Trivia::Directive)
    }
}

impl<'u> Node<'u> {
    /// Its text as it is written, with comments and with the calls of macros, unless it is empty.
    ///
    /// A node that a macro has made has the whole call, and one from a header that is included in its midst has the
    /// `#include`.
    ///
    /// ```
    /// # use secateur::{Options, Project};
    /// let mut project = Project::new();
    /// project.overlay("a.c", "#define TWICE(x) (2 * x)\n/* Four. */ int n = TWICE(2);");
    /// let unit = project.resolve("a.c", &Options::new())?;
    /// let group = unit.root().descendants().find(|node| node.kind() == "group").unwrap();
    /// assert_eq!((&*group.text(), &*group.written().unwrap().text), ("(2 * 2)", "TWICE(2)"));
    /// assert_eq!(group.macro_name(), Some("TWICE"));
    /// let declaration = unit.root().descendants().find(|node| node.kind() == "declaration").unwrap();
    /// assert_eq!(declaration.comments()[0].text, "/* Four. */");
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn written(self) -> Option<Written<'u>> {
        let (lexed, span) = (&self.unit.lexed, self.extent()?);
        Some(match lexed.source.map() {
            Some(map) => self.unit.written(map, map.widen(lexed.hull(map, span)), span),
            None => Written { text: self.text(), location: lexed.locate(span) },
        })
    }

    /// The comments between its text and the token or directive before that, less one that only ends an earlier line
    /// of code.
    pub fn comments(self) -> Vec<Written<'u>> {
        let Some((span, map)) = self.extent().zip(self.unit.trivia_map()) else { return Vec::new() };
        let start = map.widen(self.unit.lexed.hull(map, span)).start;
        map.comments_before(start).into_iter().map(|places| self.unit.written(map, places, Span::default())).collect()
    }

    /// If one call of a macro has made the whole node, the name of that macro as it is written in the file. A node
    /// that stands in an argument is written there, and has none.
    pub fn macro_name(self) -> Option<&'u str> {
        let (lexed, span) = (&self.unit.lexed, self.extent()?);
        let map = lexed.source.map()?;
        let whole = map.widen(lexed.hull(map, span));
        let tokens = (lexed.tokens.at(span.start).0..=lexed.tokens.at(span.end.checked_sub(1)?).0)
            .map(secateur_runtime::ids::TokenId);
        // A token that is written outside all calls shows that no macro has made the node.
        let is_in_call = |place: &Place| place.is_in_macro() || map.calls_around(*place).next().is_some();
        let mut places = tokens.map(|token| map.place(lexed.tokens.start(token))).take_while(is_in_call);
        let is_whole_call = |place: &Place| place.is_in_macro() && map.written(*place, &[]) == whole;
        places.find(is_whole_call).and_then(|place| map.macro_of(place))
    }
}
