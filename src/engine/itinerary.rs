//! Where a followed message has been. Only a few are followed, unless the run is traced.

use super::Ticks;

/// A message that circles for ever must not remember each lap.
const MOST_STAYS: usize = 4096;

#[derive(Debug, Clone, Copy)]
pub struct Stay {
    pub block: u32,
    from: Ticks,
    pub waiting: Ticks,
    pub service: Ticks,
}

/// A block has chosen the message to stand for `weight` of those that passed it.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Pick {
    block: u32,
    time: Ticks,
    weight: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Itinerary {
    /// In a trace, from 1.
    pub number: u64,
    stays: Vec<Stay>,
    picks: Vec<Pick>,
    /// The stays cover all the time up to this.
    end: Ticks,
    /// The part of the present stay that it has spent waiting.
    pub(super) wait: Ticks,
    /// The block that it cannot leave, since the next is full.
    pub(super) held_in: Option<u32>,
    pub(super) is_resting: bool,
    /// It carries messages that may need its stays.
    pub(super) is_carrier: bool,
}

impl Itinerary {
    /// Forgets an earlier message, and keeps the memory of a short way.
    pub(super) fn begin(&mut self, now: Ticks) {
        let Self { mut stays, mut picks, .. } = std::mem::take(self);
        stays.clear();
        stays.shrink_to(16);
        picks.clear();
        *self = Self { end: now, stays, picks, ..Self::default() };
    }

    #[inline]
    pub(super) fn has_picks(&self) -> bool {
        !self.picks.is_empty()
    }

    pub(super) fn is_wanted(&self) -> bool {
        self.is_carrier || self.has_picks()
    }

    pub(super) fn shift(&mut self, time: Ticks) {
        self.end += time;
        for stay in &mut self.stays {
            stay.from += time;
        }
        for pick in &mut self.picks {
            pick.time += time;
        }
    }

    /// Ends the present stay, and gives it.
    pub(super) fn leave(&mut self, block: u32, now: Ticks) -> Stay {
        let length = now - self.end;
        let held_in = self.held_in.take();
        let waiting = if held_in.is_some() { length } else { self.wait.min(length) };
        let block = held_in.unwrap_or(block);
        let stay = Stay { block, from: self.end, waiting, service: length - waiting };
        self.end = now;
        self.wait = 0.0;
        if length > 0.0 && self.is_wanted() {
            self.stays.push(stay);
            if self.stays.len() >= MOST_STAYS && self.stays.len().is_power_of_two() {
                self.merge_stays();
            }
        }
        stay
    }

    /// Leaves one stay for each block from one pick to the next.
    fn merge_stays(&mut self) {
        let picks = &self.picks;
        let key =
            |stay: &Stay| (picks.iter().filter(|pick| pick.time <= stay.from).count(), stay.block);
        self.stays.sort_by_key(key);
        self.stays.dedup_by(|later, kept| {
            let is_same = key(later) == key(kept);
            if is_same {
                kept.waiting += later.waiting;
                kept.service += later.service;
            }
            is_same
        });
    }

    /// Forgets an earlier pick by this block. A weight of 0 makes no new one.
    pub(super) fn pick(&mut self, block: u32, now: Ticks, weight: f64) {
        self.picks.retain(|pick| pick.block != block);
        if weight > 0.0 {
            self.picks.push(Pick { block, time: now, weight });
        }
        if !self.is_carrier {
            let first = self.picks.iter().map(|pick| pick.time).fold(now, f64::min);
            self.stays.retain(|stay| stay.from >= first);
        }
    }

    /// Takes in what `carrier` has done since they parted.
    pub(super) fn catch_up(&mut self, carrier: &Self) {
        let end = self.end;
        for pick in carrier.picks.iter().filter(|pick| pick.time >= end) {
            self.picks.retain(|own| own.block != pick.block);
            self.picks.push(*pick);
        }
        if self.is_wanted() {
            self.stays.extend(carrier.stays.iter().filter(|stay| stay.from >= end));
        }
        self.end = end.max(carrier.end);
    }

    /// The weight and the stays since `block` picked it at `time`, if it did.
    pub fn since(
        &self,
        block: u32,
        time: Ticks,
    ) -> Option<(f64, impl Iterator<Item = &Stay> + Clone)> {
        let pick = self.picks.iter().find(|pick| (pick.block, pick.time) == (block, time))?;
        Some((pick.weight, self.stays.iter().filter(move |stay| stay.from >= time)))
    }
}
