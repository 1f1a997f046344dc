//! The access logs of Apache and nginx: the common and combined formats, and any fields after them.

use super::{Layout, Opened, by_line};
use crate::table::content::is_value;
use crate::table::error::{Error, Result};
use crate::table::heading::{Heading, Mark};
use crate::table::lines::Lines;
use crate::table::roles::Role;
use crate::table::row::Row;
use crate::text::spelling::is_digits;

/// A line, cut at its date and its quoted request.
struct Entry<'a> {
    client: &'a str,
    time: &'a str,
    request: &'a str,
    status: &'a str,
    bytes: &'a str,
    rest: &'a str,
}

impl<'a> Entry<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let (before, mut after) = split(line, b'"')?;
        // A server may log a field or two between the date and the request.
        let (client, time) = before[..before.rfind(']')?].rsplit_once('[')?;
        // Old servers did not escape a quote in the request, so it ends where a status follows.
        let whole = after;
        let (status, bytes, rest) = loop {
            (_, after) = split(after, b'"')?;
            if let Some((status, more)) = after.strip_prefix(' ').and_then(|it| split(it, b' '))
                && (status == "-" || (status.len() == 3 && is_digits(status)))
            {
                let (bytes, rest) = split(more, b' ').unwrap_or((more, ""));
                break (status, bytes, rest);
            }
        };
        let request = &whole[..whole.len() - after.len() - 1];
        let is_sound = time.contains(':') && (bytes == "-" || is_digits(bytes));
        is_sound.then_some(Self { client, time, request, status, bytes, rest })
    }

    /// The fields after the size, each with whether it is quoted.
    fn further(&self) -> impl Iterator<Item = (&'a str, bool)> {
        let mut rest = self.rest;
        std::iter::from_fn(move || {
            rest = rest.trim_ascii_start();
            let is_quoted = rest.starts_with('"');
            let (field, after) = if is_quoted { quoted(&rest[1..]) } else { bare(rest) };
            let is_there = !rest.is_empty();
            rest = after;
            is_there.then_some((field, is_quoted))
        })
    }
}

fn split(text: &str, mark: u8) -> Option<(&str, &str)> {
    let at = memchr::memchr(mark, text.as_bytes())?;
    Some((&text[..at], &text[at + 1..]))
}

/// The text up to a closing quote, and what follows that. Apache escapes a quote within as `\"`.
fn quoted(text: &str) -> (&str, &str) {
    let is_closing = |&at: &usize| {
        text[..at].bytes().rev().take_while(|&byte| byte == b'\\').count().is_multiple_of(2)
    };
    match memchr::memchr_iter(b'"', text.as_bytes()).find(is_closing) {
        Some(at) => (&text[..at], &text[at + 1..]),
        None => (text, ""),
    }
}

/// A field with no spaces, or one such as `urt="0.1, 0.2"`.
fn bare(text: &str) -> (&str, &str) {
    let (field, after) = split(text, b' ').unwrap_or((text, ""));
    let Some(quote) = field.find("=\"") else { return (field, after) };
    let (_, after) = quoted(&text[quote + 2..]);
    (&text[..text.len() - after.len()], after)
}

/// The name and the value of a field such as `rt=0.012`.
fn named(field: &str) -> Option<(&str, &str)> {
    let (name, value) = field.split_once('=')?;
    let is_name = name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
    (is_name && !name.is_empty()).then_some((name, value.trim_matches('"')))
}

fn first_entries(head: &str) -> impl Iterator<Item = Option<Entry<'_>>> {
    head.lines().filter(|line| !line.trim().is_empty()).take(20).map(Entry::of)
}

pub fn is_log(head: &str) -> bool {
    // In CSV whose cells hold such lines, a delimiter comes before the date.
    let is_entry = |it: &Entry| !it.client.contains(['\t', ';']) && it.client.ends_with(' ');
    2 * first_entries(head).flatten().filter(is_entry).count() > first_entries(head).count()
}

const FIXED: usize = 6;
const MOST_FURTHER: usize = 30;

pub fn open(head: &str, lines: Lines) -> Opened {
    let mut headings = vec![
        Heading::of("client").also_called(&["host", "remote_addr"]),
        Heading::of("time").also_called(&["timestamp", "time_local"]),
        Heading::of("method"),
        Heading::of("path").also_called(&["url", "request"]),
        Heading::of("status"),
        Heading::in_unit("bytes", "B").also_called(&["size", "body_bytes_sent"]),
    ];
    let mut roles = vec![(Role::Time, 1), (Role::Size, 5)];
    let longest = first_entries(head).flatten().max_by_key(|entry| entry.further().count());
    let further = longest.iter().flat_map(Entry::further).take(MOST_FURTHER);
    let mut extras = 0;
    for (place, (field, is_quoted)) in further.enumerate() {
        let heading = match (place, named(field).filter(|_| !is_quoted)) {
            (_, Some(("rt" | "request_time", _))) => {
                roles.push((Role::Service, headings.len()));
                Heading::in_unit("request_time", "s").also_called(&["rt"])
            }
            (_, Some((name, _))) => Heading::of(name),
            (0, _) if is_quoted => Heading::of("referer"),
            (1, _) if is_quoted => Heading::of("agent"),
            _ => {
                extras += 1;
                extra(extras, field)
            }
        };
        headings.push(heading);
    }
    let further = headings.len() - FIXED;
    let records = by_line(lines, move |line, row| read(line, further, row));
    (Layout { roles, ..Layout::new("access log", headings) }, records)
}

/// Nothing in the log says what such a field is: `%D` is in µs, and `$request_time` in seconds.
fn extra(number: usize, field: &str) -> Heading {
    let mut heading = Heading::of(&format!("extra{number}"));
    if is_value(field) {
        heading.mark = Mark::Unknown(String::new());
    }
    heading
}

fn read(line: &str, further: usize, row: &mut Row) -> Result<bool> {
    if line.trim_ascii().is_empty() || line.starts_with('#') {
        return Ok(false);
    }
    let cause = "this line lacks the date, request, status or size of an access log";
    let entry = Entry::of(line).ok_or_else(|| Error::new(cause, "remove it"))?;
    // A virtual host may come first, and the client's identity and user come last.
    let mut before = entry.client.split_ascii_whitespace().rev();
    row.push(before.nth(2).unwrap_or(entry.client));
    row.push(entry.time);
    let mut words = entry.request.split(' ');
    row.push(words.next().unwrap_or_default());
    row.push(words.next().unwrap_or_default());
    row.push(entry.status);
    row.push(if entry.bytes == "-" { "0" } else { entry.bytes });
    for (field, is_quoted) in entry.further().take(further) {
        let value = if is_quoted { None } else { named(field) };
        row.push(value.map_or(field, |(_, value)| value));
    }
    Ok(true)
}
