//! The table that `analyze` or `fit` reads.

use std::path::Path;

use super::input::name_of;
use super::status::Fault;
use super::values;
use crate::results::TableRead;
use crate::table::{Condition, Decimal, Error, Options};
use crate::text::calendar::Order;
use crate::text::spelling;

#[derive(clap::Args)]
pub struct TableArguments {
    /// Keep only the rows that meet this, such as 'status == 200' or 'url ~ /api'; may be repeated
    #[arg(long = "where", value_name = "CONDITION", value_parser = Condition::parse)]
    conditions: Vec<Condition>,
    /// Give a result for each value of this column
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,
    /// One character, or `tab` [default: found from the file]
    #[arg(long, value_parser = values::delimiter)]
    delimiter: Option<u8>,
    /// The decimal mark [default: found from the file]
    #[arg(long, ignore_case = true)]
    decimal: Option<Decimal>,
    /// How to read a date such as 03/04/2027 [default: found from the file]
    #[arg(long, ignore_case = true)]
    dates: Option<Order>,
}

impl TableArguments {
    pub fn options(&self) -> Options {
        Options {
            delimiter: self.delimiter,
            decimal: self.decimal,
            order: self.dates,
            conditions: self.conditions.clone(),
            by: self.by.clone(),
            ..Options::default()
        }
    }
}

pub fn refusal(file: &Path, error: &Error) -> Fault {
    Fault::bad_input(error.about(name_of(file)), error.fix_in_a_command())
}

pub fn warnings(warnings: &[Error]) -> Vec<String> {
    warnings.iter().map(|it| spelling::sentences(&it.to_string(), &it.fix_in_a_command())).collect()
}

pub fn inputs(file: &Path, account: TableRead) -> Vec<TableRead> {
    vec![TableRead { file: name_of(file), ..account }]
}
