//! Builds the model of a point and runs its trials. A worker on a cluster needs no more than this.

use super::factors::Point;
use super::file::Experiment;
use super::hazard::Hazard;
use super::journal::{FIRST_RUN, Finding, Outcome, checksum};
use super::part::Part;
use super::questions::{Questions, Response};
use super::run::Run;
use crate::compile::Input;
use crate::deck::{Problems, Word};
use crate::engine::Watch;
use crate::expr::{self, Expression};
use crate::gpss::{AnyInput, Assembled, Session, Term};
use crate::measure::call::{self, Call, Statistic};
use crate::measure::{Requirement, Share};
use crate::model::Model;
use crate::results::{Quantity, Reason};
use crate::run::replications::take_length_from;
use crate::run::trust::Outlook;
use crate::run::{MustPause, Simulation, SingleRun, Study, bundles};

/// An experiment with the decks that it names, as they were read.
pub struct Decks<'a> {
    pub experiment: &'a Experiment,
    pub inputs: Vec<AnyInput>,
}

/// The model at one point of a design, checked and ready for its trials.
pub(super) struct Scenario {
    pub model: Model,
    input: Input,
    responses: Vec<Expression>,
    /// A GPSS deck has a program, and responses in its own terms.
    gpss: Option<(Assembled, Vec<Term>)>,
    pub questions: Questions,
    /// The fewest runs that it will get.
    planned: usize,
}

/// What a pilot run finds for a model that would never end by itself, in seconds.
#[derive(Debug, Clone, Copy)]
pub(super) struct RunLength {
    warmup: f64,
    duration: f64,
}

/// Journals and orders store a length as a list of numbers, which is empty for none.
impl RunLength {
    pub fn from_stored(values: &[f64]) -> Option<Self> {
        let &[warmup, duration] = values else { return None };
        Some(Self { warmup, duration })
    }

    pub fn stored(self) -> Vec<f64> {
        vec![self.warmup, self.duration]
    }
}

impl Decks<'_> {
    /// A scenario is built afresh for each stage, so that a large design needs little memory.
    pub(super) fn bare_scenario(&self, point: &Point) -> Result<Scenario, Box<Input>> {
        // Where there are several decks, the first factor names the deck.
        let has_decks = self.inputs.len() > 1;
        let deck = self.experiment.decks.iter().position(|deck| has_decks && *deck == point[0]);
        let mut any = self.inputs[deck.unwrap_or(0)].clone();
        for setting in &self.experiment.set {
            any.input.set(setting);
        }
        for (factor, level) in self.experiment.factors.iter().zip(point).skip(has_decks.into()) {
            any.input.set(&format!("{}={level}", factor.name));
        }
        let (model, gpss) = if any.is_gpss() {
            any.program().map(|(model, assembled)| (model, (assembled, Vec::new()))).unzip()
        } else {
            (any.input.model_with_an_end(), None)
        };
        let mut input = any.input;
        if let Some(problem) = gpss.as_ref().and_then(|(it, _)| it.program.lack_of_an_end()) {
            input.problems.add(problem);
        }
        let Some(mut model) = model else { return Err(Box::new(input)) };
        Requirement::all_of(&mut model, &mut input.problems);
        let mut questions = Questions::default();
        for line in &model.run.require {
            if input.problems.errors() == 0 {
                input.problems.accept_in(line, questions.add_requirement(&line.text, &model));
            }
        }
        if input.problems.errors() > 0 {
            return Err(Box::new(input));
        }
        let planned = self.experiment.runs_of_a_point();
        Ok(Scenario { model, input, responses: Vec::new(), gpss, questions, planned })
    }

    /// The scenario with its responses, or else the reason why the point fails.
    pub(super) fn scenario(&self, point: &Point) -> Result<Scenario, String> {
        let mut scenario = self.bare_scenario(point).map_err(|input| {
            let first = input.problems.in_source_order().into_iter().find(|it| it.is_error);
            first.map(|error| error.cause.clone()).unwrap_or_default()
        })?;
        for index in 0..self.experiment.responses.len() {
            scenario.add_response(self.experiment, index).map_err(|error| error.to_string())?;
        }
        if scenario.gpss.is_none() {
            scenario.questions.note_tails(&scenario.model);
        }
        Ok(scenario)
    }
}

impl Scenario {
    /// Checks a response against the model, and says what its values are.
    pub fn add_response(
        &mut self,
        experiment: &Experiment,
        index: usize,
    ) -> Result<Quantity, expr::Error> {
        let text = &experiment.responses[index].1.text;
        if let Some((assembled, responses)) = &mut self.gpss {
            responses.push(assembled.response(text)?);
            let has_a_condition = text.contains(['<', '>', '=', '\'']);
            self.questions.responses.push(if has_a_condition {
                Response::Conditional
            } else {
                Response::PerTrial
            });
            return Ok(Quantity::default());
        }
        let expression = call::parse(text, &self.model)?;
        let kind = call::kind_of(&call::prepare(&expression, &mut self.model)?);
        let has_a_limit = experiment.aim.limits.iter().any(|limit| limit.response == index);
        self.questions.add_response(&expression, &self.model, has_a_limit)?;
        self.responses.push(expression);
        Ok(kind)
    }

    /// Adds the seed and every file that the trials depend on to a checksum. Stored folders hold
    /// the result, so the way that it is made must not change.
    pub fn fingerprint(&self, so_far: u64, seed: u64) -> u64 {
        let mut columns: Vec<&[f64]> = Vec::new();
        for block in &self.model.blocks {
            for table in block.table("trace").into_iter().chain(block.table("windows")) {
                columns.extend(table.fields.iter().map(|(_, values)| &values[..]));
                columns.push(&table.times);
            }
        }
        columns.extend(self.model.measured.iter().map(|values| &values[..]));
        let numbers = columns.concat().iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
        let texts = self.input.sources.texts().collect::<Vec<_>>().join("\0");
        checksum(&format!("{so_far} {seed} {texts} {numbers}"))
    }

    pub fn needs_a_pilot(&self) -> bool {
        self.gpss.is_none() && self.model.endless_block().is_some()
    }

    fn losses(&self) -> impl Iterator<Item = &Call> {
        let calls = self.questions.calls.iter();
        calls.filter(|call| matches!(call.statistic, Statistic::Loss | Statistic::Lost))
    }

    /// A store that is still filling has not begun to lose. Every share meets these requirements,
    /// so they hold a pilot open only until the blocks that they name are steady.
    fn steadiness(&self) -> Vec<Requirement> {
        let line = |call: &Call| Word::new(format!("loss({}) <= 1", call.block), 0..0);
        let mut model = self.model.clone();
        model.run.require = self.losses().map(line).collect();
        Requirement::all_of(&mut model, &mut Problems::default())
    }

    /// The warm-up and the duration that a model with no end needs.
    pub fn pilot(&self, seed: u64, must_stop: MustPause) -> Outcome {
        let steadiness = self.steadiness();
        let mut pilot = SingleRun::new(&self.model, seed).deciding(&steadiness);
        while !pilot.step(must_stop).map_err(|error| error.to_string())? && !must_stop() {}
        let results = pilot.results(Reason::Interrupted);
        let mut timed = self.model.clone();
        // It was held open by a store that filled for up to half of its time.
        if results.checks.look.is_some_and(|look| look > 0) {
            timed.run.warmup = timed.run.warmup.max(results.stop.time / 2.0);
        }
        if !take_length_from(&results, &mut timed) {
            return Err(results.stop.detail);
        }
        let is_filling =
            |call: &&Call| Share::of(call, &results).is_some_and(|it| it.bound.is_none());
        if let Some(call) = self.losses().find(is_filling) {
            return Err(format!(
                "a queue or a store behind `{call}` never became steady; give the deck a `duration`"
            ));
        }
        let length = RunLength { warmup: timed.run.warmup, duration: timed.run.duration };
        Ok(Finding { values: length.stored(), parts: Vec::new(), hazards: None, warning: None })
    }

    pub fn set_length(&mut self, length: Option<RunLength>) {
        if let Some(RunLength { warmup, duration }) = length {
            self.model.run.warmup = warmup;
            self.model.run.duration = duration;
        }
    }

    pub fn trial(&self, run: Run, seed: u64, must_stop: MustPause) -> Outcome {
        if let Some((assembled, responses)) = &self.gpss {
            let mut session =
                Session::new(&self.model, assembled.program.clone(), run.seed(seed), None);
            session.finish(must_stop).map_err(|problem| problem.cause)?;
            let values = responses.iter().map(|term| session.value(term).map_err(|it| it.cause));
            let values = values.collect::<Result<_, _>>()?;
            let warning =
                session.reports.last().and_then(|it| it.warnings.first()).map(ToString::to_string);
            let hazards = (run.number == FIRST_RUN).then(Vec::new);
            return Ok(Finding { values, parts: Vec::new(), hazards, warning });
        }
        let simulation = Simulation::terminating(&self.model, run.seed(seed), Watch::NOTHING);
        let mut results = simulation.finish(must_stop).map_err(|error| error.to_string())?;
        if results.stop.reason.remedy().is_some() {
            return Err(results.stop.detail);
        } else if run.number == FIRST_RUN {
            bundles::check(&self.model, run.seed(seed), &mut results, must_stop);
        }
        let mut values = Vec::new();
        for (expression, response) in self.responses.iter().zip(&self.questions.responses) {
            match call::evaluate(expression, &self.model, &mut |it| Ok(it.of(&results)?.value)) {
                Ok(value) => values.push(value.constant().unwrap_or_default()),
                // A day with no messages has no mean of its own, and all days together still do.
                Err(_) if matches!(response, Response::Pooled(_)) => values.push(f64::NAN),
                Err(error) => return Err(error.to_string()),
            }
        }
        let parts = self.questions.calls.iter().map(|call| Part::of(call, &results));
        let parts = parts.collect::<Result<_, _>>().map_err(|objection| objection.cause)?;
        let own = results.warnings.iter().filter(|warning| warning.topic.is_of_what_happened());
        let warning = own.map(ToString::to_string).reduce(|all, next| format!("{all} {next}"));
        let outlook = Outlook { model: &self.model, seed, planned: self.planned };
        let hazards = (run.number == FIRST_RUN)
            .then(|| Hazard::all(&outlook, &results, &self.questions, &self.responses));
        Ok(Finding { values, parts, hazards, warning })
    }
}
