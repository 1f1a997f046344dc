//! Time-slot multiplexing: each input owns its weight of slots in every frame, used or not.

use super::mux::Inputs;
use crate::blocks::availability::Availability;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, ticks};
use crate::model::Block;

pub struct Slots {
    inputs: Inputs,
    availability: Availability,
    slot: Ticks,
    bits_per_slot: f64,
    /// For each input, the slot of the frame after its last one.
    ends: Vec<f64>,
    /// For each input, the message that it has begun, and the bits that are left of it.
    begun: Vec<Option<(MessageId, f64)>>,
    /// The number of the slot that the pending timer begins.
    next_slot: Option<f64>,
    /// The input that is using the present slot.
    sending: Option<usize>,
    unsent: usize,
}

impl Slots {
    pub fn new(block: &Block) -> Self {
        let inputs = Inputs::new(block);
        let ends = inputs.weights.iter().scan(0.0, |end, weight| {
            *end += weight;
            Some(*end)
        });
        Self {
            availability: Availability::new(block),
            slot: ticks(block.number("slot")),
            bits_per_slot: block.number("slot") * block.number("rate"),
            ends: ends.collect(),
            begun: vec![None; inputs.queues.len()],
            inputs,
            next_slot: None,
            sending: None,
            unsent: 0,
        }
    }

    fn may_work(&self, now: Ticks) -> bool {
        self.held() > 0 && self.unsent == 0 && self.availability.is_working(now)
    }

    /// The slots tick only while there is something to send.
    fn wake(&mut self, context: &mut Context) {
        if self.next_slot.is_none() && self.may_work(context.now()) {
            let number = (context.now() / self.slot).ceil();
            context.at((number * self.slot).max(context.now()), 0);
            self.next_slot = Some(number);
        }
        context.queued(self.inputs.waiting);
        context.busy(f64::from(self.sending.is_some()));
        context.blocked(self.unsent as f64);
    }
}

impl Behaviour for Slots {
    fn profile(&self) -> Profile {
        self.inputs.profile()
    }

    fn receive(&mut self, context: &mut Context, pin: usize, message: MessageId) -> Next {
        self.inputs.add(context, pin, message, false);
        self.wake(context);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        if let Some(pin) = self.sending.take()
            && let Some((message, _)) = self.begun[pin].take_if(|(_, left)| *left <= 0.0)
        {
            self.unsent += usize::from(!context.send(0, message));
        }
        if let Some(number) = self.next_slot.take().filter(|_| self.may_work(context.now())) {
            let pin =
                self.ends.partition_point(|&end| end <= number % self.ends[self.ends.len() - 1]);
            let begun = self.begun[pin].or_else(|| {
                self.inputs
                    .take(context, pin)
                    .map(|message| (message, context.message(message).size * (1.0 - 1e-12)))
            });
            self.begun[pin] = begun.map(|(message, left)| (message, left - self.bits_per_slot));
            (self.sending, self.next_slot) = (begun.map(|_| pin), Some(number + 1.0));
            context.at(((number + 1.0) * self.slot).max(context.now()), 0);
        }
        self.wake(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.availability.signal(context, pin, level);
        self.wake(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.unsent -= 1;
        self.wake(context);
    }

    fn held(&self) -> usize {
        self.inputs.waiting + self.begun.iter().flatten().count()
    }
}
