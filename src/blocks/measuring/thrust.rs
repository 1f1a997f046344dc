//! Stamps messages with the time.

use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};

pub struct Thrust {
    /// Where its stamp is kept from later THRUSTs, if a THRUOT asks for it by name.
    note: Option<usize>,
    /// Messages to go until the next that is followed.
    countdown: u64,
    picks: u64,
    /// The first of this many are all followed. Each further such lot stands for twice as many.
    lot: u64,
}

/// The lots of all THRUSTs together, so that many of them do not slow a run.
const ALL_LOTS: usize = 8192;

impl Thrust {
    pub fn new(index: usize, setup: &Setup) -> Self {
        let lot = (ALL_LOTS / setup.thrusts).clamp(8, 1024) as u64;
        Self { note: setup.named_thrusts.get_index_of(&index), countdown: 1, picks: 0, lot }
    }

    /// The gaps are uneven, so that no pattern in the messages falls in step with them.
    #[cold]
    fn choose(&mut self, context: &mut Context, id: MessageId) {
        if self.countdown > 0 {
            return context.pick(id, 0.0);
        } else if !context.splits_transit() {
            self.countdown = u64::MAX;
            return;
        }
        let lot = self.lot;
        let stride = |picks: u64| 1u64 << (picks / lot).min(40);
        context.pick(id, stride(self.picks) as f64);
        self.picks += 1;
        let scattered = self.picks.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 20;
        self.countdown = 1 + scattered % (2 * stride(self.picks) - 1);
    }
}

impl Behaviour for Thrust {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    #[inline(always)]
    fn receive(&mut self, context: &mut Context, _: usize, id: MessageId) -> Next {
        let (now, block) = (context.now(), context.block() as u32);
        let message = context.message(id);
        (message.stamp, message.stamped_by) = (now, block);
        self.countdown -= 1;
        if self.countdown == 0 || message.is_followed() {
            self.choose(context, id);
        }
        if let Some(note) = self.note {
            *context.time(id, note) = now;
        }
        Next::Pass(0)
    }
}
