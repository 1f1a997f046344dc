//! Reports 1, 5, 6 and 7: throughput, utilization, queues and storage.

use super::{SYSTEM, Table, View, title};
use crate::report::units::{Unit, count};

pub fn throughput(view: &View) -> Vec<Table> {
    let mut table = Table::new(&["Block", "Pin", "To"], &["Messages", "Rate", "Data rate"]);
    let mut add = |words: [&str; 3], messages, rate, half_width, bit_rate| {
        let figures = [
            count(messages),
            Unit::Frequency.show_estimate(rate, half_width),
            Unit::BitRate.show(bit_rate),
        ];
        table.add(words.map(str::to_owned).into_iter().chain(figures));
    };
    for (name, block) in view.blocks(|block| block.used_by.is_empty()) {
        for (pin, output) in &block.outputs {
            add(
                [&name, pin, &output.to],
                output.messages,
                output.throughput,
                block.half_widths.throughput.filter(|_| block.outputs.len() == 1),
                output.bit_rate,
            );
        }
        if block.outputs.is_empty() && block.arrived > 0 {
            add(
                [&name, "", ""],
                block.departed,
                block.throughput,
                block.half_widths.throughput,
                block.bit_rate,
            );
        }
    }
    if view.shows_system() {
        let system = &view.results.system;
        add(
            [SYSTEM, "", ""],
            system.delivered,
            system.throughput,
            system.half_widths.throughput,
            system.bit_rate,
        );
    }
    vec![table, super::classes::counts(view)]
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
        table.add([
            name.clone(),
            block.element.clone(),
            units,
            Unit::Percent.show_estimate(block.utilization, block.half_widths.utilization),
            percent(block.blocked),
        ]);
        if let Some(share) = block.on_duty {
            duty.add([
                name.clone(),
                percent(share),
                block.utilization_on_duty.map_or("-".to_owned(), percent),
            ]);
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
        waits.add_summary(
            [name.clone(), count(queue.through)],
            (queue.through > 0).then_some(queue.wait),
            Unit::Time,
        );
        lengths.add_summary([name], Some(queue.length), Unit::Plain);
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
        bits.add_summary([name.clone(), capacity], Some(storage.bits), Unit::Size);
        if storage.fraction.is_some() {
            shares.add_summary([name.clone()], storage.fraction, Unit::Percent);
        }
        waits.add_summary(
            [name, count(block.departed)],
            (block.throughput > 0.0).then_some(block.transit),
            Unit::Time,
        );
    }
    vec![bits, shares, waits]
}
