//! A table in any format, taken as samples, as a trace and as windows.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use super::{build, read, run, write};
use crate::table::{Assignment, Condition, Request, Samples, trace, windows};

/// A first line that begins with `?` is a `where` condition, and one with `!` is for `columns`.
pub fn table(mut bytes: &[u8]) {
    let mut setting = String::new();
    let mut request = Request::default();
    if let [mark @ (b'?' | b'!'), rest @ ..] = bytes
        && let Some(end) = memchr::memchr(b'\n', rest)
    {
        let text = String::from_utf8_lossy(&rest[..end]).replace('\'', "''");
        if *mark == b'?' {
            request.options.conditions.extend(Condition::parse(&text));
        } else {
            request.columns.extend(Assignment::parse(&text));
        }
        setting = format!("{}='{text}'", if *mark == b'?' { "WHERE" } else { "COLUMNS" });
        bytes = &rest[end + 1..];
    }
    let source = || Box::new(Cursor::new(bytes.to_owned()));
    if let Ok(mut samples) = Samples::open(source(), &request.options, &[]) {
        while let Ok(Some(_)) = samples.advance() {
            assert!(samples.columns[0].value.is_none_or(f64::is_finite));
        }
    }
    // Half of the inputs have a `start`, and half take theirs from the table.
    let has_start = bytes.len().is_multiple_of(2);
    request.options.start = has_start.then(|| jiff::civil::date(2027, 3, 1).into());
    let start = if has_start { "START='2027-03-01'" } else { "" };
    for (table, block) in [
        (trace::read(source(), &request), "GENERATOR=1 TRACE='table' OUT=2"),
        (windows::read(source(), &request), "SHIFT_SCHEDULER=1 WINDOWS='table'"),
    ] {
        let Ok(table) = table else { continue };
        assert!(table.times.is_sorted() && table.end().is_finite());
        // A run costs many readings, so only some inputs get one.
        if !bytes.len().is_multiple_of(7) {
            continue;
        }
        write("table", bytes);
        let text = format!(
            "&RUN {start} ATTRIBUTES=service /\n&BLOCK {block} {setting} / &BLOCK USER=2 /"
        );
        build(&mut read("deck", text.as_bytes())).and_then(|model| run(&model));
    }
}

/// Zero bytes part the XML of a sheet, of the shared texts, of the styles and of the workbook.
/// Damage to a whole file would seldom get past its checksums.
pub fn workbook(bytes: &[u8]) {
    const NAMES: [&str; 4] =
        ["worksheets/sheet1.xml", "sharedStrings.xml", "styles.xml", "workbook.xml"];
    const LINKS: [(&str, &str, &str); 2] = [
        ("_rels/.rels", "officeDocument", "xl/workbook.xml"),
        ("xl/_rels/workbook.xml.rels", "worksheet", "worksheets/sheet1.xml"),
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: &[u8]| {
        let stored =
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(name, stored).expect("the names differ");
        archive.write_all(bytes).expect("it is in memory");
    };
    for (name, kind, target) in LINKS {
        let link = format!("<Relationship Id='r' Type='/relationships/{kind}' Target='{target}'/>");
        add(name, format!("<Relationships>{link}</Relationships>").as_bytes());
    }
    for (name, part) in NAMES.iter().zip(bytes.split(|&byte| byte == 0)) {
        add(&format!("xl/{name}"), part);
    }
    table(archive.finish().expect("it is in memory").get_ref());
}
