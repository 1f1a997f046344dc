//! The mechanisms, one to a file, and the building of a [`Simulation`] from a model.

mod availability;
mod diagnosis;
mod dispatch;
mod draw;
mod flow;
mod gpss;
mod line;
mod measuring;
mod outcome;
mod resources;
mod roll_up;
mod serving;
mod setup;
mod shutdown;
mod signals;
mod simulation;
mod sources;
mod warnings;

pub use gpss::Session;
pub use measuring::goal_of;
pub use simulation::{RunError, Simulation};

use crate::engine::{Context, Cycles, Mechanism, MessageId, Next, Profile};
use crate::model::{Block, Role};
use setup::Setup;

dispatch::behaviours! {
    flow::Assign, flow::Batch, flow::Branch, flow::Delay, flow::Edge, flow::Filter, flow::Gate,
    flow::Join, flow::Route, flow::Split, flow::Unbatch, flow::User,
    gpss::Station,
    measuring::Thruot, measuring::Thrust,
    resources::Activity, resources::Release, resources::Resource,
    serving::Interruptible, serving::Mux, serving::Recorder, serving::Server, serving::Shared, serving::Slots,
    signals::Logic, signals::Outage, signals::Scheduler,
    sources::Console, sources::Replay, sources::Source,
}

impl Behaviour {
    fn new(index: usize, block: &Block, setup: &Setup) -> Self {
        match (block.mechanism(), block.choice("discipline")) {
            _ if block.role == Role::Bypassed => flow::Edge::Wire.into(),
            ("", _) => flow::Edge::Entry(setup.entry_note(block.depth)).into(),
            ("exit", _) => flow::Edge::Exit(setup.entry_note(block.depth - 1)).into(),
            ("activity", _) => resources::Activity::new(index, block, setup).into(),
            ("and" | "or" | "not" | "flip_flop", _) => signals::Logic::new(block).into(),
            ("assign", _) => flow::Assign::new(block, setup).into(),
            ("batch", _) => flow::Batch::new(block).into(),
            ("branch", _) => flow::Branch::new(block, setup).into(),
            ("console", _) => sources::Console::new(block, setup).into(),
            // A composite's optional delay need not cost an event.
            ("delay", _) if block.owner.is_some() && block.is_zero("time") => {
                flow::Edge::Wire.into()
            }
            ("delay", _) => flow::Delay::new(block, setup).into(),
            ("filter", _) => flow::Filter::new(block, setup).into(),
            ("gate", _) => flow::Gate::new(block).into(),
            ("gpss", _) => gpss::Station::new(index, setup).into(),
            ("join", _) => flow::Join.into(),
            ("mux", "time_slot") => serving::Slots::new(block).into(),
            ("mux", _) => serving::Mux::new(block, setup).into(),
            ("outage", _) => signals::Outage::new(block, setup).into(),
            ("recorder", _) => serving::Recorder::new(block, setup).into(),
            ("release", _) => resources::Release(block.reference("resource")).into(),
            ("resource", _) => resources::Resource::new(index, setup).into(),
            ("route", _) => flow::Route::new(block, setup).into(),
            ("scheduler", _) => signals::Scheduler::new(block, setup).into(),
            ("server", "shared") => serving::Shared::new(block, setup).into(),
            ("server", _) if serving::Interruptible::is_needed(block) => {
                serving::Interruptible::new(block, setup).into()
            }
            ("server", _) => serving::Server::new(block, setup).into(),
            ("source", _) if let Some(trace) = block.table("trace") => {
                sources::Replay::new(block, trace, setup).into()
            }
            ("source", _) => sources::Source::new(block, setup).into(),
            ("split" | "fork" | "copy", _) => flow::Split::new(block, setup).into(),
            ("thruot", _) => measuring::Thruot::new(block, setup).into(),
            ("thrust", _) => measuring::Thrust::new(index, setup).into(),
            ("unbatch", _) => flow::Unbatch.into(),
            ("user", _) => flow::User::new(block).into(),
            (other, _) => unreachable!("the catalogue names no mechanism `{other}`"),
        }
    }
}
