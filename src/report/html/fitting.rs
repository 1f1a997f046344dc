//! The page of fits to measurements.

use maud::{Markup, html};

use super::frame::{self, Page};
use super::{figure, table};
use crate::report::fitting as words;
use crate::report::plot::fits;
use crate::results::fitting::{Fitted, Fitting};

/// So many groups have plots, which keeps the page small enough to open.
const MOST_PLOTTED: usize = 20;

pub fn fitting(fitting: &Fitting) -> String {
    let parts = fitting.parts();
    let opening = html! {
        @if fitting.fitted.is_none() { (frame::warnings(&fitting.warnings)) }
        @for (group, fitted, warnings) in &parts { (heading(*group)) (answer(fitted, warnings)) }
        (frame::statements(&crate::report::inputs::facts(&fitting.inputs)))
    };
    let plots = html! {
        @for (group, fitted, _) in parts.iter().take(MOST_PLOTTED) {
            (heading(*group))
            (figure::figures(&fits::plots(fitted)))
        }
        @if parts.len() > MOST_PLOTTED { p.aside { "The other groups have no plots." } }
    };
    let tables = html! {
        @for (group, fitted, _) in &parts { (heading(*group)) (table::tables(&[words::table(fitted)])) }
        p.aside { (words::legend()) }
    };
    let mut page = Page::new("Fit to measurements", String::new());
    page.add("Answer", opening);
    page.add("Plots", plots);
    page.add("Fits", tables);
    page.finish()
}

fn heading(group: Option<&str>) -> Markup {
    html! { @if let Some(group) = group { h3 { (group) } } }
}

fn answer(fitted: &Fitted, warnings: &[String]) -> Markup {
    html! {
        p { (frame::prose(&words::advice(fitted, warnings))) }
        pre.command { (fitted.recommended) }
        (frame::warnings(warnings))
        (frame::statements(&words::facts(fitted)))
    }
}
