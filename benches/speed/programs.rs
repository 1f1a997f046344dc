//! Runs the programs that are measured.

use std::error::Error;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use wait4::Wait4;

pub struct Timed {
    pub seconds: f64,
    pub megabytes: Option<f64>,
    pub answer: Value,
}

/// The rest is passed over: a child's peak memory starts at ours, which must therefore stay small.
#[derive(serde::Serialize, serde::Deserialize)]
struct Answer {
    measures: Option<Value>,
    stop: Option<Value>,
    system: Option<Value>,
    mean: Option<f64>,
    seconds: Option<f64>,
}

impl Timed {
    pub fn number(&self, pointer: &str) -> f64 {
        let found = self.answer.pointer(pointer).and_then(Value::as_f64);
        found.unwrap_or_else(|| panic!("the answer has no {pointer}"))
    }
}

/// The programs take turns, and each one's best time counts, since noise only ever adds.
pub fn best_of<const N: usize>(rounds: usize, programs: [&dyn Fn() -> Timed; N]) -> [Timed; N] {
    let mut best = programs.map(|program| program());
    for (place, program) in programs.iter().enumerate().cycle().take((rounds - 1) * N) {
        let timed = program();
        if timed.seconds < best[place].seconds {
            best[place] = timed;
        }
    }
    best
}

fn measure(command: &mut Command) -> Result<Timed, Box<dyn Error>> {
    let started = Instant::now();
    let mut child = command
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let answer = serde_json::from_reader(BufReader::new(child.stdout.take().ok_or("no output")?));
    let usage = child.wait4()?;
    let seconds = started.elapsed().as_secs_f64();
    // Status 3 is a precision that was not reached, as the benchmark intends.
    if !matches!(usage.status.code(), Some(0 | 3)) {
        return Err(format!("{command:?} ended with {}", usage.status).into());
    }
    let megabytes = Some(usage.rusage.maxrss as f64 / 1e6);
    Ok(Timed { seconds, megabytes, answer: serde_json::to_value::<Answer>(answer?)? })
}

/// The time is of the whole process: reading the deck, the run, and writing the results.
pub fn dsds(arguments: &[&str]) -> Timed {
    measure(Command::new(env!("CARGO_BIN_EXE_dsds")).args(arguments).args(["--format", "json"]))
        .expect("dsds gives results")
}

/// A rival times itself, so that Python's start does not count against it.
pub fn python(rival: &str, model: &str, duration: f64) -> Result<Timed, Box<dyn Error>> {
    let script = format!("benches/rivals/with_{rival}.py");
    let duration = duration.to_string();
    let timed = measure(Command::new(interpreter()?).args(["-B", &script, model, &duration]))?;
    Ok(Timed { seconds: timed.number("/seconds"), ..timed })
}

/// The script prints its own table.
pub fn reacting_models_agree() -> bool {
    let arguments = ["-B", "benches/rivals/reacting.py", env!("CARGO_BIN_EXE_dsds"), "10"];
    Command::new("python3").args(arguments).status().is_ok_and(|status| status.success())
}

/// The rivals are installed in the build folder, on first use.
fn interpreter() -> Result<PathBuf, Box<dyn Error>> {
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
