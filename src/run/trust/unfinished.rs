//! The messages that are under way as a run ends. They are the slow ones, and no figure has them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::doubts::{FAIR_PART, USUAL_FRACTION};
use super::paths::approach;
use crate::blocks::{Device, Thruot};
use crate::engine::{Ticks, seconds};
use crate::results::measure::Unfinished;
use crate::results::{Measure, Results};
use crate::run::Simulation;
use crate::stats::{Goal, Order, Percentile};
use crate::text::thousands::about;

impl Simulation<'_> {
    pub(in crate::run) fn note_the_unfinished(&self, results: &mut Results, now: Ticks) {
        let context = self.executive.context();
        if context.messages_about() == 0 {
            return;
        }
        // For each block, the measures that its messages are on their way to, with their count there.
        let mut ahead: BTreeMap<usize, Vec<(usize, &Thruot, Unfinished)>> = BTreeMap::new();
        for (place, (index, _)) in self.model.thruots().enumerate() {
            let Device::Thruot(thruot) = &self.executive.mechanisms()[index] else { continue };
            for block in approach(self.model, index) {
                ahead.entry(block).or_default().push((place, thruot, Unfinished::default()));
            }
        }
        context.for_each_under_way(|message| {
            for (_, thruot, here) in ahead.get_mut(&message.block()).into_iter().flatten() {
                let Some(stamp) = thruot.stamp_on(message) else { continue };
                let age = seconds(now - stamp);
                here.messages += message.weight;
                here.ages += message.weight * age;
                here.oldest = here.oldest.max(age);
            }
        });
        for (block, counts) in ahead {
            for (place, _, here) in counts.into_iter().filter(|(.., here)| here.messages > 0.0) {
                let here = Unfinished { block: self.model.blocks[block].name.clone(), ..here };
                results.measures[place].unfinished.get_or_insert_default().add(here);
            }
        }
    }
}

/// Whether a message under way is far older than any that has finished.
pub fn has_an_overdue_message(measure: &Measure) -> bool {
    measure.unfinished.as_ref().is_some_and(|it| it.oldest > 2.0 * measure.transit.max)
}

/// The part of the unfinished messages that nothing makes up for. In a steady state as many were
/// under way when the measuring began, if the run and its warm-up were long beside their ages.
fn unmatched(
    measure: &Measure,
    unfinished: &Unfinished,
    Range { start: warmup, end }: Range<f64>,
) -> f64 {
    if unfinished.oldest > end / 4.0 {
        return 1.0;
    }
    let age = unfinished.ages / unfinished.messages;
    let lead = if measure.discarded > 0 { measure.transit.mean } else { 0.0 };
    if age > 0.0 { (-(warmup + lead) / age).exp() } else { 0.0 }
}

/// Widens the intervals by what the unfinished messages would add, and says so if that is much.
/// The measure's samples cover these `times` of a run.
pub fn allow_for(name: &str, goal: &Goal, times: Range<f64>, measure: &mut Measure) {
    let (Some(mean), Some(mut unfinished)) = (measure.mean, measure.unfinished.clone()) else {
        return;
    };
    let Unfinished { messages, ages, .. } = unfinished;
    let all = measure.messages as f64 + messages;
    let unmatched = unmatched(measure, &unfinished, times);
    // Each is on average half done.
    let bias = unmatched * ((2.0 * ages - messages * mean) / all).max(0.0);
    let mut is_biased = false;
    if let Some(half_width) = measure.half_width.filter(|&half| bias > FAIR_PART * half) {
        unfinished.bias = bias;
        let precision = goal.allowance(mean).max(half_width);
        is_biased = bias > FAIR_PART * precision && goal.percentile.is_none();
        // Half done is no guide to a message of a kind that has never finished.
        let is_unknown = bias > precision.max(USUAL_FRACTION * mean)
            || (is_biased && has_an_overdue_message(measure));
        measure.half_width = Some(half_width + bias).filter(|_| !is_unknown);
        measure.trusted &= !is_unknown;
    }
    let order = Order::of(&measure.buckets);
    for (key, figure) in &mut measure.percentiles {
        let (Some(share), Some((low, high))) = (Measure::share_of(key), figure.ends()) else {
            continue;
        };
        let value = figure.value;
        let above = (2.0 * ages / value).min(messages) - (1.0 - share) * messages;
        let above = unmatched * above.max(0.0) / all;
        if above > order.reach_within(share, goal.allowance(value).max(high - value)) {
            *figure = Percentile::even(value, None, false);
            is_biased |= goal.percentile == Some(share);
        } else if above > order.reach_within(share, FAIR_PART * (high - value)) {
            let high = high + order.value_at(share + above) - value;
            *figure =
                Percentile { trusted: figure.trusted, ..Percentile::between(low, value, high) };
        }
    }
    if is_biased && measure.caveat.is_none() {
        unfinished.is_telling = true;
        measure.caveat = Some(format!(
            "{}% of the messages to `{name}` were unfinished when the run ended, the oldest for {} s in `{}`. \
             They are the slow ones, so its figures are too low: the mean by about {}%. \
             Set `drain = true` in `[run]` to let them finish, or run for longer.",
            about(100.0 * messages / all),
            about(unfinished.oldest),
            unfinished.block,
            about(100.0 * bias / mean.max(f64::MIN_POSITIVE))
        ));
    }
    measure.unfinished = Some(unfinished);
}
