//! The grammar while it is put together, and its symbols.

use super::tokens::TokenTable;
use crate::errors::{Errors, unknown};
use crate::grammar::{Item, Production, Shape, Symbol};
use crate::modules::Modules;
use crate::syntax::ast::{self, Word};
use hashbrown::HashMap;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{FileId, ProductionId, SymbolId, TerminalId};

pub(super) struct Builder<'m> {
    pub(super) tokens: TokenTable,
    pub(super) symbols: Vec<Symbol>,
    pub(super) productions: Vec<Production>,
    pub(super) rules: Vec<Vec<&'m ast::Rule>>,
    pub(super) named: HashMap<&'m str, SymbolId>,
    pub(super) optionals: HashMap<SymbolId, SymbolId>,
    pub(super) lists: HashMap<(Item, Option<Item>, bool), SymbolId>,
    /// The productions that only some tokens can follow.
    pub(super) only_before: Vec<(ProductionId, Vec<TerminalId>)>,
    pub(super) errors: Errors,
}

/// The beginning of the first module that the user named.
pub(super) fn start_of_grammar() -> Span {
    Span { file: FileId(1), start: 0, end: 0 }
}

impl<'m> Builder<'m> {
    pub(super) fn each(
        &mut self,
        modules: &'m Modules,
        mut step: impl FnMut(&mut Self, &'m ast::Item) -> Result<(), Diagnostic>,
    ) {
        for item in modules.items() {
            if let Err(error) = step(self, item) {
                self.errors.push(error);
            }
        }
    }

    pub(super) fn declare(&mut self, item: &'m ast::Item) -> Result<(), Diagnostic> {
        let ast::Item::Definition { name, adds: false, .. } = item else { return Ok(()) };
        if let Some(&known) = self.named.get(&*name.text) {
            let error = crate::errors::twice("symbol", name, self.symbols[known].span);
            return Err(error.note("`|=` adds productions to a symbol"));
        }
        if self.tokens.named(&name.text).is_some() {
            return Err(Diagnostic::error(name.span, format!("`{}` is a token", name.text)));
        }
        let symbol = self.add_symbol(name.text.clone(), name.span, Shape::Named);
        self.named.insert(&name.text, symbol);
        Ok(())
    }

    pub(super) fn add_symbol(&mut self, name: String, span: Span, shape: Shape) -> SymbolId {
        let (productions, inherited, synthesized) = Default::default();
        self.symbols.push(Symbol {
            name,
            span,
            shape,
            productions,
            hole: None,
            recovery: None,
            inherited,
            synthesized,
        });
        SymbolId::new(self.symbols.len() - 1)
    }

    pub(super) fn symbol(&self, name: &Word) -> Result<SymbolId, Diagnostic> {
        let candidates = self.named.keys().copied().chain(self.tokens.names());
        self.named.get(&*name.text).copied().ok_or_else(|| unknown("symbol", name, candidates))
    }

    /// The last `start`, or else the first symbol of the last module that has any.
    pub(super) fn start(&self, modules: &Modules, chosen: Option<&str>) -> Result<SymbolId, Diagnostic> {
        let chosen = chosen.map(|name| Word { text: name.to_owned(), span: start_of_grammar() });
        let declared =
            modules.items().rev().find_map(|item| if let ast::Item::Start(name) = item { Some(name) } else { None });
        if let Some(name) = chosen.as_ref().or(declared) {
            return self.symbol(name);
        }
        let declared = || self.named.values().filter(|&&symbol| self.symbols[symbol].shape == Shape::Named);
        let last =
            declared().max().ok_or_else(|| Diagnostic::error(start_of_grammar(), "this grammar has no productions"))?;
        let in_last = declared().filter(|&&symbol| self.symbols[symbol].span.file == self.symbols[*last].span.file);
        Ok(*in_last.min().unwrap_or(last))
    }
}
