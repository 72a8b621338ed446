//! What a grammar says about its sources, and what a source tells its rules.

use crate::random::compile;
use secateur_compiler::Optimizations;
use secateur_inspect::Interpreter;
use secateur_runtime::evaluation::{Request, resolve};
use secateur_runtime::lexer::lex;
use secateur_runtime::parser::Input;
use std::sync::Arc;

#[test]
fn a_grammar_names_its_preprocessor_and_its_features() {
    let lexicon = |text: &str| compile(text, Optimizations::default()).unwrap().language.lexicon;
    let declared = lexicon("preprocessor \"c\"\npreprocessor \"c++\"\nfeature gnu ms\ndialect d = ms\ns = \"x\"");
    assert_eq!(declared.preprocessor, "c++");
    assert_eq!(["gnu", "ms", "d"].map(|name| declared.feature(name)), [Some(1), declared.dialect("d"), None]);
    assert_eq!(lexicon("preprocessor = \"x\"").preprocessor, "");
    assert_eq!(secateur_c::LANGUAGE.lexicon.preprocessor, "c");
}

/// But for the setting, this `require` would be decided in the parser's tables.
#[test]
fn a_setting_is_read_from_the_source() {
    let grammar = r#"
attribute wide: Bool, bottom-up
s = t { require t.wide == (setting("size", 4) == 8) else "wrong width" }
t = "w" { out.wide = true } | "n" { out.wide = false }"#;
    let interpreter = Interpreter::new(compile(grammar, Optimizations::default()).unwrap());
    let errors = |text: &str, setting: Option<(&str, i64)>| {
        let language = &interpreter.compiled().language;
        let mut tokens = lex(&language.lexicon, 0, text.as_bytes());
        tokens.settings = setting.map(|(name, number)| Arc::new([(name.into(), number)].into()));
        let input = Input { language, text: text.as_bytes(), tokens: &tokens, saved: None };
        let (resolution, ()) = resolve(Request::new(input, &interpreter), |_| ());
        resolution.errors.into_iter().map(|error| error.message).collect::<String>()
    };
    assert_eq!([errors("n", None), errors("n", Some(("other", 8))), errors("w", Some(("size", 8)))], [""; 3]);
    assert_eq!([errors("w", None), errors("n", Some(("size", 8)))], ["wrong width"; 2]);
    assert_eq!(errors("w", Some(("size", i64::MAX))), "the number is too large");
}
