//! Evaluating a forest against evaluating each of its trees.

use crate::random::{Grammar, Tree, compile, inputs};
use fastrand::Rng;
use secateur_compiler::Optimizations;
use secateur_inspect::Interpreter;
use secateur_runtime::evaluation::{Request, resolve};
use secateur_runtime::ids::ProductionId;
use secateur_runtime::language::{Goal, Language};
use secateur_runtime::parser::Input;
use secateur_runtime::tree::{self, Address};

const MODULUS: i64 = 5;

/// What a production does with the attribute `state`: it adds `step` on the way to its first
/// nonterminal, and refuses one value. A threaded `state` is tested and changed on the way out.
struct Rules {
    step: i64,
    refused: Option<i64>,
}

struct Case {
    grammar: Grammar,
    rules: Vec<Rules>,
    threaded: bool,
}

impl Case {
    fn new(seed: u64, threaded: bool) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let grammar = Grammar::new(rng);
        let rules = |_| Rules { step: rng.i64(0..MODULUS), refused: rng.bool().then(|| rng.i64(0..MODULUS)) };
        Self { rules: grammar.0.iter().map(rules).collect(), grammar, threaded }
    }

    fn text(&self) -> String {
        let scheme = if self.threaded { "left-to-right" } else { "top-down" };
        self.grammar.text(&format!("attribute state: Int, {scheme}, from 1"), |index| {
            let (Rules { step, refused }, places) = (&self.rules[index], self.grammar.0[index].places());
            let last =
                places.last().filter(|_| self.threaded).map_or("state".to_owned(), |place| format!("c{place}.state"));
            let down = places.first().map(|place| format!("c{place}.state = (state + {step}) % {MODULUS};"));
            let test = refused.map(|value| format!("require {last} != {value} else \"refused\";"));
            let up = self.threaded.then(|| format!("out.state = ({last} * 2 + {step}) % {MODULUS}"));
            [down, test, up].into_iter().flatten().collect()
        })
    }

    /// The `state` after a tree, if the tree is ok.
    fn evaluate(&self, Tree(production, children): &Tree, state: i64) -> Option<i64> {
        let (Rules { step, refused }, mut last) = (&self.rules[*production], state);
        for (index, child) in children.iter().enumerate() {
            let after = self.evaluate(child, if index == 0 { (state + step) % MODULUS } else { last })?;
            last = if self.threaded { after } else { state };
        }
        (Some(last) != *refused).then_some((last * 2 + step) % MODULUS)
    }
}

#[derive(Debug, PartialEq)]
enum Verdict {
    One(String, Option<i64>),
    Several,
    None,
}

fn show(language: &Language, tree: &tree::Tree, node: Address) -> String {
    match tree.production(node) {
        ProductionId::TOKEN => String::new(),
        production => {
            let children: String = tree.places(node).map(|child| show(language, tree, child)).collect();
            format!("{}({children})", language.syntax.productions[production].kind)
        }
    }
}

fn verdict(interpreter: &Interpreter, text: &str) -> Verdict {
    let language = &interpreter.compiled().language;
    let tokens = secateur_runtime::lexer::lex(&language.lexicon, 0, text.as_bytes());
    let input = Input { language, text: text.as_bytes(), tokens: &tokens, saved: None };
    let request = Request { goal: Goal::All, ..Request::new(input, interpreter) };
    let (resolution, state) = resolve(request, |root| root.first().map(|(_, value)| value.as_int()));
    match (resolution.errors.len(), resolution.statistics.remaining) {
        (0, _) => Verdict::One(show(language, &resolution.tree, resolution.tree.root()), state),
        (_, 0) => Verdict::None,
        _ => Verdict::Several,
    }
}

/// Gives how many ambiguous inputs were pruned to one tree.
fn compare(threaded: bool, optimizations: Optimizations) -> usize {
    let mut decided = 0;
    for case in (0..200).map(|seed| Case::new(seed, threaded)) {
        let Ok(interpreter) = compile(&case.text(), optimizations).map(Interpreter::new) else { continue };
        for input in inputs(4) {
            let Some(trees) = case.grammar.parses(&input) else { continue };
            let ok: Vec<_> = trees.iter().filter_map(|tree| Some((tree, case.evaluate(tree, 1)?))).collect();
            let expected = match ok[..] {
                [] => Verdict::None,
                [(tree, state)] => Verdict::One(tree.to_string(), threaded.then_some(state)),
                _ => Verdict::Several,
            };
            let found = verdict(&interpreter, &input);
            decided += usize::from(trees.len() > 1 && matches!(found, Verdict::One(..)));
            // An outermost ambiguity is decided where it stands: a later `require` does not help it.
            let is_too_early = (threaded || expected == Verdict::None) && found == Verdict::Several && trees.len() > 1;
            assert!(
                found == expected || is_too_early,
                "{found:?}, not {expected:?}, for `{input}` in\n{}",
                case.text()
            );
        }
    }
    decided
}

#[test]
fn shared_nodes_are_evaluated_as_if_the_forest_were_unfolded() {
    assert!(compare(false, Optimizations::default()) > 30);
}

#[test]
fn no_value_flows_out_of_a_reading_that_is_cut() {
    assert!(compare(true, Optimizations::default()) > 30);
}

#[test]
fn the_same_holds_without_aliasing() {
    assert!(compare(true, Optimizations { aliasing: false, ..Default::default() }) > 30);
}
