//! The ways that messages are sure to take, with the tails that they carry along them.
//!
//! These go further than the routes of the solver, since they need no chances.

use std::ops::Range;

use indexmap::IndexSet;

use super::super::message::Message;
use super::super::steps::Step;
use super::tail::{Reading, Tail};
use crate::expr::{Formula, Variable};
use crate::model::{Block, Mechanism, Model, Role, Routing};

/// A count that grows for ever is followed this far. Each block allows a few places more.
const MOST_PLACES: usize = 20_000;

/// A kind of message at a block.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Place {
    pub block: usize,
    /// None where the message is made.
    pin: Option<usize>,
    pub message: Message,
    /// Its number among the sets of carried tails.
    carried: usize,
    /// Such messages keep coming for ever, however long a queue here grows.
    pub is_open: bool,
}

/// Which of the long times so far a block may weed out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    None,
    /// Those that come from the message's size or attributes.
    Carried,
    All,
}

#[derive(Default)]
pub struct Ways {
    pub places: IndexSet<Place>,
    /// For each place, the next ones, and what may be cut off on the way to them.
    pub onward: Vec<(Vec<usize>, Cut)>,
    carried: Vec<Vec<(Variable, Tail)>>,
}

impl Ways {
    pub fn of(model: &Model) -> Self {
        let mut ways = Self::default();
        for (index, block) in model.blocks.iter().enumerate() {
            ways.add_births(model, index, block);
        }
        let most = MOST_PLACES + 4 * model.blocks.len();
        while let Some(place) = ways.places.get_index(ways.onward.len()).cloned() {
            let is_followed = ways.places.len() <= most;
            let onward = if is_followed { ways.follow(model, &place) } else { (vec![], Cut::All) };
            ways.onward.push(onward);
        }
        ways
    }

    pub fn reading<'a>(&'a self, place: &'a Place) -> Reading<'a> {
        Reading { block: place.block, message: &place.message, carried: self.carried_at(place) }
    }

    fn carried_at(&self, place: &Place) -> &[(Variable, Tail)] {
        &self.carried[place.carried]
    }

    fn number(&mut self, carried: Vec<(Variable, Tail)>) -> usize {
        self.carried.iter().position(|known| *known == carried).unwrap_or_else(|| {
            self.carried.push(carried);
            self.carried.len() - 1
        })
    }

    fn add_births(&mut self, model: &Model, index: usize, block: &Block) {
        let makes_some = block.is_endless() || block.number("count") > 0.0;
        // A trace may give its messages any sizes and classes.
        if !(block.mechanism().makes_messages() && makes_some) || block.is_set("trace") {
            return;
        }
        let is_open = block.mechanism() == Mechanism::Source
            && block.is_endless()
            && !heeds_the_traffic(block, model);
        for (message, _) in Message::made_by(block, None, model.symbols.attributes.len()) {
            let reading = Reading { block: index, message: &message, carried: &[] };
            let size = reading.of_parameter(block, "size").map(|tail| (Variable::Size, tail));
            let carried = self.number(Vec::from_iter(size));
            self.places.insert(Place { block: index, pin: None, message, carried, is_open });
        }
    }

    fn follow(&mut self, model: &Model, place: &Place) -> (Vec<usize>, Cut) {
        let block = &model.blocks[place.block];
        let step = Step::of(model, place.block, place.pin, &place.message);
        let is_known = step.mystery.is_none();
        let onward: Vec<_> = if is_known {
            let possible = step.onward.into_iter().filter(|&(.., chance)| chance > 0.0);
            possible.map(|(pin, message, _)| (pin, message)).collect()
        } else {
            pins_in_use(block, place.pin).map(|pin| (pin, place.message.clone())).collect()
        };
        let is_timed =
            block.mechanism() == Mechanism::Call && block.is_set("timeout") && place.pin != Some(0);
        let cut = if is_timed { Cut::All } else { cut_by(block, is_known) };
        let carried = if cut == Cut::None { self.carried_on(block, place) } else { Vec::new() };
        let carried = self.number(carried);
        let holds_back = block.acquires()
            || heeds_the_traffic(block, model)
            || (block.mechanism() == Mechanism::Route && !is_known);
        let is_open = place.is_open && !holds_back;
        let mut next = Vec::new();
        for (pin, message) in onward {
            let Some(to) = block.outputs.get(pin).and_then(|pin| pin.wires.first()) else {
                continue;
            };
            let place = Place { block: to.block, pin: Some(to.pin), message, carried, is_open };
            next.push(self.places.insert_full(place).0);
        }
        (next, cut)
    }

    /// The tails with which a message leaves. Only an `assign` changes them.
    fn carried_on(&self, block: &Block, place: &Place) -> Vec<(Variable, Tail)> {
        let mut carried = self.carried_at(place).to_vec();
        if block.mechanism() != Mechanism::Assign || block.role != Role::Plain {
            return carried;
        }
        let attribute = block.reference("attribute").map(|at| ("value", Variable::Attribute(at)));
        for (name, variable) in [("size", Variable::Size)].into_iter().chain(attribute) {
            if block.is_set(name) {
                carried.retain(|&(own, _)| own != variable);
                let tail = self.reading(place).of_parameter(block, name);
                carried.extend(tail.map(|tail| (variable, tail)));
            }
        }
        carried
    }
}

/// For a block whose chances are not known, the outputs that surely get messages from this input.
fn pins_in_use(block: &Block, input: Option<usize>) -> Range<usize> {
    use Mechanism::{Activity, Breaker, Cache, Call, Copy, Filter, Fork, Gate, Join, Take};
    let uses_all = matches!(
        block.routing(),
        Some(Routing::ShortestQueue | Routing::FirstFree | Routing::TwoChoices)
    );
    match block.mechanism() {
        // The first of several replies may have a lighter tail than each.
        Join if block.is_set("count") => 0..0,
        Call if input == Some(0) => 1..2,
        Call if input == Some(1) && !block.is_set("hedge") => 0..1,
        Filter | Gate | Join | Activity | Take | Breaker => 0..1,
        Fork | Copy | Cache => 0..block.outputs.len(),
        _ if uses_all => 0..block.outputs.len(),
        _ => 0..0,
    }
}

/// Whether a signal other than a timetable or a failure controls it. That may come from a queue.
fn heeds_the_traffic(block: &Block, model: &Model) -> bool {
    let controls = block.inputs.iter().filter(|pin| pin.control).flat_map(|pin| &pin.wires);
    let mut senders = controls.map(|wire| model.blocks[wire.block].mechanism());
    !block.role.is_edge()
        && senders
            .any(|it| !matches!(it, Mechanism::Scheduler | Mechanism::Outage | Mechanism::Thruot))
}

fn cut_by(block: &Block, is_known: bool) -> Cut {
    if block.role != Role::Plain {
        return Cut::None;
    }
    let choices = ["reject", "balk", "patience"].map(|name| block.quantity(name));
    let choices: Vec<_> = choices.into_iter().flatten().map(|(it, _)| &it.formula).collect();
    let reads_age = |formula: &Formula| matches!(formula, Formula::Variable(Variable::Age));
    let reads_a_trait = |formula: &Formula| {
        matches!(formula, Formula::Variable(Variable::Size | Variable::Attribute(_)))
    };
    let is_a_store = block.mechanism() == Mechanism::Recorder;
    if block.varying().iter().any(|(_, value, _)| value.formula.contains(reads_age))
        || choices.iter().any(|choice| choice.reads_now())
    {
        Cut::All
    } else if (is_a_store && block.number("capacity").is_finite())
        || (block.mechanism() == Mechanism::Filter && !is_known)
        || (block.mechanism() == Mechanism::Server
            && choices.iter().any(|choice| choice.contains(reads_a_trait)))
    {
        Cut::Carried
    } else {
        Cut::None
    }
}
