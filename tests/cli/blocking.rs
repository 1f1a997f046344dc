//! Full blocks that hold up their senders.

use crate::support::{deck, run};

#[test]
fn a_tandem_with_no_buffer_has_two_thirds_of_the_throughput() {
    // The three states (second idle, both busy, first blocked) are equally likely.
    let results = run(&deck(
        "&RUN DURATION=300000
         in generator INTERVAL=1e-9 > first
         first server TIME='exponential(1)' CAPACITY=0 WHEN_FULL=block > mark
         mark thrust > second
         second server TIME='exponential(1)' CAPACITY=0 WHEN_FULL=block > out
         out user",
    ));
    results.assert_near("system.throughput", 2.0 / 3.0, 0.01);
    results.assert_near("blocks.first.blocked", 1.0 / 3.0, 0.02);
    assert_eq!(results.number("system.lost"), 0.0);
    assert!(results.warns_of("`in` stood still"));
}

#[test]
fn a_blocked_message_stays_with_its_sender() {
    // Messages come at 1, 2 and 3. The second is served by 3 and waits until 7; the third until 12.
    for discipline in ["fifo", "preemptive", "shared"] {
        let results = run(&deck(&format!(
            "in generator COUNT=3 > fast
             fast server TIME=1 DISCIPLINE={discipline} > slow
             slow server TIME=5 CAPACITY=0 WHEN_FULL=block DISCIPLINE={discipline} > out
             out user"
        )));
        results.assert_figures(&[
            ("stop.time", 17.0),
            ("blocks.fast.blocked", 8.0 / 17.0),
            ("blocks.fast.transit.mean", (1.0 + 5.0 + 9.0) / 3.0),
            ("blocks.slow.transit.max", 5.0),
        ]);
    }
}

#[test]
fn a_message_that_comes_back_does_not_block_its_own_server() {
    let results = run(&deck(
        "in generator INTERVAL=0.1 COUNT=500 > s
         s server CAPACITY=1 WHEN_FULL=block > again
         again branch > s,out
         out user",
    ));
    assert_eq!((results.status, results.number("system.delivered")), (0, 500.0));
    assert_eq!(results.number("blocks.s.queue.length.max"), 1.0);
}

#[test]
fn two_full_servers_that_feed_each_other_are_a_deadlock() {
    let results = run(&deck(
        "in generator COUNT=2 > a
         a server CAPACITY=0 WHEN_FULL=block > b
         b server CAPACITY=0 WHEN_FULL=block > a",
    ));
    assert_eq!((results.status, results["stop.reason"].as_str()), (1, Some("deadlock")));
}
