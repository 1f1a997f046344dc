//! A server of one unit that gets bundles. Its queue and its head are those of a recorder.

use super::head::{Arrival, Head};
use super::tape::Tape;
use crate::blocks::draw::Draw;
use crate::blocks::rules::{Admission, READY};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks};
use crate::model::Block;

pub struct Conveyor {
    time: Draw,
    admission: Admission,
    line: Tape,
    head: Head,
}

impl Conveyor {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            time: setup.draw(block, "time"),
            admission: Admission::new(block, setup),
            line: Tape::new(block.discipline()),
            head: Head::new(block, "speed", setup),
        }
    }

    fn time_of_a_packet(&mut self, context: &mut Context, message: MessageId) -> Ticks {
        self.time.for_each_packet(context, message) / self.head.units.pace
    }

    fn waiting(&self, context: &Context) -> usize {
        self.line.packets() + self.head.waiting(context)
    }

    fn join(&mut self, context: &mut Context, message: MessageId) {
        if self.head.message().is_some_and(|served| self.line.prefers(context, message, served))
            && let Some(rest) = self.head.give_way(context)
        {
            self.line.push_oldest(context, rest);
        }
        self.line.push(context, message);
    }

    fn work(&mut self, context: &mut Context) {
        while self.head.is_free()
            && let Some(message) = self.line.next(context)
        {
            context.starts(message);
            let each = self.time_of_a_packet(context, message);
            let time = self.head.time_of(context, message, 0.0, each);
            self.head.begin_or_send(context, message, time);
        }
        context.requeued(self.waiting(context));
        self.head.report(context);
    }
}

impl Behaviour for Conveyor {
    fn profile(&self) -> Profile {
        self.admission.profile(1.0)
    }

    fn start(&mut self, context: &mut Context) {
        self.timer(context, READY);
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        self.head.note_progress(context);
        let is_free = self.head.is_free();
        let waiting = self.waiting(context);
        let is_bundle = context.is_bundle(message);
        if !is_bundle && self.admission.puts_off(context, message, is_free, waiting) {
            return Next::Later;
        }
        let each = self.time_of_a_packet(context, message);
        context.offered(each * context.packets(message) as f64);
        let worked = self.head.catch_up(context, message, each, self.admission.places());
        let room = self.admission.room(is_free, waiting);
        let Arrival { kept, excess } = self.head.fit(context, message, room, each);
        if let Some(excess) = excess {
            self.admission.turn_away(context, excess, false);
        }
        if let Some(kept) = kept {
            self.join(context, kept);
        }
        self.work(context);
        context.was_busy(worked);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        if self.head.finish(context, token).is_none() {
            self.head.follow_inputs(context);
        }
        self.work(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.head.signal(context, pin, level);
        self.work(context);
    }

    fn held(&self) -> usize {
        self.line.len() + usize::from(self.head.message().is_some())
    }
}
