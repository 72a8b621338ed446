//! Nodes and facts by number, for bindings to other languages.

use crate::{Fact, Node, Unit};

/// A node's number in preorder.
pub fn number(node: Node<'_>) -> u32 {
    node.number()
}

/// The node with a number, if there is one.
pub fn numbered<'u>(unit: &'u Unit<'_>, number: u32) -> Option<Node<'u>> {
    unit.root().numbered(number)
}

/// The number after that of a node's last descendant.
pub fn end(node: Node<'_>) -> u32 {
    std::iter::successors(Some(node), |own| own.children().next_back()).last().unwrap_or(node).number() + 1
}

/// The fact with an index, if there is one.
pub fn fact<'u>(unit: &'u Unit<'_>, index: usize) -> Option<Fact<'u>> {
    unit.facts.rows().get(index).map(|&row| unit.facts.fact(&unit.lexed, row))
}

/// The type of a fact, whether or not the unit was resolved with types.
pub fn type_of<'u>(unit: &'u Unit<'_>, fact: Fact<'u>) -> Option<&'u str> {
    fact.type_name()
        .or_else(|| unit.typed().filter(|_| !fact.is_about_macro())?.node_at_offset(fact.offset())?.fact()?.type_name())
}

/// The declaration that a name leads to, for members, tags and labels too. A member access leads to that of its member.
pub fn declaration(node: Node<'_>) -> Option<Node<'_>> {
    let name = node.child("member").filter(|_| node.kind() == "member-access").unwrap_or(node);
    let (token, _) = name.tokens().filter(|own| own.0 == own.1 && name.unit.lexed.tokens.name(own.0).0 != 0)?;
    let typed = || name.unit.typed()?.node_at_offset(name.unit.lexed.tokens.start(token) as usize)?.fact()?.target();
    name.unit.node_at_offset(name.fact().map_or_else(typed, Fact::target)?)
}

/// Works out the types of a unit's nodes, and says whether it has any.
pub fn has_types(unit: &Unit<'_>) -> bool {
    unit.typed().is_some()
}

/// Whether some of a node is text of the main file.
pub fn is_in_main_file(node: Node<'_>) -> bool {
    let regions = node.unit.source().map().map_or(&[][..], |map| map.regions());
    node.extent().is_none_or(|span| crate::places::reaches(regions, span, secateur_preprocess::Origin::Main))
}
