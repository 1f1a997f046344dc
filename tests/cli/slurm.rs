//! Studies on a cluster, against stand-ins for Slurm's commands. `.ci/checks/slurm` uses a real one.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Output};

use crate::support::model;

/// It runs each task at once, unless `FAULT` says otherwise.
const SBATCH: &str = r#"echo "$@" >> "$HOME/calls"
while [ "$1" != --chdir ]; do case $1 in --array=*) last=${1#*-*-*-};; esac; shift; done
cd "$2"; shift 2; task=0
while [ $task -le $last ]; do
    if eval "$FAULT"; then SLURM_ARRAY_TASK_ID=$task /bin/sh "$@" > $task.log 2>&1; fi
    task=$((task + 1))
done"#;

const STUDY: &str =
    "deck = 'queue'\nstreams = 'antithetic'\nreplications = 4\nset = ['response.fraction=0.3']
[factors]\nload = [0.3, 0.4, 3]\n[responses]\nt = 'mean(response)'";

struct Cluster(tempfile::TempDir);

impl Cluster {
    fn new(study: &str) -> Self {
        let folder = tempfile::Builder::new().prefix("it's 100% $odd ").tempdir().unwrap();
        for (name, text) in
            [("sbatch", SBATCH), ("squeue", ":"), ("scontrol", "echo 'MaxArraySize = 5'")]
        {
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

    /// The path has only the stand-ins, so that no real cluster is ever reached.
    fn run(&self, options: &[&str], fault: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dsds"));
        command.args(["experiment", "study", "--format=json"]).args(options).current_dir(&self.0);
        command
            .env("PATH", self.0.path())
            .env("HOME", self.0.path())
            .env("FAULT", fault)
            .output()
            .unwrap()
    }

    fn calls(&self) -> Vec<String> {
        fs::read_to_string(self.0.path().join("calls"))
            .unwrap()
            .lines()
            .map(str::to_owned)
            .collect()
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
    assert_eq!(cluster.calls().len(), 2 + 4);
}

#[test]
fn a_machine_without_slurm_and_a_stray_option_are_named() {
    let cluster = Cluster::new(STUDY);
    assert!(said(&cluster.run(&["--partition=short"], "")).contains("add `--on slurm`"));
    fs::remove_file(cluster.0.path().join("scontrol")).unwrap();
    assert!(said(&cluster.run(&["--on=slurm"], "")).contains("cannot run `scontrol`"));
}
