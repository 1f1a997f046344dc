//! Reads what an outcome does to one measure of a trial, in a form that many trials can share.

use std::collections::BTreeMap;

use super::effect::{Effect, OnPath, Total};
use crate::measure::call::{Call, Statistic};
use crate::results::Results;

/// Times that agree in so many bits of their fraction are kept as one, so a line stays short.
const BITS: u32 = 5;

/// Every measure is a sum over a weight. This is what the outcome adds to each, in a run as long
/// as `trial`. Only a percentile keeps the transit times.
pub fn of(call: &Call, effect: &Effect, trial: &Results) -> OnPath {
    let name = call.block_in(trial).map(|(name, _)| name);
    let path = name.and_then(|name| effect.paths.get(trial.measures.get_index_of(name)?));
    let block = name.and_then(|name| effect.blocks.get(trial.blocks.get_index_of(name)?));
    let block = block.unwrap_or(&effect.system);
    let seconds = (trial.stop.time - trial.warmup).max(f64::MIN_POSITIVE);
    let only = |sum| OnPath { sum, ..OnPath::default() };
    match (call.statistic, path) {
        (Statistic::Mean, Some(path)) => OnPath { count: path.count, ..only(path.sum) },
        (Statistic::Percentile, Some(path)) => {
            OnPath { count: path.count, times: gathered(&path.times), ..OnPath::default() }
        }
        (Statistic::Mean | Statistic::Percentile, None) => OnPath::default(),
        (Statistic::TimeWithin, _) => {
            OnPath { count: block.total(Total::Departed), ..only(block.total(Total::Within)) }
        }
        (Statistic::NumberWithin, _) => only(block.total(Total::Within) / seconds),
        // An outcome may make its trial longer, but no block is busy for more than all of it.
        (Statistic::Utilization, _) => only((block.total(Total::Busy) / seconds).min(1.0)),
        (Statistic::Throughput, _) => only(block.total(Total::Departed) / seconds),
        (Statistic::Lost | Statistic::Loss, _) => only(block.total(Total::Lost)),
        (Statistic::Missed, _) => only(block.total(Total::Late)),
        (Statistic::Peak, _) => only(block.most_bits),
    }
}

fn gathered(times: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut cells = BTreeMap::new();
    for &(time, count) in times {
        let cell = cells.entry(time.to_bits() >> (52 - BITS)).or_insert((time, 0.0));
        *cell = (cell.0.max(time), cell.1 + count);
    }
    cells.into_values().filter(|&(_, count)| count.abs() > 1e-9).collect()
}
