//! Productions: groups, options and lists.

use super::builder::Builder;
use crate::grammar::{Child, Item, MAX_CHILDREN, MAX_VARIANTS, Production, Shape, Tokens, too_many_options};
use crate::syntax::ast::{self, Atom, Element};
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{ProductionId, SymbolId, TerminalId};
use secateur_runtime::language::{Form, Gap};

/// The right side of a production, as far as it has been read.
#[derive(Default)]
struct RightSide {
    children: Vec<Child>,
    gap: Gap,
}

impl<'m> Builder<'m> {
    pub(super) fn define(&mut self, item: &'m ast::Item) -> Result<(), Diagnostic> {
        let ast::Item::Definition { name, productions, .. } = item else { return Ok(()) };
        let symbol = self.symbol(name)?;
        for written in productions {
            if let Err(error) = self.written_production(symbol, written) {
                self.errors.push(error);
            }
        }
        Ok(())
    }

    fn written_production(&mut self, symbol: SymbolId, written: &'m ast::Production) -> Result<(), Diagnostic> {
        let not_before = written.not_before.iter().map(|atom| self.terminal(atom)).collect::<Result<_, _>>()?;
        let only_before: Vec<_> =
            written.only_before.iter().map(|atom| self.terminal(atom)).collect::<Result<_, _>>()?;
        let id = self.production(symbol, written.kind.as_ref(), &written.elements, written.span)?;
        self.productions[id].not_before = not_before;
        self.only_before.extend((!only_before.is_empty()).then_some((id, only_before)));
        self.rules[id].extend(&written.rules);
        Ok(())
    }

    fn production(
        &mut self,
        symbol: SymbolId,
        kind: Option<&ast::Word>,
        elements: &[Element],
        span: Span,
    ) -> Result<ProductionId, Diagnostic> {
        let mut right = RightSide::default();
        let variants = self.sequence(symbol, elements, false, &mut right)?;
        let RightSide { children, gap } = right;
        let stands_alone =
            |child: &Child| child.label.is_none() && !child.optional && !child.deferred && child.gap == Gap::Space;
        let unit = kind.is_none() && gap == Gap::Space && matches!(&children[..], [only] if stands_alone(only));
        let kind = kind.map_or(&self.symbols[symbol].name, |kind| &kind.text).clone();
        let form = if unit { Form::Unit } else { Form::Node };
        Ok(self.add_production(Production {
            kind,
            span,
            symbol,
            form,
            children,
            variants,
            gap,
            ..Production::default()
        }))
    }

    fn add_production(&mut self, production: Production) -> ProductionId {
        let id = ProductionId::new(self.productions.len());
        self.symbols[production.symbol].productions.push(id);
        self.productions.push(production);
        self.rules.push(Vec::new());
        id
    }

    /// A production that is made up, with all of its children there.
    fn add_implied(&mut self, symbol: SymbolId, form: Form, items: &[Item], gap: Gap) {
        let (kind, span) = (self.symbols[symbol].name.clone(), self.symbols[symbol].span);
        let (children, variants) =
            (items.iter().map(|&item| Child::plain(item, span)).collect(), vec![(1 << items.len()) - 1]);
        self.add_production(Production { kind, span, symbol, form, children, variants, gap, ..Production::default() });
    }

    /// Adds the children of a sequence, and gives each choice of them. A group with one alternative
    /// that is not repeated adds its children in place.
    fn sequence(
        &mut self,
        owner: SymbolId,
        elements: &[Element],
        optional: bool,
        right: &mut RightSide,
    ) -> Result<Vec<u32>, Diagnostic> {
        let mut variants = vec![0];
        for element in elements {
            let part = match element {
                &Element::Gap(gap) => {
                    right.gap = wider(right.gap, gap);
                    continue;
                }
                Element::Part(part) => part,
            };
            let mut choices = match &part.atom {
                Atom::Group(only)
                    if only.len() == 1 && part.list.is_none() && part.label.is_none() && !part.deferred =>
                {
                    self.sequence(owner, &only[0], optional || part.optional, right)?
                }
                _ => {
                    let child = self.child(owner, part, optional || part.optional, right)?;
                    right.children.push(Child { gap: std::mem::take(&mut right.gap), ..child });
                    vec![1 << (right.children.len() - 1)]
                }
            };
            if part.optional && !choices.contains(&0) {
                choices.push(0);
            }
            if variants.len() * choices.len() > MAX_VARIANTS {
                return Err(too_many_options(part.span));
            }
            variants = variants.iter().flat_map(|before| choices.iter().map(move |choice| before | choice)).collect();
        }
        Ok(variants)
    }

    fn child(
        &mut self,
        owner: SymbolId,
        part: &ast::Part,
        optional: bool,
        right: &RightSide,
    ) -> Result<Child, Diagnostic> {
        if right.children.len() == MAX_CHILDREN {
            return Err(Diagnostic::error(part.span, format!("a production can have at most {MAX_CHILDREN} parts")));
        }
        let label = part.label.as_ref().map(|label| label.text.clone());
        if let Some((label, known)) = part.label.as_ref().zip(right.children.iter().find(|child| child.label == label))
        {
            return Err(crate::errors::twice("label", label, known.span));
        }
        let mut item = self.atom(owner, &part.atom, part.span)?;
        if part.deferred && (optional || part.list.is_some() || matches!(item, Item::Terminal(_))) {
            return Err(Diagnostic::error(part.span, "only a single nonterminal that is always there can be deferred"));
        }
        if let Some(list) = &part.list {
            item = Item::Symbol(self.list(item, list, part.span)?);
        }
        if let (Item::Symbol(inner), true) = (item, optional) {
            item = Item::Symbol(self.optional(inner, part.span));
        }
        let written = if let Atom::Name(name) = &part.atom { Some(name.text.clone()) } else { None };
        Ok(Child { label, written, optional, deferred: part.deferred, ..Child::plain(item, part.span) })
    }

    fn atom(&mut self, owner: SymbolId, atom: &Atom, span: Span) -> Result<Item, Diagnostic> {
        match atom {
            Atom::Literal(text) => self.tokens.literal(text).map(Item::Terminal),
            Atom::Name(name) => self
                .tokens
                .named(&name.text)
                .map_or_else(|| self.symbol(name).map(Item::Symbol), |id| Ok(Item::Terminal(id))),
            Atom::Group(alternatives) => {
                let group = self.add_symbol(format!("{}-part", self.symbols[owner].name), span, Shape::Group);
                alternatives.iter().try_for_each(|elements| self.production(group, None, elements, span).map(drop))?;
                Ok(Item::Symbol(group))
            }
        }
    }

    pub(super) fn terminal(&mut self, atom: &Atom) -> Result<TerminalId, Diagnostic> {
        match atom {
            Atom::Literal(text) => self.tokens.literal(text),
            Atom::Name(name) => {
                self.tokens.named(&name.text).ok_or_else(|| crate::errors::unknown("token", name, self.tokens.names()))
            }
            Atom::Group(_) => unreachable!("`ag.pest` has no group where a token is wanted"),
        }
    }

    fn list(&mut self, item: Item, list: &ast::List, span: Span) -> Result<SymbolId, Diagnostic> {
        let separator = list.separator.as_ref().map(|text| self.tokens.literal(text)).transpose()?.map(Item::Terminal);
        if let Some(&known) = self.lists.get(&(item, separator, list.per_line)) {
            return Ok(known);
        }
        let name = match item {
            Item::Symbol(symbol) => &self.symbols[symbol].name,
            Item::Terminal(terminal) => self.tokens.name(terminal),
        };
        let symbol = self.add_symbol(format!("{name}+"), span, Shape::List);
        let gap = if list.per_line { Gap::Line } else { Gap::Space };
        let longer: Vec<Item> = [Some(Item::Symbol(symbol)), separator, Some(item)].into_iter().flatten().collect();
        self.add_implied(symbol, Form::First, &[item], gap);
        self.add_implied(symbol, Form::Append, &longer, gap);
        self.lists.insert((item, separator, list.per_line), symbol);
        Ok(symbol)
    }

    /// Turns the tokens that alone may follow a production into those that may not, once all tokens are known.
    pub(super) fn ban_other_followers(&mut self, tokens: &Tokens) {
        for (id, allowed) in &self.only_before {
            let is_allowed = |terminal: &TerminalId| *terminal == TerminalId::END || allowed.contains(terminal);
            self.productions[*id]
                .not_before
                .extend(TerminalId::all(tokens.terminals.len()).filter(|own| !is_allowed(own)));
        }
    }

    /// A contextual keyword is left out, since the token that it can also be is there.
    pub(super) fn fill_wildcard(&mut self, wildcard: SymbolId, tokens: &Tokens) {
        let brackets = tokens.brackets.iter().flat_map(|pair| [pair.open, pair.close]);
        let left_out: Vec<_> = brackets
            .chain(tokens.contextual.iter().map(|pair| pair.0))
            .chain([TerminalId::END, TerminalId::INVALID])
            .collect();
        for terminal in TerminalId::all(tokens.terminals.len()).filter(|terminal| !left_out.contains(terminal)) {
            self.add_implied(wildcard, Form::Unit, &[Item::Terminal(terminal)], Gap::Space);
        }
    }

    fn optional(&mut self, inner: SymbolId, span: Span) -> SymbolId {
        if let Some(&known) = self.optionals.get(&inner) {
            return known;
        }
        let symbol = self.add_symbol(format!("{}?", self.symbols[inner].name), span, Shape::Optional(inner));
        self.add_implied(symbol, Form::Unit, &[], Gap::Space);
        self.add_implied(symbol, Form::Unit, &[Item::Symbol(inner)], Gap::Space);
        self.optionals.insert(inner, symbol);
        symbol
    }
}

/// The gap for two layout marks in a row.
fn wider(first: Gap, second: Gap) -> Gap {
    match (first, second) {
        (Gap::Indent, Gap::Outdent) | (Gap::Outdent, Gap::Indent) => Gap::Line,
        (Gap::Indent | Gap::Outdent, _) | (Gap::Line, Gap::Tight) => first,
        _ => second,
    }
}
