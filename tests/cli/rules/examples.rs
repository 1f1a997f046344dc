//! The worked examples of the pages on behaviour.

use super::{Fates, are_equal};

/// The times in a sentence such as `# Lost at 1, 2 and 3 s.`
fn times(example: &str, opening: &str) -> Option<Vec<f64>> {
    let line = example.lines().find_map(|line| line.strip_prefix(opening))?;
    Some(line.split([' ', ',']).filter_map(|word| word.parse().ok()).collect())
}

/// The figure in a sentence such as `# system.lost is 2.`
fn figure(line: &str) -> Option<(&str, f64)> {
    let (path, value) = line.strip_prefix("# ")?.strip_suffix('.')?.split_once(" is ")?;
    Some((path, value.parse().ok()?))
}

#[test]
fn each_example_does_what_it_says() {
    check_examples(include_str!("../../../docs/behaviour.md"));
}

#[test]
fn each_example_of_a_system_that_reacts_does_what_it_says() {
    check_examples(include_str!("../../../docs/reacting.md"));
}

fn check_examples(page: &str) {
    let examples: Vec<_> =
        page.split("```").filter_map(|it| it.strip_prefix("toml example")).collect();
    assert_eq!(2 * examples.len(), page.matches("```").count());
    for example in examples {
        let fates = Fates::of(example);
        let figures: Vec<_> = example.lines().filter_map(figure).collect();
        fates.results.assert_figures(&figures);
        let Some(delivered) = times(example, "# Delivered at ") else {
            assert!(!figures.is_empty(), "this example says nothing: {example}");
            continue;
        };
        let lost = times(example, "# Lost at ").unwrap_or_default();
        assert!(
            are_equal(&fates.delivered, &delivered) && are_equal(&fates.lost, &lost),
            "{example}delivered at {:?}, lost at {:?}",
            fates.delivered,
            fates.lost
        );
    }
}
