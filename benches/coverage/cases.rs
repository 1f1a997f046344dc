//! Models whose true answers are known, and the count of how often an interval holds them.

use std::io::Write;
use std::process::{Command, Stdio};

use rayon::prelude::*;
use serde_json::Value;

pub struct Case {
    pub name: String,
    /// A NAMELIST deck whose THRUOT is block 9.
    deck: String,
    truth: f64,
    /// Where the results have the figure and its half-width.
    pointers: [&'static str; 2],
    options: &'static [&'static str],
    /// The samples that ±10% would need if the variance were known beforehand.
    pub ideal: Option<f64>,
}

const MEAN: [&str; 2] = ["/measures/9/mean", "/measures/9/half_width"];

/// Poisson arrivals at `rate` go to `blocks`, which begin at block 3 and end at block 9.
fn open(name: &str, rate: f64, blocks: &str, truth: f64) -> Case {
    let ends = format!(
        "&BLOCK GENERATOR=1 INTERVAL='exponential(1 / {rate})' OUT=2 /\n&BLOCK THRUOT=9 OUT=10 /\n&BLOCK USER=10 /"
    );
    let deck = format!("{ends}\n&BLOCK THRUST=2 OUT=3 /\n{blocks}\n");
    Case { name: name.to_owned(), deck, truth, pointers: MEAN, options: &[], ideal: None }
}

/// One server with a mean service of 1 s, by the Pollaczek-Khinchine formula.
fn single(name: &str, load: f64, server: &str, scv: f64) -> Case {
    let truth = 1.0 + load * (1.0 + scv) / (2.0 * (1.0 - load));
    open(&format!("{name}, load {load}"), load, &format!("&BLOCK SERVER=3 {server} OUT=9 /"), truth)
}

fn mm1(load: f64) -> Case {
    let ideal = 384.16 * ((1.0 + load) / (1.0 - load)).powi(2);
    Case { ideal: Some(ideal), ..single("M/M/1", load, "TIME='exponential(1)'", 1.0) }
}

/// The true response comes from mean value analysis, which adds one terminal at a time.
fn closed() -> Case {
    let mut response = 0.0;
    let mut present = 0.0;
    for terminals in 1..=20 {
        response = 1.0 + present;
        present = f64::from(terminals) * response / (21.0 + present);
    }
    let deck =
        "&BLOCK CONSOLE=1 TERMINALS=20 THINK='exponential(20)' OUT=2 /\n&BLOCK THRUST=2 OUT=3 /
                &BLOCK SERVER=3 TIME='exponential(1)' OUT=9 /\n&BLOCK THRUOT=9 OUT=1 /";
    Case { deck: deck.to_owned(), ..open("closed, 20 terminals", 1.0, "", response) }
}

/// Steady-state means, for every rule.
pub fn means() -> Vec<Case> {
    let exponential = "TIME='exponential(1)'";
    let tandem =
        format!("&BLOCK SERVER=3 {exponential} OUT=4 /\n&BLOCK SERVER=4 {exponential} OUT=9 /");
    let backlog = format!(
        "&BLOCK SERVER=3 {exponential} OUT=9 /\n&BLOCK GENERATOR=4 INTERVAL=0 COUNT=2000 OUT=2 /"
    );
    let independent =
        |name, time| open(name, 1e-4, &format!("&BLOCK DELAY=3 TIME='{time}' OUT=9 /"), 1.0);
    let mut cases: Vec<_> = [0.3, 0.6, 0.8, 0.9, 0.95].map(mm1).into();
    cases.extend([
        single("M/D/1", 0.8, "TIME=1", 0.0),
        single("hyperexponential, scv 4", 0.8, "TIME='hyperexponential(1, 4)'", 4.0),
        single("lognormal, scv 4", 0.6, "TIME='lognormal(1, 2)'", 4.0),
        single("LIFO", 0.8, &format!("{exponential} DISCIPLINE=lifo"), 1.0),
        single("processor sharing", 0.7, "TIME='gamma(1, 2)' DISCIPLINE=shared", 1.0),
        open("two in tandem, load 0.7", 0.7, &tandem, 2.0 / 0.3),
        closed(),
        open("backlog of 2,000, load 0.8", 0.8, &backlog, 5.0),
        independent("independent, exponential", "exponential(1)"),
        independent("independent, lognormal, scv 9", "lognormal(1, 3)"),
    ]);
    cases
}

/// Other figures, by the default rule.
pub fn others() -> Vec<Case> {
    let other = |name: &str, truth, pointers, options| Case {
        name: name.to_owned(),
        truth,
        pointers,
        options,
        ideal: None,
        ..mm1(0.8)
    };
    // M/M/1 transit times are exponential. With nine waiting places, K is 10.
    let tail = ["/measures/9/percentiles/p99/value", "/measures/9/percentiles/p99/half_width"];
    let median = ["/measures/9/percentiles/p50/value", "/measures/9/percentiles/p50/half_width"];
    let loss = ["/blocks/3/loss_fraction", "/blocks/3/half_widths/loss_fraction"];
    let finite: &[&str] = &["--set=3.capacity=9", "--set=9.rule=none", "--set=duration=50000"];
    let queue = ["/blocks/3/queue/length/mean", "/blocks/3/half_widths/queue_length"];
    let utilization = ["/blocks/3/utilization", "/blocks/3/half_widths/utilization"];
    // The second of two messages finds the first in service with a chance of 0.8 / 1.8.
    let twice: &[&str] = &["--set=1.count=2", "--replications=auto", "--jobs=1"];
    let lost = 0.2 * 0.8f64.powi(10) / (1.0 - 0.8f64.powi(11));
    vec![
        other("stop on the 99th percentile", 5.0 * 100f64.ln(), tail, &["--set=9.percentile=0.99"]),
        other("median, stop on the mean", 5.0 * 2f64.ln(), median, &[]),
        other("queue length", 3.2, queue, &[]),
        other("utilization", 0.8, utilization, &[]),
        other("loss fraction, 9 places", lost, loss, finite),
        other("replications of two messages", 1.0 + 0.4 / 1.8, MEAN, twice),
    ]
}

pub struct Coverage {
    /// A run that gives no interval counts as a miss.
    pub share: f64,
    pub mean_samples: f64,
}

impl Case {
    /// Seeds 1 to `runs`, each asked for a two-sided 95% interval of ±10%.
    pub fn coverage(&self, rule: &str, runs: u32) -> Coverage {
        let outcomes = (1..=runs).into_par_iter().map(|seed| {
            let results = self.run(rule, seed);
            let [value, half_width] =
                self.pointers.map(|pointer| results.pointer(pointer).and_then(Value::as_f64));
            let holds = value
                .zip(half_width)
                .is_some_and(|(value, half_width)| (value - self.truth).abs() <= half_width);
            (u64::from(holds), results["measures"]["9"]["samples"].as_u64().expect("a count"))
        });
        let (hits, samples) = outcomes.reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
        Coverage {
            share: hits as f64 / f64::from(runs),
            mean_samples: samples as f64 / f64::from(runs),
        }
    }

    fn run(&self, rule: &str, seed: u32) -> Value {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dsds"));
        command.args(["run", "-", "--format=json"]);
        command.args([format!("--seed={seed}"), format!("--set=9.rule={rule}")]);
        if rule == "classic" {
            // The confidence of `classic` is one-sided.
            command.args(["--set=9.confidence=0.975", "--set=9.increment=25"]);
        }
        command.args(self.options);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().expect("dsds starts");
        let input = child.stdin.as_mut().expect("a pipe");
        input.write_all(self.deck.as_bytes()).expect("dsds reads its deck");
        let output = child.wait_with_output().expect("dsds ends");
        serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
    }
}
