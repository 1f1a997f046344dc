//! A generator's `rate`, held against the integral of the rate.

use std::f64::consts::TAU;

use crate::support::{Results, deck, dsds, dsds_in, folder_with, run, run_with};

fn deck_of(settings: &str, generator: &str) -> String {
    format!(
        "run = {{ {settings} }}\n[blocks]\n\
         g = {{ type = 'generator', {generator}, out = 'u' }}\nu = {{ type = 'user' }}\n"
    )
}

/// A Poisson count has the root of its mean as its sd. Chance passes four of them once in 15,000.
#[track_caller]
fn assert_count(results: &Results, path: &str, mean: f64) {
    results.assert_near(path, mean, 4.0 / mean.sqrt());
}

#[test]
fn the_count_is_the_integral_of_the_rate() {
    for (rate, duration, integral) in [
        ("now % 24 h < 8 h ? 1 / 1000 h : 1 / 10 min", "1000 d", 96_008.0),
        ("now % 30 d < 10 s ? 100 /s : 0", "3000 d", 100_000.0),
        ("now < 1000 d ? 0 : 1 kHz", "1000 d + 100 s", 100_000.0),
        ("(1 + sin(now / 1000 s)) * 20 Hz", "2000 s", 20.0 * (3000.0 - 1000.0 * 2f64.cos())),
        ("max(0, sin(now / 1 s)) * 10 Hz", "5000 * 6.283185307 s", 100_000.0),
        ("(1 + cos(now / 1 ms)) /s", "100000 s", 100_000.0),
        ("[0, 7, 0, 3][floor(now % 4 h / 1 h) + 1] /min", "800 h", 120_000.0),
        ("now / 5 s / 1 s", "1000 s", 100_000.0),
        ("1 kHz / sqrt(now / 1 s + 1)", "2600 s", 2000.0 * (2601f64.sqrt() - 1.0)),
        ("5 /min", "20000 min", 100_000.0),
    ] {
        let results =
            run(&deck_of(&format!("duration = '{duration}'"), &format!("rate = '{rate}'")));
        assert_count(&results, "system.created", integral);
        assert!(!results.warns_of("whole days"), "{rate}");
    }
}

#[test]
fn each_part_of_the_day_gets_its_share() {
    let results = run(&deck(
        "&RUN DURATION='100 d'
         g generator RATE='(1 - cos(6.283185307 * now / 1 d)) /min' > by
         by dmux PIN='floor(now % 1 d / 6 h) + 1' > a, b, c, d
         a user\n b user\n c user\n d user",
    ));
    for (user, sign) in [("a", -1.0), ("b", 1.0), ("c", 1.0), ("d", -1.0)] {
        let mean = 144_000.0 * (0.25 + sign / TAU);
        assert_count(&results, &format!("blocks.{user}.arrived"), mean);
    }
}

#[test]
fn the_arrivals_are_poisson() {
    // This rate is 0.5 at every time, so the queue is M/M/1 with a mean of 2 s.
    let results = run(&deck(
        "&RUN DURATION=4e5
         g generator RATE='(sin(now / 1 s) ^ 2 + cos(now / 1 s) ^ 2) * 0.5 Hz' > start
         start thrust > s\n s server TIME='exponential(1)' > t\n t thruot > u\n u user",
    ));
    results.assert_mean("t", 2.0);
}

#[test]
fn a_fixed_rate_is_exponential_intervals_to_a_run_and_to_the_solver() {
    let queue = |source: &str| {
        deck(&format!(
            "g generator {source} > start
             start thrust > s\n s server TIME='exponential(1)' > t\n t thruot > u\n u user"
        ))
    };
    let solve = |source| dsds(&["solve", "-", "--format=json"], queue(source)).results();
    solve("RATE='30 /min'").assert_figures(&[("measures.t.mean", 2.0)]);
    assert_eq!(solve("RATE='now < 9 ? 0.1 : 0.5'")["exact"], false);
    let by_rate = run(&queue("RATE='30 /min'"));
    assert_eq!(by_rate["measures"], run(&queue("INTERVAL='exponential(2)'"))["measures"]);
}

#[test]
fn a_rate_that_stays_0_ends_the_source() {
    for rate in ["0", "0 * now / 1 s / 1 s", "now % 1 d > 25 h ? 1 : 0"] {
        let results = run(&deck_of("", &format!("rate = '{rate}'")));
        assert!(results["system.created"] == 0 && results["stop.reason"] == "drained", "{rate}");
    }
    for rate in ["now < 100 s ? 100 : 0", "exp(-now / 100 s) * 100 Hz"] {
        assert_count(&run(&deck_of("", &format!("rate = '{rate}'"))), "system.created", 10_000.0);
    }
    let hidden = deck_of("", "count = 1, rate = 'now % 2 < 1 && now % 2 > 1 ? 1 : 0'");
    let ran = dsds(&["run", "-"], hidden);
    assert!(ran.status != 0 && ran.said().contains("may be 0 for ever"), "{ran:?}");
}

#[test]
fn an_impossible_rate_fails_the_run_when_its_time_comes() {
    for (rate, words) in [
        ("1 - 2 * (now >= 50 s)", "`rate` cannot be -1"),
        ("0 - (now >= 50 s)", "`rate` cannot be -1"),
        ("sin(now / 16 s) * 1 Hz", "`rate` cannot be -"),
        ("[1, 0][floor(now / 25 s) + 1]", "`rate` has no result"),
        ("sqrt(50 - now / 1 s) * 1 Hz", "`rate` has no result"),
    ] {
        let deck = deck_of("duration = 200", &format!("rate = '{rate}'"));
        let ran = dsds(&["run", "-"], &deck);
        assert!(ran.status != 0 && ran.said().contains(words), "{rate}: {ran:?}");
        assert_eq!(run_with(&deck, &["--set=duration=49.9"]).status, 0, "{rate}");
    }
}

#[test]
fn a_rate_that_cannot_be_meant_is_refused() {
    for (generator, words) in [
        ("rate = 2, interval = 1", "`rate` and `interval` both say"),
        ("rate = -2", "`rate` cannot be -2"),
        ("rate = 'now < 5 ? 1 : -1'", "below 0"),
        ("rate = 'uniform(1, 2)'", "cannot be random"),
        ("rate = '2 Mbit/s'", "belongs"),
    ] {
        dsds(&["check", "-"], deck_of("duration = 9", generator)).assert_refused(words);
    }
}

#[test]
fn an_interval_that_reads_the_time_is_warned_of() {
    let deck = deck_of("duration = '9 d'", "interval = 'exponential(now % 1 d < 8 h ? 9 d : 60)'");
    let checked = dsds(&["check", "-"], &deck);
    assert!(checked.status == 0 && checked.said().contains("give a `rate`"), "{checked:?}");
    assert!(run(&deck).warns_of("jump over whole days"));
}

#[test]
fn modes_and_signals_multiply_the_rate_without_moving_it() {
    let rate = "rate = 'now % 10 < 4 ? 5 : 1'";
    let modes = format!("{rate}, factors = [2, 0, 3], durations = [2, 4, 4]");
    assert_count(&run(&deck_of("duration = 3e4", &modes)), "system.created", 3000.0 * 32.0);
    let shift =
        "c = { type = 'shift_scheduler', period = 10, offset = 3, length = 3, out = 'g.on' }";
    assert_count(&run(&(deck_of("duration = 1e5", rate) + shift)), "system.created", 70_000.0);
}

#[test]
fn a_rate_works_with_batches_counts_warm_ups_and_replications() {
    let rate = "rate = 'now < 100 ? 50 : 5'";
    let batches = run(&deck_of("duration = 1100", &format!("{rate}, batch = 3")));
    batches.assert_near("system.created", 30_000.0, 4.0 / 10_000f64.sqrt());
    assert_eq!(run(&deck_of("", &format!("{rate}, count = 77")))["system.created"], 77);
    let pooled = run_with(&deck_of("duration = 300, warmup = 100", rate), &["--replications=10"]);
    assert_count(&pooled, "system.created", 60_000.0);
    pooled.assert_near("system.throughput", 5.0, 4.0 / 10_000f64.sqrt());
}

#[test]
fn a_message_is_worked_out_at_its_own_arrival() {
    let results = run(&deck(
        "&RUN DURATION=100
         g generator RATE=1 SIZE='now * 1 bps' > f
         f filter REJECT='size != now * 1 bps' > u\n u user",
    ));
    assert!(results.number("system.delivered") > 50.0 && results["system.lost"] == 0);
}

#[test]
fn a_source_that_is_held_up_goes_on_at_the_rate_of_that_time() {
    // The server takes the first message at once and the second at 100 s, when the rate is long 0.
    let results = run(&deck(
        "g generator RATE='now < 50 ? 10 : 0' > s
         s server TIME=100 CAPACITY=0 WHEN_FULL=block > u\n u user",
    ));
    assert_eq!(results["system.delivered"], 2);
}

#[test]
fn an_own_element_may_hand_down_a_rate_or_an_interval() {
    let element = "outputs = [{ name = 'out' }]
        [parameters]
        rate = { kind = 'frequency', otherwise = 'none', varies = 'randomly' }
        interval = { kind = 'time', otherwise = 'none' }
        [blocks]
        g = { type = 'generator', rate = 'rate', interval = 'interval', out = 'self' }";
    let deck = "run = { duration = 1000, include = 'door.toml' }
        [blocks]
        a = { type = 'door', rate = 'now < 500 ? 20 : 60', out = 'x' }
        b = { type = 'door', interval = 4, out = 'y' }
        x = { type = 'user' }
        y = { type = 'user' }";
    let folder = folder_with(&[("deck.toml", deck), ("door.toml", element)]);
    let results = dsds_in(&folder, &["run", "deck.toml", "--format=json"]).results();
    assert_count(&results, "blocks.x.arrived", 40_000.0);
    assert_eq!(results["blocks.y.arrived"], 250);
}
