//! Runs that are short, that follow the time of day, or that begin far from their steady state.

use std::f64::consts::TAU;

use super::super::Case;
use super::super::chains::Forward;
use super::super::formulas::{mm1_percentile, mm1_time};
use super::super::job::{Job, mm1, poisson, server};
use super::super::truth::{Figure, Truth};

pub fn cases() -> Vec<Case> {
    [short(), time_of_day(), devices()].into_iter().flatten().collect()
}

fn lasting(job: Job, duration: f64) -> Job {
    job.set("t.rule=none").set(&format!("duration={duration}"))
}

fn short() -> Vec<Case> {
    let mean = |load: f64, duration: f64| {
        let name = format!("short run, load {load} for {duration} s");
        Case::new(&name, lasting(mm1(load), duration), Truth::Mean(mm1_time(load, 1.0)))
    };
    vec![
        mean(0.5, 4000.0),
        mean(0.75, 10_000.0),
        mean(0.9, 40_000.0),
        // This one is only some ten times as long as the queue's memory.
        mean(0.9, 4000.0).may_refuse(),
        Case::new(
            "short run, p95",
            lasting(mm1(0.75), 20_000.0),
            Truth::Percentile("p95", mm1_percentile(0.75, 0.95)),
        ),
        Case::new(
            "short run, queue length",
            lasting(mm1(0.75), 10_000.0),
            Truth::Device("a", Figure::QueueLength, 0.75 * 0.75 / 0.25),
        ),
    ]
}

fn time_of_day() -> Vec<Case> {
    const DAY: f64 = 10_000.0;
    let rate = format!("rate = '(0.5 - 0.35 * cos({TAU} * now / {DAY} s)) / 1 s'");
    let job = Job::between(&rate, &server("exponential(1 s)"));
    // The queue is all but empty at midnight, so the first day is like any other.
    let day = Forward::empty(100).advance(DAY, 50_000, |now| 0.5 - 0.35 * (TAU * now / DAY).cos());
    let week = lasting(job.clone(), 7.0 * DAY);
    vec![
        Case::new("time of day", job, Truth::Mean(day.time)),
        Case::new("time of day, for a week", week.clone(), Truth::Mean(day.time)),
        Case::new("time of day, utilization", week, Truth::Device("a", Figure::Utilization, 0.5)),
    ]
}

fn devices() -> Vec<Case> {
    let backlog = "b = { type = 'generator', interval = 0, count = 3000, out = 'start' }";
    let blocks = format!("{}\n{backlog}", server("exponential(1 s)"));
    let after_a_backlog = |name, figure, value| {
        let job = Job::between(&poisson(0.7), &blocks);
        Case::new(&format!("{name} after a backlog"), job, Truth::Device("a", figure, value))
    };
    let pool = Job::between(&poisson(1.0), &server("exponential(600 s)")).set("a.servers=800");
    vec![
        after_a_backlog("utilization", Figure::Utilization, 0.7),
        after_a_backlog("throughput", Figure::Throughput, 0.7),
        after_a_backlog("queue length", Figure::QueueLength, 0.7 * 0.7 / 0.3),
        Case::new(
            "utilization of a pool that fills slowly",
            pool,
            Truth::Device("a", Figure::Utilization, 600.0 / 800.0),
        ),
    ]
}
