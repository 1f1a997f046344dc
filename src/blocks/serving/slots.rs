//! Time-slot multiplexing: each input owns its weight of slots in every frame, used or not.

use super::mux::Inputs;
use crate::blocks::rules::Units;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, rounding, ticks};
use crate::model::Block;

/// Slots are numbered from the start of the run. One that has begun is finished, even in a pause.
pub struct Slots {
    inputs: Inputs,
    units: Units,
    slot: Ticks,
    bits_per_slot: f64,
    /// For each input, the slot of the frame after its last one.
    ends: Vec<f64>,
    /// For each input, the message that it has begun, and the slots that it still needs.
    begun: Vec<Option<(MessageId, f64)>>,
    /// The input that is using a slot, and the time at which that ends.
    sending: Option<(usize, Ticks)>,
    /// The time of the latest timer.
    alarm: Ticks,
}

impl Slots {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let inputs = Inputs::new(block, setup);
        let ends = inputs.weights.iter().scan(0.0, |end, weight| {
            *end += weight;
            Some(*end)
        });
        Self {
            units: Units::new(block, 1.0),
            slot: ticks(block.number("slot")),
            bits_per_slot: block.number("slot") * block.number("rate"),
            ends: ends.collect(),
            begun: vec![None; inputs.queues.len()],
            inputs,
            sending: None,
            alarm: 0.0,
        }
    }

    /// The next slot to begin, and whether it begins now. Rounding never makes a message miss one.
    fn next_slot(&self, context: &Context) -> (f64, bool) {
        let number = ((context.now() - rounding(context.now())) / self.slot).ceil();
        (number, context.is_due(number * self.slot))
    }

    fn owner(&self, number: f64) -> usize {
        self.ends.partition_point(|&end| end <= number % self.ends[self.ends.len() - 1])
    }

    /// Ends a slot that is over, and begins one that is due. Slots tick only while there is work.
    fn update(&mut self, context: &mut Context) {
        if let Some((pin, _)) = self.sending.take_if(|(_, end)| context.is_due(*end)) {
            let done = self.begun[pin].take_if(|(_, slots)| *slots <= 0.0);
            let is_free = done.is_none_or(|(message, _)| context.send(0, message));
            self.units.taken = if is_free { 0.0 } else { 1.0 };
        }
        if self.units.free() > 0.0 && self.held() > 0 {
            let (number, is_now) = self.next_slot(context);
            let time = (number + f64::from(is_now)) * self.slot;
            if is_now {
                self.begin_slot(context, self.owner(number), time);
            }
            if std::mem::replace(&mut self.alarm, time) != time {
                context.at(time.max(context.now()), 0);
            }
        }
        context.queued(self.inputs.waiting);
        self.units.report(context, self.sending.is_some().into());
    }

    fn begin_slot(&mut self, context: &mut Context, pin: usize, end: Ticks) {
        if self.begun[pin].is_none()
            && let Some(message) = self.inputs.take(context, pin)
        {
            let slots = (context.size(message) / self.bits_per_slot * (1.0 - 1e-12)).ceil();
            self.begun[pin] = Some((message, slots));
            self.inputs.admission.made_room(context);
        }
        if let Some((_, slots)) = &mut self.begun[pin] {
            *slots -= 1.0;
            self.sending = Some((pin, end));
            self.units.taken = 1.0;
        }
    }
}

impl Behaviour for Slots {
    fn profile(&self) -> Profile {
        self.inputs.admission.profile(1.0)
    }

    fn receive(&mut self, context: &mut Context, pin: usize, message: MessageId) -> Next {
        let (number, is_now) = self.next_slot(context);
        let is_own_slot = is_now && self.owner(number) == pin;
        let is_first = self.begun[pin].is_none() && self.inputs.queues[pin].is_empty();
        let is_free = is_own_slot && is_first && self.units.free() > 0.0;
        let answer = self.inputs.add(context, pin, message, is_free);
        self.update(context);
        answer
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        self.update(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.units.signal(context, pin, level);
        self.update(context);
    }

    fn sent(&mut self, context: &mut Context) {
        self.units.taken = 0.0;
        self.update(context);
    }

    fn held(&self) -> usize {
        self.inputs.waiting + self.begun.iter().flatten().count()
    }
}
