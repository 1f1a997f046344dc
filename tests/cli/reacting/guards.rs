//! Token buckets, breakers, autoscalers, caches and two choices.

use super::{assert_within_interval, with_user};
use crate::rules::assert_fates;

#[test]
fn a_bucket_of_one_token_is_a_loss_system() {
    // It is busy for 1 s after each message that it lets through.
    let results = with_user(
        "&RUN DURATION=100000
        g generator INTERVAL='exponential(0.5)' > b\n b token_bucket RATE='1 /s' > u",
    );
    assert_within_interval(&results, "system", "loss_fraction", 2.0 / 3.0);
}

#[test]
fn a_bucket_in_overload_passes_its_rate() {
    let results = with_user(
        "&RUN DURATION='100 min'
        g generator INTERVAL='exponential(1 s / 120)' > b
        b token_bucket RATE='100 /s' BURST=20 > u",
    );
    // A bucket of 20 is full, and so wastes tokens, in under 0.1% of the time.
    results.assert_near("system.throughput", 100.0, 0.001);
    assert_within_interval(&results, "system", "loss_fraction", 1.0 / 6.0);
}

#[test]
fn a_bucket_shapes_bits() {
    assert_fates(
        "g generator BATCH=3 COUNT=3 SIZE=1000 > b
        b token_bucket RATE='500 bit/s' BURST='1500 bit' COST=size WHEN_EMPTY=wait > u",
        &[1.0, 2.0, 4.0],
        &[],
    );
}

#[test]
fn a_retry_budget_lets_first_tries_through() {
    let results = with_user(
        "g generator BATCH=5 COUNT=5 > c
        c call TIMEOUT=1 RETRIES=1 REQUEST=b > u
        b token_bucket RATE='1 /h' BURST=2 COST='tries > 1' REJECTED='c.error' > f
        f filter REJECT='tries == 1' > c.reply",
    );
    results.assert_figures(&[
        ("blocks.f.arrived", 7.0),
        ("system.delivered", 2.0),
        ("system.lost", 3.0),
    ]);
}

#[test]
fn a_breaker_judges_requests_before_a_call_and_attempts_behind_one() {
    let work = "d delay TIME='now < 5 s ? 99 s : 0.1 s' > c.reply";
    // The second request fails at 2.5 s. The trial at 5 s succeeds.
    assert_fates(
        &format!(
            "g generator COUNT=6 > b\n b breaker ERRORS=2 OPEN=2 > c
            c call TIMEOUT=0.25 RETRIES=1 REQUEST=d > u\n{work}"
        ),
        &[5.1, 6.1],
        &[1.5, 2.5, 3.0, 4.0],
    );
    // The second attempt fails at 1.5 s. The trial at 4 s fails too, and opens it until 6.25 s.
    assert_fates(
        &format!(
            "g generator COUNT=7 > c\n c call TIMEOUT=0.25 RETRIES=1 REQUEST=b > u
            b breaker ERRORS=2 OPEN=2 REJECTED='c.error' > d\n{work}"
        ),
        &[7.1],
        &[1.5, 2.0, 3.0, 4.25, 5.0, 6.0],
    )
    .assert_figures(&[("blocks.b.counts.trips", 2.0)]);
}

#[test]
fn a_breaker_takes_a_share_only_of_enough_outcomes() {
    let results = with_user(
        "g generator COUNT=6 > b\n b breaker ERRORS=0.5 LEAST=4 OPEN=99 > f
        f filter REJECT='now < 2.5 s' > u",
    );
    results.assert_figures(&[("blocks.b.counts.refused", 2.0), ("system.delivered", 2.0)]);
}

#[test]
fn an_autoscaler_adds_after_its_lag_and_removes_at_once() {
    // The decision at 10 s gives 6 of the 8 that are wanted from 14 s, and that at 30 s gives 1.
    let results = with_user(
        "&RUN DURATION=40
        g generator > s\n s server TIME=0 > u
        load shift_scheduler LENGTH=20 PERIOD=99
        a autoscaler WATCH='4 * level(load)' TARGET=0.5 MOST=6 EVERY=10 LAG=4 > s.staff",
    );
    results.assert_figures(&[("blocks.a.level.mean", (14.0 + 16.0 * 6.0 + 10.0) / 40.0)]);
}

#[test]
fn a_cache_hits_as_the_exact_chains_say() {
    let weights = [1.0, 1.0 / 2.0, 1.0 / 3.0, 1.0 / 4.0];
    let chances = weights.map(|weight| weight / weights.iter().sum::<f64>());
    let pairs = || {
        (0..4).flat_map(|a| (0..4).filter(move |&b| b != a).map(move |b| (chances[a], chances[b])))
    };
    // King's formula for LRU, and Gelenbe's product form for the other two.
    let lru: f64 = pairs().map(|(a, b)| a * b / (1.0 - a) * (a + b)).sum();
    let fifo = pairs().map(|(a, b)| a * b * (a + b)).sum::<f64>()
        / pairs().map(|(a, b)| a * b).sum::<f64>();
    for (policy, hits) in [("lru", lru), ("fifo", fifo), ("random", fifo)] {
        let results = with_user(&format!(
            "g generator COUNT=1000000 > c\n c cache KEY='zipf(4, 1)' ENTRIES=2 POLICY={policy} > u, u"
        ));
        results.assert_near("blocks.c.counts.hits", 1e6 * hits, 0.004);
    }
}

#[test]
fn a_key_hits_until_its_time_to_live_is_over() {
    with_user("g generator COUNT=9 > c\n c cache KEY=1 TTL=2.5 > u, u")
        .assert_figures(&[("blocks.c.counts.misses", 3.0)]);
}

#[test]
fn two_choices_come_near_the_supermarket_limit() {
    let results = with_user(
        "&RUN DURATION=1500 WARMUP=100
        g generator INTERVAL='exponential(1 s / 350)' > a\n a thrust > d
        d dmux BY=two_choices > s\n s server COPIES=500 TIME='exponential(1)' > b
        b thruot RULE=none > u",
    );
    // Mitzenmacher's limit for many servers at a load of 0.7.
    results.assert_mean("b", (1..8).map(|n| 0.7f64.powi((1 << n) - 2)).sum());
}
