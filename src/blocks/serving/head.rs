//! One unit that sends one message at a time, and can pause in the middle of it.

use crate::blocks::draw::transfer_time;
use crate::blocks::rules::{Timers, Turn, Units, stretched};
use crate::blocks::setup::Setup;
use crate::engine::{Context, MessageId, Ticks};
use crate::model::Block;

pub struct Head {
    pub units: Units,
    job: Option<(MessageId, Turn)>,
    /// The last part of that turn, in which the bits are sent.
    transfer: Ticks,
    timers: Timers<()>,
}

impl Head {
    /// `rate` is the parameter that gives its bits in a second.
    pub fn new(block: &Block, rate: &'static str, setup: &Setup) -> Self {
        Self {
            units: Units::new(block, 1.0).paced_by(block, rate, setup),
            job: None,
            transfer: 0.0,
            timers: Timers::default(),
        }
    }

    #[inline]
    pub fn is_free(&self) -> bool {
        self.units.free() > 0.0
    }

    pub fn is_running(&self) -> bool {
        self.job.is_some_and(|(_, turn)| turn.is_running())
    }

    /// The message that is in service, be it paused or not.
    pub fn message(&self) -> Option<MessageId> {
        self.job.map(|(message, _)| message)
    }

    /// The time to send a message at the present rate, after a `lead` that no rate changes.
    #[inline(always)]
    pub fn time_for(&mut self, context: &mut Context, message: MessageId, lead: Ticks) -> Ticks {
        self.transfer = transfer_time(context, context.size(message), self.units.pace);
        lead + self.transfer
    }

    #[inline(always)]
    pub fn begin(&mut self, context: &mut Context, message: MessageId, time: Ticks) {
        self.units.taken = 1.0;
        self.job = Some((message, Turn::begin(context, &mut self.timers, time, ())));
    }

    pub fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.units.signal(context, pin, level);
        self.follow_inputs(context);
    }

    /// Pauses or resumes, as the block's inputs say, and goes on at its present rate.
    pub fn follow_inputs(&mut self, context: &mut Context) {
        self.units.refresh(context);
        let stretch = self.units.take_stretch();
        if let Some((_, turn)) = &mut self.job {
            if let Some(stretch) = stretch.filter(|_| !turn.is_ending(context)) {
                let left = turn.stop(context, &mut self.timers);
                *turn = Turn::Paused { left: stretched(left, &mut self.transfer, stretch) };
            }
            *turn = turn.follow(context, &mut self.timers, self.units.is_paused(), ());
        }
    }

    /// Sends the message whose end this timer is, if it is one, and gives it.
    #[inline(always)]
    pub fn finish(&mut self, context: &mut Context, token: u32) -> Option<MessageId> {
        self.timers.ring(token)?;
        let (message, _) = self.job.take()?;
        self.send(context, message);
        Some(message)
    }

    /// The unit stays taken until the message is.
    #[inline(always)]
    pub fn send(&mut self, context: &mut Context, message: MessageId) {
        let is_gone = context.send(0, message);
        self.units.taken = if is_gone { 0.0 } else { 1.0 };
    }

    pub fn sent(&mut self) {
        self.units.taken = 0.0;
    }

    #[inline(always)]
    pub fn report(&self, context: &mut Context) {
        self.units.report(context, self.is_running().into());
    }
}
