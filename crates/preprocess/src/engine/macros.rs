//! The definitions of the macros of a translation unit.

use crate::token::{Spelling, Token};
use hashbrown::HashMap;
use std::ops::Range;

/// A macro that the preprocessor works out itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BuiltinId(pub(super) u8);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Form {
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
pub(super) enum Operand {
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
pub(super) struct Item {
    pub(super) token: Token,
    pub(super) operand: Operand,
    /// Whether `##` stands before it.
    pub(super) is_pasted: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Definition {
    pub(super) form: Form,
    pub(super) is_variadic: bool,
    /// Whether each item stands for itself, and none is pasted.
    pub(super) is_plain: bool,
    /// Its parameters and its items in the [`State`]. There are no items before it is compiled.
    pub(super) parameters: Range<u32>,
    pub(super) items: Option<Range<u32>>,
    /// How many bytes it takes from its name on, and where its body begins in those.
    pub(super) length: u32,
    pub(super) body: u32,
}

pub(super) struct State {
    /// By the numbers of the source map's macros.
    pub(super) definitions: Vec<Definition>,
    pub(super) items: Vec<Item>,
    pub(super) parameters: Vec<Spelling>,
    /// What `#pragma push_macro` has saved.
    pub(super) pushed: HashMap<Spelling, Vec<u32>>,
}

impl Default for State {
    fn default() -> Self {
        let (items, parameters, pushed) = Default::default();
        Self { definitions: vec![Definition::default()], items, parameters, pushed }
    }
}
