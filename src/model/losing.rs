//! The ways in which a block can lose a message.

use super::{Block, Mechanism, Model, WhenFull};
use crate::results::Losing;

impl Model {
    pub fn losing(&self, block: &Block) -> Losing {
        let is_limited = block.number("capacity").is_finite();
        let when_full = if is_limited { Losing::WhenFull } else { Losing::Never };
        let blocks = block.when_full() == WhenFull::Block;
        let has_a_way_out = block.outputs.get(1).is_some_and(|pin| !pin.wires.is_empty());
        let may = |name| block.is_set(name) && !block.is_zero(name);
        let has_patience = block.is_set("patience") && block.number("patience").is_finite();
        match block.mechanism() {
            _ if !block.is_reached => Losing::Never,
            Mechanism::Filter | Mechanism::Server | Mechanism::Take | Mechanism::Breaker
                if has_a_way_out =>
            {
                Losing::Never
            }
            Mechanism::Activity | Mechanism::Call if has_a_last_resort(block) => Losing::Never,
            Mechanism::Call | Mechanism::Take | Mechanism::Breaker => Losing::AnyTime,
            _ if may("reject") && block.mechanism() == Mechanism::Filter => Losing::AnyTime,
            Mechanism::Server | Mechanism::Activity if may("balk") || has_patience => {
                Losing::AnyTime
            }
            Mechanism::Server if blocks && !block.discipline().preempts() => Losing::Never,
            Mechanism::Server | Mechanism::Mux => when_full,
            Mechanism::Gate if !block.is_wired("open") && !block.is_wired("down") => Losing::Never,
            Mechanism::Gate if block.choice("when_closed") == "lose" => Losing::AnyTime,
            Mechanism::Gate => when_full,
            Mechanism::Recorder if block.is_wired("down") || !block.flag("duplex") => {
                Losing::AnyTime
            }
            // It still loses a message that is larger than its whole capacity.
            Mechanism::Recorder if blocks && self.has_fixed_sizes() => Losing::Never,
            Mechanism::Recorder => when_full,
            _ => Losing::Never,
        }
    }

    fn has_fixed_sizes(&self) -> bool {
        let mut sizes = self.blocks.iter().filter_map(|block| block.quantity("size"));
        sizes.all(|(size, _)| size.constant().is_some())
    }
}

/// Whether an optional output is wired, by which a message leaves that would else be lost.
fn has_a_last_resort(block: &Block) -> bool {
    block.outputs.iter().any(|pin| pin.optional && !pin.wires.is_empty())
}
