//! The arguments of each family that make a sample most likely.
//!
//! A rounded value counts by the chance of its whole cell. So ties and zeros do no harm, and a
//! family of whole numbers can be compared with the others.

use argmin::core::{CostFunction, Error, Executor, State};
use argmin::solver::neldermead::NelderMead;

use super::law::{Arguments, Law};
use super::sample::{Cell, Sample};
use crate::expr::Family;

/// A gamma with less spread than this, over its mean, is a normal in all but name, and is slow.
const LEAST_GAMMA_SPREAD: f64 = 0.01;
/// The same holds for a Poisson count with a larger mean.
const LARGEST_POISSON_MEAN: f64 = 1e6;
/// Across a cell this narrow, beside the sample's spread, a density is as good as straight.
const NARROW: f64 = 0.02;

/// The likeliest law of a family, unless it cannot give such values.
pub fn estimate(family: Family, sample: &Sample) -> Option<Law> {
    let Sample { mean, sd, .. } = *sample;
    let first = sample.cells.first()?;
    let last = sample.cells.last()?;
    let range = last.high - first.low;
    let cv = sd / mean;
    // Each search is in numbers that begin at 0, where a step of 1 is a large change.
    let scaled = |start: f64, by: f64| start * (by * cv.min(1.0)).exp();
    let search = |size, arguments: &dyn Fn(&[f64]) -> Arguments| {
        Search { family, sample, arguments }.most_likely(size)
    };
    match family {
        Family::Normal => search(2, &|at| [mean + sd * at[0], sd * at[1].exp(), 0.0]),
        Family::Uniform => search(2, &|at| [inside(first, at[0]), inside(last, at[1]), 0.0]),
        Family::Triangular => {
            // The likelihood has several peaks in the mode, so the search begins at several.
            let from = |angle: f64| {
                search(3, &|at| {
                    let low = first.high - range * (0.2 + at[0]).powi(2);
                    let low = if sample.has_negatives() { low } else { low.max(0.0) };
                    let high = last.low + range * (0.2 + at[1]).powi(2);
                    [low, between(low, high, angle + at[2]), high]
                })
            };
            best(sample, [-1.3, -0.4, 0.4, 1.3].map(from))
        }
        // Its draws are keys, which nobody measures.
        Family::Zipf => None,
        _ if sample.has_negatives() => None,
        Family::Exponential => search(1, &|at| [mean * at[0].exp(), 0.0, 0.0]),
        Family::Lognormal => {
            let (median, sigma) = geometric_mean_and_log_sd(sample);
            search(2, &|at| {
                let variance = (sigma * at[1].exp()).powi(2);
                let mean = median * (sigma * at[0] + variance / 2.0).exp();
                [mean, mean * variance.exp_m1().sqrt(), 0.0]
            })
        }
        Family::Gamma | Family::Erlang if cv < LEAST_GAMMA_SPREAD => None,
        Family::Gamma => search(2, &|at| {
            let mean = scaled(mean, at[0]);
            [mean, mean * (cv * at[1].exp()).max(LEAST_GAMMA_SPREAD / 2.0), 0.0]
        }),
        Family::Erlang => {
            let [mean, sd, _] = estimate(Family::Gamma, sample)?.arguments;
            let shape = (mean / sd).powi(2);
            let with = |stages: f64| search(1, &|at| [scaled(mean, at[0]), stages.max(1.0), 0.0]);
            // With one stage it is the exponential.
            best(sample, [shape.floor(), shape.ceil()].map(with))
                .filter(|law| law.arguments[1] > 1.0)
        }
        Family::Hyperexponential => {
            let from = |scv: f64| {
                search(2, &|at| [mean * at[0].exp(), 1.0 + (scv - 1.0) * (2.0 * at[1]).exp(), 0.0])
            };
            // With an scv of 1 it is the exponential.
            best(sample, [1.5, 3.0 + cv * cv].map(from)).filter(|law| law.arguments[1] > 1.001)
        }
        Family::Weibull => {
            // The logarithm of a Weibull value has an sd of π / (shape √6).
            let (median, sigma) = geometric_mean_and_log_sd(sample);
            let shape = 1.28 / sigma.max((sample.max() / median).ln() / 10.0);
            search(2, &|at| [median * (sigma * at[0]).exp(), shape * at[1].exp(), 0.0])
        }
        Family::Pareto if first.is_floor => None,
        Family::Pareto => {
            let shape = 1.0 / (geometric_mean_and_log_sd(sample).0 / first.low).ln();
            search(2, &|at| [inside(first, at[0]), shape * at[1].exp(), 0.0])
        }
        Family::Poisson if sample.step == 1.0 && mean <= LARGEST_POISSON_MEAN => {
            Law::new(family, [mean, 0.0, 0.0])
        }
        Family::Poisson => None,
    }
}

/// A cell's chance is taken over its width, so that the sum is that of densities as cells narrow.
pub fn log_likelihood(law: &Law, sample: &Sample) -> f64 {
    let spread = sample.spread();
    let mut sum = 0.0;
    for (place, cell) in sample.cells.iter().enumerate() {
        // The cell of zeros is only half as wide, but it stands for a whole step.
        let width = (cell.high - cell.low).max(sample.step);
        // A family's bound may lie inside the first or last cell.
        let is_an_end = place == 0 || place + 1 == sample.cells.len();
        let is_narrow = width <= NARROW * spread.min(cell.mean.abs()) && !is_an_end;
        let chance = if is_narrow || width == 0.0 { 0.0 } else { law.within(cell) };
        // A tiny difference of two shares is mostly rounding.
        let is_sound = chance > 1e-280 && chance > 1e-9 * law.above(cell.low);
        let ln_density = if is_sound {
            (chance / width).ln()
        } else if cell.is_floor && law.family != Family::Poisson {
            law.ln_density(cell.high / 2.0)
        } else {
            law.ln_density(cell.mean)
        };
        sum += cell.count * ln_density;
    }
    sum
}

fn best(sample: &Sample, laws: impl IntoIterator<Item = Option<Law>>) -> Option<Law> {
    let scored = laws.into_iter().flatten().map(|law| (log_likelihood(&law, sample), law));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, law)| law)
}

/// Any number gives a point from `low` to `high`, so that a search needs no bounds.
fn between(low: f64, high: f64, angle: f64) -> f64 {
    (low + (high - low) * (1.0 + angle.sin()) / 2.0).min(high)
}

fn inside(cell: &Cell, angle: f64) -> f64 {
    between(cell.low, cell.high, angle)
}

fn geometric_mean_and_log_sd(sample: &Sample) -> (f64, f64) {
    let mean_of = |figure: &dyn Fn(f64) -> f64| {
        let of_cell = |cell: &Cell| figure(if cell.is_floor { cell.high / 2.0 } else { cell.mean });
        sample.cells.iter().map(|cell| cell.count * of_cell(cell)).sum::<f64>() / sample.count()
    };
    let centre = mean_of(&f64::ln).exp();
    (centre, mean_of(&|value| (value / centre).ln().powi(2)).sqrt())
}

/// A search by Nelder and Mead's method, among the arguments that a few free numbers give.
#[derive(Clone, Copy)]
struct Search<'a> {
    family: Family,
    sample: &'a Sample,
    arguments: &'a dyn Fn(&[f64]) -> Arguments,
}

impl Search<'_> {
    /// The cost of arguments that could not have given the sample. The method needs it finite.
    const IMPOSSIBLE: f64 = 1e100;

    fn most_likely(self, size: usize) -> Option<Law> {
        let mut best = vec![0.0; size];
        // The method can stall, so it begins again where it stopped.
        for reach in [0.3, 0.03] {
            let mut corners = vec![best; size + 1];
            for (axis, corner) in corners[1..].iter_mut().enumerate() {
                corner[axis] += reach;
            }
            let method = NelderMead::new(corners).with_sd_tolerance(1e-11).ok()?;
            let search = Executor::new(self, method).configure(|state| state.max_iters(300));
            best = search.run().ok()?.state.get_best_param()?.clone();
        }
        self.law(&best).filter(|law| log_likelihood(law, self.sample).is_finite())
    }

    fn law(&self, at: &[f64]) -> Option<Law> {
        Law::new(self.family, (self.arguments)(at))
    }
}

impl CostFunction for Search<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, at: &Vec<f64>) -> Result<f64, Error> {
        let cost = self.law(at).map(|law| -log_likelihood(&law, self.sample) / self.sample.count());
        Ok(cost.filter(|cost| cost.abs() < Self::IMPOSSIBLE).unwrap_or(Self::IMPOSSIBLE))
    }
}
