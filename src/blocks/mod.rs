//! The mechanisms, one to a file. A [`Device`] is a block of the model at work.
//!
//! A mechanism acts only through the executive's `Context`, and knows nothing of how a run stops.

mod availability;
mod dispatch;
mod draw;
mod flow;
mod line;
mod measuring;
mod resources;
mod serving;
mod setup;
mod signals;
mod sources;

pub use measuring::{Thruot, goal_of};
pub use setup::Setup;

use crate::engine::{Behaviour, Context, Cycles, MessageId, Next, Profile};
use crate::model::{Block, Discipline, Mechanism, Role};

dispatch::behaviours! {
    flow::Assign, flow::Batch, flow::Branch, flow::Delay, flow::Edge, flow::Filter, flow::Gate,
    flow::Join, flow::Route, flow::Split, flow::Unbatch, flow::User,
    measuring::Thruot, measuring::Thrust,
    resources::Activity, resources::Release, resources::Resource,
    serving::Interruptible, serving::Mux, serving::Recorder, serving::Server, serving::Shared, serving::Slots,
    signals::Logic, signals::Outage, signals::Scheduler,
    sources::Console, sources::Replay, sources::Source,
}

impl Device {
    pub fn new(index: usize, block: &Block, setup: &Setup) -> Self {
        use Mechanism::*;
        match block.mechanism() {
            _ if block.role == Role::Bypassed => flow::Edge::Wire.into(),
            Composite => flow::Edge::Entry(setup.entry_note(block.depth)).into(),
            Exit => flow::Edge::Exit(setup.entry_note(block.depth - 1)).into(),
            Activity => resources::Activity::new(index, block, setup).into(),
            And | Or | Not | FlipFlop => signals::Logic::new(block).into(),
            Assign => flow::Assign::new(block, setup).into(),
            Batch => flow::Batch::new(block).into(),
            Branch => flow::Branch::new(block, setup).into(),
            Console => sources::Console::new(block, setup).into(),
            // A composite's optional delay need not cost an event.
            Delay if block.owner.is_some() && block.is_zero("time") => flow::Edge::Wire.into(),
            Delay => flow::Delay::new(block, setup).into(),
            Filter => flow::Filter::new(block, setup).into(),
            Gate => flow::Gate::new(block).into(),
            Join => flow::Join.into(),
            Mux if block.discipline() == Discipline::TimeSlot => serving::Slots::new(block).into(),
            Mux => serving::Mux::new(block, setup).into(),
            Outage => signals::Outage::new(block, setup).into(),
            Recorder => serving::Recorder::new(block, setup).into(),
            Release => resources::Release(block.reference("resource")).into(),
            Resource => resources::Resource::new(index, setup).into(),
            Route => flow::Route::new(block, setup).into(),
            Scheduler => signals::Scheduler::new(block, setup).into(),
            Server if block.discipline() == Discipline::Shared => {
                serving::Shared::new(block, setup).into()
            }
            Server if serving::Interruptible::is_needed(block) => {
                serving::Interruptible::new(block, setup).into()
            }
            Server => serving::Server::new(block, setup).into(),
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
