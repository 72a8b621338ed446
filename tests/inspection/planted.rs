//! Faults that are planted in the C grammar, one at a time, and found with the sound grammar as the
//! reference. `cargo test --test inspection planted -- --nocapture` prints how many questions that takes.

use crate::{c_files, c_with, planned, subject};
use rayon::prelude::*;
use secateur_compiler::grammar::{Operand, Target};
use secateur_compiler::modules::File;
use secateur_compiler::syntax::{self, ast};
use secateur_compiler::types::Type;
use secateur_compiler::{Compiled, Optimizations};
use secateur_inspect::Interpreter;
use secateur_inspect::debug::{Debugger, Diagnosis, Start};
use secateur_inspect::trace::{Arena, Trace};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::FileId;

/// As `debug` compiles a grammar.
fn compile(modules: Vec<File>) -> Option<Interpreter> {
    c_with(modules, Optimizations { early_cuts: false, ..Optimizations::default() }).map(Interpreter::new)
}

/// A rule, and other text for a part of it.
struct Fault {
    rule: Span,
    part: Span,
    text: String,
}

/// A wrong value of the type that a rule gives.
fn wrong_value(good: &Compiled, rule: Span, value: &str) -> Option<String> {
    let productions = good.grammar.own_productions().iter();
    let (production, rule) = productions
        .flat_map(|each| each.rules.iter().map(move |rule| (each, rule)))
        .find(|each| each.1.span == Some(rule))?;
    let ty = match rule.target {
        Target::Value(Operand::Attribute(_, attribute, _)) => &good.grammar.attributes[attribute].ty,
        Target::Value(Operand::Local(index)) => &production.local_types[index],
        _ => return None,
    };
    Some(match ty {
        Type::List(_) => "[]".to_owned(),
        Type::Token => "nowhere".to_owned(),
        Type::Bool => format!("not ({value})"),
        Type::Map(..) => if value == "scope" { "{}" } else { "scope" }.to_owned(),
        &Type::Data(data) => good.grammar.data[data]
            .variants
            .iter()
            .find(|each| each.fields.is_empty() && each.name != value)?
            .name
            .clone(),
        _ => return None,
    })
}

/// One fault for each written rule: a `require` always holds or is negated, and any other rule gives another value.
fn faults(good: &Compiled) -> Vec<Fault> {
    let files = good.files.0.iter().enumerate();
    let declarations = files.flat_map(|(index, file)| syntax::parse(FileId::new(index), &file.text).unwrap());
    let rules = declarations.flat_map(|declaration| match declaration.item {
        ast::Item::Definition { productions, .. } => productions.into_iter().flat_map(|each| each.rules).collect(),
        ast::Item::Extension { rules, .. } => rules,
        _ => Vec::new(),
    });
    let fault = |(index, rule): (usize, ast::Rule)| {
        let (part, text) = match &rule.action {
            ast::Action::Require { condition, .. } => {
                (condition.span, format!("{} ({})", ["not", "true or"][index % 2], good.files.text(condition.span)))
            }
            ast::Action::Local { value, .. } | ast::Action::Assign { value, .. } => {
                (value.span, wrong_value(good, rule.span, good.files.text(value.span))?)
            }
            #[allow(unreachable_patterns, reason = "other kinds of rule get no fault")]
            _ => return None,
        };
        Some(Fault { rule: rule.span, part, text })
    };
    rules.enumerate().filter_map(fault).collect()
}

fn debug(bad: &Interpreter, good: &Interpreter, dialect: &str, text: &[u8]) -> Option<Diagnosis> {
    let ([bad, good], arena) = ([bad, good].map(|interpreter| subject(interpreter, dialect, text)), Arena::default());
    let (mut trace, mut reference) = (Trace::new(&bad, &arena), Trace::new(&good, &arena));
    let debugger = Debugger::against(&mut trace, &mut reference, Start::default()).unwrap()?;
    Some(debugger.consult(&mut reference, |_, _| {}))
}

#[test]
fn a_planted_fault_is_among_the_suspects_wherever_it_changes_the_result() {
    let good = compile(Vec::new()).unwrap();
    let inputs = c_files().into_iter().map(|(path, dialect)| (std::fs::read(&path).unwrap(), path, dialect));
    let inputs: Vec<_> =
        inputs.map(|(text, path, dialect)| (planned(&good, dialect, &text), text, path, dialect)).collect();
    let search = |fault: &Fault| {
        let files = &good.compiled().files;
        let mut module = files.0[fault.part.file].clone();
        module.text.replace_range(fault.part.range(), &fault.text);
        let bad = compile(vec![module])?;
        let changed = inputs.iter().filter(|(result, text, _, dialect)| planned(&bad, dialect, text) != *result);
        let found = changed.map(|(_, text, path, dialect)| {
            let diagnosis = debug(&bad, &good, dialect, text).unwrap_or_default();
            let planted = files.place(fault.rule);
            let is_found = diagnosis.suspects.iter().any(|suspect| {
                suspect.rule.to_string() == planted && suspect.rule.text.contains(fault.text.lines().next().unwrap())
            });
            assert!(is_found, "`{}` at {planted}, on {}: {diagnosis:#?}", fault.text, path.display());
            (diagnosis.questions, diagnosis.suspects.len())
        });
        Some(found.collect::<Vec<_>>())
    };
    let planted: Vec<Vec<(usize, usize)>> = faults(good.compiled()).par_iter().filter_map(search).collect();
    let (showing, mut searches) = (planted.iter().filter(|found| !found.is_empty()).count(), planted.concat());
    searches.sort();
    let (median, most) = (searches[searches.len() / 2].0, searches[searches.len() - 1].0);
    let suspects = searches.iter().map(|search| search.1).max().unwrap();
    println!(
        "{} faults, of which {showing} show; {} searches; questions: median {median}, at most {most}; suspects: at most {suspects}",
        planted.len(),
        searches.len()
    );
    assert!(showing >= 30 && most <= 20 && suspects <= 3);
}
