//! The messages that are under way as a run ends. They are the slow ones, and no figure has them.

use std::collections::HashMap;

use super::doubts::FAIR_PART;
use super::paths::approach;
use super::thruots;
use crate::blocks::Device;
use crate::engine::{Ticks, seconds};
use crate::results::measure::Unfinished;
use crate::results::{Measure, Results};
use crate::run::Simulation;
use crate::stats::Goal;
use crate::text::thousands::about;

impl Simulation<'_> {
    pub(in crate::run) fn note_the_unfinished(&self, results: &mut Results, now: Ticks) {
        let mut by_block: HashMap<_, Vec<_>> = HashMap::new();
        for message in self.executive.context().under_way() {
            by_block.entry(message.block()).or_default().push(message);
        }
        for ((index, _), measure) in thruots(self.model).zip(results.measures.values_mut()) {
            measure.unfinished = None;
            let Device::Thruot(thruot) = &self.executive.mechanisms()[index] else { continue };
            if by_block.is_empty() {
                continue;
            }
            for block in approach(self.model, index) {
                let mut here = Unfinished::default();
                for message in by_block.get(&block).into_iter().flatten() {
                    let Some(stamp) = thruot.stamp_on(message) else { continue };
                    let age = seconds(now - stamp);
                    here.messages += message.weight;
                    here.ages += message.weight * age;
                    here.oldest = here.oldest.max(age);
                }
                if here.messages > 0.0 {
                    here.block.clone_from(&self.model.blocks[block].name);
                    measure.unfinished.get_or_insert_default().add(here);
                }
            }
        }
    }
}

/// Whether a message under way is far older than any that has finished.
pub fn has_an_overdue_message(measure: &Measure) -> bool {
    measure.unfinished.as_ref().is_some_and(|it| it.oldest > 2.0 * measure.transit.max)
}

/// How much higher the mean would be with the unfinished messages. Each is on average half done.
pub fn bias(measure: &Measure) -> f64 {
    let Some((mean, Unfinished { messages, ages, .. })) =
        measure.mean.zip(measure.unfinished.as_ref())
    else {
        return 0.0;
    };
    ((2.0 * ages - messages * mean) / (measure.messages as f64 + messages)).max(0.0)
}

/// Widens the mean's interval by that bias, and says so, if the interval would not hide it.
pub fn allow_for(name: &str, goal: &Goal, measure: &mut Measure) {
    let bias = bias(measure);
    let (Some(mean), Some(unfinished)) = (measure.mean, &measure.unfinished) else { return };
    let Some(half_width) = measure.half_width.filter(|&half| bias > FAIR_PART * half) else {
        return;
    };
    measure.half_width = Some(half_width + bias);
    let share = unfinished.messages / (measure.messages as f64 + unfinished.messages);
    if bias <= FAIR_PART * goal.allowance(mean).max(half_width) {
        return;
    }
    let caveat = format!(
        "{}% of the messages to `{name}` were unfinished when the run ended, the oldest for {} s in `{}`. \
         They are the slow ones, so its figures are too low: the mean by about {}%. \
         Set `drain = true` in `[run]` to let them finish, or run for longer.",
        about(100.0 * share),
        about(unfinished.oldest),
        unfinished.block,
        about(100.0 * bias / mean.max(f64::MIN_POSITIVE))
    );
    measure.caveat.get_or_insert(caveat);
    // Half done is no guide to a message of a kind that has never finished.
    if has_an_overdue_message(measure) {
        measure.half_width = None;
        measure.trusted = false;
    }
    // They could all lie above a percentile.
    for (key, figure) in &mut measure.percentiles {
        figure.trusted &= Measure::share_of(key).is_some_and(|own| share < FAIR_PART * (1.0 - own));
    }
}
