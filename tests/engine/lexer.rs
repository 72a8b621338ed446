//! Lexing in blocks against knowing the tokens that a text was made of.

use secateur_runtime::ids::TokenId;

#[test]
fn tokens_do_not_depend_on_where_the_blocks_begin() {
    let long_comment = format!("/* {} */", "\" it's\n int x;".repeat(6000));
    let long_name = "n".repeat(70_000);
    let tokens = ["x", "int", "a_name_of_more_than_24_bytes", "0x1p-3", "\"/* \\\" */\"", "'\\''", "<<=", "...", "."];
    let gaps = [" ", "\n", "\t  ", " /* \" */ ", " // ' \n"];
    for seed in 0..4 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut text, mut expected) = (String::new(), Vec::new());
        for _ in 0..60_000 {
            let token = if rng.usize(..30_000) == 0 { &long_name } else { tokens[rng.usize(..tokens.len())] };
            expected.push(text.len()..text.len() + token.len());
            text += token;
            text += " ";
            text += if rng.usize(..20_000) == 0 { &long_comment } else { gaps[rng.usize(..gaps.len())] };
        }
        let lexicon = &secateur_c::LANGUAGE.lexicon;
        let found = secateur_runtime::lexer::lex(lexicon, lexicon.default_features, text.as_bytes());
        let spans: Vec<_> = found.all().map(|token| found.span(TokenId(token)).range()).collect();
        assert_eq!(spans.iter().zip(&expected).find(|(a, b)| a != b), None, "seed {seed}");
        assert_eq!(spans.len(), expected.len());
    }
}
