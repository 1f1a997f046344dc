//! Plots with their titles and legends.

use maud::{Markup, PreEscaped, html};

use crate::report::plot::{Key, Plot, Swatch, Symbol};

pub fn figures(plots: &[Plot]) -> Markup {
    html! {
        @if !plots.is_empty() {
            div.plots {
                @for plot in plots {
                    figure {
                        h4 { (plot.title) }
                        div.plot role="img" aria-label=(plot.title) { (PreEscaped(plot.svg())) }
                        figcaption { @for entry in &plot.keys { (key(entry)) " " } div { (plot.note.replace(" ± ", "\u{a0}±\u{a0}")) } }
                    }
                }
            }
        }
    }
}

fn key(key: &Key) -> Markup {
    let (red, green, blue) = key.colour;
    let (path, class) = match key.swatch {
        Swatch::Line => ("M0 8H16", "hollow"),
        Swatch::Dashes => ("M0 8h6m4 0h6", "hollow"),
        Swatch::Area => ("M1 2H15V14H1z", "area"),
        Swatch::Dot(Symbol::Disc | Symbol::Speck) => ("M4 8a4 4 0 1 0 8 0a4 4 0 1 0 -8 0", "solid"),
        Swatch::Dot(Symbol::Ring) => ("M4.5 8a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0", "hollow"),
        Swatch::Dot(Symbol::Halo) => ("M2 8a6 6 0 1 0 12 0a6 6 0 1 0 -12 0", "hollow"),
        Swatch::Dot(Symbol::Square) => ("M4 4h8v8H4z", "solid"),
        Swatch::Dot(Symbol::Frame) => ("M4 4h8v8H4z", "hollow"),
        Swatch::Dot(Symbol::Triangle) => ("M8 3l5 9H3z", "solid"),
        Swatch::Dot(Symbol::Cross) => ("M4 4l8 8m0 -8l-8 8", "hollow"),
    };
    html! {
        span.key {
            svg viewBox="0 0 16 16" color=(format!("#{red:02x}{green:02x}{blue:02x}")) { path class=(class) d=(path) {} }
            (key.meaning)
        }
    }
}
