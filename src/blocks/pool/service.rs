//! The life of a job: it arrives, begins, is interrupted, and ends.

use super::Pool;
use super::activity::Role;
use super::job::{Claim, Due, Job, Part, PartId, State};
use crate::blocks::rules::Rank;
use crate::engine::{Context, Message, MessageId, NewMessage};
use crate::model::Discipline;

impl Pool {
    /// Draws what a message needs. The job must then be submitted or discarded.
    #[inline(always)]
    pub(super) fn new_job(
        &mut self,
        context: &mut Context,
        activity: usize,
        message: MessageId,
    ) -> usize {
        let Message { size, priority, class, .. } = *context.message(message);
        let job =
            self.new_job_like(context, activity, message, NewMessage { size, priority, class });
        self.job_of.set(message, job);
        job
    }

    /// Only the activity's draws read `message`, so a job whose draws are fixed needs none.
    #[inline(always)]
    pub(super) fn new_job_like(
        &mut self,
        context: &mut Context,
        activity: usize,
        message: MessageId,
        like: NewMessage,
    ) -> usize {
        let NewMessage { size, priority, class } = like;
        let job = self.spare_jobs.pop().unwrap_or(self.jobs.len());
        if job == self.jobs.len() {
            self.jobs.push(Job::default());
        }
        let parts = &mut self.jobs[job].parts;
        parts.clear();
        self.tickets += 1;
        let own = &mut self.activities[activity];
        for used in &mut own.uses {
            let quantity = used.quantity.next(context, message);
            let work =
                if used.is_worked_out_at_the_start { 0.0 } else { used.work(context, message) };
            if quantity > used.most {
                self.resources[used.resources[0]].refuse(context, quantity);
            }
            let mut rank = Rank::under(own.discipline, priority, work, self.tickets);
            if let Some(lottery) = &mut own.lottery {
                rank.key = lottery.draw();
            }
            parts.push(Part {
                resource: used.resources[0],
                choice: 0,
                may_choose: used.resources.len() > 1,
                quantity,
                rank,
                work,
                left: work,
                turn_work: f64::INFINITY,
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
        new.size = size;
        new.class = class;
        new.began = None;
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
        if self.has_choices {
            self.round += 1;
            for index in 0..self.jobs[job].parts.len() {
                self.prefer(context, PartId { job, index });
            }
        }
        for (part, used) in self.jobs[job].parts.iter().zip(&self.activities[activity].uses) {
            let resource = &mut self.resources[part.resource];
            resource.uses += 1;
            let work = if used.is_paced { part.work / resource.units.pace } else { part.work };
            context.acting_for(
                resource.block,
                #[inline(always)]
                |context| {
                    context.offered(part.quantity * work);
                    if role != Role::Server {
                        context.visit_begins();
                    }
                },
            );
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
        self.activities[activity].report(context);
        false
    }

    /// Gives a claim its units, from others if need be.
    pub(super) fn grant(&mut self, context: &mut Context, claim: Claim) {
        let Job { activity, message, .. } = self.jobs[claim.job];
        let was_waiting = matches!(self.jobs[claim.job].parts[0].state, State::Queued);
        context.acting_for(self.activities[activity].block, |context| {
            if let Some(lottery) = &mut self.activities[activity].lottery {
                lottery.served = self.jobs[claim.job].parts[0].rank.key;
            }
            if claim.part.is_none() {
                self.leave_the_queue(context, claim.job, was_waiting);
            }
            for index in self.parts_of(claim) {
                let id = PartId { job: claim.job, index };
                if self.part(id).may_choose {
                    self.settle_on_a_resource(context, id);
                }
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
        self.end_patience(job);
        self.jobs[job].began = Some(context.now());
        if self.activities[activity].load > 1 {
            self.take_riders(context, job);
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
        } else if own.role != Role::Repair {
            context.starts(message);
            self.activities[activity].report(context);
        }
    }

    /// Interrupts no more work than the part needs. Units beyond the staff stay with their jobs.
    #[inline(never)]
    fn make_way(&mut self, context: &mut Context, id: PartId) {
        let Part { resource, quantity, .. } = *self.part(id);
        let mut freed = self.resources[resource].units.free();
        while freed < quantity
            && let Some(victim) = self.victim(context, id)
        {
            freed += self.part(victim).quantity;
            self.interrupt(context, victim);
            if self.turns_away_victims {
                self.turn_away(context, victim);
            } else {
                self.requeue(context, victim);
            }
        }
    }

    #[inline]
    pub(super) fn requeue(&mut self, context: &Context, id: PartId) {
        self.change(context, id, State::Queued);
        let job = &mut self.jobs[id.job];
        let activity = &mut self.activities[job.activity];
        let part = &mut job.parts[id.index];
        if activity.discipline == Discipline::LeastRemaining {
            part.rank.key = part.left;
        } else if let Some(lottery) = &mut activity.lottery {
            part.rank.key = lottery.draw();
        }
        self.enqueue(Claim { job: id.job, part: Some(id.index) });
    }

    /// The running block must be the activity whose timer this is.
    #[inline]
    pub(super) fn timer(&mut self, context: &mut Context, token: u32) {
        let due = self.timers.ring(token);
        if let Some(Due::EndOfTurn(PartId { job, .. })) = due
            && let Some(place) = self.activities[self.jobs[job].activity].plain
        {
            self.end_plainly(context, job, place);
        } else if let Some(due) = due {
            self.ring_in_any_way(context, due);
        }
    }

    #[inline(never)]
    fn ring_in_any_way(&mut self, context: &mut Context, due: Due) {
        match due {
            Due::EndOfTurn(id) => self.end_turn(context, id),
            Due::EndOfPatience { job, is_final: false } if context.instant_goes_on() => {
                self.set_patience(context, job, context.time_to_next_event(), true);
            }
            Due::EndOfPatience { job, .. } => self.give_up(context, job),
        }
    }

    fn end_turn(&mut self, context: &mut Context, id: PartId) {
        let Part { resource, left, .. } = *self.part(id);
        let Job { activity, message, .. } = self.jobs[id.job];
        self.leave_set_up(id);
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
            self.activities[activity].report(context);
            let role = self.activities[activity].role;
            let is_gone = role == Role::Repair || context.send(0, message);
            if !is_gone && role == Role::Server {
                self.resources[resource].units.taken += 1.0;
            }
            if self.activities[activity].load > 1 {
                self.send_riders(context, id.job, is_gone);
            }
        }
        self.allocate(context, Some(resource));
        self.report(context, resource);
    }

    #[inline(always)]
    pub(super) fn end_use(&mut self, context: &mut Context, id: PartId) {
        let Job { activity, message, size, arrived, .. } = self.jobs[id.job];
        let Part { resource, waited, may_wait_again, .. } = *self.part(id);
        let role = self.activities[activity].role;
        self.change(context, id, State::Done);
        let resource = &self.resources[resource];
        context.acting_for(
            resource.block,
            #[inline(always)]
            |context| {
                if role != Role::Server {
                    context.visit_ends(size, context.now() - arrived);
                }
                if may_wait_again && role == Role::Repair {
                    context.waited(waited);
                } else if may_wait_again {
                    context.was_kept(message, waited);
                }
            },
        );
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
}
