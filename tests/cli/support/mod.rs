//! Runs the binary, and reads what it gives.

pub mod diagrams;

use std::ops::Index;

use assert_cmd::Command;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs from the top of the repository.
pub fn dsds(arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dsds"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).timeout(std::time::Duration::from_secs(300));
    ran(command.args(arguments).write_stdin(input.as_ref()))
}

/// Runs a command on the first of the files, with 1 GB of memory where the system can enforce that.
pub fn capped(command: &str, files: &[(&str, impl AsRef<[u8]>)]) -> Ran {
    let mut program = Command::new(env!("CARGO_BIN_EXE_dsds"));
    if cfg!(target_os = "linux") {
        program = Command::new("sh");
        program.args(["-c", "ulimit -v 1000000 && exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_dsds")]);
    }
    let folder = folder_with(files);
    ran(program.current_dir(&folder).args([command, files[0].0]))
}

/// Runs in a folder, so that the arguments may name its files.
pub fn dsds_in(folder: &tempfile::TempDir, arguments: &[&str]) -> Ran {
    ran(Command::new(env!("CARGO_BIN_EXE_dsds")).current_dir(folder).args(arguments))
}

fn ran(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran {
        status: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

pub struct Results {
    pub status: i32,
    pub json: Value,
}

impl Ran {
    pub fn results(self) -> Results {
        let json = serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("no results: {}", self.stderr));
        Results { status: self.status, json }
    }

    /// The input is refused, with these words.
    #[track_caller]
    pub fn assert_refused(&self, words: &str) {
        assert!(self.status == 2 && self.said().contains(words), "{words}: {self:?}");
        assert!(self.stderr.len() < 100_000, "{words}");
    }

    /// Standard error, with its wrapped lines joined.
    pub fn said(&self) -> String {
        self.stderr.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

/// Runs a deck, and checks that every message is accounted for.
pub fn run_with(deck: &str, options: &[&str]) -> Results {
    let mut results = dsds(&[&["run", "-", "--format", "json"], options].concat(), deck).results();
    // It has the deck's text, and tests compare two spellings of one deck.
    results.json.as_object_mut().unwrap().shift_remove("provenance");
    let count = |figures: &Value, key: &str| figures[key].as_u64().unwrap();
    let system = &results["system"];
    assert_eq!(
        count(system, "created"),
        count(system, "delivered") + count(system, "lost") + count(system, "held")
    );
    let (mut held, mut has_carriers) = (0, false);
    for (name, block) in results["blocks"].as_object().unwrap() {
        let [made, absorbed] = ["made", "absorbed"].map(|key| block[key].as_u64().unwrap_or(0));
        let gone = count(block, "departed") + count(block, "lost") + absorbed;
        assert_eq!(
            count(block, "arrived") + made,
            gone + count(block, "held"),
            "block {name} of\n{deck}"
        );
        let counts_messages =
            block["type"] != "cpu" && block["type"] != "resource" && block["part_of"].is_null();
        held += if counts_messages { count(block, "held") } else { 0 };
        // Blocks hold attempts too, which are no messages of the system.
        has_carriers |=
            absorbed > 0 || block["counts"]["attempts"].is_u64() || block["type"] == "call";
    }
    assert!(has_carriers || held == count(system, "held"), "{deck}");
    results
}

pub fn run(deck: &str) -> Results {
    run_with(deck, &[])
}

pub fn model(file: &str) -> String {
    std::fs::read_to_string(format!("{}/models/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A deck from lines of `name type PARAMETERS > targets`. A line that begins with `&` stands as it is.
pub fn deck(lines: &str) -> String {
    let group = |line: &str| {
        if line.starts_with('&') {
            return format!("{line} &END\n");
        }
        let (block, targets) = line.rsplit_once(" > ").unwrap_or((line, ""));
        let mut words = block.splitn(3, ' ');
        let (name, kind, values) =
            (words.next().unwrap(), words.next().unwrap(), words.next().unwrap_or_default());
        format!("&BLOCK {kind}={name} {values} OUT={targets} &END\n")
    };
    lines.lines().map(str::trim).filter(|line| !line.is_empty()).map(group).collect()
}

/// By a path such as `blocks.server.queue.wait.mean`. A `:` stands for a dot in a name.
impl Index<&str> for Results {
    type Output = Value;

    fn index(&self, path: &str) -> &Value {
        self.json
            .pointer(&format!("/{}", path.replace('.', "/").replace(':', ".")))
            .unwrap_or_else(|| panic!("no {path} in the results"))
    }
}

impl Results {
    pub fn number(&self, path: &str) -> f64 {
        self[path].as_f64().unwrap_or_else(|| panic!("{path} is {}", self[path]))
    }

    /// For figures worked out by hand: equal but for rounding.
    #[track_caller]
    pub fn assert_figures(&self, expected: &[(&str, f64)]) {
        for &(path, value) in expected {
            self.assert_near(path, value, 1e-9);
        }
    }

    #[track_caller]
    pub fn assert_near(&self, path: &str, expected: f64, relative: f64) {
        let found = self.number(path);
        assert!(
            (found - expected).abs() <= relative * expected.abs(),
            "{path} is {found}, not {expected}"
        );
    }

    /// Twice a 95% half-width is four standard errors, which chance passes once in 10,000 runs.
    #[track_caller]
    pub fn assert_mean(&self, measure: &str, truth: f64) {
        let [mean, half_width] =
            ["mean", "half_width"].map(|key| self.number(&format!("measures.{measure}.{key}")));
        assert!(
            (mean - truth).abs() <= 2.0 * half_width,
            "{measure} is {mean} ± {half_width}, not {truth}"
        );
        assert!(
            half_width <= 0.1 * truth,
            "{measure} is too loose to test anything: ± {half_width}"
        );
    }

    pub fn warns_of(&self, words: &str) -> bool {
        self["warnings"]
            .as_array()
            .unwrap()
            .iter()
            .any(|warning| warning.as_str().unwrap().contains(words))
    }
}

pub fn folder_with(files: &[(&str, impl AsRef<[u8]>)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

/// Writes files to a new folder, and runs a command on the first.
pub fn with_files(files: &[(&str, &[u8])], arguments: &[&str]) -> Ran {
    let folder = folder_with(files);
    dsds(&[arguments, &[folder.path().join(files[0].0).to_str().unwrap()]].concat(), "")
}

/// Settings for a property test that gives the same cases every time.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
