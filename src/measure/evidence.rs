//! What a run shows of one measure, and between which ends the truth may lie.

use super::call::Call;
use super::call::Statistic::{Loss, Lost, Mean, Missed, Peak, Percentile, TimeWithin, Utilization};
use super::range::Range;
use super::share::Share;
use crate::results::checks::{Evidence, Kind, Verdict};
use crate::results::{HalfWidths, Measure, Results};
use crate::stats::critical;
use crate::text::Objection;
use crate::text::thousands::count;

/// A measure as a run found it, with the range in which its true value may lie.
pub struct Observation {
    pub evidence: Evidence,
    pub range: Range,
    basis: Basis,
}

enum Basis {
    Known,
    /// The figure belongs to this run, and another seed gives another.
    ThisRun,
    /// Nothing was lost or late of so many.
    NoneOf(u64),
    /// Nothing was lost, and nothing came near to it.
    RuledOut,
    /// A share has no bound.
    Unsteady,
    Unfinished,
    NoInterval,
    /// Nothing is random, and only the bundles have an error.
    Bundled,
}

impl Observation {
    pub fn of(call: &Call, results: &Results) -> Result<Self, Objection> {
        let reading = call.of(results)?;
        let value = reading.value;
        let path = call.block_in(results).and_then(|(name, _)| results.measures.get(name));
        let path = path.filter(|_| matches!(call.statistic, Mean | Percentile));
        let confidence = path.map_or(HalfWidths::CONFIDENCE, |path| path.confidence);
        let widening = widening(results.checks.look, confidence);
        let half_width = match path {
            _ if results.is_exact() => None,
            Some(path) if call.statistic == Mean => results.believed_half_width(path),
            _ => reading.half_width,
        };
        let percentile = path.zip(call.share).and_then(|(path, share)| {
            path.percentiles.get(&Measure::percentile_key(share))?.ends()
        });
        let interval = half_width.map(|half| {
            let (low, high) = percentile.unwrap_or((value - half, value + half));
            Range { low: value - (value - low) * widening, high: value + (high - value) * widening }
        });
        let above = |low: f64| Range { low, high: f64::INFINITY };
        let (range, basis) = match (call.statistic, Share::of(call, results), interval) {
            (Lost | Peak, ..) if results.stop.reason.is_cut() => (above(value), Basis::Unfinished),
            (Lost, Some(share), _) => of_count(&share, results, widening),
            (_, Some(share), _) => (share.range(widening), basis_of(&share, results)),
            _ if results.is_exact() => (Range::only(value), Basis::Known),
            (Peak, ..) => (Range::only(value), Basis::ThisRun),
            (.., Some(interval)) => (interval, Basis::Known),
            (Percentile, ..) => (above(floor_of(path, value, widening)), Basis::NoInterval),
            _ => (above(0.0), Basis::NoInterval),
        };
        let error = error_from_bundles(call, results);
        let range = Range { low: range.low - error, high: range.high + error };
        let is_share = matches!(call.statistic, Utilization | Loss | Missed);
        let most = if is_share { 1.0 } else { f64::INFINITY };
        // What was seen to happen does happen.
        let least = if value > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
        let range = Range { low: range.low.max(least), high: range.high.min(most) };
        let is_bounded = matches!(basis, Basis::Known | Basis::NoneOf(_));
        let has_an_interval =
            is_bounded && call.statistic != Lost && (!results.is_exact() || error > 0.0);
        let evidence = Evidence {
            measure: call.to_string(),
            kind: if is_share { Kind::Share } else { reading.kind.into() },
            value,
            half_width: has_an_interval.then(|| (value - range.low).max(range.high - value)),
            exact: !has_an_interval && !matches!(basis, Basis::NoInterval),
        };
        let basis = if results.is_exact() && error > 0.0 { Basis::Bundled } else { basis };
        Ok(Self { evidence, range, basis })
    }

    pub fn remark(&self, verdict: Verdict) -> Option<String> {
        Some(match (&self.basis, verdict) {
            (Basis::RuledOut, Verdict::Met) => "nothing came near to being lost".to_owned(),
            (Basis::NoneOf(messages), Verdict::Met) => {
                format!("none of {} messages", count(*messages))
            }
            (Basis::NoneOf(messages), Verdict::TooClose) => {
                format!("none of {} messages, but a longer run may have some", count(*messages))
            }
            (Basis::ThisRun, Verdict::Met) => "in this run; another seed gives another".to_owned(),
            (Basis::ThisRun, Verdict::TooClose) => "another seed may fall either way".to_owned(),
            (Basis::Bundled, Verdict::TooClose) => {
                "the limit is within the error of the bundles; use smaller ones".to_owned()
            }
            (Basis::Unfinished, Verdict::TooClose) => "the run was cut short".to_owned(),
            (Basis::Unsteady, Verdict::TooClose) => UNSTEADY.to_owned(),
            (Basis::NoInterval, Verdict::TooClose) => format!(
                "the run gives no interval for {}; run for longer, or use `--replications`",
                self.evidence.measure
            ),
            _ => return None,
        })
    }
}

/// How far bundles may have moved a measure.
fn error_from_bundles(call: &Call, results: &Results) -> f64 {
    let Some(bundles) = &results.bundles else { return 0.0 };
    let unseen = match call.statistic {
        Mean | TimeWithin => bundles.unseen_wait(),
        Percentile => bundles.unseen_tail(),
        Peak => call.block_in(results).map_or(0.0, |(_, block)| block.unseen.bits),
        Loss => bundles.unseen_loss(),
        Lost => (bundles.unseen_loss() * results.system.created as f64).floor(),
        _ => 0.0,
    };
    unseen + bundles.error_of(|run| Some(call.of(run).ok()?.value))
}

pub const UNSTEADY: &str =
    "the run has not shown that it is steady; run for longer, or use `--replications`";

/// The factor on an interval at this look of a study that could go on.
///
/// Look j may be wrong on one side with 1/((j+1)(j+2)) of the usual risk, and those shares add up
/// to 1. So a 95% interval is 16% wider at the first look, and 38% wider at the second.
fn widening(look: Option<u32>, confidence: f64) -> f64 {
    /// An interval rests on about so many batches or replications, or more.
    const FREEDOM: f64 = 30.0;
    let Some(look) = look.map(f64::from) else { return 1.0 };
    let usual = critical::upper(confidence);
    let risk = (1.0 - usual) / ((look + 1.0) * (look + 2.0));
    critical::student(1.0 - risk, FREEDOM) / critical::student(usual, FREEDOM)
}

fn basis_of(share: &Share, results: &Results) -> Basis {
    match share.bound {
        None => Basis::Unsteady,
        _ if results.is_exact() || share.value > 0.0 => Basis::Known,
        Some(0.0) => Basis::RuledOut,
        Some(_) => Basis::NoneOf(share.messages),
    }
}

/// How many another run of this length may lose.
fn of_count(share: &Share, results: &Results, widening: f64) -> (Range, Basis) {
    let seen = share.count as f64;
    let messages = share.messages as f64;
    let basis = basis_of(share, results);
    if share.bound.is_none() {
        return (Range { low: seen.min(1.0), high: f64::INFINITY }, basis);
    } else if results.is_exact() {
        return (Range::only(seen), basis);
    }
    let Range { low, high } = share.range(widening);
    let high = seen + (high - share.value) * messages.max(1.0);
    if share.count == 0 {
        return (Range { low: 0.0, high }, basis);
    }
    // No count is steadier than a Poisson one.
    let below = ((share.value - low) * messages).max(2.0 * seen.sqrt());
    (Range { low: (seen - below).max(1.0), high }, Basis::ThisRun)
}

/// A percentile too far out to have an interval is still no less than a lower one.
fn floor_of(path: Option<&Measure>, value: f64, widening: f64) -> f64 {
    let lower = path.into_iter().flat_map(|path| path.percentiles.values());
    let known = lower.filter(|lower| lower.trusted && lower.value < value);
    let floors = known.filter_map(|it| Some(it.value - (it.value - it.ends()?.0) * widening));
    floors.fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_look_widens_an_interval_further() {
        // With 30 degrees of freedom, t is 2.042 at a risk of 2.5%, and 2.360 at 1.25%.
        assert_eq!(widening(None, 0.95), 1.0);
        assert!((widening(Some(0), 0.95) - 2.360 / 2.042).abs() < 1e-3);
        // The fourth look has a twentieth of a risk of 10%, and t is 1.310 and 2.750 at those.
        assert!((widening(Some(3), 0.8) - 2.750 / 1.310).abs() < 1e-3);
    }
}
