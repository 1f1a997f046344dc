//! Drives a study against the wall clock and the user, after Duersch and Schruben: spend a fifth
//! of the time, estimate the rest, and report the precision achieved if time runs out.
//!
//! The clock only ever pauses or cuts a study. One that finishes has the results that it would
//! have had with no limit.

use std::time::{Duration, Instant};

use super::dialogue::{self, Answer, shown};
use super::interrupt;
use super::output::note;
use super::progress::Progress;
use super::status::Fault;
use crate::report::units::{Unit, count};
use crate::results::{Reason, Results};
use crate::run::Study;

#[derive(clap::Args)]
pub struct Jobs {
    /// Threads for replications [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
}

impl Jobs {
    pub fn apply(&self) -> Result<(), Fault> {
        let Some(jobs) = self.jobs else { return Ok(()) };
        let threads = rayon::ThreadPoolBuilder::new().num_threads(jobs.into()).build_global();
        threads.map_err(|error| {
            let cause = format!("cannot start {jobs} threads: {error}");
            Fault::failure(cause, "give a smaller `--jobs`")
        })
    }
}

/// Runs a study until it is finished, its time is up, or the user stops it.
pub fn drive(
    study: &mut dyn Study,
    limit: Option<Duration>,
    is_interactive: bool,
) -> Result<Results, Fault> {
    let mut limit = limit.unwrap_or(Duration::MAX);
    let mut spent = Duration::ZERO;
    let mut pause = limit / 5;
    let cut = loop {
        let started = Instant::now();
        let is_finished = work(study, pause.saturating_sub(spent), limit.saturating_sub(spent))?;
        if is_finished || interrupt::is_requested() {
            // A finished study has a reason of its own, and ignores this one.
            break Reason::Interrupted;
        }
        spent += started.elapsed();
        let left = limit.saturating_sub(spent);
        if left.is_zero() && !is_interactive {
            break Reason::TimeLimit;
        }
        let needed = study.progress().and_then(|share| {
            Duration::try_from_secs_f64(spent.as_secs_f64() * (1.0 / share - 1.0)).ok()
        });
        tell_state(&study.results(Reason::TimeLimit), spent);
        let answer = if is_interactive {
            dialogue::ask_to_go_on(needed, left)
        } else {
            foretell(needed, left)
        };
        match answer {
            Answer::GoOn(stretch) => {
                pause = spent + stretch;
                limit = limit.max(spent + stretch);
            }
            Answer::Stop if left.is_zero() => break Reason::TimeLimit,
            Answer::Stop => break Reason::Interrupted,
        }
    };
    let results = study.results(cut);
    if is_interactive && !results.stop.reason.is_cut() {
        dialogue::show_intervals(&results);
        note("", &format!("Finished: {}.", results.stop.detail));
    }
    Ok(results)
}

/// Works for about `stretch` and at most `left`, and says whether the study is finished.
fn work(study: &mut dyn Study, stretch: Duration, left: Duration) -> Result<bool, Fault> {
    let started = Instant::now();
    let mut progress = Progress::new();
    loop {
        if study.step(&|| interrupt::is_requested() || started.elapsed() >= left)? {
            return Ok(true);
        } else if interrupt::is_requested() || started.elapsed() >= stretch {
            return Ok(false);
        }
        progress.update(|| match study.extent() {
            (_, Some(replications)) => {
                (study.progress(), format!("{} replications", count(replications)))
            }
            (time, None) => (study.progress(), format!("{} simulated", Unit::Time.show(time))),
        });
    }
}

fn tell_state(results: &Results, spent: Duration) {
    let messages = results.system.created;
    let rate = Unit::Frequency.show(messages as f64 / spent.as_secs_f64());
    note("", &format!("After {}: {} messages, at {rate}.", shown(spent), count(messages)));
    dialogue::show_intervals(results);
}

fn foretell(needed: Option<Duration>, left: Duration) -> Answer {
    let is_late = needed.is_some_and(|needed| needed > left);
    let ending = if is_late { ", so the limit will probably cut the run short" } else { "" };
    let forecast = dialogue::forecast(needed);
    note("", &format!("{forecast} {} of the limit is left{ending}.", shown(left)));
    Answer::GoOn(left)
}
