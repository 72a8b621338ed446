//! Scheduling the whole grammar, again and again until every argument is in time or lazy.

use super::decisive::Decisive;
use super::laziness::{self, Laziness};
use super::planner::Planner;
use super::procedure::{Plan, Plans, Procedure};
use super::{demand, routes, schedule};
use crate::check::Dependencies;
use crate::errors::Errors;
use crate::grammar::Grammar;
use secateur_runtime::ids::SymbolId;
use secateur_runtime::language::Goal;

/// Schedules a grammar that has no cycle.
pub fn plan(
    grammar: &Grammar,
    dependencies: &Dependencies,
    transparent: &[bool],
    aliasing: bool,
) -> Result<Plans, Errors> {
    let decisive = Decisive::new(grammar);
    let mut laziness = Laziness::new(grammar);
    loop {
        laziness.spread(grammar, dependencies)?;
        let plan = |goal| {
            let mut planner = Planner {
                grammar,
                dependencies,
                laziness: &laziness,
                decisive: &decisive,
                transparent,
                signatures: Vec::new(),
                aliasing,
                goal,
            };
            planner.signatures = SymbolId::all(grammar.symbols.len()).map(|symbol| planner.signature(symbol)).collect();
            schedule_all(planner)
        };
        // A grammar that guesses is always asked what it has seen, so code that only prunes would never run.
        let least = if grammar.has_costs() { Goal::All } else { Goal::Prune };
        match plan(Goal::All).and_then(|complete| Ok((complete, plan(least)?))) {
            Ok((mut complete, mut pruning)) => {
                match least {
                    Goal::All => _ = demand::mark(grammar, &mut pruning),
                    Goal::Prune => demand::mark_all_needed(&mut pruning),
                }
                let needed_by = demand::mark(grammar, &mut complete);
                return Ok(Plans { pruning, complete, needed_by, is_partial: false });
            }
            Err(delays) => laziness.delay(grammar, &delays)?,
        }
    }
}

/// Schedules each production, or says which arguments must first become lazy.
fn schedule_all(planner: Planner<'_>) -> Result<Plan, Vec<laziness::LateArguments>> {
    let mut procedures = vec![Procedure::default(); planner.grammar.productions.len()];
    let mut delays = Vec::new();
    for id in planner.grammar.production_ids().filter(|&id| !planner.transparent[id]) {
        match schedule::schedule(&planner, id) {
            Ok(procedure) => procedures[id] = procedure,
            Err(delay) => delays.push(delay),
        }
    }
    if !delays.is_empty() {
        return Err(delays);
    }
    let routes = SymbolId::all(planner.grammar.symbols.len()).map(|symbol| routes::routes(&planner, symbol)).collect();
    Ok(Plan { signatures: planner.signatures, routes, procedures })
}
