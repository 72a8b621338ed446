//! Files that share the work on their headers give what each gives alone.

mod random;

use crate::Folder;
use secateur::{Options, Project};
use serde_json::Value;
use std::collections::BTreeMap;

/// Each input's record and result, and all messages in order of their text.
fn batch(folder: &Folder, files: &[String], flags: &str) -> (BTreeMap<String, (Value, String)>, Vec<String>) {
    _ = std::fs::remove_dir_all(folder.path("out"));
    let run = folder.run(&format!("batch -p . {} --out out --message-format json {flags}", files.join(" ")));
    let result = |mut record: Value| {
        record["time_ms"].take();
        let bytes = record["output"].as_str().map(|name| std::fs::read(folder.path("out").join(name)).unwrap());
        (record["file"].to_string(), (record, bytes.unwrap_or_default().escape_ascii().to_string()))
    };
    let mut messages: Vec<String> = run.errors.lines().map(str::to_owned).collect();
    messages.sort();
    (folder.report("out").into_iter().map(result).collect(), messages)
}

fn statistics(folder: &Folder, line: &str) -> Value {
    serde_json::from_str(&folder.run(&format!("{line} --stats=json")).out).unwrap()
}

fn random_projects(is_cxx: bool) {
    let seeds = std::env::var("SEEDS").map_or(12, |count| count.parse().unwrap());
    let mut reused = [0; 3];
    for seed in 0..seeds {
        let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(seed));
        let mut files = random::write(&folder, &mut rng, is_cxx);
        let emit = ["--emit facts --macros", "--emit tree --format json", "--emit forest"][seed as usize % 3];
        let alone = batch(&folder, &files, &format!("{emit} --without reuse"));
        for threads in [1, 3] {
            let shared = batch(&folder, &files, &format!("{emit} -j {threads}"));
            alone.0.iter().for_each(|(file, own)| assert_eq!(*own, shared.0[file], "seed {seed}, {file}"));
            assert_eq!(alone.1, shared.1, "seed {seed}");
            rng.shuffle(&mut files);
        }
        let counts = statistics(&folder, "batch -j1 compile_commands.json");
        for (sum, name) in reused.iter_mut().zip(["reused_preprocess", "reused_parse", "reused_prune"]) {
            *sum += counts[name].as_u64().unwrap();
        }
    }
    assert!(reused.iter().all(|&count| count > 1000), "too little was reused: {reused:?}");
}

#[test]
fn random_projects_of_c_give_the_same_output() {
    random_projects(false);
}

#[cfg(feature = "cxx")]
#[test]
fn random_projects_of_cxx_give_the_same_output() {
    random_projects(true);
}

/// Each header declares what the other does too: a namespace, a class, a typedef, overloads and a member.
#[cfg(feature = "cxx")]
#[test]
fn cxx_shares_its_pruning_in_any_order_of_headers() {
    let folder = Folder::new();
    for own in ["a", "b"] {
        let class = |number| {
            format!(
                "struct {own}{number} {{ size_t size(); pair<int> *p; }};\nvoid swap({own}{number} &, {own}{number} &);\n\
                 inline void turn({own}{number} &x) {{ swap(x, x); }}\n"
            )
        };
        let classes: String = (0..100).map(class).collect();
        let front = "typedef unsigned long size_t;\nnamespace lib {\ntemplate <class> struct pair;";
        folder.write(&format!("{own}.h"), format!("{front}\n{classes}}}\n"));
    }
    folder.write("1.cc", "#include \"a.h\"\n#include \"b.h\"\nint one;\n");
    folder.write("2.cc", "#include \"b.h\"\n#include \"a.h\"\nint two;\n");
    folder.write("first.h", "int first;\n");
    let counts = statistics(&folder, "check -j1 -include first.h 1.cc 2.cc");
    let figure = |name: &str| counts[name].as_u64().unwrap();
    assert!(figure("errors") == 0 && figure("reused_prune") > figure("tokens") * 49 / 100, "{counts}");
}

/// No shipped grammar asks for the numbers of tokens.
#[test]
fn a_positional_grammar_shares_its_pruning_only_after_the_same_text() {
    let module = "import c\nextend name-declarator { require token_number(here) < 5000 else \"too late\" }\n";
    let lines = |letter: &str| (0..1000).map(|line| format!("int {letter}{line};\n")).collect::<String>();
    let folder = Folder::new().with("late.ag", module).with("h.h", lines("h")).with("g.h", lines("g"));
    (1..4).for_each(|file| folder.write(&format!("{file}.c"), "#include \"h.h\"\nint own;\n"));
    folder.write("4.c", "#include \"g.h\"\n#include \"h.h\"\n");
    let line = "check -j1 --grammar late.ag --message-format short 1.c 2.c 3.c 4.c";
    let [shared, alone] = ["", "--without reuse"].map(|flag| folder.run(&format!("{line} {flag}")).errors);
    assert!(shared == alone && shared.contains("h.h:667:5: error: too late"), "{shared}");
    assert!(statistics(&folder, line)["reused_prune"].as_u64().unwrap() >= 3000);
}

fn kind_of_p(project: &Project, folder: &Folder) -> String {
    let unit = project.resolve(folder.path("a.c"), &Options::new().facts(true)).unwrap();
    unit.facts().last().unwrap().kind().to_owned()
}

#[test]
fn a_project_sees_a_changed_header_and_one_that_hides_it() {
    let folder = Folder::new().with("far/n.h", "typedef int N;").with("inner.h", "#include <n.h>\n");
    folder.write("a.c", "#include \"inner.h\"\nvoid f(int p) { { N * p; } }");
    let flags = ["near", "far"].map(|name| format!("-I{}", folder.path(name).display()));
    let mut project = Project::new().flags(&flags).unwrap();
    assert_eq!([kind_of_p(&project, &folder), kind_of_p(&project, &folder)], ["declares-variable"; 2]);
    // The size is the same, and on a coarse clock so is the time.
    folder.write("far/n.h", "extern  int N;");
    assert_eq!(kind_of_p(&project, &folder), "uses-value");
    folder.write("near/n.h", "typedef long N;");
    assert_eq!(kind_of_p(&project, &folder), "declares-variable");
    project.overlay(folder.path("near/n.h"), "int N;");
    assert_eq!(kind_of_p(&project, &folder), "uses-value");
}

#[test]
fn a_resumed_batch_sees_system_headers_and_one_that_hides_another() {
    let folder = Folder::new().with("far/n.h", "typedef int N;").with("a.c", "#include <n.h>\nN n;");
    folder.write("b.c", "int alone;");
    let summary = || folder.run("batch a.c b.c -isystem near -isystem far --out out --emit facts").output();
    assert!(!summary().contains("already") && summary().contains("(2 already done)"));
    folder.write("far/n.h", "typedef short N;");
    assert!(summary().contains("(1 already done)"));
    folder.write("near/n.h", "typedef long N;");
    assert!(summary().contains("(1 already done)") && summary().contains("(2 already done)"));
}

/// Twenty files, each with one of four long headers.
fn long_headers() -> Folder {
    let folder = Folder::new();
    for header in 0..4 {
        let lines =
            (0..4000).map(|line| format!("typedef int t{header}_{line}; t{header}_{line} *v{header}_{line};\n"));
        folder.write(&format!("system/{header}.h"), lines.collect::<String>());
    }
    for file in 0..20 {
        folder.write(&format!("src/{file:02}.c"), format!("#include <{}.h>\nint own{file};\n", file / 5));
    }
    folder
}

#[test]
fn past_its_limit_the_store_evicts() {
    let folder = long_headers();
    let [free, limited] =
        ["", "--reuse-limit 8"].map(|flag| statistics(&folder, &format!("check -j1 -isystem system src {flag}")));
    let figure = |counts: &Value, name: &str| counts[name].as_u64().unwrap();
    assert!(figure(&free, "store_bytes") > 8 << 20 && figure(&limited, "store_bytes") <= 8 << 20);
    assert_eq!((figure(&limited, "errors"), &limited["tokens"]), (0, &free["tokens"]));
    for stage in ["reused_preprocess", "reused_parse", "reused_prune"] {
        assert!(figure(&free, stage) > figure(&free, "tokens") * 3 / 4, "{free}");
        assert!((1..figure(&free, stage)).contains(&figure(&limited, stage)), "{limited}");
    }
}

#[test]
fn only_user_repeats_no_system_header() {
    let folder = long_headers();
    folder.run("batch -isystem system src --only user --out out --emit facts").output();
    assert!(folder.report("out").iter().all(|record| record["facts"] == 1));
}
