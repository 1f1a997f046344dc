//! Fits to samples that a deck's own distributions drew.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::expr::Family;
use crate::results::fitting::{Fitted, Verdict};

fn draws(family: Family, arguments: [f64; 3], count: usize) -> Vec<f64> {
    let random = &mut Pcg64Mcg::seed_from_u64(7);
    let distribution = family.with(arguments).unwrap();
    (0..count).map(|_| distribution.sample(random)).collect()
}

fn usual(count: usize) -> Vec<f64> {
    draws(Family::Lognormal, [40.0, 20.0, 0.0], count)
}

fn column(values: Vec<f64>) -> Measured {
    Measured {
        column: "x".to_owned(),
        group: None,
        values,
        unit: Some("ms".to_owned()),
        is_arrivals: false,
        first_arrival: None,
        empirical: "the values".to_owned(),
        replay: "the trace".to_owned(),
    }
}

fn arrivals(times: impl IntoIterator<Item = f64>) -> Measured {
    let times = Vec::from_iter(times);
    Measured { is_arrivals: true, ..column(times.iter().map(|time| time - times[0]).collect()) }
}

fn times(intervals: Vec<f64>) -> impl Iterator<Item = f64> {
    intervals.into_iter().scan(0.0, |time, interval| {
        *time += interval;
        Some(*time)
    })
}

fn poisson_times(interval: f64, count: usize) -> impl Iterator<Item = f64> {
    times(draws(Family::Exponential, [interval, 0.0, 0.0], count))
}

/// The fit, and its warnings as one text.
fn fitted(measured: Measured) -> (Fitted, String) {
    let fitting = fit(&[measured]).unwrap();
    (fitting.fitted.unwrap(), fitting.warnings.join(" "))
}

#[test]
fn each_family_is_recovered_from_its_own_draws() {
    for (family, arguments) in [
        (Family::Exponential, [40.0, 0.0, 0.0]),
        (Family::Uniform, [10.0, 90.0, 0.0]),
        (Family::Triangular, [10.0, 30.0, 90.0]),
        (Family::Normal, [80.0, 10.0, 0.0]),
        (Family::Lognormal, [40.0, 30.0, 0.0]),
        (Family::Gamma, [40.0, 25.0, 0.0]),
        (Family::Erlang, [40.0, 3.0, 0.0]),
        (Family::Hyperexponential, [40.0, 5.0, 0.0]),
        (Family::Weibull, [40.0, 1.7, 0.0]),
        (Family::Pareto, [20.0, 3.5, 0.0]),
        (Family::Poisson, [6.0, 0.0, 0.0]),
    ] {
        let (fitted, warnings) = fitted(column(draws(family, arguments, 100_000)));
        let best = &fitted.fits[0];
        assert_eq!(best.family, format!("{family:?}").to_lowercase());
        assert_eq!((best.verdict, &*warnings), (Verdict::Good, ""), "{family:?}");
        // The least certain argument, the scv, has a standard error under 1%.
        for (found, truth) in best.parameters.values().zip(arguments) {
            assert!((found / truth - 1.0).abs() < 0.04, "{}", best.expression);
        }
    }
}

#[test]
fn rounding_to_whole_numbers_does_not_bias_a_fit() {
    // A third of these become 0.
    let exact = draws(Family::Weibull, [1.0, 1.3, 0.0], 100_000);
    let (fitted, warnings) = fitted(column(exact.iter().map(|value| value.round()).collect()));
    let best = &fitted.fits[0];
    assert_eq!((&*best.family, best.verdict, &*warnings), ("weibull", Verdict::Good, ""));
    assert!((best.parameters["scale"] - 1.0).abs() < 0.02, "{}", best.expression);
    assert!((best.parameters["shape"] - 1.3).abs() < 0.03, "{}", best.expression);
}

#[test]
fn a_few_values_confirm_nothing_and_a_small_flaw_in_many_is_no_fault() {
    let (few, warnings) = fitted(column(usual(20)));
    assert!(few.verdict == Verdict::Unproven && warnings.contains("by 20 values"));
    let (many, _) = fitted(column(usual(500_000).iter().map(|value| value + 4.0).collect()));
    assert!(many.fits[0].gap * 500_000f64.sqrt() > 1.63, "a test would reject it");
    assert_eq!(many.verdict, Verdict::Good);
}

#[test]
fn rare_timeouts_rule_out_a_fit_that_no_percentile_would() {
    let mut values = usual(10_000);
    for value in values.iter_mut().step_by(2000) {
        *value = 3000.0;
    }
    let (fitted, _) = fitted(column(values));
    assert!(fitted.fits[0].gap < 0.05 && fitted.fits[0].tail_error.abs() < 0.1);
    assert_eq!((fitted.verdict, &*fitted.recommended), (Verdict::Poor, "the values"));
}

#[test]
fn what_independent_draws_would_miss_is_warned_of() {
    let values = usual(3000);
    let changed = |change: &dyn Fn(usize) -> f64| fitted(column((1..3000).map(change).collect()));
    let (_, runs) = changed(&|row| values[row] + values[row - 1]);
    assert!(runs.contains("large ones come together") && !runs.contains("drift"), "{runs}");
    let (_, drift) = changed(&|row| values[row] * (1.0 + row as f64 / 3000.0));
    assert!(drift.contains("drift") && !drift.contains("humps"), "{drift}");
    let (two, humps) = changed(&|row| values[row] * if row % 10 == 0 { 20.0 } else { 1.0 });
    assert!(humps.contains("two humps") && two.verdict == Verdict::Poor, "{humps}");
    let (flags, few) = changed(&|row| f64::from(values[row] > 50.0));
    assert!(few.contains("only 2 different") && flags.verdict == Verdict::Poor, "{few}");
}

#[test]
fn a_group_that_cannot_be_fitted_is_left_out_with_a_warning() {
    let group = |name: &str, values| Measured { group: Some(name.to_owned()), ..column(values) };
    let fitting = fit(&[group("a", vec![]), group("b", usual(300))]).unwrap();
    assert_eq!(fitting.groups.keys().collect::<Vec<_>>(), ["b"]);
    assert_eq!(fitting.warnings, ["Group `a` is left out: column `x` is empty."]);
    assert!(fit(&[group("a", vec![])]).is_err());
}

#[test]
fn what_no_deck_could_hold_is_refused_with_the_cause() {
    for (value, cause) in [(1e300, "over 1e30"), (f64::NAN, "NaN"), (1e-200, "under 1e-100")] {
        assert!(fit(&[column(vec![0.0, value])]).unwrap_err().cause.contains(cause));
    }
}

#[test]
fn stamps_that_tie_within_a_busy_minute_of_each_hour_are_no_batches() {
    let hourly = |time: f64| ((time / 60.0).floor() * 3600.0 + time % 60.0).floor();
    let (fitted, warnings) = fitted(arrivals(poisson_times(0.5, 4000).map(hourly)));
    assert_eq!((&*fitted.recommended, fitted.arrivals.unwrap().batch), ("the trace", None));
    assert!(warnings.contains("rounded to 1 s"), "{warnings}");
}

#[test]
fn whole_seconds_hide_neither_clockwork_nor_bursts() {
    let lines = |times: Vec<f64>| fitted(arrivals(times.into_iter().map(f64::floor))).0.recommended;
    assert!(lines(poisson_times(0.05, 20_000).collect()).starts_with("interval = \"exponential("));
    let steady = lines((0..200_000).map(|place| f64::from(place) / 8.0).collect());
    assert_eq!(steady, "interval = \"125 ms\"");
    let bursty = lines(times(draws(Family::Hyperexponential, [0.01, 6.0, 0.0], 200_000)).collect());
    assert!(bursty.starts_with("interval = \"hyperexponential("), "{bursty}");
}

#[test]
fn arrivals_that_share_fine_stamps_are_batches() {
    let (fitted, _) = fitted(arrivals(poisson_times(2.0, 3000).flat_map(|time| [time; 4])));
    assert!(fitted.recommended.ends_with("\nbatch = \"4\""), "{}", fitted.recommended);
    assert!((fitted.arrivals.unwrap().rate - 2.0).abs() < 0.15);
}

#[test]
fn lasting_bursts_and_a_ramp_are_to_be_replayed() {
    let intervals = draws(Family::Exponential, [1.0, 0.0, 0.0], 10_000);
    let paced = |pace: &dyn Fn(usize) -> f64| {
        fitted(arrivals(times((0..10_000).map(|row| intervals[row] * pace(row)).collect())))
    };
    let (bursts, warnings) = paced(&|row| if row / 100 % 2 == 0 { 0.3 } else { 1.0 });
    assert!(bursts.recommended == "the trace" && warnings.contains("correlated"), "{warnings}");
    let (ramp, warnings) = paced(&|row| 2.0 - row as f64 / 10_000.0);
    assert!(ramp.recommended == "the trace" && warnings.contains("drifts"), "{warnings}");
}

#[test]
fn a_daily_pattern_is_given_by_the_hour_from_midnight() {
    // From 09:00 to 17:00 the rate is four times as high. The log begins at 06:30.
    let random = &mut Pcg64Mcg::seed_from_u64(8);
    let is_busy = |time: f64| (9.0..17.0).contains(&((time / 3600.0 + 6.5) % 24.0));
    let times = poisson_times(2.0, 200_000).filter(|&it| is_busy(it) || random.random_bool(0.25));
    let first_arrival = Some(jiff::civil::datetime(2027, 3, 14, 6, 30, 0, 0));
    let (fitted, _) = fitted(Measured { first_arrival, ..arrivals(times) });
    assert_eq!((fitted.verdict, &*fitted.fits[0].family), (Verdict::Good, "exponential"));
    // A quiet hour has 1,800 arrivals or more, and so a standard error under 2.5%.
    for (hour, factor) in fitted.arrivals.unwrap().daily.unwrap().into_iter().enumerate() {
        let truth = if (9..17).contains(&hour) { 2.0 } else { 0.5 };
        assert!((factor / truth - 1.0).abs() < 0.1, "{factor} at {hour}");
    }
}

#[test]
fn stamps_of_ten_seconds_are_rounding_and_not_batches() {
    let stamps = poisson_times(0.1, 20_000).map(|time| 10.0 * (time / 10.0).floor());
    let (fitted, warnings) = fitted(arrivals(stamps));
    assert!(fitted.recommended.starts_with("interval = \"exponential("), "{}", fitted.recommended);
    assert!(fitted.arrivals.unwrap().batch.is_none() && warnings.contains("rounded to 10 s"));
}

#[test]
fn a_clock_with_jitter_is_not_called_independent() {
    let jitter = draws(Family::Uniform, [0.0, 0.8, 0.0], 5000);
    let (fitted, warnings) = fitted(arrivals((0..5000).map(|beat| beat as f64 + jitter[beat])));
    assert!(fitted.verdict != Verdict::Good && warnings.contains("take turns"), "{warnings}");
}

#[test]
fn a_fit_whose_mean_is_far_off_is_never_offered_in_silence() {
    let mut far_off = 0;
    for values in draws(Family::Lognormal, [40.0, 200.0, 0.0], 3000).chunks(100) {
        let (fitted, warnings) = fitted(column(values.to_vec()));
        let mean =
            fitted.fits[0].parameters.get("mean").filter(|_| fitted.verdict != Verdict::Poor);
        if mean.is_some_and(|mean| (mean / fitted.values.mean - 1.0).abs() > 0.11) {
            assert!(warnings.contains("The best fit has a mean of"), "{warnings}");
            far_off += 1;
        }
    }
    assert!(far_off > 0);
}
