//! A message's work in a pool.

use crate::blocks::rules::{Rank, Timer, Turn};
use crate::engine::{MessageId, Ticks};

/// A message in an activity.
#[derive(Default)]
pub struct Job {
    pub activity: usize,
    pub message: MessageId,
    pub priority: f64,
    /// Kept here, since a message that has acquired units may end before it gives them back.
    pub size: f64,
    pub class: u32,
    pub arrived: Ticks,
    /// When its service first began.
    pub began: Option<Ticks>,
    /// The further messages of its load.
    pub riders: Vec<MessageId>,
    /// One for each use of the activity.
    pub parts: Vec<Part>,
    /// The timer at which it gives up, until it begins.
    pub patience: Option<Timer>,
}

impl Job {
    /// The resource that it wants, unless it wants several or may choose.
    #[inline(always)]
    pub fn only_resource(&self) -> Option<usize> {
        match &self.parts[..] {
            [only] if !only.may_choose => Some(only.resource),
            _ => None,
        }
    }
}

/// What one job needs of one resource.
#[derive(Debug, Clone, Copy)]
pub struct Part {
    /// Its resource, and the place of that among those which would do.
    pub resource: usize,
    pub choice: usize,
    /// It may still take another of those.
    pub may_choose: bool,
    pub quantity: f64,
    pub rank: Rank,
    /// All of its time at a pace of 1, and what is left beyond its present turn.
    pub work: Ticks,
    pub left: Ticks,
    /// The last part of that turn which is work. It is unlimited if nothing comes before the work.
    pub turn_work: Ticks,
    pub waited: Ticks,
    pub state: State,
    /// When it came into that state.
    pub since: Ticks,
    /// It has been refused for want of units, and so has a right to them before all behind it.
    pub has_lacked: bool,
    /// It may be preempted or sliced, and so its wait is known only at its end.
    pub may_wait_again: bool,
    /// Its place among the resource's holders.
    pub place: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum State {
    /// It has just arrived, and joins the queue only if it cannot begin at once.
    New,
    Queued,
    Serving(Turn),
    /// Its units are acquired, and kept until a release.
    Kept,
    Done,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PartId {
    pub job: usize,
    pub index: usize,
}

/// What waits in a line: a whole job, or one interrupted part of it.
#[derive(Clone, Copy)]
pub struct Claim {
    pub job: usize,
    pub part: Option<usize>,
}

/// What a timer is for.
pub enum Due {
    EndOfTurn(PartId),
    /// A job gives up only after all else at that instant, since a unit may still come free.
    EndOfPatience {
        job: usize,
        is_final: bool,
    },
}
