//! `--trace` and `--draws`: a run that can be checked by hand.

mod draws;

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::output::{Destination, warn};
use super::status::Fault;
use super::{control, values};
use crate::engine::{Filter, Happening, Listed, Seed, Watch, ticks};
use crate::model::Model;
use crate::report::trace::Lines;
use crate::report::units::count;
use crate::results::Results;
use crate::run::{Job, Simulation, SingleRun};
use crate::text::spelling::same;

#[derive(clap::Args)]
#[command(next_help_heading = "Checking by hand")]
pub struct TraceArguments {
    /// Write what happens to each message: as CSV if the name ends in .csv, and else as text
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Trace only these blocks, and the blocks within them
    #[arg(long, value_name = "NAME", value_delimiter = ',', requires = "trace")]
    trace_block: Vec<String>,
    /// Trace only these messages, such as 3,10-20
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = numbers, requires = "trace")]
    trace_message: Vec<RangeInclusive<u64>>,
    /// Trace from this simulated time
    #[arg(long, value_name = "TIME", value_parser = values::simulated_time, requires = "trace")]
    trace_from: Option<f64>,
    /// Trace up to this simulated time
    #[arg(long, value_name = "TIME", value_parser = values::simulated_time, requires = "trace")]
    trace_until: Option<f64>,
    /// End the trace after this many lines [default: 100000]
    #[arg(long, value_name = "N", requires = "trace", value_parser = clap::value_parser!(u64).range(1..=2_000_000))]
    trace_lines: Option<u64>,
    /// Give a block its uniform numbers or coin tosses, such as coin=H,T,T or disc.time=numbers.txt
    #[arg(long, value_name = "BLOCK=LIST")]
    draws: Vec<String>,
}

fn numbers(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("messages count from 1; give a number, or a range such as 10-20".to_owned()),
    }
}

/// Which blocks are the one called `name`, or are within it.
pub fn blocks_called(name: &str, model: &Model) -> Result<Vec<bool>, Fault> {
    let is_called = |block: &crate::model::Block| {
        let mut owners =
            std::iter::successors(Some(block), |block| Some(&model.blocks[block.owner?]));
        owners.any(|block| block.array.iter().chain([&block.name]).any(|own| same(own, name)))
    };
    let found: Vec<_> = model.blocks.iter().map(is_called).collect();
    let known = model.blocks.iter().map(|block| block.name.as_str());
    if found.contains(&true) { Ok(found) } else { Err(Fault::unknown("block", name, known)) }
}

impl TraceArguments {
    /// The options that change a run's figures.
    pub fn words(&self) -> impl Iterator<Item = String> {
        self.draws.iter().flat_map(|list| ["--draws".to_owned(), list.clone()])
    }

    /// There is no tracer where nothing is asked for.
    pub fn prepare(&self, model: &Model, is_replicated: bool) -> Result<Option<Tracer>, Fault> {
        if self.trace.is_none() && self.draws.is_empty() {
            return Ok(None);
        } else if is_replicated {
            let cause = "a trace or a list of draws belongs to one run";
            return Err(Fault::bad_input(cause, "leave out `--replications`"));
        }
        let listed = self.draws.iter().map(|given| draws::read(given, model));
        // Every stream of the command refers to these.
        let listed = listed.collect::<Result<Vec<_>, _>>()?.leak();
        let mut tracer = Tracer { listed, file: None, happenings: Vec::new() };
        if let Some(path) = &self.trace {
            let is_csv = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("csv"));
            let destination = Destination::prepare(Some(path))?;
            tracer.file = Some(TraceFile { destination, filter: self.filter(model)?, is_csv });
        }
        Ok(Some(tracer))
    }

    fn filter(&self, model: &Model) -> Result<Filter, Fault> {
        let mut blocks = vec![self.trace_block.is_empty(); model.blocks.len()];
        for name in &self.trace_block {
            for (is_traced, is_called) in blocks.iter_mut().zip(blocks_called(name, model)?) {
                *is_traced |= is_called;
            }
        }
        let times =
            self.trace_from.map_or(0.0, ticks)..=self.trace_until.map_or(f64::INFINITY, ticks);
        if times.is_empty() {
            let cause = "the trace would end before it begins";
            return Err(Fault::bad_input(cause, "make `--trace-until` later than `--trace-from`"));
        }
        let messages = self.trace_message.clone();
        let most = self.trace_lines.unwrap_or(100_000);
        Ok(Filter { blocks, messages, times, most })
    }
}

struct TraceFile {
    destination: Destination,
    filter: Filter,
    is_csv: bool,
}

pub struct Tracer {
    listed: &'static [Listed],
    file: Option<TraceFile>,
    happenings: Vec<Happening>,
}

impl Tracer {
    pub fn seed(&self, seed: Seed) -> Seed {
        Seed { listed: self.listed, ..seed }
    }

    pub fn watch(&self) -> Watch {
        Watch { trace: self.file.as_ref().map(|file| file.filter.clone()), ..Watch::default() }
    }

    /// Adds what has happened in a simulation that has [`Self::watch`].
    pub fn keep(&mut self, happenings: Vec<Happening>) {
        let room = self.file.as_ref().map_or(0, |file| file.filter.most as usize + 1);
        self.happenings.extend(happenings.into_iter().take(room - self.happenings.len()));
    }

    /// The trace is written even if the run fails, since that is when it is most wanted.
    pub fn run(
        mut self,
        job: &Job,
        seed: u64,
        limit: Option<Duration>,
        is_interactive: bool,
    ) -> Result<Results, Fault> {
        let model = &job.model;
        let simulation = Simulation::watched(model, self.seed(Seed::new(seed, 0)), self.watch());
        let mut run = SingleRun::of(simulation).deciding(&job.requirements);
        self.check_claims()?;
        let results = control::drive(&mut run, limit, is_interactive);
        self.keep(run.simulation.take_happenings());
        let warnings = self.finish(model)?;
        let mut results = results?;
        results.warnings.extend(warnings.into_iter().map(Into::into));
        Ok(results)
    }

    /// Whether each list has been taken up by a simulation that has [`Self::seed`].
    pub fn check_claims(&self) -> Result<(), Fault> {
        let Some(idle) = self.listed.iter().find(|listed| !listed.is_claimed.load(Relaxed)) else {
            return Ok(());
        };
        let cause = format!("`{}` draws no random numbers, or has a list already", idle.name());
        Err(Fault::bad_input(cause, "name a block that has a distribution or a probability, once"))
    }

    /// Writes the trace, and gives what a reader of the results must know.
    pub fn finish(mut self, model: &Model) -> Result<Vec<String>, Fault> {
        if let Some(TraceFile { destination, filter, is_csv }) = &self.file {
            let is_cut = self.happenings.len() as u64 > filter.most;
            self.happenings.truncate(filter.most as usize);
            let lines = Lines::new(model);
            let write = if *is_csv { Lines::csv } else { Lines::table };
            destination.write(&write(&lines, &self.happenings))?;
            if is_cut {
                let advice =
                    "Narrow it with the other `--trace-` options, or raise `--trace-lines`.";
                warn([format!("The trace ends after {} lines. {advice}", count(filter.most))]);
            }
        }
        let warning = |listed: &Listed| {
            let taken = count(listed.taken.load(Relaxed) as u64);
            let all = count(listed.numbers.len() as u64);
            let caution = "They are not random, so no interval speaks for other runs.";
            format!("`{}` took {taken} of its {all} listed draws. {caution}", listed.name())
        };
        Ok(self.listed.iter().map(warning).collect())
    }
}
