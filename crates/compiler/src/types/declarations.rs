//! Types, functions and attributes: first their names and types, then their expressions.

use super::expressions::Scope;
use super::{Callable, Callee, Checked, Checker, Data, DataId, Type, Variant};
use crate::expression::{Expression, Function};
use crate::grammar::{Attribute, Scheme};
use crate::modules::Modules;
use crate::syntax::ast::{self, Item, Term, Word};
use crate::{Errors, twice, unknown};
use hashbrown::HashMap;
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{AttributeId, FileId, FunctionId, SymbolId};
use secateur_runtime::value::natives::NATIVES;

/// The most attributes, so that a visit's arguments fit a mask.
const MAX_ATTRIBUTES: usize = 63;
const PRELUDE: FileId = FileId(0);
const SIMPLE: [(&str, Type); 6] = [
    ("Bool", Type::Bool),
    ("Int", Type::Int),
    ("Float", Type::Float),
    ("String", Type::String),
    ("Name", Type::Name),
    ("Token", Type::Token),
];
const SCHEMES: [Scheme; 3] = [Scheme::TopDown, Scheme::BottomUp, Scheme::LeftToRight];

type Symbols<'m> = HashMap<&'m str, Option<SymbolId>>;

impl<'m> Checker<'m> {
    pub(super) fn declare(&mut self, modules: &'m Modules, symbols: &Symbols<'m>) -> Result<(), Errors> {
        let mut errors = Errors::new();
        for item in modules.items() {
            let (Item::Data { name, .. } | Item::ExternType(name)) = item else { continue };
            let record = matches!(item, Item::Data { record: true, .. });
            self.grammar.data.push(Data { name: name.text.clone(), record, variants: Vec::new() });
            errors.extend(self.name_type(name, Type::Data(DataId::new(self.grammar.data.len() - 1))).err());
        }
        errors.extend(self.declare_aliases(modules));
        crate::unless_any(std::mem::take(&mut errors), ())?;
        for declaration in &modules.declarations {
            let result = match &declaration.item {
                Item::Data { name, variants, .. } => self.declare_variants(name, variants),
                Item::Function(function) => self.declare_function(function),
                Item::Attribute(attribute) => self.declare_attribute(attribute, &declaration.doc, symbols),
                _ => Ok(()),
            };
            errors.extend(result.err());
        }
        crate::unless_any(errors, ())
    }

    fn name_type(&mut self, name: &'m Word, ty: Type) -> Checked<()> {
        if SIMPLE.iter().any(|(simple, _)| *simple == name.text) {
            return Err(Diagnostic::error(name.span, format!("`{}` is a built-in type", name.text)));
        }
        self.types.insert(&name.text, (ty, name.span)).map_or(Ok(()), |(_, known)| Err(twice("type", name, known)))
    }

    /// Aliases may use each other in any order, but not in a circle.
    fn declare_aliases(&mut self, modules: &'m Modules) -> Errors {
        let mut left: Vec<_> = modules
            .items()
            .filter_map(|item| if let Item::Alias { name, ty } = item { Some((name, ty)) } else { None })
            .collect();
        let mut errors = Errors::new();
        while let Some((index, ty)) =
            left.iter().enumerate().find_map(|(index, (_, ty))| Some((index, self.resolve(ty, &[]).ok()?)))
        {
            errors.extend(self.name_type(left.remove(index).0, ty).err());
        }
        errors.extend(left.iter().filter_map(|(_, ty)| self.resolve(ty, &[]).err()));
        errors
    }

    fn resolve(&self, ty: &ast::Type, generics: &[Word]) -> Checked<Type> {
        match ty {
            ast::Type::List(item) => Ok(Type::List(self.resolve(item, generics)?.into())),
            ast::Type::Map(key, value) => {
                Ok(Type::Map(self.resolve(key, generics)?.into(), self.resolve(value, generics)?.into()))
            }
            ast::Type::Named(name) => (generics
                .iter()
                .position(|generic| generic.text == name.text)
                .map(Type::Parameter))
            .or_else(|| SIMPLE.into_iter().find(|(simple, _)| *simple == name.text).map(|(_, ty)| ty))
            .or_else(|| self.types.get(&*name.text).map(|(ty, _)| ty.clone()))
            .ok_or_else(|| unknown("type", name, self.types.keys().copied().chain(SIMPLE.map(|(name, _)| name)))),
        }
    }

    fn name_callable(&mut self, name: &'m Word, callee: Callee, parameters: Vec<Type>, result: Type) -> Checked<()> {
        match self.callables.insert(&name.text, Callable { callee, parameters, result, span: name.span }) {
            Some(known) if known.span.file != PRELUDE => Err(twice("name", name, known.span)),
            _ => Ok(()),
        }
    }

    fn declare_variants(&mut self, name: &Word, variants: &'m [ast::Variant]) -> Checked<()> {
        let Type::Data(id) = self.types[&*name.text].0 else { return Ok(()) };
        for (variant, tag) in variants.iter().zip(0..) {
            let field = |(name, ty): &(Word, ast::Type)| Ok((name.text.clone(), self.resolve(ty, &[])?));
            let fields = variant.fields.iter().map(field).collect::<Checked<Vec<_>>>()?;
            self.name_callable(
                &variant.name,
                Callee::Variant(tag),
                fields.iter().map(|(_, ty)| ty.clone()).collect(),
                Type::Data(id),
            )?;
            self.grammar.data[id].variants.push(Variant { name: variant.name.text.clone(), fields });
        }
        Ok(())
    }

    fn declare_function(&mut self, function: &'m ast::Function) -> Checked<()> {
        let ast::Function { name, generics, .. } = function;
        let parameters =
            function.parameters.iter().map(|(_, ty)| self.resolve(ty, generics)).collect::<Checked<Vec<_>>>()?;
        let result = self.resolve(&function.result, generics)?;
        let callee = match (function.external, &function.body) {
            (false, Some(_)) => {
                Callee::Function(self.add_function(Function::new(parameters.len(), 0, Expression::Word(0))))
            }
            (false, None) => {
                return Err(Diagnostic::error(
                    name.span,
                    "this function needs `=` and its value, or `extern` before it",
                ));
            }
            (true, Some(body)) => {
                return Err(Diagnostic::error(body.span, "an `extern` function has its body in Rust"));
            }
            (true, None) => {
                // The runtime's own functions trust their types, so only the prelude declares them.
                let own = if name.span.file == PRELUDE { NATIVES } else { &[] };
                let mut natives = self.externs.iter().copied().flatten().chain(own);
                let native = natives.find(|native| native.name() == name.text && native.arity == parameters.len());
                let missing =
                    format!("no function `{}` with {} parameters is provided in Rust", name.text, parameters.len());
                Callee::Native(native.ok_or_else(|| Diagnostic::error(name.span, missing))?)
            }
        };
        self.name_callable(name, callee, parameters, result)
    }

    fn declare_attribute(&mut self, attribute: &'m ast::Attribute, doc: &str, symbols: &Symbols<'m>) -> Checked<()> {
        let ast::Attribute { name, scheme, .. } = attribute;
        if let Some(&known) = self.attributes.get(&*name.text) {
            return Err(twice("attribute", name, self.grammar.attributes[known].span));
        }
        if self.grammar.attributes.len() == MAX_ATTRIBUTES {
            return Err(Diagnostic::error(
                name.span,
                format!("a grammar can have at most {MAX_ATTRIBUTES} attributes"),
            ));
        }
        let found = SCHEMES.into_iter().find(|known| known.name() == scheme.text);
        let scheme = found.ok_or_else(|| {
            unknown("propagation", scheme, SCHEMES.map(Scheme::name))
                .note("there are top-down, bottom-up and left-to-right")
        })?;
        if let Some(combine) = attribute.combine.as_ref().filter(|_| scheme != Scheme::BottomUp) {
            return Err(Diagnostic::error(combine.span, "only a bottom-up attribute combines values"));
        }
        if let Some(carrier) = attribute.carriers.first().filter(|_| scheme == Scheme::TopDown) {
            return Err(Diagnostic::error(
                carrier.span,
                "`on` limits where an attribute is synthesized, and a top-down one never is",
            ));
        }
        let carrier = |name: &Word| {
            symbols.get(&*name.text).copied().ok_or_else(|| unknown("symbol", name, symbols.keys().copied()))
        };
        let carriers = attribute.carriers.iter().map(carrier).collect::<Checked<Vec<_>>>()?;
        let carriers = (!carriers.is_empty()).then(|| carriers.into_iter().flatten().collect());
        let (ty, doc) = (self.resolve(&attribute.ty, &[])?, doc.to_owned());
        let initial_span = attribute.initial.as_ref().map_or(name.span, |initial| initial.span);
        self.attributes.insert(&name.text, AttributeId::new(self.grammar.attributes.len()));
        self.grammar.attributes.push(Attribute {
            name: name.text.clone(),
            doc,
            span: name.span,
            ty,
            scheme,
            combine: None,
            initial: None,
            initial_span,
            carriers,
        });
        Ok(())
    }

    pub(super) fn define(&mut self, modules: &'m Modules) -> Errors {
        let define = |item: &Item| match item {
            Item::Function(function) => self.define_function(function),
            Item::Attribute(attribute) => self.define_attribute(attribute),
            _ => Ok(()),
        };
        modules.items().map(define).filter_map(Result::err).collect()
    }

    fn define_function(&mut self, function: &ast::Function) -> Checked<()> {
        let Callable { callee, parameters, result, .. } = self.callables[&*function.name.text].clone();
        let (Callee::Function(id), Some(body)) = (callee, &function.body) else { return Ok(()) };
        let names = function.parameters.iter().map(|(name, _)| name.text.clone());
        self.grammar.functions[id] = Scope::function(self, names.zip(parameters), body, &result)?;
        Ok(())
    }

    fn define_attribute(&mut self, attribute: &ast::Attribute) -> Checked<()> {
        let id = self.attributes[&*attribute.name.text];
        let ty = self.grammar.attributes[id].ty.clone();
        let mut add = |parameters: &[&str], body: &ast::Expression| -> Checked<FunctionId> {
            let function =
                Scope::function(self, parameters.iter().map(|&name| (name.to_owned(), ty.clone())), body, &ty)?;
            Ok(self.add_function(function))
        };
        let initial = attribute.initial.as_ref().map(|initial| add(&[], initial)).transpose()?;
        let combine =
            attribute.combine.as_ref().map(|combine| add(&["1", "2"], &applied(combine, ["1", "2"]))).transpose()?;
        (self.grammar.attributes[id].initial, self.grammar.attributes[id].combine) = (initial, combine);
        Ok(())
    }
}

/// An operator or a function, applied to two names.
fn applied(combine: &Word, names: [&str; 2]) -> ast::Expression {
    let span = combine.span;
    let operands = names.map(|name| ast::Expression { span, term: Term::Name(Word { text: name.to_owned(), span }) });
    let is_function = combine.text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && !["and", "or"].contains(&&*combine.text);
    let term = if is_function {
        Term::Call(combine.clone(), operands.into())
    } else {
        Term::Binary(combine.clone(), Box::new(operands))
    };
    ast::Expression { span, term }
}
