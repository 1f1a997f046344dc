//! Finds the commas of a list that may be meant as decimal commas.

use super::{Deck, Entry, Problems, Value, Word};

/// `text` begins at offset `start`.
pub fn warn_of_decimal_commas(deck: &Deck, text: &str, start: usize, problems: &mut Problems) {
    let is_tight = |first: &Value, second: &Value| {
        text.get(first.span().end - start..second.span().start - start) == Some(",")
    };
    let of_blocks = deck.blocks.iter().flat_map(|block| &block.entries);
    let lists = of_blocks.chain(&deck.parameters).filter(|entry| entry.value.items().len() > 1);
    for Entry { key, value, .. } in lists {
        // These hold names of blocks or reports, or triplets whose count is checked.
        if ["out", "pardum", "reports", "uses"].iter().any(|name| key.is(name)) {
            continue;
        }
        let runs = value.items().chunk_by(is_tight);
        // `1,5, 2,5` shows by its spaces that it has two kinds of comma.
        let is_spaced = runs.clone().count() > 1
            && runs.clone().flat_map(|run| run.get(2)).all(|third| digits(third).is_none());
        let pairs = runs.flat_map(|run| run.windows(2));
        let mut numbers = pairs.filter_map(|pair| digits(&pair[0]).zip(digits(&pair[1])));
        let doubtful = numbers.find(|(whole, rest)| {
            is_spaced
                || (rest.text.len() > 1 && rest.text.starts_with('0'))
                || (key.is("partrm") && whole.text == "0")
        });
        if let Some((whole, rest)) = doubtful {
            let cause = format!("this comma parts two values, {} and {}", whole.text, rest.text);
            let fix = "for one value, write decimals with a point and thousands with no mark; for two, put a space after the comma";
            problems.warn(&(whole.span.start..rest.span.end), cause, fix);
        }
    }
}

fn digits(value: &Value) -> Option<&Word> {
    value.as_word().filter(|word| word.text.bytes().all(|byte| byte.is_ascii_digit()))
}
