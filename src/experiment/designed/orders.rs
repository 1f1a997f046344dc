//! Trials that are sent away to be run. Their statistics are worked out only when they are back.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::factors::Point;
use super::journal::Journal;
use super::run::Run;
use super::scenario::{Decks, RunLength, Scenario};
use crate::text::Objection;

/// Somewhere other than this process.
pub trait Site: Sync {
    /// Puts the outcome of each run in the journal.
    fn perform(&self, orders: Orders, journal: &Journal) -> Result<(), Objection>;
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Orders {
    pub version: String,
    pub seed: u64,
    /// The study's fingerprint, which heads the worker's journal.
    pub fingerprint: u64,
    pub points: Vec<Order>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Order {
    pub number: usize,
    pub levels: Point,
    /// It stands for this point's files alone, so that a worker notices any change.
    pub fingerprint: u64,
    /// A [`RunLength`] as it is stored.
    pub length: Vec<f64>,
    /// An antithetic pair is one of these, and so stays on one worker.
    pub replications: Vec<Vec<Run>>,
}

impl Orders {
    pub fn replications(&self) -> usize {
        self.points.iter().map(|order| order.replications.len()).sum()
    }

    fn with(&self, mut is_kept: impl FnMut(usize, &[Run]) -> bool) -> Self {
        let part = |order: &Order| {
            let kept = order.replications.iter().filter(|runs| is_kept(order.number, runs));
            let levels = order.levels.clone();
            let length = order.length.clone();
            Order { replications: kept.cloned().collect(), levels, length, ..*order }
        };
        let points = self.points.iter().map(part).filter(|order| !order.replications.is_empty());
        Self { points: points.collect(), version: self.version.clone(), ..*self }
    }

    pub fn still_open(&self, journal: &Journal) -> Self {
        self.with(|point, runs| runs.iter().any(|run| !journal.has((point, run.number))))
    }

    /// Replications are dealt in turn, so that each worker gets some of the slow points.
    pub fn share(&self, worker: usize, workers: usize) -> Self {
        let mut turns = (0..workers).cycle();
        self.with(|_, _| turns.next() == Some(worker))
    }

    /// Runs the trials as a worker, unless the program or a file has changed since the study began.
    pub fn carry_out(&self, decks: &Decks, journal: &Journal) -> Result<(), Objection> {
        if self.version != env!("CARGO_PKG_VERSION") {
            let version = &self.version;
            let cause =
                format!("the study was begun by dsds {version}, and this is another version");
            return Err(Objection::new(cause, "run the same command again"));
        }
        for order in &self.points {
            let checksum = decks.experiment.checksum;
            let is_same = |it: &Scenario| it.fingerprint(checksum, self.seed) == order.fingerprint;
            let mut scenario = decks.scenario(&order.levels).ok().filter(is_same).ok_or_else(|| {
                let cause =
                    "the experiment, a deck or a data file is not what it was when the study began";
                Objection::new(cause, "leave them unchanged, and on a disk that all nodes share")
            })?;
            scenario.set_length(RunLength::from_stored(&order.length));
            order.replications.par_iter().flatten().for_each(|run| {
                // The journal keeps the outcome, even a failure, and the study reads it there.
                let perform = || {
                    Some(match run.number {
                        0 => scenario.pilot(self.seed, &|| false),
                        _ => scenario.trial(*run, self.seed, &|| false),
                    })
                };
                journal.recall_or((order.number, run.number), perform);
            });
        }
        let Some(cause) = journal.trouble() else { return Ok(()) };
        Err(Objection::new(format!("a trial could not be kept: {cause}"), "make room on the disk"))
    }
}
