//! Models in which congestion feeds itself, and their like in which it does not.

use super::super::Case;
use super::super::chains::thrashing_time;
use super::super::formulas::mm1_time;
use super::super::job::{Job, poisson, server};
use super::super::truth::Truth;

const RATE: f64 = 0.65;

fn thrashing(name: &str, places: usize, threshold: usize, slow: f64) -> Case {
    let blocks = server(&format!("exponential(queue > {threshold} ? {slow} s : 1 s)"));
    let job = Job::between(&poisson(RATE), &blocks).set(&format!("a.capacity={places}"));
    Case::new(name, job, Truth::Mean(thrashing_time(RATE, places, threshold, slow)))
}

/// A message that meets `condition` after its service is served again.
fn retrying(name: &str, condition: &str, mean: f64) -> Case {
    let blocks = format!(
        "a = {{ type = 'assign', attribute = 'sent', value = 'age', out = 'b' }}
         b = {{ type = 'server', time = 'exponential(1 s)', out = 'c' }}
         c = {{ type = 'filter', reject = '{condition}', out = 't', rejected = 'a' }}"
    );
    Case::new(name, Job::between(&poisson(RATE), &blocks), Truth::Mean(mean))
}

pub fn cases() -> Vec<Case> {
    vec![
        thrashing("thrashing that never ends", 120, 24, 2.5).may_refuse(),
        thrashing("thrashing that comes and goes", 30, 16, 2.0),
        thrashing("slower service that still keeps up", 200, 10, 1.25),
        retrying("storm of retries", "age - sent > 28 s", f64::INFINITY).may_refuse(),
        retrying("retries by chance", "0.1", mm1_time(RATE / 0.9, 1.0) / 0.9),
    ]
}
