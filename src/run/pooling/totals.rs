//! Adds one more run to the counts and the time averages of those before it.

use crate::results::{BlockResult, Results};

/// Keeps the mean of a figure over the runs, of which this many came before.
#[derive(Clone, Copy)]
struct Earlier(u64);

impl Earlier {
    fn mean(self, mean: &mut f64, new: f64) {
        *mean += (new - *mean) / (self.0 + 1) as f64;
    }
}

/// The timeline and the history of losses stay those of the first run.
pub fn merge(total: &mut Results, run: Results) {
    let earlier = Earlier(total.replications);
    total.replications += 1;
    earlier.mean(&mut total.stop.time, run.stop.time);
    total.stop.events += run.stop.events;
    for (trials, new) in total.trials.iter_mut().zip(&run.trials) {
        trials.count += new.count;
        trials.measure += new.measure;
    }
    let system = &mut total.system;
    let new = run.system;
    system.transit.pool(system.delivered, new.transit, new.delivered);
    system.created += new.created;
    system.delivered += new.delivered;
    system.lost += new.lost;
    system.held += new.held;
    system.lost_bits += new.lost_bits;
    earlier.mean(&mut system.throughput, new.throughput);
    earlier.mean(&mut system.bit_rate, new.bit_rate);
    for (measure, new) in total.measures.values_mut().zip(run.measures.into_values()) {
        measure.transit.pool(measure.messages, new.transit, new.messages);
        let share = new.messages as f64 / (measure.messages + new.messages).max(1) as f64;
        for block in new.spent.keys() {
            measure.spent.entry(block.clone()).or_default();
        }
        for (block, own) in &mut measure.spent {
            let theirs = new.spent.get(block).copied().unwrap_or_default();
            own.waiting += share * (theirs.waiting - own.waiting);
            own.service += share * (theirs.service - own.service);
        }
        measure.messages += new.messages;
        if let Some(unfinished) = new.unfinished {
            measure.unfinished.get_or_insert_default().add(unfinished);
        }
        measure.from.extend(new.from);
        measure.from.sort();
        measure.from.dedup();
    }
    for (block, new) in total.blocks.values_mut().zip(run.blocks.into_values()) {
        merge_block(block, new, earlier);
    }
    for (variable, new) in total.variables.values_mut().zip(run.variables.values()) {
        variable.average(new, earlier.0);
    }
    for new in run.deliveries {
        match total.deliveries.iter_mut().find(|known| {
            (&known.origin, &known.user, &known.class) == (&new.origin, &new.user, &new.class)
        }) {
            Some(known) => {
                known.transit.pool(known.messages, new.transit, new.messages);
                known.messages += new.messages;
            }
            None => total.deliveries.push(new),
        }
    }
}

fn merge_block(block: &mut BlockResult, new: BlockResult, earlier: Earlier) {
    block.add_counts(&new);
    earlier.mean(&mut block.throughput, new.throughput);
    earlier.mean(&mut block.bit_rate, new.bit_rate);
    block.average_levels(&new, earlier.0);
    for (output, new) in block.outputs.values_mut().zip(new.outputs.into_values()) {
        earlier.mean(&mut output.throughput, new.throughput);
        earlier.mean(&mut output.bit_rate, new.bit_rate);
    }
}
