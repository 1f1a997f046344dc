//! Bytes to named columns with units. A table is read rightly, or refused with the cause.
//!
//! Every use goes the same way. `packing` and `lines` make text of the bytes, one of the `formats`
//! makes rows of the text, and a `sheet` gives those that meet the conditions. `choice` then picks
//! the columns, and `quantities` and `moments` read their cells: for a [`trace`], for [`windows`],
//! or as [`Samples`].

mod arrivals;
mod choice;
mod column;
mod condition;
mod content;
mod dates;
mod error;
mod events;
mod filter;
mod formats;
mod heading;
mod lines;
mod moments;
mod numbers;
mod options;
mod origin;
mod packing;
mod preview;
mod quantities;
mod roles;
mod row;
mod samples;
mod series;
mod sheet;
mod sizes;
mod splitter;
mod timetable;
mod totals;
pub mod trace;
mod units;
pub mod windows;

pub use choice::Assignment;
pub use condition::Condition;
pub use content::is_empty;
pub use error::Error;
pub use numbers::Decimal;
pub use options::Options;
pub use origin::to_nanosecond;
pub use samples::{Group, Samples};
pub use series::{Meaning, Series};
pub use timetable::{Attribute, Field, Request, Table};
