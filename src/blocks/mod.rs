//! The mechanisms, one to a file, and the building of a [`Simulation`] from a model.

mod branch;
mod console;
mod delay;
mod diagnosis;
mod dispatch;
mod draw;
mod line;
mod mux;
mod outcome;
mod recorder;
mod resources;
mod scheduler;
mod serving;
mod setup;
mod shutdown;
mod simulation;
mod source;
mod thruot;
mod thrust;
mod user;
mod warnings;

pub use simulation::{RunError, Simulation};
pub use thruot::goal_of;

use crate::engine::{Context, Mechanism, MessageId, Next, Profile};
use crate::model::Block;
use setup::Setup;

dispatch::behaviours! {
    resources::Activity,
    branch::Branch,
    console::Console,
    delay::Delay,
    mux::Mux,
    serving::Preemptive,
    recorder::Recorder,
    resources::Resource,
    scheduler::Scheduler,
    serving::Server,
    serving::Shared,
    source::Source,
    thruot::Thruot,
    thrust::Thrust,
    user::User,
}

impl Behaviour {
    fn new(index: usize, block: &Block, setup: &Setup) -> Self {
        match (block.mechanism(), block.choice("discipline")) {
            ("activity", _) => resources::Activity::new(index, block, setup).into(),
            ("branch", _) => branch::Branch::new(block, setup).into(),
            ("console", _) => console::Console::new(block, setup).into(),
            ("delay", _) => delay::Delay::new(block, setup).into(),
            ("mux", _) => mux::Mux::new(block, setup).into(),
            ("recorder", _) => recorder::Recorder::new(block).into(),
            ("resource", _) => resources::Resource::new(index, setup).into(),
            ("scheduler", _) => scheduler::Scheduler::new(block).into(),
            ("server", "preemptive") => serving::Preemptive::new(block, setup).into(),
            ("server", "shared") => serving::Shared::new(block, setup).into(),
            ("server", _) => serving::Server::new(block, setup).into(),
            ("source", _) => source::Source::new(block, setup).into(),
            ("thruot", _) => thruot::Thruot::new(block, setup).into(),
            ("thrust", _) => thrust::Thrust::new(index, setup).into(),
            ("user", _) => user::User.into(),
            (other, _) => unreachable!("the catalogue names no mechanism `{other}`"),
        }
    }
}
