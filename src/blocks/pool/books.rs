//! Keeps a pool's books: every change to the state of a part goes through here.

use super::job::{Claim, Part, PartId, State};
use super::{Occupied, Pool};
use crate::engine::{Context, Ticks};

impl State {
    fn has_units(self) -> bool {
        matches!(self, Self::Serving(_) | Self::Kept)
    }

    fn is_working(self) -> bool {
        matches!(self, Self::Kept) || matches!(self, Self::Serving(turn) if turn.is_running())
    }
}

impl Pool {
    #[inline]
    pub(super) fn part(&self, id: PartId) -> &Part {
        &self.jobs[id.job].parts[id.index]
    }

    #[inline]
    pub(super) fn part_mut(&mut self, id: PartId) -> &mut Part {
        &mut self.jobs[id.job].parts[id.index]
    }

    /// The instruments see the change when [`Self::report`] is called.
    #[inline(always)]
    pub(super) fn change(&mut self, context: &Context, id: PartId, new: State) {
        let job = &mut self.jobs[id.job];
        let part = &mut job.parts[id.index];
        let resource = &mut self.resources[part.resource];
        let old = std::mem::replace(&mut part.state, new);
        let since = std::mem::replace(&mut part.since, context.now());
        if matches!(old, State::Queued) {
            resource.queued -= 1;
            part.waited += context.now() - since;
        } else if old.is_working() {
            resource.working -= part.quantity;
            self.activities[job.activity].uses[id.index].usage[part.choice] +=
                part.quantity * context.measured_since(since);
        }
        match new {
            State::Queued => resource.queued += 1,
            State::Done => resource.uses -= 1,
            _ if new.is_working() => resource.working += part.quantity,
            _ => {}
        }
        if old.has_units() == new.has_units() {
            return;
        }
        resource.units.taken += if new.has_units() { part.quantity } else { -part.quantity };
        if !resource.lists_holders() || part.quantity == 0.0 {
            return;
        }
        if matches!(new, State::Serving(_)) {
            part.place = resource.holders.len();
            resource.holders.push(id);
        } else if matches!(old, State::Serving(_)) {
            let Part { resource, place, .. } = *part;
            self.drop_holder(resource, place);
        }
    }

    #[inline(always)]
    pub(super) fn drop_holder(&mut self, resource: usize, place: usize) {
        let holders = &mut self.resources[resource].holders;
        holders.swap_remove(place);
        if let Some(&moved) = holders.get(place) {
            self.part_mut(moved).place = place;
        }
    }

    /// Tells the instruments of a resource's block its present state.
    #[inline(always)]
    pub(super) fn report(&self, context: &mut Context, resource: usize) {
        let resource = &self.resources[resource];
        context.acting_for(
            resource.block,
            #[inline(always)]
            |context| {
                resource.units.report(context, resource.working);
                context.requeued(resource.queued);
            },
        );
    }

    #[inline(always)]
    pub(super) fn line_of(&self, Claim { job, part }: Claim) -> usize {
        let job = &self.jobs[job];
        let activity = &self.activities[job.activity];
        part.map_or(activity.first_line, |it| activity.uses[it].first_line + job.parts[it].choice)
    }

    pub(super) fn enqueue(&mut self, claim: Claim) {
        let job = &self.jobs[claim.job];
        let rank = job.parts[claim.part.unwrap_or(0)].rank;
        let line = self.line_of(claim);
        let is_first = self.lines[line].first().is_none_or(|(first, _)| rank < first);
        self.lines[line].push(rank, claim);
        if is_first {
            self.list(line);
        }
    }

    /// Gives a line the place among the occupied ones that its first claim now has.
    pub(super) fn list(&mut self, line: usize) {
        let before = self.occupied_lines.iter().position(|other| other.line == line);
        while let Some((rank, &Claim { job, part })) = self.lines[line].first() {
            let parts = &self.jobs[job].parts;
            if part.is_some() || !matches!(parts[0].state, State::Done) {
                let only = part.map_or_else(
                    || self.jobs[job].only_resource(),
                    |part| Some(parts[part].resource),
                );
                let needs_a_unit = parts[part.unwrap_or(0)].quantity > 0.0;
                let is_plain = self.activities[self.jobs[job].activity].plain.is_some();
                return self
                    .put_in_order(before, Occupied { rank, line, only, needs_a_unit, is_plain });
            }
            self.lines[line].pop();
            self.activities[self.jobs[job].activity].abandoned -= 1;
            self.spare_jobs.push(job);
        }
        if let Some(place) = before {
            // So few entries are moved quicker one by one than by a call.
            for later in place + 1..self.occupied_lines.len() {
                self.occupied_lines.swap(later - 1, later);
            }
            self.occupied_lines.pop();
        }
    }

    /// A line seldom moves far from the place that it had.
    #[inline(always)]
    fn put_in_order(&mut self, before: Option<usize>, own: Occupied) {
        let lines = &mut self.occupied_lines;
        let mut place = before.unwrap_or(lines.len());
        if before.is_none() {
            lines.push(own);
        }
        while place > 0 && own.rank <= lines[place - 1].rank {
            lines[place] = lines[place - 1];
            place -= 1;
        }
        while let Some(&next) = lines.get(place + 1).filter(|next| next.rank < own.rank) {
            lines[place] = next;
            place += 1;
        }
        lines[place] = own;
    }

    /// A job that has given up stays in its line until it is first, or until half the line is such.
    pub(super) fn abandon(&mut self, job: usize) {
        let activity = &mut self.activities[self.jobs[job].activity];
        let line = activity.first_line;
        activity.waiting -= 1;
        activity.abandoned += 1;
        if 2 * activity.abandoned > self.lines[line].len() {
            activity.abandoned = 0;
            self.lines[line].retain(|claim| {
                let is_gone = self.jobs[claim.job].parts[0].state == State::Done;
                if is_gone {
                    self.spare_jobs.push(claim.job);
                }
                !is_gone
            });
        }
        self.list(line);
    }

    /// For each activity's block, its units of a resource times their time, since the warm-up.
    pub(super) fn usage(&self, context: &Context, resource: usize) -> Vec<(usize, Ticks)> {
        let mut usage: Vec<_> = (self.activities.iter())
            .map(|activity| {
                let mut all =
                    activity.uses.iter().flat_map(|used| used.resources.iter().zip(&used.usage));
                all.find(|&(&own, _)| own == resource).map(|(_, &usage)| usage)
            })
            .collect();
        for job in &self.jobs {
            for part in job.parts.iter().filter(|part| part.resource == resource) {
                if let Some(total) =
                    usage[job.activity].as_mut().filter(|_| part.state.is_working())
                {
                    *total += part.quantity * context.measured_since(part.since);
                }
            }
        }
        let blocks = self.activities.iter().map(|activity| activity.block);
        blocks.zip(usage).filter_map(|(block, total)| Some((block, total?))).collect()
    }
}
