//! An axis: its range, its title with the unit, and ticks at round values or dates.

use jiff::ToSpan;
use jiff::civil::DateTime;

use crate::report::lettering::shortened;
use crate::report::units::{Unit, significant};
use crate::text::calendar;

const MOST_TICKS: f64 = 6.0;
const DAY: f64 = 86400.0;

#[derive(Debug, Clone)]
pub struct Axis {
    pub title: String,
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Covers just this range, or some room around a single value.
    pub fn over(title: &str, unit: Unit, (low, high): (f64, f64)) -> Self {
        let (low, high) = match high - low {
            span if !span.is_finite() => (0.0, 1.0),
            span if span > 1e-9 * high.abs().max(low.abs()).max(1e-90) => (low, high),
            _ if low.abs() > 1e-90 => (low - low.abs() / 2.0, low + low.abs() / 2.0),
            _ => (0.0, 1.0),
        };
        let (name, size) = unit.fitting(low.abs().max(high.abs()));
        let name = if unit == Unit::Frequency { name.replace('/', "per ") } else { name };
        let title = shortened(title, 44);
        let step = round_step((high - low) / size);
        let first = (low / size / step - 1e-9).ceil();
        let values = (0..=MOST_TICKS as u8).map(|place| (first + f64::from(place)) * step + 0.0);
        let values = values.filter(|value| value * size <= high + 1e-9 * (high - low));
        Self {
            title: if name.is_empty() { title } else { format!("{title} ({})", name.trim()) },
            low,
            high,
            ticks: values.map(|value| (value * size, tick_text(value))).collect(),
        }
    }

    /// Covers the range with a margin, which does not cross 0.
    pub fn around(title: &str, unit: Unit, (low, high): (f64, f64)) -> Self {
        let margin = 0.08 * (high - low);
        let floor = if low >= 0.0 { 0.0 } else { f64::MIN };
        Self::over(title, unit, ((low - margin).max(floor), high + margin))
    }

    /// Leaves room for a mark at either end.
    pub fn padded(self) -> Self {
        let margin = 0.07 * (self.high - self.low);
        Self { low: self.low - margin, high: self.high + margin, ..self }
    }

    /// Keeps only the ticks at whole numbers.
    pub fn whole(mut self) -> Self {
        self.ticks.retain(|(value, _)| (value - value.round()).abs() < 1e-9);
        self
    }

    /// The names stand at 0, 1, 2 and so on.
    pub fn named(title: &str, names: impl IntoIterator<Item = String>, longest: usize) -> Self {
        let tick = |(place, name): (u32, String)| (f64::from(place), shortened(&name, longest));
        let ticks: Vec<_> = (0..).zip(names).map(tick).collect();
        let high = ticks.len().max(1) as f64 - 0.5;
        Self { title: shortened(title, 44), low: -0.5, high, ticks }
    }

    /// Simulated time is shown by the calendar if the run has a start.
    pub fn time(range: (f64, f64), start: Option<DateTime>) -> Self {
        let plain = Self::over("Simulated time", Unit::Time, range);
        start.and_then(|start| plain.dated(start)).unwrap_or(plain)
    }

    fn dated(&self, start: DateTime) -> Option<Self> {
        let first = calendar::after(start, self.low)?;
        let span = self.high - self.low;
        let midnight = first.start_of_day();
        let within_a_day =
            [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
        let days = [1.0, 2.0, 7.0, 14.0].map(|days| days * DAY);
        let mut steps = within_a_day.map(f64::from).into_iter().chain(days);
        let moments: Vec<_> = match steps.find(|step| span / step <= MOST_TICKS) {
            _ if span < 3.0 => return None,
            Some(step) => {
                let past = (first.duration_since(midnight).as_secs_f64() / step).floor();
                let clock = if step < 60.0 { "%H:%M:%S" } else { "%H:%M" };
                let shown =
                    |date: DateTime| if date == date.start_of_day() { "%-d %b" } else { clock };
                let times = (0..8).map(|place| (past + f64::from(place)) * step);
                let dates = times.filter_map(|time| calendar::after(midnight, time));
                dates.map(|date| (date, shown(date))).collect()
            }
            None => {
                let fits = |&months: &i64| span / (months as f64 * 30.44 * DAY) <= MOST_TICKS;
                let months = [1, 2, 3, 6, 12, 24, 60, 120, 240].into_iter().find(fits)?;
                let new_year = midnight.first_of_year();
                let after = |place: i64| new_year.checked_add((place * months).months()).ok();
                let shown = if months < 12 { "%b %Y" } else { "%Y" };
                (0..20).filter_map(after).map(|date| (date, shown)).collect()
            }
        };
        let tick = |(date, shown): (DateTime, &str)| {
            (date.duration_since(start).as_secs_f64(), date.strftime(shown).to_string())
        };
        let ticks =
            moments.into_iter().map(tick).filter(|(at, _)| (self.low..=self.high).contains(at));
        let form =
            if span > 3.0 * DAY { "Date, from %Y-%m-%d" } else { "Time, from %Y-%m-%d %H:%M" };
        Some(Self { title: first.strftime(form).to_string(), ticks: ticks.collect(), ..*self })
    }

    /// The value that is this `share` of the way along.
    pub fn value_at(&self, share: f64) -> f64 {
        self.low + share * (self.high - self.low)
    }

    /// How far along a value is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}

/// The least of 1, 2 and 5 times a power of ten that gives few enough ticks.
fn round_step(span: f64) -> f64 {
    let power = 10f64.powf((span / MOST_TICKS).log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|digit| digit * power);
    steps.into_iter().find(|step| span / step <= MOST_TICKS).unwrap_or(10.0 * power)
}

fn tick_text(value: f64) -> String {
    let is_plain = value == 0.0 || (1e-4..1e12).contains(&value.abs());
    significant(value, if is_plain { 10 } else { 3 })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(axis: &Axis) -> Vec<&str> {
        axis.ticks.iter().map(|(_, text)| text.as_str()).collect()
    }

    #[test]
    fn ticks_are_round_in_the_unit_of_the_title() {
        let axis = Axis::over("Stored", Unit::Size, (0.0, 8.4e9));
        assert_eq!((&*axis.title, texts(&axis)), ("Stored (Gbit)", vec!["0", "2", "4", "6", "8"]));
        assert_eq!(axis.ticks[1].0, 2e9);
        let across_zero = Axis::over("", Unit::Plain, (-0.11, 0.3));
        assert_eq!(texts(&across_zero), ["-0.1", "0", "0.1", "0.2", "0.3"]);
    }

    #[test]
    fn dates_fall_on_the_hour_or_on_the_first_of_a_month() {
        let start = Some(jiff::civil::datetime(2027, 3, 14, 21, 30, 0, 0));
        let night = Axis::time((0.0, 5.0 * 3600.0), start);
        assert_eq!(texts(&night), ["22:00", "23:00", "15 Mar", "01:00", "02:00"]);
        assert_eq!(night.ticks[0].0, 1800.0);
        let year = Axis::time((0.0, 400.0 * DAY), start);
        assert_eq!(texts(&year), ["Apr 2027", "Jul 2027", "Oct 2027", "Jan 2028", "Apr 2028"]);
    }
}
