//! The routes that have been found, by their symbols and targets.

use hashbrown::HashMap;
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId, TerminalId};

secateur_runtime::index_types! {
    /// A route.
    RouteId(u32);
}

/// What a node of the forest is, as far as the way down to it depends on that.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Production(ProductionId),
    Terminal(TerminalId),
}

/// Where a result of the symbol comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// The same attribute at the end of the route.
    Below,
    Inherited,
    Initial,
}

pub(super) struct Route {
    /// The productions on the way. The last is the target, or has it as its token.
    pub(super) path: Vec<ProductionId>,
    /// For each attribute that does not come from the last production, its source.
    pub(super) sources: Vec<(AttributeId, Source)>,
}

impl Route {
    pub(super) fn source(&self, attribute: AttributeId) -> Source {
        self.sources.iter().find(|each| each.0 == attribute).map_or(Source::Below, |each| each.1)
    }
}

#[derive(Default)]
pub(super) struct Routes {
    pub(super) all: Vec<Route>,
    pub(super) known: HashMap<(SymbolId, Target), Option<RouteId>>,
}
