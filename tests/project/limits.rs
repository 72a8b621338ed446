use crate::{Folder, assert_refused};

/// Each way to nest, as the text before, around and after the innermost part.
const NESTINGS: [[&str; 5]; 7] = [
    ["int n = ", "(", "1", ")", ";"],
    ["int n = ", "- ", "1", "", ";"],
    ["int ", "(*", "p", ")", ";"],
    ["int n = ", "{", "1", "}", ";"],
    ["void f(void) ", "{", "", "}", ""],
    ["void f(int n) {", "if (n) ; else ", ";", "", "}"],
    ["", "struct { ", "int n;", "} m;", ""],
];

fn nested([before, open, inner, close, after]: [&str; 5], depth: usize) -> String {
    [before, &open.repeat(depth), inner, &close.repeat(depth), after].concat()
}

#[test]
fn deep_text_is_resolved_on_a_small_stack() {
    for nesting in NESTINGS {
        let folder = Folder::new().with("a.i", nested(nesting, 4000));
        for command in ["facts", "print", "parse --format json", "forest -o a.forest"] {
            folder.shell(&format!("ulimit -s 1024; $0 {command} a.i > /dev/null")).output();
        }
        folder.run("check a.forest").output();
    }
}

#[test]
fn deeper_text_is_refused_under_a_memory_cap() {
    let folder = Folder::new().with("a.i", nested(NESTINGS[4], 3_000_000));
    assert!(folder.shell("ulimit -v 2000000; $0 check -j 2 a.i").rejection().contains("nested too deeply"));
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_a_clear_error() {
    let folder = Folder::new().with("a.i", ";".repeat(60 << 20));
    assert_refused(folder.shell("ulimit -v 200000; $0 check -j 1 a.i"), "out of memory");
}

#[test]
#[ignore = "it takes half a minute without optimization"]
fn a_forest_that_outgrows_its_limit_is_refused() {
    let folder =
        Folder::new().with("all.ag", "token x = /x/\nall = x | left:all right:all\n").with("text", "x".repeat(1000));
    assert!(
        folder.shell("ulimit -v 2000000; $0 check --grammar all.ag text").rejection().contains("too many readings")
    );
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let folder = Folder::new();
    for name in ["a.i", "a.c", "a.forest"] {
        std::fs::File::create(folder.path(name)).unwrap().set_len((256 << 20) + 1).unwrap();
        assert_refused(folder.run(&format!("check {name}")), "longer than the limit of 256 MiB");
    }
}

#[test]
fn a_closed_pipe_is_silent() {
    let folder = Folder::new().with("a.i", include_str!("files/list.c").repeat(100));
    for command in ["facts", "print", "parse", "parse --forest", "forest -o -", "batch"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        crate::finish(folder.command(&format!("{command} a.i")).stdout(writer)).output();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::new().with("a.i", "int n;");
    for command in ["facts", "print", "parse", "forest -o -", "batch", "check --stats"] {
        assert_refused(folder.shell(&format!("$0 {command} a.i > /dev/full")), "No space left");
    }
}
