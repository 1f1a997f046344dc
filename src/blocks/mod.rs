//! The mechanisms, one to a file. A [`Device`] is a block of the model at work.
//!
//! A mechanism acts only through the executive's `Context`, and knows nothing of how a run stops.

mod dispatch;
mod draw;
mod flow;
mod measuring;
mod pool;
mod rules;
mod serving;
mod setup;
mod signals;
mod sites;
mod sources;
mod tapping;
mod tosses;

pub use draw::Varying;
pub use measuring::{Thruot, goal_of};
pub use setup::{Purpose, Setup};
pub use sites::{Force, Odds, Site};
pub use tosses::Tosses;

use crate::engine::{Behaviour, Context, Cycles, MessageId, Next, Profile};
use crate::model::{Block, Discipline, Mechanism, Role};

dispatch::behaviours! {
    small:
    flow::Assign, flow::Branch, flow::Delay, flow::Edge, flow::Join, flow::Route, flow::Split,
    flow::Unbatch, flow::User, measuring::Thruot, measuring::Thrust,
    pool::Acquire, pool::Activity, pool::Release, pool::Resource, pool::Station,
    serving::Server, signals::Logic, signals::Outage, sources::Console, sources::Source,
    ;
    large:
    flow::Batch, flow::Filter, flow::Gate, serving::Mux, serving::Recorder, serving::Shared,
    serving::Slots, signals::Scheduler, sources::Replay,
}

impl Device {
    /// One for each block of the model.
    pub fn all(setup: &Setup) -> Vec<Self> {
        let pools = pool::Pools::of(setup);
        let blocks = setup.model.blocks.iter().enumerate();
        blocks.map(|(index, block)| Self::new(index, block, setup, &pools)).collect()
    }

    fn new(index: usize, block: &Block, setup: &Setup, pools: &pool::Pools) -> Self {
        use Mechanism::*;
        match block.mechanism() {
            _ if block.role == Role::Bypassed => flow::Edge::Wire.into(),
            Composite => flow::Edge::Entry(setup.entry_note(block.depth)).into(),
            Exit => flow::Edge::Exit(setup.entry_note(block.depth - 1)).into(),
            Activity if block.acquires() => pool::Acquire::new(index, block, pools).into(),
            Activity => pool::Activity::new(index, pools).into(),
            And | Or | Not | FlipFlop => signals::Logic::new(block).into(),
            Assign => flow::Assign::new(block, setup).into(),
            Batch => flow::Batch::new(block).into(),
            Branch => flow::Branch::new(block, setup).into(),
            Console => sources::Console::new(block, setup).into(),
            // A composite's optional delay need not count its messages by class.
            Delay if block.owner.is_some() && block.is_zero("time") => flow::Edge::Wire.into(),
            Delay => flow::Delay::new(block, setup).into(),
            Filter => flow::Filter::new(block, setup).into(),
            Gate => flow::Gate::new(block).into(),
            Join => flow::Join.into(),
            Mux if block.discipline() == Discipline::TimeSlot => {
                serving::Slots::new(block, setup).into()
            }
            Mux => serving::Mux::new(block, setup).into(),
            Outage => signals::Outage::new(block, setup).into(),
            Recorder => serving::Recorder::new(block, setup).into(),
            Release => pool::Release::new(block, pools).into(),
            Resource => pool::Resource::new(index, pools).into(),
            Route => flow::Route::new(block, setup).into(),
            Scheduler => signals::Scheduler::new(block, setup).into(),
            Server if block.discipline() == Discipline::Shared => {
                serving::Shared::new(block, setup).into()
            }
            Server if serving::Server::can_stand_for(block) => {
                serving::Server::new(block, setup).into()
            }
            Server => pool::Station::new(index, block, setup).into(),
            Source if let Some(trace) = block.table("trace") => {
                sources::Replay::new(block, trace, setup).into()
            }
            Source => sources::Source::new(block, setup).into(),
            Split | Fork | Copy => flow::Split::new(block, setup).into(),
            Thruot => measuring::Thruot::new(block, setup).into(),
            Thrust => measuring::Thrust::new(index, setup).into(),
            Unbatch => flow::Unbatch.into(),
            User => flow::User::new(block).into(),
            Unknown => unreachable!("a model with an unknown mechanism is never built"),
        }
    }
}
