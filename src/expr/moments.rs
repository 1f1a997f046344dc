//! The exact mean and variance of each distribution.

use statrs::function::gamma::gamma;

use super::Distribution;

impl Distribution {
    /// A moment that does not exist is infinite, as the variance of `pareto(1, 2)` is.
    pub fn mean_and_variance(&self) -> (f64, f64) {
        let about_mean = |mean: f64, mean_square: f64| (mean, (mean_square - mean * mean).max(0.0));
        match *self {
            Self::Fixed(value) => (value, 0.0),
            Self::Exponential { mean } => (mean, mean * mean),
            Self::Uniform { low, width } => (low + width / 2.0, width * width / 12.0),
            Self::Triangular { low, mode, high, .. } => {
                let (rise, width) = (mode - low, high - low);
                (low + (rise + width) / 3.0, (rise * rise + width * width - rise * width) / 18.0)
            }
            Self::Normal(shape) => (shape.mean(), shape.std_dev().powi(2)),
            Self::Lognormal(_, [mean, sd]) => (mean, sd * sd),
            Self::Gamma(_, [shape, scale]) => (shape * scale, shape * scale * scale),
            Self::Hyperexponential { short_share: share, short_mean: short, long_mean: long } => {
                let moment = |n| share * short.powi(n) + (1.0 - share) * long.powi(n);
                about_mean(moment(1), 2.0 * moment(2))
            }
            Self::Weibull(_, [scale, shape]) => about_mean(
                scale * gamma(1.0 + 1.0 / shape),
                scale * scale * gamma(1.0 + 2.0 / shape),
            ),
            Self::Pareto(_, [least, shape]) => {
                let mean = shape * least / (shape - 1.0).max(0.0);
                (mean, mean * mean / (shape * (shape - 2.0).max(0.0)))
            }
            Self::Poisson(_, mean) => (mean, mean),
            Self::Zipf(_, [count, power]) => {
                let moment = |n| harmonic(count, power - n) / harmonic(count, power);
                about_mean(moment(1.0), moment(2.0))
            }
            Self::Empirical(ref values) => {
                let count = values.len() as f64;
                let mean = values.iter().sum::<f64>() / count;
                (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count)
            }
            Self::Index(ref cumulative) => {
                let moment = |n| Self::chances(cumulative).map(|(x, p)| x.powi(n) * p).sum();
                about_mean(moment(1), moment(2))
            }
        }
    }
}

/// The sum of k^-power for k from 1 to `count`. The far terms are summed by Euler and Maclaurin's formula.
pub(super) fn harmonic(count: f64, power: f64) -> f64 {
    let near = count.min(1000.0);
    let term = |k: f64| k.powf(-power);
    let sum: f64 = (1..=near as u32).map(|k| term(k.into())).sum();
    let span = (count / near).ln();
    let rise = 1.0 - power;
    let area = near.powf(rise) * if rise == 0.0 { span } else { (rise * span).exp_m1() / rise };
    let slope = |k: f64| -power * term(k) / k;
    sum + area + (term(count) - term(near)) / 2.0 + (slope(count) - slope(near)) / 12.0
}

#[cfg(test)]
mod tests {
    use super::super::distribution::Family;
    use super::*;

    #[test]
    fn a_long_harmonic_sum_is_that_of_its_terms() {
        for power in [-1.0, 0.3, 1.0, 2.0] {
            let terms: f64 = (1..=50_000).map(|k| f64::from(k).powf(-power)).sum();
            assert!((harmonic(50_000.0, power) / terms - 1.0).abs() < 1e-11, "{power}");
        }
    }

    #[test]
    fn moments_are_those_of_the_tables() {
        for (family, arguments, mean, variance) in [
            (Family::Uniform, [2.0, 8.0, 0.0], 5.0, 3.0),
            (Family::Triangular, [1.0, 2.0, 6.0], 3.0, 7.0 / 6.0),
            (Family::Erlang, [6.0, 3.0, 0.0], 6.0, 12.0),
            (Family::Hyperexponential, [2.0, 4.0, 0.0], 2.0, 16.0),
            (Family::Weibull, [3.0, 0.5, 0.0], 6.0, 180.0),
            (Family::Pareto, [2.0, 3.0, 0.0], 3.0, 3.0),
            (Family::Zipf, [2.0, 1.0, 0.0], 4.0 / 3.0, 2.0 / 9.0),
        ] {
            let found = family.with(arguments).unwrap().mean_and_variance();
            assert!((found.0 - mean).abs() + (found.1 - variance).abs() < 1e-9, "{family:?}");
        }
        assert_eq!(Distribution::weighted(&[3.0, 1.0]).mean_and_variance(), (1.25, 0.1875));
        assert!(Family::Pareto.with([1.0, 2.0, 0.0]).unwrap().mean_and_variance().1.is_infinite());
    }
}
