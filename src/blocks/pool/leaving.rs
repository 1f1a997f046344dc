//! Jobs that leave before they are done: they give up, are turned away or are cancelled.

use super::Pool;
use super::activity::Role;
use super::job::{Claim, Due, PartId, State};
use crate::engine::{Context, MessageId, Ticks};
use crate::results::{Cause, Counted};

impl Pool {
    /// Lets a new job begin or wait, for as long as its patience lasts. Says whether it has begun.
    #[inline(always)]
    pub(super) fn submit_with_patience(&mut self, context: &mut Context, job: usize) -> bool {
        let message = self.jobs[job].message;
        let patience = self.activities[self.jobs[job].activity].patience.as_mut();
        let patience = patience.map(|patience| patience.next(context, message));
        let has_begun = self.submit(context, job);
        if let Some(patience) = patience.filter(|patience| patience.is_finite() && !has_begun) {
            self.set_patience(context, job, patience, false);
        }
        has_begun
    }

    pub(super) fn set_patience(
        &mut self,
        context: &mut Context,
        job: usize,
        time: Ticks,
        is_final: bool,
    ) {
        let timer = self.timers.set(context, time, Due::EndOfPatience { job, is_final });
        self.jobs[job].patience = Some(timer);
    }

    #[inline]
    pub(super) fn end_patience(&mut self, job: usize) {
        if let Some(timer) = self.jobs[job].patience.take() {
            self.timers.cancel(timer);
        }
    }

    pub(super) fn give_up(&mut self, context: &mut Context, job: usize) {
        let message = self.jobs[job].message;
        context.count(Counted::Timeouts);
        context.was_kept(message, context.time_here(message));
        context.reject(
            self.activities[self.jobs[job].activity].way_out,
            message,
            &Cause::WaitedTooLong,
        );
        self.leave_the_line(context, job);
    }

    fn leave_the_line(&mut self, context: &mut Context, job: usize) {
        let activity = self.jobs[job].activity;
        for index in 0..self.jobs[job].parts.len() {
            let id = PartId { job, index };
            self.change(context, id, State::Done);
            if self.activities[activity].role != Role::Server {
                context.acting_for(
                    self.resources[self.part(id).resource].block,
                    Context::visit_is_off,
                );
            }
        }
        self.abandon(job);
        self.make_up_for(context, job);
    }

    /// Gives out what a job that has left had, or had kept from others.
    fn make_up_for(&mut self, context: &mut Context, job: usize) {
        self.activities[self.jobs[job].activity].report(context);
        self.allocate(context, None);
        for part in &self.jobs[job].parts {
            self.report(context, part.resource);
        }
    }

    /// Only a server turns away a job that it has admitted, when it has no place for one that it preempts.
    pub(super) fn turn_away(&mut self, context: &mut Context, id: PartId) {
        self.change(context, id, State::Done);
        let job = &mut self.jobs[id.job];
        self.riders -= job.riders.len();
        for message in [job.message].into_iter().chain(job.riders.drain(..)) {
            context.reject(self.activities[0].way_out, message, &Cause::Preempted);
        }
        self.activities[0].started -= 1;
        self.discard(id.job);
    }

    /// Takes out a cancelled message, if this activity still has it.
    pub(super) fn withdraw(&mut self, context: &mut Context, activity: usize, message: MessageId) {
        let Some(index) = self.job_of.get(message) else { return };
        let job = &mut self.jobs[index];
        let is_here =
            job.parts.iter().any(|part| matches!(part.state, State::Queued | State::Serving(_)));
        let rider = job.riders.iter().position(|&rider| rider == message);
        if job.activity != activity || !is_here || (job.message != message && rider.is_none()) {
            return;
        }
        if !job.riders.is_empty() {
            // The load goes on for the others.
            let next = job.riders.remove(rider.unwrap_or(0));
            job.message = if rider.is_none() { next } else { job.message };
            self.riders -= 1;
        } else if job.began.is_none() {
            self.end_patience(index);
            self.leave_the_line(context, index);
        } else {
            self.break_off(context, index);
        }
        context.lose(message, &Cause::Cancelled);
    }

    fn break_off(&mut self, context: &mut Context, job: usize) {
        let activity = self.jobs[job].activity;
        for index in 0..self.jobs[job].parts.len() {
            let id = PartId { job, index };
            match self.part(id).state {
                State::Done => continue,
                State::Queued => {
                    let line = self.line_of(Claim { job, part: Some(index) });
                    self.lines[line].retain(|claim| claim.job != job);
                    self.list(line);
                }
                _ => self.interrupt(context, id),
            }
            self.end_use(context, id);
        }
        self.activities[activity].started -= 1;
        self.make_up_for(context, job);
        self.discard(job);
    }
}
