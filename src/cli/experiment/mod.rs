//! `dsds experiment`.

mod cluster;

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::output::{OutputArguments, note};
use super::progress::Progress;
use super::status::{Fault, Outcome, Status};
use super::{claims, control, input};
use crate::experiment::slurm::Watcher;
use crate::experiment::{Decks, Experiment, Journal, Trials, conduct};
use crate::report;
use crate::report::units::count;
use crate::text::Objection;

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
    jobs: control::Jobs,
    #[command(flatten)]
    output: OutputArguments,
    #[command(flatten)]
    cluster: cluster::ClusterArguments,
}

impl From<Objection> for Fault {
    fn from(objection: Objection) -> Self {
        Self::failure(objection.cause, objection.fix)
    }
}

/// The trials that are done, and the bar that shows them.
struct Watch(Mutex<(u64, Progress)>);

impl Watch {
    fn tick(&self, planned: f64) {
        if let Ok((done, progress)) = self.0.lock().as_deref_mut() {
            *done += 1;
            let share = Some(*done as f64 / planned).filter(|&share| share < 1.0);
            progress.update(|| (share, format!("{} trials", count(*done))));
        }
    }
}

impl Watcher for Watch {
    fn show(&self, state: String) {
        if let Ok((_, progress)) = self.0.lock().as_deref_mut() {
            progress.update(|| (None, state));
        }
    }

    fn warn(&self, warning: String) {
        self.0.lock().iter_mut().for_each(|state| state.1 = Progress::new());
        note("warning: ", &warning);
    }

    fn is_interrupted(&self) -> bool {
        control::is_interrupted()
    }
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let is_on_cluster = arguments.cluster.is_used()?;
    let (text, mut own) = input::read_text(&arguments.file, "experiment")?;
    let Some(experiment) = Experiment::read(&text, &mut own.problems) else {
        return Err(input::refuse(&own, "experiment"));
    };
    let read = |deck: &String| input::read_deck(&arguments.file.with_file_name("").join(deck));
    let decks = Decks {
        experiment: &experiment,
        inputs: experiment.decks.iter().map(read).collect::<Result<_, _>>()?,
    };
    if let Some(wave) = &arguments.cluster.wave {
        return cluster::work(wave, &decks).map(|()| Status::Done);
    }
    let is_kept = arguments.dir.is_some() || is_on_cluster;
    let mut trials =
        Trials::new(decks, arguments.seed, is_kept, &mut own.problems).map_err(|deck| {
            let fault = input::refuse(&deck, "deck");
            let cause = "the deck cannot be run at a point of this design";
            if experiment.picks_levels() {
                Fault::bad_input(
                    cause,
                    "check the bounds, and list in `whole` each factor that must be a whole number",
                )
            } else {
                fault
            }
        })?;
    if own.problems.errors() > 0 {
        return Err(input::refuse(&own, "experiment"));
    }
    let destination = arguments.output.prepare()?;
    // The nodes can see the working folder more often than they can the system's temporary one.
    let scratch = (is_kept && arguments.dir.is_none())
        .then(|| tempfile::Builder::new().prefix("dsds-trials-").tempdir_in("."));
    let scratch = scratch.transpose().map_err(|error| unusable(Path::new("."), &error))?;
    let folder = arguments.dir.as_deref().or(scratch.as_ref().map(tempfile::TempDir::path));
    if let Some(folder) = folder {
        let journal = folder.join("trials.txt");
        claims::claim(&journal).map_err(|cause| {
            unusable(folder, &std::io::Error::other(format!("its trials.txt {cause}")))
        })?;
        trials.journal = Journal::open(&journal, trials.fingerprint)
            .map_err(|error| unusable(folder, &error))?;
    }
    let (watch, planned) = (Watch(Mutex::new((0, Progress::new()))), trials.planned() as f64);
    let slurm = folder
        .filter(|_| is_on_cluster)
        .map(|folder| arguments.cluster.slurm(&arguments.file, folder, arguments.jobs.jobs, &watch))
        .transpose()?;
    match &slurm {
        Some(slurm) => {
            control::catch_interrupts();
            slurm.take_over(&trials.journal)?;
            trials.site = Some(slurm);
        }
        None => arguments.jobs.apply()?,
    }
    let tick = || watch.tick(planned);
    trials.tick = &tick;
    let findings = conduct(&mut trials);
    watch.0.lock().iter_mut().for_each(|state| state.1 = Progress::new());
    let mut findings = findings?;
    if let Some(cause) = trials.journal.trouble() {
        note(
            "warning: ",
            &format!("Not every trial could be kept: {cause}. The results are whole."),
        );
    }
    // Building a model is what reads the element files that a deck includes.
    trials.decks.inputs.iter_mut().for_each(|input| drop(input.model()));
    let decks: Vec<_> = trials.decks.inputs.iter().collect();
    findings.provenance = Some(crate::run::provenance("experiment", &[&own], &decks, trials.seed));
    let status = if findings.is_conclusive() { Status::Done } else { Status::Imprecise };
    findings.warnings.extend(trials.deck_warnings);
    destination.write(&report::render_findings(&findings, arguments.output.format()))?;
    findings.warnings.iter().for_each(|warning| note("warning: ", warning));
    Ok(status)
}

fn unusable(folder: &Path, error: &std::io::Error) -> Fault {
    Fault::bad_input(
        format!("cannot use {}: {error}", folder.display()),
        "give `--dir` a new folder, or remove this one",
    )
}
