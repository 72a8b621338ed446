//! What can be wrong between a production and the templates that it forwards to.

use super::dependencies::Dependencies;
use crate::errors::Errors;
use crate::grammar::{Body, Grammar, Item, Operand, Place, Production, Side};
use crate::grammar::{Fragment, Hole, Template};
use hashbrown::HashSet;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::forest::{Nodes, Ref};
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId, TerminalId};
use secateur_runtime::language::{self, Filling};

/// A template of a forward.
struct Forward<'f> {
    grammar: &'f Grammar,
    production: &'f Production,
    written: &'f Template,
    parsed: &'f language::Template,
    nodes: Nodes<'f>,
    root: Ref,
}

/// Checks the forwards, and gives the warnings.
pub fn forwards(
    grammar: &Grammar,
    dependencies: &Dependencies,
    parsed: &[language::Template],
) -> Result<Errors, Errors> {
    let (mut errors, mut warnings) = (Errors::new(), Errors::new());
    for (written, parsed) in grammar.templates.iter().zip(parsed) {
        let (Some(id), Some(&root)) = (written.forward_of, parsed.forest.last()) else { continue };
        let (production, nodes) = (&grammar.productions[id], Nodes(&parsed.forest));
        let forward = Forward { grammar, production, written, parsed, nodes, root: Ref(root) };
        warnings.extend(forward.open_end());
        for (hole, token) in forward.holes() {
            errors.extend(forward.undefined(dependencies, hole, token));
            warnings.extend(forward.open_hole(hole, token));
        }
    }
    crate::errors::unless_any(errors, warnings)
}

/// The tokens that cannot follow some tree of a symbol.
fn forbidden_followers(grammar: &Grammar, symbol: SymbolId) -> Vec<TerminalId> {
    let (mut seen, mut work, mut bans) = (HashSet::<_>::from([symbol]), vec![symbol], Vec::new());
    while let Some(symbol) = work.pop() {
        for production in grammar.symbols[symbol].productions.iter().map(|&id| &grammar.productions[id]) {
            bans.extend(&production.not_before);
            let last = production
                .variants
                .iter()
                .filter_map(|present| production.children[present.checked_ilog2()? as usize].symbol());
            work.extend(last.filter(|&last| seen.insert(last)));
        }
    }
    bans
}

impl Forward<'_> {
    /// The holes for trees, each with the index of its piece.
    fn holes(&self) -> impl Iterator<Item = (&Hole, usize)> {
        self.written.fragments.iter().filter_map(|fragment| match fragment {
            Fragment::Hole(hole @ Hole { filling: Filling::Tree(_), .. }) => {
                Some((hole, self.parsed.pieces.iter().position(|piece| piece.filling == hole.filling)?))
            }
            _ => None,
        })
    }

    /// The definedness test of Van Wyk and others: a rule that reads a child in place must not rest
    /// on a copy of something that the forward sets for that child.
    fn undefined(&self, dependencies: &Dependencies, hole: &Hole, piece: usize) -> Errors {
        let (grammar, production, mut errors) = (self.grammar, self.production, Errors::new());
        let (Some(index), Some(Item::Symbol(symbol))) = (hole.child, hole.item) else { return errors };
        for (span, read) in production.rules.iter().flat_map(|rule| rule.operands.iter().map(|&read| (rule.span, read)))
        {
            let (Some(span), Operand::Attribute(place, result, Side::Synthesized)) = (span, read) else { continue };
            for attribute in dependencies.of_rules(symbol, result).iter().filter(|_| place == Place::Child(index)) {
                let input = Operand::Attribute(place, attribute, Side::Inherited);
                if production.definition(input).is_some_and(|rule| rule.span.is_none())
                    && let Some(Some(set_at)) = self.setter(self.root, piece, attribute, &mut HashSet::new())
                {
                    let [read, input] = [read, input].map(|operand| grammar.operand_name(production, operand));
                    errors.push(
                        Diagnostic::error(span, format!("`{read}` needs `{input}`, which only the forward defines"))
                            .note_at(set_at, "in the forward, the child gets it from here")
                            .note(format!(
                                "define `{input}` too, or leave both to the forward, or share the child with `@`"
                            )),
                    );
                }
            }
        }
        errors
    }

    /// If the piece is under `node`: the rule on the way that gives it something other than a copy.
    fn setter(&self, node: Ref, piece: usize, attribute: AttributeId, seen: &mut HashSet<Ref>) -> Option<Option<Span>> {
        if let Some(token) = node.as_token() {
            return (token.index() == piece + 1).then_some(None);
        }
        let id = Some(self.nodes.production(node)).filter(|&id| id != ProductionId::POSITION && seen.insert(node))?;
        let mut children = self.nodes.children(node).enumerate();
        let (index, below) =
            children.find_map(|(index, child)| Some((index, self.setter(child, piece, attribute, seen)?)))?;
        let production = &self.grammar.productions[id];
        let rule = production.definition(Operand::Attribute(Place::Child(index), attribute, Side::Inherited));
        let own = rule.filter(|rule| !matches!((rule.body, &rule.operands[..]), (Body::Copy, &[Operand::Attribute(_, from, _)]) if from == attribute));
        Some(below.or(own.map(|rule| rule.span.unwrap_or(production.span))))
    }

    fn misread(&self, span: Span, token: TerminalId) -> Diagnostic {
        let token = self.grammar.item_name(Item::Terminal(token));
        Diagnostic::warning(span, format!("printed before {token}, this can be read another way"))
            .note("put it in brackets")
    }

    fn open_end(&self) -> Option<Diagnostic> {
        let last = |&node: &Ref| {
            node.as_token().is_none().then(|| self.nodes.children(node).rfind(|&child| child != Ref::ABSENT))?
        };
        let spine =
            std::iter::successors(Some(self.root), last).filter(|_| self.written.symbol == self.production.symbol);
        let mut bans = spine.flat_map(|node| &self.grammar.productions[self.nodes.production(node)].not_before);
        bans.find(|ban| !self.production.not_before.contains(ban)).map(|&ban| self.misread(self.written.span, ban))
    }

    fn open_hole(&self, hole: &Hole, piece: usize) -> Option<Diagnostic> {
        let (Some(Item::Symbol(symbol)), next) = (hole.item, self.parsed.pieces.get(piece + 1)?.kind) else {
            return None;
        };
        forbidden_followers(self.grammar, symbol).contains(&next).then(|| self.misread(hole.span, next))
    }
}
