//! Reports 1, 5, 6 and 7: throughput, utilization, queues and storage.

use super::{SYSTEM, Table, View, in_use, title};
use crate::report::units::{Unit, count};
use crate::results::Level;

pub fn throughput(view: &View) -> Vec<Table> {
    let mut table = Table::new(&["Block", "Pin", "To"], &["Messages", "Rate", "Data rate"]);
    for (name, block) in view.blocks(|block| block.used_by.is_empty()) {
        let half_width = block.half_widths.throughput.filter(|_| block.outputs.len() <= 1);
        for (pin, output) in &block.outputs {
            let figures = flow(output.messages, output.throughput, half_width, output.bit_rate);
            table.add_named(&[&name, pin, &output.to], figures);
        }
        if block.outputs.is_empty() && block.arrived > 0 {
            let figures = flow(block.departed, block.throughput, half_width, block.bit_rate);
            table.add_named(&[&name, "", ""], figures);
        }
    }
    if view.shows_system() {
        let system = &view.results.system;
        let half_width = system.half_widths.throughput;
        let figures = flow(system.delivered, system.throughput, half_width, system.bit_rate);
        table.add_named(&[SYSTEM, "", ""], figures);
    }
    vec![table, super::classes::counts(view)]
}

fn flow(messages: u64, rate: f64, half_width: Option<f64>, bit_rate: f64) -> [String; 3] {
    [count(messages), Unit::Frequency.show_estimate(rate, half_width), Unit::BitRate.show(bit_rate)]
}

pub fn utilization(view: &View) -> Vec<Table> {
    let mut table = Table::new(&["Block", "Type"], &["Units", "In use", "Held up"]);
    let mut duty = Table::new(&["Block"], &["On duty", "In use while on duty"])
        .captioned("Shifts, pauses and failures");
    let mut shares = Table::new(&["Resource", "Activity"], &["In use"]).captioned("By activity");
    for (name, block) in
        view.blocks(|block| block.units.is_some() || block.utilization + block.blocked > 0.0)
    {
        let units = block.units.map_or("-".to_owned(), |units| Unit::Plain.show(units));
        let percent = |share| Unit::Percent.show(share);
        table.add_named(&[&name, &block.element], [units, in_use(block), percent(block.blocked)]);
        if let Some(share) = block.on_duty {
            let in_use = block.utilization_on_duty.map_or("-".to_owned(), percent);
            duty.add_named(&[&name], [percent(share), in_use]);
        }
        for (activity, &share) in &block.used_by {
            shares.add([name.clone(), title(view.results, activity), percent(share)]);
        }
    }
    vec![table, duty, shares]
}

pub fn queues(view: &View) -> Vec<Table> {
    let mut waits = Table::of_summaries(&["Block"], &["Through"]).captioned("Time in queue");
    let mut lengths = Table::of_summaries(&["Block"], &[]).captioned("Messages in queue");
    for (name, block) in view.blocks(|_| true) {
        let Some(queue) = &block.queue else { continue };
        let wait = (queue.through > 0).then_some(queue.wait);
        waits.add_summary(&[&name, &count(queue.through)], wait, Unit::Time);
        lengths.add_summary(&[&name], Some(queue.length), Unit::Plain);
        if let Some(row) = lengths.rows.last_mut() {
            row[1] = Unit::Plain.show_estimate(queue.length.mean, block.half_widths.queue_length);
        }
    }
    vec![waits, lengths]
}

pub fn storage(view: &View) -> Vec<Table> {
    let mut bits = Table::of_summaries(&["Block"], &["Capacity"]).captioned("Data stored");
    let mut shares = Table::of_summaries(&["Block"], &[]).captioned("Share of capacity");
    let mut waits = Table::of_summaries(&["Block"], &["Through"]).captioned("Time in store");
    for (name, block) in view.blocks(|_| true) {
        let Some(storage) = &block.storage else { continue };
        let capacity =
            storage.capacity.map_or("unlimited".to_owned(), |room| Unit::Size.show(room));
        bits.add_summary(&[&name, &capacity], Some(storage.bits), Unit::Size);
        if storage.fraction.is_some() {
            shares.add_summary(&[&name], storage.fraction, Unit::Percent);
        }
        let stay = (block.throughput > 0.0).then_some(block.transit);
        waits.add_summary(&[&name, &count(block.departed)], stay, Unit::Time);
    }
    vec![bits, shares, waits, levels(view), stocks(view)]
}

fn levels(view: &View) -> Table {
    let mut table = Table::of_summaries(&["Name"], &[]).captioned("Variables, stocks and signals");
    let variables = view.results.variables.iter().filter(|_| view.shows_system());
    let variables = variables.map(|(name, level)| (name.clone(), level));
    let blocks = view.blocks(|_| true).filter_map(|(name, it)| Some((name, it.level.as_ref()?)));
    for (name, level) in variables.chain(blocks) {
        table.add_summary(&[&name], Some(level.summary), Unit::of(level.kind));
    }
    table
}

fn stocks(view: &View) -> Table {
    let mut table = Table::new(&["Stock"], &["Spilt when full", "Lacking when empty"]);
    for (name, block) in view.blocks(|_| true) {
        if let Some(Level { kind, spilt: Some(spilt), unmet: Some(unmet), .. }) = block.level {
            table.add_named(&[&name], [spilt, unmet].map(|amount| Unit::of(kind).show(amount)));
        }
    }
    table
}
