//! Batches, pieces and copies: the counts balance, and transit times survive.

use crate::support::{Results, deck, run};

/// Messages at 1, 2, ... seconds go from a THRUST to block `x`, and from `end` to a user.
fn measured(messages: &str, lines: &str) -> Results {
    run(&deck(&format!(
        "in generator {messages} > start\n start thrust > x\n end thruot RULE=none > out\n out user\n{lines}"
    )))
}

#[test]
fn each_message_in_a_batch_keeps_its_own_transit_time() {
    // Three go at 3 s, and the fourth at its timeout of 9 s.
    for after in ["end", "u\n u unbatch > end"] {
        let results = measured(
            "COUNT=4",
            &format!(
                "x batch COUNT=3 TIMEOUT=5 OVERHEAD=500 > s\n s server TIME='size / 1 kbps' > {after}"
            ),
        );
        results.assert_figures(&[
            ("measures.end.mean", (5.5 + 4.5 + 3.5 + 6.5) / 4.0),
            ("system.delivered", 4.0),
            ("blocks.s.arrived", 2.0),
        ]);
    }
}

#[test]
fn a_lost_batch_loses_all_that_it_holds() {
    measured("COUNT=7", "x batch COUNT=3 > f\n f filter REJECT='now < 4 s' > end")
        .assert_figures(&[("system.lost", 3.0), ("system.delivered", 3.0), ("system.held", 1.0)]);
}

#[test]
fn a_thrust_after_packing_stamps_all_that_is_packed() {
    measured("COUNT=2", "x batch COUNT=2 > again\n again thrust > d\n d delay TIME=3 > end")
        .assert_figures(&[("measures.end.transit.max", 3.0), ("measures.end.samples", 2.0)]);
}

#[test]
fn a_join_waits_for_the_slowest_branch() {
    // The mean of the larger of two unit exponentials is 1.5.
    let branches = "x fork > a,b\n a delay TIME='exponential(1)' > j\n b delay TIME='exponential(1)' > j\n j join > end";
    let results = measured("COUNT=50000 INTERVAL=100", branches);
    results.assert_mean("end", 1.5);
    results.assert_figures(&[("system.created", 50_000.0), ("system.delivered", 50_000.0)]);
}

#[test]
fn one_lost_piece_loses_the_message_and_leaves_nothing_behind() {
    let results =
        measured("COUNT=50000", "x split COUNT=3 > f\n f filter REJECT=0.1 > j\n j join > end");
    results.assert_near("system.loss_fraction", 1.0 - 0.9f64.powi(3), 0.03);
    assert_eq!(results.number("system.held"), 0.0);
}

#[test]
fn pieces_carry_their_overhead_and_the_whole_does_not() {
    let results = measured(
        "COUNT=1 SIZE=2500",
        "x split ROOM=1000 OVERHEAD=100 > s\n s server TIME='size / 100 bps' > j\n j join > end",
    );
    results.assert_figures(&[("measures.end.mean", 28.0), ("system.bit_rate", 2500.0 / 29.0)]);
}

#[test]
fn copies_have_fates_of_their_own() {
    let results =
        measured("COUNT=4", "x batch COUNT=2 > c\n c copy > end,f\n f filter REJECT=1 > end");
    results.assert_figures(&[
        ("system.created", 8.0),
        ("system.delivered", 4.0),
        ("system.lost", 4.0),
    ]);
}

#[test]
fn frames_can_be_packed_and_unpacked_again() {
    // Each message is compressed to 2,500 bits, which take three frames. The last goes at its timeout.
    let lines = "x format_converter COMPRESSION=2 FRAME=1000 HEADER=24 TIMEOUT=0.5 > y\n y format_converter UNPACK=T COMPRESSION=0.5 > end";
    let results = measured("COUNT=2 SIZE=5000", lines);
    results.assert_figures(&[
        ("blocks.x.departed", 6.0),
        ("blocks.x.bit_rate", 6.0 * 1024.0 / 2.5),
        ("measures.end.mean", 0.5),
        ("system.bit_rate", 4000.0),
    ]);
}

#[test]
fn what_is_done_to_a_carrier_is_done_to_its_messages() {
    for (part, mend) in [("split", "join"), ("batch COUNT=2", "unbatch")] {
        let lines = format!(
            "x {part} > a\n a assign SIZE='size / 4' ATTRIBUTE=mark VALUE=2 > m\n m {mend} > d\n d delay TIME='mark * size / 100 bps' > end"
        );
        measured("COUNT=2", &lines)
            .assert_figures(&[("blocks.d.transit.min", 5.0), ("blocks.d.transit.max", 5.0)]);
        let lines = format!(
            "m resource UNITS=2\n x acquire RESOURCE=m > p\n p {part} > r\n r release > d\n d delay TIME=10 > j\n j {mend} > end"
        );
        measured("COUNT=4", &lines).assert_figures(&[("stop.time", 14.0)]);
    }
}

#[test]
fn messages_run_on_from_one_frame_to_the_next() {
    for (size, frames) in [(600, 600.0), (1100, 1100.0)] {
        measured(&format!("COUNT=1000 SIZE={size}"), "x format_converter FRAME=1000 > end")
            .assert_figures(&[("blocks.x.departed", frames), ("system.delivered", 1000.0)]);
    }
}
