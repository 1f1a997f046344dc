//! The run settings `drain` and `deliveries`.

use crate::support::{deck, dsds, dsds_in, folder_with, run, run_with, with_files};

/// Messages come at 1, 2, ... 10 s and take 2 s each, so they leave at 3, 5, ... 21 s.
const BACKLOG: &str = "&RUN DURATION=10 DRAIN=T
    g generator > start\n start thrust > s\n s server TIME=2 > t\n t thruot RULE=none > u\n u user";

#[test]
fn a_drain_counts_every_message_and_keeps_rates_to_the_duration() {
    let results = run(&deck(BACKLOG));
    assert!(results.status == 0 && results["stop.reason"] == "drained");
    results.assert_figures(&[
        ("stop.time", 21.0),
        ("system.created", 10.0),
        ("system.delivered", 10.0),
        ("system.held", 0.0),
        ("system.transit.mean", 6.5),
        ("measures.t.mean", 6.5),
        ("blocks.s.queue.wait.mean", 4.5),
        ("system.throughput", 0.4),
        ("blocks.s.outputs.out.throughput", 0.4),
        ("blocks.s.utilization", 0.9),
        ("blocks.s.queue.length.mean", 2.0),
        ("blocks.s.queue.length.max", 5.0),
    ]);
    let plain = run_with(&deck(BACKLOG), &["--set=drain=false"]);
    plain.assert_figures(&[("stop.time", 10.0), ("system.held", 6.0)]);
}

#[test]
fn a_drain_follows_a_warm_up_and_covers_composites() {
    let warmed = run_with(&deck(BACKLOG), &["--set=warmup=6"]);
    warmed.assert_figures(&[
        ("blocks.s.utilization", 1.0),
        ("system.throughput", 0.5),
        ("system.transit.mean", 7.5),
    ]);
    let link = run(&deck(
        "&RUN DURATION=10 DRAIN=T\n g generator > l\n l link RATE=500 DELAY=4 > u\n u user",
    ));
    link.assert_figures(&[
        ("stop.time", 25.0),
        ("blocks.l.transit.mean", 10.5),
        ("blocks.l.throughput", 0.2),
        ("blocks.l:line.utilization", 0.9),
    ]);
}

#[test]
fn a_drain_takes_the_bias_out_of_replications() {
    // Without it, the mean of those that finish within the day is 84 min.
    let day = deck(
        "&RUN DURATION='8 h'\n g generator RATE='1 /min' > start\n start thrust > d
         d delay TIME='exponential(2 h)' > t\n t thruot > u\n u user",
    );
    let results = run_with(&day, &["--set=drain=true", "--replications=100"]);
    results.assert_mean("t", 7200.0);
    assert_eq!(results["system.held"], 0);
}

#[test]
fn a_satisfied_thruot_does_not_cut_a_drain_short() {
    let results = run(&deck(
        "&RUN DURATION=1e5 DRAIN=T\n g generator > start\n start thrust > d
         d delay TIME='exponential(3)' > t\n t thruot > u\n u user",
    ));
    assert!(results.status == 0 && results["system.delivered"] == 100_000);
    results.assert_mean("t", 3.0);
}

#[test]
fn a_drain_does_not_hide_an_overload() {
    let results = run_with(&deck(BACKLOG), &["--set=duration=1e4", "--set=s.time=exponential(2)"]);
    assert!(results["system.held"] == 0 && results.warns_of("`s` is overloaded"));
}

#[test]
fn every_kind_of_source_stops() {
    for (source, created, end) in [
        ("generator", 10.0, 15.0),
        ("generator BATCH=3", 30.0, 15.0),
        ("generator COUNT=8", 8.0, 13.0),
        ("generator FACTORS=1,0 DURATIONS=2,2", 6.0, 15.0),
        ("generator RATE='now < 11 ? 0 : 9'", 0.0, 10.5),
        ("sensor RATE=500", 5.0, 15.0),
    ] {
        let results = run(&deck(&format!(
            "&RUN DURATION=10.5 DRAIN=T\n g {source} > d\n d delay TIME=5 > u\n u user"
        )));
        results.assert_figures(&[("system.delivered", created), ("stop.time", end)]);
    }
    let replay = deck(
        "&RUN DURATION=5 DRAIN=T\n g generator TRACE='t.csv' > d\n d delay TIME=9 > u\n u user",
    );
    let files = [("deck", replay.as_bytes()), ("t.csv", b"time (s)\n0\n4\n6\n7\n")];
    let results = with_files(&files, &["run", "--format=json"]).results();
    results.assert_figures(&[("system.created", 2.0), ("stop.time", 13.0)]);
}

#[test]
fn a_source_that_is_held_up_sends_what_it_has_and_no_more() {
    let results = run(&deck(
        "&RUN DURATION=5 DRAIN=T\n g generator > s
         s server TIME=10 CAPACITY=0 WHEN_FULL=block > u\n u user",
    ));
    results.assert_figures(&[("system.created", 2.0), ("system.held", 0.0), ("stop.time", 21.0)]);
}

#[test]
fn each_terminal_finishes_the_request_that_it_has() {
    // Replies come at 3 and 4 s, and to the requests then begun at 6 and 7 s.
    let results = run(&deck(
        "&RUN DURATION=4.5 DRAIN=T\n desk console TERMINALS=2 THINK=2 > s\n s server > desk",
    ));
    results.assert_figures(&[("system.delivered", 4.0), ("system.held", 0.0), ("stop.time", 7.0)]);
}

#[test]
fn a_drain_waits_for_the_next_shift() {
    let results = run(&deck(
        "&RUN DURATION=10 DRAIN=T\n g generator > s\n s server TIME=2 > u\n u user
         c shift_scheduler PERIOD=100 LENGTH=11 > s.on",
    ));
    results.assert_figures(&[("system.delivered", 10.0), ("stop.time", 110.0)]);
}

#[test]
fn a_run_that_cannot_empty_says_so() {
    let batch =
        "&RUN DURATION=10 DRAIN=T\n g generator > b\n b batch COUNT=4 > x\n x unbatch > u\n u user";
    for extra in ["", "c shift_scheduler"] {
        let results = run(&deck(&format!("{batch}\n{extra}")));
        assert!(results.warns_of("2 messages would wait for ever; `b` holds the most"), "{extra}");
    }
    let circle =
        run(&deck("&RUN DURATION=3 DRAIN=T\n g generator > a\n a delay > b\n b delay > a"));
    assert!(circle.status == 1 && circle["stop.reason"] == "endless");
    assert!(circle.warns_of("it does not empty: it holds 3 messages"));
}

#[test]
fn deliveries_end_a_run_that_has_no_other_end() {
    let queue = deck("&RUN DELIVERIES=7\n g generator > s\n s server TIME=2 > u\n u user");
    let results = run(&queue);
    assert!(results.status == 0 && results["stop.reason"] == "delivered");
    results.assert_figures(&[("system.delivered", 7.0), ("stop.time", 15.0)]);
    assert_eq!(run_with(&queue, &["--set=duration=6"])["stop.reason"], "duration");
    assert_eq!(run_with(&queue, &["--set=g.count=6"])["stop.reason"], "drained");
    // Those of the warm-up count, as its time does in a duration.
    let warmed = run_with(&queue, &["--set=warmup=6"]);
    warmed.assert_figures(&[("stop.time", 15.0), ("system.throughput", 5.0 / 9.0)]);
    let draining = run_with(&deck(BACKLOG), &["--set=deliveries=7"]);
    draining.assert_figures(&[("stop.time", 15.0), ("system.throughput", 0.4)]);
}

#[test]
fn deliveries_count_replies_and_what_batches_hold_but_no_losses() {
    for (blocks, delivered, time) in [
        ("desk console TERMINALS=1 THINK=2 > s\n s server > desk", 5.0, 15.0),
        ("g generator > b\n b batch COUNT=3 > u\n u user", 6.0, 6.0),
        ("g generator > f\n f filter REJECT='now < 4' > u\n u user", 5.0, 8.0),
    ] {
        let results = run(&deck(&format!("&RUN DELIVERIES=5\n{blocks}")));
        results.assert_figures(&[("system.delivered", delivered), ("stop.time", time)]);
    }
}

#[test]
fn each_replication_has_its_own_deliveries() {
    // The 50th arrival comes after 50 s, with an sd of the root of 50.
    let poisson = deck("&RUN DELIVERIES=50\n g generator RATE=1 > u\n u user");
    let results = run_with(&poisson, &["--replications=200"]);
    assert_eq!(results["system.delivered"], 10_000);
    results.assert_near("stop.time", 50.0, 4.0 / 10_000f64.sqrt());
}

#[test]
fn deliveries_that_never_come_end_the_run() {
    let results =
        run(&deck("&RUN DELIVERIES=5\n g generator > f\n f filter REJECT=1 > u\n u user"));
    assert!(results.status == 1 && results.warns_of("does not reach its `deliveries`"));
}

#[test]
fn settings_that_cannot_be_met_are_refused() {
    for (settings, words) in [
        ("DRAIN=T", "`drain` needs a `duration`"),
        ("DURATION=5 DRAIN=7", "drain"),
        ("DELIVERIES=0", "`deliveries` cannot be 0"),
        ("DELIVERIES=2.5", "`deliveries` cannot be 2.5"),
    ] {
        let deck = deck(&format!("&RUN {settings}\n g generator COUNT=3 > u\n u user"));
        dsds(&["check", "-"], deck).assert_refused(words);
    }
}

#[test]
fn both_settings_survive_a_conversion_and_their_results_open_again() {
    let namelist = deck(&BACKLOG.replace("DRAIN=T", "DRAIN=.TRUE. DELIVERIES=9"));
    let toml = dsds(&["convert", "-", "--to", "toml"], &namelist).stdout;
    let again = dsds(&["convert", "-", "--to", "namelist"], &toml).stdout;
    for deck in [&namelist, &toml, &again] {
        run(deck).assert_figures(&[("stop.time", 19.0)]);
    }
    let stored = dsds(&["run", "-", "--format=json"], &toml).stdout;
    let folder = folder_with(&[("result.json", stored)]);
    assert!(
        dsds_in(&folder, &["report", "result.json"]).stdout.contains("delivered the 9 messages")
    );
}
