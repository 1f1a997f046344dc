//! Turns some messages away.

use crate::blocks::draw::Chance;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Choice, Context, MessageId, Next, Profile};
use crate::model::Block;
use crate::results::Cause;

pub struct Filter {
    reject: Chance,
    cause: Cause,
    is_wired: bool,
}

impl Filter {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            reject: setup.chance(block, "reject"),
            cause: Cause::Given(block.choice("cause").into()),
            is_wired: !block.outputs[1].wires.is_empty(),
        }
    }

    #[inline(never)]
    fn sift(&mut self, context: &mut Context, bundle: MessageId) -> Next {
        let hits = self.reject.packets_hit(context, bundle);
        if hits == 0 {
            return Next::Pass(0);
        }
        let rejected = context.take_packets(bundle, hits, Choice::Scattered);
        if self.is_wired {
            context.forward(1, rejected);
        } else {
            context.lose(rejected, &self.cause);
        }
        if rejected == bundle { Next::Rest } else { Next::Pass(0) }
    }
}

impl Behaviour for Filter {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if context.is_bundle(message) {
            return self.sift(context, message);
        }
        let is_rejected = self.reject.happens(context, message);
        if is_rejected && !self.is_wired {
            context.lose(message, &self.cause);
            return Next::Rest;
        }
        Next::Pass(is_rejected.into())
    }
}
