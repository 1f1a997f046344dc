//! How far outcomes that a run has met too seldom may have moved a figure.

/// An outcome that is `expected` so often in the run, and moves the figure by `shift` each time.
#[derive(Debug, Clone, Copy)]
pub struct Rarity {
    pub expected: f64,
    /// From this count on, the run's own interval allows for it.
    pub enough: f64,
    pub shift: f64,
}

impl Rarity {
    /// Its doubt alone: all its effect if it is likely to be missed, and else the chance part.
    pub fn doubt(self) -> f64 {
        if self.expected >= self.enough || self.expected <= 0.0 {
            return 0.0;
        }
        self.expected.min(self.expected.sqrt()) * self.shift.abs()
    }

    /// The same in a run that is so many times as long.
    pub fn in_a_longer_run(self, factor: f64) -> Self {
        Self { expected: self.expected * factor, shift: self.shift / factor, ..self }
    }
}

/// The doubt from several outcomes together.
///
/// Those that are likely to be missed all err the same way, so they add up. Many small ones
/// average out as a Poisson sum does. The sum is split between the two where that gives least.
pub fn doubt(rarities: impl IntoIterator<Item = Rarity>) -> f64 {
    let mut unmet: Vec<_> = rarities.into_iter().filter(|it| it.doubt() > 0.0).collect();
    if unmet.iter().any(|it| it.shift.is_infinite()) {
        return f64::INFINITY;
    }
    unmet.sort_by(|a, b| a.shift.abs().total_cmp(&b.shift.abs()));
    let mut missed = vec![0.0; unmet.len() + 1];
    for (place, rarity) in unmet.iter().enumerate().rev() {
        missed[place] = missed[place + 1] + rarity.expected * rarity.shift.abs();
    }
    let mut variance = 0.0;
    let mut least = missed[0];
    for (rarity, missed) in unmet.iter().zip(&missed[1..]) {
        variance += rarity.expected * rarity.shift * rarity.shift;
        least = least.min(variance.sqrt() + missed);
    }
    least
}

/// How many times as long a run must be for its doubt to be `harmless`.
pub fn factor_needed(rarities: &[Rarity], harmless: f64) -> f64 {
    let mut factor = 1.0;
    while doubt(rarities.iter().map(|it| it.in_a_longer_run(factor))) > harmless && factor < 1e30 {
        factor *= 1.2;
    }
    factor
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rarity(expected: f64, shift: f64) -> Rarity {
        Rarity { expected, enough: 30.0, shift }
    }

    #[test]
    fn what_is_missed_adds_up_and_what_is_met_averages_out() {
        assert_eq!(doubt([rarity(0.25, 8.0), rarity(0.125, -8.0)]), 3.0);
        // A Poisson count with a mean of 100 has a standard deviation of 10.
        assert_eq!(doubt([rarity(0.25, 2.0); 400]), 20.0);
        assert_eq!(doubt([rarity(16.0, 1.0), rarity(1.0 / 1024.0, 2048.0)]), 6.0);
        assert_eq!(doubt([rarity(30.0, 1e9)]), 0.0);
    }

    #[test]
    fn a_run_must_meet_what_matters_or_outgrow_it() {
        assert!((300.0..360.0).contains(&factor_needed(&[rarity(0.1, 100.0)], 0.01)));
        // The doubt of 1 falls with the root of the length.
        assert!((4.0..4.8).contains(&factor_needed(&[rarity(1.0, 1.0)], 0.5)));
    }
}
