//! Chooses an output pin by a rule.

use rand::RngExt;

use super::branch::deal;
use super::way::{Standing, Way};
use crate::blocks::draw::Draw;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Stream};
use crate::model::{Block, Routing};

enum Rule {
    Signal(usize),
    RoundRobin,
    ShortestQueue(Vec<Way>),
    TwoChoices(Box<TwoChoices>),
    /// The class of each pin. The last pin takes all others.
    Class(Vec<f64>),
    Expression(Draw),
}

struct TwoChoices {
    ways: Vec<Way>,
    stream: Stream,
    /// The pins that a message has drawn before it was put off.
    undecided: Option<[usize; 2]>,
}

impl TwoChoices {
    /// The better of two different pins, or the first drawn if they are equal. None puts the message off.
    fn choose(&mut self, context: &Context, message: MessageId) -> Option<usize> {
        if context.puts_off(false) {
            return None;
        }
        let count = self.ways.len();
        let pins = self.undecided.take().unwrap_or_else(|| {
            let first = self.stream.random_range(0..count);
            [first, (first + self.stream.random_range(1..count.max(2))) % count]
        });
        let pin = best_of(pins.into_iter(), &self.ways, context, message);
        self.undecided = pin.is_none().then_some(pins);
        pin
    }
}

/// The first of the pins with the best standing. None puts the message off.
fn best_of(
    pins: impl Iterator<Item = usize>,
    ways: &[Way],
    context: &Context,
    message: MessageId,
) -> Option<usize> {
    let standings = pins.map(|pin| (ways[pin].standing(context, context.size(message)), pin));
    let (best, pin) = standings.min_by_key(|&(standing, _)| standing)?;
    (!context.puts_off(!matches!(best, Standing::Free(_)) || ways[pin].is_indirect)).then_some(pin)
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
                Routing::ShortestQueue | Routing::FirstFree => {
                    Rule::ShortestQueue(Way::all(block, setup.model))
                }
                Routing::TwoChoices => Rule::TwoChoices(Box::new(TwoChoices {
                    ways: Way::all(block, setup.model),
                    stream: setup.stream(block, "by"),
                    undecided: None,
                })),
                Routing::Signal => Rule::Signal(0),
            }
        };
        Self { rule, pins, turn: 0 }
    }

    fn deal_in_turn(&mut self, context: &mut Context, bundle: MessageId) -> Next {
        let packets = context.packets(bundle);
        let pins = self.pins as u64;
        let turn = self.turn as u64;
        self.turn = ((turn + packets) % pins) as usize;
        let share = |pin| packets / pins + u64::from((pin + pins - turn) % pins < packets % pins);
        deal(context, bundle, (0..pins).map(share))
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
            Rule::RoundRobin if context.is_bundle(message) => {
                return self.deal_in_turn(context, message);
            }
            Rule::RoundRobin => self.turn,
            // Equal queues take turns.
            Rule::ShortestQueue(ways) => {
                let pins = (self.turn..=last).chain(0..self.turn);
                let Some(pin) = best_of(pins, ways, context, message) else { return Next::Later };
                pin
            }
            Rule::TwoChoices(rule) => {
                let Some(pin) = rule.choose(context, message) else { return Next::Later };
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
