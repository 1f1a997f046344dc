//! A signal that follows a timetable: shifts in each period, or the windows of a table.

use std::collections::HashSet;
use std::rc::Rc;

use rand::RngExt;

use super::timetable::{Calendar, DAY, Timetable, Window};
use crate::blocks::rules::{Rank, RankedLine};
use crate::blocks::setup::Setup;
use crate::blocks::{Odds, Tosses};
use crate::engine::{Behaviour, Context, Cycles, Profile, Stream, Ticks};
use crate::model::Block;
use crate::results::Counted;

const MANY_WINDOWS: usize = 30;

struct Toss {
    chance: f64,
    stream: Stream,
    tosses: Rc<Tosses>,
}

impl Toss {
    /// There is none if the parameter is missing, or has the value at which it has no effect.
    fn of(block: &Block, name: &str, no_effect: f64, setup: &Setup) -> Option<Self> {
        let chance = block.quantity(name)?.0.constant().filter(|&chance| chance != no_effect)?;
        let tosses = setup.tosses(block, name, Odds::Toss);
        Some(Self { chance, stream: setup.stream(block, name), tosses })
    }

    fn happens(&mut self) -> bool {
        self.tosses.toss(self.chance, self.stream.random_bool(self.chance))
    }
}

pub struct Scheduler {
    /// In order of their start. They come again after each `period`, unless that is 0.
    windows: Vec<Window>,
    period: Ticks,
    calendar: Calendar,
    holidays: Vec<f64>,
    /// `skip` counts the windows that would otherwise open, from 1.
    skipped: HashSet<u64>,
    kept: u64,
    attendance: Option<Toss>,
    miss: Option<Toss>,
    /// Times are worked out from this count of windows, so that rounding does not add up.
    opened: u64,
    open: RankedLine<Window>,
    level: u32,
    is_heard: bool,
    next_change: Ticks,
}

impl Scheduler {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let calendar = Calendar::of(block, setup.model);
        let Timetable { windows, period } = Timetable::of(block, &calendar);
        Self {
            windows,
            period,
            calendar,
            holidays: block.numbers("holidays").unwrap_or_default(),
            skipped: block.numbers("skip").into_iter().flatten().map(|it| it as u64).collect(),
            kept: 0,
            attendance: Toss::of(block, "attendance", 1.0, setup),
            miss: Toss::of(block, "miss", 0.0, setup),
            opened: 0,
            open: RankedLine::default(),
            level: 0,
            next_change: 0.0,
            is_heard: block.is_heard(),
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

    fn open_due_windows(&mut self, context: &mut Context) {
        while let Some(window) = self.next_window().filter(|window| context.is_due(window.start)) {
            self.opened += 1;
            if context.is_due(window.end) || !self.is_kept(window) {
                continue;
            }
            self.kept += 1;
            let is_missed = self.miss.as_mut().is_some_and(Toss::happens);
            if is_missed {
                context.count(Counted::MissedWindows);
            }
            let level = match &mut self.attendance {
                _ if is_missed || self.skipped.contains(&self.kept) => 0,
                Some(attendance) => {
                    (0..window.level).filter(|_| attendance.happens()).count() as u32
                }
                None => window.level,
            };
            self.level += level;
            self.open
                .push(Rank { key: window.end, ticket: self.opened }, Window { level, ..window });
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
        while let Some((_, window)) = self.open.first().filter(|(rank, _)| context.is_due(rank.key))
        {
            self.level -= window.level;
            self.open.pop();
        }
        context.signal(0, self.level);
        context.busy(self.level.into());
        let has_values = self.windows.first().is_some_and(|window| window.value.is_some());
        let values =
            self.open.items().filter(|window| window.level > 0).filter_map(|window| window.value);
        context.set_level(if has_values {
            values.reduce(f64::max).unwrap_or(0.0)
        } else {
            self.level.into()
        });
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
        (self.is_heard && !is_always_on && self.next_window().is_some()).then_some(cycles)
    }
}
