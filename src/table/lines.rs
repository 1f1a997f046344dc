//! A file's text, a line at a time, whatever its encoding and its line ends.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::error::{Error, Result};
use crate::text::encoding;

/// The format and the layout are worked out from this many bytes of the start.
pub const HEAD: usize = 1 << 18;
pub const LONGEST_ROW: usize = 16 << 20;

/// Streams, so a file of any length takes little memory. No line has its line end.
pub struct Lines {
    source: Box<dyn BufRead>,
    line_end: u8,
    /// The present line.
    text: String,
    /// The number of the present line, from 1.
    pub number: u64,
    /// Lines since the last that was a row of data.
    idle: u64,
}

/// The first bytes of `source`, and a reader that still begins with them.
pub fn peek(mut source: Box<dyn Read>, length: usize) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    source.by_ref().take(length as u64).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

impl Lines {
    /// The start of the file comes too, in whole lines unless its first is longer.
    pub fn open(source: Box<dyn Read>, warnings: &mut Vec<Error>) -> Result<(String, Self)> {
        let (start, source) = peek(source, HEAD)?;
        let other = Some(encoding::guess(&start)).filter(|&guess| guess != encoding_rs::UTF_8);
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(other).bom_override(true).utf8_passthru(true).strip_bom(true);
        let (mut head, source) = peek(Box::new(decoder.build(source)), HEAD)?;
        if head.contains(&0) {
            let fix = "save the table as CSV or .xlsx; Gatling writes text logs up to version 3.12";
            return Err(Error::new("this is not a text file", fix));
        }
        let has_returns_alone =
            !head.trim_ascii_end().contains(&b'\n') && head.trim_ascii_end().contains(&b'\r');
        let line_end = if has_returns_alone { b'\r' } else { b'\n' };
        if head.len() == HEAD {
            head.truncate(memchr::memrchr(line_end, &head).unwrap_or(HEAD));
        }
        let head = String::from_utf8_lossy(&head).replace(char::from(line_end), "\n");
        warnings.extend(encoding::is_guessed(&start).then(Error::guessed_encoding));
        Ok((head, Self::new(Box::new(BufReader::with_capacity(1 << 16, source)), line_end)))
    }

    pub fn of(text: &str) -> Self {
        Self::new(Box::new(Cursor::new(text.to_owned())), b'\n')
    }

    fn new(source: Box<dyn BufRead>, line_end: u8) -> Self {
        Self { source, line_end, text: String::new(), number: 0, idle: 0 }
    }

    /// Moves to the next line, and says whether there was one.
    pub fn advance(&mut self) -> Result<bool> {
        /// A small packed file can hold empty lines by the billion.
        const MOST_IDLE: u64 = 10_000_000;
        self.number += 1;
        self.idle += 1;
        let mut bytes = std::mem::take(&mut self.text).into_bytes();
        bytes.clear();
        let length = Read::take(&mut self.source, LONGEST_ROW as u64 + 1)
            .read_until(self.line_end, &mut bytes)
            .map_err(|error| Error::from(error).at(self.number))?;
        if length > LONGEST_ROW {
            let cause = format!("this row is longer than a row may be ({} MiB)", LONGEST_ROW >> 20);
            return Err(Error::new(cause, "check that this is the right file").at(self.number));
        }
        if self.idle > MOST_IDLE {
            let cause = "a table may have 10,000,000 lines in a row with no data";
            return Err(Error::new(cause, "check that this is the right file").at(self.number));
        }
        // MS-DOS closed its files with Ctrl-Z.
        while bytes.pop_if(|last| matches!(last, b'\n' | b'\r' | 0x1a)).is_some() {}
        self.text = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        Ok(length > 0)
    }

    pub fn text(&self) -> &str {
        // Files that were joined each keep their byte-order mark.
        self.text.strip_prefix('\u{feff}').unwrap_or(&self.text)
    }

    /// Notes that the present line is data.
    pub fn note_data(&mut self) {
        self.idle = 0;
    }
}
