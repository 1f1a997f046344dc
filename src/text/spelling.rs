//! Names ignore case, and a near miss earns a "did you mean".

/// What a word processor makes of straight quotes.
pub const CURLY_QUOTES: [char; 8] = ['‘', '’', '“', '”', '‚', '„', '«', '»'];

/// The form in which names are compared.
pub fn fold(name: &str) -> String {
    name.to_lowercase()
}

#[inline]
pub fn same(left: &str, right: &str) -> bool {
    match (left.as_bytes().first(), right.as_bytes().first()) {
        // Nearly every comparison ends here.
        (Some(a), Some(b)) if (a | b).is_ascii() && !a.eq_ignore_ascii_case(b) => false,
        _ if left.is_ascii() && right.is_ascii() => left.eq_ignore_ascii_case(right),
        _ => fold(left) == fold(right),
    }
}

/// The candidate that `word` most probably stands for, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// The distance takes quadratic time, and nobody mistypes a name of this many bytes.
    const LONGEST: usize = 200;
    let word = looks(word);
    if word.len() > LONGEST {
        return None;
    }
    let length = word.chars().count();
    let allowed = (length / 3).clamp(1, 4).min(length.checked_sub(1)?);
    let letters = letters_of(&word);
    let mut best = None;
    for candidate in candidates.into_iter().filter(|candidate| candidate.len() <= LONGEST) {
        // Each edit supplies at most one missing letter. That rules out most of a huge deck.
        let (missing, extra) = difference(&letters, &letters_of(candidate));
        let least = missing.max(extra);
        let may_contain = length >= 4 && missing == 0;
        if (least > allowed && !may_contain) || best.is_some_and(|(distance, _)| least >= distance)
        {
            continue;
        }
        let folded = looks(candidate);
        let distance = strsim::osa_distance(&word, &folded);
        let is_close = distance <= allowed || (may_contain && folded.contains(&word));
        if is_close && best.is_none_or(|(least, _)| distance < least) {
            best = Some((distance, candidate));
        }
    }
    best.map(|(_, candidate)| candidate)
}

/// How often each letter stands in a name, whatever its case. Those beyond ASCII count as one.
fn letters_of(name: &str) -> [u8; 32] {
    let mut counts = [0; 32];
    let place = |letter: char| if letter.is_ascii() { letter as usize % 32 } else { 0 };
    for letter in name.chars() {
        counts[place(lookalike(letter))] += 1;
    }
    counts
}

/// A name as the eye, or a scanner, takes it.
fn looks(name: &str) -> String {
    fold(name).chars().map(lookalike).collect()
}

fn lookalike(letter: char) -> char {
    match letter {
        '1' => 'l',
        '0' => 'o',
        _ => letter,
    }
}

/// The letters that only the first has, and those that only the second has.
fn difference(first: &[u8; 32], second: &[u8; 32]) -> (usize, usize) {
    let surplus = |a: &[u8; 32], b: &[u8; 32]| {
        std::iter::zip(a, b).map(|(a, &b)| a.saturating_sub(b)).sum::<u8>()
    };
    (surplus(first, second).into(), surplus(second, first).into())
}

/// Advice for an unknown `word`: the nearest of the `candidates`, or else a list of them.
pub fn advice<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str> + Clone) -> String {
    const MOST_LISTED: usize = 20;
    if let Some(candidate) = nearest(word, candidates.clone()) {
        return format!("did you mean `{candidate}`?");
    }
    let mut rest = candidates.into_iter();
    let listed: Vec<_> = rest.by_ref().take(MOST_LISTED).collect();
    match (listed.is_empty(), rest.next()) {
        (true, _) => "there are none to choose from".to_owned(),
        (false, None) => format!("choose from {}", listed.join(", ")),
        (false, Some(_)) => format!("choose from {}, ...", listed.join(", ")),
    }
}

/// Whether `text` is one digit or more, and nothing else.
pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A list as the expression language and TOML both write it: `[a, b]`.
pub fn bracketed(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(", "))
}

/// `text` in quotes, so that a shell takes it as one word and expands nothing in it.
pub fn for_a_shell(text: &str) -> String {
    format!("'{}'", text.replace('\'', "'\\''"))
}

/// A cause and its fix, which may be empty, as whole sentences. A file's name keeps its case.
pub fn sentences(cause: &str, fix: &str) -> String {
    let sentence = |text: &str| {
        let first_word = text.split(' ').next().unwrap_or_default();
        let capitals = usize::from(first_word.bytes().all(|byte| byte.is_ascii_lowercase()));
        format!("{}{}.", text[..capitals].to_uppercase(), &text[capitals..])
    };
    let parts = [cause, fix].into_iter().filter(|part| !part.is_empty() && !part.starts_with(' '));
    parts.map(sentence).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_slips_and_parts_but_not_strangers() {
        let names = ["server", "sensor", "tape_recorder"];
        assert_eq!(nearest("SEVRER", names), Some("server"));
        assert_eq!(nearest("recorder", names), Some("tape_recorder"));
        assert_eq!(nearest("q1", ["qt", "ql"]), Some("ql"));
        assert_eq!(nearest("antenna", names), None);
    }
}
