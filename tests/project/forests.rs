use crate::{Folder, assert_refused};

const LIST: &str = include_str!("files/list.c");
const SUMS: &str = include_str!("files/sums.ag");

fn assert_same(folder: &Folder, command: &str, source: &str, forest: &str) {
    assert_eq!(folder.run(&format!("{command} {forest}")), folder.run(&format!("{command} {source}")), "{command}");
}

/// Gives changed bytes their checksum.
fn reseal(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len() - 4);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[test]
fn every_command_gives_the_same_for_a_saved_forest() {
    let text = format!("#pragma first\n{LIST}void g(size a) {{ it\\\nem * b; a * b; (size)(a) + (a)(b); }}\n");
    let folder = Folder::new().with("a.i", &text).with("b.c", &text);
    for source in ["a.i", "b.c"] {
        folder.run(&format!("forest {source} -o x.forest")).output();
        for command in ["facts", "parse --format json", "parse --forest", "print --explicit", "parse --keep shape"] {
            assert_same(&folder, command, source, "x.forest");
        }
    }
    assert_eq!(folder.shell("$0 forest a.i -o - | $0 facts -").output(), folder.run("facts a.i").output());
}

#[test]
fn errors_and_the_dialect_are_saved_too() {
    let folder = Folder::new().with("a.i", "int n;\nint f(void) { n m; }\nint g(void) { return 1 }\n");
    assert!(folder.run("forest a.i -o a.forest").rejection().contains("expected `;`"));
    assert_same(&folder, "facts", "a.i", "a.forest");
    folder.write("a.i", "int inline;");
    folder.run("forest --std=c89 a.i -o any-name").output();
    assert!(folder.run("facts any-name").output().contains("\"inline\""));
}

#[test]
fn a_forest_opens_after_the_grammar_has_grown() {
    // New tokens and productions come before the old ones, and a unit production gets a rule and so a node.
    let grown =
        SUMS.replace("\nitem =", "\ntoken word = /[a-z]+/\nother = word\nitem =").replace("= sum |", "= other | sum |");
    let grown = grown.replace("term = atom", "term = atom { out.total = atom.total + 1 }");
    let folder = Folder::new().with("old.ag", SUMS).with("new.ag", grown).with("text", "1 + 2 + 3, ! { 4, {} }");
    for (saver, loader, total) in [("old", "new", "28\n"), ("new", "old", "24\n")] {
        folder.run(&format!("forest --grammar {saver}.ag text -o x.forest")).output();
        assert_eq!(folder.run(&format!("eval --attribute total --grammar {loader}.ag x.forest")).output(), total);
        assert_same(&folder, &format!("parse --grammar {loader}.ag"), "text", "x.forest");
    }
}

#[test]
fn it_is_the_saved_forest_that_is_resolved() {
    let folder = Folder::new().with("old.ag", SUMS).with("text", "1 + 2");
    folder.write("new.ag", format!("{SUMS}\nsum |= [other-sum] atom \"+\" atom\n"));
    folder.run("forest --grammar old.ag text -o x.forest").output();
    assert!(folder.run("check --grammar new.ag text").rejection().contains("2 readings"));
    folder.run("check --grammar new.ag x.forest").output();
}

#[test]
fn files_of_version_1_still_open() {
    let folder = Folder::new().with("sums.ag", SUMS).with("sums.forest", include_bytes!("files/sums-1.forest"));
    assert_eq!(folder.run("eval --attribute total --grammar sums.ag sums.forest").output(), "24\n");
    folder.write("list.forest", include_bytes!("files/list-1.forest"));
    assert_same(&folder.with("list.c", LIST), "facts --no-cpp", "list.c", "list.forest");
}

#[test]
fn a_damaged_or_foreign_file_is_a_clear_error() {
    let whole = include_bytes!("files/sums-1.forest").to_vec();
    let folder = Folder::new().with("sums.ag", SUMS).with("x.forest", &whole);
    assert_refused(folder.run("check x.forest"), "saved with --grammar sums.ag");
    assert_refused(folder.run("check --grammar c x.forest"), "does not fit this grammar");
    let changed =
        |at: usize| whole.iter().enumerate().map(|(index, byte)| byte ^ (u8::from(index == at) << 1)).collect();
    for (bytes, words) in [
        (b"int n;".to_vec(), "not a saved forest"),
        (Vec::new(), "not a saved forest"),
        (whole[..10].to_vec(), "damaged"),
        (whole[..whole.len() - 1].to_vec(), "damaged"),
        (changed(whole.len() / 2), "checksum"),
        (reseal(changed(8)), "version 3"),
        (reseal(whole[..whole.len() - 20].to_vec()), "damaged"),
    ] {
        folder.write("x.forest", bytes);
        assert_refused(folder.run("check --grammar sums.ag x.forest"), words);
    }
}

#[test]
fn a_failed_save_loses_nothing() {
    let folder = Folder::new().with("a.i", LIST).with("x.forest", "earlier");
    assert_refused(folder.shell("trap '' XFSZ; ulimit -f 0; $0 forest a.i -o x.forest"), "x.forest");
    assert_refused(folder.run("forest a.i -o ./a.i"), "would replace the input");
    assert_eq!((folder.read("x.forest"), folder.read("a.i")), ("earlier".to_owned(), LIST.to_owned()));
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
}
