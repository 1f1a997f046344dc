//! The most that a true share of losses may be. No loss seen is not a loss of 0.

use std::collections::HashMap;

use super::{BlockResult, Results};
use crate::stats::losses::{CLOSEST_APPROACHES, is_out_of_reach, most_share};

/// When a block can lose a message.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Losing {
    Never,
    WhenFull,
    /// Room is no safeguard, as in a filter or where messages run out of patience.
    #[default]
    AnyTime,
}

/// What a run shows of a block's risk of loss, beyond the losses themselves.
#[derive(Debug, Clone, Default)]
pub struct Exposure {
    pub losing: Losing,
    /// The messages of which `loss_fraction` is a share.
    pub messages: f64,
    /// Those of them that began here.
    pub originated: f64,
    /// How many messages may be lost together, and how many may be late together.
    pub burst: f64,
    pub late_burst: f64,
    /// The burst on which `loss_bound` rests, with those of its parts. It is 0 if none can lose.
    pub bounding_burst: f64,
    /// Its queue or its store is no longer filling or wandering.
    pub is_steady: bool,
    /// The room that was left at its fullest moments, the least first.
    pub spare: Vec<f64>,
    /// The room that one message takes.
    pub step: f64,
}

impl Exposure {
    /// Adds another run of the block, or another copy of it.
    pub fn add(&mut self, other: &Self) {
        self.messages += other.messages;
        self.originated += other.originated;
        self.burst = self.burst.max(other.burst);
        self.late_burst = self.late_burst.max(other.late_burst);
        self.is_steady &= other.is_steady;
        self.step = self.step.max(other.step);
        self.add_spare(other.spare.iter().copied());
    }

    pub fn add_spare(&mut self, spare: impl Iterator<Item = f64>) {
        self.spare.extend(spare);
        self.spare.sort_by(f64::total_cmp);
        self.spare.truncate(CLOSEST_APPROACHES);
    }
}

/// The risk of one block, or of several together. Its numbers count messages.
#[derive(Clone, Copy, Default)]
struct Risk {
    /// Something here can lose, and the run does not rule that out.
    is_open: bool,
    /// Something here can lose, and is not steady.
    is_unknown: bool,
    lost: f64,
    /// The standard deviation of `lost`.
    spread: f64,
    burst: f64,
    /// The burst in the messages of sources, of which a frame may carry many.
    carried_burst: f64,
    unmet: f64,
}

/// The messages of sources in each that arrives at the block, on average.
fn carried_by(block: &BlockResult) -> f64 {
    1.0 + block.account.carried.max(0.0) / block.account.arrived.max(1.0)
}

impl Risk {
    fn of(block: &BlockResult) -> Self {
        let Exposure { losing, messages, burst, is_steady, ref spare, step, .. } = block.exposure;
        if losing == Losing::Never && block.lost == 0 {
            return Self::default();
        }
        let has_headroom = losing == Losing::WhenFull
            && block.lost == 0
            && !block.may_fill_further
            && is_out_of_reach(spare, step);
        let burst = if has_headroom { 0.0 } else { burst };
        let lost = block.loss_fraction * messages;
        Self {
            is_open: !has_headroom,
            is_unknown: !is_steady,
            lost,
            spread: (lost * burst).sqrt(),
            burst,
            carried_burst: burst * carried_by(block),
            unmet: block.unmet_loss * messages,
        }
    }

    fn add(&mut self, part: Self) {
        self.is_open |= part.is_open;
        self.is_unknown |= part.is_unknown;
        self.lost += part.lost;
        // One cause may make all the parts lose at once, so their spreads add up in full.
        self.spread += part.spread;
        self.burst = self.burst.max(part.burst);
        self.carried_burst = self.carried_burst.max(part.carried_burst);
        self.unmet += part.unmet;
    }

    /// The same risk, for a share that is of the messages of sources.
    fn of_sources(self) -> Self {
        Self { burst: self.carried_burst, ..self }
    }

    fn bound(self, share: f64, half_width: Option<f64>, messages: f64) -> Option<f64> {
        let burst = self.burst.max(self.spread.powi(2) / self.lost.max(1.0));
        let seen = if self.is_open || share > 0.0 {
            most_share(share, half_width, messages, burst)
        } else {
            0.0
        };
        (!self.is_unknown).then(|| (seen + self.unmet / messages.max(1.0)).min(1.0))
    }
}

impl Results {
    /// The most that the true share of a block's missed deadlines may be, if the run can tell.
    pub fn missed_bound(&self, block: &BlockResult) -> Option<f64> {
        let missed = block.missed?;
        let mut all = self.blocks.values().map(|block| &block.exposure);
        let burst = self.late_burst(block);
        let share = missed.share();
        let bound = most_share(share, block.half_widths.missed, missed.of as f64, burst);
        let bound = (bound + block.unmet_misses).min(1.0);
        all.all(|it| it.is_steady).then_some(if self.is_exact() { share } else { bound })
    }

    /// A queue anywhere on the way can make all that wait in it late at this user.
    pub fn late_burst(&self, user: &BlockResult) -> f64 {
        self.blocks.values().map(|it| it.exposure.burst).fold(user.exposure.late_burst, f64::max)
    }

    /// How many messages of sources the whole model may lose together, once losses are bounded.
    pub fn loss_burst(&self) -> f64 {
        let of_sources = |block: &BlockResult| block.exposure.bounding_burst * carried_by(block);
        self.blocks.values().map(of_sources).fold(0.0, f64::max)
    }

    /// Works out `loss_bound` for every block and for the system. It may be called again, once runs
    /// are pooled or a block's `unmet_loss` or `may_fill_further` is set.
    ///
    /// A composite, an array and the system take those two from their parts.
    pub fn bound_losses(&mut self) {
        let is_exact = self.is_exact();
        let bound = |risk: Risk, share: f64, half_width, messages| {
            let bound = risk.bound(share, half_width, messages)?;
            Some(if is_exact { share } else { bound })
        };
        let mut wholes: HashMap<Option<String>, Risk> = HashMap::new();
        let created = self.exposed();
        // Parts come after their whole, so going backwards works from the inside.
        for (name, block) in self.blocks.iter_mut().rev() {
            let risk = wholes.remove(&Some(name.clone())).unwrap_or_else(|| Risk::of(block));
            wholes.entry(block.part_of.clone()).or_default().add(risk);
            let risk = if block.parts > 0 && block.absorbed > 0 { risk.of_sources() } else { risk };
            block.exposure.bounding_burst = risk.burst;
            let half_width = block.half_widths.loss_fraction;
            block.loss_bound =
                bound(risk, block.loss_fraction, half_width, block.exposure.messages);
        }
        let risk = wholes.remove(&None).unwrap_or_default().of_sources();
        let system = &mut self.system;
        system.loss_bound =
            bound(risk, system.loss_fraction, system.half_widths.loss_fraction, created);
    }
}
