//! Every time multiplied by one factor.

use serde_json::Value;

use crate::check::{Change, check};
use crate::deck::Deck;
use crate::diagrams::{chain, either, tied};
use crate::dice::Dice;
use crate::figures::Figures;

fn rescaled(deck: &Deck, scales: &[(&'static str, f64)]) -> Change {
    let (scale, factor) = Dice::new(deck.seed, "scale").pick(scales);
    let mut change = Change::of_all(deck);
    change.deck.scale = Some(scale);
    change.translate = Some(Box::new(move |figures| undo(figures, factor)));
    // The buckets of a histogram are fixed in seconds.
    change.ignore(&["percentiles", "p99"]);
    change
}

fn undo(figures: &mut Figures, factor: f64) {
    for (path, value) in &mut figures.0 {
        let divisor = factor.powi(power_of_time(path));
        let numbers = match value {
            Value::Array(list) => list.as_mut_slice(),
            single => std::slice::from_mut(single),
        };
        for number in numbers.iter_mut().filter(|number| number.is_f64()) {
            *number = (number.as_f64().unwrap() / divisor).into();
        }
    }
}

/// 1 for a time, -1 for a rate, and 0 for a figure that has no time in it.
fn power_of_time(path: &str) -> i32 {
    let has = |steps: &[&str]| path.split('/').any(|step| steps.contains(&step));
    if has(&["throughput", "bit_rate"]) {
        -1
    } else if has(&["variance"]) || has(&["mean_square"]) && has(&["transit", "wait"]) {
        2
    } else {
        let is_time =
            has(&["transit", "wait", "spent", "time", "times", "from", "warmup", "first", "last"]);
        i32::from(is_time || has(&["measures"]) && has(&["mean"]))
    }
}

#[test]
fn a_power_of_two_changes_only_the_unit() {
    check("times scaled by a power of two", either, |deck| {
        rescaled(deck, &[("4", 4.0), ("1024", 1024.0), ("1 / 8", 0.125)])
    });
}

/// The clock is exact to 1 ns, so these scales keep every tie.
#[test]
fn a_scale_that_gives_whole_nanoseconds_changes_only_the_unit() {
    let without_sharing = |seed| {
        let mut deck = tied(seed);
        for block in &mut deck.blocks {
            // Three messages that share a server each get a third of it, which is not exact.
            block.settings.retain(|setting| setting.value != "shared");
        }
        deck
    };
    check("whole times scaled to whole nanoseconds", without_sharing, |deck| {
        let mut change = rescaled(deck, &[("7", 7.0), ("0.1", 0.1), ("0.003", 0.003)]);
        // The edges of the timeline's slices, and of spells of loss, are not whole.
        change.ignore(&["timeline", "losses"]);
        change
    });
}

/// Rounding may part events that were tied, so only a chain can be held to this.
#[test]
fn rounding_costs_no_slot_slice_or_message() {
    check("a chain's times scaled by a fraction", chain, |deck| {
        let scales =
            [("1 / 3", 1.0 / 3.0), ("1 / 30", 1.0 / 30.0), ("1 / 7", 1.0 / 7.0), ("0.1", 0.1)];
        let mut change = rescaled(deck, &scales);
        // Rounding adds up over a busy period, and may let a message wait for a nanosecond.
        change.ignore(&["timeline", "losses", "length/min", "length/max"]);
        change.ignore_order_of_ties();
        change
    });
}
