//! Runs the programs that are measured.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use wait4::Wait4;

pub struct Timed {
    pub seconds: f64,
    pub megabytes: Option<f64>,
    pub mean: f64,
}

/// A program's output as JSON, with its wall time and its peak memory in megabytes.
fn measure(command: &mut Command) -> Result<(Value, f64, f64), Box<dyn std::error::Error>> {
    let started = Instant::now();
    let mut child = command
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let mut text = String::new();
    child.stdout.take().ok_or("no output")?.read_to_string(&mut text)?;
    let peak = child.wait4()?.rusage.maxrss as f64 / 1e6;
    let seconds = started.elapsed().as_secs_f64();
    Ok((serde_json::from_str(&text)?, seconds, peak))
}

/// The time is of the whole process: reading the deck, the run, and writing the results.
pub fn dsds(deck: &str, settings: &[String], measure_name: &str) -> Timed {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dsds"));
    command
        .args(["run", deck, "--format", "json"])
        .args(settings.iter().flat_map(|setting| ["--set", setting]));
    let (results, seconds, peak) = measure(&mut command).expect("dsds gives results");
    let mean = results["measures"][measure_name]["mean"].as_f64().expect("the measure has a mean");
    Timed { seconds, megabytes: Some(peak), mean }
}

/// A rival times itself, so that Python's start does not count against it.
pub fn python(script: &str, arguments: &[String]) -> Result<Timed, Box<dyn std::error::Error>> {
    let (answer, _, peak) = measure(
        Command::new(interpreter()?).arg(Path::new("benches/rivals").join(script)).args(arguments),
    )?;
    let number = |key: &str| answer[key].as_f64().ok_or("the rival gave no answer");
    Ok(Timed { seconds: number("seconds")?, megabytes: Some(peak), mean: number("mean")? })
}

/// The rivals are installed in the build folder, on first use.
fn interpreter() -> Result<PathBuf, Box<dyn std::error::Error>> {
    let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join("rivals");
    let python = home.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" });
    if !python.exists() {
        Command::new("python3").args(["-m", "venv"]).arg(&home).status()?;
    }
    let wanted = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/rivals/requirements.txt");
    let installed = Command::new(&python)
        .args(["-m", "pip", "install", "-q", "--disable-pip-version-check", "-r"])
        .arg(wanted)
        .status()?;
    installed.success().then_some(python).ok_or_else(|| "pip could not install the rivals".into())
}
