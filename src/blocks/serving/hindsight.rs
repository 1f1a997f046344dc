//! What a unit would have done with the packets of a bundle, had they come one by one.
//!
//! Those before the last are served in time for which the unit has been idle since the first came. Say
//! that 1,000 packets of 1 ms came in 2 s. An idle line is then done with 999, and takes 1 ms for the last.
//! One that has been idle for only 0.4 s is done with 400, and the other 600 take room and time from now on.

use indexmap::IndexMap;

use crate::blocks::rules::Spells;
use crate::engine::{Context, MessageId, Ticks, Train, rounding};
use crate::model::Traffic;

pub struct Hindsight {
    traffic: Traffic,
    /// The idle time that no bundle has used.
    idle: Spells,
    paused_since: Option<Ticks>,
    /// The longest time that any packet has taken.
    longest: Ticks,
    /// By origin, the packets that have come, and the most bits that one bundle has left here.
    streams: IndexMap<usize, (f64, f64)>,
    /// The time of each packet of the bundle in service, and when the first of them leaves.
    pub each: Ticks,
    pub first_leaves: Ticks,
}

impl Hindsight {
    pub fn new(traffic: Traffic) -> Self {
        let mut idle = Spells::default();
        idle.set(0.0, true);
        Self {
            traffic,
            idle,
            paused_since: None,
            longest: 0.0,
            streams: IndexMap::new(),
            each: 0.0,
            first_leaves: 0.0,
        }
    }

    pub fn note(&mut self, now: Ticks, is_idle: bool, is_paused: bool) {
        self.idle.set(now, is_idle);
        self.paused_since = is_paused.then(|| self.paused_since.unwrap_or(now));
    }

    pub fn note_service(&mut self, time: Ticks) {
        self.longest = self.longest.max(time);
    }

    /// Serves what it can of a bundle that has just arrived, and gives the time that this has taken. The
    /// train then begins with that service. `places` is the number of packets that can ever wait.
    pub fn catch_up(
        &mut self,
        context: &mut Context,
        bundle: MessageId,
        each: Ticks,
        places: f64,
    ) -> Ticks {
        let now = context.now();
        let train = context.train(bundle);
        let packets = context.packets(bundle) as f64;
        let first = self.idle.first_of(now, train);
        let mut most = (packets - train.clump).max(0.0);
        if let Some(pause) = self.paused_since {
            let share = (pause - first) / train.length.max(f64::MIN_POSITIVE);
            most = most.min(share.max(0.0) * packets).floor();
        }
        let (used, began) = self.idle.use_up(first, now, most * each);
        let served =
            if each > 0.0 { whole_but_for_rounding(used, each, now).min(most) } else { most };
        let began = if each > 0.0 { began } else { first };
        let lag = self.paused_since.map_or(train.lag, |pause| train.lag.max(now - pause));
        context.set_train(
            bundle,
            Train { served, length: (now - lag - began).max(0.0), lag, ..train },
        );
        self.note_service(each);
        let load = self.load(first, train.length).max(packets * each / (train.length + each));
        let (wait, loss) = self.unseen(load, each, packets, places);
        let wait = wait + (train.clump - 1.0) * each / 2.0;
        context.note_unseen(packets as u64, wait, if served > 0.0 { loss } else { 0.0 });
        used
    }

    /// Notes what bundles hide of the room that an arrival takes, and of the `excess` for which there is none.
    ///
    /// Other streams have packets here that their next bundles will tell of. And if the queue is full while it is
    /// served, single packets would decide which stream gets each place, or which frames are lost together.
    pub fn note_room(&mut self, context: &mut Context, message: MessageId, excess: usize) {
        let (packets, bits) = self.streams.entry(context.message(message).origin()).or_default();
        *packets += context.packets(message) as f64;
        *bits = bits.max(context.bits_present(message));
        let beside_the_largest = |figure: fn(&(f64, f64)) -> f64| {
            let figures = self.streams.values().map(figure);
            let all = figures.clone().sum::<f64>();
            (all - figures.fold(0.0, f64::max), all)
        };
        let (others, all) = beside_the_largest(|it| it.0);
        let in_doubt = if context.is_batch(message) { 0.5 } else { (2.0 * others / all).min(0.5) };
        let contested = if self.paused_since.is_none() { excess as f64 * in_doubt } else { 0.0 };
        let (other_bits, _) = beside_the_largest(|it| it.1);
        context.note_unseen_room(contested, other_bits + 2.0 * context.size(message));
    }

    /// The share of the stretch before `first` that was not idle. All bundles have had their part of it.
    fn load(&self, first: Ticks, length: Ticks) -> f64 {
        let from = (first - length).max(0.0);
        if first > from { 1.0 - self.idle.time_between(from, first) / (first - from) } else { 0.0 }
    }

    /// The mean wait of single packets for each other, and the share of them that would find no place.
    ///
    /// An even stream has neither. Streams that merge may each have a packet in the way. Random packets wait
    /// as in Kingman's formula, and are lost as in M/M/1/K.
    fn unseen(&self, load: f64, each: Ticks, packets: f64, places: f64) -> (Ticks, f64) {
        let Traffic { streams, variability, .. } = self.traffic;
        let load = load.min(1.0);
        let ahead = (load / (1.0 - load)).min(packets.sqrt());
        let wait =
            (streams - 1.0) * self.longest + each * (variability * ahead + variability.sqrt());
        let is_even = streams == 1.0 && variability == 0.0;
        if !self.traffic.is_tight(places) && variability == 0.0 || is_even && load < 1.0 {
            return (wait, 0.0);
        }
        let full = (places + 1.0) / variability.max(1.0);
        let loss = load.powf(full) * (1.0 - load) / (1.0 - load.powf(full + 1.0));
        (wait, if load < 1.0 - 1e-9 { loss } else { 1.0 / (full + 1.0) })
    }
}

/// The packets that fit in a time, which are a whole number if they are one but for the clock's rounding.
pub fn whole_but_for_rounding(time: Ticks, each: Ticks, now: Ticks) -> f64 {
    let packets = time / each;
    let is_whole = (packets - packets.round()).abs() * each <= 4.0 * rounding(now);
    if is_whole { packets.round() } else { packets }
}
