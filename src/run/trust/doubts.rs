//! Widens or withholds each interval by the outcomes that a study has met too seldom.

use super::effect::{Effect, OnBlock, OnPath, Total, peaks};
use super::survey::Unmet;
use crate::results::{Measure, Results};
use crate::stats::unmet::{Rarity, doubt, factor_needed};
use crate::stats::{Goal, Order, Percentile};
use crate::text::thousands::{about, counted};

/// An outcome matters if it could move a figure by this part of its precision.
pub const FAIR_PART: f64 = 0.25;

/// A device's figure has no precision asked of it, so it is held to the usual one.
pub const USUAL_FRACTION: f64 = 0.1;

/// How long a study is, in the terms in which a user would lengthen it.
#[derive(Clone, Copy)]
pub enum Extent {
    Seconds(f64),
    Replications(u64),
}

impl Extent {
    pub fn of(results: &Results, is_pooled: bool) -> Self {
        if is_pooled {
            Self::Replications(results.replications)
        } else {
            Self::Seconds(results.stop.time)
        }
    }

    fn advice(self, factor: f64) -> String {
        match self {
            Self::Seconds(time) => {
                format!("It needs a `duration` of about {} s or more.", about(time * factor))
            }
            Self::Replications(runs) => format!(
                "It needs about {} replications or more.",
                about((runs as f64 * factor).ceil())
            ),
        }
    }
}

/// The doubt that may simply be added to an interval: a fair part of the precision, or else
/// about one standard error, since so much is in the samples already.
fn harmless(allowance: f64, half_width: f64) -> f64 {
    (FAIR_PART * allowance).max(half_width / 2.0)
}

/// The outcomes, each with its `shift` of one figure. One whose effect is unknown may do anything.
pub fn rarities(unmet: &[Unmet], shift: impl Fn(&Effect) -> f64) -> Vec<Rarity> {
    let rarity = |&Unmet { expected, enough, ref effect, .. }: &Unmet| Rarity {
        expected,
        enough,
        shift: effect.as_deref().map_or(f64::INFINITY, &shift),
    };
    unmet.iter().map(rarity).collect()
}

/// The measure of one THRUOT.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    pub name: &'a str,
    /// Its place among the measures.
    pub place: usize,
    pub goal: Goal,
    pub extent: Extent,
}

/// What keeps a figure from its interval.
struct Lack {
    /// The place of the outcome that matters most, and how far that could move the figure.
    worst: usize,
    doubt: f64,
    /// How many times as long the study must be.
    factor: f64,
}

impl Path<'_> {
    pub fn allow_for(self, unmet: &[Unmet], measure: &mut Measure) {
        // A run that is too short for any interval says that, and no more.
        if unmet.is_empty() || !measure.trusted && unmet.iter().all(|it| it.effect.is_none()) {
            return;
        }
        let untouched = OnPath::default();
        for (name, class) in &mut measure.classes {
            let of_class = |shift: &dyn Fn(&OnPath) -> f64| {
                rarities(unmet, |effect| {
                    shift(effect.paths[self.place].classes.get(name).unwrap_or(&untouched))
                })
            };
            self.allow_in_figures(&of_class, class);
        }
        let of_all = |shift: &dyn Fn(&OnPath) -> f64| {
            rarities(unmet, |effect| shift(&effect.paths[self.place]))
        };
        let Some((figure, value, lack)) = self.allow_in_figures(&of_all, measure) else { return };
        let Unmet { name: outcome, expected, .. } = &unmet[lack.worst];
        let by = match lack.doubt / value.abs() {
            share if share < 10.0 => format!("by {}%", about(100.0 * share)),
            share if share.is_finite() => format!("by {} times its value", about(share)),
            _ => "far".to_owned(),
        };
        let often = if *expected < 0.7 {
            format!("about once in {} studies of this length", about(1.0 / expected))
        } else {
            format!("only about {} in all", counted(expected.round() as u64, "time"))
        };
        measure.caveat = Some(format!(
            "The {figure} of `{}` has no interval, because a rare outcome could move it {by}: {outcome}. \
             That comes {often}. {}",
            self.name,
            self.extent.advice(lack.factor)
        ));
        measure.required = measure.required.map(|_| (measure.samples as f64 * lack.factor) as u64);
    }

    /// Gives the name, the value and the lack of the figure that was asked for, if that is withheld.
    fn allow_in_figures(
        &self,
        rarities: Rarities,
        measure: &mut Measure,
    ) -> Option<(String, f64, Lack)> {
        let mean = measure.mean?;
        let samples = measure.messages.max(1) as f64;
        let target = self.goal.percentile.map(Measure::percentile_key);
        let mut asked = None;
        let shifts = rarities(&|path| path.on_mean(mean) / samples);
        let harmless = self.harmless(mean, measure.half_width);
        match lack(&shifts, harmless) {
            None => measure.half_width = measure.half_width.map(|half| half + doubt(shifts)),
            Some(lack) => {
                measure.half_width = None;
                measure.trusted = false;
                asked = target.is_none().then(|| ("mean".to_owned(), mean, lack));
            }
        }
        let order = Order::of(&measure.buckets);
        for (key, figure) in &mut measure.percentiles {
            let Some(share) = Measure::share_of(key) else { continue };
            let value = figure.value;
            let shifts = rarities(&|path| path.above(value, share) / samples);
            let harmless = order.reach_within(share, self.harmless(value, figure.half_width));
            if let Some(lack) = lack(&shifts, harmless) {
                *figure = Percentile::even(value, None, false);
                if target.as_ref() == Some(key) {
                    asked = Some((key.clone(), value, Lack { doubt: f64::INFINITY, ..lack }));
                }
            } else if let (Some((low, high)), doubt @ f64::MIN_POSITIVE..) =
                (figure.ends(), doubt(shifts))
            {
                let [down, up] =
                    [-doubt, doubt].map(|it| order.value_at(share + it) - order.value_at(share));
                *figure = Percentile {
                    trusted: figure.trusted,
                    ..Percentile::between(low + down, value, high + up)
                };
            }
        }
        asked
    }

    fn harmless(&self, value: f64, half_width: Option<f64>) -> f64 {
        harmless(self.goal.allowance(value), half_width.unwrap_or(0.0))
    }
}

/// Gives the outcomes with their shifts of one figure.
type Rarities<'a> = &'a dyn Fn(&dyn Fn(&OnPath) -> f64) -> Vec<Rarity>;

fn lack(shifts: &[Rarity], harmless: f64) -> Option<Lack> {
    let doubt = Some(doubt(shifts.iter().copied())).filter(|&doubt| doubt > harmless)?;
    let (worst, _) =
        shifts.iter().enumerate().max_by(|a, b| a.1.doubt().total_cmp(&b.1.doubt()))?;
    Some(Lack { worst, doubt, factor: factor_needed(shifts, harmless) })
}

pub fn allow_in_devices(unmet: &[Unmet], results: &mut Results) {
    if unmet.is_empty() {
        return;
    }
    let seconds = (results.stop.time - results.warmup) * results.replications as f64;
    let doubt_of = |pick: &dyn Fn(&Effect) -> &OnBlock, total: Total, among: f64| {
        doubt(rarities(unmet, |effect| pick(effect).total(total) / among.max(f64::MIN_POSITIVE)))
    };
    let created = results.exposed();
    for (place, block) in results.blocks.values_mut().enumerate() {
        let doubt = |total, among| doubt_of(&|effect| &effect.blocks[place], total, among);
        let [longest, most] = peaks(block);
        let mut effects = unmet.iter().map(|it| it.effect.as_ref().map(|it| &it.blocks[place]));
        let spare = block.exposure.spare.first().copied().unwrap_or(f64::INFINITY);
        block.may_fill_further = effects.any(|effect| {
            effect.is_none_or(|it| {
                let (more, usual) =
                    if most > 0.0 { (it.most_bits, most) } else { (it.longest_queue, longest) };
                more > usual && more > spare / 4.0 || it.total(Total::Lost) > 0.0
            })
        });
        block.unmet_loss = doubt(Total::Lost, block.exposure.messages.max(1.0)).min(1.0);
        let queue = block.queue.as_ref().map_or(0.0, |queue| queue.length.mean);
        let stored = block.storage.as_ref().map_or(0.0, |storage| storage.bits.mean);
        let missed = block.missed.unwrap_or_default();
        block.unmet_misses = doubt(Total::Late, missed.of.max(1) as f64).min(1.0);
        let widths = &mut block.half_widths;
        widen(&mut widths.throughput, block.throughput, doubt(Total::Departed, seconds));
        widen(&mut widths.utilization, block.utilization, doubt(Total::Busy, seconds));
        widen(&mut widths.queue_length, queue, doubt(Total::Queue, seconds));
        widen(&mut widths.storage, stored, doubt(Total::Stored, seconds));
        widen(&mut widths.loss_fraction, block.loss_fraction, block.unmet_loss);
        widen(&mut widths.missed, missed.share(), block.unmet_misses);
    }
    let doubt = |total, among| doubt_of(&|effect| &effect.system, total, among);
    let system = &mut results.system;
    widen(&mut system.half_widths.throughput, system.throughput, doubt(Total::Departed, seconds));
    widen(&mut system.half_widths.loss_fraction, system.loss_fraction, doubt(Total::Lost, created));
}

fn widen(half_width: &mut Option<f64>, value: f64, doubt: f64) {
    let is_harmless = |half: &f64| doubt <= harmless(USUAL_FRACTION * value, *half);
    *half_width = half_width.filter(is_harmless).map(|half| half + doubt);
}
