//! The features of the grammar language, one small grammar each, and the messages for mistakes.

mod support;

use support::{Run, secateur, with_grammar};

const TOKENS: &str = "skip /\\s+/\ntoken name = /[a-z]+/\nraw token number = /[0-9]+/\n";

fn eval(grammar: &str, input: &str) -> Run {
    let line = "eval --grammar G --attribute a --check-invariants --message-format short -";
    let [usual, plain] = ["", "--without aliasing"]
        .map(|flag| with_grammar(&(TOKENS.to_owned() + grammar), &format!("{line} {flag}"), input));
    assert_eq!(usual, plain);
    usual
}

/// Checking invariants asks for every attribute, so the value is held to that of asking for `a` alone.
fn value(grammar: &str, input: &str) -> String {
    let among_all = eval(grammar, input).output();
    assert_eq!(ask(grammar, "eval --attribute a", input).output(), among_all);
    among_all.trim().to_owned()
}

fn ask(grammar: &str, command: &str, input: &str) -> Run {
    with_grammar(&(TOKENS.to_owned() + grammar), &format!("{command} --grammar G --message-format short -"), input)
}

/// To add a test, add a grammar under `tests/mistakes` and review its snapshot.
#[test]
fn mistakes_are_shown_in_the_grammar() {
    insta::glob!("mistakes/*.ag", |path| {
        let name = format!("tests/mistakes/{}", path.file_name().unwrap().to_str().unwrap());
        let run = secateur(&["grammar", "check", "--message-format=json", &name], "");
        let line = |part: &serde_json::Value| match part["line"].as_u64() {
            Some(line) => format!("{line}:{}: {}\n", part["column"], part["message"].as_str().unwrap()),
            None => format!("{}\n", part["message"].as_str().unwrap()),
        };
        let mut text = format!("exit status {}\n", run.status);
        for message in run.errors.lines().map(|text| serde_json::from_str::<serde_json::Value>(text).unwrap()) {
            text += &format!("{} {}", message["severity"].as_str().unwrap(), line(&message));
            message["notes"].as_array().unwrap().iter().for_each(|note| text += &format!("    {}", line(note)));
        }
        insta::assert_snapshot!("messages", text, "");
    });
}

#[test]
fn a_preference_decides_only_among_readings_that_are_ok() {
    let grammar = r#"
attribute a: String, bottom-up
s = [small] number { require number.text() != "9" else "large"; out.a = "small" } | [other] number { out.a = "other" }
prefer small over other"#;
    assert_eq!([value(grammar, "1"), value(grammar, "9")], ["small", "other"]);
}

#[test]
fn an_entry_of_a_map_is_inspected_and_updated() {
    let grammar = r#"
attribute counts: {Name: Int}, left-to-right, from {}
attribute a: String, bottom-up, on s
fn count(all: {Name: Int}, word: Name, unit: String) -> String = all.inspect(word, -1, own => "{own}{unit}")
s = items:item* { out.a = items.counts.count('x', "x") ++ items.counts.count('y', "y") ++ items.counts.count('z', "z") }
item = name number { out.counts = counts.update(name, 100, old => old + parse_int(number.text(), 10)) }
start s"#;
    assert_eq!(value(grammar, "x 1 y 2 x 3"), "104x102y-1z");
    let refused = eval("attribute a: Int, bottom-up\ns = name { out.a = {1: 2}.inspect(1, own => own) }", "x");
    assert!(refused.errors.contains("write this as `map.inspect(key, otherwise, entry => value)`"), "{refused:?}");
}

#[test]
fn rules_count_tokens() {
    let grammar = r#"
attribute a: String, bottom-up, on s
s = "(" first:name inner:group ")" last:name {
    let closing = here.closer(")")
    out.a = "{first.distance_to(closing)} {closing.token_beside(1)} {last.token_beside(1) == nowhere}"
}
group = "(" name ")"
start s"#;
    assert_eq!(value(grammar, "(a (b)) c"), "4 c true");
}

#[test]
fn a_deferred_child_sees_what_comes_after_it() {
    let grammar = r#"
brackets "{" "}"
attribute names: [Name], bottom-up with ++, from [], on item
attribute all: [Name], top-down
attribute a: Int, bottom-up with +, from 0
s = items:item+ { items.all = items.names }
item = name body:deferred block { out.names = [name] }
block = "{" name "}" { require all.contains(name) else "no `{name}`"; out.a = 1 }"#;
    assert_eq!(value(grammar, "f { g } g { f }"), "2");
    assert_eq!(eval(grammar, "f { h } g { i }").rejection().matches("error: no").count(), 2);
}

#[test]
fn a_computed_tree_is_attributed_in_turn() {
    let grammar = r#"
attribute a: Int, bottom-up
attribute x: Int, top-down, from 0
attribute derivative: sum, bottom-up, on sum atom
s = sum "at" number {
    tree slope = sum.derivative
    slope.x = parse_int(number.text(), 10)
    out.a = slope.a
}
sum
  = left:sum "+" right:atom { out.a = left.a + right.a; out.derivative = `$(left.derivative) + ($(right.derivative))` }
  | atom
atom
  = number { out.a = parse_int(number.text(), 10); out.derivative = `0` }
  | "x" { out.a = x; out.derivative = `1` }
  | "(" sum ")"
  | "[" left:atom right:atom "]" {
      out.a = left.a * right.a
      out.derivative = `[($(left.derivative)) $right] + [$left ($(right.derivative))]`
    }"#;
    assert_eq!(value(grammar, "[x [x x]] + [5 x] + 7 at 2"), "17");
}

#[test]
fn a_tree_in_an_attribute_outlives_its_task() {
    let grammar = r#"
brackets "{" "}"
attribute a: Int, bottom-up with +, from 0
attribute saved: atom, top-down
s = first:atom bodies:deferred block { bodies.saved = first; out.a = bodies.a }
block = "{" uses:use+ "}"
use = "it" { forward saved }
atom = number { out.a = parse_int(number.text(), 10) } | "(" atom+ ")""#;
    assert_eq!(value(grammar, "(1 (2 3)) { it it }"), "12");
}

#[test]
fn a_template_can_hold_a_deferred_child_and_take_one() {
    let grammar = r#"
brackets "{" "}"
attribute a: Int, bottom-up with +, from 0
s = item+
item
  = "do" deferred block
  | "twice" body:deferred block { forward `do { $body $body }` }
  | "same" body:deferred block { forward `do $body` }
block = "{" (block | one)* "}"
one = number { out.a = 1 }"#;
    assert_eq!(value(grammar, "twice { 1 { 1 } } same { 1 } do { 1 }"), "6");
}

#[test]
fn forwarding_without_end_is_an_error() {
    let grammar = r#"
attribute a: Int, bottom-up with +, from 0
recover item after ";"
s = item+
item = "loop" ";" { forward `{ loop; loop; }` } | "{" item+ "}" | number ";" { out.a = 1 }"#;
    let errors = eval(grammar, "1;\nloop;").rejection();
    assert!(
        errors.starts_with("<stdin>:2:1: error: this forwards without end") && errors.lines().count() == 1,
        "{errors}"
    );
}

#[test]
fn fresh_names_differ_from_the_text_and_from_each_other() {
    let grammar = r#"
attribute a: [Name], bottom-up with ++, from []
s = item+
item = name { out.a = [name] } | "!" { forward `( t t $'t' )` } | "?" { forward `( ! ! )` } | "(" item+ ")""#;
    assert_eq!(value(grammar, "tzc !"), r#"["tzc", "tzcza", "tzcza", "t"]"#);
    assert_eq!(value(grammar, "?"), r#"["tzbzb", "tzbzb", "t", "tzczb", "tzczb", "t"]"#);
}

#[test]
fn rules_on_symbols_and_classes_give_way_to_nearer_ones() {
    let grammar = r#"
attribute a: String, bottom-up with ++, from ""
attribute depth: Int, top-down, from 0
class bracket = round square
symbol bracket { in.depth = depth + 1; out.a = "<{depth}{tail.a}>" }
symbol square { out.a = "[{depth}{tail.a}]" }
s = bracket-or-not+
bracket-or-not = round | square | "!" inner:round { inner.depth = 7 }
round = "(" bracket-or-not* ")" | "o" { out.a = "o" }
square = "[" bracket-or-not* "]""#;
    assert_eq!(value(grammar, "( [ o ( ) ] ! ( ) )"), "<1[2o<3>]<7>>");
}

#[test]
fn a_chain_starts_anew_where_it_is_told_to() {
    let grammar = r#"
attribute count: Int, left-to-right
attribute a: String, bottom-up with ++, from ""
s = group
group = "(" items:item* ")" { chain count from 0; out.a = "({items.a}={tail.count})" }
item = group | name { out.count = count + 1; out.a = "{count}" }"#;
    assert_eq!(value(grammar, "(a b (c) d)"), "(01(0=1)2=3)");
}

#[test]
fn remote_references_go_up_and_down() {
    let grammar = r#"
attribute title: String, bottom-up, on book part heading
attribute a: [String], bottom-up, on book line
book = heading parts:(part | line)* { out.title = constituent heading.title of heading; out.a = constituents line.a with ++ from [] }
part = "(" heading lines:line* ")" { out.title = "{heading.title}{(constituents line.a).length()}" }
heading = name { out.title = name.text() }
line = number { out.a = [number.text()] }"#;
    assert_eq!(value(grammar, "b 1 (p 2 3) 4"), r#"["1", "2", "3", "4"]"#);
    let grammar = grammar.replace("[number.text()]", "[including book.title | part.title]");
    assert_eq!(value(&grammar.replace("{(constituents line.a).length()}", ""), "b 1 (p 2) 4"), r#"["b", "p", "b"]"#);
}

#[test]
fn an_overridden_remote_reference_needs_nothing() {
    let grammar = r#"
attribute a: Int, bottom-up
attribute size: Int, top-down
symbol leaf { in.size = including box.size }
s = "[" box "]" { box.size = 5 } | "free" leaf { leaf.size = 1 }
box = "(" leaf ")"
leaf = name { out.a = size }"#;
    assert_eq!([value(grammar, "[(x)]"), value(grammar, "free x")], ["5", "1"]);
    assert!(eval(&grammar.replace("{ leaf.size = 1 }", ""), "").rejection().contains("no `box` encloses this"));
}

#[test]
fn invariants_are_checked_only_on_request_and_only_in_what_is_kept() {
    let grammar = r#"
attribute a: Int, bottom-up, invariant a < 10
s = [one] number { out.a = parse_int(number.text(), 10) } | [other] number { out.a = 99 }
prefer one over other"#;
    assert_eq!(value(grammar, "7"), "7");
    assert!(
        eval(grammar, "12").rejection().starts_with("<stdin>:1:1: error: the invariant of `a` does not hold for 12")
    );
    assert_eq!(with_grammar(&(TOKENS.to_owned() + grammar), "eval --grammar G --attribute a -", "12").output(), "12\n");
}

#[test]
fn a_scheme_of_ones_own_goes_through_lists_with_separators() {
    let grammar = r#"
scheme backwards: child = right or parent, out = first or parent
attribute a: String, backwards, from "."
s = item ** ","
item = name { out.a = a ++ name.text() }"#;
    assert_eq!(value(grammar, "x, y, z"), ".zyx");
    assert_eq!(
        with_grammar(&(TOKENS.to_owned() + grammar), "print --check-invariants --grammar G -", "x,y,z").output(),
        "x , y , z\n"
    );
}

#[test]
fn a_circular_attribute_settles_or_is_an_error() {
    let grammar = r#"
attribute a: Int, bottom-up, from 0, circular
s = number { out.a = if a < parse_int(number.text(), 10) then a + 1 else a }"#;
    assert_eq!(value(grammar, "40"), "40");
    assert!(eval(grammar, "5000").rejection().contains("the circular attribute `a` does not settle"));
}

/// The value of an expression, with some declarations in scope.
fn computed(declarations: &str, ty: &str, expression: &str) -> Run {
    eval(&format!("{declarations}\nattribute a: {ty}, bottom-up\ns = name number {{ out.a = {expression} }}"), " x 7")
}

#[test]
fn constants_come_in_any_order_and_can_be_cases() {
    let constants = r#"
const AREA = SIDE * SIDE
const SIDE: Int = 3
const HALF: Float = 1
const X = 'x'
const SIDES = [SIDE, twice(SIDE), setting("absent", 1)]
fn twice(n: Int) -> Int = 2 * n"#;
    let expression = r#""{AREA} {HALF / 2} {SIDES[1] + SIDES[2]} {match 9 { SIDE => 1, AREA => 2, _ => 3 }} {match name { X => 1, _ => 0 }}""#;
    assert_eq!(computed(constants, "String", expression).output(), "9 0.5 7 2 1\n");
}

#[test]
fn sets_of_flags_have_the_operations_of_sets() {
    let flags = "flags F = A | B\nflags F |= C\nconst AB = A | B\nfn toggled<S: flags>(a: S, b: S) -> S = (a | b) - (a & b)\n\
                 fn is_empty<S: flags>(set: S) -> Bool = set == {}";
    let sets =
        "[AB | C, AB & (B | C), AB - A - C, C | AB & A, AB.toggled(B | C), A.only_if(false), if true then {} else A]";
    assert_eq!(computed(flags, "[F]", sets).output(), "[[A, B, C], [B], [B], [A, C], [A, C], [], []]\n");
    let tests = "[AB.meets(B | C), AB.includes(B | C), AB.includes(A), C.meets(AB), is_empty(A - AB), {} == A, {AB: true}.has(B | A)]";
    assert_eq!(computed(flags, "[Bool]", tests).output(), "[true, false, true, false, true, false, true]\n");
    assert_eq!(computed(flags, "String", r#""{AB}, {A & B}, {AB.flag_count()}""#).output(), "A | B, {}, 2\n");
}

#[test]
fn a_set_of_flags_is_combined_and_shown_by_name() {
    let grammar = r#"
flags Seen = WORD | DIGITS | OTHER
attribute a: Seen, bottom-up with |, from {}
s = items:item+
item = name { out.a = WORD } | number { out.a = DIGITS }"#;
    assert_eq!(value(grammar, "1 x y"), "[WORD, DIGITS]");
    let page = with_grammar(&(TOKENS.to_owned() + grammar), "view --grammar G -", "1 x").output();
    assert!(page.contains("WORD | DIGITS"));
}

#[test]
fn folds_and_searches_go_through_a_list_in_order() {
    let list = "const L = ([1] ++ [2, 3]).push(4) ++ ([5] ++ [6])\nconst NONE: [Int] = []";
    for (expression, expected) in [
        (
            "[L.fold(0, (n, x) => 10 * n + x), L.fold(0, (n, x, i) => 10 * n + i), NONE.fold(9, (n, x) => 0)]",
            "[123456, 12345, 9]",
        ),
        ("L.filter(x => x % 2 == 0).map((x, i) => x * 10 + i)", "[20, 41, 62]"),
        (
            "[L.position(x => x > 3), L.position(x => x > 6), L.find(2, x => x > 1), L.find(0, x => x > 6)]",
            "[3, -1, 2, 0]",
        ),
        (
            "[L.any(x => x == 6), L.all(x => x < 6), NONE.any(x => true), NONE.all(x => false)].map(b => if b then 1 else 0)",
            "[1, 0, 0, 1]",
        ),
        ("range(2, 4) ++ range(4, 2) ++ range(7, 9).map((x, i) => x + 10 * i)", "[2, 3, 7, 18]"),
        (
            "let k = 100 in range(1, 3).map(x => let y = x * k in range(0, x).fold(y, (n, z) => n + z + k + parse_int(number.text(), 10)))",
            "[207, 415]",
        ),
        ("[[1, 0].position(x => 1 / x == 1), range(0, 200000).map(x => 1).fold(0, (n, x) => n + x)]", "[0, 200000]"),
        ("L.fold([], (back, x) => [x] ++ back)", "[6, 5, 4, 3, 2, 1]"),
    ] {
        assert_eq!(computed(list, "[Int]", expression).output().trim(), expected, "{expression}");
    }
}

/// Were the child taken to be in the forward, it would have no attributes when the list is empty.
#[test]
fn a_fold_holds_only_the_children_of_its_first_state() {
    let grammar = r#"
attribute a: Int, bottom-up with +, from 0
s = "times" count:number x:atom { forward range(0, parse_int(count.text(), 10)).fold(atom`0`, (all, _) => `($all $x)`) }
atom = number { out.a = parse_int(number.text(), 10) } | "(" atom+ ")""#;
    assert_eq!([value(grammar, "times 3 5"), value(grammar, "times 0 5")], ["15", "0"]);
    assert!(eval(&grammar.replace("$x", "@x"), "").rejection().contains("only a child that the forward always holds"));
}

#[test]
fn the_newer_words_are_still_names() {
    let grammar = r#"
attribute a: Int, bottom-up
fn map(range: Int, const: Int) -> Int = range + const
fn meets(flags: Int) -> Int = flags
s = flags const { let setting = 1; let fold = 2; out.a = [setting].fold(fold, (n, x) => n.map(x)).meets() }
flags = name
const = number"#;
    assert_eq!(value(grammar, "x 1"), "3");
}

#[test]
fn an_overflow_is_an_error_at_its_node() {
    let declarations = "const MAX = 4611686018427387903\nconst MIN = -MAX - 1\n\
                        fn doubled(list: [Int], times: Int) -> [Int] = range(0, times).fold(list, (all, _) => all ++ all)";
    let digits = format!("parse_int(\"{}\", 10)", "9".repeat(50));
    for expression in [
        "MAX + 1",
        "MIN - 1",
        "-MIN",
        "MIN / -1",
        "MAX * MAX",
        "shift_left(1, 62)",
        "doubled([1], 70).length()",
        &digits,
    ] {
        let errors = computed(declarations, "Int", expression).rejection();
        assert_eq!(errors, "<stdin>:1:2: error: the number is too large\n", "{expression}");
    }
    for expression in ["doubled([1], 70).position(x => false)", "range(MIN, MAX).position(x => false)"] {
        assert!(computed(declarations, "Int", expression).rejection().contains("the list is too long"), "{expression}");
    }
}

#[test]
fn an_overflow_in_a_message_is_not_shown_as_a_number() {
    let errors = ask(r#"s = name { require false else "{4611686018427387903 + 1}" }"#, "check", "x").rejection();
    assert!(errors.ends_with("its message has no value: the number is too large\n"), "{errors}");
}

#[test]
fn only_the_attributes_that_are_asked_for_are_evaluated() {
    let (grammar, input) = (include_str!("engine/demand.ag"), "2 { 3 } { 0 } 4");
    let run = |flags: &str| with_grammar(grammar, &format!("{flags} --grammar G --message-format short -"), input);
    assert_eq!(run("eval --attribute sum").output(), "9\n");
    assert_eq!(run("eval --attribute shares").output(), "[22, 33, 0, 44]\n");
    assert!(run("parse --keep sum").output().contains('9'));
    for (attribute, error) in [
        ("inverses", "1:11: error: division by zero"),
        ("late-inverses", "1:1: error: division by zero"),
        ("endless", "does not settle"),
        ("huge", "the number is too large"),
        ("round", "a circular attribute passes through this"),
    ] {
        let errors = run(&format!("eval --attribute {attribute}")).rejection();
        assert!(errors.contains(error) && errors.lines().count() == 1, "{attribute}: {errors}");
    }
}

/// Each tree has one of the two edges in `t`, and only both together would close a cycle.
#[test]
fn a_cycle_that_no_tree_has_is_no_error() {
    let grammar = r#"
attribute i: Int, top-down
attribute j: Int, top-down
attribute x: Int, bottom-up, on t
attribute y: Int, bottom-up, on t
attribute a: Int, bottom-up
s = t { t.i = t.y + 1; t.j = t.x + 1; out.a = 10 * t.x + t.y }
t = "p" { out.x = i; out.y = 1 } | "q" { out.x = 5; out.y = j }"#;
    assert_eq!([value(grammar, "p"), value(grammar, "q")], ["21", "56"]);
}
