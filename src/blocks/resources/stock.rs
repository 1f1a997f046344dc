//! The units of one resource, and the parts of jobs that have or want them.

use crate::blocks::availability::Availability;
use crate::blocks::setup::units_of;
use crate::engine::{Context, Ticks, ticks};
use crate::model::{Block, Discipline, Model};

/// One triplet of one message.
#[derive(Debug, Clone, Copy)]
pub struct Part {
    pub stock: usize,
    pub quantity: f64,
    /// Infinite for units that are kept until released.
    pub work: Ticks,
    pub state: State,
    /// It has been refused for want of units, and now keeps them from all that rank below it.
    pub was_short: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum State {
    /// Just arrived. It joins the queue only if it cannot start at once.
    New,
    Queued {
        left: Ticks,
    },
    /// `rest` is the work that will be left when its slice ends.
    Running {
        since: Ticks,
        until: Ticks,
        rest: Ticks,
    },
    Done,
}

pub struct Stock {
    pub block: usize,
    pub name: String,
    /// The most that it can have, and what it has now.
    pub most_units: f64,
    pub units: f64,
    pub availability: Availability,
    pub slice: Ticks,
    /// Instructions in a second.
    pub speed: f64,
    pub is_fifo: bool,
    pub is_preemptive: bool,
    pub in_use: f64,
    /// Parts that are queued or running.
    pub uses: usize,
    pub queued: usize,
    /// If its work can be interrupted, the job and part of each holder.
    pub holders: Vec<(usize, usize)>,
    /// The last round of allocation in which a waiting claim kept it from others.
    pub barred_in: u64,
}

impl Stock {
    pub fn new(index: usize, block: &Block, model: &Model) -> Self {
        let (most_units, availability) =
            (units_of(block, "units", model), Availability::new(block));
        Self {
            block: index,
            name: block.name.clone(),
            most_units,
            units: if availability.is_controlled() {
                availability.units(most_units as usize, 0.0) as f64
            } else {
                most_units
            },
            availability,
            slice: if block.is_set("slice") { ticks(block.number("slice")) } else { f64::INFINITY },
            speed: if block.is_set("speed") { block.number("speed") } else { 1e6 },
            is_fifo: block.discipline() == Discipline::Fifo,
            is_preemptive: block.discipline() == Discipline::Preemptive,
            in_use: 0.0,
            uses: 0,
            queued: 0,
            holders: Vec::new(),
            barred_in: 0,
        }
    }

    /// Moves a part to a new state, and keeps the resource's books.
    pub fn change(
        &mut self,
        context: &mut Context,
        holder: (usize, usize),
        part: &mut Part,
        state: State,
    ) {
        match std::mem::replace(&mut part.state, state) {
            State::Queued { .. } => self.queued -= 1,
            State::Running { .. } => {
                self.in_use -= part.quantity;
                self.holders.retain(|&other| other != holder);
            }
            State::New | State::Done => {}
        }
        match state {
            State::Queued { .. } => self.queued += 1,
            State::Running { .. } => {
                self.in_use += part.quantity;
                self.holders.extend(Some(holder).filter(|_| {
                    (self.is_preemptive || self.availability.is_controlled())
                        && part.quantity > 0.0
                        && part.work.is_finite()
                }));
            }
            State::Done => self.uses -= 1,
            State::New => {}
        }
        context.acting_for(self.block, |context| {
            context.busy(self.in_use);
            context.queued(self.queued);
        });
    }
}
