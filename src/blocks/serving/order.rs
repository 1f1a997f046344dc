//! The order in which a discipline serves.

use super::Job;

/// From a job, its priority and its ticket, to the key of its rank.
pub(super) type Key = fn(Job, f64, u64) -> f64;

pub(super) fn key(discipline: &str) -> Key {
    match discipline {
        "lifo" => |_, _, ticket| -(ticket as f64),
        "priority" | "preemptive" => |_, priority, _| -priority,
        "shortest" => |job, _, _| job.work,
        _ => |_, _, _| 0.0,
    }
}
