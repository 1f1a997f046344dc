//! The steps before and after a study, which the command and the library share.

use super::{outline, provenance};
use crate::compile::Input;
use crate::measure::Requirement;
use crate::model::Model;
use crate::results::Results;

/// A model that is ready to run, and the requirements that its results must meet.
#[derive(Clone)]
pub struct Job {
    pub model: Model,
    pub requirements: Vec<Requirement>,
}

impl Job {
    /// Adds every problem that it finds to `input`. The job is sound only if none is an error.
    pub fn new(input: &mut Input) -> Option<Self> {
        let mut model = input.model()?;
        let requirements = Requirement::all_of(&mut model, &mut input.problems);
        Some(Self { model, requirements })
    }

    /// Adds the verdicts to a study's results, and all that is needed to draw and repeat them.
    pub fn conclude(&self, results: &mut Results, input: &Input) {
        results.checks.requirements =
            self.requirements.iter().map(|line| line.judge(results)).collect();
        results.diagram = Some(outline::of(&self.model));
        let mut provenance = provenance("run", &[input], &[], results.seed);
        if results.replications > 1 {
            let count = results.replications.to_string();
            provenance.command.extend(["--replications".to_owned(), count]);
        }
        results.provenance = Some(provenance);
    }
}
