//! Chooses an output pin at random.

use rand::RngExt;

use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Stream};
use crate::expr::Distribution;
use crate::model::Block;

pub struct Branch {
    /// The chance of each pin, with those before it.
    cumulative: Box<[f64]>,
    stream: Stream,
}

impl Branch {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let weights =
            block.numbers("probabilities").unwrap_or_else(|| vec![1.0; block.outputs.len()]);
        let cumulative = Distribution::cumulative(&weights).into();
        Self { cumulative, stream: setup.stream(block, "probabilities") }
    }
}

impl Behaviour for Branch {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    #[inline(always)]
    fn receive(&mut self, _: &mut Context, _: usize, _: MessageId) -> Next {
        let chance = self.stream.random::<f64>();
        Next::Pass(self.cumulative.partition_point(|&share| share <= chance))
    }
}
