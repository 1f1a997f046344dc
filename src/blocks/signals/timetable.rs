//! The windows in which a scheduler is on, and the largest staff that they give.

use jiff::civil::Time;

use crate::engine::{Ticks, rounding, ticks};
use crate::model::{Block, Mechanism, Model};
use crate::table::Field;

pub const DAY: Ticks = 86_400e9;
const WEEK: Ticks = 7.0 * DAY;

#[derive(Clone, Copy)]
pub struct Window {
    pub start: Ticks,
    pub end: Ticks,
    pub level: u32,
    /// What `level` reads while it is open, if its table has a column for that.
    pub value: Option<f64>,
}

pub struct Timetable {
    /// In order of their start. They come again after each `period`, unless that is 0.
    pub windows: Vec<Window>,
    pub period: Ticks,
}

impl Timetable {
    pub fn of(block: &Block, calendar: &Calendar) -> Self {
        if let Some(table) = block.table("windows") {
            let ends = table.field(Field::End).unwrap_or_default();
            let values = table.field(Field::Level);
            let window = |(row, (&start, &end)): (usize, (&f64, &f64))| Window {
                start: ticks(start),
                end: ticks(end),
                level: 1,
                value: values.map(|it| it[row]),
            };
            let windows = table.times.iter().zip(ends).enumerate().map(window).collect();
            return Self { windows, period: ticks(block.number("repeat")) };
        }
        let period = ticks(block.number("period"));
        // People work by the clock, beginning with a shift that may be left from the period before.
        let origin = if block.is_set("staff") { calendar.midnight - period } else { 0.0 };
        let length = block.number("length");
        let staff = block.numbers("staff").unwrap_or(vec![1.0]);
        let in_turn = |shift| block.number("offset") + shift as f64 * length;
        let starts =
            block.numbers("starts").unwrap_or_else(|| (0..staff.len()).map(in_turn).collect());
        let shift = |(&start, &staff): (&f64, &f64)| Window {
            start: origin + ticks(start),
            end: origin + ticks(start) + ticks(length),
            level: staff as u32,
            value: None,
        };
        let mut windows: Vec<_> =
            starts.iter().zip(staff.iter().cycle()).map(shift).filter(|_| length > 0.0).collect();
        windows.sort_by(|a, b| a.start.total_cmp(&b.start));
        Self { windows, period }
    }

    /// The same with a period of a week, if that fits, and only on its working days.
    fn by_the_week(self, calendar: &Calendar) -> Self {
        let rounds = WEEK / self.period;
        if rounds.fract() != 0.0 || rounds * self.windows.len() as f64 > 1e5 {
            return self;
        }
        let mut windows = Vec::new();
        for shift in (0..rounds as usize).map(|round| round as f64 * self.period) {
            let later =
                |it: &Window| Window { start: it.start + shift, end: it.end + shift, ..*it };
            windows
                .extend(self.windows.iter().map(later).filter(|&it| calendar.is_a_working_day(it)));
        }
        Self { windows, period: WEEK }
    }
}

/// A run with no date starts on a Monday, at midnight. A shift belongs to the day on which it starts.
pub struct Calendar {
    /// The midnight before the run starts, and that day's place in the week.
    midnight: Ticks,
    weekday: f64,
    pub days: Option<Vec<f64>>,
}

impl Calendar {
    pub fn of(block: &Block, model: &Model) -> Self {
        let start = model.run.start;
        let since_midnight = start.map(|start| start.time().duration_since(Time::midnight()));
        Self {
            midnight: since_midnight.map_or(0.0, |time| -ticks(time.as_secs_f64())),
            weekday: start.map_or(0.0, |start| start.weekday().to_monday_zero_offset().into()),
            days: block.numbers("days"),
        }
    }

    pub fn day_of(&self, window: Window) -> f64 {
        ((window.start - self.midnight) / DAY).floor()
    }

    pub fn is_a_working_day(&self, window: Window) -> bool {
        let weekday = (self.day_of(window) + self.weekday).rem_euclid(7.0);
        self.days.as_ref().is_none_or(|days| days.contains(&weekday))
    }
}

/// The most units that a block can have: the peak of its `staff` input, or else its parameter `own`.
///
/// Timetables that repeat together are added hour by hour, so a day shift of 3 and a night shift of 2
/// give 3. Any other signals are taken to meet at their peaks.
pub fn most_units(block: &Block, own: &str, model: &Model) -> f64 {
    if !block.is_wired("staff") {
        return block.number(own);
    }
    let senders = block.wires_into("staff").iter().map(|wire| &model.blocks[wire.block]);
    let (schedulers, others): (Vec<_>, Vec<_>) =
        senders.partition(|sender| sender.mechanism() == Mechanism::Scheduler);
    let timetable = |scheduler: &&Block| {
        let calendar = Calendar::of(scheduler, model);
        Timetable::of(scheduler, &calendar).by_the_week(&calendar)
    };
    let mut timetables: Vec<_> = schedulers.iter().map(timetable).collect();
    timetables.sort_by(|a, b| a.period.total_cmp(&b.period));
    let peaks: f64 = timetables.chunk_by(|a, b| a.period == b.period).map(peak).sum();
    let most = |sender: &&Block| {
        if sender.mechanism() == Mechanism::Autoscaler { sender.number("most") } else { 1.0 }
    };
    (peaks + others.iter().map(most).sum::<f64>()).max(1.0)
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
