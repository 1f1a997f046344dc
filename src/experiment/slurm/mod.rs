//! Sends trials to Slurm as job arrays, one to a wave. Slurm does all the scheduling.
//!
//! A wave's folder has the orders of each task, and gets its journal, its log and a mark that it
//! is done. A trial counts as done only when its line is there, whatever Slurm says of its task.

mod commands;

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use super::designed::{Journal, Orders, Site, checksum};
use crate::text::Objection;
use crate::text::thousands::counted;
use commands::{Job, array_limit, ask};

const MOST_RESUBMISSIONS: usize = 3;
/// A busy controller may fail to answer now and then.
const MOST_SILENCES: usize = 8;
/// Slurm's manual asks that `squeue` be called sparingly, so the disk is watched between calls.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const JOB_FILE: &str = "job";

/// Whoever watches the user.
pub trait Watcher: Sync {
    fn show(&self, state: String);
    fn tell(&self, news: String);
    fn warn(&self, warning: String);
    fn is_interrupted(&self) -> bool;
}

pub struct Slurm<'a> {
    /// It is absolute, and on a disk that the nodes share.
    folder: PathBuf,
    /// The name of every job of this folder begins with this.
    name: String,
    /// It falls when Slurm refuses an array of this size.
    most_tasks: AtomicUsize,
    options: Vec<String>,
    /// The command of a task, to which the wave's folder is added.
    worker: Vec<OsString>,
    watcher: &'a dyn Watcher,
}

/// The files of one task in a wave's folder.
pub struct Task(PathBuf);

impl Task {
    pub fn new(wave: &Path, index: usize) -> Self {
        Self(wave.join(index.to_string()))
    }

    pub fn orders(&self) -> PathBuf {
        self.0.with_extension("json")
    }

    pub fn journal(&self) -> PathBuf {
        self.0.with_extension("txt")
    }

    pub fn mark(&self) -> PathBuf {
        self.0.with_extension("done")
    }
}

fn unwritable(folder: &Path, error: &io::Error) -> Objection {
    let cause = format!("cannot write in {}: {error}", folder.display());
    Objection::new(cause, "make room, and run the same command again")
}

fn stopped() -> Objection {
    let cause = "the study was stopped, and its Slurm tasks cancelled";
    Objection::new(cause, "the same command with the same `--dir` resumes it")
}

/// Waits longer after each failure.
fn rest(watcher: &dyn Watcher, failures: usize) -> Result<(), Objection> {
    let end = Instant::now() + Duration::from_secs(1 << failures).min(LONGEST_PAUSE);
    while Instant::now() < end && !watcher.is_interrupted() {
        thread::sleep(Duration::from_millis(200));
    }
    if watcher.is_interrupted() { Err(stopped()) } else { Ok(()) }
}

/// Asks again after an error that may pass.
fn patiently<T>(
    watcher: &dyn Watcher,
    question: impl Fn() -> Result<T, Objection>,
) -> Result<T, Objection> {
    for failures in 0..MOST_SILENCES {
        match question() {
            Err(error) if commands::is_passing(&error) => rest(watcher, failures)?,
            answer => return answer,
        }
    }
    question()
}

fn note_job(wave: &Path, job: &Job) -> io::Result<()> {
    fs::write(wave.join(JOB_FILE), serde_json::to_vec(job)?)
}

impl<'a> Slurm<'a> {
    /// `options` go to `sbatch` as they are.
    pub fn new(
        folder: PathBuf,
        most_tasks: usize,
        options: Vec<String>,
        worker: Vec<OsString>,
        watcher: &'a dyn Watcher,
    ) -> Result<Self, Objection> {
        let configuration = patiently(watcher, || ask("scontrol", &["show", "config"]))?;
        let most_tasks = most_tasks.min(array_limit(&configuration));
        if most_tasks == 0 {
            let fix = "submit the command as one job, without `--on slurm`";
            return Err(Objection::new("this cluster allows no job arrays", fix));
        }
        let name = format!("dsds-{:016x}", checksum(&folder.to_string_lossy()));
        Ok(Self {
            folder: folder.join("slurm"),
            name,
            most_tasks: most_tasks.into(),
            options,
            worker,
            watcher,
        })
    }

    /// Waits for any tasks that a killed study left, and takes in their trials.
    pub fn take_over(&self, journal: &Journal) -> Result<(), Objection> {
        for wave in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            self.collect(&wave.path(), journal)?;
        }
        Ok(())
    }

    fn lay_out(&self, orders: &Orders, tasks: usize) -> io::Result<(PathBuf, Job)> {
        fs::create_dir_all(&self.folder)?;
        let wave = tempfile::Builder::new().prefix("wave-").tempdir_in(&self.folder)?;
        for index in 0..tasks {
            let share = serde_json::to_vec(&orders.share(index, tasks))?;
            fs::write(Task::new(wave.path(), index).orders(), share)?;
        }
        // The paths come as arguments, so that no shell ever reads them.
        fs::write(wave.path().join("task.sh"), "#!/bin/sh\nexec \"$@\"\n")?;
        let own = wave.path().file_name().unwrap_or_default();
        let job = Job::named(format!("{}-{}", self.name, own.display()));
        note_job(wave.path(), &job)?;
        Ok((wave.keep(), job))
    }

    fn sbatch(&self, wave: &Path, job: &Job, tasks: usize) -> Result<String, Objection> {
        let mut arguments: Vec<OsString> = self.options.iter().map(Into::into).collect();
        arguments.extend(["--parsable".into(), "--output=%a.log".into()]);
        arguments.push(format!("--job-name={}", job.name).into());
        arguments.push(format!("--array=0-{}", tasks - 1).into());
        arguments.extend(["--chdir".into(), wave.into(), wave.join("task.sh").into()]);
        arguments.extend(self.worker.iter().cloned());
        arguments.push(wave.into());
        ask("sbatch", &arguments)
    }

    fn submit(&self, orders: &Orders) -> Result<PathBuf, Objection> {
        let mut failures = 0;
        loop {
            let tasks = self.most_tasks.load(Ordering::Relaxed).min(orders.replications());
            let (wave, mut job) =
                self.lay_out(orders, tasks).map_err(|it| unwritable(&self.folder, &it))?;
            let error = match self.sbatch(&wave, &job, tasks) {
                Ok(answer) => {
                    job.identify(&answer);
                    // If this fails, the name that was noted before still finds the job.
                    let _ = note_job(&wave, &job);
                    return Ok(wave);
                }
                Err(error) => error,
            };
            let is_passing = commands::is_passing(&error);
            // The controller may have taken the job, and only its answer been lost.
            if is_passing {
                let rested = rest(self.watcher, failures);
                let is_listed = !patiently(self.watcher, || job.tasks())?.is_empty();
                if is_listed || Task::new(&wave, 0).journal().exists() {
                    return Ok(wave);
                }
                rested?;
            }
            self.remove(&wave);
            let is_over_a_limit = commands::is_over_a_limit_on_jobs(&error);
            if is_over_a_limit && tasks > 1 {
                self.most_tasks.store(tasks / 2, Ordering::Relaxed);
                self.watcher.tell(format!(
                    "{tasks} tasks are over a limit on submitted jobs, so it tries {}.",
                    tasks / 2
                ));
                continue;
            } else if failures == MOST_SILENCES || !(is_passing || is_over_a_limit) {
                return Err(error);
            }
            self.watcher.warn(format!("{}. It is tried again.", error.cause.trim_end_matches('.')));
            if !is_passing {
                rest(self.watcher, failures)?;
            }
            failures += 1;
        }
    }

    fn remove(&self, wave: &Path) {
        let _ = fs::remove_dir_all(wave).and_then(|()| fs::remove_dir(&self.folder));
    }

    /// Waits for a wave, takes in its trials, and gives the last words of a task that did not finish.
    fn collect(&self, wave: &Path, journal: &Journal) -> Result<String, Objection> {
        let tasks = (0..).map(|index| Task::new(wave, index));
        let tasks: Vec<_> = tasks.take_while(|task| task.orders().exists()).collect();
        // A wave of dsds 0.1.0 has no such file, and its job has the folder's name.
        let noted =
            fs::read(wave.join(JOB_FILE)).ok().and_then(|it| serde_json::from_slice(&it).ok());
        let job = noted.unwrap_or_else(|| Job::named(self.name.clone()));
        let waited = self.wait(&job, &tasks);
        for task in &tasks {
            journal.absorb(&task.journal());
        }
        journal.sync();
        waited?;
        let words = tasks.iter().filter(|task| !task.mark().exists()).find_map(|task| {
            let log = fs::read_to_string(task.0.with_extension("log")).ok()?;
            let words: Vec<_> = log.split_whitespace().take(60).collect();
            (!words.is_empty()).then(|| words.join(" "))
        });
        // While the study's own journal cannot be written, these files are the only copy.
        if journal.trouble().is_none() {
            self.remove(wave);
        }
        Ok(words.map(|words| format!(" One said: {words}")).unwrap_or_default())
    }

    fn wait(&self, job: &Job, tasks: &[Task]) -> Result<(), Objection> {
        let mut pause = Duration::from_secs(1);
        let mut asked = Instant::now();
        let mut silences = 0;
        let mut told = HashSet::new();
        let mut was_gone = false;
        loop {
            let done = tasks.iter().filter(|task| task.mark().exists()).count();
            if done == tasks.len() {
                return Ok(());
            }
            self.watcher.show(format!("{done} of {} Slurm tasks done", tasks.len()));
            if self.watcher.is_interrupted() {
                return job.cancel().and(Err(stopped()));
            }
            thread::sleep(Duration::from_millis(200));
            if asked.elapsed() < pause {
                continue;
            }
            asked = Instant::now();
            pause = (pause * 3 / 2).min(LONGEST_PAUSE);
            match job.reasons() {
                // The tasks must be gone twice, since a shared disk may show a task's last lines
                // late. Any that Slurm did not show must not run beside those that replace them.
                Ok(None) if was_gone => return patiently(self.watcher, || job.cancel()).map(drop),
                Ok(None) => {
                    was_gone = true;
                    pause = Duration::from_secs(2);
                }
                Ok(Some(reasons)) => {
                    if let Some(error) = reasons.iter().find_map(|it| commands::hopelessness(it)) {
                        return patiently(self.watcher, || job.cancel()).and(Err(error));
                    }
                    for reason in reasons.into_iter().filter(|it| told.insert(it.clone())) {
                        self.watcher.tell(format!("tasks wait, for the reason {reason}."));
                    }
                    silences = 0;
                    was_gone = false;
                }
                Err(objection) if silences == MOST_SILENCES => return Err(objection),
                Err(_) => silences += 1,
            }
        }
    }
}

impl Site for Slurm<'_> {
    fn perform(&self, orders: Orders, journal: &Journal) -> Result<(), Objection> {
        let mut open = orders.still_open(journal);
        if open.points.is_empty() {
            return Ok(());
        }
        for attempt in 0.. {
            let said = self.collect(&self.submit(&open)?, journal)?;
            open = open.still_open(journal);
            let Some(first) = open.points.first() else { break };
            let replications = counted(open.replications() as u64, "replication");
            let lost = format!("Slurm tasks ended without {replications}");
            if attempt == MOST_RESUBMISSIONS {
                let point = format!("point {} ({})", first.number, first.levels.join(", "));
                let cause =
                    format!("{lost}, the first at {point}, in {} tries.{said}", attempt + 1);
                let fix = "check the time limit, and that the nodes can see dsds and its files; the same command with the same `--dir` resumes";
                return Err(Objection::new(cause, fix));
            }
            self.watcher.warn(format!("{lost}, which are submitted again.{said}"));
        }
        Ok(())
    }
}
