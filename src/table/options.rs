//! What the user says of a table. The rest is worked out from the file.

use jiff::civil::DateTime;

use super::condition::Condition;
use super::numbers::Decimal;
use crate::text::calendar::Order;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Options {
    pub delimiter: Option<u8>,
    pub decimal: Option<Decimal>,
    pub order: Option<Order>,
    /// The run's own `start`, from which dates then count.
    pub start: Option<DateTime>,
    /// A row is kept only if it meets them all.
    pub conditions: Vec<Condition>,
    /// The column whose values make the groups.
    pub by: Option<String>,
    /// One column would be of no use, so a line such as `10,20` is two.
    pub needs_two_columns: bool,
    /// No row is held in memory, so the table may have any length.
    pub is_streamed: bool,
}
