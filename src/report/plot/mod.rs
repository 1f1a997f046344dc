//! Plots as plain marks on two axes, which `draw` turns into SVG.

mod axis;
mod draw;
pub mod experiments;
mod factors;
pub mod fits;
mod heat;
pub mod readings;
pub mod samples;
pub mod timelines;

pub use axis::Axis;

pub type Point = (f64, f64);
pub type Colour = (u8, u8, u8);

pub const BLUE: Colour = (0x1f, 0x5f, 0xa8);
pub const PALE: Colour = (0xc3, 0xd9, 0xf0);
pub const ORANGE: Colour = (0xb8, 0x52, 0x00);
pub const RED: Colour = (0xb3, 0x26, 0x1e);
pub const INK: Colour = (0x1c, 0x24, 0x30);
pub const GREY: Colour = (0xc9, 0xcd, 0xd3);

#[derive(Debug, Clone)]
pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// The marks are drawn in order, so a later one covers an earlier one.
    pub marks: Vec<Mark>,
    pub keys: Vec<Key>,
    pub note: String,
    /// The height is in pixels. Every plot has the same width, so that they stand in columns.
    pub height: f64,
}

#[derive(Debug, Clone)]
pub enum Mark {
    Line(Vec<Point>, Colour),
    Dashes(Vec<Point>, Colour),
    Area(Vec<Point>, Colour),
    Dot(Point, Symbol, Colour),
    /// A line with a cap at each end.
    Whisker(Point, Point, Colour),
    /// Begins just after its point.
    Label(Point, String),
    /// Stands just above its point.
    Value(Point, String),
}

impl Mark {
    pub fn bar((left, bottom): Point, (right, top): Point, colour: Colour) -> Self {
        Self::Area(vec![(left, bottom), (left, top), (right, top), (right, bottom)], colour)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Symbol {
    Disc,
    Square,
    Triangle,
    Ring,
    Cross,
    Frame,
    Speck,
    /// Drawn around another.
    Halo,
}

/// Series differ in both, so that they can be told apart without colour.
pub const SERIES: [(Symbol, Colour); 6] = [
    (Symbol::Disc, BLUE),
    (Symbol::Square, ORANGE),
    (Symbol::Triangle, (0x1b, 0x7a, 0x4b)),
    (Symbol::Ring, (0x6d, 0x3f, 0xb0)),
    (Symbol::Cross, RED),
    (Symbol::Frame, INK),
];

/// An entry in a plot's legend.
#[derive(Debug, Clone)]
pub struct Key {
    pub swatch: Swatch,
    pub colour: Colour,
    pub meaning: String,
}

#[derive(Debug, Clone, Copy)]
pub enum Swatch {
    Line,
    Dashes,
    Area,
    Dot(Symbol),
}

impl Plot {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        let (marks, keys, note) = Default::default();
        Self { title: title.into(), x, y, marks, keys, note, height: 230.0 }
    }

    pub fn key(&mut self, swatch: Swatch, colour: Colour, meaning: impl Into<String>) {
        self.keys.push(Key { swatch, colour, meaning: meaning.into() });
    }

    /// A dashed line from side to side.
    pub fn level(&mut self, y: f64, colour: Colour) {
        self.marks.push(Mark::Dashes(vec![(self.x.low, y), (self.x.high, y)], colour));
    }
}

/// The least and the greatest.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}
