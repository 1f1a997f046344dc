//! Snapshots of the running totals at equal steps, which double as the run grows.

use super::flow::Flow;
use super::periods::Periods;
use super::{Context, Ticks};
use crate::stats::Tally;

/// One block's totals since the run began. Areas are since the warm-up ended.
#[derive(Debug, Clone, Copy, Default)]
pub struct Totals {
    pub arrived: u64,
    pub departed: Flow,
    pub lost: u64,
    /// The deliveries with a deadline since the warm-up, and those of them that were late.
    pub deadlines: u64,
    pub late: u64,
    /// The messages made, less those absorbed.
    pub gained: i64,
    /// These three are as in a block's `Account`.
    pub originated: u64,
    pub carried: f64,
    pub doomed: u64,
    pub offered: f64,
    /// The waits that have ended since the warm-up, and their sum.
    pub waits: u64,
    pub waited: Ticks,
    /// The sum of the times in the block since the warm-up.
    pub spent: Ticks,
    pub blocked_area: f64,
    pub duty_area: f64,
    pub busy_area: f64,
    pub queue_area: f64,
    pub storage_area: f64,
    /// These three are since the snapshot before.
    pub busy_peak: f64,
    pub queue_peak: f64,
    pub storage_peak: f64,
}

impl Totals {
    pub fn held(&self) -> u64 {
        self.arrived
            .saturating_add_signed(self.gained)
            .saturating_sub(self.departed.messages + self.lost)
    }
}

#[derive(Debug, Clone)]
pub struct Snapshot {
    pub time: Ticks,
    /// Its arrivals are the messages created, and its departures those delivered.
    pub system: Totals,
    pub blocks: Vec<Totals>,
    pub wires: Vec<Flow>,
}

impl Snapshot {
    pub fn of(context: &Context, time: Ticks) -> Self {
        let mut blocks: Vec<_> = (context.instruments.iter())
            .map(|own| Totals {
                arrived: own.entered,
                departed: own.left,
                lost: own.lost.messages,
                deadlines: own.deadlines(),
                late: own.late,
                gained: own.made as i64 - own.absorbed as i64,
                originated: own.entered,
                carried: own.carried,
                doomed: own.doomed,
                offered: own.offered,
                waits: own.wait.count(),
                waited: sum(&own.wait),
                spent: sum(&own.transit),
                blocked_area: own.blocked.area(time),
                duty_area: own.duty.area(time),
                busy_area: own.busy.area(time),
                queue_area: own.queue.area(time),
                storage_area: own.storage.area(time),
                busy_peak: own.busy.peak(),
                queue_peak: own.queue.peak(),
                storage_peak: own.storage.peak(),
            })
            .collect();
        for (_, wire) in context.wiring.data_wires() {
            let sender = &mut blocks[wire.from as usize];
            sender.departed = sender.departed.plus(wire.flow);
            blocks[wire.to.block as usize].arrived += wire.flow.messages;
        }
        let lost = context.lost.messages;
        let system = Totals {
            arrived: context.created,
            departed: context.delivered,
            lost,
            ..Totals::default()
        };
        let wires = context.wiring.wires.iter().map(|wire| wire.flow).collect();
        Self { time, system, blocks, wires }
    }

    /// Makes this snapshot cover the slice of an `earlier` one too.
    pub fn absorb(&mut self, earlier: &Self) {
        for (own, earlier) in self.blocks.iter_mut().zip(&earlier.blocks) {
            own.busy_peak = own.busy_peak.max(earlier.busy_peak);
            own.queue_peak = own.queue_peak.max(earlier.queue_peak);
            own.storage_peak = own.storage_peak.max(earlier.storage_peak);
        }
    }
}

pub fn sum(tally: &Tally) -> f64 {
    tally.mean() * tally.count() as f64
}

pub struct Timeline {
    /// At the end of the warm-up.
    pub origin: Snapshot,
    pub slices: Vec<Snapshot>,
    /// A snapshot that a doubling left without a partner. The next one absorbs it.
    odd: Option<Snapshot>,
    pub width: Ticks,
    most_slices: usize,
    pub periods: Option<Periods<Snapshot>>,
}

impl Timeline {
    pub fn new(context: &mut Context) -> Self {
        /// Over all blocks and slices, so that a huge diagram has a coarser timeline.
        const MOST_TOTALS: usize = 200_000;
        let most_slices = (MOST_TOTALS / context.instruments.len().max(1) / 8).clamp(1, 25) * 8;
        // A run that lasts its whole duration then ends on a full set of equal slices.
        let measured = context.period.duration - context.period.warmup;
        let mut width =
            if measured < f64::MAX { measured / most_slices as f64 } else { super::ticks(1.0) };
        while width > 1.0 {
            width /= 2.0;
        }
        let origin = Snapshot::of(context, 0.0);
        let periods = context.period.repeat.map(|period| Periods::new(period, most_slices / 2));
        Self {
            periods,
            origin,
            slices: Vec::new(),
            odd: None,
            width: width.max(f64::MIN_POSITIVE),
            most_slices,
        }
    }

    /// Ends the warm-up, for the instruments too.
    pub fn restart(&mut self, context: &mut Context) {
        for own in &mut context.instruments {
            own.restart(context.period.warmup);
        }
        self.origin = Snapshot::of(context, context.period.warmup);
    }

    fn end_of(&self, slices: usize) -> Ticks {
        self.origin.time + slices as f64 * self.width
    }

    /// Closes the slices that end before `next`, and gives the time of the next snapshot.
    pub fn record_before(&mut self, next: Ticks, context: &mut Context) -> Ticks {
        while next > self.end_of(self.most_slices) * (1.0 + 1e-12) {
            self.double();
        }
        while self.end_of(self.slices.len() + 1) < next {
            let snapshot = self.present(context, self.end_of(self.slices.len() + 1));
            self.slices.push(snapshot);
            self.odd = None;
            for own in &mut context.instruments {
                own.busy.reset_peak();
                own.queue.reset_peak();
                own.storage.reset_peak();
            }
        }
        let end = self.end_of(self.slices.len() + 1);
        let Some(periods) = &mut self.periods else { return end };
        end.min(periods.record_before(next, self.origin.time, |end| Snapshot::of(context, end)))
    }

    /// The snapshot that would close the open slice at `time`.
    pub fn present(&self, context: &Context, time: Ticks) -> Snapshot {
        let mut snapshot = Snapshot::of(context, time);
        if let Some(odd) = &self.odd {
            snapshot.absorb(odd);
        }
        snapshot
    }

    fn double(&mut self) {
        self.width *= 2.0;
        let mut slices = std::mem::take(&mut self.slices).into_iter();
        while let Some(mut first) = slices.next() {
            if let Some(mut second) = slices.next() {
                second.absorb(&first);
                self.slices.push(second);
            } else {
                if let Some(odd) = &self.odd {
                    first.absorb(odd);
                }
                self.odd = Some(first);
            }
        }
    }
}
