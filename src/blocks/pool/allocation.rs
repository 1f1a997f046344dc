//! Decides which claim gets its units next.
//!
//! All claims have one order, by rank. A claim gets everything at once or nothing. What it has once
//! lacked, it keeps from the claims behind it: a claim for 3 pages is not overtaken for ever by claims
//! for 1. A preemptive resource is only lent to them instead, since it can be taken back: a swap
//! that waits for the disc leaves the CPU at work.

use std::ops::Range;

use super::Pool;
use super::activity::Role;
use super::job::{Claim, Part, PartId, State};
use crate::engine::Context;

impl Pool {
    #[inline]
    pub(super) fn allocate(&mut self, context: &mut Context) {
        while let Some(line) = self.next_to_go(context) {
            let Some((_, claim)) = self.lines[line].pop() else { return };
            self.list(line);
            self.grant(context, claim);
        }
        debug_assert!(self.idles_no_unit(), "a unit is idle while a job that could use it waits");
    }

    /// The line of the first claim that can be met.
    #[inline]
    fn next_to_go(&mut self, context: &Context) -> Option<usize> {
        self.round += 1;
        for place in 0..self.occupied_lines.len() {
            let line = self.occupied_lines[place].1;
            let (_, &claim) = self.lines[line].first()?;
            if self.can_meet(context, claim) {
                return Some(line);
            }
        }
        None
    }

    pub(super) fn parts_of(&self, claim: Claim) -> Range<usize> {
        claim.part.map_or(0..self.jobs[claim.job].parts.len(), |part| part..part + 1)
    }

    /// If it cannot, it keeps what it has lacked for the rest of the round.
    #[inline]
    pub(super) fn can_meet(&mut self, context: &Context, claim: Claim) -> bool {
        let mut can_meet = true;
        for index in self.parts_of(claim) {
            let id = PartId { job: claim.job, index };
            if !self.is_in_reach(context, id) {
                self.part_mut(id).has_lacked = true;
                can_meet = false;
            }
        }
        if !can_meet {
            for part in &self.jobs[claim.job].parts[self.parts_of(claim)] {
                if part.has_lacked {
                    self.resources[part.resource].kept_in = self.round;
                }
            }
        }
        can_meet
    }

    #[inline]
    fn is_in_reach(&self, context: &Context, id: PartId) -> bool {
        let Part { resource, quantity, .. } = *self.part(id);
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
                } else if self.yields_to(holder, id) {
                    in_reach += held.quantity;
                }
            }
        }
        in_reach >= quantity
    }

    /// A holder yields to a higher priority, and to the claim from which it has only borrowed.
    #[inline]
    fn yields_to(&self, holder: PartId, claimant: PartId) -> bool {
        let part = self.part(claimant);
        self.jobs[holder.job].priority < self.jobs[claimant.job].priority
            || (part.has_lacked && self.part(holder).rank > part.rank)
    }

    /// The holder that a claimant displaces first: the lowest priority, and of those the latest.
    pub(super) fn victim(&self, claimant: PartId) -> Option<PartId> {
        let holders = self.resources[self.part(claimant).resource].holders.iter().copied();
        let weaker = holders.filter(|&holder| self.yields_to(holder, claimant));
        weaker.max_by_key(|&holder| self.part(holder).rank)
    }

    /// Only a claim that is ahead in the order may keep a unit from one that needs nothing else.
    fn idles_no_unit(&self) -> bool {
        let mut wanted = Vec::new();
        self.occupied_lines.iter().all(|&(_, line)| {
            let Some((_, &claim)) = self.lines[line].first() else { return false };
            let parts = &self.jobs[claim.job].parts[self.parts_of(claim)];
            let must_wait = parts.iter().any(|part| {
                self.resources[part.resource].units.free() < part.quantity
                    || wanted.contains(&part.resource)
            });
            wanted.extend(parts.iter().map(|part| part.resource));
            must_wait
        })
    }
}
