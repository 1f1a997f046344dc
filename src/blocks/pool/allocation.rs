//! Decides which claim gets its units next.
//!
//! All claims have one order, by rank. A claim gets everything at once or nothing. What it has once
//! lacked, it keeps from the claims behind it: a claim for 3 pages is not overtaken for ever by claims
//! for 1. A preemptive resource is only lent to them instead, since it can be taken back: a swap
//! that waits for the disc leaves the CPU at work.

use std::ops::Range;

use super::activity::{Role, Use};
use super::job::{Claim, Part, PartId, State};
use super::{Occupied, Pool};
use crate::blocks::rules::Rank;
use crate::engine::{Context, rounding};
use crate::model::Discipline;

impl Pool {
    /// Meets all the claims that can be met. `changed` is the only resource that has changed, if only
    /// one has. The others then need no look, unless a claim that waits ties them to it.
    #[inline(always)]
    pub(super) fn allocate(&mut self, context: &mut Context, changed: Option<usize>) {
        if changed.is_none_or(|changed| self.resources[changed].queued > 0) || self.has_choices {
            self.go_through_lines(context, changed);
        }
        debug_assert!(self.idles_no_unit(), "a unit is idle while a job that could use it waits");
    }

    fn go_through_lines(&mut self, context: &mut Context, changed: Option<usize>) {
        let only = changed.filter(|_| self.occupied_lines.iter().all(|line| line.only.is_some()));
        while let Some(line) = self.next_to_go(context, only) {
            let Some((_, claim)) = self.lines[line].pop() else { return };
            self.list(line);
            self.grant(context, claim);
        }
    }

    /// The line of the first claim that can be met.
    #[inline(always)]
    fn next_to_go(&mut self, context: &Context, only: Option<usize>) -> Option<usize> {
        self.round += 1;
        for place in 0..self.occupied_lines.len() {
            let occupied = self.occupied_lines[place];
            if (only.is_none() || occupied.only == only) && !self.is_shut_out(occupied) {
                let (_, &claim) = self.lines[occupied.line].first()?;
                if self.can_meet(context, claim) {
                    return Some(occupied.line);
                }
            }
        }
        None
    }

    /// A quick test that spares most waiting claims a closer look: the one resource that the claim wants
    /// has no unit free, and no holder that could yield to it.
    #[inline(always)]
    fn is_shut_out(&self, Occupied { rank, only, needs_a_unit, .. }: Occupied) -> bool {
        let Some(resource) = only.filter(|_| needs_a_unit).map(|it| &self.resources[it]) else {
            return false;
        };
        resource.units.free() == 0.0
            && match resource.discipline {
                Discipline::Preemptive => {
                    resource.holders.iter().all(|&it| self.part(it).rank < rank)
                }
                other => !other.preempts(),
            }
    }

    /// Whether no claim that may want the same resource is ahead of a new job's.
    #[inline(always)]
    fn is_first(&self, job: usize) -> bool {
        let parts = &self.jobs[job].parts;
        let is_ahead = |line: &&Occupied| line.rank < parts[0].rank;
        let only = self.jobs[job].only_resource();
        let is_rival = |line: &Occupied| only.is_none() || line.only.is_none() || line.only == only;
        !self.occupied_lines.iter().take_while(is_ahead).any(is_rival)
    }

    /// Whether a new job with one part would begin at once, if need be by preempting.
    pub(super) fn would_begin(&mut self, context: &Context, job: usize) -> bool {
        self.round += 1;
        let nobody_waits = |only: usize| self.resources[only].queued == 0;
        (self.jobs[job].only_resource().is_some_and(nobody_waits) || self.is_first(job))
            && self.can_meet(context, Claim { job, part: None })
    }

    /// Meets the claim of a new job, or else lets it wait.
    #[inline(always)]
    pub(super) fn allocate_to_new(&mut self, context: &mut Context, job: usize) {
        let claim = Claim { job, part: None };
        let only = self.jobs[job].only_resource();
        let is_first = self.is_first(job);
        self.round += 1;
        if is_first && self.can_meet(context, claim) {
            self.grant(context, claim);
            self.allocate(context, only);
        } else {
            self.enqueue(claim);
            if !is_first || only.is_none() {
                self.go_through_lines(context, only);
            }
        }
    }

    #[inline(always)]
    pub(super) fn parts_of(&self, claim: Claim) -> Range<usize> {
        claim.part.map_or(0..self.jobs[claim.job].parts.len(), |part| part..part + 1)
    }

    /// If it cannot, it keeps what it has lacked for the rest of the round.
    #[inline(always)]
    fn can_meet(&mut self, context: &Context, claim: Claim) -> bool {
        let mut can_meet = true;
        for index in self.parts_of(claim) {
            let id = PartId { job: claim.job, index };
            let Part { resource, may_choose, .. } = *self.part(id);
            let is_in_reach = if may_choose {
                self.choose(context, id).is_some()
            } else {
                self.is_in_reach(context, id, resource)
            };
            if !is_in_reach {
                self.part_mut(id).has_lacked = true;
                can_meet = false;
            }
        }
        if !can_meet {
            let job = &self.jobs[claim.job];
            for index in self.parts_of(claim).filter(|&index| job.parts[index].has_lacked) {
                for &resource in
                    wanted_by(&job.parts[index], &self.activities[job.activity].uses[index])
                {
                    self.resources[resource].kept_in = self.round;
                }
            }
        }
        can_meet
    }

    #[inline(always)]
    pub(super) fn is_in_reach(&self, context: &Context, id: PartId, resource: usize) -> bool {
        let quantity = self.part(id).quantity;
        let resource = &self.resources[resource];
        if resource.kept_in == self.round && quantity > 0.0 {
            let role = self.activities[self.jobs[id.job].activity].role;
            if !resource.is_preemptive() || role == Role::Acquire {
                return false;
            }
        }
        let mut in_reach = resource.units.free();
        if in_reach < quantity && resource.is_preemptive() && quantity <= resource.units.on_duty() {
            for &holder in &resource.holders {
                let held = self.part(holder);
                // A unit is about to come free, so nobody is interrupted for it.
                if matches!(held.state, State::Serving(turn) if turn.is_ending(context)) {
                    return false;
                } else if self.yields_to(context, holder, id) {
                    in_reach += held.quantity;
                }
            }
        }
        in_reach >= quantity
    }

    /// A holder yields to a higher priority, and to the claim from which it has only borrowed. Under
    /// `least_remaining` it yields to less work.
    #[inline]
    fn yields_to(&self, context: &Context, holder: PartId, claimant: PartId) -> bool {
        let part = self.part(claimant);
        if self.resources[part.resource].discipline == Discipline::LeastRemaining {
            return self.work_left(context, holder)
                > part.left + rounding(context.now() + part.left);
        }
        self.jobs[holder.job].priority < self.jobs[claimant.job].priority
            || (part.has_lacked && self.part(holder).rank > part.rank)
    }

    /// The holder that a claimant displaces first: the lowest priority or the most work left, and of
    /// those the latest.
    pub(super) fn victim(&self, context: &Context, claimant: PartId) -> Option<PartId> {
        let resource = &self.resources[self.part(claimant).resource];
        let weaker = resource
            .holders
            .iter()
            .copied()
            .filter(|&holder| self.yields_to(context, holder, claimant));
        weaker.max_by_key(|&holder| match resource.discipline {
            Discipline::LeastRemaining => {
                Rank { key: self.work_left(context, holder), ..self.part(holder).rank }
            }
            _ => self.part(holder).rank,
        })
    }

    /// Only a claim that is ahead in the order may keep a unit from one that needs nothing else.
    fn idles_no_unit(&self) -> bool {
        let mut wanted = Vec::new();
        self.occupied_lines.iter().all(|&Occupied { line, .. }| {
            let Some((_, &claim)) = self.lines[line].first() else { return false };
            let job = &self.jobs[claim.job];
            let resources = |index: usize| {
                wanted_by(&job.parts[index], &self.activities[job.activity].uses[index])
            };
            let must_wait = self.parts_of(claim).any(|index| {
                let lacks = |it: &usize| {
                    self.resources[*it].units.free() < job.parts[index].quantity
                        || wanted.contains(it)
                };
                resources(index).iter().all(lacks)
            });
            wanted.extend(self.parts_of(claim).flat_map(resources));
            must_wait
        })
    }
}

/// The resources of which a part waits for one.
fn wanted_by<'a>(part: &'a Part, used: &'a Use) -> &'a [usize] {
    if part.may_choose { &used.resources } else { std::slice::from_ref(&part.resource) }
}
