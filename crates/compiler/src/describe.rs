//! What the runtime is told about symbols, productions and attributes.

use crate::check::Derivations;
use crate::grammar::{Child, Grammar, Item, Production};
use crate::plan::{self, Plans};
use crate::types::{Type, Variant};
use hashbrown::HashMap;
use secateur_runtime::ids::{ProductionId, TypeId};
use secateur_runtime::language::{self, Demand, Form, Gap, Semantics, Syntax};

/// What the engine's own nodes are called, by their ids.
const RESERVED: [&str; ProductionId::RESERVED] =
    ["absent", "token", "ambiguity", "error", "deferred", "position", "link"];

/// The context-free part, as yet with no templates.
pub fn syntax(grammar: &Grammar, derivations: &Derivations, plans: &Plans, transparent: &[bool]) -> Syntax {
    let symbols = grammar.symbols.iter().zip(&derivations.empty);
    let symbols = symbols
        .map(|(symbol, empty)| language::Symbol { name: symbol.name.clone().into(), empty: empty.clone().into() });
    let reserved = RESERVED.map(|kind| language::Production { kind: kind.into(), ..Default::default() });
    let own = grammar.production_ids().map(|id| production(grammar, &grammar.productions[id], transparent[id]));
    Syntax {
        symbols: symbols.collect(),
        productions: reserved.into_iter().chain(own).collect(),
        start: grammar.start,
        sequence: plan::sequence(grammar, derivations, plans),
        wraps: grammar.wraps.clone().into(),
        templates: Vec::new().into(),
    }
}

fn production(grammar: &Grammar, production: &Production, transparent: bool) -> language::Production {
    let child = |child: &Child| language::Child {
        label: child.label.clone().unwrap_or_default().into(),
        symbol: if let Item::Symbol(symbol) = grammar.parsed(child) { Some(symbol) } else { None },
        terminal: if let Item::Terminal(terminal) = grammar.parsed(child) { Some(terminal) } else { None },
        deferred: child.deferred,
        optional: child.optional,
        gap: child.gap,
    };
    let mut children: Vec<_> = production.parsed().iter().map(child).collect();
    let mut separator = language::Text::default();
    if let (Form::Append, [_, Child { item: Item::Terminal(between), .. }, _]) =
        (production.form, &production.children[..])
    {
        let terminal = &grammar.tokens.terminals[*between];
        separator.clone_from(&terminal.name);
        children[1].gap = if terminal.tight_before { Gap::Tight } else { Gap::Space };
    }
    let &Production { symbol, form, gap, .. } = production;
    let (kind, beats) = (production.kind.clone().into(), production.beats.clone().into());
    let forwards = production.forward.is_some();
    language::Production { kind, symbol, form, transparent, forwards, children: children.into(), gap, separator, beats }
}

/// The attributes.
pub fn semantics(grammar: &Grammar, derivations: &Derivations, plans: &Plans) -> Semantics {
    let mut types = Types { grammar, table: Vec::new(), ids: HashMap::new() };
    let attributes = grammar.attributes.iter().enumerate().map(|(index, attribute)| language::Attribute {
        name: attribute.name.clone().into(),
        ty: types.id(&attribute.ty),
        threaded: attribute.scheme.inherits() && attribute.scheme.synthesizes(),
        is_joined: !attribute.scheme.inherits() && !attribute.circular && plan::is_joined(grammar, attribute),
        initial: attribute.initial,
        invariant: attribute.invariant,
        needed_by: plans.needed_by.get(index).copied().unwrap_or(Demand::ALL),
    });
    let attributes = attributes.collect();
    Semantics {
        types: types.table.into(),
        attributes,
        has_costs: grammar.has_costs(),
        is_positional: plan::is_positional(grammar, derivations, plans),
        pruning: plans.pruning.signatures.clone().into(),
        complete: plans.complete.signatures.clone().into(),
    }
}

struct Types<'g> {
    grammar: &'g Grammar,
    table: Vec<language::Type>,
    ids: HashMap<&'g Type, TypeId>,
}

impl<'g> Types<'g> {
    fn id(&mut self, ty: &'g Type) -> TypeId {
        if let Some(&known) = self.ids.get(ty) {
            return known;
        }
        // A type can hold itself, so it has its id before its parts do.
        let id = TypeId::new(self.table.len());
        self.ids.insert(ty, id);
        self.table.push(language::Type::Int);
        self.table[id] = match ty {
            Type::Bool => language::Type::Bool,
            Type::Int | Type::Parameter(_) | Type::Unknown | Type::Empty => language::Type::Int,
            Type::Float => language::Type::Float,
            Type::String => language::Type::String,
            Type::Name => language::Type::Name,
            Type::Token => language::Type::Token,
            Type::Tree(_) => language::Type::Tree,
            Type::Production(..) => language::Type::Production,
            Type::List(item) => language::Type::List(self.id(item)),
            Type::Map(key, value) => language::Type::Map(self.id(key), self.id(value)),
            &Type::Flags(data) => {
                language::Type::Flags(self.grammar.data[data].names().map(|name| name.to_owned().into()).collect())
            }
            &Type::Data(data) => match &self.grammar.data[data] {
                record if record.record => language::Type::Record(self.variant(&record.variants[0])),
                other => language::Type::Enum(other.variants.iter().map(|variant| self.variant(variant)).collect()),
            },
        };
        id
    }

    fn variant(&mut self, variant: &'g Variant) -> language::Variant {
        let fields =
            variant.fields.iter().map(|(name, ty)| language::Field { name: name.clone().into(), ty: self.id(ty) });
        language::Variant { name: variant.name.clone().into(), fields: fields.collect() }
    }
}
