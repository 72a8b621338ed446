//! The order in which a node is found ok. It decides which of several reasons is given, so it is
//! that of the plan: each `require` as early as it can be, and then the leftmost child that can be.

use secateur_compiler::grammar::{Operand, Place, Production, Role, Side, Target};
use secateur_runtime::ids::{AttributeId, SymbolId};

#[derive(Clone, Copy)]
pub(super) enum Check {
    /// The rule with this index.
    Require(u16),
    Child(u16),
}

/// A bit for each child whose results some operands need.
fn children_read(production: &Production, operands: impl IntoIterator<Item = Operand>) -> u32 {
    let (mut found, mut next, mut mask): (Vec<Operand>, _, _) = (operands.into_iter().collect(), 0, 0);
    while let Some(&operand) = found.get(next) {
        next += 1;
        if let Operand::Attribute(Place::Child(index), _, Side::Synthesized) = operand {
            let is_shared = production.children[index].role == Role::Shared;
            mask |= 1 << production.forward.filter(|_| is_shared).unwrap_or(index);
        }
        for &input in production.definition(operand).map_or(&[][..], |rule| &rule.operands) {
            if !found.contains(&input) {
                found.push(input);
            }
        }
    }
    mask
}

/// `needs` gives the attributes that a symbol must have before it can be found ok.
pub(super) fn checks(production: &Production, needs: impl Fn(SymbolId) -> Vec<AttributeId>) -> Vec<Check> {
    let requires = (0..).zip(&production.rules).filter(|(_, rule)| matches!(rule.target, Target::Require { .. }));
    let requires =
        requires.map(|(index, rule)| (Check::Require(index), children_read(production, rule.operands.iter().copied())));
    let children = production.symbols().filter(|&(index, _)| production.children[index].role != Role::Shared).map(
        |(index, symbol)| {
            let given = |attribute| Operand::Attribute(Place::Child(index), attribute, Side::Inherited);
            (
                Check::Child(index as u16),
                children_read(
                    production,
                    needs(symbol).into_iter().map(given).chain(production.children[index].tree()),
                ),
            )
        },
    );
    let (mut waiting, mut done, mut order): (Vec<_>, u32, _) = (requires.chain(children).collect(), 0, Vec::new());
    while !waiting.is_empty() {
        let (check, _) = waiting.remove(waiting.iter().position(|(_, read)| read & !done == 0).unwrap_or(0));
        if let Check::Child(index) = check {
            done |= 1 << index;
        }
        order.push(check);
    }
    order
}
