//! Chooses an output pin at random.

use crate::blocks::setup::Setup;
use crate::engine::{Context, Mechanism, MessageId, Next, Profile, Stream};
use crate::expr::Distribution;
use crate::model::Block;

pub struct Branch {
    /// Counts from 1.
    pin: Distribution,
    stream: Stream,
}

impl Branch {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let weights =
            block.numbers("probabilities").unwrap_or_else(|| vec![1.0; block.outputs.len()]);
        Self { pin: Distribution::weighted(&weights), stream: setup.stream(block, "probabilities") }
    }
}

impl Mechanism for Branch {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn receive(&mut self, _: &mut Context, _: usize, _: MessageId) -> Next {
        Next::Pass(self.pin.sample(&mut self.stream) as usize - 1)
    }
}
