//! Introducing the tokens and the fresh names of a template, and finding them again.

use super::introduced::{Introduced, Token};
use super::tokens::Tokens;
use crate::ids::{NameId, TerminalId, TokenId};
use crate::language::Suffix;
use crate::threads::lock;
use std::fmt::Write;

impl Tokens {
    #[cold]
    pub(super) fn introduced(&self, token: TokenId) -> Token {
        let end = TokenId::new(self.kinds().len() - 1);
        let none = Token { kind: TerminalId::END, name: NameId(0), site: end, root: end, place: 0 };
        self.introduced.tokens.get(token.index() - self.kinds().len()).copied().unwrap_or(none)
    }

    /// Whether a template introduced the token.
    #[inline]
    pub fn is_introduced(&self, token: TokenId) -> bool {
        token.index() >= self.kinds().len()
    }

    /// The token for the place `place` of a template that is used at `site`.
    pub(crate) fn introduce(&self, kind: TerminalId, name: NameId, site: TokenId, place: usize) -> TokenId {
        let root = if self.is_introduced(site) { self.introduced(site).root } else { site };
        let (Introduced { tokens, numbers }, token) = (&*self.introduced, Token { kind, name, site, root, place });
        TokenId::new(self.kinds().len() + *lock(numbers).entry(token).or_insert_with(|| tokens.push(token)))
    }

    /// A name that begins with `stem`, belongs to `site`, and is nowhere in the text.
    pub(crate) fn fresh_name(&self, stem: &str, suffix: Suffix, mut site: TokenId) -> NameId {
        let mut numbers = String::new();
        while self.is_introduced(site) {
            let token = self.introduced(site);
            _ = write!(numbers, "_{}", token.place);
            site = token.site;
        }
        _ = write!(numbers, "_{}", site.0);
        loop {
            let name = suffix.add(stem, &numbers);
            if !self.names.is_in_text(&name) {
                return self.names.introduce(&name);
            }
            numbers += "_0";
        }
    }
}
