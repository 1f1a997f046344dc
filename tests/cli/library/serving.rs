//! Giving up, failing, schedules of capacity, time slices, and memory.

use super::through;
use crate::support::{deck, run};

#[test]
fn impatience_and_balking_turn_messages_away() {
    // Five come at once, and each takes 2 s.
    let five = "BATCH=5 COUNT=5";
    through(five, "server TIME=2 PATIENCE=5")
        .assert_figures(&[("blocks.x.counts.timeouts", 2.0), ("losses.0.first", 6.0)]);
    through(five, "server TIME=2 BALK='queue >= 1'")
        .assert_figures(&[("blocks.x.counts.balked", 3.0), ("system.lost", 3.0)]);
    through(five, "server TIME=2 CAPACITY=2 REJECTED=spare\n spare user")
        .assert_figures(&[("blocks.spare.arrived", 2.0), ("system.lost", 0.0)]);
}

#[test]
fn exponential_patience_gives_erlang_a() {
    // With patience as long as service, the number present is Poisson, here with a mean of 1.
    let results = through(
        "INTERVAL='exponential(1)' COUNT=300000",
        "server TIME='exponential(1)' PATIENCE='exponential(1)'",
    );
    results.assert_near("system.loss_fraction", (-1f64).exp(), 0.015);
}

#[test]
fn every_serving_element_pauses_while_it_is_down() {
    let outage = "o outage UPTIME=2 REPAIR=10";
    for x in [
        "server TIME=2",
        "server TIME=2 DISCIPLINE=shared",
        "mux RATE=500",
        "tape_recorder PLAYBACK_RATE=500",
        "link RATE=500",
        "transmitter SYMBOL_RATE=500",
        "production TIME=2",
    ] {
        through("COUNT=1", &format!("{x}\n{outage} > x.down"))
            .assert_figures(&[("stop.time", 13.0)]);
    }
    through("COUNT=1", &format!("activity USES=c,1,2\n c cpu\n{outage} > c.down"))
        .assert_figures(&[("stop.time", 13.0)]);
}

#[test]
fn a_server_that_fails_follows_white_and_christie() {
    // Failures are a class that preempts, at 0.1/s and 1 s each; they do not pile up while it is down.
    // Service stretches to a mean of 1.1 s with a second moment of 2.62, and 1/11 of a repair is left.
    let results = run(&deck(
        "in generator INTERVAL='exponential(2)' > start
         start thrust > x
         x server TIME='exponential(1)' MTBF=10 MTTR=1 > end
         end thruot FRACTION=0.01 > out
         out user",
    ));
    results.assert_mean("end", 1.1 + 0.5 * 2.62 / (2.0 * 0.45) + 1.0 / 11.0);
    results.assert_near("blocks.x:outages.utilization", 1.0 / 11.0, 0.03);
}

#[test]
fn capacity_follows_the_staff_on_duty() {
    // Ten jobs of 4 h: none in the first shift, six in the second, two in the third, and two next day.
    let roster = "r personnel_scheduler STAFF=0,3,1";
    let jobs = "BATCH=10 COUNT=10";
    for x in [
        format!("server TIME='4 h'\n{roster} > x.staff"),
        format!("activity USES=c,1,'4 h'\n c resource\n{roster} > c.staff"),
    ] {
        through(jobs, &x).assert_figures(&[("stop.time", 36.0 * 3600.0)]);
    }
}

#[test]
fn time_slices_take_turns() {
    // Two jobs of 3 s in slices of 2 s end after 5 and 6 s.
    for x in
        ["server TIME=3 SLICE=2", "activity CPU=c INSTRUCTIONS=6e6\n c cpu SPEED='2 MIPS' SLICE=2"]
    {
        through("BATCH=2 COUNT=2", x)
            .assert_figures(&[("blocks.x.transit.min", 5.0), ("blocks.x.transit.max", 6.0)]);
    }
}

#[test]
fn software_keeps_its_memory_while_it_waits_for_input() {
    // Two of three tasks fit. They compute for 1 s each and wait 5 s; the third starts when the first ends.
    let results = through(
        "BATCH=3 COUNT=3",
        "software CPU=c INSTRUCTIONS=1e6 MEMORY=m PAGES=4 IO=5\n c cpu\n m resource UNITS=10",
    );
    results.assert_figures(&[
        ("blocks.x.transit.mean", (6.0 + 7.0 + 12.0) / 3.0),
        ("blocks.m.utilization", 4.0 * 19.0 / 130.0),
    ]);
}

#[test]
fn a_message_that_ends_gives_back_what_it_has_acquired() {
    let results = run(&deck(
        "in generator BATCH=3 COUNT=3 > x\n x acquire RESOURCE=m > d\n d delay TIME=2 > f\n f filter REJECT=1 > out\n out user\n m resource",
    ));
    results.assert_figures(&[("system.lost", 3.0), ("stop.time", 7.0)]);
}

#[test]
fn acquiring_in_opposite_orders_is_a_deadlock() {
    let way = |n, first, second| {
        format!(
            "g{n} generator COUNT=1 > a{n}\n a{n} acquire RESOURCE={first} > d{n}\n d{n} delay > b{n}\n b{n} acquire RESOURCE={second} > out\n"
        )
    };
    let results = run(&deck(&format!(
        "{}{} p resource\n q resource\n out user",
        way(1, "p", "q"),
        way(2, "q", "p")
    )));
    assert!(results["stop.reason"] == "deadlock" && results.warns_of("`p` and `q`"));
}

#[test]
fn classes_and_attributes_steer_service_and_get_their_own_figures() {
    let results = run(&deck(
        "a generator INTERVAL=10 COUNT=3 CLASS=voice > start
         b generator INTERVAL=100 COUNT=2 CLASS=video > start
         start thrust > mark
         mark assign ATTRIBUTE=weight VALUE='class == video ? 3 : 1' > x
         x server TIME='weight * 2 s' > end
         end thruot RULE=none > films
         films thruot RULE=none CLASS=video > out
         out user",
    ));
    results.assert_figures(&[
        ("measures.end.classes.voice.mean", 2.0),
        ("measures.films.mean", 6.0),
        ("blocks.x.classes.video.departed", 2.0),
    ]);
    assert_eq!(results["deliveries.1.class"], "video");
}
