//! Settles whether a generator goes by its `interval` or by its `rate`.

use crate::deck::{Problem, Problems};
use crate::expr::{Family, Scalar};
use crate::model::{Block, Mechanism, Setting};

/// Leaves a generator with an `interval` unless its arrivals must follow the time.
///
/// A fixed rate becomes exponential intervals, so that nothing after this needs a rule for it.
pub fn settle(block: &mut Block, problems: &mut Problems) {
    let Some((rate, _)) = block.arrival_rate() else { return };
    if let Some(other) = ["interval", "trace"].into_iter().find(|name| block.is_given(name)) {
        let cause = format!("`rate` and `{other}` both say when the messages come");
        return problems.error(block.place("rate"), cause, "remove one of them");
    }
    if !rate.formula.can_be_followed() {
        let cause =
            "`rate` may follow `now` and the state, but cannot be random or depend on the message";
        let fix =
            "its arrivals are random already; for random bursts, add `factors` and `durations`";
        return problems.error(block.place("rate"), cause, fix);
    }
    // With an interval, a size or a class would be worked out at the arrival before.
    let follows_the_time = block.varying().iter().any(|(_, it, _)| it.formula.reads_now());
    let fixed = rate.constant().filter(|&rate| rate == 0.0 || !follows_the_time);
    match fixed.map(|rate| Family::Exponential.with([1.0 / rate, 0.0, 0.0])) {
        None => block.set("interval", Setting::Unset),
        Some(Ok(gaps)) => block.set("interval", Setting::Quantity(Scalar::drawn(gaps))),
        Some(Err(_)) => block.set("count", Setting::Quantity(Scalar::number(0.0))),
    }
}

/// A warning for each generator whose `interval` reads `now`.
pub fn warnings(blocks: &[Block]) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for block in blocks.iter().filter(|block| block.mechanism() == Mechanism::Source) {
        let interval = block.quantity("interval").filter(|_| !block.is_set("trace"));
        if interval.is_some_and(|(interval, _)| interval.formula.reads_now()) {
            let cause = format!(
                "the `interval` of `{}` reads `now` only as each interval begins, so a long one can jump over whole days",
                block.array.as_ref().unwrap_or(&block.name)
            );
            let fix = "for random arrivals that follow the time, give a `rate` in its place, as in `rate = \"now % 24 h < 8 h ? 0 : 6 /h\"`";
            warnings.push(Problem::at(block.place("interval"), cause, fix).into_warning());
        }
    }
    warnings.dedup();
    warnings
}
