//! Every way that a message can take, as a Markov chain.
//!
//! A state is a kind of message at a block. A count of tries is part of the kind, so a bounded
//! retry unrolls into as many states as it has rounds.

use indexmap::IndexSet;

use super::linear::Chain;
use super::message::Message;
use super::steps::{Demand, Step};
use super::supply;
use crate::model::{Mechanism, Model};

/// A count that grows for ever is followed this far. Each block allows a few visits more.
const MOST_VISITS: usize = 50_000;

const REJECTED_PIN: usize = 1;

pub struct Visit {
    pub block: usize,
    /// The message is made here.
    pub is_birth: bool,
    message: usize,
    pub demands: Vec<Demand>,
    /// The next visit and its chance. None is a loss.
    onward: Vec<(Option<usize>, f64)>,
    /// Where it goes from a full queue, unless it is lost.
    rejected: Option<usize>,
    pub mystery: Option<&'static str>,
    /// It lies beyond the most that are followed.
    pub is_cut: bool,
}

/// A source or a console.
pub struct Origin {
    pub block: usize,
    /// Its messages in a second. A console has no rate, and neither has a source that no rule fits.
    pub rate: Option<f64>,
    /// Its first visits, with their chances.
    pub births: Vec<(usize, f64)>,
}

/// Every visit that a message can make. The births come first, in the order of the origins.
#[derive(Default)]
pub struct Routes {
    messages: IndexSet<Message>,
    states: IndexSet<(usize, Option<usize>, usize)>,
    pub visits: Vec<Visit>,
    pub origins: Vec<Origin>,
}

impl Routes {
    pub fn from(model: &Model, origins: impl Iterator<Item = usize>) -> Self {
        let mut routes = Self::default();
        for index in origins {
            let block = &model.blocks[index];
            let console = (block.mechanism() == Mechanism::Console).then_some(index);
            let made = Message::made_by(block, console, model.symbols.attributes.len());
            let rate = console.map_or_else(|| supply::rate(block, &made, model), |_| None);
            let birth = |(message, chance)| (routes.state(index, None, message), chance);
            let births = made.into_iter().map(birth).collect();
            routes.origins.push(Origin { block: index, rate, births });
        }
        let most = MOST_VISITS + 4 * model.blocks.len();
        while let Some(&(block, pin, message)) = routes.states.get_index(routes.visits.len()) {
            let is_cut = routes.states.len() > most;
            let unserved = routes.messages[message].clone();
            let step =
                if is_cut { Step::default() } else { Step::of(model, block, pin, &unserved) };
            let outputs = &model.blocks[block].outputs;
            let mut by_pin = |pin: usize, message| {
                let to = outputs.get(pin)?.wires.first()?;
                // Only the edge of a composite minds which pin a message comes by.
                let pin = if model.blocks[to.block].role.is_edge() { to.pin } else { 0 };
                Some(routes.state(to.block, Some(pin), message))
            };
            let possible = step.onward.into_iter().filter(|&(.., chance)| chance > 0.0);
            let onward = possible.map(|(pin, message, chance)| (by_pin(pin, message), chance));
            let onward = onward.collect();
            let may_reject = model.blocks[block].mechanism() == Mechanism::Server && !is_cut;
            let rejected = if may_reject { by_pin(REJECTED_PIN, unserved) } else { None };
            let Step { demands, mystery, .. } = step;
            let is_birth = pin.is_none();
            let visit =
                Visit { block, is_birth, message, demands, onward, rejected, mystery, is_cut };
            routes.visits.push(visit);
        }
        routes
    }

    fn state(&mut self, block: usize, pin: Option<usize>, message: Message) -> usize {
        let (message, _) = self.messages.insert_full(message);
        self.states.insert_full((block, pin, message)).0
    }

    pub fn message(&self, visit: &Visit) -> &Message {
        &self.messages[visit.message]
    }

    /// `full` is the chance, by block, of finding no room. A message ends on coming to a visit
    /// that `is_closed`. The error is a visit in a loop with no way out.
    pub fn chain(&self, full: &[f64], is_closed: impl Fn(&Visit) -> bool) -> Result<Chain, usize> {
        let ways = |visit: &Visit| {
            let open = |to: &usize| !is_closed(&self.visits[*to]);
            visit.ways(full).map(|(to, chance, _)| (to.filter(open), chance)).collect()
        };
        Chain::new(self.visits.iter().map(ways).collect())
    }
}

impl Visit {
    /// Each next visit, its chance, and whether the message is served first.
    pub fn ways(&self, full: &[f64]) -> impl Iterator<Item = (Option<usize>, f64, bool)> {
        let full = full[self.block];
        let served = self.onward.iter().map(move |&(to, chance)| (to, chance * (1.0 - full), true));
        served.chain([(self.rejected, full, false)]).filter(|&(_, chance, _)| chance > 0.0)
    }

    pub fn chance_of_loss(&self, full: &[f64]) -> f64 {
        let losses = self.ways(full).filter(|(to, ..)| to.is_none());
        losses.fold(0.0, |sum, (_, chance, _)| sum + chance)
    }

    /// Whether it is delivered here, or nobody knows where it goes.
    pub fn is_last(&self) -> bool {
        self.onward.is_empty()
    }
}
