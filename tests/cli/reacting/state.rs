//! Variables, readings, monitors and rates that follow them.

use super::{tried, with_user};
use crate::rules::assert_fates;
use crate::support::{deck, run_with, with_files};

#[test]
fn a_variable_is_summed_up_over_the_time_after_the_warm_up() {
    let lines = "&VARIABLES total='2 kbit'
        g generator COUNT=4 > a
        a assign VARIABLE=total VALUE='total + size' > u
        u user";
    // It is 2, 3, 4 and 5 kbit for a second each, and the run then ends.
    run_with(&deck(lines), &["--set=warmup=2"])
        .assert_figures(&[("variables.total.mean", 4500.0), ("variables.total.min", 4000.0)]);
    let results = run_with(&deck(lines), &["--set=total=0 bit", "--replications=3"]);
    results.assert_figures(&[("variables.total.final", 4000.0)]);
    assert_eq!(results["variables.total.kind"], "size");
}

#[test]
fn copies_and_composites_can_be_read() {
    let lines = |reading: &str| {
        format!(
            "&VARIABLES seen=0
            g generator BATCH=7 COUNT=7 > d
            d dmux > s
            s server COPIES=3 TIME=9 > l
            l link RATE=1 > u
            probe generator INTERVAL=2 COUNT=1 > a
            a assign VARIABLE=seen VALUE='{reading}' > u"
        )
    };
    for (reading, value) in [("queue(s)", 4.0), ("queue(s[1])", 2.0), ("busy(s)", 3.0)] {
        with_user(&lines(reading)).assert_figures(&[("variables.seen.final", value)]);
    }
    with_user(&lines("queue(l)").replace("INTERVAL=2", "INTERVAL=11"))
        .assert_figures(&[("variables.seen.final", 2.0)]);
}

#[test]
fn each_copy_of_a_users_element_has_its_own_state() {
    let element = br#"
        inputs = [{ name = "in", to = "door" }]
        outputs = [{ name = "out" }]
        [variables]
        jobs = 0
        [blocks]
        door = { type = "filter", reject = "queue(desk) >= 1", out = "tally" }
        tally = { type = "assign", variable = "jobs", value = "jobs + 1", out = "desk" }
        desk = { type = "server", time = "jobs * 1 s", out = "self" }
    "#;
    let text = deck(
        "&RUN INCLUDE='elements/kiosk.toml'\n g generator BATCH=6 COUNT=6 > d\n d dmux > x\n x kiosk COPIES=2 > u\n u user",
    );
    let files = [("deck", text.as_bytes()), ("elements/kiosk.toml", element)];
    let results = with_files(&files, &["run", "--format=json"]).results();
    results.assert_figures(&[
        ("system.lost", 2.0),
        ("variables.x[2]:jobs.final", 2.0),
        ("stop.time", 4.0),
    ]);
}

#[test]
fn a_monitor_acts_at_the_instant() {
    // The third arrival opens the gate, which shuts again once it is empty.
    assert_fates(
        "g generator COUNT=6 > door
        door gate > u
        m monitor CONDITION='queue(door) >= 3' UNTIL='queue(door) == 0' > door.open",
        &[3.0, 3.0, 3.0, 6.0, 6.0, 6.0],
        &[],
    );
    assert_fates(
        "g generator COUNT=1 > door\n door gate > u\n m monitor CONDITION='now >= 7.25 s' > door.open",
        &[7.25],
        &[],
    );
}

#[test]
fn a_second_server_that_opens_at_a_threshold_follows_its_birth_and_death_chain() {
    // The speed doubles while 2 or more wait. With arrivals at 1/s, states 0 to 2 weigh 1, and then 1/2, 1/4...
    let results = with_user(
        "&RUN DURATION=300000
        g generator INTERVAL='exponential(1)' > a
        a thrust > s
        s server TIME='exponential(1)' SPEED='queue(s) >= 2 ? 2 : 1' > b
        b thruot RULE=none > u",
    );
    results.assert_mean("b", (1.0 + 2.0 + 4.0) / 4.0);
}

#[test]
fn every_rate_changes_for_work_in_hand() {
    let rate = "'(1 + 3 * level(boost)) * 1 bit/s'";
    for block in [
        format!("link RATE={rate}"),
        format!("mux RATE={rate}"),
        format!("tape_recorder PLAYBACK_RATE={rate}"),
        format!("ram ACCESS=0 RATE=unlimited READ_RATE={rate}"),
        "transmitter SYMBOL_RATE=1 BITS_PER_SYMBOL='1 + 3 * level(boost)'".to_owned(),
        "server TIME=10 SPEED='1 + 3 * level(boost)'".to_owned(),
        "server TIME=10 DISCIPLINE=shared SPEED='1 + 3 * level(boost)'".to_owned(),
        "activity CPU=c INSTRUCTIONS=10 > u\n c cpu SPEED='(1 + 3 * level(boost)) / 1 s'\n y delay"
            .to_owned(),
    ] {
        let lines = format!(
            "g generator COUNT=1 SIZE=10 > x\n x {block} > u
            boost shift_scheduler OFFSET=3 LENGTH=100 PERIOD=200"
        );
        assert_fates(&lines, &[5.0], &[]);
        // It is down from 2 s to 4 s, by when it has sent one bit.
        let down = if block.starts_with("activity") { "c" } else { "x" };
        let outage = format!("o shift_scheduler OFFSET=2 LENGTH=2 PERIOD=200 > {down}.down");
        assert_fates(&format!("{lines}\n{outage}"), &[6.25], &[]);
    }
}

#[test]
fn a_rate_of_0_is_a_pause() {
    assert_fates(
        "g generator COUNT=1 > s
        s server TIME=3 SPEED='level(work)' > u
        work shift_scheduler LENGTH=2 PERIOD=10",
        &[12.0],
        &[],
    );
}

#[test]
fn arrivals_follow_the_state() {
    let results = with_user(
        "&RUN DURATION=20000
        g generator RATE='(1 + 8 * level(rush)) / 1 s' > u
        rush shift_scheduler LENGTH=1 PERIOD=4",
    );
    // A Poisson count of 60,000 has a standard error of 0.41%.
    results.assert_near("system.created", 60000.0, 0.0164);
}

#[test]
fn a_tank_that_drains_by_its_level_decays_exponentially() {
    let results = with_user(
        "&RUN DURATION=30
        g generator > u
        tank stock INITIAL=100 RATE='-level(tank) / 10 s'",
    );
    results.assert_near("blocks.tank.level.final", 100.0 * (-3f64).exp(), 1e-4);
}

#[test]
fn a_level_may_cross_its_mark_while_a_full_block_decides() {
    // It rises for 3 s and falls for 7 s, so its crossings meet the arrivals but for rounding.
    let results = with_user(
        "&RUN DURATION=3003
        g generator BATCH=2 > s\n s server CAPACITY=0 > u
        tank stock INITIAL=2 RATE='(level(low) - 0.3) / 1 s'
        low monitor CONDITION='level(tank) <= 2' UNTIL='level(tank) >= 4.1'",
    );
    results.assert_figures(&[("blocks.low.level.mean", 903.0 / 3003.0)]);
}

#[test]
fn a_circle_that_never_settles_is_named() {
    let ran = tried(
        "check",
        "g generator COUNT=1 > u
        a monitor CONDITION='level(b) == 0'
        b monitor CONDITION='level(a) == 1'",
    );
    assert!(ran.status == 2 && ran.said().contains("`a`") && ran.said().contains("`b`"), "{ran:?}");
    let ran = tried(
        "run",
        "&RUN DURATION=100
        g generator > u
        tank stock CAPACITY=10 RATE='(2 * level(low) - 1) / 1 s'
        low monitor CONDITION='level(tank) < 5'",
    );
    assert!(ran.status != 0 && ran.said().contains("never settles"), "{ran:?}");
    assert!(ran.said().contains("until"), "{ran:?}");
}

#[test]
fn a_wrong_reading_is_refused() {
    for (reading, words) in [
        ("queue(sever)", "server"),
        ("stored(server)", "stored"),
        ("tries", "call"),
        ("level(battery) + 1 s", "energy"),
    ] {
        let lines = format!(
            "g generator > f\n f filter REJECT='{reading} > 1' > server\n server server > u\n battery stock CAPACITY='9 Wh'"
        );
        tried("check", &lines).assert_refused(words);
    }
    tried("check", "&VARIABLES v='1 s'\n g generator > a\n a assign VARIABLE=v VALUE=size > u")
        .assert_refused("time");
}

#[test]
fn a_level_that_is_compared_with_a_share_draws_a_warning() {
    let said = |mark: &str| {
        let lines = format!(
            "g generator COUNT=1 > d\n d gate > u\n b stock CAPACITY='9 Wh'
            m monitor CONDITION='level(b) > {mark}' > d.open"
        );
        tried("check", &lines).said()
    };
    assert!(said("0.2").contains("looks like a share"));
    assert!(said("20%").contains("error: this mixes an energy"));
    assert_eq!(said("20% * 9 Wh"), "");
}

#[test]
fn solve_names_a_block_that_reacts() {
    let ran = tried(
        "solve",
        "g generator INTERVAL='exponential(2)' > door
        door filter REJECT='queue(s) > 3' > s
        s server TIME='exponential(1)' > u",
    );
    let said = format!("{}{}", ran.stdout, ran.said());
    assert!(said.contains("door") && said.contains("state"), "{ran:?}");
}
