//! The answer that opens a report: the measures, why the run stopped, the bottleneck, any loss.

use super::tables::{Table, title};
use super::units::{Unit, count, moment, significant};
use crate::results::{Measure, Results};
use crate::stats::Rule;

pub fn measures(results: &Results) -> Table {
    let mut table = Table::new(&["Transit time to"], &["Mean", "Confidence", "Messages"])
        .with(&["Precision"], false);
    for (name, measure) in &results.measures {
        let sides = if measure.rule == Rule::Classic { " one-sided" } else { "" };
        let confidence = format!("{}%{sides}", significant(100.0 * measure.confidence, 6));
        let (mean, confidence) = match (measure.mean, measure.half_width) {
            (None, _) => ("none".to_owned(), "-".to_owned()),
            (Some(mean), Some(half_width)) if measure.trusted => {
                (Unit::Time.show_within(mean, half_width), confidence)
            }
            (Some(mean), _) => (format!("{} ± ?", Unit::Time.show(mean)), "-".to_owned()),
        };
        table.add([
            title(results, name),
            mean,
            confidence,
            count(measure.samples),
            verdict(measure),
        ]);
    }
    table
}

fn verdict(measure: &Measure) -> String {
    let asked = match (measure.allowed, measure.mean) {
        (Some(allowed), Some(mean)) if mean > 0.0 => {
            format!("±{}", Unit::Percent.show(allowed / mean))
        }
        (Some(allowed), _) => format!("±{}", Unit::Time.show(allowed)),
        (None, _) => {
            return if measure.converged.is_some() { "NOT MET" } else { "not asked for" }
                .to_owned();
        }
    };
    match (measure.converged, measure.trusted) {
        (Some(true), _) => format!("{asked} met"),
        (_, true) => format!("{asked} NOT MET"),
        (_, false) => format!("{asked} NOT MET: too few to judge"),
    }
}

/// Each fact with its heading.
pub fn facts(results: &Results) -> Vec<(&'static str, String)> {
    let (stop, system) = (&results.stop, &results.system);
    let date = results
        .start
        .map(|_| format!(", at {}", moment(stop.time, stop.time, results.start)))
        .unwrap_or_default();
    let mut facts = vec![(
        "Stopped",
        format!("after {} of simulated time{date}: {}.", Unit::Time.show(stop.time), stop.detail),
    )];
    if results.warmup > 0.0 {
        facts.push((
            "Warm-up",
            format!(
                "the first {} is in the counts, but in no rate or mean.",
                Unit::Time.show(results.warmup)
            ),
        ));
    }
    facts.extend(results.busiest().map(|(name, block)| {
        (
            "Busiest",
            format!("{}, {} in use.", title(results, name), Unit::Percent.show(block.utilization)),
        )
    }));
    facts.push(("Lost", losses(results)));
    let [created, delivered, lost, held] =
        [system.created, system.delivered, system.lost, system.held].map(count);
    facts.push((
        "Messages",
        format!("{created} created = {delivered} delivered + {lost} lost + {held} held."),
    ));
    for (index, name) in results.highlight.iter().enumerate() {
        facts.push((if index == 0 { "Also" } else { "" }, highlight(results, name)));
    }
    facts
}

fn losses(results: &Results) -> String {
    let system = &results.system;
    let Some((name, worst)) = results
        .blocks
        .iter()
        .filter(|(_, block)| block.lost > 0)
        .max_by_key(|(_, block)| block.lost)
    else {
        return "nothing.".to_owned();
    };
    let spells = results.losses.iter().filter(|loss| &loss.block == name);
    let cause = spells.max_by_key(|loss| loss.messages).map_or("", |loss| &loss.cause);
    format!(
        "{} message(s), {}, {} of those created; {} at {}, because {cause}.",
        count(system.lost),
        Unit::Size.show(system.lost_bits),
        Unit::Percent.show(system.lost as f64 / system.created as f64),
        if worst.lost == system.lost { "all".to_owned() } else { count(worst.lost) },
        title(results, name),
    )
}

/// An activity is told by the resources that it uses, and any other block by the messages that it is done with.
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
    let figures = match shares.is_empty() {
        true => format!("{}, at {}", count(messages), Unit::Frequency.show(block.throughput)),
        false => shares.join(", "),
    };
    format!("{}: {figures}.", block.label.as_deref().unwrap_or(name))
}
