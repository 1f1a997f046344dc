//! The answer that opens a report: the measures, why the run stopped, the bottleneck, any loss.

use super::inputs;
use super::tables::{Table, title};
use super::units::{Unit, count, counted, moment, significant};
use crate::results::{Counted, Measure, Results};
use crate::stats::Rule;

type Named<'a> = (String, &'a Measure);

/// Each measure, and below it each of its classes if it has several.
pub fn titled(results: &Results) -> impl Iterator<Item = Named<'_>> {
    results.measures.iter().flat_map(|(name, measure)| {
        let classes = measure
            .classes
            .iter()
            .filter(|_| measure.classes.len() > 1)
            .map(|(class, measure)| (format!("  {class}"), measure));
        [(title(results, name), measure)].into_iter().chain(classes)
    })
}

/// The means and the percentiles. `again` heads the names in the second table.
pub fn tables(results: &Results, again: &str) -> [Table; 2] {
    let samples = if results.replications > 1 { "Replications" } else { "Messages" };
    [
        measures(titled(results), ["Transit time to", samples], Unit::Time),
        percentiles(titled(results), again, Unit::Time),
    ]
}

/// Missing where there is no interval to trust.
pub fn confidence(measure: &Measure) -> Option<String> {
    let sides = if measure.rule == Rule::Classic { " one-sided" } else { "" };
    measure.trusted.then(|| format!("{}%{sides}", significant(100.0 * measure.confidence, 6)))
}

/// The `headings` are those of the names and of the sample counts.
pub fn measures<'a>(
    measures: impl Iterator<Item = Named<'a>>,
    headings: [&str; 2],
    unit: Unit,
) -> Table {
    let mut table = Table::new(&headings[..1], &["Mean", "Confidence", headings[1]])
        .with(&["Precision"], false);
    for (name, measure) in measures {
        let confidence = confidence(measure).unwrap_or("-".to_owned());
        let mean = measure.of_mean().map_or("none".to_owned(), |mean| unit.show_figure(mean));
        table.add([name, mean, confidence, count(measure.samples), verdict(measure, unit)]);
    }
    table
}

pub fn percentiles<'a>(
    measures: impl Iterator<Item = Named<'a>>,
    heading: &str,
    unit: Unit,
) -> Table {
    let mut table = Table::new(&[heading], &["Median", "95th percentile", "99th percentile"]);
    for (name, measure) in measures.filter(|(_, measure)| !measure.percentiles.is_empty()) {
        let shown = |key| {
            measure.percentiles.get(key).map_or("-".to_owned(), |&figure| unit.show_figure(figure))
        };
        table.add([name].into_iter().chain(["p50", "p95", "p99"].map(shown)));
    }
    table
}

pub fn verdict(measure: &Measure, unit: Unit) -> String {
    let (Some(allowed), Some(target)) = (measure.allowed, measure.target()) else {
        return if measure.converged.is_some() { "NOT MET" } else { "not asked for" }.to_owned();
    };
    let amount = if target.value == 0.0 {
        unit.show(allowed)
    } else {
        Unit::Percent.show(allowed / target.value.abs())
    };
    let outcome = match (measure.converged, measure.upheld) {
        (Some(true), true) => "met",
        (Some(true), false) => "met, but IN DOUBT",
        _ => "NOT MET",
    };
    match measure.percentile.map(Measure::percentile_key) {
        Some(key) => format!("±{amount} {outcome}: {key} is {}", unit.show_figure(target)),
        None => format!("±{amount} {outcome}"),
    }
}

/// Each fact with its heading.
pub fn facts(results: &Results) -> Vec<(&'static str, String)> {
    let Results { stop, system, .. } = results;
    let date = results
        .start
        .map(|_| format!(", at {}", moment(stop.time, stop.time, results.start)))
        .unwrap_or_default();
    let time = Unit::Time.show(stop.time);
    let heading = if stop.reason.is_cut() { "UNFINISHED" } else { "Stopped" };
    let mut facts = vec![match results.replications {
        1 => (heading, format!("after {time} of simulated time{date}: {}.", stop.detail)),
        runs => (
            heading,
            format!(
                "after {} replications of {time}: {}. Counts are totals, and percentiles are means of each replication's own.",
                count(runs),
                stop.detail
            ),
        ),
    }];
    if results.warmup > 0.0 {
        facts.push((
            "Warm-up",
            format!(
                "the first {} is in the counts, but in no rate, share or mean.",
                Unit::Time.show(results.warmup)
            ),
        ));
    }
    if let Some((name, block)) = results.busiest() {
        let of_all = Unit::Percent.show_estimate(block.utilization, block.half_widths.utilization);
        let in_use = match block.utilization_on_duty {
            Some(share) => format!(
                "{} in use while on duty, and {of_all} over all hours",
                Unit::Percent.show(share)
            ),
            None => format!("{of_all} in use"),
        };
        facts.push(("Busiest", format!("{}, {in_use}.", title(results, name))));
    }
    facts.push(("Lost", losses(results)));
    let [created, delivered, lost, held] =
        [system.created, system.delivered, system.lost, system.held].map(count);
    facts.push((
        "Messages",
        format!("{created} created = {delivered} delivered + {lost} lost + {held} held."),
    ));
    for (name, block) in results.blocks.iter().filter(|(_, block)| block.part_of.is_none()) {
        if let (Some(&met), Some(&missed)) = (
            block.counts.get(Counted::DeadlinesMet.key()),
            block.counts.get(Counted::DeadlinesMissed.key()),
        ) {
            let share =
                Unit::Percent.show(missed as f64 / met.saturating_add(missed).max(1) as f64);
            facts.push((
                "Deadlines",
                format!(
                    "at {}, {} met and {} missed ({share}).",
                    title(results, name),
                    count(met),
                    count(missed)
                ),
            ));
        }
    }
    for (index, name) in results.highlight.iter().enumerate() {
        facts.push((if index == 0 { "Also" } else { "" }, highlight(results, name)));
    }
    facts.extend(inputs::facts(&results.inputs));
    facts
}

pub fn share_lost(results: &Results) -> String {
    Unit::Percent
        .show_estimate(results.system.loss_fraction, results.system.half_widths.loss_fraction)
}

fn losses(results: &Results) -> String {
    let system = &results.system;
    let Some((name, _)) = results
        .blocks
        .iter()
        .filter(|(_, block)| block.lost > 0 && block.parts == 0)
        .max_by_key(|(_, block)| block.lost)
    else {
        return "nothing.".to_owned();
    };
    let spells = results.losses.iter().filter(|loss| &loss.block == name);
    let cause = spells.max_by_key(|loss| loss.messages).map_or("", |loss| &loss.cause);
    format!(
        "{}, {}, {} of those created{}; {} at {}, because {cause}.",
        counted(system.lost, "message"),
        Unit::Size.show(system.lost_bits),
        share_lost(results),
        if results.warmup > 0.0 { " after the warm-up" } else { "" },
        if results.losses.iter().all(|loss| &loss.block == name) { "all" } else { "most" },
        title(results, name),
    )
}

/// An activity is told by the resources that it uses, a store by its peak, and any other block by the messages that it is done with.
fn highlight(results: &Results, name: &str) -> String {
    let Some(block) = results.blocks.get(name) else { return name.to_owned() };
    let share = |(resource, used): (&String, &crate::results::BlockResult)| {
        let resource = used.label.as_ref().unwrap_or(resource);
        Some(format!("{} of {resource}", Unit::Percent.show(*used.used_by.get(name)?)))
    };
    let shares: Vec<_> = results.blocks.iter().filter_map(share).collect();
    let taken = results
        .deliveries
        .iter()
        .filter(|delivery| delivery.user == name)
        .map(|delivery| delivery.messages);
    let messages = taken
        .reduce(u64::saturating_add)
        .filter(|_| results.warmup == 0.0)
        .unwrap_or(block.departed);
    let figures = if !shares.is_empty() {
        shares.join(", ")
    } else if let Some(storage) = &block.storage {
        let share = storage
            .fraction
            .map(|share| format!(", {} of its capacity", Unit::Percent.show(share.max)))
            .unwrap_or_default();
        format!("at most {} stored{share}", Unit::Size.show(storage.bits.max))
    } else {
        format!("{}, at {}", count(messages), Unit::Frequency.show(block.throughput))
    };
    let counts: String = block
        .counts
        .iter()
        .map(|(what, &number)| format!("; {} {}", count(number), what.replace('_', " ")))
        .collect();
    format!("{}: {figures}{counts}.", block.label.as_deref().unwrap_or(name))
}
