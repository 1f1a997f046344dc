//! Timers that can be cancelled, and work that can be paused.

use slab::Slab;

use super::Steady;
use crate::engine::{Context, Ticks};

/// A timer that has not yet rung or been cancelled.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Timer(u32);

/// A mechanism's timers, each with what it is for.
///
/// The event file cannot forget a timer. So one that is cancelled keeps its token until its time
/// has come, and can never be taken for another.
pub struct Timers<T> {
    pending: Slab<Option<T>>,
    steady: Steady,
}

impl<T> Default for Timers<T> {
    fn default() -> Self {
        Self { pending: Slab::new(), steady: Steady::default() }
    }
}

impl<T> Timers<T> {
    #[inline(always)]
    pub fn set(&mut self, context: &mut Context, delay: Ticks, purpose: T) -> Timer {
        let token = self.pending.insert(Some(purpose)) as u32;
        context.after(delay, token);
        Timer(token)
    }

    pub fn cancel(&mut self, timer: Timer) {
        self.pending[timer.0 as usize] = None;
    }

    /// What the timer with this token is for, unless it was cancelled or is none of these.
    #[inline]
    pub fn ring(&mut self, token: u32) -> Option<T> {
        self.pending.try_remove(token as usize)?
    }
}

/// A stretch of service on a unit: all of a job, or one time slice of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Turn {
    Running { until: Ticks, timer: Timer },
    Paused { left: Ticks },
}

impl Turn {
    #[inline(always)]
    pub fn begin<T>(context: &mut Context, timers: &mut Timers<T>, length: Ticks, end: T) -> Self {
        let length = timers.steady.delay(context.now(), length);
        Self::Running { until: context.now() + length, timer: timers.set(context, length, end) }
    }

    pub fn is_running(self) -> bool {
        matches!(self, Self::Running { .. })
    }

    /// A turn that ends at this instant is neither paused nor preempted.
    pub fn is_ending(self, context: &Context) -> bool {
        matches!(self, Self::Running { until, .. } if context.is_due(until))
    }

    /// Cancels the turn, and gives the time that was left of it.
    pub fn stop<T>(self, context: &Context, timers: &mut Timers<T>) -> Ticks {
        if let Self::Running { timer, .. } = self {
            timers.cancel(timer);
        }
        self.left(context)
    }

    pub fn left(self, context: &Context) -> Ticks {
        match self {
            Self::Running { until, .. } => until - context.now(),
            Self::Paused { left } => left,
        }
    }

    /// The turn as it is once its block has paused, or has resumed where it stopped.
    #[inline]
    pub fn follow<T>(
        self,
        context: &mut Context,
        timers: &mut Timers<T>,
        is_paused: bool,
        end: T,
    ) -> Self {
        match self {
            Self::Paused { left } if !is_paused => Self::begin(context, timers, left, end),
            Self::Running { .. } if is_paused && !self.is_ending(context) => {
                Self::Paused { left: self.stop(context, timers) }
            }
            _ => self,
        }
    }
}

/// What is `left` of a turn once its work takes `stretch` times as long. The work is at most the last
/// `work` of it. Whatever comes before that, such as a changeover, takes its own time.
pub fn stretched(left: Ticks, work: &mut Ticks, stretch: f64) -> Ticks {
    let before = left.min(*work);
    *work = before * stretch;
    left - before + *work
}
