//! Light-tailed queues, in NAMELIST decks whose THRUOT is block 9.

use super::case::{Case, Target};
use super::formulas::{Moments, mg1_time, mm1_loss, mm1_percentile, mm1_time};
use super::job::Job;
use super::truth::{Figure, Truth};

const EXPONENTIAL: &str = "TIME='exponential(1)'";

struct Model {
    name: String,
    job: Job,
    mean: f64,
    ideal: Option<f64>,
}

/// Poisson arrivals at `rate` go to `blocks`, which begin at block 3 and end at block 9.
fn open(name: &str, rate: f64, blocks: &str, mean: f64) -> Model {
    let ends = format!(
        "&BLOCK GENERATOR=1 INTERVAL='exponential(1 / {rate})' OUT=2 /\n&BLOCK THRUOT=9 OUT=10 /\n&BLOCK USER=10 /"
    );
    let deck = format!("{ends}\n&BLOCK THRUST=2 OUT=3 /\n{blocks}\n");
    Model { name: name.to_owned(), job: Job::run(deck), mean, ideal: None }
}

/// One server with a mean service of 1 s.
fn single(name: &str, load: f64, server: &str, scv: f64) -> Model {
    let mean = mg1_time(load, Moments::new(1.0, scv));
    open(&format!("{name}, load {load}"), load, &format!("&BLOCK SERVER=3 {server} OUT=9 /"), mean)
}

fn mm1(load: f64, percent: f64) -> Model {
    let model = single("M/M/1", load, EXPONENTIAL, 1.0);
    Model {
        name: format!("{}, ±{percent}%", model.name),
        job: model.job.set(&format!("9.fraction={percent}%")),
        mean: model.mean,
        ideal: Some((196.0 / percent * (1.0 + load) / (1.0 - load)).powi(2)),
    }
}

/// The true response comes from mean value analysis, which adds one terminal at a time.
fn closed() -> Model {
    let mut response = 0.0;
    let mut present = 0.0;
    for terminals in 1..=20 {
        response = 1.0 + present;
        present = f64::from(terminals) * response / (21.0 + present);
    }
    let deck =
        "&BLOCK CONSOLE=1 TERMINALS=20 THINK='exponential(20)' OUT=2 /\n&BLOCK THRUST=2 OUT=3 /
                &BLOCK SERVER=3 TIME='exponential(1)' OUT=9 /\n&BLOCK THRUOT=9 OUT=1 /";
    Model { job: Job::run(deck.to_owned()), ..open("closed, 20 terminals", 1.0, "", response) }
}

/// Steady-state means, each asked for a two-sided 95% interval by this rule.
pub fn means(rule: &str) -> Vec<Case> {
    let tandem =
        format!("&BLOCK SERVER=3 {EXPONENTIAL} OUT=4 /\n&BLOCK SERVER=4 {EXPONENTIAL} OUT=9 /");
    let backlog = format!(
        "&BLOCK SERVER=3 {EXPONENTIAL} OUT=9 /\n&BLOCK GENERATOR=4 INTERVAL=0 COUNT=2000 OUT=2 /"
    );
    let independent =
        |name, time| open(name, 1e-4, &format!("&BLOCK DELAY=3 TIME='{time}' OUT=9 /"), 1.0);
    let mut models: Vec<_> = [0.3, 0.6, 0.7, 0.8, 0.9, 0.95].map(|load| mm1(load, 10.0)).into();
    models.extend([
        mm1(0.6, 3.0),
        mm1(0.8, 3.0),
        single("M/D/1", 0.8, "TIME=1", 0.0),
        single("hyperexponential, scv 4", 0.8, "TIME='hyperexponential(1, 4)'", 4.0),
        single("lognormal, scv 4", 0.6, "TIME='lognormal(1, 2)'", 4.0),
        single("LIFO", 0.8, &format!("{EXPONENTIAL} DISCIPLINE=lifo"), 1.0),
        single("processor sharing", 0.7, "TIME='gamma(1, 2)' DISCIPLINE=shared", 1.0),
        open("two in tandem, load 0.7", 0.7, &tandem, 2.0 * mm1_time(0.7, 1.0)),
        closed(),
        open("backlog of 2,000, load 0.8", 0.8, &backlog, mm1_time(0.8, 1.0)),
        independent("independent, exponential", "exponential(1)"),
        independent("independent, lognormal, scv 9", "lognormal(1, 3)"),
    ]);
    let case = |model: Model| {
        let mut job = model.job.set(&format!("9.rule={rule}"));
        if rule == "classic" {
            // The confidence of `classic` is one-sided.
            job = job.set("9.confidence=0.975").set("9.increment=25");
        }
        let mut case = Case::new(&model.name, job, Truth::Mean(model.mean)).held_to(Target::COVER);
        case.ideal = model.ideal;
        case
    };
    models.into_iter().map(case).collect()
}

/// Other figures of M/M/1 at load 0.8, by the default rule.
pub fn figures() -> Vec<Case> {
    let queue = || mm1(0.8, 10.0).job;
    let percentile = |key, share| Truth::Percentile(key, mm1_percentile(0.8, share));
    let finite = queue().set("3.capacity=9").set("9.rule=none").set("duration=50000");
    let cases = [
        ("stop on the 99th percentile", queue().set("9.percentile=0.99"), percentile("p99", 0.99)),
        ("99th percentile, stop on the mean", queue(), percentile("p99", 0.99)),
        ("median, stop on the mean", queue(), percentile("p50", 0.5)),
        ("queue length", queue(), Truth::Device("3", Figure::QueueLength, 0.8 * 0.8 / 0.2)),
        ("utilization", queue(), Truth::Device("3", Figure::Utilization, 0.8)),
        ("loss fraction, 9 places", finite, Truth::Device("3", Figure::Loss, mm1_loss(0.8, 9))),
        // The second of two messages finds the first in service with a chance of 0.8 / 1.8.
        (
            "replications of two messages",
            queue().set("1.count=2").replicated(),
            Truth::Mean(1.0 + 0.4 / 1.8),
        ),
    ];
    cases.map(|(name, job, truth)| Case::new(name, job, truth).held_to(Target::COVER)).into()
}
