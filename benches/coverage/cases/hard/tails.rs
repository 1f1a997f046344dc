//! Skewed and heavy-tailed times.

use super::super::Case;
use super::super::formulas::{Moments, mg1_time};
use super::super::job::{Job, delay, poisson, server};
use super::super::truth::Truth;

const RATE: f64 = 0.35;

fn queue(name: &str, time: &str, service: Moments) -> Case {
    let job = Job::between(&poisson(RATE), &server(time));
    Case::new(name, job, Truth::Mean(mg1_time(RATE, service)))
}

fn pareto_queue(shape: f64) -> Case {
    let time = format!("pareto(0.7 s, {shape})");
    queue(&format!("Pareto service, shape {shape}"), &time, Moments::pareto(0.7, shape))
}

fn alone(time: &str) -> Job {
    Job::between(&poisson(RATE), &delay(time))
}

fn pareto_delay(shape: f64) -> Case {
    let job = alone(&format!("pareto(1 s, {shape})"));
    let mean = Moments::pareto(1.0, shape).mean;
    Case::new(&format!("Pareto delay, shape {shape}"), job, Truth::Mean(mean))
}

pub fn cases() -> Vec<Case> {
    vec![
        queue("lognormal service, scv 9", "lognormal(1 s, 3 s)", Moments::new(1.0, 9.0)),
        queue("Weibull service, shape 0.4", "weibull(0.3 s, 0.4)", Moments::weibull(0.3, 0.4)),
        Case::new("lognormal delay, scv 100", alone("lognormal(1 s, 10 s)"), Truth::Mean(1.0)),
        pareto_queue(3.3),
        // The transit times of these three have no finite variance, and the second no finite mean.
        pareto_queue(2.4).may_refuse(),
        pareto_queue(1.8).may_refuse(),
        pareto_delay(1.4).may_refuse(),
        pareto_delay(2.2),
        Case::new(
            "p99 of a Pareto delay, shape 1.4",
            alone("pareto(1 s, 1.4)").set("t.percentile=0.99"),
            Truth::Percentile("p99", 100f64.powf(1.0 / 1.4)),
        ),
    ]
}
