//! Rules and expressions, from pest's tree.

use super::ast::{self, Action, Arm, Case, Expression, Fragment, Reach, Term, Word};
use super::pairs::{Children, Node, Parsed, Rule, unescape};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::value::Value;
use std::iter::Peekable;

pub(super) fn rules(node: Node<'_>) -> Parsed<Vec<ast::Rule>> {
    node.children().map(|node| Ok(ast::Rule { span: node.span(), action: action(node)? })).collect()
}

fn action(node: Node<'_>) -> Parsed<Action> {
    let (rule, span) = (node.rule(), node.span());
    let mut parts = node.children();
    Ok(match rule {
        Rule::cost => {
            let call = Term::Call(ast::Word { text: "add_cost".to_owned(), span }, vec![next(&mut parts)?]);
            let [condition, message] = [call, Term::Text(String::new())].map(|term| Expression { span, term });
            Action::Require { condition, message, blame: None, note: None }
        }
        Rule::local => {
            let mut parts = parts.after_word();
            Action::Local { name: parts.word(), value: next(&mut parts)? }
        }
        Rule::require => Action::Require {
            condition: next(&mut parts)?,
            message: next(&mut parts)?,
            blame: parts.take_if(Rule::blame).map(|node| next(&mut node.children())).transpose()?,
            note: parts.take_if(Rule::note).map(|node| several(&mut node.children())).transpose()?,
        },
        Rule::forward => Action::Tree { name: parts.word(), value: next(&mut parts)? },
        Rule::computed => {
            let mut parts = parts.after_word();
            Action::Tree { name: parts.word(), value: next(&mut parts)? }
        }
        Rule::chain => {
            let mut parts = parts.after_word();
            Action::Chain { attribute: parts.word(), value: next(&mut parts)? }
        }
        _ => Action::Assign {
            default: parts.has(Rule::DEFAULT),
            owner: parts.word(),
            attribute: parts.word(),
            appends: parts.has(Rule::appends),
            value: next(&mut parts)?,
        },
    })
}

/// The next expression, after any word of the language.
fn next(parts: &mut Children<'_>) -> Parsed<Expression> {
    let first = parts.one();
    expression(if first.rule() == Rule::expression { first } else { parts.one() })
}

fn several<const N: usize>(parts: &mut Children<'_>) -> Parsed<Box<[Expression; N]>> {
    let all: Box<[Expression]> = (0..N).map(|_| next(parts)).collect::<Parsed<_>>()?;
    Ok(all.try_into().expect("there are N of them"))
}

fn all(node: Node<'_>) -> Parsed<Vec<Expression>> {
    node.children().map(primary).collect()
}

fn strength(operator: &str) -> u8 {
    match operator {
        "or" => 1,
        "and" => 2,
        "==" | "!=" | "<" | "<=" | ">" | ">=" => 3,
        "+" | "-" | "++" | "|" => 4,
        _ => 5,
    }
}

pub(super) fn expression(node: Node<'_>) -> Parsed<Expression> {
    let mut parts = node.within_limit()?.children();
    // A chain of operators nests as deeply as it is long.
    parts.depth += parts.pairs.len() / 2;
    climb(&mut parts.peekable(), 0)
}

fn climb(parts: &mut Peekable<Children<'_>>, weakest: u8) -> Parsed<Expression> {
    let mut left = operand(parts.next().expect("an operand follows each operator"))?;
    while let Some(operator) = parts.next_if(|operator| strength(operator.text()) > weakest) {
        let right = climb(parts, strength(operator.text()))?;
        left =
            Expression { span: left.span.to(right.span), term: Term::Binary(operator.word(), Box::new([left, right])) };
    }
    Ok(left)
}

fn operand(node: Node<'_>) -> Parsed<Expression> {
    let mut parts = node.children();
    parts.depth += parts.pairs.len() - 1;
    let prefixes = parts.words(Rule::prefix);
    let mut value = primary(parts.one().within_limit()?)?;
    for suffix in parts {
        let (span, rule) = (value.span.to(suffix.span()), suffix.rule());
        let mut parts = suffix.children();
        let term = match rule {
            Rule::index => Term::Index(Box::new([value, next(&mut parts)?])),
            Rule::is => Term::Is(Box::new(value), parts.after_word().word()),
            _ => match (parts.word(), parts.next()) {
                (name, Some(arguments)) => Term::Call(name, std::iter::once(value).chain(all(arguments)?).collect()),
                (name, None) => Term::Member(Box::new(value), name),
            },
        };
        value = Expression { span, term };
    }
    let apply = |value: Expression, prefix: Word| Expression {
        span: prefix.span.to(value.span),
        term: Term::Prefix(prefix, Box::new(value)),
    };
    Ok(prefixes.into_iter().rev().fold(value, apply))
}

fn primary(node: Node<'_>) -> Parsed<Expression> {
    if node.rule() == Rule::expression {
        return expression(node);
    }
    let span = node.span();
    let too_large = || Diagnostic::error(span, "this number is too large");
    let term = match node.rule() {
        Rule::integer => {
            Term::Int(node.text().parse().ok().filter(|&number| number <= Value::MAX_INT).ok_or_else(too_large)?)
        }
        Rule::float => {
            Term::Float(node.text().parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(too_large)?)
        }
        Rule::quoted_name => Term::QuotedName(node.word().text),
        Rule::characters => Term::Text(unescape(node.text())),
        Rule::embedded => return next(&mut node.children()),
        Rule::string => {
            let mut pieces = node.children();
            pieces.depth += pieces.pairs.len();
            Term::Interpolation(pieces.map(|piece| primary(piece.within_limit()?)).collect::<Parsed<_>>()?)
        }
        Rule::name => Term::Name(node.word()),
        Rule::template => Term::Template(template(node)?),
        Rule::production_value => Term::Production(node.children().after_word().one().children().word()),
        Rule::including => Term::Remote(remote(node, Reach::Including)?),
        Rule::constituent => Term::Remote(remote(node, Reach::Constituent)?),
        Rule::constituents => Term::Remote(remote(node, Reach::Constituents)?),
        Rule::list => Term::List(all(node)?),
        Rule::map => Term::Map(all(node)?.as_chunks().0.to_vec()),
        Rule::choice => Term::If(several(&mut node.children())?),
        Rule::binding => {
            let mut parts = node.children().after_word();
            Term::Let(parts.word(), several(&mut parts)?)
        }
        Rule::lambda => {
            let mut parts = node.children();
            Term::Lambda(parts.words(Rule::name), next(&mut parts)?.into())
        }
        Rule::matching => {
            let mut parts = node.children();
            Term::Match(Box::new(next(&mut parts)?), parts.map(arm).collect::<Parsed<_>>()?)
        }
        _ => {
            let mut parts = node.children();
            match (parts.word(), parts.next()) {
                (name, Some(arguments)) => Term::Call(name, all(arguments)?),
                (name, None) => Term::Name(name),
            }
        }
    };
    Ok(Expression { span, term })
}

fn template(node: Node<'_>) -> Parsed<ast::Template> {
    let mut parts = node.children();
    let symbol = parts.take_if(Rule::type_name).map(Node::word);
    let fragment = |node: Node<'_>| {
        if node.rule() == Rule::object_text {
            return Ok(Fragment::Text(node.word()));
        }
        let (span, mut parts) = (node.span(), node.children());
        Ok(Fragment::Hole { shared: parts.one().text() == "@", value: Expression { span, ..primary(parts.one())? } })
    };
    Ok(ast::Template { symbol, fragments: parts.map(fragment).collect::<Parsed<_>>()? })
}

fn remote(node: Node<'_>, reach: Reach) -> Parsed<ast::Remote> {
    let mut parts = node.children().after_word();
    let names = parts.one().children().words(Rule::name);
    let sources = names.as_chunks().0.iter().map(|pair: &[Word; 2]| pair.clone().into()).collect();
    let mut clause = |rule| parts.take_if(rule).map(|node| node.children().after_word());
    let within = clause(Rule::owner).map(|mut parts| parts.word());
    let combine = match (clause(Rule::combine), clause(Rule::initial)) {
        (Some(mut combine), Some(mut start)) => Some((combine.word(), next(&mut start)?.into())),
        _ => None,
    };
    Ok(ast::Remote { reach, sources, within, combine })
}

fn arm(node: Node<'_>) -> Parsed<Arm> {
    let mut parts = node.children();
    let mut cases = Vec::new();
    loop {
        let node = parts.one();
        cases.push(match node.rule() {
            Rule::expression => return Ok(Arm { cases, value: expression(node)? }),
            Rule::destructure => {
                let mut names = node.children();
                Case::Variant(names.word(), names.words(Rule::name))
            }
            _ => Case::Constant(primary(node)?),
        });
    }
}
