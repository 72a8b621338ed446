use crate::Folder;
use secateur::{Datum, Error, Grammar, Options, Source, Unit};

#[test]
fn a_file_is_preprocessed_and_walked() {
    let folder =
        Folder::new().with("inc/own.h", "typedef KIND cell;\n").with("a.c", "#include <own.h>\n\ncell *p[2];\n");
    let (grammar, include) = (Grammar::c(), format!("-I{}", folder.path("inc").display()));
    let source = Source::preprocess(folder.path("a.c"), &grammar, &[&include, "-DKIND=long"]).unwrap();
    let unit = grammar.resolve(source, &Options::new().keep("shape").facts(true)).unwrap();
    let declarator = unit.root().descendants().find(|node| node.kind() == "pointer-declarator").unwrap();
    assert_eq!((declarator.label(), &*declarator.child("inner").unwrap().text()), (Some("declarator"), "p[2]"));
    assert_eq!(&unit.source().text()[declarator.span().unwrap()], b"*p[2]");
    assert_eq!(declarator.location().map(|place| (place.line, place.column)), Some((3, 6)));
    assert_eq!(declarator.attribute("shape"), Some(&Datum::Record("Array".to_owned(), Vec::new())));
    let facts: Vec<_> = unit.facts().collect();
    assert_eq!((facts[1].kind(), facts[1].target()), ("uses-type", Some(facts[0].offset())));
}

#[test]
fn errors_are_values() {
    let (grammar, folder) = (Grammar::c(), Folder::new().with("a.c", "\n#error stop\n"));
    let unit = grammar.resolve(Source::new("a.i", "int n;\nn m;").unwrap(), &Options::new()).unwrap();
    let [error] = &unit.diagnostics()[..] else { panic!("{:?}", unit.diagnostics()) };
    assert_eq!((error.location.line, error.notes[0].location.as_ref().unwrap().span.clone()), (2, 4..5));
    let stopped = Source::preprocess(folder.path("a.c"), &grammar, &[""; 0]);
    assert!(matches!(stopped, Err(Error::Preprocessor(errors)) if errors[0].location.line == 2));
    assert!(matches!(Source::read(folder.path("gone.i")), Err(Error::Read(..))));
}

#[test]
fn the_callers_pool_gives_the_same_result() {
    let (grammar, text) = (Grammar::c(), include_str!("files/list.c").repeat(200));
    let facts = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let unit = pool.install(|| grammar.resolve(Source::new("a.i", &*text).unwrap(), &Options::new().facts(true)));
        unit.unwrap().facts().map(|fact| (fact.offset(), fact.target())).collect::<Vec<_>>()
    };
    assert!(facts(1) == facts(3) && facts(2).len() > 10_000);
}

#[test]
fn a_unit_outlives_its_grammar_and_goes_to_another_thread() {
    fn is_shareable<T: Send + Sync + std::panic::RefUnwindSafe + 'static>(value: T) -> T {
        value
    }
    let unit: Unit<'static> = {
        let grammar = Grammar::load(&["grammars/examples/binary-fraction.ag"]).unwrap();
        is_shareable(grammar.resolve(Source::new("a", ".11").unwrap(), &Options::new().result("value")).unwrap())
    };
    let read = move || (unit.result("value").cloned(), unit.root().text().into_owned());
    assert_eq!(std::thread::spawn(read).join().unwrap(), (Some(Datum::Float(0.75)), ".11".to_owned()));
}
