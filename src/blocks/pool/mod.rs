//! Service in general: jobs that claim units of resources, wait for them, and are interrupted.
//!
//! A [`Pool`] has all the resources that activities tie together, since taking several at once is one
//! decision. A server is a pool with one activity and one resource, so preemption, staff, pauses
//! and time slices mean the same in both.

mod activity;
mod allocation;
mod books;
mod devices;
mod job;
mod resource;
mod service;
mod station;

pub use devices::{Acquire, Activity, Pools, Release, Resource};
pub use station::Station;

use super::rules::{Rank, RankedLine, Timers};
use job::{Claim, Due, Job};

/// After each call, no claim waits that could be met.
pub struct Pool {
    resources: Vec<resource::Resource>,
    activities: Vec<activity::Activity>,
    /// The places of jobs that have ended are listed in `spare_jobs`, and keep their memory.
    jobs: Vec<Job>,
    spare_jobs: Vec<usize>,
    /// The claims in a line want the same resources, so only its first can go next.
    lines: Vec<RankedLine<Claim>>,
    /// In order, by the rank of each one's first claim.
    occupied_lines: Vec<Occupied>,
    timers: Timers<Due>,
    tickets: u64,
    /// Counts the passes through the lines.
    round: u64,
    /// A server is letting a job in, and has no waiting place for the one that it preempts.
    turns_away_victims: bool,
}

/// A line in which claims wait.
#[derive(Clone, Copy)]
struct Occupied {
    rank: Rank,
    line: usize,
    /// The resource that they want, unless they want several.
    only: Option<usize>,
}

impl Pool {
    fn new(resources: Vec<resource::Resource>, mut activities: Vec<activity::Activity>) -> Self {
        let mut lines = Vec::new();
        for activity in &mut activities {
            activity.first_line = lines.len();
            lines.resize_with(lines.len() + 1 + activity.uses.len(), RankedLine::default);
        }
        Self {
            resources,
            activities,
            jobs: Vec::new(),
            spare_jobs: Vec::new(),
            lines,
            occupied_lines: Vec::new(),
            timers: Timers::default(),
            tickets: 0,
            round: 0,
            turns_away_victims: false,
        }
    }
}
