//! A parameter's values at run time. Times come in ticks.

use std::sync::Arc;

use crate::engine::{Context, Stream, seconds, ticks};
use crate::expr::{Formula, Objection};
use crate::model::{Kind, Limits};

pub enum Draw {
    Constant(f64),
    Varying(Box<Varying>),
}

pub struct Varying {
    formula: Formula,
    stream: Stream,
    /// Ticks to the second for a time, and otherwise 1.
    scale: f64,
    limits: Limits,
    name: String,
}

impl Draw {
    pub fn new(
        name: &str,
        formula: &Arc<Formula>,
        limits: Limits,
        stream: impl FnOnce() -> Stream,
    ) -> Self {
        let is_time = limits.kind == Kind::Time;
        match formula.constant() {
            Some(value) => Self::Constant(if is_time { ticks(value) } else { value }),
            None => Self::Varying(Box::new(Varying {
                formula: Formula::clone(formula),
                stream: stream(),
                scale: if is_time { ticks(1.0) } else { 1.0 },
                limits,
                name: name.to_owned(),
            })),
        }
    }

    /// An impossible value fails the run, and 0 stands in for it until the executive notices.
    #[inline(always)]
    pub fn next(&mut self, context: &mut Context, size: f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(varying) => varying.next(context, size),
        }
    }
}

impl Varying {
    #[inline(always)]
    fn next(&mut self, context: &mut Context, size: f64) -> f64 {
        let Formula::Draw(distribution) = &self.formula else {
            return self.calculate(context, size);
        };
        let value = distribution.sample(&mut self.stream);
        let Limits { least, most, kind } = self.limits;
        match value >= least && value <= most && kind != Kind::Count {
            true => value * self.scale,
            false => self.checked(context, value) * self.scale,
        }
    }

    #[inline(never)]
    fn calculate(&mut self, context: &mut Context, size: f64) -> f64 {
        let value = self.formula.evaluate(size, &mut self.stream);
        let value = self.checked(context, value);
        if self.limits.kind == Kind::Time { ticks(value) } else { value }
    }

    #[inline(never)]
    fn checked(&self, context: &mut Context, value: f64) -> f64 {
        let objection = match self.limits.check(&self.name, value) {
            Ok(()) => return value,
            Err(_) if value.is_nan() => Objection::new(
                format!("`{}` has no result", self.name),
                "look in it for a division by 0, a root or logarithm of a number below 0, or an index outside its list",
            ),
            Err(objection) => objection,
        };
        context.fail(objection.cause, objection.fix);
        0.0
    }
}

/// The time to move `size` bits at `rate`, which a slow rate could make too long for the clock.
pub fn transfer_time(context: &mut Context, size: f64, rate: f64) -> f64 {
    let time = ticks(size / rate);
    if seconds(time) <= Limits::LARGEST {
        return time;
    }
    context.fail(
        format!("{size} bits at {rate:e} bit/s would take for ever"),
        "raise the rate".to_owned(),
    );
    0.0
}
