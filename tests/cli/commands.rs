//! The catalogue, the examples and output files.

use crate::support::{dsds, model, run};

#[test]
fn every_element_runs_with_its_defaults() {
    for element in dsds(&["elements", "--format", "json"], "").results().json.as_array().unwrap() {
        let name = element["name"].as_str().unwrap();
        let is_data = |pins: &str| element[pins].get(0).is_some_and(|pin| pin["control"] == false);
        let out = match name {
            "cache" => "OUT=9,9",
            "call" => "OUT=9,'2.reply'",
            "take" | "put" => "OUT=9 STOCK=3 /\n&BLOCK STOCK=3",
            _ if is_data("outputs") => "OUT=9",
            _ => "",
        };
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

#[test]
fn an_output_file_is_replaced_whole_and_only_by_results() {
    let folder = tempfile::tempdir().unwrap();
    let [path, link] = ["page.html", "link"].map(|name| folder.path().join(name));
    std::fs::write(&path, "old").unwrap();
    std::fs::hard_link(&path, &link).unwrap();
    let run = |setting| {
        dsds(&["run", "models/downlink.toml", setting, "-o", path.to_str().unwrap()], "").status
    };
    let text = |path| std::fs::read_to_string(path).unwrap();
    assert_eq!((run("--set=room=3 s"), text(&path).as_str()), (2, "old"));
    assert_eq!(run("--set=room=3 Gbit"), 0);
    // Whoever has the old file open still reads all of it.
    assert!(text(&path).starts_with("<!DOCTYPE html>") && text(&link) == "old");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in [
        &["run", "models/downlink.toml", "--format=html"][..],
        &["diagram", "models/queue.toml"],
        &["elements"],
        &["example", "queue"],
        &["convert", "models/queue.toml", "--to=namelist"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_dsds"));
        command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).stdout(writer);
        let ended = command.output().unwrap();
        assert!(ended.status.success() && ended.stderr.is_empty(), "{arguments:?}: {ended:?}");
    }
}

#[test]
#[cfg(unix)]
fn colour_needs_a_terminal_and_yields_to_no_color() {
    for arguments in [&["check", "models/queue.toml", "--set=lod=1"][..], &["--help"]] {
        let is_coloured = |no_color| {
            let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_dsds"));
            command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).env_clear();
            command.envs([("TERM", "xterm"), ("NO_COLOR", no_color)]);
            let mut terminal = rexpect::session::spawn_command(command, Some(60_000)).unwrap();
            terminal.exp_eof().unwrap().contains('\u{1b}')
        };
        assert!(is_coloured("") && !is_coloured("1"), "{arguments:?}");
        let piped = dsds(arguments, "");
        assert!(!(piped.stdout + &piped.stderr).contains('\u{1b}'));
    }
}
