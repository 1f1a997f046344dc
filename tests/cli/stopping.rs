//! THRUST, THRUOT and the end of a run.

use crate::support::{deck, dsds, model, run, run_with};

/// `quick` is soon satisfied, and `slow` much later.
fn two_measures(quick: &str, slow: &str) -> String {
    deck(&format!(
        "in generator > start
         start thrust > d
         d delay TIME='exponential(1)' > quick
         quick thruot FRACTION=0.2 {quick}
         slow thruot FRACTION=0.001 {slow}
         out user"
    ))
}

#[test]
fn without_a_shutdown_thruot_all_must_be_satisfied() {
    let results = run(&two_measures("> slow", "> out"));
    assert_eq!((results.status, results["stop.reason"].as_str()), (0, Some("satisfied")));
    assert!(
        results.number("measures.slow.half_width") <= 0.001 * results.number("measures.slow.mean")
    );
}

#[test]
fn the_shutdown_thruot_stops_at_its_count() {
    let text = two_measures("> slow,slow.satisfied", "STOP_COUNT=1 > out,slow.02");
    let first = run(&text);
    assert_eq!(
        (first["measures.quick.converged"].as_bool(), first["measures.slow.converged"].as_bool()),
        (Some(true), Some(false))
    );
    assert_eq!((first.status, first["stop.reason"].as_str()), (3, Some("satisfied")));
    assert_eq!(run_with(&text, &["--set", "slow.stop_count=2"]).status, 0);
}

#[test]
fn duration_is_an_upper_bound_and_a_missed_precision_is_status_3() {
    let results = run_with(&model("queue.toml"), &["--set", "duration=1 h"]);
    assert_eq!((results.status, results["stop.reason"].as_str()), (3, Some("duration")));
    assert!(results.warns_of("`response` did not reach its precision"));
    assert_eq!(
        run_with(&model("queue.toml"), &["--set", "duration=1 h", "--set", "response.rule=none"])
            .status,
        0
    );
}

#[test]
fn classic_needs_the_textbook_count_for_independent_samples() {
    // One-sided 95% and ±2% of uniform(0, 2): 1.645² × (1/3) / 0.02² = 2,255.
    let results = run(&deck(
        "in generator INTERVAL=10 > start
         start thrust > d
         d delay TIME='uniform(0, 2)' > end
         end thruot PARTRM=1,100,50,0.02,0,.95,classic > out
         out user",
    ));
    let last_look = results["measures.end.looks"].as_array().unwrap().last().unwrap();
    assert!((last_look["required_uncorrelated"].as_f64().unwrap() / 2255.0 - 1.0).abs() < 0.15);
    assert!(results.number("measures.end.samples") >= results.number("measures.end.required"));
    assert_eq!(results.number("measures.end.samples") % 50.0, 0.0);
}

#[test]
fn classic_can_show_tables_4_and_5() {
    let options = [
        "run",
        "models/queue.toml",
        "--set",
        "response.rule=classic",
        "--report",
        "stopping,autocorrelation",
    ];
    let text = dsds(&options, "").stdout;
    assert!(
        text.contains("Needed if uncorrelated")
            && text.contains("Significant")
            && text.contains("95% one-sided"),
        "{text}"
    );
    assert!(text.lines().any(|line| line.trim_start().starts_with("25 ")
        && (line.ends_with("no") || line.ends_with("yes"))));
}

#[test]
fn from_names_the_thrust_and_unstamped_messages_pass_unmeasured() {
    let results = run(&deck(
        "in generator COUNT=3 > first
         bare generator COUNT=5 > last
         first thrust > a
         a delay TIME=2 > second
         second thrust > b
         b delay TIME=3 > last
         last thruot RULE=none > whole
         whole thruot RULE=none FROM=first > out
         out user",
    ));
    results.assert_figures(&[
        ("measures.last.mean", 3.0),
        ("measures.whole.mean", 5.0),
        ("measures.whole.samples", 3.0),
    ]);
}

#[test]
fn classic_is_challenged_on_a_busy_queue_but_not_on_independent_samples() {
    let busy = run_with(&model("queue.toml"), &["--set=response.rule=classic", "--set=load=0.9"]);
    assert!(
        busy.status == 0
            && busy.warns_of("batched check on the same")
            && busy.warns_of("Use rule `batched`")
    );
    let calm = run_with(&model("queue.toml"), &["--set=response.rule=classic", "--set=load=0.001"]);
    assert_eq!(calm["warnings"], serde_json::json!([]));
}

#[test]
fn a_thruot_can_stop_on_a_percentile() {
    // The transit time of M/M/1 is exponential, here with a mean of 2 s.
    let results =
        run_with(&model("queue.toml"), &["--set=load=0.5", "--set=response.percentile=99.9%"]);
    for (key, share) in [("p50", 0.5), ("p95", 0.95), ("p99", 0.99), ("p99.9", 0.999f64)] {
        let [value, half_width] = ["value", "half_width"]
            .map(|part| results["measures.response.percentiles"][key][part].as_f64().unwrap());
        assert!(
            (value + 2.0 * (1.0 - share).ln()).abs() <= 2.0 * half_width
                && half_width <= 0.05 * value,
            "{key}"
        );
    }
}
