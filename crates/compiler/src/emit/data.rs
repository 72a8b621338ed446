//! The description of a language as one constant expression.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use secateur_runtime::ids::*;
use secateur_runtime::language::*;

/// Large tables go into files of their own, which the Rust compiler need not parse.
pub(super) struct Binaries {
    stem: String,
    files: Vec<(String, Vec<u8>)>,
}

impl Binaries {
    pub(super) fn new(stem: &str) -> Self {
        Self { stem: stem.to_owned(), files: Vec::new() }
    }

    pub(super) fn into_files(self) -> impl Iterator<Item = (String, Vec<u8>)> {
        self.files.into_iter()
    }

    fn add<T: Copy, const N: usize>(&mut self, table: &[T], bytes: fn(T) -> [u8; N]) -> TokenStream {
        let (name, ty, length) =
            (format!("{}-{}.bin", self.stem, self.files.len()), format_ident!("u{}", 8 * N), table.len());
        self.files.push((name.clone(), table.iter().flat_map(|&number| bytes(number)).collect()));
        quote!(Borrowed(secateur_runtime::include_table!(#name, #ty, #length)))
    }
}

trait Constant {
    fn constant(&self) -> TokenStream;
}

macro_rules! numbers {
    ($($ty:ty),*) => {$(
        impl Constant for $ty {
            fn constant(&self) -> TokenStream {
                let number = Literal::u64_unsuffixed(*self as u64);
                quote!(#number)
            }
        }
    )*};
}

/// For types whose `Debug` text, after `prefix`, is Rust.
macro_rules! debugged {
    ($($ty:ident $prefix:literal),*) => {$(
        impl Constant for $ty {
            fn constant(&self) -> TokenStream {
                format!("{}{self:?}", $prefix).parse().expect("the text is a path or a call")
            }
        }
    )*};
}

/// Each listed field must be there, so that a new field cannot be forgotten.
macro_rules! records {
    ($($ty:ident { $($field:ident),* })*) => {$(
        impl Constant for $ty {
            fn constant(&self) -> TokenStream {
                let Self { $($field),* } = self;
                $(let $field = { let (name, value) = (format_ident!("{}", stringify!($field)), $field.constant()); quote!(#name: #value) };)*
                let fields = [$($field),*];
                quote!($ty { #(#fields),* })
            }
        }
    )*};
}

numbers!(u8, u16, u32, u64, usize);
debugged!(bool "", TerminalId "", SymbolId "", ProductionId "", AttributeId "", TypeId "", FunctionId "", StateId "", RowId "");
debugged!(Demand "", Build "Build::", Form "Form::", Gap "Gap::");
records! {
    Condition { any, none }
    Dialect { name, features }
    Fence { open_before, open_after, close_before, close_after }
    Pattern { role, when }
    Word { text, terminal, when }
    Terminal { name, literal, named, also, tight_before, tight_after }
    Reduction { production, column, length, children, places, build, present }
    Entry { symbol, state }
    Recovery { column, terminators }
    Brackets { open, close }
    Nesting { pair, opening, enclosing, unpaired }
    Unpaired { length, before, after }
    Child { label, symbol, terminal, deferred, optional, gap }
    Production { kind, symbol, form, transparent, forwards, children, gap, separator, beats }
    Symbol { name, empty }
    Wrap { style, open, after_open, before_close, close, around, within }
    Syntax { symbols, productions, start, sequence, wraps, templates }
    Template { pieces, forest }
    Piece { kind, text, filling }
    Field { name, ty }
    Variant { name, fields }
    Attribute { name, ty, threaded, is_joined, initial, invariant, needed_by }
    Port { attribute, lazy, decisive }
    Signature { inherited, synthesized }
    Semantics { types, attributes, is_positional, has_costs, pruning, complete }
}

impl Constant for Text {
    fn constant(&self) -> TokenStream {
        let text = &**self;
        quote!(Borrowed(#text))
    }
}

impl<T: Constant + Clone> Constant for Table<T> {
    fn constant(&self) -> TokenStream {
        let items = self.iter().map(T::constant);
        quote!(Borrowed(&[#(#items),*]))
    }
}

impl<T: Constant, const N: usize> Constant for [T; N] {
    fn constant(&self) -> TokenStream {
        let items = self.iter().map(T::constant);
        quote!([#(#items),*])
    }
}

impl<T: Constant> Constant for Option<T> {
    fn constant(&self) -> TokenStream {
        self.as_ref().map_or(quote!(None), |value| call(quote!(Some), &[value]))
    }
}

fn call(path: TokenStream, arguments: &[&dyn Constant]) -> TokenStream {
    let arguments = arguments.iter().map(|argument| argument.constant());
    quote!(#path(#(#arguments),*))
}

impl Constant for Role {
    fn constant(&self) -> TokenStream {
        match self {
            Self::Token(terminal) => call(quote!(Role::Token), &[terminal]),
            Self::Fenced(terminal, fence) => call(quote!(Role::Fenced), &[terminal, fence]),
            Self::Skip => quote!(Role::Skip),
            Self::Extra(kind) => call(quote!(Role::Extra), &[kind]),
            Self::Marker => quote!(Role::Marker),
            Self::Reject(message) => call(quote!(Role::Reject), &[message]),
        }
    }
}

impl Constant for Filling {
    fn constant(&self) -> TokenStream {
        format!("Filling::{self:?}").replace("Fresh(", "Fresh(Suffix::").parse().expect("the text is a path or a call")
    }
}

impl Constant for Special {
    fn constant(&self) -> TokenStream {
        match self {
            Self::Error => quote!(Special::Error),
            Self::Accept => quote!(Special::Accept),
            Self::Conflict(actions) => call(quote!(Special::Conflict), &[actions]),
            Self::Defer { row, close } => {
                let (row, close) = (row.constant(), close.constant());
                quote!(Special::Defer { row: #row, close: #close })
            }
        }
    }
}

impl Constant for Type {
    fn constant(&self) -> TokenStream {
        match self {
            Self::List(item) => call(quote!(Type::List), &[item]),
            Self::Map(key, value) => call(quote!(Type::Map), &[key, value]),
            Self::Record(variant) => call(quote!(Type::Record), &[variant]),
            Self::Enum(variants) => call(quote!(Type::Enum), &[variants]),
            Self::Flags(names) => call(quote!(Type::Flags), &[names]),
            simple => {
                let name = format_ident!("{simple:?}");
                quote!(Type::#name)
            }
        }
    }
}

macro_rules! fields {
    ($from:expr; $($field:ident),*) => {[$({
        let value = $from.$field.constant();
        quote!($field: #value)
    }),*]};
}

pub(super) fn language(language: &Language, binaries: &mut Binaries) -> TokenStream {
    let Language { lexicon, tables, syntax, semantics } = language;
    let transitions = binaries.add(&lexicon.transitions, u32::to_le_bytes);
    let (cells, gotos) = (binaries.add(&tables.cells, u32::to_le_bytes), binaries.add(&tables.gotos, u16::to_le_bytes));
    let owners = binaries.add(&tables.goto_owners, u16::to_le_bytes);
    let lexicon =
        fields!(lexicon; matches, patterns, words, terminals, features, dialects, default_features, preprocessor);
    let tables = fields!(tables; width, rows, states, goto_offsets, reductions, specials, ranks, awaited, entries, recoveries, brackets, nesting);
    let (syntax, semantics) = (syntax.constant(), semantics.constant());
    quote! {
        Language {
            lexicon: Lexicon { transitions: #transitions, #(#lexicon),* },
            tables: ParseTables { cells: #cells, gotos: #gotos, goto_owners: #owners, #(#tables),* },
            syntax: #syntax,
            semantics: #semantics,
        }
    }
}
