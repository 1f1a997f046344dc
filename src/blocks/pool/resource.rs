//! The units of one resource, and the parts of jobs that have or want them.

use super::job::PartId;
use crate::blocks::draw::Draw;
use crate::blocks::rules::Units;
use crate::blocks::setup::Setup;
use crate::blocks::signals::most_units;
use crate::engine::{Context, MessageId, Ticks, ticks};
use crate::model::{Block, Discipline, Interrupted};
use crate::results::Counted;

pub struct Resource {
    pub block: usize,
    pub name: String,
    pub units: Units,
    pub discipline: Discipline,
    pub slice: Ticks,
    /// The time with which each slice begins.
    pub slice_cost: Ticks,
    pub changeover: Option<Box<Changeover>>,
    pub restarts: bool,
    /// The units that are taken, and are neither paused nor held up.
    pub working: f64,
    /// The parts that have not ended, and those of them that are queued.
    pub uses: usize,
    pub queued: usize,
    /// The parts in service, if they can be paused or preempted.
    pub holders: Vec<PartId>,
    /// The last round of allocation in which a waiting claim kept it from others.
    pub kept_in: u64,
}

pub struct Changeover {
    time: Draw,
    /// The class that each idle unit is set up for, from the one that has been idle longest. A unit
    /// that is set up for none is not listed.
    pub idle: Vec<u32>,
}

impl Changeover {
    /// Takes one of the `free` units for a message, and gives the time to set it up. The best is one
    /// that needs no changeover, and the next best one that is set up for nothing.
    pub fn take_a_unit(&mut self, context: &mut Context, message: MessageId, free: f64) -> Ticks {
        let class = context.message(message).class;
        if let Some(place) = self.idle.iter().position(|&own| own == class) {
            self.idle.remove(place);
            return 0.0;
        }
        if !self.idle.is_empty() && self.idle.len() as f64 >= free {
            self.idle.remove(0);
        }
        context.count(Counted::Changeovers);
        self.time.next(context, message)
    }
}

impl Resource {
    /// `count` is the parameter that gives its number of units.
    pub fn new(index: usize, block: &Block, count: &str, setup: &Setup) -> Self {
        let changeover = setup.draw_if_set(block, "changeover");
        Self {
            block: index,
            name: block.name.clone(),
            units: Units::new(block, most_units(block, count, setup.model))
                .paced_by(block, "speed", setup),
            discipline: block.discipline(),
            slice: if block.is_set("slice") { ticks(block.number("slice")) } else { f64::INFINITY },
            slice_cost: ticks(block.number("slice_cost")),
            changeover: changeover.map(|time| Box::new(Changeover { time, idle: Vec::new() })),
            restarts: block.chosen::<Interrupted>("interrupted") == Interrupted::Restart,
            working: 0.0,
            uses: 0,
            queued: 0,
            holders: Vec::new(),
            kept_in: 0,
        }
    }

    #[cold]
    pub fn refuse(&self, context: &mut Context, quantity: f64) {
        let Self { name, units, .. } = self;
        let cause = format!("it asks for {quantity} units of `{name}`, which has {}", units.most);
        context.fail(cause, "ask for fewer, or raise the resource's `units`".to_owned());
    }

    #[inline(always)]
    pub fn is_preemptive(&self) -> bool {
        self.discipline.preempts()
    }

    #[inline(always)]
    pub fn lists_holders(&self) -> bool {
        self.is_preemptive() || self.units.is_controlled()
    }
}
