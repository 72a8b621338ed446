//! What patterns need to know of a language.

/// A text before and a text after a pattern, which make it a whole input.
pub type Context = [&'static str; 2];

/// The kinds and tokens that matching treats apart.
#[derive(Debug)]
pub struct Conventions {
    /// The places where a pattern is tried, in groups. The first group in which it can stand gives its readings.
    pub contexts: &'static [&'static [Context]],
    /// Places where an item stands with no terminator. They are tried too if a pattern has left its own out.
    pub bare_contexts: &'static [Context],
    /// The kind of a node that is only brackets around its middle child.
    pub group: &'static str,
    /// A kind whose brackets a group can be mistaken for. Brackets that a pattern can read so must be in the text.
    pub group_rival: &'static str,
    /// Kinds that count as another.
    pub aliases: &'static [(&'static str, &'static str)],
    /// Kinds whose children count as their parent's, as those of a list do.
    pub spliced: &'static [&'static str],
    /// Kinds whose children are words that make one thing together. There a hole stands for one or more of them, and
    /// a pattern that is only such words matches any run of them.
    pub phrases: &'static [&'static str],
    /// A kind whose last child is its subject. A hole just before such a node can take its other children too.
    pub prefixed: &'static str,
    /// Two tokens after which a hole and a terminator stand for a whole item, however many children that has.
    pub before_clause: [&'static str; 2],
    /// The token between items, which matching passes over.
    pub separator: &'static str,
    /// The token that ends an item. A hole can stand for an item with it.
    pub terminator: &'static str,
    /// The tokens after which such an item can begin.
    pub before_items: &'static [&'static str],
    /// The tokens that cannot come after one.
    pub never_after_items: &'static [&'static str],
}

impl Conventions {
    /// The kind that a kind counts as.
    pub fn kind<'k>(&self, kind: &'k str) -> &'k str {
        self.aliases.iter().find(|alias| alias.0 == kind).map_or(kind, |alias| alias.1)
    }
}
