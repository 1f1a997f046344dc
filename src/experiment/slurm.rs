//! Sends trials to Slurm as job arrays, one to a wave. Slurm does all the scheduling.
//!
//! A wave's folder has the orders of each task, and gets its journal, its log and a mark that it
//! is done. A trial counts as done only when its line is there, whatever Slurm says of its task.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use super::designed::{Journal, Orders, Site, checksum};
use crate::text::Objection;
use crate::text::thousands::counted;

const MOST_RESUBMISSIONS: usize = 3;
/// A busy controller may fail to answer now and then.
const MOST_SILENCES: usize = 8;
/// Slurm's manual asks that `squeue` be called sparingly, so the disk is watched between calls.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const ACTIVE_STATES: &str = "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED,COMPLETING";

/// Whoever watches the user.
pub trait Watcher: Sync {
    fn show(&self, state: String);
    fn warn(&self, warning: String);
    fn is_interrupted(&self) -> bool;
}

pub struct Slurm<'a> {
    /// It is absolute, and on a disk that the nodes share.
    folder: PathBuf,
    /// Every wave in this folder has this job name, so that a study that resumes finds its old tasks.
    name: String,
    most_tasks: usize,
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

/// What one of Slurm's commands prints.
fn ask(program: &str, arguments: &[impl AsRef<OsStr>]) -> Result<String, Objection> {
    let output = Command::new(program).args(arguments).stdin(Stdio::null()).output();
    let output = output.map_err(|error| {
        let fix = "run this on a node that has Slurm's commands, or leave out `--on slurm`";
        Objection::new(format!("cannot run `{program}`: {error}"), fix)
    })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let fix = "check the partition, the account and the time limit, and that Slurm is up";
        return Err(Objection::new(format!("`{program}` failed: {}", said.trim()), fix));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The lower of `MaxArraySize` and `max_array_tasks`. Indices count from 0.
fn array_limit(configuration: &str) -> usize {
    let value = |key: &str| {
        let digits = configuration.split_once(key)?.1.trim_start_matches([' ', '=']);
        digits[..digits.find(|c: char| !c.is_ascii_digit()).unwrap_or(digits.len())].parse().ok()
    };
    value("MaxArraySize").unwrap_or(1001).min(value("max_array_tasks").unwrap_or(usize::MAX))
}

fn unwritable(folder: &Path, error: &io::Error) -> Objection {
    let cause = format!("cannot write in {}: {error}", folder.display());
    Objection::new(cause, "make room, and run the same command again")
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
        let most_tasks = most_tasks.min(array_limit(&ask("scontrol", &["show", "config"])?));
        if most_tasks == 0 {
            let fix = "submit the command as one job, without `--on slurm`";
            return Err(Objection::new("this cluster allows no job arrays", fix));
        }
        let name = format!("dsds-{:016x}", checksum(&folder.to_string_lossy()));
        Ok(Self { folder: folder.join("slurm"), name, most_tasks, options, worker, watcher })
    }

    /// Waits for any tasks that a killed study left, and takes in their trials.
    pub fn take_over(&self, journal: &Journal) -> Result<(), Objection> {
        for wave in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            self.collect(&wave.path(), journal)?;
        }
        Ok(())
    }

    fn submit(&self, orders: &Orders) -> Result<PathBuf, Objection> {
        let tasks = self.most_tasks.min(orders.replications());
        let lay_out = || {
            fs::create_dir_all(&self.folder)?;
            let wave = tempfile::Builder::new().prefix("wave-").tempdir_in(&self.folder)?;
            for index in 0..tasks {
                let share = serde_json::to_vec(&orders.share(index, tasks))?;
                fs::write(Task::new(wave.path(), index).orders(), share)?;
            }
            // The paths come as arguments, so that no shell ever reads them.
            fs::write(wave.path().join("task.sh"), "#!/bin/sh\nexec \"$@\"\n").map(|()| wave)
        };
        let wave = lay_out().map_err(|error| unwritable(&self.folder, &error))?;
        let mut arguments: Vec<OsString> = self.options.iter().map(Into::into).collect();
        arguments.push("--output=%a.log".into());
        arguments.push(format!("--job-name={}", self.name).into());
        arguments.push(format!("--array=0-{}", tasks - 1).into());
        arguments.extend(["--chdir".into(), wave.path().into()]);
        arguments.push(wave.path().join("task.sh").into());
        arguments.extend(self.worker.iter().cloned());
        arguments.push(wave.path().into());
        ask("sbatch", &arguments)?;
        Ok(wave.keep())
    }

    /// Waits for a wave, takes in its trials, and gives the last words of a task that did not finish.
    fn collect(&self, wave: &Path, journal: &Journal) -> Result<String, Objection> {
        let tasks = (0..).map(|index| Task::new(wave, index));
        let tasks: Vec<_> = tasks.take_while(|task| task.orders().exists()).collect();
        let waited = self.wait(&tasks);
        for task in &tasks {
            journal.absorb(&task.journal());
        }
        waited?;
        let words = tasks.iter().filter(|task| !task.mark().exists()).find_map(|task| {
            let log = fs::read_to_string(task.0.with_extension("log")).ok()?;
            let words: Vec<_> = log.split_whitespace().take(60).collect();
            (!words.is_empty()).then(|| words.join(" "))
        });
        // While the study's own journal cannot be written, these files are the only copy.
        if journal.trouble().is_none() {
            let _ = fs::remove_dir_all(wave).and_then(|()| fs::remove_dir(&self.folder));
        }
        Ok(words.map(|words| format!(" One said: {words}")).unwrap_or_default())
    }

    fn wait(&self, tasks: &[Task]) -> Result<(), Objection> {
        let name = format!("--name={}", self.name);
        let mut pause = Duration::from_secs(1);
        let mut asked = Instant::now();
        let mut silences = 0;
        let mut reason = String::new();
        let mut was_gone = false;
        loop {
            let done = tasks.iter().filter(|task| task.mark().exists()).count();
            if done == tasks.len() {
                return Ok(());
            }
            self.watcher.show(format!("{done} of {} Slurm tasks done{reason}", tasks.len()));
            let is_hopeless = reason.contains("PartitionTimeLimit");
            if self.watcher.is_interrupted() || is_hopeless {
                ask("scancel", &[&name])?;
                return Err(if is_hopeless {
                    let cause = "the time limit is longer than the partition allows, so the tasks would never start";
                    Objection::new(cause, "give a shorter one, or another partition")
                } else {
                    let cause = "the study was stopped, and its Slurm tasks cancelled";
                    Objection::new(cause, "with `--dir`, the same command resumes it")
                });
            }
            thread::sleep(Duration::from_millis(200));
            if asked.elapsed() < pause {
                continue;
            }
            asked = Instant::now();
            pause = (pause * 3 / 2).min(LONGEST_PAUSE);
            let arguments = ["--noheader", "--me", "--all", ACTIVE_STATES, "--format=%r", &name];
            match ask("squeue", &arguments) {
                // The tasks must be gone twice, since a shared disk may show a task's last lines
                // late.
                Ok(listed) if listed.trim().is_empty() && was_gone => return Ok(()),
                Ok(listed) if listed.trim().is_empty() => {
                    was_gone = true;
                    pause = Duration::from_secs(2);
                }
                Ok(listed) => {
                    let waiting = listed.lines().map(str::trim).find(|&reason| reason != "None");
                    reason =
                        waiting.map(|why| format!("; others wait ({why})")).unwrap_or_default();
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
                let fix = "check the time limit, and that the nodes can see dsds and its files; with `--dir`, the same command resumes";
                return Err(Objection::new(cause, fix));
            }
            self.watcher.warn(format!("{lost}, which are submitted again.{said}"));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_of_the_two_array_limits_holds() {
        assert_eq!(array_limit("MaxArraySize            = 1001\nMaxJobCount = 10"), 1001);
        let both = "MaxArraySize = 900\nSchedulerParameters = bf_continue,max_array_tasks=40,x=1";
        assert_eq!(array_limit(both), 40);
    }
}
