//! Runs that hold their intervals against what the model declares.
//!
//! One run tells little of an interval, so a figure here must lie within twice its half-width of
//! the truth. The coverage study counts how often the intervals themselves hold it.

use crate::support::{Results, deck, dsds, run, run_with};

/// Poisson arrivals at 0.5 a second go to block `a`, and are measured at `t`.
fn open(blocks: &str) -> String {
    deck(&format!(
        "g generator INTERVAL='exponential(2)' > start\nstart thrust > a\n{blocks}\nt thruot > u\nu user"
    ))
}

/// An M/M/1 queue with a mean of 2 s, and then `blocks`, which begin at `b`.
fn after_a_queue(blocks: &str) -> String {
    open(&format!("a server TIME='exponential(1)' > b\n{blocks}"))
}

/// A share of the messages take a detour.
fn detour(chance: f64, seconds: f64) -> String {
    after_a_queue(&format!(
        "b branch PROBABILITIES={},{chance} > t,slow\nslow delay TIME={seconds} > t",
        1.0 - chance
    ))
}

#[track_caller]
fn assert_finds(results: &Results, truth: f64) {
    let measure = &results["measures.t"];
    assert_eq!(results.status, 0, "{}", results["warnings"]);
    let [mean, half] = ["mean", "half_width"].map(|key| measure[key].as_f64().unwrap());
    assert!((mean - truth).abs() <= 2.0 * half, "{mean} ± {half} for {truth}");
}

#[track_caller]
fn assert_withheld(results: &Results, words: &[&str]) {
    assert_eq!((results.status, &results["measures.t.trusted"]), (3, &false.into()));
    let warnings = results["warnings"].to_string();
    assert!(words.iter().all(|words| warnings.contains(words)), "{warnings}");
}

#[test]
fn a_run_goes_on_until_it_has_met_each_kind_of_rare_outcome() {
    // Each adds 1 s to the mean, once in 10,000 messages.
    for blocks in [
        "b branch PROBABILITIES=0.9999,0.0001 > t,slow\nslow delay TIME=10000 > t",
        "b filter REJECT=0.0001 REJECTED=slow > t\nslow delay TIME=10000 > t",
        "b delay TIME='discrete([0, 10000], [9999, 1])' > t",
        "b delay TIME='uniform(0, 1) < 0.0001 ? 10000 : 0' > t",
        "b delay TIME='10000 * poisson(0.0001)' > t",
        "b delay TIME='uniform(0, 1) + uniform(0, 1) < sqrt(0.0002) ? 10000 : 0' > t",
        "b assign SIZE='uniform(0, 1000)' > c\nc delay TIME='size > 999.9 ? 10000 : 0' > t",
        // The time in an M/M/1 queue is exponential.
        "b delay TIME='age > 18.42068 ? 10000 : 0' > t",
    ] {
        let results = run(&after_a_queue(blocks));
        assert_finds(&results, 3.0);
        assert!(results.number("measures.t.samples") > 200_000.0, "{blocks}");
    }
}

#[test]
fn an_outcome_that_cannot_matter_holds_nothing_up() {
    let samples = |text: &str| run(text).number("measures.t.samples");
    assert_eq!(samples(&detour(1e-9, 1000.0)), samples(&detour(1e-9, 0.0)));
    assert!(samples(&detour(1e-9, 1000.0)) < 20_000.0);
    // The first failure is of a block that no measured message passes.
    let aside = "h generator INTERVAL=5 > x\nx server TIME=1 MTBF=1e9 MTTR=1e5 > y\ny user";
    for blocks in
        [format!("b delay TIME=0 > t\n{aside}"), "b server TIME=0 MTBF=1e9 MTTR=1 > t".to_owned()]
    {
        let results = run(&after_a_queue(&blocks));
        assert_finds(&results, 2.0);
        assert!(results.number("measures.t.samples") < 20_000.0, "{blocks}");
    }
}

#[test]
fn a_run_that_is_too_short_names_the_outcome_and_the_length_that_it_needs() {
    // Thirty visits take 30 / (0.5 × 1e-5) = 6 million seconds.
    let results = run_with(&detour(1e-5, 1e6), &["--set", "duration=50000"]);
    assert_withheld(&results, &["the way from `b` to `slow`", "a `duration` of about 6,"]);
    assert!(results["measures.t.half_width"].is_null());
    // So rare a detour cannot move the median.
    assert_eq!(results["measures.t.percentiles.p50.trusted"], true);
}

#[test]
fn a_run_stops_at_once_where_no_budget_would_do() {
    let nested = "b branch PROBABILITIES=0.999999,0.000001 > t,c
        c delay TIME='discrete([0, 1e11], [9999, 1])' > t";
    let errors = "b filter REJECT='1 - (1 - 1e-15) ^ (size / 1 bit)' REJECTED=slow > t\nslow delay TIME=1e12 > t";
    for (text, words) in [
        (detour(1e-10, 1e10), "the way from `b` to `slow`"),
        (after_a_queue(nested), "value 2 of a `discrete` in `time` of `c`"),
        (after_a_queue("b server TIME=0 MTBF=1e12 MTTR=1e7 > t"), "a failure of `b`"),
        (
            after_a_queue(errors).replace("exponential(2)'", "exponential(2)' SIZE=8000"),
            "a message that `reject` of `b` hits",
        ),
    ] {
        let results = run(&text);
        assert_withheld(&results, &[words]);
        assert_eq!(results["stop.reason"], "out_of_reach");
        assert!(results.number("stop.events") < 100_000.0);
    }
}

#[test]
fn replications_meet_rare_outcomes_too() {
    let text = open("a server TIME='exponential(1)' SERVERS=1000 MTBF=1e7 MTTR=5000 > t");
    let results =
        run_with(&text, &["--set", "duration=2000", "--set", "drain=true", "--replications", "10"]);
    assert_withheld(&results, &["a failure of `a`", "replications or more"]);
}

#[test]
fn a_percentile_waits_for_the_messages_that_are_still_on_a_detour() {
    let text = open("a delay TIME='exponential(discrete([1, 100000], [994, 6]))' > t");
    let results = run_with(&text, &["--set", "t.percentile=0.99"]);
    // The detour takes 0.6% of the 1%, which leaves 0.4% of the others above the percentile.
    let truth = (0.994f64 / 0.004).ln();
    let [value, half] = ["value", "half_width"]
        .map(|key| results.number(&format!("measures.t.percentiles.p99.{key}")));
    assert!(results.status == 0 && (value - truth).abs() <= half, "{value} ± {half}");
}

#[test]
fn controls_correct_the_mean_and_leave_the_plain_average() {
    let text = open("a delay TIME='exponential(1)' > t");
    let results = run_with(&text, &["--set", "t.rule=none", "--set", "duration=40000"]);
    assert_finds(&results, 1.0);
    // The plain average of 20,000 draws is good to 1.96 / √20,000 = 0.014.
    assert!(results.number("measures.t.half_width") < 0.005);
    assert!(
        (results.number("measures.t.transit.mean") - results.number("system.transit.mean")).abs()
            < 1e-9
    );
    assert_ne!(results["measures.t.transit.mean"], results["measures.t.mean"]);
}

/// With a stall or two in a run, one batch rules the regression, which can then point anywhere.
#[test]
fn controls_give_no_mean_outside_the_times_that_were_seen() {
    let text = open("a server TIME='exponential(discrete([1, 2000], [99999, 1]))' > t");
    for seed in 1..=12 {
        let results = run_with(&text, &["--set", "duration=4e5", "--seed", &seed.to_string()]);
        let [least, mean, most] = ["transit.min", "mean", "transit.max"]
            .map(|key| results.number(&format!("measures.t.{key}")));
        assert!(least < mean && mean < most, "seed {seed}: {mean}");
    }
}

#[test]
fn a_heavy_tail_gets_a_percentile_and_no_trusted_mean() {
    for (shape, words) in [(1.9, "no finite mean"), (2.5, "no finite variance")] {
        let text = open(&format!("a server TIME='pareto(0.4, {shape})' > t"));
        let results = run_with(&text, &["--set", "duration=100000"]);
        assert_withheld(&results, &[words, "percentile"]);
        assert_eq!(results["measures.t.half_width"].is_null(), shape < 2.0);
        assert_eq!(run_with(&text, &["--set", "t.percentile=0.5"]).status, 0);
    }
}

#[test]
fn two_regimes_are_both_reported() {
    let thrashing = open("a server TIME='exponential(queue > 30 ? 4 : 1)' CAPACITY=100 > t");
    let results = run(&thrashing);
    assert_withheld(&results, &["two regimes"]);
    assert_eq!(results["stop.reason"], "two_regimes");
    // At a load of 2, half is lost, and one place of the 101 is free on average.
    assert!((results.number("congested.means.t.value") / 400.0 - 1.0).abs() < 0.1);
    assert!((results.number("measures.t.mean") / 2.0 - 1.0).abs() < 0.1);
    assert!(dsds(&["run", "-"], &thrashing).stdout.contains("Congested  started with"));

    let retrying =
        open("a server TIME='exponential(1)' > b\nb filter REJECT='age > 40' REJECTED=a > t");
    let results = run(&retrying);
    assert_withheld(&results, &["two regimes", "overloaded"]);
}

#[test]
fn feedback_that_recovers_has_one_regime() {
    // A fifth comes round again, so the queue is M/M/1 with a service of 1.25 s in all.
    assert_finds(
        &run(&after_a_queue("b branch PROBABILITIES=0.8,0.2 > t,a")),
        1.25 / (1.0 - 0.625),
    );
}

#[test]
fn messages_left_unfinished_are_told_of() {
    let text = open("a delay TIME='exponential(500)' > t");
    let options = ["--set", "duration=2000", "--replications", "10"];
    assert_withheld(&run_with(&text, &options), &["were unfinished", "in `a`", "drain = true"]);
    assert_finds(&run_with(&text, &[&options[..], &["--set", "drain=true"]].concat()), 500.0);
    // A steady state began with as many under way as it ends with.
    assert_eq!(run(&text)["warnings"], serde_json::json!([]));
}

#[test]
fn a_slow_class_that_goes_elsewhere_is_not_overdue() {
    let blocks = "a assign PRIORITY='discrete([1, 2], [1, 1])' > b\nb delay TIME='priority == 1 ? exponential(1) : 1e7' > c
        c dmux PIN='priority' > t,u";
    let results = run_with(&open(blocks), &["--set", "t.rule=none", "--set", "duration=20000"]);
    assert_finds(&results, 1.0);
    assert_eq!(results["warnings"], serde_json::json!([]));
}

#[test]
fn a_short_run_gets_a_wide_interval() {
    let text = open("a server TIME='exponential(1.6)' > t");
    let results = run_with(&text, &["--set", "t.rule=none", "--set", "duration=8000"]);
    assert_finds(&results, 8.0);
    // With its variance known, the mean of 4,000 would be good to 1.96 × 9 / √4,000 = 28%.
    assert!(results.number("measures.t.half_width") > 0.14 * results.number("measures.t.mean"));
}

#[test]
fn a_day_is_batched_by_whole_days() {
    // The load is 0.2 for half the day and 0.6 for the rest, when three times as many come.
    let truth = (1.0 / 0.8 + 3.0 / 0.4) / 4.0;
    let text = open("a server TIME='exponential(1)' > t")
        .replace("INTERVAL='exponential(2)'", "RATE='now % 20000 < 10000 ? 0.2 : 0.6'");
    for duration in ["duration=140000", "duration=150000"] {
        assert_finds(&run_with(&text, &["--set", duration, "--set", "t.rule=none"]), truth);
    }
    let results = run(&text);
    assert_finds(&results, truth);
    assert!(results.number("stop.time") >= 200_000.0);
}
