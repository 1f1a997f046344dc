//! One unit that sends one message at a time, and can pause in the middle of it.

use super::hindsight::{Hindsight, whole_but_for_rounding};
use crate::blocks::draw::transfer_time;
use crate::blocks::rules::{Timers, Turn, Units, stretched};
use crate::blocks::setup::Setup;
use crate::engine::{Choice, Context, MessageId, Ticks, Train};
use crate::model::Block;

pub struct Head {
    pub units: Units,
    job: Option<(MessageId, Turn)>,
    /// The last part of that turn, in which the bits are sent.
    transfer: Ticks,
    timers: Timers<()>,
    /// Whether it was running, and its units on duty, when the instruments last heard.
    reported: Option<(bool, f64)>,
    /// Only a head that gets bundles has this.
    hindsight: Option<Box<Hindsight>>,
}

impl Head {
    /// `rate` is the parameter that gives its bits in a second.
    pub fn new(block: &Block, rate: &'static str, setup: &Setup) -> Self {
        Self {
            units: Units::new(block, 1.0).paced_by(block, rate, setup),
            job: None,
            transfer: 0.0,
            timers: Timers::default(),
            reported: None,
            hindsight: setup.bundled(block).map(|traffic| Box::new(Hindsight::new(traffic))),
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
        let transfer = self.transfer_time(context, message);
        self.time_of(context, message, lead, transfer)
    }

    #[inline(always)]
    pub fn transfer_time(&self, context: &mut Context, message: MessageId) -> Ticks {
        transfer_time(context, context.size(message), self.units.pace)
    }

    /// The time for a message, or for what is left of a bundle, if each packet needs these two.
    #[inline(always)]
    pub fn time_of(
        &mut self,
        context: &Context,
        message: MessageId,
        lead: Ticks,
        transfer: Ticks,
    ) -> Ticks {
        self.transfer = transfer;
        let each = lead + transfer;
        let Some(hindsight) = &mut self.hindsight else { return each };
        let Train { length, lag, served, .. } = context.train(message);
        let before =
            if served >= 1.0 { context.time_here(message) + lag + length } else { served * each };
        hindsight.note_service(each);
        hindsight.each = each;
        hindsight.first_leaves = context.now() - before + each;
        let left = context.packets(message) as f64 - served;
        self.transfer *= left;
        each * left
    }

    #[inline(always)]
    pub fn begin(&mut self, context: &mut Context, message: MessageId, time: Ticks) {
        self.units.taken = 1.0;
        self.job = Some((message, Turn::begin(context, &mut self.timers, time, ())));
    }

    /// A message that takes no time needs no timer.
    #[inline(always)]
    pub fn begin_or_send(&mut self, context: &mut Context, message: MessageId, time: Ticks) {
        if time == 0.0 { self.send(context, message) } else { self.begin(context, message, time) }
    }

    pub fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.units.signal(context, pin, level);
        self.follow_inputs(context);
    }

    /// Pauses or resumes, as the block's inputs say, and goes on at its present rate.
    pub fn follow_inputs(&mut self, context: &mut Context) {
        self.note_progress(context);
        let was_running = self.is_running();
        self.units.refresh(context);
        let stretch = self.units.take_stretch();
        if let Some((_, turn)) = &mut self.job {
            if let Some(stretch) = stretch.filter(|_| !turn.is_ending(context)) {
                let left = turn.stop(context, &mut self.timers);
                *turn = Turn::Paused { left: stretched(left, &mut self.transfer, stretch) };
            }
            *turn = turn.follow(context, &mut self.timers, self.units.is_paused(), ());
        }
        if let Some((bundle, turn)) =
            self.bundle(context).filter(|(_, turn)| !turn.is_ending(context))
            && let Some(hindsight) = &mut self.hindsight
        {
            let left = context.packets(bundle) as f64 - context.train(bundle).served;
            hindsight.each = if left > 0.0 { turn.left(context) / left } else { hindsight.each };
            if !was_running {
                hindsight.first_leaves = context.now() + hindsight.each;
            } else if !turn.is_running() {
                self.send_the_served(context, bundle);
            }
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
        if context.is_bundle(message) {
            self.part_with(context, message);
        }
        let is_gone = context.send(0, message);
        self.units.taken = if is_gone { 0.0 } else { 1.0 };
    }

    pub fn sent(&mut self) {
        self.units.taken = 0.0;
    }

    #[inline(always)]
    pub fn report(&mut self, context: &mut Context) {
        let state = (self.is_running(), self.units.on_duty());
        if self.reported.replace(state) != Some(state) {
            self.units.report(context, state.0.into());
        }
        if let Some(hindsight) = &mut self.hindsight {
            hindsight.note(context.now(), self.units.free() > 0.0, self.units.is_paused());
        }
    }
}

/// What becomes of a bundle as it arrives.
pub struct Arrival {
    /// Its packets that are let in, and those for which there is no room.
    pub kept: Option<MessageId>,
    pub excess: Option<MessageId>,
}

/// A head with bundles.
impl Head {
    #[inline(always)]
    pub fn takes_bundles(&self) -> bool {
        self.hindsight.is_some()
    }

    #[inline(always)]
    fn bundle(&self, context: &Context) -> Option<(MessageId, Turn)> {
        self.job.filter(|&(message, _)| self.takes_bundles() && context.is_bundle(message))
    }

    /// The packets of the bundle in hand that wait behind the one in service.
    #[inline(always)]
    pub fn waiting(&self, context: &Context) -> usize {
        self.bundle(context).map_or(0, |(bundle, _)| context.present(bundle).saturating_sub(1))
    }

    /// Serves what it would have served of a bundle by now, if a packet takes `each`. `places` is the number
    /// of packets that can ever wait.
    pub fn catch_up(
        &mut self,
        context: &mut Context,
        bundle: MessageId,
        each: Ticks,
        places: f64,
    ) -> Ticks {
        let hindsight = self.hindsight.as_mut().filter(|_| context.is_bundle(bundle));
        hindsight.map_or(0.0, |it| it.catch_up(context, bundle, each, places))
    }

    /// Parts the rest of that bundle, if there is `room` for only so many packets. Those that are served
    /// travel with the last, unless that is lost or must wait for a pause to end.
    pub fn fit(
        &mut self,
        context: &mut Context,
        bundle: MessageId,
        room: usize,
        each: Ticks,
    ) -> Arrival {
        let train = context.train(bundle);
        if (room == 0 || self.units.is_paused()) && train.served >= 1.0 {
            let part = take_the_served(context, bundle);
            context.shift(part, -each);
            context.set_train(part, Train { served: 0.0, ..train });
            context.was_kept(part, 0.0);
            context.send(0, part);
        }
        let excess = context.present(bundle).saturating_sub(room);
        if let Some(hindsight) = &mut self.hindsight {
            hindsight.note_room(context, bundle, excess);
        }
        // A queue that is being served has a place now and then.
        let choice = if self.units.is_paused() { Choice::InARow } else { Choice::Scattered };
        let excess = (excess > 0).then(|| context.take_packets(bundle, excess as u64, choice));
        if let Some(excess) = excess {
            context.set_train(excess, Train { served: 0.0, ..context.train(excess) });
        }
        Arrival { kept: Some(bundle).filter(|_| excess != Some(bundle)), excess }
    }

    /// Brings the bundle in hand up to date, and gives the bits that have left it since it last was.
    #[inline(always)]
    pub fn note_progress(&mut self, context: &mut Context) -> f64 {
        let Some(((bundle, turn), hindsight)) = self.bundle(context).zip(self.hindsight.as_ref())
        else {
            return 0.0;
        };
        let before = context.bits_present(bundle);
        let left = if turn.is_ending(context) || hindsight.each == 0.0 {
            0.0
        } else {
            whole_but_for_rounding(turn.left(context), hindsight.each, context.now())
        };
        let train = context.train(bundle);
        let served = (context.packets(bundle) as f64 - left).max(train.served);
        context.set_train(bundle, Train { served, ..train });
        before - context.bits_present(bundle)
    }

    /// Gives back the rest of the bundle in hand, so that another message can go between its packets.
    pub fn give_way(&mut self, context: &mut Context) -> Option<MessageId> {
        let (bundle, turn) = self.bundle(context).filter(|&(it, _)| context.present(it) > 1)?;
        self.send_the_served(context, bundle);
        turn.stop(context, &mut self.timers);
        self.job = None;
        self.units.taken = 0.0;
        Some(bundle)
    }

    fn send_the_served(&mut self, context: &mut Context, bundle: MessageId) {
        if context.train(bundle).served >= 1.0 && context.present(bundle) > 0 {
            let part = take_the_served(context, bundle);
            self.part_with(context, part);
            context.send(0, part);
        }
    }

    /// Books the wait of a bundle that leaves, and gives it the train with which it does.
    #[inline(never)]
    fn part_with(&self, context: &mut Context, bundle: MessageId) {
        let Some(hindsight) = &self.hindsight else { return };
        context.was_kept(bundle, (context.time_here(bundle) - hindsight.each).max(0.0));
        let length = (context.now() - hindsight.first_leaves).max(0.0);
        let before = context.train(bundle);
        let train = if hindsight.each > 0.0 {
            Train::even(length)
        } else if context.time_here(bundle) > 0.0 {
            Train::all_at_once(context.packets(bundle))
        } else {
            Train { served: 0.0, ..before }
        };
        context.set_train(bundle, train);
    }
}

fn take_the_served(context: &mut Context, bundle: MessageId) -> MessageId {
    let train = context.train(bundle);
    let part = context.take_packets(bundle, train.served as u64, Choice::InARow);
    context.set_train(bundle, Train { served: train.served.fract(), ..train });
    part
}
