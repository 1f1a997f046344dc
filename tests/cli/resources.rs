//! Activities on shared resources, against answers worked out by hand.

use crate::support::{Results, deck, run};

/// Each job is (arrival, priority, uses), and has its own activity, named `a0`, `a1`, ...
fn jobs(resources: &str, jobs: &[(f64, i32, &str)]) -> Results {
    let job = |(n, (arrival, priority, uses)): (usize, &(f64, i32, &str))| {
        format!(
            "g{n} generator PARTRM={arrival},'3 kbit',1,{priority} > a{n}\n a{n} activity USES={uses} > out\n"
        )
    };
    run(&deck(&format!(
        "{}{resources}\n out user",
        jobs.iter().enumerate().map(job).collect::<String>()
    )))
}

#[track_caller]
fn assert_transits(results: &Results, transits: &[f64]) {
    for (n, &transit) in transits.iter().enumerate() {
        results.assert_figures(&[(&format!("blocks.a{n}.transit.mean"), transit)]);
    }
}

#[test]
fn resources_go_by_priority_preemption_or_arrival() {
    let three = [(1.0, 0, "cpu,1,4"), (2.0, 1, "cpu,1,1"), (3.0, 2, "cpu,1,2")];
    assert_transits(&jobs("cpu cpu", &three), &[4.0, 6.0, 4.0]);
    assert_transits(&jobs("cpu cpu DISCIPLINE=fifo", &three), &[4.0, 4.0, 5.0]);
    assert_transits(&jobs("cpu cpu DISCIPLINE=preemptive", &three), &[7.0, 1.0, 2.0]);
}

#[test]
fn each_use_ends_after_its_own_time_which_may_depend_on_size() {
    let results = jobs(
        "cpu cpu\n disc resource",
        &[(1.0, 0, "cpu,1,1,disc,1,'size / 1 kbps'"), (1.5, 0, "cpu,1,1")],
    );
    assert_transits(&results, &[3.0, 1.5]);
    results.assert_figures(&[
        ("blocks.cpu.used_by.a0", 0.25),
        ("blocks.cpu.utilization", 0.5),
        ("blocks.disc.utilization", 0.75),
    ]);
}

#[test]
fn opposite_orders_cannot_deadlock() {
    let results =
        jobs("x resource\n y resource", &[(1.0, 0, "x,1,2,y,1,2"), (1.0, 0, "y,1,2,x,1,2")]);
    assert_transits(&results, &[2.0, 4.0]);
}

#[test]
fn small_claims_cannot_starve_a_large_one() {
    let results = jobs(
        "pages resource UNITS=3",
        &[(1.0, 0, "pages,2,4"), (2.0, 0, "pages,3,1"), (3.0, 0, "pages,1,9")],
    );
    assert_transits(&results, &[4.0, 4.0, 12.0]);
}

#[test]
fn a_waiting_claim_does_not_hold_up_what_it_has_never_lacked() {
    let results = jobs(
        "x resource\n y resource",
        &[(1.0, 0, "x,1,5"), (2.0, 0, "x,1,1,y,1,1"), (3.0, 0, "y,1,1")],
    );
    assert_transits(&results, &[5.0, 5.0, 1.0]);
}

#[test]
fn preemption_stops_only_the_part_that_is_displaced() {
    let results = jobs(
        "cpu cpu DISCIPLINE=preemptive\n disc resource",
        &[(1.0, 0, "cpu,1,2,disc,1,2"), (2.0, 1, "cpu,1,3"), (2.5, 0, "disc,1,1")],
    );
    assert_transits(&results, &[5.0, 3.0, 1.5]);
    results.assert_figures(&[("blocks.cpu.queue.wait.max", 3.0)]);
}

#[test]
fn the_fast_path_of_plain_jobs_equals_the_general_rules() {
    // A slice that no job reaches, or a quantity that might vary, keeps a job from the fast path.
    for discipline in ["preemptive", "priority", "fifo"] {
        let figures = |slice: &str, one: &str| {
            let results = run(&deck(&format!(
                "&RUN DURATION=3000 WARMUP=100
                 c cpu discipline={discipline} {slice} mtbf=50 mttr=2
                 d resource units=2
                 g generator rate=0.9 priority='floor(uniform(0, 3))' > b
                 b branch > x,y,z,w
                 x activity uses=c,1,'exponential(0.6)' > y
                 y activity uses=d,{one},'exponential(1)' > s
                 z activity uses=c,1,0.5,d,1,'exponential(1)' > s
                 w activity uses=d,2,0.5 > s
                 s server time=0.5 discipline={discipline} {slice} mtbf=30 mttr=1 > f
                 f server time=0.8 capacity=1 when_full=block > u
                 u user"
            )));
            [results["blocks"].clone(), results["system"].clone()]
        };
        assert!(figures("", "1") == figures("slice=1e9", "'now < 0 ? 2 : 1'"), "{discipline}");
    }
}
