//! Visiting an input a chunk at a time against visiting its whole forest.

use crate::random::compile;
use fastrand::Rng;
use secateur_inspect::Interpreter;
use secateur_runtime::evaluation::{Evaluator, Request, resolve};
use secateur_runtime::ids::AttributeId;
use secateur_runtime::language::{Goal, Language};
use secateur_runtime::parser::{Input, ParserOptions};
use secateur_runtime::tree::{Address, Tree};
use secateur_runtime::value::Datum;

const TOKENS: &str = "skip /\\s+/\ntoken name = /[a-z]+/\nbrackets \"{\" \"}\"\n";

#[derive(Debug, PartialEq)]
struct Outcome {
    tree: String,
    errors: Vec<String>,
    values: Vec<Datum>,
}

fn show(language: &Language, tree: &Tree, node: Address) -> String {
    if let Some(token) = node.node.as_token() {
        return format!("{token:?} ");
    }
    let kept: Vec<_> = tree.kept(node).iter().map(|kept| &kept.value).collect();
    let children = tree.children(&language.syntax, node);
    let children: String = children.into_iter().map(|(_, child)| show(language, tree, child)).collect();
    format!("{}{kept:?}({children})", language.syntax.productions[tree.production(node)].kind)
}

/// Holds a text in short chunks to the same as a whole. Says if it was streamed, and counts its errors.
fn compare(language: &Language, evaluator: &dyn Evaluator, keep: &[AttributeId], text: &str) -> (bool, usize) {
    let tokens = secateur_runtime::lexer::lex(&language.lexicon, language.lexicon.default_features, text.as_bytes());
    let input = Input { language, text: text.as_bytes(), tokens: &tokens, saved: None };
    let run = |goal, chunk_tokens| {
        let (parser_options, keep) =
            (ParserOptions { chunk_tokens, ..ParserOptions::default() }, if goal == Goal::All { keep } else { &[] });
        let (resolution, values) =
            resolve(Request { goal, parser_options, keep, ..Request::new(input, evaluator) }, |root| {
                root.iter().map(|&(id, value)| Datum::new(input, language.semantics.attributes[id].ty, value)).collect()
            });
        let errors = resolution.errors.iter().map(|error| format!("{error:?}")).collect();
        let tree = show(language, &resolution.tree, resolution.tree.root());
        (Outcome { tree, errors, values }, resolution.statistics.streamed)
    };
    let mut result = (true, 0);
    for goal in [Goal::Prune, Goal::All] {
        let (whole, streamed) = run(goal, usize::MAX);
        assert!(!streamed);
        for chunk_tokens in [1, 5] {
            let (outcome, streamed) = run(goal, chunk_tokens);
            assert_eq!(outcome, whole, "{goal:?}, in chunks of {chunk_tokens}:\n{text}");
            result = (result.0 && streamed, whole.errors.len());
        }
    }
    result
}

/// The same for a small grammar, with its attribute `a` kept.
fn comparer(grammar: &str) -> impl Fn(&str) -> (bool, usize) + use<> {
    let interpreter = Interpreter::new(compile(&(TOKENS.to_owned() + grammar), Default::default()).ok().unwrap());
    move |text| {
        let language = &interpreter.compiled().language;
        compare(language, &interpreter, &Vec::from_iter(language.semantics.attribute("a")), text)
    }
}

fn files(folder: &str) -> impl Iterator<Item = String> + use<> {
    let folder = std::fs::read_dir(format!("{}/tests/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    folder.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap())
}

#[test]
fn c_gives_the_same_in_chunks() {
    let compare = |text: String| compare(&secateur_c::LANGUAGE, &secateur_c::Generated, &[], &text);
    files("c/accept").for_each(|text| assert_eq!(compare(text), (true, 0)));
    assert!(files("c/reject").map(compare).any(|(streamed, errors)| streamed && errors > 0));
}

#[cfg(feature = "cxx")]
#[test]
fn cxx_gives_the_same_in_chunks() {
    let compare = |text: String| compare(&secateur_cxx::LANGUAGE, &secateur_cxx::Generated, &[], &text);
    files("cxx/accept").for_each(|text| assert_eq!(compare(text), (true, 0)));
    files("cxx/reject").chain(files("cxx/undecided")).for_each(|text| assert!(compare(text).1 > 0));
}

const DECLARATIONS: &str = r#"
attribute known: [Name], left-to-right, from []
attribute a: Int, bottom-up with +, from 0
recover item after ";"
s = items:item+ { require items.known != [] else "nothing is declared" }
item
  = "let" name ";" { out.known = known ++ [name] }
  | [use] name ";" { require known.contains(name) else "unknown"; out.a = 1 }
  | "do" deferred block { out.known = known }
  | "twice" body:deferred block { forward `do { $body $body }` }
block = "{" (item | block)* "}""#;

#[test]
fn a_stream_goes_on_after_an_error_that_an_item_recovers_from() {
    let compare = comparer(DECLARATIONS);
    assert_eq!(compare("let x; x; y; let y; y; z; x;"), (true, 2));
}

#[test]
fn a_stream_is_given_up_at_a_syntax_error() {
    let compare = comparer(DECLARATIONS);
    assert_eq!(compare("let x; do { x; } twice { x; } x; let let; y;"), (false, 2));
    assert_eq!(compare("let x; do { x; } do { let let; } twice { x; } y;"), (true, 2));
}

#[test]
fn a_stream_is_given_up_if_the_root_fails() {
    assert_eq!(comparer(DECLARATIONS)("do { } do { } do { let x; }"), (false, 1));
}

#[test]
fn a_deferred_child_can_wait_for_a_later_chunk() {
    let compare = comparer(
        r#"
attribute names: [Name], bottom-up with ++, from [], on item
attribute all: [Name], top-down
attribute a: Int, bottom-up with +, from 0
s = items:item+ { items.all = items.names }
item = name body:deferred block { out.names = [name] }
block = "{" name "}" { require all.contains(name) else "no `{name}`"; out.a = 1 }"#,
    );
    assert_eq!(compare("f { h } g { i } h { f }"), (true, 1));
}

#[test]
fn readings_that_cut_the_items_differently_give_the_same() {
    let compare = comparer(
        r#"
attribute a: Int, left-to-right, from 0
s = items:item+
item
  = [one] "x" { require a % 3 != 1 else "no one"; out.a = a + 1 }
  | [two] "x" "y" { require a % 2 == 0 else "no two"; out.a = a + 2 }
  | [other] "y" { require a % 2 == 0 else "no other"; out.a = a + 1 }
  | [stop] ";" { out.a = 0 }"#,
    );
    let (rng, mut seen) = (&mut Rng::with_seed(1), std::collections::HashSet::new());
    for _ in 0..400 {
        let text: String = (0..8).map(|_| ["x ", "y ", "; ", "; "][rng.usize(..4)]).collect();
        let (streamed, errors) = compare(&text);
        seen.insert((streamed, errors > 0));
    }
    assert!([(true, false), (false, false), (false, true)].iter().all(|case| seen.contains(case)), "{seen:?}");
}
