use super::without_compiler;
use crate::{Folder, json_lines};
use secateur::{Only, Options, Project};
use serde_json::{Value, json};

const MAIN: &str = "\
#include \"own.h\"
/* Twice a cell. */
cell  twice(cell\ta) { // at the end
    return   ADD( a,
        a) ;
}
";
const HEADER: &str = "#define ADD(x, y) ((cell)x + y)\ntypedef int cell;\n";

fn folder() -> Folder {
    Folder::new().with("a.c", MAIN).with("own.h", HEADER)
}

#[test]
fn a_fact_stands_where_its_token_is_written() {
    let facts = json_lines(&without_compiler(&folder(), "facts --only main --macros a.c").output());
    let shown = |fact: &Value| {
        let declared = &fact["declared"];
        let parts =
            [&fact["kind"], &fact["line"], &fact["column"], &fact["macro"], &declared["file"], &declared["column"]];
        parts
            .iter()
            .filter(|part| !part.is_null())
            .map(|part| part.to_string().replace('"', ""))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let expected = [
        "uses-type 3 1 own.h 13",
        "declares-function 3 7",
        "uses-type 3 13 own.h 13",
        "declares-variable 3 18",
        "uses-macro 4 14 own.h 9",
        "group 4 14 ADD",
        "cast 4 14 ADD",
        "uses-type 4 14 ADD own.h 13",
        "uses-value 4 19 a.c 18",
        "uses-value 5 9 a.c 18",
    ];
    assert_eq!(facts.iter().map(shown).collect::<Vec<_>>(), expected);
}

#[test]
fn every_node_in_json_has_its_file_and_its_ends() {
    let tree: Value = serde_json::from_str(&without_compiler(&folder(), "parse --format json a.c").output()).unwrap();
    let (mut work, mut found) = (vec![&tree], Vec::new());
    while let Some(node) = work.pop() {
        let place = json!(["file", "line", "column", "end_line", "end_column"].map(|field| &node[field]));
        assert!(!place.to_string().contains("null"), "{node}");
        if ["declaration", "function-definition", "return-statement", "group"].contains(&node["kind"].as_str().unwrap())
        {
            found.push(place);
        }
        work.extend(node["children"].as_array().into_iter().flatten().rev());
    }
    let expected = json!([["own.h", 2, 1, 2, 18], ["a.c", 3, 1, 6, 2], ["a.c", 4, 5, 5, 13], ["a.c", 4, 14, 5, 11]]);
    assert_eq!(json!(found), expected);
}

#[test]
fn an_error_shows_the_macros_and_includes_that_led_to_it() {
    let folder = Folder::new()
        .with("a.c", "\n#include \"b.h\"\n")
        .with("b.h", "#define INNER / 2\n#define OUTER 1 + INNER\nint   n = OUTER;\n");
    let errors = without_compiler(&folder, "check a.c").rejection();
    let places: Vec<_> =
        errors.lines().filter(|line| line.contains(": note: ") || line.contains(": error: ")).collect();
    let expected = [
        "b.h:3:11: error: expected expression, found `/`",
        "b.h:2:19: note: this is in the expansion of `OUTER`",
        "b.h:1:15: note: this is in the expansion of `INNER`",
        "a.c:2:1: note: that file is included here",
    ];
    assert_eq!(places, expected);
    assert!(errors.contains("3 | int   n = OUTER;\n  |           ^^^^^\n"), "{errors}");
}

#[test]
fn a_saved_forest_keeps_the_places() {
    let folder = folder();
    let commands = ["facts --macros --only user", "parse --format json --only main"];
    let run = |file| commands.map(|command| without_compiler(&folder, &format!("{command} {file}")).output());
    without_compiler(&folder, "forest a.c -o a.forest").output();
    let direct = run("a.c");
    folder.shell("rm a.c own.h").output();
    assert_eq!(run("a.forest"), direct);
    folder.write("a.forest", include_bytes!("../files/macros-2.forest"));
    let places = |facts: &str| {
        Vec::from_iter(json_lines(facts).iter().map(|own| json!([own["line"], own["column"], own["macro"]])))
    };
    assert_eq!(places(&run("a.forest")[0]), places(&direct[0]));
}

#[test]
fn the_library_reads_texts_from_memory_and_keeps_what_is_written() {
    let mut project = Project::new().flags(&["-Ivirtual", "-nostdinc"]).unwrap();
    project.overlay("virtual/own.h", HEADER);
    project.overlay("elsewhere/a.c", MAIN);
    let unit = project.resolve("elsewhere/a.c", &Options::new().facts(true).only(Only::Main)).unwrap();
    assert_eq!(unit.facts().len(), 9);
    let find = |kind| unit.root().descendants().find(|node| node.kind() == kind).unwrap();
    let statement = find("return-statement");
    assert_eq!((&*statement.written().unwrap().text, statement.macro_name()), ("return   ADD( a,\n        a) ;", None));
    assert_eq!((find("group").macro_name(), find("cast-expression").macro_name()), (Some("ADD"), Some("ADD")));
    assert_eq!(find("function-definition").comments()[0].text, "/* Twice a cell. */");
    assert!(statement.comments().is_empty());
    assert_eq!(unit.comments().map(|own| own.location.line).collect::<Vec<_>>(), [2, 3]);
    let directives: Vec<_> = unit.directives().map(|own| own.text.into_owned()).collect();
    assert_eq!(directives, ["#include \"own.h\"", "#define ADD(x, y) ((cell)x + y)"]);
    assert_eq!(unit.node_at("elsewhere/a.c", 5, 9).unwrap().text(), "a");
}

/// With a second thread, a text is resolved while it is still being made.
#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let part = include_str!("../files/list.c");
    let folder = Folder::new().with("part.h", part).with("own.h", HEADER);
    for end in [MAIN, "cell broken = ;\nint last;\n", "void open(void) {\n", "#error stop\n"] {
        folder.write("a.c", format!("#include \"own.h\"\n{}{end}", "#include \"part.h\"\n".repeat(400)));
        let run = |threads| without_compiler(&folder, &format!("facts -j{threads} a.c"));
        let alone = run(1);
        assert_eq!(alone.status, i32::from(end != MAIN));
        assert!(alone == run(2) && alone == run(4), "{end}");
    }
}
