//! What a run shows of one measure, and between which ends the truth may lie.

use super::call::Call;
use super::call::Statistic::{Loss, Lost, Mean, Peak, Percentile, Utilization};
use super::range::Range;
use crate::results::checks::{Evidence, Kind, Verdict};
use crate::results::{Measure, Results};
use crate::text::Objection;
use crate::text::spelling::same;
use crate::text::thousands::count;

/// A run that sees no loss may have missed three (the rule of three), and losses come in bursts.
const MOST_UNSEEN: f64 = 30.0;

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
    /// Nothing was lost of so many.
    NoneOf(u64),
    Unfinished,
    NoInterval,
}

impl Observation {
    /// Where the requirement `asks_for_none`, a loss that was never seen counts as none.
    pub fn of(call: &Call, results: &Results, asks_for_none: bool) -> Result<Self, Objection> {
        let reading = call.of(results)?;
        let value = reading.value;
        let named = results.blocks.iter().find(|(name, _)| same(name, &call.block));
        let (arrived, loss_width) =
            named.map_or((0, None), |(_, block)| (block.arrived, block.half_widths.loss_fraction));
        let path = named.and_then(|(name, _)| results.measures.get(name));
        let half_width = match path {
            _ if results.is_exact() => None,
            Some(path) if call.statistic == Mean => results.believed_half_width(path),
            _ => reading.half_width,
        };
        let is_share = matches!(call.statistic, Utilization | Loss);
        let most = if is_share { 1.0 } else { f64::INFINITY };
        // What was seen to happen does happen.
        let least = if value > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
        let between = |low: f64, high: f64| Range { low: low.max(least), high: high.min(most) };
        let is_cut = results.stop.reason.is_cut();
        let (range, basis) = match (call.statistic, half_width) {
            _ if results.is_exact() => (Range::only(value), Basis::Known),
            (Lost | Peak, _) if is_cut => (between(value, most), Basis::Unfinished),
            (Loss, None) if is_cut => (between(0.0, most), Basis::Unfinished),
            (Peak, _) => (Range::only(value), Basis::ThisRun),
            (Lost | Loss, _) if value == 0.0 => {
                let is_none = call.statistic == Lost || asks_for_none;
                let high = if is_none { 0.0 } else { MOST_UNSEEN / arrived as f64 };
                (between(0.0, high), Basis::NoneOf(arrived))
            }
            (Lost, _) => {
                // No count is steadier than a Poisson one.
                let half = loss_width.map_or(2.0 * value.sqrt(), |half| half * arrived as f64);
                (between((value - half).max(1.0), value + half), Basis::ThisRun)
            }
            (_, Some(half)) => (between(value - half, value + half), Basis::Known),
            (Percentile, None) => (between(floor_of(path, value), most), Basis::NoInterval),
            (_, None) => (between(0.0, most), Basis::NoInterval),
        };
        let evidence = Evidence {
            measure: call.to_string(),
            kind: if is_share { Kind::Share } else { reading.kind.into() },
            value,
            half_width,
            exact: half_width.is_none() && !matches!(basis, Basis::NoInterval),
        };
        Ok(Self { evidence, range, basis })
    }

    pub fn remark(&self, verdict: Verdict) -> Option<String> {
        Some(match (&self.basis, verdict) {
            (Basis::NoneOf(arrived), Verdict::Met) => {
                format!("none of {} messages; a rarer loss is not ruled out", count(*arrived))
            }
            (Basis::NoneOf(arrived), Verdict::TooClose) => {
                format!("{} messages are too few to show so small a loss", count(*arrived))
            }
            (Basis::ThisRun, Verdict::Met) => "in this run; another seed gives another".to_owned(),
            (Basis::ThisRun, Verdict::TooClose) => "another seed may fall either way".to_owned(),
            (Basis::Unfinished, Verdict::TooClose) => "the run was cut short".to_owned(),
            (Basis::NoInterval, Verdict::TooClose) => format!(
                "the run gives no interval for {}; run for longer, or use `--replications`",
                self.evidence.measure
            ),
            _ => return None,
        })
    }
}

/// A percentile too far out to have an interval is still no less than a lower one.
fn floor_of(path: Option<&Measure>, value: f64) -> f64 {
    let lower = path.into_iter().flat_map(|path| path.percentiles.values());
    let known = lower.filter(|lower| lower.trusted && lower.value < value);
    known.filter_map(|lower| Some(lower.value - lower.half_width?)).fold(0.0, f64::max)
}
