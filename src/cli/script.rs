//! `dsds script`.

use std::path::{Path, PathBuf};

use super::control::Jobs;
use super::input::{self, DeckArguments};
use super::output::{OutputArguments, warn};
use super::progress::Progress;
use super::status::{Fault, Outcome, Status};
use super::{interrupt, values};
use crate::compile::Input;
use crate::deck::Word;
use crate::experiment::script::{self, Exit, Runner, Session};
use crate::expr::Error::Invalid;
use crate::model::Model;
use crate::report::units::{count, counted};
use crate::report::{self, Selection};
use crate::results::{Reason, Results};
use crate::run::{Count, Replications, RunError, SingleRun, Study};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// The script, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    runs: RunArguments,
    #[command(flatten)]
    output: OutputArguments,
}

#[derive(clap::Args)]
pub struct RunArguments {
    /// Seed for the random streams of every run [default: the deck's, or 1]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Make each `evaluate` N replications
    #[arg(long, value_name = "N", value_parser = values::replications)]
    replications: Option<Count>,
    #[command(flatten)]
    pub jobs: Jobs,
}

impl RunArguments {
    /// `--seed` is a setting like any other, so that a script may change it.
    pub fn read(&self, deck: &DeckArguments) -> Result<Input, Fault> {
        let mut input = deck.read()?;
        if let Some(seed) = self.seed {
            input.set(&format!("run.seed={seed}"));
        }
        self.jobs.apply()?;
        Ok(input)
    }

    /// `tick` is called after each short step.
    pub fn run(
        &self,
        model: &Model,
        tick: &mut dyn FnMut(&dyn Study),
    ) -> Result<Results, RunError> {
        let mut study: Box<dyn Study> = match self.replications {
            None | Some(Count::Fixed(1)) => Box::new(SingleRun::new(model, model.run.seed)),
            Some(count) => Box::new(Replications::new(model, model.run.seed, count)),
        };
        while !study.step(&interrupt::is_requested)? && !interrupt::is_requested() {
            tick(&*study);
        }
        Ok(study.results(Reason::Interrupted))
    }
}

struct Watch<'a> {
    arguments: &'a RunArguments,
    progress: Progress,
    runs: u64,
    printed: Vec<String>,
}

impl Runner for Watch<'_> {
    fn run(&mut self, model: &Model) -> Result<Results, RunError> {
        self.runs += 1;
        let said = self.printed.last().map(|line| report::wrap(": ", line)).unwrap_or_default();
        let words = format!("run {}{}", count(self.runs), said.lines().next().unwrap_or_default());
        self.progress.update(|| (None, words.clone()));
        self.arguments.run(model, &mut |_| self.progress.update(|| (None, words.clone())))
    }

    fn print(&mut self, line: String) {
        self.printed.push(line);
    }

    fn is_interrupted(&self) -> bool {
        interrupt::is_requested()
    }
}

pub fn execute(arguments: &Arguments) -> Outcome {
    if arguments.file == Path::new("-") && arguments.deck.deck == arguments.file {
        let cause = "standard input cannot give both the deck and the script";
        return Err(Fault::bad_input(cause, "give one of them as a file"));
    }
    let deck = arguments.runs.read(&arguments.deck)?;
    let mut checked = deck.clone();
    let model = input::model_of(&mut checked)?;
    let (text, mut own) = input::read_text(&arguments.file, "script")?;
    let progress = Progress::new();
    let mut watch = Watch { arguments: &arguments.runs, progress, runs: 0, printed: Vec::new() };
    let mut session = Session::new(deck, &mut watch);
    let whole = Word::new(&text, 0..text.len());
    let Some(program) = own.problems.accept_in(&whole, session.parse(&text)) else {
        return Err(input::refuse(&own, "script"));
    };
    script::check(&program, &session, &model, &mut own.problems);
    if own.problems.errors() > 0 {
        return Err(input::refuse(&own, "script"));
    }
    let model = input::accept(&own, Some(model))?;
    let problems = own.problems.in_source_order();
    let cautions: Vec<_> = problems.iter().map(|problem| format!("{}.", problem.cause)).collect();
    let destination = arguments.output.prepare()?;
    interrupt::catch();

    let exit = session.run(&program).err();
    let is_runaway = session.is_runaway(exit.as_ref());
    let mut runs = session.record(exit.as_ref());
    runs.printed = std::mem::take(&mut watch.printed);
    drop(watch);
    let warnings = runs.warnings.clone();
    runs.warnings.splice(0..0, cautions);
    runs.diagram = Some(crate::run::outline::of(&model));
    runs.provenance =
        Some(crate::run::provenance("script", &[&checked, &own], &[], model.run.seed));
    let is_fault = |exit: &&Exit| !matches!(exit, Exit::Quit | Exit::MostRuns | Exit::Interrupted);
    let fault = exit.as_ref().filter(is_fault).map(|exit| {
        let stopped =
            format!("the script stopped after {}", counted(runs.runs.len() as u64, "run"));
        show_place(exit, &mut own, runs.runs.len()).unwrap_or(Fault::failure(stopped, ""))
    });
    if fault.is_none() || !runs.runs.is_empty() || !runs.printed.is_empty() {
        let format = arguments.output.format();
        destination.write(&report::render_runs(&runs, format, &Selection::AsInDeck))?;
    }
    warn(warnings);
    let is_short = |run: &Results| run.misses_a_precision() || run.stop.reason.remedy().is_some();
    let is_whole =
        !is_runaway && !matches!(exit, Some(Exit::Interrupted)) && !runs.runs.iter().any(is_short);
    fault.map_or(Ok(if is_whole { Status::Done } else { Status::Imprecise }), Err)
}

/// Shows where in `own` the script went wrong, or else gives the fault of its run.
pub fn show_place(exit: &Exit, own: &mut Input, runs: usize) -> Option<Fault> {
    own.problems = Default::default();
    match exit {
        Exit::Quit | Exit::MostRuns | Exit::Interrupted => return None,
        Exit::Failed(error) => {
            return Some(Fault::failure(format!("in run {}, {error}", runs + 1), &error.fix));
        }
        Exit::Mistake(Invalid { span, cause, fix }) => own.problems.error(span, cause, fix),
        Exit::Mistake(other) => return Some(Fault::failure(other.to_string(), "")),
        Exit::Unsound(span, deck) => {
            input::refuse(deck, "deck");
            let cause = format!("the deck cannot be run as it is set for run {}", runs + 1);
            own.problems.error(span, cause, "mend what the errors above name");
        }
    }
    input::refuse(own, "script");
    None
}
