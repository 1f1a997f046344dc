//! Bytes to text, in the encodings that editors and spreadsheets save.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};

use super::Objection;

/// Line ends become `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, Objection> {
    let (text, _, damaged) = guess(bytes).decode(bytes);
    if damaged || text.contains('\0') {
        let fix = "give a deck in TOML or NAMELIST, saved as plain UTF-8 text";
        return Err(Objection::new("this is not a text file", fix));
    }
    let mut text = text.into_owned();
    // Files that were joined each keep their byte-order mark.
    for (written, plain) in [("\r\n", "\n"), ("\r", "\n"), ("\n\u{feff}", "\n")] {
        if text.contains(written) {
            text = text.replace(written, plain);
        }
    }
    // MS-DOS closed its files with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(text)
}

/// The encoding of `bytes`, which may be the start of a file, if no byte-order mark says otherwise.
pub fn guess(bytes: &[u8]) -> &'static Encoding {
    let is_damage =
        |error: std::str::Utf8Error| error.error_len().is_some() || bytes.len() < 1 << 16;
    match bytes {
        [0, 1..=255, 0, ..] => UTF_16BE,
        [1..=255, 0, _, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_err_and(is_damage) => code_page(bytes),
        _ => UTF_8,
    }
}

/// Cyrillic text is easy to tell from Western. The Latin code pages are too alike to guess among.
pub fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..bytes.len().min(1 << 20)], true);
    let is_cyrillic = detector.guess(None, Utf8Detection::Deny) == WINDOWS_1251;
    if is_cyrillic { WINDOWS_1251 } else { WINDOWS_1252 }
}

/// Windows-1252 is only what is left when nothing else fits.
pub fn is_guessed(bytes: &[u8]) -> bool {
    Encoding::for_bom(bytes).is_none() && guess(bytes) == WINDOWS_1252
}

/// What to tell of a file whose encoding [`is_guessed`].
pub fn guess_warning(name: impl std::fmt::Display) -> Objection {
    let cause = format!("{name} is not UTF-8, so it is read as Windows-1252");
    Objection::new(cause, "if its letters look wrong, save it as UTF-8")
}
