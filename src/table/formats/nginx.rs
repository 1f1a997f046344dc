//! Logs in JSON or CSV whose columns have the names of nginx's variables.

use super::Layout;
use crate::table::roles::Role;

pub fn adapt(layout: &mut Layout) {
    let own = ["remote_addr", "body_bytes_sent", "time_local", "time_iso8601", "msec"];
    if !layout.has_all(&["request_time"]) || !layout.has_any(&own) {
        return;
    }
    // For all its name, this is a Unix time in seconds.
    layout.set_units(&["msec"], "s");
    layout.assign(Role::Time, "msec");
    // A person may have made a CSV file of the log, and changed its units.
    if layout.is_json() {
        layout.set_units(&["request_time", "upstream_response_time"], "s");
        layout.set_units(&["request_length"], "B");
        layout.assign(Role::Service, "request_time");
        layout.assign(Role::Size, "body_bytes_sent");
        layout.assign(Role::Time, "time_iso8601");
        layout.assign(Role::Time, "time_local");
    }
}
