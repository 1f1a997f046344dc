//! The core elements, against answers worked out by hand.

use crate::support::{deck, dsds, run, run_with};

#[test]
fn a_generator_counts_messages_and_not_batches() {
    let results = run(&deck("in generator PARTRM=2,'1 kB',7,0,3 > out\n out user"));
    results.assert_figures(&[
        ("system.delivered", 7.0),
        ("stop.time", 6.0),
        ("system.bit_rate", 7.0 * 8000.0 / 6.0),
    ]);
    assert_eq!(results["stop.reason"], "drained");
}

#[test]
fn an_event_at_the_very_end_belongs_to_the_run() {
    for (interval, messages) in [("0.1", 300.0), ("1/3", 90.0), ("1/7", 210.0)] {
        let results = run(&deck(&format!(
            "&RUN DURATION=30\n in generator INTERVAL='{interval}' > out\n out user"
        )));
        results.assert_figures(&[("system.created", messages), ("stop.time", 30.0)]);
    }
}

#[test]
fn each_discipline_serves_in_its_own_order() {
    // a (4 s, priority 1) comes at 1, b (3 s, priority 2) at 2, and c (2 s, priority 0) at 3.
    for (discipline, transits) in [
        ("fifo", [4.0, 6.0, 7.0]),
        ("lifo", [4.0, 8.0, 4.0]),
        ("shortest", [4.0, 8.0, 4.0]),
        ("priority", [4.0, 6.0, 7.0]),
        ("preemptive", [7.0, 3.0, 7.0]),
        ("shared", [9.0, 8.0, 6.0]),
    ] {
        let results = run(&deck(&format!(
            "a generator PARTRM=1,4,1,1 > s
             b generator PARTRM=2,3,1,2 > s
             c generator PARTRM=3,2,1,0 > s
             s server TIME='size / 1 bps' DISCIPLINE={discipline} > out
             out user"
        )));
        for (index, transit) in transits.into_iter().enumerate() {
            results.assert_figures(&[(&format!("deliveries.{index}.transit.mean"), transit)]);
        }
    }
}

#[test]
fn a_preempted_message_with_no_place_to_wait_is_lost() {
    let results = run(&deck(
        "low generator COUNT=1 > s
         high generator INTERVAL=2 COUNT=1 PRIORITY=1 > s
         s server TIME=5 CAPACITY=0 DISCIPLINE=preemptive > out
         out user",
    ));
    assert_eq!(results["deliveries.0.origin"], "high");
    results.assert_figures(&[("system.lost", 1.0), ("losses.0.first", 2.0), ("stop.time", 7.0)]);
}

#[test]
fn a_busy_mux_shares_its_line_by_weight() {
    let results = run(&deck(
        "&RUN DURATION=301
         a generator BATCH=300 COUNT=300 > m.01
         b generator BATCH=300 COUNT=300 > m.in2
         m mux PARTRM=2,1000,1,2 RATE='1 kbps' > out
         out user",
    ));
    results.assert_figures(&[("deliveries.0.messages", 100.0), ("deliveries.1.messages", 200.0)]);
}

#[test]
fn a_mux_loses_what_its_queue_cannot_hold() {
    let results =
        run(&deck("a generator BATCH=10 COUNT=10 > m\n m MUX002 CAPACITY=3 > out\n out user"));
    results.assert_figures(&[("system.lost", 6.0), ("blocks.m.transit.max", 20e-6)]);
}

#[test]
fn a_recorder_resumes_a_message_at_the_next_pass() {
    // 5 s of playback, in passes of 2 s at 10, 20 and 30.
    let results = run(&deck(
        "in generator COUNT=1 SIZE=500 > r
         passes shift_scheduler PARTRM=10,10,2 > r.play
         r tape_recorder PLAYBACK_RATE=100 > out
         out user",
    ));
    results.assert_figures(&[
        ("stop.time", 31.0),
        ("blocks.r.utilization", 5.0 / 31.0),
        ("blocks.r.storage.bits.mean", 500.0 * 30.0 / 31.0),
    ]);
}

#[test]
fn a_recorder_that_is_not_duplex_loses_what_comes_while_it_plays() {
    // Messages come each second and play for 2.5 s, so two in three are lost.
    let text = deck(
        "in generator COUNT=9 SIZE=250 > r\n r tape_recorder PLAYBACK_RATE=100 > out\n out user",
    );
    assert_eq!(run(&text).number("system.lost"), 6.0);
    assert_eq!(run_with(&text, &["--set", "r.duplex=true"]).number("system.lost"), 0.0);
}

#[test]
fn a_control_input_is_on_while_any_wire_is() {
    // The shifts cover 10 to 13 and 12 to 16.
    let results = run(&deck(
        "in generator COUNT=1 SIZE=600 > r
         early shift_scheduler PARTRM=100,10,3 > r.play
         late shift_scheduler PARTRM=100,12,4 > r.02
         r tape_recorder PLAYBACK_RATE=100 > out
         out user",
    ));
    results.assert_figures(&[("stop.time", 16.0)]);
}

#[test]
fn a_console_shows_other_messages_without_gaining_terminals() {
    let results = run(&deck(
        "&RUN DURATION=100
         desk console TERMINALS=2 THINK=3 > work
         work delay TIME=2 > desk
         news generator INTERVAL=10 > desk",
    ));
    results.assert_figures(&[
        ("deliveries.0.messages", 40.0),
        ("deliveries.0.transit.mean", 2.0),
        ("system.held", 2.0),
    ]);
}

#[test]
fn a_terminal_whose_request_never_returns_is_warned_of() {
    assert!(
        run(&deck("&RUN DURATION=100\n desk console > out\n out user"))
            .warns_of("never sends another")
    );
}

#[test]
fn warm_up_is_left_out_of_rates_but_not_of_counts() {
    // The burst is served by 11 s; after that the server works 1 s in every 4.
    let results = run(&deck(
        "&RUN DURATION=102 WARMUP=22
         burst generator BATCH=8 COUNT=8 > start
         steady generator INTERVAL=4 > start
         start thrust > s
         s server > end
         end thruot RULE=none > out
         out user",
    ));
    results.assert_figures(&[
        ("system.created", 33.0),
        ("system.throughput", 0.25),
        ("blocks.s.utilization", 0.25),
        ("blocks.s.queue.length.max", 0.0),
        ("measures.end.mean", 1.0),
        ("measures.end.samples", 33.0),
        ("measures.end.discarded", 13.0),
    ]);
}

#[test]
fn the_clock_resolves_5_microseconds_in_the_tenth_year() {
    let results = run(&deck(
        "in generator INTERVAL='uniform(3.6 d, 3.7 d)' COUNT=1000 > m\n m MUX002 > out\n out user",
    ));
    results.assert_near("blocks.m.transit.min", 5e-6, 0.01);
    results.assert_near("blocks.m.transit.max", 5e-6, 0.01);
}

#[test]
fn a_long_chain_of_instant_blocks_needs_no_stack() {
    let chain: String = (0..30_000).map(|n| format!("{n} thrust > {}\n", n + 1)).collect();
    let ran = dsds(
        &["run", "-", "--report", "none"],
        deck(&format!("in generator COUNT=2 > 0\n{chain}30000 user")),
    );
    assert!(ran.stdout.contains("2 delivered"), "{ran:?}");
}

#[test]
fn a_block_keeps_its_random_numbers_when_others_change() {
    let line = "in generator INTERVAL='exponential(1)' COUNT=100 > d\n d delay TIME='exponential(3)' > out\n out user";
    let alone = run(&deck(line));
    let beside =
        run(&deck(&format!("other generator INTERVAL='exponential(0.01)' COUNT=9 > out\n{line}")));
    assert_eq!(alone["blocks.d.transit"], beside["blocks.d.transit"]);
    assert_ne!(
        alone["blocks.d.transit"],
        run_with(&deck(line), &["--seed", "2"])["blocks.d.transit"]
    );
}

#[test]
fn an_impossible_value_in_mid_run_names_the_block_and_the_time() {
    for (time, cause) in [
        ("'1 s - size / 1 bps'", "`time` cannot be -3"),
        ("'1 / (size / 1 bit - 4)'", "`time` has no result"),
    ] {
        let ran = dsds(
            &["run", "-"],
            deck(&format!("in generator PARTRM=7,4,1 > d\n d delay TIME={time} > out\n out user")),
        );
        assert_eq!((ran.status, ran.stdout.as_str()), (1, ""));
        assert!(
            ran.said().contains("block `d` failed at 7 s") && ran.said().contains(cause),
            "{ran:?}"
        );
    }
}
