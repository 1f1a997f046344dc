//! Gates and the flip-flop. They take no time.

use crate::engine::{Behaviour, Context, Profile};
use crate::model::{Block, Mechanism};

#[derive(Clone, Copy, PartialEq)]
enum Function {
    And,
    Or,
    Not,
    FlipFlop,
}

pub struct Logic {
    function: Function,
    inputs: Vec<bool>,
    state: bool,
}

impl Logic {
    pub fn new(block: &Block) -> Self {
        let function = match block.mechanism() {
            Mechanism::And => Function::And,
            Mechanism::Or => Function::Or,
            Mechanism::Not => Function::Not,
            _ => Function::FlipFlop,
        };
        Self {
            function,
            inputs: vec![false; block.inputs.len()],
            state: function == Function::Not || block.flag("initial"),
        }
    }
}

impl Behaviour for Logic {
    fn profile(&self) -> Profile {
        Profile { is_logic: true, ..Profile::default() }
    }

    fn start(&mut self, context: &mut Context) {
        super::show(context, 0, self.state.into());
        if self.function == Function::FlipFlop {
            context.signal(1, !self.state);
        }
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        let rises = !std::mem::replace(&mut self.inputs[pin], level > 0) && level > 0;
        self.state = match (self.function, &self.inputs[..]) {
            (Function::And, inputs) => inputs.iter().all(|&on| on),
            (Function::Or, inputs) => inputs.contains(&true),
            (Function::Not, inputs) => !inputs[0],
            // Its pins are set, reset and toggle, and reset wins.
            (Function::FlipFlop, &[set, reset, _]) if set || reset => !reset,
            (Function::FlipFlop, _) => self.state ^ (rises && pin == 2),
        };
        self.start(context);
    }
}
