//! What a script works on: its variables, the deck as it has set it, and the runs so far.

use std::ops::Range;

use indexmap::IndexMap;

use crate::compile::Input;
use crate::deck::Value as Written;
use crate::expr::{self, Host, Scalar, Scope, Statement, Value};
use crate::measure::call::{Call, MEASURES};
use crate::model::Model;
use crate::results::{Measure, Reason, Results};
use crate::run::RunError;
use crate::text::Objection;
use crate::text::spelling::fold;

/// The limit on runs where the script sets none, so that `while (1) evaluate;` ends too.
pub const USUAL_MOST_RUNS: u64 = 10_000;

/// Why a script ended before its last line.
pub enum Exit {
    Quit,
    MostRuns,
    Interrupted,
    Mistake(expr::Error),
    /// The `evaluate` here met a deck that its settings had spoilt.
    Unsound(Range<usize>, Box<Input>),
    Failed(RunError),
}

impl From<expr::Error> for Exit {
    fn from(error: expr::Error) -> Self {
        Self::Mistake(error)
    }
}

/// Whoever watches the clock and the user.
pub trait Runner {
    fn run(&mut self, model: &Model) -> Result<Results, RunError>;
    fn print(&mut self, line: String);
    fn is_interrupted(&self) -> bool;
}

/// The state of a script or a shell. Each `evaluate` builds the model afresh from its settings.
pub struct Session<'a> {
    /// The deck, without the script's settings.
    pub input: Input,
    pub(super) runner: &'a mut dyn Runner,
    scope: Scope<'static>,
    /// Each variable's name as it was first spelt, by folded name.
    pub(super) variables: IndexMap<String, String>,
    /// `name=value`, by folded name.
    settings: IndexMap<String, String>,
    /// The script reads a parameter that the deck works out from others.
    reads_derived: bool,
    /// Counts the changes to the deck.
    pub edition: u64,
    pub runs: Vec<Results>,
    /// The number of runs, with those whose results have been dropped.
    pub evaluations: usize,
    /// The runs that came before the present script.
    earlier: usize,
    latest: Option<Model>,
    /// The measures that have been read.
    pub(super) calls: Vec<Call>,
    pub(super) most_runs: Option<u64>,
    pub(super) passes: u64,
}

impl<'a> Session<'a> {
    pub fn new(input: Input, runner: &'a mut dyn Runner) -> Self {
        let mut session = Self {
            input,
            runner,
            scope: Scope::default(),
            variables: IndexMap::new(),
            settings: IndexMap::new(),
            reads_derived: false,
            edition: 0,
            runs: Vec::new(),
            evaluations: 0,
            earlier: 0,
            latest: None,
            calls: Vec::new(),
            most_runs: None,
            passes: 0,
        };
        session.read_parameters();
        session
    }

    pub fn parse(&self, text: &str) -> Result<Statement, expr::Error> {
        Statement::parse(text, MEASURES, &|name| self.scope.has(name))
    }

    /// The deck's parameters, and then the other variables.
    pub fn names(&self) -> Vec<&str> {
        let others = self.variables.values().filter(|name| self.parameter(name).is_none());
        self.parameters().chain(others.map(String::as_str)).collect()
    }

    pub(super) fn parameters(&self) -> impl Iterator<Item = &str> + Clone {
        self.input.deck.iter().flat_map(|deck| &deck.parameters).map(|entry| &*entry.key.text)
    }

    fn parameter(&self, name: &str) -> Option<&Written> {
        let entries = &self.input.deck.as_ref()?.parameters;
        entries.iter().find(|entry| entry.key.is(name)).map(|entry| &entry.value)
    }

    /// Whether it is a deck parameter, a `block.parameter` or a `run.setting`.
    pub(super) fn is_setting(&self, name: &str) -> bool {
        name.contains('.') || self.parameter(name).is_some()
    }

    pub fn value(&self, name: &str) -> Option<&Value> {
        self.scope.get(name)
    }

    /// The deck as the script has set it.
    pub fn deck(&self) -> Input {
        let mut input = self.input.clone();
        for setting in self.settings.values() {
            input.set(setting);
        }
        input
    }

    /// Takes `input`, which began as [`Self::deck`], for the deck.
    pub fn adopt(&mut self, input: Input) {
        self.input = input;
        self.settings.clear();
        self.edition += 1;
        self.read_parameters();
    }

    pub fn keep_only_latest(&mut self) {
        self.runs.drain(..self.runs.len().saturating_sub(1));
    }

    pub(super) fn begin(&mut self, script: &Statement) {
        let is_plain = |leaf: &&Written| matches!(leaf, Written::Text(word) if Scope::default().evaluate(&word.text).is_ok());
        let mut names = script.expressions().into_iter().flat_map(|expression| expression.names());
        self.reads_derived = names.any(|name| {
            self.parameter(name).is_some_and(|value| !value.leaves().iter().all(is_plain))
        });
        self.passes = 0;
        self.earlier = self.runs.len();
        self.read_parameters();
    }

    fn read_parameters(&mut self) {
        for (name, value) in self.deck().parameter_values() {
            self.scope.define(&name, Some(value));
        }
    }

    pub(super) fn set(&mut self, name: &str, text: &str) {
        self.settings.insert(fold(name), format!("{name}={text}"));
        self.edition += 1;
        if let Ok(value) = self.scope.evaluate(text) {
            self.scope.define(name, Some(value));
        }
        if self.reads_derived {
            // This costs as much as many passes of a loop.
            self.passes += 50;
            self.read_parameters();
        }
    }

    pub(super) fn evaluate(&mut self, span: &Range<usize>) -> Result<(), Exit> {
        if (self.runs.len() - self.earlier) as u64 >= self.most_runs.unwrap_or(USUAL_MOST_RUNS) {
            return Err(Exit::MostRuns);
        }
        let mut input = self.deck();
        let Some(mut model) = input.model_with_an_end() else {
            return Err(Exit::Unsound(span.clone(), Box::new(input)));
        };
        model.percentiles.extend(self.calls.iter().filter_map(|call| call.share));
        let results = self.runner.run(&model).map_err(Exit::Failed)?;
        let is_interrupted = results.stop.reason == Reason::Interrupted;
        self.runs.push(results);
        self.evaluations += 1;
        self.latest = Some(model);
        self.passes = 0;
        if is_interrupted { Err(Exit::Interrupted) } else { Ok(()) }
    }
}

impl Host for Session<'_> {
    fn scope(&self) -> &Scope<'_> {
        &self.scope
    }

    fn measures(&self) -> &'static [&'static str] {
        MEASURES
    }

    fn measure(&mut self, name: &str, block: &str, further: &[f64]) -> Result<Scalar, Objection> {
        let call = Call::new(name, block, further)?;
        let (Some(model), Some(results)) = (&mut self.latest, self.runs.last_mut()) else {
            let cause = format!("`{call}` has no value, since nothing has run yet");
            return Err(Objection::new(cause, "put `evaluate;` before it"));
        };
        call.check(model)?;
        let call = call.in_model(model);
        let is_kept = |share| {
            let key = Measure::percentile_key(share);
            results.measures.values().any(|measure| measure.percentiles.contains_key(&key))
        };
        // The same seed gives the same run, which now keeps this percentile too.
        if let Some(share) = call.share.filter(|&share| !is_kept(share)) {
            model.percentiles.push(share);
            let again = self.runner.run(model);
            *results = again.map_err(|error| Objection::new(error.to_string(), error.fix))?;
        }
        let value = call.scalar(call.of(results)?.value);
        if !self.calls.iter().any(|known| fold(&known.to_string()) == fold(&call.to_string())) {
            self.calls.push(call);
        }
        Ok(value)
    }

    fn assign(&mut self, name: &str, value: Value) -> Result<(), Objection> {
        if expr::is_reserved(name) {
            let cause = format!("`{name}` has a meaning of its own in expressions");
            return Err(Objection::new(cause, format!("choose another name, such as `my_{name}`")));
        }
        let written = value.written().ok_or_else(|| {
            let fix =
                format!("to give the deck a distribution, put it in quotes: `{name} = \"...\"`");
            Objection::new("a script's variables hold only fixed numbers", fix)
        })?;
        if self.is_setting(name) {
            self.set(name, &written);
        }
        self.variables.entry(fold(name)).or_insert_with(|| name.to_owned());
        self.scope.define(name, Some(value));
        Ok(())
    }
}
