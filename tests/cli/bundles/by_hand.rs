//! Runs that are too large for single packets, against figures worked out by hand.

use super::{sensor_and, with_bundle};
use crate::support::{deck, model, run, run_with, with_files};

/// Each orbit makes 240 Gbit in 20 min, and plays them from 50 min on, in 10 min.
const ORBITS: &str = "&RUN DURATION='30 d' BUNDLE=auto
    s sensor rate='200 Mbit/s' size='1 kB' duty=0.2 period='100 min' > r
    r tape_recorder capacity='3 Tbit' playback_rate='400 Mbit/s' duplex=true > u
    w shift_scheduler period='100 min' offset='50 min' length='12 min' > r.play
    u user";

#[test]
fn a_month_of_packets_is_counted_exactly() {
    let results = run(&deck(ORBITS));
    results.assert_figures(&[
        ("system.created", 432.0 * 30e6),
        ("system.delivered", 432.0 * 30e6),
        ("blocks.r.storage.bits.max", 240e9),
        ("blocks.r.queue.length.max", 30e6),
        ("blocks.r.utilization", 0.1),
    ]);
    // The first packet waits for 50 min, and the last for 40 min.
    let error = results.number("bundles.error.transit");
    assert!((results.number("system.transit.mean") - 2700.0).abs() <= error && error < 5.0);
    assert!(results["warnings"].as_array().unwrap().is_empty());
}

#[test]
fn ten_times_the_packets_take_no_more_events() {
    let day = deck(ORBITS).replace("30 d", "1 d");
    let [large, small] = [day.clone(), day.replace("'1 kB'", "'100 B'")].map(|deck| run(&deck));
    small.assert_near("system.created", 10.0 * large.number("system.created"), 1e-9);
    small.assert_near("stop.events", large.number("stop.events"), 0.01);
}

#[test]
fn a_store_that_fills_within_a_bundle_keeps_what_fits() {
    let deck = deck(ORBITS).replace("30 d", "100 min").replace("3 Tbit", "100.004 Gbit");
    with_bundle(&deck, "7000001").assert_figures(&[
        ("system.delivered", 12_500_500.0),
        ("system.lost", 17_499_500.0),
        ("blocks.r.storage.fraction.max", 1.0),
    ]);
}

#[test]
fn overhead_and_bit_errors_are_those_of_each_packet() {
    let results = run(&deck(
        "&RUN DURATION='1 h' BUNDLE=100000
         s sensor rate='200 Mbit/s' size='1 kB' > l
         l link rate='400 Mbit/s' overhead='100 B' delay='5 ms' bit_error_rate=1e-7 > u
         u user",
    ));
    results.assert_near("blocks.l.utilization", 0.55, 1e-6);
    results.assert_near("system.transit.max", 5e-3 + 8800.0 / 400e6, 1e-6);
    let expected = 90e6 * (1.0 - (1.0 - 1e-7f64).powi(8800));
    results.assert_near("system.lost", expected, 4.0 / expected.sqrt());
}

#[test]
fn a_branch_deals_packets_and_not_bundles() {
    let deck = sensor_and("t thrust > b\nb branch probabilities=0.1,0.9 > d,m\nd delay > m");
    // The count has a standard deviation of 73.
    with_bundle(&deck, "20000").assert_near("blocks.d.arrived", 6000.0, 0.05);
}

#[test]
fn replications_pool_packets_and_check_the_first_run() {
    let deck = sensor_and("t thrust > l\nl link rate='30 Mbit/s' mtbf=9 mttr=2 > m");
    let [single, bundled] =
        ["1", "50"].map(|it| run_with(&deck, &["--replications=3", &format!("--set=bundle={it}")]));
    bundled.assert_figures(&[("system.created", 180_000.0)]);
    let gap = bundled.number("measures.m.mean") - single.number("measures.m.mean");
    assert!(gap.abs() <= bundled.number("bundles.error.transit"), "{gap}");
}

#[test]
fn a_thruot_stops_a_run_of_bundles_with_an_interval_that_holds() {
    // Outages of 1 s come every 10 s. On so fast a line a packet waits only for the rest of one.
    let results = run(&deck(
        "&RUN BUNDLE=auto
         s sensor rate='200 Mbit/s' size='1 kB' > t
         t thrust > l
         l link rate='2 Tbit/s' > m
         o outage uptime='exponential(9 s)' repair='exponential(1 s)' > l.down
         m thruot fraction=0.08 > u
         u user",
    ));
    assert_eq!(results["stop.reason"], "satisfied");
    results.assert_mean("m", 0.1);
}

#[test]
fn sizing_finds_the_recorder_that_the_packets_need() {
    let deck = deck(ORBITS).replace("30 d", "200 min");
    let study = "deck = 'orbits.nml'
        design = 'size'
        require = 'lost == 0'
        step = '1 Gbit'
        [factors]
        'r.capacity' = ['100 Gbit', '400 Gbit']
        [responses]
        lost = 'lost(r)'";
    let files = [("study.toml", study.as_bytes()), ("orbits.nml", deck.as_bytes())];
    let ran = with_files(&files, &["experiment"]);
    assert!(ran.stdout.contains("240 Gbit"), "{}{}", ran.stdout, ran.stderr);
}

#[test]
fn the_mission_in_packets_has_the_peak_of_the_mission() {
    let options = ["--set=duration=2 d"];
    let [packets, messages] =
        ["mission-packets.toml", "mission.toml"].map(|it| run_with(&model(it), &options));
    // They draw the same modes. The messages of 20 Mbit vary more in their compression.
    let peak = "blocks.recorder.storage.bits.max";
    packets.assert_near(peak, messages.number(peak), 0.01);
    assert!(packets.number("system.created") > 1e8);
}
