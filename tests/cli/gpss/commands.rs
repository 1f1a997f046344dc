//! The commands and options, on a GPSS deck.

use super::{lines, runs, runs_of_text};
use crate::support::{dsds, model};

const DISC: &str = "models/disc-retries.gps";

#[test]
fn every_format_has_the_entities() {
    let shown = |format| dsds(&["run", "models/barber-shop.gps", "--format", format], "").stdout;
    for format in ["text", "html"] {
        let report = shown(format);
        for words in
            ["Block counts", "ENTER STAFF", "Storages", "Queues", "Table STAY", "side by side"]
        {
            assert!(report.contains(words), "{format} lacks {words}");
        }
    }
    assert!(shown("csv").lines().any(|row| row.contains("WAIT") && row.contains("zero_entries")));
}

#[test]
fn check_and_diagram_take_the_deck_and_other_commands_refuse_it() {
    assert!(dsds(&["check", DISC], "").stdout.contains("6 blocks"));
    assert!(dsds(&["diagram", DISC], "").stdout.contains("TRY"));
    for arguments in [
        &["convert", DISC, "--to", "toml"][..],
        &["solve", DISC],
        &["shell", DISC],
        &["run", DISC, "--replications", "3", "--report", "all"],
        &["run", DISC, "--interactive"],
        &["run", DISC, "--verify"],
        &["run", DISC, "--set", "duration=5"],
    ] {
        let ran = dsds(arguments, "run\n");
        assert!(
            ran.status == 2 && ran.said().contains("GPSS deck"),
            "{arguments:?}: {}",
            ran.stderr
        );
    }
}

#[test]
fn set_changes_savevalues_names_and_capacities() {
    let deck = "INITIAL X$GAP,5 | MORE EQU 1 | ROOM STORAGE 1
        GENERATE X$GAP | ENTER ROOM | ADVANCE MORE | TERMINATE 1 | START 1";
    let all = runs(deck, &["--set", "gap=20", "--set", "More=3", "--set", "room=4"]);
    all[0].assert_figures(&[
        ("stop.time", 23.0),
        ("parameters.GAP", 20.0),
        ("gpss.storages.ROOM.capacity", 4.0),
    ]);
}

#[test]
fn a_time_limit_cuts_a_run_in_which_no_time_passes() {
    let deck = lines("GENERATE | TERMINATE 1 | START 100000000000000");
    let results = dsds(&["run", "-", "--format", "json", "--time-limit", "0.1s"], deck).results();
    assert_eq!((results.status, &results["runs.0.stop.reason"]), (3, &"time_limit".into()));
}

/// The worksheet of 20 requests with two turns each, in which 16 get the channel.
#[test]
fn coin_tosses_can_be_replayed_and_traced() {
    let tosses = "H,H,T,H,H,T,T,H,T,H,T,H,T,T,H,H,T,H,H,H,H,H,H,T,T,T,T,H";
    let deck = model("disc-retries.gps").replacen("START      1000", "START      20\n END", 1);
    let folder = tempfile::tempdir().unwrap();
    let trace = folder.path().join("trace.csv");
    let options = [
        "--set",
        "turns=2",
        "--draws",
        &format!("try={tosses}"),
        "--trace",
        trace.to_str().unwrap(),
    ];
    assert_eq!(runs_of_text(&deck, &options)[0].number("blocks.GOT.arrived"), 16.0);
    let trace = std::fs::read_to_string(trace).unwrap();
    let failures = trace.lines().filter(|row| row.contains("LOST") && row.contains("deliver"));
    assert_eq!(
        failures.map(|row| row.split(',').nth(1).unwrap()).collect::<Vec<_>>(),
        ["5", "9", "18", "19"]
    );
    assert!(
        dsds(&["run", "-", "--draws", "try=H,T"], &deck).said().contains("more than the 2 listed")
    );
}
