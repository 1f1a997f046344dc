//! `dsds run`.

mod gpss;

use std::path::Path;
use std::time::Duration;

use super::input::{self, DeckArguments};
use super::output::{OutputArguments, note, warn};
use super::status::{Fault, Outcome, Status};
use super::trace::TraceArguments;
use super::{control, dialogue, interrupt, values};
use crate::compile::Input;
use crate::model::{Block, Model};
use crate::report::{self, Selection};
use crate::results::checks::Verdict;
use crate::results::{Reason, Report, Results, Topic};
use crate::run::{Count, Job, Replications, SingleRun, Study};
use crate::theory;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// Seed for the random streams [default: the deck's, or 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputArguments,
    /// Show only these reports: 1 to 9, or throughput, transit, paths, delivery, utilization,
    /// queues, storage, losses, timeline, stopping, autocorrelation, all, none
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = Report::select)]
    report: Vec<Vec<Report>>,
    /// Repeat the run N times, or with `auto` until the precision is met
    #[arg(long, value_name = "N", value_parser = values::replications)]
    replications: Option<Count>,
    #[command(flatten)]
    jobs: control::Jobs,
    /// The longest that the run may take by the wall clock, such as 30s or 5min
    #[arg(long, value_name = "TIME", value_parser = values::time_limit)]
    time_limit: Option<Duration>,
    /// Ask for the time and the accuracy, and ask again before each further stretch
    #[arg(long)]
    interactive: bool,
    /// Show the exact figures beside the simulated ones, where theory has them
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    trace: TraceArguments,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    if arguments.interactive && arguments.deck.deck == Path::new("-") {
        let cause = "standard input cannot give both the deck and the answers";
        return Err(Fault::bad_input(cause, "give the deck as a file"));
    }
    let any = arguments.deck.read_any()?;
    if any.is_gpss() {
        return gpss::execute(any, arguments);
    }
    let mut input = any.input;
    let mut job = checked(&mut input, arguments)?;
    let destination = arguments.output.prepare()?;
    interrupt::catch();
    let mut limit = arguments.time_limit;
    let mut replications = arguments.replications;
    if arguments.interactive {
        let fix = "answer them, or leave out `--interactive`";
        let unanswered = Fault::bad_input("the questions were not answered", fix);
        let opening = dialogue::open(limit, replications.is_some()).ok_or(unanswered)?;
        limit = Some(opening.limit);
        replications = opening.is_terminating.then(|| replications.unwrap_or(Count::Automatic));
        if let Some(fraction) = opening.fraction {
            job.model.ask_for(fraction);
        }
    }
    arguments.jobs.apply()?;
    let model = &job.model;
    let seed = arguments.seed.unwrap_or(model.run.seed);
    let is_interactive = arguments.interactive;
    let is_repeated = replications.is_some_and(|count| count != Count::Fixed(1));
    let mut results = match arguments.trace.prepare(model, is_repeated)? {
        Some(tracer) => tracer.run(&job, seed, limit, is_interactive)?,
        None => control::drive(&mut *study(&job, seed, replications)?, limit, is_interactive)?,
    };
    results.checks.verification =
        arguments.verify.then(|| theory::verify(model, &theory::solve(model), &results));
    job.conclude(&mut results, &input);
    if let Some(provenance) = &mut results.provenance {
        let verify = arguments.verify.then(|| "--verify".to_owned());
        provenance.command.extend(arguments.trace.words().chain(verify));
    }

    let selection = Selection::of(&arguments.report);
    destination.write(&report::render(&results, arguments.output.format(), &selection))?;
    // The model's own were shown with their places in the deck.
    let of_run = results.warnings.iter().filter(|it| !matches!(it.topic, Topic::Deck(_)));
    warn(of_run.map(|warning| &warning.text));
    for judgement in results.checks.requirements.iter().filter(|it| it.verdict != Verdict::Met) {
        note("require: ", &report::verdicts::sentence(judgement));
    }
    Ok(match (status(&results, model), results.checks.worst_verdict()) {
        (Status::Failed, _) => Status::Failed,
        (_, Some(Verdict::Failed)) => Status::Contradicted,
        (_, Some(Verdict::TooClose)) => Status::Imprecise,
        (status, _) => status,
    })
}

fn checked(input: &mut Input, arguments: &Arguments) -> Result<Job, Fault> {
    let job = Job::new(input);
    let is_timed = (arguments.time_limit.is_some() || arguments.interactive)
        && arguments.replications.is_none();
    if !is_timed && let Some(problem) = job.as_ref().and_then(|job| job.model.lack_of_an_end()) {
        input.problems.add(problem);
    }
    input::accept(input, job)
}

fn study(job: &Job, seed: u64, count: Option<Count>) -> Result<Box<dyn Study + '_>, Fault> {
    let Job { model, requirements } = job;
    match count {
        None | Some(Count::Fixed(1)) => {
            Ok(Box::new(SingleRun::new(model, seed).deciding(requirements)))
        }
        Some(Count::Automatic) if !model.blocks.iter().any(Block::asks_precision) => {
            Err(Fault::bad_input(
                "no THRUOT asks for a precision, so nothing says how many replications are enough",
                "give `--replications` a number, or measure a path with a `thrust` and a `thruot`",
            ))
        }
        Some(count) => Ok(Box::new(Replications::new(model, seed, count).deciding(requirements))),
    }
}

fn status(results: &Results, model: &Model) -> Status {
    match results.stop.reason {
        _ if results.misses_a_precision() => Status::Imprecise,
        Reason::Deadlock | Reason::Stalled | Reason::Endless => Status::Failed,
        // The limit is the planned end of a run that has no other.
        Reason::TimeLimit if model.lack_of_an_end().is_some() => Status::Done,
        Reason::Overloaded
        | Reason::MessageLimit
        | Reason::TwoRegimes
        | Reason::OutOfReach
        | Reason::Interrupted
        | Reason::TimeLimit => Status::Imprecise,
        _ => Status::Done,
    }
}
