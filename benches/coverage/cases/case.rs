//! A question that is put to dsds with many seeds, and the targets for its answers.

use std::fmt;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::job::Job;
use super::tally::{Tally, Trial};
use super::truth::Truth;

/// The samples are counted in multiples of the ideal.
const MOST_SAMPLES: f64 = 1.2;

/// No run stops before so many samples, so a smaller ideal sets no target.
const LEAST_RUN: f64 = 8192.0;

#[derive(Clone, Copy)]
pub struct Target {
    pub least_covered: f64,
    pub most_wrong: f64,
    pub least_answered: f64,
}

impl Target {
    pub const HONEST: Self = Self { least_covered: 0.0, most_wrong: 0.07, least_answered: 0.9 };
    pub const COVER: Self = Self { least_covered: 0.93, ..Self::HONEST };
    /// Every decision here is asked for with a confidence of 95%.
    pub const RISK: Self = Self { most_wrong: 0.05, ..Self::HONEST };
}

pub struct Question {
    pub job: Job,
    pub truth: Truth,
}

impl fmt::Display for Question {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}\n# The truth: {:?}", self.job, self.truth)
    }
}

pub struct Case {
    pub name: String,
    pub target: Target,
    /// The samples that the precision would need if the variance were known beforehand.
    pub ideal: Option<f64>,
    question: Box<dyn Fn(u32) -> Question + Sync>,
}

impl Case {
    pub fn new(name: &str, job: Job, truth: Truth) -> Self {
        Self::by_seed(name, move |seed| Question { job: job.seeded(seed), truth })
    }

    pub fn by_seed(name: &str, question: impl Fn(u32) -> Question + Sync + 'static) -> Self {
        let question = Box::new(question);
        Self { name: name.to_owned(), target: Target::HONEST, ideal: None, question }
    }

    pub fn held_to(self, target: Target) -> Self {
        Self { target, ..self }
    }

    /// For a question that has no answer, or none within the run that it allows.
    pub fn may_refuse(mut self) -> Self {
        self.target.least_answered = 0.0;
        self
    }

    pub fn question(&self, seed: u32) -> Question {
        (self.question)(seed)
    }

    pub fn tally(&self, seeds: RangeInclusive<u32>) -> Tally {
        let trial = |seed| {
            let question = self.question(seed);
            Trial::new(seed, &question.job.call(), question.truth)
        };
        Tally(seeds.into_par_iter().map(trial).collect())
    }

    /// A few words on each target that the tally misses.
    pub fn misses(&self, tally: &Tally) -> Vec<String> {
        let mut misses = Vec::new();
        if tally.covered() < self.target.least_covered {
            misses.push(format!("{:.1}% hold the truth", 100.0 * tally.covered()));
        }
        if tally.wrong() > self.target.most_wrong {
            misses.push(format!("{:.1}% are wrong", 100.0 * tally.wrong()));
        }
        if tally.answered() < self.target.least_answered {
            misses.push(format!("{:.1}% give an answer", 100.0 * tally.answered()));
        }
        if let Some(ideal) = self.ideal
            && ideal >= LEAST_RUN
            && tally.mean_samples() > MOST_SAMPLES * ideal
        {
            misses.push(format!("{:.2} times the ideal samples", tally.mean_samples() / ideal));
        }
        misses
    }
}
