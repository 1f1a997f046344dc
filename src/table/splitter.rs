//! Cuts lines into cells, with the quotes of RFC 4180.
//!
//! The csv crate forgives a quote that is never closed, and so swallows the rows after it.

use super::error::{Error, Result};
use super::lines::{LONGEST_ROW, Lines};
use super::row::Row;

const MOST_CELLS: usize = 300_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Delimiter {
    /// An ASCII character.
    Mark(u8),
    /// Any run of spaces.
    Spaces,
    /// Two spaces or more, so that a cell may have single ones.
    Gaps,
    /// The table has one column.
    None,
}

/// Gives the rows that are neither empty nor comments.
pub struct Splitter {
    lines: Lines,
    pub delimiter: Delimiter,
    quoted: String,
}

impl Delimiter {
    pub fn given(byte: u8) -> Self {
        if byte == b' ' { Self::Spaces } else { Self::Mark(byte) }
    }

    fn byte(self) -> u8 {
        match self {
            Self::Mark(byte) => byte,
            Self::Spaces | Self::Gaps => b' ',
            Self::None => b'\n',
        }
    }

    /// The first rows of `text`, up to any fault.
    pub fn first_rows(self, text: &str) -> Vec<Row> {
        const MOST_ROWS: usize = 2000;
        let mut splitter = Splitter::new(Lines::of(text), self);
        let next = || {
            let mut row = Row::default();
            splitter.next(&mut row).ok()?.then_some(row)
        };
        std::iter::from_fn(next).take(MOST_ROWS).collect()
    }
}

impl Splitter {
    pub fn new(lines: Lines, delimiter: Delimiter) -> Self {
        Self { lines, delimiter, quoted: String::new() }
    }

    /// Fills `row`, and says whether there was one.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.lines.advance()? {
            let line = self.lines.text();
            if line.is_empty() || line.starts_with("# ") || line.starts_with("\"# ") {
                continue;
            }
            row.begin(self.lines.number);
            self.refuse_too_many_cells(0)?;
            let has_quotes = memchr::memchr(b'"', line.as_bytes()).is_some();
            match self.delimiter {
                Delimiter::Gaps => {
                    for cell in line.split("  ").filter(|cell| !cell.trim_ascii().is_empty()) {
                        row.push(cell);
                    }
                }
                Delimiter::Mark(_) | Delimiter::None if !has_quotes => {
                    row.push_all(line, self.delimiter.byte());
                }
                _ => self.split_with_quotes(row).map_err(|error| error.at(row.line))?,
            }
            if row.filled().next().is_some() {
                self.lines.note_data();
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn refuse_too_many_cells(&self, so_far: usize) -> Result<()> {
        let line = self.lines.text().as_bytes();
        let marks = || memchr::memchr_iter(self.delimiter.byte(), line).count();
        if so_far + line.len() > MOST_CELLS && so_far + marks() > MOST_CELLS {
            let fix = "check that this is the right file";
            return Err(Error::new("a row may have 300,000 cells", fix).at(self.lines.number));
        }
        Ok(())
    }

    fn split_with_quotes(&mut self, row: &mut Row) -> Result<()> {
        let delimiter = self.delimiter.byte();
        let mut at = 0;
        loop {
            let line = self.lines.text();
            at += line[at..].bytes().take_while(|&byte| byte == b' ').count();
            let is_quoted = line[at..].starts_with('"');
            if is_quoted {
                at = self.read_quoted(at + 1, row)?;
            }
            let rest = &self.lines.text()[at..];
            let length = rest.bytes().position(|byte| byte == delimiter);
            let bare = &rest[..length.unwrap_or(rest.len())];
            if is_quoted {
                // A quote that was left open is closed by the next cell's opening one.
                if !bare.trim_ascii().is_empty() && self.quoted.contains(['\n', delimiter.into()]) {
                    return Err(unclosed());
                }
                self.quoted.push_str(bare);
                row.push(&self.quoted);
            } else if !(bare.is_empty() && self.delimiter == Delimiter::Spaces) {
                row.push(bare);
            }
            let Some(length) = length else { return Ok(()) };
            at += length + 1;
        }
    }

    /// Gathers a cell from after its opening quote, and gives the place after its closing one.
    fn read_quoted(&mut self, mut at: usize, row: &Row) -> Result<usize> {
        self.quoted.clear();
        loop {
            let rest = &self.lines.text()[at..];
            let Some(length) = rest.find('"') else {
                self.quoted.push_str(rest);
                self.quoted.push('\n');
                if row.weight() + self.quoted.len() > LONGEST_ROW {
                    let mut error = unclosed();
                    error.cause +=
                        &format!(" within the {} MiB that a row may have", LONGEST_ROW >> 20);
                    return Err(error);
                } else if !self.lines.advance()? {
                    return Err(unclosed());
                }
                self.refuse_too_many_cells(row.len())?;
                at = 0;
                continue;
            };
            self.quoted.push_str(&rest[..length]);
            if !rest[length + 1..].starts_with('"') {
                return Ok(at + length + 1);
            }
            self.quoted.push('"');
            at += length + 2;
        }
    }
}

fn unclosed() -> Error {
    let fix = "close it, and write any quote within a cell twice, as in \"a 5\"\" disc\"";
    Error::new("a quote that opens in this row is not closed at the end of its cell", fix)
}
