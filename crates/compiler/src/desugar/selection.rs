//! Declarations about productions that stand elsewhere: extensions, preferences, styles, recovery.

use super::builder::Builder;
use crate::errors::unknown;
use crate::grammar::Shape;
use crate::syntax::ast::{Item, Selector};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::ProductionId;
use secateur_runtime::language::{Form, Wrap};

impl<'m> Builder<'m> {
    pub(super) fn annotate(&mut self, item: &'m Item, wraps: &mut Vec<Wrap>) -> Result<(), Diagnostic> {
        match item {
            Item::Extension { selectors, not_before, rules } => {
                let not_before = not_before.iter().map(|atom| self.terminal(atom)).collect::<Result<Vec<_>, _>>()?;
                for id in self.select(selectors)? {
                    self.rules[id].extend(rules);
                    self.productions[id].not_before.extend(&not_before);
                }
            }
            Item::Prefer { winners, losers } => {
                let losers = self.select(losers)?;
                self.select(winners)?.into_iter().for_each(|id| self.productions[id].beats.extend(&losers));
                if let Some(both) = self.select(winners)?.into_iter().find(|&id| self.beaten(id).contains(&id)) {
                    let message = format!("with this, `{}` is preferred over itself", self.productions[both].kind);
                    return Err(Diagnostic::error(winners[0].name.span, message));
                }
            }
            Item::Recover { symbol, terminators } => {
                let symbol = self.symbol(symbol)?;
                let terminators = terminators.iter().map(|atom| self.terminal(atom)).collect::<Result<Vec<_>, _>>()?;
                self.symbols[symbol].recovery.get_or_insert_default().extend(terminators);
            }
            Item::Style(style) => {
                let except = self.select(&style.except)?;
                wraps.push(Wrap {
                    style: style.name.text.clone().into(),
                    open: style.open.text.clone().into(),
                    after_open: style.after_open,
                    before_close: style.before_close,
                    close: style.close.text.clone().into(),
                    around: self.select(&style.around)?.into_iter().filter(|id| !except.contains(id)).collect(),
                    within: self.select(&style.within)?.into(),
                });
            }
            _ => {}
        }
        Ok(())
    }

    fn select(&self, selectors: &[Selector]) -> Result<Vec<ProductionId>, Diagnostic> {
        let mut selected = Vec::new();
        for selector in selectors {
            selected.extend(if selector.any { self.standing_for(selector)? } else { self.of_kind(selector)? });
        }
        selected.sort();
        selected.dedup();
        Ok(selected)
    }

    /// The productions whose nodes have this name; or else, for a symbol, its unit productions.
    fn of_kind(&self, Selector { name, .. }: &Selector) -> Result<Vec<ProductionId>, Diagnostic> {
        let all = ProductionId::all(self.productions.len()).filter(|&id| self.productions[id].kind == name.text);
        let (nodes, units): (Vec<_>, Vec<_>) = all.partition(|&id| self.productions[id].form != Form::Unit);
        match (nodes.is_empty(), units.is_empty()) {
            (false, _) => Ok(nodes),
            (true, false) => Ok(units),
            _ if self.named.contains_key(&*name.text) => {
                Err(Diagnostic::error(name.span, format!("no production is called `{}`", name.text))
                    .note(format!("`any {}` means all that can stand for the symbol", name.text)))
            }
            _ => Err(unknown("production", name, self.productions.iter().map(|production| &*production.kind))),
        }
    }

    /// The productions whose nodes can stand for a symbol in a tree.
    fn standing_for(&self, selector: &Selector) -> Result<Vec<ProductionId>, Diagnostic> {
        let mut symbols = vec![self.symbol(&selector.name)?];
        let (mut found, mut next) = (Vec::new(), 0);
        while let Some(&symbol) = symbols.get(next) {
            next += 1;
            for &id in &self.symbols[symbol].productions {
                match (self.productions[id].form, self.productions[id].symbols().next()) {
                    (Form::Unit, Some((_, child))) if !symbols.contains(&child) => symbols.push(child),
                    (Form::Node, _) if self.symbols[symbol].shape != Shape::List => found.push(id),
                    _ => {}
                }
            }
        }
        Ok(found)
    }

    /// All that lose to a production, directly or not.
    fn beaten(&self, winner: ProductionId) -> Vec<ProductionId> {
        let mut seen = vec![false; self.productions.len()];
        let mut work = self.productions[winner].beats.clone();
        while let Some(loser) = work.pop() {
            if !std::mem::replace(&mut seen[loser], true) {
                work.extend(&self.productions[loser].beats);
            }
        }
        ProductionId::all(seen.len()).filter(|&id| seen[id]).collect()
    }

    pub(super) fn close_preferences(&mut self) {
        for id in ProductionId::all(self.productions.len()) {
            if !self.productions[id].beats.is_empty() {
                self.productions[id].beats = self.beaten(id);
            }
        }
    }
}
