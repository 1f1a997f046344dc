//! Arrival times to the generator that matches them.
//!
//! Batches and a daily pattern are taken out first, and families are fitted to the intervals that
//! remain. A generator is recommended only if a trial of it is as bursty as the arrivals are.

mod batches;
mod counts;
mod daily;
mod generator;
mod stream;

use itertools::Itertools;
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::law::Law;
use super::order::{self, Dependence, Order};
use super::quality::{FEWEST_TO_CONFIRM, Role};
use super::sample::{self, Sample};
use super::values::{self, COURSE_PARTS, Ranked};
use super::{Measured, expression};
use crate::expr::{Distribution, Family};
use crate::results::fitting::{Arrivals, Fitted, Verdict};
use crate::text::Objection;
use counts::Counts;
use generator::Generator;
use stream::Stream;

/// The result, and its warnings.
pub fn fit(measured: &Measured) -> Result<(Fitted, Vec<String>), Objection> {
    let times = &measured.values;
    let span = times[times.len() - 1];
    if span <= 0.0 {
        let cause = format!("column `{}` has only one time, and so no intervals", measured.column);
        return Err(Objection::new(cause, "give the times of many arrivals"));
    }
    // The seed is fixed, so that a file always gives the same answer.
    let random = &mut Pcg64Mcg::seed_from_u64(1);
    let stream = Stream::of(measured, random);
    let (unit, _) = stream.unit;
    let sample = Sample::new(sample::sorted(&stream.intervals), stream.step_of_intervals);
    let order = order::examine(&stream.intervals, &sample);
    let mut ranked = values::rank(&sample, Role::Interval, Some(unit));

    let drifts = matches!(order.dependence, Some(Dependence::Drift(_)));
    let generator = if drifts { None } else { choose(&stream, &sample, &mut ranked, random) };
    if stream.is_coarse || order.dependence == Some(Dependence::Alternation) {
        values::demote(&mut ranked, Verdict::Unproven);
    }
    let is_confirmed = |generator: &Generator| {
        let fit = ranked.iter().find(|fit| fit.candidate.expression == generator.expression);
        fit.is_some_and(|fit| fit.candidate.verdict == Verdict::Good)
    };
    let verdict = match &generator {
        Some(generator) if is_confirmed(generator) => Verdict::Good,
        Some(_) => Verdict::Unproven,
        None => Verdict::Poor,
    };
    let fitted = Fitted {
        column: measured.column.clone(),
        unit: Some(unit.to_owned()),
        verdict,
        recommended: generator.map_or_else(|| measured.replay.clone(), |it| it.lines()),
        fits: ranked.into_iter().map(|ranked| ranked.candidate).collect(),
        values: values::describe(&stream.intervals, &sample, &order),
        arrivals: Some(Arrivals {
            count: times.len() as u64,
            first: measured.first_arrival,
            span,
            rate: stream.rate,
            step: stream.step,
            burstiness: stream.counts.iter().map(Counts::burstiness).collect(),
            batch: stream.batches.as_ref().map(|batches| batches.mean),
            spans_days: daily::spans_days(span),
            daily: stream.daily.as_ref().map(|daily| daily.factors.clone()),
            course: course(times, span, stream.step),
        }),
    };
    Ok((fitted, doubts(&stream, &order, verdict)))
}

/// The first generator that passes its trial. The fit that it uses, if any, is moved to the front.
fn choose<'a>(
    stream: &'a Stream,
    sample: &Sample,
    ranked: &mut [Ranked],
    random: &mut Pcg64Mcg,
) -> Option<Generator<'a>> {
    let (unit, unit_size) = stream.unit;
    let generator = |interval, expression| Generator {
        interval,
        expression,
        unit_size,
        batches: stream.batches.as_ref(),
        daily: stream.daily.as_ref(),
    };
    for place in 0..ranked.len() {
        let Ranked { candidate, distribution } = &mut ranked[place];
        // A later fit that the values do not confirm could pass its trial by luck.
        if candidate.verdict == Verdict::Poor || (place > 0 && candidate.verdict != Verdict::Good) {
            continue;
        }
        let generator = generator(distribution.clone(), candidate.expression.clone());
        if values::other_mean(distribution, sample).is_none()
            && generator.matches(&stream.counts, random)
        {
            ranked[..=place].rotate_right(1);
            return Some(generator);
        }
    }
    if !stream.is_coarse {
        return None;
    }
    // The fits only describe how the arrivals were spread over their stamps, so the counts decide.
    // In long windows, the dispersion of a renewal process is the scv of its intervals.
    values::demote(ranked, Verdict::Poor);
    let mean = sample.mean;
    let scv = stream.counts.get(1).or(stream.counts.first())?.burstiness().dispersion;
    let law = if scv > 1.0 {
        Law::new(Family::Hyperexponential, [mean, scv, 0.0])
    } else {
        Law::new(Family::Gamma, [mean, mean * scv.sqrt(), 0.0])
    };
    let steady = generator(Distribution::Fixed(mean), expression::figure(mean, Some(unit)));
    let varied =
        law.map(|law| generator(law.distribution.clone(), expression::of_law(&law, Some(unit))));
    [steady].into_iter().chain(varied).find(|generator| generator.matches(&stream.counts, random))
}

/// The rates in equal parts of the span. A part is a whole number of steps, or some would hold
/// one stamp more than others.
fn course(times: &[f64], span: f64, step: f64) -> Vec<f64> {
    let part = span / COURSE_PARTS as f64;
    let edge = |place: usize| {
        let time = place as f64 * part;
        if step > 0.0 { ((time / step).round() - 0.5) * step } else { time }
    };
    let edges = (0..=COURSE_PARTS).map(edge).dedup();
    let before = |edge: f64| times.partition_point(|&time| time < edge) as f64;
    edges.tuple_windows().map(|(from, to)| (before(to) - before(from)) / (to - from)).collect()
}

fn doubts(stream: &Stream, order: &Order, verdict: Verdict) -> Vec<String> {
    let mut doubts = Vec::from_iter(values::too_few(stream.intervals.len(), "interval"));
    if stream.is_coarse {
        doubts.push(format!(
            "The time stamps are rounded to {}, which hides the intervals. The fits take arrivals \
             to fall at random within a stamp, and would miss any shorter bursts. If those could \
             fill your queue, log finer times. If all of a stamp do come at once, replay the file.",
            expression::figure(stream.step, Some("s"))
        ));
    }
    let is_enough = stream.intervals.len() as f64 >= FEWEST_TO_CONFIRM;
    match &order.dependence {
        Some(Dependence::Drift(means)) => {
            let (unit, _) = stream.unit;
            let means = means.iter().map(|&it| expression::figure(it, Some(unit))).join(", ");
            doubts.push(format!(
                "The rate drifts: the five fifths of the arrivals have mean intervals of {means}. \
                 One steady rate would understate the queues of the busiest stretch."
            ));
        }
        Some(Dependence::Runs) if !stream.is_coarse || verdict == Verdict::Poor => doubts.push(
            "The intervals are correlated: busy spells and quiet ones last. Independent intervals \
             would understate queues."
                .to_owned(),
        ),
        Some(Dependence::Alternation) if !stream.is_coarse => doubts.push(
            "The intervals are correlated: long and short ones take turns, as when a clock's beats \
             come a little early or late. Independent intervals would overstate queues."
                .to_owned(),
        ),
        _ if verdict == Verdict::Unproven && is_enough && stream.counts.is_empty() => doubts
            .push("The arrivals span too few time stamps to show how bursty they are.".to_owned()),
        _ => {}
    }
    doubts
}
