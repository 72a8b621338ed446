//! The grammars in `grammars/examples`.

mod support;

use support::{Run, run};

fn eval(example: &str, attribute: &str, input: &str) -> Run {
    let flags = "--check-invariants --message-format short";
    run(&format!("eval --grammar grammars/examples/{example}.ag --attribute {attribute} {flags} -"), input)
}

fn lower(input: &str) -> String {
    let text = run("print --lower --grammar grammars/examples/forwarding.ag -", input).output();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_sound_grammars_have_no_warning() {
    let examples = ["binary-fraction", "c-calculator", "desk-calculator", "forwarding", "liveness", "plotter"];
    let paths = examples.map(|name| format!("grammars/examples/{name}.ag"));
    for grammar in paths.iter().map(String::as_str).chain(["c", "c.ext.unless c.ext.foreach c.ext.defer"]) {
        assert_eq!(run(&format!("grammar check {grammar}"), "").output(), "");
    }
}

#[test]
fn the_plotter_finds_the_nearest_pen() {
    let picture = eval("plotter", "picture", "PEN DOWN DRAW 3 PEN UP DRAW 2 NEP DRAW 1 NEWLINE DRAW 2 NEP").output();
    assert_eq!(picture, "***  *\n**\n");
}

#[test]
fn the_unsafe_plotter_is_rejected_with_the_path_and_a_sample() {
    let errors = run("grammar check grammars/examples/plotter-unsafe.ag", "").rejection();
    assert!(errors.contains("draw [line] < command < commands < pen-block < pen-blocks < program"), "{errors}");
    assert!(errors.contains("a sample input: PEN UP DRAW 1 NEP"), "{errors}");
    assert!(errors.contains("in every tree: command, commands, pen-block, pen-blocks, program"), "{errors}");
}

#[test]
fn liveness_goes_round_loops() {
    let dead = |input| eval("liveness", "dead", input).output();
    assert_eq!(dead("a = 1; b = 2; while (a) { a = b; b = 3; c = b; }"), "[\"c\"@40]\n");
    assert_eq!(dead("a = 1; b = 2; if (a) { a = b; b = 3; } else { } print a;"), "[\"b\"@30]\n");
    assert_eq!(dead("while (1) { while (2) { print x; } y = 1; x = y; }"), "[]\n");
    assert_eq!(eval("liveness", "live", "while (a) { a = b; b = c; }").output().matches("true").count(), 3);
}

#[test]
fn the_calculator_has_the_precedence_of_c() {
    for (text, value) in
        [("1 + 2 * 3 << 1 | 010", "14"), ("0 && 1 / 0 ? 5 : -(0x10u % 7) - ~1", "0"), ("2 < 3 == 1", "1")]
    {
        assert_eq!(eval("c-calculator", "value", text).output().trim(), value, "{text}");
    }
    assert!(eval("c-calculator", "value", "1 + x").rejection().contains("1:5: error: the calculator has only"));
    assert!(eval("c-calculator", "value", "1 / 0").rejection().contains("division by zero"));
}

#[test]
fn with_opens_a_record_and_checks_its_invariant() {
    let input = "record r (a, b) where a < b; number c; with r do a = c;";
    assert!(lower(input).ends_with("alias a = r.a in alias b = r.b in { a = c; check a < b; }"), "{}", lower(input));
    assert_eq!(eval("forwarding", "code", input).output(), "load c\nstore r.a\nload r.a\nload r.b\nless\ncheck\n");
}

#[test]
fn plus_is_the_production_for_its_operands() {
    assert!(lower("text t; t = \"a\" + t; t = 1 + 2 + 3;").ends_with("t = \"a\" +: t; t = 1 +. 2 +. 3;"));
    assert_eq!(eval("forwarding", "code", "text t; t = t + t;").output(), "load t\nload t\njoin\nstore t\n");
    assert!(
        eval("forwarding", "code", "text t; t = t + 1;").rejection().contains("a Text cannot be added to a Number")
    );
}

#[test]
fn operands_that_are_attributed_in_place_are_not_attributed_again() {
    let input = format!("number n; n = 1{};", " + n".repeat(2000));
    assert_eq!(eval("forwarding", "code", &input).output().matches("add").count(), 2000);
}

#[test]
fn break_works_in_for_with_no_rule_for_it() {
    let code = eval("forwarding", "code", "number limit; for limit = 1 to limit do break;").output();
    assert!(
        code.contains("load limit\nstore limit_4\nL1:\nload limit\nload limit_4\nless\nunless L2\ngoto L2\n"),
        "{code}"
    );
    assert!(eval("forwarding", "code", "break;").rejection().contains("`break` stands in no loop"));
}

#[test]
fn a_for_with_code_of_its_own_must_say_where_break_goes() {
    let errors = run("grammar check grammars/examples/forwarding-unsafe.ag", "").rejection();
    assert!(errors.contains("`body.code` needs `body.exit`, which only the forward defines"), "{errors}");
}

#[test]
fn errors_in_a_forward_point_at_the_text() {
    let errors = eval("forwarding", "code", "number i;\nfor j = 1 to 2 do\n    k = 1;").rejection();
    assert!(errors.starts_with("<stdin>:2:5: error: `j` is not a variable"), "{errors}");
}
