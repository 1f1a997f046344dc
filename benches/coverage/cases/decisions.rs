//! Requirements, sizing and comparing, where a wrong decision is likeliest.

use itertools::Itertools;

use super::case::{Case, Target};
use super::formulas::{Moments, mg1_time, mm1_loss, mm1_percentile, mm1_time};
use super::job::{Job, deck, delay, mm1, poisson, server};
use super::truth::Truth;

/// A limit lies this part of the truth away from it. No run here can tell so little.
const HAIR: f64 = 0.001;

const STALL: &str = "discrete([exponential(0.9 s), 400 s], [19999, 1])";

fn time_with_stalls(rate: f64) -> f64 {
    mg1_time(rate, Moments::exponential(0.9).or(5e-5, Moments::fixed(400.0)))
}

pub fn cases() -> Vec<Case> {
    [requirements(), sizings(), comparisons()].into_iter().flatten().collect()
}

fn decision(name: &str, job: Job, truth: Truth) -> Case {
    Case::new(name, job, truth).held_to(Target::RISK)
}

/// Asks that `measure` is under its true `value` times `factor`.
fn requirement(name: &str, job: Job, measure: &str, value: f64, factor: f64) -> Case {
    let job = job.set(&format!("require='{measure} < {}'", value * factor));
    let name = format!("require: {name}, limit at {factor} of the truth");
    decision(&name, job, Truth::Requirement(factor > 1.0))
}

fn requirements() -> Vec<Case> {
    // The duration is the budget of a requirement that cannot be decided.
    let close = |name, job: Job, measure, value, factor| {
        requirement(name, job.set("duration=400000"), measure, value, factor).may_refuse()
    };
    let mean = mm1_time(0.7, 1.0);
    let below = 1.0 - HAIR;
    let places = |places: i32| mm1(0.7).set(&format!("a.capacity={places}"));
    let stalls = Job::between(&poisson(0.5), &server(STALL));
    let late = mm1(0.7).set("u.deadline=10");
    let days = mm1(0.7).set("duration=1200").set("warmup=200").option("--replications=100");
    let tail = mm1_percentile(0.7, 0.99);
    vec![
        close("mean", mm1(0.7), "mean(t)", mean, below),
        close("mean", mm1(0.7), "mean(t)", mean, 1.0 + HAIR),
        close("p99", mm1(0.7), "percentile(t, 0.99)", tail, below),
        close("utilization", mm1(0.7), "ut(a)", 0.7, 1.0 - HAIR / 10.0),
        close("loss", places(8), "loss(a)", mm1_loss(0.7, 8), below),
        close("rare loss", places(28), "loss(a)", mm1_loss(0.7, 28), below),
        close("missed deadlines", late, "missed(u)", (-10.0 / mean).exp(), below),
        close("mean with rare stalls", stalls, "mean(t)", time_with_stalls(0.5), below),
        requirement("p99 of replications", days, "percentile(t, 0.99)", tail, below).may_refuse(),
        requirement("mean", mm1(0.7), "mean(t)", mean, 0.97),
        requirement("mean", mm1(0.7), "mean(t)", mean, 1.03),
        requirement("loss", places(8), "loss(a)", mm1_loss(0.7, 8), 1.1),
    ]
}

/// An experiment whose deck has the parameter `x`, and whose response is `y`.
fn experiment(design: &str, source: &str, blocks: &str, response: &str, levels: &[f64]) -> Job {
    let model = format!("[parameters]\nx = {}\n{}", levels[0], deck(source, blocks));
    let levels = levels.iter().join(", ");
    let text = format!(
        "deck = 'deck'\n{design}\n[factors]\nx = [{levels}]\n[responses]\ny = '{response}'\n"
    );
    Job::new("experiment", "experiment.toml", text).file("deck", model).option("--jobs=1")
}

const SHORT_TRIALS: &str = "set = ['duration=1200', 'warmup=200']";

/// The second level misses the limit by a hair, or meets it by one.
fn sizings() -> Vec<Case> {
    let size = |name: &str, blocks: &str, response, levels: &[f64], value: f64, factor: f64| {
        let limit = value * factor;
        let design =
            format!("design = 'size'\nrequire = 'y < {limit}'\nbudget = 160\n{SHORT_TRIALS}");
        let job = experiment(&design, &poisson(0.7), blocks, response, levels);
        let name = format!("size: {name}, limit at {factor} of one level's");
        decision(&name, job, Truth::Level(if factor > 1.0 { 2 } else { 3 }))
    };
    let faster = server("exponential(1 s / x)");
    let speeds = [0.9, 1.0, 1.2, 1.4];
    let roomier = "a = { type = 'server', time = 'exponential(1 s)', capacity = 'x', out = 't' }";
    let mean = mm1_time(0.7, 1.0);
    let below = 1.0 - HAIR;
    let tail = mm1_percentile(0.7, 0.99);
    vec![
        size("mean", &faster, "mean(t)", &speeds, mean, below).may_refuse(),
        size("mean", &faster, "mean(t)", &speeds, mean, 1.0 + HAIR).may_refuse(),
        size("p99", &faster, "percentile(t, 0.99)", &speeds, tail, below).may_refuse(),
        size("loss", roomier, "loss(a)", &[10.0, 16.0, 30.0], mm1_loss(0.7, 16), below)
            .may_refuse(),
        size("mean", &faster, "mean(t)", &speeds, mean, 0.85),
    ]
}

/// The last point is the best, and leads all the others by just over the margin.
fn comparisons() -> Vec<Case> {
    let compare = |name: &str, more: &str, source: &str, blocks: &str, levels: &[f64], gap: f64| {
        let margin = gap * (1.0 - HAIR);
        let design = format!("design = 'compare'\nminimize = 'y'\nmargin = {margin}\n{more}");
        let job = experiment(&design, source, blocks, "mean(t)", levels);
        decision(&format!("compare: {name}"), job, Truth::Best(levels.len() as u64))
    };
    let apart = "streams = 'independent'";
    let single = |name, time, levels: &[f64]| {
        compare(name, apart, "count = 1", &delay(time), levels, levels[0])
    };
    let queue = server("exponential(x)");
    let gap = mm1_time(0.7, 1.03) - mm1_time(0.7, 1.0);
    let trials = format!("{apart}\n{SHORT_TRIALS}");
    let stalls = server(&format!("x == 1 ? {STALL} : exponential(1 s)"));
    let lag = time_with_stalls(0.5) - mm1_time(0.5, 1.0);
    vec![
        single("two uniform times", "x + uniform(0, 4)", &[0.3, 0.0]),
        single("five exponential times", "x + exponential(1)", &[0.3, 0.3, 0.3, 0.3, 0.0]),
        single("a margin too small for the budget", "x + uniform(0, 4)", &[0.002, 0.0])
            .may_refuse(),
        // The worse point has the skew, so it looks the better in most small samples.
        single("a skewed time and a fixed one", "x > 0 ? lognormal(1 + x, 3) : 1", &[0.4, 0.0]),
        compare("two queues", &trials, &poisson(0.7), &queue, &[1.03, 1.0], gap),
        compare("a queue with rare stalls", SHORT_TRIALS, &poisson(0.5), &stalls, &[1.0, 2.0], lag),
    ]
}
