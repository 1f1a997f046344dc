//! The catalogue, the examples and output files.

use crate::support::{dsds, model, run};

#[test]
fn every_element_runs_with_its_defaults() {
    for element in dsds(&["elements", "--format", "json"], "").results().json.as_array().unwrap() {
        let name = element["name"].as_str().unwrap();
        let is_data = |pins: &str| element[pins].get(0).is_some_and(|pin| pin["control"] == false);
        let out = if is_data("outputs") { "OUT=9" } else { "" };
        let target = if is_data("inputs") { 2 } else { 9 };
        let text = format!(
            "&RUN DURATION=100 /\n&BLOCK GENERATOR=1 OUT={target} /\n&BLOCK {name}=2 {out} /\n&BLOCK USER=9 /"
        );
        assert_eq!(run(&text)["blocks.2.type"], name);
        assert!(dsds(&["elements", name], "").stdout.contains(&format!("type = \"{name}\"")));
    }
}

#[test]
fn example_prints_the_shipped_file() {
    assert_eq!(dsds(&["example", "text-editing"], "").stdout, model("text-editing.nml"));
    assert!(dsds(&["example"], "").stdout.contains("downlink"));
    assert!(dsds(&["example", "qeue"], "").stderr.contains("did you mean `queue`?"));
}

#[test]
fn an_output_file_has_the_same_bytes_as_standard_output() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("results.json");
    assert_eq!(
        dsds(&["run", "models/two-paths.nml", "--output", path.to_str().unwrap()], "").stdout,
        ""
    );
    assert_eq!(
        std::fs::read_to_string(path).unwrap(),
        dsds(&["run", "models/two-paths.nml", "--format", "json"], "").stdout
    );
}

#[test]
fn an_output_that_is_unwritable_or_is_the_deck_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let deck = folder.path().join("deck.toml");
    std::fs::write(&deck, model("queue.toml")).unwrap();
    for output in
        [deck.clone(), folder.path().join("missing/results.txt"), folder.path().to_owned()]
    {
        let ran = dsds(&["run", deck.to_str().unwrap(), "--output", output.to_str().unwrap()], "");
        assert!(ran.status == 2 && ran.stderr.contains("cannot write"), "{ran:?}");
    }
    assert_eq!(std::fs::read_to_string(deck).unwrap(), model("queue.toml"));
}
