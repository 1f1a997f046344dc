//! Rule `classic`: equations 1 to 6 of Roggendorff and Rowe, "Application of Run Time Control
//! to a Multi-Objective, User Oriented Simulation System".

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::goal::samples_needed;
use super::{Estimate, Goal, Quantile, Tally, critical};

const RETAINED: usize = 300;
const LAGS: usize = 25;

/// A row of the paper's Table 4.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Lag {
    pub lag: usize,
    pub autocorrelation: f64,
    pub t: f64,
    pub significant: bool,
}

impl Lag {
    /// Equation 4.
    fn tested(lag: usize, autocorrelation: f64, samples: usize, critical: f64) -> Self {
        let freedom = (samples - lag - 2) as f64;
        let t = autocorrelation.abs() * (freedom / (1.0 - autocorrelation.powi(2))).sqrt();
        Self { lag, autocorrelation, t, significant: t > critical }
    }
}

/// Equations 1 and 2 cover every sample; equations 3 and 4 cover the latest 300.
#[derive(Debug, Clone, Default)]
pub struct Classic {
    all: Tally,
    latest: VecDeque<f64>,
}

impl Classic {
    pub fn add(&mut self, value: f64) {
        self.all.add(value);
        if self.latest.len() == RETAINED {
            self.latest.pop_front();
        }
        self.latest.push_back(value);
    }

    /// The critical value is one-sided, as the paper's Table 2 defines the confidence.
    fn critical(&self, goal: &Goal) -> f64 {
        match goal.quantile {
            Quantile::Normal => critical::normal(goal.confidence),
            Quantile::Student => {
                critical::student(goal.confidence, self.all.count().max(2) as f64 - 1.0)
            }
        }
    }

    pub fn lags(&self, goal: &Goal) -> Vec<Lag> {
        self.lags_tested_at(self.critical(goal))
    }

    /// Equation 3.
    fn lags_tested_at(&self, critical: f64) -> Vec<Lag> {
        let mean = self.latest.iter().copied().collect::<Tally>().mean();
        let offsets: Vec<f64> = self.latest.iter().map(|value| value - mean).collect();
        let products = |lag: usize| offsets.iter().zip(&offsets[lag..]).map(|(a, b)| a * b);
        let squares: f64 = products(0).sum();
        let row = |lag| {
            let correlation =
                if squares > 0.0 { products(lag).sum::<f64>() / squares } else { 0.0 };
            Lag::tested(lag, correlation, offsets.len(), critical)
        };
        (1..=LAGS.min(offsets.len().saturating_sub(3))).map(row).collect()
    }

    /// Equation 6, solved for the count and for the half-width.
    pub fn estimate(&self, goal: &Goal) -> Estimate {
        let samples = self.all.count();
        let mean = self.all.mean();
        let variance = self.all.variance();
        let plain = Estimate { samples, mean, variance, ..Estimate::default() };
        if samples < 2 {
            return plain;
        }
        let critical = self.critical(goal);
        let (highest_lag, factor) = inflation(&self.lags_tested_at(critical));
        let uncorrelated = critical * variance.sqrt();
        let spread = uncorrelated * factor.max(0.0).sqrt();
        Estimate {
            half_width: Some(spread / (samples as f64).sqrt()),
            trusted: true,
            may_stop: true,
            required: samples_needed(spread, goal.allowance(mean)),
            required_uncorrelated: samples_needed(uncorrelated, goal.allowance(mean)),
            highest_lag: Some(highest_lag),
            ..plain
        }
    }
}

/// The highest significant lag, and the braces of equation 6.
fn inflation(lags: &[Lag]) -> (usize, f64) {
    let highest = lags.iter().rfind(|row| row.significant).map_or(0, |row| row.lag);
    let term = |row: &Lag| (1.0 - row.lag as f64 / (highest + 1) as f64) * row.autocorrelation;
    (highest, 1.0 + 2.0 * lags[..highest].iter().map(term).sum::<f64>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Rule;

    const TABLE_3: [f64; 25] = [
        1.0775208, 1.1023910, 0.1212915, 0.0653685, 1.7270277, 0.9717969, 0.1182494, 1.1147590,
        1.0227640, 0.1184105, 1.1027319, 0.5738835, 1.1795151, 0.0889031, 2.4294815, 1.0852468,
        0.4727072, 3.2372255, 2.5588303, 0.9973438, 0.9892446, 1.1002066, 1.0947452, 1.0810652,
        1.2800381,
    ];

    const TABLE_4_AUTOCORRELATION: [f64; 25] = [
        0.5133018, 0.2566107, 0.0346254, -0.0679502, -0.0082339, 0.0542844, 0.0187602, -0.0865894,
        -0.2633605, -0.2124391, -0.1000855, 0.0176943, 0.1171401, 0.0812145, -0.0693859,
        -0.1230346, -0.1078472, -0.0164907, 0.0725486, 0.0395759, -0.0535792, -0.1944492,
        -0.1446191, 0.0055363, 0.1059437,
    ];

    const TABLE_4_T: [f64; 25] = [
        7.2516823, 3.2080603, 0.4171956, 0.8172914, 0.0984659, 0.6478277, 0.2228047, 1.0284016,
        3.2185984, 2.5538888, 1.1773818, 0.2063810, 1.3704791, 0.9432418, 0.8021307, 1.4243813,
        1.2416091, 0.1880486, 0.8261706, 0.4481015, 0.6046759, 2.2251596, 1.6340687, 0.0616508,
        1.1816220,
    ];

    const PAPER: Goal = Goal {
        rule: Rule::Classic,
        minimum: 25,
        increment: 25,
        absolute: 0.0,
        fraction: 0.1,
        confidence: 0.9975,
        quantile: Quantile::Normal,
        percentile: None,
    };

    fn fed(values: impl IntoIterator<Item = f64>) -> Classic {
        let mut classic = Classic::default();
        for value in values {
            classic.add(value);
        }
        classic
    }

    #[test]
    fn table_3_gives_its_mean_variance_and_lags() {
        let classic = fed(TABLE_3);
        let estimate = classic.estimate(&PAPER);
        assert!((estimate.mean - 1.068429908).abs() < 1e-9);
        assert!((estimate.variance - 0.6068860981).abs() < 1e-9);
        for (row, expected) in classic.lags(&PAPER).iter().zip([0.0405593, -0.1401942, 0.3221046]) {
            assert!((row.autocorrelation - expected).abs() < 1e-7, "{row:?}");
        }
    }

    #[test]
    fn table_3_gives_the_first_row_of_table_5() {
        let estimate = fed(TABLE_3).estimate(&PAPER);
        assert_eq!(estimate.required_uncorrelated, Some(419));
        assert_eq!((estimate.highest_lag, estimate.required), (Some(0), Some(419)));
        // t(0.9975, 24) = 3.0905 in place of z = 2.8070.
        let student = fed(TABLE_3).estimate(&Goal { quantile: Quantile::Student, ..PAPER });
        assert_eq!(student.required, Some(508));
    }

    #[test]
    fn table_4_follows_from_equations_4_and_6() {
        let critical = critical::normal(PAPER.confidence);
        let row = |(&correlation, lag)| Lag::tested(lag, correlation, 150, critical);
        let lags: Vec<_> = TABLE_4_AUTOCORRELATION.iter().zip(1..).map(row).collect();
        for (row, printed) in lags.iter().zip(TABLE_4_T) {
            assert!((row.t - printed).abs() < 1e-5, "{row:?}");
            assert_eq!(row.significant, [1, 2, 9].contains(&row.lag));
        }
        let (highest, factor) = inflation(&lags);
        assert_eq!(highest, 9);
        assert!((factor - 2.2606).abs() < 5e-5);
        // Table 5 prints 934 here, which its own equation does not give.
        assert_eq!((491.0 * factor).round(), 1110.0);
    }

    #[test]
    fn only_the_latest_300_samples_are_correlated() {
        let latest = || TABLE_3.into_iter().cycle().take(RETAINED);
        let after_a_ramp = fed((0..700).map(f64::from).chain(latest()));
        assert_eq!(after_a_ramp.lags(&PAPER), fed(latest()).lags(&PAPER));
        assert_eq!(after_a_ramp.estimate(&PAPER).samples, 1000);
    }
}
