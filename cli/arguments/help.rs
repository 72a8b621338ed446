//! The help of each command.

use super::schema::{Command, Flag, Section, Takes};
use super::table::{COMPILER, EPILOGUE, OTHER_COMPILER_FLAGS};

/// The words that call the last command of `path`.
pub(super) fn call(path: &[&Command]) -> String {
    path.iter().map(|command| command.name).collect::<Vec<_>>().join(" ")
}

pub(super) fn usage(path: &[&Command]) -> String {
    let command = path[path.len() - 1];
    let required = command.flags().filter(|flag| flag.is_required);
    let required: String = required.map(|flag| format!(" {}{}", flag.name(), flag.placeholder())).collect();
    format!("Usage: {} [OPTIONS]{required} {}", call(path), operand_name(command))
}

fn operand_name(command: &Command) -> String {
    command.operand.map_or("COMMAND".to_owned(), |operand| {
        format!("{}{}", operand.takes.name(), if operand.repeats { "..." } else { "" })
    })
}

/// The help of the last command of `path`. A summary leaves out rare flags, and what each choice means.
pub(super) fn help(path: &[&Command], is_summary: bool) -> String {
    let command = path[path.len() - 1];
    let mut text = format!("{}\n\n{}\n", command.about, usage(path));
    if let Some(operand) = command.operand {
        add_section(&mut text, "Arguments", rows(operand_name(command), operand.help, operand.takes, is_summary));
    } else {
        let commands = command.subcommands.iter().map(|each| (each.name, each.about));
        let commands = commands.chain([("help", "Print this help, or that of a command")]);
        add_section(&mut text, "Commands", commands.map(|(name, about)| (name.to_owned(), about.to_owned())).collect());
    }
    let flag_rows = |sections: &[Section]| {
        let name = |flag: &Flag| flag.names.join(", ") + &flag.placeholder();
        let flags = command.flags().filter(|flag| sections.contains(&flag.section));
        flags.flat_map(|flag| rows(name(flag), flag.help, flag.takes, is_summary)).collect()
    };
    add_section(
        &mut text,
        "Options",
        flag_rows(if is_summary { &[Section::Options] } else { &[Section::Options, Section::Rare] }),
    );
    add_section(&mut text, "Preprocessing (as `$CC` or `cc` would)", flag_rows(&[Section::Preprocessing]));
    if command.groups.contains(&COMPILER) {
        text += OTHER_COMPILER_FLAGS;
    }
    text += "\nExamples:\n";
    text.extend(command.examples.iter().map(|example| format!("  {example}\n")));
    if path.len() == 1 {
        text += &format!("\n{EPILOGUE}\n");
    }
    text
}

/// The rows for a flag or an operand: its own, and one for each choice.
fn rows(name: String, help: &str, takes: Takes, is_summary: bool) -> Vec<(String, String)> {
    let choices = takes.choices().iter();
    if is_summary && choices.len() > 0 {
        return vec![(
            name,
            format!("{help} [one of: {}]", choices.map(|choice| choice.0).collect::<Vec<_>>().join(", ")),
        )];
    }
    let choices = choices.map(|(choice, meaning)| (String::new(), format!("  {choice}: {meaning}")));
    std::iter::once((name, help.to_owned())).chain(choices).collect()
}

fn add_section(text: &mut String, title: &str, rows: Vec<(String, String)>) {
    let Some(width) = rows.iter().map(|row| row.0.len()).max() else { return };
    *text += &format!("\n{title}:\n");
    text.extend(rows.iter().map(|(name, help)| format!("  {name:<width$}  {help}\n")));
}
