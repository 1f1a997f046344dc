//! How seldom a distribution gives its far values.

use statrs::distribution::{ContinuousCDF, DiscreteCDF, Gamma, Normal, Poisson, Triangular};

use super::Distribution;
use super::moments::harmonic;

/// The largest values of a distribution, taken as one outcome.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Peak {
    pub chance: f64,
    /// The one value that would add as much to the moment as they do.
    pub value: f64,
}

/// The part of a moment that its peak carries.
const PART: f64 = 0.25;

impl Distribution {
    /// The largest values, that carry a quarter of the mean (order 1) or of the mean square (2).
    /// A distribution with no long tail, or without that moment, has none.
    ///
    /// For `exponential(1)` and order 2, these are the 2% of its values that lie above 3.9.
    pub fn peak(&self, order: i32) -> Option<Peak> {
        let (mean, variance) = self.mean_and_variance();
        let moment = if order == 1 { mean } else { variance + mean * mean };
        let power = f64::from(order);
        // Weighted by a power of its value, a gamma law is another with a larger shape.
        let edge =
            |shape: f64, part: f64| Some(Gamma::new(shape, 1.0).ok()?.inverse_cdf(1.0 - part));
        let chance = match *self {
            Self::Exponential { .. } => [0.0677, 0.0198][order as usize - 1],
            Self::Gamma(_, [shape, _]) => {
                Gamma::new(shape, 1.0).ok()?.sf(edge(shape + power, PART)?)
            }
            Self::Weibull(_, [_, shape]) => (-edge(1.0 + power / shape, PART)?).exp(),
            Self::Pareto(_, [_, shape]) => PART.powf(shape / (shape - power)),
            Self::Lognormal(_, [mean, sd]) => {
                let normal = Normal::standard();
                normal.sf(power * sigma(mean, sd) + normal.inverse_cdf(1.0 - PART))
            }
            Self::Hyperexponential { short_share, long_mean, .. } => {
                let long_part = (1.0 - short_share) * power * long_mean.powi(order) / moment;
                (1.0 - short_share) * (-edge(1.0 + power, (PART / long_part).min(0.99))?).exp()
            }
            Self::Empirical(ref values) => {
                let mut left = PART * moment * values.len() as f64;
                let top = values.iter().rev().position(|value| {
                    left -= value.powi(order);
                    left <= 0.0
                });
                let top = &values[values.len() - 1 - top?..];
                let chance = top.len() as f64 / values.len() as f64;
                return Some(Peak { chance, value: top[top.len() / 2] });
            }
            // A count that is nearly always 0.
            Self::Poisson(_, mean) if order == 2 => {
                return Some(Peak { chance: -(-mean).exp_m1(), value: 1.0 });
            }
            _ => return None,
        };
        let value = (PART * moment / chance).powf(1.0 / power);
        (value.is_finite() && chance < 1.0).then_some(Peak { chance, value })
    }

    /// The chance of a value above `limit`, where that is known.
    pub fn chance_above(&self, limit: f64) -> Option<f64> {
        let positive = limit.max(0.0);
        Some(match *self {
            Self::Exponential { mean } => (-positive / mean).exp(),
            Self::Uniform { low, width } => ((low + width - limit) / width).clamp(0.0, 1.0),
            Self::Triangular { low, mode, high, .. } => {
                Triangular::new(low, high, mode).ok()?.sf(limit)
            }
            Self::Normal(shape) => Normal::new(shape.mean(), shape.std_dev()).ok()?.sf(limit),
            Self::Lognormal(_, [mean, sd]) => {
                let sigma = sigma(mean, sd);
                Normal::standard().sf((positive / mean).ln() / sigma + sigma / 2.0)
            }
            Self::Gamma(_, [shape, scale]) => Gamma::new(shape, 1.0).ok()?.sf(positive / scale),
            Self::Hyperexponential { short_share, short_mean, long_mean } => {
                short_share * (-positive / short_mean).exp()
                    + (1.0 - short_share) * (-positive / long_mean).exp()
            }
            Self::Weibull(_, [scale, shape]) => (-(positive / scale).powf(shape)).exp(),
            Self::Pareto(_, [least, shape]) => (least / limit.max(least)).powf(shape),
            Self::Poisson(_, mean) if limit >= 0.0 => Poisson::new(mean).ok()?.sf(limit as u64),
            Self::Zipf(_, [count, power]) if limit >= 1.0 => {
                1.0 - harmonic(limit.floor().min(count), power) / harmonic(count, power)
            }
            Self::Empirical(ref values) => {
                1.0 - values.partition_point(|&value| value <= limit) as f64 / values.len() as f64
            }
            _ => return None,
        })
    }
}

/// The standard deviation of the logarithm of a lognormal value.
fn sigma(mean: f64, sd: f64) -> f64 {
    (sd / mean).powi(2).ln_1p().sqrt()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::super::Family;
    use super::*;

    /// The formulas are held against 400,000 sorted draws.
    #[test]
    fn peaks_and_chances_are_those_of_the_draws() {
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        for (family, arguments) in [
            (Family::Exponential, [2.0, 0.0, 0.0]),
            (Family::Gamma, [2.0, 3.0, 0.0]),
            (Family::Weibull, [3.0, 0.7, 0.0]),
            (Family::Pareto, [1.0, 6.0, 0.0]),
            (Family::Lognormal, [2.0, 1.5, 0.0]),
            (Family::Hyperexponential, [2.0, 9.0, 0.0]),
        ] {
            let law = family.with(arguments).unwrap();
            let mut values: Vec<_> = (0..400_000).map(|_| law.sample(&mut random)).collect();
            values.sort_by(f64::total_cmp);
            let drawn = Distribution::Empirical(values.into());
            for order in [1, 2] {
                let [exact, seen] = [&law, &drawn].map(|law| law.peak(order).unwrap().chance);
                assert!((exact / seen - 1.0).abs() < 0.1, "{family:?} {order}: {exact} {seen}");
            }
            let [exact, seen] = [&law, &drawn].map(|law| law.chance_above(1.5).unwrap());
            assert!((exact - seen).abs() < 0.003, "{family:?}: {exact} {seen}");
        }
    }
}
