//! The page of one run.

use maud::{Markup, html};

use super::frame::{Page, recipe};
use super::{answer, figure, model, spent, table};
use crate::report::plot::samples::{self, Kind};
use crate::report::plot::timelines;
use crate::report::tables::{self, Selection, title};
use crate::report::units::{Unit, count};
use crate::results::{Report, Results};

/// The measures that get plots.
pub const MOST_MEASURES: usize = 12;

pub fn run(results: &Results, selection: &Selection) -> String {
    let length = Unit::Time.show(results.stop.time);
    let size = match results.replications {
        1 => format!("{length} of simulated time"),
        runs => format!("{} replications of {length}", count(runs)),
    };
    let subtitle = format!("{size} · seed {} · dsds {}", results.seed, results.version);
    let mut page = Page::new(results.title.as_deref().unwrap_or("Results of a run"), subtitle);
    page.add("Answer", answer::answer(results));
    if let Some(diagram) = &results.diagram {
        page.add("Diagram", model::model(diagram, results));
    }
    page.add("Where the time goes", time_spent(results));
    page.add("Over time", figure::figures(&timelines::overview(results)));
    page.add("Transit times", transit_times(results));
    page.add("Reports", reports(results, selection));
    let caveat = "This run was cut short by the clock or by hand, so another will end elsewhere.";
    let caveat = results.stop.reason.is_cut().then_some(caveat);
    page.add("Reproduce", recipe(results.provenance.as_ref(), &results.version, caveat));
    page.finish()
}

pub fn time_spent(results: &Results) -> Markup {
    html! { @for (name, measure) in results.measures.iter().take(MOST_MEASURES) { (spent::spent(results, name, measure)) } }
}

pub fn transit_times(results: &Results) -> Markup {
    let kind = Kind { quantity: "Transit time", unit: Unit::Time, things: "messages" };
    let measures = results.measures.iter().take(MOST_MEASURES);
    let plotted = measures.map(|(name, measure)| (name, samples::plots(measure, kind)));
    html! {
        @for (name, plots) in plotted.filter(|(_, plots)| !plots.is_empty()) {
            h3 { "To " (title(results, name)) }
            @if results.replications > 1 { p.aside { "The bars are of the first replication, and the percentiles of all." } }
            (figure::figures(&plots))
        }
        @if results.measures.len() > MOST_MEASURES {
            p.aside { "Only the first " (MOST_MEASURES) " of " (results.measures.len()) " measures are plotted." }
        }
    }
}

pub fn reports(results: &Results, selection: &Selection) -> Markup {
    html! {
        @for (report, tables) in Report::all().filter_map(|report| Some((report, tables::chosen(results, report, selection)?))) {
            div.report data-report=(report.name()) {
                h3 { @if let Some(number) = report.number() { (number) ". " } (report.title()) }
                @if tables.is_empty() { p.aside { "Nothing to report." } }
                (table::tables(&tables))
            }
        }
    }
}
