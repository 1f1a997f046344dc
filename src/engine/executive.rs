//! The loop that runs a diagram.

use super::moving::{Blocks, MOST_STEPS_AT_ONCE};
use super::timeline::Timeline;
use super::{
    Behaviour, Context, Failure, Layout, Period, Profile, Readings, Ticks, Trends, Watch, Wiring,
};

/// Why [`Executive::advance`] came back.
#[derive(Debug, Clone)]
pub enum Halt {
    /// It ran the events that it was asked to.
    Paused,
    /// A block asked for it.
    Review,
    Duration,
    /// It has delivered as many messages as it was to.
    Delivered,
    /// No message is left, and none will be made.
    Drained,
    /// Messages are left, but nothing will ever move them.
    Stuck,
    /// There are more messages than a run may hold.
    Overflow,
    /// Time has stopped, in a loop through this block.
    Stalled(usize),
    Failed(Failure),
}

/// Runs the blocks of one diagram, event by event. Between two events nothing is on its way: each
/// message rests in a block, or waits to enter one.
pub struct Executive<M> {
    blocks: Blocks<M>,
    profiles: Vec<Profile>,
    context: Context,
    timeline: Timeline,
    /// The blocks whose transit times the timeline keeps.
    measured: Vec<usize>,
    events: u64,
    /// The clock at the last pause, and the events run since it last moved.
    paused_at: Ticks,
    events_at_standstill: u64,
}

impl<M: Behaviour> Executive<M> {
    pub fn new(
        mut mechanisms: Vec<M>,
        wiring: Wiring,
        period: Period,
        layout: Layout,
        watch: Watch,
    ) -> Self {
        let profiles: Vec<_> = mechanisms.iter().map(M::profile).collect();
        let mut context = Context::new(wiring, &profiles, period, &layout, watch);
        let timeline = Timeline::new(&mut context, layout.zoom);
        // The levels come first, since other blocks may read them as they start.
        let others =
            (0..profiles.len()).filter(|block| layout.levels.binary_search(block).is_err());
        for block in layout.levels.iter().copied().chain(others) {
            context.acting_for(block, |context| mechanisms[block].start(context));
        }
        context.state.is_starting = false;
        let mut blocks = Blocks::new(mechanisms, &profiles);
        blocks.settle(&mut context);
        Self {
            blocks,
            profiles,
            context,
            timeline,
            measured: layout.measured,
            events: 0,
            paused_at: 0.0,
            events_at_standstill: 0,
        }
    }

    /// Runs at most `budget` events.
    pub fn advance(&mut self, budget: u64) -> Halt {
        for _ in 0..budget {
            let mut time = self.context.events.next_time();
            if time > self.context.next_check {
                match self.time_of_next_event() {
                    Ok(checked) => time = checked,
                    Err(halt) => return halt,
                }
            }
            let target = self.context.events.take();
            self.events += 1;
            self.context.now = time;
            self.context.block = target.block();
            self.blocks.mechanisms[target.block()].timer(&mut self.context, target.token());
            self.blocks.settle(&mut self.context);
            debug_assert!(self.context.is_balanced(), "a message is not accounted for");
        }
        self.blocks.decide(&mut self.context);
        let has_moved = self.paused_at != self.context.now;
        self.events_at_standstill = if has_moved { 0 } else { self.events_at_standstill + budget };
        self.paused_at = self.context.now;
        if self.events_at_standstill > MOST_STEPS_AT_ONCE {
            return Halt::Stalled(self.context.block);
        }
        Halt::Paused
    }

    /// Does everything that is rare, and first decides on the messages that were put off.
    #[cold]
    fn time_of_next_event(&mut self) -> Result<Ticks, Halt> {
        let context = &mut self.context;
        self.blocks.decide(context);
        if let Some(failure) = &context.failure {
            return Err(Halt::Failed(failure.clone()));
        } else if let Some(block) = self.blocks.stalled_in {
            return Err(Halt::Stalled(block));
        } else if context.messages.live() > context.messages.most() {
            return Err(Halt::Overflow);
        } else if !context.blocking.undecided.is_empty() {
            // The instant goes on. The clock stays, so that rounding cannot add up.
            return Ok(context.now);
        }
        let next = context.events.next_time();
        if context.has_its_deliveries() {
            return Err(Halt::Delivered);
        } else if std::mem::take(&mut context.wants_review) {
            return Err(Halt::Review);
        } else if context.sources == 0 && context.messages.live() == 0 {
            return Err(Halt::Drained);
        } else if next.is_infinite() {
            return Err(Halt::Stuck);
        }
        let Period { warmup, duration, .. } = context.period;
        // An event that is late only by rounding still belongs to the run.
        let horizon = duration * (1.0 + 1e-12);
        if !context.is_warm && next > warmup * (1.0 + 1e-12) {
            context.is_warm = true;
            self.timeline.restart(context);
        }
        context.next_check = if context.is_warm {
            let censuses = || self.blocks.censuses(&self.measured, false);
            self.timeline.record_before(next.min(duration), context, &censuses).min(horizon)
        } else {
            warmup
        };
        if next > horizon {
            context.now = duration;
            return Err(Halt::Duration);
        }
        Ok(next)
    }

    /// Lets a run that has reached its duration go on.
    pub fn lift_duration(&mut self) {
        self.context.period.duration = f64::INFINITY;
        self.context.check_next();
    }

    /// Ends a warm-up now, or a further one: rates and summaries begin again.
    pub fn restart_statistics(&mut self) {
        let context = &mut self.context;
        context.period.warmup = context.now;
        context.check_next();
        self.timeline = Timeline::new(context, None);
        self.timeline.restart(context);
    }

    /// Keeps no timeline, which would cost a short run of a large model more than its events do.
    pub fn forgo_timeline(&mut self) {
        self.timeline.width = f64::MAX / 1e6;
    }

    /// Lets the run's driver act on one block between events.
    pub fn with_block<T>(
        &mut self,
        block: usize,
        action: impl FnOnce(&mut M, &mut Context) -> T,
    ) -> T {
        self.context.block = block;
        let result = action(&mut self.blocks.mechanisms[block], &mut self.context);
        self.blocks.settle(&mut self.context);
        result
    }

    pub fn take_happenings(&mut self) -> Vec<super::Happening> {
        self.context.take_happenings()
    }

    /// The time and the block of each timer, in the order that they will run.
    pub fn agenda(&self) -> Vec<(Ticks, usize)> {
        let mut events: Vec<_> = self.context.events.pending().collect();
        events.sort();
        events.into_iter().map(|event| (event.time, event.target.block())).collect()
    }

    pub fn next_time(&self) -> Ticks {
        self.context.events.next_time()
    }

    pub fn mechanisms(&self) -> &[M] {
        &self.blocks.mechanisms
    }

    pub fn context(&self) -> &Context {
        &self.context
    }

    /// Whether the clock stood still from one pause to the next.
    pub fn is_standing_still(&self) -> bool {
        self.events_at_standstill > 0
    }

    pub fn events(&self) -> u64 {
        self.events
    }

    pub fn trends(&self) -> Trends<'_> {
        Trends { context: &self.context, profiles: &self.profiles, timeline: &self.timeline }
    }

    pub fn readings(&self) -> Readings<'_> {
        let held = self.blocks.mechanisms.iter().map(M::held).collect();
        let mut readings = Readings::new(&self.context, &self.profiles, &self.timeline, held);
        readings.measured_blocks = &self.measured;
        readings.last.censuses = Some(self.blocks.censuses(&self.measured, true));
        readings
    }
}
