//! The mechanisms, one to a file. A [`Device`] is a block of the model at work.
//!
//! A mechanism acts only through the executive's `Context`, and knows nothing of how a run stops.

mod dispatch;
mod draw;
mod flow;
mod layout;
mod measuring;
mod pool;
mod rules;
mod services;
mod serving;
mod setup;
mod signals;
mod sites;
mod sources;
mod stocks;
mod tapping;
mod tosses;

pub use draw::Varying;
pub use measuring::{Thruot, goal_of};
pub use setup::{Purpose, Setup};
pub use sites::{Force, Odds, Site};
pub use tosses::Tosses;

use crate::engine::{Behaviour, Context, Cycles, MessageId, Next, Profile};
use crate::model::{Block, Discipline, Mechanism, Role};
use crate::stats::Census;

dispatch::behaviours! {
    small:
    flow::Assign, flow::Branch, flow::Delay, flow::Edge, flow::Join, flow::Route, flow::Split,
    flow::Unbatch, flow::User, measuring::Thruot, measuring::Thrust,
    pool::Acquire, pool::Activity, pool::Release, pool::Resource, pool::Station,
    serving::Server, signals::Logic, sources::Console, sources::Source,
    ;
    large:
    flow::Batch, flow::Filter, flow::Gate, serving::Mux, serving::Recorder, serving::Shared,
    serving::Slots, signals::Scheduler, sources::Replay,
    flow::Dispatcher, flow::Wait, services::Breaker, services::Cache, services::Call,
    flow::Framer, serving::Conveyor,
    signals::Autoscaler, signals::Monitor, signals::Outage, stocks::Put, stocks::Stock, stocks::Take,
}

impl Device {
    /// One for each block of the model.
    pub fn all(setup: &Setup) -> Vec<Self> {
        let pools = pool::Pools::of(setup);
        let stores = stocks::Stores::of(setup);
        let blocks = setup.model.blocks.iter().enumerate();
        blocks.map(|(index, block)| Self::new(index, block, setup, &pools, &stores)).collect()
    }

    fn new(
        index: usize,
        block: &Block,
        setup: &Setup,
        pools: &pool::Pools,
        stores: &stocks::Stores,
    ) -> Self {
        use Mechanism::*;
        match block.mechanism() {
            _ if block.role == Role::Bypassed => flow::Edge::Wire.into(),
            Composite => flow::Edge::Entry(setup.entry_note(block.depth)).into(),
            Exit => flow::Edge::Exit(setup.entry_note(block.depth - 1)).into(),
            Activity if block.acquires() => pool::Acquire::new(index, block, pools).into(),
            Activity => pool::Activity::new(index, pools).into(),
            And | Or | Not | FlipFlop => signals::Logic::new(block).into(),
            Assign => flow::Assign::new(block, setup).into(),
            Autoscaler => signals::Autoscaler::new(block, setup).into(),
            Breaker => services::Breaker::new(block, setup).into(),
            Cache => services::Cache::new(block, setup).into(),
            Call => services::Call::new(block, setup).into(),
            Monitor => signals::Monitor::new(block, setup).into(),
            Put => stocks::Put::new(block, setup, stores).into(),
            Stock => stocks::Stock::new(index, block, setup, stores).into(),
            Take => stocks::Take::new(block, setup, stores).into(),
            Batch if let Some(traffic) = setup.bundled(block) => {
                flow::Framer::new(block, traffic).into()
            }
            Batch => flow::Batch::new(block).into(),
            Branch => flow::Branch::new(block, setup).into(),
            Console => sources::Console::new(block, setup).into(),
            // A composite's optional delay need not count its messages by class.
            Delay if block.owner.is_some() && block.is_zero("time") => flow::Edge::Wire.into(),
            Delay if setup.cancels && !block.is_zero("time") => {
                flow::Wait::new(block, setup).into()
            }
            Delay => flow::Delay::new(block, setup).into(),
            Filter => flow::Filter::new(block, setup).into(),
            Gate => flow::Gate::new(block, setup).into(),
            Join => flow::Join::new(block).into(),
            Mux if block.discipline() == Discipline::TimeSlot => {
                serving::Slots::new(block, setup).into()
            }
            Mux => serving::Mux::new(block, setup).into(),
            Outage => signals::Outage::new(block, setup, pools.crew_of(index)).into(),
            Recorder => serving::Recorder::new(block, setup).into(),
            Release => pool::Release::new(block, pools).into(),
            Resource => pool::Resource::new(index, pools).into(),
            Route if block.shares_one_queue() => flow::Dispatcher::new(block, setup).into(),
            Route => flow::Route::new(block, setup).into(),
            Scheduler => signals::Scheduler::new(block, setup).into(),
            Server if setup.bundled(block).is_some() => serving::Conveyor::new(block, setup).into(),
            Server if block.discipline() == Discipline::Shared => {
                serving::Shared::new(block, setup).into()
            }
            Server
                if serving::Server::can_stand_for(block)
                    && !setup.is_observed(block)
                    && !setup.cancels =>
            {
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
