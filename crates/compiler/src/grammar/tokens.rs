//! The lexical part of a grammar.

use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::TerminalId;
use secateur_runtime::language::{self, Brackets, Condition, Dialect, Features, Terminal, Word};

/// The most kinds of token.
pub const MAX_TERMINALS: usize = 512;

/// The lexical part of a grammar.
#[derive(Debug, Default)]
pub struct Tokens {
    /// The kinds of token.
    pub terminals: Vec<Terminal>,
    /// What the automaton matches, by priority.
    pub patterns: Vec<Pattern>,
    /// The keywords, and the names that rules mention.
    pub words: Vec<Word>,
    /// Each contextual keyword, with the terminal that it can also be.
    pub contextual: Vec<(TerminalId, TerminalId)>,
    /// The pairs of brackets.
    pub brackets: Vec<Brackets>,
    /// A pair whose tokens can be operators too.
    pub ambiguous_brackets: Option<Brackets>,
    /// The names of the features, by bit.
    pub features: Vec<String>,
    /// The dialects.
    pub dialects: Vec<Dialect>,
    /// The features of the default dialect.
    pub default_features: Features,
    /// How sources are preprocessed; empty if the grammar does not say.
    pub preprocessor: String,
}

/// A regular expression with its meaning.
#[derive(Debug)]
pub struct Pattern {
    /// The expression.
    pub regex: regex_syntax::hir::Hir,
    /// What a match is.
    pub role: language::Role,
    /// When it counts.
    pub when: Condition,
    /// Where it is written.
    pub span: Span,
}
