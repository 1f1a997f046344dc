//! Fills many batches at once, from bundles.
//!
//! A packet travels with the frame in which it ends. So 1,000 packets of 1 kB fill 896 frames of
//! 1,115 B, and the last packet waits for the next bundle to fill its frame.

use super::batch::{Format, SLACK};
use crate::blocks::rules::{Timer, Timers};
use crate::engine::{Behaviour, Choice, Context, Frames, MessageId, Next, Profile, Ticks, Train};
use crate::model::{Block, Traffic};
use crate::results::Counted;

/// How a steady stream of packets fills frames.
struct Filling {
    /// The share of a frame that each packet uses up.
    share: f64,
    /// Its frames close by their timeout, and are not full.
    is_timed: bool,
}

pub struct Framer {
    format: Format,
    /// The blocks after it can take only ordinary batches.
    sends_singly: bool,
    open: Vec<MessageId>,
    packets: u64,
    bits: f64,
    /// The share of the open frame that is used up, and when it times out.
    filled: f64,
    deadline: Ticks,
    /// Until then a bundle may come whose packets have filled that frame in time.
    expects_until: Ticks,
    timers: Timers<()>,
    timer: Option<Timer>,
}

impl Framer {
    pub fn new(block: &Block, traffic: Traffic) -> Self {
        Self {
            format: Format::of(block),
            sends_singly: traffic.sends_singly,
            open: Vec::new(),
            packets: 0,
            bits: 0.0,
            filled: 0.0,
            deadline: f64::INFINITY,
            expects_until: 0.0,
            timers: Timers::default(),
            timer: None,
        }
    }

    fn filling(&self, size: f64, gap: Ticks) -> Filling {
        let Format { count, room, timeout, spans, .. } = self.format;
        let fitting = room / size * (1.0 + SLACK);
        let fitting = if spans { room / size } else { fitting.floor().max(1.0) }.min(count);
        // A packet that comes as the time runs out begins the next frame.
        let in_time = (timeout / gap * (1.0 - SLACK)).ceil().max(1.0);
        let frames = (in_time / fitting * (1.0 - SLACK)).ceil();
        if gap > 0.0 && (in_time < fitting || (in_time == 1.0 && frames * fitting > 1.0 + SLACK)) {
            Filling { share: frames / in_time, is_timed: true }
        } else {
            Filling { share: 1.0 / fitting, is_timed: false }
        }
    }

    fn keep(&mut self, context: &Context, message: MessageId) {
        self.packets += context.packets(message);
        self.open.push(message);
    }

    /// Sends what is open in so many frames, which share these bits.
    fn close(&mut self, context: &mut Context, count: u64, bits: f64, train: Train) {
        for &message in &self.open {
            context.was_kept(message, context.time_here(message).max(0.0));
        }
        let Format { total, spans, .. } = self.format;
        let size = self.format.size(bits / count as f64);
        let frames = Frames { count, size, total, train, is_spanning: spans, are_pieces: false };
        let frames = context.pack_frames(&mut self.open, frames);
        context.spent(frames, context.time_here(frames).max(0.0));
        self.packets = 0;
        if !self.sends_singly {
            return context.forward(0, frames);
        }
        for _ in 0..context.packets(frames) {
            let frame = context.take_one_frame(frames);
            context.forward(0, frame);
        }
    }

    /// The open messages have left at this time, though the block can tell so only now.
    fn let_go_at(&self, context: &mut Context, time: Ticks) {
        for &message in &self.open {
            context.shift(message, (context.now() - time).min(context.time_here(message)).max(0.0));
        }
    }

    fn time_out(&mut self, context: &mut Context) {
        self.let_go_at(context, self.deadline);
        context.count(Counted::Timeouts);
        self.filled = 0.0;
        let bits = std::mem::take(&mut self.bits);
        self.close(context, 1, bits, Train::even(0.0));
    }

    fn add(&mut self, context: &mut Context, message: MessageId) {
        let now = context.now();
        let Train { length, lag, clump, .. } = context.train(message);
        let packets = context.packets(message) as f64;
        let size = context.size(message);
        let gap = length / (packets - 1.0).max(1.0);
        if !self.open.is_empty() && self.deadline < now - lag - length {
            self.time_out(context);
        }
        let Filling { share, is_timed } = self.filling(size, gap);
        let filled = self.filled + packets * share;
        let count = (filled + 1e-6 * share).floor();
        self.filled = (filled - count).max(0.0);
        self.bits += packets * size;
        let left =
            if count > 0.0 { (self.filled / share - 1e-6).ceil().min(packets) } else { packets };
        if count > 0.0 {
            let train = Train {
                length: ((count - 1.0) * gap / share).min(length),
                lag: lag + left * gap,
                clump: (clump * share).ceil().min(count),
                served: 0.0,
            };
            self.let_go_at(context, now - train.lag - train.length);
            let gone = packets - left;
            let part = match gone as u64 {
                0 => context.blank_like(message),
                gone => context.take_packets(message, gone, Choice::InARow),
            };
            // The mean time from the first packet of a frame to its others.
            let spread = ((1.0 / share).min(gone) - 1.0).max(0.0) * gap / 2.0;
            let runs_on = self.format.spans && !is_timed;
            // Unless packets and frames end together, it takes a later packet to fill a packet's frame.
            let is_in_step =
                [share, 1.0 / share].iter().any(|it| (it - it.round()).abs() < 1e-9 * it);
            let further = if runs_on && !is_in_step { gap } else { 0.0 };
            let wait = if is_timed { self.format.timeout - spread } else { spread + further };
            context.shift(part, -wait);
            context.note_unseen(gone as u64, spread + gap, 0.0);
            self.keep(context, part);
            let rest =
                if runs_on { self.filled * self.format.room } else { left * size }.min(self.bits);
            let bits = std::mem::replace(&mut self.bits, rest) - rest;
            if is_timed {
                context.count_many(Counted::Timeouts, count.min(packets) as u64);
            }
            self.close(context, count as u64, bits, train);
        }
        if left > 0.0 {
            if self.open.is_empty() {
                self.deadline = now - lag - (left - 1.0) * gap + self.format.timeout;
            }
            context.shift(message, -(left - 1.0) * gap / 2.0);
            self.keep(context, message);
        }
        self.expects_until = self.expects_until.max(now + 2.0 * (length + gap));
    }
}

impl Behaviour for Framer {
    fn profile(&self) -> Profile {
        self.format.profile()
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        self.add(context, message);
        context.queued(self.packets as usize);
        if let Some(timer) = self.timer.take() {
            self.timers.cancel(timer);
        }
        if !self.open.is_empty() && self.deadline.is_finite() {
            let delay = (self.deadline.max(self.expects_until) - context.now()).max(0.0);
            self.timer = Some(self.timers.set(context, delay, ()));
        }
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        if self.timers.ring(token).is_some() {
            self.timer = None;
            self.time_out(context);
            context.queued(0);
        }
    }

    fn held(&self) -> usize {
        self.open.len()
    }
}
