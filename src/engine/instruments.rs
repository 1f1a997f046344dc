//! What the executive records for every block.

use super::flow::Flow;
use super::losses::Losses;
use super::wiring::Outlet;
use super::{Profile, Ticks};
use crate::results::{Counted, Unseen};
use crate::stats::{Gauge, Tally};

#[derive(Debug, Clone, Default)]
pub struct OfClass {
    pub transit: Tally,
    pub lost: u64,
}

/// What every message touches comes first, so that a large model needs fewer lines of the cache.
#[derive(Debug, Clone, Default)]
#[repr(C, align(64))]
pub struct Instruments {
    /// The first output pin, kept here since whoever sends has this at hand.
    pub(super) outlet: Outlet,
    /// Arrivals and departures that use no wire.
    pub entered: u64,
    pub offered: Ticks,
    /// The limit on `busy` and `blocked`: the block's units, or 1 if those are unlimited.
    pub full_scale: f64,
    /// Leaves out the messages that passed straight through.
    pub transit: Tally,
    pub wait: Tally,
    pub busy: Gauge,
    pub queue: Gauge,
    pub left: Flow,
    /// Origin-to-user transit times, sorted by origin and class.
    pub deliveries: Vec<((u32, u32), Tally)>,
    deadline: Ticks,
    pub late: u64,
    /// The messages that a full block has refused, and that hold this one up.
    pub held_up: usize,
    pub blocked: Gauge,
    /// The units that are on duty or still at work.
    pub duty: Gauge,
    /// The units that may take on work now, be they busy or not.
    pub open_units: f64,
    /// The messages in service in a block whose units have no limit.
    pub in_hand: f64,
    pub most_in_hand: f64,
    /// Other blocks must hear when its figures change.
    pub has_followers: bool,
    /// Its waiting places, and its room in bits.
    pub places: f64,
    pub capacity: f64,
    pub storage: Gauge,
    pub lost: Flow,
    /// Batches, pieces and copies that the block forms, and the messages that go into them.
    pub made: u64,
    pub absorbed: u64,
    /// What batches, pieces and copies have added to the arrivals, in the messages of sources.
    pub carried: f64,
    /// The messages of sources that were lost because of a loss here.
    pub doomed: u64,
    pub harmless: u64,
    /// The attempts that it has sent, and the answers that have ended in it.
    pub sent_aside: u64,
    pub ended_aside: u64,
    /// By class, from 0.
    pub classes: Vec<OfClass>,
    pub counts: Vec<(Counted, u64)>,
    pub losses: Losses,
    pub unseen: Unseen,
}

impl Instruments {
    pub(super) fn new(profile: &Profile, outlet: Outlet, has_followers: bool) -> Self {
        let full_scale = profile.units.unwrap_or(1.0);
        let mut duty = Gauge::default();
        duty.set(0.0, full_scale);
        Self {
            outlet,
            has_followers,
            full_scale,
            duty,
            open_units: profile.units.unwrap_or(f64::INFINITY),
            capacity: profile.storage.unwrap_or(f64::INFINITY),
            places: profile.queue.unwrap_or(f64::INFINITY),
            deadline: profile.deadline.unwrap_or(f64::INFINITY),
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn spent(&mut self, class: u32, time: Ticks) {
        self.transit.add(time);
        if class != 0 {
            match self.classes.get_mut(class as usize) {
                Some(own) => own.transit.add(time),
                None => self.spent_in_new_class(class, time),
            }
        }
    }

    #[cold]
    pub fn spent_by_packets(&mut self, class: u32, time: Ticks, packets: u64) {
        self.transit.add_repeated(time, packets);
        if class != 0 {
            self.of_class(class).transit.add_repeated(time, packets);
        }
    }

    #[cold]
    fn spent_in_new_class(&mut self, class: u32, time: Ticks) {
        self.of_class(class).transit.add(time);
    }

    #[inline(always)]
    pub fn delivered(&mut self, origin: u32, class: u32, transit: Ticks) {
        let origin = (origin, class);
        if transit > self.deadline {
            std::hint::cold_path();
            self.late += 1;
        }
        match &mut self.deliveries[..] {
            [(first, tally), ..] if *first == origin => tally.add(transit),
            _ => self.deliveries_from(origin).add(transit),
        }
    }

    pub fn delivered_packets(&mut self, origin: u32, class: u32, transit: Ticks, packets: u64) {
        if transit > self.deadline {
            self.late += packets;
        }
        if packets > 0 {
            self.deliveries_from((origin, class)).add_repeated(transit, packets);
        }
    }

    fn deliveries_from(&mut self, origin: (u32, u32)) -> &mut Tally {
        let place = self.deliveries.partition_point(|&(known, _)| known < origin);
        if self.deliveries.get(place).is_none_or(|&(known, _)| known != origin) {
            self.deliveries.insert(place, (origin, Tally::default()));
        }
        &mut self.deliveries[place].1
    }

    #[inline]
    pub fn of_class(&mut self, class: u32) -> &mut OfClass {
        if self.classes.len() <= class as usize {
            self.classes.resize(class as usize + 1, OfClass::default());
        }
        &mut self.classes[class as usize]
    }

    /// The deliveries since the warm-up, if they have a deadline.
    pub fn deadlines(&self) -> u64 {
        let counts = self.deliveries.iter().map(|(_, tally)| tally.count());
        if self.deadline.is_finite() { counts.sum() } else { 0 }
    }

    /// Ends the warm-up. Counts go on, so that every message stays accounted for.
    pub fn restart(&mut self, now: Ticks) {
        (self.transit, self.wait, self.late, self.classes, self.counts) = Default::default();
        self.deliveries.clear();
        self.most_in_hand = self.in_hand;
        let Self { busy, blocked, duty, queue, storage, .. } = self;
        for gauge in [busy, blocked, duty, queue, storage] {
            gauge.restart(now);
        }
    }
}
