//! The types of nodes. They cost nothing until one is asked for: then the unit's text is resolved again, with the rules
//! for types. That copy has the same offsets and the same tree.

use crate::unit::Plan;
use crate::{Datum, Node, Options, Source, Unit, types};

/// The attribute with the spelling of a node's type.
const SPELLED: &str = "spelled-type";

impl Unit<'_> {
    /// Its text and some more, resolved with facts and types, unless its grammar has no types.
    pub(crate) fn typed_copy(&self, more: &str) -> Option<Unit<'static>> {
        let (grammar, source) = (self.lexed.grammar.with_types(), self.source());
        types::Schema::new(grammar.language()).ok()?;
        let options = Options::new().facts(true).types(true).keep(SPELLED);
        let copy = Source::decoded(source.name.clone(), [source.text(), more.as_bytes()].concat().into()).ok()?;
        let mut plan = Plan::new(&grammar, &source.configuration, &options).ok()?;
        plan.features = self.lexed.features;
        Some(plan.finish(Source { configuration: source.configuration.clone(), ..copy }, None))
    }

    pub(crate) fn typed(&self) -> Option<&Unit<'static>> {
        // The work is not done inside `get_or_init`: a thread of the pool could take up a task that asks again.
        if self.typed.get().is_none() {
            _ = self.typed.set(self.typed_copy("").map(Box::new));
        }
        self.typed.get()?.as_deref()
    }

    /// In a typed copy, the type of the node with some bytes.
    pub(crate) fn type_at(&self, bytes: std::ops::Range<usize>) -> Option<&str> {
        let first = self.node_at_offset(bytes.start)?;
        let starts_here =
            |own: &Node<'_>| own.span().is_some_and(|own| own.start == bytes.start && own.end <= bytes.end);
        let nodes = std::iter::once(first).chain(first.ancestors()).take_while(starts_here);
        let mut whole = nodes.filter(|own| own.span() == Some(bytes.clone())).peekable();
        let is_literal = whole.peek().is_some_and(|own| own.is_token() || own.children().all(Node::is_token));
        match whole.find_map(|own| own.attribute(SPELLED)) {
            Some(Datum::Text(text)) => Some(text.as_str()).filter(|own| !own.is_empty()),
            _ => self.lexed.types.at(first.tokens().filter(|_| is_literal && !matches!(&*first.text(), "(" | ")"))?.0),
        }
    }
}

impl<'u> Node<'u> {
    /// In C, the type of an expression, a declarator or a declared name, with no typedef left, as clang spells it.
    /// In a partial reading it may be unknown, and a typedef name that is not declared stands for itself.
    ///
    /// The first call resolves the unit again, with types.
    ///
    /// ```
    /// # use secateur::{Grammar, Options, Source, c::kinds};
    /// let source = Source::new("a.i", "typedef unsigned char byte; int f(byte *p) { return p[1] + 2L; }")?;
    /// let unit = Grammar::c().resolve(source, &Options::new())?;
    /// let sum = unit.root().descendants().find(|node| node.kind() == kinds::ADDITIVE_EXPRESSION).unwrap();
    /// assert_eq!((sum.type_name(), sum.child("left").unwrap().type_name()), (Some("long"), Some("unsigned char")));
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn type_name(self) -> Option<&'u str> {
        self.unit.typed()?.type_at(self.span()?)
    }
}
