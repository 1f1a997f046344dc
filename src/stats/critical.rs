//! Critical values of the normal and Student distributions.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

pub fn normal(probability: f64) -> f64 {
    Normal::standard().inverse_cdf(probability)
}

pub fn student(probability: f64, freedom: f64) -> f64 {
    /// From here up the series is good to 1e-9, and far quicker than inverting the distribution.
    const LARGE: f64 = 500.0;
    if let Ok(exact) = StudentsT::new(0.0, 1.0, freedom)
        && freedom < LARGE
    {
        return exact.inverse_cdf(probability);
    }
    series(probability, freedom)
}

/// The same to three or four digits, which is enough for an interval that is widened anyway.
pub fn student_roughly(probability: f64, freedom: f64) -> f64 {
    if freedom < 14.0 { student(probability, freedom) } else { series(probability, freedom) }
}

/// Abramowitz and Stegun, formula 26.7.5.
fn series(probability: f64, freedom: f64) -> f64 {
    let z = normal(probability);
    let square = z * z;
    let first = (square + 1.0) / 4.0;
    let second = ((5.0 * square + 16.0) * square + 3.0) / 96.0;
    let third = (((3.0 * square + 19.0) * square + 17.0) * square - 15.0) / 384.0;
    z * (1.0 + (first + (second + third / freedom) / freedom) / freedom)
}

/// The probability below the upper end of a two-sided interval.
pub fn upper(confidence: f64) -> f64 {
    0.5 + confidence / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_agree_with_printed_tables() {
        for (probability, freedom, printed) in [
            (0.975, 1.0, 12.706),
            (0.995, 15.0, 2.947),
            (0.95, 24.0, 1.711),
            (0.995, 120.0, 2.617),
            (0.975, 1000.0, 1.962),
            (0.9975, 1e12, 2.807),
        ] {
            assert!(
                (student_roughly(probability, freedom) / printed - 1.0).abs() < 1e-3,
                "{freedom}"
            );
            assert!((student(probability, freedom) - printed).abs() < 5e-4, "{freedom}");
        }
    }
}
