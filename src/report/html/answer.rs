//! The top of a run's page: what is wrong, and then the measures, the bottleneck and any loss.

use maud::{Markup, html};

use super::frame::{self, figures, prose};
use super::table;
use crate::report::tables::{in_use, share_lost, title};
use crate::report::units::{Unit, count};
use crate::report::{answer, gpss, verdicts};
use crate::results::checks::{Checks, Verdict};
use crate::results::{Measure, Results};

/// More measures are a table.
const MOST_CARDS: usize = 4;

pub fn answer(results: &Results) -> Markup {
    if let Some(entities) = &results.gpss {
        return html! {
            @for warning in &results.warnings { (frame::warning("Warning", &warning.text)) }
            (frame::statements(&gpss::facts(results)))
            (table::tables(&gpss::tables(entities)))
        };
    }
    let mut facts = answer::facts(results);
    let mut take =
        |heading| facts.extract_if(.., |fact| fact.0 == heading).next().map(|(_, fact)| fact);
    // The cards say the same.
    let [unfinished, lost, ..] = ["UNFINISHED", "Lost", "Busiest", "Messages"].map(&mut take);
    let things = if results.replications > 1 { "replications" } else { "messages" };
    let has_cards = results.measures.len() <= MOST_CARDS;
    let has_tables = !has_cards || answer::titled(results).len() > results.measures.len();
    html! {
        @if let Some(fact) = unfinished { (frame::warning("Unfinished", &format!("It stopped {fact}"))) }
        @for warning in &results.warnings { (frame::warning("Warning", &warning.text)) }
        (requirements(&results.checks))
        div.cards {
            @for (name, measure) in results.measures.iter().filter(|_| has_cards) {
                (card(&format!("Transit time to {}", title(results, name)), measure, Unit::Time, things))
            }
            (bottleneck(results))
            (fullest(results))
            (loss(results, &lost.unwrap_or_default()))
        }
        (frame::statements(&facts))
        @if has_tables { div.beside { (table::tables(&answer::tables(results, "Transit time to"))) } }
        (table::tables(verdicts::agreements(&results.checks).as_slice()))
        (frame::statements(&verdicts::theory_facts(&results.checks)))
    }
}

fn requirements(checks: &Checks) -> Markup {
    let class = |verdict| match verdict {
        Verdict::Met => "badge good",
        Verdict::TooClose => "badge doubt",
        Verdict::Failed => "badge bad",
    };
    html! {
        @if !checks.requirements.is_empty() {
            div.scroll {
                table.requirements {
                    thead { tr { @for heading in verdicts::HEADINGS { th scope="col" { (heading) } } } }
                    tbody {
                        @for judgement in &checks.requirements {
                            tr {
                                td { code { (judgement.requirement) } }
                                td { span class=(class(judgement.verdict)) { (verdicts::word(judgement.verdict)) } }
                                td { (prose(&verdicts::grounds(judgement))) }
                            }
                        }
                    }
                }
            }
        }
    }
}

/// `things` are what its samples come from.
pub fn card(heading: &str, measure: &Measure, unit: Unit, things: &str) -> Markup {
    let shown = |key| Some(unit.show_figure(*measure.percentiles.get(key)?));
    let percentiles = [("p50", "Median"), ("p95", "95th percentile"), ("p99", "99th percentile")];
    let verdict = answer::verdict(measure, unit);
    html! {
        div.card {
            h3 { (heading) }
            p.big { (measure.of_mean().map_or("none".to_owned(), |mean| unit.show_figure(mean))) }
            p {
                "The mean of " (count(measure.samples.saturating_sub(measure.discarded))) " " (things)
                @match answer::confidence(measure) {
                    Some(confidence) => { ", with " (confidence) " confidence." }
                    None => ". No interval can be trusted.",
                }
            }
            @match (measure.converged, measure.upheld) {
                (Some(true), true) => p.badge.good { "Precision " (verdict) },
                (Some(true), false) => p.badge.doubt { "Precision " (verdict) },
                (Some(false), _) => p.badge.bad { "Precision " (verdict) },
                (None, _) => {}
            }
            (figures(percentiles.into_iter().filter_map(|(key, name)| Some((name, shown(key)?)))))
        }
    }
}

/// The busiest block is shown with the next busiest, which would take its place.
fn bottleneck(results: &Results) -> Markup {
    let Some((name, block)) = results.busiest() else { return html! {} };
    let limited =
        results.blocks.iter().filter(|(_, block)| block.units.is_some() && block.parts == 0);
    let mut others: Vec<_> =
        limited.filter(|(other, block)| *other != name && block.utilization > 0.0).collect();
    others.sort_by(|(_, a), (_, b)| b.utilization.total_cmp(&a.utilization));
    html! {
        div.card {
            (block_heading("Busiest block", results, name))
            p { strong { (in_use(block)) } " in use." }
            (meter(block.utilization))
            (figures(others.into_iter().take(3).map(|(name, block)| (title(results, name), in_use(block)))))
        }
    }
}

/// Only a store whose capacity is limited can be the fullest.
fn fullest(results: &Results) -> Markup {
    let stores = results.blocks.iter().filter(|(_, block)| block.parts == 0);
    let stores = stores.filter_map(|(name, block)| {
        let storage = block.storage.as_ref()?;
        Some((name, storage.bits, storage.capacity?, storage.fraction?.max))
    });
    let fullest = stores.rev().max_by(|(.., one), (.., other)| one.total_cmp(other));
    html! {
        @if let Some((name, bits, capacity, share)) = fullest.filter(|&(.., share)| share > 0.0) {
            div.card {
                (block_heading("Fullest store", results, name))
                p { strong { (Unit::Percent.show(share)) } " full at its peak." }
                (meter(share))
                (figures([("Capacity", capacity), ("Peak", bits.max), ("Mean", bits.mean)].map(|(name, bits)| (name, Unit::Size.show(bits)))))
            }
        }
    }
}

fn loss(results: &Results, fact: &str) -> Markup {
    let system = &results.system;
    let [created, delivered, held] = [system.created, system.delivered, system.held].map(count);
    html! {
        div.card {
            h3 { "Lost" }
            @if system.lost == 0 {
                p.big { "Nothing" }
            } @else {
                p.big.lossy { (share_lost(results)) }
                p { (prose(fact)) }
            }
            (figures([("Messages created", created), ("Delivered", delivered), ("Held at the end", held)]))
        }
    }
}

fn block_heading(heading: &str, results: &Results, name: &str) -> Markup {
    html! { h3 { (heading) } p.big { a href="#diagram" data-reveal=(name) { (title(results, name)) } } }
}

fn meter(share: f64) -> Markup {
    html! { div.meter { span style=(format!("width:{:.1}%", 100.0 * share.clamp(0.0, 1.0))) {} } }
}
