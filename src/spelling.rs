//! Names ignore case, and a near miss earns a "did you mean".

/// The form in which names are compared.
pub fn fold(name: &str) -> String {
    name.to_lowercase()
}

pub fn same(left: &str, right: &str) -> bool {
    let folded = |name| str::chars(name).flat_map(char::to_lowercase);
    folded(left).eq(folded(right))
}

/// The candidate that `word` most probably stands for, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = fold(word);
    let length = word.chars().count();
    let allowed = (length / 3).clamp(1, 4);
    candidates
        .into_iter()
        .filter_map(|candidate| {
            let folded = fold(candidate);
            let part = length >= 4 && folded.contains(&word);
            if !part && folded.chars().count().abs_diff(length) > allowed {
                return None;
            }
            let distance = strsim::osa_distance(&word, &folded);
            (part || (distance <= allowed && distance < length)).then_some((distance, candidate))
        })
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_slips_and_parts_but_not_strangers() {
        let names = ["server", "sensor", "tape_recorder"];
        assert_eq!(nearest("SEVRER", names), Some("server"));
        assert_eq!(nearest("recorder", names), Some("tape_recorder"));
        assert_eq!(nearest("antenna", names), None);
    }
}
