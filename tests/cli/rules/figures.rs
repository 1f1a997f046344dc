//! A figure means one thing wherever it is shown.

use crate::support::{deck, dsds, dsds_in, folder_with, run, run_with, with_files};

const BURST: &str = "&RUN DURATION=100 WARMUP=50
     burst generator BATCH=100 COUNT=100 > x\n steady generator > x\n u user";

#[test]
fn losses_in_the_warm_up_are_in_no_share() {
    let rows = ["x link CAPACITY=1 > u", "x dmux > y\n y link COPIES=2 CAPACITY=1 > u"];
    for (row, roll_up) in rows.into_iter().zip(["x", "y"]) {
        let deck = deck(&format!("{BURST}\n {row}"));
        let results = run(&deck);
        assert!(results.number(&format!("blocks.{roll_up}.lost")) > 90.0);
        results.assert_figures(&[(&format!("blocks.{roll_up}.loss_fraction"), 0.0)]);
        let text =
            dsds(&["run", "-"], &deck).stdout.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(text.contains(", 0% of those created after the warm-up"), "{text}");
    }
}

#[test]
fn a_roll_up_counts_messages_and_not_frames() {
    // Of 20 messages, the four in the frame that closes at 8 s are lost, or the one cut up at 8 s.
    for (forms, lost) in [("type = 'batch', count = 4", 4.0), ("type = 'split', count = 5", 1.0)] {
        let element = format!(
            "inputs = [{{ name = 'in', to = 'form' }}]\noutputs = [{{ name = 'out' }}]\n[blocks]
             form = {{ {forms}, out = 'drop' }}
             drop = {{ type = 'filter', reject = 'now == 8 s', out = 'self' }}"
        );
        let deck =
            deck("&RUN INCLUDE='framer.toml'\n g generator COUNT=20 > x\n x framer > u\n u user");
        let files = [("deck.nml", deck.as_bytes()), ("framer.toml", element.as_bytes())];
        with_files(&files, &["run", "--format", "json"]).results().assert_figures(&[
            ("blocks.x.lost", lost),
            ("blocks.x.loss_fraction", lost / 20.0),
            ("system.loss_fraction", lost / 20.0),
        ]);
    }
}

#[test]
fn the_busiest_block_is_judged_over_its_hours_on_duty() {
    let deck = deck(
        "&RUN DURATION='10 d'\n g generator INTERVAL='30 min' > pre\n pre server TIME='12 min' > s
         p shift_scheduler OFFSET='16 h' > s.on\n s server TIME='9.5 min' > u\n u user",
    );
    for options in [&[][..], &["--replications", "3"]] {
        let results = run_with(&deck, options);
        results.assert_figures(&[("blocks.s.on_duty", 1.0 / 3.0)]);
        results.assert_near("blocks.s.utilization_on_duty", 0.95, 0.005);
    }
    assert!(dsds(&["run", "-"], &deck).stdout.contains("Busiest    s, 9"));
}

#[test]
fn the_units_are_the_largest_staff_that_is_ever_there() {
    let rosters = [
        ("a personnel_scheduler STAFF=3,1,2 LENGTH='1 h / 7' PERIOD='3 h / 7' > s.staff", 3.0),
        ("a personnel_scheduler STAFF=1,2,1 LENGTH=1.1 PERIOD=3.3 > s.staff", 2.0),
        ("a shift_scheduler > s.staff\n b shift_scheduler OFFSET='8 h' > s.staff", 1.0),
        ("a shift_scheduler > s.staff\n b shift_scheduler OFFSET='20 h' > s.staff", 2.0),
        (
            "a personnel_scheduler STAFF=3 DAYS='mon-fri' > s.staff\n b personnel_scheduler STAFF=2 DAYS='sat-sun' > s.staff",
            3.0,
        ),
        ("a shift_scheduler WINDOWS='windows.csv' > s.staff", 3.0),
    ];
    for (roster, units) in rosters {
        let deck =
            deck(&format!("&RUN DURATION=50\n g generator > s\n s server > u\n u user\n {roster}"));
        let windows = b"start,end\n0,100\n10,30\n20,40\n40,50\n";
        with_files(
            &[("deck.nml", deck.as_bytes()), ("windows.csv", windows)],
            &["run", "--format", "json"],
        )
        .results()
        .assert_figures(&[("blocks.s.units", units)]);
    }
}

#[test]
fn a_warning_of_any_replication_reaches_the_user() {
    // One run in ten has a long job, and the chance that 100 have none is 1 in 20,000.
    let deck = deck(
        "&RUN DURATION=20\n g generator > s\n u user
         s server TIME='discrete([0.5 s, 15 s], [199, 1])' CAPACITY=0 WHEN_FULL=block > u",
    );
    let results = run_with(&deck, &["--replications", "100"]);
    assert!(results.warns_of("`g` stood still") && results.warns_of("of the 100 replications"));
    assert_eq!(results["warnings"].as_array().unwrap().len(), 1);
}

#[test]
fn a_warning_of_any_trial_reaches_the_user_also_when_it_is_recalled() {
    let deck = deck(
        "&RUN DURATION=20\n g generator > s\n u user\n s server CAPACITY=0 WHEN_FULL=block > u",
    );
    let experiment = "deck = 'deck.nml'\nreplications = 3\n[factors]\n's.time' = [0.5, 2]\n[responses]\nrate = 'tp(s)'";
    let folder = folder_with(&[("deck.nml", &*deck), ("study.toml", experiment)]);
    for _ in 0..2 {
        let ran = dsds_in(&folder, &["experiment", "study.toml", "--dir", "kept"]);
        assert!(ran.said().contains("At point 2, in 3 of 3 runs: `g` stood still"), "{ran:?}");
        assert!(ran.status == 0 && !ran.said().contains("At point 1"));
    }
}

#[test]
fn a_sources_own_settings_read_the_row_of_its_trace() {
    let deck = deck(
        "g generator TRACE='t.csv' PRIORITY='size / 1 bit' > s\n s server TIME='priority * 1 s' > u\n u user",
    );
    with_files(
        &[("deck.nml", deck.as_bytes()), ("t.csv", b"time (s),size (bit)\n1,7\n")],
        &["run", "--format", "json"],
    )
    .results()
    .assert_figures(&[("system.transit.mean", 7.0)]);
}

#[test]
fn a_roll_up_holds_messages_and_not_their_pieces() {
    let lines = "&RUN DURATION=2\n g generator COUNT=1 SIZE=5000 > x\n x nascom BLOCK=1000 HEADER=0 RATE=10 > u\n u user";
    run(&deck(lines)).assert_figures(&[("blocks.x.arrived", 1.0), ("blocks.x.held", 1.0)]);
}
