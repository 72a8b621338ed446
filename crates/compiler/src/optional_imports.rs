//! Which `optional import`s give way. A language can so gain a module, such as a newer standard, and an extension
//! that already has some of its words keeps its meaning.

use crate::syntax::ast::{Atom, Declaration, Element, Item, Role};
use std::collections::HashSet;

/// One module's import of another, by their indexes.
#[derive(Clone, Copy)]
pub(crate) struct Import {
    pub(crate) importer: usize,
    pub(crate) imported: usize,
    pub(crate) is_optional: bool,
}

/// A word, and whether it is a literal.
type Claim<'d> = (&'d str, bool);

/// Some modules, and all that they import.
pub(crate) fn reachable(from: impl IntoIterator<Item = usize>, imports: &[Import]) -> HashSet<usize> {
    let (mut found, mut work) = (HashSet::new(), Vec::from_iter(from));
    while let Some(module) = work.pop() {
        if found.insert(module) {
            work.extend(imports.iter().filter(|import| import.importer == module).map(|import| import.imported));
        }
    }
    found
}

/// The modules that remain. The first `roots` were asked for, and a declaration's file is its module.
pub(crate) fn kept_modules(roots: usize, imports: &[Import], declarations: &[Declaration]) -> HashSet<usize> {
    let plain: Vec<Import> = imports.iter().copied().filter(|import| !import.is_optional).collect();
    let required = reachable(0..roots, &plain);
    let items = |modules: HashSet<usize>| {
        declarations.iter().filter(move |own| modules.contains(&own.span.file.index())).map(|own| &own.item)
    };
    let gives_way = |import: &Import| {
        let added: HashSet<Claim<'_>> =
            items(&reachable([import.imported], imports) - &required).flat_map(declared).collect();
        let extensions = items(&required - &reachable([import.importer], &plain));
        extensions.flat_map(|item| [declared(item), literals(item)].concat()).any(|claim| added.contains(&claim))
    };
    let kept: Vec<Import> =
        imports.iter().copied().filter(|import| !(import.is_optional && gives_way(import))).collect();
    reachable(0..roots, &kept)
}

/// The names that an item defines, and the literals of which it says when they are tokens.
fn declared(item: &Item) -> Vec<Claim<'_>> {
    let (names, are_literals) = match item {
        Item::Keywords { words, .. } | Item::Spellings { spellings: words, .. } => (words.iter().collect(), true),
        Item::Definition { name, adds, productions } => {
            (productions.iter().flat_map(|own| &own.kind).chain((!adds).then_some(name)).collect(), false)
        }
        Item::Pattern { role: Role::Token { name, adds: false, .. }, .. }
        | Item::Fragment { name, .. }
        | Item::Data { name, .. }
        | Item::Alias { name, .. } => (vec![name], false),
        Item::Function(function) if !function.overrides => (vec![&function.name], false),
        Item::Attribute(attribute) => (vec![&attribute.name], false),
        _ => (Vec::new(), false),
    };
    names.into_iter().map(|name| (&*name.text, are_literals)).collect()
}

/// The literals in an item's productions.
fn literals(item: &Item) -> Vec<Claim<'_>> {
    let Item::Definition { productions, .. } = item else { return Vec::new() };
    let (mut found, mut work) = (Vec::new(), Vec::from_iter(productions.iter().flat_map(|own| &own.elements)));
    while let Some(element) = work.pop() {
        let Element::Part(part) = element else { continue };
        match &part.atom {
            Atom::Literal(literal) => found.push((&*literal.text, true)),
            Atom::Group(choices) => work.extend(choices.iter().flatten()),
            Atom::Name(_) => {}
        }
    }
    found
}
