//! What each mechanism does with one kind of message.

use super::law::Law;
use super::message::Message;
use crate::expr::{Operator, Variable};
use crate::model::{Block, Discipline, Mechanism, Model, Role, Routing, Term, Use};

/// Work that a message asks of a block that serves it.
#[derive(Debug, Clone)]
pub struct Demand {
    pub station: usize,
    /// The time, multiplied by the units that it takes. None if its mean is not known.
    pub work: Option<Law>,
    /// It is for one unit, and nothing else is needed with it.
    pub is_simple: bool,
}

#[derive(Default)]
pub struct Step {
    pub demands: Vec<Demand>,
    /// Each output pin, with what leaves by it and the chance of that. An unwired pin loses it.
    pub onward: Vec<(usize, Message, f64)>,
    /// Why nobody can say what leaves.
    pub mystery: Option<&'static str>,
}

const NO_FORMULA: &str = "has no formula";
const CHOICE: &str = "chooses by something whose chances are not known, such as a time or a queue";

impl Step {
    /// `pin` is None for a message that the block makes.
    pub fn of(model: &Model, index: usize, pin: Option<usize>, message: &Message) -> Self {
        let block = &model.blocks[index];
        let by_pin = |pin| Some(vec![(pin, message.clone(), 1.0)]);
        let spread = |pins: Vec<(usize, f64)>| {
            pins.into_iter().map(|(pin, chance)| (pin, message.clone(), chance)).collect()
        };
        let serve =
            |work| Self::serving(message, vec![Demand { station: index, work, is_simple: true }]);
        let onward = match (block.mechanism(), pin) {
            (_, Some(pin)) if block.role.is_edge() => by_pin(pin),
            _ if block.role == Role::Bypassed => by_pin(0),
            (Mechanism::Console, None) => return serve(message.parameter(block, "think")),
            (Mechanism::Console | Mechanism::User, _) => return Self::default(),
            (
                Mechanism::Source
                | Mechanism::Thrust
                | Mechanism::Thruot
                | Mechanism::Release
                | Mechanism::Put,
                _,
            ) => by_pin(0),
            (Mechanism::Server | Mechanism::Delay, _) => {
                return serve(message.parameter(block, "time"));
            }
            (Mechanism::Mux, _) if block.discipline() != Discipline::TimeSlot => {
                return serve(transfer(block, message, ["delay", "rate"]));
            }
            (Mechanism::Recorder, _) => {
                return serve(transfer(block, message, ["access", "playback_rate"]));
            }
            (Mechanism::Activity, _) if !block.uses.iter().any(is_open_ended) => {
                let demand = |used| demand(used, block.uses.len(), message, model);
                return Self::serving(message, block.uses.iter().map(demand).collect());
            }
            (Mechanism::Assign, _) => {
                let mix = message.assigned(block).into_iter();
                Some(mix.map(|(message, chance)| (0, message, chance)).collect())
            }
            (Mechanism::Branch, _) => {
                let even = || vec![1.0; block.outputs.len()];
                let weights = block.numbers("probabilities").unwrap_or_else(even);
                let total: f64 = weights.iter().sum();
                let chances = weights.iter().map(|weight| weight / total);
                Some(spread(chances.enumerate().collect()))
            }
            (Mechanism::Filter, _) => {
                let chance = message.parameter(block, "reject").filter(|law| !law.is_carried);
                chance.map(|law| spread(vec![(0, 1.0 - law.mean), (1, law.mean)]))
            }
            (Mechanism::Route, _) => route(block, message).map(spread),
            _ => None,
        };
        let chooses = matches!(block.mechanism(), Mechanism::Filter | Mechanism::Route);
        let mystery = onward.is_none().then_some(if chooses { CHOICE } else { NO_FORMULA });
        Self { demands: Vec::new(), onward: onward.unwrap_or_default(), mystery }
    }

    fn serving(message: &Message, demands: Vec<Demand>) -> Self {
        let mut message = message.clone();
        let is_carried = |demand: &Demand| demand.work.as_ref().is_none_or(|work| work.is_carried);
        message.is_spent |= demands.iter().any(is_carried);
        Self { demands, onward: vec![(0, message, 1.0)], mystery: None }
    }
}

fn is_open_ended(used: &Use) -> bool {
    matches!(used.time, Term::UntilReleased)
}

/// A time to begin, and then the size over a rate.
fn transfer(block: &Block, message: &Message, [time, rate]: [&str; 2]) -> Option<Law> {
    let pace = Law::fixed(1.0 / block.number(rate));
    let sending = message.read(Variable::Size)?.combined(Operator::Multiply, &pace)?;
    sending.combined(Operator::Add, &message.parameter(block, time)?)
}

fn demand(used: &Use, uses: usize, message: &Message, model: &Model) -> Demand {
    let speed = Law::fixed(model.blocks[used.resource].number("speed"));
    let time = match &used.time {
        Term::Time(time) => message.law(time),
        Term::Instructions(count) => {
            message.law(count).and_then(|count| count.combined(Operator::Divide, &speed))
        }
        Term::UntilReleased => None,
    };
    let quantity = message.law(&used.quantity);
    let is_simple = uses == 1 && quantity.as_ref().and_then(Law::constant) == Some(1.0);
    let work =
        time.zip(quantity).and_then(|(time, units)| time.combined(Operator::Multiply, &units));
    Demand { station: used.resource, work, is_simple }
}

/// Whether the block deals messages out in turn, which gives even shares but is not random.
pub fn takes_turns(block: &Block) -> bool {
    block.routing() == Some(Routing::RoundRobin)
}

fn route(block: &Block, message: &Message) -> Option<Vec<(usize, f64)>> {
    let pins = block.outputs.len();
    if takes_turns(block) {
        return Some((0..pins).map(|pin| (pin, 1.0 / pins as f64)).collect());
    }
    if block.is_set("pin") {
        let pin = |&(number, chance): &(f64, f64)| {
            (1.0..=pins as f64).contains(&number).then(|| (number as usize - 1, chance))
        };
        return message.parameter(block, "pin")?.outcomes()?.iter().map(pin).collect();
    }
    let is_by_class = || block.chosen::<Routing>("by") == Routing::Class;
    let in_order = || is_by_class().then(|| (1..=pins).map(|class| class as f64).collect());
    let classes = block.numbers("classes").or_else(in_order)?;
    let class = message.known(Variable::Class)?;
    Some(vec![(classes.iter().position(|&own| own == class).unwrap_or(pins - 1), 1.0)])
}
