//! Runs the trials of an experiment on all cores, and keeps what they found.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::coding;
use super::designs::Design;
use super::evidence::Evidence;
use super::factors::Point;
use super::file::{Experiment, FEWEST_REPLICATIONS, Streams};
use super::journal::{Journal, Outcome};
use super::orders::{Order, Orders, Site};
use super::run::Run;
use super::scenario::{Decks, RunLength};
use crate::compile::Input;
use crate::deck::Problems;
use crate::engine::Drawing;
use crate::model::Model;
use crate::results::{Findings, Quantity, TableRead};
use crate::run::MustPause;
use crate::text::Objection;

/// What is known of one point.
#[derive(Debug, Clone, Default)]
pub(super) struct Observed {
    pub levels: Point,
    /// Each series has streams of its own. Those after 0 confirm what a search has found.
    pub series: u64,
    /// The point is in the second block, where Schruben-Margolin streams are mirrored.
    is_mirrored: bool,
    /// The length of its trials, once a pilot has set it.
    length: Option<RunLength>,
    pub evidence: Evidence,
    pub failure: Option<String>,
    /// The first warning of any of its runs, and how many had one.
    warning: Option<(String, usize)>,
}

impl Observed {
    pub fn is_reported(&self) -> bool {
        self.series == 0 && (self.failure.is_some() || self.evidence.runs() > 0)
    }
}

/// All that a study has observed. It runs each trial once, however often a search asks for it.
pub struct Trials<'a> {
    pub(super) experiment: &'a Experiment,
    pub decks: Decks<'a>,
    /// What each response's values are.
    pub(super) kinds: IndexMap<String, Quantity>,
    pub seed: u64,
    pub(super) inputs: Vec<TableRead>,
    /// The doubts about the tables and attributes of its points.
    deck_warnings: IndexSet<String>,
    pub(super) observed: Vec<Observed>,
    /// The most that any reported point has.
    pub(super) replications: usize,
    /// It stands for the seed and every file that the trials depend on, if they are to be kept.
    pub fingerprint: u64,
    /// Whether every point pools its trials by message, and so needs their parts.
    pub needs_parts: bool,
    pub journal: Journal,
    pub site: Option<&'a dyn Site>,
    /// This is called after each trial, from any thread, to show progress.
    pub tick: &'a (dyn Fn() + Sync),
    /// The user wants what is done so far.
    pub must_stop: MustPause<'a>,
}

impl<'a> Trials<'a> {
    /// Checks every point before any is run. A faulty deck comes back with its problems.
    pub fn new(
        decks: Decks<'a>,
        seed: Option<u64>,
        is_kept: bool,
        problems: &mut Problems,
    ) -> Result<Self, Box<Input>> {
        let experiment = decks.experiment;
        let mut trials = Self {
            experiment,
            decks,
            kinds: IndexMap::new(),
            seed: 0,
            inputs: Vec::new(),
            deck_warnings: IndexSet::new(),
            observed: Vec::new(),
            replications: 0,
            fingerprint: experiment.checksum,
            needs_parts: true,
            journal: Journal::default(),
            site: None,
            tick: &|| {},
            must_stop: &|| false,
        };
        for (point, is_mirrored) in experiment.points.iter().zip(coding::second_block(experiment)) {
            let mut scenario = trials.decks.bare_scenario(point)?;
            trials.seed = seed.or(experiment.seed).unwrap_or(scenario.model.run.seed);
            trials.note_tables(&scenario.model);
            if is_kept {
                trials.fingerprint = scenario.fingerprint(trials.fingerprint, trials.seed);
            }
            for (index, (name, word)) in experiment.responses.iter().enumerate() {
                let kind = problems.accept_in(word, scenario.add_response(experiment, index));
                trials.kinds.insert(name.clone(), kind.unwrap_or_default());
            }
            trials.needs_parts &= !scenario.questions.calls.is_empty();
            trials.observed.push(Observed {
                levels: point.clone(),
                is_mirrored,
                ..Observed::default()
            });
        }
        Ok(trials)
    }

    fn note_tables(&mut self, model: &Model) {
        const MOST: usize = 20;
        for input in &model.inputs {
            if self.inputs.len() < 50 * MOST && !self.inputs.contains(input) {
                self.inputs.push(input.clone());
            }
        }
        self.deck_warnings
            .extend(model.warnings_for(model.run.duration).into_iter().map(String::from));
        self.deck_warnings.truncate(MOST);
    }

    /// The index of this point, which is added if it is new.
    pub(super) fn point(&mut self, levels: Point, series: u64) -> usize {
        let mut alike =
            self.observed.iter().enumerate().filter(|(_, known)| known.levels == levels);
        if let Some((index, _)) = alike.clone().find(|(_, known)| known.series == series) {
            return index;
        }
        let length = alike.next().and_then(|(_, known)| known.length);
        self.observed.push(Observed { levels, series, length, ..Observed::default() });
        self.observed.len() - 1
    }

    /// Whether no trial of the point has failed.
    pub(super) fn is_sound(&self, point: usize) -> bool {
        self.observed[point].failure.is_none()
    }

    pub(super) fn sound_points(&self) -> Vec<usize> {
        (0..self.observed.len()).filter(|&point| self.is_sound(point)).collect()
    }

    /// The number under which a point is reported.
    pub(super) fn number_of(&self, point: usize) -> usize {
        self.observed[..=point].iter().filter(|observed| observed.is_reported()).count()
    }

    /// The deck's warnings, and then those of the runs at the first few points that had any.
    pub fn warnings(&self, findings: &Findings) -> Vec<String> {
        let reported = (1..).zip(self.observed.iter().filter(|observed| observed.is_reported()));
        let of_runs = reported.clone().filter_map(|(number, observed)| {
            let (text, count) = observed.warning.as_ref()?;
            let runs = observed.evidence.runs();
            Some(format!("At point {number}, in {count} of {runs} runs: {text}"))
        });
        let of_tails = reported.filter(|(_, it)| it.failure.is_none()).filter_map(|(number, observed)| {
            let confidence = self.experiment.confidence;
            let mut names = self.kinds.keys().enumerate();
            let (_, name) = names.find(|&(it, _)| !observed.evidence.has_an_interval(it, confidence))?;
            Some(format!(
                "At point {number}, too few messages lie beyond the percentile in `{name}` for its \
                 interval to be trusted. Use more `replications`, or longer trials."
            ))
        });
        self.deck_warnings
            .iter()
            .cloned()
            .chain(of_runs.take(20))
            .chain(of_tails.take(20))
            .chain(self.caveats(!findings.is_conclusive()))
            .collect()
    }

    /// The trials to run, or 0 for a search, whose length is not known.
    pub fn planned(&self) -> usize {
        if matches!(self.experiment.design, Design::Size | Design::Optimize) {
            return 0;
        }
        self.experiment.points.len() * self.experiment.runs_of_a_point()
    }

    pub(super) fn done(&self, observed: &Observed) -> usize {
        observed.evidence.runs() / self.experiment.runs_in_a_replication()
    }

    /// Brings these points up to so many replications.
    pub(super) fn extend(
        &mut self,
        points: impl IntoIterator<Item = usize>,
        replications: usize,
    ) -> Result<(), Objection> {
        let is_short =
            |observed: &Observed| observed.failure.is_none() && self.done(observed) < replications;
        let short = points.into_iter().filter(|&point| is_short(&self.observed[point]));
        let points: Vec<_> = short.sorted().dedup().collect();
        if let Some(site) = self.site {
            self.send_out(site, &points, replications)?;
        }
        let mut observed = std::mem::take(&mut self.observed);
        observed.par_iter_mut().enumerate().for_each(|(index, observed)| {
            if points.binary_search(&index).is_ok() {
                observed.failure = self.run_point(index, observed, replications).err();
            }
        });
        self.observed = observed;
        if (self.must_stop)() {
            return Err(Objection::new("the study was stopped", "run it again"));
        } else if points.iter().any(|&point| self.observed[point].series == 0) {
            self.replications = self.replications.max(replications);
        }
        Ok(())
    }

    /// Fills the journal, so that the study then only recalls what it would have run. The pilots go
    /// first, since they set the length of the rest.
    fn send_out(&self, site: &dyn Site, points: &[usize], goal: usize) -> Result<(), Objection> {
        let order = |&index: &usize| {
            let observed = &self.observed[index];
            let scenario = self.decks.scenario(&observed.levels).ok()?;
            let needs_a_pilot = observed.length.is_none() && scenario.needs_a_pilot();
            Some(Order {
                number: index + 1,
                levels: observed.levels.clone(),
                fingerprint: scenario.fingerprint(self.experiment.checksum, self.seed),
                length: observed.length.map(RunLength::stored).unwrap_or_default(),
                replications: if needs_a_pilot { vec![vec![Run::PILOT]] } else { Vec::new() },
            })
        };
        let mut orders = Orders {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            seed: self.seed,
            fingerprint: self.fingerprint,
            points: points.iter().filter_map(order).collect(),
        };
        site.perform(orders.clone(), &self.journal)?;
        for mut order in std::mem::take(&mut orders.points) {
            match self.journal.peek((order.number, Run::PILOT.number)) {
                Some(Err(_)) => continue,
                Some(Ok(length)) => order.length = length.values,
                None => {}
            }
            let observed = &self.observed[order.number - 1];
            let missing = self.done(observed)..goal;
            order.replications =
                missing.map(|it| self.runs(order.number - 1, observed, it)).collect();
            orders.points.push(order);
        }
        site.perform(orders, &self.journal)
    }

    /// A run that the user has cut short gives nothing.
    fn unless_stopped(&self, run: impl FnOnce() -> Outcome) -> Option<Outcome> {
        (!(self.must_stop)()).then(run).filter(|_| !(self.must_stop)())
    }

    fn run_point(&self, index: usize, observed: &mut Observed, goal: usize) -> Result<(), String> {
        let mut scenario = self.decks.scenario(&observed.levels)?;
        if observed.length.is_none() && scenario.needs_a_pilot() {
            let pilot = (index + 1, Run::PILOT.number);
            let run = || self.unless_stopped(|| scenario.pilot(self.seed, self.must_stop));
            let Some(length) = self.journal.recall_or(pilot, run) else { return Ok(()) };
            observed.length = RunLength::from_stored(&length?.values);
        }
        scenario.set_length(observed.length);
        if observed.evidence.runs() == 0 {
            observed.evidence =
                Evidence::new(scenario.questions.clone(), self.experiment.runs_in_a_replication());
        }
        let trial = |run: Run| {
            let key = (index + 1, run.number);
            let perform = || self.unless_stopped(|| scenario.trial(run, self.seed, self.must_stop));
            let recall = || self.journal.recall_or(key, perform);
            let mut outcome = recall()?;
            // An outcome is recalled only once, so to ask again is to run it.
            if outcome.as_ref().is_ok_and(|it| !it.answers(&scenario.questions)) {
                outcome = recall()?;
            }
            (self.tick)();
            Some(outcome)
        };
        let done = self.done(observed);
        let of_replication =
            |number| self.runs(index, observed, number).into_iter().map(trial).collect();
        let outcomes: Vec<Option<Vec<_>>> =
            (done..goal).into_par_iter().map(of_replication).collect();
        let outcomes: Vec<_> = outcomes.into_iter().flatten().collect();
        if done + outcomes.len() < FEWEST_REPLICATIONS.min(goal) {
            return Ok(());
        }
        for (number, outcome) in (done + 1..).zip(outcomes) {
            for finding in outcome {
                let mut finding =
                    finding.map_err(|cause| format!("in replication {number}, {cause}"))?;
                if let Some(text) = finding.warning.take() {
                    observed.warning.get_or_insert((text, 0)).1 += 1;
                }
                observed.evidence.add(finding);
            }
        }
        observed.evidence.pool(self.kinds.keys().cloned())?;
        if self.experiment.aim.is_empty() {
            observed.evidence.close();
        }
        Ok(())
    }

    /// The runs of a replication, which counts from 0. The pilot has the streams before the first.
    fn runs(&self, point: usize, observed: &Observed, replication: usize) -> Vec<Run> {
        let own =
            if self.experiment.streams == Streams::Independent { (point as u64) << 32 } else { 0 };
        let first = (observed.series << 56) + own + 1;
        let drawings: &[_] = match self.experiment.streams {
            Streams::Independent | Streams::Common => &[Drawing::Quickest],
            Streams::Antithetic => &[Drawing::Inverted, Drawing::Mirrored],
            Streams::SchrubenMargolin if observed.is_mirrored => &[Drawing::Mirrored],
            Streams::SchrubenMargolin => &[Drawing::Inverted],
        };
        let run =
            |(number, &drawing)| Run { number, replication: first + replication as u64, drawing };
        (1 + replication * drawings.len()..).zip(drawings).map(run).collect()
    }
}
