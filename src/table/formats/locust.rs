//! Locust's history of statistics. A row sums up the requests of a second or more.

use super::Layout;
use crate::table::condition::Condition;
use crate::table::error::Error;

pub fn adapt(layout: &mut Layout) {
    if !layout.has_all(&["Name", "Requests/s"]) {
        return;
    }
    let is_history = layout.has_all(&["Timestamp", "User Count"]);
    if !is_history && !layout.has_all(&["Request Count"]) {
        return;
    }
    for heading in &mut layout.headings {
        if heading.name.ends_with('%') || heading.name.ends_with("Response Time") {
            heading.set_unit("ms");
        } else if heading.name.ends_with("Content Size") {
            heading.set_unit("B");
        }
    }
    layout.format = if is_history { "Locust history" } else { "Locust statistics" };
    let cause = "the rows of Locust's statistics are rates and summaries, and not requests";
    let fix = "replay a log with a row for each request, or give the generator an `interval`; `dsds analyze` reads this file";
    layout.objection_to_replay = Some(Error::new(cause, fix));
    if is_history {
        // A full history has a row for each page too, which the sum would count again.
        layout.usual_condition = Some(Condition::equal("Name", "Aggregated"));
        layout.may_have_totals = false;
    }
}
