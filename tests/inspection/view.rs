//! `view`, as far as it can be judged with no browser.

use crate::Folder;
use crate::support::{run, secateur};
use serde_json::Value;

fn data(page: &str) -> Value {
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

/// The number and the text of each line that a page shows.
fn lines(page: &str) -> Vec<(u64, String)> {
    let text = |line: &Value| line[2].as_array().unwrap().iter().map(|piece| piece.as_str().unwrap()).collect();
    data(page)["lines"].as_array().unwrap().iter().map(|line| (line[0].as_u64().unwrap(), text(line))).collect()
}

const FUNCTIONS: &str =
    "#include \"own.h\"\nint g(T f);\nint f(void) {\n  return (T)-1;\n}\nint g(T f) { return f; }\n";

#[test]
fn the_page_has_the_users_own_code_and_can_be_narrowed() {
    let folder = Folder::new();
    folder.file("own.h", "typedef int T;\nstatic int h(void) { return 0; }\n");
    let source = folder.file("a.c", FUNCTIONS);
    let shown = |flags: &[&str]| lines(&secateur(&[&["view", &source], flags].concat(), "").output());
    let numbers = |flags: &[&str]| shown(flags).into_iter().map(|line| line.0).collect::<Vec<_>>();
    assert_eq!(numbers(&[]), [2, 3, 4, 5, 6]);
    assert_eq!(numbers(&["--function", "f"]), [3, 4, 5]);
    assert_eq!(numbers(&["--function", "g"]), [6]);
    assert_eq!(numbers(&["--lines", "4-5"]), [4, 5]);
    assert_eq!(shown(&["--function", "h"]), [(2, "static int h(void) { return 0; }".to_owned())]);
    for flags in [["--function", "T"], ["--lines", "70-80"], ["--lines", "5-4"], ["-o", &source]] {
        assert_eq!(secateur(&[&["view", &source], &flags[..]].concat(), "").status, 2, "{flags:?}");
    }
    assert_eq!(std::fs::read_to_string(&source).unwrap(), FUNCTIONS);
}

#[test]
fn source_text_stays_text() {
    let source = r#"char *s = "</script><!--<img src=x>\"]; x [label=\\ &amp; /* data */";"#;
    let page = run("view --no-cpp -", source).output();
    assert_eq!(lines(&page), [(1, source.to_owned())]);
    assert_eq!((page.matches("</script>").count(), page.contains("<img"), page.contains("<!--")), (2, false, false));
    let graph = run("view --format dot --no-cpp -", r#"char *s = "\"]; x [a=\\ &amp;";"#).output();
    assert!(graph.contains(r#"[label="\"\\\"]; x [a=\\\\ &amp;amp;\"""#), "{graph}");
}

#[test]
fn the_graph_tells_kept_cut_and_failed_apart_by_shape() {
    let graph = run("view --format dot --lines 7 samples/cells.c", "").output();
    let line = |label: &str| graph.lines().find(|line| line.contains(&format!("[label=\"{label}"))).unwrap();
    assert!(line("block-item\"").contains("shape=diamond, style=filled, fillcolor=yellow"), "{graph}");
    assert!(line("multiplicative-expression").contains("dashed") && !line("pointer-declarator").contains("style"));
    assert!(line("identifier-expression\\n`cell` names a type here").contains("octagon"));
}

#[test]
fn a_file_with_errors_still_gets_its_page() {
    let folder = Folder::new();
    let page = folder.file("page.html", "old");
    assert!(
        secateur(&["view", "--no-cpp", "-", "-o", &page], "int n;\nn x;\nint = ;")
            .rejection()
            .contains("does not name a type")
    );
    let notes = data(&std::fs::read_to_string(page).unwrap())["texts"].to_string();
    assert!(notes.contains("`n` does not name a type here") && notes.contains("expected"), "{notes}");
    assert_eq!(lines(&run("view --no-cpp -", "").output()), []);
}

#[test]
fn readings_that_multiply_make_a_page_of_bounded_size() {
    let page = run("view --no-cpp -", &format!("typedef int T; int x;\nint y = {}x;", "(T)-(x)-".repeat(10))).output();
    assert!(page.len() < 20 << 20 && page.contains("\"fate\":\"cut\""), "{}", page.len());
}

#[test]
fn a_reading_has_values_past_the_place_where_it_was_cut() {
    let folder = Folder::new();
    let grammar = folder.file(
        "cut.ag",
        "attribute given: Int, top-down, from 0\nattribute value: Int, bottom-up, from 0
top = [kept] \"x\" | [cut] leaf { require given > 0 else \"no\"; leaf.given = 600; out.value = leaf.value + 7 }
leaf = \"x\" { out.value = given + 50 }",
    );
    let texts = data(&secateur(&["view", "--grammar", &grammar, "-"], "x").output())["texts"].clone();
    for value in ["fails", "600", "650", "657"] {
        assert!(texts.as_array().unwrap().contains(&value.into()), "no {value} in {texts}");
    }
}
