//! What searching and rewriting know of C and C++.

use crate::Node;
use secateur_runtime::language::Form;
use secateur_search::{Conventions, Wrap};

pub(super) static C_FAMILY: Conventions = Conventions {
    contexts: &[
        // An expression
        &[["void _(){return(", ");}"]],
        // Statements, declarations or members. One more follows, so that they are not all of a file, and have their `;`.
        &[["void _(){", "}"], ["", "int _;"], ["struct _{", "int _;};"]],
        // A type
        &[["int _=sizeof(", ");"]],
        // An item of an initializer, or a handler
        &[["int _={", "};"], ["void _(){try{}", "}"]],
    ],
    // A parameter, or the declaration in a condition
    bare_contexts: &[["void _(", ");"], ["void _(){while(", ");}"]],
    group: "group",
    group_rival: "cast-expression",
    aliases: &[
        ("macro-call", "call"),
        ("specifier-qualifier-list", "declaration-specifiers"),
        ("type-declaration", "simple-declaration"),
        // A name is the same whether it is that of a value or of a type.
        ("qualified-type-name", "qualified-id"),
        ("qualified-class-name", "qualified-id"),
        ("simple-template-id", "template-id"),
        ("class-template-id", "template-id"),
    ],
    phrases: &["declaration-specifiers", "decl-specifier-seq", "type-specifier-seq"],
    prefixed: "pointer-declarator",
    before_clause: ["for", "("],
    spliced: &["next-macro-argument"],
    separator: ",",
    terminator: ";",
    before_items: &["{", "}", ";", ")", ":", "else", "do"],
    never_after_items: &[";", ",", ")", "]", "=", ".", "->"],
};

pub(super) const PARENTHESES: Wrap = ["(", ")"];
pub(super) const BRACES: Wrap = ["{ ", " }"];

/// The name of the symbol that a node is a production of.
fn symbol(node: Node<'_>) -> &str {
    node.production().map_or("", |own| &node.unit.lexed.language().syntax.symbols[own.1.symbol].name)
}

pub(super) fn is_list(node: Node<'_>) -> bool {
    node.production().is_some_and(|own| matches!(own.1.form, Form::First | Form::Append))
}

/// Whether a node is a name, a constant or an expression.
pub(super) fn is_operand(node: Node<'_>) -> bool {
    let is_word = || {
        node.tokens()
            .is_some_and(|own| !node.unit.lexed.language().lexicon.shown(node.unit.lexed.tokens.kind(own.0)).literal)
    };
    if node.is_token() { is_word() } else { is_expression(node) }
}

fn is_expression(node: Node<'_>) -> bool {
    symbol(node).ends_with("expression")
        || matches!(node.kind(), "macro-call" | "compound-literal" | "generic-selection")
}

/// Whether no operator beside an expression could take a part of it.
pub(super) fn binds_tightly(node: Node<'_>) -> bool {
    node.is_token()
        || is_list(node)
        || matches!(symbol(node), "primary-expression" | "postfix-expression" | "id-expression")
}

/// The brackets that keep whatever stands for some nodes together.
pub(super) fn wrap(nodes: &[Node<'_>]) -> Option<Wrap> {
    let &[mut node] = nodes else { return None };
    let is_constant = node.is_token() && node.kind() != "identifier" && is_operand(node);
    node = node.parent().filter(|own| node.is_token() && own.kind() == "identifier-expression").unwrap_or(node);
    let is_statement = symbol(node).ends_with("statement") || symbol(node) == "primary-block";
    if is_constant || is_expression(node) { Some(PARENTHESES) } else { is_statement.then_some(BRACES) }
}

/// Whether two tokens keep any expression between them whole.
pub(super) fn enclose(before: &[u8], after: &[u8]) -> bool {
    matches!(before, b"(" | b"," | b"[" | b"{" | b"}" | b";" | b"=" | b"return")
        && matches!(after, b")" | b"," | b"]" | b"}" | b";")
}

/// Declarations that give each of some types to a name, with and without qualifiers. The names begin with `prefix`.
pub(super) fn declarations_of(prefix: &str, name: &str) -> String {
    let qualifiers =
        ["", "const", "volatile", "const volatile", "__restrict", "const __restrict"].into_iter().enumerate();
    qualifiers.map(|(index, own)| format!("\ntypedef __typeof__({name}\n) {own} {prefix}_{index};")).collect()
}
