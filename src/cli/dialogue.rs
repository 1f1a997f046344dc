//! The questions of `--interactive`. They go to standard error, and answers come from standard input.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::output::{note, to_stderr};
use super::{interrupt, values};
use crate::expr;
use crate::report::units::{Unit, count, significant};
use crate::results::Results;

pub struct Opening {
    pub limit: Duration,
    pub is_terminating: bool,
    /// There is none if the deck's own precision stands.
    pub fraction: Option<f64>,
}

pub enum Answer {
    GoOn(Duration),
    Stop,
}

/// An empty answer keeps what the command or the deck says. With no answer there is no opening.
pub fn open(limit: Option<Duration>, is_terminating: bool) -> Option<Opening> {
    let usual = limit.unwrap_or(Duration::from_secs(60));
    let question =
        format!("Longest acceptable run time, in minutes or with a unit [{}]: ", shown(usual));
    let limit = ask(&question, |text| match text {
        "" => Ok(usual),
        _ => values::time_limit(&in_minutes(text)),
    })?;
    let question =
        format!("Steady state (1) or terminating (2)? [{}]: ", 1 + u8::from(is_terminating));
    let advice = "answer 1 for the long run, or 2 for a period that has a set start and end";
    let is_terminating = ask(&question, |text| match text.chars().next() {
        None => Ok(is_terminating),
        Some('1' | 's') if text.len() == 1 || text.starts_with("st") => Ok(false),
        Some('2' | 't') if text.len() == 1 || text.starts_with("te") => Ok(true),
        _ => Err(advice.to_owned()),
    })?;
    let question = "Relative accuracy, such as 0.05 or 5% [as in the deck]: ";
    let fraction = ask(question, |text| match values::of_thruot("fraction")(text) {
        _ if text.is_empty() => Ok(None),
        Ok(..=0.0) => Err("give more than 0".to_owned()),
        fraction => fraction.map(Some),
    })?;
    Some(Opening { limit, is_terminating, fraction })
}

pub fn show_intervals(results: &Results) {
    for (name, measure) in &results.measures {
        let Some(figure) = measure.target() else {
            note("  ", &format!("{name}: no samples yet"));
            continue;
        };
        let confidence = significant(100.0 * measure.confidence, 6);
        let figure = Unit::Time.show_figure(figure);
        let samples = count(measure.samples);
        let mut line = format!("{name}: {confidence}% interval {figure} from {samples} samples");
        if results.replications <= 1 {
            line += &format!(", truncation point {}", count(measure.discarded));
        }
        note("  ", &line);
    }
}

pub fn forecast(needed: Option<Duration>) -> String {
    needed.map_or("The time still needed is not known.".to_owned(), |needed| {
        format!("The rest will take about {}.", shown(needed))
    })
}

pub fn ask_to_go_on(needed: Option<Duration>, left: Duration) -> Answer {
    /// A stretch shorter than this is not worth a question.
    const LEAST: Duration = Duration::from_millis(200);
    let time = |question: &str| {
        let answer = ask(question, |text| match text {
            "" | "n" | "no" => Ok(Duration::ZERO),
            _ => values::wall_time(&in_minutes(text)),
        });
        answer.filter(|time| !time.is_zero()).map_or(Answer::Stop, Answer::GoOn)
    };
    let agrees = |question: &str| {
        ask(question, |text| match text {
            "y" | "yes" => Ok(true),
            "n" | "no" => Ok(false),
            _ => Err("answer y or n".to_owned()),
        })
    };
    note("", &forecast(needed));
    if left.is_zero() {
        let question =
            "The time limit is reached without the accuracy asked for. Extend it? (y/n): ";
        return match agrees(question) {
            Some(true) => time("Extra time, in minutes or with a unit (0 to stop): "),
            _ => Answer::Stop,
        };
    }
    // A little over the estimate, since the rule looks only now and then.
    let stretch =
        needed.map_or(left, |needed| needed.saturating_add(needed / 5).max(LEAST).min(left));
    match agrees(&format!("Run for up to {} more. Is that ok? (y/n): ", shown(stretch))) {
        Some(true) => Answer::GoOn(stretch),
        Some(false) => time("Acceptable run time, in minutes or with a unit (0 to stop): "),
        None => Answer::Stop,
    }
}

pub fn shown(time: Duration) -> String {
    Unit::Time.show(time.as_secs_f64())
}

fn in_minutes(text: &str) -> String {
    if expr::is_number(text) { format!("{text} min") } else { text.to_owned() }
}

/// Asks until the answer can be read. There is none at the end of the input, or on Ctrl-C.
fn ask<T>(question: &str, read: impl Fn(&str) -> Result<T, String>) -> Option<T> {
    loop {
        to_stderr(question);
        let Some(line) = read_line() else {
            to_stderr("\n");
            return None;
        };
        match read(&line.trim().to_lowercase()) {
            Ok(answer) => return Some(answer),
            Err(advice) => note("  ", &advice),
        }
    }
}

/// Reads on a thread of its own, since Ctrl-C does not end a read.
fn read_line() -> Option<String> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(std::io::stdin().lines().next()));
    while !interrupt::is_requested() {
        match receiver.recv_timeout(Duration::from_millis(50)) {
            Err(RecvTimeoutError::Timeout) => {}
            line => return line.ok()??.ok(),
        }
    }
    None
}
