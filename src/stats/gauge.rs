//! Time-weighted statistics of a level, such as the length of a queue.

use std::hint::cold_path;

use super::Summary;

#[derive(Debug, Clone, Copy, Default)]
pub struct Gauge {
    level: f64,
    changed: f64,
    area: f64,
    square_area: f64,
    min: f64,
    /// The highest level since [`Self::reset_peak`].
    peak: f64,
    earlier_peak: f64,
}

impl Gauge {
    #[inline(always)]
    pub fn set(&mut self, now: f64, level: f64) {
        let area = self.level * (now - self.changed);
        self.area += area;
        self.square_area += area * self.level;
        self.level = level;
        self.changed = now;
        if level < self.min {
            cold_path();
            self.min = level;
        }
        if level > self.peak {
            cold_path();
            self.peak = level;
        }
    }

    /// As [`Self::set`], but the old level counts as the least or the peak only if it has lasted for
    /// longer than `rounding` says of this time.
    #[inline(always)]
    pub fn set_lasting(&mut self, now: f64, level: f64, rounding: impl Fn(f64) -> f64) {
        let span = now - self.changed;
        let area = self.level * span;
        self.area += area;
        self.square_area += area * self.level;
        if self.level < self.min {
            cold_path();
            self.min = if span > rounding(now) { self.level } else { self.min };
        }
        if self.level > self.peak {
            cold_path();
            self.peak = if span > rounding(now) { self.level } else { self.peak };
        }
        self.level = level;
        self.changed = now;
    }

    /// This is quicker than [`Self::set`] for a level that is often the same as before.
    #[inline(always)]
    pub fn update(&mut self, now: f64, level: f64) {
        if level != self.level {
            self.set(now, level);
        }
    }

    /// Books a past `span` of time, in which it showed 0, at this level.
    pub fn make_up(&mut self, span: f64, level: f64) {
        self.area += level * span;
        self.square_area += level * level * span;
    }

    pub fn level(&self) -> f64 {
        self.level
    }

    /// The integral of the level up to `now`.
    pub fn area(&self, now: f64) -> f64 {
        self.area + self.level * (now - self.changed)
    }

    pub fn peak(&self) -> f64 {
        self.peak.max(self.level)
    }

    pub fn reset_peak(&mut self) {
        self.earlier_peak = self.earlier_peak.max(self.peak());
        self.peak = self.level;
    }

    /// Forgets the past and keeps the level.
    pub fn restart(&mut self, now: f64) {
        let level = self.level;
        *self = Self { level, changed: now, min: level, peak: level, ..Self::default() };
    }

    /// `since` is the time of the last restart.
    pub fn summary(&self, since: f64, now: f64) -> Summary {
        let mut closed = *self;
        closed.set(now, self.level);
        let span = now - since;
        let (mean, mean_square) = if span > 0.0 {
            (closed.area / span, closed.square_area / span)
        } else {
            (self.level, self.level * self.level)
        };
        Summary {
            mean,
            sd: (mean_square - mean * mean).max(0.0).sqrt(),
            min: closed.min,
            max: closed.peak.max(self.earlier_peak),
            last: self.level,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_are_weighted_by_time_since_the_restart() {
        let mut gauge = Gauge::default();
        gauge.set(1.0, 9.0);
        gauge.set(2.0, 1.0);
        gauge.restart(10.0);
        gauge.set(13.0, 5.0);
        gauge.reset_peak();
        let expected = Summary { mean: 2.0, sd: 3f64.sqrt(), min: 1.0, max: 5.0, last: 5.0 };
        assert_eq!(gauge.summary(10.0, 14.0), expected);
    }
}
