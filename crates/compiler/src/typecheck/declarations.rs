//! Types, functions and attributes: first their names and types, then their expressions.

use super::checker::{Callable, Callee, Checked, Checker, Constant, Rank};
use super::scope::Scope;
use crate::errors::{Errors, twice, unknown};
use crate::expression::{Expression, Function};
use crate::grammar::Attribute;
use crate::modules::Modules;
use crate::scheme::Scheme;
use crate::syntax::ast::{self, Item, Term, Word};
use crate::types::{Data, DataId, Type, Variant};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{AttributeId, FileId, FunctionId};
use secateur_runtime::value::natives::NATIVES;

/// The most attributes, so that a visit's arguments fit a mask.
const MAX_ATTRIBUTES: usize = 63;
/// The most flags of one type, so that a set is a whole number that is not negative.
const MAX_FLAGS: usize = 62;
/// What an override calls the function that it takes the place of.
const OVERRIDDEN: &str = "overridden";
const PRELUDE: FileId = FileId(0);
const SIMPLE: [(&str, Type); 6] = [
    ("Bool", Type::Bool),
    ("Int", Type::Int),
    ("Float", Type::Float),
    ("String", Type::String),
    ("Name", Type::Name),
    ("Token", Type::Token),
];

impl<'m> Checker<'m> {
    pub(super) fn declare(&mut self, modules: &'m Modules) -> Result<(), Errors> {
        let mut errors = Errors::new();
        for item in modules.items() {
            let (Item::Data { name, .. } | Item::ExternType(name) | Item::Flags { name, adds: false, .. }) = item
            else {
                continue;
            };
            let record = matches!(item, Item::Data { record: true, .. });
            self.grammar.data.push(Data { name: name.text.clone(), record, variants: Vec::new() });
            let ty = if matches!(item, Item::Flags { .. }) { Type::Flags } else { Type::Data };
            errors.extend(self.name_type(name, ty(DataId::new(self.grammar.data.len() - 1))).err());
        }
        errors.extend(self.declare_aliases(modules));
        errors.extend(modules.items().filter_map(|item| self.declare_name(item).err()));
        crate::errors::unless_any(std::mem::take(&mut errors), ())?;
        let overrides = |item: &Item| matches!(item, Item::Function(function) if function.overrides);
        let (later, first): (Vec<_>, Vec<_>) = modules.declarations.iter().partition(|own| overrides(&own.item));
        for declaration in first.into_iter().chain(later) {
            let result = match &declaration.item {
                Item::Data { name, variants, .. } => self.declare_variants(name, variants),
                Item::Flags { name, flags, .. } => self.declare_flags(name, flags),
                Item::Constant(constant) => self.declare_constant(constant),
                Item::Function(function) => self.declare_function(function),
                Item::Attribute(attribute) => self.declare_attribute(attribute, &declaration.doc),
                Item::SymbolRules { symbols, rules } => self.declare_symbol_rules(symbols, rules),
                Item::Class { name, .. } => self.members(name).map(drop),
                _ => Ok(()),
            };
            errors.extend(result.err());
        }
        crate::errors::unless_any(errors, ())
    }

    fn declare_name(&mut self, item: &'m Item) -> Checked<()> {
        match item {
            Item::Scheme(written @ ast::Scheme { name, .. }) => {
                let known = self.schemes.insert(&name.text, (Scheme::new(written)?, name.span));
                known.map_or(Ok(()), |(_, known)| Err(twice("scheme", name, known)))
            }
            Item::Class { name, adds, members } => {
                match (self.symbols.contains_key(&*name.text), self.classes.get(&*name.text), adds) {
                    (true, ..) => return Err(Diagnostic::error(name.span, format!("`{}` is a symbol", name.text))),
                    (_, Some(known), false) => {
                        return Err(twice("class", name, known[0].span).note("`|=` adds to a class"));
                    }
                    (_, None, true) => return Err(unknown("class", name, self.classes.keys().copied())),
                    _ => self.classes.entry(&name.text).or_default().extend(members),
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn declare_symbol_rules(&mut self, names: &[Word], rules: &'m [ast::Rule]) -> Checked<()> {
        let first = self.symbol_rules.len();
        for name in names {
            let rank = if self.classes.contains_key(&*name.text) { Rank::Class } else { Rank::Symbol };
            for symbol in self.members(name)? {
                if self.symbol_rules[first..].iter().all(|known| known.0 != symbol) {
                    self.symbol_rules.push((symbol, rank, rules));
                }
            }
        }
        Ok(())
    }

    fn name_type(&mut self, name: &'m Word, ty: Type) -> Checked<()> {
        if SIMPLE.iter().any(|(simple, _)| *simple == name.text) {
            return Err(Diagnostic::error(name.span, format!("`{}` is a built-in type", name.text)));
        }
        self.types.insert(name, (ty, name.span)).map_or(Ok(()), |(_, known)| Err(twice("type", name, known)))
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

    pub(super) fn resolve(&self, ty: &ast::Type, generics: &[ast::Generic]) -> Checked<Type> {
        match ty {
            ast::Type::List(item) => Ok(Type::List(self.resolve(item, generics)?.into())),
            ast::Type::Map(key, value) => {
                Ok(Type::Map(self.resolve(key, generics)?.into(), self.resolve(value, generics)?.into()))
            }
            ast::Type::Production(children, symbol) => {
                let children = children.iter().map(|child| self.resolve(child, &[])).collect::<Checked<_>>()?;
                Ok(Type::Production(children, self.root_named(symbol)?))
            }
            ast::Type::Named(name) => {
                (generics.iter().position(|generic| generic.name.text == name.text).map(Type::Parameter))
                    .or_else(|| SIMPLE.into_iter().find(|(simple, _)| *simple == name.text).map(|(_, ty)| ty))
                    .or_else(|| self.types.get(name).map(|(ty, _)| ty.clone()))
                    .or_else(|| Some(Type::Tree(Some(self.root_named(name).ok()?))))
                    .ok_or_else(|| unknown("type", name, self.types.keys().chain(SIMPLE.map(|(name, _)| name))))
            }
        }
    }

    fn name_callable(&mut self, name: &'m Word, callee: Callee, parameters: Vec<Type>, result: Type) -> Checked<()> {
        self.add_callable(name, Callable { callee, parameters, result, sets: Vec::new(), span: name.span })
    }

    fn add_callable(&mut self, name: &'m Word, callable: Callable) -> Checked<()> {
        match self.callables.insert(name, callable) {
            Some(known) if known.span.file != PRELUDE => Err(twice("name", name, known.span)),
            _ => Ok(()),
        }
    }

    fn declare_variants(&mut self, name: &Word, variants: &'m [ast::Variant]) -> Checked<()> {
        let Some(&(Type::Data(id), _)) = self.types.get(name) else { return Ok(()) };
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

    fn declare_flags(&mut self, name: &Word, flags: &'m [Word]) -> Checked<()> {
        let Some(&(Type::Flags(id), _)) = self.types.get(name) else {
            let known = self.types.iter().filter(|(_, (ty, _))| matches!(ty, Type::Flags(_)));
            return Err(unknown("type of flags", name, known.map(|(name, _)| name)));
        };
        for flag in flags {
            let bit = self.grammar.data[id].variants.len();
            if bit == MAX_FLAGS {
                return Err(Diagnostic::error(flag.span, format!("a type can have at most {MAX_FLAGS} flags")));
            }
            self.name_callable(flag, Callee::Flag(bit), Vec::new(), Type::Flags(id))?;
            self.grammar.data[id].variants.push(Variant { name: flag.text.clone(), fields: Vec::new() });
        }
        Ok(())
    }

    fn declare_constant(&mut self, constant: &'m ast::Constant) -> Checked<()> {
        self.constants.push(Constant::Unchecked(constant));
        self.name_callable(&constant.name, Callee::Constant(self.constants.len() - 1), Vec::new(), Type::Unknown)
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
        let sets = (0..generics.len()).filter(|&index| generics[index].flags).collect();
        let callable = Callable { callee, parameters, result, sets, span: name.span };
        if function.overrides { self.override_function(name, callable) } else { self.add_callable(name, callable) }
    }

    fn override_function(&mut self, name: &'m Word, new: Callable) -> Checked<()> {
        let is_function = |own: &Callable| matches!(own.callee, Callee::Function(_));
        let Some(old) = self.callables.get(name).filter(|own| is_function(own)).cloned() else {
            let known = self.callables.iter().filter(|own| is_function(own.1)).map(|own| own.0);
            return Err(unknown("function", name, known));
        };
        if self.overridden.contains_key(&*name.text) {
            return Err(twice("override", name, old.span));
        } else if (&old.parameters, &old.result) != (&new.parameters, &new.result) {
            let error = Diagnostic::error(name.span, "an override needs the types of the function that it overrides");
            return Err(error.note_at(old.span, "that is this one"));
        }
        self.callables.get_mut(name).into_iter().for_each(|own| *own = new.clone());
        self.overridden.insert(&name.text, old);
        Ok(())
    }

    fn declare_attribute(&mut self, written: &'m ast::Attribute, doc: &str) -> Checked<()> {
        let ast::Attribute { name, scheme, circular, .. } = written;
        if let Some(&known) = self.attributes.get(&*name.text) {
            return Err(twice("attribute", name, self.grammar.attributes[known].span));
        }
        let (scheme, _) = self.schemes.get(&*scheme.text).cloned().ok_or_else(|| {
            let mut names: Vec<&str> = self.schemes.keys().copied().collect();
            names.sort_unstable();
            unknown("propagation", scheme, names.iter().copied()).note(format!("there are {}", names.join(", ")))
        })?;
        if let Some(combine) = written.combine.as_ref().filter(|_| !scheme.combines()) {
            return Err(Diagnostic::error(combine.span, format!("a {} attribute combines no values", scheme.name())));
        }
        if let Some(carrier) = written.carriers.first().filter(|_| !scheme.synthesizes()) {
            let message =
                format!("`on` limits where an attribute is synthesized, and a {} one never is", scheme.name());
            return Err(Diagnostic::error(carrier.span, message));
        }
        if *circular && written.initial.is_none() {
            return Err(Diagnostic::error(name.span, "a circular attribute needs a value to start `from`"));
        }
        let carriers = written.carriers.iter().map(|name| self.members(name)).collect::<Checked<Vec<_>>>()?;
        let id = self.add_attribute(Attribute {
            doc: doc.to_owned(),
            initial_span: written.initial.as_ref().map_or(name.span, |initial| initial.span),
            carriers: (!carriers.is_empty()).then(|| carriers.concat()),
            circular: *circular,
            ..Attribute::new(name.text.clone(), name.span, self.resolve(&written.ty, &[])?, scheme)
        })?;
        self.attributes.insert(&name.text, id);
        Ok(())
    }

    pub(super) fn add_attribute(&mut self, attribute: Attribute) -> Checked<AttributeId> {
        if self.grammar.attributes.len() == MAX_ATTRIBUTES {
            let message = format!("a grammar can have at most {MAX_ATTRIBUTES} attributes and remote references");
            return Err(Diagnostic::error(attribute.span, message));
        }
        self.grammar.attributes.push(attribute);
        Ok(AttributeId::new(self.grammar.attributes.len() - 1))
    }

    pub(super) fn define(&mut self, modules: &'m Modules) -> Errors {
        let mut errors: Errors =
            (0..self.constants.len()).filter_map(|index| self.constant_value(index).err()).collect();
        let define = |item: &Item| match item {
            Item::Function(function) => self.define_function(function),
            Item::Attribute(attribute) => self.define_attribute(attribute),
            _ => Ok(()),
        };
        errors.extend(modules.items().map(define).filter_map(Result::err));
        errors
    }

    fn define_function(&mut self, function: &ast::Function) -> Checked<()> {
        let overridden = self.overridden.get(&*function.name.text).cloned();
        let own =
            overridden.as_ref().filter(|old| old.span == function.name.span).or(self.callables.get(&function.name));
        let Some(Callable { callee, parameters, result, sets, .. }) = own.cloned() else { return Ok(()) };
        let (Callee::Function(id), Some(body)) = (callee, &function.body) else { return Ok(()) };
        let names = function.parameters.iter().map(|(name, _)| name.text.clone());
        let hidden = overridden
            .filter(|_| function.overrides)
            .map(|old| self.callables.beside(&function.name).insert(OVERRIDDEN, old));
        let defined = Scope { sets, ..Scope::new(self, None) }.function(names.zip(parameters), body, &result);
        if let Some(hidden) = hidden {
            self.callables.beside(&function.name).remove(OVERRIDDEN);
            self.callables.beside(&function.name).extend(hidden.map(|own| (OVERRIDDEN, own)));
        }
        self.grammar.functions[id] = defined?;
        Ok(())
    }

    fn define_attribute(&mut self, written: &ast::Attribute) -> Checked<()> {
        let id = self.attributes[&*written.name.text];
        let ty = &self.grammar.attributes[id].ty.clone();
        let initial = written.initial.as_ref().map(|initial| self.initial_value(initial, ty)).transpose()?;
        let combine = written.combine.as_ref().map(|combine| self.combination(combine, ty)).transpose()?;
        let invariant =
            written.invariant.as_ref().map(|holds| self.function_of(&[&written.name.text], ty, holds, &Type::Bool));
        let attribute = &mut self.grammar.attributes[id];
        (attribute.initial, attribute.combine, attribute.invariant) = (initial, combine, invariant.transpose()?);
        Ok(())
    }

    pub(super) fn initial_value(&mut self, value: &ast::Expression, ty: &Type) -> Checked<FunctionId> {
        self.function_of(&[], ty, value, ty)
    }

    pub(super) fn combination(&mut self, combine: &Word, ty: &Type) -> Checked<FunctionId> {
        self.function_of(&["1", "2"], ty, &applied(combine, ["1", "2"]), ty)
    }

    fn function_of(&mut self, names: &[&str], ty: &Type, body: &ast::Expression, result: &Type) -> Checked<FunctionId> {
        let function =
            Scope::new(self, None).function(names.iter().map(|&name| (name.to_owned(), ty.clone())), body, result)?;
        Ok(self.add_function(function))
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
