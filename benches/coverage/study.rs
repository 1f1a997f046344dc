//! Chooses the seeds for each case, and keeps the list of missed targets.

use itertools::Itertools;

use crate::cases::{Case, Tally};

const FIRST_SEEDS: u32 = 200;

/// A case that needs more events than this in a run is too dear for every seed.
const CHEAP_EVENTS: f64 = 1.5e6;

pub struct Study {
    most_seeds: u32,
    words: String,
    has_measured: bool,
    misses: Vec<String>,
}

impl Study {
    pub fn new(most_seeds: u32, words: String) -> Self {
        Self { most_seeds, words, has_measured: false, misses: Vec::new() }
    }

    pub fn chosen(&self, mut cases: Vec<Case>) -> Vec<Case> {
        cases.retain(|case| case.name.contains(&self.words));
        cases
    }

    pub fn every_seed(&self, case: &Case) -> Tally {
        case.tally(1..=self.most_seeds)
    }

    /// A dear case that misses a target gets every seed too, since 200 often miss one by chance.
    pub fn measure(&mut self, case: &Case) -> Tally {
        let first = FIRST_SEEDS.min(self.most_seeds);
        let mut tally = case.tally(1..=first);
        if tally.mean_events() <= CHEAP_EVENTS || !case.misses(&tally).is_empty() {
            tally.extend(case.tally(first + 1..=self.most_seeds));
        }
        for miss in case.misses(&tally) {
            let seeds = tally.wrong_seeds().take(5).join(", ");
            self.miss(case, &format!("{miss} (first wrong seeds: [{seeds}])"));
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
