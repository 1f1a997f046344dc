//! Slurm's commands, and what their answers mean.

use std::ffi::OsStr;
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::text::Objection;

/// A task in any other state may still run, even one that is held.
const FINAL_STATES: &str = "BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED REVOKED TIMEOUT";

/// Parts of the errors that a busy or restarting controller gives.
const PASSING: [&str; 7] = [
    "timed out",
    "Unable to contact",
    "Connection refused",
    "temporarily un",
    "Zero Bytes",
    "standby mode",
    "Communication",
];

/// Parts of the reasons for waiting that lie in the job itself, and so that no time can clear.
const LASTING: [&str; 11] = [
    "PerJob",
    "PerNode",
    "QOSMin",
    "PartitionTimeLimit",
    "PartitionNodeLimit",
    "PartitionConfig",
    "BadConstraints",
    "AccountNotAllowed",
    "QOSNotAllowed",
    "InvalidQOS",
    "DependencyNeverSatisfied",
];

/// What one of Slurm's commands prints.
pub fn ask(program: &str, arguments: &[impl AsRef<OsStr>]) -> Result<String, Objection> {
    let mut command = Command::new(program);
    // Such variables filter what `squeue` shows and what `scancel` hits.
    let filters = ["SQUEUE_", "SCANCEL_"];
    for (name, _) in std::env::vars_os() {
        if filters.iter().any(|filter| name.to_string_lossy().starts_with(filter)) {
            command.env_remove(name);
        }
    }
    let output = command.args(arguments).stdin(Stdio::null()).output().map_err(|error| {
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

pub fn is_passing(error: &Objection) -> bool {
    PASSING.iter().any(|part| error.cause.contains(part))
}

/// The user, the account or the QOS has as many jobs as it may.
pub fn is_over_a_limit_on_jobs(error: &Objection) -> bool {
    error.cause.contains("SubmitJob")
}

/// The error of a task that waits for this reason, if it would do so for ever.
pub fn hopelessness(reason: &str) -> Option<Objection> {
    let (cause, fix) = match reason {
        "PartitionTimeLimit" => (
            "the time limit is longer than the partition allows",
            "give a shorter one, or another partition",
        ),
        _ if reason.contains("Wall") => {
            ("the time limit is longer than the account or the QOS allows", "give a shorter one")
        }
        _ => (
            "the job asks for what it may not have",
            "check the partition, the account and the SBATCH_ variables",
        ),
    };
    let cause = format!("{cause} ({reason}), so the tasks would never start");
    LASTING.iter().any(|part| reason.contains(part)).then(|| Objection::new(cause, fix))
}

/// The lower of `MaxArraySize` and `max_array_tasks`. Indices count from 0.
pub fn array_limit(configuration: &str) -> usize {
    let value = |key: &str| {
        let digits = configuration.split_once(key)?.1.trim_start_matches([' ', '=']);
        digits[..digits.find(|c: char| !c.is_ascii_digit()).unwrap_or(digits.len())].parse().ok()
    };
    value("MaxArraySize").unwrap_or(1001).min(value("max_array_tasks").unwrap_or(usize::MAX))
}

/// All that is known of a wave's array. It is kept in the wave's folder, for a study that resumes.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Job {
    pub name: String,
    id: Option<u64>,
    cluster: Option<String>,
}

impl Job {
    /// Until `sbatch` has answered, the job may be on any cluster that it was told of.
    pub fn named(name: String) -> Self {
        let cluster =
            ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].iter().find_map(|it| std::env::var(it).ok());
        Self { name, id: None, cluster: cluster.filter(|it| !it.is_empty()) }
    }

    /// Takes in the `123` or `123;cluster` of `sbatch --parsable`. A site's own words may come first.
    pub fn identify(&mut self, answer: &str) {
        let line = answer.trim().lines().last().unwrap_or_default();
        let (id, cluster) = line.split_once(';').map_or((line, None), |(id, it)| (id, Some(it)));
        self.id = id.parse().ok();
        self.cluster = cluster.map(str::to_owned).or(self.cluster.take());
    }

    /// The name stays among them, since numbers are used again.
    fn options(&self) -> Vec<String> {
        let cluster = self.cluster.iter().map(|cluster| format!("--clusters={cluster}"));
        cluster.chain([format!("--name={}", self.name), "--me".to_owned()]).collect()
    }

    /// The state and the reason of each task that Slurm still lists.
    pub fn tasks(&self) -> Result<Vec<(String, String)>, Objection> {
        let mut arguments = self.options();
        arguments.extend(self.id.map(|id| format!("--jobs={id}")));
        arguments
            .extend(["--noheader", "--all", "--states=all", "--format=%T|%r"].map(String::from));
        let listed = match ask("squeue", &arguments) {
            Err(error) if error.cause.contains("Invalid job id") => String::new(),
            answer => answer?,
        };
        let tasks = listed.lines().filter_map(|line| line.trim().split_once('|'));
        Ok(tasks.map(|(state, reason)| (state.to_owned(), reason.to_owned())).collect())
    }

    /// Why its tasks wait, or nothing if none can still run.
    pub fn reasons(&self) -> Result<Option<Vec<String>>, Objection> {
        let mut tasks = self.tasks()?;
        tasks.retain(|(state, _)| !FINAL_STATES.split(' ').any(|it| it == state));
        let waiting = tasks.iter().filter(|(state, reason)| state != "RUNNING" && reason != "None");
        Ok((!tasks.is_empty()).then(|| waiting.map(|(_, reason)| reason.clone()).collect()))
    }

    pub fn cancel(&self) -> Result<String, Objection> {
        ask("scancel", &self.options())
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
