//! Random decks, against formulas.

use super::{run, runs, runs_of_text};
use crate::support::{Results, model};

/// Twenty runs, each after a warm-up of its own.
fn replicated(blocks: &str, count: u32, options: &[&str]) -> Vec<Results> {
    let cards = format!("| START 300,NP | RESET | START {count} | CLEAR").repeat(20);
    runs(&format!("{blocks} {cards}"), options)
}

/// Within four standard errors, which must themselves be small.
#[track_caller]
fn assert_mean(runs: &[Results], figure: impl Fn(&Results) -> f64, truth: f64) {
    let (values, count) = (runs.iter().map(figure).collect::<Vec<_>>(), runs.len() as f64);
    let mean = values.iter().sum::<f64>() / count;
    let error =
        (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt();
    assert!(
        (mean - truth).abs() <= 4.0 * error && error < 0.025 * truth,
        "{mean} ± {error}, not {truth}"
    );
}

/// An exponential with a mean of 1, as a table that is finer towards its tail.
fn exponential() -> String {
    let point =
        |step| format!("{:.9},{}", -(-f64::from(step) / 10.0).exp_m1(), f64::from(step) / 10.0);
    format!("EXPO FUNCTION RN3,C121 | {}", (0..=120).map(point).collect::<Vec<_>>().join("|"))
}

#[test]
fn one_server_with_function_modifiers_is_m_m_1() {
    let blocks = "GENERATE 10000,FN$EXPO | QUEUE LINE | SEIZE A | DEPART LINE
        ADVANCE 6000,FN$EXPO | RELEASE A | TERMINATE 1";
    let all = replicated(&format!("{} | {blocks}", exponential()), 4000, &[]);
    assert_mean(&all, |run| run.number("gpss.facilities.A.utilization"), 0.6);
    assert_mean(&all, |run| run.number("gpss.queues.LINE.mean_time"), 9000.0);
    assert_mean(&all, |run| run.number("gpss.queues.LINE.mean_time_without_zeros"), 15000.0);
    assert!(all.iter().all(|run| !run.warns_of("cuts times")));
}

/// With 2 erlangs on 3 lines, Erlang's B is 4/19 and his C is 4/9.
#[test]
fn a_storage_loses_and_delays_as_erlang_says() {
    let blocks = "STORAGE S(LINES),3 | GENERATE RVEXPO(1,0.5) | TRANSFER BOTH,,BUSY | ENTER LINES
        ADVANCE RVEXPO(2,1) | LEAVE LINES | TERMINATE 1 | BUSY TERMINATE 1";
    let all = replicated(blocks, 3000, &[]);
    assert_mean(&all, |run| run.number("gpss.blocks.BUSY.total") / 3000.0, 4.0 / 19.0);
    let blocks = "LINES STORAGE 3 | GENERATE (Exponential(1,0,1/2)) | QUEUE CALLS | ENTER LINES
        DEPART CALLS | ADVANCE (Exponential(2, 0, 1)) | LEAVE LINES | TERMINATE 1";
    let all = replicated(blocks, 4000, &[]);
    let delayed = |run: &Results| {
        1.0 - run.number("gpss.queues.CALLS.zero_entries") / run.number("gpss.queues.CALLS.entries")
    };
    assert_mean(&all, delayed, 4.0 / 9.0);
    assert_mean(&all, |run| run.number("gpss.storages.LINES.utilization"), 2.0 / 3.0);
}

/// Cobham: the mean residual work is 0.3, and each class brings a load of 0.3.
#[test]
fn two_priorities_wait_as_cobham_says() {
    let class = |name: &str, priority: u8| {
        format!(
            "GENERATE RVEXPO(1,10/3),,,,{priority} | QUEUE {name} | SEIZE A | DEPART {name}
            ADVANCE 1 | RELEASE A | TERMINATE 1"
        )
    };
    let all = replicated(&format!("{} | {}", class("LOW", 0), class("HIGH", 1)), 4000, &[]);
    assert_mean(&all, |run| run.number("gpss.queues.HIGH.mean_time"), 0.3 / 0.7);
    assert_mean(&all, |run| run.number("gpss.queues.LOW.mean_time"), 0.3 / 0.7 / 0.4);
}

#[test]
fn a_spread_gives_each_whole_number_alike_or_else_any_real_one() {
    let blocks = "TIME TABLE M1,3,1,6 | GENERATE 9 | ADVANCE 5,2 | TABULATE TIME | TERMINATE 1";
    let all = replicated(blocks, 1000, &[]);
    for class in 0..5 {
        assert_mean(
            &all,
            |run| run.number(&format!("gpss.tables.TIME.frequencies.{class}")),
            200.0,
        );
    }
    let all = replicated(blocks, 1000, &["--set", "dialect=h"]);
    assert_mean(&all, |run| run.number("gpss.tables.TIME.sd"), 4.0 / 12_f64.sqrt());
}

/// The whole part of an exponential with a mean of 5 has a mean of 1 / (e^0.2 - 1).
#[test]
fn a_modified_time_is_cut_to_a_whole_number_with_a_warning() {
    let all =
        replicated(&format!("{} | GENERATE 5,FN$EXPO | TERMINATE 1", exponential()), 2000, &[]);
    assert_mean(&all, |run| run.number("gpss.relative_clock") / 2000.0, 1.0 / 0.2_f64.exp_m1());
    assert!(all[0].warns_of("cuts times to whole numbers"));
}

#[test]
fn draws_have_the_means_of_their_distributions() {
    for (draw, mean) in [
        ("RN4", 499.5),
        ("FRN4", 0.5),
        ("FN$DIE", 0.2 + 0.5 * 2.0 + 0.3 * 7.0),
        ("(Uniform(1,2,8))", 5.0),
        ("(DUniform(1,1,6))", 3.5),
        ("(Exponential(1,2,3))", 5.0),
        ("(Triangular(1,0,9,3))", 4.0),
        ("RVTRI(1,0,3,9)", 4.0),
        ("RVNORM(1,7,2)", 7.0),
        ("(Poisson(1,3))", 3.0),
    ] {
        let deck = format!(
            "DIE FUNCTION RN2,D3 | .2,1/.7,2/1,7 | SEEN TABLE {draw},0,1,2 | GENERATE | TABULATE SEEN | TERMINATE 1"
        );
        let all = replicated(&deck, 500, &["--set", "dialect=world"]);
        assert_mean(&all, |run| run.number("gpss.tables.SEEN.mean"), mean);
    }
}

#[test]
fn every_way_to_write_a_chance_means_the_same() {
    let taken = |chance: &str| {
        let deck = format!(
            "INITIAL X1,250/XL1,0.25 | GENERATE | TRANSFER {chance},,RARE | TERMINATE 1 | RARE TERMINATE 1 | START 4000"
        );
        runs(&deck, &["--set", "dialect=v"])[0].number("blocks.RARE.arrived")
    };
    let counts = [".25", ".250", "0.25", "250", ".X1", "X1", "XL1"].map(taken);
    assert!(
        (counts[0] - 1000.0).abs() < 4.0 * 750_f64.sqrt() && counts == [counts[0]; 7],
        "{counts:?}"
    );
    assert_eq!(["0", "1.0"].map(taken), [0.0, 4000.0]);
}

#[test]
fn the_five_runs_of_the_disc_exercise_scatter_as_binomials_do() {
    let (deck, mut scores) = (model("disc-retries.gps"), Vec::new());
    for seed in 1..=30 {
        for run in runs_of_text(&deck, &["--seed", &seed.to_string()]) {
            let (free, turns) =
                (run.number("parameters.FREE") / 1000.0, run.number("parameters.TURNS"));
            let exact = 1.0 - (1.0 - free).powf(turns);
            let sigma = (exact * (1.0 - exact) / 1000.0).sqrt();
            scores.push((run.number("blocks.GOT.arrived") / 1000.0 - exact) / sigma);
            assert_eq!((run.number("system.created"), run.number("stop.time")), (1000.0, 0.0));
        }
    }
    let moment = |power| scores.iter().map(|score: &f64| score.powi(power)).sum::<f64>() / 150.0;
    assert_eq!(scores.len(), 150);
    assert!(moment(1).abs() < 4.0 / 150_f64.sqrt(), "{}", moment(1));
    assert!((moment(2) - 1.0).abs() < 4.0 * (2.0 / 150_f64).sqrt(), "{}", moment(2));
}

#[test]
fn only_rmult_makes_a_run_repeat_the_last() {
    let deck = "GENERATE 900,800 | TERMINATE 1 | RMULT 7 | START 9 | CLEAR | START 9 | CLEAR | RMULT 7 | START 9";
    let clocks: Vec<_> = runs(deck, &[]).iter().map(|run| run.number("stop.time")).collect();
    assert!(clocks[0] == clocks[2] && clocks[0] != clocks[1], "{clocks:?}");
    assert_ne!(runs(deck, &["--seed", "2"])[0].number("stop.time"), run(deck).number("stop.time"));
}

#[test]
fn the_barber_shop_gives_the_answer_that_it_states() {
    let lost = |run: &Results| {
        let [away, done] =
            ["AWAY", "DONE"].map(|end| run.number(&format!("gpss.blocks.{end}.total")));
        away / (away + done)
    };
    let all = runs_of_text(model("barber-shop.gps"), &[]);
    assert!((0.17..0.23).contains(&lost(&all[0])) && (0.01..0.03).contains(&lost(&all[1])));
}
