//! JMeter's results as CSV. A row is written when its request ends, and stamped with its start.

use super::plain::Plain;
use super::{Layout, Records};
use crate::table::content::{Content, is_value};
use crate::table::error::{Error, Remedy, Result};
use crate::table::heading::Heading;
use crate::table::options::Options;
use crate::table::roles::Role;
use crate::table::row::Row;
use crate::text::thousands::counted;

/// JMeter can leave columns out, but never changes their order. These are always saved by default.
const FIRST: &str =
    "timeStamp elapsed label responseCode responseMessage threadName dataType success";

/// The names of the columns, if `row` is from a file that was saved without them.
pub fn headings(row: &Row) -> Option<Vec<Heading>> {
    let is_a_sample = Content::of(row.cell(0)) == Content::Moment
        && ["text", "bin", ""].contains(&row.cell(6))
        && ["true", "false"].iter().any(|truth| row.cell(7).eq_ignore_ascii_case(truth));
    if !is_a_sample {
        return None;
    }
    // A failure message may stand between `success` and `bytes`.
    let further = if is_value(row.cell(8)) { &["bytes"][..] } else { &["failureMessage", "bytes"] };
    let names: Vec<_> = FIRST.split(' ').chain(further.iter().copied()).collect();
    let heading = |column| match names.get(column) {
        Some(name) => Heading { name: Heading::numbered(column).name, ..Heading::of(name) }
            .also_called(&[name]),
        None => Heading::numbered(column),
    };
    Some((0..row.len()).map(heading).collect())
}

pub fn adapt(layout: &mut Layout, mut plain: Box<Plain>, options: &Options) -> Box<dyn Records> {
    let has_own_column =
        layout.has_any(&["label", "responseCode", "threadName", "success", "allThreads"]);
    let times = ["timeStamp", "elapsed"];
    let begins_alike = layout.headings.iter().map(|it| it.name.as_str()).take(2).eq(times);
    if !(layout.has_all(&times) && (has_own_column || begins_alike)) {
        return plain;
    }
    layout.format = "JMeter CSV";
    layout.may_have_totals = false;
    layout.set_units(&["elapsed", "Latency", "IdleTime", "Connect"], "ms");
    layout.set_units(&["bytes", "sentBytes"], "B");
    layout.assign(Role::Time, "timeStamp");
    layout.assign(Role::Service, "elapsed");
    layout.assign(Role::Size, "bytes");
    plain.has_whole_rows = true;
    let is_by_label = options.by.as_ref().is_some_and(|by| by.eq_ignore_ascii_case("label"));
    let is_named = |name| options.conditions.iter().any(|condition| condition.picks_from(name));
    let is_exact = options.conditions.iter().any(|condition| condition.value_of("label").is_some());
    if is_by_label || is_exact || is_named("responseMessage") {
        return plain;
    }
    Box::new(Requests {
        plain,
        label: layout.place("label").unwrap_or(usize::MAX),
        message: layout.place("responseMessage").unwrap_or(usize::MAX),
        parent: String::new(),
        next_part: 0,
        transactions: 0,
        parts: 0,
    })
}

/// Leaves out the rows that would count a request twice: a transaction is the sum of several, and
/// a sub-result, such as the redirect `login-0` after `login`, is a part of one.
struct Requests {
    plain: Box<Plain>,
    label: usize,
    message: usize,
    /// The label of the latest request, and the number that its next sub-result would have.
    parent: String,
    next_part: u64,
    transactions: u64,
    parts: u64,
}

impl Requests {
    fn is_a_part(&mut self, label: &str) -> bool {
        let Some(numbers) = label.strip_prefix(&self.parent).and_then(|it| it.strip_prefix('-'))
        else {
            return false;
        };
        match numbers.split_once('-') {
            Some((outer, _)) => outer.parse::<u64>().is_ok_and(|outer| outer < self.next_part),
            None if numbers.parse() == Ok(self.next_part) => {
                self.next_part += 1;
                true
            }
            None => false,
        }
    }
}

impl Records for Requests {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.plain.next(row)? {
            let label = row.cell(self.label);
            if row.cell(self.message).starts_with("Number of samples in transaction") {
                self.transactions += 1;
            } else if self.is_a_part(label) {
                self.parts += 1;
            } else {
                label.clone_into(&mut self.parent);
                self.next_part = 0;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn warnings(&self) -> Vec<Error> {
        let left_out = |count, noun, what, fix| {
            let cause = format!("{} left out, as {what} of requests", counted(count, noun));
            (count > 0).then(|| Error::new(cause, fix))
        };
        let fix = "to read them in place of the requests, write";
        let sums = left_out(self.transactions, "transaction", "sums", fix);
        let parts = left_out(self.parts, "sub-result", "parts", "to read one, choose its `label`");
        let remedy = Remedy::Where("responseMessage ~ samples in transaction".to_owned());
        sums.map(|warning| warning.with(remedy)).into_iter().chain(parts).collect()
    }
}
