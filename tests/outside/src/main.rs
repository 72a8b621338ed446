//! Holds the generated evaluators of grammars that are not shipped to the interpreter.

use secateur::{Grammar, Options, Source, include_grammar};

include_grammar!(mod folds = "folds");

fn agree(generated: Grammar, modules: &[&str], attribute: &str, texts: &[&str]) {
    let interpreted = Grammar::load(modules).unwrap();
    for (index, text) in texts.iter().enumerate() {
        let [first, second] = [&generated, &interpreted].map(|grammar| {
            let unit = grammar.resolve(Source::new("test", *text).unwrap(), &Options::new().result(attribute)).unwrap();
            let errors: Vec<String> = unit.diagnostics().iter().map(ToString::to_string).collect();
            (unit.result(attribute).unwrap().to_string(), errors)
        });
        assert_eq!(first, second, "{text}");
        assert_eq!(first.1.is_empty(), index + 1 < texts.len(), "only the last text has errors: {:?}", first.1);
    }
    println!("{}: the two evaluators agree", modules.join(" "));
}

fn main() {
    let example = |name| format!("{}/../../grammars/examples/{name}.ag", env!("CARGO_MANIFEST_DIR"));
    let program = "record r (a, b) where a < b; number i; with r do for i = a to b + 1 do { a = a + i; break; }";
    agree(include_grammar!("forwarding"), &[&example("forwarding")], "code", &[program, "for j = 1 to 2 do break;"]);
    agree(
        include_grammar!("liveness"),
        &[&example("liveness")],
        "dead",
        &["while (a) { a = b; b = 3; c = b; }", "a ="],
    );
    agree(include_grammar!(file env!("PLOTTER")), &[&example("plotter")], "picture", &["PEN DOWN DRAW 3 NEP", "NEP"]);
    let grammar = folds::grammar();
    let unit = grammar.resolve(Source::new("test", "1").unwrap(), &Options::new()).unwrap();
    let nodes = unit.root().child(folds::labels::ITEMS).unwrap().descendants();
    assert!(nodes.map(|node| node.kind()).eq([folds::kinds::ITEM_LIST, folds::kinds::NUMBER]));
    let texts = ["2 3 12", "11", "4 9999999999 9999999999"];
    agree(folds::grammar(), &[concat!(env!("CARGO_MANIFEST_DIR"), "/folds.ag")], "summary", &texts);
    let demand = concat!(env!("CARGO_MANIFEST_DIR"), "/../engine/demand.ag");
    agree(include_grammar!("demand"), &[demand], "shares", &["2 { 3 } { 0 } 4", "0"]);
    agree(include_grammar!("demand"), &[demand], "inverses", &["2 { 3 }", "2 { 0 }"]);
    let texts = [
        include_str!("../../extensions/loops.c"),
        include_str!("../../extensions/defer.c"),
        "void f(int *p) { foreach (int x in p) f(p); }",
    ];
    agree(include_grammar!("extended"), &["c.ext.unless", "c.ext.foreach", "c.ext.defer"], "facts", &texts);
}
