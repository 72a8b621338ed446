//! `debug`

use crate::Folder;
use crate::support::{Run, run, secateur};
use serde_json::Value;
use std::collections::HashSet;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

const GOOD: &str = "grammars/examples/binary-fraction.ag";
const BUGGY: &str = "grammars/examples/binary-fraction-buggy.ag";
const FAULT: &str = "digit.pos = pos + 1";

fn rules(result: &Value) -> Vec<&str> {
    result["suspects"].as_array().unwrap().iter().map(|suspect| suspect["rule"].as_str().unwrap()).collect()
}

fn last_object(run: Run) -> Value {
    serde_json::from_str(run.output().lines().last().unwrap()).unwrap()
}

/// Runs a dialogue in JSON. Gives the questions and the result.
fn dialogue(arguments: &[&str], mut answer: impl FnMut(&Value) -> &'static str) -> (Vec<Value>, Value) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_secateur"));
    command.args(["debug", "--format", "json"]).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut objects: Vec<Value> = Vec::new();
    for line in BufReader::new(child.stdout.take().unwrap()).lines() {
        objects.push(serde_json::from_str(&line.unwrap()).unwrap());
        if let Some(question) = objects.last().filter(|object| object.get("question").is_some()) {
            writeln!(child.stdin.as_mut().unwrap(), "{}", answer(question)).unwrap();
        }
    }
    assert!(child.wait().unwrap().success());
    let result = objects.pop().unwrap();
    (objects, result)
}

fn fraction(digits: &str, answer: impl FnMut(&Value) -> &'static str) -> (Vec<Value>, Value) {
    dialogue(&["--grammar", BUGGY, "--attribute", "value", &Folder::new().file("input", digits)], answer)
}

fn pos(question: &Value) -> i32 {
    question["inputs"]["pos"].as_str().map_or(0, |pos| pos.parse().unwrap())
}

/// What a person who knows binary fractions says.
fn judge(question: &Value) -> &'static str {
    let digits = (pos(question)..).zip(question["text"].as_str().unwrap().replace(' ', "").into_bytes());
    let value: f64 = digits.filter(|digit| digit.1 == b'1').map(|digit| 0.5f64.powi(digit.0)).sum();
    if question["value"].as_str().unwrap().parse() == Ok(value) { "right" } else { "wrong" }
}

fn digits(count: usize, seed: u64) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    std::iter::once('.').chain((0..count).map(|_| rng.char('0'..='1'))).collect()
}

#[test]
fn the_papers_fault_is_found_by_right_and_wrong_alone() {
    let (questions, result) = fraction(".011", judge);
    assert_eq!(rules(&result), ["rest.pos = pos + 1", FAULT, "out.value = digit.value + rest.value"]);
    assert_eq!(result["questions"], questions.len());
    let (questions, result) = fraction(&digits(40, 1), judge);
    assert!(questions.len() <= 8 && rules(&result).contains(&FAULT), "{questions:?}");
}

#[test]
fn a_wrong_input_leads_to_the_rules_that_made_it() {
    let (_, result) = fraction(".011", |question| {
        let column: i32 = question["place"].as_str().unwrap().rsplit(':').next().unwrap().parse().unwrap();
        if pos(question) == column - 1 { judge(question) } else { "i pos" }
    });
    let line = std::fs::read_to_string(BUGGY).unwrap().lines().position(|line| line.trim() == FAULT).unwrap() + 1;
    assert_eq!(
        (rules(&result), &result["suspects"][0]["file"], &result["suspects"][0]["line"]),
        (vec![FAULT], &BUGGY.into(), &line.into())
    );
}

#[test]
fn with_no_answers_all_stays_suspect_and_nothing_is_asked_twice() {
    let (questions, result) = fraction(".01111", |_| "don't know");
    let asked: HashSet<_> =
        questions.iter().map(|each| [&each["text"], &each["inputs"], &each["value"]].map(Value::to_string)).collect();
    assert!(questions.len() > 3 && asked.len() == questions.len(), "{questions:#?}");
    assert_eq!(rules(&result).len(), 6);
}

#[test]
fn an_answer_can_be_taken_back() {
    let mut slips = vec!["undo", "right"];
    let (questions, result) = fraction(".0111011", |question| slips.pop().unwrap_or_else(|| judge(question)));
    assert_eq!((&questions[2], result), (&questions[0], fraction(".0111011", judge).1));
}

#[test]
fn the_text_dialogue_asks_again_after_nonsense_and_ends_with_its_input() {
    let folder = Folder::new();
    let run =
        secateur(&["debug", "--grammar", BUGGY, "--attribute", "value", &folder.file("input", ".011")], "what\nw\n");
    assert!(run.out.contains("  text   11\n  as     digits\n  given  pos = 2\n  gives  value = 0.25\n"), "{run:?}");
    assert!(
        run.errors.contains("Type r")
            && run.out.contains("after 1 question:")
            && run.out.contains(&format!(": {FAULT}\n"))
    );
}

#[test]
fn a_reference_finds_the_fault_in_two_hundred_digits() {
    for input in
        (0..5).map(|seed| digits(200, seed)).chain([format!(".{}", "1".repeat(200)), format!(".1{}", "0".repeat(199))])
    {
        let result = last_object(run(
            &format!("debug --grammar {BUGGY} --reference {GOOD} --attribute value --format json -"),
            &input,
        ));
        assert!(
            rules(&result) == [FAULT] && (1..=16).contains(&result["questions"].as_u64().unwrap()),
            "{input}: {result}"
        );
    }
    let same = last_object(run(
        &format!("debug --grammar {GOOD} --reference {GOOD} --attribute value --format json -"),
        ".011",
    ));
    assert_eq!(same, serde_json::json!({ "questions": 0, "suspects": [] }));
}

#[test]
fn copies_are_not_asked_about_and_a_large_value_is_shown_as_a_change() {
    let folder = Folder::new();
    let source = folder.file("a.i", "int a; int b; int c; int d; int e = ((((1)))); int f;");
    let (questions, _) = dialogue(&["--attribute", "scope", &source], |_| "d");
    let about_scope: Vec<_> = questions.iter().filter(|question| question["attribute"] == "scope").collect();
    assert!(
        about_scope.iter().all(|question| question["value"].as_str().unwrap().starts_with("scope plus {'")),
        "{about_scope:#?}"
    );
    assert!(about_scope.iter().any(|question| question["value"] == "scope plus {'f': Object(at: f@1, shape: Plain)}"));
    assert!(questions.iter().all(|question| !question["text"].as_str().unwrap().starts_with('(')), "{questions:#?}");
}

#[test]
fn the_search_can_start_at_an_inner_node() {
    let folder = Folder::new();
    let input = folder.file("input", ".0\n1\n0\n1");
    let start = |flags: &[&str]| dialogue(&[&["--grammar", BUGGY, &input], flags].concat(), judge);
    let (questions, result) = start(&["--attribute", "value", "--at", "2", "--symbol", "digits"]);
    assert!(
        rules(&result).contains(&FAULT)
            && questions.iter().all(|question| !question["text"].as_str().unwrap().starts_with("0 1 0"))
    );
    assert_eq!(rules(&start(&["--attribute", "pos", "--at", "1:2", "--symbol", "digit"]).1), ["digits.pos = 1", FAULT]);
}

/// The desk calculator with one change, and the suspects for an input: with the answer "right" to
/// all, and with the sound grammar as the reference.
fn calculator(old: &str, new: &str, input: &str, flags: &[&str]) -> [Value; 2] {
    let (folder, good) = (Folder::new(), "grammars/examples/desk-calculator.ag");
    let text = std::fs::read_to_string(good).unwrap();
    assert!(text.contains(old));
    let files = ["--grammar", &folder.file("bad.ag", &text.replace(old, new)), &folder.file("input", input)];
    [&[][..], &["--reference", good]].map(|more| dialogue(&[&files[..], flags, more].concat(), |_| "right").1)
}

#[test]
fn the_search_can_start_from_a_failed_require() {
    let wrong = "sum.constants = constants";
    let [asked, compared] = calculator("sum.constants = definitions.constants", wrong, "1 + a where a = 2", &[]);
    assert!(rules(&asked).contains(&wrong) && rules(&asked).len() <= 3, "{asked}");
    assert_eq!(rules(&compared), [wrong]);
}

#[test]
fn the_search_can_start_from_an_evaluation_error() {
    let wrong = "out.value = right.value / left.value";
    let [asked, compared] =
        calculator("out.value = left.value / right.value", wrong, "3 + 0 / (1 + 1) * 4", &["--shrink"]);
    assert!(rules(&asked).contains(&wrong) && rules(&asked).len() <= 2, "{asked}");
    assert_eq!((rules(&compared), &asked["shrunk"]), (vec![wrong], &"0 / 1".into()));
}

#[test]
fn the_search_can_start_from_a_cycle() {
    let wrong = "definitions.constants = constants.insert('it', sum.value)";
    let [asked, compared] = calculator(
        "{ sum.constants",
        &format!("{{ {wrong}; sum.constants"),
        "a where a = 1",
        &["--attribute", "value"],
    );
    assert!(rules(&asked).contains(&wrong) && rules(&asked).len() <= 4, "{asked}");
    assert_eq!(rules(&compared), [wrong]);
}

/// `debug` on the C grammar with one change in a module, and the shipped grammar as the reference.
fn regression(module: &str, old: &str, new: &str, source: &str, flags: &[&str]) -> Value {
    let (folder, text) = (Folder::new(), secateur_c::MODULES.iter().find(|each| each.0 == module).unwrap().2);
    assert!(text.contains(old));
    let bad = folder.file("bad.ag", &text.replace(old, new));
    let call = ["debug", "--grammar", "c", "--grammar", &bad, "--reference", "c", "--format", "json", "--no-cpp", "-"];
    last_object(secateur(&[&call[..], flags].concat(), source))
}

#[test]
fn a_missing_rule_is_found_in_a_shrunk_input() {
    let source =
        "typedef int T; int unused[3] = { 1, 2 };\nint f(int n) { n++; { int T = n * 2; f(T); } T * p; return n; }";
    let result = regression(
        "c.statements",
        "\"}\" { out.scope = scope }",
        "\"}\"",
        source,
        &["--shrink", "--attribute", "facts"],
    );
    assert_eq!((rules(&result), &result["suspects"][0]["generated"]), (vec!["out.scope = items.scope"], &true.into()));
    let shrunk = result["shrunk"].as_str().unwrap();
    assert!(shrunk.len() < source.len() / 2 && shrunk.contains("int T") && !shrunk.contains("unused"), "{shrunk}");
}

#[test]
fn a_changed_function_or_preference_is_named() {
    let result = regression("c.scopes", "if inner is Plain then outer else inner", "outer", "int *f(void);", &[]);
    assert!(rules(&result).last().unwrap().starts_with("fn nearer"), "{result}");
    let (old, new) = (
        "prefer abstract-parameter over parameter-declaration",
        "prefer parameter-declaration over abstract-parameter",
    );
    assert_eq!(rules(&regression("c.declarators", old, new, "typedef int T; void f(int (T));", &[])), [new]);
}

#[test]
fn a_call_with_nothing_to_start_from_is_wrong() {
    let folder = Folder::new();
    let [sound, broken] = [("sound", ".01"), ("broken", ".2")].map(|(name, text)| folder.file(name, text));
    for (flags, message) in [
        (&[&*sound][..], "no error to start from"),
        (&[&sound, "--attribute", "pos"], "--at names an inner node"),
        (&[&sound, "--attribute", "value", "--at", "9"], "no code on line 9"),
        (&[&sound, "--attribute", "value", "--shrink"], "needs an error or --reference"),
        (&[&broken, "--attribute", "value"], "syntax error"),
    ] {
        let run = secateur(&[&["debug", "--grammar", BUGGY], flags].concat(), "");
        assert!(run.status == 2 && run.errors.contains(message), "{run:?}");
    }
}

#[test]
fn a_cycle_that_the_input_does_not_have_leaves_its_values_and_readings_alone() {
    let folder = Folder::new();
    let grammar = folder.file(
        "cycle.ag",
        "attribute given: Int, top-down, from 0\nattribute value: Int, bottom-up, from 0
top = [start] part word { part.given = part.value; out.value = 10 * part.value + word.value
                          require part.value > 0 else \"none\" }
part = [constant] \"c\" { out.value = 4 } | [echo] \"e\" { out.value = given + 1 }
word = [good] \"w\" { out.value = 2 } | [bad] \"w\" { out.value = 3; require given > 0 else \"bad\" }",
    );
    let symptom = |input: &str| {
        secateur(&["debug", "--grammar", &grammar, "--attribute", "value", &folder.file("input", input)], "q\n")
            .output()
    };
    assert!(symptom("cw").contains("`value` of `cw` is 42"), "{}", symptom("cw"));
    assert!(symptom("ew").contains("depends on itself"), "{}", symptom("ew"));
}
