//! Checks that need more than one block.

use crate::deck::Problems;
use crate::model::{Block, Mechanism, Role, Run};
use crate::table::Field;
use crate::text::thousands::counted;

/// Checks the diagram, and marks each block that a message can reach.
pub fn check(blocks: &mut [Block], run: &Run, problems: &mut Problems) {
    let fed = downstream(blocks, |_, block| block.mechanism().makes_messages());
    let stamped =
        downstream(blocks, |index, block| block.mechanism() == Mechanism::Thrust && fed[index]);
    for (index, block) in blocks.iter().enumerate() {
        let takes_data = block.owner.is_none()
            && block.role != Role::Bypassed
            && block.inputs.iter().any(|pin| !pin.control && !pin.optional);
        let is_wired = block.inputs.iter().any(|pin| !pin.control && !pin.wires.is_empty());
        let is_thruot = block.mechanism() == Mechanism::Thruot;
        if !fed[index] && takes_data && (is_thruot || !is_wired) {
            let cause = format!("no message can reach block `{}`", block.name);
            let fix = "name it in the `out` of a block that has messages, or remove it";
            problems.warn(&block.span, cause, fix);
        } else if is_thruot && !stamped[index] {
            let name = &block.name;
            let cause = format!(
                "no message passes a THRUST before THRUOT `{name}`, so it measures nothing"
            );
            let fix = "put a `thrust` block where the transit time should start";
            problems.warn(&block.span, cause, fix);
        }
        check_calendar(block, run, problems);
        if is_thruot {
            check_thruot(block, blocks, problems);
        }
    }
    for (index, block) in blocks.iter_mut().enumerate() {
        block.is_reached =
            if block.mechanism() == Mechanism::Thruot { stamped[index] } else { fed[index] };
    }
}

/// For each block, whether a message can get to it from one of the `starts`.
fn downstream(blocks: &[Block], starts: impl Fn(usize, &Block) -> bool) -> Vec<bool> {
    let mut reached = vec![false; blocks.len()];
    let mut pending: Vec<_> =
        (0..blocks.len()).filter(|&index| starts(index, &blocks[index])).collect();
    while let Some(index) = pending.pop() {
        if !reached[index] {
            reached[index] = true;
            pending.extend(blocks[index].successors());
        }
    }
    reached
}

fn check_thruot(block: &Block, blocks: &[Block], problems: &mut Problems) {
    if block.asks_precision() && block.number("absolute") == 0.0 && block.number("fraction") == 0.0
    {
        let fix = "set `fraction` or `absolute` above 0, or choose `rule = \"none\"`";
        problems.error(block.place("fraction"), "no run can reach an allowed error of 0", fix);
    }
    if block.quantity("percentile").is_some() && block.asks_precision() {
        if block.choice("rule") != "batched" {
            let fix = "use rule `batched` to stop on a percentile";
            problems.error(block.place("percentile"), "this rule knows only the mean", fix);
        } else if block.number("fraction") < 0.001 && block.number("absolute") == 0.0 {
            let cause = "percentiles are not kept this finely";
            problems.error(block.place("fraction"), cause, "ask for 0.1% or more");
        }
    }
    let name = &block.name;
    let senders = block.wires_into("satisfied").iter().map(|wire| &blocks[wire.block]);
    for sender in senders.clone().filter(|sender| sender.mechanism() != Mechanism::Thruot) {
        let cause = format!("only a THRUOT can be wired to input `satisfied` of `{name}`");
        problems.error(&sender.span, cause, "to stop at a set time, give the run a `duration`");
    }
    let wired = senders.count();
    let stop_count = block.number("stop_count");
    let wire_all =
        format!("wire the second output of each THRUOT, this one too, to `{name}.satisfied`");
    if wired > 0 && stop_count > wired as f64 {
        let wired = counted(wired as u64, "THRUOT");
        let cause = format!("`stop_count` is {stop_count}, but only {wired} can report here");
        problems.error(block.place("stop_count"), cause, wire_all);
    } else if wired == 0 && stop_count > 1.0 {
        let cause = "`stop_count` has no effect, since nothing is wired to input 2";
        problems.warn(block.place("stop_count"), cause, wire_all);
    }
}

fn check_calendar(block: &Block, run: &Run, problems: &mut Problems) {
    for name in ["windows", "trace"] {
        let Some(table) = block.table(name) else { continue };
        let repeat = block.number("repeat");
        let span = table.times.last().map_or(0.0, |last| last - table.times[0]);
        if repeat > 0.0 && repeat <= span {
            let cause = format!(
                "the windows start over {span} s, so they cannot come again after {repeat} s"
            );
            problems.error(block.place("repeat"), cause, "make `repeat` longer than the table");
        }
        let ends = table.field(Field::End).unwrap_or(&table.times);
        let is_in_run =
            |(&start, &end): (&f64, &f64)| start <= run.duration && (end >= 0.0 || repeat > 0.0);
        if !table.times.iter().zip(ends).any(is_in_run) {
            let fix = "check its dates against the run's `start` and `duration`";
            problems.warn(block.place(name), "no row of this table falls within the run", fix);
        }
    }
    let is_by_calendar = block.is_set("offset")
        && !block.is_set("windows")
        && (block.is_set("days") || block.is_set("holidays"));
    let start = run.start.unwrap_or_default().time();
    if is_by_calendar && start != jiff::civil::Time::midnight() {
        let cause =
            format!("`offset` counts from the start of the run at {start}, and not from midnight");
        let fix =
            "for shifts by the clock, start the run at midnight or use a `personnel_scheduler`";
        problems.warn(block.place("offset"), cause, fix);
    }
}
