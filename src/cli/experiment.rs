//! `dsds experiment`.

use std::path::PathBuf;
use std::sync::Mutex;

use super::input;
use super::output::{OutputArguments, note};
use super::progress::Progress;
use super::status::{Fault, Outcome, Status};
use crate::experiment::{Experiment, Journal, Trials, conduct};
use crate::model::Input;
use crate::report::{self, units::count};

#[derive(clap::Args)]
pub struct Arguments {
    /// An experiment in TOML
    file: PathBuf,
    /// Seed for the random streams [default: the experiment's, or the deck's]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Keep each finished trial in this folder, and resume from those already there
    #[arg(long, value_name = "DIR")]
    dir: Option<PathBuf>,
    #[command(flatten)]
    jobs: super::control::Jobs,
    #[command(flatten)]
    output: OutputArguments,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let (text, mut own) = super::script::read_text(&arguments.file, "experiment")?;
    let Some(experiment) = Experiment::read(&text, &mut own.problems) else {
        return Err(input::refuse(&own, "experiment"));
    };
    let read = |deck: &String| {
        let path = arguments.file.with_file_name("").join(deck);
        input::read_file(&path).map(|bytes| Input::read(&path, &bytes))
    };
    let inputs = experiment.decks.iter().map(read).collect::<Result<_, _>>()?;
    let mut trials = Trials::new(&experiment, inputs, arguments.seed, &mut own.problems)
        .map_err(|deck| input::refuse(&deck, "deck"))?;
    if own.problems.errors() > 0 {
        return Err(input::refuse(&own, "experiment"));
    }
    let destination = arguments.output.prepare(&arguments.file)?;
    arguments.jobs.apply()?;
    if let Some(folder) = &arguments.dir {
        let refuse = |error| {
            Fault::bad_input(
                format!("cannot use {}: {error}", folder.display()),
                "give `--dir` a new folder, or remove this one",
            )
        };
        trials.journal = Journal::open(folder, trials.fingerprint).map_err(refuse)?;
    }
    let (planned, state) = (trials.planned() as f64, Mutex::new((0, Progress::new())));
    let findings = conduct(&mut trials, &|| {
        if let Ok((done, progress)) = state.lock().as_deref_mut() {
            *done += 1;
            progress.update(|| {
                (
                    Some(*done as f64 / planned).filter(|&share| share < 1.0),
                    format!("{} trials", count(*done)),
                )
            });
        }
    });
    drop(state);
    trials.journal.trouble().inspect(|cause| {
        note(
            "warning: ",
            &format!("Not every trial could be kept: {cause}. The results are whole."),
        )
    });
    destination.write(&report::render_findings(&findings, arguments.output.format()))?;
    findings.warnings.iter().for_each(|warning| note("warning: ", warning));
    Ok(if findings.is_conclusive() { Status::Done } else { Status::Imprecise })
}
