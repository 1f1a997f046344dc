//! The options of `--on slurm`, and what one of its tasks does.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::cli::status::Fault;
use crate::cli::values;
use crate::experiment::slurm::{Slurm, Task, Watcher};
use crate::experiment::{Decks, Journal, Orders};

const USUAL_TASKS: u16 = 16;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum On {
    Local,
    Slurm,
}

#[derive(clap::Args)]
#[command(next_help_heading = "On a cluster")]
pub struct ClusterArguments {
    /// Where the trials run. On Slurm, --jobs is the most tasks in an array [default: 16]
    #[arg(long, ignore_case = true, default_value = "local")]
    on: On,
    /// Slurm's partition
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// Slurm's account
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// The time limit of each task, as sbatch takes it: 30 or 1:30:00
    #[arg(long, value_name = "TIME", conflicts_with = "time_limit")]
    time: Option<String>,
    /// The same with a unit: 30min or 1.5h
    #[arg(long, value_name = "TIME", value_parser = values::time_limit)]
    time_limit: Option<Duration>,
    /// Be the task of the array whose wave is in this folder
    #[arg(long, value_name = "DIR", hide = true)]
    pub wave: Option<PathBuf>,
}

impl ClusterArguments {
    pub fn is_used(&self) -> Result<bool, Fault> {
        if let Some(option) = self.options().first().filter(|_| self.on == On::Local) {
            let cause = format!("`{option}` is an option for Slurm");
            return Err(Fault::bad_input(cause, "add `--on slurm`, or leave it out"));
        }
        Ok(self.on == On::Slurm)
    }

    fn options(&self) -> Vec<String> {
        let minutes = self.time_limit.map(|limit| (limit.as_secs_f64() / 60.0).ceil().to_string());
        let time = self.time.clone().or(minutes);
        let given = [("partition", &self.partition), ("account", &self.account), ("time", &time)];
        let option = |(name, value): (_, &Option<_>)| Some(format!("--{name}={}", value.as_ref()?));
        given.into_iter().filter_map(option).collect()
    }

    pub fn slurm<'a>(
        &self,
        experiment: &Path,
        folder: &Path,
        tasks: Option<u16>,
        watcher: &'a dyn Watcher,
    ) -> Result<Slurm<'a>, Fault> {
        let unseen = |error| {
            let fix = "give the experiment as a file, on a disk that the nodes share";
            Fault::bad_input(format!("the tasks would not find their files: {error}"), fix)
        };
        std::fs::metadata(experiment).map_err(unseen)?;
        // Not through its links, since an experiment names its decks from where it is given.
        let file = std::path::absolute(experiment).map_err(unseen)?;
        let program = std::env::current_exe().map_err(unseen)?;
        let worker = vec![program.into(), "experiment".into(), file.into(), "--wave".into()];
        let tasks = tasks.unwrap_or(USUAL_TASKS).into();
        let folder = folder.canonicalize().map_err(unseen)?;
        Ok(Slurm::new(folder, tasks, self.options(), worker, watcher)?)
    }
}

pub fn work(wave: &Path, decks: &Decks) -> Result<(), Fault> {
    let number = |name| std::env::var(name).ok().and_then(|value| value.parse().ok());
    let index = number("SLURM_ARRAY_TASK_ID")
        .ok_or_else(|| Fault::bad_input("this is no task of a job array", "leave out `--wave`"))?;
    // The other cores of the node belong to other jobs.
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(number("SLURM_CPUS_PER_TASK").unwrap_or(1));
    let task = Task::new(wave, index);
    let failed = |error: std::io::Error| {
        let fix = "put `--dir` on a disk that the nodes share";
        Fault::failure(format!("cannot use {}: {error}", wave.display()), fix)
    };
    threads.build_global().map_err(std::io::Error::other).map_err(failed)?;
    let orders = std::fs::read(task.orders()).map_err(failed)?;
    let orders: Orders = serde_json::from_slice(&orders).map_err(|error| failed(error.into()))?;
    let journal = Journal::open(&task.journal(), orders.fingerprint).map_err(failed)?;
    orders.carry_out(decks, &journal)?;
    std::fs::write(task.mark(), "").map_err(failed)
}
