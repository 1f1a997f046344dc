//! Stops sending for a time when too many of the messages that it has sent fail.

use std::collections::VecDeque;

use crate::blocks::rules::REJECTED_PIN;
use crate::blocks::setup::Setup;
use crate::blocks::signals::show;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks, ticks};
use crate::model::{Block, Mechanism, Model};
use crate::results::{Cause, Counted};

const TRIPPED_PIN: usize = 2;

#[derive(Clone, Copy)]
enum State {
    Closed,
    Open {
        until: Ticks,
    },
    /// One message may pass from this time on, and its outcome decides.
    Trying {
        next: Ticks,
    },
}

pub struct Breaker {
    /// A count if it is 1 or more, and else a share of at least `least` outcomes.
    errors: f64,
    least: usize,
    window: Ticks,
    open: Ticks,
    /// The call that it stands before, whose verdict on a request is the outcome.
    call: Option<usize>,
    state: State,
    /// Only the outcomes of messages that were sent in this round count.
    round: u32,
    /// The outcomes in the window, oldest first, and the failures among them.
    outcomes: VecDeque<(Ticks, bool)>,
    failures: usize,
}

impl Breaker {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            errors: block.number("errors"),
            least: block.number("least") as usize,
            window: ticks(block.number("window")),
            open: ticks(block.number("open")),
            call: call_after(block, setup.model),
            state: State::Closed,
            round: 0,
            outcomes: VecDeque::new(),
            failures: 0,
        }
    }

    fn enter(&mut self, context: &mut Context, state: State) {
        self.state = state;
        self.round = (self.round + 1) % (1 << 31);
        self.outcomes.clear();
        self.failures = 0;
        show(context, TRIPPED_PIN, matches!(state, State::Open { .. }).into());
    }

    /// Takes an outcome, and says whether too many have now failed.
    fn is_too_much(&mut self, context: &Context, is_good: bool) -> bool {
        while let Some((_, was_good)) =
            self.outcomes.pop_front_if(|(time, _)| context.is_due(*time + self.window))
        {
            self.failures -= usize::from(!was_good);
        }
        self.failures += usize::from(!is_good);
        if self.errors >= 1.0 {
            self.outcomes.extend((!is_good).then_some((context.now(), false)));
            return self.failures as f64 >= self.errors;
        }
        self.outcomes.push_back((context.now(), is_good));
        let all = self.outcomes.len();
        all >= self.least && self.failures as f64 >= self.errors * all as f64 * (1.0 - 1e-12)
    }
}

/// The call whose `in` its messages reach by one way, with no queue for a unit between.
fn call_after(breaker: &Block, model: &Model) -> Option<usize> {
    let mut next = *breaker.outputs[0].wires.first()?;
    // A way may lead in a circle.
    for _ in 0..model.blocks.len() {
        let block = &model.blocks[next.block];
        if !block.leads_on() {
            return (block.mechanism() == Mechanism::Call && next.pin == 0).then_some(next.block);
        }
        next =
            *block.outputs.get(if block.role.is_edge() { next.pin } else { 0 })?.wires.first()?;
    }
    None
}

impl Behaviour for Breaker {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if let State::Open { until: next } | State::Trying { next } = self.state {
            if !context.is_due(next) {
                context.count(Counted::Refused);
                context.reject(REJECTED_PIN, message, &Cause::Tripped);
                return Next::Rest;
            }
            // A trial whose outcome never comes must not keep it open for ever.
            self.state = State::Trying { next: context.now() + self.open };
            show(context, TRIPPED_PIN, 0);
        }
        context.watch_outcome(message, self.call, self.round);
        Next::Pass(0)
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        if let State::Open { until } = self.state
            && context.is_due(until)
        {
            self.enter(context, State::Trying { next: until });
        }
    }

    fn ended(&mut self, context: &mut Context, token: u32) {
        let is_good = token % 2 == 1;
        let trips = match self.state {
            _ if token / 2 != self.round => false,
            State::Trying { .. } if is_good => return self.enter(context, State::Closed),
            State::Trying { .. } => true,
            State::Closed => self.is_too_much(context, is_good),
            State::Open { .. } => false,
        };
        if trips {
            context.count(Counted::Trips);
            let until = context.after(self.open, 0);
            self.enter(context, State::Open { until });
        }
    }
}
