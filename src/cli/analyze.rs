//! `dsds analyze`.

use std::path::{Path, PathBuf};

use super::output::{OutputArguments, warn};
use super::status::{Fault, Outcome, Status};
use super::table::{self, TableArguments};
use super::{input, values};
use crate::report;
use crate::results::{Analysis, FORMAT, Measure};
use crate::stats::{Goal, Meter, Quantile, Rule};
use crate::table::{Error, Options, Samples};

#[derive(clap::Args)]
pub struct Arguments {
    /// A table of samples in the order that they were taken, or - for standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// A column's name, or its number from 1; may be repeated [default: a load test's durations, or the only one of numbers]
    #[arg(long, value_name = "NAME")]
    column: Vec<String>,
    #[arg(long, ignore_case = true, default_value = "batched")]
    rule: Rule,
    /// Allowed error, as a fraction of the mean or percentile
    #[arg(long, default_value = "0.1", value_parser = values::of_thruot("fraction"))]
    fraction: f64,
    /// Allowed error in the column's own unit; it adds to --fraction
    #[arg(long, default_value = "0", value_parser = values::of_thruot("absolute"))]
    absolute: f64,
    #[arg(long, default_value = "0.95", value_parser = values::of_thruot("confidence"))]
    confidence: f64,
    /// Ask the precision of this percentile, such as 0.99, and not of the mean
    #[arg(long, value_parser = values::of_thruot("percentile"))]
    percentile: Option<f64>,
    /// Samples needed whatever the rule says
    #[arg(long, default_value = "25", value_parser = values::of_thruot("minimum"))]
    minimum: f64,
    /// Samples between the looks that JSON lists
    #[arg(long, default_value = "1", value_parser = values::of_thruot("increment"))]
    increment: f64,
    /// For rule classic
    #[arg(long, ignore_case = true, default_value = "student")]
    quantile: Quantile,
    #[command(flatten)]
    table: TableArguments,
    #[command(flatten)]
    output: OutputArguments,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let goal = Goal {
        rule: arguments.rule,
        fraction: arguments.fraction,
        absolute: arguments.absolute,
        confidence: arguments.confidence,
        percentile: arguments.percentile,
        quantile: arguments.quantile,
        minimum: arguments.minimum as u64,
        increment: arguments.increment as u64,
    };
    if goal.percentile.is_some() && matches!(goal.rule, Rule::Classic | Rule::Sts) {
        let fix = "use `--rule batched` with `--percentile`";
        return Err(Fault::bad_input("this rule knows only the mean", fix));
    }
    let source = input::open(&arguments.file)?;
    let destination = arguments.output.prepare()?;
    let options = Options { is_streamed: true, ..arguments.table.options() };
    let wanted: Vec<_> = arguments.column.iter().map(String::as_str).collect();
    let analysis = Samples::open(source, &options, &wanted)
        .and_then(|samples| analyze(samples, &arguments.file, goal))
        .map_err(|error| table::refusal(&arguments.file, &error))?;
    destination.write(&report::render_analysis(&analysis, arguments.output.format()))?;
    warn(&analysis.warnings);
    let is_met = analysis.measures.values().all(|measure| measure.converged != Some(false));
    Ok(if is_met { Status::Done } else { Status::Imprecise })
}

/// The rows of one value of `--by`, or else all the rows.
struct Group {
    /// Each column has a meter of its own.
    meters: Vec<Meter>,
    rows: u64,
    next_look: u64,
}

fn analyze(mut samples: Samples, file: &Path, goal: Goal) -> Result<Analysis, Error> {
    let mut groups = Vec::new();
    while let Some(place) = samples.advance()? {
        if place == groups.len() {
            let meters = samples.columns.iter().map(|_| Meter::for_a_record(goal)).collect();
            groups.push(Group { meters, rows: 0, next_look: goal.minimum });
        }
        let group = &mut groups[place];
        group.rows += 1;
        for (column, meter) in samples.columns.iter().zip(&mut group.meters) {
            if let Some(value) = column.value {
                meter.record(value);
            }
        }
        // The answer covers the whole file, so these looks are only for the record.
        if group.rows == group.next_look {
            for meter in &mut group.meters {
                meter.note_a_look();
            }
            group.next_look += goal.increment.max(group.rows / 10).max(1);
        }
    }
    let mut analysis = Analysis {
        format: FORMAT,
        inputs: table::inputs(file, samples.account()),
        measures: Default::default(),
        warnings: table::warnings(&samples.sheet.warnings),
    };
    for (place, group) in groups.iter().enumerate() {
        for (column, meter) in samples.columns.iter().zip(&group.meters) {
            let name = match samples.groups.names.get_index(place) {
                None => column.name.clone(),
                Some(group) if samples.columns.len() == 1 => group.clone(),
                Some(group) => format!("{group}: {}", column.name),
            };
            let measure = Measure::of(meter, &[], true);
            if measure.samples > 0 {
                analysis.warnings.extend(measure.warning(&name, "Gather more, or ask for less."));
                analysis.measures.insert(name, measure);
            }
        }
    }
    Ok(analysis)
}
