//! Faults that no single card shows.

use super::names::Names;
use super::{Action, Command, Dialect, Kind, Program};
use crate::deck::Problems;

/// Marks the blocks from which a way leads to a TERMINATE that counts. A deck must have one.
pub fn find_ends(program: &mut Program, problems: &mut Problems) {
    let mut sources = vec![Vec::new(); program.targets.len()];
    for (block, targets) in program.targets.iter().enumerate() {
        for &target in targets {
            sources[target].push(block);
        }
    }
    let blocks_that = |test: fn(&Action) -> bool| {
        let found = program.statements.iter().filter(move |statement| test(&statement.action));
        found.map(|statement| statement.block)
    };
    let counts =
        |action: &Action| matches!(action, Action::Terminate(it) if it.constant() != Some(0.0));
    let mut pending: Vec<_> = blocks_that(counts).collect();
    let mut can_end_run = vec![false; sources.len()];
    while let Some(block) = pending.pop() {
        can_end_run[block] = true;
        pending.append(&mut sources[block]);
    }
    let mut generators = blocks_that(|action| matches!(action, Action::Generate { .. })).peekable();
    let start = program.steps.iter().find(|step| matches!(step.command, Command::Start(_)));
    if let Some(start) = start {
        if generators.peek().is_none() {
            let cause = "the deck has no GENERATE, so nothing would move";
            problems.error(&start.span, cause, "begin the blocks with one");
        } else if generators.all(|block| !can_end_run[block]) {
            let cause =
                "no transaction can reach a TERMINATE that counts, so this run would never end";
            let fix =
                "give a TERMINATE the operand 1, or add a timer: GENERATE 480 and then TERMINATE 1";
            problems.error(&start.span, cause, fix);
        }
    }
    program.can_end_run = can_end_run;
}

/// GPSS V gives names the lowest free numbers, and a deck that computes numbers may rely on that.
pub fn mixed_addressing(program: &Program, names: &Names, problems: &mut Problems) {
    let may_rely = program.dialect != Dialect::World && !names.has_names_as_values;
    let is_reported = |kind: &Kind| matches!(kind, Kind::Facility | Kind::Storage | Kind::Queue);
    for (kind, span) in names.computed.iter().filter(|(kind, _)| is_reported(kind)) {
        if let Some(name) = names.unnumbered.get(kind).filter(|_| may_rely) {
            let cause = format!("no number that this gives is the {} `{name}`", kind.noun());
            problems.warn(span, cause, format!("if one should be, say which: `{name} EQU 1`"));
        }
    }
}
