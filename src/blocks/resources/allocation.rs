//! Allocates shared resources.
//!
//! All claims have one order, by priority and then by arrival. A claim gets everything at once
//! or nothing, and keeps what it lacks from the claims behind it. So the first claim always
//! gets its turn: there is no deadlock, and small claims cannot starve a large one.

use super::pool::{Claim, Job, Pool};
use super::stock::{Part, State};
use crate::engine::{Context, Ticks};

impl Pool {
    pub(super) fn allocate(&mut self, context: &mut Context) {
        while let Some(place) = self.next_to_go(context.now()) {
            let (_, line) = self.occupied_lines.remove(place);
            let Some((_, claim)) = self.lines[line].pop() else { return };
            self.list_if_occupied(line);
            self.grant(context, claim);
        }
    }

    /// The place, among the occupied lines, of the first claim that can be met.
    fn next_to_go(&mut self, now: Ticks) -> Option<usize> {
        self.round += 1;
        (0..self.occupied_lines.len()).find(|&place| {
            let first = self.lines[self.occupied_lines[place].1].first().map(|(_, &claim)| claim);
            first.is_some_and(|claim| self.can_meet(claim, now))
        })
    }

    fn parts_of(&self, claim: Claim) -> std::ops::Range<usize> {
        claim.part.map_or(0..self.jobs[claim.job].parts.len(), |part| part..part + 1)
    }

    /// If it cannot, it bars what it lacks for the rest of the round.
    fn can_meet(&mut self, claim: Claim, now: Ticks) -> bool {
        let mut can_meet = true;
        for index in self.parts_of(claim) {
            let Part { stock: number, quantity, .. } = self.jobs[claim.job].parts[index];
            let stock = &self.stocks[number];
            let free = stock.units - stock.in_use;
            let of_weaker = || {
                let weaker = self.preemptible(number, self.jobs[claim.job].priority, now);
                weaker.map(|(job, part)| self.jobs[job].parts[part].quantity).sum::<f64>()
            };
            let is_in_reach =
                || free >= quantity || (stock.is_preemptive && free + of_weaker() >= quantity);
            if quantity > 0.0 && (stock.barred_in == self.round || !is_in_reach()) {
                self.jobs[claim.job].parts[index].was_short = true;
                can_meet = false;
            }
        }
        for part in self.jobs[claim.job].parts[self.parts_of(claim)]
            .iter()
            .filter(|part| part.was_short && !can_meet)
        {
            self.stocks[part.stock].barred_in = self.round;
        }
        can_meet
    }

    /// The holders of a stock that can be interrupted. None that ends now is.
    pub(super) fn running_on(
        &self,
        stock: usize,
        now: Ticks,
    ) -> impl Iterator<Item = (usize, usize)> {
        let goes_on = move |&(job, part): &(usize, usize)| matches!(self.jobs[job].parts[part].state, State::Running { until, .. } if until > now);
        self.stocks[stock].holders.iter().copied().filter(goes_on)
    }

    fn preemptible(
        &self,
        stock: usize,
        priority: f64,
        now: Ticks,
    ) -> impl Iterator<Item = (usize, usize)> {
        self.running_on(stock, now).filter(move |&(job, _)| {
            self.stocks[stock].is_preemptive && self.jobs[job].priority < priority
        })
    }

    fn grant(&mut self, context: &mut Context, claim: Claim) {
        let Job { desk, message, priority, .. } = self.jobs[claim.job];
        let (block, now) = (self.desks[desk].block, context.now());
        for index in self.parts_of(claim) {
            let Part { stock, quantity, work, state, .. } = self.jobs[claim.job].parts[index];
            while self.stocks[stock].units - self.stocks[stock].in_use < quantity
                && let Some((job, part)) = self
                    .preemptible(stock, priority, now)
                    .max_by_key(|&(job, _)| self.jobs[job].rank)
            {
                self.interrupt(context, job, part);
            }
            let left = if let State::Queued { left } = state { left } else { work };
            let (turn, token) = (left.min(self.stocks[stock].slice), claim.job as u32);
            let (until, rest) = context.acting_for(block, |context| match work.is_finite() {
                true => (context.after(turn, token), left - turn),
                false => {
                    context.watch(message, self.stocks[stock].block, token);
                    (work, 0.0)
                }
            });
            self.change(context, claim.job, index, State::Running { since: now, until, rest });
        }
        if claim.part.is_none() {
            let (desk, goes_on) =
                (&mut self.desks[desk], self.jobs[claim.job].parts[0].work.is_infinite());
            (desk.waiting, desk.started) = (desk.waiting - 1, desk.started + usize::from(!goes_on));
            context.acting_for(block, |context| {
                context.starts(message);
                context.queued(desk.waiting);
                context.busy(desk.started as f64);
                goes_on.then(|| context.send(0, message));
            });
        }
    }
}
