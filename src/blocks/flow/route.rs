//! Chooses an output pin by a rule.

use super::way::{Standing, Way};
use crate::blocks::draw::Draw;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::{Block, Routing};

enum Rule {
    Signal(usize),
    RoundRobin,
    ShortestQueue(Vec<Way>),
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
        let rule = if let Some(draw) = setup.draw_if_set(block, "pin") {
            Rule::Expression(draw)
        } else if let Some(classes) = block.numbers("classes") {
            Rule::Class(classes)
        } else {
            match block.chosen("by") {
                Routing::Class => Rule::Class((1..=pins).map(|class| class as f64).collect()),
                Routing::RoundRobin => Rule::RoundRobin,
                Routing::ShortestQueue => Rule::ShortestQueue(
                    (0..pins).map(|pin| Way::from(block, pin, setup.model)).collect(),
                ),
                Routing::Signal => Rule::Signal(0),
            }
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
            Rule::ShortestQueue(ways) => {
                let pins = (self.turn..=last).chain(0..self.turn);
                let standings =
                    pins.map(|pin| (ways[pin].standing(context, context.size(message)), pin));
                let (best, pin) = standings
                    .min_by_key(|&(standing, _)| standing)
                    .unwrap_or((Standing::Free(0), 0));
                if context.puts_off(!matches!(best, Standing::Free(_)) || ways[pin].is_indirect) {
                    return Next::Later;
                }
                pin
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
