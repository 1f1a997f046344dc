//! Servers whose work can be interrupted, and whose messages can give up: preemption, time slices,
//! failures, schedules and timeouts. Interrupted work always resumes where it stopped.

use std::collections::BTreeMap;

use super::{Job, REJECTED_PIN, Station, order};
use crate::blocks::availability::{Availability, READY};
use crate::blocks::draw::Draw;
use crate::blocks::line::{Rank, RankedLine};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, ticks};
use crate::model::{Block, Discipline};

const OUT_OF_PATIENCE: u32 = READY - 1;

#[derive(Clone, Copy)]
struct Waiting {
    job: Job,
    left: Ticks,
    has_started: bool,
}

#[derive(Clone, Copy)]
struct Running {
    rank: Rank,
    job: Job,
    until: Ticks,
    /// The work that will be left when its slice ends.
    rest: Ticks,
}

pub struct Interruptible {
    station: Station,
    availability: Availability,
    key: order::Key,
    preempts: bool,
    slice: Ticks,
    patience: Option<Draw>,
    line: BTreeMap<Rank, Waiting>,
    /// The places in `line` of those that may give up, by the time at which they would.
    deadlines: RankedLine<Rank>,
    running: Vec<Running>,
    tickets: u64,
}

impl Interruptible {
    pub fn is_needed(block: &Block) -> bool {
        block.discipline() == Discipline::Preemptive
            || block.is_set("patience")
            || block.is_set("slice")
            || Availability::new(block).is_controlled()
    }

    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            station: Station::new(block, setup),
            availability: Availability::new(block),
            key: order::key(block.choice("discipline")),
            preempts: block.discipline() == Discipline::Preemptive,
            slice: if block.is_set("slice") { ticks(block.number("slice")) } else { f64::INFINITY },
            patience: setup.draw_if_set(block, "patience"),
            line: BTreeMap::new(),
            deadlines: RankedLine::default(),
            running: Vec::new(),
            tickets: 0,
        }
    }

    fn free_servers(&self, now: Ticks) -> usize {
        self.availability
            .units(self.station.servers, now)
            .saturating_sub(self.running.len() + self.station.blocked)
    }

    /// The running job that one of this `key` would displace. None is while any ends now.
    fn victim(&self, key: f64, now: Ticks) -> Option<usize> {
        let last = (0..self.running.len())
            .filter(|_| self.preempts)
            .max_by_key(|&index| self.running[index].rank)?;
        let is_ending = self.running.iter().any(|running| running.until <= now);
        (self.running[last].rank.key > key && !is_ending).then_some(last)
    }

    fn interrupt(&mut self, index: usize, now: Ticks) {
        let Running { rank, job, until, rest } = self.running.swap_remove(index);
        self.line.insert(rank, Waiting { job, left: until - now + rest, has_started: true });
    }

    fn dispatch(&mut self, context: &mut Context) {
        let now = context.now();
        let is_working = self.availability.is_working(now);
        while let Some(index) =
            self.running.iter().position(|running| !is_working && running.until > now)
        {
            self.interrupt(index, now);
        }
        while let Some((&rank, &Waiting { job, left, .. })) = self.line.first_key_value() {
            if self.free_servers(now) == 0 {
                let Some(victim) = self.victim(rank.key, now) else { break };
                self.interrupt(victim, now);
            }
            self.line.remove(&rank);
            let turn = left.min(self.slice);
            self.running.push(Running {
                rank,
                job,
                until: context.after(turn, job.message),
                rest: left - turn,
            });
        }
        context.queued(self.line.len());
        context.busy(self.running.len() as f64);
    }

    fn give_up(&mut self, context: &mut Context) {
        while let Some((_, &rank)) =
            self.deadlines.first().filter(|(deadline, _)| deadline.key <= context.now())
        {
            self.deadlines.pop();
            if let Some(Waiting { job, has_started: false, .. }) = self.line.get(&rank).copied() {
                self.line.remove(&rank);
                context.count("timeouts");
                context.was_kept(job.message, context.time_here(job.message));
                context.reject(REJECTED_PIN, job.message, "it waited too long");
            }
        }
    }

    fn end_turn(&mut self, context: &mut Context, message: MessageId) {
        let is_due =
            |running: &Running| running.job.message == message && running.until == context.now();
        let Some(index) = self.running.iter().position(is_due) else { return };
        let Running { rank, job, rest, .. } = self.running.swap_remove(index);
        if rest > 0.0 {
            self.tickets += 1;
            self.line.insert(
                Rank { ticket: self.tickets, ..rank },
                Waiting { job, left: rest, has_started: true },
            );
        } else {
            context.was_kept(message, context.time_beyond(message, job.work));
            self.station.finish(context, message);
        }
    }

    fn go_on(&mut self, context: &mut Context) {
        self.dispatch(context);
        self.station.made_room(context);
    }
}

impl Behaviour for Interruptible {
    fn profile(&self) -> Profile {
        self.station.profile()
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let (now, priority) = (context.now(), context.message(message).priority);
        let has_place =
            self.line.len() < self.station.capacity.saturating_add(self.free_servers(now));
        // With no waiting place for it, a displaced message is lost. A station that blocks loses none.
        let ousted =
            self.victim(-priority, now).filter(|_| !has_place && !self.station.blocks_when_full);
        let job = match self.station.admit(context, message, has_place || ousted.is_some()) {
            Ok(job) => job,
            Err(answer) => return answer,
        };
        if let Some(index) = ousted {
            context.reject(
                REJECTED_PIN,
                self.running.swap_remove(index).job.message,
                "its queue had no place for a preempted message",
            );
        }
        self.tickets += 1;
        let rank = Rank { key: (self.key)(job, priority, self.tickets), ticket: self.tickets };
        self.line.insert(rank, Waiting { job, left: job.work, has_started: false });
        let patience = self.patience.as_mut().map(|patience| patience.next(context, message));
        self.dispatch(context);
        if let Some(patience) =
            patience.filter(|patience| patience.is_finite() && self.line.contains_key(&rank))
        {
            self.deadlines.push(
                Rank { key: context.after(patience, OUT_OF_PATIENCE), ticket: self.tickets },
                rank,
            );
        }
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        match token {
            READY => {}
            OUT_OF_PATIENCE => self.give_up(context),
            message => self.end_turn(context, message),
        }
        self.go_on(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.availability.signal(context, pin, level);
        self.go_on(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.station.unblock(context);
        self.go_on(context);
    }

    fn held(&self) -> usize {
        self.line.len() + self.running.len()
    }
}
