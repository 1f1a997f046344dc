//! Terminating studies.

use crate::support::{deck, dsds, model, run_with};

/// The second of two messages finds the first in service half the time, so the mean is 1.25 s.
fn two_messages() -> String {
    deck(
        "in generator INTERVAL='exponential(1)' COUNT=2 > start
         start thrust > s
         s server TIME='exponential(1)' > end
         end thruot FRACTION=0.03 > out
         out user",
    )
}

#[test]
fn each_replication_is_one_sample_and_counts_are_totals() {
    let results = run_with(&two_messages(), &["--replications=500"]);
    results.assert_figures(&[
        ("replications", 500.0),
        ("measures.end.samples", 500.0),
        ("system.created", 1000.0),
    ]);
    results.assert_mean("end", 1.25);
    assert!(results.status == 3 && results.warns_of("--replications auto"));
}

#[test]
fn auto_meets_the_precision_with_the_same_bytes_on_any_number_of_threads() {
    let with =
        |jobs| dsds(&["run", "-", "--format=json", "--replications=auto", jobs], two_messages());
    let ran = with("--jobs=1");
    assert!(ran.stdout == with("--jobs=2").stdout && ran.stdout == with("--jobs=5").stdout);
    let results = ran.results();
    results.assert_mean("end", 1.25);
    assert!(
        results.status == 0
            && results.number("measures.end.half_width")
                <= 0.03 * results.number("measures.end.mean")
    );
}

#[test]
fn a_model_with_no_end_is_replicated_at_the_length_of_a_pilot() {
    let results = run_with(&model("queue.toml"), &["--replications=8", "--set=load=0.5"]);
    results.assert_mean("response", 2.0);
    assert!(
        results.number("warmup") > 0.0 && results["blocks.server.half_widths.utilization"].is_f64()
    );
    assert_eq!(
        run_with(&model("queue.toml"), &["--replications=8", "--set=load=2"])["stop.reason"],
        "overloaded"
    );
}

#[test]
fn auto_needs_a_precision() {
    let ran = dsds(&["run", "models/downlink.toml", "--replications=auto"], "");
    assert!(ran.status == 2 && ran.said().contains("no THRUOT asks"));
}

#[test]
fn a_loss_that_the_first_replication_lacks_is_told_without_a_cause() {
    let text = deck("g generator COUNT=1 > f\n f filter REJECT=0.01 > u\n u user");
    let said = crate::support::dsds(&["run", "-", "--replications=1000"], text).stdout;
    assert!(said.contains("all at f") && !said.contains("because ."), "{said}");
}
