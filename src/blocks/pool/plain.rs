//! The fast path for the usual job, which wants one unit of one resource for one stretch of time.
//!
//! While no waiting claim ties resources together, such a job needs no round of allocation: an arrival
//! looks only at its resource, and a release wakes only the first claim on it. In any other case the general
//! rules decide, and tests hold the two equal.

use super::Pool;
use super::activity::{Activity, Role};
use super::job::{Claim, Due, PartId, State};
use super::resource::Resource;
use crate::blocks::draw::Draw;
use crate::blocks::rules::Turn;
use crate::engine::{Context, MessageId};
use crate::model::Discipline;

impl Activity {
    /// The resource of its jobs, if they are plain.
    pub(super) fn plain_resource(&self, resources: &[Resource]) -> Option<usize> {
        let [used] = &self.uses[..] else { return None };
        let &[place] = &used.resources[..] else { return None };
        let resource = &resources[place];
        let has_plain_jobs = matches!(self.role, Role::Work | Role::Server)
            && matches!(used.quantity, Draw::Constant(1.0))
            && !(used.is_paced || used.is_worked_out_at_the_start)
            && self.lottery.is_none()
            && self.patience.is_none()
            && self.load == 1;
        let has_plain_turns = resource.slice.is_infinite() && resource.changeover.is_none();
        let has_one_victim =
            resource.discipline == Discipline::Preemptive && resource.units.most == 1.0;
        (has_plain_jobs && has_plain_turns && (has_one_victim || !resource.is_preemptive()))
            .then_some(place)
    }
}

impl Pool {
    #[inline(always)]
    fn ties_resources(&self) -> bool {
        self.occupied_lines.iter().any(|line| line.only.is_none())
    }

    /// Lets a message begin or wait in the activity whose block is running.
    #[inline(always)]
    pub(super) fn take_in(&mut self, context: &mut Context, activity: usize, message: MessageId) {
        let job = self.new_job(context, activity, message);
        let is_taken = match self.activities[activity].plain {
            Some(place) => self.take_plainly(context, job, place),
            None => false,
        };
        if !is_taken {
            self.submit_in_any_way(context, job);
        }
    }

    /// Says whether it could.
    #[inline(always)]
    fn take_plainly(&mut self, context: &mut Context, job: usize, place: usize) -> bool {
        let resource = &self.resources[place];
        let own = &self.jobs[job];
        let part = &own.parts[0];
        let is_free = resource.units.free() >= 1.0;
        let mut victim = None;
        if !is_free || resource.queued > 0 {
            if is_free || self.ties_resources() {
                return false;
            } else if resource.is_preemptive() {
                let &[holder] = &resource.holders[..] else { return false };
                let held = self.part(holder);
                let is_running = matches!(held.state, State::Serving(it) if it.is_running() && !it.is_ending(context));
                if held.rank > part.rank && !(is_running && resource.units.on_duty() >= 1.0) {
                    return false;
                }
                victim = (held.rank > part.rank).then_some(holder);
            }
        }
        let work = part.work;
        let activity = &mut self.activities[own.activity];
        let resource = &mut self.resources[place];
        resource.uses += 1;
        activity.waiting += 1;
        let is_a_visit = activity.role != Role::Server;
        context.acting_for(
            resource.block,
            #[inline(always)]
            |context| {
                context.offered(work);
                if is_a_visit {
                    context.visit_begins();
                }
            },
        );
        if let Some(victim) = victim {
            self.interrupt(context, victim);
            self.requeue(context, victim);
        } else if !is_free {
            resource.queued += 1;
            activity.report(context);
            self.jobs[job].parts[0].state = State::Queued;
            self.enqueue(Claim { job, part: None });
        }
        if is_free || victim.is_some() {
            self.begin_plainly(context, job, place);
        }
        self.report(context, place);
        true
    }

    /// Gives a job its unit, for the first time or again.
    #[inline(always)]
    fn begin_plainly(&mut self, context: &mut Context, job: usize, place: usize) {
        let now = context.now();
        let own = &mut self.jobs[job];
        let part = &mut own.parts[0];
        let activity = &mut self.activities[own.activity];
        let resource = &mut self.resources[place];
        let id = PartId { job, index: 0 };
        part.may_wait_again = resource.is_preemptive();
        if !part.may_wait_again {
            context.acting_for(
                resource.block,
                #[inline(always)]
                |context| context.waited(now - own.arrived),
            );
        }
        let turn = context.acting_for(
            activity.block,
            #[inline(always)]
            |context| {
                if own.began.is_none() {
                    own.began = Some(now);
                    activity.waiting -= 1;
                    activity.started += 1;
                    if activity.role == Role::Server {
                        context.trace_start(own.message);
                    } else {
                        context.starts(own.message);
                        activity.report(context);
                    }
                }
                Turn::begin(context, &mut self.timers, part.left, Due::EndOfTurn(id))
            },
        );
        if matches!(part.state, State::Queued) {
            resource.queued -= 1;
            part.waited += now - part.since;
        }
        part.state = State::Serving(turn);
        part.since = now;
        part.left = 0.0;
        part.turn_work = f64::INFINITY;
        resource.working += 1.0;
        resource.units.taken += 1.0;
        if resource.lists_holders() {
            part.place = resource.holders.len();
            resource.holders.push(id);
        }
    }

    /// Ends the last turn of a job of the activity whose block is running.
    #[inline(always)]
    pub(super) fn end_plainly(&mut self, context: &mut Context, job: usize, place: usize) {
        let own = &mut self.jobs[job];
        let part = &mut own.parts[0];
        let activity = &mut self.activities[own.activity];
        let resource = &mut self.resources[place];
        let is_a_visit = activity.role != Role::Server;
        part.state = State::Done;
        activity.uses[0].usage[0] += context.measured_since(part.since);
        resource.working -= 1.0;
        resource.uses -= 1;
        context.acting_for(
            resource.block,
            #[inline(always)]
            |context| {
                if is_a_visit {
                    context.visit_ends(own.size, context.now() - own.arrived);
                }
                if part.may_wait_again {
                    context.was_kept(own.message, part.waited);
                }
            },
        );
        activity.started -= 1;
        activity.report(context);
        // A server keeps its unit while a full block holds the message up.
        if context.send(0, own.message) || is_a_visit {
            resource.units.taken -= 1.0;
        }
        if resource.lists_holders() {
            let among_holders = part.place;
            self.drop_holder(place, among_holders);
        }
        self.discard(job);
        self.wake_the_first(context, place);
        self.report(context, place);
    }

    #[inline(always)]
    fn wake_the_first(&mut self, context: &mut Context, place: usize) {
        while self.resources[place].queued > 0 {
            let first = self.occupied_lines.iter().find(|line| line.only == Some(place));
            let Some(line) =
                first.filter(|it| it.is_plain && !self.ties_resources()).map(|it| it.line)
            else {
                return self.allocate_in_any_way(context, place);
            };
            if self.resources[place].units.free() < 1.0 {
                return;
            }
            let Some((_, claim)) = self.lines[line].pop() else { return };
            self.list(line);
            self.begin_plainly(context, claim.job, place);
            if self.resources[place].units.free() < 1.0 {
                return;
            }
        }
    }

    #[inline(never)]
    pub(super) fn submit_in_any_way(&mut self, context: &mut Context, job: usize) {
        self.submit_with_patience(context, job);
    }

    #[inline(never)]
    fn allocate_in_any_way(&mut self, context: &mut Context, place: usize) {
        self.allocate(context, Some(place));
    }
}
