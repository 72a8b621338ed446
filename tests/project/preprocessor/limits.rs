use crate::Folder;

#[track_caller]
fn assert_limited(folder: &Folder, text: &str, words: &str) {
    folder.write("a.c", text);
    let errors = folder.shell("ulimit -v 2000000; $0 check -j2 --message-format short a.c").rejection();
    assert!(errors.contains(words) && errors.len() < 1000, "{errors}");
}

#[test]
fn an_include_cycle_is_refused() {
    let folder = Folder::new().with("a.h", "#include \"a.h\"\n#include \"a.h\"\n");
    assert_limited(&folder, "#include \"a.h\"\n", "includes itself");
}

#[test]
fn a_macro_that_doubles_itself_is_refused() {
    let levels: String = (1..=40).map(|level| format!("#define M{level} M{0} M{0}\n", level - 1)).collect();
    assert_limited(&Folder::new(), &format!("#define M0 1 +\n{levels}int n = M40 1;"), "double itself");
    let calls = format!("{}1{}", "D(".repeat(40), ")".repeat(40));
    assert_limited(&Folder::new(), &format!("#define D(a) a + a\nint n = {calls};"), "double itself");
    assert_limited(&Folder::new(), &format!("#define C(a) a##a\n#define D(a) C(a)\nint n = {calls};"), "limit");
}

#[test]
fn deep_nesting_is_refused() {
    let (open, close) = ("(".repeat(20_000), ")".repeat(20_000));
    assert_limited(&Folder::new(), &format!("#if {open}1{close}\n#endif\n"), "nested deeper");
}

#[test]
#[cfg(unix)]
fn a_device_or_a_pipe_is_not_read() {
    let folder = Folder::new();
    folder.shell("mkfifo pipe").output();
    for line in ["#include \"/dev/zero\"", "#include \"pipe\"", "#embed \"/dev/zero\"", "#embed \"pipe\""] {
        assert_limited(&folder, line, "not a regular file");
    }
}

#[test]
fn a_huge_file_is_not_embedded_or_included() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge")).unwrap().set_len(4 << 30).unwrap();
    assert_limited(&folder, "char all[] = {\n#embed \"huge\"\n};", "limit of 8 MiB");
    assert_limited(&folder, "#include \"huge\"\n", "limit");
    folder.with("a.c", "char some[] = {\n#embed \"huge\" limit(3)\n};").run("check a.c").output();
}
