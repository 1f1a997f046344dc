//! Fits every family to a list of values, ranks the fits, and says what they would miss.

use std::f64::consts::TAU;

use itertools::Itertools;

use super::humps::{self, Humps};
use super::law::Law;
use super::likelihood::{estimate, log_likelihood};
use super::moments::means_of_parts;
use super::order::{self, Dependence, Order};
use super::quality::{self, FEWEST_TO_CONFIRM, Role};
use super::sample::{self, Sample};
use super::{Measured, expression, rounding};
use crate::expr::{Distribution, Family, SIGNATURES};
use crate::results::fitting::{Candidate, Fitted, Values, Verdict};
use crate::stats::critical;
use crate::text::thousands::counted;

/// A family whose BIC is this far behind the best has very strong evidence against it, on the
/// scale of Kass and Raftery.
const FAR_BEHIND: f64 = 10.0;

pub const COURSE_PARTS: usize = 40;

/// A fit, with what draws from it.
pub struct Ranked {
    pub candidate: Candidate,
    pub distribution: Distribution,
}

/// The result, and its warnings.
pub fn fit(measured: &Measured) -> (Fitted, Vec<String>) {
    let unit = measured.unit.as_deref();
    let sorted = sample::sorted(&measured.values);
    let step = rounding::step_of_values(&sorted);
    let sample = Sample::new(sorted, step);
    let order = order::examine(&measured.values, &sample);
    let humps = humps::find(&sample);
    let mut ranked = rank(&sample, Role::Service, unit);
    // Two humps rule out every family, as a test would.
    if humps.is_some() && ranked[0].candidate.verdict != Verdict::Good {
        demote(&mut ranked, Verdict::Poor);
    }
    let mut warnings = doubts(&sample, &order, humps, unit);
    let best = &ranked[0];
    let verdict = best.candidate.verdict;
    if verdict != Verdict::Poor && best.distribution.mean_and_variance().1.is_infinite() {
        warnings.push(format!(
            "The best fit has so long a tail that a queue's mean wait never settles. If something \
             limits the values, such as a timeout, write `min(LIMIT, {})`.",
            best.candidate.expression
        ));
    }
    if let Some(mean) = other_mean(&best.distribution, &sample).filter(|_| verdict != Verdict::Poor)
    {
        warnings.push(format!(
            "The best fit has a mean of {}, but the values have {}, so a model's load would \
             differ too. Gather more values, or draw from these with `{}`.",
            expression::figure(mean, unit),
            expression::figure(sample.mean, unit),
            measured.empirical
        ));
    }
    let recommended = match verdict {
        Verdict::Poor if sample.has_negatives() => format!("max(0, {})", measured.empirical),
        Verdict::Poor => measured.empirical.clone(),
        _ => best.candidate.expression.clone(),
    };
    let fitted = Fitted {
        column: measured.column.clone(),
        unit: measured.unit.clone(),
        verdict,
        recommended,
        fits: ranked.into_iter().map(|ranked| ranked.candidate).collect(),
        values: describe(&measured.values, &sample, &order),
        arrivals: None,
    };
    (fitted, warnings)
}

/// There is always a fit. Poor fits come last, and otherwise the lowest BIC comes first.
pub fn rank(sample: &Sample, role: Role, unit: Option<&str>) -> Vec<Ranked> {
    // What differs only in its last digits is a constant that arithmetic has blurred.
    if sample.sd <= 1e-12 * sample.mean.abs() {
        return vec![constant(sample, unit)];
    }
    let mut scored = Vec::new();
    for signature in SIGNATURES {
        let Some(law) = estimate(signature.family, sample) else { continue };
        let likelihood = log_likelihood(&law, sample);
        let bic = penalty(&law, signature.arguments.len(), sample.count()) - 2.0 * likelihood;
        scored.push((law, likelihood, bic));
    }
    scored.sort_by(|a, b| a.2.total_cmp(&b.2));
    let mut ranked = Vec::new();
    for (law, likelihood, bic) in &scored {
        let quality = quality::judge(law, sample, role, bic - scored[0].2 > FAR_BEHIND);

        let (family, parameters) = expression::named(law);
        let candidate = Candidate {
            family,
            expression: expression::of_law(law, unit),
            parameters,
            verdict: quality.verdict,
            log_likelihood: Some(*likelihood),
            bic: Some(*bic),
            gap: quality.gap,
            tail_error: quality.tail_error,
            wait_error: quality.wait_error,
            quantiles: shares(sample).into_iter().map(|share| law.quantile(share)).collect(),
        };
        ranked.push(Ranked { candidate, distribution: law.distribution.clone() });
    }
    ranked.sort_by_key(|ranked| ranked.candidate.verdict == Verdict::Poor);
    ranked
}

/// The mean of a fit, if it is far from the sample's. With a long tail, no test may show that.
pub fn other_mean(fit: &Distribution, sample: &Sample) -> Option<f64> {
    const MOST_ERROR: f64 = 0.1;
    let (mean, _) = fit.mean_and_variance();
    let is_far = (mean - sample.mean).abs() > MOST_ERROR * sample.mean + sample.step / 2.0;
    (is_far && mean.is_finite() && !sample.has_negatives()).then_some(mean)
}

/// Leaves no fit with a better verdict than this.
pub fn demote(ranked: &mut [Ranked], at_best: Verdict) {
    for Ranked { candidate, .. } in ranked {
        candidate.verdict = candidate.verdict.max(at_best);
    }
}

/// Schwarz's penalty for the number of arguments.
///
/// An Erlang is a gamma whose shape is whole, so it could never be the more likely. It gets the
/// Bayes factor of a whole shape against a free one, whose standard error is shape √(2 / count).
fn penalty(law: &Law, arguments: usize, count: f64) -> f64 {
    let penalty = arguments as f64 * count.ln();
    if law.family != Family::Erlang {
        return penalty;
    }
    let variance_of_shape = law.arguments[1].powi(2) * 2.0 / count;
    penalty + (TAU * variance_of_shape).ln().min(0.0)
}

fn constant(sample: &Sample, unit: Option<&str>) -> Ranked {
    let value = sample.quantile(0.5);
    let candidate = Candidate {
        family: "constant".to_owned(),
        expression: expression::of_constant(value, unit),
        parameters: [("value".to_owned(), value)].into(),
        verdict: if sample.count() < FEWEST_TO_CONFIRM { Verdict::Unproven } else { Verdict::Good },
        log_likelihood: None,
        bic: None,
        gap: 0.0,
        tail_error: 0.0,
        wait_error: (!sample.has_negatives()).then_some(0.0),
        quantiles: vec![value; shares(sample).len()],
    };
    Ranked { candidate, distribution: Distribution::Fixed(value) }
}

/// The places of the points of a Q-Q plot: even through the body, and then up to the largest value.
fn shares(sample: &Sample) -> Vec<f64> {
    let body = (1..=38).map(|place| f64::from(place) / 40.0);
    let tail = (1..=30).map(|place| 1.0 - 0.05 / 1.6f64.powi(place));
    let ranks = body.chain(tail).map(|share| sample.rank(share)).dedup();
    ranks.map(|rank| (rank as f64 - 0.5) / sample.count()).collect()
}

pub fn describe(values: &[f64], sample: &Sample, order: &Order) -> Values {
    let shares = shares(sample);
    // The usual interval is too narrow for a few skewed values, and for dependent ones.
    let has_interval = sample.count() >= FEWEST_TO_CONFIRM && order.dependence.is_none();
    let half_width = || critical::normal(0.975) * sample.sd / sample.count().sqrt();
    Values {
        count: values.len() as u64,
        mean: sample.mean,
        mean_half_width: has_interval.then(half_width),
        sd: sample.sd,
        min: sample.min(),
        max: sample.max(),
        step: sample.step,
        tail_share: sample.tail_share(),
        tail: sample.quantile(sample.tail_share()),
        correlation: order.correlation,
        course: means_of_parts(values, COURSE_PARTS),
        quantiles: shares.iter().map(|&share| sample.quantile(share)).collect(),
        shares,
    }
}

pub fn too_few(count: usize, noun: &str) -> Option<String> {
    ((count as f64) < FEWEST_TO_CONFIRM).then(|| {
        format!(
            "No fit can be confirmed by {}, since the rare cases that fill a queue may not have \
             shown yet. Gather {FEWEST_TO_CONFIRM} at least, and 1,000 for the 99th percentile.",
            counted(count as u64, noun)
        )
    })
}

const RUNS: &str = "The values are correlated: large ones come together. Independent draws, even \
    from `empirical`, would understate queues. If the rows have times of arrival, replay them with \
    a `trace`, and give this column to an attribute. If these are response times, they may include \
    waiting: measure at a light load.";
const ALTERNATION: &str = "The values are correlated: large and small ones take turns. If the rows \
    are of several kinds, fit each with `--by`.";

/// What independent draws from one family would miss.
fn doubts(sample: &Sample, order: &Order, humps: Option<Humps>, unit: Option<&str>) -> Vec<String> {
    let figure = |value: f64| expression::figure(value, unit);
    let mut doubts = Vec::from_iter(too_few(sample.sorted.len(), "value"));
    if sample.has_negatives() {
        doubts.push(format!(
            "The column has {} below 0, which no time or size can be, so each expression is cut \
             off at 0. Leave such rows out if they mark errors. If they are real, remove the `max`.",
            counted(sample.sorted.partition_point(|&value| value < 0.0) as u64, "value")
        ));
    }
    if sample.is_shapeless() && sample.count() >= FEWEST_TO_CONFIRM {
        doubts.push(format!(
            "There are only {} different values, which show no shape. If they are rounded, measure \
             more finely. If they are exact, use `discrete` or `empirical`.",
            sample.cells.len()
        ));
    }
    doubts.extend(order.dependence.as_ref().map(|dependence| match dependence {
        Dependence::Drift(means) => format!(
            "The values drift: the five fifths of the rows have means of {}. Independent draws \
             would understate the queues of the worst stretch, so fit a steady stretch alone. \
             Rows that are sorted by size look the same, and do no harm.",
            means.iter().map(|&mean| figure(mean)).join(", ")
        ),
        Dependence::Runs => RUNS.to_owned(),
        Dependence::Alternation => ALTERNATION.to_owned(),
    }));
    if let Some(humps) = humps {
        doubts.push(format!(
            "The values have two humps or more: {:.1}% lie around {}, and the rest around {}. No \
             family has that shape, and one that misses the upper hump would understate queues. \
             Fit each kind of row with `--by`, or use `empirical`.",
            100.0 * humps.upper_share,
            figure(humps.upper_median),
            figure(humps.lower_median)
        ));
    }
    doubts
}
