//! Roughly how fast a source makes messages. This is for planning a run, and is never a result.

use rand_pcg::Pcg64Mcg;

use super::{Block, Mechanism, Run};
use crate::expr::{Bounds, Formula, Scalar, Variable};
use crate::stats::Tally;

/// Its rates are in messages for each second. It is taken to be switched on.
#[derive(Debug, Clone, Copy)]
pub struct Pace {
    pub fastest: f64,
    /// That of its slowest mode in which it makes anything.
    pub slowest: f64,
    pub mean: f64,
    /// The share of the time for which it makes anything.
    pub active: f64,
    pub size: f64,
}

impl Pace {
    /// The messages that the source makes in a run. They are infinite if only a THRUOT would stop it.
    pub fn messages(self, source: &Block, run: &Run) -> f64 {
        let deliveries = run.deliveries.map_or(f64::INFINITY, |count| count as f64);
        source.number("count").min(self.mean * run.duration).min(deliveries)
    }
}

/// Some values of a formula, for a message of this size and with all else at 1.
pub fn sampled(formula: &Formula, size: f64) -> Tally {
    let random = &mut Pcg64Mcg::new(1);
    let facts = |variable| if variable == Variable::Size { size } else { 1.0 };
    (0..if formula.is_random() { 1000 } else { 1 })
        .map(|_| formula.evaluate(&facts, random))
        .collect()
}

impl Block {
    /// The speed of each of a source's modes, and roughly how long it lasts.
    pub fn modes(&self) -> Vec<(f64, f64)> {
        if self.is_set("duty") && self.number("duty") < 1.0 {
            let on = self.number("period") * self.number("duty");
            return vec![(1.0, on), (0.0, self.number("period") - on)];
        }
        let speeds = self.numbers("factors").or_else(|| self.numbers("rates")).unwrap_or_default();
        let durations = self.scalars("durations").iter().map(|it| sampled(&it.formula, 0.0).mean());
        speeds.into_iter().zip(durations).collect()
    }

    /// A source has none if it replays a table, or if its rate has no bound.
    pub fn pace(&self) -> Option<Pace> {
        let (size, _) = self.quantity("size").filter(|_| self.mechanism() == Mechanism::Source)?;
        let size = sampled(&size.formula, 0.0).mean();
        let mean = |name| Some(sampled(&self.quantity(name)?.0.formula, size).mean());
        let most = |rate: &Scalar| {
            let formula = &rate.formula;
            if formula.reads_state() {
                Bounds::of(formula).high
            } else {
                sampled(formula, size).mean()
            }
        };
        let rate = match (self.arrival_rate(), mean("interval")) {
            _ if self.is_set("trace") => return None,
            (Some((rate, _)), _) => most(rate),
            (None, Some(interval)) => 1.0 / interval,
            (None, None) => self.quantity("rate").map_or(1.0, |(rate, _)| most(rate)) / size,
        } * mean("batch").unwrap_or(1.0);
        let mut modes = self.modes();
        modes.extend(modes.is_empty().then_some((1.0, 1.0)));
        let cycle: f64 = modes.iter().map(|(_, time)| time).sum();
        modes.retain(|&(speed, _)| speed > 0.0);
        let speeds = modes.iter().map(|&(speed, _)| speed);
        let pace = Pace {
            fastest: rate * speeds.clone().fold(0.0, f64::max),
            slowest: rate * speeds.fold(f64::INFINITY, f64::min),
            mean: rate * modes.iter().map(|(speed, time)| speed * time).sum::<f64>() / cycle,
            active: modes.iter().map(|(_, time)| time).sum::<f64>() / cycle,
            size,
        };
        (pace.mean.is_finite() && pace.mean > 0.0).then_some(pace)
    }
}
