//! The density and the shares of a deck's distributions, which a run has no need of.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::erf::erfc;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur, ln_gamma};

use super::LARGEST;
use super::sample::Cell;
use crate::expr::{Distribution, Family};

pub type Arguments = [f64; Family::MOST_ARGUMENTS];

/// A family with arguments that a deck takes, and that leave it some spread.
///
/// The formulas are the usual ones, as `scipy.stats` has them. Densities are logarithms, since one
/// far out in a tail is too small for a double.
#[derive(Debug, Clone)]
pub struct Law {
    pub family: Family,
    pub arguments: Arguments,
    pub distribution: Distribution,
}

impl Law {
    pub fn new(family: Family, arguments: Arguments) -> Option<Self> {
        let distribution = family.with(arguments).ok()?;
        let is_usable = !matches!(distribution, Distribution::Fixed(_))
            && arguments.iter().all(|argument| argument.abs() <= LARGEST);
        is_usable.then_some(Self { family, arguments, distribution })
    }

    /// For a Poisson count, this is the logarithm of the chance of `x` itself.
    pub fn ln_density(&self, x: f64) -> f64 {
        let ln_normal = |z: f64, sd: f64| -0.5 * (z * z + TAU.ln()) - sd.ln();
        if !(self.least()..=self.greatest()).contains(&x) {
            return f64::NEG_INFINITY;
        }
        match self.distribution {
            Distribution::Exponential { mean } => -x / mean - mean.ln(),
            Distribution::Uniform { width, .. } => -width.ln(),
            Distribution::Triangular { low, mode, high, .. } => {
                let height = if x < mode {
                    (x - low) / (mode - low)
                } else if x > mode {
                    (high - x) / (high - mode)
                } else {
                    1.0
                };
                (2.0 * height / (high - low)).ln()
            }
            Distribution::Normal(shape) => {
                ln_normal((x - shape.mean()) / shape.std_dev(), shape.std_dev())
            }
            Distribution::Lognormal(_, moments) => {
                let (z, sigma) = lognormal_score(x, moments);
                ln_normal(z, sigma * x)
            }
            Distribution::Gamma(_, [shape, scale]) => {
                shape * (x / scale).ln() - x / scale - ln_gamma(shape) - x.ln()
            }
            Distribution::Hyperexponential { short_share, short_mean, long_mean } => {
                let short = (short_share / short_mean).ln() - x / short_mean;
                let long = ((1.0 - short_share) / long_mean).ln() - x / long_mean;
                short.max(long) + (-(short - long).abs()).exp().ln_1p()
            }
            Distribution::Weibull(_, [scale, shape]) => {
                let power = shape * (x / scale).ln();
                (shape / x).ln() + power - power.exp()
            }
            Distribution::Pareto(_, [least, shape]) => (shape / x).ln() - shape * (x / least).ln(),
            Distribution::Poisson(_, mean) => x * mean.ln() - mean - ln_gamma(x + 1.0),
            Distribution::Fixed(_)
            | Distribution::Index(_)
            | Distribution::Zipf(..)
            | Distribution::Empirical(_) => {
                unreachable!("no family with a spread makes these")
            }
        }
    }

    /// The share of draws that are `x` or less.
    pub fn below(&self, x: f64) -> f64 {
        1.0 - self.above(x)
    }

    /// The share of draws that exceed `x`.
    pub fn above(&self, x: f64) -> f64 {
        let normal = |z: f64| 0.5 * erfc(z / SQRT_2);
        if x < self.least() {
            return 1.0;
        } else if x >= self.greatest() {
            return 0.0;
        }
        match self.distribution {
            Distribution::Exponential { mean } => (-x / mean).exp(),
            Distribution::Uniform { low, width } => 1.0 - (x - low) / width,
            Distribution::Triangular { low, mode, high, .. } if x < mode => {
                1.0 - (x - low) / (high - low) * (x - low) / (mode - low)
            }
            Distribution::Triangular { low, mode, high, .. } => {
                (high - x) / (high - low) * (high - x) / (high - mode)
            }
            Distribution::Normal(shape) => normal((x - shape.mean()) / shape.std_dev()),
            Distribution::Lognormal(_, moments) => normal(lognormal_score(x, moments).0),
            Distribution::Gamma(_, [shape, scale]) => gamma_above(shape, x / scale),
            Distribution::Hyperexponential { short_share, short_mean, long_mean } => {
                short_share * (-x / short_mean).exp() + (1.0 - short_share) * (-x / long_mean).exp()
            }
            Distribution::Weibull(_, [scale, shape]) => (-(x / scale).powf(shape)).exp(),
            Distribution::Pareto(_, [least, shape]) => (least / x).powf(shape),
            Distribution::Poisson(_, mean) => {
                checked_gamma_lr(x.floor() + 1.0, mean).unwrap_or(0.0)
            }
            Distribution::Fixed(_)
            | Distribution::Index(_)
            | Distribution::Zipf(..)
            | Distribution::Empirical(_) => {
                unreachable!("no family with a spread makes these")
            }
        }
    }

    /// The share of draws that would fall short of a cell.
    pub fn before(&self, cell: &Cell) -> f64 {
        if cell.is_floor { 0.0 } else { self.below(cell.low) }
    }

    /// The share of draws that would fall in a cell.
    pub fn within(&self, cell: &Cell) -> f64 {
        (if cell.is_floor { 1.0 } else { self.above(cell.low) }) - self.above(cell.high)
    }

    /// The least value with this share of draws at or below it, up to a deck's largest.
    pub fn quantile(&self, share: f64) -> f64 {
        // Doubles of one sign are in the order of their bits, so 64 halvings suit any scale.
        let is_negative = self.least() < 0.0 && self.below(0.0) >= share;
        let value = |bits| if is_negative { -f64::from_bits(bits) } else { f64::from_bits(bits) };
        let mut near = 0;
        let mut far = LARGEST.to_bits();
        while near < far {
            let middle = near + (far - near) / 2;
            if (self.below(value(middle)) >= share) == is_negative {
                near = middle + 1;
            } else {
                far = middle;
            }
        }
        value(far)
    }

    fn least(&self) -> f64 {
        match self.family {
            Family::Uniform | Family::Triangular | Family::Pareto => self.arguments[0],
            Family::Normal => f64::NEG_INFINITY,
            _ => 0.0,
        }
    }

    fn greatest(&self) -> f64 {
        match self.family {
            Family::Uniform => self.arguments[1],
            Family::Triangular => self.arguments[2],
            _ => f64::INFINITY,
        }
    }
}

/// The normal score of `x`, and the sd of the logarithm, from the mean and sd of the value itself.
fn lognormal_score(x: f64, [mean, sd]: [f64; 2]) -> (f64, f64) {
    let sigma = (sd / mean).powi(2).ln_1p().sqrt();
    ((x / mean).ln() / sigma + sigma / 2.0, sigma)
}

fn gamma_above(shape: f64, x: f64) -> f64 {
    // The crate takes a tiny `x` for 0, but a small shape has much of its mass there.
    // This is the first term of the series, Abramowitz and Stegun 6.5.29.
    if x < 1e-10 {
        return 1.0 - (shape * x.ln() - ln_gamma(shape + 1.0)).exp();
    }
    checked_gamma_ur(shape, x).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_density_is_the_slope_of_its_shares_and_quantiles_undo_them() {
        for (family, arguments) in [
            (Family::Exponential, [2.0, 0.0, 0.0]),
            (Family::Uniform, [-1.0, 5.0, 0.0]),
            (Family::Triangular, [1.0, 2.0, 6.0]),
            (Family::Normal, [1.0, 2.0, 0.0]),
            (Family::Lognormal, [4.0, 3.0, 0.0]),
            (Family::Gamma, [1.0, 4.0, 0.0]),
            (Family::Erlang, [6.0, 3.0, 0.0]),
            (Family::Hyperexponential, [2.0, 4.0, 0.0]),
            (Family::Weibull, [3.0, 0.7, 0.0]),
            (Family::Pareto, [2.0, 3.0, 0.0]),
        ] {
            let law = Law::new(family, arguments).unwrap();
            for share in [0.1, 0.6, 0.99] {
                let x = law.quantile(share);
                assert!((law.below(x) - share).abs() < 1e-9, "{family:?} at {share}");
                let nudge = 1e-4 * x.abs();
                let slope = (law.below(x + nudge) - law.below(x - nudge)) / (2.0 * nudge);
                assert!((slope.ln() - law.ln_density(x)).abs() < 1e-4, "{family:?} at {share}");
            }
        }
    }
}
