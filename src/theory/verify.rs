//! Sets a run's figures beside the exact ones.

use std::collections::HashSet;

use crate::model::{Mechanism, Model};
use crate::results::checks::{Agreement, Kind, Verification};
use crate::results::solution::Solution;
use crate::results::{HalfWidths, Results};
use crate::stats::critical;

const SIGMAS: f64 = 3.0;

const SYSTEM: &str = "(system)";

/// A figure agrees if it is within three standard errors of the exact one.
pub fn verify(model: &Model, solution: &Solution, results: &Results) -> Verification {
    let sigma = |half_width: Option<f64>, confidence| {
        half_width.map(|half_width| half_width / critical::normal(critical::upper(confidence)))
    };
    let of_device = |half_width| sigma(half_width, HalfWidths::CONFIDENCE);
    let mut figures = Vec::new();
    let mut add =
        |name: &str, figure: &str, kind, [exact, simulated]: [f64; 2], sigma: Option<f64>| {
            // The clock rounds, so even a fixed time is not met to the last digit.
            let is_equal = (simulated - exact).abs() <= 1e-6 * exact.abs();
            let limits = sigma.map(|sigma| [exact - SIGMAS * sigma, exact + SIGMAS * sigma]);
            let within = limits.map(|[lower, upper]| (lower..=upper).contains(&simulated));
            let name = name.to_owned();
            let figure = figure.to_owned();
            let within = if is_equal { Some(true) } else { within };
            figures.push(Agreement { name, figure, kind, simulated, exact, sigma, limits, within });
        };
    for (name, exact) in &solution.measures {
        let Some(measure) = results.measures.get(name) else { continue };
        let classes = exact.classes.iter().filter(|_| exact.classes.len() > 1);
        let classes = classes.filter_map(|(class, exact)| {
            Some((format!("{name} ({class})"), exact.mean, measure.classes.get(class)?))
        });
        for (name, exact, measure) in
            [(name.clone(), exact.mean, measure)].into_iter().chain(classes)
        {
            let sigma = sigma(results.believed_half_width(measure), measure.confidence);
            if let Some(mean) = measure.mean {
                add(&name, "mean", Kind::Time, [exact, mean], sigma);
            }
        }
    }
    // Where each message meets its fate alone, the count of any fate is binomial.
    let ended = (results.system.delivered + results.system.lost) as f64;
    let binomial = |share: f64| (share * (1.0 - share).max(0.0) / ended).sqrt();
    let is_binomial =
        |share: f64| solution.has_independent_fates && ended > 0.0 && share < 1.0 - 1e-12;
    if let Some(system) = solution.system.as_ref().filter(|system| system.loss_fraction > 0.0) {
        let share = system.delivered_fraction;
        let (simulated, sigma) = if is_binomial(share) {
            (results.system.delivered as f64 / ended, Some(binomial(share)))
        } else {
            let sigma = of_device(results.system.half_widths.loss_fraction);
            (1.0 - results.system.loss_fraction, sigma)
        };
        add(SYSTEM, "delivered_fraction", Kind::Share, [share, simulated], sigma);
    }
    let users = model.blocks.iter().filter(|block| block.mechanism() == Mechanism::User);
    let users: HashSet<_> = users.map(|block| &block.name).collect();
    for (name, exact) in &solution.blocks {
        let Some(block) = results.blocks.get(name) else { continue };
        let widths = block.half_widths;
        let is_a_fate = users.len() > 1 && users.contains(name);
        if is_a_fate && let Some(share) = exact.visits.filter(|&share| is_binomial(share)) {
            let pair = [share, block.arrived as f64 / ended];
            add(name, "visits", Kind::Share, pair, Some(binomial(share)));
        }
        if exact.offered_load.is_none() {
            continue;
        }
        let length = exact.queue.map(|queue| queue.length.mean).filter(|&length| length > 0.0);
        let seen = block.queue.as_ref().map_or(0.0, |queue| queue.length.mean);
        let lost = exact.loss_fraction.filter(|&share| share > 0.0);
        for (figure, kind, exact, simulated, half_width) in [
            ("throughput", Kind::Frequency, exact.throughput, block.throughput, widths.throughput),
            ("utilization", Kind::Share, exact.utilization, block.utilization, widths.utilization),
            ("queue.length.mean", Kind::Number, length, seen, widths.queue_length),
            ("loss_fraction", Kind::Share, lost, block.loss_fraction, widths.loss_fraction),
        ] {
            if let Some(exact) = exact {
                add(name, figure, kind, [exact, simulated], of_device(half_width));
            }
        }
    }
    Verification { figures, obstacles: solution.obstacles.clone(), notes: solution.notes.clone() }
}
