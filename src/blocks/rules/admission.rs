//! Who gets into a queue.

use crate::blocks::draw::Chance;
use crate::blocks::setup::Setup;
use crate::engine::{Context, MessageId, Next, Passes, Profile};
use crate::model::{Block, WhenFull};
use crate::results::{Cause, Counted};

/// The output of a server for the messages that it turns away.
pub const REJECTED_PIN: usize = 1;

/// A message gets in if a unit is free for it, or a waiting place. Messages in service take no
/// place, even in a pause.
pub struct Admission {
    /// The largest number stands for no limit.
    places: usize,
    blocks: bool,
    balk: Option<Box<Chance>>,
    can_reject: bool,
    /// It has no limit and nobody balks, so there is nothing to decide.
    pub takes_all: bool,
}

impl Admission {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let places = block.number("capacity") as usize;
        Self {
            places,
            blocks: block.when_full() == WhenFull::Block && places < usize::MAX,
            balk: block.is_set("balk").then(|| Box::new(setup.chance(block, "balk"))),
            takes_all: places == usize::MAX && !block.is_set("balk"),
            can_reject: block.outputs.len() > REJECTED_PIN,
        }
    }

    /// The profile of a block with so many `units` behind this queue.
    pub fn profile(&self, units: f64) -> Profile {
        Profile {
            passes: if self.can_reject { Passes::Through(REJECTED_PIN) } else { Passes::Never },
            may_refuse: self.blocks,
            withdraws: self.can_reject,
            units: units.is_finite().then_some(units),
            queue: Some(self.places()),
            ..Profile::default()
        }
    }

    /// Whether a message would find room. `is_free` says that it could begin at once.
    #[inline(always)]
    pub fn has_room(&self, is_free: bool, waiting: usize) -> bool {
        is_free || waiting < self.places
    }

    /// The packets for which there is room.
    pub fn room(&self, is_free: bool, waiting: usize) -> usize {
        self.places.saturating_sub(waiting).saturating_add(is_free.into())
    }

    pub fn places(&self) -> f64 {
        if self.places < usize::MAX { self.places as f64 } else { f64::INFINITY }
    }

    /// Whether a message must stay with its sender.
    pub fn refuses(&self, is_free: bool, waiting: usize) -> bool {
        self.blocks && !self.has_room(is_free, waiting)
    }

    /// Whether the fate of a message may hang on what else happens at this instant.
    #[inline(always)]
    pub fn puts_off(
        &self,
        context: &Context,
        message: MessageId,
        is_free: bool,
        waiting: usize,
    ) -> bool {
        let may_balk =
            || self.balk.as_ref().is_some_and(|balk| balk.hangs_on_the_queue(context, message));
        (!self.has_room(is_free, waiting) || (!is_free && may_balk())) && context.puts_off(true)
    }

    /// Turns a message away if it balks or has no room, and then gives the answer to it.
    #[inline(always)]
    pub fn turns_away(
        &mut self,
        context: &mut Context,
        message: MessageId,
        has_room: bool,
    ) -> Option<Next> {
        let balks = self.balk.as_mut().is_some_and(|balk| balk.happens(context, message));
        (balks || !has_room).then(|| self.turn_away(context, message, balks))
    }

    #[inline(never)]
    pub fn turn_away(&self, context: &mut Context, message: MessageId, balks: bool) -> Next {
        if balks {
            context.count(Counted::Balked);
        }
        let cause = if balks { Cause::Balked } else { Cause::QueueFull };
        if self.can_reject {
            context.reject(REJECTED_PIN, message, &cause);
        } else {
            context.lose(message, &cause);
        }
        Next::Rest
    }

    /// Lets in those who wait at the input, now that a unit or a place may be free.
    #[inline(always)]
    pub fn made_room(&self, context: &mut Context) {
        if !self.takes_all {
            context.reopen();
        }
    }
}
