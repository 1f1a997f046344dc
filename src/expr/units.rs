//! The units that may follow a value.

use super::Dimension;
use crate::text::{Objection, spelling};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    // A ratio of whole numbers, so that `9 ms` is the same double as `0.009`.
    multiplier: f64,
    divisor: f64,
    pub dimension: Dimension,
}

impl Unit {
    pub const ONE: Self = unit(1.0, 1.0, Dimension::NUMBER);
    pub const PERCENT: Self = unit(1.0, 100.0, Dimension::NUMBER);

    pub fn per(self, other: Self) -> Self {
        Self {
            multiplier: self.multiplier * other.divisor,
            divisor: self.divisor * other.multiplier,
            dimension: self.dimension.over(other.dimension),
        }
    }

    pub fn ratio(self) -> (f64, f64) {
        (self.multiplier, self.divisor)
    }
}

const fn unit(multiplier: f64, divisor: f64, dimension: Dimension) -> Unit {
    Unit { multiplier, divisor, dimension }
}

const fn time(multiplier: f64, divisor: f64) -> Unit {
    unit(multiplier, divisor, Dimension::TIME)
}

const fn size(bits: f64) -> Unit {
    unit(bits, 1.0, Dimension::SIZE)
}

const UNITS: &[(&str, Unit)] = &[
    ("ns", time(1.0, 1e9)),
    ("us", time(1.0, 1e6)),
    ("µs", time(1.0, 1e6)),
    ("μs", time(1.0, 1e6)), // Greek mu, which looks the same as the micro sign
    ("ms", time(1.0, 1e3)),
    ("s", time(1.0, 1.0)),
    ("min", time(60.0, 1.0)),
    ("h", time(3600.0, 1.0)),
    ("d", time(86400.0, 1.0)),
    ("bit", size(1.0)),
    ("kbit", size(1e3)),
    ("Mbit", size(1e6)),
    ("Gbit", size(1e9)),
    ("Tbit", size(1e12)),
    ("B", size(8.0)),
    ("kB", size(8e3)),
    ("MB", size(8e6)),
    ("GB", size(8e9)),
    ("TB", size(8e12)),
    ("KiB", size(8.0 * 1024.0)),
    ("MiB", size(8.0 * 1024.0 * 1024.0)),
    ("GiB", size(8.0 * 1024.0 * 1024.0 * 1024.0)),
    ("bps", unit(1.0, 1.0, Dimension::DATA_RATE)),
    ("kbps", unit(1e3, 1.0, Dimension::DATA_RATE)),
    ("Mbps", unit(1e6, 1.0, Dimension::DATA_RATE)),
    ("Gbps", unit(1e9, 1.0, Dimension::DATA_RATE)),
    ("Hz", unit(1.0, 1.0, Dimension::FREQUENCY)),
    ("kHz", unit(1e3, 1.0, Dimension::FREQUENCY)),
    ("MHz", unit(1e6, 1.0, Dimension::FREQUENCY)),
    ("GHz", unit(1e9, 1.0, Dimension::FREQUENCY)),
    ("MIPS", unit(1e6, 1.0, Dimension::FREQUENCY)),
    ("rpm", unit(1.0, 60.0, Dimension::FREQUENCY)),
];

/// Only expressions know these. A table's header `w` or `j` is no unit, and a parameter hides them.
const OF_ENERGY: &[(&str, Unit)] = &[
    ("J", unit(1.0, 1.0, Dimension::ENERGY)),
    ("kJ", unit(1e3, 1.0, Dimension::ENERGY)),
    ("mJ", unit(1.0, 1e3, Dimension::ENERGY)),
    ("MJ", unit(1e6, 1.0, Dimension::ENERGY)),
    ("Wh", unit(3600.0, 1.0, Dimension::ENERGY)),
    ("mWh", unit(3600.0, 1e3, Dimension::ENERGY)),
    ("kWh", unit(3.6e6, 1.0, Dimension::ENERGY)),
    ("W", unit(1.0, 1.0, Dimension::POWER)),
    ("mW", unit(1.0, 1e3, Dimension::POWER)),
    ("kW", unit(1e3, 1.0, Dimension::POWER)),
    ("MW", unit(1e6, 1.0, Dimension::POWER)),
];

/// Case counts where it tells milli from mega.
pub fn of_energy(name: &str) -> Option<Unit> {
    let is_it = |symbol: &str| {
        if symbol.starts_with(['m', 'M']) { symbol == name } else { spelling::same(symbol, name) }
    };
    OF_ENERGY.iter().find(|(symbol, _)| is_it(symbol)).map(|&(_, unit)| unit)
}

const SPELLED_OUT: &[(&str, &str)] = &[
    ("sec", "s"),
    ("second", "s"),
    ("msec", "ms"),
    ("millisecond", "ms"),
    ("minute", "min"),
    ("hr", "h"),
    ("hour", "h"),
    ("day", "d"),
    ("byte", "B"),
];

fn listed(name: &str) -> Option<&'static (&'static str, Unit)> {
    UNITS.iter().find(|(symbol, _)| spelling::same(symbol, name))
}

pub fn is_unit(name: &str) -> bool {
    listed(name).is_some()
}

/// Case is ignored, except where it is all that tells bits from bytes.
pub fn find(name: &str) -> Result<Unit, Objection> {
    let Some(&(symbol, unit)) = listed(name) else {
        if let Some(unit) = of_energy(name) {
            return Ok(unit);
        }
        let singular = name.trim_end_matches(['s', 'S']);
        let fix = match SPELLED_OUT.iter().find(|(long, _)| spelling::same(long, singular)) {
            Some((_, symbol)) => format!("did you mean `{symbol}`?"),
            None => spelling::advice(name, UNITS.iter().map(|(symbol, _)| *symbol)),
        };
        return Err(Objection::new(format!("`{name}` is not a unit"), fix));
    };
    let fix = match (symbol.strip_suffix('B'), symbol.strip_suffix("bps")) {
        (Some(prefix), _) if name.ends_with('b') => {
            let prefix = prefix.trim_end_matches('i').replace('K', "k");
            format!("write `{symbol}` for bytes or `{prefix}bit` for bits")
        }
        (_, Some(prefix)) if name.ends_with("Bps") => {
            format!("write `{prefix}B/s` for bytes or `{symbol}` for bits")
        }
        _ => return Ok(unit),
    };
    Err(Objection::new(format!("`{name}` could mean bits or bytes"), fix))
}

/// The unit of this name with its usual spelling, unless it could mean bits or bytes.
pub fn called(name: &str) -> Option<(&'static str, Unit)> {
    listed(name).copied().filter(|_| find(name).is_ok())
}
