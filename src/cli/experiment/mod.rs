//! `dsds experiment`.

mod cluster;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::output::{OutputArguments, note, warn};
use super::progress::Progress;
use super::status::{Fault, Outcome, Status};
use super::{claims, control, input, interrupt};
use crate::deck::Problems;
use crate::experiment::slurm::Watcher;
use crate::experiment::{Decks, Experiment, Journal, Trials, conduct};
use crate::report;
use crate::report::units::{count, counted};
use crate::results::checks::Verdict;

const JOURNAL: &str = "trials.txt";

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

/// Shows the progress of trials that end on any thread.
struct Watch {
    done: AtomicU64,
    bar: Mutex<Progress>,
}

impl Watch {
    fn bar(&self) -> MutexGuard<'_, Progress> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the bar off the screen, so that other words can stand there.
    fn clear(&self) {
        *self.bar() = Progress::new();
    }

    fn tick(&self, planned: f64) {
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        let share = Some(done as f64 / planned).filter(|&share| share < 1.0);
        self.bar().update(|| (share, format!("{} trials", count(done))));
    }
}

impl Watcher for Watch {
    fn show(&self, state: String) {
        self.bar().update(|| (None, state));
    }

    fn tell(&self, news: String) {
        self.clear();
        note("slurm: ", &news);
    }

    fn warn(&self, warning: String) {
        self.clear();
        warn([warning]);
    }

    fn is_interrupted(&self) -> bool {
        interrupt::is_requested()
    }
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let is_on_cluster = arguments.cluster.is_used()?;
    let (text, mut own) = input::read_text(&arguments.file, "experiment")?;
    let Some(experiment) = Experiment::read(&text, &mut own.problems) else {
        return Err(input::refuse(&own, "experiment"));
    };
    let read = |deck: &String| input::read_deck(&arguments.file.with_file_name("").join(deck));
    let inputs = experiment.decks.iter().map(read).collect::<Result<_, _>>()?;
    let decks = Decks { experiment: &experiment, inputs };
    if let Some(wave) = &arguments.cluster.wave {
        return cluster::work(wave, &decks).map(|()| Status::Done);
    }
    let is_kept = arguments.dir.is_some() || is_on_cluster;
    // A folder keeps the design that it began with.
    let has_begun = |earlier: &Experiment| {
        let decks = Decks { experiment: earlier, inputs: decks.inputs.clone() };
        let trials = Trials::new(decks, arguments.seed, true, &mut Problems::default());
        let kept = arguments.dir.as_ref().zip(trials.ok());
        kept.is_some_and(|(folder, it)| Journal::is_of(&folder.join(JOURNAL), it.fingerprint))
    };
    let earlier =
        arguments.dir.as_ref().and_then(|_| experiment.as_first_released()).filter(has_begun);
    let decks = Decks { experiment: earlier.as_ref().unwrap_or(&experiment), ..decks };
    let trials = Trials::new(decks, arguments.seed, is_kept, &mut own.problems);
    let mut trials = trials.map_err(|deck| {
        let fault = input::refuse(&deck, "deck");
        let cause = "the deck cannot be run at a point of this design";
        let fix = "check the bounds, and list in `whole` each factor that must be a whole number";
        if experiment.picks_levels() { Fault::bad_input(cause, fix) } else { fault }
    })?;
    if own.problems.errors() > 0 {
        return Err(input::refuse(&own, "experiment"));
    }
    let destination = arguments.output.prepare()?;
    // The nodes can see the working folder more often than they can the system's temporary one.
    let mut scratch = None;
    if is_kept && arguments.dir.is_none() {
        let made = tempfile::Builder::new().prefix("dsds-trials-").tempdir_in(".");
        scratch = Some(made.map_err(|error| unusable(Path::new("."), error))?);
    }
    let folder = arguments.dir.as_deref().or(scratch.as_ref().map(tempfile::TempDir::path));
    if let Some(folder) = folder {
        let journal = folder.join(JOURNAL);
        claims::claim(&journal).map_err(|it| unusable(folder, format!("its trials.txt {it}")))?;
        trials.journal =
            Journal::open(&journal, trials.fingerprint).map_err(|it| unusable(folder, it))?;
        let lacking = trials.journal.forget_the_lacking(trials.needs_parts);
        if lacking > 0 {
            warn([format!(
                "{} has {} from an earlier version, without the counts of messages or of rare \
                 outcomes that an estimate needs. Those that this study needs are run again.",
                folder.display(),
                counted(lacking as u64, "trial")
            )]);
        }
    }
    let watch = Watch { done: AtomicU64::new(0), bar: Mutex::new(Progress::new()) };
    let planned = trials.planned() as f64;
    let slurm = folder
        .filter(|_| is_on_cluster)
        .map(|folder| arguments.cluster.slurm(&arguments.file, folder, arguments.jobs.jobs, &watch))
        .transpose()?;
    interrupt::catch();
    match &slurm {
        Some(slurm) => {
            slurm.take_over(&trials.journal)?;
            trials.site = Some(slurm);
        }
        None => {
            arguments.jobs.apply()?;
            trials.must_stop = &interrupt::is_requested;
        }
    }
    let tick = || watch.tick(planned);
    trials.tick = &tick;
    let findings = conduct(&mut trials);
    watch.clear();
    // Until the results are written, a failure must not take the finished trials with it.
    if let Some(scratch) = scratch.as_mut().filter(|it| has_work(it.path())) {
        scratch.disable_cleanup(true);
        if findings.is_err() {
            let name = scratch.path().file_name().unwrap_or_default().display();
            note("slurm: ", &format!("the trials so far are kept; go on with `--dir {name}`."));
        }
    }
    let mut findings = findings?;
    if let Some(cause) = trials.journal.trouble() {
        warn([format!("Not every trial could be kept: {cause}. The results are whole.")]);
    }
    // Building a model is what reads the element files that a deck includes.
    for input in &mut trials.decks.inputs {
        input.model();
    }
    let decks: Vec<_> = trials.decks.inputs.iter().map(|any| &any.input).collect();
    findings.provenance = Some(crate::run::provenance("experiment", &[&own], &decks, trials.seed));
    let status = match findings.verdict() {
        _ if interrupt::is_requested() => Status::Imprecise,
        Some(Verdict::Failed) => Status::Contradicted,
        Some(Verdict::TooClose) => Status::Imprecise,
        _ if findings.is_conclusive() => Status::Done,
        _ => Status::Imprecise,
    };
    findings.warnings.extend(trials.warnings(&findings));
    destination.write(&report::render_findings(&findings, arguments.output.format()))?;
    if let Some(scratch) = &mut scratch {
        scratch.disable_cleanup(false);
    }
    warn(&findings.warnings);
    if findings.verdict().is_some_and(|verdict| verdict != Verdict::Met) {
        for sentence in report::findings::requirements(&findings) {
            note("require: ", &sentence);
        }
    }
    Ok(status)
}

/// Whether the folder has a finished trial, or a wave that may yet bring one.
fn has_work(folder: &Path) -> bool {
    let journal = std::fs::read_to_string(folder.join(JOURNAL)).unwrap_or_default();
    journal.lines().nth(1).is_some() || folder.join("slurm").exists()
}

fn unusable(folder: &Path, error: impl std::fmt::Display) -> Fault {
    let fix = "give `--dir` a new folder, or remove this one";
    Fault::bad_input(format!("cannot use {}: {error}", folder.display()), fix)
}
