//! What happens within one instant: ties, rounding, signals and blocking.

use super::assert_fates;
use crate::support::{deck, run};

#[test]
fn a_block_that_exactly_keeps_pace_loses_nothing() {
    let blocks = [
        "link RATE=3000 CAPACITY=0 > u",
        "server TIME='size / 3 kbit/s' CAPACITY=0 > u",
        "server TIME='7 * size / 3 kbit/s' SERVERS=7 CAPACITY=0 > u",
        "server TIME='size / 3 kbit/s' CAPACITY=0 DISCIPLINE=shared > u",
        "server TIME='size / 3 kbit/s' CAPACITY=0 DISCIPLINE=preemptive > u",
        "server TIME='2 * size / 3 kbit/s' SERVERS=2 BALK='queue >= 1' > u",
        "server TIME='size / 3 kbit/s' PATIENCE=0 > u",
        "server TIME='size / 3 kbit/s' CAPACITY=0 > y\n y link RATE=3000 CAPACITY=0 > u",
        "mux INPUTS=1 RATE=3000 CAPACITY=0 > u",
        "tape_recorder PLAYBACK_RATE=3000 CAPACITY=1000 > u",
        "acquire RESOURCE=r BUSY=f > d\n d delay TIME='1 s / 3' > u\n r resource\n f filter REJECT=1 > u",
    ];
    for block in blocks {
        let results = run(&deck(&format!(
            "g sensor RATE=3000 SIZE=1000 COUNT=100000 > x\n x {block}\n u user"
        )));
        assert_eq!(results.number("system.lost"), 0.0, "{block}");
    }
}

#[test]
fn a_message_that_waits_for_no_time_makes_no_queue() {
    assert_fates("g generator COUNT=3 > s\n s server > u", &[2.0, 3.0, 4.0], &[])
        .assert_figures(&[("blocks.s.queue.length.max", 0.0)]);
}

#[test]
fn an_arrival_that_is_a_nanosecond_early_is_lost() {
    let lines = "g generator COUNT=2 > s\n s server TIME=1.000000001 CAPACITY=0 > u";
    assert_fates(lines, &[2.000000001], &[2.0]);
}

#[test]
fn of_two_arrivals_at_one_instant_the_first_gets_the_place_that_frees() {
    // The two are made before and after the server's own timer.
    let lines = "a generator INTERVAL=3 COUNT=1 SIZE=5 > s\n b generator COUNT=1 SIZE=2 > s
         c generator INTERVAL=2 COUNT=1 SIZE=9 > d\n d delay > s
         s server TIME='size / 1 bit/s' CAPACITY=0 > u";
    assert_fates(lines, &[3.0, 8.0], &[3.0]);
}

#[test]
fn rounding_costs_no_slice() {
    for mips in [3, 7, 10, 15, 33] {
        let lines = format!(
            "g generator BATCH=3 COUNT=3 > w\n w activity CPU=c INSTRUCTIONS={} > u
             c cpu SPEED='{mips} MIPS' SLICE='1 ms / 3'",
            mips * 1000
        );
        assert_fates(&lines, &[1.0 + 0.007 / 3.0, 1.0 + 0.008 / 3.0, 1.003], &[]);
    }
}

#[test]
fn rounding_costs_no_slot() {
    for per_second in [7, 30, 49] {
        let results = run(&deck(&format!(
            "&RUN DURATION=100
             g generator INTERVAL=0 BATCH=5000 COUNT=5000 SIZE=100 > m
             m mux INPUTS=1 DISCIPLINE=time_slot SLOT='1 s / {per_second}' RATE=1e6 > far
             far server TIME=1e-6 CAPACITY=9 WHEN_FULL=block > u\n u user"
        )));
        assert_eq!(results.number("blocks.far.arrived"), f64::from(100 * per_second));
    }
}

#[test]
fn a_source_stays_in_step_with_its_slots() {
    run(&deck(
        "g generator INTERVAL='1 s / 3' COUNT=300000 > m
         m mux INPUTS=1 CAPACITY=0 DISCIPLINE=time_slot SLOT='1 s / 3' RATE=1e6 > u\n u user",
    ))
    .assert_figures(&[("system.delivered", 300_000.0)]);
}

#[test]
fn no_glitch_is_latched_whatever_the_order_of_the_blocks() {
    // A signal and its own inverse are never on together, at time 0 or later.
    let mut lines = [
        "shift shift_scheduler LENGTH=1 PERIOD=2 > both.in1,not",
        "not inverter > both.in2",
        "both and > latch.set",
        "latch flip_flop > gate.open",
    ];
    for _ in 0..4 {
        lines.rotate_left(1);
        let rest = "g generator COUNT=3 > gate\n gate gate WHEN_CLOSED=lose > u";
        assert_fates(&format!("{}\n {rest}", lines.join("\n")), &[], &[1.0, 2.0, 3.0]);
    }
}

#[test]
fn blocking_passes_back_through_every_block_that_takes_no_time() {
    let rows = [
        "x split COUNT=1 > s",
        "x split COUNT=3 > y\n y join > s",
        "x fork > y,y\n y join > s",
        "x copy > s,other\n other user",
        "x batch COUNT=1 > s",
        "x batch COUNT=1 > y\n y unbatch > s",
        "x delay TIME=0 > s",
        "x gate > s",
        "x acquire RESOURCE=r > y\n y release > s\n r resource",
        "x server BALK=1 REJECTED=s > u",
    ];
    for row in rows {
        // Messages are made at 1 and 2 s, and then 1 s after each is taken.
        let results = run(&deck(&format!(
            "&RUN DURATION=100\n g generator > x\n {row}
             s server TIME=10 CAPACITY=0 WHEN_FULL=block > u\n u user"
        )));
        assert_eq!(results.number("blocks.g.arrived"), 11.0, "{row}");
        results.assert_figures(&[("blocks.g.blocked", 0.89)]);
    }
}

#[test]
fn a_gate_or_a_batch_that_is_held_up_takes_no_more_than_it_has_room_for() {
    let rows = [
        ("x batch COUNT=9 TIMEOUT=0.5 > s", 3.0),
        ("x gate CAPACITY=3 > s\n o shift_scheduler OFFSET=3.5 > x.open", 4.0),
    ];
    for (row, made) in rows {
        let results = run(&deck(&format!(
            "&RUN DURATION=100\n g generator > x\n {row}
             s server TIME=1000 CAPACITY=0 WHEN_FULL=block > u\n u user"
        )));
        assert_eq!(results.number("system.created"), made, "{row}");
    }
}

#[test]
fn a_block_that_is_never_full_does_not_make_a_message_collide_with_itself() {
    let lines = "g generator COUNT=1 > s\n s server CAPACITY=0 > d\n d dmux > s,far
         far server CAPACITY=1000 WHEN_FULL=block > u";
    assert_fates(lines, &[4.0], &[]);
}

#[test]
fn an_interval_that_stays_at_zero_is_named() {
    let results = run(&deck("&RUN DURATION=45\n g generator INTERVAL='now' > u\n u user"));
    assert!(results.status == 1 && results.warns_of("`interval` of `g` is 0"));
}

#[test]
fn a_link_stays_in_step_with_the_slots_after_it() {
    for station in ["link RATE=3000", "server TIME='1 s / 30' MTBF=1e12 MTTR=1"] {
        run(&deck(&format!(
            "g generator INTERVAL=0 BATCH=50000 COUNT=50000 SIZE=100 > l\n l {station} > m
             m mux INPUTS=1 CAPACITY=0 DISCIPLINE=time_slot SLOT='1 s / 30' RATE=1e6 > u\n u user"
        )))
        .assert_figures(&[("system.delivered", 50_000.0)]);
    }
    let paced = "g sensor RATE=3000 SIZE=100 COUNT=50000 > l\n l link RATE=3000 CAPACITY=0 WHEN_FULL=block > u\n u user";
    assert!(!run(&deck(paced)).warns_of("stood still"));
}

#[test]
fn a_gate_or_a_batch_does_not_refuse_its_own_message() {
    let rows = [
        ("x gate > d\n o shift_scheduler OFFSET=2 > x.open", 3.0),
        ("x batch COUNT=9 TIMEOUT=1 > d", 4.0),
    ];
    for (row, time) in rows {
        let lines = format!(
            "g generator COUNT=1 > x\n {row}\n d dmux > x,far\n far server CAPACITY=9 WHEN_FULL=block > u"
        );
        assert_fates(&lines, &[time], &[]);
    }
}

#[test]
fn one_scheduler_hands_over_to_another_with_no_gap_and_no_overlap() {
    let mut shifts = [
        "a shift_scheduler LENGTH=10 PERIOD=20 > s.PIN",
        "b shift_scheduler OFFSET=10 LENGTH=10 PERIOD=20 > s.PIN",
    ];
    for _ in 0..2 {
        shifts.reverse();
        let lines = format!(
            "g generator BATCH=2 COUNT=2 > s\n s server TIME=30 START_UP=3 > u\n {}",
            shifts.join("\n")
        );
        assert_fates(&lines.replace("PIN", "on"), &[33.0, 63.0], &[]);
        assert_fates(&lines.replace("PIN", "staff"), &[31.0, 61.0], &[]);
    }
}

#[test]
fn messages_that_are_turned_away_in_a_circle_stall_the_run() {
    let results =
        run(&deck("g generator BATCH=3 COUNT=3 > s\n s server CAPACITY=0 REJECTED=s > u\n u user"));
    assert_eq!(results["stop.reason"], "stalled");
}
