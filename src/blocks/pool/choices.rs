//! A claim on any one of several resources. While it waits, it is in the queue of the first.

use super::Pool;
use super::job::{PartId, State};
use crate::engine::Context;

impl Pool {
    /// The place in its list of the first resource that is free for a part, or else of the first from
    /// which it can preempt.
    #[inline(never)]
    pub(super) fn choose(&self, context: &Context, id: PartId) -> Option<usize> {
        let resources = &self.activities[self.jobs[id.job].activity].uses[id.index].resources;
        let in_reach =
            (0..resources.len()).filter(|&choice| self.is_in_reach(context, id, resources[choice]));
        in_reach.min_by_key(|&choice| {
            self.resources[resources[choice]].units.free() < self.part(id).quantity
        })
    }

    /// Gives a part that is in no resource's books the resource that it would take now, if there is one.
    pub(super) fn prefer(&mut self, context: &Context, id: PartId) {
        if let Some(choice) = self.choose(context, id) {
            let resource =
                self.activities[self.jobs[id.job].activity].uses[id.index].resources[choice];
            let part = self.part_mut(id);
            part.choice = choice;
            part.resource = resource;
        }
    }

    /// Makes the choice for good, and moves the part to the books of that resource.
    #[inline(never)]
    pub(super) fn settle_on_a_resource(&mut self, context: &mut Context, id: PartId) {
        let before = self.part(id).resource;
        self.prefer(context, id);
        self.part_mut(id).may_choose = false;
        let chosen = self.part(id).resource;
        if chosen == before {
            return;
        }
        let queued = usize::from(self.part(id).state == State::Queued);
        self.resources[before].uses -= 1;
        self.resources[before].queued -= queued;
        self.resources[chosen].uses += 1;
        self.resources[chosen].queued += queued;
        context.acting_for(self.resources[before].block, Context::visit_is_off);
        context.acting_for(self.resources[chosen].block, Context::visit_begins);
        self.report(context, before);
    }
}
