//! A server that takes all who wait, up to so many, as one load.
//!
//! The first message has the job, and the others ride with it. A message that comes in the instant
//! at which a load begins still gets on.

use super::Pool;
use super::job::{PartId, State};
use crate::engine::{Context, MessageId, Ticks, rounding};
use crate::results::Counted;

impl Pool {
    /// Takes the jobs that wait into the load of one that begins.
    #[inline(never)]
    pub(super) fn take_riders(&mut self, context: &mut Context, job: usize) {
        context.count(Counted::Loads);
        self.latest = job;
        while self.jobs[job].riders.len() + 1 < self.activities[0].load
            && let Some((_, claim)) = self.lines[0].pop()
        {
            self.list(0);
            self.end_patience(claim.job);
            self.change(context, PartId { job: claim.job, index: 0 }, State::Done);
            self.activities[0].waiting -= 1;
            self.discard(claim.job);
            self.add_rider(context, job, self.jobs[claim.job].message);
        }
    }

    fn add_rider(&mut self, context: &mut Context, job: usize, message: MessageId) {
        context.starts(message);
        self.jobs[job].riders.push(message);
        self.job_of.set(message, job);
        self.riders += 1;
    }

    /// Whether a load has begun in this instant, and has room.
    #[inline]
    pub(super) fn is_boarding(&self, context: &Context) -> bool {
        self.activities[0].load > 1
            && self.jobs.get(self.latest).is_some_and(|job| {
                job.began.is_some_and(|began| context.now() <= began + rounding(began))
                    && job.riders.len() + 1 < self.activities[0].load
                    && matches!(job.parts[0].state, State::Serving(turn) if turn.is_running())
            })
    }

    pub(super) fn board(&mut self, context: &mut Context, message: MessageId) {
        let id = PartId { job: self.latest, index: 0 };
        self.add_rider(context, id.job, message);
        if self.activities[0].reads_the_load {
            self.part_mut(id).work = self.work_at_the_start(context, id);
            self.begin_again(context, id);
            if let State::Serving(turn) = self.part(id).state {
                self.go_on(context, id, turn, false);
            }
        }
    }

    /// The time of a load is worked out for its first message, but with the `items` and the `size` of all.
    pub(super) fn work_at_the_start(&mut self, context: &mut Context, id: PartId) -> Ticks {
        let job = &self.jobs[id.job];
        let used = &mut self.activities[job.activity].uses[id.index];
        if job.riders.is_empty() {
            return used.work(context, job.message);
        }
        let bits = job.riders.iter().chain([&job.message]).map(|&it| context.size(it)).sum();
        context.with_load(job.riders.len() + 1, bits, |context| used.work(context, job.message))
    }

    /// Sends the riders of a job after its own message, which may be held up as they are.
    #[inline(never)]
    pub(super) fn send_riders(&mut self, context: &mut Context, job: usize, is_gone: bool) {
        let riders = &mut self.jobs[job].riders;
        self.riders -= riders.len();
        if !is_gone {
            self.unsent.push_back(riders.len() + 1);
        }
        for rider in riders.drain(..) {
            context.send(0, rider);
        }
    }

    /// A message that was held up has been taken. Says whether it was the last of its load.
    pub(super) fn frees_a_unit(&mut self) -> bool {
        let Some(unsent) = self.unsent.front_mut() else { return true };
        *unsent -= 1;
        self.unsent.pop_front_if(|unsent| *unsent == 0).is_some()
    }
}
