//! `tools/databases.py` tries what CMake and Bear write.

use crate::{Folder, assert_refused, json_lines, utf16};
use serde_json::{Value, json};

const SOURCE: &str = "#include \"own.h\"\nint NAME;\n";

fn project() -> Folder {
    Folder::new()
        .with("src/a.c", SOURCE)
        .with("my inc/own.h", "")
        .with("build/flags.rsp", "@more.rsp\r\n-I '../my inc'")
}

/// The names that each entry declares.
fn names(folder: &Folder) -> Vec<String> {
    folder.run("batch build/compile_commands.json --out out --emit facts").output();
    let names = |record: &Value| {
        let facts = json_lines(&folder.read(&format!("out/{}", record["output"].as_str().unwrap())));
        facts.iter().map(|fact| fact["name"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    folder.report("out").iter().map(names).collect()
}

#[test]
fn each_way_to_write_a_command_gives_its_flags() {
    let folder = project().with("build/more.rsp", utf16("-DNAME=response")).with("build/first.h", "int forced;\n");
    let entry =
        |key: &str, value: Value| json!({ "directory": folder.path("build"), "file": "../src/a.c", key: value });
    let entries = json!([
        entry("command", json!("cc \"-I../my inc\" -DNAME=command -o a.o -c ../src/a.c")),
        entry("arguments", json!(["cc", "-isystem", "../my inc", "-D", "NAME=wrong", "-UNAME", "-DNAME=arguments"])),
        entry("command", json!("ccache gcc @flags.rsp -c ../src/a.c")),
        entry("command", json!("gcc @flags.rsp -UNAME -std=c89 -Wp,-DNAME=inline -o -DNAME=x")),
        entry("command", json!("clang @flags.rsp -Xclang -include-pch -Xclang a.pch -Xclang -include -Xclang first.h")),
        entry("command", json!("C:\\tools\\cl.exe /nologo \"/I../my inc\" /DNAME=microsoft /c ..\\src\\a.c")),
        entry("command", json!("CL.EXE /I\"..\\my inc\" -DNAME=upper ..\\src\\a.c")),
        entry("command", json!("cl -I \"..\\my inc\" /D NAME=bare ..\\src\\a.c")),
        entry("command", json!("cc '-I../my inc' -DNAME=posix -o a.exe ../src/a.c")),
        { "directory": "..", "file": "src/a.c", "command": "cc -Imy\\ inc -DNAME=relative", "output": "a.o" },
        { "directory": "..", "file": "start.S", "command": "cc -c start.S" },
    ]);
    let (text, expected) = (
        format!("{entries:#}"),
        "command arguments response inline forced response microsoft upper bare posix relative",
    );
    for bytes in [text.clone().into(), utf16(&text), format!("\u{feff}{}\x1a", text.replace('\n', "\r")).into()] {
        folder.write("build/compile_commands.json", bytes);
        assert_eq!(names(&folder).join(" "), expected);
    }
}

#[test]
fn nothing_that_a_database_names_is_run_or_written() {
    let folder = project().with("build/more.rsp", "-fplugin=./plugin.so -DNAME=safe").with("build/specs", "%error");
    folder.write("build/tool", "#!/bin/sh\ntouch \"$(dirname \"$0\")/ran\"\n");
    folder.shell("chmod +x build/tool; cp build/tool build/cc1").output();
    let build = folder.path("build").display().to_string();
    let command = format!(
        "{build}/tool @flags.rsp -B{build} -wrapper {build}/tool -specs={build}/specs -Xclang -load -Xclang x.so \
         -Wp,-MD,{build}/ran -MD -MF {build}/ran -o {build}/ran -save-temps -D@{build}/more.rsp ; {build}/tool"
    );
    folder.write(
        "build/compile_commands.json",
        json!([{ "directory": build, "file": "../src/a.c", "command": command }]).to_string(),
    );
    assert_eq!(names(&folder), ["safe"]);
    assert!(!folder.path("build/ran").exists());
}

#[test]
fn a_response_file_that_cannot_be_read_fails_its_entry_alone() {
    let entry = |command| json!({ "directory": ".", "file": "a.c", "command": command });
    let folder = Folder::new().with("a.c", "int n;").with("self.rsp", "@self.rsp");
    folder.write("x.json", json!([entry("cc @gone.rsp a.c"), entry("cc a.c"), entry("cc @self.rsp a.c")]).to_string());
    let run = folder.run("batch x.json --out out");
    assert!(run.status == 2 && run.errors.contains("gone.rsp") && run.errors.contains("names itself"), "{run:?}");
    let statuses: Vec<_> = folder.report("out").iter().map(|record| record["status"].clone()).collect();
    assert_eq!(statuses, ["refused", "ok", "refused"]);
}

#[test]
fn any_command_takes_a_files_flags_from_a_database() {
    let folder = project().with("src/unlisted.c", "no unit");
    let entry =
        json!({ "directory": folder.path("build"), "file": "../src/a.c", "command": "cc '-I../my inc' -DNAME=n" });
    folder.write("build/compile_commands.json", json!([entry]).to_string());
    assert_eq!(folder.run("print -p build src/a.c").output(), "int n;\n");
    assert_eq!(folder.run("print -p build/compile_commands.json -UNAME -DNAME=m src/a.c").output(), "int m;\n");
    folder.run("check -p build src").output();
    assert!(folder.run("batch -p build src").output().starts_with("1 file: 1 ok"));
    assert_refused(folder.run("check -p build src/unlisted.c"), "has no entry");
    let project = secateur::Project::new().database(folder.path("build")).unwrap();
    let [file] = project.files().collect::<Vec<_>>()[..] else { panic!() };
    assert_eq!(project.resolve(file, &Default::default()).unwrap().root().text(), "int n;");
}

#[test]
fn a_broken_database_is_a_clear_error() {
    for text in
        ["", "{}", "[{\"file\": \"a.c\"", "[1]", "[{\"directory\": \".\"}]", "[{\"file\": 3}]", "[{\"file\": \"a.c\"}]"]
    {
        assert_refused(Folder::new().with("x.json", text).run("batch x.json"), "x.json is not a compilation database");
    }
}
