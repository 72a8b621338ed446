//! The scripts that complete commands in a shell.
//!
//! Each is a short template around the same table of candidates, whose keys are:
//!
//! | key | candidates |
//! |---|---|
//! | `secateur parse` | its subcommands, or the choices for its operand; with none, the shell offers files |
//! | `secateur parse/flags` | its flags |
//! | `secateur parse --format` | the choices for that flag |

use super::schema::{Choice, Command, Takes};
use super::table::PROGRAM;

/// The script for one of the shells that the table of commands lists.
pub(super) fn script(shell: &str) -> String {
    let (template, row): (_, fn(&str, &[Choice]) -> String) = match shell {
        "bash" => (include_str!("template.bash"), bash),
        "elvish" => (include_str!("template.elv"), elvish),
        "fish" => (include_str!("template.fish"), fish),
        "powershell" => (include_str!("template.ps1"), powershell),
        "zsh" => (include_str!("template.zsh"), zsh),
        _ => unreachable!("the parser lets no other shell through"),
    };
    let mut table = Vec::new();
    add_rows(PROGRAM.name, &PROGRAM, &mut table);
    template
        .replace("@TABLE@\n", &table.iter().map(|(key, candidates)| row(key, candidates) + "\n").collect::<String>())
}

fn add_rows(call: &str, command: &Command, table: &mut Vec<(String, Vec<Choice>)>) {
    let subcommands: Vec<Choice> = command.subcommands.iter().map(|each| (each.name, each.about)).collect();
    match command.operand {
        Some(operand) => table.push((call.to_owned(), operand.takes.choices().to_vec())),
        None => {
            table.push((call.to_owned(), [&subcommands[..], &[("help", "Print the help of a command")]].concat()));
            table.push((format!("{call} help"), subcommands));
        }
    }
    let spellings = || command.flags().flat_map(|flag| flag.names.iter().map(move |&name| (name, flag)));
    table.push((format!("{call}/flags"), spellings().map(|(name, flag)| (name, flag.help)).collect()));
    for (name, flag) in spellings() {
        if let Takes::Choice(_, choices) = flag.takes {
            table.push((format!("{call} {name}"), choices.to_vec()));
        }
    }
    command.subcommands.iter().for_each(|each| add_rows(&format!("{call} {}", each.name), each, table));
}

/// Shows each candidate, given its name and its help, in which `quote` stands for each apostrophe.
fn list(candidates: &[Choice], quote: &str, separator: &str, show: fn(&str, &str) -> String) -> String {
    candidates.iter().map(|(name, help)| show(name, &help.replace('\'', quote))).collect::<Vec<_>>().join(separator)
}

fn bash(key: &str, candidates: &[Choice]) -> String {
    format!("        '{key}') candidates='{}' ;;", list(candidates, "", " ", |name, _| name.to_owned()))
}

fn zsh(key: &str, candidates: &[Choice]) -> String {
    format!(
        "        '{key}') candidates=({}) ;;",
        list(candidates, r"'\''", " ", |name, help| format!("'{name}:{help}'"))
    )
}

fn fish(key: &str, candidates: &[Choice]) -> String {
    let lines =
        list(candidates, r"\'", "", |name, help| format!("\n            printf '%s\\t%s\\n' '{name}' '{help}'"));
    format!("        case '{key}'{lines}\n            return 0")
}

fn elvish(key: &str, candidates: &[Choice]) -> String {
    format!("        &'{key}'=[{}]", list(candidates, "''", " ", |name, help| format!("['{name}' '{help}']")))
}

fn powershell(key: &str, candidates: &[Choice]) -> String {
    format!("        '{key}' = @({})", list(candidates, "''", ", ", |name, help| format!("'{name} {help}'")))
}
