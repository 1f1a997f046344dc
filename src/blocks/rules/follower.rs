//! Keeps the value of a formula that reads the state, from moment to moment and with no polling.
//!
//! The executive tells of every jump. Where `now` or a stock moves by itself, the bounds of the formula
//! show how long its value will stay, and a timer is set for then. A formula that changes in steps is
//! followed exactly. One that changes smoothly is cut into stretches, each with its middle value.

use std::sync::Arc;

use rand_pcg::Pcg64Mcg;

use crate::blocks::draw::checked;
use crate::blocks::setup::Setup;
use crate::engine::{Context, LOOK, Ticks, rounding, ticks};
use crate::expr::{Aspect, Bounds, Formula, Operator, Unary, Variable};
use crate::model::{Block, Limits};

/// A smooth value keeps within this share of itself in a stretch, or of a tenth of its largest.
const TOLERANCE: f64 = 0.002;

const FOR_EVER: Ticks = 1e39;

/// After so many steps the search rests on a timer, so that the run can be stopped.
const STEPS_AT_ONCE: u32 = 300;

/// So many timers in a row that bring the clock no further show that the bounds never close in.
const MOST_CRAWLS: u32 = 10_000;

pub struct Follower {
    name: &'static str,
    formula: Arc<Formula>,
    limits: Limits,
    variables: Vec<Variable>,
    is_stepped: bool,
    value: f64,
    /// The formula keeps within `band` until the timer at `until`, if there is one.
    band: Bounds,
    until: Option<Ticks>,
    /// The length of the last stretch, with which the next search begins.
    stride: Ticks,
    largest: f64,
    crawls: u32,
}

impl Follower {
    /// There is none for a setting that is fixed, or that is worked out for each message.
    pub fn of(block: &Block, name: &'static str, setup: &Setup) -> Option<Box<Self>> {
        block.followed(name)?;
        Self::of_any(block, name, setup).map(Box::new)
    }

    /// There is one for any setting that the block has.
    pub fn of_any(block: &Block, name: &'static str, setup: &Setup) -> Option<Self> {
        let (scalar, limits) = block.quantity(name)?;
        let variables = scalar.formula.variables();
        for &variable in &variables {
            setup.follow_variable(block, variable);
        }
        Some(Self {
            name,
            formula: scalar.formula.clone(),
            // A fixed rate of 0 would be a slip, but one that follows the state may well pause.
            limits: Limits { least: limits.least.min(0.0), ..limits },
            variables,
            is_stepped: is_stepped(&scalar.formula),
            value: 0.0,
            band: Bounds::ANY,
            until: None,
            stride: ticks(1.0),
            largest: 0.0,
            crawls: 0,
        })
    }

    /// The value from now until the block's next [`LOOK`] timer.
    pub fn look(&mut self, context: &mut Context) -> f64 {
        if context.is_starting() {
            context.ask_to_look(context.block());
            return 0.0;
        }
        let start = context.now() + nudge(context.now());
        let present = self.at(context, start);
        let present = checked(context, self.name, self.limits, present);
        if !self.variables.iter().any(|&variable| context.is_moving(variable)) {
            self.until = None;
            self.value = present;
            return present;
        }
        let has_run_out = self.until.take_if(|until| context.is_due(*until)).is_some();
        let still_holds = self.until.is_some() && self.band.holds(present);
        if !still_holds {
            self.largest = self.largest.max(present.abs());
            let size = present.abs().max(self.largest / 10.0);
            let slack = if self.is_stepped || size.is_infinite() { 0.0 } else { TOLERANCE * size };
            self.band = Bounds { low: present - slack, high: present + slack };
        }
        // While jumps keep coming, an exact time would soon be outdated.
        let is_exact = self.is_stepped && has_run_out;
        let end = self.search(context, start, self.until.unwrap_or(FOR_EVER), is_exact);
        if self.until != Some(end) {
            self.set_timer(context, end);
        }
        if !still_holds {
            let middle =
                if self.is_stepped { present } else { self.at(context, start.midpoint(end)) };
            let is_sound = self.band.holds(middle) && self.limits.allow(middle);
            self.value = if is_sound { middle } else { present };
        }
        self.value
    }

    fn at(&self, context: &Context, time: Ticks) -> f64 {
        self.formula.evaluate(&|variable| context.read_at(variable, time), &mut Pcg64Mcg::new(1))
    }

    fn stays(&self, context: &Context, start: Ticks, end: Ticks) -> bool {
        let bounds =
            Bounds::given(&self.formula, &|variable| context.bounds_of(variable, start, end));
        self.band.holds(bounds.low) && self.band.holds(bounds.high)
    }

    /// A time, no later than `limit`, before which the value stays in its band. If it `is_exact`, the
    /// value may leave the band just then.
    fn search(&mut self, context: &Context, start: Ticks, limit: Ticks, is_exact: bool) -> Ticks {
        if self.stays(context, start, limit) {
            return limit;
        }
        let mut reached = start;
        let mut step = self.stride;
        for _ in 0..STEPS_AT_ONCE {
            let next = (reached + step).min(limit);
            if self.stays(context, reached, next) {
                reached = next;
                step *= 2.0;
            } else if step <= nudge(reached) / 16.0 {
                return next;
            } else if !is_exact && step <= 2.0 * (reached - start) {
                break;
            } else {
                step /= 2.0;
            }
            if reached == limit {
                break;
            }
        }
        self.stride = (reached - start).max(1.0);
        reached
    }

    fn set_timer(&mut self, context: &mut Context, time: Ticks) {
        self.until = Some(time);
        if time >= FOR_EVER {
            return;
        }
        // A change that is due at a whole tick but for rounding comes at that tick.
        let is_whole = (time - time.round()).abs() <= nudge(time) / 4.0;
        context.at(if is_whole { time.round() } else { time }, LOOK);
        self.crawls = if time - context.now() < 8.0 * nudge(time) { self.crawls + 1 } else { 0 };
        if self.crawls > MOST_CRAWLS {
            context.fail(
                format!("there is no telling when `{}` changes", self.name),
                "write it so that `now` and each level stand only once in a comparison, or keep its two sides apart".to_owned(),
            );
        }
    }
}

/// A formula is read this much after a time, so that `now > 5 s` holds from 5 s as `now >= 5 s` does.
/// It is more than rounding, since a timer within that may ring with the clock standing still.
fn nudge(time: Ticks) -> Ticks {
    (2.0 * rounding(time)).max(1e-6)
}

fn is_stepped(formula: &Formula) -> bool {
    let makes_steps = match formula {
        Formula::Variable(Variable::Now | Variable::Block(Aspect::Level, _)) => return false,
        Formula::Binary(operator, ..) => {
            operator.compares() || matches!(operator, Operator::And | Operator::Or)
        }
        Formula::Unary(arithmetic, _) => {
            use Unary::{Ceil, Choice, Floor, Not, Round};
            matches!(Unary::behind(*arithmetic), Some(Floor | Ceil | Round | Not | Choice))
        }
        _ => false,
    };
    makes_steps || formula.parts().all(is_stepped)
}
