//! What another Rust program may use: read a deck, run it, and read its measures.

use std::fmt;
use std::path::Path;

use crate::compile::Input;
use crate::gpss::AnyInput;
use crate::measure::call::{self, Call};
use crate::model;
use crate::report::{self, Format, Selection, problems};
use crate::results::{self, Reason};
use crate::run::{Job, SingleRun, Study};

/// A deck that has been checked, and is ready to run.
#[derive(Clone)]
pub struct Model {
    /// The input as it was before its model was built, since that adds to its problems.
    input: Input,
    job: Job,
}

/// What one run found.
#[derive(Clone)]
pub struct Results {
    model: model::Model,
    results: results::Results,
    warnings: Vec<String>,
}

/// A measure of a run, in seconds, bits or fractions of 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// What the run saw.
    pub value: f64,
    /// The half-width of its confidence interval, or `None` where the run gives none that can be believed.
    pub half_width: Option<f64>,
}

/// A fault in a deck or in a run. Its text names the place, the cause and the fix.
#[derive(Clone, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Model {
    /// Reads a deck in TOML or NAMELIST. Any files that it names are found from the working folder.
    pub fn parse(deck: &str) -> Result<Self, Error> {
        Self::build(AnyInput::read(Path::new("deck"), deck.as_bytes()).without_gpss())
    }

    /// Reads a deck from a file. Any files that it names are found from that file's folder.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = std::fs::read(path)
            .map_err(|error| Error(format!("cannot read {}: {error}", path.display())))?;
        Self::build(AnyInput::read(path, &bytes).without_gpss())
    }

    /// The same model with a parameter, a `block.parameter` or a run setting such as `seed`
    /// changed, as `--set` does it.
    pub fn with(&self, name: &str, value: impl fmt::Display) -> Result<Self, Error> {
        let mut input = self.input.clone();
        input.set(&format!("{name}={value}"));
        Self::build(input)
    }

    fn build(input: Input) -> Result<Self, Error> {
        let mut checked = input.clone();
        match Job::new(&mut checked).filter(|_| checked.problems.errors() == 0) {
            Some(job) => Ok(Self { input, job }),
            None => Err(Error::in_deck(&checked)),
        }
    }

    /// Simulates on this thread, until the precision is met or the deck's `duration` is over.
    pub fn run(&self) -> Result<Results, Error> {
        let model = &self.job.model;
        if let Some(problem) = model.lack_of_an_end() {
            let mut input = self.input.clone();
            input.problems.add(problem);
            return Err(Error::in_deck(&input));
        }
        let mut run = SingleRun::new(model, model.run.seed).deciding(&self.job.requirements);
        while !run.step(&|| false).map_err(|error| Error(format!("{error}; {}", error.fix)))? {}
        let mut results = run.results(Reason::Interrupted);
        self.job.conclude(&mut results, &self.input);
        let warnings = results.warnings.iter().map(ToString::to_string).collect();
        Ok(Results { model: model.clone(), results, warnings })
    }
}

impl Results {
    /// One measure, such as `mean(response)`, `percentile(response, 0.99)` or `ut(server)`.
    ///
    /// A run keeps the percentiles 0.5, 0.95 and 0.99, and any that the deck names.
    pub fn measure(&self, measure: &str) -> Result<Estimate, Error> {
        let refuse = |cause: &str, fix: &str| Error(format!("`{measure}`: {cause}; {fix}"));
        let of_expression = |error| match error {
            crate::expr::Error::Invalid { cause, fix, .. } => refuse(&cause, &fix),
            other => Error(other.to_string()),
        };
        let expression = call::parse(measure, &self.model).map_err(of_expression)?;
        let mut found = None;
        let mut read = |call: &Call| {
            call.check(&self.model)?;
            Ok(found.insert(call.of(&self.results)?).value)
        };
        call::evaluate(&expression, &self.model, &mut read).map_err(of_expression)?;
        let reading = found.filter(|_| expression.as_measure().is_some());
        let estimate = reading.map(|it| Estimate { value: it.value, half_width: it.half_width });
        estimate.ok_or_else(|| refuse("this is not one measure", "write it as `mean(response)`"))
    }

    /// What to know before believing the figures: a precision not reached, an overload.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Every figure, as `dsds run --format json` gives them.
    pub fn to_json(&self) -> String {
        report::render(&self.results, Format::Json, &Selection::AsInDeck)
    }
}

/// The text report.
impl fmt::Display for Results {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&report::render(&self.results, Format::Text, &Selection::AsInDeck))
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Results").field("stop", &self.results.stop.detail).finish_non_exhaustive()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Model").field("title", &self.job.model.title).finish_non_exhaustive()
    }
}

impl Error {
    fn in_deck(input: &Input) -> Self {
        Self(problems::text(&input.problems, &input.sources, false).trim_end().to_owned())
    }
}

/// The same as its text, which is what `unwrap` and `main` then show.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}
