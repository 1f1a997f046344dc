//! Dimensions, and the readings that a bare number allows.

use std::fmt;

/// Powers of seconds, of bits and of joules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Dimension {
    seconds: i32,
    bits: i32,
    joules: i32,
}

impl Dimension {
    pub const NUMBER: Self = Self::new(0, 0);
    pub const TIME: Self = Self::new(1, 0);
    pub const SIZE: Self = Self::new(0, 1);
    pub const DATA_RATE: Self = Self::new(-1, 1);
    pub const FREQUENCY: Self = Self::new(-1, 0);
    pub const ENERGY: Self = Self { seconds: 0, bits: 0, joules: 1 };
    pub const POWER: Self = Self { seconds: -1, bits: 0, joules: 1 };
    /// What a bare number may stand for, from the most natural.
    const NAMED: [Self; 5] =
        [Self::NUMBER, Self::TIME, Self::SIZE, Self::DATA_RATE, Self::FREQUENCY];

    const fn new(seconds: i32, bits: i32) -> Self {
        Self { seconds, bits, joules: 0 }
    }

    pub fn times(self, other: Self) -> Self {
        Self {
            seconds: self.seconds + other.seconds,
            bits: self.bits + other.bits,
            joules: self.joules + other.joules,
        }
    }

    pub fn over(self, other: Self) -> Self {
        self.times(Self { seconds: -other.seconds, bits: -other.bits, joules: -other.joules })
    }

    fn power(self, exponent: f64) -> Option<Self> {
        let scale = |power: i32| {
            let scaled = f64::from(power) * exponent;
            (scaled.fract() == 0.0 && scaled.abs() < 100.0).then_some(scaled as i32)
        };
        Some(Self {
            seconds: scale(self.seconds)?,
            bits: scale(self.bits)?,
            joules: scale(self.joules)?,
        })
    }

    /// A value of this dimension, as a user would write it.
    pub fn example(self) -> &'static str {
        match self {
            Self::TIME => "20 ms",
            Self::SIZE => "4 kB",
            Self::DATA_RATE => "2 Mbit/s",
            Self::FREQUENCY => "50 Hz",
            Self::ENERGY => "300 Wh",
            Self::POWER => "40 W",
            _ => "2",
        }
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NUMBER => out.write_str("a plain number"),
            Self::TIME => out.write_str("a time"),
            Self::SIZE => out.write_str("a size"),
            Self::DATA_RATE => out.write_str("a data rate"),
            Self::FREQUENCY => out.write_str("a frequency"),
            Self::ENERGY => out.write_str("an energy"),
            Self::POWER => out.write_str("a power"),
            Self { seconds, bits, joules: 0 } => {
                write!(out, "a quantity in bit^{bits}·s^{seconds}")
            }
            Self { seconds, bits, joules } => {
                write!(out, "a quantity in J^{joules}·bit^{bits}·s^{seconds}")
            }
        }
    }
}

/// The dimensions that a value may have.
///
/// A bare number may be seconds, bits or a rate, so `size / 9600` may be a size or a time.
#[derive(Debug, Clone, PartialEq)]
pub enum Readings {
    /// No unit is involved.
    Bare,
    /// The list is never empty, and the most natural reading comes first.
    OneOf(Vec<Dimension>),
}

/// Higher powers mean nothing here, and dropping them keeps the sets small.
const HIGHEST_POWER: i32 = 6;

impl Readings {
    pub fn exactly(dimension: Dimension) -> Self {
        Self::OneOf(vec![dimension])
    }

    /// A level has whatever unit its table or its stock gives it.
    pub fn of_a_level() -> Self {
        Self::OneOf(
            Dimension::NAMED.into_iter().chain([Dimension::ENERGY, Dimension::POWER]).collect(),
        )
    }

    fn all(&self) -> &[Dimension] {
        match self {
            Self::Bare => &Dimension::NAMED,
            Self::OneOf(dimensions) => dimensions,
        }
    }

    fn gather(dimensions: impl Iterator<Item = Dimension>) -> Option<Self> {
        let mut kept = Vec::new();
        for dimension in dimensions {
            let power =
                dimension.seconds.abs().max(dimension.bits.abs()).max(dimension.joules.abs());
            if power <= HIGHEST_POWER && !kept.contains(&dimension) {
                kept.push(dimension);
            }
        }
        (!kept.is_empty()).then_some(Self::OneOf(kept))
    }

    pub fn natural(&self) -> Dimension {
        self.all()[0]
    }

    pub fn allows(&self, dimension: Dimension) -> bool {
        *self == Self::Bare || self.all().contains(&dimension)
    }

    /// The readings of a sum or a comparison, if the two sides can agree.
    pub fn shared(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Bare, readings) | (readings, Self::Bare) => Some(readings.clone()),
            _ => Self::gather(self.all().iter().copied().filter(|&d| other.allows(d))),
        }
    }

    /// The readings of a product or a quotient.
    pub fn combined(
        &self,
        other: &Self,
        by: fn(Dimension, Dimension) -> Dimension,
    ) -> Option<Self> {
        if (self, other) == (&Self::Bare, &Self::Bare) {
            return Some(Self::Bare);
        }
        let with = |&left| other.all().iter().map(move |&right| by(left, right));
        Self::gather(self.all().iter().flat_map(with))
    }

    pub fn power(&self, exponent: f64) -> Option<Self> {
        match self {
            Self::Bare => Some(Self::Bare),
            Self::OneOf(all) => Self::gather(all.iter().filter_map(|d| d.power(exponent))),
        }
    }
}
