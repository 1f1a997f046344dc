//! A signal that follows a timetable: shifts in each period, or the windows of a table.

use std::rc::Rc;

use rand::RngExt;

use super::timetable::{Calendar, DAY, Timetable, Window};
use crate::blocks::rules::{Rank, RankedLine};
use crate::blocks::setup::Setup;
use crate::blocks::{Odds, Tosses};
use crate::engine::{Behaviour, Context, Cycles, Profile, Stream, Ticks};
use crate::model::Block;

const MANY_WINDOWS: usize = 30;

pub struct Scheduler {
    /// In order of their start. They come again after each `period`, unless that is 0.
    windows: Vec<Window>,
    period: Ticks,
    calendar: Calendar,
    holidays: Vec<f64>,
    skipped: Vec<f64>,
    attendance: Option<(f64, Stream, Rc<Tosses>)>,
    /// Times are worked out from this count of windows, so that rounding does not add up.
    opened: u64,
    open: RankedLine<u32>,
    level: u32,
    is_wired: bool,
    next_change: Ticks,
}

impl Scheduler {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let calendar = Calendar::of(block, setup.model);
        let Timetable { windows, period } = Timetable::of(block, &calendar);
        let attendance = block
            .quantity("attendance")
            .map(|_| block.number("attendance"))
            .filter(|&chance| chance < 1.0);
        Self {
            windows,
            period,
            calendar,
            holidays: block.numbers("holidays").unwrap_or_default(),
            skipped: block.numbers("skip").unwrap_or_default(),
            attendance: attendance.map(|chance| {
                let tosses = setup.tosses(block, "attendance", Odds::Toss);
                (chance, setup.stream(block, "attendance"), tosses)
            }),
            opened: 0,
            open: RankedLine::default(),
            level: 0,
            next_change: 0.0,
            is_wired: !block.outputs[0].wires.is_empty(),
        }
    }

    fn next_window(&self) -> Option<Window> {
        let round = self
            .opened
            .checked_div(self.windows.len() as u64)
            .filter(|&round| round == 0 || self.period > 0.0)?;
        let window = self.windows[self.opened as usize % self.windows.len()];
        let shift = round as f64 * self.period;
        Some(Window { start: window.start + shift, end: window.end + shift, ..window })
    }

    fn is_kept(&self, window: Window) -> bool {
        self.calendar.is_a_working_day(window)
            && !self.holidays.contains(&self.calendar.day_of(window))
    }

    fn open_due_windows(&mut self, context: &Context) {
        while let Some(window) = self.next_window().filter(|window| context.is_due(window.start)) {
            self.opened += 1;
            if context.is_due(window.end) || !self.is_kept(window) {
                continue;
            }
            // `skip` counts the windows that would otherwise open, from 1.
            for number in &mut self.skipped {
                *number -= 1.0;
            }
            let level = match &mut self.attendance {
                _ if self.skipped.contains(&0.0) => 0,
                Some((chance, stream, tosses)) => {
                    let attends = |_: &u32| tosses.toss(*chance, stream.random_bool(*chance));
                    (0..window.level).filter(attends).count() as u32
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
        if !context.is_due(self.next_change) {
            return;
        }
        self.open_due_windows(context);
        while let Some((_, &level)) = self.open.first().filter(|(rank, _)| context.is_due(rank.key))
        {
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
        self.next_change = next.fold(f64::INFINITY, f64::min);
        if self.next_change.is_finite() {
            context.signal_at(self.next_change);
        }
    }

    fn cycles(&self) -> Option<Cycles> {
        let is_always_on = matches!(self.windows[..], [only] if self.calendar.days.is_none() && only.end - only.start >= self.period && self.period > 0.0);
        let periods =
            if self.calendar.days.is_some() { (7.0 * DAY / self.period).max(1.0) } else { 1.0 };
        let count =
            (self.opened.saturating_sub(1) as f64 / (self.windows.len() as f64 * periods)) as u64;
        // The many windows of one long table show as much of their spread as two short rounds.
        let count = if count == 1 && self.windows.len() >= MANY_WINDOWS { 2 } else { count };
        let cycles = if self.period > 0.0 { Cycles::Phases(count) } else { Cycles::Unfinished };
        (self.is_wired && !is_always_on && self.next_window().is_some()).then_some(cycles)
    }
}
