//! Activities and the resources that they share.
//!
//! The blocks here are thin. The state is in a [`Pool`], one for each set of resources that
//! activities tie together, since taking several at once is one decision.

mod pool;
mod stock;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::draw::Draw;
use super::setup::Setup;
use crate::engine::{Context, Mechanism, MessageId, Next, Profile, Ticks};
use crate::model::{Block, Kind, Limits, Model};
use pool::Pool;

/// A pool, and a block's number among its resources or among its activities.
type Seat = (Rc<RefCell<Pool>>, usize);

/// The seat of each resource, and of each activity that uses any.
pub struct Pools {
    seats: HashMap<usize, Seat>,
    names: HashMap<usize, String>,
}

impl Pools {
    pub fn of(model: &Model) -> Self {
        let mut links: HashMap<usize, Vec<usize>> = HashMap::new();
        for (activity, block) in model.blocks.iter().enumerate() {
            for used in block.uses() {
                links.entry(activity).or_default().push(used.resource);
                links.entry(used.resource).or_default().push(activity);
            }
        }
        let is_resource = |&index: &usize| model.blocks[index].mechanism() == "resource";
        let mut pools = Self { seats: HashMap::new(), names: HashMap::new() };
        for first in (0..model.blocks.len()).filter(is_resource) {
            pools.names.insert(first, model.blocks[first].name.clone());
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
    /// The quantity and the time of each use.
    draws: Vec<(Draw, Draw)>,
}

impl Activity {
    pub fn new(index: usize, block: &Block, setup: &Setup) -> Self {
        let draws = block.uses().iter().map(|used| {
            let resource = &setup.pools.names[&used.resource];
            let draw = |what, scalar, kind| {
                setup.draw_from(block, &format!("{what} of {resource}"), scalar, Limits::of(kind))
            };
            (draw("quantity", &used.quantity, Kind::Count), draw("time", &used.time, Kind::Time))
        });
        Self { seat: setup.pools.seats.get(&index).cloned(), draws: draws.collect() }
    }
}

impl Mechanism for Activity {
    fn profile(&self) -> Profile {
        Profile { passes: self.seat.is_none(), queue: Some(f64::INFINITY), ..Profile::default() }
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let Some((pool, desk)) = &self.seat else { return Next::Pass(0) };
        let size = context.message(message).size;
        let need = |context: &mut Context, part: usize| {
            let (quantity, time) = &mut self.draws[part];
            (quantity.next(context, size), time.next(context, size))
        };
        pool.borrow_mut().request(context, *desk, message, need);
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

    /// For each activity's block, its units times their time, since the warm-up.
    pub fn usage(&self, context: &Context) -> Vec<(usize, Ticks)> {
        self.0.0.borrow().usage(self.0.1, context)
    }
}

impl Mechanism for Resource {
    fn profile(&self) -> Profile {
        let units = self.0.0.borrow().stock(self.0.1).units;
        Profile {
            units: units.is_finite().then_some(units),
            queue: Some(f64::INFINITY),
            ..Profile::default()
        }
    }

    /// These are uses: the messages themselves are in activities.
    fn held(&self) -> usize {
        self.0.0.borrow().stock(self.0.1).uses
    }
}
