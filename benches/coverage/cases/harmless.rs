//! M/M/1 with a rare outcome that cannot matter, and so must not lengthen the run.

use super::Case;
use super::formulas::{Moments, batch_time, breakdown_time, mg1_time, mm1_time};
use super::job::{mm1, mm1_then};
use super::truth::Truth;

const LOAD: f64 = 0.7;

/// A run that is not held up is longer by one look at the most, which is less than this.
pub const MOST_LENGTH: f64 = 1.1;

/// The queue alone. The others make the same draws in it, so their lengths compare with little noise.
pub fn without() -> Case {
    Case::new("no rare outcome", mm1(LOAD), Truth::Mean(mm1_time(LOAD, 1.0)))
}

/// The queue leads to the block `b`, and from there on a message takes a mean of `more`.
fn followed(name: &str, blocks: &str, more: f64) -> Case {
    Case::new(name, mm1_then(LOAD, blocks), Truth::Mean(mm1_time(LOAD, 1.0) + more))
}

pub fn cases() -> Vec<Case> {
    let stall = Moments::fixed(0.0).or(1e-6, Moments::fixed(10.0));
    let batch = Moments::fixed(1.0).or(1e-6, Moments::fixed(5.0));
    vec![
        followed(
            "short detour, 1 in a million",
            "b = { type = 'branch', probabilities = [0.999999, 0.000001], out = ['t', 'c'] }
             c = { type = 'delay', time = '100 s', out = 't' }",
            1e-6 * 100.0,
        ),
        followed(
            "long detour that passes no THRUOT",
            "b = { type = 'branch', probabilities = [0.99999, 0.00001], out = ['t', 'c'] }
             c = { type = 'delay', time = '1e6 s', out = 'u' }",
            0.0,
        ),
        followed("loss, 1 in a million", "b = { type = 'filter', reject = 1e-6, out = 't' }", 0.0),
        // Waiting for the link and sending again add under a nanosecond.
        followed(
            "bit errors with a quick retry",
            "b = { type = 'link', rate = '1 Gbit/s', delay = '10 ms', bit_error_rate = 1e-11, retries = 3, out = 't' }",
            0.01 + 1e-6,
        ),
        // What leaves M/M/1 is Poisson, so the second server is M/G/1.
        followed(
            "short stall, 1 in a million",
            "b = { type = 'server', time = 'discrete([0 s, 10 s], [999999, 1])', out = 't' }",
            mg1_time(LOAD, stall),
        ),
        Case::new(
            "small batch, 1 in a million",
            mm1(LOAD).set("source.batch=discrete([1, 5], [999999, 1])"),
            Truth::Mean(batch_time(LOAD, batch)),
        ),
        Case::new(
            "short failure, once a year",
            mm1(LOAD).set("a.mtbf=365 d").set("a.mttr=5 s"),
            Truth::Mean(breakdown_time(LOAD, 365.0 * 86_400.0, 5.0)),
        ),
    ]
}
