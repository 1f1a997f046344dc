//! Chooses the seeds for each case, and keeps the list of missed targets.

use crate::cases::{Case, Tally};

const FIRST_SEEDS: u32 = 200;

/// Setting up a replication takes about as long as so many events.
const EVENTS_OF_A_REPLICATION: f64 = 3000.0;

pub struct Study {
    /// A case whose runs cost less than this gets every seed.
    pub cheap_events: f64,
    most_seeds: u32,
    words: String,
    has_measured: bool,
    misses: Vec<String>,
}

impl Study {
    pub fn new(most_seeds: u32, words: String) -> Self {
        Self { cheap_events: 0.0, most_seeds, words, has_measured: false, misses: Vec::new() }
    }

    pub fn chosen(&self, mut cases: Vec<Case>) -> Vec<Case> {
        cases.retain(|case| case.name.contains(&self.words));
        cases
    }

    /// A dear case that narrowly misses a target gets every seed too, since 200 often do so by chance.
    pub fn measure(&mut self, case: &Case) -> Tally {
        let first = FIRST_SEEDS.min(self.most_seeds);
        let mut tally = case.tally(1..=first);
        let cost = tally.mean_events() + EVENTS_OF_A_REPLICATION * tally.mean_replications();
        let is_in_doubt =
            !case.misses(&tally).is_empty() && tally.wrong() <= 2.0 * case.target.most_wrong;
        if cost < self.cheap_events || is_in_doubt {
            tally.extend(case.tally(first + 1..=self.most_seeds));
        }
        for miss in case.misses(&tally) {
            self.miss(case, &miss);
        }
        self.has_measured = true;
        tally
    }

    pub fn miss(&mut self, case: &Case, what: &str) {
        self.misses.push(format!("{}: {what}", case.name));
    }

    /// Prints what was missed, and tells whether all is well.
    pub fn conclude(&self) -> bool {
        if !self.has_measured {
            println!("\nNo case has `{}` in its name.", self.words);
            return false;
        }
        println!("\nTargets missed: {}", self.misses.len());
        for miss in &self.misses {
            println!("- {miss}");
        }
        self.misses.is_empty()
    }
}
