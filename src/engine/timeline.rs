//! Snapshots of the running totals at equal steps, which double as the run grows.

use std::cell::OnceCell;
use std::rc::Rc;

use super::flow::Flow;
use super::periods::Periods;
use super::{Context, Ticks};
use crate::stats::{Census, Tally};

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
    /// The area under each level.
    pub levels: Vec<f64>,
    /// One for each block whose transit times are kept, unless nothing has been measured.
    pub censuses: Option<Rc<[Census]>>,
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
            if !wire.sides.from {
                let sender = &mut blocks[wire.from as usize];
                sender.departed = sender.departed.plus(wire.flow);
            }
            if !wire.sides.to {
                blocks[wire.to.block as usize].arrived += wire.flow.messages;
            }
        }
        let lost = context.lost.messages;
        let system = Totals {
            arrived: context.created,
            departed: context.delivered,
            lost,
            gained: context.kinship.attempts as i64,
            ..Totals::default()
        };
        let wires = context.wiring.wires.iter().map(|wire| wire.flow).collect();
        let levels = context.state.levels.iter().map(|level| level.books_at(time).area).collect();
        Self { time, system, blocks, wires, levels, censuses: None }
    }

    /// A snapshot that ends a slice, so that the peaks begin again.
    fn closing(context: &mut Context, time: Ticks, censuses: Rc<[Census]>) -> Self {
        let snapshot = Self { censuses: Some(censuses), ..Self::of(context, time) };
        for own in &mut context.instruments {
            own.busy.reset_peak();
            own.queue.reset_peak();
            own.storage.reset_peak();
        }
        snapshot
    }

    /// The same, but covering the slice of an `earlier` one too, if there is one.
    pub fn after(mut self, earlier: Option<&Self>) -> Self {
        if let Some(earlier) = earlier {
            self.absorb(earlier);
        }
        self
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

/// The fine slices of one stretch of the run.
pub struct Zoom {
    start: Ticks,
    width: Ticks,
    slices: usize,
    /// The first is at the start.
    pub points: Vec<Snapshot>,
    /// It has the peaks of the open slice, where the main slices have made them begin again.
    pub odd: Option<Snapshot>,
}

impl Zoom {
    /// The time of its next snapshot, unless it has them all.
    pub fn next_time(&self) -> Option<Ticks> {
        (self.points.len() <= self.slices)
            .then_some(self.start + self.points.len() as f64 * self.width)
    }
}

pub struct Timeline {
    /// At the end of the warm-up.
    pub origin: Snapshot,
    pub slices: Vec<Snapshot>,
    /// A snapshot that a doubling left without a partner, or one of the zoom. The next one absorbs it.
    odd: Option<Snapshot>,
    pub width: Ticks,
    most_slices: usize,
    pub periods: Option<Periods<Snapshot>>,
    pub zoom: Option<Zoom>,
}

impl Timeline {
    pub fn new(context: &mut Context, zoom: Option<[Ticks; 2]>) -> Self {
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
        let slices = most_slices / 2;
        let zoom = zoom.map(|[start, end]| Zoom {
            start,
            width: (end - start) / slices as f64,
            slices,
            points: Vec::new(),
            odd: None,
        });
        Self {
            periods,
            zoom,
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
        for level in &mut context.state.levels {
            level.restart(context.period.warmup);
        }
        self.origin = Snapshot::of(context, context.period.warmup);
    }

    fn end_of(&self, slices: usize) -> Ticks {
        self.origin.time + slices as f64 * self.width
    }

    /// Closes the slices that end before `next`, and gives the time of the next snapshot.
    pub fn record_before(
        &mut self,
        next: Ticks,
        context: &mut Context,
        censuses: &dyn Fn() -> Rc<[Census]>,
    ) -> Ticks {
        let taken = OnceCell::new();
        let mut close =
            |time| Snapshot::closing(context, time, taken.get_or_init(censuses).clone());
        while next > self.end_of(self.most_slices) * (1.0 + 1e-12) {
            self.double();
        }
        let end = loop {
            let end = self.end_of(self.slices.len() + 1);
            let fine = self.zoom.as_ref().and_then(Zoom::next_time).unwrap_or(f64::INFINITY);
            if end.min(fine) >= next {
                break end.min(fine);
            }
            let snapshot = close(end.min(fine));
            if let Some(zoom) = self.zoom.as_mut().filter(|_| fine.is_finite()) {
                let own = snapshot.clone().after(zoom.odd.take().as_ref());
                if fine <= end { zoom.points.push(own) } else { zoom.odd = Some(own) }
            }
            let own = snapshot.after(self.odd.take().as_ref());
            if end <= fine { self.slices.push(own) } else { self.odd = Some(own) }
        };
        let Some(periods) = &mut self.periods else { return end };
        end.min(periods.record_before(next, self.origin.time, |end| Snapshot::of(context, end)))
    }

    /// The snapshot that would close the open slice at `time`.
    pub fn present(&self, context: &Context, time: Ticks) -> Snapshot {
        Snapshot::of(context, time).after(self.odd.as_ref())
    }

    fn double(&mut self) {
        self.width *= 2.0;
        let mut slices = std::mem::take(&mut self.slices).into_iter();
        while let Some(first) = slices.next() {
            if let Some(mut second) = slices.next() {
                second.absorb(&first);
                self.slices.push(second);
            } else {
                self.odd = Some(first.after(self.odd.as_ref()));
            }
        }
    }
}
