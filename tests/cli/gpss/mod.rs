//! GPSS decks.

mod blocks;
mod by_hand;
mod commands;
mod dialects;
mod errors;
mod reading;
mod studies;
mod theory;

use crate::support::{Results, dsds};

/// `|` stands for the end of a line.
fn lines(deck: &str) -> String {
    deck.split(['|', '\n']).map(|line| line.trim().to_owned() + "\n").collect()
}

/// The runs of a deck that ends well, each checked to account for its transactions.
#[track_caller]
fn runs_of_text(deck: impl AsRef<[u8]>, options: &[&str]) -> Vec<Results> {
    let ran = dsds(&[&["run", "-", "--format", "json"], options].concat(), deck);
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    let all = ran.results();
    let runs = all["runs"].as_array().unwrap().iter();
    let runs: Vec<_> = runs.map(|run| Results { status: 0, json: run.clone() }).collect();
    for run in &runs {
        let blocks = run["gpss.blocks"].as_object().unwrap().values();
        let current: f64 = blocks.map(|block| block["current"].as_f64().unwrap()).sum();
        // After a RESET, a block may hold more than have arrived.
        for block in run["blocks"]
            .as_object()
            .unwrap()
            .values()
            .filter(|_| run["gpss.relative_clock"] == run["gpss.absolute_clock"])
        {
            let [arrived, departed, held] =
                ["arrived", "departed", "held"].map(|key| block[key].as_u64().unwrap());
            assert_eq!(arrived, departed + held);
        }
        assert_eq!(current, run.number("system.created") - run.number("system.delivered"));
    }
    runs
}

#[track_caller]
fn runs(deck: &str, options: &[&str]) -> Vec<Results> {
    runs_of_text(lines(deck), options)
}

#[track_caller]
fn world(deck: &str) -> Results {
    runs(deck, &["--set=dialect=world"]).remove(0)
}

/// Each path is under `gpss`.
#[track_caller]
fn assert_shows(run: &Results, figures: &[(&str, f64)]) {
    for (path, value) in figures {
        run.assert_figures(&[(&format!("gpss.{path}"), *value)]);
    }
}

#[track_caller]
fn run(deck: &str) -> Results {
    runs(deck, &[]).remove(0)
}
