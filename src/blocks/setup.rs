//! What mechanisms share while a simulation is built.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;

use super::draw::{Chance, Draw, Varying};
use super::flow::Way;
use super::sites::{Counter, Force, Odds, Site};
use super::tapping::tapped;
use super::tosses::Tosses;
use crate::engine::{Followed, Seed, Stream};
use crate::expr::{Formula, Scalar, Tap, Variable};
use crate::model::{Block, Limits, Mechanism, Model, Traffic};

/// What a run is for.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// It is the only run, and its THRUOTs may stop it.
    Alone,
    /// It goes to the model's own end, and its every sample counts.
    Replication,
    /// It shows what these draws do.
    Probe(&'a [Force]),
    /// It starts with so many messages from each block, and with every terminal's request.
    Congested(&'a [u64]),
}

pub struct Setup<'a> {
    pub model: &'a Model,
    seed: Seed,
    /// The THRUSTs that a THRUOT names. Each has a note on every message, for its stamp.
    pub named_thrusts: IndexSet<usize>,
    pub thrusts: usize,
    pub purpose: Purpose<'a>,
    pub sites: RefCell<Vec<Site>>,
    /// Each random parameter, with its block.
    pub draws: RefCell<Vec<(usize, Rc<Varying>)>>,
    is_random: Cell<bool>,
    pub depends_on_time: Cell<bool>,
    pub cancels: bool,
    /// Some block acts on the state from moment to moment.
    pub has_monitors: bool,
    /// The blocks on the ways of the routers that have one queue.
    pub(super) overseen: IndexSet<usize>,
    pub(super) followers: RefCell<IndexSet<(usize, Followed)>>,
    /// The attributes that blocks have taken for their own use, after those of the model.
    pub(super) own_attributes: Cell<usize>,
}

impl<'a> Setup<'a> {
    pub fn new(model: &'a Model, seed: Seed, purpose: Purpose<'a>) -> Self {
        let named_thrusts =
            model.blocks.iter().filter_map(|block| block.reference("from")).collect();
        Self {
            model,
            seed,
            named_thrusts,
            thrusts: model
                .blocks
                .iter()
                .filter(|block| block.mechanism() == Mechanism::Thrust)
                .count(),
            purpose,
            sites: RefCell::default(),
            draws: RefCell::default(),
            is_random: Cell::new(false),
            depends_on_time: Cell::new(false),
            cancels: model.cancels(),
            has_monitors: model.has_a(Mechanism::Monitor),
            overseen: Way::overseen_in(model),
            followers: RefCell::default(),
            own_attributes: Cell::new(0),
        }
    }

    /// What the block's traffic is like, if bundles can come to it.
    pub fn bundled(&self, block: &Block) -> Option<Traffic> {
        self.model.bundling.traffic.get(&self.index_of(block)).copied()
    }

    /// The note for the time of entry to a composite at this depth.
    pub fn entry_note(&self, depth: usize) -> usize {
        self.named_thrusts.len() + depth
    }

    pub fn draw_if_set(&self, block: &Block, parameter: &str) -> Option<Draw> {
        block.is_set(parameter).then(|| self.draw(block, parameter))
    }

    pub fn chance(&self, block: &Block, parameter: &str) -> Chance {
        let draw = self.draw(block, parameter);
        let name = format!("toss of {parameter}");
        let is_certain = matches!(draw, Draw::Constant(0.0 | 1.0));
        let stream = if is_certain {
            self.seed.stream(&block.name, &name)
        } else {
            self.stream(block, &name)
        };
        Chance { draw, stream, tosses: self.tosses(block, parameter, Odds::Toss) }
    }

    /// The count for a choice that a block makes by a stream of its own.
    pub fn tosses(&self, block: &Block, parameter: &str, odds: Odds) -> Rc<Tosses> {
        let tosses = Rc::new(Tosses::new(self.next_tap()));
        self.add_site(block, parameter, odds, Counter::Tosses(tosses.clone()));
        tosses
    }

    /// The tap for the site that is added next.
    fn next_tap(&self) -> Tap {
        let Purpose::Probe(forces) = self.purpose else { return Tap::default() };
        let site = self.sites.borrow().len();
        Tap::forcing(forces.iter().filter(|it| it.site == site).map(|it| it.value).collect())
    }

    fn add_tap(&self, block: &Block, parameter: &str, odds: Odds) -> Arc<Tap> {
        let tap = Arc::new(self.next_tap());
        self.add_site(block, parameter, odds, Counter::Tap(tap.clone()));
        tap
    }

    fn add_site(&self, block: &Block, parameter: &str, odds: Odds, counter: Counter) {
        let site =
            Site { block: self.index_of(block), parameter: parameter.to_owned(), odds, counter };
        self.sites.borrow_mut().push(site);
    }

    pub(super) fn index_of(&self, block: &Block) -> usize {
        self.model
            .blocks
            .element_offset(block)
            .expect("a device is built from a block of the model")
    }

    /// The messages that a source makes at once as the run starts. Only helping runs have any.
    pub fn backlog(&self, block: &Block) -> u64 {
        let forced = self.add_tap(block, "backlog", Odds::Backlog).count();
        match self.purpose {
            Purpose::Congested(backlogs) => backlogs[self.index_of(block)],
            _ => forced.unwrap_or(0.0) as u64,
        }
    }

    pub fn stream(&self, block: &Block, parameter: &str) -> Stream {
        self.is_random.set(true);
        self.seed.stream(&block.name, parameter)
    }

    /// Whether any block built so far draws random numbers.
    pub fn is_random(&self) -> bool {
        self.is_random.get()
    }

    /// The values of a parameter, or `absent` if the block's element lacks it.
    pub fn draw_or(&self, block: &Block, parameter: &str, absent: f64) -> Draw {
        match block.quantity(parameter) {
            Some((scalar, limits)) => self.draw_from(block, parameter, scalar, limits),
            None => Draw::Constant(absent),
        }
    }

    pub fn draw(&self, block: &Block, parameter: &str) -> Draw {
        self.draw_or(block, parameter, 0.0)
    }

    pub fn draw_from(&self, block: &Block, name: &str, scalar: &Scalar, limits: Limits) -> Draw {
        self.draw_of(block, name, &scalar.formula, limits)
    }

    /// The time to something that comes again and again, and may do so seldom beside the run.
    pub fn cycle(&self, block: &Block, parameter: &str) -> Draw {
        match block.quantity(parameter) {
            Some((scalar, limits)) => self.cycle_from(block, parameter, scalar, limits),
            None => Draw::Constant(0.0),
        }
    }

    pub fn cycle_from(&self, block: &Block, name: &str, scalar: &Scalar, limits: Limits) -> Draw {
        let odds = Odds::Cycle(scalar.formula.clone());
        if !matches!(self.purpose, Purpose::Probe(_)) {
            self.add_site(block, name, odds, Counter::None);
            return self.draw_from(block, name, scalar, limits);
        }
        let tap = self.add_tap(block, name, odds);
        let formula = Formula::Tapped(self.with_taps(block, name, &scalar.formula), tap);
        self.draw_of(block, name, &Arc::new(formula), limits)
    }

    fn with_taps(&self, block: &Block, name: &str, formula: &Arc<Formula>) -> Arc<Formula> {
        tapped(formula, &mut |odds| self.add_tap(block, name, odds))
    }

    fn draw_of(&self, block: &Block, name: &str, formula: &Arc<Formula>, limits: Limits) -> Draw {
        let is_random = formula.is_random();
        let reads_now = formula.contains(|part| matches!(part, Formula::Variable(Variable::Now)));
        self.is_random.update(|so_far| so_far || is_random);
        self.depends_on_time.update(|so_far| so_far || reads_now);
        let plain = match (&**formula, self.purpose) {
            (_, Purpose::Probe(_)) => None,
            (Formula::Draw(law), _) => Some(law),
            _ => None,
        };
        let tapped = if plain.is_some() { formula } else { &self.with_taps(block, name, formula) };
        let draw = Draw::new(name, tapped, limits, || self.seed.stream(&block.name, name));
        if let Draw::Varying(varying) = &draw
            && is_random
        {
            self.draws.borrow_mut().push((self.index_of(block), varying.clone()));
            if let Some(law) = plain {
                let odds = Odds::Draw(law.clone(), None);
                self.add_site(block, name, odds, Counter::Draws(varying.clone()));
            }
        }
        draw
    }
}
