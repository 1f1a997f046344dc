//! Files that users may have stored. Those in `tests/stored/` are never rewritten: a new format
//! adds files beside them.

use std::fs;

use crate::support::dsds;

fn stored(name: &str) -> String {
    format!("{}/tests/stored/1/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// A frame of 2 kbit comes every 2 s, and takes 0.5 s on the line and 0.25 s in flight.
#[test]
fn decks_and_an_element_file_give_the_figures_worked_by_hand() {
    for deck in ["deck.toml", "deck.nml"] {
        let ran = dsds(&["run", &stored(deck), "--format=json"], "");
        assert_eq!((ran.status, &*ran.stderr), (0, ""));
        let results = ran.results();
        results.assert_figures(&[("measures.age.mean", 0.75), ("system.delivered", 49.0)]);
        assert_eq!(results["requirements.0.verdict"], "met");
    }
    let results = dsds(&["run", &stored("deck.gps"), "--format=json"], "").results();
    results.assert_figures(&[("runs.0.gpss.facilities.LINE.utilization", 50.0 / 205.0)]);
}

#[test]
fn a_result_opens_whole() {
    let (path, text) = (stored("result.json"), fs::read(stored("result.json")).unwrap());
    let shown = dsds(&["report", &path, "--format=json"], "").results().json;
    assert_kept(&serde_json::from_slice(&text).unwrap(), &shown, "");
    for format in ["text", "html", "csv"] {
        assert!(dsds(&["report", &path, "--format", format], "").stdout.contains("age"));
    }
    let fresh = dsds(&["run", &stored("deck.toml"), "--format=json"], "").stdout;
    assert_eq!(dsds(&["diff", &path, "-"], fresh).status, 0);
}

/// Later versions may add keys.
fn assert_kept(old: &serde_json::Value, new: &serde_json::Value, path: &str) {
    use serde_json::Value::{Array, Object};
    match old {
        Object(entries) => {
            entries
                .iter()
                .for_each(|(key, old)| assert_kept(old, &new[key], &format!("{path}.{key}")));
        }
        Array(items) => {
            items.iter().zip(0..).for_each(|(old, at)| assert_kept(old, &new[at], path))
        }
        _ => assert_eq!(old, new, "{path}"),
    }
}

#[test]
fn an_experiment_takes_its_trials_from_a_stored_folder() {
    let (folder, trials) =
        (tempfile::tempdir().unwrap(), fs::read(stored("trials/trials.txt")).unwrap());
    let copy = folder.path().join("trials.txt");
    fs::write(&copy, &trials).unwrap();
    let place = folder.path().to_str().unwrap();
    let found =
        dsds(&["experiment", &stored("experiment.toml"), "--dir", place, "--format=json"], "")
            .results();
    assert_eq!((found.status, fs::read(copy).unwrap()), (0, trials), "nothing is run again");
    let before: serde_json::Value =
        serde_json::from_slice(&fs::read(stored("findings.json")).unwrap()).unwrap();
    assert_kept(&before["points"], &found["points"], "points");
    assert!(dsds(&["report", &stored("findings.json")], "").stdout.contains("Found"));
}
