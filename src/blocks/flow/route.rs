//! Chooses an output pin by a rule.

use crate::blocks::draw::Draw;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::Block;

enum Rule {
    Signal(usize),
    RoundRobin,
    /// For each pin, the first block on its way that can hold messages.
    ShortestQueue(Vec<usize>),
    /// The class of each pin. The last pin takes all others.
    Class(Vec<f64>),
    Expression(Draw),
}

pub struct Route {
    rule: Rule,
    pins: usize,
    /// The pin whose turn it is.
    turn: usize,
}

impl Route {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let pins = block.outputs.len();
        let rule =
            match (setup.draw_if_set(block, "pin"), block.numbers("classes"), block.choice("by")) {
                (Some(draw), ..) => Rule::Expression(draw),
                (_, Some(classes), _) => Rule::Class(classes),
                (.., "class") => Rule::Class((1..=pins).map(|class| class as f64).collect()),
                (.., "round_robin") => Rule::RoundRobin,
                (.., "shortest_queue") => Rule::ShortestQueue(
                    (0..pins).map(|pin| setup.model.resting_place(block, pin)).collect(),
                ),
                _ => Rule::Signal(0),
            };
        Self { rule, pins, turn: 0 }
    }
}

impl Behaviour for Route {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let last = self.pins - 1;
        let pin = match &mut self.rule {
            Rule::Signal(level) => *level,
            Rule::RoundRobin => self.turn,
            // Equal queues take turns.
            Rule::ShortestQueue(blocks) => {
                let pins = (self.turn..=last).chain(0..self.turn);
                pins.min_by(|&a, &b| {
                    context.occupancy(blocks[a]).total_cmp(&context.occupancy(blocks[b]))
                })
                .unwrap_or(0)
            }
            Rule::Class(classes) => classes
                .iter()
                .position(|&class| class == f64::from(context.message(message).class))
                .unwrap_or(last),
            Rule::Expression(draw) => {
                let number = draw.next(context, message) as usize;
                if number > self.pins {
                    context.fail(
                        format!("`pin` is {number}, but there are {} outputs", self.pins),
                        "add a target to `out`".to_owned(),
                    );
                }
                number.saturating_sub(1)
            }
        };
        self.turn = if pin >= last { 0 } else { pin + 1 };
        Next::Pass(pin.min(last))
    }

    fn signal(&mut self, _: &mut Context, _: usize, level: u32) {
        self.rule = Rule::Signal(level as usize);
    }
}
