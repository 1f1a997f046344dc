//! Sources, signals and switching.

use super::through;
use crate::support::{deck, run};

fn made(duration: u32, lines: &str) -> f64 {
    run(&deck(&format!("&RUN DURATION={duration}\n out user\n{lines}"))).number("system.created")
}

#[test]
fn sources_follow_duty_cycles_modes_and_signals() {
    assert_eq!(made(100, "x sensor DUTY=0.25 PERIOD=20 > out"), 25.0);
    // Half a message is kept from one spell to the next.
    assert_eq!(made(100, "x sensor > out\n p shift_scheduler PARTRM=10,0,2.5 > x.on"), 25.0);
    assert_eq!(made(120, "x experiment RATES=1000,10000 DURATIONS=50,10 > out"), 300.0);
    assert_eq!(
        made(
            40,
            "x experiment RATES=2000 DURATIONS=1 START_UP=4 > out\n p shift_scheduler PARTRM=100,10,10 > x"
        ),
        12.0
    );
    assert_eq!(made(30, "x generator FACTORS=1,0,3 DURATIONS=10,10,10 > out"), 40.0);
    assert_eq!(made(20, "x generator INTERVAL='now < 10 s ? 1 : 0.5' > out"), 30.0);
}

#[test]
fn random_bursts_have_their_mean_rate() {
    let bursts = "x generator INTERVAL='exponential(1)' FACTORS=0,10 DURATIONS='exponential(3)','exponential(1)' > out";
    assert!((made(400_000, bursts) / 1e6 - 1.0).abs() < 0.02);
}

/// The share of 12 s for which `x` is on. Signal a is on from 0 to 6 s, and b from 4 to 9 s.
fn share_on(x: &str, a: &str, b: &str) -> f64 {
    let signals =
        format!("a shift_scheduler PARTRM=12,0,6 > {a}\n b shift_scheduler PARTRM=12,4,5 > {b}");
    12.0 * run(&deck(&format!(
        "&RUN DURATION=11.999999999999\n in generator > out\n out user\n x {x}\n{signals}"
    )))
    .number("blocks.x.utilization")
}

#[test]
fn logic_follows_its_truth_tables() {
    for (x, a, b, seconds) in [
        ("and", "x.01", "x.02", 2.0),
        ("or", "x.01", "x.02", 9.0),
        ("inverter", "x", "''", 6.0),
        ("flip_flop", "x.reset", "x.set", 6.0),
        ("flip_flop", "x.set", "x.reset", 4.0),
        ("flip_flop INITIAL=T", "x.toggle", "''", 0.0),
        ("flip_flop", "''", "x.toggle", 8.0),
    ] {
        assert!((share_on(x, a, b) - seconds).abs() < 1e-6, "{x}");
    }
}

#[test]
fn a_gate_holds_or_loses_while_it_is_closed() {
    let pass = "p shift_scheduler PARTRM=100,3.5,2 > x.open";
    through("COUNT=6", &format!("gate\n{pass}"))
        .assert_figures(&[("blocks.x.queue.length.max", 3.0), ("stop.time", 103.5)]);
    through("COUNT=6", &format!("gate WHEN_CLOSED=lose\n{pass}"))
        .assert_figures(&[("system.delivered", 2.0)]);
}

#[test]
fn water_marks_and_a_flip_flop_empty_a_buffer_in_bursts() {
    // It fills to 8 messages, and is read down to 2.
    let results = run(&deck(
        "&RUN DURATION=1000 WARMUP=20
         in generator > x
         x tape_recorder PARTRM=10000,1e5,T HIGH_WATER=0.8 LOW_WATER=0.2 > out,f.set,f.reset
         f flip_flop > x.play
         out user",
    ));
    results.assert_figures(&[
        ("blocks.x.storage.bits.max", 8000.0),
        ("blocks.x.storage.bits.min", 2000.0),
        ("system.lost", 0.0),
    ]);
}

#[test]
fn shifts_keep_to_weekdays_and_holidays() {
    // Shifts begin at 09:00. Two weeks have ten working days, less a holiday and one that is skipped;
    // the last shift is cut at noon.
    let results = run(&deck(
        "&RUN START='2027-03-10 12:00' DURATION='14 d'
         in generator INTERVAL='1 h' > out
         x shift_scheduler OFFSET='21 h' DAYS='mon-fri' HOLIDAYS='2027-03-15' SKIP=2
         out user",
    ));
    results.assert_figures(&[("blocks.x.utilization", (7.0 * 8.0 + 3.0) / 336.0)]);
}

#[test]
fn routes_follow_signals_turns_classes_and_expressions() {
    for (x, others, first) in [
        ("switch", "p shift_scheduler PARTRM=100,2.5,3 > x.select", 7.0),
        ("dmux", "", 5.0),
        ("dmux CLASSES=late,early", "", 6.0),
        ("dmux BY=class", "", 4.0),
        ("dmux PIN='now > 9 s ? 1 : 2'", "", 1.0),
    ] {
        let source =
            "&RUN CLASSES=early,late\n in generator COUNT=10 CLASS='now < 4 s ? early : late' > x";
        let results = run(&deck(&format!("{source}\n x {x} > a,b\n a user\n b user\n{others}")));
        assert_eq!(results.number("blocks.a.arrived"), first, "{x}");
    }
}

#[test]
fn the_shortest_queue_gets_the_next_message() {
    let results = run(&deck(
        "in generator COUNT=10 > x
         x dmux BY=shortest_queue > slow,mark
         mark thrust > quick
         slow server TIME=100 > out
         quick teletype SPEED='1 kHz' > out
         out user",
    ));
    assert_eq!(results.number("blocks.slow.arrived"), 1.0);
}

#[test]
fn a_mux_serves_by_priority_or_by_time_slot() {
    let last_times = |settings: &str| {
        let sources = "b generator BATCH=2 COUNT=2 > m.02\n a generator BATCH=2 COUNT=2 > m.01";
        let results =
            run(&deck(&format!("{sources}\n m mux RATE=1000 {settings} > out\n out user")));
        [1, 0].map(|origin| results.number(&format!("deliveries.{origin}.transit.max")))
    };
    assert_eq!(last_times("DISCIPLINE=priority"), [3.0, 4.0]);
    // A message takes two slots of 0.5 s. Input 1 has slots 0, 4, 8, ... and the messages come at slot 2.
    assert_eq!(last_times("DISCIPLINE=time_slot SLOT=0.5 WEIGHTS=1,3"), [7.5, 2.5]);
}
