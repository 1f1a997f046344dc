//! Builds the model of a point and runs its trials. A worker on a cluster needs no more than this.

use super::designs::Point;
use super::file::Experiment;
use super::journal::{Outcome, checksum};
use crate::compile::Input;
use crate::engine::{Seed, Watch};
use crate::expr::{self, Expression};
use crate::measure::call;
use crate::model::Model;
use crate::results::{Quantity, Reason};
use crate::run::replications::{replicate, take_length_from};
use crate::run::{SingleRun, Study};

pub struct Bench<'a> {
    pub experiment: &'a Experiment,
    /// One for each of the experiment's decks.
    pub inputs: Vec<Input>,
}

pub(super) struct Rig {
    pub model: Model,
    input: Input,
    responses: Vec<Expression>,
}

impl Bench<'_> {
    /// It is built afresh for each stage, so that a large design needs little memory.
    pub(super) fn bare_rig(&self, point: &Point) -> Result<Rig, Box<Input>> {
        let has_decks = self.inputs.len() > 1;
        let deck = self.experiment.decks.iter().position(|deck| has_decks && *deck == point[0]);
        let mut input = self.inputs[deck.unwrap_or(0)].clone();
        self.experiment.set.iter().for_each(|setting| input.set(setting));
        let levels = self.experiment.factors.iter().zip(point).skip(has_decks.into());
        levels.for_each(|(factor, level)| input.set(&format!("{}={level}", factor.name)));
        let model = input.model();
        model.iter().filter_map(Model::lack_of_an_end).for_each(|end| input.problems.add(end));
        match model.filter(|_| input.problems.errors() == 0) {
            Some(model) => Ok(Rig { model, input, responses: Vec::new() }),
            None => Err(Box::new(input)),
        }
    }

    /// With its responses, or else the reason why the point fails.
    pub(super) fn rig(&self, point: &Point) -> Result<Rig, String> {
        let mut rig = self.bare_rig(point).map_err(|input| {
            let mut errors = input.problems.in_source_order().into_iter();
            errors
                .find(|problem| problem.is_error)
                .map(|error| error.cause.clone())
                .unwrap_or_default()
        })?;
        for (_, word) in &self.experiment.responses {
            rig.add_response(&word.text).map_err(|error| error.to_string())?;
        }
        Ok(rig)
    }
}

impl Rig {
    /// Checks it against the model, and says what its values are.
    pub fn add_response(&mut self, text: &str) -> Result<Quantity, expr::Error> {
        let expression = call::parse(text, &self.model)?;
        let kind = call::kind_of(&call::prepare(&expression, &mut self.model)?);
        self.responses.push(expression);
        Ok(kind)
    }

    /// Adds the seed and every file that the trials depend on to a checksum. Stored folders hold
    /// the result, so the way that it is made must not change.
    pub fn fingerprint(&self, so_far: u64, seed: u64) -> u64 {
        let blocks = self.model.blocks.iter();
        let tables =
            blocks.flat_map(|block| block.table("trace").into_iter().chain(block.table("windows")));
        let columns = tables
            .flat_map(|table| {
                table.fields.iter().map(|(_, values)| &values[..]).chain([&table.times[..]])
            })
            .chain(self.model.measured.iter().map(|values| &values[..]));
        let numbers = columns.flatten().map(f64::to_string).collect::<Vec<_>>().join(" ");
        let texts = self.input.sources.texts().collect::<Vec<_>>().join("\0");
        checksum(&format!("{so_far} {seed} {texts} {numbers}"))
    }

    pub fn needs_a_pilot(&self) -> bool {
        self.model.endless_block().is_some()
    }

    /// The warm-up and the duration that a model with no end needs.
    pub fn pilot(&self, seed: u64) -> Outcome {
        let mut pilot = SingleRun::new(&self.model, seed);
        while !pilot.step(&|| false).map_err(|error| error.to_string())? {}
        let (results, mut timed) = (pilot.results(Reason::Interrupted), self.model.clone());
        let has_length = take_length_from(&results, &mut timed);
        has_length.then(|| vec![timed.run.warmup, timed.run.duration]).ok_or(results.stop.detail)
    }

    /// `length` is what a pilot gave, or empty.
    pub fn set_length(&mut self, length: &[f64]) {
        if let [warmup, duration] = *length {
            (self.model.run.warmup, self.model.run.duration) = (warmup, duration);
        }
    }

    pub fn trial(&self, seed: Seed) -> Outcome {
        let watch = Watch { trace: None, splits_transit: false };
        let results =
            replicate(&self.model, seed, watch, &|| false).map_err(|error| error.to_string())?;
        if results.stop.reason.remedy().is_some() {
            return Err(results.stop.detail);
        }
        let value = |response| {
            let value =
                call::evaluate(response, &self.model, &mut |call| Ok(call.of(&results)?.value));
            value
                .map(|value| value.constant().unwrap_or_default())
                .map_err(|error| error.to_string())
        };
        self.responses.iter().map(value).collect()
    }
}
