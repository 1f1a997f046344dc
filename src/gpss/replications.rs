//! Repeats a whole deck with other random numbers, and puts an interval on each figure of each report.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::{Program, Session};
use crate::deck::Problem;
use crate::engine::Seed;
use crate::model::Model;
use crate::results::gpss::{Estimate, Figure, Replicated};
use crate::results::{HalfWidths, Results, Topic, Warning};
use crate::run::replications::{FEWEST_AUTOMATIC, next_look};
use crate::run::trust::USUAL_FRACTION;
use crate::run::{Count, MustPause};
use crate::stats::{Replicates, samples_needed};

/// `auto` gives up after so many runs, or so many block entries in all.
const MOST_AUTOMATIC: u64 = 10_000;
const MOST_EFFORT: u64 = 500_000_000;

/// One report of the deck, as the first replication gave it, and each figure's values in all.
struct Pool {
    first: Results,
    figures: IndexMap<[String; 3], (Figure, Replicates)>,
    warnings: IndexSet<String>,
}

impl Pool {
    fn add(&mut self, run: &Results, earlier: u64) {
        for figure in run.gpss.iter().flat_map(|entities| entities.figures()) {
            let value = figure.value;
            let key = [figure.table.to_owned(), figure.name.clone(), figure.key.clone()];
            self.figures.entry(key).or_insert((figure, Replicates::default())).1.add(value);
        }
        // An entity with a computed number is there only in the runs that used it.
        for (_, values) in self.figures.values_mut().filter(|(figure, _)| !figure.is_of_entries) {
            (values.tally.count()..=earlier).for_each(|_| values.add(0.0));
        }
        if self.warnings.is_empty() {
            self.warnings.extend(run.warnings.iter().map(ToString::to_string));
        }
    }

    /// The replications that its main figures need for the usual precision.
    fn required(&self, count: u64) -> u64 {
        let needed = |(_, values): &(Figure, Replicates)| {
            let spread = values.half_width(HalfWidths::CONFIDENCE)? * (count as f64).sqrt();
            samples_needed(spread, USUAL_FRACTION * values.mean().abs())
        };
        let main = self.figures.values().filter(|(figure, _)| figure.is_main);
        main.map(|it| needed(it).unwrap_or(u64::MAX)).max().unwrap_or(0)
    }

    fn results(mut self, count: u64) -> Results {
        let estimate = |(figure, values): (Figure, Replicates)| Estimate {
            table: figure.table.to_owned(),
            name: figure.name,
            figure: figure.key,
            mean: values.mean(),
            half_width: values.half_width(HalfWidths::CONFIDENCE),
            runs: values.tally.count(),
            is_main: figure.is_main,
        };
        let estimates = self.figures.into_values().map(estimate).collect();
        if let Some(entities) = &mut self.first.gpss {
            entities.replicated =
                Some(Replicated { count, confidence: HalfWidths::CONFIDENCE, estimates });
        }
        self.first.warnings = self.warnings.into_iter().map(Warning::from).collect();
        self.first
    }
}

pub struct Replications<'a> {
    model: &'a Model,
    program: Arc<Program>,
    seed: u64,
    wanted: Count,
    pools: Vec<Pool>,
    pub count: u64,
    pub next_look: u64,
    effort: u64,
    /// The runs are slow by the user's leave, and so none is taken to be endless.
    pub is_patient: bool,
}

impl<'a> Replications<'a> {
    pub fn new(model: &'a Model, program: Arc<Program>, seed: u64, wanted: Count) -> Self {
        let next_look = if let Count::Fixed(count) = wanted { count } else { FEWEST_AUTOMATIC };
        Self {
            model,
            program,
            seed,
            wanted,
            pools: Vec::new(),
            count: 0,
            next_look,
            effort: 0,
            is_patient: false,
        }
    }

    /// Makes a wave of runs, and says whether the study is finished. They are pooled in order of
    /// their number, so the answer does not depend on the number of threads.
    pub fn step(&mut self, must_stop: MustPause) -> Result<bool, Problem> {
        let wave = (4 * rayon::current_num_threads() as u64).min(self.next_look - self.count);
        let Self { model, seed, is_patient, .. } = *self;
        let program = &self.program;
        let run = |replication| {
            let mut session =
                Session::new(model, Arc::clone(program), Seed::new(seed, replication), None);
            session.patience = session.patience.filter(|_| !is_patient);
            let is_whole = session.finish(must_stop).map_err(|problem| Problem {
                cause: format!("in replication {}, {}", replication + 1, problem.cause),
                ..problem
            })?;
            Ok(is_whole.then(|| (session.effort(), session.reports)))
        };
        let runs: Vec<Result<_, Problem>> =
            (self.count..self.count + wave).into_par_iter().map(run).collect();
        for run in runs {
            let Some((effort, reports)) = run? else { return Ok(false) };
            self.effort += effort;
            self.add(&reports)?;
        }
        if self.count == self.next_look && self.wanted == Count::Automatic {
            let required = self.required();
            if required > self.count && self.effort < MOST_EFFORT {
                self.next_look = next_look(self.count, required).min(MOST_AUTOMATIC);
            }
        }
        Ok(self.count == self.next_look)
    }

    fn add(&mut self, reports: &[Results]) -> Result<(), Problem> {
        if self.count == 0 {
            let pool = |first: &Results| Pool {
                first: first.clone(),
                figures: IndexMap::new(),
                warnings: IndexSet::new(),
            };
            self.pools = reports.iter().map(pool).collect();
        } else if reports.len() != self.pools.len() {
            let cause = "chance decides how many reports this deck makes, so they cannot be pooled";
            return Err(Problem::unplaced(cause, "take the START out of its IF or DO"));
        }
        for (pool, report) in self.pools.iter_mut().zip(reports) {
            pool.add(report, self.count);
        }
        self.count += 1;
        Ok(())
    }

    fn required(&self) -> u64 {
        self.pools.iter().map(|pool| pool.required(self.count)).max().unwrap_or(0)
    }

    /// The reports, and whether they are all that was asked for.
    pub fn results(self) -> (Vec<Results>, bool) {
        let count = self.count;
        let shortfall = if count < self.next_look {
            Some(format!("The study is unfinished: it was stopped after {count} replications."))
        } else {
            let percent = 100.0 * USUAL_FRACTION;
            (self.wanted == Count::Automatic && self.required() > count).then(|| {
                format!("After {count} replications, not every utilization and mean is known to ±{percent}%.")
            })
        };
        let mut reports: Vec<_> = self.pools.into_iter().map(|pool| pool.results(count)).collect();
        for report in &mut reports {
            report.warnings.extend(
                shortfall.iter().map(|text| Warning::new(Topic::Unfinished, text.as_str())),
            );
        }
        (reports, shortfall.is_none())
    }
}
