//! Servers that leave a message for one of higher priority, and later resume it.

use super::{Job, Station};
use crate::blocks::line::{Rank, RankedLine};
use crate::blocks::setup::Setup;
use crate::engine::{Context, Mechanism, MessageId, Next, Profile, Ticks};
use crate::model::Block;

#[derive(Clone, Copy)]
struct Running {
    rank: Rank,
    job: Job,
    until: Ticks,
}

pub struct Preemptive {
    station: Station,
    /// With the work that each has left.
    line: RankedLine<(Job, Ticks)>,
    running: Vec<Running>,
    tickets: u64,
}

impl Preemptive {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            station: Station::new(block, setup),
            line: RankedLine::default(),
            running: Vec::new(),
            tickets: 0,
        }
    }

    fn is_free(&self) -> bool {
        self.running.len() + self.station.blocked < self.station.servers
    }

    /// The running job that one of this `key` would displace. None that ends now is.
    fn victim(&self, key: f64, now: Ticks) -> Option<usize> {
        let last = (0..self.running.len()).max_by_key(|&index| self.running[index].rank)?;
        let is_ending = self.running.iter().any(|running| running.until <= now);
        (self.running[last].rank.key > key && !is_ending).then_some(last)
    }

    fn displace(&mut self, context: &mut Context, index: usize) {
        let Running { rank, job, until } = self.running.swap_remove(index);
        self.line.push(rank, (job, until - context.now()));
    }

    fn dispatch(&mut self, context: &mut Context) {
        while let Some((rank, &(job, left))) = self.line.first() {
            if !self.is_free() {
                let Some(victim) = self.victim(rank.key, context.now()) else { break };
                self.displace(context, victim);
            }
            self.line.pop();
            self.running.push(Running { rank, job, until: context.after(left, job.message) });
        }
        context.queued(self.line.len());
        context.busy(self.running.len() as f64);
    }
}

impl Mechanism for Preemptive {
    fn profile(&self) -> Profile {
        self.station.profile()
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let key = -context.message(message).priority;
        let has_place = self.is_free() || self.line.len() < self.station.capacity;
        // With no waiting place for it, a displaced message is lost. A station that blocks loses none.
        let ousted = self
            .victim(key, context.now())
            .filter(|_| !has_place && !self.station.blocks_when_full);
        let job = match self.station.admit(context, message, has_place || ousted.is_some()) {
            Ok(job) => job,
            Err(answer) => return answer,
        };
        if let Some(index) = ousted {
            context.lose(
                self.running.swap_remove(index).job.message,
                "its queue had no place for a preempted message",
            );
        }
        self.tickets += 1;
        self.line.push(Rank { key, ticket: self.tickets }, (job, job.work));
        self.dispatch(context);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, message: MessageId) {
        let is_due =
            |running: &Running| running.job.message == message && running.until == context.now();
        let Some(index) = self.running.iter().position(is_due) else { return };
        let Job { work, .. } = self.running.swap_remove(index).job;
        context.waited(context.time_beyond(message, work));
        if self.station.finish(context, message) {
            self.station.made_room(context);
        }
        self.dispatch(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.station.unblock(context);
        self.station.made_room(context);
        self.dispatch(context);
    }

    fn held(&self) -> usize {
        self.line.len() + self.running.len()
    }
}
