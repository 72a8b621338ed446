use crate::{Folder, assert_refused, finish};
use serde_json::Value;
use std::collections::BTreeMap;

fn project() -> Folder {
    let folder = Folder::new().with("src/own.h", "typedef int cell;\n").with("src/notes.txt", "no C");
    for index in 0..6 {
        folder.write(&format!("src/{index}/same.c"), format!("#include \"../own.h\"\ncell n{index};\n"));
    }
    folder
}

/// Each input's record without its time, and its result.
fn results(folder: &Folder, out: &str) -> Vec<(Value, String)> {
    let result = |mut record: Value| {
        record["time_ms"].take().as_f64().unwrap();
        let text = folder.read(&format!("{out}/{}", record["output"].as_str().unwrap()));
        (record, text)
    };
    folder.report(out).into_iter().map(result).collect()
}

#[test]
fn each_result_is_that_of_its_own_command() {
    let folder = project();
    for (emit, command) in [("facts", "facts"), ("tree", "parse"), ("tree --format json", "parse --format json")] {
        assert!(
            folder.run(&format!("batch src --out out --emit {emit}")).output().starts_with("6 files: 6 ok, 0 failed")
        );
        for (record, text) in results(&folder, "out") {
            assert_eq!(text, folder.run(&format!("{command} {}", record["file"].as_str().unwrap())).output());
        }
    }
}

#[test]
fn saved_forests_are_inputs_too() {
    let folder = project();
    for line in ["src --out saved --emit forest", "saved --out later --emit facts", "src --out direct --emit facts"] {
        folder.run(&format!("batch {line}")).output();
    }
    let [later, direct] = ["later", "direct"]
        .map(|out| results(&folder, out).into_iter().map(|result| result.1).collect::<std::collections::BTreeSet<_>>());
    assert!(later == direct && later.len() == 6);
    for _ in 0..2 {
        assert!(folder.run("batch src --out src --emit forest").output().starts_with("6 files"));
    }
}

#[test]
fn one_bad_file_never_stops_the_rest() {
    let folder = Folder::new().with("a.i", "int n = ;").with("b.c", "#include \"gone.h\"\n").with("c.forest", "junk");
    folder.write("d.i", [0xff, 0, 7, 0x80].repeat(500));
    folder.write("e.i", "int n;");
    let run = folder.run("batch . gone.c --out out --emit facts --message-format json");
    assert!(run.status == 2 && run.out.starts_with("6 files: 1 ok, 5 failed"), "{run:?}");
    assert!(crate::json_lines(&run.errors).len() >= 5);
    let statuses: Vec<_> = folder.report("out").into_iter().map(|record| record["status"].clone()).collect();
    assert_eq!(statuses, ["errors", "preprocessor", "unreadable", "errors", "ok", "unreadable"]);
    assert_eq!(folder.run("batch a.i e.i").status, 1);
    assert_refused(folder.run("batch out"), "no C or C++ file");
}

#[test]
fn after_a_kill_the_same_command_goes_on() {
    // At the fourth file it waits for three records, kills the batch, and writes until nothing reads its output.
    let script = r#"echo >> calls
        case "$*" in */3/*) if rm armed 2>/dev/null; then
            for _ in $(seq 3000); do [ "$(wc -l < out/report.jsonl)" -lt 3 ] || break; sleep 0.01; done
            kill -9 "$(cat pid)"
            for _ in $(seq 3000); do echo || break; sleep 0.01; done
            exit
        fi; esac
        exec cc "$@""#;
    let folder = project().with("counting-cc", script).with("armed", "");
    let command = |out: &str| {
        let mut command = folder
            .shell_command(&format!("echo $$ > pid; exec $0 batch src -j 1 --cpp system --emit facts --out {out}"));
        command.env("CC", "sh counting-cc").env("XDG_CACHE_HOME", folder.path("cache"));
        command
    };
    assert_eq!(command("out").output().unwrap().status.code(), None);
    assert_eq!(folder.report("out").len(), 3);
    folder.write("out/report.jsonl", folder.read("out/report.jsonl") + "{\"file\":\"cut sh");
    assert!(finish(&mut command("out")).output().starts_with("6 files: 6 ok (3 already done)"));
    // One call is for the profile.
    assert_eq!(folder.read("calls").len(), 1 + 4 + 3);
    finish(&mut command("plain")).output();
    assert_eq!(results(&folder, "out"), results(&folder, "plain"));
}

#[test]
fn a_result_is_made_again_when_anything_under_it_changes() {
    let folder = project();
    let kept = |flags: &str| {
        let summary = folder.run(&format!("batch src --out out --emit facts {flags}")).output();
        summary.split_once('(').map_or(0, |(_, rest)| rest[..1].parse().unwrap())
    };
    assert_eq!([kept(""), kept("-j 1"), kept("-DA"), kept("")], [0, 6, 0, 0]);
    folder.write("src/0/same.c", "int changed;");
    std::fs::remove_file(folder.path("out").join(folder.report("out")[1]["output"].as_str().unwrap())).unwrap();
    assert_eq!(kept(""), 4);
    folder.write("src/own.h", "typedef long cell;\n");
    assert_eq!((kept(""), folder.report("out").len()), (1, 6));
}

#[test]
fn shards_make_up_the_plain_run() {
    let folder = project();
    folder.run("batch src --emit facts --out plain").output();
    let at_once = "for i in 1 2 3 4; do $0 batch src --emit facts --out shared --shard $i/4 & done; wait";
    assert_eq!(folder.shell(at_once).output().lines().count(), 4);
    assert_eq!(results(&folder, "shared"), results(&folder, "plain"));
    let mut apart = BTreeMap::new();
    for part in 0..2 {
        folder.run(&format!("batch src --emit facts --out {part} --shard {part}/2")).output();
        assert_eq!(folder.report(&part.to_string()).len(), 3);
        apart.extend(results(&folder, &part.to_string()).into_iter().map(|each| (each.0["file"].to_string(), each)));
    }
    assert_eq!(apart.into_values().collect::<Vec<_>>(), results(&folder, "plain"));
    for shard in ["3/2", "1/0", "1", "a/b"] {
        assert_eq!(folder.run(&format!("batch src --shard {shard}")).status, 2);
    }
}

#[test]
fn a_full_disk_ends_the_run_and_leaves_no_half_result() {
    let folder = Folder::new().with("a.i", include_str!("files/list.c"));
    assert_refused(folder.shell("trap '' XFSZ; ulimit -f 1; $0 batch a.i --out out --emit facts"), "cannot write");
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
    assert_eq!(folder.read("out/report.jsonl"), "");
}
