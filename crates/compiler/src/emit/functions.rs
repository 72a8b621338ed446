//! The functions of the rule language, as Rust functions from values to a value.

use crate::expression::{Expression, Function, Loop};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use secateur_runtime::ids::FunctionId;

pub(super) fn name(function: FunctionId) -> Ident {
    format_ident!("function_{}", function.0)
}

pub(super) fn number(number: impl Into<u64>) -> Literal {
    Literal::u64_unsuffixed(number.into())
}

/// Each function, and `call`, which finds one by its id.
pub(super) fn functions(functions: &[Function]) -> TokenStream {
    let (mut items, mut arms) = (Vec::new(), Vec::new());
    for (id, function) in FunctionId::all(functions.len()).zip(functions) {
        let (name, id, mut body) = (name(id), number(id.0), expression(&function.body));
        let arguments: Vec<Ident> = (0..function.arity).map(|index| format_ident!("a{index}")).collect();
        if let Some(repeat) = function.repeat {
            body = repeated(repeat, &body);
        }
        if function.recursive {
            body = quote!(store.recurse(|store| #body));
        }
        // A cost that can have no result is an error wherever it stands.
        if !function.fallible
            && matches!(&function.body, Expression::Native(native, _) if native.is_builtin("add_cost"))
        {
            body = quote!(if store.counts_costs { #body } else { Value::bool(true) });
        }
        items.push(
            quote!(#[inline] fn #name<'a>(store: &mut Store<'a> #(, #arguments: Value<'a>)*) -> Value<'a> { #body }),
        );
        arms.push(quote!((#id, &[#(#arguments),*]) => #name(store #(, #arguments)*)));
    }
    quote! {
        fn call<'a>(store: &mut Store<'a>, function: FunctionId, arguments: &[Value<'a>]) -> Value<'a> {
            match (function.0, arguments) { #(#arms,)* _ => Value::ZERO }
        }
        #(#items)*
    }
}

fn repeated(Loop { range, search }: Loop, step: &TokenStream) -> TokenStream {
    let [state, item, index] = [Loop::STATE, Loop::ITEM, Loop::INDEX].map(|index| format_ident!("v{index}"));
    let items = if range { quote!(store.loop_range(a1, a2)) } else { quote!(store.loop_items(a1)) };
    let stop = search.then(|| quote!(if !#state.is(a0) { break; }));
    quote!({
        let mut #state = a0;
        for (index, #item) in #items.enumerate() {
            let #index = Value::int(index as i64);
            #state = #step;
            #stop
        }
        #state
    })
}

/// Works out `parts` in turn, since each may need the store, and then `finish` with their names.
fn with(parts: &[Expression], finish: impl FnOnce(&[Ident]) -> TokenStream) -> TokenStream {
    let names: Vec<Ident> = (0..parts.len()).map(|index| format_ident!("x{index}")).collect();
    let (values, result) = (parts.iter().map(expression), finish(&names));
    quote!(({ #(let #names = #values;)* #result }))
}

fn expression(expression: &Expression) -> TokenStream {
    let part = self::expression;
    match expression {
        Expression::Word(word) => quote!(Value::int(#word)),
        Expression::Float(number) => {
            let bits = number.to_bits();
            quote!(Value::object(const { &Object::Float(f64::from_bits(#bits)) }))
        }
        Expression::Text(text) => quote!(Value::object(const { &Object::Text(#text) })),
        Expression::Argument(index) => format_ident!("a{index}").to_token_stream(),
        Expression::Variable(index) => format_ident!("v{index}").to_token_stream(),
        Expression::Feature(features) => quote!(store.has_feature(#features)),
        Expression::Let(index, parts) => {
            let (variable, [value, body]) = (format_ident!("v{index}"), parts.each_ref().map(part));
            quote!(({ let #variable = #value; #body }))
        }
        Expression::If(parts) => {
            let [condition, first, second] = parts.each_ref().map(part);
            quote!((if #condition.is_true() { #first } else { #second }))
        }
        Expression::Is(value, tags) => {
            let value = part(value);
            quote!(Value::bool(matches!(#value.tag(), #(#tags)|*)))
        }
        Expression::Field(value, index) => {
            let value = part(value);
            quote!(#value.field(#index))
        }
        Expression::Construct(tag, fields) => with(fields, |fields| quote!(store.construct(#tag, &[#(#fields),*]))),
        Expression::List(items) => with(items, |items| quote!(store.list(&[#(#items),*]))),
        Expression::Map(entries) => with(entries, |entries| quote!(store.map(&[#(#entries),*]))),
        Expression::Call(function, arguments) => {
            let name = name(*function);
            with(arguments, |arguments| quote!(#name(store #(, #arguments)*)))
        }
        Expression::Native(native, arguments) => {
            let path = native.path.split("::").map(|segment| format_ident!("{segment}"));
            with(arguments, |arguments| quote!(#(#path)::*(store #(, #arguments)*)))
        }
    }
}
