//! The box in which an optimum is sought. A place in it has a share from 0 to 1 for each factor.

use indexmap::IndexSet;

use super::factors::{Factor, Point, Refusal, number, refuse};
use super::two_level;

pub type Place = Vec<f64>;

const MOST_FACTORS: usize = 30;

pub struct Axis {
    /// Both bounds are in the unit in which the upper one is written.
    low: f64,
    high: f64,
    unit: String,
    /// The size of that unit, in base units.
    scale: f64,
    pub is_whole: bool,
}

impl Axis {
    fn of(factor: &Factor) -> Option<Self> {
        let (low, high) = (number(&factor.levels[0])?, number(&factor.levels[1])?);
        let unit =
            factor.levels[1].trim_start_matches(|c: char| c.is_ascii_digit() || ".-+".contains(c));
        let is_unit =
            unit.trim_start().starts_with(|c: char| c.is_alphabetic() || "%/".contains(c))
                && !unit.contains(|c: char| c.is_ascii_digit());
        let unit = if is_unit { unit } else { "" };
        let scale = number(&format!("1{unit}"))?;
        let [low, high] = [low, high].map(|value| (value / scale * 1e12).round() / 1e12);
        let [low, high] = if factor.is_whole { [low.ceil(), high.floor()] } else { [low, high] };
        let unit = unit.to_owned();
        (low < high).then_some(Self { low, high, unit, scale, is_whole: factor.is_whole })
    }

    /// The level at a share, rounded to a thousandth of the range or finer so that it has few digits.
    fn value(&self, share: f64) -> f64 {
        let places =
            if self.is_whole { 0 } else { 3 - (self.high - self.low).log10().floor() as i32 };
        let exact = self.low + share * (self.high - self.low);
        let rounded = match places {
            0.. => (exact * 10f64.powi(places)).round() / 10f64.powi(places),
            _ => (exact / 10f64.powi(-places)).round() * 10f64.powi(-places),
        };
        rounded.clamp(self.low, self.high) + 0.0
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// The nearest share that can be run.
    pub fn snap(&self, share: f64) -> f64 {
        self.share(self.value(share))
    }

    fn step_in_units(&self) -> f64 {
        if self.is_whole { 1.0 } else { (self.high - self.low) / 20.0 }
    }

    /// The way to a neighbour, as a share.
    pub fn step(&self) -> f64 {
        self.step_in_units() / (self.high - self.low)
    }

    pub fn step_as_written(&self) -> String {
        format!("{}{}", self.step_in_units() as f32, self.unit)
    }

    /// A reach of about `share`, which is never less than the way to the next whole number.
    pub fn reach(&self, share: f64) -> f64 {
        if self.is_whole { share.max(1.0 / (self.high - self.low)) } else { share }
    }
}

pub struct Space {
    pub axes: Vec<Axis>,
}

impl Space {
    pub fn of(factors: &[Factor]) -> Result<Self, Refusal> {
        if factors.len() > MOST_FACTORS {
            let fix = "find those that matter with a `plackett_burman` design first";
            return refuse(None, format!("at most {MOST_FACTORS} factors can be optimised"), fix);
        }
        let mut axes = Vec::new();
        for (index, factor) in factors.iter().enumerate() {
            let Some(axis) = Axis::of(factor) else {
                let fix = "give `[low, high]` as numbers, with low below high; `compare` chooses among others";
                return refuse(Some(index), "these are no bounds for a search", fix);
            };
            axes.push(axis);
        }
        Ok(Self { axes })
    }

    pub fn levels(&self, place: &[f64]) -> Point {
        let level = |(axis, &share): (&Axis, _)| format!("{}{}", axis.value(share), axis.unit);
        self.axes.iter().zip(place).map(level).collect()
    }

    pub fn place(&self, levels: &Point) -> Place {
        let share = |(axis, level): (&Axis, &String)| {
            axis.share(number(level).unwrap_or_default() / axis.scale)
        };
        self.axes.iter().zip(levels).map(share).collect()
    }

    /// The corners of a Plackett-Burman design and of its mirror image, so that no interaction of
    /// two factors passes for the effect of a third.
    pub fn corners(&self) -> Vec<Place> {
        let rows = two_level::plackett_burman(self.axes.len()).unwrap_or_default();
        let mirrored = rows.iter().map(|row| row.iter().map(|is_high| !is_high).collect());
        let rows: IndexSet<Vec<_>> = rows.iter().cloned().chain(mirrored).collect();
        rows.into_iter().map(|row| row.into_iter().map(f64::from).collect()).collect()
    }

    pub fn centre(&self) -> Place {
        self.axes.iter().map(|axis| axis.snap(0.5)).collect()
    }

    /// The screening design. Its last point is off the round numbers, so that a factor which must
    /// be whole is found out before anything runs.
    pub fn first_points(&self) -> Vec<Point> {
        let centre = self.centre();
        let mut places = vec![centre.clone()];
        places.extend(self.corners());
        places.extend((0..self.axes.len()).flat_map(|factor| ends(&centre, factor)));
        places.push(vec![0.382; self.axes.len()]);
        let points: IndexSet<_> = places.iter().map(|place| self.levels(place)).collect();
        points.into_iter().collect()
    }
}

pub fn moved(place: &[f64], factor: usize, share: f64) -> Place {
    let mut place = place.to_vec();
    place[factor] = share.clamp(0.0, 1.0);
    place
}

/// `place` with one factor moved to each of its bounds.
pub fn ends(place: &[f64], factor: usize) -> [Place; 2] {
    [0.0, 1.0].map(|share| moved(place, factor, share))
}
