//! Calls, alone and with the older features.

use super::{assert_within_interval, tried, with_user};
use crate::rules::assert_fates;
use crate::support::{deck, run_with};

const ONE: &str = "g generator COUNT=1 > c";

#[test]
fn independent_attempts_fail_by_the_power_of_their_chance() {
    let results = with_user(
        "&RUN DURATION=200000
        g generator INTERVAL='exponential(1)' > c
        c call TIMEOUT=1 RETRIES=2 REQUEST=d > u
        d delay TIME='exponential(1)' > c.reply",
    );
    let miss = (-1f64).exp();
    assert_within_interval(&results, "system", "loss_fraction", miss.powi(3));
    let attempts = results.number("system.created") * (1.0 + miss + miss * miss);
    results.assert_near("blocks.c.counts.attempts", attempts, 0.005);
    results.assert_near("blocks.c.counts.late", attempts * miss, 0.015);
}

#[test]
fn a_hedge_gives_the_earlier_of_two_times() {
    // Until the hedge at 1 s one clock runs, and then two.
    let results = with_user(
        "&RUN DURATION=100000
        g generator > a
        a thrust > c
        c call HEDGE=1 REQUEST=d > b
        d delay TIME='exponential(1)' > c.reply
        b thruot RULE=none > u",
    );
    results.assert_mean("b", 1.0 - (-1f64).exp() / 2.0);
}

#[test]
fn a_call_that_cancels_is_erlang_a_with_impatience_in_service() {
    // Each of n requests times out at 1/s, and one is served at 1/s, so state n weighs 1 / (n + 1)!.
    let results = with_user(
        "&RUN DURATION=200000
        g generator INTERVAL='exponential(1)' > c
        c call TIMEOUT='exponential(1)' CANCEL=true REQUEST=s > u
        s server TIME='exponential(1)' > c.reply",
    );
    assert_within_interval(&results, "system", "loss_fraction", 1.0 / (1f64.exp() - 1.0));
}

#[test]
fn one_stall_starts_a_storm_that_never_ends() {
    let lines = "&RUN DURATION='20 min'
        g generator INTERVAL='exponential(1 s / 80)' > c
        c call TIMEOUT=1 RETRIES=3 BACKOFF='uniform(0 s, 100 ms * 2 ^ tries)' REQUEST=s > u
        s server TIME='exponential(10 ms)' CAPACITY=2000 > c.reply
        stall shift_scheduler PERIOD='1 d' OFFSET='5 min' LENGTH=10 > s.down
        u user";
    // All that come after the stall fail, which is three quarters of the run.
    let results = run_with(&deck(lines), &[]);
    let share = results.number("system.lost") / results.number("system.created");
    assert!((share - 0.747).abs() < 0.01, "{share}");
    let cancelling = run_with(&deck(lines), &["--set=c.cancel=true"]);
    assert!(cancelling.number("system.lost") < results.number("system.lost") / 10.0);
}

#[test]
fn a_reply_at_the_last_instant_is_in_time() {
    assert_fates(
        &format!("{ONE}\n c call TIMEOUT=2 REQUEST=s > u\n s server TIME=2 > c.reply"),
        &[3.0],
        &[],
    );
}

#[test]
fn an_error_fails_a_try_at_once_and_a_loss_only_by_its_timeout() {
    let lines = |rejected: &str| {
        format!(
            "{ONE}\n c call TIMEOUT=5 RETRIES=1 BACKOFF=1 REQUEST=f > u
            f filter REJECT='tries == 1' {rejected} > c.reply"
        )
    };
    assert_fates(&lines("REJECTED='c.error'"), &[2.0], &[]);
    assert_fates(&lines(""), &[7.0], &[]).assert_figures(&[("blocks.f.harmless", 1.0)]);
    let text = tried("run", &lines("")).stdout;
    assert!(text.contains("Lost       nothing."), "{text}");
}

#[test]
fn calls_nest_and_each_counts_its_own_tries() {
    let lines = |cancel: bool| {
        format!(
            "{ONE}\n c call TIMEOUT=5 RETRIES=1 CANCEL={cancel} REQUEST=inner > u
            inner call TIMEOUT=2 RETRIES=2 REQUEST=d > c.reply
            d delay TIME='now < 7 s ? 50 s : tries * 0.25 s' > inner.reply"
        )
    };
    // The outer call tries at 1 and 6 s, and the inner at 1, 3 and 5 s, and then at 6 and 8 s.
    assert_fates(&lines(false), &[8.5], &[]).assert_figures(&[("blocks.d.arrived", 5.0)]);
    assert_fates(&lines(true), &[8.5], &[]).assert_figures(&[("blocks.inner.lost", 1.0)]);
}

#[test]
fn two_calls_share_a_server() {
    let results = with_user(
        "g generator COUNT=2 > c\n c call REQUEST=s > u
        h generator COUNT=3 > k\n k call REQUEST=s > v\n v user
        s server > c.reply",
    );
    results.assert_figures(&[("blocks.u.arrived", 2.0), ("blocks.v.arrived", 3.0)]);
}

#[test]
fn a_cancelled_attempt_gives_back_its_units_and_its_place() {
    for work in [
        "w server TIME=10 > c.reply",
        "w server TIME=10 DISCIPLINE=shared > c.reply",
        "w server TIME=10 DISCIPLINE=preemptive SLICE=1 > c.reply",
        "w activity USES=r,1,10 > c.reply\n r resource",
        "w acquire RESOURCE=r > d\n d delay TIME=10 > c.reply\n r resource",
        "w link RATE=100 > c.reply",
        "w ram RATE=unlimited ACCESS=0 KEEP=until_acknowledged > x\n x server TIME=10 > c.reply",
        "w server TIME=1 > x\n x server TIME=10 CAPACITY=0 WHEN_FULL=block > c.reply",
        "w fork > x, x\n x server TIME=10 > j\n j join > c.reply",
        "w dmux BY=first_free > x, y\n x server TIME=10 > c.reply\n y server TIME=10 > c.reply",
    ] {
        let lines = format!(
            "g generator BATCH=3 COUNT=3 > c\n c call TIMEOUT=3 CANCEL=true REQUEST=w > u\n{work}"
        );
        assert_fates(&lines, &[], &[4.0; 3])
            .assert_figures(&[("blocks.w.held", 0.0), ("stop.time", 4.0)]);
    }
}

#[test]
fn a_batch_is_called_for_as_one_and_attempts_can_be_batched() {
    assert_fates(
        "g generator COUNT=2 > b\n b batch COUNT=2 > c
        c call TIMEOUT=1 RETRIES=1 REQUEST=d > x\n d delay TIME='tries == 1 ? 9 s : 0.5 s' > c.reply
        x unbatch > u",
        &[3.5, 3.5],
        &[],
    );
    assert_fates(
        "g generator COUNT=2 > c\n c call TIMEOUT=1.75 REQUEST=b > u
        b batch COUNT=2 > s\n s server > c.reply",
        &[3.0],
        &[2.75],
    );
}

#[test]
fn a_quorum_of_two_in_three_is_the_second_order_statistic() {
    let results = with_user(
        "&RUN DURATION=100000
        g generator > a\n a thrust > f\n f fork > d, d, d
        d delay TIME='exponential(1)' > j\n j join COUNT=2 > b\n b thruot RULE=none > u",
    );
    results.assert_mean("b", 1.0 / 3.0 + 1.0 / 2.0);
}

#[test]
fn a_quorum_survives_the_loss_of_a_piece_but_not_of_two() {
    let results = with_user(
        "&RUN DURATION=200000
        g generator > f\n f fork > x, x, x\n x filter REJECT=0.3 > d
        d delay TIME='exponential(1)' > j\n j join COUNT=2 > u",
    );
    assert_within_interval(&results, "system", "loss_fraction", 0.027 + 3.0 * 0.09 * 0.7);
}

#[test]
fn the_warm_up_and_replications_count_requests() {
    let lines = "&RUN DURATION=10.75 WARMUP=4.75
        g generator > c
        c call TIMEOUT=0.25 RETRIES=1 REQUEST=f > u
        f filter REJECT='tries == 1' > c.reply
        u user";
    run_with(&deck(lines), &["--replications=2"]).assert_figures(&[
        ("system.created", 20.0),
        ("system.throughput", 1.0),
        ("system.transit.mean", 0.25),
        ("blocks.c.counts.retries", 12.0),
        ("blocks.f.loss_fraction", 0.5),
    ]);
}
