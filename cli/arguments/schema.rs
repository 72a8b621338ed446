//! How commands and flags are described.

/// A word that a flag or an operand can be, and what it means.
pub(super) type Choice = (&'static str, &'static str);

/// What follows a flag. Each has the name that the help shows for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Takes {
    Nothing,
    /// Text, which must be UTF-8.
    Text(&'static str),
    /// A path, which must not be empty.
    Path(&'static str),
    Choice(&'static str, &'static [Choice]),
    /// A choice after `=`, or else the first one.
    OptionalChoice(&'static str, &'static [Choice]),
}

/// Where the help lists a flag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Options,
    /// Among the options, but not under `-h`.
    Rare,
    Preprocessing,
}

#[derive(Debug, PartialEq)]
pub(super) struct Flag {
    /// Its spellings, with their dashes. Messages use the last.
    pub(super) names: &'static [&'static str],
    pub(super) takes: Takes,
    pub(super) help: &'static str,
    pub(super) section: Section,
    pub(super) repeats: bool,
    pub(super) is_required: bool,
    /// A flag that must be given with it.
    pub(super) needs: Option<&'static Flag>,
    /// A flag that must not be given with it.
    pub(super) excludes: Option<&'static Flag>,
}

/// The words of a command that are no flags. At least one must be given.
#[derive(Debug)]
pub(super) struct Operand {
    pub(super) takes: Takes,
    pub(super) help: &'static str,
    pub(super) repeats: bool,
}

#[derive(Debug)]
pub(super) struct Command {
    pub(super) name: &'static str,
    pub(super) about: &'static str,
    /// A command has an operand or subcommands, never both.
    pub(super) operand: Option<&'static Operand>,
    pub(super) subcommands: &'static [&'static Command],
    /// Its flags, in groups that commands share.
    pub(super) groups: &'static [&'static [&'static Flag]],
    pub(super) examples: &'static [&'static str],
}

impl Takes {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Nothing => "",
            Self::Text(name) | Self::Path(name) | Self::Choice(name, _) | Self::OptionalChoice(name, _) => name,
        }
    }

    pub(super) fn choices(self) -> &'static [Choice] {
        match self {
            Self::Choice(_, choices) | Self::OptionalChoice(_, choices) => choices,
            _ => &[],
        }
    }
}

impl Flag {
    pub(super) const fn new(names: &'static [&'static str], takes: Takes, help: &'static str) -> Self {
        Self {
            names,
            takes,
            help,
            section: Section::Options,
            repeats: false,
            is_required: false,
            needs: None,
            excludes: None,
        }
    }

    pub(super) const fn repeated(self) -> Self {
        Self { repeats: true, ..self }
    }

    pub(super) const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub(super) const fn under(self, section: Section) -> Self {
        Self { section, ..self }
    }

    pub(super) const fn needs(self, other: &'static Self) -> Self {
        Self { needs: Some(other), ..self }
    }

    pub(super) const fn excludes(self, other: &'static Self) -> Self {
        Self { excludes: Some(other), ..self }
    }

    pub(super) fn name(&self) -> &'static str {
        self.names[self.names.len() - 1]
    }

    /// What follows its name in the help.
    pub(super) fn placeholder(&self) -> String {
        match self.takes {
            Takes::Nothing => String::new(),
            Takes::OptionalChoice(name, _) => format!("[={name}]"),
            takes => format!(" {}", takes.name()),
        }
    }
}

impl Command {
    pub(super) fn flags(&self) -> impl Iterator<Item = &'static Flag> + use<> {
        self.groups.iter().copied().flatten().copied()
    }
}
