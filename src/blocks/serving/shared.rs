//! Processor sharing: all messages are served at once, none faster than by one server.

use super::{Job, Station};
use crate::blocks::availability::{Availability, READY};
use crate::blocks::line::{Rank, RankedLine};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks};
use crate::model::Block;

pub struct Shared {
    station: Station,
    availability: Availability,
    /// Ranked by the value of `attained` at which each is done.
    jobs: RankedLine<Job>,
    /// The service that a message would have had, if present since the station was last empty.
    attained: Ticks,
    /// The share of a server that each message has had since `changed`.
    speed: f64,
    changed: Ticks,
    tickets: u64,
    /// Only the newest timer counts.
    timer: u32,
}

impl Shared {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let station = Station::new(block, setup);
        Self {
            station,
            availability: Availability::new(block),
            jobs: RankedLine::default(),
            attained: 0.0,
            speed: 0.0,
            changed: 0.0,
            tickets: 0,
            timer: 0,
        }
    }

    fn catch_up(&mut self, now: Ticks) {
        self.attained += self.speed * (now - self.changed);
        self.changed = now;
    }

    fn reschedule(&mut self, context: &mut Context) {
        let serving = self.jobs.len().min(
            self.availability
                .units(self.station.servers, context.now())
                .saturating_sub(self.station.blocked),
        );
        self.speed = serving as f64 / self.jobs.len().max(1) as f64;
        self.timer = (self.timer + 1) % READY;
        match self.jobs.first() {
            Some((rank, _)) if serving > 0 => {
                context.after((rank.key - self.attained).max(0.0) / self.speed, self.timer);
            }
            Some(_) => {}
            None => self.attained = 0.0,
        }
        context.busy(serving as f64);
        context.queued(self.jobs.len() - serving);
    }
}

impl Behaviour for Shared {
    fn profile(&self) -> Profile {
        self.station.profile()
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let places = self.station.servers.saturating_add(self.station.capacity);
        let job = match self.station.admit(
            context,
            message,
            self.jobs.len() + self.station.blocked < places,
        ) {
            Ok(job) => job,
            Err(answer) => return answer,
        };
        self.catch_up(context.now());
        self.tickets += 1;
        self.jobs.push(Rank { key: self.attained + job.work, ticket: self.tickets }, job);
        self.reschedule(context);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, timer: u32) {
        if timer == READY {
            self.catch_up(context.now());
            self.reschedule(context);
        } else if timer == self.timer
            && let Some((rank, Job { message, work })) = self.jobs.pop()
        {
            (self.attained, self.changed) = (rank.key, context.now());
            context.was_kept(message, context.time_beyond(message, work));
            if self.station.finish(context, message) {
                self.station.made_room(context);
            }
            self.reschedule(context);
        }
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.catch_up(context.now());
        self.availability.signal(context, pin, level);
        self.reschedule(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.catch_up(context.now());
        self.station.unblock(context);
        self.station.made_room(context);
        self.reschedule(context);
    }

    fn held(&self) -> usize {
        self.jobs.len()
    }
}
