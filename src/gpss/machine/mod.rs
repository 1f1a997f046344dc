//! GPSS on the executive. A transaction is a message, and each block is a [`Station`].
//!
//! The event file is the future events chain. What falls due joins the current events chain, and a
//! timer of no delay, which follows all others of that instant, scans it. The scan sends one
//! transaction along the wires until it rests, and then sets its timer again.

mod actions;
mod chains;
mod entities;
mod outcome;
mod scan;
mod session;
mod state;
#[cfg(test)]
mod tests;
mod values;

use std::cell::RefCell;
use std::rc::Rc;

pub use session::Session;

use super::program::Program;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Seed};
use crate::text::Objection;
use state::State;

/// What all the blocks of one deck share.
#[derive(Clone)]
pub struct Shared {
    program: Rc<Program>,
    state: Rc<RefCell<State>>,
}

/// All that is needed to move a transaction.
struct Mover<'a> {
    program: &'a Program,
    state: &'a mut State,
    context: &'a mut Context,
}

/// Boxed, so that the usual outcome stays small.
type Moved<T> = Result<T, Box<Objection>>;

#[cold]
fn refuse<T>(cause: impl Into<String>, fix: impl Into<String>) -> Moved<T> {
    Err(Box::new(Objection::new(cause, fix)))
}

impl Shared {
    fn new(program: Program, seed: Seed) -> Self {
        let state = Rc::new(RefCell::new(State::new(&program, seed)));
        Self { program: Rc::new(program), state }
    }

    /// An objection ends the run.
    fn act<T>(
        &self,
        context: &mut Context,
        action: impl FnOnce(&mut Mover) -> Moved<T>,
    ) -> Option<T> {
        let state = &mut *self.state.borrow_mut();
        let outcome = action(&mut Mover { program: &self.program, state, context });
        outcome
            .map_err(|objection| {
                state.failure.get_or_insert((state.culprit, *objection));
                context.ask_for_review();
            })
            .ok()
    }
}

pub struct Station {
    block: usize,
    shared: Shared,
}

impl Behaviour for Station {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let pin = self.shared.act(context, |mover| mover.arrive(self.block, message));
        pin.flatten().map_or(Next::Rest, Next::Pass)
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        self.shared.act(context, |mover| mover.timer(self.block, token));
    }

    fn held(&self) -> usize {
        self.shared.state.borrow().blocks[self.block].current as usize
    }
}
