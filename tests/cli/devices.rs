//! The warm-up and the intervals of the device figures.

use crate::support::{Results, deck, dsds, model, run, run_with};

/// Twice a 95% half-width is four standard errors.
#[track_caller]
fn assert_holds(results: &Results, figure: &str, width: &str, truth: f64, loosest: f64) {
    let value = results.number(&format!("blocks.s.{figure}"));
    let half_width = results.number(&format!("blocks.s.half_widths.{width}"));
    assert!((value - truth).abs() <= 2.0 * half_width, "{figure} is {value} ± {half_width}");
    assert!(half_width <= loosest * truth, "{figure} is too loose: ± {half_width}");
}

fn with_a_backlog(thruot: &str) -> String {
    deck(&format!(
        "g generator INTERVAL='exponential(2)' > a
         backlog generator INTERVAL=0.001 BATCH=3000 COUNT=3000 > a
         a thrust > s\ns server TIME='exponential(1)' > t\nt thruot {thruot} > u\nu user"
    ))
}

#[test]
fn a_backlog_is_left_out_of_the_means_but_not_of_the_counts() {
    for warmup in ["warmup=0", "warmup=1000"] {
        let results = run_with(&with_a_backlog("MINIMUM=50000"), &["--set", warmup]);
        // It drains by half a message a second.
        results.assert_near("device_warmup", 6000.0, 0.25);
        assert_holds(&results, "utilization", "utilization", 0.5, 0.03);
        assert_holds(&results, "throughput", "throughput", 0.5, 0.03);
        assert_holds(&results, "queue.length.mean", "queue_length", 0.5, 0.15);
        let [rate, queue, busy] = ["throughput", "queue.length.mean", "utilization"]
            .map(|figure| results.number(&format!("blocks.s.{figure}")));
        // Little's law holds only if all the figures cover the same time.
        results.assert_near("blocks.s.queue.wait.mean", queue / rate, 0.01);
        results.assert_near("blocks.s.transit.mean", (queue + busy) / rate, 0.01);
        results.assert_figures(&[("blocks.s.outputs.out.throughput", rate)]);
        assert!(results.number("blocks.s.queue.length.max") > 2000.0);
    }
    assert!(dsds(&["run", "-"], with_a_backlog("")).stdout.contains("to settle"));
}

#[test]
fn a_large_pool_is_measured_once_it_has_filled() {
    let results = run(&deck(
        "g generator INTERVAL='exponential(1)' > a\na thrust > s
         s server TIME=2000 SERVERS=2500 > d\nd delay TIME='exponential(1)' > t\nt thruot > u\nu user",
    ));
    results.assert_near("device_warmup", 2000.0, 0.2);
    // The throughput is that of a Poisson stream of 8,000 or more, which is good to 1.1%.
    assert_holds(&results, "throughput", "throughput", 1.0, 0.05);
    results.assert_near("blocks.s.utilization", 0.8, 0.045);
}

#[test]
fn only_a_run_that_seeks_a_steady_state_leaves_out_its_start() {
    let timed = ["--set", "duration=50000"];
    let replicated = [&timed[..], &["--replications", "3"]].concat();
    for results in [
        run(&model("queue.toml")),
        run_with(&with_a_backlog("RULE='none'"), &timed),
        run_with(&with_a_backlog(""), &replicated),
    ] {
        assert!(results.json.get("device_warmup").is_none());
    }
}

/// A request comes each minute, and those of 8 hours in each day get in.
const DAYS: &str = "g generator INTERVAL='exponential(60)' > door
    hours shift_scheduler > door.open\ndoor gate WHEN_CLOSED='lose' > s
    s server TIME='exponential(30)' > u\nu user";

#[test]
fn a_model_with_a_period_gets_its_intervals_from_whole_periods() {
    let week = run_with(&deck(DAYS), &["--set", "duration=7 d"]);
    assert_holds(&week, "throughput", "throughput", 1.0 / 180.0, 0.15);
    assert_holds(&week, "utilization", "utilization", 1.0 / 6.0, 0.15);
    // A Poisson count of 144,000 is good to ±0.52%, though each slice spans days.
    let year = run_with(&deck(DAYS), &["--set", "duration=300 d"]);
    assert_holds(&year, "throughput", "throughput", 1.0 / 180.0, 0.01);
    // A further part of a day tilts the figures by several times their noise.
    let busy = deck(DAYS).replace("exponential(60)", "exponential(1)").replace("(30)", "(0.1)");
    let tilted = run_with(&busy, &["--set", "duration=7.4 d"]);
    assert_holds(&tilted, "throughput", "throughput", 1.0 / 3.0, 0.15);
}

#[test]
fn diff_judges_a_week_of_days() {
    let folder = tempfile::tempdir().unwrap();
    let week = |name: &str, setting: &str| {
        let path = folder.path().join(name).to_str().unwrap().to_owned();
        let options = ["--set", "duration=7 d", "--set", setting, "--output", &path];
        dsds(&[&["run", "-"], &options[..]].concat(), deck(DAYS));
        path
    };
    let old = week("old.json", "seed=1");
    assert_eq!(dsds(&["diff", &old, &week("same.json", "seed=2")], "").status, 0);
    let slower = week("slower.json", "s.time=exponential(45)");
    assert_eq!(dsds(&["diff", &old, &slower], "").status, 4);
}
