//! A signal that follows a timetable: shifts in each period, or the windows of a table.

use jiff::civil::Time;
use rand::RngExt;

use crate::blocks::line::{Rank, RankedLine};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, Cycles, Profile, Stream, Ticks, ticks};
use crate::model::Block;
use crate::table::Field;

const DAY: Ticks = 86_400e9;

#[derive(Clone, Copy)]
struct Window {
    start: Ticks,
    end: Ticks,
    level: u32,
}

pub struct Scheduler {
    /// In order of their start. They come again after each `period`, unless that is 0.
    windows: Vec<Window>,
    period: Ticks,
    /// The midnight before the run starts, and that day's place in the week.
    midnight: Ticks,
    weekday: f64,
    days: Option<Vec<f64>>,
    holidays: Vec<f64>,
    skipped: Vec<f64>,
    attendance: Option<(f64, Stream)>,
    /// Times are worked out from this count of windows, so that rounding does not add up.
    opened: u64,
    open: RankedLine<u32>,
    level: u32,
    is_wired: bool,
}

/// In order of their start, in the first period.
fn windows(block: &Block) -> Vec<Window> {
    let window = |start: f64, end: f64, level: f64| Window {
        start: ticks(start),
        end: ticks(end),
        level: level as u32,
    };
    if let Some(table) = block.table("windows") {
        let ends = table.field(Field::End).unwrap_or_default();
        return table
            .times
            .iter()
            .zip(ends)
            .map(|(&start, &end)| window(start, end, 1.0))
            .collect();
    }
    let (length, staff, starts) = (
        block.number("length"),
        block.numbers("staff").unwrap_or(vec![1.0]),
        block.numbers("starts"),
    );
    let count = starts.as_ref().map_or(staff.len(), Vec::len);
    let start = |shift: usize| {
        starts
            .as_ref()
            .map_or(block.number("offset") + shift as f64 * length, |starts| starts[shift])
    };
    let shift = |shift| Window {
        end: ticks(start(shift)) + ticks(length),
        ..window(start(shift), 0.0, staff[shift % staff.len()])
    };
    let mut shifts: Vec<_> = (0..count).map(shift).filter(|_| length > 0.0).collect();
    shifts.sort_by(|a, b| a.start.total_cmp(&b.start));
    shifts
}

/// The highest level that a block's signal can have.
pub fn peak_level(block: &Block) -> usize {
    let (shifts, period) = (
        if block.is_set("staff") { windows(block) } else { Vec::new() },
        ticks(block.number("period")),
    );
    let on_duty = |at: Ticks| {
        shifts
            .iter()
            .filter(move |shift| (at - shift.start).rem_euclid(period) < shift.end - shift.start)
    };
    shifts
        .iter()
        .map(|shift| on_duty(shift.start).map(|shift| shift.level as usize).sum())
        .max()
        .unwrap_or(1)
}

impl Scheduler {
    /// A run with no date starts on a Monday, at midnight.
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let start = setup.model.run.start;
        let midnight = start.map_or(0.0, |start| {
            -ticks(start.time().duration_since(Time::midnight()).as_secs_f64())
        });
        let (is_table, mut windows) = (block.is_set("windows"), windows(block));
        let period = ticks(block.number(if is_table { "repeat" } else { "period" }));
        if block.is_set("staff") {
            // People work by the clock, beginning with a shift that may be left from the period before.
            windows.iter_mut().for_each(|window| {
                (window.start, window.end) =
                    (window.start + midnight - period, window.end + midnight - period)
            });
        }
        let attendance = block
            .quantity("attendance")
            .map(|_| block.number("attendance"))
            .filter(|&chance| chance < 1.0);
        Self {
            windows,
            period,
            midnight,
            weekday: start.map_or(0.0, |start| start.weekday().to_monday_zero_offset().into()),
            days: block.numbers("days"),
            holidays: block.numbers("holidays").unwrap_or_default(),
            skipped: block.numbers("skip").unwrap_or_default(),
            attendance: attendance.map(|chance| (chance, setup.stream(block, "attendance"))),
            opened: 0,
            open: RankedLine::default(),
            level: 0,
            is_wired: !block.outputs[0].wires.is_empty(),
        }
    }

    fn next_window(&self) -> Option<Window> {
        let round = self
            .opened
            .checked_div(self.windows.len() as u64)
            .filter(|&round| round == 0 || self.period > 0.0)?;
        let (window, shift) =
            (self.windows[self.opened as usize % self.windows.len()], round as f64 * self.period);
        Some(Window { start: window.start + shift, end: window.end + shift, ..window })
    }

    /// A shift belongs to the day on which it starts.
    fn is_kept(&self, window: Window) -> bool {
        let day = ((window.start - self.midnight) / DAY).floor();
        self.days.as_ref().is_none_or(|days| days.contains(&(day + self.weekday).rem_euclid(7.0)))
            && !self.holidays.contains(&day)
    }

    fn open_due_windows(&mut self, now: Ticks) {
        while let Some(window) = self.next_window().filter(|window| window.start <= now) {
            self.opened += 1;
            if window.end <= now || !self.is_kept(window) {
                continue;
            }
            // `skip` counts the windows that would otherwise open, from 1.
            self.skipped.iter_mut().for_each(|number| *number -= 1.0);
            let level = match &mut self.attendance {
                _ if self.skipped.contains(&0.0) => 0,
                Some((chance, stream)) => {
                    (0..window.level).filter(|_| stream.random_bool(*chance)).count() as u32
                }
                None => window.level,
            };
            self.level += level;
            self.open.push(Rank { key: window.end, ticket: self.opened }, level);
        }
    }
}

impl Behaviour for Scheduler {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    fn start(&mut self, context: &mut Context) {
        self.timer(context, 0);
    }

    /// One shift may hand over to the next with no gap in the signal.
    fn timer(&mut self, context: &mut Context, _: u32) {
        let now = context.now();
        self.open_due_windows(now * (1.0 + 4.0 * f64::EPSILON));
        while let Some((_, &level)) = self.open.first().filter(|(rank, _)| rank.key <= now) {
            self.level -= level;
            self.open.pop();
        }
        context.signal(0, self.level);
        context.busy(self.level.into());
        let next = self
            .next_window()
            .map(|window| window.start)
            .into_iter()
            .chain(self.open.first().map(|(rank, _)| rank.key));
        next.reduce(f64::min).map(|time| context.at(time, 0));
    }

    fn cycles(&self) -> Option<Cycles> {
        let is_always_on = matches!(self.windows[..], [only] if self.days.is_none() && only.end - only.start >= self.period && self.period > 0.0);
        let periods = if self.days.is_some() { (7.0 * DAY / self.period).max(1.0) } else { 1.0 };
        let count =
            (self.opened.saturating_sub(1) as f64 / (self.windows.len() as f64 * periods)) as u64;
        let cycles = if self.period > 0.0 { Cycles::Phases(count) } else { Cycles::Unfinished };
        (self.is_wired && !is_always_on && self.next_window().is_some()).then_some(cycles)
    }
}
