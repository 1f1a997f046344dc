//! What the order of the values shows: correlation and drift.
//!
//! Both are judged on ranks, so that a few huge values raise no alarm and hide none.

use statrs::distribution::{ChiSquared, ContinuousCDF};
use statrs::statistics::Statistics;

use super::moments::{central_moment, chance_of_unequal_means, mean, means_of_parts};
use super::sample::Sample;

/// Each test raises an alarm this often on independent values, at most.
const CHANCE: f64 = 0.002;
/// A normal score is this far from 0 about as often.
const SCORE: f64 = 3.1;
const FEWEST_VALUES: usize = 40;
const LEAST_CORRELATION: f64 = 0.1;
/// Drift is a difference between the fifths of the list, beyond that between the blocks of each.
const PARTS: usize = 5;
const BLOCKS_IN_A_PART: usize = 8;

#[derive(Debug, Clone, Default)]
pub struct Order {
    /// The correlation of each rank with the next.
    pub correlation: Option<f64>,
    pub dependence: Option<Dependence>,
}

/// Drift makes neighbours alike too, so only the first of these that holds is given.
#[derive(Debug, Clone, PartialEq)]
pub enum Dependence {
    /// The level changes. These are the means of the fifths of the list.
    Drift(Vec<f64>),
    /// Large values come together.
    Runs,
    /// A large value tends to follow a small one.
    Alternation,
}

pub fn examine(values: &[f64], sample: &Sample) -> Order {
    if values.len() < FEWEST_VALUES || sample.sd == 0.0 {
        return Order::default();
    }
    let ranks = centred_ranks(values, sample);
    let variance = central_moment(&ranks, 2);
    let products: f64 = ranks.windows(2).map(|pair| pair[0] * pair[1]).sum();
    let correlation = products / sample.count() / variance;
    let least = LEAST_CORRELATION.max(SCORE / sample.count().sqrt());
    let dependence = if let Some(means) = drift(values, &ranks) {
        Some(Dependence::Drift(means))
    } else if correlation > least || has_slow_swings(&ranks, variance) {
        Some(Dependence::Runs)
    } else if correlation < -least {
        Some(Dependence::Alternation)
    } else {
        None
    };
    Order { correlation: Some(correlation), dependence }
}

/// Each value's rank as a share from -0.5 to 0.5, by the middle of its cell.
fn centred_ranks(values: &[f64], sample: &Sample) -> Vec<f64> {
    let mut middles = Vec::new();
    let mut tops = Vec::new();
    let mut before = 0.0;
    for cell in &sample.cells {
        middles.push((before + cell.count / 2.0) / sample.count() - 0.5);
        before += cell.count;
        tops.push(sample.sorted[before as usize - 1]);
    }
    values.iter().map(|value| middles[tops.partition_point(|top| top < value)]).collect()
}

fn drift(values: &[f64], ranks: &[f64]) -> Option<Vec<f64>> {
    let range = |list: &[f64]| Statistics::max(list) - Statistics::min(list);
    let blocks = means_of_parts(ranks, PARTS * BLOCKS_IN_A_PART);
    let parts: Vec<_> = blocks.chunks(BLOCKS_IN_A_PART).collect();
    let means = means_of_parts(values, PARTS);
    // A long list shows even a drift too small to matter.
    let matters =
        range(&means_of_parts(ranks, PARTS)) > 0.03 && range(&means) > 0.03 * mean(values).abs();
    (matters && chance_of_unequal_means(&parts) < CHANCE).then_some(means)
}

/// A weak correlation that lasts shows in the means of blocks, which then vary twice as much as
/// those of independent values, or more.
fn has_slow_swings(ranks: &[f64], variance: f64) -> bool {
    [30, 300].into_iter().any(|size| {
        let blocks = ranks.len() / size;
        let Ok(law) = ChiSquared::new(blocks as f64 - 1.0) else { return false };
        let means = means_of_parts(&ranks[..blocks * size], blocks);
        let inflation = central_moment(&means, 2) * size as f64 / variance;
        inflation > 2.0 && law.sf(inflation * blocks as f64) < CHANCE / 2.0
    })
}
