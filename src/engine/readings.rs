//! Reads the instruments into results.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::clock::in_seconds;
use super::flow::Flow;
use super::instruments::{Instruments, OfClass};
use super::timeline::{Snapshot, Timeline, Totals, sum};
use super::{Context, Profile, seconds};
use crate::results::{
    Account, BlockResult, ClassResult, Counted, Delivery, Level, Loss, Missed, Output, Queue,
    Storage, System,
};
use crate::stats::{Summary, Tally, levels};

/// Gives the name of a class.
type Classes<'a> = dyn Fn(u32) -> String + 'a;

pub struct Readings<'a> {
    pub(super) context: &'a Context,
    pub(super) profiles: &'a [Profile],
    pub(super) timeline: &'a Timeline,
    held: Vec<usize>,
    /// By block, the times so far of the messages that have departed and still hold it up.
    unfinished: HashMap<usize, Tally>,
    pub(super) last: Snapshot,
    /// The blocks to which the censuses of a snapshot belong.
    pub(super) measured_blocks: &'a [usize],
    /// The first slices, which the rates, shares and means leave out.
    skipped: usize,
}

impl<'a> Readings<'a> {
    /// `held` is each mechanism's own count.
    pub(super) fn new(
        context: &'a Context,
        profiles: &'a [Profile],
        timeline: &'a Timeline,
        mut held: Vec<usize>,
    ) -> Self {
        let waiting = context.blocking.waiting.iter().flatten().map(|waiting| waiting.offer().at);
        for at in waiting.chain(context.tasks.hand_overs()) {
            let wire = &context.wiring.wires[at.wire as usize];
            held[wire.from as usize] += usize::from(!wire.sides.from);
        }
        if context.bundles.are_in_use() {
            for id in context.outermost().filter(|&id| context.is_bundle(id)) {
                held[context.messages[id].at as usize] += context.packets(id) as usize - 1;
            }
        }
        let mut unfinished: HashMap<_, Tally> = HashMap::new();
        for (_, hold) in context.blocking.holds.iter().filter(|(_, hold)| hold.has_departed) {
            unfinished.entry(hold.sender as usize).or_default().add(context.now - hold.entered);
        }
        Self {
            context,
            profiles,
            timeline,
            held,
            unfinished,
            last: timeline.present(context, context.now),
            measured_blocks: &[],
            skipped: 0,
        }
    }

    /// Begins the rates, shares and means after the longest transient of any block. One start for
    /// all keeps the figures of neighbouring blocks in step.
    ///
    /// A model with a period has no level to settle at, so nothing is left out of it.
    pub fn leave_out_the_transient(&mut self) {
        if self.timeline.periods.is_some() {
            return;
        }
        let areas: [fn(&Totals) -> f64; 3] =
            [|it| it.queue_area, |it| it.busy_area, |it| it.storage_area];
        let of_block = |block: usize| {
            let slices = self.by_slices(|snapshot| &snapshot.blocks[block]);
            areas.iter().filter_map(|area| levels::transient(&slices.rates(area))).max()
        };
        self.skipped += (0..self.profiles.len()).filter_map(of_block).max().unwrap_or(0);
    }

    /// The time from which the rates, shares and means are taken, if a transient is left out.
    pub fn device_warmup(&self) -> Option<f64> {
        (self.skipped > 0).then(|| seconds(self.first().time))
    }

    /// The start of what is measured: 0 if the run ended within its warm-up.
    pub fn warmup(&self) -> f64 {
        seconds(self.timeline.origin.time)
    }

    pub fn measured(&self) -> f64 {
        seconds(self.last.time - self.first().time)
    }

    /// The snapshot at the start of what is measured, and one for each whole slice since.
    pub(super) fn measured_snapshots(&self) -> impl Iterator<Item = &Snapshot> {
        [&self.timeline.origin].into_iter().chain(&self.timeline.slices).skip(self.skipped)
    }

    pub(super) fn first(&self) -> &Snapshot {
        self.timeline.slices[..self.skipped].last().unwrap_or(&self.timeline.origin)
    }

    /// In messages and in bits per second.
    fn rates(&self, flow: Flow) -> (f64, f64) {
        (ratio(flow.messages as f64, self.measured()), ratio(flow.bits, self.measured()))
    }

    pub fn system(&self) -> System {
        let first = &self.first().system;
        let last = &self.last.system;
        let (throughput, bit_rate) = self.rates(last.departed.since(first.departed));
        let mut transit = Tally::default();
        for (_, tally) in self.context.instruments.iter().flat_map(|own| &own.deliveries) {
            transit.merge(tally);
        }
        let mut transit = transit.summary();
        if throughput > 0.0 {
            transit.last = self.context.last_transit;
        }
        System {
            created: last.arrived,
            delivered: last.departed.messages,
            lost: last.lost,
            held: self.context.messages_about(),
            throughput,
            bit_rate,
            lost_bits: self.context.lost.bits,
            loss_fraction: loss_fraction(first, last),
            loss_bound: None,
            transit: in_seconds(transit),
            half_widths: self.half_widths(&Profile::default(), |snapshot| &snapshot.system),
        }
    }

    /// The figures of a block, without what only the model knows.
    pub fn block(&self, block: usize, classes: &Classes) -> BlockResult {
        let own = &self.context.instruments[block];
        let profile = &self.profiles[block];
        let first = &self.first().blocks[block];
        let last = &self.last.blocks[block];
        let since = self.timeline.origin.time;
        let now = self.last.time;
        let span = now - self.first().time;
        let departed = last.departed.since(first.departed);
        let (throughput, bit_rate) = self.rates(departed);
        let mut timed = self.unfinished.get(&block).cloned().unwrap_or_default();
        timed.merge(&own.transit);
        let all = last.departed.since(self.timeline.origin.blocks[block].departed).messages;
        let mut transit = Tally::repeated(0.0, all.saturating_sub(timed.count()));
        transit.merge(&timed);
        let share = |area: fn(&Totals) -> f64| {
            ratio(area(last) - area(first), span * own.full_scale).min(1.0)
        };
        // The spread and the extremes cover a transient too, since no snapshot can take it out.
        let steady = |whole: Summary, sum: f64, weight: f64| {
            if self.skipped > 0 { Summary { mean: ratio(sum, weight), ..whole } } else { whole }
        };
        let queue = |_| Queue {
            through: own.wait.count(),
            wait: in_seconds(steady(
                own.wait.summary(),
                last.waited - first.waited,
                (last.waits - first.waits) as f64,
            )),
            length: steady(own.queue.summary(since, now), last.queue_area - first.queue_area, span),
        };
        let storage = |room: f64| {
            let capacity = room.is_finite().then_some(room);
            let area = last.storage_area - first.storage_area;
            let bits = steady(own.storage.summary(since, now), area, span);
            Storage { capacity, bits, fraction: capacity.map(|room| bits.over(room)) }
        };
        let spent = (sum(&transit) - first.spent).max(0.0);
        let on_duty = if profile.units.is_some() { share(|it| it.duty_area) } else { 1.0 };
        BlockResult {
            account: Account {
                arrived: (last.arrived - first.arrived) as f64,
                originated: (last.originated - first.originated) as f64,
                gained: (last.gained - first.gained) as f64,
                lost: (last.lost - first.lost) as f64,
                carried: last.carried - first.carried,
                doomed: last.doomed as f64 - first.doomed as f64,
                doomed_in_all: own.doomed,
                delivered: own.left.messages,
                sent_aside: own.sent_aside,
                ended_aside: own.ended_aside,
            },
            on_duty: (now > since && on_duty < 1.0 - 1e-12).then_some(on_duty),
            arrived: last.arrived,
            harmless: own.harmless,
            unseen: own.unseen,
            departed: last.departed.messages,
            lost: last.lost,
            held: self.held[block] as u64,
            originated: own.entered,
            made: own.made,
            absorbed: own.absorbed,
            counts: counts(own, profile),
            classes: by_class(own, classes),
            throughput,
            bit_rate,
            lost_bits: own.lost.bits,
            loss_fraction: loss_fraction(first, last),
            utilization: share(|it| it.busy_area),
            units: profile.units,
            blocked: share(|it| it.blocked_area),
            transit: in_seconds(steady(transit.summary(), spent, departed.messages as f64)),
            queue: profile.queue.map(queue),
            storage: profile.storage.map(storage),
            level: self.context.state.level_of(block).map(|index| self.level(index)),
            half_widths: self.half_widths(profile, |snapshot| &snapshot.blocks[block]),
            missed: profile.deadline.map(|_| self.missed(block)),
            ..BlockResult::default()
        }
    }

    /// A level or a variable over time, without its unit, which only the model knows.
    pub fn level(&self, index: usize) -> Level {
        let level = &self.context.state.levels[index];
        let mut summary = level.summary(self.timeline.origin.time, self.last.time);
        if self.skipped > 0 {
            let area = self.last.levels[index] - self.first().levels[index];
            summary.mean = ratio(area, self.last.time - self.first().time);
        }
        let books = Some(level.books_at(self.last.time)).filter(|_| level.least.is_finite());
        Level {
            summary,
            spilt: books.map(|it| it.spilt),
            unmet: books.map(|it| it.unmet),
            ..Level::default()
        }
    }

    /// A batch is delivered as the messages in it, so the deadlines may outnumber the arrivals.
    fn missed(&self, block: usize) -> Missed {
        let first = &self.first().blocks[block];
        let last = &self.last.blocks[block];
        Missed { late: last.late - first.late, of: last.deadlines - first.deadlines }
    }

    /// The most units that a block has had at work.
    pub fn peak_units(&self, block: usize) -> f64 {
        self.context.instruments[block].most_in_hand
    }

    pub fn output(&self, block: usize, pin: usize, to: String) -> Output {
        let wire = self.context.wiring.index(block, pin);
        let flow = self.context.wiring.wires[wire].flow;
        let (throughput, bit_rate) = self.rates(flow.since(self.first().wires[wire]));
        Output { to, messages: flow.messages, throughput, bit_rate }
    }

    pub fn deliveries(&self, names: &[&str], classes: &Classes) -> Vec<Delivery> {
        let mut all = Vec::new();
        for (own, user) in self.context.instruments.iter().zip(names) {
            all.extend(own.deliveries.iter().map(|((origin, class), tally)| Delivery {
                class: (*class != 0).then(|| classes(*class)),
                origin: names[*origin as usize].to_owned(),
                user: (*user).to_owned(),
                messages: tally.count(),
                transit: in_seconds(tally.summary()),
            }));
        }
        all
    }

    /// In order of time.
    pub fn losses(&self, names: &[&str]) -> Vec<Loss> {
        let mut all = Vec::new();
        for (own, name) in self.context.instruments.iter().zip(names) {
            // What the timeline could not tell apart is one spell.
            let mut losses = own.losses.clone();
            losses.coarsen(self.last.time / 500.0);
            all.extend(losses.spells.iter().map(|spell| Loss {
                block: (*name).to_owned(),
                cause: spell.cause.to_string(),
                first: seconds(spell.first),
                last: seconds(spell.last),
                messages: spell.flow.messages,
                bits: spell.flow.bits,
            }));
        }
        all.sort_by(|a, b| a.first.total_cmp(&b.first));
        all
    }
}

fn counts(own: &Instruments, profile: &Profile) -> IndexMap<String, u64> {
    let deadlines = profile.deadline.map(|_| {
        [(Counted::DeadlinesMet, own.deadlines() - own.late), (Counted::DeadlinesMissed, own.late)]
    });
    own.counts
        .iter()
        .copied()
        .chain(deadlines.into_iter().flatten())
        .map(|(what, count)| (what.key().to_owned(), count))
        .collect()
}

fn by_class(own: &Instruments, classes: &Classes) -> IndexMap<String, ClassResult> {
    let seen = (0..).zip(&own.classes).filter(|(_, class)| class.transit.count() + class.lost > 0);
    let result = |class: &OfClass| ClassResult {
        departed: class.transit.count(),
        lost: class.lost,
        transit: in_seconds(class.transit.summary()),
    };
    seen.map(|(number, class)| (classes(number), result(class))).collect()
}

fn loss_fraction(first: &Totals, last: &Totals) -> f64 {
    ratio((last.lost - first.lost) as f64, (last.arrived - first.arrived) as f64).min(1.0)
}

/// A rate over no time, or a share of nothing, is given as 0.
pub(super) fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
