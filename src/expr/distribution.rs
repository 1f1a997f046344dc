//! Probability distributions, given by the figures that an engineer knows.

use std::sync::Arc;

use rand::{Rng, RngExt};
use rand_distr::{
    Exp1, Gamma, LogNormal, Normal, Open01, Pareto, Poisson, Triangular, Weibull, Zipf,
};

use statrs::distribution::{ContinuousCDF, DiscreteCDF};

/// A stream of uniform numbers.
pub trait Uniforms: Rng + Clone {
    /// Whether draws must rise with their uniform numbers, as antithetic runs need.
    fn needs_inversion(&self) -> bool;
}

impl Uniforms for rand_pcg::Pcg64Mcg {
    fn needs_inversion(&self) -> bool {
        false
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Exponential,
    Uniform,
    Triangular,
    Normal,
    Lognormal,
    Gamma,
    Erlang,
    Hyperexponential,
    Weibull,
    Pareto,
    Poisson,
    Zipf,
}

pub struct Signature {
    pub name: &'static str,
    pub family: Family,
    pub arguments: &'static [&'static str],
    /// How many of the first arguments have the result's dimension; the rest are plain numbers.
    pub dimensioned: usize,
}

const fn signature(
    name: &'static str,
    family: Family,
    arguments: &'static [&'static str],
    dimensioned: usize,
) -> Signature {
    Signature { name, family, arguments, dimensioned }
}

pub const SIGNATURES: &[Signature] = &[
    signature("exponential", Family::Exponential, &["mean"], 1),
    signature("uniform", Family::Uniform, &["low", "high"], 2),
    signature("triangular", Family::Triangular, &["low", "mode", "high"], 3),
    signature("normal", Family::Normal, &["mean", "sd"], 2),
    signature("lognormal", Family::Lognormal, &["mean", "sd"], 2),
    signature("gamma", Family::Gamma, &["mean", "sd"], 2),
    signature("erlang", Family::Erlang, &["mean", "stages"], 1),
    signature("hyperexponential", Family::Hyperexponential, &["mean", "scv"], 1),
    signature("weibull", Family::Weibull, &["scale", "shape"], 1),
    signature("pareto", Family::Pareto, &["minimum", "shape"], 1),
    signature("poisson", Family::Poisson, &["mean"], 1),
    signature("zipf", Family::Zipf, &["n", "s"], 0),
];

#[derive(Debug, Clone)]
pub enum Distribution {
    /// What a distribution with no spread comes to.
    Fixed(f64),
    Exponential {
        mean: f64,
    },
    Uniform {
        low: f64,
        width: f64,
    },
    Triangular {
        low: f64,
        mode: f64,
        high: f64,
        shape: Triangular<f64>,
    },
    Normal(Normal<f64>),
    /// The sampler, with the mean and the sd that it does not give back.
    Lognormal(LogNormal<f64>, [f64; 2]),
    /// The sampler, with its shape and scale.
    Gamma(Gamma<f64>, [f64; 2]),
    Hyperexponential {
        short_share: f64,
        short_mean: f64,
        long_mean: f64,
    },
    /// This and the next have their sampler, with its scale and shape.
    Weibull(Weibull<f64>, [f64; 2]),
    Pareto(Pareto<f64>, [f64; 2]),
    Poisson(Poisson<f64>, f64),
    /// The sampler, with its number of values and its exponent.
    Zipf(Zipf<f64>, [f64; 2]),
    /// The numbers 1, 2, ... with these cumulative probabilities.
    Index(Arc<[f64]>),
    /// One of these values, each as likely as any other. They are sorted, and there is at least one.
    Empirical(Arc<[f64]>),
}

impl Family {
    pub const MOST_ARGUMENTS: usize = 3;

    /// The distribution with these arguments, or the condition that they break.
    pub fn with(
        self,
        arguments: [f64; Self::MOST_ARGUMENTS],
    ) -> Result<Distribution, &'static str> {
        let [a, b, c] = arguments;
        let (holds, condition) = match self {
            Self::Exponential | Self::Poisson => (a >= 0.0, "a mean of 0 or more"),
            Self::Uniform => (a <= b, "low ≤ high"),
            Self::Triangular => (a <= b && b <= c, "low ≤ mode ≤ high"),
            Self::Normal => (b >= 0.0, "an sd of 0 or more"),
            Self::Lognormal | Self::Gamma => {
                (a > 0.0 && b >= 0.0, "a mean above 0 and an sd of 0 or more")
            }
            Self::Erlang => (
                a > 0.0 && b >= 1.0 && b.fract() == 0.0,
                "a mean above 0 and a whole number of stages, 1 or more",
            ),
            Self::Hyperexponential => {
                (a > 0.0 && b >= 1.0, "a mean above 0 and an scv of 1 or more")
            }
            Self::Weibull => (a > 0.0 && b > 0.0, "a scale and a shape above 0"),
            Self::Pareto => (a > 0.0 && b > 0.0, "a minimum and a shape above 0"),
            Self::Zipf => (
                (1.0..=1e15).contains(&a) && a.fract() == 0.0 && (0.0..=100.0).contains(&b),
                "a whole n from 1 to 1e15, and an s from 0 to 100",
            ),
        };
        if !holds {
            return Err(condition);
        }
        let is_finite = arguments.iter().all(|argument| argument.is_finite());
        let built = if is_finite { self.build(a, b, c) } else { None };
        built.ok_or("arguments of a finite, sensible size")
    }

    fn build(self, a: f64, b: f64, c: f64) -> Option<Distribution> {
        use Distribution as D;
        let no_spread = match self {
            Self::Exponential | Self::Poisson => a == 0.0,
            Self::Uniform => a == b,
            Self::Zipf => a == 1.0,
            Self::Triangular => a == c,
            Self::Normal | Self::Lognormal | Self::Gamma => b == 0.0,
            _ => false,
        };
        Some(match self {
            _ if no_spread => D::Fixed(a),
            Self::Exponential => D::Exponential { mean: a },
            Self::Uniform => D::Uniform { low: a, width: b - a },
            Self::Triangular => {
                D::Triangular { low: a, mode: b, high: c, shape: Triangular::new(a, c, b).ok()? }
            }
            Self::Normal => D::Normal(Normal::new(a, b).ok()?),
            Self::Lognormal => D::Lognormal(LogNormal::from_mean_cv(a, b / a).ok()?, [a, b]),
            Self::Gamma => gamma((a / b).powi(2), b * b / a)?,
            Self::Erlang => gamma(b, a / b)?,
            Self::Hyperexponential => {
                // Two phases with balanced means, the usual fit to a mean and an scv.
                let short_share = 0.5 * (1.0 + ((b - 1.0) / (b + 1.0)).sqrt());
                D::Hyperexponential {
                    short_share,
                    short_mean: a / (2.0 * short_share),
                    long_mean: a / (2.0 * (1.0 - short_share)),
                }
            }
            Self::Weibull => D::Weibull(Weibull::new(a, b).ok()?, [a, b]),
            Self::Pareto => D::Pareto(Pareto::new(a, b).ok()?, [a, b]),
            Self::Poisson => D::Poisson(Poisson::new(a).ok()?, a),
            Self::Zipf => D::Zipf(Zipf::new(a, b).ok()?, [a, b]),
        })
    }
}

impl Distribution {
    /// Draws 1, 2, ... in proportion to `weights`, which are not negative and not all zero.
    pub fn weighted(weights: &[f64]) -> Self {
        Self::Index(Self::cumulative(weights).into())
    }

    /// The numbers 1, 2, ... with their chances, from the list that an `Index` holds.
    pub fn chances(cumulative: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        let before = [0.0].into_iter().chain(cumulative.iter().copied());
        let chances = cumulative.iter().zip(before).map(|(upto, before)| upto - before);
        (1..).map(f64::from).zip(chances)
    }

    /// The share of each weight, with those before it. The last is exactly 1.
    pub fn cumulative(weights: &[f64]) -> Vec<f64> {
        let total: f64 = weights.iter().sum();
        let mut sum = 0.0;
        let share_so_far = |weight: &f64| {
            sum += weight;
            sum / total
        };
        weights.iter().map(share_so_far).collect()
    }

    /// The same values as calls to [`Self::sample`] would give.
    pub fn fill(&self, values: &mut [f64], stream: &mut impl Uniforms) {
        // A local copy stays in registers.
        let random = &mut stream.clone();
        match *self {
            // The commonest case, with the choice of family taken out of the loop.
            Self::Exponential { mean } if !random.needs_inversion() => {
                values.fill_with(|| mean * random.sample::<f64, _>(Exp1))
            }
            _ => values.fill_with(|| self.sample(random)),
        }
        stream.clone_from(random);
    }

    /// A draw that rises with its uniform number, for those whose quick sampler does not.
    #[cold]
    fn inverted(&self, random: &mut impl Uniforms) -> Option<f64> {
        let mut uniform = || random.sample::<f64, _>(Open01);
        let score = |share| statrs::distribution::Normal::standard().inverse_cdf(share);
        Some(match *self {
            Self::Exponential { mean } => -mean * (-uniform()).ln_1p(),
            Self::Normal(shape) => shape.from_zscore(score(uniform())),
            Self::Lognormal(shape, _) => shape.from_zscore(score(uniform())),
            Self::Hyperexponential { short_share, short_mean, long_mean } => {
                -(if uniform() < short_share { short_mean } else { long_mean })
                    * (-uniform()).ln_1p()
            }
            // Their own samplers fall as the number rises.
            Self::Weibull(_, [scale, shape]) => scale * (-(-uniform()).ln_1p()).powf(1.0 / shape),
            Self::Pareto(_, [least, shape]) => least * (1.0 - uniform()).powf(-1.0 / shape),
            Self::Gamma(_, [shape, scale]) => {
                scale * statrs::distribution::Gamma::new(shape, 1.0).ok()?.inverse_cdf(uniform())
            }
            Self::Poisson(_, mean) => {
                statrs::distribution::Poisson::new(mean).ok()?.inverse_cdf(uniform()) as f64
            }
            _ => return None,
        })
    }

    pub fn sample(&self, random: &mut impl Uniforms) -> f64 {
        if random.needs_inversion()
            && let Some(value) = self.inverted(random)
        {
            return value;
        }
        match self {
            Self::Fixed(value) => *value,
            Self::Exponential { mean } => mean * random.sample::<f64, _>(Exp1),
            Self::Uniform { low, width } => low + width * random.random::<f64>(),
            Self::Triangular { shape, .. } => random.sample(shape),
            Self::Normal(shape) => random.sample(shape),
            Self::Lognormal(shape, _) => random.sample(shape),
            Self::Gamma(shape, _) => random.sample(shape),
            Self::Hyperexponential { short_share, short_mean, long_mean } => {
                let short = random.random::<f64>() < *short_share;
                (if short { short_mean } else { long_mean }) * random.sample::<f64, _>(Exp1)
            }
            Self::Weibull(shape, _) => random.sample(shape),
            Self::Pareto(shape, _) => random.sample(shape),
            Self::Poisson(shape, _) => random.sample(shape),
            Self::Zipf(shape, [count, _]) => random.sample(shape).min(*count),
            Self::Index(cumulative) => {
                let chance = random.random::<f64>();
                (cumulative.partition_point(|&share| share <= chance) + 1) as f64
            }
            Self::Empirical(values) => {
                let place = (random.random::<f64>() * values.len() as f64) as usize;
                values[place.min(values.len() - 1)]
            }
        }
    }

    /// The least value that a run can expect to draw.
    pub(super) fn lowest(&self) -> f64 {
        /// A normal draw falls this many sd below its mean once in a billion.
        const NORMAL_REACH: f64 = 6.0;
        match self {
            Self::Fixed(low) | Self::Uniform { low, .. } | Self::Triangular { low, .. } => *low,
            Self::Normal(shape) => shape.mean() - NORMAL_REACH * shape.std_dev(),
            Self::Poisson(..) => 0.0,
            Self::Index(_) | Self::Zipf(..) => 1.0,
            Self::Empirical(values) => values[0],
            _ => f64::MIN_POSITIVE,
        }
    }
}

fn gamma(shape: f64, scale: f64) -> Option<Distribution> {
    Some(Distribution::Gamma(Gamma::new(shape, scale).ok()?, [shape, scale]))
}
