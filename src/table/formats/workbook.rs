//! One sheet of an .xlsx workbook, as lines with tabs, so that any format can stand in it.

use std::fmt::Write;
use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use crate::table::condition::Condition;
use crate::table::error::{Error, Remedy, Result, listed};
use crate::table::lines::LONGEST_ROW;

type Workbook = Xlsx<Cursor<Vec<u8>>>;
type Piece = Result<String>;

/// The name of the sheet that the `conditions` choose, and its text.
pub fn open(source: impl Read, conditions: &[Condition]) -> Result<(String, Box<dyn Read>)> {
    const LARGEST: u64 = 200 << 20;
    let mut bytes = Vec::new();
    if source.take(LARGEST + 1).read_to_end(&mut bytes)? as u64 > LARGEST {
        return Err(too_large("be 200 MiB"));
    }
    check_sizes(&bytes)?;
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheet = choose_sheet(&mut workbook, conditions)?;
    // A sheet's reader borrows its workbook, so the two live on a thread and send the text in pieces.
    let (sender, pieces) = sync_channel(4);
    let name = sheet.clone();
    std::thread::Builder::new().spawn(move || {
        let last = write_sheet(&mut workbook, &name, &sender);
        sender.send(last).ok()
    })?;
    Ok((sheet, Box::new(Pieces { pieces, present: Cursor::default() })))
}

fn damaged(error: impl std::fmt::Display) -> Error {
    let cause = format!("this is not a sound .xlsx workbook: {error}");
    Error::new(cause, "save the table as .xlsx or CSV")
}

fn too_large(limit: &str) -> Error {
    Error::new(format!("a workbook may {limit}"), "save the table as CSV")
}

/// All but the sheets is held in memory, and so is each row. The sizes that a file claims may lie.
fn check_sizes(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut in_sheets = 0;
    let mut in_styles = 0;
    let mut elsewhere = 0;
    let mut buffer = vec![0; 1 << 16];
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?;
        let name = part.name().map_err(damaged)?.to_lowercase();
        let is_sheet = name.contains("worksheets/") && name.ends_with(".xml");
        let total = if is_sheet {
            &mut in_sheets
        } else if name.ends_with("styles.xml") {
            &mut in_styles
        } else {
            &mut elsewhere
        };
        let mut in_a_row = 0;
        while let length @ 1.. = part.read(&mut buffer).map_err(damaged)?
            && *total <= 512 << 20
            && in_a_row <= LONGEST_ROW
        {
            *total += length;
            let goes_on = is_sheet && memchr::memmem::find(&buffer[..length], b"row").is_none();
            in_a_row = if goes_on { in_a_row + length } else { 0 };
        }
        if in_a_row > LONGEST_ROW {
            return Err(too_large("have 16 MiB in one row"));
        } else if in_sheets > 512 << 20 || in_styles > 16 << 20 || elsewhere > 64 << 20 {
            let limit = "unpack to 512 MiB of sheets, 16 MiB of styles, and 64 MiB of other parts";
            return Err(too_large(limit));
        }
    }
    Ok(())
}

fn choose_sheet(workbook: &mut Workbook, conditions: &[Condition]) -> Result<String> {
    let sheets = workbook.sheets_metadata().to_vec();
    let conditions: Vec<_> = conditions.iter().filter(|it| it.is_about("sheet")).collect();
    let mut names = Vec::new();
    for sheet in sheets.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let mut has_a_value = false;
        while !has_a_value && let Some(cell) = cells.next_cell().map_err(damaged)? {
            has_a_value = *cell.get_value() != DataRef::Empty;
        }
        if has_a_value && (sheet.visible == SheetVisible::Visible || !conditions.is_empty()) {
            names.push(sheet.name);
        }
    }
    let is_chosen = |name: &&String| conditions.iter().all(|it| it.holds_for_text(name));
    match (&names.iter().filter(is_chosen).collect::<Vec<_>>()[..], names.first()) {
        ([only], _) => Ok((*only).clone()),
        (_, None) => Err(Error::new("this workbook is empty", "give one that has a table")),
        (_, Some(first)) => {
            let names = listed(names.iter().map(String::as_str));
            let error =
                Error::new(format!("the workbook has the sheets {names}"), "choose one, as in");
            Err(error.with(Remedy::Where(format!("sheet == {first}"))))
        }
    }
}

/// Sends all but the last piece. Each row of the sheet is a line, so that errors give its number.
fn write_sheet(workbook: &mut Workbook, name: &str, sender: &SyncSender<Piece>) -> Piece {
    /// Excel's own limits.
    const LAST: (u32, u32) = (1 << 20, 1 << 14);
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut text = String::new();
    let mut row = 0;
    let mut column = 0;
    let mut widest = 0;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let place = cell.get_position();
        if *cell.get_value() == DataRef::Empty {
            continue;
        } else if place < (row, column) || place.0 >= LAST.0 || place.1 >= LAST.1 {
            return Err(damaged("its cells are out of order"));
        }
        if place.0 > row {
            // As in a CSV file, empty cells at the end of a row keep their delimiters.
            text.extend((column..widest).map(|_| '\t'));
            text.extend((row..place.0).map(|_| '\n'));
            column = 0;
        }
        text.extend((column..place.1).map(|_| '\t'));
        (row, column) = place;
        widest = widest.max(column);
        write_cell(cell.get_value(), &mut text).map_err(damaged)?;
        if text.len() > 1 << 16 && sender.send(Ok(std::mem::take(&mut text))).is_err() {
            break;
        }
    }
    text.extend((column..widest).map(|_| '\t'));
    Ok(text)
}

fn write_cell(value: &DataRef, text: &mut String) -> std::fmt::Result {
    let mut quoted = |words: &str| {
        let words = words.replace(['\n', '\r', '\t', '\0'], " ");
        write!(text, "\"{}\"", words.replace('"', "\"\""))
    };
    match value {
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            quoted(words)
        }
        DataRef::SharedString(words) => quoted(words),
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::Bool(truth) => write!(text, "{truth}"),
        DataRef::Error(error) => write!(text, "{error}"),
        DataRef::DateTime(date) => write_date(date, text),
        DataRef::Empty => Ok(()),
    }
}

/// A workbook counts days, to about a microsecond, and shows them to the millisecond.
fn write_date(date: &ExcelDateTime, text: &mut String) -> std::fmt::Result {
    const LAST_DAY: f64 = 2_958_465.0;
    let days = date.as_f64();
    if !(0.0..LAST_DAY).contains(&days) {
        return write!(text, "#VALUE!");
    }
    if date.is_duration() || days < 1.0 {
        let milliseconds = (days * 86_400e3).round() as u64;
        let (seconds, milli) = (milliseconds / 1000, milliseconds % 1000);
        let (minutes, second) = (seconds / 60, seconds % 60);
        return write!(text, "{}:{:02}:{second:02}.{milli:03}", minutes / 60, minutes % 60);
    }
    let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
    write!(text, "{year:04}-{month:02}-{day:02}")?;
    if days.fract() == 0.0 {
        return Ok(());
    }
    write!(text, " {hour:02}:{minute:02}:{second:02}.{milli:03}")
}

struct Pieces {
    pieces: Receiver<Piece>,
    present: Cursor<String>,
}

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.present.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let Ok(piece) = self.pieces.recv() else { return Ok(0) };
            self.present = Cursor::new(piece.map_err(io::Error::other)?);
        }
    }
}
