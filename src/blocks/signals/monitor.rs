//! A signal that is on while a condition holds.

use crate::blocks::rules::Follower;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, Profile};
use crate::model::Block;
use crate::results::Counted;

pub struct Monitor {
    condition: Option<Follower>,
    /// Once on, it also stays on until this holds.
    until: Option<Follower>,
    is_on: bool,
}

impl Monitor {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let [condition, until] =
            ["condition", "until"].map(|name| Follower::of_any(block, name, setup));
        Self { condition, until, is_on: false }
    }
}

impl Behaviour for Monitor {
    fn profile(&self) -> Profile {
        Profile { is_logic: true, ..Profile::default() }
    }

    fn start(&mut self, context: &mut Context) {
        context.ask_to_look(context.block());
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        let mut holds =
            |follower: &mut Option<Follower>| Some(follower.as_mut()?.look(context) != 0.0);
        let is_on = holds(&mut self.condition) == Some(true)
            || (self.is_on && holds(&mut self.until) == Some(false));
        if is_on && !self.is_on {
            context.count(Counted::Rises);
        }
        self.is_on = is_on;
        super::show(context, 0, is_on.into());
    }
}
