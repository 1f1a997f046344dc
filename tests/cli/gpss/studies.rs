//! Replications, `diff` and experiments on GPSS decks.

use super::{lines, runs};
use crate::support::{Results, dsds, folder_with, with_files};

/// M/M/1, whose wait is ρ / (1 - ρ) times the service.
const QUEUE: &str = "GAP EQU 2|GENERATE (EXPONENTIAL(1,0,GAP))|QUEUE LINE|SEIZE DESK|DEPART LINE
    ADVANCE (EXPONENTIAL(2,0,1))|RELEASE DESK|TERMINATE 1|START 100,NP|RESET|START 1000";

fn estimate(run: &Results, name: &str, figure: &str) -> [f64; 2] {
    let all = run["gpss.replicated.estimates"].as_array().unwrap();
    let found = all.iter().find(|it| it["name"] == name && it["figure"] == figure).unwrap();
    ["mean", "half_width"].map(|key| found[key].as_f64().unwrap())
}

#[test]
fn automatic_replications_meet_the_usual_precision_and_hold_the_formula() {
    let run = runs(QUEUE, &["--replications=auto"]).remove(0);
    for (name, figure, truth) in [("LINE", "mean_time", 1.0), ("DESK", "utilization", 0.5)] {
        let [mean, half_width] = estimate(&run, name, figure);
        assert!(
            (mean - truth).abs() < 2.0 * half_width && half_width <= 0.1 * mean,
            "{mean} ± {half_width}"
        );
    }
    let alone = runs(QUEUE, &["--replications=auto", "--jobs=1"]).remove(0);
    assert_eq!(alone["gpss"], run["gpss"]);
}

#[test]
fn an_entity_that_only_some_runs_use_counts_as_0_in_the_others() {
    let deck = "GENERATE 1|ASSIGN 1,(DUNIFORM(1,1,4))|SAVEVALUE P1,1|TERMINATE 1|START 1";
    let run = runs(deck, &["--replications=50"]).remove(0);
    let shares = ["X1", "X2", "X3", "X4"].map(|name| estimate(&run, name, "value")[0]);
    assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-9);
}

#[test]
fn diff_tells_another_seed_from_another_load() {
    let result = |option| {
        dsds(&["run", "-", "--format=json", "--replications=20", option], lines(QUEUE)).stdout
    };
    let old = result("--seed=1");
    for (option, status) in [("--seed=2", 0), ("--set=GAP=1.6", 4)] {
        let new = result(option);
        let folder = folder_with(&[("old.json", old.as_bytes())]);
        let ran = dsds(&["diff", folder.path().join("old.json").to_str().unwrap(), "-"], new);
        assert_eq!(ran.status, status, "{}{}", ran.stdout, ran.stderr);
    }
}

#[test]
fn an_experiment_varies_an_equ_and_reads_attributes() {
    let deck = lines(QUEUE);
    let study = |response: &str| {
        let study = format!(
            "deck = 'queue.gps'\nreplications = 20\n[factors]\nGAP = [2, 5]\n[responses]\nwait = '{response}'"
        );
        with_files(
            &[("study.toml", study.as_bytes()), ("queue.gps", deck.as_bytes())],
            &["experiment", "--format=json"],
        )
    };
    let found = study("QT$LINE").results();
    for (point, truth) in found["points"].as_array().unwrap().iter().zip([1.0, 0.25]) {
        let [mean, half_width] =
            ["mean", "half_width"].map(|key| point["responses"]["wait"][key].as_f64().unwrap());
        assert!((mean - truth).abs() < 2.0 * half_width && half_width < 0.15 * truth, "{point}");
    }
    assert!(study("QT$LNE").stderr.contains("the deck has no queue `LNE`"));
}
