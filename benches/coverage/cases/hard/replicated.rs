//! Periods with a set start and end, whose figures are those of all the messages of all the runs.

use super::super::Case;
use super::super::chains::Forward;
use super::super::formulas::mm1_percentile;
use super::super::job::{Job, delay, mm1, poisson, server};
use super::super::truth::{Figure, Truth};

fn jobs(count: u32, time: &str) -> Job {
    Job::between(&format!("count = {count}"), &delay(time)).replicated()
}

/// Each day begins with the servers up, and no message waits for another.
fn rare_outage() -> Case {
    let day: f64 = 20_000.0;
    let mtbf = 1e6;
    let mttr = 600.0;
    let job = Job::between(&poisson(0.002), &server("exponential(1 s)"))
        .set("a.servers=1000")
        .set(&format!("a.mtbf={mtbf}"))
        .set(&format!("a.mttr={mttr}"))
        .set(&format!("duration={day}"))
        .set("drain=true");
    let settling = day * (1.0 / mtbf + 1.0 / mttr);
    let found_down = mttr / (mtbf + mttr) * (1.0 - (1.0 - (-settling).exp()) / settling);
    let mean = 1.0 + mttr / mtbf + found_down * mttr;
    Case::new("days with a rare outage", job.replicated(), Truth::Mean(mean))
}

pub fn cases() -> Vec<Case> {
    let steady = mm1(0.7).set("duration=1500").set("warmup=300").set("t.percentile=0.99");
    let shop = mm1(1.2).set("a.capacity=3").set("duration=20").set("drain=true");
    let day = Forward::empty(3).advance(20.0, 100_000, |_| 1.2);
    let rush = Forward::empty(100).advance(30.0, 30_000, |_| 1.1);
    let long_jobs = Job::between(&poisson(1.0), &delay("exponential(50 s)")).set("duration=300");
    vec![
        Case::new(
            "p99 of days of 60 jobs",
            jobs(60, "exponential(1 s)").set("t.percentile=0.99").set("t.fraction=4%"),
            Truth::Percentile("p99", 100f64.ln()),
        ),
        Case::new(
            "p99 of short steady runs",
            steady.replicated(),
            Truth::Percentile("p99", mm1_percentile(0.7, 0.99)),
        ),
        Case::new(
            "loss share of short days",
            shop.set("t.fraction=3%").replicated(),
            Truth::Device("a", Figure::Loss, day.loss),
        ),
        Case::new(
            "days with a rare long job",
            jobs(20, "exponential(discrete([1 s, 400 s], [999, 1]))"),
            Truth::Mean(0.999 + 0.001 * 400.0),
        ),
        rare_outage(),
        Case::new(
            "overloaded days, drained",
            mm1(1.1).set("duration=30").set("drain=true").replicated(),
            Truth::Mean(rush.time),
        ),
        Case::new("unfinished messages", long_jobs.clone().replicated(), Truth::Mean(50.0))
            .may_refuse(),
        Case::new(
            "unfinished messages, drained",
            long_jobs.set("drain=true").replicated(),
            Truth::Mean(50.0),
        ),
    ]
}
