//! Lets messages through while a signal is on.

use std::collections::VecDeque;

use crate::blocks::rules::{Spells, Units, withdraw_from};
use crate::blocks::setup::Setup;
use crate::engine::{AGAIN, Behaviour, Choice, Context, MessageId, Next, Profile, Train};
use crate::model::Block;
use crate::results::Cause;

/// An open gate takes no time, so blocking passes back through it.
pub struct Gate {
    /// It has no limit on units, and takes one only for a waiting message that is on its way out.
    units: Units,
    capacity: f64,
    waiting: VecDeque<MessageId>,
    /// Each message may make a monitor close the gate, so the next must wait until that is known.
    opens_for_one: bool,
    is_letting_one_go: bool,
    /// When it has been shut, if it gets bundles.
    shut: Option<Spells>,
    /// The packets in the bundles that wait, beyond one for each.
    further_packets: usize,
}

impl Gate {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let capacity =
            if block.choice("when_closed") == "hold" { block.number("capacity") } else { 0.0 };
        Self {
            units: Units::new(block, f64::INFINITY),
            capacity,
            waiting: VecDeque::new(),
            opens_for_one: setup.has_monitors,
            is_letting_one_go: false,
            shut: setup.bundled(block).map(|_| Spells::default()),
            further_packets: 0,
        }
    }

    /// Those that wait go one by one, so that any which a full block leaves here keep their places.
    fn update(&mut self, context: &mut Context) {
        self.units.refresh(context);
        if let Some(shut) = &mut self.shut {
            shut.set(context.now(), self.units.is_paused());
        }
        while !self.units.is_paused()
            && self.units.taken == 0.0
            && !self.is_letting_one_go
            && let Some(message) = self.waiting.pop_front()
        {
            self.further_packets -= context.present(message) - 1;
            context.set_train(message, Train::all_at_once(context.packets(message)));
            context.was_kept(message, context.time_here(message));
            let is_gone = context.send(0, message);
            self.units.taken = if is_gone { 0.0 } else { 1.0 };
            if self.opens_for_one {
                self.is_letting_one_go = true;
                context.go_on_soon();
            }
        }
        context.queued(self.length());
        self.units.report(context, 0.0);
        context.reopen();
    }

    fn length(&self) -> usize {
        self.waiting.len() + self.further_packets
    }

    fn lose(&self, context: &mut Context, message: MessageId) {
        let cause = if self.capacity == 0.0 { Cause::Closed } else { Cause::QueueFull };
        context.lose(message, &cause);
    }

    /// Each packet meets the gate as it was when that packet came.
    #[inline(never)]
    fn receive_bundle(&mut self, context: &mut Context, bundle: MessageId) -> Next {
        let stopped = self.shut.as_mut().and_then(|shut| shut.take_from(context, bundle));
        if let Some(stopped) = stopped {
            let room = (self.capacity - self.length() as f64).max(0.0) as u64;
            let excess = context.packets(stopped).saturating_sub(room);
            if excess > 0 {
                let lost = context.take_packets(stopped, excess, Choice::InARow);
                self.lose(context, lost);
            }
            if room > 0 {
                self.further_packets += context.present(stopped) - 1;
                self.waiting.push_back(stopped);
                self.update(context);
            }
        }
        if stopped == Some(bundle) {
            return Next::Rest;
        }
        context.was_kept(bundle, 0.0);
        Next::Pass(0)
    }
}

impl Behaviour for Gate {
    fn profile(&self) -> Profile {
        Profile { queue: Some(self.capacity), withdraws: true, ..Profile::INSTANT }
    }

    fn start(&mut self, context: &mut Context) {
        self.update(context);
    }

    fn refuses(&self, _: &Context, _: MessageId) -> bool {
        !self.units.is_paused() && self.units.taken > 0.0
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if context.is_bundle(message) {
            return self.receive_bundle(context, message);
        } else if !self.units.is_paused() && self.waiting.is_empty() {
            context.waited(0.0);
            return Next::Pass(0);
        }
        if (self.length() as f64) < self.capacity || !self.units.is_paused() {
            self.waiting.push_back(message);
            context.queued(self.length());
        } else if context.puts_off(true) {
            return Next::Later;
        } else {
            self.lose(context, message);
        }
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        self.is_letting_one_go &= token != AGAIN;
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

    fn withdraw(&mut self, context: &mut Context, message: MessageId) {
        withdraw_from(&mut self.waiting, context, message);
    }

    fn held(&self) -> usize {
        self.waiting.len()
    }
}
