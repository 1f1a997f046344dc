//! Chooses an output pin at random.

use std::rc::Rc;

use rand::RngExt;

use crate::blocks::draw::hits_among;
use crate::blocks::setup::Setup;
use crate::blocks::{Odds, Tosses};
use crate::engine::{Behaviour, Choice, Context, MessageId, Next, Profile, Stream};
use crate::expr::Distribution;
use crate::model::Block;

pub struct Branch {
    /// The chance of each pin, with those before it.
    cumulative: Box<[f64]>,
    stream: Stream,
    /// The tosses count the messages that take the rarest pin, which has this chance.
    rarest: (usize, f64),
    tosses: Rc<Tosses>,
}

impl Branch {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let weights =
            block.numbers("probabilities").unwrap_or_else(|| vec![1.0; block.outputs.len()]);
        let cumulative = Distribution::cumulative(&weights).into();
        let total: f64 = weights.iter().sum();
        let chances: Vec<_> = weights.iter().map(|weight| weight / total).collect();
        let possible = chances.iter().copied().enumerate().filter(|&(_, chance)| chance > 0.0);
        Self {
            cumulative,
            stream: setup.stream(block, "probabilities"),
            rarest: possible.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default(),
            tosses: setup.tosses(block, "probabilities", Odds::Pins(chances)),
        }
    }

    #[inline(never)]
    fn share_out(&mut self, context: &mut Context, bundle: MessageId) -> Next {
        let packets = context.packets(bundle);
        let mut left = packets;
        let mut before = 0.0;
        let mut shares = Vec::with_capacity(self.cumulative.len());
        for &up_to in &self.cumulative {
            let chance = if up_to < 1.0 { (up_to - before) / (1.0 - before) } else { 1.0 };
            let share = hits_among(left, chance, &mut self.stream);
            shares.push(share);
            left -= share;
            before = up_to;
        }
        match self.tosses.count_many(self.rarest.1, packets, shares[self.rarest.0]) {
            Some(forced) => Next::Pass(forced as usize),
            None => deal(context, bundle, shares),
        }
    }
}

/// Sends so many packets of a bundle out of each pin.
pub fn deal(
    context: &mut Context,
    bundle: MessageId,
    shares: impl IntoIterator<Item = u64>,
) -> Next {
    for (pin, packets) in shares.into_iter().enumerate().filter(|&(_, packets)| packets > 0) {
        let part = context.take_packets(bundle, packets, Choice::Scattered);
        context.forward(pin, part);
    }
    Next::Rest
}

impl Behaviour for Branch {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    #[inline(always)]
    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if context.is_bundle(message) {
            return self.share_out(context, message);
        }
        let chance = self.stream.random::<f64>();
        let pin = self.cumulative.partition_point(|&share| share <= chance);
        self.tosses.count(self.rarest.1, pin == self.rarest.0);
        Next::Pass(self.tosses.tap.count().map_or(pin, |forced| forced as usize))
    }
}
