//! `dsds fit`.

use std::path::PathBuf;

use super::input;
use super::output::{OutputArguments, warn};
use super::status::{Outcome, Status};
use super::table::{self, TableArguments};
use crate::fit::{self, Measured};
use crate::report;
use crate::results::fitting::{Fitting, Verdict};
use crate::table::{Condition, Decimal, Error, Group, Meaning, Options, Series};
use crate::text::calendar::Order;

#[derive(clap::Args)]
pub struct Arguments {
    /// A table of measurements in the order that they were taken, or - for standard input
    file: PathBuf,
    /// A column's name, or its number from 1 [default: a load test's durations, or the only one of numbers]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// Find the generator that matches the times of arrival [default: if the column has dates]
    #[arg(long)]
    arrivals: bool,
    /// Fit the values themselves, though they look like times of arrival
    #[arg(long, conflicts_with = "arrivals")]
    values: bool,
    #[command(flatten)]
    table: TableArguments,
    #[command(flatten)]
    output: OutputArguments,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let file = &arguments.file;
    let options = arguments.table.options();
    let source = input::open(file)?;
    let destination = arguments.output.prepare()?;
    let meaning = if arguments.arrivals {
        Meaning::Arrivals
    } else if arguments.values {
        Meaning::Values
    } else {
        Meaning::AsItLooks
    };
    let mut series = Series::read(source, &options, arguments.column.as_deref(), meaning)
        .map_err(|error| table::refusal(file, &error))?;
    let groups = std::mem::take(&mut series.groups).into_iter();
    let all: Vec<_> = groups.map(|group| measured(group, &series, arguments, &options)).collect();
    let mut fitting = fit::fit(&all).map_err(|it| table::refusal(file, &Error::from(it)))?;
    fitting.warnings.splice(0..0, table::warnings(&series.warnings));
    let lost = lost_options(arguments, &options, &fitting);
    fitting.warnings.extend(lost);
    fitting.inputs = table::inputs(file, series.account);
    destination.write(&report::render_fitting(&fitting, arguments.output.format()))?;
    warn(&fitting.warnings);
    for (name, group) in &fitting.groups {
        warn(group.warnings.iter().map(|warning| format!("`{name}`: {warning}")));
    }
    Ok(Status::Done)
}

impl Arguments {
    fn is_piped(&self) -> bool {
        self.file.as_os_str() == "-"
    }
}

/// A warning, if a deck is to read the table itself but cannot read it as this command did.
fn lost_options(arguments: &Arguments, options: &Options, fitting: &Fitting) -> Option<String> {
    let parts = fitting.parts();
    let (_, fitted, _) = parts.iter().find(|(_, fitted, _)| fitted.verdict == Verdict::Poor)?;
    let has_spellings = options.decimal.is_some() || options.order.is_some();
    let warning = if arguments.is_piped() {
        "A deck cannot read standard input. Save the table, and put its name in place of FILE."
    } else if options.delimiter.is_some() || (has_spellings && fitted.arrivals.is_none()) {
        "These lines cannot pass on `--delimiter`, and `empirical` takes no `--decimal` or \
         `--dates`. If the file needs them, save it as CSV with a header and decimal points."
    } else {
        return None;
    };
    Some(warning.to_owned())
}

fn measured(group: Group, series: &Series, arguments: &Arguments, options: &Options) -> Measured {
    let file =
        if arguments.is_piped() { "FILE".to_owned() } else { arguments.file.display().to_string() };
    let own = options.by.as_ref().zip(group.name.as_ref());
    let own =
        own.map(|(by, name)| Condition::equal(by, if name == Group::EMPTY { "" } else { name }));
    let conditions: Vec<_> =
        options.conditions.iter().chain(&own).map(Condition::to_string).collect();
    // The first column that was read is the one that is fitted.
    let (role, read) =
        series.account.columns.first().map_or(("", ""), |(role, read)| (role, &read.column));
    let column = arguments.column.as_deref().unwrap_or(read);

    let texts = [file.as_str(), column].into_iter().chain(conditions.iter().map(String::as_str));
    let quoted =
        |text: &str| if text.contains('"') { format!("'{text}'") } else { format!("\"{text}\"") };
    let mut replay = format!("trace = {}", toml::Value::from(file.as_str()));
    if arguments.column.is_some() {
        replay += &format!("\ncolumns = {}", toml::Value::from(vec![format!("{role} = {column}")]));
    }
    if !conditions.is_empty() {
        replay += &format!("\nwhere = {}", toml::Value::from(conditions.clone()));
    }
    if let Some(decimal) = options.decimal {
        let mark = if decimal == Decimal::Comma { "comma" } else { "point" };
        replay += &format!("\ndecimal = \"{mark}\"");
    }
    if let Some(order) = options.order {
        replay += if order == Order::DayFirst { "\ndates = \"dmy\"" } else { "\ndates = \"mdy\"" };
    }
    Measured {
        column: series.name.clone(),
        group: group.name,
        values: group.values,
        unit: series.unit.as_ref().map(|unit| unit.symbol.clone()),
        is_arrivals: series.is_arrivals,
        first_arrival: group.first_arrival,
        empirical: format!("empirical({})", texts.map(quoted).collect::<Vec<_>>().join(", ")),
        replay,
    }
}
