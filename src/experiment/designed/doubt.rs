//! How far a figure may be from the truth, on each side, for what its trials have met too seldom.
//!
//! An outcome that was met more often than its due shows in the spread of the trials. So it casts
//! doubt only on the side to which it moves the figure, and a loser that it makes worse still loses.

use crate::measure::Range;
use crate::results::Estimated;
use crate::run::trust::FAIR_PART;
use crate::stats::unmet::{Rarity, doubt, factor_needed};
use crate::text::thousands::about;

#[derive(Debug, Clone, Default)]
pub struct Doubt {
    /// Each has its name. A shift that is not a number may be of any size, to either side.
    outcomes: Vec<(String, Rarity)>,
    /// The warning of a mean that no number of trials can give an interval.
    pub heavy_tail: Option<String>,
}

impl Doubt {
    pub fn new(outcomes: impl Iterator<Item = (String, Rarity)>, tail: Option<String>) -> Self {
        let counts = |(_, it): &(String, Rarity)| {
            (f64::MIN_POSITIVE..it.enough).contains(&it.expected) && it.shift != 0.0
        };
        Self { outcomes: outcomes.filter(counts).collect(), heavy_tail: tail }
    }

    /// The doubt of this figure less another. An outcome that both have counts by the difference.
    pub fn less(&self, other: &Self) -> Self {
        let mut outcomes = self.outcomes.clone();
        let mut is_free = vec![true; outcomes.len()];
        for (name, theirs) in &other.outcomes {
            let is_twin = |&place: &usize| {
                let (own_name, own) = &outcomes[place];
                let is_as_rare = (0.5..=2.0).contains(&(own.expected / theirs.expected));
                is_free[place] && own_name == name && is_as_rare
            };
            if let Some(place) = (0..is_free.len()).find(is_twin) {
                is_free[place] = false;
                let own = &mut outcomes[place].1;
                own.shift -= theirs.shift * theirs.expected / own.expected;
            } else {
                outcomes.push((name.clone(), Rarity { shift: -theirs.shift, ..*theirs }));
            }
        }
        Self { outcomes, heavy_tail: self.heavy_tail.clone().or(other.heavy_tail.clone()) }
    }

    pub fn in_a_longer_run(&self, factor: f64) -> Self {
        let longer = |(name, it): &(String, Rarity)| (name.clone(), it.in_a_longer_run(factor));
        Self::new(self.outcomes.iter().map(longer), self.heavy_tail.clone())
    }

    /// The outcomes, with only their shifts to one side: up if `sign` is 1, and down if it is -1.
    fn rarities(&self, sign: f64) -> impl Iterator<Item = Rarity> {
        self.outcomes.iter().map(move |&(_, it)| {
            let shift = if it.shift.is_nan() { f64::INFINITY } else { (sign * it.shift).max(0.0) };
            Rarity { shift, ..it }
        })
    }

    pub fn toward(&self, sign: f64) -> f64 {
        if self.heavy_tail.is_some() { f64::INFINITY } else { doubt(self.rarities(sign)) }
    }

    pub fn most(&self) -> f64 {
        self.toward(1.0).max(self.toward(-1.0))
    }

    /// How far to one side a verdict must hold. The doubt widens the interval, and may be no more
    /// than a fair part of the distance on which the verdict rests.
    pub fn reach(&self, sign: f64, half_width: f64) -> f64 {
        let doubt = self.toward(sign);
        (half_width + doubt).max(doubt / FAIR_PART)
    }

    /// The ends on which a verdict may rest, where the trials alone give `range` about `value`.
    pub fn around(&self, value: f64, range: Range) -> Range {
        let end = |sign: f64, own: f64| {
            let is_moved = self.toward(sign) > 0.0;
            if is_moved { value + sign * self.reach(sign, (own - value).abs()) } else { own }
        };
        Range { low: end(-1.0, range.low), high: end(1.0, range.high) }
    }

    /// What an interval is widened by. A doubt with no bound is told of in words instead.
    pub fn allowance_toward(&self, sign: f64) -> f64 {
        Some(self.toward(sign)).filter(|doubt| doubt.is_finite()).unwrap_or_default()
    }

    pub fn allowance(&self) -> f64 {
        self.allowance_toward(1.0).max(self.allowance_toward(-1.0))
    }

    pub fn widened(&self, estimate: Estimated) -> Estimated {
        Estimated { half_width: estimate.half_width + self.allowance(), ..estimate }
    }

    pub fn matters_at(&self, precision: f64) -> bool {
        self.most() > FAIR_PART * precision
    }

    /// How many times the trials it takes for the doubt not to matter at this precision.
    pub fn factor_needed(&self, precision: f64) -> f64 {
        let needed =
            |sign| factor_needed(&Vec::from_iter(self.rarities(sign)), FAIR_PART * precision);
        needed(1.0).max(needed(-1.0))
    }

    /// Says what keeps `figure` from being trusted, and how many replications that needs.
    pub fn warning(&self, figure: &str, replications: f64) -> Option<String> {
        if let Some(warning) = &self.heavy_tail {
            return Some(format!("`{figure}` cannot be trusted. {warning}"));
        }
        let sizes = self.rarities(1.0).zip(self.rarities(-1.0));
        let sizes = sizes.map(|(up, down)| up.doubt().max(down.doubt()));
        let (_, (name, _)) = sizes.zip(&self.outcomes).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(format!(
            "`{figure}` cannot be trusted, because the trials have met too seldom an outcome that \
             could move it: {name}. It needs about {} replications or more.",
            about(replications.ceil())
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(name: &str, shift: f64) -> Doubt {
        let rarity = Rarity { expected: 0.25, enough: 30.0, shift };
        Doubt::new([(name.to_owned(), rarity)].into_iter(), None)
    }

    fn sides(doubt: Doubt) -> [f64; 2] {
        [-1.0, 1.0].map(|sign| doubt.toward(sign))
    }

    #[test]
    fn an_outcome_casts_doubt_on_its_own_side_and_cancels_where_both_have_it() {
        assert_eq!(sides(of("a", 8.0)), [0.0, 2.0]);
        assert_eq!(sides(of("a", f64::NAN)), [f64::INFINITY; 2]);
        assert_eq!(sides(of("a", 8.0).less(&of("b", 12.0))), [3.0, 2.0]);
        assert_eq!(sides(of("a", 8.0).less(&of("a", 12.0))), [1.0, 0.0]);
    }

    #[test]
    fn a_verdict_must_hold_at_four_times_the_doubt() {
        let around = |low, high| of("a", 8.0).around(10.0, Range { low, high });
        assert_eq!(around(9.0, 11.0), Range { low: 9.0, high: 18.0 });
        assert_eq!(around(3.0, 17.0), Range { low: 3.0, high: 19.0 });
    }
}
