//! Exact steady-state answers, for the models and the parts of models that have them.
//!
//! A figure is given only if every assumption of its formula holds. `docs/theory.md` lists them.

mod closed;
mod doubts;
mod figures;
mod law;
mod linear;
mod message;
mod network;
mod paths;
mod period;
mod populations;
mod queues;
mod routes;
mod station;
mod steps;
mod supply;
mod tails;
#[cfg(test)]
mod tests;
mod verify;

pub use law::Law;
pub use period::period;
pub use tails::{HeavyTail, heavy_tails, tail_warnings};
pub use verify::verify;

use crate::deck::Problem;
use crate::model::{Mechanism, Model};
use crate::results::FORMAT;
use crate::results::solution::{Obstacle, Solution};
use doubts::{Blame, Doubt};
use network::Network;

pub fn solve(model: &Model) -> Solution {
    let mut solution = Solution {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        title: model.title.clone(),
        parameters: model.parameters.clone(),
        ..Solution::default()
    };
    let obstacle = |(block, cause): Blame, spoils: Option<usize>| Obstacle {
        block: model.blocks[block].name.clone(),
        cause: cause.to_owned(),
        spoils: spoils.map(|block| model.blocks[block].name.clone()),
    };
    match Network::of(model) {
        Ok(mut network) => {
            network.solve_closed();
            network.write(&mut solution);
            let found = network.doubts.obstacles.iter();
            solution.obstacles =
                found.map(|(&block, &(cause, spoils))| obstacle((block, cause), spoils)).collect();
            solution.notes = notes(&network);
            solution.has_independent_fates = network.full.iter().all(|&full| full == 0.0)
                && network.routes.origins.iter().all(|origin| origin.rate.is_some());
        }
        Err(blame) => solution.obstacles.push(obstacle(blame, None)),
    }
    solution.exact = solution.obstacles.is_empty();
    solution
}

fn notes(network: &Network) -> Vec<String> {
    let stops = network.model.blocks.iter().find(|block| {
        let count = block.number("count");
        block.mechanism() == Mechanism::Source && count.is_finite() && count > 0.0
    });
    let note = match stops {
        _ if network.routes.origins.is_empty() => "No block makes any messages.".to_owned(),
        Some(source) if !network.is_prolonged => {
            format!("`{}` stops after its `count`, so the steady state leaves it out.", source.name)
        }
        Some(source) if !network.is_timeless => {
            format!("`{}` is taken to go on for ever, past its `count`.", source.name)
        }
        _ => return Vec::new(),
    };
    vec![note]
}

/// A warning for each block that is offered a load of 1 or more for ever. Copies share one.
pub fn overloads(model: &Model) -> Vec<Problem> {
    const MOST_WARNINGS: usize = 10;
    let Ok(network @ Network { is_prolonged: false, .. }) = Network::of(model) else {
        return Vec::new();
    };
    let mut overloaded: Vec<_> = network.stations.iter().collect();
    overloaded.retain(|station| {
        network.doubts.at(station.block) < Some(Doubt::Unknown) && network.is_overloaded(station)
    });
    overloaded.dedup_by_key(|station| &model.blocks[station.block].span);
    let warning = |station: &&station::Station| {
        let block = &model.blocks[station.block];
        let outcome = if station::holds_up(block) {
            "it will hold up its senders"
        } else if station.may_turn_away {
            "it will turn messages away"
        } else {
            "it has no time to spare, and any queue will grow without end"
        };
        let load = station.load(&network.flows).unwrap_or_default();
        let cause = format!("`{}` is offered a load of {load:.2}, so {outcome}", block.name);
        Problem::at(&block.span, cause, "send it less, or make it faster").into_warning()
    };
    overloaded.iter().take(MOST_WARNINGS).map(warning).collect()
}
