//! `dsds analyze`.

use std::path::{Path, PathBuf};

use super::output::{OutputArguments, note};
use super::status::{Fault, Outcome, Status};
use super::{input, values};
use crate::report;
use crate::results::{Analysis, FORMAT, Measure};
use crate::sheet::{self, Decimal, Hints, Sheet};
use crate::stats::{Goal, Meter, Quantile, Rule};
use crate::thousands::counted;

#[derive(clap::Args)]
pub struct Arguments {
    /// A table of samples in the order that they were taken, or - for standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// A column's name, or its number from 1; may be repeated [default: the only one of numbers]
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
    /// One character, or `tab` [default: found from the file]
    #[arg(long, value_parser = values::delimiter)]
    delimiter: Option<u8>,
    /// The decimal mark [default: found from the file]
    #[arg(long, ignore_case = true)]
    decimal: Option<Decimal>,
    #[command(flatten)]
    output: OutputArguments,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let Arguments {
        rule,
        fraction,
        absolute,
        confidence,
        percentile,
        quantile,
        minimum,
        increment,
        ..
    } = *arguments;
    let goal = Goal {
        rule,
        fraction,
        absolute,
        confidence,
        percentile,
        quantile,
        minimum: minimum as u64,
        increment: increment as u64,
    };
    if percentile.is_some() && matches!(rule, Rule::Classic | Rule::Sts) {
        return Err(Fault::bad_input(
            "this rule knows only the mean",
            "use `--rule batched` with `--percentile`",
        ));
    }
    let destination = arguments.output.prepare(&arguments.file)?;
    let source = input::open(&arguments.file)?;
    let file = if arguments.file == Path::new("-") {
        "standard input".to_owned()
    } else {
        arguments.file.display().to_string()
    };
    let analysis =
        Sheet::open(source, Hints { delimiter: arguments.delimiter, decimal: arguments.decimal })
            .and_then(|mut sheet| analyze(&mut sheet, &arguments.column, goal))
            .map_err(|error| Fault::bad_input(format!("{file}: {error}"), error.fix))?;
    destination.write(&report::render_analysis(&analysis, arguments.output.format()))?;
    analysis.warnings.iter().for_each(|warning| note("warning: ", warning));
    let is_met = analysis.measures.values().all(|measure| measure.converged != Some(false));
    Ok(if is_met { Status::Done } else { Status::Imprecise })
}

fn analyze(sheet: &mut Sheet, wanted: &[String], goal: Goal) -> Result<Analysis, sheet::Error> {
    let mut meters: Vec<_> =
        columns(sheet, wanted)?.into_iter().map(|column| (column, Meter::new(goal))).collect();
    let (mut rows, mut next_look) = (0, goal.minimum);
    while sheet.next_row()? {
        rows += 1;
        if sheet.is_a_total() {
            return Err(sheet
                .at_row(sheet::Error::new("this row is a total, and not a sample", "remove it")));
        }
        for (column, meter) in &mut meters {
            sheet.number(*column)?.into_iter().for_each(|value| meter.record(value));
        }
        // The answer covers the whole file, so these looks are only for the record.
        if rows == next_look {
            meters.iter_mut().for_each(|(_, meter)| meter.note_a_look());
            next_look += goal.increment.max(rows / 10).max(1);
        }
    }
    let mut analysis =
        Analysis { format: FORMAT, measures: Default::default(), warnings: Vec::new() };
    for (column, meter) in meters {
        let (name, measure) = (sheet.name(column), Measure::of(&meter, &[], true));
        match rows - measure.samples {
            0 => {}
            empty if empty == rows => {
                return Err(sheet::Error::new(
                    format!("column `{name}` is empty"),
                    "choose another",
                ));
            }
            empty => analysis.warnings.push(format!(
                "Column `{name}` is empty in {}, which the figures leave out.",
                counted(empty, "row")
            )),
        }
        analysis.warnings.extend(measure.warning(name, "Gather more, or ask for less."));
        analysis.measures.insert(name.to_owned(), measure);
    }
    Ok(analysis)
}

fn columns(sheet: &Sheet, wanted: &[String]) -> Result<Vec<usize>, sheet::Error> {
    match (wanted, &sheet.numeric_columns()[..]) {
        ([_, ..], _) => wanted.iter().map(|name| sheet.column(name)).collect(),
        ([], [only]) => Ok(vec![*only]),
        ([], []) => Err(sheet::Error::new(
            "no column holds plain numbers",
            "remove any units from the cells, or name the column with `--column`",
        )),
        ([], several) => {
            let names: Vec<_> = several.iter().map(|&column| sheet.name(column)).collect();
            Err(sheet::Error::new(
                format!("several columns hold numbers: {}", names.join(", ")),
                "choose one with `--column`",
            ))
        }
    }
}
