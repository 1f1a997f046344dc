//! The pages of an experiment, of several runs, of an analysis and of exact answers.

use maud::{Markup, html};

use super::frame::{self, Page};
use super::run::{self, MOST_MEASURES};
use super::{answer, figure, model, table};
use crate::report::plot::samples::{self, Kind};
use crate::report::plot::{experiments, readings, timelines};
use crate::report::units::{Unit, counted};
use crate::report::{self, Selection};
use crate::results::runs::Runs;
use crate::results::solution::Solution;
use crate::results::{Analysis, Findings, Results};

/// So many runs of one deck are shown in full, which keeps the page small enough to open.
const MOST_RUNS: usize = 20;

pub fn solution(solution: &Solution) -> String {
    let mut page = Page::new(solution.title.as_deref().unwrap_or("By formula"), String::new());
    page.add("Answer", frame::statements(&report::solution::facts(solution)));
    page.add("Figures", table::tables(&report::solution::tables(solution)));
    page.finish()
}

pub fn findings(findings: &Findings) -> String {
    let subtitle = format!("An experiment · seed {} · dsds {}", findings.seed, findings.version);
    let mut page =
        Page::new(findings.title.as_deref().unwrap_or("Results of an experiment"), subtitle);
    page.add("Answer", frame::statements(&report::findings::statements(findings)));
    let responses = findings.kinds.keys().take(MOST_MEASURES);
    let plots = responses.flat_map(|response| experiments::plots(findings, response));
    page.add("Responses", figure::figures(&plots.collect::<Vec<_>>()));
    page.add("Figures", table::tables(&report::findings::tables(findings)));
    page.add("Reproduce", frame::recipe(findings.provenance.as_ref(), &findings.version, None));
    page.finish()
}

pub fn runs(runs: &Runs, selection: &Selection) -> String {
    let number = runs.runs.len();
    let last = runs.runs.last();
    let seed = last.map(|run| format!(" · seed {}", run.seed)).unwrap_or_default();
    let subtitle = format!("{}{seed} · dsds {}", counted(number as u64, "run"), runs.version);
    let mut page = Page::new(runs.title.as_deref().unwrap_or("Results of several runs"), subtitle);
    match runs.variables {
        Some(_) => add_script(&mut page, runs),
        None => page.add("Answer", each_run(runs, selection)),
    }
    let drawn =
        last.and_then(|last| Some((runs.diagram.as_ref().or(last.diagram.as_ref())?, last)));
    if let Some((diagram, last)) = drawn {
        let aside = html! { @if number > 1 { p.aside { "With the figures of the last run." } } };
        page.add("Diagram", html! { (aside) (model::model(diagram, last)) });
    }
    if let Some(last) = last.filter(|_| runs.variables.is_some()) {
        page.add("The last run", in_full(last, selection));
    }
    let provenance = runs.provenance.as_ref().or(last.and_then(|last| last.provenance.as_ref()));
    page.add("Reproduce", frame::recipe(provenance, &runs.version, None));
    page.finish()
}

fn add_script(page: &mut Page, runs: &Runs) {
    let printed =
        html! { @if !runs.printed.is_empty() { pre.printed { (runs.printed.join("\n")) } } };
    page.add("Answer", html! { (printed) (frame::statements(&report::runs::statements(runs))) });
    let names = report::runs::measures(runs);
    let plots: Vec<_> =
        names.iter().take(MOST_MEASURES).flat_map(|name| readings::plots(runs, name)).collect();
    let tables = table::tables(&report::runs::tables(runs));
    page.add("Run by run", html! { (figure::figures(&plots)) (tables) });
}

fn each_run(runs: &Runs, selection: &Selection) -> Markup {
    html! {
        (frame::warnings(&runs.warnings))
        (table::tables(report::gpss::comparison(runs).as_slice()))
        @for (number, results) in (1..).zip(&runs.runs).take(MOST_RUNS) {
            @if runs.runs.len() == 1 { (in_full(results, selection)) } @else {
                // A warning is not to be folded away.
                details.run open[number == 1 || !results.warnings.is_empty()] {
                    summary { "Run " (number) }
                    (in_full(results, selection))
                }
            }
        }
        @if runs.runs.len() > MOST_RUNS { p.aside { "The other runs are in the text, CSV and JSON forms." } }
    }
}

fn in_full(results: &Results, selection: &Selection) -> Markup {
    html! {
        (answer::answer(results))
        (run::time_spent(results))
        (figure::figures(&timelines::overview(results)))
        (run::transit_times(results))
        (run::reports(results, selection))
    }
}

pub fn analysis(analysis: &Analysis) -> String {
    let mut page = Page::new("Analysis of samples", String::new());
    let kind = Kind { quantity: "Value", unit: Unit::Plain, things: "samples" };
    page.add("Answer", html! {
        (frame::warnings(&analysis.warnings))
        div.cards { @for (name, measure) in &analysis.measures { (answer::card(name, measure, kind.unit, kind.things)) } }
        (frame::statements(&report::analysis::facts(analysis)))
    });
    let plots = html! {
        @for (name, measure) in analysis.measures.iter().take(MOST_MEASURES) {
            h3 { (name) }
            (figure::figures(&samples::plots(measure, Kind { quantity: name, ..kind })))
        }
    };
    page.add("Samples", plots);
    page.finish()
}
