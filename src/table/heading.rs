//! What a header says: the words that name a column, and its unit.

use super::units::Unit;
use crate::expr::Dimension;
use crate::text::spelling;

/// The name of a column, and what is known of its unit.
#[derive(Debug, Clone)]
pub struct Heading {
    /// The name in the header, or else the column's number from 1.
    pub name: String,
    /// The words of the name in small letters, without its unit: `sizeBytes` has `size`.
    pub words: Vec<String>,
    pub mark: Mark,
    pub mark_source: MarkSource,
    /// Other names for it, which a known format gives.
    pub aliases: Vec<String>,
}

/// What a header, a row of units or a format says of a column's numbers.
#[derive(Debug, Clone, PartialEq)]
pub enum Mark {
    None,
    Unit(Unit),
    /// They are dates, as in `(yyyymmdd)`.
    Date,
    /// They have colons, as in `(mm:ss)`, and the last part counts so many seconds.
    Clock(f64),
    /// It stands where a unit would, but is none that we know. If it is empty, the numbers have
    /// a unit that the file does not give.
    Unknown(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MarkSource {
    /// A word of the name, as in `latency_min`, which may not be meant as a unit.
    Word,
    Brackets,
    RowOfUnits,
    Format,
}

/// Words beside a unit, or in its place, that change nothing.
const REMARKS: &str = "utc utcg gmt z zulu local lclg iso rfc isot unix posix epoch since from \
    after start of run in relative time timestamp elapsed approx int integer float double t \
    optional sim simulated on wire";

/// Ways to count time that we do not convert. A header such as `start_mjd` must not pass as seconds.
const OTHER_COUNTS: &str = "mjd jd julian ticks cycles week weeks ps m years months";

/// Whether a word is in a list whose words are parted by spaces.
pub fn has(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

impl Mark {
    /// What stands in brackets, or in a row of units.
    pub fn of(text: &str) -> Self {
        let text = text.trim_matches(|c: char| c.is_whitespace() || "()[]{}<>".contains(c));
        let lower = text.to_lowercase();
        if let Some(unit) = Unit::called(text) {
            return Self::Unit(unit);
        }
        match lower.trim_end_matches(['.', 'f']).trim_end_matches(".sss") {
            "hh:mm:ss" | "h:mm:ss" | "h:m:s" | "mm:ss" | "m:ss" | "min:sec" | "m:s" => {
                return Self::Clock(1.0);
            }
            "hh:mm" | "h:mm" | "h:m" => return Self::Clock(60.0),
            _ if lower.contains("yy") || lower.starts_with("date") => return Self::Date,
            _ => {}
        }
        let is_remark = |word: &&str| has(REMARKS, &word.to_lowercase());
        let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        // A figure beside a unit scales it, as in `10 ms`, but `s since 1970` has none.
        let is_scaled = text.contains(['*', '^', '/'])
            || text.trim_start_matches(['x', '×']).starts_with(|c: char| c.is_ascii_digit());
        match words.filter(|word| !is_remark(word)).collect::<Vec<_>>()[..] {
            _ if is_scaled => Self::Unknown(text.to_owned()),
            [] => Self::None,
            [only] if let Some(unit) = Unit::called(only) => Self::Unit(unit),
            _ => Self::Unknown(text.to_owned()),
        }
    }

    pub fn unit(&self) -> Option<&Unit> {
        if let Self::Unit(unit) = self { Some(unit) } else { None }
    }
}

impl Heading {
    pub fn of(name: &str) -> Self {
        let (outside, brackets) = split_brackets(name);
        let marks: Vec<_> = brackets.into_iter().map(Mark::of).collect();
        let best = marks.iter().find(|mark| mark.unit().is_some());
        let mark = best.or(marks.iter().find(|mark| **mark != Mark::None)).cloned();
        let mut words = words_of(&outside);
        let (mark, mark_source) = match mark {
            Some(mark @ Mark::Unit(_)) => (mark, MarkSource::Brackets),
            other => match take_unit(&outside, &mut words) {
                Mark::None => (other.unwrap_or(Mark::None), MarkSource::Brackets),
                mark => (mark, MarkSource::Word),
            },
        };
        let words = words.iter().map(|word| word.to_lowercase()).collect();
        Self { name: name.to_owned(), words, mark, mark_source, aliases: Vec::new() }
    }

    /// A column with no header.
    pub fn numbered(column: usize) -> Self {
        Self { words: Vec::new(), ..Self::of(&(column + 1).to_string()) }
    }

    /// A column whose unit its format gives.
    pub fn in_unit(name: &str, symbol: &str) -> Self {
        let mut heading = Self::of(name);
        heading.set_unit(symbol);
        heading
    }

    pub fn set_unit(&mut self, symbol: &str) {
        self.mark = Mark::of(symbol);
        self.mark_source = MarkSource::Format;
    }

    pub fn also_called(mut self, names: &[&str]) -> Self {
        self.aliases.extend(names.iter().map(|&name| name.to_owned()));
        self
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.aliases.iter().chain([&self.name]).any(|own| spelling::same(own, name))
    }

    pub fn is_named(&self) -> bool {
        !self.words.is_empty() || self.mark != Mark::None
    }

    pub fn has(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }
}

/// The text outside any brackets, and the text inside each pair.
pub fn split_brackets(name: &str) -> (String, Vec<&str>) {
    let mut outside = String::new();
    let mut inside = Vec::new();
    let mut rest = name;
    while let Some((before, after)) = rest.split_once(['(', '[', '{', '<']) {
        let (within, after) = after.split_once([')', ']', '}', '>']).unwrap_or((after, ""));
        outside += before;
        outside.push(' ');
        inside.push(within);
        rest = after;
    }
    (outside + rest, inside)
}

/// Parts `start_time`, `Start Time` and `startTime` alike. `sizeKiB` and `size_kB` keep their units
/// whole.
pub fn words_of(name: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for mut rest in name.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty()) {
        while let Some(hump) = first_hump(rest).filter(|_| !is_unit_word(rest)) {
            words.push(&rest[..hump]);
            rest = &rest[hump..];
        }
        words.push(rest);
    }
    words
}

/// Where a capital follows a small letter, or begins a word after capitals, as in `AOSTime`.
fn first_hump(word: &str) -> Option<usize> {
    let bytes = word.as_bytes();
    (1..bytes.len()).find(|&at| {
        let starts_a_word = at > 1 && bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase);
        bytes[at].is_ascii_uppercase()
            && (bytes[at - 1].is_ascii_lowercase() || (bytes[at - 1].is_ascii() && starts_a_word))
    })
}

fn is_unit_word(word: &str) -> bool {
    /// No unit has more letters.
    const LONGEST: usize = 14;
    word.len() <= LONGEST && (Unit::called(word).is_some() || Unit::is_bits_or_bytes(word))
}

/// Takes the unit out of the `words` of a name, as from `timeMs`, `size in bytes` or `bytes_sent`.
fn take_unit(name: &str, words: &mut Vec<&str>) -> Mark {
    let lower: Vec<_> = words.iter().map(|word| word.to_lowercase()).collect();
    let last = words.len().saturating_sub(1);
    let is_unit = |&place: &usize| {
        let word = lower[place].as_str();
        // These are also letters or ordinary words, so only the end of a name makes them units.
        let is_weak = has("s h d b us min day hour second minute micro m", word);
        let is_noun = ["count", "number"].contains(&word)
            || (words.len() == 1 && (word.len() == 1 && word != "s" || word == "min"))
            || (place > 0 && lower[place - 1] == "of");
        (is_unit_word(words[place]) || has(OTHER_COUNTS, word))
            && (place == last || !is_weak || (word.len() < 3 && place == 1 && lower[0] == "time"))
            && !is_noun
    };
    let Some(place) = (0..words.len()).rev().find(is_unit) else { return Mark::None };
    let word = words.remove(place);
    let before = place.checked_sub(1).map_or("", |before| &lower[before]);
    // `time/s` is in seconds, but `Requests/s` and `bytes per second` are rates.
    let is_over = name.trim_end().strip_suffix(word).is_some_and(|it| it.trim_end().ends_with('/'));
    let is_a_time = ["time", "t", "duration", "latency", "interval", "start", "end", "stop"];
    let is_timed = Unit::called(word).is_some_and(|unit| unit.dimension() == Dimension::TIME);
    if is_timed && (before == "per" || (is_over && !is_a_time.contains(&before))) {
        words.retain(|word| !word.eq_ignore_ascii_case("per"));
        let above = words.pop_if(|above| is_unit_word(above)).unwrap_or("1");
        return Mark::of(&format!("{above}/{word}"));
    }
    if before == "in" {
        words.remove(place - 1);
    }
    Unit::called(word).map_or(Mark::Unknown(word.to_owned()), Mark::Unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_found_wherever_it_stands() {
        for (header, words, symbol) in [
            ("Size (kB)", "size", "kB"),
            ("size [megabytes]", "size", "MB"),
            ("sizeKiB", "size", "KiB"),
            ("size_kB", "size", "kB"),
            ("SIZE_IN_BYTES", "size", "B"),
            ("body_bytes_sent", "body sent", "B"),
            ("timeMs", "time", "ms"),
            ("time_usec", "time", "us"),
            ("time/s", "time", "s"),
            ("Time, min", "time", "min"),
            ("ms_elapsed", "elapsed", "ms"),
            ("AOSTime (UTC) [EpSec]", "aos time", "s"),
            ("time (seconds since start)", "time", "s"),
            ("Rate (Mbit/s)", "rate", "Mbit/s"),
            ("bytes_per_second", "", "B/s"),
            ("Requests/s", "requests", "/s"),
        ] {
            let heading = Heading::of(header);
            let found = heading.mark.unit().map(|unit| unit.symbol.as_str());
            assert_eq!((&*heading.words.join(" "), found), (words, Some(symbol)), "{header}");
        }
    }

    #[test]
    fn what_is_no_unit_is_not_taken_for_one() {
        for header in ["min_latency", "s_id", "time_of_day", "Start (UTCG)", "ts", "95%", "b"] {
            assert_eq!(Heading::of(header).mark, Mark::None, "{header}");
        }
        for header in ["time (fortnights)", "size_mb", "time (10 ms)", "start_mjd", "time (m)"] {
            assert!(matches!(Heading::of(header).mark, Mark::Unknown(_)), "{header}");
        }
    }
}
