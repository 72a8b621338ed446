//! Grammars with forwarding, and with higher-order, remote and circular attributes.

use crate::agreement::assert_agreement;
use crate::support::{run, secateur};
use crate::{Folder, c_with};
use secateur_compiler::modules::File;
use secateur_compiler::{Optimizations, Options};
use secateur_inspect::Interpreter;
use serde_json::Value;

const EXTENSIONS: [&str; 3] = ["grammars/c/ext/unless.ag", "grammars/c/ext/foreach.ag", "grammars/c/ext/defer.ag"];
const RECORDS: &str = "record r (a, b) where a < b; number i; with r do for i = a to b do { b = b + i + 1; break; }";
const LOOPS: &str = "a = 1; b = 2; while (a) { a = b; while (b) { b = d; d = 3; } c = b; } print a;";
const PENS: &str = "PEN DOWN DRAW 3 PEN UP DRAW 2 NEP DRAW 1 NEWLINE DRAW 2 NEP";

fn example(name: &str) -> String {
    format!("grammars/examples/{name}.ag")
}

#[test]
fn the_trace_agrees_on_the_examples() {
    let chain = format!("number n; n = 1{};", " + n".repeat(300));
    for (name, inputs) in [
        ("forwarding", &[RECORDS, &chain, "text t; t = t + 1;", "number i; for j = 1 to 2 do k = 1;", "break;"][..]),
        ("liveness", &[LOOPS, "while (1) { } x = 1;", "while (1) { while (2) { print x; } y = 1; x = y; }"]),
        ("plotter", &[PENS]),
        ("c-calculator", &["1 + 2 * 3 << 1 | 010", "1 + x"]),
    ] {
        let options = Options { shipped: secateur_c::MODULES, ..Options::default() };
        let compiled = secateur_compiler::compile(vec![File::read(example(name).as_ref()).unwrap()], options).unwrap();
        let interpreter = Interpreter::new(compiled);
        inputs.iter().for_each(|input| _ = assert_agreement(&interpreter, "default", input.as_bytes(), name));
    }
}

#[test]
fn the_trace_agrees_on_the_extensions_of_c() {
    let modules = EXTENSIONS.map(|path| File::read(path.as_ref()).unwrap());
    let interpreter = Interpreter::new(c_with(modules.into(), Optimizations::default()).unwrap());
    let wrong = "typedef int T; void f(int n) { foreach (int x in n) ; unless (n) { T + 1; } unless (T) n++; }";
    let inputs = [include_str!("../extensions/loops.c"), include_str!("../extensions/defer.c"), wrong];
    assert_eq!(inputs.map(|input| assert_agreement(&interpreter, "gnu17", input.as_bytes(), "C")), [0, 0, 3]);
}

#[test]
fn a_place_inside_a_forward_is_explained_and_viewed() {
    let source = "typedef int T; int a[2];\nvoid f(void) { foreach (int T in a) {\nT * T;\n} }";
    let text = run(&format!("explain --grammar {} --no-cpp -:3", EXTENSIONS[1]), source).output();
    assert!(
        text.contains("kept  an expression statement") && text.contains("2:29: `T` is declared here as a variable"),
        "{text}"
    );
    assert_eq!(text.matches("readings").count(), 1, "{text}");
    let graph = run(&format!("view --format dot --grammar {} --no-cpp -", EXTENSIONS[1]), source).output();
    assert!(graph.contains("[label=\"forward\"]") && graph.contains("[label=\"for-statement\"]"), "{graph}");
}

#[test]
fn faults_in_and_around_these_rules_are_found() {
    for (name, input, old, new) in [
        ("forwarding", RECORDS, "$name = $first; limit = $last;", "$name = $last; limit = $first;"),
        ("forwarding", RECORDS, "body.exit = label + 1", "body.exit = label"),
        ("forwarding", RECORDS, "out.code += \"add\\n\"", "out.code += \"sum\\n\""),
        ("liveness", LOOPS, "live.remove(name).merge(value.reads)", "live.remove(name)"),
        ("liveness", LOOPS, "body.live = out.live", "body.live = live"),
        ("plotter", PENS, "out.mark = \" \"", "out.mark = \"_\""),
    ] {
        let (folder, good) = (Folder::new(), example(name));
        let text = std::fs::read_to_string(&good).unwrap();
        let (bad, input) = (folder.file("bad.ag", &text.replacen(old, new, 1)), folder.file("input", input));
        assert!(secateur(&["view", "--grammar", &bad, &input], "").output().contains("\"makers\""));
        let attribute = if name == "liveness" {
            "dead"
        } else if name == "plotter" {
            "picture"
        } else {
            "code"
        };
        let call = ["debug", "--format", "json", "--attribute", attribute, "--grammar", &bad, &input];
        // With no answer at all, every rule that had a part stays suspect.
        for (flags, most) in
            [(&["--reference", &good][..], 1), (&["--reference", &good, "--shrink"], 1), (&[], usize::MAX)]
        {
            let output = secateur(&[&call[..], flags].concat(), "").output();
            let result: Value = serde_json::from_str(output.lines().last().unwrap()).unwrap();
            let suspects = result["suspects"].as_array().unwrap();
            let is_found = suspects.iter().any(|suspect| suspect["rule"].as_str().unwrap().contains(new));
            assert!(is_found && suspects.len() <= most, "{new} {flags:?}: {result}");
        }
    }
}

#[test]
fn a_forward_without_end_is_an_error() {
    let folder = Folder::new();
    let grammar = folder.file(
        "endless.ag",
        "skip / /\nrecover item after \";\"\ns = item+\nitem = \"x\" \";\" { forward `( x; x; )` } | \"(\" item+ \")\"",
    );
    let run = secateur(&["explain", "--grammar", &grammar, "-:1"], "x;");
    assert!(run.status == 1 && run.out.matches("without end").count() == 1, "{run:?}");
}
