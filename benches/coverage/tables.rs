//! The parts of the study, each of which prints one Markdown table.

use std::time::Instant;

use clap::ValueEnum;

use crate::cases::{Case, Tally, decisions, hard, harmless, plain, random, series};
use crate::study::Study;

#[derive(Clone, Copy, ValueEnum)]
pub enum Part {
    /// Steady-state means of light-tailed queues, by each rule
    Means,
    /// Other figures of M/M/1
    Figures,
    /// Rare outcomes, heavy tails, two regimes, replications, short runs and time of day
    Hard,
    /// Outcomes that cannot matter
    Harmless,
    /// Random networks, whose truth `dsds solve` gives
    Random,
    /// Requirements, sizing and comparing
    Decisions,
    /// Series with drift and trends
    Analyze,
}

impl Part {
    pub fn cases(self) -> Vec<Case> {
        match self {
            Self::Means => plain::means("batched"),
            Self::Figures => plain::figures(),
            Self::Hard => hard::cases(),
            Self::Harmless => harmless::cases(),
            Self::Random => random::cases(),
            Self::Decisions => decisions::cases(),
            Self::Analyze => series::cases(),
        }
    }

    pub fn print(self, study: &mut Study) {
        let cases = study.chosen(self.cases());
        if cases.is_empty() {
            return;
        }
        let start = Instant::now();
        match self {
            Self::Means => means(study, &cases),
            Self::Figures => figures(study, &cases),
            Self::Hard => answers(study, &cases, "hard model", true),
            Self::Harmless => lengths(study, &cases),
            Self::Random => answers(study, &cases, "random models, one for each seed", true),
            Self::Decisions => answers(study, &cases, "decision", false),
            Self::Analyze => answers(study, &cases, "series", false),
        }
        eprintln!("This part took {:.0} s.", start.elapsed().as_secs_f64());
    }
}

fn heading(subject: &str, columns: &[&str]) {
    println!("\n| {subject} | {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len()));
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

fn cover_and_samples(tally: &Tally) -> String {
    format!("{} | {:.0}", percent(tally.covered()), tally.mean_samples())
}

fn wrong_and_answered(case: &Case, tally: &Tally) -> String {
    let remark = if case.target.least_answered > 0.0 { "" } else { " (none due)" };
    let answered = percent(tally.answered());
    format!("{} | {} | {} | {answered}{remark}", case.name, tally.runs(), percent(tally.wrong()))
}

fn means(study: &mut Study, cases: &[Case]) {
    heading(
        "model",
        &["`batched`", "samples", "× ideal", "`sts`", "samples", "`classic`", "samples"],
    );
    let published = ["sts", "classic"].map(|rule| study.chosen(plain::means(rule)));
    for (index, case) in cases.iter().enumerate() {
        let batched = study.measure(case);
        let cost = case.ideal.map(|ideal| format!("{:.2}", batched.mean_samples() / ideal));
        let others =
            published.each_ref().map(|it| cover_and_samples(&study.every_seed(&it[index])));
        let cells = [cover_and_samples(&batched), cost.unwrap_or_default(), others.join(" | ")];
        println!("| {} | {} |", case.name, cells.join(" | "));
    }
}

fn figures(study: &mut Study, cases: &[Case]) {
    heading("figure, M/M/1 at load 0.8", &["coverage", "samples"]);
    for case in cases {
        println!("| {} | {} |", case.name, cover_and_samples(&study.measure(case)));
    }
}

fn answers(study: &mut Study, cases: &[Case], subject: &str, has_events: bool) {
    let columns = ["seeds", "wrong", "answered", "events"];
    heading(subject, &columns[..if has_events { 4 } else { 3 }]);
    for case in cases {
        let tally = study.measure(case);
        let events = has_events.then(|| format!(" {:.0} |", tally.mean_events()));
        println!("| {} |{}", wrong_and_answered(case, &tally), events.unwrap_or_default());
    }
}

fn lengths(study: &mut Study, cases: &[Case]) {
    heading("outcome that cannot matter", &["seeds", "wrong", "answered", "× samples without it"]);
    let without = study.every_seed(&harmless::without()).mean_samples();
    for case in cases {
        let tally = study.measure(case);
        let length = tally.mean_samples() / without;
        if length > harmless::MOST_LENGTH {
            study.miss(case, &format!("the run is {length:.2} times as long"));
        }
        println!("| {} | {length:.2} |", wrong_and_answered(case, &tally));
    }
}
