//! A GPSS block as the executive sees it. All the blocks of a deck act on one shared state.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::state::{Moved, Mover, State};
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Seed};
use crate::gpss::program::Program;

/// What all the blocks of one deck share.
#[derive(Clone)]
pub struct Shared {
    pub program: Arc<Program>,
    pub state: Rc<RefCell<State>>,
}

impl Shared {
    pub fn new(program: Arc<Program>, seed: Seed) -> Self {
        let state = Rc::new(RefCell::new(State::new(&program, seed)));
        Self { program, state }
    }

    /// An objection ends the run.
    pub fn act<T>(
        &self,
        context: &mut Context,
        action: impl FnOnce(&mut Mover) -> Moved<T>,
    ) -> Option<T> {
        let state = &mut *self.state.borrow_mut();
        match action(&mut Mover { program: &self.program, state, context }) {
            Ok(outcome) => return Some(outcome),
            Err(objection) => state.failure.get_or_insert((state.culprit, *objection)),
        };
        context.ask_for_review();
        None
    }
}

pub struct Station {
    pub block: usize,
    pub shared: Shared,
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
