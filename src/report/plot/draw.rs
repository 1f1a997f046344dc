//! A plot as SVG, by the `plotters` crate. It needs no font, since the browser sets the text.

use std::error::Error;
use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Axis, Colour, INK, Mark, Plot, Symbol};
use crate::report::lettering;

/// The crate draws at whole pixels, so the drawing is larger than it is shown.
const FINENESS: f64 = 4.0;
const WIDTH: f64 = 380.0;
const TEXT: f64 = 11.5;
const TOP: f64 = 8.0;
const LEFT: f64 = 3.0;
const RIGHT: f64 = 24.0;
const BOTTOM: f64 = 40.0;

fn fine(pixels: f64) -> i32 {
    (pixels * FINENESS).round() as i32
}

fn rgb((red, green, blue): Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

fn lettering(size: f64) -> TextStyle<'static> {
    // The crate shrinks all text by this factor.
    ("sans-serif", size * FINENESS * 1.24).into_font().color(&rgb(INK))
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        first + (self.share(*value).clamp(0.0, 1.0) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let is_wanted = !hint.weight().allow_light_points();
        self.ticks.iter().map(|&(value, _)| value).filter(|_| is_wanted).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|(at, _)| at == value);
        tick.map(|(_, text)| text.clone()).unwrap_or_default()
    }
}

impl Axis {
    /// The axis without the ticks whose text would run into that of the one before.
    fn thinned(&self, length: f64, room_for: impl Fn(&str) -> f64) -> Self {
        let mut thinned = self.clone();
        let mut end = f64::MIN;
        thinned.ticks.retain(|(value, text)| {
            let middle = self.share(*value) * length;
            let half = room_for(text) / 2.0;
            let fits = middle - half >= end;
            end = if fits { middle + half } else { end };
            fits
        });
        thinned
    }
}

impl Plot {
    /// All text in it is escaped.
    pub fn svg(&self) -> String {
        let mut svg = String::new();
        self.draw(&mut svg).expect("memory takes any drawing");
        let svg = svg.replace('\n', "").replace(" opacity=\"1\"", "");
        svg.replace(" font-family=\"sans-serif\"", "")
    }

    fn left_margin(&self) -> f64 {
        let widest =
            self.y.ticks.iter().map(|(_, text)| lettering::width(text, TEXT)).fold(12.0, f64::max);
        widest + if self.y.title.is_empty() { 12.0 } else { 30.0 }
    }

    /// The size in pixels of what the axes enclose.
    pub fn field(&self) -> (f64, f64) {
        (WIDTH - LEFT - self.left_margin() - RIGHT, self.height - TOP - BOTTOM)
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn Error>> {
        let size = (fine(WIDTH) as u32, fine(self.height) as u32);
        let sheet = SVGBackend::with_string(svg, size).into_drawing_area();
        let (width, height) = self.field();
        let x = self.x.thinned(width, |text| lettering::width(text, TEXT) + 4.0);
        let y = self.y.thinned(height, |_| TEXT + 2.0);
        let mut chart = ChartBuilder::on(&sheet)
            .margin_top(fine(TOP))
            .margin_left(fine(LEFT))
            .margin_right(fine(RIGHT))
            .x_label_area_size(fine(BOTTOM))
            .y_label_area_size(fine(self.left_margin()))
            .build_cartesian_2d(x, y)?;
        let hair = |colour| rgb(colour).stroke_width(fine(0.8) as u32);
        let mut mesh = chart.configure_mesh();
        if !self.y.title.is_empty() {
            mesh.y_desc(&self.y.title);
        }
        mesh.bold_line_style(hair((0xe8, 0xeb, 0xef)))
            .axis_style(hair((0x6b, 0x76, 0x85)))
            .set_all_tick_mark_size(fine(3.5))
            .label_style(lettering(TEXT))
            .axis_desc_style(lettering(12.0))
            .x_desc(&self.x.title)
            .draw()?;
        for mark in &self.marks {
            draw_mark(chart.plotting_area(), mark)?;
        }
        Ok(sheet.present()?)
    }
}

type Field<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<Axis, Axis>>;

fn draw_mark(field: &Field, mark: &Mark) -> Result<(), Box<dyn Error>> {
    let pen = |colour: &Colour| rgb(*colour).stroke_width(fine(1.4) as u32);
    let words = |at, text: &String, offset, across, up| {
        let style = lettering(11.0).pos(Pos::new(across, up));
        field.draw(&(EmptyElement::at(at) + Text::new(text.clone(), offset, style)))
    };
    Ok(match mark {
        Mark::Line(points, colour) => field.draw(&PathElement::new(points.clone(), pen(colour))),
        Mark::Dashes(points, colour) => {
            field.draw(&DashedPathElement::new(points.clone(), fine(6.0), fine(4.0), pen(colour)))
        }
        Mark::Area(points, colour) => field.draw(&Polygon::new(points.clone(), rgb(*colour))),
        Mark::Whisker(from, to, colour) => {
            let (x, y) = if from.0 == to.0 { (fine(3.5), 0) } else { (0, fine(3.5)) };
            for end in [from, to] {
                let cap = PathElement::new([(-x, -y), (x, y)], pen(colour));
                field.draw(&(EmptyElement::at(*end) + cap))?;
            }
            field.draw(&PathElement::new([*from, *to], pen(colour)))
        }
        Mark::Label(at, text) => words(*at, text, (fine(3.0), 0), HPos::Left, VPos::Top),
        Mark::Value(at, text) => words(*at, text, (0, fine(-4.0)), HPos::Center, VPos::Bottom),
        Mark::Dot(at, symbol, colour) => {
            let fill = rgb(*colour).filled();
            let size = fine(3.2);
            let place = EmptyElement::at(*at);
            let square = |style| Rectangle::new([(-size, -size), (size, size)], style);
            let disc = |style| Circle::new((0, 0), size, style);
            match symbol {
                Symbol::Disc => field.draw(&Circle::new(*at, size, fill)),
                Symbol::Ring => field.draw(&(place + disc(WHITE.filled()) + disc(pen(colour)))),
                Symbol::Speck => field.draw(&Circle::new(*at, fine(1.8), fill)),
                Symbol::Halo => field.draw(&Circle::new(*at, fine(6.5), pen(colour))),
                Symbol::Square => field.draw(&(place + square(fill))),
                Symbol::Frame => field.draw(&(place + square(pen(colour)))),
                Symbol::Triangle => field.draw(&TriangleMarker::new(*at, fine(4.6), fill)),
                Symbol::Cross => field.draw(&Cross::new(*at, size, pen(colour))),
            }
        }
    }?)
}
