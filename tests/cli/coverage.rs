//! A quick version of the coverage study.

#[path = "../../benches/coverage/cases/mod.rs"]
#[expect(dead_code, reason = "only the whole study holds the cases to their targets")]
mod cases;

use statrs::distribution::{Binomial, DiscreteCDF};

use cases::{Case, Tally, decisions, hard, harmless, plain, random, series};

fn named<'a>(cases: &'a [Case], words: &str) -> &'a Case {
    cases.iter().find(|case| case.name.contains(words)).expect(words)
}

/// Few seeds show only a gross fault. A true chance of 5% passes this share once in 2,000 tries.
fn most_by_chance(tally: &Tally) -> f64 {
    let runs = tally.runs() as u64;
    let failures = Binomial::new(0.05, runs).unwrap();
    let most = (0..runs).find(|&count| failures.sf(count) < 1.0 / 2000.0).unwrap();
    // Half a run keeps rounding out of the comparison.
    (most as f64 + 0.5) / runs as f64
}

fn assert_honest(case: &Case, seeds: u32) {
    let found = case.tally(1..=seeds);
    let most = most_by_chance(&found);
    assert!(found.wrong() < most, "{}: {} are wrong", case.name, found.wrong());
    let is_due = case.target.least_answered > 0.0;
    assert!(!is_due || 1.0 - found.answered() < most, "{}: {} answer", case.name, found.answered());
}

#[test]
fn the_default_rule_holds_the_truth_about_as_often_as_it_says() {
    let cases: Vec<_> = plain::means("batched").into_iter().chain(plain::figures()).collect();
    for words in [
        "M/M/1, load 0.7",
        "M/D/1",
        "closed",
        "backlog",
        "independent, lognormal",
        "99th percentile, stop on the mean",
        "queue length",
        "loss",
        "replications",
    ] {
        let case = named(&cases, words);
        let found = case.tally(1..=60);
        assert!(1.0 - found.covered() < most_by_chance(&found), "{words}: {}", found.covered());
    }
}

#[test]
fn the_published_rules_are_as_overconfident_as_the_manual_says() {
    let covered = |rule| named(&plain::means(rule), "M/M/1, load 0.8").tally(1..=100).covered();
    assert!(covered("classic") < 0.6);
    assert!((0.7..0.95).contains(&covered("sts")));
}

#[test]
fn hard_models_get_an_honest_answer_or_none() {
    let cases = hard::cases();
    for words in [
        "stall, 1 in 5,000",
        "rare miss inside an element",
        "Pareto service, shape 2.4",
        "thrashing that never ends",
        "storm of retries",
        "p99 of days",
        "short run, load 0.75",
        "utilization after a backlog",
    ] {
        assert_honest(named(&cases, words), 10);
    }
}

#[test]
fn a_harmless_detour_does_not_lengthen_the_run() {
    let samples = |case: &Case| case.tally(1..=10).mean_samples();
    let with = samples(named(&harmless::cases(), "short detour"));
    assert!(with <= harmless::MOST_LENGTH * samples(&harmless::without()));
}

#[test]
fn random_networks_agree_with_the_solver() {
    assert_honest(named(&random::cases(), "skewed"), 20);
}

#[test]
fn the_best_of_five_is_found() {
    assert_honest(named(&decisions::cases(), "five exponential"), 10);
}

#[test]
fn a_rise_is_told_from_noise() {
    let cases = series::cases();
    for words in ["white noise", "rises"] {
        assert_honest(named(&cases, words), 10);
    }
}
