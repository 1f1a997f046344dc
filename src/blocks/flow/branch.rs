//! Chooses an output pin at random.

use std::rc::Rc;

use rand::RngExt;

use crate::blocks::setup::Setup;
use crate::blocks::{Odds, Tosses};
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Stream};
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
}

impl Behaviour for Branch {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    #[inline(always)]
    fn receive(&mut self, _: &mut Context, _: usize, _: MessageId) -> Next {
        let chance = self.stream.random::<f64>();
        let pin = self.cumulative.partition_point(|&share| share <= chance);
        self.tosses.count(self.rarest.1, pin == self.rarest.0);
        Next::Pass(self.tosses.tap.count().map_or(pin, |forced| forced as usize))
    }
}
