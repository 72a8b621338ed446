//! A plan as Rust: a function for each production, and one for each symbol that chooses among them.
//! Each takes the node and the inherited values, and gives the tree and the synthesized values.

use super::functions::{self, number};
use crate::grammar::{Grammar, Place};
use crate::pipeline::Compiled;
use crate::plan::{Callee, Dispatch, OnFault, Plan, Procedure, ResultTree, Route, Slot, Step};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId, SymbolId};
use secateur_runtime::language::{Demand, Goal};
use std::ops::Range;

struct Emitter<'e> {
    grammar: &'e Grammar,
    plan: &'e Plan,
    goal: Goal,
    /// For each symbol, the one whose function serves it.
    representatives: Vec<SymbolId>,
}

pub(super) fn visits(compiled: &Compiled, goal: Goal) -> TokenStream {
    let (grammar, plan) = (&compiled.grammar, compiled.plans.get(goal));
    let symbols = SymbolId::all(grammar.symbols.len());
    let emitter = Emitter {
        grammar,
        plan,
        goal,
        representatives: symbols.clone().map(|symbol| representative(grammar, plan, symbol)).collect(),
    };
    let representatives = symbols.clone().filter(|&symbol| emitter.representatives[symbol] == symbol);
    let (symbols, arms): (Vec<_>, Vec<_>) =
        representatives.map(|symbol| (emitter.symbol(symbol), emitter.arm(symbol))).unzip();
    let productions = grammar.production_ids().filter(|&id| !compiled.language.syntax.productions[id].transparent);
    let productions = productions.map(|id| emitter.production(id));
    quote! {
        pub(super) fn visit<'a>(cx: &mut Context<'a>, symbol: SymbolId, node: Ref, inherited: &[Value<'a>], synthesized: &mut [Value<'a>]) -> Ref {
            match (symbol.0, inherited, synthesized) { #(#arms)* _ => unreachable!("the slices fit the signature") }
        }
        #(#symbols)*
        #(#productions)*
    }
}

/// The symbol with the most routes that has this one's signature and all of its routes. The levels
/// of an expression grammar so share one function.
fn representative(grammar: &Grammar, plan: &Plan, symbol: SymbolId) -> SymbolId {
    let is_plain = |symbol: SymbolId| {
        grammar.symbols[symbol].recovery.is_none()
            && plan.routes[symbol].iter().all(|route| !route.productions.is_empty())
    };
    let serves = |&other: &SymbolId| {
        let has = |route: &Route| {
            plan.routes[other]
                .iter()
                .any(|same| same.productions == route.productions && same.dispatch == route.dispatch)
        };
        plan.signatures[other] == plan.signatures[symbol] && is_plain(other) && plan.routes[symbol].iter().all(has)
    };
    let candidates = SymbolId::all(grammar.symbols.len()).filter(|_| is_plain(symbol)).filter(serves);
    candidates.max_by_key(|&other| plan.routes[other].len()).unwrap_or(symbol)
}

fn slot(slot: Slot) -> Ident {
    format_ident!("s{slot}")
}

fn slots(all: impl IntoIterator<Item = Slot>) -> Vec<Ident> {
    all.into_iter().map(slot).collect()
}

fn names(prefix: &str, count: usize) -> Vec<Ident> {
    (0..count).map(|index| format_ident!("{prefix}{index}")).collect()
}

/// The variable for the forest's node at a place, and the one for its tree.
fn place(place: Place) -> (Ident, Ident) {
    match place {
        Place::Parent => (format_ident!("node"), format_ident!("tree")),
        Place::Child(index) => (format_ident!("c{index}"), format_ident!("t{index}")),
    }
}

fn failed(results: usize) -> TokenStream {
    let zeros = std::iter::repeat_n(quote!(Value::ZERO), results);
    quote!((Ref::FAILED, #(#zeros),*))
}

fn function(name: &Ident, arguments: usize, results: usize, body: TokenStream) -> TokenStream {
    let (arguments, results) = (slots(0..arguments), std::iter::repeat_n(quote!(Value<'a>), results));
    quote!(fn #name<'a>(cx: &mut Context<'a>, node: Ref #(, #arguments: Value<'a>)*) -> (Ref, #(#results),*) { #body })
}

fn call(function: FunctionId, arguments: &[Slot]) -> TokenStream {
    let (name, arguments) = (functions::name(function), slots(arguments.iter().copied()));
    quote!(#name(&mut cx.store #(, #arguments)*))
}

/// A call to the context that takes the results as a slice, as a tuple like that of a visit.
fn through_slices(results: usize, call: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
    let (names, call) = (names("r", results), call(quote!(&mut results)));
    quote!({ let mut results = [Value::ZERO; #results]; let tree = #call; let [#(#names),*] = results; (tree, #(#names),*) })
}

impl Emitter<'_> {
    fn name(&self, callee: Callee) -> Ident {
        match callee {
            Callee::Symbol(symbol) => format_ident!("symbol_{}", self.representatives[symbol].0),
            Callee::Production(production) => format_ident!("production_{}", production.0),
        }
    }

    fn arities(&self, symbol: SymbolId) -> (usize, usize) {
        let signature = &self.plan.signatures[symbol];
        (signature.inherited.len(), signature.synthesized.len())
    }

    fn arm(&self, representative: SymbolId) -> TokenStream {
        let served = SymbolId::all(self.representatives.len())
            .filter(|&symbol| self.representatives[symbol] == representative)
            .map(|symbol| number(symbol.0));
        let (name, (arguments, results)) = (self.name(Callee::Symbol(representative)), self.arities(representative));
        let (arguments, results) = (slots(0..arguments), names("r", results));
        quote!((#(#served)|*, &[#(#arguments),*], [#(#results),*]) => { let tree; (tree, #(*#results),*) = #name(cx, node #(, #arguments)*); tree })
    }

    fn symbol(&self, symbol: SymbolId) -> TokenStream {
        let (name, id, (inherited, results)) =
            (self.name(Callee::Symbol(symbol)), number(symbol.0), self.arities(symbol));
        let arguments = slots(0..inherited);
        let mut otherwise = through_slices(
            results,
            |results| quote!(cx.visit_special(SymbolId(#id), node, &[#(#arguments),*], #results)),
        );
        let mut arms = Vec::new();
        for route in &self.plan.routes[symbol] {
            let dispatch = match &route.dispatch {
                &Dispatch::Direct(callee) => {
                    let callee = self.name(callee);
                    quote!(#callee(cx, node #(, #arguments)*))
                }
                &Dispatch::List(first) => self.list(first, &name, &arguments, results),
                Dispatch::Adapted(procedure) => self.procedure(procedure, None),
            };
            match route.productions.iter().map(|production| number(production.0)).collect::<Vec<_>>() {
                none if none.is_empty() => otherwise = dispatch,
                productions => arms.push(quote!(#(#productions)|* => #dispatch,)),
            }
        }
        let mut body = quote!(match cx.nodes().production(node).0 { #(#arms)* _ => #otherwise });
        if self.grammar.symbols[symbol].recovery.is_some() {
            let recovered = through_slices(
                results,
                |results| quote!(cx.recover(mark, SymbolId(#id), node, &[#(#arguments),*], #results)),
            );
            body = quote!(let mark = cx.mark(); let visited = #body; if visited.0 != Ref::FAILED { visited } else #recovered);
        }
        let fail = failed(results);
        let deeper = quote!(cx.with_more_stack(move |cx| #name(cx, node #(, #arguments)*)));
        let guard = quote!(if cx.store.stack_is_low() { return if cx.is_too_deep(node) { #fail } else { #deeper }; });
        // A symbol that only hands on to another leaves the check to that one.
        let hands_on = self.plan.routes[symbol]
            .iter()
            .all(|route| route.productions.iter().all(|id| id.index() < ProductionId::RESERVED));
        let item = function(&name, inherited, results, if hands_on { body } else { quote!(#guard #body) });
        if hands_on { quote!(#[inline(always)] #item) } else { item }
    }

    fn list(&self, first: ProductionId, own: &Ident, arguments: &[Ident], results: usize) -> TokenStream {
        let [first_item, next_item] =
            [0, 1].map(|offset| self.name(Callee::Production(ProductionId(first.0 + offset))));
        let (first, so_far, fail) = (number(first.0), names("r", results), failed(results));
        let check = quote!(if tree == Ref::FAILED { cx.abandon_list(list); break 'visit #fail; });
        quote!('visit: {
            let mut list = cx.open_list(node, ProductionId(#first));
            let (mut tree, #(mut #so_far),*) = match list.prefix {
                Some(prefix) => #own(cx, prefix #(, #arguments)*),
                None => { let item = cx.next_item(&mut list).unwrap_or_default(); #first_item(cx, item #(, #arguments)*) }
            };
            #check
            match &mut list.prefix {
                Some(prefix) => *prefix = tree,
                None => cx.finish_item(&list, tree),
            }
            while let Some(item) = cx.next_item(&mut list) {
                (tree, #(#so_far),*) = #next_item(cx, item #(, #arguments)* #(, #so_far)*);
                #check
                cx.finish_item(&list, tree);
            }
            (cx.close_list(list, ProductionId(#first)), #(#so_far),*)
        })
    }

    fn production(&self, id: ProductionId) -> TokenStream {
        let (procedure, symbol) = (&self.plan.procedures[id], self.grammar.productions[id].symbol);
        let body = self.procedure(procedure, Some(symbol));
        let item = function(&self.name(Callee::Production(id)), procedure.arguments, procedure.results.len(), body);
        quote!(#[inline] #item)
    }

    fn procedure(&self, procedure: &Procedure, symbol: Option<SymbolId>) -> TokenStream {
        let (children, trees) = (names("c", procedure.children), names("t", procedure.children));
        let read = (procedure.children > 0)
            .then(|| quote!(let [#(#children),*] = cx.children(node); #(let #trees = #children;)*));
        let fail = failed(procedure.results.len());
        let steps: Vec<_> = procedure.steps.iter().zip(procedure.needed_by.iter().copied()).collect();
        let steps = steps.chunk_by(|a, b| a.1 == b.1).map(|run| self.steps(run, &quote!(break 'visit #fail)));
        let (arguments, results) = (slots(0..procedure.arguments), slots(procedure.results.iter().copied()));
        let finish = match procedure.tree {
            ResultTree::Same => quote!(),
            ResultTree::Child => quote!(let tree = t0;),
            ResultTree::Items(list) => {
                let (list, last) = (number(list.0), trees[1..].last().into_iter());
                quote!(let tree = cx.build(ProductionId(#list), [t0 #(, #last)*]);)
            }
            ResultTree::Node(production) => {
                let (production, symbol) =
                    (number(production.0), symbol.filter(|_| self.goal == Goal::All).map(|symbol| number(symbol.0)));
                let keep = symbol.map(|symbol| quote!(if cx.is_keeping() { cx.keep(SymbolId(#symbol), tree, &[#(#arguments),*], &[#(#results),*]); }));
                let forward = procedure.forward.map(|child| place(Place::Child(child)).1).into_iter();
                quote!(let tree = cx.build(ProductionId(#production), [#(#trees),*]); #(cx.attach_forward(#forward);)* #keep)
            }
        };
        quote!('visit: { let tree = node; #read #(#steps)* #finish (tree, #(#results),*) })
    }

    /// Steps that the same attributes need, under one test of whether any of those is asked for.
    fn steps(&self, run: &[(&Step, Demand)], fail: &TokenStream) -> TokenStream {
        let (steps, needed_by @ Demand(bits)) = (run.iter().map(|(step, _)| self.step(step, fail)), run[0].1);
        let is_trivial = |step: &Step| match *step {
            Step::Call { function, .. } => self.grammar.functions[function].is_trivial(),
            _ => false,
        };
        if needed_by.meets(Demand::PRUNING) || run.iter().all(|(step, _)| is_trivial(step)) {
            return quote!(#(#steps)*);
        }
        let filled = slots(run.iter().filter_map(|(step, _)| step.slot()));
        let zeros = filled.iter().map(|_| quote!(Value::ZERO));
        quote!(let (#(#filled,)*) = if cx.needs(Demand(#bits)) { #(#steps)* (#(#filled,)*) } else { (#(#zeros,)*) };)
    }

    fn step(&self, step: &Step, fail: &TokenStream) -> TokenStream {
        let list = |all: &[Slot]| slots(all.iter().copied());
        let define = |target: Slot, value: TokenStream, fault: OnFault| {
            let (target, decisive) = (slot(target), fault == OnFault::Fail);
            let check = (fault != OnFault::Never)
                .then(|| quote!(if cx.store.has_fault() && cx.fault(node, #decisive) { #fail; }));
            quote!(let #target = #value; #check)
        };
        let unary = |method: &str, from: Slot| {
            let (method, from) = (format_ident!("{method}"), slot(from));
            quote!(cx.#method(#from))
        };
        // A call to the context that gives the tree of a child, and its results through a slice.
        let visit = |child: usize, results: &Range<Slot>, call: &dyn Fn(TokenStream) -> TokenStream| {
            let (tree, names) = (place(Place::Child(child)).1, slots(results.clone()));
            let visited = through_slices(names.len(), call);
            quote!(let (#tree, #(#names),*) = #visited; if #tree == Ref::FAILED { #fail; })
        };
        let node = |child: usize| place(Place::Child(child)).0;
        match *step {
            Step::FillCircular { reserved, cell, attribute: AttributeId(attribute) } => {
                let cells = list(&[reserved, cell]);
                quote!(cx.tie(node, AttributeId(#attribute), #(#cells),*);)
            }
            Step::CheckInvariant { attribute: AttributeId(attribute), value, lazy, ref rule } => {
                let value = slot(value);
                quote!(cx.claim(node, AttributeId(#attribute), #value, #lazy, #rule);)
            }
            Step::Subtree { slot, child, hole: ProductionId(hole), ref visit } => {
                let ((node, tree), values) = (place(Place::Child(child)), visit.as_deref().map(list));
                let visit = values.map_or(quote!(None), |values| quote!(Some((#tree, &[#(#values),*]))));
                define(slot, quote!(cx.subtree(#node, ProductionId(#hole), #visit)), OnFault::Never)
            }
            Step::CopySubtree { slot, child, hole: ProductionId(hole) } => {
                let node = node(child);
                define(slot, quote!(cx.copy_subtree(#node, ProductionId(#hole))), OnFault::Never)
            }
            Step::Graft { child, symbol: SymbolId(symbol), tree, ref arguments, ref results } => {
                let (tree, arguments) = (slot(tree), list(arguments));
                visit(
                    child,
                    results,
                    &|out| quote!(cx.visit_computed(SymbolId(#symbol), node, #tree, &[#(#arguments),*], #out)),
                )
            }
            Step::Share { child, symbol: SymbolId(symbol), ref results } => {
                let node = node(child);
                visit(child, results, &|out| quote!(cx.take_shared(SymbolId(#symbol), #node, #out)))
            }
            Step::Hole { symbol: SymbolId(symbol), ref arguments, ref results } => {
                let arguments = list(arguments);
                visit(0, results, &|out| quote!(cx.visit_hole(SymbolId(#symbol), node, &[#(#arguments),*], #out)))
            }
            Step::Token { slot, place: at } => {
                let node = place(at).0;
                define(slot, quote!(cx.token(#node)), OnFault::Never)
            }
            Step::Copy { slot: target, from } => {
                define(target, quote::ToTokens::into_token_stream(slot(from)), OnFault::Never)
            }
            Step::Call { slot, function, ref arguments, fault } => define(slot, call(function, arguments), fault),
            Step::Ready { slot, value } => define(slot, unary("ready", value), OnFault::Never),
            Step::Reserve { slot } => define(slot, quote!(cx.reserve()), OnFault::Never),
            Step::Force { slot, cell, fault } => define(slot, unary("force", cell), fault),
            Step::Fill { reserved, cell } => {
                let cells = list(&[reserved, cell]);
                quote!(cx.fill(#(#cells),*);)
            }
            Step::Suspend { slot, function, lazy, ref arguments, fault } => {
                let (site, function, arguments) = (
                    if fault == OnFault::Never { quote!(Ref::ABSENT) } else { quote!(node) },
                    number(function.0),
                    list(arguments),
                );
                define(
                    slot,
                    quote!(cx.suspend(#site, FunctionId(#function), #lazy, &[#(#arguments),*])),
                    OnFault::Never,
                )
            }
            Step::Require { condition, blame, message, ref arguments, fault } => {
                let (holds, test) = (slot(Slot::MAX), define(Slot::MAX, call(condition, arguments), fault));
                let (blame, message, arguments) = (
                    blame.map_or(quote!(Value::ZERO), |blame| call(blame, arguments)),
                    number(message.0),
                    list(arguments),
                );
                quote!(#test if !#holds.is_true() { let at = #blame; cx.cut(node, at, FunctionId(#message), &[#(#arguments),*]); #fail; })
            }
            Step::Visit { place: at, callee, ref arguments, ref results } => {
                let ((node, tree), callee, arguments, results) =
                    (place(at), self.name(callee), list(arguments), slots(results.clone()));
                quote!(let (#tree, #(#results),*) = #callee(cx, #node #(, #arguments)*); if #tree == Ref::FAILED { #fail; })
            }
            Step::Defer { child, symbol: SymbolId(symbol), lazy, ref arguments, ref results } => {
                let (node, arguments) = (node(child), list(arguments));
                visit(
                    child,
                    results,
                    &|out| quote!(cx.defer(SymbolId(#symbol), #node, #lazy, &[#(#arguments),*], #out)),
                )
            }
        }
    }
}
