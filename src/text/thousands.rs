//! Long numbers with commas between their thousands.

pub fn count(value: u64) -> String {
    grouped(&value.to_string())
}

/// A count with its noun, as in `1 run` or `2,000 runs`.
pub fn counted(value: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(value), if value == 1 { "" } else { "s" })
}

/// A rough figure, to two digits, as in `0.047` and `1,200,000`.
pub fn about(value: f64) -> String {
    let rounded: f64 = format!("{value:.1e}").parse().unwrap_or(value);
    if (1e-4..1e15).contains(&rounded) {
        grouped(&rounded.to_string())
    } else {
        format!("{rounded:e}")
    }
}

pub fn grouped(number: &str) -> String {
    let mut text = number.to_owned();
    let first_digit = usize::from(number.starts_with('-'));
    let mut place = number.find('.').unwrap_or(number.len());
    while place > first_digit + 3 {
        place -= 3;
        text.insert(place, ',');
    }
    text
}
