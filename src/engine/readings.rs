//! Reads the instruments into results.

use super::clock::in_seconds;
use super::context::Task;
use super::instruments::Flow;
use super::timeline::{Snapshot, Timeline, Totals};
use super::{Context, Profile, seconds};
use crate::results::{
    self, BlockResult, Delivery, HalfWidths, Loss, Output, Queue, Series, Storage, System,
};
use crate::stats::{Interval, Tally};

pub struct Readings<'a> {
    context: &'a Context,
    profiles: &'a [Profile],
    timeline: &'a Timeline,
    held: Vec<usize>,
    last: Snapshot,
}

impl<'a> Readings<'a> {
    /// `held` is each mechanism's own count.
    pub(super) fn new(
        context: &'a Context,
        profiles: &'a [Profile],
        timeline: &'a Timeline,
        mut held: Vec<usize>,
    ) -> Self {
        let refused = context.doors.iter().flatten().map(|waiting| waiting.at);
        let on_their_way = context.tasks.iter().filter_map(|task| match task {
            Task::HandOver(at) => Some(*at),
            _ => None,
        });
        refused
            .chain(on_their_way)
            .chain(context.first_task)
            .for_each(|at| held[context.wiring.wires[at.wire as usize].from as usize] += 1);
        Self { context, profiles, timeline, held, last: timeline.present(context, context.now) }
    }

    /// The start of what is measured: 0 if the run ended within its warm-up.
    pub fn warmup(&self) -> f64 {
        seconds(self.timeline.origin.time)
    }

    pub fn measured(&self) -> f64 {
        seconds(self.last.time - self.timeline.origin.time)
    }

    /// In messages and in bits per second.
    fn rates(&self, flow: Flow) -> (f64, f64) {
        (ratio(flow.messages as f64, self.measured()), ratio(flow.bits, self.measured()))
    }

    pub fn system(&self) -> System {
        let (first, last) = (&self.timeline.origin.system, &self.last.system);
        let (throughput, bit_rate) = self.rates(last.departed.since(first.departed));
        let mut transit = Tally::default();
        let instruments = self.context.instruments.iter();
        instruments
            .clone()
            .flat_map(|own| &own.deliveries)
            .for_each(|(_, tally)| transit.merge(tally));
        System {
            created: last.arrived,
            delivered: last.departed.messages,
            lost: last.lost,
            held: self.context.messages.live() as u64,
            throughput,
            bit_rate,
            lost_bits: instruments.map(|own| own.lost.bits).sum(),
            loss_fraction: loss_fraction(first, last),
            transit: in_seconds(transit.summary()),
            half_widths: self.half_widths(&Profile::default(), |snapshot| &snapshot.system),
        }
    }

    /// The figures of a block, without what only the model knows.
    pub fn block(&self, block: usize) -> BlockResult {
        let (own, profile) = (&self.context.instruments[block], &self.profiles[block]);
        let (first, last) = (&self.timeline.origin.blocks[block], &self.last.blocks[block]);
        let (since, now) = (self.timeline.origin.time, self.last.time);
        let departed = last.departed.since(first.departed);
        let (throughput, bit_rate) = self.rates(departed);
        let mut transit =
            Tally::repeated(0.0, departed.messages.saturating_sub(own.transit.count()));
        transit.merge(&own.transit);
        let share = |area: f64| ratio(area, (now - since) * own.full_scale).min(1.0);
        let queue = |_| Queue {
            through: own.wait.count(),
            wait: in_seconds(own.wait.summary()),
            length: own.queue.summary(since, now),
        };
        let storage = |room: f64| {
            let (capacity, bits) =
                (room.is_finite().then_some(room), own.storage.summary(since, now));
            Storage { capacity, bits, fraction: capacity.map(|room| bits.over(room)) }
        };
        BlockResult {
            arrived: last.arrived,
            departed: last.departed.messages,
            lost: last.lost,
            held: self.held[block] as u64,
            throughput,
            bit_rate,
            lost_bits: own.lost.bits,
            loss_fraction: loss_fraction(first, last),
            utilization: share(last.busy_area),
            units: profile.units,
            blocked: share(own.blocked.area(now)),
            transit: in_seconds(transit.summary()),
            queue: profile.queue.map(queue),
            storage: profile.storage.map(storage),
            half_widths: self.half_widths(profile, |snapshot| &snapshot.blocks[block]),
            ..BlockResult::default()
        }
    }

    /// The slices of the timeline serve as batches.
    fn half_widths(&self, profile: &Profile, totals: impl Fn(&Snapshot) -> &Totals) -> HalfWidths {
        /// Fewer messages cannot show how a figure varies.
        const FEWEST_MESSAGES: u64 = 200;
        let slices: Vec<_> =
            [&self.timeline.origin].into_iter().chain(&self.timeline.slices).map(&totals).collect();
        let (first, last, width) = (slices[0], slices[slices.len() - 1], self.timeline.width);
        let half_width = |total: &dyn Fn(&Totals) -> f64, divisor: f64| {
            let steps: Vec<_> =
                slices.windows(2).map(|pair| (total(pair[1]) - total(pair[0])) / divisor).collect();
            let interval = Interval::of_series(&steps, HalfWidths::CONFIDENCE)?;
            // What never happened may still be rare rather than impossible.
            let is_seen = steps.iter().any(|&step| step != 0.0)
                && last.arrived - first.arrived >= FEWEST_MESSAGES;
            (interval.is_trusted && is_seen).then_some(interval.half_width)
        };
        let (loss, arrivals) = (
            loss_fraction(first, last),
            (last.arrived - first.arrived) as f64 / (slices.len() - 1) as f64,
        );
        HalfWidths {
            throughput: half_width(&|totals| totals.departed.messages as f64, seconds(width)),
            utilization: half_width(
                &|totals| totals.busy_area,
                width * profile.units.unwrap_or(1.0),
            ),
            queue_length: half_width(&|totals| totals.queue_area, width),
            // A ratio varies as its numerator does about the share of its denominator.
            loss_fraction: half_width(
                &|totals| totals.lost as f64 - loss * totals.arrived as f64,
                arrivals,
            ),
        }
    }

    pub fn output(&self, block: usize, pin: usize, to: String) -> Output {
        let wire = self.context.wiring.index(block, pin);
        let flow = self.context.wiring.wires[wire].flow;
        let (throughput, bit_rate) = self.rates(flow.since(self.timeline.wires_at_origin[wire]));
        Output { to, messages: flow.messages, throughput, bit_rate }
    }

    pub fn deliveries(&self, names: &[&str]) -> Vec<Delivery> {
        let mut all = Vec::new();
        for (own, user) in self.context.instruments.iter().zip(names) {
            all.extend(own.deliveries.iter().map(|(origin, tally)| Delivery {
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
                cause: spell.cause.to_owned(),
                first: seconds(spell.first),
                last: seconds(spell.last),
                messages: spell.flow.messages,
                bits: spell.flow.bits,
            }));
        }
        all.sort_by(|a, b| a.first.total_cmp(&b.first));
        all
    }

    pub fn timeline(&self, names: &[&str]) -> results::Timeline {
        let points = self.points();
        let block = |(index, name): (usize, &&str)| {
            (
                (*name).to_owned(),
                series(&points, &self.profiles[index], |snapshot| &snapshot.blocks[index]),
            )
        };
        results::Timeline {
            times: points[1..].iter().map(|point| seconds(point.time)).collect(),
            system: series(&points, &Profile::default(), |snapshot| &snapshot.system),
            blocks: names.iter().enumerate().map(block).collect(),
        }
    }

    /// The origin, every second snapshot, and the present. A sliver at the end joins its neighbour.
    fn points(&self) -> Vec<Snapshot> {
        let mut points = vec![self.timeline.origin.clone()];
        let mut skipped: Option<Snapshot> = None;
        for (index, snapshot) in self.timeline.slices.iter().chain([&self.last]).enumerate() {
            let mut point = snapshot.clone();
            skipped.take().inspect(|skipped| point.absorb(skipped));
            let is_last = index == self.timeline.slices.len();
            match is_last || (index % 2 == 1 && self.last.time - point.time >= self.timeline.width)
            {
                true => points.push(point),
                false => skipped = Some(point),
            }
        }
        points.truncate(if self.measured() > 0.0 { points.len() } else { 1 });
        points
    }
}

fn series(points: &[Snapshot], profile: &Profile, totals: impl Fn(&Snapshot) -> &Totals) -> Series {
    let mut series = Series::default();
    for pair in points.windows(2) {
        let (first, last, span) = (totals(&pair[0]), totals(&pair[1]), pair[1].time - pair[0].time);
        let departed = last.departed.since(first.departed);
        series.throughput.push(ratio(departed.messages as f64, seconds(span)));
        series.bit_rate.push(ratio(departed.bits, seconds(span)));
        if profile.queue.is_some() {
            series.queue.push(ratio(last.queue_area - first.queue_area, span));
            series.queue_peak.push(last.queue_peak);
        }
        if profile.storage.is_some() {
            series.storage.push(ratio(last.storage_area - first.storage_area, span));
            series.storage_peak.push(last.storage_peak);
        }
    }
    series
}

fn loss_fraction(first: &Totals, last: &Totals) -> f64 {
    ratio((last.lost - first.lost) as f64, (last.arrived - first.arrived) as f64).min(1.0)
}

/// A rate over no time, or a share of nothing, is given as 0.
fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
