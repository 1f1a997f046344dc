//! The shares and means over the seeds of one case.

use super::job::Ended;
use super::truth::{Judgement, Truth, measure};

pub struct Trial {
    seed: u32,
    judgement: Judgement,
    samples: f64,
    events: f64,
}

impl Trial {
    pub fn new(seed: u32, ended: &Ended, truth: Truth) -> Self {
        Self {
            seed,
            judgement: truth.judge(ended),
            samples: measure(&ended.results)["samples"].as_f64().unwrap_or(0.0),
            events: ended.results["stop"]["events"].as_f64().unwrap_or(0.0),
        }
    }

    fn is_answered(&self) -> bool {
        self.judgement.is_settled && self.judgement.is_right.is_some()
    }

    fn is_wrong(&self) -> bool {
        self.judgement.is_settled && self.judgement.is_right == Some(false)
    }
}

pub struct Tally(pub Vec<Trial>);

impl Tally {
    pub fn extend(&mut self, more: Self) {
        self.0.extend(more.0);
    }

    pub fn runs(&self) -> usize {
        self.0.len()
    }

    /// The share whose interval holds the truth. A run that gives none counts as a miss.
    pub fn covered(&self) -> f64 {
        self.mean(|trial| f64::from(trial.judgement.is_right == Some(true)))
    }

    /// The share that gives an interval or a verdict, with a status that calls it settled.
    pub fn answered(&self) -> f64 {
        self.mean(|trial| f64::from(trial.is_answered()))
    }

    /// The share of all runs that gives a wrong answer of that kind. A warning is no excuse.
    pub fn wrong(&self) -> f64 {
        self.mean(|trial| f64::from(trial.is_wrong()))
    }

    pub fn wrong_seeds(&self) -> impl Iterator<Item = u32> {
        self.0.iter().filter(|trial| trial.is_wrong()).map(|trial| trial.seed)
    }

    pub fn mean_samples(&self) -> f64 {
        self.mean(|trial| trial.samples)
    }

    pub fn mean_events(&self) -> f64 {
        self.mean(|trial| trial.events)
    }

    fn mean(&self, of: impl Fn(&Trial) -> f64) -> f64 {
        self.0.iter().map(of).sum::<f64>() / self.runs() as f64
    }
}
