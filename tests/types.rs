//! The types of C. `tools/conformance.py` holds the same files to clang.

mod support;

use serde_json::Value;
use support::secateur;

/// For each line, its facts with their types and the lines of their targets.
fn typed(flags: &[&str], input: &str) -> String {
    let (mut text, mut last) = (String::new(), Value::Null);
    for fact in secateur(&[&["facts", "--types"], flags].concat(), input).output().lines() {
        let fact: Value = serde_json::from_str(fact).unwrap();
        if std::mem::replace(&mut last, fact["line"].clone()) != fact["line"] {
            text += &format!("\n{}:", fact["line"]);
        }
        let is_reference = ["member", "tag", "label"].iter().any(|own| fact["kind"].as_str().unwrap().ends_with(own));
        let name = fact["name"].as_str().unwrap_or("()");
        match (fact["type"].as_str(), is_reference) {
            (own, true) => {
                text += &format!(
                    " {} {name}^{} <{}>",
                    fact["kind"].as_str().unwrap(),
                    fact["declared"]["line"],
                    own.unwrap_or("")
                )
            }
            (own, false) if !fact["kind"].as_str().unwrap().starts_with("uses") => {
                text += &format!(" {name} <{}>", own.unwrap_or(""))
            }
            _ => {}
        }
    }
    text
}

#[test]
fn declarations_and_expressions_have_their_types() {
    insta::glob!("c/types/*.c", |path| {
        let flags = ["--no-cpp", "--target=x86_64-linux-gnu", path.to_str().unwrap()];
        let generated = typed(&flags, "");
        assert_eq!(generated, typed(&[&flags[..], &["--interpret", "--check-invariants"]].concat(), ""));
        insta::assert_snapshot!(generated);
    });
}

#[test]
fn the_sizes_are_those_of_the_target() {
    let sum = |target| {
        typed(&["--no-cpp", target, "-"], "long l; unsigned u; __typeof__(l + u) n;")
            .rsplit(" n ")
            .next()
            .unwrap()
            .to_owned()
    };
    assert_eq!([sum("--target=x86_64-linux-gnu"), sum("--target=i686-linux-gnu")], ["<long>", "<unsigned long>"]);
}

#[test]
fn a_partial_reading_invents_no_type() {
    let text = "cell *a; CONST char *b; int c[COUNT]; struct file *d; int e[] = { ITEMS };\nvoid f(void) { (g(d)); (d->n); (*a + 1); (d + 1); }";
    let expected = "\n1: a <> b <> c <> declares-tag file^null <> d <struct file *> e <>\n\
        2: f <void (void)> () <> () <> uses-member n^null <> () <> () <struct file *>";
    assert_eq!(typed(&["--partial", "-"], text), expected);
}
