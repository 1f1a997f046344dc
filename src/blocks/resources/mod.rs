//! Activities and the resources that they share.
//!
//! The blocks here are thin. The state is in a [`Pool`], one for each set of resources that
//! activities tie together, since taking several at once is one decision.

mod allocation;
mod pool;
mod stock;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::draw::Draw;
use super::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, ticks};
use crate::model::{Block, Kind, Limits, Mechanism, Model, Term};
use pool::Pool;

/// A pool, and a block's number among its resources or among its activities.
type Seat = (Rc<RefCell<Pool>>, usize);

/// The seat of each resource, and of each activity that uses any.
pub struct Pools {
    seats: HashMap<usize, Seat>,
}

impl Pools {
    pub fn of(model: &Model) -> Self {
        let mut links: HashMap<usize, Vec<usize>> = HashMap::new();
        for (activity, block) in model.blocks.iter().enumerate() {
            for used in &block.uses {
                links.entry(activity).or_default().push(used.resource);
                links.entry(used.resource).or_default().push(activity);
            }
        }
        let is_resource = |&index: &usize| model.blocks[index].mechanism() == Mechanism::Resource;
        let mut pools = Self { seats: HashMap::new() };
        for first in (0..model.blocks.len()).filter(is_resource) {
            if pools.seats.contains_key(&first) {
                continue;
            }
            let (mut members, mut next) = (vec![first], 0);
            while let Some(member) = members.get(next) {
                members.extend(links.remove(member).unwrap_or_default());
                next += 1;
            }
            members.sort_unstable();
            members.dedup();
            let (resources, activities): (Vec<_>, Vec<_>) =
                members.into_iter().partition(is_resource);
            let pool = Rc::new(RefCell::new(Pool::new(model, &resources, &activities)));
            for group in [resources, activities] {
                pools.seats.extend(
                    group
                        .into_iter()
                        .enumerate()
                        .map(|(number, block)| (block, (pool.clone(), number))),
                );
            }
        }
        pools
    }
}

pub struct Activity {
    seat: Option<Seat>,
    /// The quantity and the time of each use, and the ticks to each unit of that time.
    draws: Vec<(Draw, Draw, f64)>,
    /// A message that cannot have its units at once leaves by the second pin.
    never_waits: bool,
}

impl Activity {
    pub fn new(index: usize, block: &Block, setup: &Setup) -> Self {
        let seat = setup.pools.seats.get(&index).cloned();
        let draws = block.uses.iter().enumerate().map(|(part, used)| {
            let resource = &setup.model.blocks[used.resource].name;
            let draw = |what, scalar, kind| {
                setup.draw_from(block, &format!("{what} of {resource}"), scalar, Limits::of(kind))
            };
            let speed =
                seat.as_ref().map_or(1.0, |(pool, desk)| pool.borrow().stock_at(*desk, part).speed);
            let (time, scale) = match &used.time {
                Term::Time(time) => (draw("time", time, Kind::Time), 1.0),
                Term::Instructions(count) => {
                    (draw("instructions", count, Kind::Size), ticks(1.0) / speed)
                }
                Term::UntilReleased => (Draw::Constant(f64::INFINITY), 1.0),
            };
            (draw("quantity", &used.quantity, Kind::Count), time, scale)
        });
        Self {
            draws: draws.collect(),
            seat,
            never_waits: block.outputs.get(1).is_some_and(|pin| !pin.wires.is_empty()),
        }
    }
}

impl Behaviour for Activity {
    fn profile(&self) -> Profile {
        Profile {
            passes: self.seat.is_none() || self.never_waits,
            queue: Some(f64::INFINITY),
            ..Profile::default()
        }
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let Some((pool, desk)) = &self.seat else { return Next::Pass(0) };
        let mut need = |context: &mut Context, part: usize| {
            let (quantity, time, scale) = &mut self.draws[part];
            (quantity.next(context, message), time.next(context, message) * *scale)
        };
        let mut pool = pool.borrow_mut();
        if !self.never_waits {
            pool.request(context, *desk, message, need);
            return Next::Rest;
        }
        let (only, stock) = (need(context, 0), pool.stock_at(*desk, 0));
        if stock.queued > 0 || stock.units - stock.in_use < only.0 {
            context.count("found_busy");
            return Next::Pass(1);
        }
        pool.request(context, *desk, message, |_, _| only);
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, job: u32) {
        if let Some((pool, _)) = &self.seat {
            pool.borrow_mut().release(context, job as usize);
        }
    }

    fn held(&self) -> usize {
        self.seat.as_ref().map_or(0, |(pool, desk)| pool.borrow().jobs_at(*desk))
    }
}

pub struct Resource(Seat);

impl Resource {
    pub fn new(index: usize, setup: &Setup) -> Self {
        Self(setup.pools.seats[&index].clone())
    }

    /// Whether claims wait for units that it has, and that others keep.
    pub fn is_contended(&self) -> bool {
        let pool = self.0.0.borrow();
        pool.stock(self.0.1).queued > 0 && pool.stock(self.0.1).in_use > 0.0
    }

    /// For each activity's block, its units times their time, since the warm-up.
    pub fn usage(&self, context: &Context) -> Vec<(usize, Ticks)> {
        self.0.0.borrow().usage(self.0.1, context)
    }
}

impl Behaviour for Resource {
    fn profile(&self) -> Profile {
        let units = self.0.0.borrow().stock(self.0.1).most_units;
        Profile {
            units: units.is_finite().then_some(units),
            queue: Some(f64::INFINITY),
            ..Profile::default()
        }
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.0.0.borrow_mut().signal(context, self.0.1, pin, level);
    }

    /// These are uses: the messages themselves are in activities.
    fn held(&self) -> usize {
        self.0.0.borrow().stock(self.0.1).uses
    }
}

/// Gives back what a message has acquired of one resource, or of all.
pub struct Release(pub Option<usize>);

impl Behaviour for Release {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        context.let_go_with_kin(message, self.0);
        Next::Pass(0)
    }
}
