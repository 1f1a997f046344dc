//! One call of the binary, with the files that it reads.

use std::process::Command;
use std::{env, fmt, fs};

use serde_json::Value;

#[derive(Clone)]
pub struct Job {
    arguments: Vec<String>,
    files: Vec<(&'static str, String)>,
}

pub struct Ended {
    pub status: i32,
    pub results: Value,
}

impl Job {
    pub fn new(command: &str, file: &'static str, text: String) -> Self {
        let arguments = [command, file, "--format=json"].map(str::to_owned).into();
        Self { arguments, files: vec![(file, text)] }
    }

    /// The seeds already fill the cores, so each run gets one thread.
    pub fn run(deck: String) -> Self {
        Self::new("run", "deck", deck).option("--jobs=1")
    }

    /// Runs a TOML deck of these `blocks`, which lead from `a` to the THRUOT `t`.
    /// `source` has the settings of the generator.
    pub fn between(source: &str, blocks: &str) -> Self {
        Self::run(deck(source, blocks))
    }

    pub fn option(mut self, option: &str) -> Self {
        self.arguments.push(option.to_owned());
        self
    }

    pub fn set(self, setting: &str) -> Self {
        self.option(&format!("--set={setting}"))
    }

    pub fn replicated(self) -> Self {
        self.option("--replications=auto")
    }

    pub fn seeded(&self, seed: u32) -> Self {
        self.clone().option(&format!("--seed={seed}"))
    }

    pub fn file(mut self, name: &'static str, text: String) -> Self {
        self.files.push((name, text));
        self
    }

    pub fn call(&self) -> Ended {
        let folder = tempfile::tempdir().expect("a temporary folder");
        for (name, text) in &self.files {
            fs::write(folder.path().join(name), text).expect("room for a file");
        }
        let binary = env::var_os("DSDS_BINARY").unwrap_or(env!("CARGO_BIN_EXE_dsds").into());
        let mut command = Command::new(fs::canonicalize(binary).expect("the path of a binary"));
        let output =
            command.args(&self.arguments).current_dir(&folder).output().expect("dsds starts");
        if let Some(status) = output.status.code()
            && let Ok(results) = serde_json::from_slice(&output.stdout)
        {
            return Ended { status, results };
        }
        panic!("{self}\n{}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    }
}

impl fmt::Display for Job {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (name, text) in &self.files {
            writeln!(out, "# The file `{name}`:\n{text}")?;
        }
        write!(out, "# dsds {}", self.arguments.join(" "))
    }
}

pub fn deck(source: &str, blocks: &str) -> String {
    let blocks: Vec<_> = blocks.lines().map(str::trim).collect();
    format!(
        "[blocks]\n\
         source = {{ type = 'generator', {source}, out = 'start' }}\n\
         start = {{ type = 'thrust', out = 'a' }}\n\
         t = {{ type = 'thruot', out = 'u' }}\n\
         u = {{ type = 'user' }}\n{}\n",
        blocks.join("\n")
    )
}

/// The settings of a generator of Poisson arrivals.
pub fn poisson(rate: f64) -> String {
    format!("interval = 'exponential(1 s / {rate})'")
}

/// The block `a`, as one server that leads to `t`.
pub fn server(time: &str) -> String {
    format!("a = {{ type = 'server', time = '{time}', out = 't' }}")
}

/// The block `a`, as a delay that leads to `t`.
pub fn delay(time: &str) -> String {
    format!("a = {{ type = 'delay', time = '{time}', out = 't' }}")
}

/// M/M/1 with a mean service of 1 s.
pub fn mm1(load: f64) -> Job {
    Job::between(&poisson(load), &server("exponential(1 s)"))
}

/// The same queue, followed by `blocks` that lead from `b` to `t`.
pub fn mm1_then(load: f64, blocks: &str) -> Job {
    let queue = "a = { type = 'server', time = 'exponential(1 s)', out = 'b' }";
    Job::between(&poisson(load), &format!("{queue}\n{blocks}"))
}
