//! A parameter's values at run time. Times come in ticks.

use std::sync::Arc;

use rand::RngExt;

use crate::engine::{Context, MessageId, Stream, seconds, ticks};
use crate::expr::{Formula, Variable};
use crate::model::{Kind, Limits};
use crate::text::Objection;

/// Plain distributions are drawn this many at a time, which is quicker than one by one.
const AHEAD: usize = 32;

/// What a value is wanted for.
#[derive(Clone, Copy)]
pub enum Subject {
    Message(MessageId),
    /// A message of which only this much is settled.
    Unborn {
        class: f64,
        size: f64,
    },
}

impl Subject {
    pub const NONE: Self = Self::Unborn { class: 0.0, size: 0.0 };

    fn read(self, variable: Variable, context: &Context) -> f64 {
        match (self, variable) {
            (Self::Message(id), _) => context.read(variable, id),
            (Self::Unborn { class, .. }, Variable::Class) => class,
            (Self::Unborn { size, .. }, Variable::Size) => size,
            (Self::Unborn { .. }, Variable::Now) => seconds(context.now()),
            (Self::Unborn { .. }, _) => f64::from(variable == Variable::Items),
        }
    }
}

/// A probability, or a condition, that may differ from message to message.
pub struct Chance(pub Draw, pub Stream);

impl Chance {
    pub fn happens(&mut self, context: &mut Context, message: MessageId) -> bool {
        if let Draw::Constant(certain @ (0.0 | 1.0)) = self.0 {
            return certain == 1.0;
        }
        let chance = self.0.next(context, message);
        self.1.random::<f64>() < chance
    }

    /// Whether it is above 0 by a formula that reads `queue`. No random number is used to tell.
    #[inline(never)]
    pub fn hangs_on_the_queue(&self, context: &Context, message: MessageId) -> bool {
        let Draw::Varying(varying) = &self.0 else { return false };
        let read = |variable| context.read(variable, message);
        varying.formula.contains(|part| matches!(part, Formula::Variable(Variable::Queue)))
            && !varying
                .formula
                .contains(|part| matches!(part, Formula::Draw(_) | Formula::DrawWith(..)))
            && varying.formula.evaluate(&read, &mut varying.stream.clone()) > 0.0
    }
}

pub enum Draw {
    Constant(f64),
    Varying(Box<Varying>),
}

#[repr(C)]
pub struct Varying {
    next: usize,
    /// Values drawn ahead, checked and scaled. Those from `next` on are unused.
    ahead: [f64; AHEAD],
    /// An impossible value that was drawn ahead. It fails the run only if its turn comes.
    impossible: Option<f64>,
    formula: Arc<Formula>,
    stream: Stream,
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
        match formula.constant() {
            Some(value) => {
                Self::Constant(if limits.kind == Kind::Time { ticks(value) } else { value })
            }
            None => Self::Varying(Box::new(Varying {
                ahead: [0.0; AHEAD],
                next: AHEAD,
                impossible: None,
                formula: formula.clone(),
                stream: stream(),
                limits,
                name: name.to_owned(),
            })),
        }
    }

    #[inline(always)]
    pub fn next(&mut self, context: &mut Context, message: MessageId) -> f64 {
        self.at_hand().unwrap_or_else(|| self.calculate(context, Subject::Message(message)))
    }

    #[inline(always)]
    pub fn of(&mut self, context: &mut Context, subject: Subject) -> f64 {
        self.at_hand().unwrap_or_else(|| self.calculate(context, subject))
    }

    /// The next value, if it needs no work.
    #[inline(always)]
    pub fn at_hand(&mut self) -> Option<f64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Varying(varying) => {
                let value = *varying.ahead.get(varying.next)?;
                varying.next += 1;
                Some(value)
            }
        }
    }

    /// An impossible value fails the run, and 0 stands in for it until the executive notices.
    #[inline(never)]
    fn calculate(&mut self, context: &mut Context, subject: Subject) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(varying) => varying.calculate(context, subject),
        }
    }
}

impl Varying {
    fn calculate(&mut self, context: &mut Context, subject: Subject) -> f64 {
        let is_time = self.limits.kind == Kind::Time;
        // Listed numbers are taken only as they are needed, since a block may share them out.
        let (Formula::Draw(distribution), false) = (&*self.formula, self.stream.is_listed()) else {
            let value = self
                .formula
                .evaluate(&|variable| subject.read(variable, context), &mut self.stream);
            let value = if self.limits.allow(value) { value } else { self.checked(context, value) };
            return if is_time { ticks(value) } else { value };
        };
        if let Some(value) = self.impossible {
            return self.checked(context, value);
        }
        self.stream.fill(&mut self.ahead, distribution);
        // One test of the range clears nearly every draw.
        let Limits { least, most, .. } = self.limits;
        let is_in_range = self
            .ahead
            .iter()
            .fold(true, |so_far, &value| so_far & (value >= least) & (value <= most));
        let possible = if is_in_range && !self.limits.kind.is_whole() {
            AHEAD
        } else {
            self.ahead.iter().take_while(|&&value| self.limits.allow(value)).count()
        };
        if let Some(&value) = self.ahead.get(possible) {
            self.impossible = Some(value);
            self.ahead.rotate_left(possible);
        }
        let scale = if is_time { ticks(1.0) } else { 1.0 };
        for value in &mut self.ahead {
            *value *= scale;
        }
        let first = AHEAD - possible;
        self.next = first + 1;
        self.ahead.get(first).copied().unwrap_or_else(|| self.calculate(context, subject))
    }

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
#[inline]
pub fn transfer_time(context: &mut Context, size: f64, rate: f64) -> f64 {
    let time = size / rate;
    if time <= Limits::LARGEST {
        return ticks(time);
    }
    context.fail(
        format!("{size} bits at {rate:e} bit/s would take for ever"),
        "raise the rate".to_owned(),
    );
    0.0
}
