//! Decks that are small enough to run packet by packet too, which is then the truth.

use super::{sensor_and, with_bundle};
use crate::support::Results;

const RECORDER: &str = "r tape_recorder playback_rate='40 Mbit/s'";
const PASSES: &str = "w shift_scheduler period=20 offset=10 length=5";

#[track_caller]
fn assert_within(single: &Results, bundled: &Results, path: &str, error: f64) {
    let [truth, found] = [single, bundled].map(|run| run.number(path));
    assert!(
        (truth - found).abs() <= error + 1e-9,
        "{path} is {found} and not {truth}, beyond {error}"
    );
}

/// Peaks and volumes must be within 0.1%, and transit times within the error that is stated.
#[track_caller]
fn assert_both_ways_agree(blocks: &str) -> Results {
    let deck = sensor_and(blocks);
    let [single, bundled] = ["1", "auto"].map(|bundle| with_bundle(&deck, bundle));
    assert!(bundled.number("bundles.sources.s.packets") >= 4.0);
    let near = |path: &str, error| assert_within(&single, &bundled, path, error);
    let thousandth = 1e-3 * single.number("system.created");
    // Both runs draw their losses, so those differ by chance too.
    let chance = if single["deterministic"] == true {
        0.0
    } else {
        6.0 * single.number("system.lost").sqrt()
    };
    near("system.created", 0.0);
    near("system.delivered", thousandth + chance);
    near("system.lost", thousandth + chance);
    near("blocks.u.counts.deadlines_missed", 2.0 * thousandth);
    near("system.transit.mean", bundled.number("bundles.error.transit"));
    near("measures.m.percentiles.p95.value", bundled.number("bundles.error.percentile"));
    let blocks = single["blocks"].as_object().unwrap();
    for (name, block) in blocks.iter().filter(|(name, _)| !name.contains('.')) {
        let share = 1e-3 + chance / single.number("system.created");
        near(&format!("blocks.{name}.bit_rate"), share * block["bit_rate"].as_f64().unwrap());
        if let Some(peak) = block["storage"]["bits"]["max"].as_f64() {
            near(&format!("blocks.{name}.storage.bits.max"), 1e-3 * peak);
        }
        if block["units"].is_number() {
            near(&format!("blocks.{name}.utilization"), 2e-3);
        }
    }
    bundled
}

#[test]
fn recorders_keep_lose_and_overwrite_the_same() {
    for settings in [
        "duplex=true",
        "duplex=true capacity='100 Mbit'",
        "duplex=true capacity='100 Mbit' when_full=overwrite",
        "duplex=true order=lifo record_rate='30 Mbit/s' start_up=1.5",
        "duplex=true access='50 us' rewind=2",
    ] {
        assert_both_ways_agree(&format!(
            "t thrust > r\n{RECORDER} {settings} > m\n{PASSES} > r.play"
        ));
    }
    assert_both_ways_agree(&format!(
        "t thrust > r\n{RECORDER} > m\nw shift_scheduler period=14 offset=6 length=5 > r.play"
    ));
    assert_both_ways_agree("t thrust > r\nr ram capacity='1 MB' read_rate='15 Mbit/s' > m");
}

#[test]
fn links_queue_frame_and_resend_the_same() {
    for settings in [
        "rate='30 Mbit/s' delay='270 ms' overhead='40 B'",
        "rate='10 Mbit/s' overhead='40 B'",
        "rate='13 Mbit/s' capacity=20",
        "rate='30 Mbit/s' delay='270 ms' bit_error_rate=1e-6",
        "rate='15 Mbit/s' delay='20 ms' bit_error_rate=1e-7 retries=2",
        "rate='now % 10 s < 5 s ? 30 Mbit/s : 5 Mbit/s'",
        "rate='25 Mbit/s' mtbf=9 mttr=2",
    ] {
        assert_both_ways_agree(&format!("t thrust > l\nl link {settings} > m"));
    }
    assert_both_ways_agree(
        "t thrust > l\nl link rate='50 Mbit/s' acquisition=1 > m\nw shift_scheduler period=9 length=5 > l.on",
    );
    assert_both_ways_agree(
        "t thrust > l\nl nascom rate='30 Mbit/s' delay=0.1 bit_error_rate=1e-6 retries=0 > m",
    );
}

#[test]
fn a_station_loses_what_comes_before_it_locks_and_after_the_pass() {
    assert_both_ways_agree(&format!(
        "t thrust > r\n{RECORDER} duplex=true > e\n{PASSES} > r.play
         e encoder code_rate=0.5 rate='90 Mbit/s' > l
         l delay time=0.7 > g
         g ground_station line_rate='12 Mbit/s' acquisition=1 code_rate=0.5 > m
         v shift_scheduler period=20 offset=10 length=4.5 > g.contact"
    ));
}

#[test]
fn converters_make_as_many_frames_and_lose_the_packets_in_them() {
    for (packing, link) in [
        (
            "frame='1109 B' header='6 B' compression=2 timeout=1",
            "rate='30 Mbit/s' bit_error_rate=1e-6",
        ),
        ("frame='64 kB' header='1 kB' timeout=1", "rate='15 Mbit/s'"),
        ("frame='300 B' header='10 B'", "rate='30 Mbit/s' bit_error_rate=1e-6"),
        ("frame='64 kB' timeout='5 ms'", "rate='150 Mbit/s'"),
    ] {
        assert_both_ways_agree(&format!(
            "t thrust > f\nf format_converter {packing} > l\nl link {link} > k\nk format_converter unpack=true > m"
        ));
    }
}

#[test]
fn a_multiplexer_shares_its_line_by_weight_and_by_priority() {
    for settings in
        ["rate='22 Mbit/s' weights=1,3", "rate='22 Mbit/s' discipline=priority", "rate='40 Mbit/s'"]
    {
        assert_both_ways_agree(&format!(
            "t thrust > x.in2\nh sensor rate='8 Mbit/s' size='500 B' > v\nv thrust > x.in1\nx mux {settings} > m"
        ));
    }
}

#[test]
fn an_urgent_packet_passes_between_those_of_a_bundle() {
    let bundled = assert_both_ways_agree(
        "t thrust > l\nh sensor rate='8 kbit/s' size='1 kB' priority=1 class=urgent > l\nl link rate='10 Mbit/s' > m",
    );
    // It waits for at most one packet of 0.8 ms, and takes as long itself.
    assert!(bundled.number("blocks.l.classes.urgent.transit.max") <= 1.6e-3 + 1e-9);
}

#[test]
fn gates_routers_and_copies_count_packets() {
    assert_both_ways_agree(&format!(
        "t thrust > g\ng gate capacity=12000 > l\nl link rate='100 Mbit/s' > m\n{PASSES} > g.open"
    ));
    assert_both_ways_agree(
        "t thrust > b\nb dmux > l,k,c\nl link rate='4 Mbit/s' > m\nk delay time=1 > m\nc copy > m,m",
    );
}

#[test]
fn large_batches_go_on_to_blocks_that_can_take_no_bundles() {
    assert_both_ways_agree(
        "t thrust > p\np production batch=4000 timeout=6 time='1 ms' stations=2 > m",
    );
}

#[test]
fn a_warm_up_and_a_drain_cut_no_bundle() {
    let deck = sensor_and("t thrust > l\nl link rate='30 Mbit/s' > m")
        .replace("DURATION=60", "DURATION=45.5 WARMUP=3.3 DRAIN=true");
    let [single, bundled] = ["1", "900"].map(|bundle| with_bundle(&deck, bundle));
    for path in ["system.created", "system.delivered", "measures.m.messages"] {
        assert_within(&single, &bundled, path, 1.0);
    }
}
