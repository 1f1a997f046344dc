//! Tables as people save them: any common delimiter, decimal mark and encoding, with or without
//! a title and a header. Rows stream, so a file of any length takes little memory.

mod layout;
mod numbers;

use std::io::{self, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use layout::Layout;
pub use numbers::Decimal;
use numbers::NumberReader;

use crate::spelling;

/// The layout is worked out from this much of the start.
const HEAD: u64 = 1 << 18;

#[derive(Debug, Clone, thiserror::Error)]
#[error("{}{cause}", row.map_or(String::new(), |row| format!("row {row}: ")))]
pub struct Error {
    /// As an editor counts lines.
    pub row: Option<u64>,
    pub cause: String,
    pub fix: String,
    /// The user could settle it by naming the decimal mark.
    pub needs_decimal_mark: bool,
}

impl Error {
    pub fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { row: None, cause: cause.into(), fix: fix.into(), needs_decimal_mark: false }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(error.to_string(), "give a text file that you may read")
    }
}

/// What the user knows of a file. The rest is worked out.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Hints {
    pub delimiter: Option<u8>,
    pub decimal: Option<Decimal>,
}

pub struct Sheet {
    layout: Layout,
    rows: Rows,
    decimal: Option<Decimal>,
    numbers: Vec<Option<NumberReader>>,
    /// Nothing marks its encoding, and it is not UTF-8.
    pub is_encoding_guessed: bool,
}

impl Sheet {
    pub fn open(mut source: Box<dyn Read>, hints: Hints) -> Result<Self, Error> {
        let mut start = Vec::new();
        source.by_ref().take(HEAD).read_to_end(&mut start)?;
        let encoding =
            Some(crate::encoding::guess(&start)).filter(|&encoding| encoding != encoding_rs::UTF_8);
        let is_encoding_guessed = crate::encoding::is_guessed(&start);
        let mut builder = DecodeReaderBytesBuilder::new();
        builder.encoding(encoding).bom_override(true).utf8_passthru(true).strip_bom(true);
        // The closing line end makes the last row like the others.
        let mut text = builder.build(Cursor::new(start).chain(source)).chain(&b"\n"[..]);
        let mut head = Vec::new();
        text.by_ref().take(HEAD).read_to_end(&mut head)?;
        let layout = Layout::of(&head, head.len() < HEAD as usize, hints)?;
        let rows =
            Rows::new(Box::new(Cursor::new(head).chain(text)), layout.delimiter, layout.line_end);
        Ok(Self {
            numbers: vec![None; layout.names.len()],
            layout,
            rows,
            decimal: hints.decimal,
            is_encoding_guessed,
        })
    }

    pub fn width(&self) -> usize {
        self.layout.names.len()
    }

    /// The filled cells of a column, in the first rows.
    pub fn sample(&self, column: usize) -> Vec<&str> {
        self.layout.sample(column)
    }

    pub fn is_at_first_row(&self) -> bool {
        self.rows.line == self.layout.first_line
    }

    /// Whether the present row is the kind that a spreadsheet has at its foot.
    pub fn is_a_total(&self) -> bool {
        let first = self.rows.cells().next().unwrap_or_default();
        let label = first.strip_suffix(b":").unwrap_or(first);
        [&b"total"[..], b"sum", b"average", b"mean"]
            .iter()
            .any(|word| label.eq_ignore_ascii_case(word))
    }

    /// A cell of the present row.
    pub fn text(&self, column: usize) -> String {
        String::from_utf8_lossy(self.rows.cells().nth(column).unwrap_or_default()).into_owned()
    }

    /// From the header, or else the column's number.
    pub fn name(&self, column: usize) -> &str {
        &self.layout.names[column]
    }

    /// The column of this name, or of this number from 1.
    pub fn column(&self, wanted: &str) -> Result<usize, Error> {
        let names = &self.layout.names;
        let matching: Vec<_> = (0..names.len())
            .filter(|&column| spelling::same(&names[column], wanted.trim()))
            .collect();
        match (&matching[..], wanted.parse::<usize>()) {
            ([column], _) => Ok(*column),
            (_, Ok(number)) if (1..=names.len()).contains(&number) => Ok(number - 1),
            ([], _) => Err(Error::new(
                format!("there is no column `{wanted}`"),
                spelling::advice(wanted, names.iter().map(String::as_str)),
            )),
            _ => Err(Error::new(
                format!("several columns are called `{wanted}`"),
                "give the column's number",
            )),
        }
    }

    /// The columns that hold numbers, by the look of the first rows.
    pub fn numeric_columns(&self) -> Vec<usize> {
        (0..self.layout.names.len())
            .filter(|&column| layout::mostly(&self.layout.sample(column), numbers::looks_numeric))
            .collect()
    }

    /// Moves to the next row of data, and says whether there was one.
    pub fn next_row(&mut self) -> Result<bool, Error> {
        while self.rows.advance()? {
            if self.rows.line < self.layout.first_line {
                continue;
            }
            let width = self.layout.names.len();
            if self.rows.record.len() > width
                && self.rows.cells().skip(width).any(|cell| !cell.is_empty())
            {
                let cause = format!("this row has more cells than the {width} of the others");
                return Err(self.at_row(Error::new(
                    cause,
                    "put quotes around any cell that has the delimiter in it",
                )));
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// The number in a cell of the present row, or none if the cell is empty.
    pub fn number(&mut self, column: usize) -> Result<Option<f64>, Error> {
        let cell = self.rows.cells().nth(column).unwrap_or_default();
        if cell.is_empty() {
            return Ok(None);
        }
        let new = || {
            NumberReader::new(
                &self.layout.sample(column),
                self.layout.expects_commas(),
                self.decimal,
            )
        };
        let number = self.numbers[column].get_or_insert_with(new).read(cell);
        number.map(Some).map_err(|error| {
            self.at_row(Error {
                cause: format!("in column `{}`, {}", self.name(column), error.cause),
                ..error
            })
        })
    }

    pub fn at_row(&self, error: Error) -> Error {
        Error { row: Some(self.rows.line), ..error }
    }
}

/// The rows that are neither empty nor comments.
struct Rows {
    reader: csv::Reader<Guarded>,
    record: csv::ByteRecord,
    /// A run of spaces is one delimiter.
    is_spaced: bool,
    line: u64,
}

impl Rows {
    fn new(text: Box<dyn Read>, delimiter: u8, line_end: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .terminator(csv::Terminator::Any(b'\n'));
        let reader = builder.from_reader(Guarded { text, line_end, since_row: 0 });
        Self { reader, record: csv::ByteRecord::new(), is_spaced: delimiter == b' ', line: 0 }
    }

    fn advance(&mut self) -> Result<bool, Error> {
        while self
            .reader
            .read_byte_record(&mut self.record)
            .map_err(|error| Error { row: Some(self.line + 1), ..io::Error::from(error).into() })?
        {
            self.reader.get_mut().since_row = 0;
            self.line = self.reader.position().line() - 1;
            if self.cells().any(|cell| !cell.is_empty()) && !self.record[0].starts_with(b"# ") {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn cells(&self) -> impl Iterator<Item = &[u8]> {
        self.record
            .iter()
            .map(<[u8]>::trim_ascii)
            .filter(|cell| !(self.is_spaced && cell.is_empty()))
    }
}

/// Gives every line the same end, and refuses a row that would fill the memory.
struct Guarded {
    text: Box<dyn Read>,
    line_end: u8,
    since_row: usize,
}

impl Read for Guarded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const LONGEST_ROW: usize = 16 << 20;
        let length = self.text.read(buffer)?;
        if self.line_end != b'\n' {
            buffer[..length]
                .iter_mut()
                .filter(|byte| **byte == self.line_end)
                .for_each(|byte| *byte = b'\n');
        }
        self.since_row += length;
        match self.since_row > LONGEST_ROW {
            true => {
                Err(io::Error::other("this row never ends; it may have a quote that is not closed"))
            }
            false => Ok(length),
        }
    }
}
