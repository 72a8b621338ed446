//! The definitions of the macros of a translation unit.

use crate::token::{Spelling, Token};
use hashbrown::HashMap;
use std::ops::Range;

/// A macro that the preprocessor works out itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BuiltinId(pub(crate) u8);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Form {
    #[default]
    Object,
    Function,
    Builtin(BuiltinId),
    /// A builtin that the imitated compiler lacks. It counts as undefined, but an `#if` can use it.
    Unannounced(BuiltinId),
    /// Of `#pragma GCC poison`.
    Poisoned,
}

/// What a token of a body stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Itself,
    /// The argument with this number, after its macros are replaced.
    Expanded(u16),
    /// The argument as it is written, beside `##`.
    Written(u16),
    /// `#` and a parameter.
    String(u16),
    /// `__VA_OPT__`, perhaps after `#`. What it holds are the next `length` items.
    Option {
        length: u32,
        is_string: bool,
    },
}

/// One operand of a body. The place of its token counts the bytes from the macro's name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub(crate) token: Token,
    pub(crate) operand: Operand,
    /// Whether `##` stands before it.
    pub(crate) is_pasted: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Definition {
    pub(crate) name: Spelling,
    /// Where there is a store, a hash of its text. It is 0 only for no macro.
    pub(crate) identity: u64,
    /// The last of the [`State::recordings`] that has noted its body.
    pub(crate) last_noted: u32,
    pub(crate) form: Form,
    pub(crate) is_variadic: bool,
    /// Whether each item stands for itself, and none is pasted.
    pub(crate) is_plain: bool,
    /// Its parameters and its items in the [`State`]. There are no items before it is compiled.
    pub(crate) parameters: Range<u32>,
    pub(crate) items: Option<Range<u32>>,
    /// How many bytes it takes from its name on, and where its body begins in those.
    pub(crate) length: u32,
    pub(crate) body: u32,
}

pub(crate) struct State {
    /// By the numbers of the source map's macros.
    pub(crate) definitions: Vec<Definition>,
    pub(crate) items: Vec<Item>,
    pub(crate) parameters: Vec<Spelling>,
    /// What `#pragma push_macro` has saved.
    pub(crate) pushed: HashMap<Spelling, Vec<u32>>,
    /// How many runs have been recorded.
    pub(crate) recordings: u32,
}

impl Default for State {
    fn default() -> Self {
        let (items, parameters, pushed) = Default::default();
        Self { definitions: vec![Definition::default()], items, parameters, pushed, recordings: 0 }
    }
}
