//! The reference of node kinds and labels in `docs`, which is generated from the grammars.

use secateur_runtime::ids::{ProductionId, SymbolId};
use secateur_runtime::language::{Child, Form, Language, Production};
use std::collections::{BTreeMap, BTreeSet};

const COMMAND: &str = "REGENERATE=1 cargo test --test nodes";

/// Text as code in a cell of a table.
fn code(text: &str) -> String {
    format!("`{}`", text.replace('|', "\\|"))
}

/// A child as the grammar language writes it.
fn child(language: &Language, child: &Child) -> String {
    let token = child.terminal.map(|id| &language.lexicon.terminals[id]);
    let token = token.map(|token| if token.literal { format!("\"{}\"", token.name) } else { token.name.to_string() });
    let name = child.symbol.map(|id| language.syntax.symbols[id].name.to_string()).or(token).unwrap_or_default();
    let label = if child.label.is_empty() { String::new() } else { format!("{}:", child.label) };
    match name.strip_suffix('+').filter(|_| child.optional) {
        Some(item) => format!("{label}{item}*"),
        None => format!("{label}{name}{}", if child.optional { "?" } else { "" }),
    }
}

fn children(language: &Language, production: &Production) -> String {
    let children: Vec<String> = production.children.iter().map(|each| child(language, each)).collect();
    if children.is_empty() { "none".to_owned() } else { code(&children.join(" ")) }
}

/// The productions of the symbols that a text can have. The others serve only the trees that rules make.
fn reachable(language: &Language) -> Vec<&Production> {
    let (mut seen, mut waiting, mut found) = (BTreeSet::<SymbolId>::new(), vec![language.syntax.start], Vec::new());
    while let Some(symbol) = waiting.pop() {
        if seen.insert(symbol) {
            let own = language.syntax.productions[ProductionId::RESERVED..].iter().filter(|each| each.symbol == symbol);
            waiting.extend(own.clone().flat_map(|each| &*each.children).filter_map(|child| child.symbol));
            found.extend(own);
        }
    }
    found
}

fn page(name: &str, module: &str, language: &Language) -> String {
    let (mut kinds, mut symbols) =
        (BTreeMap::<&str, BTreeSet<String>>::new(), BTreeMap::<&str, BTreeSet<String>>::new());
    for production in reachable(language) {
        let reading = match production.form {
            Form::First | Form::Append => continue,
            Form::Unit => children(language, production),
            Form::Node => {
                kinds.entry(&production.kind).or_default().insert(children(language, production));
                format!("**{}**", code(&production.kind))
            }
        };
        symbols.entry(&language.syntax.symbols[production.symbol].name).or_default().insert(reading);
    }
    symbols.retain(|symbol, readings| readings.iter().any(|reading| *reading != format!("**{}**", code(symbol))));
    let rows = |rows: BTreeMap<&str, BTreeSet<String>>, separator: &str| -> String {
        rows.into_iter()
            .map(|(name, cells)| format!("| {} | {} |\n", code(name), Vec::from_iter(cells).join(separator)))
            .collect()
    };
    format!(
        "# The nodes of {name}\n\n\
         [Nodes](nodes.md) says how to read this page. The constants are in `secateur::{module}::kinds` and `secateur::{module}::labels`.\n\
         The page is generated from the grammar by `{COMMAND}`.\n\n\
         ## Kinds\n\n| kind | children |\n|---|---|\n{}\n\
         ## Symbols\n\n| symbol | what can stand for it |\n|---|---|\n{}",
        rows(kinds, "<br>"),
        rows(symbols, ", "),
    )
}

fn assert_current(name: &str, module: &str, language: &Language) {
    let (file, page) = (format!("docs/nodes-{module}.md"), page(name, module, language));
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(&file);
    if std::env::var_os("REGENERATE").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    let is_current = std::fs::read_to_string(path).is_ok_and(|written| written.lines().eq(page.lines()));
    assert!(is_current, "{file} is out of date; run `{COMMAND}`");
}

#[test]
fn the_reference_of_c_is_current() {
    assert_current("C", "c", &secateur_c::LANGUAGE);
}

#[test]
#[cfg(feature = "cxx")]
fn the_reference_of_cxx_is_current() {
    assert_current("C++", "cxx", &secateur_cxx::LANGUAGE);
}
