//! The loop that runs a diagram.

use super::context::Waiting;
use super::tasks::{HandOver, Task};
use super::timeline::Timeline;
use super::{
    Behaviour, Context, Failure, Next, Notes, Period, Profile, Readings, Ticks, Trends, Watch,
    Wiring,
};

/// After this many steps at one instant, time is taken never to advance.
const MOST_STEPS_AT_ONCE: u64 = 20_000_000;

/// Why [`Executive::advance`] came back.
#[derive(Debug, Clone)]
pub enum Halt {
    /// It ran the events that it was asked to.
    Paused,
    /// A block asked for it.
    Review,
    Duration,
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

pub struct Executive<M> {
    mechanisms: Vec<M>,
    profiles: Vec<Profile>,
    context: Context,
    timeline: Timeline,
    events: u64,
    /// The clock at the last pause, and the events run since it last moved.
    standstill: (Ticks, u64),
    stalled_in: Option<usize>,
}

impl<M: Behaviour> Executive<M> {
    pub fn new(
        mut mechanisms: Vec<M>,
        wiring: Wiring,
        period: Period,
        notes: Notes,
        watch: Watch,
    ) -> Self {
        let profiles: Vec<_> = mechanisms.iter().map(M::profile).collect();
        let mut context = Context::new(wiring, &profiles, period, notes, watch);
        let timeline = Timeline::new(&mut context);
        for (block, mechanism) in mechanisms.iter_mut().enumerate() {
            context.acting_for(block, |context| mechanism.start(context));
        }
        let mut executive = Self {
            mechanisms,
            profiles,
            context,
            timeline,
            events: 0,
            standstill: (0.0, 0),
            stalled_in: None,
        };
        executive.settle();
        executive
    }

    /// Runs at most `budget` events.
    pub fn advance(&mut self, budget: u64) -> Halt {
        for _ in 0..budget {
            let time = self.context.events.next_time();
            if time > self.context.next_check
                && let Some(halt) = self.check_before(time)
            {
                return halt;
            }
            let target = self.context.events.take();
            self.events += 1;
            (self.context.now, self.context.block) = (time, target.block());
            self.mechanisms[target.block()].timer(&mut self.context, target.token());
            self.settle();
        }
        let (time, events) = self.standstill;
        self.standstill =
            (self.context.now, if time == self.context.now { events + budget } else { 0 });
        match self.standstill.1 > MOST_STEPS_AT_ONCE {
            true => Halt::Stalled(self.context.block),
            false => Halt::Paused,
        }
    }

    /// Everything that is rare, before the clock moves to `next`.
    #[cold]
    fn check_before(&mut self, next: Ticks) -> Option<Halt> {
        let context = &mut self.context;
        if let Some(failure) = &context.failure {
            return Some(Halt::Failed(failure.clone()));
        } else if let Some(block) = self.stalled_in {
            return Some(Halt::Stalled(block));
        } else if context.messages.live() > context.messages.most() {
            return Some(Halt::Overflow);
        } else if std::mem::take(&mut context.wants_review) {
            return Some(Halt::Review);
        } else if context.sources == 0 && context.messages.live() == 0 {
            return Some(Halt::Drained);
        } else if next.is_infinite() {
            return Some(Halt::Stuck);
        }
        let Period { warmup, duration } = context.period;
        // An event that is late only by rounding still belongs to the run.
        let horizon = duration * (1.0 + 1e-12);
        if !context.is_warm && next > warmup {
            context.is_warm = true;
            context.instruments.iter_mut().for_each(|instruments| instruments.restart(warmup));
            self.timeline.restart(context);
        }
        context.next_check = match context.is_warm {
            true => self.timeline.record_before(next.min(duration), context).min(horizon),
            false => warmup,
        };
        if next > horizon {
            context.now = duration;
            return Some(Halt::Duration);
        }
        None
    }

    /// Does all that takes no time. It loops where recursion would overflow on a long chain.
    #[inline(always)]
    fn settle(&mut self) {
        let mut steps = 0;
        if let Some(at) = self.context.tasks.take_lone() {
            match self.context.is_followed(at.message) {
                false => self.carry::<false>(at, &mut steps),
                true => self.carry_on(at, &mut 0),
            };
        }
        if !self.context.tasks.is_empty() {
            self.settle_rest(steps);
        }
    }

    #[inline(never)]
    fn settle_rest(&mut self, mut steps: u64) {
        while let Some(task) = self.context.tasks.take() {
            self.perform(task, &mut steps);
            steps += 1;
            if steps > MOST_STEPS_AT_ONCE {
                self.stalled_in = Some(self.context.block);
                self.context.next_check = f64::NEG_INFINITY;
                return;
            }
        }
    }

    /// Takes a message on until it rests. Gives its place if it is refused.
    #[inline(always)]
    fn carry<const MAY_BE_FOLLOWED: bool>(
        &mut self,
        HandOver { wire, message }: HandOver,
        steps: &mut u64,
    ) -> Option<HandOver> {
        let context = &mut self.context;
        let mut index = wire as usize;
        let is_followed = MAY_BE_FOLLOWED && context.is_followed(message);
        if is_followed {
            context.note_departure(message, context.wiring.wires[index].from);
        }
        let carried = &mut context.messages[message];
        carried.entered = context.now;
        let mut size = carried.size;
        loop {
            let wire = &mut context.wiring.wires[index];
            let (block, pin, onward) =
                (wire.to.block as usize, wire.to.pin as usize, wire.onward as usize);
            wire.flow.count(size);
            context.block = block;
            let before = is_followed.then(|| context.note_arrival(message));
            let next = self.mechanisms[block].receive(context, pin, message);
            before.into_iter().for_each(|before| context.note_answer(message, next, before));
            match next {
                Next::Pass(pin) => index = onward + pin,
                Next::Resized => (index, size) = (onward, context.messages[message].size),
                Next::Rest => return None,
                Next::Wait => {
                    context.wiring.wires[index].flow.uncount(size);
                    return Some(HandOver { wire: index as u32, message });
                }
            }
            *steps += 1;
            if *steps > MOST_STEPS_AT_ONCE {
                context.tasks.add_first(Task::HandOver(HandOver { wire: index as u32, message }));
                return None;
            }
        }
    }

    /// One copy of [`Self::carry`] for all the calls outside the fast loop.
    #[inline(never)]
    fn carry_on(&mut self, at: HandOver, steps: &mut u64) -> Option<HandOver> {
        self.carry::<true>(at, steps)
    }

    fn perform(&mut self, task: Task, steps: &mut u64) {
        match task {
            Task::HandOver(at) if !self.context.wiring.wires[at.wire as usize].may_wait => {
                self.carry_on(at, steps);
            }
            Task::HandOver(at) | Task::Rejection(at) => {
                let (sender, entered) = (
                    self.context.wiring.wires[at.wire as usize].from,
                    self.context.messages[at.message].entered,
                );
                self.offer(
                    Waiting {
                        at,
                        sender,
                        entered,
                        holds_up_sender: matches!(task, Task::HandOver(_)),
                    },
                    steps,
                );
            }
            Task::Reopen(block) => {
                while let Some(waiting) = self.context.refused[block as usize].pop_front() {
                    if self.carry_on(waiting.at, steps).is_some() {
                        self.context.note_held_up(waiting.at.message, waiting.sender);
                        return self.context.refused[block as usize].push_front(waiting);
                    }
                    self.release(waiting);
                }
            }
            Task::Signal { block, pin, change } => {
                let (block, pin) = (block as usize, pin as usize);
                let levels = &mut self.context.wiring.levels[block];
                levels.resize(levels.len().max(pin + 1), 0);
                levels[pin] += i64::from(change);
                let level = levels[pin].min(i32::MAX.into()) as u32;
                self.context.block = block;
                self.mechanisms[block].signal(&mut self.context, pin, level);
            }
        }
    }

    /// A hand-over that a full block may refuse.
    fn offer(&mut self, waiting: Waiting, steps: &mut u64) {
        let Some(at) = self.carry_on(waiting.at, steps) else { return self.release(waiting) };
        let door = self.context.block;
        if door == waiting.sender as usize
            && waiting.holds_up_sender
            && self.profiles[door].units.is_some()
        {
            // A message that comes back to its sender can have the place that it leaves.
            self.release(waiting);
            let waiting =
                Waiting { at, entered: self.context.now, holds_up_sender: false, ..waiting };
            if self.carry_on(at, steps).is_some() {
                self.context.note_held_up(at.message, waiting.sender);
                self.context.refused[door].push_back(waiting);
            }
        } else {
            self.context.note_held_up(at.message, waiting.sender);
            self.context.refused[door].push_back(Waiting { at, ..waiting });
        }
    }

    fn release(&mut self, Waiting { at, sender, entered, holds_up_sender }: Waiting) {
        let context = &mut self.context;
        context.block = sender as usize;
        context.spent(at.message, context.now - entered);
        if holds_up_sender {
            self.mechanisms[context.block].sent(context);
        }
    }

    /// Ends a warm-up now, or a further one: rates and summaries begin again.
    pub fn restart_statistics(&mut self) {
        let context = &mut self.context;
        let now = context.now;
        (context.period.warmup, context.next_check) = (now, f64::NEG_INFINITY);
        context.instruments.iter_mut().for_each(|instruments| instruments.restart(now));
        self.timeline = Timeline::new(context);
        self.timeline.restart(context);
    }

    /// Lets the run's driver act on one block between events.
    pub fn with_block<T>(
        &mut self,
        block: usize,
        action: impl FnOnce(&mut M, &mut Context) -> T,
    ) -> T {
        self.context.block = block;
        let result = action(&mut self.mechanisms[block], &mut self.context);
        self.settle();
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
        &self.mechanisms
    }

    pub fn context(&self) -> &Context {
        &self.context
    }

    /// Whether the clock stood still from one pause to the next.
    pub fn is_standing_still(&self) -> bool {
        self.standstill.1 > 0
    }

    pub fn events(&self) -> u64 {
        self.events
    }

    pub fn trends(&self) -> Trends<'_> {
        Trends { context: &self.context, profiles: &self.profiles, timeline: &self.timeline }
    }

    pub fn readings(&self) -> Readings<'_> {
        let held = self.mechanisms.iter().map(M::held).collect();
        Readings::new(&self.context, &self.profiles, &self.timeline, held)
    }
}
