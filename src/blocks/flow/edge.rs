//! The entry and the exit of a composite, which time the messages between them.

use crate::engine::{Behaviour, Context, MessageId, Next, Passes, Profile, ticks};
use crate::expr::Variable;

/// An entry and an exit have the note that keeps the time of entry at their depth.
pub enum Edge {
    Entry(usize),
    Exit(usize),
    /// In place of a block that is left out.
    Wire,
}

impl Behaviour for Edge {
    fn profile(&self) -> Profile {
        Profile { passes: Passes::Straight, ..Profile::default() }
    }

    #[inline(always)]
    fn receive(&mut self, context: &mut Context, pin: usize, message: MessageId) -> Next {
        match *self {
            Self::Wire => {}
            Self::Entry(note) => {
                *context.time(message, note) = context.now();
                context.weigh_arrival(message);
            }
            Self::Exit(note) => time_departure(context, message, note),
        }
        Next::Pass(pin)
    }
}

#[inline(never)]
fn time_departure(context: &mut Context, message: MessageId, note: usize) {
    let oldest = context.oldest(message);
    let time = context.now() - *context.time(oldest, note);
    // A message that was made inside has no time of entry.
    let time = if time.is_nan() { ticks(context.read(Variable::Age, oldest)) } else { time };
    context.spent(message, time);
    context.weigh_arrival(message);
}
