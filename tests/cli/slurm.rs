//! Studies on a cluster, against stand-ins for Slurm's commands. `.ci/checks/slurm` uses a real one.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Output};

use crate::support::model;

/// It runs each task at once, unless `FAULT` says otherwise.
const SBATCH: &str = r#"echo "$@" >> "$HOME/calls"
eval "$BEFORE"
while [ "$1" != --chdir ]; do case $1 in --array=*) last=${1#*-*-*-};; esac; shift; done
cd "$2"; shift 2; task=0
while [ $task -le $last ]; do
    if eval "$FAULT"; then SLURM_ARRAY_TASK_ID=$task /bin/sh "$@" > $task.log 2>&1; fi
    task=$((task + 1))
done
echo "41;far"
eval "$AFTER""#;

/// As the real one, it obeys its own variables.
const SQUEUE: &str = r#"echo "$@" >> "$HOME/asked"
[ -n "$SQUEUE_PARTITION" ] || eval "$LISTED""#;

const STUDY: &str =
    "deck = 'queue'\nstreams = 'antithetic'\nreplications = 4\nset = ['response.fraction=0.3']
[factors]\nload = [0.3, 0.4, 3]\n[responses]\nt = 'mean(response)'";

struct Cluster(tempfile::TempDir);

impl Cluster {
    fn new(study: &str) -> Self {
        let folder = tempfile::Builder::new().prefix("it's 100% $odd ").tempdir().unwrap();
        for (name, text) in [
            ("sbatch", SBATCH),
            ("squeue", SQUEUE),
            ("scancel", r#"echo "$@" >> "$HOME/cancelled""#),
            ("scontrol", "echo 'MaxArraySize = 5'"),
        ] {
            let path = folder.path().join(name);
            // Written by another process, since a file that any of our threads has open cannot be run.
            let mut writer = Command::new("/bin/sh");
            writer
                .args(["-c", r#"printf '#!/bin/sh\n%s\n' "$1" > "$0""#])
                .arg(&path)
                .arg(text)
                .status()
                .unwrap();
            fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
        }
        fs::write(folder.path().join("study"), study).unwrap();
        fs::write(folder.path().join("queue"), model("queue.toml")).unwrap();
        Self(folder)
    }

    fn run(&self, options: &[&str], fault: &str) -> Output {
        self.run_in(options, &[("FAULT", fault)])
    }

    /// The path has only the stand-ins, so that no real cluster is ever reached.
    fn run_in(&self, options: &[&str], environment: &[(&str, &str)]) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dsds"));
        command.args(["experiment", "study", "--format=json"]).args(options).current_dir(&self.0);
        command.env("PATH", self.0.path()).env("HOME", self.0.path());
        command.envs(environment.iter().copied()).output().unwrap()
    }

    fn lines_of(&self, file: &str) -> Vec<String> {
        fs::read_to_string(self.0.path().join(file)).unwrap().lines().map(str::to_owned).collect()
    }

    fn calls(&self) -> Vec<String> {
        self.lines_of("calls")
    }
}

fn said(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn waves_give_the_bytes_of_a_local_run_within_the_array_limit() {
    let cluster = Cluster::new(STUDY);
    let options =
        ["--on=slurm", "--partition=short", "--account=lab", "--time-limit=90s", "--dir=kept"];
    let (local, away) = (cluster.run(&[], ""), cluster.run(&options, ":"));
    assert!(
        away.stdout == local.stdout && said(&away).contains("Point 3 (load = 3) has no result"),
        "{away:?}"
    );
    let calls = cluster.calls();
    // Three pilots, and then eight pairs on the five tasks that are allowed.
    assert!(
        calls.len() == 2 && calls[0].contains("--array=0-2 ") && calls[1].contains("--array=0-4 ")
    );
    assert!(calls[0].starts_with("--partition=short --account=lab --time=2 "));
    assert_eq!(
        (cluster.run(&options, ":").stdout, cluster.calls().len()),
        (local.stdout, 2),
        "nothing is run again"
    );
}

#[test]
fn a_lost_task_is_submitted_again_but_not_for_ever() {
    let cluster = Cluster::new(&STUDY.replace("set = [", "set = ['duration=500', "));
    let once = cluster
        .run(&["--on=slurm"], r#"[ $task != 1 ] || [ -e "$HOME/lost" ] || ! : > "$HOME/lost""#);
    assert!(
        once.stdout == cluster.run(&[], "").stdout
            && said(&once).contains("without 3 replications, which are submitted again"),
        "{once:?}"
    );
    let always = cluster.run(&["--on=slurm"], r##"echo "# changed" >> "$HOME/queue""##);
    assert!(always.status.code() == Some(1) && always.stdout.is_empty(), "{always:?}");
    assert!(
        said(&always).contains("in 4 tries")
            && said(&always).contains("is not what it was when the study began")
    );
    assert_eq!((cluster.calls().len(), cluster.lines_of("cancelled").len()), (2 + 4, 1 + 4));
}

fn with_one_wave() -> Cluster {
    Cluster::new(&STUDY.replace("set = [", "set = ['duration=500', "))
}

#[test]
fn a_job_is_followed_on_its_cluster_whatever_the_environment_and_its_wait_is_told() {
    let cluster = with_one_wave();
    let listed = r#"if [ -e "$HOME/seen" ]; then echo 'PENDING|QOSMaxWallDurationPerJobLimit'
        else : > "$HOME/seen"; echo 'CLUSTER: far'; echo 'REQUEUE_HOLD|JobHeldUser'; fi"#;
    let environment = [("FAULT", "false"), ("LISTED", listed), ("SQUEUE_PARTITION", "other")];
    let ran = cluster.run_in(&["--on=slurm"], &environment);
    let said = said(&ran);
    assert!(
        said.contains("for the reason JobHeldUser") && said.contains("would never start"),
        "{said}"
    );
    let (asked, cancelled) = (cluster.lines_of("asked"), cluster.lines_of("cancelled"));
    assert!(asked[0].contains("--clusters=far") && asked[0].contains("--jobs=41"));
    assert!(cluster.calls().len() == 1 && cancelled[0].contains("--clusters=far"));
}

#[test]
fn a_lost_answer_of_sbatch_submits_nothing_twice_and_a_lost_request_is_sent_again() {
    let once =
        r#"[ -e "$HOME/failed" ] || { : > "$HOME/failed"; echo 'Socket timed out' >&2; exit 1; }"#;
    for (when, listed, calls) in [("AFTER", "echo 'COMPLETED|None'", 1), ("BEFORE", ":", 2)] {
        let cluster = with_one_wave();
        let ran =
            cluster.run_in(&["--on=slurm"], &[("FAULT", ":"), (when, once), ("LISTED", listed)]);
        assert!(ran.stdout == cluster.run(&[], "").stdout, "{ran:?}");
        assert_eq!(cluster.calls().len(), calls);
    }
}

#[test]
fn an_array_shrinks_to_fit_a_limit_on_submitted_jobs() {
    let cluster = with_one_wave();
    let limit = r#"case "$*" in *--array=0-[01]\ *) ;; *) echo QOSMaxSubmitJobPerUserLimit >&2; exit 1;; esac"#;
    let ran = cluster.run_in(&["--on=slurm"], &[("FAULT", ":"), ("BEFORE", limit)]);
    assert!(ran.stdout == cluster.run(&[], "").stdout && cluster.calls().len() == 2, "{ran:?}");
}

#[test]
fn a_failure_keeps_the_finished_trials_without_a_folder_being_asked_for() {
    let cluster = Cluster::new(STUDY);
    let second =
        r#"[ ! -e "$HOME/first" ] || { echo 'Invalid account' >&2; exit 1; }; : > "$HOME/first""#;
    let said = said(&cluster.run_in(&["--on=slurm"], &[("FAULT", ":"), ("BEFORE", second)]));
    let folder = said.split("--dir ").nth(1).unwrap().split('`').next().unwrap();
    assert_eq!(cluster.lines_of(&format!("{folder}/trials.txt")).len(), 1 + 3, "the pilots");
}

#[test]
fn a_machine_without_slurm_and_a_stray_option_are_named() {
    let cluster = Cluster::new(STUDY);
    assert!(said(&cluster.run(&["--partition=short"], "")).contains("add `--on slurm`"));
    fs::remove_file(cluster.0.path().join("scontrol")).unwrap();
    assert!(said(&cluster.run(&["--on=slurm"], "")).contains("cannot run `scontrol`"));
}
