//! The GLR parser against the list of all parses.

use crate::random::{Grammar, compile, inputs};
use secateur_runtime::forest::{Forest, Nodes, Ref};
use secateur_runtime::ids::ProductionId;
use secateur_runtime::language::Language;
use secateur_runtime::parser::{Input, Parser, ParserOptions};

fn unfold(language: &Language, nodes: Nodes<'_>, node: Ref) -> Vec<String> {
    match nodes.production(node) {
        ProductionId::TOKEN | ProductionId::POSITION => vec![String::new()],
        ProductionId::AMBIGUITY => nodes.children(node).flat_map(|child| unfold(language, nodes, child)).collect(),
        production => {
            let extend = |fronts: Vec<String>, child| {
                let backs = unfold(language, nodes, child);
                fronts.iter().flat_map(|front| backs.iter().map(move |back| format!("{front}{back}"))).collect()
            };
            let rows = nodes.children(node).fold(vec![String::new()], extend);
            rows.iter().map(|row| format!("{}({row})", language.syntax.productions[production].kind)).collect()
        }
    }
}

fn parses(language: &Language, text: &str, options: ParserOptions) -> Vec<String> {
    let (tokens, arena) = (secateur_runtime::lexer::lex(&language.lexicon, 0, text.as_bytes()), bumpalo::Bump::new());
    let (mut parser, mut forest, mut errors) = (Parser::new(options), Forest::new(&arena), Vec::new());
    let input = Input { language, text: text.as_bytes(), tokens: &tokens, saved: None };
    let root = parser.parse(input, language.syntax.start, tokens.all(), &mut forest, &mut errors);
    let mut trees = if errors.is_empty() { unfold(language, forest.nodes(), root) } else { Vec::new() };
    trees.sort();
    trees
}

#[test]
fn the_forest_holds_every_parse_once() {
    let (mut ambiguous, mut hidden) = (0, 0);
    for seed in 0..300 {
        let grammar = Grammar::new(&mut fastrand::Rng::with_seed(seed));
        let text = grammar.text("", |_| String::new());
        let Ok(compiled) = compile(&text, Default::default()) else { continue };
        hidden += usize::from(grammar.has_hidden_left_recursion());
        for input in inputs(4) {
            let Some(trees) = grammar.parses(&input) else { continue };
            let mut expected: Vec<String> = trees.iter().map(ToString::to_string).collect();
            expected.sort();
            ambiguous += usize::from(expected.len() > 1);
            for (hybrid, lookahead) in [(true, true), (true, false), (false, false)] {
                assert_eq!(
                    parses(
                        &compiled.language,
                        &input,
                        ParserOptions {
                            lr_fast_path: hybrid,
                            conflict_lookahead: lookahead,
                            ..ParserOptions::default()
                        }
                    ),
                    expected,
                    "`{input}` in\n{text}"
                );
            }
        }
    }
    assert!(ambiguous > 200 && hidden > 5, "{ambiguous} ambiguous inputs, {hidden} hidden left recursions");
}
