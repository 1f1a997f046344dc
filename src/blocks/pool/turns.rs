//! A part's turns on its units: how long each is, and what pauses and changes of pace do to one.

use super::Pool;
use super::activity::Role;
use super::job::{Due, Part, PartId, State};
use super::resource::Resource;
use crate::blocks::rules::{Turn, stretched};
use crate::engine::{Context, Ticks, rounding};

impl Part {
    /// Takes the work of the next turn from what is left. Gives its time, and whether more will follow.
    #[inline(always)]
    fn next_stint(
        &mut self,
        context: &Context,
        resource: &Resource,
        is_paced: bool,
    ) -> (Ticks, bool) {
        let pace = if is_paced { resource.units.pace } else { 1.0 };
        // What rounding leaves of a job gets no slice of its own.
        let crumb = 1e-10 * self.work + rounding(context.now()) * pace;
        if self.left > resource.slice * pace + crumb {
            self.left -= resource.slice * pace;
            return (resource.slice, true);
        }
        let work = std::mem::take(&mut self.left);
        (if is_paced { work / pace } else { work }, false)
    }
}

impl Pool {
    pub(super) fn begin_turn(&mut self, context: &mut Context, id: PartId, is_first: bool) {
        if is_first
            && self.activities[self.jobs[id.job].activity].uses[id.index].is_worked_out_at_the_start
        {
            let work = self.work_at_the_start(context, id);
            let part = self.part_mut(id);
            part.work = work;
            part.left = work;
        }
        let job = &mut self.jobs[id.job];
        let part = &mut job.parts[id.index];
        let activity = &self.activities[job.activity];
        let resource = &mut self.resources[part.resource];
        let (mut length, is_sliced) =
            part.next_stint(context, resource, activity.uses[id.index].is_paced);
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
        part.turn_work = f64::INFINITY;
        if resource.slice_cost > 0.0 || resource.changeover.is_some() {
            part.turn_work = length;
            length += resource.slice_cost;
            if let Some(changeover) = &mut resource.changeover {
                length += changeover.take_a_unit(context, job.message, resource.units.free());
            }
        }
        let turn = Turn::begin(context, &mut self.timers, length, Due::EndOfTurn(id));
        self.change(context, id, State::Serving(turn));
    }

    fn is_paced(&self, id: PartId) -> bool {
        self.activities[self.jobs[id.job].activity].uses[id.index].is_paced
    }

    /// The work that a part has still to do, at a pace of 1.
    pub(super) fn work_left(&self, context: &Context, id: PartId) -> Ticks {
        let Part { state, left, turn_work, resource, .. } = *self.part(id);
        let State::Serving(turn) = state else { return left };
        let pace = if self.is_paced(id) { self.resources[resource].units.pace } else { 1.0 };
        left + turn.left(context).min(turn_work) * pace
    }

    /// Ends a turn before its time. The part's state is for the caller to change.
    pub(super) fn interrupt(&mut self, context: &Context, id: PartId) {
        let Part { state, work, turn_work, resource, .. } = *self.part(id);
        let State::Serving(turn) = state else { return };
        self.part_mut(id).left =
            if self.resources[resource].restarts { work } else { self.work_left(context, id) };
        let left = turn.stop(context, &mut self.timers);
        if left <= turn_work + self.resources[resource].slice_cost + rounding(context.now()) {
            self.leave_set_up(id);
        }
    }

    /// The unit that a part leaves is set up for its class.
    #[inline(always)]
    pub(super) fn leave_set_up(&mut self, id: PartId) {
        let job = &self.jobs[id.job];
        if let Some(changeover) = &mut self.resources[job.parts[id.index].resource].changeover {
            changeover.idle.push(job.class);
        }
    }

    /// Pauses a part on its units, with all of its work still to do.
    pub(super) fn begin_again(&mut self, context: &Context, id: PartId) {
        let is_paced = self.is_paced(id);
        let part = &mut self.jobs[id.job].parts[id.index];
        let State::Serving(turn) = part.state else { return };
        let before_the_work = (turn.stop(context, &mut self.timers) - part.turn_work).max(0.0);
        part.left = part.work;
        (part.turn_work, _) = part.next_stint(context, &self.resources[part.resource], is_paced);
        let left = before_the_work + part.turn_work;
        self.change(context, id, State::Serving(Turn::Paused { left }));
    }

    /// Pauses, resumes or retimes the work on a resource whose inputs or pace have changed, and gives
    /// out what is free.
    pub(super) fn follow_inputs(&mut self, context: &mut Context, resource: usize) {
        let own = &mut self.resources[resource];
        let stretch = own.units.take_stretch();
        let is_paused = own.units.is_paused();
        let restarts = own.restarts && !own.units.availability.is_working(context);
        let mut holders = own.holders.clone();
        holders.sort_by_key(|&id| self.part(id).rank);
        for id in holders {
            let State::Serving(mut turn) = self.part(id).state else { continue };
            if restarts && !turn.is_ending(context) {
                self.begin_again(context, id);
                continue;
            }
            if let Some(stretch) = stretch.filter(|_| self.is_paced(id) && !turn.is_ending(context))
            {
                let left = turn.stop(context, &mut self.timers);
                turn = Turn::Paused {
                    left: stretched(left, &mut self.part_mut(id).turn_work, stretch),
                };
            }
            self.go_on(context, id, turn, is_paused);
        }
        self.allocate(context, Some(resource));
        self.report(context, resource);
    }

    pub(super) fn go_on(&mut self, context: &mut Context, id: PartId, turn: Turn, is_paused: bool) {
        let turn = context
            .acting_for(self.activities[self.jobs[id.job].activity].block, |context| {
                turn.follow(context, &mut self.timers, is_paused, Due::EndOfTurn(id))
            });
        self.change(context, id, State::Serving(turn));
    }
}
