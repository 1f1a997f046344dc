//! Shared queues, claims on any resource, loads, restarts, crews and the newer disciplines.

use super::{assert_within_interval, with_user};
use crate::rules::assert_fates;
use crate::support::Results;

/// Poisson arrivals at this rate, measured from `a` to `b`, through `x`.
fn measured(rate: f64, lines: &str) -> Results {
    with_user(&format!(
        "&RUN DURATION=300000\n g generator INTERVAL='exponential(1 s / {rate})' > a
        a thrust > x\n b thruot RULE=none > u\n{lines}"
    ))
}

#[test]
fn one_queue_for_equal_servers_or_resources_is_erlang_c() {
    for lines in [
        "x dmux BY=first_free > s\n s server COPIES=2 TIME='exponential(1)' > b",
        "x activity USES='r|q',1,'exponential(1)' > b\n r resource\n q resource",
        "x acquire RESOURCE=r,q > d\n d delay TIME='exponential(1)' > b\n r resource\n q resource",
    ] {
        measured(1.0, lines).assert_mean("b", 4.0 / 3.0);
    }
}

#[test]
fn one_queue_for_unequal_servers_follows_its_chain() {
    // With rates 1, 2 and 1, the states 0, fast, slow and 2 weigh 5, 2, 1 and 1, and later ones a third each.
    let results = measured(
        1.0,
        "x dmux BY=first_free > fast, slow
        fast server TIME='exponential(0.5)' > b\n slow server TIME='exponential(1)' > b",
    );
    results.assert_mean("b", (3.0 + 3.75) / 9.5);
}

#[test]
fn a_shared_queue_passes_over_a_server_that_is_down() {
    assert_fates(
        "g generator BATCH=3 COUNT=3 > x\n x dmux BY=first_free > s, t
        s server TIME=1 > u\n t server TIME=2 > u
        o shift_scheduler LENGTH=3.5 PERIOD=99 > s.down",
        &[3.0, 4.5, 5.0],
        &[],
    );
}

#[test]
fn a_flexible_job_takes_the_first_resource_that_frees() {
    assert_fates(
        "a generator COUNT=1 > x\n x activity USES=r1,1,10 > u
        c generator COUNT=1 > y\n y activity USES=r2,1,4 > u
        b generator INTERVAL=2 COUNT=1 > z\n z activity USES='r1|r2',1,1 > u
        r1 resource\n r2 resource",
        &[5.0, 6.0, 11.0],
        &[],
    );
}

#[test]
fn interrupted_work_waits_only_for_the_resource_that_it_has_chosen() {
    // The first job is preempted on `r` until 12 s. The second's slices on `c` must not wait behind it.
    assert_fates(
        "g generator BATCH=2 COUNT=2 > x\n x activity USES='r|c',1,3 > u
        h generator INTERVAL=2 COUNT=1 PRIORITY=1 > y\n y activity USES=r,1,10 > u
        r resource DISCIPLINE=preemptive\n c cpu SLICE=0.4",
        &[4.0, 12.0, 14.0],
        &[],
    );
}

#[test]
fn patience_for_a_resource_gives_erlang_a() {
    let results = with_user(
        "&RUN DURATION=200000\n g generator INTERVAL='exponential(1)' > x
        x activity USES=r,1,'exponential(1)' PATIENCE='exponential(1)' > u\n r resource",
    );
    assert_within_interval(&results, "system", "loss_fraction", (-1f64).exp());
}

#[test]
fn a_server_that_takes_all_who_wait_has_one_trip_ahead_at_most() {
    // It is idle for a third of the time, and else an arrival waits out one trip.
    let results = measured(1.0, "x server TIME='exponential(1)' BATCH=unlimited > b");
    results.assert_mean("b", 1.0 + 2.0 / 3.0);
}

#[test]
fn a_load_has_one_time_and_meets_failures_and_blocking() {
    let load = "g generator BATCH=3 COUNT=3 > s\n s server BATCH=9 TIME='items * 1 s'";
    assert_fates(&format!("{load} > u"), &[4.0; 3], &[]);
    let outage = "o shift_scheduler OFFSET=2 LENGTH=5 PERIOD=99 > s.down";
    assert_fates(&format!("{load} > u\n{outage}"), &[9.0; 3], &[]);
    assert_fates(&format!("{load} INTERRUPTED=restart > u\n{outage}"), &[10.0; 3], &[]);
    assert_fates(
        &format!("{load} > t\n t server CAPACITY=0 WHEN_FULL=block > u"),
        &[5.0, 6.0, 7.0],
        &[],
    );
}

#[test]
fn work_that_restarts_takes_gavers_completion_time() {
    // (e^(λx) - 1)(1/λ + repair), and a fifth of a repair for those that come while it is down.
    let results = with_user(
        "g generator INTERVAL=100 COUNT=40000 > a\n a thrust > x\n b thruot RULE=none > u
        x server TIME=2 INTERRUPTED=restart MTBF=4 MTTR=1 > b",
    );
    results.assert_mean("b", 0.5f64.exp_m1() * 5.0 + 0.2);
}

#[test]
fn a_changeover_comes_only_between_classes() {
    assert_fates(
        "g generator COUNT=4 CLASS='now < 1.5 s ? 1 : 2' > s\n s server CHANGEOVER=5 > u",
        &[7.0, 8.0, 14.0, 15.0],
        &[],
    );
}

#[test]
fn machines_that_share_a_crew_follow_erlang_b() {
    let results = with_user(
        "&RUN DURATION=3000000\n g generator INTERVAL=1000 > d\n d dmux > m
        m server COPIES=10 MTBF=300 MTTR=30 CREW=crew > u\n crew resource",
    );
    let erlang_b = (1..=10).fold(1.0, |b, n| 10.0 * b / (f64::from(n) + 10.0 * b));
    assert_within_interval(&results, "blocks.crew", "utilization", 1.0 - erlang_b);
}

#[test]
fn random_order_keeps_the_mean_and_widens_the_wait() {
    let results = measured(0.5, "x server TIME='exponential(1)' DISCIPLINE=random > b");
    results.assert_mean("b", 2.0);
    // Takács: the second moment is that of FIFO, 4, over 1 - ρ/2.
    results.assert_near("blocks.x.queue.wait.sd", (4.0f64 / 0.75 - 1.0).sqrt(), 0.04);
}

#[test]
fn least_remaining_interrupts_only_longer_work() {
    assert_fates(
        "g generator COUNT=3 > s
        s server TIME='[5, 1.5, 1][round(now / 1 s)] * 1 s' DISCIPLINE=least_remaining > u",
        &[3.5, 4.5, 8.5],
        &[],
    );
}

#[test]
fn a_cpu_pays_for_each_slice() {
    assert_fates(
        "g generator BATCH=2 COUNT=2 > x\n x activity USES=c,1,2 > u\n c cpu SLICE=1 SLICE_COST=0.25",
        &[4.75, 6.0],
        &[],
    );
}
