//! The kinds and labels of a grammar's trees as constants, so that a misspelt one does not compile.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use secateur_runtime::ids::{ProductionId, TerminalId};
use secateur_runtime::language::{Form, Language};
use std::collections::{BTreeMap, BTreeSet};

/// The modules `kinds` and `labels`.
pub(super) fn modules(language: &Language) -> TokenStream {
    let productions = &language.syntax.productions;
    // A unit production has no node in a tree.
    let own = productions[ProductionId::RESERVED..].iter().filter(|production| production.form != Form::Unit);
    let nodes = own.clone().chain([&productions[ProductionId::ERROR]]).map(|production| &*production.kind);
    let tokens = language.lexicon.terminals[TerminalId::INVALID.index() + 1..].iter().filter(|token| !token.literal);
    let kinds = constants(nodes.chain(tokens.map(|token| &*token.name)).collect());
    let labels = constants(own.flat_map(|production| &*production.children).map(|child| &*child.label).collect());
    quote! {
        /// The kinds of the nodes, and of the tokens that are not written in quotes.
        #[allow(dead_code)]
        pub mod kinds { #kinds }
        /// The labels of the children.
        #[allow(dead_code)]
        pub mod labels { #labels }
    }
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || "-_".contains(character)
}

/// `a-b` is `A_B`, and a list of it is `A_B_LIST`. A list of a quoted token has no constant.
fn identifier(text: &str) -> Option<String> {
    let (name, rest) = text.split_at(text.find(|character| !is_in_name(character)).unwrap_or(text.len()));
    let suffix = if rest.is_empty() { "" } else { "_LIST" };
    (!name.is_empty()).then(|| name.to_ascii_uppercase().replace('-', "_") + suffix)
}

/// Where several texts give one identifier, plain names come first, and each later one gets a further `_`.
fn constants(texts: BTreeSet<&str>) -> TokenStream {
    let (plain, others): (Vec<&str>, Vec<&str>) = texts.into_iter().partition(|text| text.chars().all(is_in_name));
    let mut named = BTreeMap::new();
    for text in plain.into_iter().chain(others) {
        let Some(mut name) = identifier(text) else { continue };
        while named.contains_key(&name) {
            name.push('_');
        }
        named.insert(name, text);
    }
    let constant = |(name, text): (String, &str)| {
        let (name, doc) = (format_ident!("{name}"), format!(" `{text}`"));
        quote!(#[doc = #doc] pub const #name: &str = #text;)
    };
    named.into_iter().map(constant).collect()
}
