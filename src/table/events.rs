//! Windows from a list of events: a row for each rise and each set, and perhaps for each peak.

use std::collections::HashMap;

use itertools::Itertools;

use super::choice::Chooser;
use super::column::Column;
use super::content::Content;
use super::error::{Error, Remedy, Result, shown};
use super::heading::words_of;
use super::moments::Moments;
use super::origin::Origin;
use super::roles::{Rank, Role};
use super::sheet::Sheet;
use super::timetable::{Field, Table};
use crate::results::ColumnRead;
use crate::text::thousands::counted;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Event {
    Rise,
    Peak,
    Set,
}

impl Event {
    /// An event is told from text such as `AOS`, `rise above 10°` or `Visibility ends`, or from
    /// Skyfield's 0, 1 and 2.
    fn of(cell: &str) -> Option<Self> {
        let of_word = |word: &str| match word.to_lowercase().trim_end_matches(char::is_numeric) {
            "rise" | "rises" | "rising" | "aos" | "start" | "starts" | "begin" | "begins"
            | "on" | "open" | "acquisition" | "up" | "enter" | "entry" => Some(Self::Rise),
            "peak" | "culminate" | "culminates" | "culmination" | "tca" | "max" | "maximum"
            | "transit" | "closest" | "mid" | "highest" | "apex" => Some(Self::Peak),
            "set" | "sets" | "setting" | "los" | "end" | "ends" | "stop" | "off" | "close"
            | "loss" | "down" | "exit" => Some(Self::Set),
            _ => None,
        };
        match cell {
            "0" => Some(Self::Rise),
            "1" => Some(Self::Peak),
            "2" => Some(Self::Set),
            _ => {
                let mut events = words_of(cell).into_iter().filter_map(of_word);
                events.next().filter(|&first| events.all(|other| other == first))
            }
        }
    }
}

/// The columns of a list of events.
pub struct Events {
    times: Moments,
    event: Column,
    /// A set closes the rise that has the same text in all of these.
    stations: Vec<Column>,
}

struct Crossing {
    time: f64,
    is_a_rise: bool,
    station: u32,
    line: u64,
}

impl Events {
    /// Chooses the columns, unless the table is no such list.
    pub fn choose(chooser: &Chooser) -> Result<Option<Self>> {
        let preview = chooser.preview;
        let is_named = |role: Role| {
            chooser.is_assigned(role.name())
                || chooser.free().any(|it| {
                    chooser.rank(role, it) >= Some(Rank::Qualified)
                        && preview.contents[it] != Content::Text
                })
        };
        let has_events = |&column: &usize| {
            let has =
                |event| preview.cells(column).take(200).any(|cell| Event::of(cell) == Some(event));
            let is_coded = preview.contents[column] == Content::Number
                && Role::Event.rank(&preview.headings()[column]) >= Some(Rank::Qualified)
                && has(Event::Peak)
                && preview.cells(column).next() == Some("0");
            (preview.contents[column] == Content::Text || is_coded)
                && has(Event::Rise)
                && has(Event::Set)
        };
        let event = match chooser.stated(Role::Event) {
            Some(event) => event,
            None if is_named(Role::Start) && (is_named(Role::End) || is_named(Role::Duration)) => {
                return Ok(None);
            }
            None => match chooser.free().filter(has_events).collect::<Vec<_>>()[..] {
                [] => return Ok(None),
                [only] => chooser.column(only),
                ref tied => return Err(chooser.tie("event", tied)),
            },
        };
        let has_times = |column| column != event.index && chooser.has_times(column);
        let time = chooser.choose(Role::Time, has_times)?;
        let Some((time, _)) = time.filter(|(_, rank)| *rank > Rank::Doubtful) else {
            let fix = format!("name it, as in {}", chooser.line(&[("time", 0)]));
            return Err(Error::new("no column plainly has the times of the events", fix));
        };
        let is_a_station = |&column: &usize| {
            column != event.index && chooser.rank(Role::Station, column) >= Some(Rank::Qualified)
        };
        let stations = if chooser.is_assigned("station") {
            chooser.stated(Role::Station).into_iter().collect()
        } else {
            chooser.free().filter(is_a_station).map(|column| chooser.column(column)).collect()
        };
        Ok(Some(Self { times: Moments::new(preview, time, "time")?, event, stations }))
    }

    pub fn read(mut self, mut sheet: Sheet) -> Result<Table> {
        let mut origin = Origin::new(sheet.preview.options.start);
        let mut crossings = self.crossings(&mut sheet, &mut origin)?;
        let was_sorted = crossings.is_sorted_by(|a, b| a.time <= b.time);
        crossings.sort_by(|a, b| a.time.total_cmp(&b.time));
        let (mut windows, unpaired) = pair(&crossings)?;
        if windows.is_empty() {
            let cause = "no rise in this list has a set after it";
            return Err(Error::new(cause, "give a list with a whole pass"));
        } else if unpaired > 0 {
            let events = counted(unpaired, "event");
            let cause = format!("{events} left out, at an end of the list and with no partner");
            let fix = "if that part of a pass matters, add a rise at the start of the list or a set at its end";
            sheet.warnings.push(Error::new(cause, fix));
        }
        windows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (times, ends) = windows.into_iter().unzip();
        sheet.account.sorted = !was_sorted;
        sheet.account.format += " of rises and sets";
        sheet.note("time", self.times.as_read(&sheet.preview));
        sheet.note("event", self.event.as_read(None));
        if !self.stations.is_empty() {
            let column = self.stations.iter().map(|column| &column.name).join(" + ");
            sheet.note("station", ColumnRead { column, unit: None });
        }
        Ok(Table::new(times, vec![(Field::End, ends)], &origin, sheet))
    }

    /// A list may have eclipses or burns beside its contacts. `AOS North` and `AOS South` are of
    /// one kind.
    fn refuse_two_kinds(&self, first: &str, other: &str) -> Result<()> {
        let kind = |cell: &str| {
            let words: Vec<_> = words_of(cell).into_iter().map(str::to_lowercase).collect();
            let plain =
                words.iter().find(|word| word.starts_with("aos") || word.starts_with("ris"));
            plain.cloned().unwrap_or_else(|| words.join(" "))
        };
        if kind(first) == kind(other) {
            return Ok(());
        }
        let cause =
            format!("this list has two kinds of window: `{}` and `{}`", shown(first), shown(other));
        let word = words_of(other).first().copied().unwrap_or_default();
        let remedy = Remedy::Where(format!("{} !~ {word}", self.event.name));
        Err(Error::new(cause, "leave one out, as with").with(remedy))
    }

    fn crossings(&mut self, sheet: &mut Sheet, origin: &mut Origin) -> Result<Vec<Crossing>> {
        const MOST_NAMES: usize = 100_000;
        let mut crossings = Vec::new();
        let mut events = HashMap::new();
        let mut first_rise = None;
        let mut stations = HashMap::new();
        let mut station = String::new();
        while sheet.advance_holding(4, |_| {})? {
            let row = &sheet.row;
            let cell = row.cell(self.event.index);
            let Some(event) = events.get(cell).copied().or_else(|| Event::of(cell)) else {
                let cause = format!("`{}` is neither a rise, a peak nor a set", shown(cell));
                let fix = "write `rise` or `set`, or leave such rows out with `where`";
                return Err(Error::new(cause, fix).at(row.line));
            };
            if events.len() < 100 && !events.contains_key(cell) {
                events.insert(cell.to_owned(), event);
                if event == Event::Rise {
                    let first: &String = first_rise.get_or_insert_with(|| cell.to_owned());
                    self.refuse_two_kinds(first, cell).map_err(|error| error.at(row.line))?;
                }
            }
            if event == Event::Peak {
                continue;
            }
            station.clear();
            station.extend(self.stations.iter().flat_map(|it| [shown(row.cell(it.index)), "\n"]));
            station.make_ascii_lowercase();
            if !stations.contains_key(&station) {
                if stations.len() == MOST_NAMES {
                    let cause = "a list of events may have 100,000 stations";
                    let fix = "name the right `station` in `columns`";
                    return Err(Error::new(cause, fix).at(row.line));
                }
                stations.insert(station.clone(), stations.len() as u32);
            }
            let time = origin.seconds(self.times.require(row)?, row)?;
            let is_a_rise = event == Event::Rise;
            crossings.push(Crossing {
                time,
                is_a_rise,
                station: stations[&station],
                line: row.line,
            });
        }
        Ok(crossings)
    }
}

/// The windows, and the number of events whose partners lie beyond the ends of the list.
fn pair(crossings: &[Crossing]) -> Result<(Vec<(f64, f64)>, u64)> {
    let mut latest: HashMap<u32, &Crossing> = HashMap::new();
    let mut windows = Vec::new();
    let mut unpaired = 0;
    for crossing in crossings {
        match latest.insert(crossing.station, crossing) {
            Some(before) if before.is_a_rise == crossing.is_a_rise => {
                let kind = if crossing.is_a_rise { "rise" } else { "set" };
                let row = before.line;
                let cause =
                    format!("this {kind} follows the {kind} of row {row}, with nothing between");
                let fix = "if the list has several stations, name their column, as in `columns = [\"station = site\"]`";
                return Err(Error::new(cause, fix).at(crossing.line));
            }
            Some(before) if before.is_a_rise => windows.push((before.time, crossing.time)),
            None if !crossing.is_a_rise => unpaired += 1,
            _ => {}
        }
    }
    Ok((windows, unpaired + latest.values().filter(|last| last.is_a_rise).count() as u64))
}
