//! Users' own elements, and arrays of blocks.

use crate::support::{Ran, deck, dsds, dsds_in, folder_with, run, with_files};

const STAGE: &str = r#"
inputs = [{ name = "in", to = "work" }, { name = "hold", control = true, to = "work.down" }]
outputs = [{ name = "out" }]
[parameters]
time = { kind = "time", default = 1, varies = "by message" }
discipline = { kind = "choice", default = "fifo", choices = ["fifo", "lifo"] }
[blocks.work]
type = "server"
time = "time"
discipline = "discipline"
out = "cool"
[blocks.cool]
type = "delay"
time = "time / 2"
out = "self"
"#;

const LINE: &str = r#"
include = "stage.toml"
inputs = [{ name = "in", to = "stage[1]" }]
outputs = [{ name = "out" }]
[parameters]
base = { kind = "time", default = "2 s" }
[blocks.stage]
type = "stage"
copies = 2
time = "index * base"
out = "self"
"#;

fn run_line(line: &str, stage: &str, block: &str) -> Ran {
    let text = deck(&format!(
        "&RUN INCLUDE='parts/line.toml'\n in generator COUNT=1 > x\n x {block} > out\n out user"
    ));
    with_files(
        &[
            ("deck", text.as_bytes()),
            ("parts/line.toml", line.as_bytes()),
            ("parts/stage.toml", stage.as_bytes()),
        ],
        &["run", "--format=json"],
    )
}

#[test]
fn elements_nest_and_roll_up() {
    let results = run_line(LINE, STAGE, "line BASE=4").results();
    results.assert_figures(&[
        ("blocks.x.transit.mean", 6.0),
        ("blocks.x:stage[1]:work.transit.mean", 4.0),
        ("blocks.x.utilization", 4.0 / 7.0),
    ]);
    assert_eq!(results["blocks.x:stage[1].part_of"], "x.stage");
}

#[test]
fn faults_in_an_element_are_shown_in_its_file() {
    for (line, stage, words) in [
        (
            LINE.replace("type = \"stage\"", "type = \"line\"")
                .replace("time = \"index * base\"", ""),
            STAGE.to_owned(),
            "cannot contain itself: line, which contains line",
        ),
        (LINE.to_owned(), STAGE.replace("\"cool\"", "\"col\""), "stage.toml:11:8"),
        (LINE.to_owned(), STAGE.replace("time / 2", "1 s - time"), "cannot be -1"),
        (
            LINE.to_owned(),
            STAGE.replace("kind = \"time\"", "kind = \"tiem\""),
            "unknown variant `tiem`",
        ),
        (LINE.to_owned(), STAGE.replace(", to = \"work\" }", " }"), "input `in` leads nowhere"),
        (LINE.replace("stage.toml", "gone.toml"), STAGE.to_owned(), "cannot read"),
    ] {
        let ran = run_line(&line, &stage, "line");
        assert!(ran.status == 2 && ran.said().contains(words), "{ran:?}");
    }
}

#[test]
fn a_file_of_the_catalogue_serves_as_a_users_own() {
    for (text, block, time) in [
        (include_str!("../../elements/transfer/link.toml"), "line RATE=500", 2.0),
        (
            &include_str!("../../elements/queueing/server.toml").replace("\"1 s\"", "\"3 s\""),
            "line",
            3.0,
        ),
    ] {
        run_line(text, "", block).results().assert_figures(&[("blocks.x.transit.mean", time)]);
    }
}

#[test]
fn a_model_that_would_be_huge_is_refused_at_once() {
    let ran = run_line(&LINE.replace("copies = 2", "copies = 200000"), STAGE, "line");
    assert!(ran.status == 2 && ran.said().contains("past 300,000 blocks"), "{ran:?}");
}

#[test]
fn two_hundred_terminals_take_a_few_lines() {
    let text = deck(
        "&RUN DURATION=1000
         terminal generator COPIES=200 INTERVAL=index COUNT=2 > line
         line link COPIES=200 RATE='1 kbps' > 'm.in[index]'
         m mux INPUTS=200 > fan
         fan dmux > desk
         desk user COPIES=4",
    );
    let results = run(&text);
    results.assert_figures(&[
        ("blocks.line.departed", 400.0),
        ("blocks.line.transit.mean", 1.0),
        ("blocks.desk[4].arrived", 100.0),
        ("stop.time", 401.0),
    ]);
    let report = dsds(&["run", "-", "--report=1,2,3,4,5,6,7,8"], &text).stdout;
    assert!(
        report.contains("desk[4]") && !report.contains("\nline[") && !report.contains("terminal["),
        "{report}"
    );
    assert_eq!(run(&dsds(&["convert", "-", "--to", "toml"], &text).stdout).json, results.json);
}

#[test]
fn a_targets_subscript_may_have_a_comma() {
    let text = deck("in generator COPIES=3 COUNT=1 > 'out[min(index, 2)]'\n out user COPIES=2");
    run(&text).assert_figures(&[("blocks.out[1].arrived", 1.0), ("blocks.out[2].arrived", 2.0)]);
}

/// Built-in elements gain parameters at their end, and an older copy must still open.
#[test]
fn a_copy_of_a_built_in_element_opens_without_its_later_parameters() {
    let today = include_str!("../../elements/generation/generator.toml");
    let (older, _) = today.split_once("columns = {").unwrap();
    let deck = "include = 'pulse.toml'
        [blocks]
        g = { type = 'pulse', count = 3, out = 'u' }
        u = { type = 'user' }";
    let folder = folder_with(&[("deck.toml", deck), ("pulse.toml", older)]);
    let results = dsds_in(&folder, &["run", "deck.toml", "--format", "json"]).results();
    assert_eq!(results["system.delivered"], 3);
}
