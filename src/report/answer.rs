//! The answer that opens a report: the measures, why the run stopped, the bottleneck, any loss.

use super::layout::Fact;
use super::tables::{Table, in_use, share_lost, title};
use super::units::{Unit, count, counted, moment, significant};
use super::{bundles, inputs};
use crate::results::{BlockResult, Congested, Counted, Measure, Results};
use crate::stats::Rule;

type Named<'a> = (String, &'a Measure);

/// Each measure, and below it each of its classes if it has several.
pub fn titled(results: &Results) -> Vec<Named<'_>> {
    let mut titled = Vec::new();
    for (name, measure) in &results.measures {
        titled.push((title(results, name), measure));
        let classes = measure.classes.iter().filter(|_| measure.classes.len() > 1);
        titled.extend(classes.map(|(class, measure)| (format!("  {class}"), measure)));
    }
    titled
}

/// The means and the percentiles. `again` heads the names in the second table.
pub fn tables(results: &Results, again: &str) -> [Table; 2] {
    let samples = if results.replications > 1 { "Replications" } else { "Messages" };
    let titled = titled(results);
    [
        measures(&titled, ["Transit time to", samples], Unit::Time),
        percentiles(&titled, again, Unit::Time),
    ]
}

/// Missing where there is no interval to trust.
pub fn confidence(measure: &Measure) -> Option<String> {
    let sides = if measure.rule == Rule::Classic { " one-sided" } else { "" };
    measure.trusted.then(|| format!("{}%{sides}", significant(100.0 * measure.confidence, 6)))
}

/// The `headings` are those of the names and of the sample counts.
pub fn measures(measures: &[Named], headings: [&str; 2], unit: Unit) -> Table {
    let mut table = Table::new(&headings[..1], &["Mean", "Confidence", headings[1]])
        .with(&["Precision"], false);
    for (name, measure) in measures {
        let confidence = confidence(measure).unwrap_or("-".to_owned());
        let mean = measure.of_mean().map_or("none".to_owned(), |mean| unit.show_figure(mean));
        let cells = [mean, confidence, count(measure.samples), verdict(measure, unit)];
        table.add_named(&[name], cells);
    }
    table
}

pub fn percentiles(measures: &[Named], heading: &str, unit: Unit) -> Table {
    let mut table = Table::new(&[heading], &["Median", "95th percentile", "99th percentile"]);
    for (name, measure) in measures.iter().filter(|(_, measure)| !measure.percentiles.is_empty()) {
        let shown = |key| {
            measure.percentiles.get(key).map_or("-".to_owned(), |&figure| unit.show_figure(figure))
        };
        table.add_named(&[name], ["p50", "p95", "p99"].map(shown));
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
pub fn facts(results: &Results) -> Vec<Fact> {
    let Results { stop, system, .. } = results;
    let heading = if stop.reason.is_cut() { "UNFINISHED" } else { "Stopped" };
    let mut facts = vec![(heading, ending(results))];
    if results.warmup > 0.0 {
        let time = Unit::Time.show(results.warmup);
        let fact = format!("the first {time} is in the counts, but in no rate, share or mean.");
        facts.push(("Warm-up", fact));
    }
    if let Some(time) = results.device_warmup.map(|time| Unit::Time.show(time)) {
        let fact =
            format!("the devices took {time} to settle, which their rates and means leave out.");
        facts.push((if results.warmup > 0.0 { "" } else { "Warm-up" }, fact));
    }
    if let Some(congested) = &results.congested {
        facts.push(("Congested", second_regime(results, congested)));
    }
    if let Some((name, block)) = results.busiest() {
        let of_all = in_use(block);
        let in_use = match block.utilization_on_duty.map(|share| Unit::Percent.show(share)) {
            Some(share) => format!("{share} in use while on duty, and {of_all} over all hours"),
            None => format!("{of_all} in use"),
        };
        facts.push(("Busiest", format!("{}, {in_use}.", title(results, name))));
    }
    facts.push(("Lost", losses(results)));
    let [created, delivered, lost, held] =
        [system.created, system.delivered, system.lost, system.held].map(count);
    let balance = format!("{created} created = {delivered} delivered + {lost} lost + {held} held.");
    facts.push(("Messages", balance));
    for (name, block) in results.blocks.iter().filter(|(_, block)| block.part_of.is_none()) {
        if let Some(deadlines) = deadlines(block) {
            facts.push(("Deadlines", format!("at {}, {deadlines}.", title(results, name))));
        }
    }
    for (index, name) in results.highlight.iter().enumerate() {
        facts.push((if index == 0 { "Also" } else { "" }, highlight(results, name)));
    }
    facts.extend(results.bundles.iter().flat_map(bundles::facts));
    facts.extend(inputs::facts(&results.inputs));
    facts
}

fn ending(results: &Results) -> String {
    let Results { stop, start, replications, .. } = results;
    let time = Unit::Time.show(stop.time);
    if *replications != 1 {
        let pooling = "Counts are totals; means, shares and percentiles are of all messages.";
        let runs = count(*replications);
        return format!("after {runs} replications of {time}: {}. {pooling}", stop.detail);
    }
    let date = start.map(|_| format!(", at {}", moment(stop.time, stop.time, *start)));
    format!("after {time} of simulated time{}: {}.", date.unwrap_or_default(), stop.detail)
}

fn second_regime(results: &Results, congested: &Congested) -> String {
    let mean = |(name, &mean): (&String, _)| {
        format!("{} takes {}", title(results, name), Unit::Time.show_figure(mean))
    };
    let means: Vec<_> = congested.means.iter().map(mean).collect();
    format!(
        "started with {}: {}, and {} is lost, in {} of simulated time.",
        counted(congested.backlog, "message"),
        means.join(", "),
        Unit::Percent.show(congested.loss_fraction),
        Unit::Time.show(congested.stop.time)
    )
}

fn deadlines(block: &BlockResult) -> Option<String> {
    let met = *block.counts.get(Counted::DeadlinesMet.key())?;
    let missed = *block.counts.get(Counted::DeadlinesMissed.key())?;
    let share = Unit::Percent.show(missed as f64 / met.saturating_add(missed).max(1) as f64);
    Some(format!("{} met and {} missed ({share})", count(met), count(missed)))
}

fn losses(results: &Results) -> String {
    let system = &results.system;
    let harm = |block: &BlockResult| block.lost.saturating_sub(block.harmless);
    let lossy = results.blocks.iter().filter(|(_, block)| harm(block) > 0 && block.parts == 0);
    let worst = lossy.clone().max_by_key(|(_, block)| harm(block));
    let Some((name, _)) = worst.filter(|_| system.lost > 0) else {
        return "nothing.".to_owned();
    };
    let spells = results.losses.iter().filter(|loss| &loss.block == name);
    // The spells are those of the first replication, which may have lost nothing.
    let cause = spells.max_by_key(|loss| loss.messages).map(|it| format!(", because {}", it.cause));
    let cause = cause.unwrap_or_default();
    format!(
        "{}, {}, {} of those created{}; {} at {}{cause}.",
        counted(system.lost, "message"),
        Unit::Size.show(system.lost_bits),
        share_lost(results),
        if results.has_a_warmup() { " after the warm-up" } else { "" },
        if lossy.count() == 1 { "all" } else { "most" },
        title(results, name),
    )
}

/// An activity is told by the resources that it uses, a store by its peak, and any other block by the messages that it is done with.
fn highlight(results: &Results, name: &str) -> String {
    let Some(block) = results.blocks.get(name) else { return name.to_owned() };
    let share = |(resource, used): (&String, &BlockResult)| {
        let resource = used.label.as_ref().unwrap_or(resource);
        Some(format!("{} of {resource}", Unit::Percent.show(*used.used_by.get(name)?)))
    };
    let shares: Vec<_> = results.blocks.iter().filter_map(share).collect();
    let deliveries = results.deliveries.iter().filter(|delivery| delivery.user == name);
    let taken = deliveries.map(|delivery| delivery.messages).reduce(u64::saturating_add);
    let messages = taken.filter(|_| results.warmup == 0.0).unwrap_or(block.departed);
    let mut figures = if !shares.is_empty() {
        shares.join(", ")
    } else if let Some(storage) = &block.storage {
        let share = storage.fraction.map(|share| Unit::Percent.show(share.max));
        let share = share.map(|share| format!(", {share} of its capacity")).unwrap_or_default();
        format!("at most {} stored{share}", Unit::Size.show(storage.bits.max))
    } else {
        format!("{}, at {}", count(messages), Unit::Frequency.show(block.throughput))
    };
    for (what, &number) in &block.counts {
        figures += &format!("; {} {}", count(number), what.replace('_', " "));
    }
    format!("{}: {figures}.", block.label.as_deref().unwrap_or(name))
}
