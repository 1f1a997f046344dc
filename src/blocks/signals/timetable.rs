//! The windows in which a scheduler is on, and the largest staff that they give.

use crate::engine::{Ticks, rounding, ticks};
use crate::model::{Block, Mechanism, Model};
use crate::table::Field;

#[derive(Clone, Copy)]
pub struct Window {
    pub start: Ticks,
    pub end: Ticks,
    pub level: u32,
}

pub struct Timetable {
    /// In order of their start. They come again after each `period`, unless that is 0.
    pub windows: Vec<Window>,
    pub period: Ticks,
}

impl Timetable {
    /// `midnight` is the one before the run starts.
    pub fn of(block: &Block, midnight: Ticks) -> Self {
        if let Some(table) = block.table("windows") {
            let ends = table.field(Field::End).unwrap_or_default();
            let window = |(&start, &end)| Window { start: ticks(start), end: ticks(end), level: 1 };
            let windows = table.times.iter().zip(ends).map(window).collect();
            return Self { windows, period: ticks(block.number("repeat")) };
        }
        let period = ticks(block.number("period"));
        // People work by the clock, beginning with a shift that may be left from the period before.
        let origin = if block.is_set("staff") { midnight - period } else { 0.0 };
        let length = block.number("length");
        let staff = block.numbers("staff").unwrap_or(vec![1.0]);
        let in_turn = |shift| block.number("offset") + shift as f64 * length;
        let starts =
            block.numbers("starts").unwrap_or_else(|| (0..staff.len()).map(in_turn).collect());
        let shift = |(&start, &staff): (&f64, &f64)| Window {
            start: origin + ticks(start),
            end: origin + ticks(start) + ticks(length),
            level: staff as u32,
        };
        let mut windows: Vec<_> =
            starts.iter().zip(staff.iter().cycle()).map(shift).filter(|_| length > 0.0).collect();
        windows.sort_by(|a, b| a.start.total_cmp(&b.start));
        Self { windows, period }
    }
}

pub fn midnight(model: &Model) -> Ticks {
    let since =
        |start: jiff::civil::DateTime| start.time().duration_since(jiff::civil::Time::midnight());
    model.run.start.map_or(0.0, |start| -ticks(since(start).as_secs_f64()))
}

/// The most units that a block can have: the peak of its `staff` input, or else its parameter `own`.
///
/// Timetables with one period are added hour by hour, so a day shift of 3 and a night shift of 2
/// give 3. Any other signals are taken to meet at their peaks.
pub fn most_units(block: &Block, own: &str, model: &Model) -> f64 {
    if !block.is_wired("staff") {
        return block.number(own);
    }
    let senders = block.wires_into("staff").iter().map(|wire| &model.blocks[wire.block]);
    let (schedulers, others): (Vec<_>, Vec<_>) =
        senders.partition(|sender| sender.mechanism() == Mechanism::Scheduler);
    let mut timetables: Vec<_> =
        schedulers.iter().map(|it| Timetable::of(it, midnight(model))).collect();
    timetables.sort_by(|a, b| a.period.total_cmp(&b.period));
    let peaks: f64 = timetables.chunk_by(|a, b| a.period == b.period).map(peak).sum();
    (peaks + others.len() as f64).max(1.0)
}

/// The highest sum of the levels of timetables that have one period.
fn peak(timetables: &[Timetable]) -> f64 {
    let period = timetables[0].period;
    let mut level = 0.0;
    let mut steps = Vec::new();
    for window in timetables.iter().flat_map(|timetable| &timetable.windows) {
        let staff = f64::from(window.level);
        // One window hands over to the next, even if rounding makes them overlap.
        let mut start = window.start;
        let mut end = window.end - rounding(window.end.abs().max(period));
        if period > 0.0 {
            level += staff * (end.div_euclid(period) - start.div_euclid(period));
            start = start.rem_euclid(period);
            end = end.rem_euclid(period);
        }
        steps.extend([(start, staff), (end, -staff)]);
    }
    steps.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut peak = level;
    for (_, step) in steps {
        level += step;
        peak = peak.max(level);
    }
    peak
}
