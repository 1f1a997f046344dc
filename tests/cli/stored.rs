//! Files that users may have stored. Those in `tests/stored/` are never rewritten: a new format
//! adds files beside them.

use std::fs;

use itertools::Itertools;

use crate::support::{dsds, folder_with};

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

/// Its lines lack the counts of messages, which a mean of all of them needs.
#[test]
fn an_experiment_resumes_in_a_stored_folder_and_says_what_it_runs_again() {
    let folder = tempfile::tempdir().unwrap();
    let trials = fs::read(stored("trials/trials.txt")).unwrap();
    let copy = folder.path().join("trials.txt");
    fs::write(&copy, &trials).unwrap();
    let place = folder.path().to_str().unwrap();
    let resume =
        || dsds(&["experiment", &stored("experiment.toml"), "--dir", place, "--format=json"], "");
    let first = resume();
    assert!(first.status == 0 && first.said().contains("6 trials from an earlier version"));
    let kept = fs::read(&copy).unwrap();
    let second = resume();
    assert_eq!((&second.stdout, &*second.stderr), (&first.stdout, ""));
    assert!(kept.starts_with(&trials) && fs::read(&copy).unwrap() == kept, "they are run once");
    // Each trial has nearly the same count, so its weight hardly moves the mean.
    let found = first.results();
    let before: serde_json::Value =
        serde_json::from_slice(&fs::read(stored("findings.json")).unwrap()).unwrap();
    for point in 0..2 {
        let mean = before["points"][point]["responses"]["age"]["mean"].as_f64().unwrap();
        found.assert_near(&format!("points.{point}.responses.age.mean"), mean, 0.001);
    }
    assert!(dsds(&["report", &stored("findings.json")], "").stdout.contains("Found"));
}

#[test]
fn a_folder_keeps_the_fraction_that_it_began_with() {
    let each = |line: &str| "abcdefghjk".chars().map(|name| format!("{name} = {line}\n")).join("");
    let deck = format!(
        r#"[parameters]
{}[run]
duration = 9
[blocks]
source = {{ type = "generator", interval = 1, out = "t" }}
t = {{ type = "thrust", out = "m" }}
m = {{ type = "thruot", out = "sink" }}
sink = {{ type = "user" }}
"#,
        each("1")
    );
    let study = format!(
        "deck = 'd.toml'\ndesign = 'factorial'\nruns = 64\nreplications = 3\n[factors]\n{}[responses]\nrate = 'mean(m)'\n",
        each("[1, 2]")
    );
    let folder = folder_with(&[
        ("d.toml", deck.as_bytes()),
        ("s.toml", study.as_bytes()),
        // The heading that dsds 0.1.0 wrote for these two files.
        ("trials.txt", b"dsds trials 1 3a7d29fb6b252757\n"),
    ]);
    let study = folder.path().join("s.toml");
    let points = |options: &[&str]| {
        let ran = dsds(
            &[&["experiment", study.to_str().unwrap(), "--format=json"], options].concat(),
            "",
        );
        ran.results()["points"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["settings"].clone())
            .collect_vec()
    };
    assert_ne!(points(&["--dir", folder.path().to_str().unwrap()]), points(&[]));
}
