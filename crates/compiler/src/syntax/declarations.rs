//! Declarations and productions, from pest's tree.

use super::ast::{self, Atom, Condition, Element, Item, Role, Selector, Type, Word};
use super::expressions::{expression, rules};
use super::pairs::{Children, Node, Parsed, Rule};
use secateur_runtime::language::Gap;

pub(super) fn item(node: Node<'_>) -> Parsed<Item> {
    let rule = node.rule();
    let mut parts = node.children();
    if rule == Rule::definition {
        let (name, adds) = (parts.word(), parts.has(Rule::adds));
        return Ok(Item::Definition { name, adds, productions: parts.map(production).collect::<Parsed<_>>()? });
    }
    let overrides = rule == Rule::function && parts.has(Rule::OVERRIDE);
    let modified = matches!(rule, Rule::token | Rule::function) && (parts.has(Rule::RAW) || parts.has(Rule::EXTERN));
    let parts = &mut parts.after_word();
    Ok(match rule {
        Rule::module_name => Item::Module(parts.word()),
        Rule::import | Rule::optional_import => {
            Item::Import { names: parts.words(Rule::path), is_optional: rule == Rule::optional_import }
        }
        Rule::start => Item::Start(parts.word()),
        Rule::preprocessor => Item::Preprocessor(parts.word()),
        Rule::features => Item::Features(parts.words(Rule::name)),
        Rule::dialects => Item::Dialects { names: parts.words(Rule::dialect), features: parts.words(Rule::name) },
        Rule::default_dialect => Item::DefaultDialect(second(parts)),
        Rule::fragment => Item::Fragment { name: parts.word(), regex: parts.word() },
        Rule::token => token(modified, parts),
        Rule::skip => pattern(Role::Skip, parts),
        Rule::extra => pattern(Role::Extra(parts.word()), parts),
        Rule::marker => pattern(Role::Marker, parts),
        Rule::reject => Item::Pattern { regex: parts.word(), role: Role::Reject(parts.word()), when: condition(parts) },
        Rule::spelling => {
            Item::Spellings { of: parts.word(), spellings: parts.words(Rule::literal), when: condition(parts) }
        }
        Rule::keywords => Item::Keywords { words: parts.words(Rule::literal), when: condition(parts) },
        Rule::contextual => Item::Contextual(parts.words(Rule::literal)),
        Rule::brackets => Item::Brackets(parts.word(), parts.word()),
        Rule::ambiguous_brackets => Item::AmbiguousBrackets(parts.word(), parts.word()),
        Rule::tight => Item::Tight { before: parts.one().rule() == Rule::BEFORE, literals: parts.words(Rule::literal) },
        Rule::recover => {
            Item::Recover { symbol: parts.word(), terminators: parts.skip(1).map(atom).collect::<Parsed<_>>()? }
        }
        Rule::prefer => Item::Prefer { winners: selectors(parts), losers: selectors(parts) },
        Rule::style => Item::Style(style(parts)),
        Rule::record => {
            let only = variant(parts.one())?;
            Item::Data { name: only.name.clone(), record: true, variants: vec![only] }
        }
        Rule::enumeration => {
            Item::Data { name: parts.word(), record: false, variants: parts.map(variant).collect::<Parsed<_>>()? }
        }
        Rule::flags => Item::Flags { name: parts.word(), adds: parts.has(Rule::adds), flags: parts.words(Rule::name) },
        Rule::constant => Item::Constant(constant(parts)?),
        Rule::alias => Item::Alias { name: parts.word(), ty: ty(parts.one())? },
        Rule::extern_type => Item::ExternType(second(parts)),
        Rule::function => Item::Function(ast::Function { overrides, ..function(modified, parts)? }),
        Rule::attribute => Item::Attribute(attribute(parts)?),
        Rule::scheme => Item::Scheme(ast::Scheme { name: parts.word(), sides: parts.map(side).collect() }),
        Rule::class => {
            Item::Class { name: parts.word(), adds: parts.has(Rule::adds), members: parts.words(Rule::name) }
        }
        Rule::symbol_rules => Item::SymbolRules { symbols: parts.words(Rule::name), rules: rules(parts.one())? },
        _ => Item::Extension {
            selectors: selectors(parts),
            not_before: std::iter::from_fn(|| parts.take_if(Rule::not_before))
                .map(|node| atom(node.children().one()))
                .collect::<Parsed<_>>()?,
            rules: parts.next().map(rules).transpose()?.unwrap_or_default(),
        },
    })
}

fn side(node: Node<'_>) -> (Word, Vec<Word>) {
    let mut parts = node.children();
    (parts.word(), parts.step_by(2).map(Node::word).collect())
}

fn second(parts: &mut Children<'_>) -> Word {
    parts.next();
    parts.word()
}

fn token(raw: bool, parts: &mut Children<'_>) -> Item {
    let (name, adds, regex) = (parts.word(), parts.has(Rule::adds), parts.word());
    let fence = parts.take_if(Rule::fence).map(|fence| {
        let mut marks = fence.children().after_word();
        std::array::from_fn(|_| marks.word())
    });
    Item::Pattern { role: Role::Token { name, raw, adds, fence }, regex, when: condition(parts) }
}

fn pattern(role: Role, parts: &mut Children<'_>) -> Item {
    Item::Pattern { role, regex: parts.word(), when: condition(parts) }
}

fn condition(parts: &mut Children<'_>) -> Condition {
    let mut parts = parts.one().children();
    let mut names = |rule| {
        parts.take_if(rule).map_or(Vec::new(), |node| node.children().skip(1).step_by(2).map(Node::word).collect())
    };
    Condition { any: names(Rule::when), none: names(Rule::unless) }
}

/// The next list of selectors, after any word of the language.
fn selectors(parts: &mut Children<'_>) -> Vec<Selector> {
    let list = parts.find(|node| node.rule() == Rule::selectors).into_iter().flat_map(Node::children);
    list.map(Node::children).map(|mut parts| Selector { any: parts.has(Rule::ANY_OF), name: parts.word() }).collect()
}

fn gap(node: Node<'_>) -> Gap {
    match node.text() {
        "~" => Gap::Tight,
        "$" => Gap::Line,
        ">" => Gap::Indent,
        _ => Gap::Outdent,
    }
}

fn style(parts: &mut Children<'_>) -> ast::Style {
    let (name, open, after_open) = (parts.word(), parts.word(), parts.take_if(Rule::gap).map(gap).unwrap_or_default());
    parts.has(Rule::hole);
    let (before_close, close, around) =
        (parts.take_if(Rule::gap).map(gap).unwrap_or_default(), parts.word(), selectors(parts));
    let except = parts.take_if(Rule::except).map_or(Vec::new(), |node| selectors(&mut node.children()));
    ast::Style { name, open, after_open, before_close, close, around, except, within: selectors(parts) }
}

fn ty(node: Node<'_>) -> Parsed<Type> {
    let node = node.within_limit()?;
    let rule = node.rule();
    if rule == Rule::type_name {
        return Ok(Type::Named(node.word()));
    }
    let mut parts = node.children();
    if rule == Rule::production_type {
        let mut all: Vec<Node<'_>> = parts.after_word().collect();
        let symbol = all.pop().expect("a production has a symbol").word();
        return Ok(Type::Production(all.into_iter().map(ty).collect::<Parsed<_>>()?, symbol));
    }
    let mut next = || ty(parts.one()).map(Box::new);
    Ok(if rule == Rule::list_type { Type::List(next()?) } else { Type::Map(next()?, next()?) })
}

fn parameters(parts: &mut Children<'_>) -> Parsed<Vec<(Word, Type)>> {
    let list = parts.take_if(Rule::parameters).into_iter().flat_map(Node::children);
    list.map(Node::children).map(|mut parts| Ok((parts.word(), ty(parts.one())?))).collect()
}

fn variant(node: Node<'_>) -> Parsed<ast::Variant> {
    let parts = &mut node.children();
    Ok(ast::Variant { name: parts.word(), fields: parameters(parts)? })
}

fn constant(parts: &mut Children<'_>) -> Parsed<ast::Constant> {
    let (name, first) = (parts.word(), parts.one());
    Ok(match parts.next() {
        Some(value) => ast::Constant { name, ty: Some(ty(first)?), value: expression(value)? },
        None => ast::Constant { name, ty: None, value: expression(first)? },
    })
}

fn generic(node: Node<'_>) -> ast::Generic {
    let mut parts = node.children();
    ast::Generic { name: parts.word(), flags: parts.has(Rule::FLAGS) }
}

fn function(external: bool, parts: &mut Children<'_>) -> Parsed<ast::Function> {
    Ok(ast::Function {
        name: parts.word(),
        external,
        overrides: false,
        generics: parts.take_if(Rule::generics).map_or(Vec::new(), |node| node.children().map(generic).collect()),
        parameters: parameters(parts)?,
        result: ty(parts.one())?,
        body: parts.next().map(expression).transpose()?,
    })
}

fn attribute(parts: &mut Children<'_>) -> Parsed<ast::Attribute> {
    let (name, ty, scheme) = (parts.word(), ty(parts.one())?, parts.word());
    let mut clause = |rule| parts.take_if(rule).map(|node| node.children().after_word());
    Ok(ast::Attribute {
        name,
        ty,
        scheme,
        combine: clause(Rule::combine).map(|mut parts| parts.word()),
        initial: clause(Rule::initial).map(|mut parts| expression(parts.one())).transpose()?,
        circular: clause(Rule::CIRCULAR).is_some(),
        carriers: clause(Rule::carriers).map_or(Vec::new(), |mut parts| parts.words(Rule::name)),
        invariant: clause(Rule::invariant).map(|mut parts| expression(parts.one())).transpose()?,
    })
}

fn production(node: Node<'_>) -> Parsed<ast::Production> {
    let mut production = ast::Production {
        span: node.span(),
        kind: None,
        elements: Vec::new(),
        not_before: Vec::new(),
        only_before: Vec::new(),
        rules: Vec::new(),
    };
    let start = production.span.start;
    production.span.end = start;
    for node in node.children() {
        if node.rule() != Rule::rules {
            production.span.end = node.span().end;
        }
        match node.rule() {
            Rule::kind => production.kind = Some(node.children().word()),
            Rule::not_before => production.not_before.push(atom(node.children().one())?),
            Rule::only_before => production.only_before.push(atom(node.children().one())?),
            Rule::rules => production.rules = rules(node)?,
            _ => production.elements.push(element(node)?),
        }
    }
    Ok(production)
}

fn element(node: Node<'_>) -> Parsed<Element> {
    if node.rule() == Rule::gap {
        return Ok(Element::Gap(gap(node)));
    }
    let span = node.span();
    let mut parts = node.within_limit()?.children();
    let label = parts.take_if(Rule::label).map(|node| node.children().word());
    let (deferred, atom) = (parts.has(Rule::DEFERRED), atom(parts.one())?);
    let mut part = ast::Part { span, label, deferred, atom, optional: false, list: None };
    if let Some(mut repeat) = parts.next().map(Node::children) {
        let count = repeat.one().text();
        part.optional = !count.starts_with('+');
        let list = ast::List {
            separator: repeat.take_if(Rule::literal).map(Node::word),
            per_line: repeat.has(Rule::per_line),
        };
        part.list = (count != "?").then_some(list);
    }
    Ok(Element::Part(part))
}

fn atom(node: Node<'_>) -> Parsed<Atom> {
    Ok(match node.rule() {
        Rule::name => Atom::Name(node.word()),
        Rule::literal => Atom::Literal(node.word()),
        _ => Atom::Group(
            node.children().map(|sequence| sequence.children().map(element).collect()).collect::<Parsed<_>>()?,
        ),
    })
}
