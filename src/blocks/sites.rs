//! The places at which chance has a say in a run, and how often each has had it.

use std::rc::Rc;
use std::sync::Arc;

use super::draw::Varying;
use super::tosses::Tosses;
use crate::expr::{Distribution, Formula, Tap};

/// Every run of one model has the same sites, in the same order.
pub struct Site {
    pub block: usize,
    pub parameter: String,
    pub odds: Odds,
    pub(super) counter: Counter,
}

/// What the model declares of a site.
pub enum Odds {
    /// A draw, and any constant that it is compared with.
    Draw(Distribution, Option<f64>),
    /// The chance of each pin of a branch.
    Pins(Vec<f64>),
    /// Yes (1) or no (0), with a chance that may differ each time.
    Toss,
    /// A comparison whose chance of holding only a run can tell.
    Test,
    /// A block that can start with a backlog, if that is forced on it.
    Backlog,
    /// The time to the next failure, arrival or change of mode.
    Cycle(Arc<Formula>),
}

pub(super) enum Counter {
    /// The block counts its own cycles.
    None,
    Tap(Arc<Tap>),
    /// Values that are drawn ahead pass no tap, which would slow them.
    Draws(Rc<Varying>),
    Tosses(Rc<Tosses>),
}

/// A value that a probe puts in the place of a site's first draw.
#[derive(Debug, Clone, Copy)]
pub struct Force {
    pub site: usize,
    pub value: f64,
}

impl Site {
    fn tap(&self) -> Option<&Tap> {
        match &self.counter {
            Counter::Tap(tap) => Some(tap),
            Counter::Tosses(tosses) => Some(&tosses.tap),
            Counter::None | Counter::Draws(_) => None,
        }
    }

    pub fn trials(&self) -> u64 {
        match &self.counter {
            Counter::Draws(varying) => varying.drawn().count,
            _ => self.tap().map_or(0, Tap::trials),
        }
    }

    pub fn tosses(&self) -> Option<&Rc<Tosses>> {
        let Counter::Tosses(tosses) = &self.counter else { return None };
        Some(tosses)
    }

    /// The sum of the chances of its tosses, or how often its test held.
    pub fn expected(&self) -> f64 {
        match self.tosses() {
            Some(tosses) => tosses.expected(),
            None => self.tap().map_or(0, Tap::truths) as f64,
        }
    }

    /// Whether a value that was forced on it is still to come.
    pub fn is_forcing(&self) -> bool {
        self.tap().is_some_and(Tap::is_forcing)
    }
}
