//! A level that jumps, and between its jumps stays or moves at a steady rate.

use super::{Ticks, rounding, seconds};
use crate::stats::Summary;

#[derive(Debug, Clone, Copy)]
pub(super) struct Level {
    /// From `since` on it moves from `value` by `rate` in a second, until it meets an end.
    value: f64,
    pub rate: f64,
    since: Ticks,
    pub least: f64,
    pub most: f64,
    books: Books,
    /// The changes in a row that came with next to no time between them.
    pub brief_changes: u32,
    /// The hand-overs of the whole run, when those changes were last looked into.
    pub hand_overs: u64,
}

/// The past, from the warm-up `until` a time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Books {
    until: Ticks,
    pub area: f64,
    square_area: f64,
    min: f64,
    max: f64,
    pub spilt: f64,
    pub unmet: f64,
}

impl Books {
    fn from(until: Ticks) -> Self {
        Self {
            until,
            area: 0.0,
            square_area: 0.0,
            min: f64::INFINITY,
            max: f64::NEG_INFINITY,
            spilt: 0.0,
            unmet: 0.0,
        }
    }
}

impl Level {
    pub fn new(value: f64) -> Self {
        Self {
            value,
            rate: 0.0,
            since: 0.0,
            least: f64::NEG_INFINITY,
            most: f64::INFINITY,
            books: Books::from(0.0),
            brief_changes: 0,
            hand_overs: u64::MAX,
        }
    }

    pub fn at(&self, time: Ticks) -> f64 {
        if self.rate == 0.0 {
            return self.value;
        }
        (self.value + self.rate * seconds(time - self.since)).clamp(self.least, self.most)
    }

    pub fn is_moving(&self, now: Ticks) -> bool {
        (self.rate > 0.0 && self.at(now) < self.most)
            || (self.rate < 0.0 && self.at(now) > self.least)
    }

    /// Says whether anything has changed. What lies beyond `most` is spilt.
    pub fn set(&mut self, now: Ticks, value: f64, rate: f64) -> bool {
        if value == self.at(now) && rate == self.rate {
            return false;
        }
        let lasted = now - self.since;
        let has_crept =
            self.rate != 0.0 && (self.rate * seconds(lasted)).abs() <= 1e-9 * self.value.abs();
        let is_brief = has_crept || lasted <= 1.0 + 1000.0 * rounding(now);
        self.brief_changes = if is_brief { self.brief_changes.wrapping_add(1) } else { 0 };
        self.books = self.books_at(now);
        self.books.spilt += (value - self.most).max(0.0);
        self.value = value.clamp(self.least, self.most);
        self.rate = rate;
        self.since = now;
        true
    }

    /// A value that lasts no time is no extreme, so the order of tied events cannot make one.
    pub fn books_at(&self, time: Ticks) -> Books {
        let mut books = self.books;
        let span = time - books.until;
        if span <= 0.0 {
            return books;
        }
        let start = self.at(books.until);
        let end = self.at(time);
        let moving = if self.rate == 0.0 || self.is_moving(time) {
            span
        } else {
            ((end - start) / self.rate / seconds(1.0)).clamp(0.0, span)
        };
        let resting = span - moving;
        books.until = time;
        books.area += moving * (start + end) / 2.0 + resting * end;
        books.square_area +=
            moving * (start * start + start * end + end * end) / 3.0 + resting * end * end;
        books.spilt += self.rate.max(0.0) * seconds(resting);
        books.unmet += (-self.rate).max(0.0) * seconds(resting);
        if span > rounding(time) {
            books.min = books.min.min(start.min(end));
            books.max = books.max.max(start.max(end));
        }
        books
    }

    pub fn restart(&mut self, time: Ticks) {
        self.books = Books::from(time);
    }

    /// `since` is the time of the last restart.
    pub fn summary(&self, since: Ticks, now: Ticks) -> Summary {
        let Books { area, square_area, min, max, .. } = self.books_at(now);
        let last = self.at(now);
        let span = now - since;
        let mean = if span > 0.0 { area / span } else { last };
        let variance = if span > 0.0 && min < max { square_area / span - mean * mean } else { 0.0 };
        Summary { mean, sd: variance.max(0.0).sqrt(), min: min.min(last), max: max.max(last), last }
    }
}
