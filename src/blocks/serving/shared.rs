//! Processor sharing: all messages are served at once, none faster than by one server.

use crate::blocks::draw::Draw;
use crate::blocks::rules::{Admission, READY, Rank, RankedLine, Timers, Turn, Units};
use crate::blocks::setup::Setup;
use crate::blocks::signals::most_units;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, rounding};
use crate::model::Block;
use crate::results::Cause;

/// The jobs share the servers that are taken. Those beyond that number count as waiting.
pub struct Shared {
    time: Draw,
    admission: Admission,
    units: Units,
    /// The servers at work on the jobs, or paused in it.
    serving: usize,
    /// Each with its work, ranked by the value of `attained` at which it is done.
    jobs: RankedLine<(MessageId, Ticks)>,
    /// The jobs that came while no server was on duty. They get no share until one is.
    unbegun: Vec<(MessageId, Ticks)>,
    /// The service that a job would have had, if present since the station was last empty.
    attained: Ticks,
    /// The share of a server that each job has had since `changed`.
    speed: f64,
    changed: Ticks,
    tickets: u64,
    /// It lasts until the first job is done.
    turn: Option<Turn>,
    timers: Timers<()>,
}

impl Shared {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            time: setup.draw(block, "time"),
            admission: Admission::new(block, setup),
            units: Units::new(block, most_units(block, "servers", setup.model))
                .paced_by(block, "speed", setup),
            serving: 0,
            jobs: RankedLine::default(),
            unbegun: Vec::new(),
            attained: 0.0,
            speed: 0.0,
            changed: 0.0,
            tickets: 0,
            turn: None,
            timers: Timers::default(),
        }
    }

    fn waiting(&self) -> usize {
        self.held() - self.serving
    }

    /// Takes free servers for the jobs beyond those taken, and times the next end.
    fn update(&mut self, context: &mut Context) {
        self.attained += self.speed * (context.now() - self.changed);
        self.changed = context.now();
        self.units.refresh(context);
        if self.units.on_duty() > 0.0 {
            for job in self.unbegun.drain(..) {
                self.tickets += 1;
                self.jobs.push(Rank { key: self.attained + job.1, ticket: self.tickets }, job);
            }
        }
        // All the jobs that have had a share are in hand, so the last server stays for them.
        let free = (self.units.free() as usize).max(usize::from(self.units.taken == 0.0));
        let more = free.min(self.jobs.len() - self.serving);
        self.serving += more;
        self.units.taken += more as f64;
        let share = self.units.pace * self.serving as f64 / self.jobs.len().max(1) as f64;
        let working = if self.units.is_paused() { 0 } else { self.serving };
        self.speed = if working > 0 { share } else { 0.0 };
        if let Some(turn) = self.turn.take() {
            turn.stop(context, &mut self.timers);
        }
        match self.jobs.first() {
            Some((rank, _)) if self.serving > 0 => {
                let length = (rank.key - self.attained).max(0.0) / share;
                if working > 0 || context.is_due(context.now() + length) {
                    self.turn = Some(Turn::begin(context, &mut self.timers, length, ()));
                }
            }
            Some(_) => {}
            None => self.attained = 0.0,
        }
        self.units.report(context, working as f64);
        context.queued(self.waiting());
    }

    fn finish_first(&mut self, context: &mut Context) {
        let Some((rank, (message, work))) = self.jobs.pop() else { return };
        self.turn = None;
        self.attained = rank.key;
        self.changed = context.now();
        let wait = context.time_here(message) - work / self.units.pace;
        context.was_kept(message, if wait > rounding(context.now()) { wait } else { 0.0 });
        self.serving -= 1;
        if context.send(0, message) {
            self.units.taken -= 1.0;
        }
    }
}

impl Behaviour for Shared {
    fn profile(&self) -> Profile {
        self.admission.profile(self.units.most)
    }

    fn start(&mut self, context: &mut Context) {
        self.update(context);
    }

    fn refuses(&self, _: &Context, _: MessageId) -> bool {
        self.admission.refuses(self.units.free() > 0.0, self.waiting())
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let is_free = self.units.free() > 0.0;
        if self.admission.puts_off(context, message, is_free, self.waiting()) {
            return Next::Later;
        }
        let work = self.time.next(context, message);
        let has_room = self.admission.has_room(is_free, self.waiting());
        if let Some(answer) = self.admission.turns_away(context, message, has_room) {
            return answer;
        }
        context.offered(work / self.units.pace);
        self.unbegun.push((message, work));
        self.update(context);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        if self.timers.ring(token).is_some() {
            self.finish_first(context);
        } else if token != READY {
            return;
        }
        self.update(context);
        self.admission.made_room(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.units.signal(context, pin, level);
        self.update(context);
        self.admission.made_room(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.units.taken -= 1.0;
        self.update(context);
        self.admission.made_room(context);
    }

    fn withdraw(&mut self, context: &mut Context, message: MessageId) {
        let before = self.held();
        self.jobs.retain(|&(other, _)| other != message);
        self.unbegun.retain(|&(other, _)| other != message);
        if self.held() == before {
            return;
        }
        if self.serving > self.jobs.len() {
            self.serving -= 1;
            self.units.taken -= 1.0;
        }
        context.lose(message, &Cause::Cancelled);
        self.update(context);
        self.admission.made_room(context);
    }

    fn held(&self) -> usize {
        self.jobs.len() + self.unbegun.len()
    }
}
