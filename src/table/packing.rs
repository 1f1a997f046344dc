//! Unpacks gzip and workbooks, which are known by their first bytes and not by their names.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

use super::error::{Error, Result};
use super::formats::workbook;
use super::lines::peek;
use super::options::Options;
use crate::results::TableRead;

/// The file as text. The `account` gets how it was packed, and the name of a workbook's sheet.
pub fn unpack(
    source: Box<dyn Read>,
    options: &Options,
    account: &mut TableRead,
) -> Result<Box<dyn Read>> {
    let (start, mut source) = peek(source, 2)?;
    account.gzipped = start == [0x1f, 0x8b];
    if account.gzipped {
        source = Box::new(MultiGzDecoder::new(source));
    }
    let (start, source) = peek(source, 4)?;
    let bytes = match &start[..] {
        b"PK\x03\x04" => {
            let (sheet, text) = workbook::open(source, &options.conditions)?;
            account.sheet = Some(sheet);
            text
        }
        b"\xd0\xcf\x11\xe0" => {
            let cause = "this is an old .xls workbook, or one with a password";
            return Err(Error::new(cause, "save it as .xlsx or CSV, with no password"));
        }
        b"\x28\xb5\x2f\xfd" | b"\xfd7zX" | [b'B', b'Z', b'h', b'1'..=b'9'] | [0x1f, 0x8b, ..] => {
            let cause = "this file is packed in another way than by gzip, once";
            return Err(Error::new(cause, "unpack it first"));
        }
        _ => source,
    };
    Ok(if options.is_streamed { bytes } else { Box::new(Limited { bytes, so_far: 0 }) })
}

/// Refuses a table that would take long to read, however small its file.
struct Limited {
    bytes: Box<dyn Read>,
    so_far: u64,
}

impl Read for Limited {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const LARGEST: u64 = 2 << 30;
        let length = self.bytes.read(buffer)?;
        self.so_far += length as u64;
        if self.so_far > LARGEST {
            let cause = format!("a table may have {} GiB of text", LARGEST >> 30);
            return Err(io::Error::other(Error::new(cause, "use a part of it")));
        }
        Ok(length)
    }
}
