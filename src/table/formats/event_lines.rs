//! Events as Skyfield's examples print them: `2027 Mar 14 21:30:05 rise above 30°`.

use super::{Layout, Opened, by_line};
use crate::table::content::Content;
use crate::table::error::{Error, Result};
use crate::table::heading::Heading;
use crate::table::lines::Lines;
use crate::table::row::Row;

/// The time, and the event with whatever follows it.
fn split(line: &str) -> Option<(&str, &str)> {
    let place = [" rise", " culminate", " set"].iter().filter_map(|word| line.find(word)).min()?;
    Some(line.split_at(place))
}

pub fn is_list(head: &str) -> bool {
    let is_event = |line: &str| {
        split(line).is_some_and(|(time, _)| {
            time.ends_with(|c: char| c.is_ascii_digit() || c == 'Z')
                && !time.contains([',', ';', '\t', '|'])
                && Content::of(time.trim()) == Content::Moment
        })
    };
    let lines = || head.lines().filter(|line| !line.trim().is_empty()).take(5);
    lines().count() > 1 && lines().all(is_event)
}

pub fn open(lines: Lines) -> Opened {
    let headings = ["time", "event"].map(Heading::of).into();
    (Layout::new("text", headings), by_line(lines, read))
}

fn read(line: &str, row: &mut Row) -> Result<bool> {
    if line.trim_ascii().is_empty() {
        return Ok(false);
    }
    let cause = "this line has no rise, culmination or set";
    let (time, event) = split(line).ok_or_else(|| Error::new(cause, "remove it"))?;
    row.push(time);
    row.push(event);
    Ok(true)
}
