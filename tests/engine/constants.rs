//! The constants for kinds and labels in generated code.

use crate::random::compile;
use secateur_compiler::Optimizations;

#[test]
fn the_shipped_grammar_exports_its_constants() {
    use secateur_c::{kinds, labels};
    let found = [kinds::CAST_EXPRESSION, kinds::IDENTIFIER, kinds::ERROR, labels::OPERAND];
    assert_eq!(found, ["cast-expression", "identifier", "error", "operand"]);
}

#[test]
fn each_kind_that_a_tree_can_have_gets_one_constant() {
    let grammar = r#"
token word = /[a-z]+/
s = [a-b] self:unit | [a_b] "x" all-items:item+ | [item-list] ("y" "z")
unit = item
item = "(" word ")""#;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("generated.rs");
    secateur_compiler::emit::write(&compile(grammar, Optimizations::default()).unwrap(), &path).unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    let constants = text.lines().filter_map(|line| line.trim().strip_prefix("pub const ")?.strip_suffix(';'));
    let constants: Vec<String> = constants.map(|line| line.replace(": &str = ", " ").replace('"', "")).collect();
    let kinds = "A_B a-b, A_B_ a_b, ERROR error, ITEM item, ITEM_LIST item-list, ITEM_LIST_ item+, WORD word";
    assert_eq!(constants.join(", "), format!("{kinds}, ALL_ITEMS all-items, SELF self"));
}
