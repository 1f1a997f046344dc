//! Drives a study against the wall clock and the user, after Duersch and Schruben: spend a fifth
//! of the time, estimate the rest, and report the precision achieved if time runs out.
//!
//! The clock only ever pauses or cuts a study. One that finishes has the results that it would
//! have had with no limit.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::dialogue::{self, Answer};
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
            Fault::failure(
                format!("cannot start {jobs} threads: {error}"),
                "give a smaller `--jobs`",
            )
        })
    }
}

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The first Ctrl-C asks for the results so far, and a second one ends the program.
pub fn catch_interrupts() {
    // Without the handler, Ctrl-C just ends the program.
    let _ = ctrlc::set_handler(|| {
        if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
}

pub fn forget_interrupt() {
    IS_INTERRUPTED.store(false, Ordering::Relaxed);
}

pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::Relaxed)
}

pub fn drive(
    study: &mut dyn Study,
    limit: Option<Duration>,
    is_interactive: bool,
) -> Result<Results, Fault> {
    let mut limit = limit.unwrap_or(Duration::MAX);
    let (mut spent, mut pause) = (Duration::ZERO, limit / 5);
    let cut = loop {
        let started = Instant::now();
        if work(study, pause.saturating_sub(spent), limit.saturating_sub(spent))?
            || is_interrupted()
        {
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
            Answer::GoOn(stretch) => (pause, limit) = (spent + stretch, limit.max(spent + stretch)),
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
    let (started, mut progress) = (Instant::now(), Progress::new());
    loop {
        if study.step(&|| is_interrupted() || started.elapsed() >= left)? {
            return Ok(true);
        } else if is_interrupted() || started.elapsed() >= stretch {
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
    let (seconds, messages) = (spent.as_secs_f64(), results.system.created);
    let rate = Unit::Frequency.show(messages as f64 / seconds);
    note(
        "",
        &format!("After {}: {} messages, at {rate}.", Unit::Time.show(seconds), count(messages)),
    );
    dialogue::show_intervals(results);
}

fn foretell(needed: Option<Duration>, left: Duration) -> Answer {
    let ending = if needed.is_some_and(|needed| needed > left) {
        ", so the limit will probably cut the run short"
    } else {
        ""
    };
    note(
        "",
        &format!(
            "{} {} of the limit is left{ending}.",
            dialogue::forecast(needed),
            Unit::Time.show(left.as_secs_f64())
        ),
    );
    Answer::GoOn(left)
}
