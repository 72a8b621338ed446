//! The commands that read one source, and their flags.

mod support;

use serde_json::Value;
use support::{run, secateur};

const BOTH_WAYS: &str = "typedef int a; void f(void) { a * b; }";

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn the_sample_is_preprocessed_and_resolved() {
    let text = run("print --explicit --only main samples/sizes.c", "").output();
    assert!(
        text.contains("FILE *out;") && include_str!("../README.md").contains(&format!("```c\n{text}```")),
        "{text}"
    );
}

#[test]
fn positions_lead_back_through_the_preprocessor() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("own.h"), "\ntypedef int KIND;\n").unwrap();
    let flags = ["facts", "-I", folder.path().to_str().unwrap(), "-DKIND=cell", "-"];
    let facts: Vec<Value> = secateur(&flags, "#include <own.h>\n\n\ncell x;").output().lines().map(json).collect();
    assert!(facts[0]["file"].as_str().unwrap().ends_with("own.h"));
    assert_eq!((&facts[0]["line"], &facts[1]["line"], &facts[1]["name"]), (&2.into(), &4.into(), &"cell".into()));
    assert_eq!(facts[1]["target"], facts[0]["offset"]);
}

#[test]
fn the_forest_has_both_readings_and_the_tree_one() {
    let [forest, tree] = ["--forest", ""].map(|flag| run(&format!("parse {flag} --no-cpp -"), BOTH_WAYS).output());
    for kind in ["ambiguity", "multiplicative-expression"] {
        assert!(forest.contains(kind) && !tree.contains(kind), "{kind}");
    }
    assert!(forest.contains("pointer-declarator") && tree.contains("pointer-declarator"));
    let counts = json(&run("check --stats=json --no-cpp -", BOTH_WAYS).output());
    assert_eq!(["tokens", "ambiguities", "remaining"].map(|name| counts[name].as_u64().unwrap()), [15, 1, 0]);
}

#[test]
fn text_stays_text_in_json_and_in_graphs() {
    let source = r#"char *s = "\"]; x [label=\\ &amp;";"#;
    let tree = json(&run("parse --format json --no-cpp -", source).output());
    let mut work = vec![&tree];
    let mut words = Vec::new();
    while let Some(node) = work.pop() {
        words.extend(node["text"].as_str());
        work.extend(node["children"].as_array().into_iter().flatten().rev());
    }
    assert_eq!(words.concat(), source.replacen(' ', "", 3));
    let graph = run("parse --format dot --no-cpp -", source).output();
    assert!(graph.contains(r#"[label="\"\\\"]; x [label=\\\\ &amp;amp;\"""#), "{graph}");
}

#[test]
fn kept_attributes_are_shown_on_their_nodes() {
    let tree = run("parse --keep shape --no-cpp -", "int *a[3];").output();
    assert!(tree.contains("pointer-declarator  shape = Array"), "{tree}");
    assert_eq!(run("parse --keep colour --no-cpp -", "").status, 2);
}

#[test]
fn eval_prints_an_attribute_of_the_root() {
    let eval = |grammar, text| run(&format!("eval --attribute value --grammar grammars/examples/{grammar}.ag -"), text);
    assert_eq!(eval("binary-fraction", ".011").output(), "0.375\n");
    assert_eq!(eval("desk-calculator", "a * (b + 1) where a = 6, b = a").output(), "42\n");
    assert!(eval("desk-calculator", "a + c where a = 1").rejection().contains("`c` is not defined"));
    assert!(eval("desk-calculator", "1 / 0").rejection().contains("division by zero"));
}

#[test]
fn expand_marks_generated_and_aliased_rules() {
    let text = run("grammar expand grammars/examples/binary-fraction.ag", "").output();
    assert!(
        text.contains("digit.pos = pos  // generated, aliased\n") && text.contains("rest.pos = pos + 1\n"),
        "{text}"
    );
}

#[test]
fn the_exit_status_tells_bad_input_from_a_bad_call() {
    let errors = run("check --message-format short --no-cpp -", "int n;\nn x;").rejection();
    assert_eq!(errors, "<stdin>:2:1: error: `n` does not name a type here\n");
    for call in ["check missing.c", "check --std=c3000 samples/cells.c", "check --grammar missing.ag samples/cells.c"] {
        assert_eq!(run(call, "").status, 2, "{call}");
    }
}
