//! Trees as values: templates, productions, computed children and forwarding.

use super::checker::{Checked, Checker, Typed};
use super::scope::Scope;
use super::site::{RuleSite, add_local};
use crate::errors::{unknown, wrong_count};
use crate::expression::{Expression, Function, Loop};
use crate::grammar::{Body, Child, Item, MAX_CHILDREN, Operand, Place, Production, Role, Shape, Side, Target};
use crate::grammar::{Fragment, Hole, Template};
use crate::syntax::ast::{self, Term, Word};
use crate::types::{Root, Type};
use hashbrown::HashMap;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{FunctionId, ProductionId, SymbolId};
use secateur_runtime::language::{Filling, Form};

impl Checker<'_> {
    pub(super) fn root(&self, symbol: SymbolId) -> Root {
        Root { symbol, name: self.grammar.symbols[symbol].name.clone() }
    }

    /// The symbol or the list that a type or a template names.
    pub(super) fn root_named(&self, name: &Word) -> Checked<Root> {
        let symbols = &self.grammar.symbols;
        let found = symbols.iter().position(|symbol| symbol.name == name.text && symbol.shape != Shape::Group);
        let found = found.ok_or_else(|| unknown("symbol", name, symbols.iter().map(|symbol| &*symbol.name)))?;
        Ok(self.root(SymbolId::new(found)))
    }

    /// Gives a symbol the production under which a given tree hangs in a template.
    pub(super) fn allow_holes(&mut self, symbol: SymbolId, span: Span) {
        let grammar = &mut self.grammar;
        if grammar.symbols[symbol].hole.is_none() {
            let id = ProductionId::new(grammar.productions.len());
            let (kind, children) = ("hole".to_owned(), vec![Child::plain(Item::Symbol(symbol), span)]);
            let production = Production { kind, span, symbol, form: Form::Unit, children, ..Production::default() };
            grammar.productions.push(Production { variants: vec![1], hole: true, ..production });
            grammar.symbols[symbol].productions.push(id);
            grammar.symbols[symbol].hole = Some(id);
        }
    }

    /// Adds a computed child, and gives the target and the body of the rule for its tree.
    pub(super) fn computed_child(
        &mut self,
        site: &mut RuleSite,
        name: &Word,
        value: &ast::Expression,
    ) -> Checked<(Target, Body)> {
        let production = &self.grammar.productions[site.production];
        let (index, forwards) = (production.children.len(), name.text == "forward");
        if let Some(known) = production.children.iter().find(|child| child.label.as_ref() == Some(&name.text)) {
            return Err(crate::errors::twice("child", name, known.span));
        }
        if index == MAX_CHILDREN {
            return Err(Diagnostic::error(name.span, format!("a production can have at most {MAX_CHILDREN} parts")));
        }
        let first = self.grammar.templates.len();
        let (body, ty) = self.body(site, value, &Type::Tree(None))?;
        let Type::Tree(Some(Root { symbol, .. })) = ty else {
            return Err(Diagnostic::error(value.span, "it is not known what symbol this tree has"));
        };
        let production = &mut self.grammar.productions[site.production];
        let local = add_local(production, format!("{}-tree", name.text), ty);
        let child = Child::plain(Item::Symbol(symbol), name.span);
        production.children.push(Child { label: Some(name.text.clone()), role: Role::Computed(local), ..child });
        production.form = Form::Node;
        if forwards {
            production.forward = Some(index);
            self.grammar.templates[first..].iter_mut().for_each(|own| own.forward_of = Some(site.production));
        }
        Ok((Target::Value(Operand::Local(local)), body))
    }

    /// Once a production has its rules: copies the children that can leave it as values, and shares
    /// those that its forward always holds, if they are written with `@` or no rule mentions them.
    pub(super) fn settle_children(&mut self, site: &RuleSite) -> Checked<()> {
        copy_escaping(&mut self.grammar.productions[site.production]);
        let production = &self.grammar.productions[site.production];
        let tree = production.forward.and_then(|index| production.children[index].tree());
        let held = tree.map_or(0, |tree| self.held_by(production, tree));
        let mentions = |index, side: Option<Side>| {
            let operands = production.rules.iter().flat_map(|rule| rule.operands.iter().copied().chain(rule.defined()));
            operands.into_iter().any(|operand| {
                matches!(operand, Operand::Attribute(Place::Child(at), _, own) if at == index && side.is_none_or(|side| side == own))
            })
        };
        for &(index, span) in &site.shared {
            if held >> index & 1 == 0 {
                return Err(Diagnostic::error(span, "only a child that the forward always holds can be shared"));
            } else if mentions(index, Some(Side::Inherited)) {
                return Err(Diagnostic::error(
                    span,
                    "a shared child inherits from the forward, and here a rule gives it a value",
                ));
            }
        }
        let is_marked = |index| site.shared.iter().any(|shared| shared.0 == index);
        // What is threaded into a child in place comes through the children before it.
        let last_in_place = (0..production.parsed().len()).rfind(|&index| !is_marked(index) && mentions(index, None));
        for (index, child) in self.grammar.productions[site.production].children.iter_mut().enumerate() {
            if held >> index & 1 == 1 && (is_marked(index) || Some(index) > last_in_place) {
                child.role = Role::Shared;
            }
        }
        Ok(())
    }

    /// A bit for each child that a tree holds, whichever way its rule goes.
    fn held_by(&self, production: &Production, operand: Operand) -> u32 {
        match (operand, production.definition(operand)) {
            (Operand::Tree { child, copied: false }, _) => 1 << child,
            (Operand::Local(_), Some(rule)) => {
                let arguments: Vec<u32> = rule.operands.iter().map(|&read| self.held_by(production, read)).collect();
                match rule.body {
                    Body::Call(function) => ChildrenHeld { functions: &self.grammar.functions, known: HashMap::new() }
                        .call(function, arguments),
                    _ => arguments[0],
                }
            }
            _ => 0,
        }
    }
}

/// Works out which children the tree that a function gives is sure to hold, from those of its arguments.
struct ChildrenHeld<'h> {
    functions: &'h [Function],
    known: HashMap<(FunctionId, Vec<u32>), u32>,
}

impl ChildrenHeld<'_> {
    /// A function that calls itself is first taken to hold all that it gets, and then less, until that is borne out.
    fn call(&mut self, id: FunctionId, arguments: Vec<u32>) -> u32 {
        let (function, key) = (&self.functions[id], (id, arguments));
        let mut held = key.1.iter().fold(0, |all, held| all | held);
        if let Some(&known) = self.known.get(&key).or((held == 0).then_some(&0)) {
            return known;
        }
        if function.repeat.is_some() {
            // A loop may take no step, so it holds what its first state holds and a step keeps.
            held = key.1[0];
        }
        loop {
            let before = self.known.clone();
            self.known.insert(key.clone(), held);
            let mut variables = vec![0; function.variables];
            if function.repeat.is_some() {
                variables[Loop::STATE] = held;
            }
            let found = held & self.of(&function.body, &key.1, &mut variables);
            if found == std::mem::replace(&mut held, found) {
                return held;
            }
            self.known = before;
        }
    }

    fn of(&mut self, tree: &Expression, arguments: &[u32], variables: &mut [u32]) -> u32 {
        match tree {
            &Expression::Argument(index) => arguments[index],
            &Expression::Variable(index) => variables[index],
            Expression::Construct(_, holes) => {
                holes.iter().fold(0, |held, hole| held | self.of(hole, arguments, variables))
            }
            Expression::If(parts) => {
                self.of(&parts[1], arguments, variables) & self.of(&parts[2], arguments, variables)
            }
            Expression::Let(index, parts) => {
                variables[*index] = self.of(&parts[0], arguments, variables);
                self.of(&parts[1], arguments, variables)
            }
            Expression::Call(id, given) => {
                let given = given.iter().map(|each| self.of(each, arguments, variables)).collect();
                self.call(*id, given)
            }
            _ => 0,
        }
    }
}

/// The forest is dropped after its task, so a tree that can reach an attribute must be a copy.
fn copy_escaping(production: &mut Production) {
    let locals = production.additions.iter().chain(&production.chains).map(|&(_, local)| Operand::Local(local));
    let mut escaping: Vec<Operand> = locals.collect();
    // A local is defined before the rules that read it.
    for rule in production.rules.iter_mut().rev() {
        if rule.defined().is_some_and(|target| matches!(target, Operand::Attribute(..)) || escaping.contains(&target)) {
            for operand in &mut rule.operands {
                match operand {
                    Operand::Tree { copied, .. } => *copied = true,
                    _ => escaping.push(*operand),
                }
            }
        }
    }
}

impl Scope<'_, '_> {
    /// The tree of the child `name`, if there is such a nonterminal.
    pub(super) fn child_tree(&mut self, name: &Word) -> Checked<Option<(usize, Typed)>> {
        let Some(site) = self.site.as_mut().filter(|_| self.names.iter().all(|(known, _)| *known != name.text)) else {
            return Ok(None);
        };
        let is_local = site.locals.iter().any(|(local, ..)| local.text == name.text);
        let Some(index) = site.child(self.checker, name)?.filter(|_| !is_local) else { return Ok(None) };
        let child = &self.checker.grammar.productions[site.production].children[index];
        let Some(symbol) = child.symbol().filter(|_| child.role == Role::Parsed) else { return Ok(None) };
        if child.optional {
            return Err(Diagnostic::error(name.span, format!("`{}` can be absent, so it is not a tree", name.text))
                .note("write one production with it and one without"));
        }
        self.checker.allow_holes(symbol, name.span);
        let tree =
            site.read(Operand::Tree { child: index, copied: false }, Type::Tree(Some(self.checker.root(symbol))));
        Ok(tree.map(|tree| (index, tree)))
    }

    pub(super) fn template(&mut self, written: &ast::Template, hint: &Type, span: Span) -> Checked<Typed> {
        let own = self.site.as_ref().map(|site| self.checker.grammar.productions[site.production].symbol);
        let root = match (&written.symbol, hint, own) {
            (Some(name), ..) => self.checker.root_named(name)?,
            (None, Type::Tree(Some(root)), _) => root.clone(),
            (None, Type::Tree(None), Some(own)) => self.checker.root(own),
            _ => return Err(Diagnostic::error(span, "write the symbol of this template right before it")),
        };
        let (mut fragments, mut values) = (Vec::new(), Vec::new());
        for fragment in &written.fragments {
            fragments.push(match fragment {
                ast::Fragment::Text(text) => Fragment::Text(text.clone()),
                &ast::Fragment::Hole { ref value, shared } => {
                    let (hole, value) = self.hole(value, shared, values.len())?;
                    values.push(value);
                    Fragment::Hole(hole)
                }
            });
        }
        let number =
            self.add_template(Template { symbol: root.symbol, span, fragments, production: None, forward_of: None });
        Ok((Expression::Construct(0, [vec![number], values].concat()), Type::Tree(Some(root))))
    }

    fn add_template(&mut self, template: Template) -> Expression {
        self.checker.grammar.templates.push(template);
        Expression::Word(self.checker.grammar.templates.len() as i64)
    }

    fn hole(&mut self, value: &ast::Expression, shared: bool, number: usize) -> Checked<(Hole, Expression)> {
        let span = value.span;
        let named = if let Term::Name(name) = &value.term { self.child_tree(name)? } else { None };
        let (child, (expression, ty)) = match named {
            Some((index, tree)) => (Some(index), tree),
            None => (None, self.infer(value, &Type::Unknown)?),
        };
        match (shared, child, &mut self.site) {
            (true, Some(index), Some(site)) => site.shared.push((index, span)),
            (true, ..) => return Err(Diagnostic::error(span, "only a child can be shared with `@`")),
            _ => {}
        }
        let (filling, item) = match ty {
            Type::Tree(Some(root)) => {
                self.checker.allow_holes(root.symbol, span);
                (Filling::Tree(number), Some(Item::Symbol(root.symbol)))
            }
            Type::Token => (Filling::Token(number), self.terminal_at(&expression)),
            Type::Name => (Filling::Name(number), None),
            Type::Int => (Filling::Int(number), None),
            _ => {
                let message = format!("a hole takes a tree, a token, a name or a whole number, not {}", self.show(&ty));
                return Err(Diagnostic::error(span, message));
            }
        };
        Ok((Hole { filling, item, child, span }, expression))
    }

    /// The terminal of the child whose token an expression is.
    fn terminal_at(&self, token: &Expression) -> Option<Item> {
        let (site, &Expression::Argument(index)) = (self.site.as_ref()?, token) else { return None };
        let Operand::Token(Place::Child(child)) = site.operands[index] else { return None };
        Some(self.checker.grammar.productions[site.production].children[child].item)
            .filter(|item| matches!(item, Item::Terminal(_)))
    }

    /// A production as a value: a template with a hole for each child that is not a literal.
    pub(super) fn production_value(&mut self, kind: &Word) -> Checked<Typed> {
        let grammar = &self.checker.grammar;
        let found: Vec<_> = grammar.parsed_ids().filter(|&id| grammar.productions[id].kind == kind.text).collect();
        let kinds = grammar.own_productions().iter().map(|production| &*production.kind);
        let id = found.first().copied().ok_or_else(|| unknown("production", kind, kinds))?;
        let (symbol, children) = (grammar.productions[id].symbol, grammar.productions[id].parsed().to_vec());
        if found.len() > 1 || children.is_empty() || children.iter().any(|child| child.optional) {
            let message = "to be a value, a production needs a name of its own and some parts, none of them optional";
            return Err(Diagnostic::error(kind.span, message));
        }
        let (mut fragments, mut parameters) = (Vec::new(), Vec::new());
        for Child { item, span, .. } in children {
            let (filling, ty) = match item {
                Item::Terminal(terminal) if self.checker.grammar.tokens.terminals[terminal].literal => {
                    fragments.push(Fragment::Literal(terminal));
                    continue;
                }
                Item::Terminal(_) => (Filling::Token(parameters.len()), Type::Token),
                Item::Symbol(symbol) => (Filling::Tree(parameters.len()), Type::Tree(Some(self.checker.root(symbol)))),
            };
            fragments.push(Fragment::Hole(Hole { filling, item: Some(item), child: None, span }));
            parameters.push(ty);
        }
        for parameter in &parameters {
            if let Type::Tree(Some(root)) = parameter {
                self.checker.allow_holes(root.symbol, kind.span);
            }
        }
        let number =
            self.add_template(Template { symbol, span: kind.span, fragments, production: Some(id), forward_of: None });
        Ok((number, Type::Production(parameters, self.checker.root(symbol))))
    }

    /// The tree that a production makes of `arguments`.
    pub(super) fn apply(
        &mut self,
        (production, ty): Typed,
        arguments: &[ast::Expression],
        span: Span,
    ) -> Checked<Typed> {
        let Type::Production(parameters, root) = ty else {
            return Err(Diagnostic::error(span, format!("a {} cannot be called", self.show(&ty))));
        };
        if arguments.len() != parameters.len() {
            let message = format!("this production takes {}", wrong_count(parameters.len(), arguments.len()));
            return Err(Diagnostic::error(span, message));
        }
        let values = arguments.iter().zip(&parameters).map(|(argument, ty)| Ok(self.check(argument, ty)?.0));
        let values = std::iter::once(Ok(production)).chain(values).collect::<Checked<_>>()?;
        Ok((Expression::Construct(0, values), Type::Tree(Some(root))))
    }
}
