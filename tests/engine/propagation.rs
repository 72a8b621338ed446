//! The propagator against equations 1 to 4 of Demaille and others.

use crate::random::{self, compile};
use fastrand::Rng;
use secateur_compiler::grammar::{Grammar, Operand, Place, Side, Target};
use secateur_compiler::modules::File;
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId};
use std::collections::BTreeSet;

type Occurrence = (SymbolId, AttributeId, Side);

/// A rule: where it stands, what it defines, and what it uses.
struct Equation {
    site: Option<(ProductionId, Place)>,
    defines: Option<Occurrence>,
    uses: Vec<Occurrence>,
    generated: bool,
}

fn equations(grammar: &Grammar) -> Vec<Equation> {
    let mut all = Vec::new();
    for id in grammar.production_ids() {
        let production = &grammar.productions[id];
        let occurrence = |operand: &Operand| match *operand {
            Operand::Attribute(place, attribute, side) => {
                Some((place, (production.symbol_at(place)?, attribute, side)))
            }
            _ => None,
        };
        for rule in &production.rules {
            let target = if let Target::Value(target) = &rule.target { occurrence(target) } else { None };
            let uses = rule.operands.iter().filter_map(occurrence).map(|(_, used)| used).collect();
            let (site, defines) = target.map(|(place, defined)| ((id, place), defined)).unzip();
            all.push(Equation { site, defines, uses, generated: rule.span.is_none() });
        }
    }
    all
}

/// Where an attribute of a symbol must be defined, once it is used (1, 2) or defined anywhere (3, 4).
fn sites(grammar: &Grammar, (symbol, _, side): Occurrence) -> BTreeSet<(ProductionId, Place)> {
    let places = |id: ProductionId| {
        let children = (0..grammar.productions[id].children.len()).map(Place::Child);
        children.chain([Place::Parent]).map(move |place| (id, place))
    };
    let is_site = |&(id, place): &(ProductionId, Place)| {
        grammar.productions[id].symbol_at(place) == Some(symbol)
            && (place == Place::Parent) == (side == Side::Synthesized)
    };
    grammar.production_ids().flat_map(places).filter(is_site).collect()
}

/// Follows the equations from the written rules and from what the user can ask of the root. Each
/// site on the way must have one rule, and each generated rule must be on the way.
fn check(grammar: &Grammar) -> usize {
    let all = equations(grammar);
    let written = all.iter().filter(|rule| !rule.generated).flat_map(|rule| rule.uses.iter().chain(&rule.defines));
    let results = grammar.symbols[grammar.start].synthesized.iter().map(|&id| (grammar.start, id, Side::Synthesized));
    let added = grammar.own_productions().iter().flat_map(|production| {
        production.additions.iter().map(|addition| (production.symbol, addition.0, Side::Synthesized))
    });
    let (mut work, mut needed): (Vec<_>, _) = (written.copied().chain(results).chain(added).collect(), BTreeSet::new());
    while let Some(occurrence) = work.pop() {
        if needed.insert(occurrence) {
            let rules: Vec<_> = all.iter().filter(|rule| rule.defines == Some(occurrence)).collect();
            let mut defined: Vec<_> = rules.iter().filter_map(|rule| rule.site).collect();
            defined.sort();
            assert!(defined.into_iter().eq(sites(grammar, occurrence)), "{occurrence:?} is not well defined");
            work.extend(rules.iter().flat_map(|rule| &rule.uses));
        }
    }
    let generated: Vec<_> = all.iter().filter(|rule| rule.generated).filter_map(|rule| rule.defines).collect();
    assert_eq!(generated.iter().find(|defined| !needed.contains(defined)), None, "this could be left out");
    generated.len()
}

#[test]
fn random_grammars_get_the_rules_that_they_need_and_no_others() {
    let header = "attribute down: Int, top-down, from 0\nattribute up: Int, bottom-up with +, from 0\n\
                  attribute across: Int, left-to-right, from 0";
    let mut generated = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let grammar = random::Grammar::new(rng);
        let text = grammar.text(header, |index| match (rng.usize(..14), grammar.0[index].places().last()) {
            (0, _) => "out.up = down".to_owned(),
            (1, _) => "out.across = across + 1".to_owned(),
            (2, _) => "out.up += across".to_owned(),
            (3, Some(place)) => format!("c{place}.down = 1"),
            (4, Some(place)) => format!("c{place}.across = down"),
            (5, Some(place)) => format!("out.across = c{place}.up"),
            _ => String::new(),
        });
        match compile(&text, Default::default()) {
            Ok(compiled) => generated += check(&compiled.grammar),
            Err(rejected) => assert!(rejected.errors.iter().all(|error| error.message.contains("end")), "{rejected}"),
        }
    }
    assert!(generated > 1000, "{generated}");
}

#[test]
fn so_does_c() {
    let root = File::read(concat!(env!("CARGO_MANIFEST_DIR"), "/grammars/c/c.ag").as_ref()).unwrap();
    assert!(check(&secateur_compiler::compile(vec![root], Default::default()).unwrap().grammar) > 500);
}
