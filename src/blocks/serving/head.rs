//! One unit that sends one message at a time, and can pause in the middle of it.

use crate::engine::{Context, MessageId, Ticks};

#[derive(Clone, Copy, PartialEq)]
pub enum Head {
    Idle,
    Working { message: MessageId, until: Ticks },
    Paused { message: MessageId, left: Ticks },
    Blocked,
}

impl Head {
    pub fn start(context: &mut Context, message: MessageId, time: Ticks) -> Self {
        Self::Working { message, until: context.after(time, 0) }
    }

    /// Pauses or resumes. A message that ends at this instant is not paused.
    pub fn follow(&mut self, context: &mut Context, may_work: bool) {
        match (*self, may_work) {
            (Self::Working { message, until }, false) if until > context.now() => {
                *self = Self::Paused { message, left: until - context.now() }
            }
            (Self::Paused { message, left }, true) => *self = Self::start(context, message, left),
            _ => {}
        }
    }

    pub fn send(&mut self, context: &mut Context, message: MessageId) {
        *self = if context.send(0, message) { Self::Idle } else { Self::Blocked };
    }

    /// The message that is finished, if one is. A timer from before a pause finds none.
    pub fn due(&self, now: Ticks) -> Option<MessageId> {
        match *self {
            Self::Working { message, until } if until <= now => Some(message),
            _ => None,
        }
    }

    #[inline]
    pub fn report(&self, context: &mut Context) {
        context.busy(f64::from(matches!(self, Self::Working { .. })));
        context.blocked(f64::from(*self == Self::Blocked));
    }

    pub fn held(&self) -> usize {
        usize::from(matches!(self, Self::Working { .. } | Self::Paused { .. }))
    }
}
