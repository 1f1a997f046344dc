//! The life of a job: it arrives, begins, is interrupted or paused, and ends.

use super::Pool;
use super::activity::Role;
use super::job::{Claim, Due, Job, Part, PartId, State};
use crate::blocks::rules::{REJECTED_PIN, Rank, Turn};
use crate::engine::{Context, MessageId, Ticks, rounding};
use crate::results::{Cause, Counted};

impl Pool {
    /// Draws what a message needs. The job must then be submitted or discarded.
    #[inline(always)]
    pub(super) fn new_job(
        &mut self,
        context: &mut Context,
        activity: usize,
        message: MessageId,
    ) -> usize {
        let job = self.spare_jobs.pop().unwrap_or(self.jobs.len());
        if job == self.jobs.len() {
            self.jobs.push(Job::default());
        }
        let parts = &mut self.jobs[job].parts;
        parts.clear();
        self.tickets += 1;
        let priority = context.message(message).priority;
        let own = &mut self.activities[activity];
        for used in &mut own.uses {
            let quantity = used.quantity.next(context, message);
            let work =
                if used.is_worked_out_at_the_start { 0.0 } else { used.work(context, message) };
            let resource = &self.resources[used.resource];
            if quantity > resource.units.most {
                let cause = format!(
                    "it asks for {quantity} units of `{}`, which has {}",
                    resource.name, resource.units.most
                );
                context.fail(cause, "ask for fewer, or raise the resource's `units`".to_owned());
            }
            parts.push(Part {
                resource: used.resource,
                quantity,
                rank: Rank::under(own.discipline, priority, work, self.tickets),
                work,
                left: work,
                waited: 0.0,
                state: State::New,
                since: context.now(),
                has_lacked: false,
                may_wait_again: false,
                place: 0,
            });
        }
        let new = &mut self.jobs[job];
        new.activity = activity;
        new.message = message;
        new.priority = priority;
        new.size = context.size(message);
        new.arrived = context.now();
        new.patience = None;
        job
    }

    pub(super) fn discard(&mut self, job: usize) {
        self.spare_jobs.push(job);
    }

    /// Lets a new job begin or wait, and says whether it has begun.
    #[inline(always)]
    pub(super) fn submit(&mut self, context: &mut Context, job: usize) -> bool {
        let activity = self.jobs[job].activity;
        let role = self.activities[activity].role;
        for part in &self.jobs[job].parts {
            let resource = &mut self.resources[part.resource];
            resource.uses += 1;
            context.acting_for(resource.block, |context| {
                context.offered(part.quantity * part.work);
                if role != Role::Server {
                    context.visit_begins();
                }
            });
        }
        self.activities[activity].waiting += 1;
        self.allocate_to_new(context, job);
        if !matches!(self.jobs[job].parts[0].state, State::New) {
            return true;
        }
        for index in 0..self.jobs[job].parts.len() {
            let id = PartId { job, index };
            self.change(context, id, State::Queued);
            self.report(context, self.part(id).resource);
        }
        self.report_activity(context, activity);
        false
    }

    /// Gives a claim its units, from others if need be.
    pub(super) fn grant(&mut self, context: &mut Context, claim: Claim) {
        let Job { activity, message, .. } = self.jobs[claim.job];
        let was_waiting = matches!(self.jobs[claim.job].parts[0].state, State::Queued);
        context.acting_for(self.activities[activity].block, |context| {
            if claim.part.is_none() {
                self.leave_the_queue(context, claim.job, was_waiting);
            }
            for index in self.parts_of(claim) {
                let id = PartId { job: claim.job, index };
                let Part { resource, quantity, .. } = *self.part(id);
                if self.resources[resource].units.free() < quantity {
                    self.make_way(context, id);
                }
                self.begin_turn(context, id, claim.part.is_none());
                self.report(context, resource);
            }
            // A message that did not have to wait is still on its way, and passes by itself.
            if self.activities[activity].role == Role::Acquire && was_waiting {
                context.send(0, message);
            }
        });
    }

    fn leave_the_queue(&mut self, context: &mut Context, job: usize, was_waiting: bool) {
        let Job { activity, message, .. } = self.jobs[job];
        if let Some(timer) = self.jobs[job].patience.take() {
            self.timers.cancel(timer);
        }
        let own = &mut self.activities[activity];
        own.waiting -= 1;
        own.started += usize::from(own.role != Role::Acquire);
        if own.role == Role::Server {
            context.trace_start(message);
            // A time that reads `queue` must not count its own message.
            if was_waiting && own.uses[0].is_worked_out_at_the_start {
                context.queued(self.resources[0].queued - 1);
            }
        } else {
            context.starts(message);
            self.report_activity(context, activity);
        }
    }

    /// Interrupts no more work than the part needs. Units beyond the staff stay with their jobs.
    #[inline(never)]
    fn make_way(&mut self, context: &mut Context, id: PartId) {
        let Part { resource, quantity, .. } = *self.part(id);
        let mut freed = self.resources[resource].units.free();
        while freed < quantity
            && let Some(victim) = self.victim(id)
        {
            freed += self.part(victim).quantity;
            if let State::Serving(turn) = self.part(victim).state {
                self.part_mut(victim).left += turn.stop(context, &mut self.timers);
            }
            if self.turns_away_victims {
                self.turn_away(context, victim, &Cause::Preempted);
                self.activities[0].started -= 1;
                self.discard(victim.job);
            } else {
                self.requeue(context, victim);
            }
        }
    }

    fn requeue(&mut self, context: &Context, id: PartId) {
        self.change(context, id, State::Queued);
        self.enqueue(Claim { job: id.job, part: Some(id.index) });
    }

    /// Only a server turns away a job that it has admitted.
    fn turn_away(&mut self, context: &mut Context, id: PartId, cause: &Cause) {
        self.change(context, id, State::Done);
        context.reject(REJECTED_PIN, self.jobs[id.job].message, cause);
    }

    fn begin_turn(&mut self, context: &mut Context, id: PartId, is_first: bool) {
        let job = &mut self.jobs[id.job];
        let part = &mut job.parts[id.index];
        let activity = &mut self.activities[job.activity];
        let resource = &self.resources[part.resource];
        if is_first && activity.uses[id.index].is_worked_out_at_the_start {
            part.work = activity.uses[id.index].work(context, job.message);
            part.left = part.work;
        }
        // What rounding leaves of a job gets no slice of its own.
        let crumb = 1e-10 * part.work + rounding(context.now());
        let is_sliced = part.left > resource.slice + crumb;
        part.may_wait_again |=
            is_sliced || (resource.is_preemptive() && activity.role != Role::Acquire);
        if !part.may_wait_again {
            let wait = context.now() - job.arrived;
            context.acting_for(resource.block, |context| context.waited(wait));
        }
        if activity.role == Role::Acquire {
            context.watch(job.message, resource.block, id.job as u32);
            return self.change(context, id, State::Kept);
        }
        let length = if is_sliced { resource.slice } else { part.left };
        part.left -= length;
        let turn = Turn::begin(context, &mut self.timers, length, Due::EndOfTurn(id));
        self.change(context, id, State::Serving(turn));
    }

    /// The running block must be the activity whose timer this is.
    #[inline]
    pub(super) fn timer(&mut self, context: &mut Context, token: u32) {
        match self.timers.ring(token) {
            Some(Due::EndOfTurn(id)) => self.end_turn(context, id),
            Some(Due::EndOfPatience { job, is_final: false }) if context.instant_goes_on() => {
                self.set_patience(context, job, context.time_to_next_event(), true);
            }
            Some(Due::EndOfPatience { job, .. }) => self.give_up(context, job),
            None => {}
        }
    }

    fn end_turn(&mut self, context: &mut Context, id: PartId) {
        let Part { resource, left, .. } = *self.part(id);
        let Job { activity, message, .. } = self.jobs[id.job];
        if left > 0.0 {
            self.tickets += 1;
            self.part_mut(id).rank.ticket = self.tickets;
            self.requeue(context, id);
        } else {
            self.end_use(context, id);
        }
        if self.jobs[id.job].parts.iter().all(|part| matches!(part.state, State::Done)) {
            self.discard(id.job);
            self.activities[activity].started -= 1;
            self.report_activity(context, activity);
            let is_gone = context.send(0, message);
            if !is_gone && self.activities[activity].role == Role::Server {
                self.resources[resource].units.taken += 1.0;
            }
        }
        self.allocate(context, Some(resource));
        self.report(context, resource);
    }

    #[inline(always)]
    fn end_use(&mut self, context: &mut Context, id: PartId) {
        let Job { activity, message, size, arrived, .. } = self.jobs[id.job];
        let Part { resource, waited, may_wait_again, .. } = *self.part(id);
        let role = self.activities[activity].role;
        self.change(context, id, State::Done);
        let resource = &self.resources[resource];
        context.acting_for(resource.block, |context| {
            if role != Role::Server {
                context.visit_ends(size, context.now() - arrived);
            }
            if may_wait_again {
                context.was_kept(message, waited);
            }
        });
    }

    /// Takes back the units that a job has acquired.
    pub(super) fn release(&mut self, context: &mut Context, job: usize) {
        let id = PartId { job, index: 0 };
        let resource = self.part(id).resource;
        self.end_use(context, id);
        self.discard(job);
        self.allocate(context, Some(resource));
        self.report(context, resource);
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

    fn give_up(&mut self, context: &mut Context, job: usize) {
        let message = self.jobs[job].message;
        context.count(Counted::Timeouts);
        context.was_kept(message, context.time_here(message));
        self.turn_away(context, PartId { job, index: 0 }, &Cause::WaitedTooLong);
        self.abandon(job);
        self.report(context, 0);
    }

    /// Pauses or resumes the work on a resource whose inputs have changed, and gives out what is free.
    pub(super) fn follow_inputs(&mut self, context: &mut Context, resource: usize) {
        let is_paused = self.resources[resource].units.is_paused();
        let mut holders = self.resources[resource].holders.clone();
        holders.sort_by_key(|&id| self.part(id).rank);
        for id in holders {
            let State::Serving(turn) = self.part(id).state else { continue };
            let turn = context
                .acting_for(self.activities[self.jobs[id.job].activity].block, |context| {
                    turn.follow(context, &mut self.timers, is_paused, Due::EndOfTurn(id))
                });
            self.change(context, id, State::Serving(turn));
        }
        self.allocate(context, Some(resource));
        self.report(context, resource);
    }
}
