//! The units of one resource, and the parts of jobs that have or want them.

use crate::engine::{Context, Ticks};
use crate::model::Block;

/// One triplet of one message.
#[derive(Debug, Clone, Copy)]
pub struct Part {
    pub stock: usize,
    pub quantity: f64,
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
    Running {
        since: Ticks,
        until: Ticks,
    },
    Done,
}

pub struct Stock {
    pub block: usize,
    pub name: String,
    pub units: f64,
    pub is_fifo: bool,
    pub is_preemptive: bool,
    pub in_use: f64,
    /// Parts that are queued or running.
    pub uses: usize,
    queued: usize,
    /// If it is preemptive, the job and part of each holder.
    pub holders: Vec<(usize, usize)>,
    /// The last round of allocation in which a waiting claim kept it from others.
    pub barred_in: u64,
}

impl Stock {
    pub fn new(index: usize, block: &Block) -> Self {
        Self {
            block: index,
            name: block.name.clone(),
            units: block.number("units"),
            is_fifo: block.choice("discipline") == "fifo",
            is_preemptive: block.choice("discipline") == "preemptive",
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
                self.holders
                    .extend(Some(holder).filter(|_| self.is_preemptive && part.quantity > 0.0));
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
