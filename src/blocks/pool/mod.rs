//! Service in general: jobs that claim units of resources, wait for them, and are interrupted.
//!
//! A [`Pool`] has all the resources that activities tie together, since taking several at once is one
//! decision. A server is a pool with one activity and one resource, so preemption, staff, pauses
//! and time slices mean the same in both.

mod activity;
mod allocation;
mod books;
mod choices;
mod devices;
mod job;
mod leaving;
mod loads;
mod plain;
mod resource;
mod service;
mod station;
mod turns;

pub use devices::{Acquire, Activity, Crew, Pools, Release, Resource};
pub use station::Station;

use std::collections::VecDeque;

use super::rules::{ByMessage, Rank, RankedLine, Timers};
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
    /// Some claim may take any one of several resources, so a change in one concerns the others.
    has_choices: bool,
    job_of: ByMessage<usize>,
    /// The messages that are served in the loads of other jobs, and the job that began last.
    riders: usize,
    latest: usize,
    /// For each load that a full block holds up, the messages that have not been taken.
    unsent: VecDeque<usize>,
}

/// A line in which claims wait.
#[derive(Clone, Copy)]
struct Occupied {
    rank: Rank,
    line: usize,
    /// The resource that they want, unless they want several.
    only: Option<usize>,
    /// Its first claim is for more than 0 units.
    needs_a_unit: bool,
    /// Its claims are those of plain jobs.
    is_plain: bool,
}

impl Pool {
    fn new(
        resources: Vec<resource::Resource>,
        mut activities: Vec<activity::Activity>,
        cancels: bool,
    ) -> Self {
        let mut lines = Vec::new();
        for activity in &mut activities {
            activity.first_line = lines.len();
            lines.push(RankedLine::default());
            for used in &mut activity.uses {
                used.most =
                    used.resources.iter().map(|&it| resources[it].units.most).fold(0.0, f64::max);
                used.first_line = lines.len();
                lines.resize_with(lines.len() + used.resources.len(), RankedLine::default);
            }
        }
        let has_choices =
            activities.iter().flat_map(|it| &it.uses).any(|used| used.resources.len() > 1);
        for activity in activities.iter_mut().filter(|_| !has_choices) {
            activity.plain = activity.plain_resource(&resources);
        }
        Self {
            has_choices,
            job_of: ByMessage::new(cancels),
            riders: 0,
            latest: 0,
            unsent: VecDeque::new(),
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
