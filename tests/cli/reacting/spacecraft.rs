//! Rates by contact, acknowledgements, missed passes and stocks.

use super::with_user;
use crate::rules::assert_fates;
use crate::support::{deck, with_files};

#[test]
fn each_contact_plays_at_the_rate_in_its_row() {
    let text = deck(
        "g generator COUNT=1 SIZE='50 kbit' > r
        r tape_recorder PLAYBACK_RATE='level(plan)' > u
        plan shift_scheduler WINDOWS='plan.csv' COLUMNS='level = rate' > r.play
        u user",
    );
    for plan in [
        "start,end,rate (kbit/s)\n10,20,1\n30,40,8\n",
        "start,end,rate\n10,20,1 kbit/s\n30,40,0.008 Mbps\n",
    ] {
        let files = [("deck", text.as_bytes()), ("plan.csv", plan.as_bytes())];
        let results = with_files(&files, &["run", "--format=json"]).results();
        results.assert_figures(&[("system.transit.mean", 34.0)]);
    }
    let files = [("deck", text.as_bytes()), ("plan.csv", b"start,end,rate (h)\n10,20,1\n")];
    with_files(&files, &["check"]).assert_refused("time");
}

#[test]
fn a_message_keeps_its_room_until_it_is_erased() {
    let lines = |settings: &str, way: &str| {
        format!(
            "clock generator INTERVAL=20 COUNT=1 > v\n v user\n g generator COUNT=1 SIZE=20 > r
            r tape_recorder PLAYBACK_RATE=unlimited KEEP=until_acknowledged {settings} > d
            d delay TIME=3 > {way}"
        )
    };
    let uplink = "u\n up shift_scheduler OFFSET=12 LENGTH=1 PERIOD=99 > r.erase";
    for (settings, way, kept) in [
        ("", "u", 3.0),
        ("ACK_DELAY=2", "u", 5.0),
        ("RECEIVED=far", "r.ack\n far delay TIME=9 > u", 3.0),
        ("", uplink, 11.0),
    ] {
        with_user(&lines(settings, way))
            .assert_figures(&[("blocks.r.storage.bits.mean", kept), ("blocks.u.arrived", 1.0)]);
    }
}

#[test]
fn kept_data_can_fill_a_recorder() {
    assert_fates(
        "g generator COUNT=4 SIZE=1 > r
        r ram CAPACITY=2 RATE=unlimited ACCESS=0 KEEP=until_acknowledged ACK_DELAY=2.5 > u",
        &[1.0, 2.0, 4.0],
        &[3.0],
    );
}

#[test]
fn a_lossy_way_needs_a_geometric_number_of_plays() {
    let results = with_user(
        "g generator INTERVAL=100 COUNT=50000 SIZE=1 > a\n a thrust > r
        r tape_recorder PLAYBACK_RATE=1 DUPLEX=true KEEP=until_acknowledged ACK_TIMEOUT=2 > f
        f filter REJECT=0.25 > b\n b thruot RULE=none > u",
    );
    // Each of a third of a failure, on average, costs the timeout and another play.
    results.assert_mean("b", 2.0);
    results.assert_figures(&[("system.delivered", 50000.0)]);
}

#[test]
fn frames_of_a_kept_message_are_sent_again_as_a_whole() {
    with_user(
        "g generator COUNT=1 SIZE=2 > r
        r tape_recorder PLAYBACK_RATE=unlimited DUPLEX=true KEEP=until_acknowledged ACK_TIMEOUT=10 > x
        x split COUNT=2 > s\n s server > f\n f filter REJECT='now < 2.5 s' > j\n j join > u",
    )
    .assert_figures(&[("system.transit.mean", 12.0), ("system.lost", 0.0)]);
}

#[test]
fn passes_are_missed_by_chance() {
    let results = with_user(
        "&RUN DURATION=400000\n g generator INTERVAL=100 > d\n d gate > u
        p shift_scheduler PERIOD=10 LENGTH=5 MISS=0.2 > d.open",
    );
    // Of 40,000 passes the count has a standard error of 1%.
    results.assert_near("blocks.p.counts.missed_windows", 8000.0, 0.04);
    let missed = results.number("blocks.p.counts.missed_windows");
    results.assert_near("blocks.p.utilization", 0.5 * (1.0 - missed / 40000.0), 1e-4);
}

#[test]
fn spilt_charge_is_no_lost_data() {
    // It gains 30 Wh in the sun, has room for 10, and lacks 10 of the 60 that the night draws.
    with_user(
        "&RUN DURATION='3 h'\n g generator INTERVAL=100 > u
        sun shift_scheduler PERIOD='3 h' LENGTH='1 h'
        b stock CAPACITY='50 Wh' INITIAL='40 Wh' RATE='level(sun) * 60 W - 30 W'",
    )
    .assert_figures(&[
        ("blocks.b.level.spilt", 20.0 * 3600.0),
        ("blocks.b.level.unmet", 10.0 * 3600.0),
        ("blocks.b.level.mean", (45.0 / 3.0 + 50.0 * 2.0 / 3.0 + 25.0 * 5.0 / 3.0) * 1200.0),
        ("system.lost", 0.0),
    ]);
}

#[test]
fn a_stock_is_used_up_and_refilled() {
    let takers = "g generator COUNT=6 > t\n doses stock INITIAL=3";
    assert_fates(&format!("{takers}\n t take STOCK=doses > u"), &[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0]);
    let results = with_user(&format!(
        "{takers}\n t take STOCK=doses WHEN_EMPTY=wait > u
        van generator INTERVAL=10 COUNT=1 > p\n p put STOCK=doses AMOUNT=5 > v\n v user"
    ));
    results.assert_figures(&[("blocks.t.transit.mean", 2.5), ("blocks.doses.level.final", 2.0)]);
}
