//! A parameter's values at run time. Times come in ticks.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use rand::RngExt;
use rand_distr::Binomial;

use super::tosses::Tosses;
use crate::engine::{Context, MessageId, Stream, ticks};
use crate::expr::{Formula, Operator, Variable};
use crate::model::{Kind, Limits};
use crate::text::Objection;

/// Plain distributions are drawn this many at a time, which is quicker than one by one.
const AHEAD: usize = 32;

/// The packets of a bundle get the mean of at most so many draws.
const MOST_DRAWS_OF_A_BUNDLE: u64 = 64;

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
            (Self::Unborn { .. }, _) => context.read_at(variable, context.now()),
        }
    }
}

/// A probability, or a condition, that may differ from message to message.
pub struct Chance {
    pub(super) draw: Draw,
    pub(super) stream: Stream,
    pub(super) tosses: Rc<Tosses>,
}

impl Chance {
    pub fn happens(&mut self, context: &mut Context, message: MessageId) -> bool {
        if let Draw::Constant(certain @ (0.0 | 1.0)) = self.draw {
            return certain == 1.0;
        }
        let chance = self.draw.next(context, message);
        self.tosses.toss(chance, self.stream.random::<f64>() < chance)
    }

    /// The packets of a bundle to which it happens.
    pub fn packets_hit(&mut self, context: &mut Context, bundle: MessageId) -> u64 {
        let packets = context.packets(bundle);
        let chance = self.draw.for_each_packet(context, bundle);
        let hits = hits_among(packets, chance, &mut self.stream);
        if chance <= 0.0 || chance >= 1.0 {
            return hits;
        }
        let forced = self.tosses.count_many(chance, packets, hits);
        forced.map_or(hits, |is_hit| packets * u64::from(is_hit != 0.0))
    }

    /// Whether it is above 0 by a formula that reads a block. No random number is used to tell.
    #[inline(never)]
    pub fn hangs_on_the_queue(&self, context: &Context, message: MessageId) -> bool {
        let Draw::Varying(varying) = &self.draw else { return false };
        let read = |variable| context.read(variable, message);
        varying.formula.contains(|part| {
            matches!(part, Formula::Variable(Variable::Queue | Variable::Block(..)))
        }) && !varying.formula.is_random()
            && varying.formula.evaluate(&read, &mut varying.state.borrow().stream.clone()) > 0.0
    }
}

/// How many of so many packets are hit, each by itself with this chance.
pub fn hits_among(packets: u64, chance: f64, stream: &mut Stream) -> u64 {
    Binomial::new(packets, chance.clamp(0.0, 1.0)).map_or(0, |law| stream.sample(law))
}

pub enum Draw {
    Constant(f64),
    Varying(Rc<Varying>),
}

/// The block that draws shares this with the run, which reads what has been drawn.
#[repr(C)]
#[derive(Debug)]
pub struct Varying {
    next: Cell<usize>,
    /// Values drawn ahead, checked and scaled. Those from `next` on are unused.
    ahead: [Cell<f64>; AHEAD],
    /// The formula is the message's size plus the first of these, over the second. Most times of lines are so.
    of_size: Option<(f64, f64)>,
    state: RefCell<State>,
    pub formula: Arc<Formula>,
    limits: Limits,
    pub name: String,
}

#[derive(Debug)]
struct State {
    stream: Stream,
    /// An impossible value that was drawn ahead. It fails the run only if its turn comes.
    impossible: Option<f64>,
    /// The values so far, with those drawn ahead.
    drawn: Drawn,
}

/// The count, the sum and the sum of squares of some values, in base units.
#[derive(Debug, Clone, Copy, Default)]
pub struct Drawn {
    pub count: u64,
    pub sum: f64,
    pub squares: f64,
}

impl Drawn {
    fn add(&mut self, value: f64) {
        self.count += 1;
        self.sum += value;
        self.squares += value * value;
    }

    /// Four sums side by side are four times as quick as one.
    fn add_all(&mut self, values: &[f64; AHEAD]) {
        let mut sums = [0.0; 4];
        let mut squares = [0.0; 4];
        for four in values.as_chunks::<4>().0 {
            for lane in 0..4 {
                sums[lane] += four[lane];
                squares[lane] += four[lane] * four[lane];
            }
        }
        self.count += AHEAD as u64;
        self.sum += sums.iter().sum::<f64>();
        self.squares += squares.iter().sum::<f64>();
    }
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
            None => Self::Varying(Rc::new(Varying {
                ahead: Default::default(),
                of_size: as_size_over_a_rate(formula),
                next: Cell::new(AHEAD),
                state: RefCell::new(State {
                    stream: stream(),
                    impossible: None,
                    drawn: Drawn::default(),
                }),
                formula: formula.clone(),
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

    /// The value for a single message, or the mean for the packets of a bundle.
    #[inline(always)]
    pub fn for_each_packet(&mut self, context: &mut Context, message: MessageId) -> f64 {
        if !context.is_bundle(message) {
            return self.next(context, message);
        }
        self.mean_of(context, Subject::Message(message), context.packets(message))
    }

    /// The mean for so many packets. Where few draws stand for many of a known law, their mean is drawn
    /// in towards the law's, so that it varies as little as that of all would.
    #[inline(never)]
    pub fn mean_of(&mut self, context: &mut Context, subject: Subject, packets: u64) -> f64 {
        let varying = match self {
            Self::Varying(varying) if varying.formula.is_random() => varying.clone(),
            _ => return self.of(context, subject),
        };
        let draws = packets.clamp(1, MOST_DRAWS_OF_A_BUNDLE);
        let mean = (0..draws).map(|_| self.of(context, subject)).sum::<f64>() / draws as f64;
        let Formula::Draw(law) = &*varying.formula else { return mean };
        let (exact, variance) = law.mean_and_variance();
        if packets <= draws || !variance.is_finite() {
            return mean;
        }
        let exact = exact * varying.scale();
        exact + (mean - exact) * (draws as f64 / packets as f64).sqrt()
    }

    /// The next value, if it needs no work.
    #[inline(always)]
    pub fn at_hand(&mut self) -> Option<f64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Varying(varying) => {
                let next = varying.next.get();
                let value = varying.ahead.get(next)?.get();
                varying.next.set(next + 1);
                Some(value)
            }
        }
    }

    /// An impossible value fails the run, and 0 stands in for it until the executive notices.
    #[inline(never)]
    fn calculate(&mut self, context: &mut Context, subject: Subject) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(varying) => {
                if let (Some((overhead, rate)), Subject::Message(id)) = (varying.of_size, subject) {
                    let value = (context.size_in_formulas(id) + overhead) / rate;
                    if varying.limits.allow(value) {
                        return varying.in_its_unit(value);
                    }
                }
                varying.calculate(context, subject)
            }
        }
    }
}

impl Varying {
    /// What the run has used of its values.
    pub fn drawn(&self) -> Drawn {
        let mut drawn = self.state.borrow().drawn;
        for unused in &self.ahead[self.next.get().min(AHEAD)..] {
            let value = unused.get() / self.scale();
            drawn.count -= 1;
            drawn.sum -= value;
            drawn.squares -= value * value;
        }
        drawn
    }

    fn scale(&self) -> f64 {
        if self.limits.kind == Kind::Time { ticks(1.0) } else { 1.0 }
    }

    #[inline(always)]
    fn in_its_unit(&self, value: f64) -> f64 {
        if self.limits.kind == Kind::Time { ticks(value) } else { value }
    }

    #[inline(never)]
    fn calculate(&self, context: &mut Context, subject: Subject) -> f64 {
        let state = &mut *self.state.borrow_mut();
        // Listed numbers are taken only as they are needed, since a block may share them out.
        let (Formula::Draw(distribution), false) = (&*self.formula, state.stream.is_listed())
        else {
            let value = self
                .formula
                .evaluate(&|variable| subject.read(variable, context), &mut state.stream);
            let value = if self.limits.allow(value) { value } else { self.checked(context, value) };
            state.drawn.add(value);
            return self.in_its_unit(value);
        };
        if let Some(value) = state.impossible {
            return self.checked(context, value);
        }
        let mut ahead = [0.0; AHEAD];
        state.stream.fill(&mut ahead, distribution);
        state.drawn.add_all(&ahead);
        // One test of the range clears nearly every draw.
        let Limits { least, most, .. } = self.limits;
        let is_in_range =
            ahead.iter().fold(true, |so_far, &value| so_far & (value >= least) & (value <= most));
        let possible = if is_in_range && !self.limits.kind.is_whole() {
            AHEAD
        } else {
            ahead.iter().take_while(|&&value| self.limits.allow(value)).count()
        };
        if let Some(&value) = ahead.get(possible) {
            state.impossible = Some(value);
            if possible == 0 {
                return self.checked(context, value);
            }
            ahead.rotate_left(possible);
        }
        let scale = self.scale();
        for (place, value) in self.ahead.iter().zip(ahead) {
            place.set(value * scale);
        }
        let first = AHEAD - possible;
        self.next.set(first + 1);
        self.ahead[first].get()
    }

    fn checked(&self, context: &mut Context, value: f64) -> f64 {
        checked(context, &self.name, self.limits, value)
    }
}

fn as_size_over_a_rate(formula: &Formula) -> Option<(f64, f64)> {
    let Formula::Binary(Operator::Divide, bits, rate) = formula else { return None };
    let is_size = |part: &Formula| matches!(part, Formula::Variable(Variable::Size));
    let overhead = match &**bits {
        Formula::Binary(Operator::Add, size, overhead) if is_size(size) => overhead.constant()?,
        size => is_size(size).then_some(0.0)?,
    };
    Some((overhead, rate.constant().filter(|&rate| rate > 0.0)?))
}

/// An impossible value fails the run, and 0 stands in for it.
pub fn checked(context: &mut Context, name: &str, limits: Limits, value: f64) -> f64 {
    let objection = match limits.check(name, value) {
        Ok(()) => return value,
        Err(_) if value.is_nan() => Objection::new(
            format!("`{name}` has no result"),
            "look in it for a division by 0, a root or logarithm of a number below 0, or an index outside its list",
        ),
        Err(objection) => objection,
    };
    context.fail(objection.cause, objection.fix);
    0.0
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
