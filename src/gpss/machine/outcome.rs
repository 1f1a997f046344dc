//! The results of a GPSS run: those of any run, and the entities that a GPSS user looks for.

use indexmap::IndexMap;
use itertools::Itertools;

use super::entities::{Cells, Equipment, Frequencies, Period, Queue};
use super::session::Session;
use super::state::State;
use crate::gpss::program::{Action, Command, Kind, Program};
use crate::results::checks::Checks;
use crate::results::{self, BlockResult, Reason, Results, Topic, Warning, gpss};
use crate::run;

/// A smaller loss is what GPSS V's users expect of a function modifier.
const NOTABLE_LOSS: f64 = 0.02;

impl Session<'_> {
    pub(super) fn results(&self, reason: Reason, detail: String) -> Results {
        let stop = run::stop(&self.executive, reason, detail);
        let mut results = run::figures(self.model, &self.executive.readings(), self.seed, stop);
        results.forget_sampling_errors();
        let state = &*self.shared.state.borrow();
        let program = &*self.shared.program;
        let period = Period { since: state.traffic.reset_at, now: self.now() };
        for (block, result) in state.blocks.iter().zip(results.blocks.values_mut()) {
            let statement = &program.statements[block.statement];
            result.element = statement.operation().to_lowercase();
            result.label = Some(statement.text.clone());
            add_entity(result, &statement.action, state, period);
        }
        results.timeline.blocks.clear();
        results.checks = Checks::of_run(state.has_drawn);
        results.parameters = self.parameters(state, program);
        results.warnings =
            truncations(state, program).chain(doubt(state, program)).map(Warning::from).collect();
        if reason != Reason::Terminated {
            let text = format!("The run is unfinished: {}.", results.stop.detail);
            results.warnings.insert(0, Warning::new(Topic::Unfinished, text));
        }
        results.gpss = Some(entities(state, program, period));
        results
    }

    /// What INITIAL and EQU have set, and the capacities that the deck changes.
    fn parameters(&self, state: &State, program: &Program) -> IndexMap<String, f64> {
        let mut definitions = vec![0; state.storages.len()];
        for step in &program.steps {
            if let Command::Set(Kind::Storage, slot, _) = step.command {
                definitions[slot] += 1;
            }
        }
        let is_shown = |&(kind, slot): &(Kind, usize)| {
            kind != Kind::Generator && (kind != Kind::Storage || definitions[slot] > 1)
        };
        let shown = self.settings.iter().filter(|(entity, _)| is_shown(entity));
        shown.map(|(&(kind, slot), &value)| (state.directory.key(kind, slot), value)).collect()
    }
}

/// A SEIZE, an ENTER or a QUEUE has the figures of its entity, where other models have them.
fn add_entity(result: &mut BlockResult, action: &Action, state: &State, period: Period) {
    match action {
        Action::Take(from, _) | Action::Preempt { facility: from, .. }
            if let Some(slot) = from.slot() =>
        {
            let all = if from.kind == Kind::Facility { &state.facilities } else { &state.storages };
            result.utilization = all[slot].utilization(period.now);
            result.units = Some(all[slot].capacity as f64);
        }
        Action::Queue(queue, _) if let Some(slot) = queue.slot() => {
            let Queue { contents, waits, .. } = &state.queues[slot];
            let (wait, length) = (waits.summary(), contents.summary(period));
            result.queue = Some(results::Queue { through: waits.count(), wait, length });
        }
        _ => {}
    }
}

fn truncations<'a>(state: &'a State, program: &'a Program) -> impl Iterator<Item = String> + 'a {
    state.blocks.iter().enumerate().filter_map(|(index, block)| {
        let (meant, kept) = (block.time_meant, block.time_kept);
        (kept < meant * (1.0 - NOTABLE_LOSS)).then(|| {
            format!(
                "GPSS V cuts times to whole numbers, which made those of block {} ({}) {:.0}% shorter. \
                 Choose a smaller unit of time, or keep the fractions with `--set dialect=h` or `--set dialect=world`.",
                state.directory.name(Kind::Block, index),
                program.statements[block.statement].text,
                100.0 * (1.0 - kept / meant)
            )
        })
    })
}

fn doubt(state: &State, program: &Program) -> Option<String> {
    let (block, how) = state.turns_on_dialect.filter(|_| program.is_in_doubt)?;
    Some(format!(
        "The deck is read as {}, but could be in another dialect, and that matters: in block {} ({}), {how}. \
         Say which it is with a line such as `* dialect=world`, or with `v` or `h`.",
        program.dialect.name(),
        state.directory.name(Kind::Block, block),
        program.statements[state.blocks[block].statement].text,
    ))
}

/// Numbered entities come in order, and then the named ones as the deck first has them.
fn slots(state: &State, kind: Kind) -> impl Iterator<Item = (String, usize)> {
    let all = state.directory[kind].iter().zip(0..).sorted_by_key(|&((&number, _), _)| number);
    all.map(|((_, name), slot)| (name.clone(), slot))
}

/// The figures of the entities of one kind, by their names. Those that are not defined have none.
fn named<T>(state: &State, kind: Kind, of: impl Fn(usize) -> Option<T>) -> IndexMap<String, T> {
    slots(state, kind).filter_map(|(name, slot)| Some((name, of(slot)?))).collect()
}

fn entities(state: &State, program: &Program, period: Period) -> gpss::Entities {
    let block = |slot: usize| {
        let own = &state.blocks[slot];
        let statement = program.statements[own.statement].text.clone();
        let number = slot as u64 + 1;
        Some(gpss::Block { number, statement, current: own.current, total: own.total })
    };
    let savevalues = Kind::SAVEVALUES.into_iter().flat_map(|kind| {
        slots(state, kind).map(move |(_, slot)| {
            (state.directory.key(kind, slot), state.values[kind as usize][slot])
        })
    });
    let matrix = |at: usize| {
        let Cells { shape, values } = state.matrices[at].as_ref()?;
        Some(values.chunks(shape.columns).map(<[f64]>::to_vec).collect::<Vec<_>>())
    };
    let mut matrices = named(state, Kind::Matrix, matrix);
    let is_single =
        |name: &String, rows: &mut Vec<Vec<f64>>| name.starts_with('&') && rows.len() == 1;
    let ampervariables: Vec<_> =
        matrices.extract_if(.., is_single).map(|(name, rows)| (name, rows[0][0])).collect();
    gpss::Entities {
        matrices,
        replicated: None,
        switches: named(state, Kind::Switch, |at| {
            Some(state.values[Kind::Switch as usize][at] != 0.0)
        }),
        user_chains: named(state, Kind::Chain, |at| {
            let contents = &state.user_chains[at].contents;
            Some(gpss::UserChain {
                entries: contents.entries,
                mean_time: contents.mean_time(0, period.now),
                contents: contents.summary(period),
            })
        }),
        dialect: program.dialect.name().to_owned(),
        relative_clock: period.now - period.since,
        absolute_clock: period.now,
        blocks: named(state, Kind::Block, block),
        facilities: named(state, Kind::Facility, |at| {
            Some(facility(&state.facilities[at], period))
        }),
        storages: named(state, Kind::Storage, |at| storage(&state.storages[at], period)),
        queues: named(state, Kind::Queue, |at| Some(queue(&state.queues[at], period))),
        tables: named(state, Kind::Table, |at| Some(table(state.tables[at].as_ref()?, program))),
        savevalues: savevalues.chain(ampervariables).collect(),
    }
}

fn facility(own: &Equipment, period: Period) -> gpss::Facility {
    gpss::Facility {
        utilization: own.utilization(period.now),
        entries: own.contents.entries,
        mean_time: own.contents.mean_time(0, period.now),
        holder: (own.contents.current > 0).then_some(own.holder.number),
        interrupted: own.interrupted.len() as u64,
        is_unavailable: own.is_unavailable,
    }
}

fn storage(own: &Equipment, period: Period) -> Option<gpss::Storage> {
    (own.capacity > 0).then(|| gpss::Storage {
        capacity: own.capacity,
        is_unavailable: own.is_unavailable,
        utilization: own.utilization(period.now),
        entries: own.contents.entries,
        mean_time: own.contents.mean_time(0, period.now),
        contents: own.contents.summary(period),
    })
}

fn queue(own: &Queue, period: Period) -> gpss::Queue {
    gpss::Queue {
        entries: own.contents.entries,
        zero_entries: own.zeros,
        mean_time: own.contents.mean_time(0, period.now),
        mean_time_without_zeros: own.contents.mean_time(own.zeros, period.now),
        contents: own.contents.summary(period),
    }
}

fn table(own: &Frequencies, program: &Program) -> gpss::Table {
    let definition = &program.tables[own.table];
    let bounded = &own.counts[..own.counts.len().saturating_sub(1)];
    let upper_limit = |class| definition.first + class as f64 * definition.width;
    gpss::Table {
        entries: own.all.count(),
        mean: own.all.mean(),
        sd: own.all.variance().sqrt(),
        upper_limits: (0..bounded.len()).map(upper_limit).collect(),
        frequencies: bounded.to_vec(),
        overflow: own.overflow.count(),
        overflow_mean: (own.overflow.count() > 0).then(|| own.overflow.mean()),
    }
}
