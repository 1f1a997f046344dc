//! Numbers as people read them: a fitting unit, and only the digits that mean something.

use jiff::civil::DateTime;

use crate::results::Quantity;
use crate::stats::Percentile;
use crate::text::calendar;
use crate::text::thousands::grouped;
pub use crate::text::thousands::{count, counted};

const DIGITS: i32 = 3;

/// Each unit with its size and the least value that is shown in it.
type Ladder = &'static [(&'static str, f64, f64)];

const TIMES: Ladder = &[
    (" ns", 1e-9, 0.0),
    (" µs", 1e-6, 1e-6),
    (" ms", 1e-3, 1e-3),
    (" s", 1.0, 1.0),
    (" min", 60.0, 120.0),
    (" h", 3600.0, 7200.0),
    (" d", 86400.0, 172_800.0),
];

const SIZES: Ladder = &[
    (" bit", 1.0, 0.0),
    (" kbit", 1e3, 1e3),
    (" Mbit", 1e6, 1e6),
    (" Gbit", 1e9, 1e9),
    (" Tbit", 1e12, 1e12),
];

const FREQUENCIES: Ladder = &[
    ("/d", 1.0 / 86400.0, 0.0),
    ("/h", 1.0 / 3600.0, 1.0 / 3600.0),
    ("/min", 1.0 / 60.0, 1.0 / 60.0),
    ("/s", 1.0, 0.1),
];

/// Batteries are rated in watt-hours.
const ENERGIES: Ladder = &[(" J", 1.0, 0.0), (" Wh", 3600.0, 3600.0), (" kWh", 3.6e6, 3.6e6)];

const POWERS: Ladder = &[(" mW", 1e-3, 0.0), (" W", 1.0, 1.0), (" kW", 1e3, 1e3)];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Time,
    Size,
    BitRate,
    Frequency,
    Energy,
    Power,
    Percent,
    Plain,
}

impl Unit {
    pub fn of(kind: Quantity) -> Self {
        match kind {
            Quantity::Time => Self::Time,
            Quantity::Size => Self::Size,
            Quantity::Frequency => Self::Frequency,
            Quantity::Rate => Self::BitRate,
            Quantity::Energy => Self::Energy,
            Quantity::Power => Self::Power,
            Quantity::Number => Self::Plain,
        }
    }

    /// A value with its interval. Without one, `± ?` says that it is not to be taken as exact.
    pub fn show_reading(self, value: f64, half_width: Option<f64>, is_exact: bool) -> String {
        match half_width {
            Some(half_width) => self.show_within(value, half_width),
            None if is_exact => self.show(value),
            None => format!("{} ± ?", self.show(value)),
        }
    }
    /// The unit's name and size in which to show `value`.
    pub fn fitting(self, value: f64) -> (String, f64) {
        let climb = |ladder: Ladder| {
            // A value that rounds up to the next unit is shown in that one.
            let reached = |&&(_, size, least): &&(&str, f64, f64)| {
                if value == 0.0 { size == 1.0 } else { value.abs() >= least * 0.9995 }
            };
            ladder.iter().rfind(reached).map_or(("", 1.0), |&(name, size, _)| (name, size))
        };
        let (name, size) = match self {
            Self::Time => climb(TIMES),
            Self::Size | Self::BitRate => climb(SIZES),
            Self::Frequency => climb(FREQUENCIES),
            Self::Energy => climb(ENERGIES),
            Self::Power => climb(POWERS),
            Self::Percent => ("%", 0.01),
            Self::Plain => ("", 1.0),
        };
        (format!("{name}{}", if self == Self::BitRate { "/s" } else { "" }), size)
    }

    pub fn show(self, value: f64) -> String {
        self.show_digits(value, DIGITS)
    }

    pub fn show_digits(self, value: f64, digits: i32) -> String {
        let (name, size) = self.fitting(value);
        let shown = significant(value / size, digits);
        // Neither all nor nothing may be claimed for what is only nearly so.
        if self == Self::Percent && shown.starts_with("100") && value < 1.0 - 1e-9 {
            return ">99.9%".to_owned();
        }
        shown + &name
    }

    /// An interval that cannot be trusted is not shown.
    pub fn show_figure(self, figure: Percentile) -> String {
        match figure.ends().filter(|_| figure.trusted) {
            Some((low, high)) => self.show_between(low, figure.value, high),
            None => self.show_reading(figure.value, None, false),
        }
    }

    /// Sides that differ by more than a fifth are both shown, as in `23.1 -1.8 +2.9 s`.
    fn show_between(self, low: f64, value: f64, high: f64) -> String {
        let larger = (value - low).max(high - value);
        if (value - low).min(high - value) >= 0.8 * larger || larger <= value.abs() * 1e-9 {
            return self.show_within(value, larger);
        }
        let (name, size) = self.fitting(value.abs().max(larger));
        let places = places_for(larger / size, 2);
        // A far upper end must not round the value itself away.
        let finer = places.max(places_for(value / size, 2));
        let [value, down, up] = [(value, finer), (value - low, finer), (high - value, places)]
            .map(|(it, places)| rounded(it / size, places));
        format!("{value} -{down} +{up}{name}")
    }

    /// A value with its interval, if it has one that three digits would show.
    pub fn show_estimate(self, value: f64, half_width: Option<f64>) -> String {
        let is_shown =
            |&half: &f64| half > value * 5e-4 && (self != Self::Percent || value + half <= 1.0);
        match half_width.filter(is_shown) {
            // These figures cannot be below 0, so only the upper end tells anything.
            Some(half) if half >= value => {
                format!("{} (up to {})", self.show(value), self.show(value + half))
            }
            Some(half) => self.show_within(value, half),
            None => self.show(value),
        }
    }

    /// The half-width has two digits, and the value ends where it does, as in `5.03 ± 0.24 s`.
    pub fn show_within(self, value: f64, half_width: f64) -> String {
        let (name, size) = self.fitting(value.abs().max(half_width));
        let (value, half_width) = (value / size, half_width / size);
        if half_width <= value.abs() * 1e-9 {
            return format!("{} ± 0{name}", significant(value, 6));
        }
        let places = places_for(half_width, 2);
        format!("{} ± {}{name}", rounded(value, places), rounded(half_width, places))
    }
}

/// The value of a figure as it is shown, in base units.
pub fn read(shown: &str) -> Option<f64> {
    let is_numeric = |letter: char| letter.is_ascii_digit() || ",.-e".contains(letter);
    let ending = [" (", " ± ?", " in "].iter().filter_map(|mark| shown.find(mark)).min();
    let figure = shown[..ending.unwrap_or(shown.len())].trim_start_matches('>');
    let rest = figure.trim_start_matches(is_numeric);
    let value: f64 = figure[..figure.len() - rest.len()].replace(',', "").parse().ok()?;
    let after = |rest, mark| {
        str::strip_prefix(rest, mark).map_or(rest, |side| side.trim_start_matches(is_numeric))
    };
    let unit = [" ± ", " -", " +"].into_iter().fold(rest, after);
    let unit = unit.strip_suffix("/s").filter(|size| !size.is_empty()).unwrap_or(unit);
    let mut units =
        [TIMES, SIZES, FREQUENCIES, ENERGIES, POWERS, &[("%", 0.01, 0.0), ("", 1.0, 0.0)]]
            .into_iter()
            .flatten();
    units.find(|(name, ..)| *name == unit).map(|(_, size, _)| value * size)
}

/// The decimal places that give `value` so many significant digits. They may be below 0.
fn places_for(value: f64, digits: i32) -> i32 {
    let scientific = format!("{:.*e}", digits as usize - 1, value);
    let exponent = scientific.rsplit('e').next().and_then(|exponent| exponent.parse::<i32>().ok());
    digits - 1 - exponent.unwrap_or(0)
}

fn rounded(value: f64, places: i32) -> String {
    let step = 10f64.powi((-places).max(0));
    let value = if places < 0 { (value / step).round() * step } else { value };
    grouped(&format!("{:.*}", places.max(0) as usize, value + 0.0))
}

/// An exact value drops its closing zeros, and a whole one keeps all its digits.
pub fn significant(value: f64, digits: i32) -> String {
    if value != 0.0 && !(1e-4..1e15).contains(&value.abs()) {
        return format!("{value:.*e}", digits as usize - 1);
    }
    let places = places_for(value, digits);
    let is_exact_to = |places: i32| {
        let scaled = value * 10f64.powi(places);
        (scaled - scaled.round()).abs() <= scaled.abs() * 1e-9
    };
    rounded(value, (0..=places.max(0)).find(|&fewer| is_exact_to(fewer)).unwrap_or(places))
}

/// A moment of a run that lasts `length`: by the calendar if it has a start, and else by its clock.
pub fn moment(time: f64, length: f64, start: Option<DateTime>) -> String {
    let places = if length < 600.0 { 3 } else { 0 };
    let time =
        if length < 60.0 { time } else { (time * 10f64.powi(places)).round() / 10f64.powi(places) };
    if let Some(date) = start.and_then(|start| calendar::after(start, time)) {
        let form = if places > 0 { "%Y-%m-%d %H:%M:%S%.3f" } else { "%Y-%m-%d %H:%M:%S" };
        return date.strftime(form).to_string();
    }
    if !(600.0..1e15).contains(&length) {
        let (name, size) = Unit::Time.fitting(length.min(1.0));
        return significant(time / size, 5) + &name;
    }
    let whole = time as u64;
    let clock = format!("{:02}:{:02}:{:02}", whole / 3600 % 24, whole / 60 % 60, whole % 60);
    if length < 86400.0 { clock } else { format!("{} d {clock}", count(whole / 86400)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_get_a_fitting_unit_and_three_digits() {
        for (unit, value, shown) in [
            (Unit::Time, 5e-6, "5 µs"),
            (Unit::Time, 0.99999, "1.00 s"),
            (Unit::Time, 0.0, "0 s"),
            (Unit::Time, 5432.0, "90.5 min"),
            (Unit::BitRate, 1.5e4, "15 kbit/s"),
            (Unit::Frequency, 0.002, "7.2/h"),
            (Unit::Frequency, 12345.6, "12,300/s"),
            (Unit::Percent, 0.23333, "23.3%"),
            (Unit::Percent, 0.99999, ">99.9%"),
            (Unit::Percent, 1e-9, "1.00e-7%"),
            (Unit::Plain, 8001.0, "8,001"),
        ] {
            assert_eq!(unit.show(value), shown);
        }
    }

    #[test]
    fn a_shown_figure_reads_back_in_base_units() {
        for (shown, value) in [
            ("130 ± 100 ms", Some(0.13)),
            ("2.5 -1.8 +2.9 h", Some(9000.0)),
            ("1.5 h ± ?", Some(5400.0)),
            ("15 kbit/s", Some(15e3)),
            ("12,300/s", Some(12300.0)),
            ("2% (up to 5%)", Some(0.02)),
            ("-1.00e-7 in every trial", Some(-1e-7)),
            ("2027-03-14 16:40:00", None),
            ("-", None),
        ] {
            assert_eq!(read(shown), value, "{shown}");
        }
    }

    #[test]
    fn an_interval_sets_the_digits_of_its_value() {
        assert_eq!(Unit::Time.show_within(5.03456, 0.2449), "5.03 ± 0.24 s");
        assert_eq!(Unit::Time.show_within(0.12534, 0.0996), "130 ± 100 ms");
        assert_eq!(Unit::Time.show_within(0.123456, 0.0), "123.456 ± 0 ms");
        assert_eq!(Unit::Time.show_between(0.061, 0.0664, 21.3), "0.066 -0.005 +21 s");
    }
}
