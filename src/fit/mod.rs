//! Measurements to a line of a deck: numbers in, plain results out.
//!
//! `values` fits each family to a `sample` by its `likelihood`, and ranks the fits by their
//! `quality`. `order` and `humps` look for what independent draws from one family would miss.
//! `arrivals` does the same with the intervals between time stamps, and builds a generator.

mod arrivals;
mod expression;
mod humps;
mod law;
mod likelihood;
mod moments;
mod order;
mod quality;
mod rounding;
mod sample;
#[cfg(test)]
mod tests;
mod values;

use indexmap::IndexMap;
use jiff::civil::DateTime;

use crate::results::FORMAT;
use crate::results::fitting::{Fitted, Fitting};
use crate::text::Objection;

/// A deck takes no larger quantity.
const LARGEST: f64 = 1e30;
/// The squares of much smaller values would be lost to rounding.
const SMALLEST: f64 = 1e-100;

/// One column of a table, or one group's share of it.
#[derive(Debug, Clone)]
pub struct Measured {
    pub column: String,
    pub group: Option<String>,
    /// The values are in the order taken, and in the column's own unit. Arrivals are sorted seconds
    /// from the first.
    pub values: Vec<f64>,
    /// A deck's symbol, such as `ms` or `B`.
    pub unit: Option<String>,
    pub is_arrivals: bool,
    /// The date of the first arrival in UTC, if the arrivals are dated.
    pub first_arrival: Option<DateTime>,
    /// The expression that draws from these very values.
    pub empirical: String,
    /// A generator's lines that replay these very arrivals.
    pub replay: String,
}

/// Fits one column, or each of its groups. A group that cannot be fitted is left out with a
/// warning, unless none can be.
pub fn fit(all: &[Measured]) -> Result<Fitting, Objection> {
    let mut whole = fitting(None, Vec::new());
    let mut first_objection = None;
    for measured in all {
        let Some(group) = &measured.group else { return fit_one(measured) };
        match fit_one(measured) {
            Ok(fitting) => {
                whole.groups.insert(group.clone(), fitting);
            }
            Err(objection) => {
                whole.warnings.push(format!("Group `{group}` is left out: {}.", objection.cause));
                first_objection.get_or_insert(objection);
            }
        }
    }
    if whole.groups.is_empty() {
        let no_rows = || Objection::new("there are no rows to fit", "give a table of measurements");
        return Err(first_objection.unwrap_or_else(no_rows));
    }
    Ok(whole)
}

fn fit_one(measured: &Measured) -> Result<Fitting, Objection> {
    check(measured)?;
    let (fitted, warnings) =
        if measured.is_arrivals { arrivals::fit(measured)? } else { values::fit(measured) };
    Ok(fitting(Some(fitted), warnings))
}

fn fitting(fitted: Option<Fitted>, warnings: Vec<String>) -> Fitting {
    Fitting { format: FORMAT, inputs: Vec::new(), fitted, groups: IndexMap::new(), warnings }
}

fn check(Measured { column, values, .. }: &Measured) -> Result<(), Objection> {
    if values.is_empty() {
        return Err(Objection::new(format!("column `{column}` is empty"), "choose another"));
    }
    if let Some(value) = values.iter().find(|value| value.is_nan() || value.abs() > LARGEST) {
        let cause =
            format!("column `{column}` holds {value:e}, and a deck takes nothing over {LARGEST:e}");
        return Err(Objection::new(cause, "remove that row, or give the column in a larger unit"));
    }
    let largest = values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    if largest > 0.0 && largest < SMALLEST {
        let cause = format!("every value of column `{column}` is under {SMALLEST:e}");
        return Err(Objection::new(cause, "give the column in a smaller unit"));
    }
    Ok(())
}
