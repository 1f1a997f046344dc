//! Runs the trials of an experiment on all cores, and keeps one number for each response of each.

use rayon::prelude::*;

use super::analysis;
use super::designs::{Point, number};
use super::file::{Design, Experiment, Streams};
use super::journal::{Journal, checksum};
use super::response::{self, Response};
use crate::deck::Problems;
use crate::engine::{Drawing, Seed, Watch};
use crate::experiment::replications::{replicate, take_length_from};
use crate::experiment::{SingleRun, Study};
use crate::model::{Input, Model};
use crate::results::{Estimated, PointResult, Reason};
use crate::stats::Replicates;

/// What is known of one point.
#[derive(Debug, Clone, Default)]
pub(super) struct Observed {
    /// The warm-up and duration of its trials, once a pilot has set them.
    length: Vec<f64>,
    /// By response and then by run. An antithetic pair is two runs.
    pub runs: Vec<Vec<f64>>,
    pub failure: Option<String>,
}

impl Observed {
    pub fn is_tried(&self) -> bool {
        self.failure.is_some() || !self.runs[0].is_empty()
    }
}

pub struct Trials<'a> {
    pub(super) experiment: &'a Experiment,
    /// One for each of the experiment's decks.
    inputs: Vec<Input>,
    pub(super) responses: Vec<Response>,
    pub(super) seed: u64,
    pub(super) observed: Vec<Observed>,
    /// The most that any point has.
    pub(super) replications: usize,
    /// Stands for the seed and every file that the trials depend on. Stored folders hold it, so
    /// the way that it is made must not change.
    pub fingerprint: u64,
    pub journal: Journal,
    /// For Schruben-Margolin streams, the points of the second block.
    is_mirrored: Vec<bool>,
}

impl<'a> Trials<'a> {
    /// Checks every point before any is run. A faulty deck comes back with its problems.
    pub fn new(
        experiment: &'a Experiment,
        inputs: Vec<Input>,
        seed: Option<u64>,
        problems: &mut Problems,
    ) -> Result<Self, Box<Input>> {
        let responses = experiment
            .responses
            .iter()
            .map(|(name, word)| Response {
                name: name.clone(),
                kind: Default::default(),
                word: word.clone(),
            })
            .collect();
        let observed = vec![
            Observed {
                runs: vec![Vec::new(); experiment.responses.len()],
                ..Observed::default()
            };
            experiment.points.len()
        ];
        let mut trials = Self {
            experiment,
            inputs,
            responses,
            seed: 0,
            observed,
            replications: 0,
            fingerprint: experiment.checksum,
            journal: Journal::default(),
            is_mirrored: analysis::second_block(experiment),
        };
        for point in &experiment.points {
            let (mut model, input) = trials.model(point)?;
            trials.seed = seed.or(experiment.seed).unwrap_or(model.run.seed);
            let tables = model
                .blocks
                .iter()
                .flat_map(|block| block.table("trace").into_iter().chain(block.table("windows")));
            let columns = tables.flat_map(|table| {
                table.columns.iter().map(|(_, values)| values).chain([&table.times])
            });
            let numbers = columns.flatten().map(f64::to_string).collect::<Vec<_>>().join(" ");
            let texts = input.sources.texts().collect::<Vec<_>>().join("\0");
            trials.fingerprint =
                checksum(&format!("{} {} {texts} {numbers}", trials.fingerprint, trials.seed));
            for response in &mut trials.responses {
                response.kind = problems
                    .accept_in(&response.word, response.prepare(&mut model))
                    .map(|(_, kind)| kind)
                    .unwrap_or_default();
            }
        }
        Ok(trials)
    }

    /// The trials to run, or 0 for a search, whose length is not known.
    pub fn planned(&self) -> usize {
        if self.experiment.design == Design::Size {
            return 0;
        }
        self.experiment.points.len() * self.experiment.replications * self.runs_in_a_replication()
    }

    pub(super) fn runs_in_a_replication(&self) -> usize {
        1 + usize::from(self.experiment.streams == Streams::Antithetic)
    }

    /// Models are built afresh for each stage, so that a large design needs little memory.
    fn model(&self, point: &Point) -> Result<(Model, Input), Box<Input>> {
        let has_decks = self.inputs.len() > 1;
        let deck = self
            .experiment
            .decks
            .iter()
            .position(|deck| has_decks && *deck == point[0])
            .unwrap_or(0);
        let mut input = self.inputs[deck].clone();
        self.experiment.set.iter().for_each(|setting| input.set(setting));
        let levels = self.experiment.factors.iter().zip(point).skip(has_decks.into());
        levels.for_each(|(factor, level)| input.set(&format!("{}={level}", factor.name)));
        let model = input.model();
        model
            .iter()
            .filter_map(Model::lack_of_an_end)
            .for_each(|problem| input.problems.add(problem));
        match model.filter(|_| input.problems.errors() == 0) {
            Some(model) => Ok((model, input)),
            None => Err(Box::new(input)),
        }
    }

    pub(super) fn extend(
        &mut self,
        points: std::ops::Range<usize>,
        replications: usize,
        tick: &(dyn Fn() + Sync),
    ) {
        let mut observed = std::mem::take(&mut self.observed);
        observed
            .par_iter_mut()
            .enumerate()
            .filter(|(index, observed)| points.contains(index) && observed.failure.is_none())
            .for_each(|(index, observed)| {
                observed.failure = self.run_point(index, observed, replications, tick).err();
            });
        (self.observed, self.replications) = (observed, replications.max(self.replications));
    }

    fn run_point(
        &self,
        index: usize,
        observed: &mut Observed,
        replications: usize,
        tick: &(dyn Fn() + Sync),
    ) -> Result<(), String> {
        let (mut model, _) = self
            .model(&self.experiment.points[index])
            .map_err(|_| "a file of its deck has changed")?;
        let prepared = self.responses.iter().map(|response| response.prepare(&mut model));
        let prepared =
            prepared.collect::<Result<Vec<_>, _>>().map_err(|error| error.to_string())?;
        if observed.length.is_empty() && model.endless_block().is_some() {
            observed.length =
                self.journal.recall_or((index + 1, 0), || pilot_length(&model, self.seed))?;
        }
        if let [warmup, duration] = observed.length[..] {
            (model.run.warmup, model.run.duration) = (warmup, duration);
        }
        let trial = |seed: Seed| {
            let results =
                replicate(&model, seed, Watch { trace: None, wants_picks: false }, &|| false)
                    .map_err(|error| error.to_string())?;
            tick();
            results.stop.reason.remedy().map_or(Ok(()), |_| Err(results.stop.detail.clone()))?;
            prepared
                .iter()
                .map(|(expression, _)| response::value(expression, &model, &results))
                .collect::<Result<Vec<_>, _>>()
                .map_err(|error| error.to_string())
        };
        let of_replication = |replication| {
            let runs = (1 + replication * self.runs_in_a_replication()..)
                .zip(self.seeds(index, replication));
            runs.map(|(run, seed)| self.journal.recall_or((index + 1, run), || trial(seed)))
                .collect::<Vec<_>>()
        };
        let done = observed.runs[0].len() / self.runs_in_a_replication();
        let outcomes: Vec<_> = (done..replications).into_par_iter().map(of_replication).collect();
        for (number, outcome) in (done + 1..).zip(outcomes) {
            for values in outcome {
                let values = values.map_err(|cause| format!("in replication {number}, {cause}"))?;
                observed.runs.iter_mut().zip(values).for_each(|(runs, value)| runs.push(value));
            }
        }
        Ok(())
    }

    /// The pilot has replication 0.
    fn seeds(&self, point: usize, replication: usize) -> impl Iterator<Item = Seed> {
        let own =
            if self.experiment.streams == Streams::Independent { (point as u64) << 32 } else { 0 };
        let drawings: &[_] = match self.experiment.streams {
            Streams::Independent | Streams::Common => &[Drawing::Quickest],
            Streams::Antithetic => &[Drawing::Inverted, Drawing::Mirrored],
            Streams::SchrubenMargolin if self.is_mirrored[point] => &[Drawing::Mirrored],
            Streams::SchrubenMargolin => &[Drawing::Inverted],
        };
        drawings.iter().map(move |&drawing| Seed {
            drawing,
            ..Seed::new(self.seed, own + 1 + replication as u64)
        })
    }

    /// One for each replication: a run's value, or the mean of a pair.
    pub(super) fn observations(&self, point: usize, response: usize) -> impl Iterator<Item = f64> {
        let size = self.runs_in_a_replication();
        self.observed[point].runs[response]
            .chunks(size)
            .map(move |runs| runs.iter().sum::<f64>() / size as f64)
    }

    /// A weighted sum of points, in each replication.
    pub(super) fn contrast(
        &self,
        weights: impl IntoIterator<Item = (usize, f64)>,
        response: usize,
    ) -> Replicates {
        let mut sums = vec![0.0; self.replications];
        for (point, weight) in weights {
            sums.truncate(self.observations(point, response).count());
            sums.iter_mut()
                .zip(self.observations(point, response))
                .for_each(|(sum, value)| *sum += weight * value);
        }
        sums.into_iter().collect()
    }

    pub(super) fn points(&self) -> Vec<PointResult> {
        let result = |(index, point): (usize, &Point)| {
            let settings = self
                .experiment
                .factors
                .iter()
                .map(|factor| factor.name.clone())
                .zip(point.iter().cloned());
            let value = |level: String| {
                number(&level).map_or_else(|| level.into(), serde_json::Value::from)
            };
            let failure = self.observed[index].failure.clone();
            let response = |(number, response): (usize, &Response)| {
                (
                    response.name.clone(),
                    Estimated::of(
                        &self.contrast([(index, 1.0)], number),
                        self.experiment.confidence,
                    ),
                )
            };
            PointResult {
                parameters: settings.clone().map(|(name, level)| (name, value(level))).collect(),
                settings: settings.collect(),
                responses: self
                    .responses
                    .iter()
                    .enumerate()
                    .filter(|_| failure.is_none())
                    .map(response)
                    .collect(),
                failure,
            }
        };
        self.experiment
            .points
            .iter()
            .enumerate()
            .filter(|&(index, _)| self.observed[index].is_tried())
            .map(result)
            .collect()
    }
}

/// The warm-up and the duration that a model with no end needs.
fn pilot_length(model: &Model, seed: u64) -> Result<Vec<f64>, String> {
    let mut pilot = SingleRun::new(model, seed);
    while !pilot.step(&|| false).map_err(|error| error.to_string())? {}
    let (results, mut timed) = (pilot.results(Reason::Interrupted), model.clone());
    take_length_from(&results, &mut timed)
        .then(|| vec![timed.run.warmup, timed.run.duration])
        .ok_or(results.stop.detail)
}
