//! What the executive records for every block.

use super::Ticks;
use super::losses::Losses;
use super::wiring::Outlet;
use crate::stats::{Gauge, Tally};

/// What the executive needs to know of a mechanism.
#[derive(Debug, Clone, Copy, Default)]
pub struct Profile {
    /// It may answer [`super::Next::Pass`].
    pub passes: bool,
    /// It may answer [`super::Next::Wait`].
    pub may_refuse: bool,
    /// How many things it can do at once, if there is a limit.
    pub units: Option<f64>,
    /// Its waiting places, if it has a queue. They may be infinite.
    pub queue: Option<f64>,
    /// Its room in bits, if it stores data. That may be infinite.
    pub storage: Option<f64>,
    /// The age by which messages should be delivered here.
    pub deadline: Option<Ticks>,
}

impl Profile {
    /// Of a block that may pass a message straight on.
    pub const INSTANT: Self = Self {
        passes: true,
        may_refuse: false,
        units: None,
        queue: None,
        storage: None,
        deadline: None,
    };
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Flow {
    pub messages: u64,
    pub bits: f64,
}

impl Flow {
    #[inline(always)]
    pub fn count(&mut self, size: f64) {
        self.messages += 1;
        self.bits += size;
    }

    pub fn uncount(&mut self, size: f64) {
        self.messages -= 1;
        self.bits -= size;
    }

    pub fn plus(self, other: Self) -> Self {
        Self { messages: self.messages + other.messages, bits: self.bits + other.bits }
    }

    pub fn since(self, earlier: Self) -> Self {
        Self { messages: self.messages - earlier.messages, bits: self.bits - earlier.bits }
    }
}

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
    pub blocked: Gauge,
    pub storage: Gauge,
    pub lost: Flow,
    /// Batches, pieces and copies that the block forms, and the messages that go into them.
    pub made: u64,
    pub absorbed: u64,
    /// By class, from 0.
    pub classes: Vec<OfClass>,
    pub counts: Vec<(&'static str, u64)>,
    pub losses: Losses,
}

impl Instruments {
    pub(super) fn new(profile: &Profile, outlet: Outlet) -> Self {
        Self {
            outlet,
            full_scale: profile.units.unwrap_or(1.0),
            deadline: profile.deadline.unwrap_or(f64::INFINITY),
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn spent(&mut self, class: u32, time: Ticks) {
        self.transit.add(time);
        if class != 0 {
            self.spent_in_class(class, time);
        }
    }

    #[inline(never)]
    fn spent_in_class(&mut self, class: u32, time: Ticks) {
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
            _ => self.delivered_from_another(origin, transit),
        }
    }

    fn delivered_from_another(&mut self, origin: (u32, u32), transit: Ticks) {
        let place = self.deliveries.partition_point(|&(known, _)| known < origin);
        if self.deliveries.get(place).is_none_or(|&(known, _)| known != origin) {
            self.deliveries.insert(place, (origin, Tally::default()));
        }
        self.deliveries[place].1.add(transit);
    }

    #[inline]
    pub fn of_class(&mut self, class: u32) -> &mut OfClass {
        if self.classes.len() <= class as usize {
            self.classes.resize(class as usize + 1, OfClass::default());
        }
        &mut self.classes[class as usize]
    }

    /// Ends the warm-up. Counts go on, so that every message stays accounted for.
    pub fn restart(&mut self, now: Ticks) {
        (self.transit, self.wait, self.late, self.classes, self.counts) = Default::default();
        self.deliveries.clear();
        for gauge in [&mut self.busy, &mut self.blocked, &mut self.queue, &mut self.storage] {
            gauge.restart(now);
        }
    }
}
