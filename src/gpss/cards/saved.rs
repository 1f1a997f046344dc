//! A model as GPSS World saves it: a block of settings, and then the deck as rich text.

use encoding_rs::{Encoding, WINDOWS_1252};

const OPENING: &[u8] = b"{\\rtf1";

/// Where the rich text begins, if this is a saved model.
pub fn start_of_text(bytes: &[u8]) -> Option<usize> {
    let start = bytes.windows(OPENING.len()).position(|part| part == OPENING)?;
    // Text that only mentions the opening has no NUL before it.
    (start == 0 || bytes[..start].contains(&0)).then_some(start)
}

/// Keeps the text of the outermost group. The inner ones hold fonts and colours.
pub fn plain(mut rest: &[u8]) -> String {
    let mut text = Vec::new();
    let mut encoding = WINDOWS_1252;
    let mut depth = 0;
    while let [first, after @ ..] = rest {
        rest = after;
        let byte = match (first, after) {
            (b'}', _) if depth == 0 => break,
            (b'{' | b'}', _) => {
                depth += if *first == b'{' { 1 } else { -1 };
                continue;
            }
            (b'\r' | b'\n' | 0, _) => continue,
            (b'\\', [b'\'', high, low, after @ ..]) => {
                rest = after;
                u8::from_str_radix(&String::from_utf8_lossy(&[*high, *low]), 16).unwrap_or(b'?')
            }
            (b'\\', [sign, after @ ..]) if !sign.is_ascii_alphabetic() => {
                rest = after;
                if *sign == b'~' { b' ' } else { *sign }
            }
            (b'\\', _) => {
                let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'-';
                let (word, after) = after.split_at(after.iter().take_while(is_part).count());
                rest = after.strip_prefix(b" ").unwrap_or(after);
                if let Some(page) = word.strip_prefix(b"ansicpg") {
                    encoding =
                        Encoding::for_label(&[b"windows-", page].concat()).unwrap_or(encoding);
                }
                match word {
                    b"par" | b"line" => b'\n',
                    b"tab" => b'\t',
                    _ => continue,
                }
            }
            _ => *first,
        };
        if depth == 0 {
            text.push(byte);
        }
    }
    // A Western Windows writes its own page there, even for Cyrillic text.
    if encoding == WINDOWS_1252 {
        encoding = crate::text::encoding::code_page(&text);
    }
    encoding.decode_without_bom_handling(&text).0.into_owned()
}
