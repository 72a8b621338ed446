//! Templates, as the rules have them.

use super::productions::Item;
use crate::syntax::ast::Word;
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::{ProductionId, SymbolId, TerminalId};
use secateur_runtime::language::Filling;

/// A template that is not parsed yet.
#[derive(Debug)]
pub struct Template {
    /// The symbol of its trees.
    pub symbol: SymbolId,
    /// Where it is written.
    pub span: Span,
    /// Its text and holes.
    pub fragments: Vec<Fragment>,
    /// For a production as a value: that production, with a fragment for each child.
    pub production: Option<ProductionId>,
    /// The production in whose `forward` it stands.
    pub forward_of: Option<ProductionId>,
}

/// A part of a template.
#[derive(Debug)]
pub enum Fragment {
    /// Text of the object language, in which a backslash may stand before `$`, `@` and the backquote.
    Text(Word),
    /// One token.
    Literal(TerminalId),
    /// A hole.
    Hole(Hole),
}

/// A hole.
#[derive(Debug)]
pub struct Hole {
    /// What kind of value it takes.
    pub filling: Filling,
    /// What it stands for, where its value tells.
    pub item: Option<Item>,
    /// The child that it takes, if it names one.
    pub child: Option<usize>,
    /// Where it is written.
    pub span: Span,
}
